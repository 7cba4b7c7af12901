"""What a scene takes from a user's matplotlib axes, which is their style, and gives them, which is µm."""

from dataclasses import replace

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb, to_rgba_array
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.transforms import Affine2D

from arborview.compile.animation.frames import FrameState
from arborview.layout.figure_layout import FigureLayout
from arborview.scene.spec import SceneSpec
from arborview.scene.theme import TRANSPARENT, Theme, theme_for

_LUMA = np.array([0.2126, 0.7152, 0.0722])
_LEAST_CONTRAST, _FAINT_SHARE = 0.25, 0.68
_FONT_SIZES_PT = (2, 200)


def in_users_style(spec: SceneSpec, axes: Axes) -> SceneSpec:
    """The font is the one that matplotlib finds, since `rcParams` may name a list or a generic family."""
    return replace(
        spec,
        font=spec.font or get_font(findfont(FontProperties())).family_name,
        font_size_pt=spec.font_size_pt or float(np.clip(mpl.rcParams["font.size"], *_FONT_SIZES_PT)),
        rule_width_pt=spec.rule_width_pt or mpl.rcParams["axes.linewidth"] or None,
        background=spec.background or ground_of(axes),
    )


def ground_of(axes: Axes | None) -> str:
    """Their face colour as it shows over the figure's; without axes, those of `rcParams`."""
    face = to_rgba_array(axes.get_facecolor() if axes else mpl.rcParams["axes.facecolor"])[0]
    figure = to_rgba_array(axes.figure.figure.get_facecolor() if axes else mpl.rcParams["figure.facecolor"])[
        0
    ]
    page = 1 + figure[3] * (figure[:3] - 1)
    ground = to_hex(page + face[3] * (face[:3] - page))
    # A transparent picture has the colours for a light page.
    return TRANSPARENT if face[3] == 0 and not theme_for(ground).dark else ground


def with_users_ink(theme: Theme) -> Theme:
    """Unless it could not be read on the theme's ground."""
    ink, ground = to_rgb(mpl.rcParams["text.color"]), np.array(theme.background)
    if theme.opaque and abs((ink - ground) @ _LUMA) < _LEAST_CONTRAST:
        return theme
    return replace(theme, ink=ink, faint_ink=tuple((ground + _FAINT_SHARE * (ink - ground)).tolist()))


def to_micrometres(axes: Axes, layout: FigureLayout, state: FrameState) -> Affine2D:
    """From the layout's pixels to places in its first view. Axes that have no labels are given these."""
    if not layout.views:
        return Affine2D()
    panel = layout.views[0]
    view, matrix = panel.view(state.pose), np.eye(3)
    for row, (axis, way, sign) in enumerate(((axes.xaxis, "Right", 1), (axes.yaxis, "Up", -1))):
        direction = view.axes[row]
        nearest = int(np.abs(direction).argmax())
        if abs(direction[nearest]) > 1 - 1e-12:  # The tissue's own coordinate, even if it runs backwards.
            way, sign, direction = "xyz"[nearest], sign * round(direction[nearest]), np.eye(3)[nearest]
        matrix[row, row] = step_um = sign * view.um_per_pixel
        matrix[row, 2] = direction @ view.target_um - step_um * (panel.rect[row] + view.target_px[row])
        axis.set_label_text(axis.get_label_text() or f"{way} (µm)")
    return Affine2D(matrix)
