"""The options for what a layer is made from, besides its cells."""

from dataclasses import dataclass
from functools import partial

from arborview.options import Options, as_text, option

NO_SPIKE_TIMES = "none"

_activity = partial(option, group="Your simulation")
_correction = partial(option, group="Shrinkage")
_values = partial(option, group="Colour")


@dataclass(frozen=True, kw_only=True)
class Correction(Options):
    shrinkage: float = _correction(1.0, "Shrinkage factor", "Multiply all coordinates.", positive=True)
    z_compression: float = _correction(1.0, "z-compression factor", "Multiply z as well.", positive=True)
    correct: str = _correction(
        "numbers", "Correction", "Apply these two to the numbers too, or to the picture alone.",
        choices=("numbers", "picture"),
    )  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class ValuesFile(Options):
    values: str | None = _values(
        None, "Values", "Your own values by point_id, still or over time_ms.", metavar="T.csv"
    )
    values_column: str | None = _values(
        None, "Column of values", "Which of the table's columns.", convert=as_text
    )
    values_title: str | None = _values(
        None,
        "Title of values",
        "For the colour bar.",
        unset="the column's name",
        metavar="TEXT",
        convert=as_text,
    )


@dataclass(frozen=True, kw_only=True)
class ActivityFiles(Options):
    spike_times: str | None = _activity(
        None, "Spike times", "When each cell fires: SONATA's file, a table of cell and time, or none.",
        unset="those of a SONATA simulation", metavar="FILE",
    )  # fmt: skip
    report: str | None = _activity(
        None,
        "Report",
        "Values by compartment: a SONATA report or its name, or a saved recording.",
        metavar="FILE",
    )
