"""The options that choose a baseline. The command's help imports them, so they stand apart from numpy."""

from dataclasses import dataclass

from arborview.conduction.registry import MODELS
from arborview.options import Options, option


@dataclass(frozen=True, kw_only=True)
class BaselineChoice(Options):
    baseline: str | None = option(
        None, "Baseline", "The cells before an edit, whose arrival times are subtracted. They are not drawn.",
        group="Difference", metavar="INPUT",
    )  # fmt: skip
    baseline_model: str | None = option(
        None, "Baseline's model", "Subtract the arrival times of this model, with its default parameters.",
        unset="the same model and parameters", choices=tuple(MODELS), group="Difference",
    )  # fmt: skip
