"""Neurolucida's bracketed text as nested blocks, with no knowledge of what they mean."""

import re
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Ints
from arborview.errors import ArborviewError
from arborview.formats import limits
from arborview.formats.neurolucida import asc_scanner as scanner
from arborview.formats.number_scanner import terminated

SECTION_TAG = re.compile(r"(?!(?i:nan|inf(inity)?)$)[^\W\d]\w*|\d+")
_CLOSER = dict(zip(b"(<", b")>", strict=True))
_BYTES_A_POINT, _BYTES_A_TOKEN = 24, 32


@dataclass(slots=True)
class Quoted:
    text: str


@dataclass(slots=True)
class AscBlock:
    """What stands between two brackets.

    A bare word, or the `|` between branches, is a str. Points that follow one another are a range of rows.
    """

    bracket: int
    position: int
    items: list["AscBlock | range | Quoted | str"]
    keyword: str | None = None
    """The opening word in lower case: 'color' in (Color Red)."""

    def children(self) -> dict[str | None, "AscBlock"]:
        return {item.keyword: item for item in reversed(self.items) if isinstance(item, AscBlock)}


class Document:
    """A whole file: `top` is its outermost block, and `points` has a row of x, y, z and diameter for each."""

    def __init__(self, text: str, file: str) -> None:
        if not text.isascii():
            text = text.replace("\N{MINUS SIGN}", "-").replace("\N{NO-BREAK SPACE}", " ")
        self.file, self._data = file, terminated(text)
        self._bytes = np.frombuffer(self._data, np.uint8)
        room = len(text) // _BYTES_A_TOKEN, len(text) // _BYTES_A_POINT
        while True:
            tokens = np.empty((room[0], 3), np.int64)
            points, spans = np.empty((room[1], 4)), np.empty((room[1], 3), np.int64)
            counts = scanner.scan(self._bytes, limits.DEEPEST_NESTING, tokens, points, spans)
            if counts[0] <= room[0] and counts[1] <= room[1]:
                break
            room = counts
        self.points, self._spans = points[: counts[1]], spans[: counts[1]]
        self.top = self._nest(tokens[: counts[0]])
        if found := limits.first_unusable(self.points):
            raise self.error(found[1], self.position_of(found[0]))

    def error(self, cause: str, position: int) -> ArborviewError:
        return ArborviewError(cause, self.file, self._line_at(position))

    def bad_point(self, position: int) -> ArborviewError:
        shown = self._data[position : position + 60].decode(errors="ignore").rstrip("\0")
        shown = shown.partition(")")[0].partition("\n")[0] + ")"
        return self.error(f"expected a point as (x y z diameter), found {shown!r}", position)

    def position_of(self, row: int) -> int:
        return int(self._spans[row, 0])

    def section_tags(self) -> tuple[Ints, tuple[str, ...]]:
        """For each point an index into the names, or -1."""
        section = np.full(len(self.points), -1)
        tagged = np.flatnonzero(self._spans[:, 2])
        names: dict[bytes, int] = {}
        spans = self._spans[tagged, 1:].tolist()
        section[tagged] = [names.setdefault(self._data[start:end], len(names)) for start, end in spans]
        for name, index in names.items():
            if not SECTION_TAG.fullmatch(name.decode()):
                raise self.bad_point(self.position_of(int(np.argmax(section == index))))
        return section, tuple(name.decode() for name in names)

    def _line_at(self, position: int) -> int:
        return self._data.count(b"\n", 0, position) + 1

    def _nest(self, tokens: Ints) -> AscBlock:
        if len(tokens) and tokens[-1, 0] == scanner.TOO_DEEP:
            raise self.error(limits.TOO_DEEP, tokens[-1, 1])
        data, block = self._data, AscBlock(0, 0, [])
        outer: list[AscBlock] = []
        for kind, start, end in zip(*tokens.T.tolist(), strict=True):
            if kind == scanner.WORD:
                word = data[start:end].decode()
                if not block.items and word != "|":
                    block.keyword = word.casefold()
                block.items.append(word)
            elif kind == scanner.OPEN:
                outer.append(block)
                block = AscBlock(data[start], start, [])
                outer[-1].items.append(block)
            elif kind == scanner.CLOSE:
                if data[start] != _CLOSER.get(block.bracket):
                    raise self.error(f"this {chr(data[start])!r} closes nothing", start)
                block = outer.pop()
            elif kind == scanner.POINTS:
                block.items.append(range(start, end))
            elif kind == scanner.STRING:
                block.items.append(Quoted(data[start + 1 : end - 1].decode()))
            else:
                raise self.error("a quotation mark is never closed", start)
        if outer:
            opened = self._line_at(block.position)
            cause = f"the file ends inside the bracket opened on line {opened}; it may be cut short"
            raise self.error(cause, len(data[:-1].rstrip()))
        return block
