"""Keyframe: what holds at one second of a movie."""

from dataclasses import dataclass, field
from typing import Literal

from arborview.errors import ArborviewError, require_choice, require_finite, require_positive, require_share
from arborview.scene.camera import Vector, require_vector

EASINGS = ("smooth", "linear", "step")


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
