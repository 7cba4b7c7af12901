"""The 3D view's colours without the renderer, for plots, vector figures and meshes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.compile.animation.playback import IS_VALUE
from arborview.compile.camera.view import View
from arborview.compile.color.color_scale import ColorScale, with_depth
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.capsules import TIME, VALUE, XYZ
from arborview.compile.geometry.lod import ANY_SCALE, Lod, simplified
from arborview.compile.geometry.shapes import point_rows
from arborview.compile.shading import RAMP_LENGTH, flashed, wave_heat
from arborview.conduction.activation import Activation
from arborview.conduction.difference import Difference
from arborview.morphology.arbor import Morphology, cell_of
from arborview.scene.baseline import Baseline
from arborview.scene.colors import Rgb
from arborview.scene.layer import TABLE_MODE, Layer
from arborview.scene.spec import SceneSpec
from arborview.scene.style import LayerStyle
from arborview.scene.usual_styles import styled


def mapped_colors(values: Floats, scale: ColorScale, neutral: Rgb) -> Floats:
    """RGB for each value."""
    low, high = scale.limits
    place = np.clip((np.nan_to_num(values) - low) / (high - low), 0, 1) * (RAMP_LENGTH - 1)
    return np.where(np.isnan(values)[..., None], neutral, scale.colors[np.rint(place).astype(int)])


def segment_colors(
    morphology: Morphology, activation: Activation | None, *, background: str = "white", **style: Any
) -> tuple[Floats, ColorScale, Floats]:
    """RGB at both ends of each point's segment, the scale, and the values there.

    `style` has the colour keywords of `Scene.add`.
    """
    before = style.pop("baseline", None)
    baseline = Baseline(difference=Difference.of(before, activation)) if before and activation else None
    chosen = LayerStyle(**style, auto_style=False)
    layer = styled(
        Layer(name="cells", morphology=morphology, activation=activation, chosen=chosen, baseline=baseline)
    )
    return layer_colors(
        CompiledScene(SceneSpec(layers=(layer,), background=background), timed=False), layer.name
    )


def layer_colors(compiled: CompiledScene, name: str) -> tuple[Floats, ColorScale, Floats]:
    """The same for a layer of a compiled scene. Depth is that of the front view."""
    batches = [batch for batch in compiled.batches if batch.layer.name == name]
    if not batches:
        raise compiled.nothing_to_draw()
    cells = batches[0].layer.morphology
    depth_um = cells.xyz_um[:, 2].max(initial=-np.inf) - cells.xyz_um[:, 2]
    colors = np.tile(compiled.theme.soma, (len(cells), 2, 1))
    shown = np.full((len(cells), 2), np.nan)
    scales = [with_depth(compiled.materials[d].scale, float(depth_um.max(initial=0)) or 1.0) for d in batches]
    for batch, scale in reversed(list(zip(batches, scales, strict=True))):
        shape, material = batch.shape, compiled.materials[batch]
        if shape.is_traced_tubes:
            by_depth = (depth_um[shape.start], depth_um[shape.end])
            values = np.column_stack(by_depth if scale.mode == "depth" else shape.pick(material.values))
            colors[shape.end] = mapped_colors(values, scale, material.neutral)
            shown[shape.end] = values if scale.mode else np.nan
    return colors, next((scale for scale in scales if scale.mode), scales[0]), shown


def cell_colors(compiled: CompiledScene, layer: Layer) -> Floats:
    """RGB for each cell: that of its soma where cells have one colour each, and otherwise the ink."""
    cells = layer.morphology
    colors = np.tile(compiled.theme.ink, (layer.cell_count, 1))
    for batch in (x for x in compiled.batches if x.layer is layer and x.shape.part == "somata"):
        if batch.color is not None or layer.mode in (None, "cell", TABLE_MODE) or layer.positions is not None:
            material, rows = compiled.materials[batch], point_rows(cells, batch.shape)
            own = mapped_colors(batch.shape.pick(material.values)[1], material.scale, material.neutral)
            colors[rows if layer.positions else cell_of(cells, rows)] = own
    return colors


def colored_capsules(compiled: CompiledScene, batch: DrawBatch, lod: Lod | None = None) -> Iterator[Floats]:
    """A batch's capsules, from the scene's origin, with what `colors_of` needs."""
    channels = compiled.channels(batch)
    if lod is not None and not compiled.has_sites_by_segment(batch):
        batch = replace(batch, shape=simplified(batch.layer, batch.shape, lod))
    return batch.chunks(compiled.origin_um, channels, lod=lod or ANY_SCALE)


def colors_of(
    compiled: CompiledScene, batch: DrawBatch, points: Floats, view: View, time_ms: float | None
) -> Floats:
    """Unlit RGB for rows with a capsule's columns. It follows shade.frag, without the bloom."""
    material, theme, (near_um, far_um) = compiled.materials[batch], compiled.theme, view.cell_depths_um
    scale, values = with_depth(material.scale, far_um - near_um), points[:, VALUE]
    if scale.mode == "depth":
        values = view.project(points[:, XYZ] + compiled.origin_um)[1] - near_um + 0 * values
    colors, arrival_ms = mapped_colors(values, scale, material.neutral), points[:, TIME]
    if time_ms is None:
        return colors
    if compiled.playback_of(batch) is not None:
        known = ~np.isnan(arrival_ms)
        site = np.nan_to_num(arrival_ms).astype(int)
        sites, share = compiled.sites_at(time_ms)[site], np.nan_to_num(arrival_ms) - site
        latest, before = (sites[:, n] + share * (sites[:, n + 1] - sites[:, n]) for n in (0, 2))
        is_value = known & (sites[:, 2] == IS_VALUE)
        colors[is_value] = compiled.palette.reshape(-1, 3)[np.rint(latest[is_value]).astype(int)]
        latest = np.where((latest > time_ms) & (before == before), before, latest)
        arrival_ms = np.where(known & ~is_value, latest, np.nan)
    age_ms, wave = time_ms - arrival_ms[:, None], compiled.timing.wave
    if compiled.wave_style == "highlight":
        lit = (age_ms >= 0) & (age_ms <= wave.window_ms)
        return np.where(np.isnan(age_ms), colors, np.where(lit, theme.highlight, theme.resting))
    heat = wave_heat(age_ms, wave.window_ms, wave.crest_ms, batch.is_balls, compiled.look.refined)
    if compiled.timing.flashes:
        dimmed = flashed(colors, age_ms, wave.window_ms, theme.resting, theme.background)
        return np.where(np.isnan(age_ms), colors, dimmed + heat * (age_ms >= 0) * (theme.wave - dimmed))
    return np.where(age_ms < 0, theme.resting, colors + heat * (theme.wave - colors))
