"""The colours that go with a background."""

from dataclasses import dataclass, replace
from functools import cache

from arborview.scene.colors import Rgb, rgb
from arborview.scene.looks import LOOKS, Look

TRANSPARENT = "transparent"


@dataclass(frozen=True, kw_only=True)
class Theme:
    background: Rgb
    opaque: bool
    dark: bool
    ink: Rgb
    faint_ink: Rgb
    resting: Rgb
    """An axon that the spike has yet to reach."""
    unreached: Rgb
    dendrite: Rgb
    soma: Rgb
    myelin: Rgb
    contour: Rgb
    guide: Rgb
    muted: Rgb
    """The crowd behind the cells that stand out."""
    mesh: Rgb
    wave: Rgb
    bloom: Rgb
    """It multiplies the hue of what glows, which in the plain style has none."""
    bloom_spills: bool = False
    """Over cells that are darker than it, which would otherwise be holes in the light."""
    highlight: Rgb
    categories: tuple[str, ...]

    @property
    def premultiplied_ground(self) -> tuple[float, float, float, float]:
        return (*self.background, 1.0) if self.opaque else (0.0, 0.0, 0.0, 0.0)


@cache
def theme_for(background: str, look: Look = LOOKS["plain"]) -> Theme:
    """A transparent picture is assumed to end up on a light page."""
    opaque = background.lower() not in (TRANSPARENT, "none")
    ground = rgb(background if opaque else "white")
    dark = 0.2126 * ground[0] + 0.7152 * ground[1] + 0.0722 * ground[2] < 0.5

    def pick(on_dark: str, on_light: str) -> Rgb:
        return rgb(on_dark if dark else on_light)

    def over_ground(color: Rgb, share: float) -> Rgb:
        red, green, blue = (low + share * (high - low) for low, high in zip(ground, color, strict=True))
        return red, green, blue

    theme = Theme(
        background=ground,
        opaque=opaque,
        dark=dark,
        ink=pick("#eceff6", "#16181d"),
        faint_ink=pick("#9aa3b5", "#5c6370"),
        resting=over_ground(pick("#b4ccf5", "#1c3560"), 0.52 if dark else 0.46),
        unreached=over_ground(pick("#d5dae4", "#20242c"), 0.4),
        dendrite=over_ground(pick("#e0dad6", "#2a2724"), 0.4 if dark else 0.33),
        soma=over_ground(pick("#e4e2e2", "#2a2724"), 0.6 if dark else 0.42),
        myelin=over_ground(pick("#dfe6f2", "#6b7486"), 0.42 if dark else 0.5),
        contour=over_ground(pick("#b8c8e6", "#33415c"), 0.25),
        guide=over_ground(pick("#c8d4ea", "#27324a"), 0.55),
        muted=over_ground(pick("#aab8d6", "#39445c"), 0.72),
        mesh=pick("#8fb0e8", "#5f7598"),
        wave=pick("#ffffff", "#ff2a00"),
        bloom=pick("#b4c8ff", "#ff8a3c"),
        highlight=pick("#ff4a38", "#e5180b"),
        # The hues of Okabe and Ito's set for colour-blind readers.
        categories=("#f0a520", "#56b4e9", "#14b386", "#dc86b8", "#f0e442", "#4d86f0", "#e8641c", "#c8c8c8")
        if dark
        else ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a6a00", "#444444"),
    )
    if not look.refined:
        return theme
    body = pick("#d9d2c6", "#15130f") if look.outlined else pick("#91939d", "#8b8a92")
    return replace(
        theme,
        dendrite=body,
        soma=body,
        wave=pick("#ffffff", "#1a0710"),
        bloom=pick("#ffffff", "#f4f4f4"),
        bloom_spills=dark,
    )
