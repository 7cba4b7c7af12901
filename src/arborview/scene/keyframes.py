"""Keyframes, and the values between them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError, require_choice, require_finite, require_positive, require_share
from arborview.scene.camera import Vector, require_vector

EASINGS = ("smooth", "linear", "step")

Key = tuple[float, float | Sequence[float], str]
"""Seconds into the movie, the value then, and the easing on the way there."""


@dataclass(frozen=True, kw_only=True)
class Keyframe:
    """`Scene.add_keyframe` describes the fields."""

    at_s: float
    time_ms: float | None = None
    azimuth_deg: float | None = None
    elevation_deg: float | None = None
    zoom: float | None = None
    field_um: float | None = None
    center_um: Vector | Literal["fit"] | None = None
    opacity: dict[str, float] = field(default_factory=dict)
    easing: str | None = None

    def __post_init__(self) -> None:
        numbers = (self.at_s, self.time_ms, self.azimuth_deg, self.elevation_deg)
        require_finite("a keyframe's time or angle", *(number or 0.0 for number in numbers))
        if self.at_s < 0:
            raise ArborviewError(f"a keyframe cannot lie before the movie's start, at {self.at_s:g} s")
        require_positive("a keyframe's zoom or field", self.zoom, self.field_um)
        if isinstance(self.center_um, str):
            require_choice("a keyframe's centre, unless it is a point,", self.center_um, ["fit"])
        else:
            require_vector("a keyframe's centre", self.center_um)
        for opacity in self.opacity.values():
            require_share("a keyframe's opacity", opacity)
        if self.easing is not None:
            require_choice("the easing", self.easing, EASINGS)


def track(keys: Sequence[Key], first: float | Sequence[float], seconds: Floats) -> Floats:
    """The value at each time, from `first` at 0 s unless a key says otherwise. It never overshoots a key.

    Smooth keys flow into one another, and start and end at rest.
    """
    by_time = {0.0: (first, "step")} | {at_s: (value, easing) for at_s, value, easing in keys}
    times_s = np.array(sorted(by_time))
    values = np.array([by_time[at_s][0] for at_s in times_s], float).reshape(len(times_s), -1)
    if len(times_s) == 1:
        return np.repeat(values, len(seconds), axis=0)
    easing = np.array([by_time[at_s][1] for at_s in times_s[1:]])
    lasts_s, rises = np.diff(times_s)[:, None], np.diff(values, axis=0)
    paces = np.where(easing[:, None] == "step", 0.0, rises / lasts_s)
    before, after = paces[:-1], paces[1:]
    with np.errstate(divide="ignore", invalid="ignore"):
        inner = np.where(before * after > 0, 2 * before * after / (before + after), 0.0)
    slopes = np.vstack([0 * values[:1], inner, 0 * values[:1]])
    # Rounding must not put a frame that falls on a key into the stretch before it.
    part = (np.searchsorted(times_s, seconds + 1e-9, "right") - 1).clip(0, len(easing) - 1)
    share = np.clip((seconds - times_s[part])[:, None] / lasts_s[part], 0, 1)
    bend = lasts_s[part] * share * (1 - share) * ((1 - share) * slopes[part] - share * slopes[part + 1])
    kind = easing[part, None]
    change = np.where(kind == "smooth", rises[part] * share**2 * (3 - 2 * share) + bend, rises[part] * share)
    return np.where(share > 1 - 1e-9, values[part + 1], values[part] + np.where(kind == "step", 0, change))
