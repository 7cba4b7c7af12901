"""Our numbers beside a paper's, as text and as a table."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arborview.formats.tables.writer import write_table

_TEXT_WIDTH = 100


@dataclass(frozen=True)
class Comparison:
    """`agrees` is None where the two cannot be compared, such as for a synthetic stand-in."""

    quantity: str
    published: str
    ours: str
    agrees: bool | None

    @property
    def verdict(self) -> str:
        return {True: "agrees", False: "NOT REPRODUCED", None: ""}[self.agrees]


def compared(quantity: str, published: float, ours: float, tolerance: float, digits: int = 3) -> Comparison:
    """They agree within `tolerance`, in their own unit."""
    text = f"{ours:.{digits}g}" if abs(ours) < 10**digits else f"{ours:.0f}"
    agrees = bool(abs(ours - published) <= tolerance)
    return Comparison(quantity, f"{published:g}", "none" if math.isnan(ours) else text, agrees)


@dataclass(frozen=True)
class Section:
    title: str
    comparisons: Sequence[Comparison]
    note: str = ""
    """What counts as agreement, what stands in for the paper's data, and why a number differs."""


def report_text(sections: Sequence[Section]) -> str:
    blocks = []
    for section in sections:
        rows = [("", "Published", "Ours", "")] if section.comparisons else []
        rows += [(row.quantity, row.published, row.ours, row.verdict) for row in section.comparisons]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            f"  {name:<{widths[0]}}  {published:>{widths[1]}}  {ours:>{widths[2]}}  {verdict}".rstrip()
            for name, published, ours, verdict in rows
        ]
        note = textwrap.wrap(section.note, _TEXT_WIDTH, initial_indent="  ", subsequent_indent="  ")
        blocks.append("\n".join([section.title, *lines, *note]))
    return "\n\n".join(blocks)


def write_report(folder: Path, paper: str, sections: Sequence[Section]) -> None:
    rows = [
        (section.title, row.quantity, row.published, row.ours, row.verdict)
        for section in sections
        for row in section.comparisons
    ]
    names = ("section", "quantity", "published", "ours", "verdict")
    write_table(folder / f"{paper}.csv", dict(zip(names, np.array(rows, object).T, strict=True)))
    (folder / f"{paper}.txt").write_text(report_text(sections) + "\n", encoding="utf-8")
