"""The 3D view's colours without the renderer, for plots, vector figures and meshes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.compile.animation.playback import IS_VALUE
from arborview.compile.camera.view import View
from arborview.compile.color.scales import RAMP_LENGTH, ColorScale, with_depth
from arborview.compile.compiled_scene import Stage
from arborview.compile.geometry.batches import Drawing
from arborview.compile.geometry.capsules import TIME, VALUE, XYZ
from arborview.compile.geometry.lod import Detail, simplified
from arborview.compile.geometry.shapes import TUBE_PARTS
from arborview.conduction.activation import Activation
from arborview.morphology.arbor import Morphology
from arborview.scene.colors import Rgb
from arborview.scene.layer import Layer
from arborview.scene.spec import SceneSpec
from arborview.scene.style import Look


def painted(values: Floats, scale: ColorScale, neutral: Rgb) -> Floats:
    """RGB for each value."""
    low, high = scale.limits
    place = np.clip((np.nan_to_num(values) - low) / (high - low), 0, 1) * (RAMP_LENGTH - 1)
    return np.where(np.isnan(values)[..., None], neutral, scale.colors[np.rint(place).astype(int)])


def segment_colors(
    morphology: Morphology, activation: Activation | None, *, background: str = "white", **look: Any
) -> tuple[Floats, ColorScale, Floats]:
    """RGB at both ends of each point's segment, the scale, and the values there.

    `look` has the colour keywords of `Scene.add`.
    """
    layer = Layer(name="cells", morphology=morphology, activation=activation, look=Look(**look))
    return layer_colors(Stage(SceneSpec(layers=(layer,), background=background), timed=False), layer.name)


def layer_colors(stage: Stage, name: str) -> tuple[Floats, ColorScale, Floats]:
    """The same for a layer of a stage. Depth is that of the front view."""
    drawings = [drawing for drawing in stage.drawings if drawing.layer.name == name]
    if not drawings:
        raise stage.nothing_to_draw()
    cells = drawings[0].layer.morphology
    depth_um = cells.xyz_um[:, 2].max(initial=-np.inf) - cells.xyz_um[:, 2]
    colors = np.tile(stage.theme.soma, (len(cells), 2, 1))
    shown = np.full((len(cells), 2), np.nan)
    scales = [with_depth(stage.paints[d].scale, float(depth_um.max(initial=0)) or 1.0) for d in drawings]
    for drawing, scale in reversed(list(zip(drawings, scales, strict=True))):
        shape, paint = drawing.shape, stage.paints[drawing]
        if shape.part in TUBE_PARTS:
            by_depth = (depth_um[shape.start], depth_um[shape.end])
            values = np.column_stack(by_depth if scale.mode == "depth" else shape.pick(paint.values))
            colors[shape.end] = painted(values, scale, paint.neutral)
            shown[shape.end] = values if scale.mode else np.nan
    return colors, next((scale for scale in scales if scale.mode), scales[0]), shown


def colored_capsules(stage: Stage, drawing: Drawing, detail: Detail | None = None) -> Iterator[Floats]:
    """A drawing's capsules, from the stage's origin, with what `colors_of` needs."""
    playback = stage.playback_of(drawing)
    times = stage.times_of(drawing.layer) if playback is None else playback.sites
    values = stage.paints[drawing].values
    if detail is not None and playback is None:
        drawing = replace(drawing, shape=simplified(drawing.layer, drawing.shape, detail))
    return drawing.chunks(stage.origin_um, (values, times))


def colors_of(stage: Stage, drawing: Drawing, points: Floats, view: View, time_ms: float | None) -> Floats:
    """Unlit RGB for rows with a capsule's columns. It follows shade.frag, without the halo."""
    paint, theme, (near_um, far_um) = stage.paints[drawing], stage.theme, view.cell_depths_um
    scale, values = with_depth(paint.scale, far_um - near_um), points[:, VALUE]
    if scale.mode == "depth":
        values = view.project(points[:, XYZ] + stage.origin_um)[1] - near_um + 0 * values
    colors, arrival_ms = painted(values, scale, paint.neutral), points[:, TIME]
    if time_ms is None:
        return colors
    if stage.playback_of(drawing) is not None:
        known = ~np.isnan(arrival_ms)
        site = np.nan_to_num(arrival_ms).astype(int)
        state, share = stage.sites_at(time_ms)[site], np.nan_to_num(arrival_ms) - site
        latest, before = (state[:, n] + share * (state[:, n + 1] - state[:, n]) for n in (0, 2))
        if (is_value := known & (state[:, 2] == IS_VALUE)).any():
            colors[is_value] = stage.palette.reshape(-1, 3)[np.rint(latest[is_value]).astype(int)]
            return colors
        arrival_ms = np.where(
            known, np.where((latest > time_ms) & (before == before), before, latest), np.nan
        )
    age_ms, wave = time_ms - arrival_ms[:, None], stage.timing.wave
    if stage.wave_style == "highlight":
        lit = (age_ms >= 0) & (age_ms <= wave.window_ms)
        return np.where(np.isnan(age_ms), colors, np.where(lit, theme.highlight, theme.resting))
    fading = np.clip((age_ms / wave.window_ms - 0.6) / 0.4, 0, 1)
    crest = (3.0 if drawing.shape.part == "boutons" else 1.6) * np.clip(1 - age_ms / wave.crest_ms, 0, 1) ** 2
    heat = np.nan_to_num(np.maximum(np.minimum(crest, 1), 0.42 * (1 - fading**2 * (3 - 2 * fading))))
    return np.where(age_ms < 0, theme.resting, colors + heat * (theme.wave - colors))
