"""Measurements and fits as text and as tables."""

import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.columns.fitting import Fit
from arborview.columns.measurement import Measurement
from arborview.columns.measures import MEANINGS, NAMES
from arborview.errors import counted

_TEXT_WIDTH = 100


def measurement_text(measured: Measurement, *, each_group: bool) -> str:
    extent = f"{counted(measured.cells, 'cell')} in {counted(measured.sections, 'section')}"
    if len(measured.groups) > 1:
        extent += f"; ± is the SD over {len(measured.groups)} groups"
    rows = [
        (name, _number(getattr(measured, name)), _spread(measured.sd[name]), MEANINGS[name]) for name in NAMES
    ]
    lines = [extent, *_aligned(rows)]
    if each_group and measured.groups:
        rows_by_group = [
            (" ".join(group.split()), *(_number(values[name], "-") for name in NAMES))
            for group, values in measured.groups.items()
        ]
        lines += ["", *_aligned([("group", *NAMES), *rows_by_group]), ""]
    return "\n".join([*lines, textwrap.fill(measured.statement, _TEXT_WIDTH)])


def group_table(measured: Measurement) -> dict[str, NDArray[Any]]:
    by_group = measured.groups.values()
    measures = {name: np.array([values[name] for values in by_group], float) for name in NAMES}
    return {"group": np.array(list(measured.groups), object), **measures}


def fit_text(fitted: Fit) -> str:
    statement = textwrap.fill(fitted.statement, _TEXT_WIDTH)
    if fitted.parameters is None or fitted.tilt_deg is None:
        return statement
    errors = fitted.standard_errors
    parameters = [
        (
            name,
            f"{value:g}",
            "held fixed" if name not in errors else _spread(errors[name]) or "not determined",
        )
        for name, value in asdict(fitted.parameters).items()
    ]
    measures = [(name, _number(fitted.target[name], "-"), _number(fitted.model[name], "-")) for name in NAMES]
    tilt = " to ".join(dict.fromkeys(f"{angle:.0f}" for angle in fitted.tilt_deg))
    return "\n".join(
        [
            f"For sections {fitted.thickness_um:g} µm thick and tilted by {tilt}°; ± is the standard error",
            *_aligned(parameters),
            "",
            *_aligned([("", "Target", "Model"), *measures]),
            "",
            f"The misfit is {fitted.misfit:.2f}, where 1 is the target's own noise or spread.",
            statement,
        ]
    )


def _number(value: float | None, missing: str = "undefined") -> str:
    return missing if value is None else f"{value:#.4g}".rstrip(".")


def _spread(value: float | None) -> str:
    return "" if value is None else f"± {np.format_float_positional(value, 2, fractional=False, trim='-')}"


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
