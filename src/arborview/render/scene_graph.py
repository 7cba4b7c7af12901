"""The branch of the scene graph that holds one panel's cells: a node for each batch."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from vispy import scene, visuals

from arborview.arrays import Floats
from arborview.compile.camera.view import View
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import CHUNK, DrawBatch
from arborview.compile.geometry.capsules import RADIUS, XYZ
from arborview.compile.geometry.crowds import overdraw
from arborview.compile.geometry.lod import Lod, simplified
from arborview.compile.geometry.preview_lod import PreviewLod, thinned
from arborview.compile.geometry.shapes import TUBE_PARTS
from arborview.compile.geometry.thickness import Thickness, edges_of, enlarged
from arborview.render.context import Context, Steps, flush
from arborview.render.quality import Quality
from arborview.visuals.capsule import CapsuleNode
from arborview.visuals.line import LineNode
from arborview.visuals.shaders import view_uniforms
from arborview.visuals.uniforms import color_uniforms, edge_uniforms, width_uniforms

_MANY_LINES = 20_000
# In samples. Any wider, a line would lack the smooth edge of a capsule.
_WIDEST_LINE = 2.1
# Without smoothing, a thinner line falls between the pixels.
_UNBROKEN_PX = 1.0


class Geometry:
    def __init__(
        self,
        compiled: CompiledScene,
        batches: Sequence[DrawBatch],
        quality: Quality,
        picture_scale: float,
        perspective: bool,
        context: Context,
        px_per_pt: float | None = None,
    ) -> None:
        self._compiled, self._quality, self.perspective = compiled, quality, perspective
        self._context, self._eye = context, scene.Node(name="eye")
        self.node = scene.Node(self._eye, "cells")
        self.node.transform = visuals.transforms.MatrixTransform()
        self._picture_scale, self._px_per_pt = picture_scale, px_per_pt
        self._thickness: dict[DrawBatch, Thickness] = {}
        self._branches = {d: scene.Node(self.node, d.shape.part) for d in batches}
        self._visuals: dict[tuple[DrawBatch, int], Any] = {}
        """By the width of their lines in samples, which is 0 for capsules."""
        self.filled: tuple[Lod, float | None, PreviewLod | None] | None = None

    def fill(self, lod: Lod, phase: float | None, preview: PreviewLod | None = None) -> Steps:
        """Upload the capsules, unless these are there already."""
        if self.filled == (lod, phase, preview):
            return
        self.filled = None
        for visual in self._visuals.values():
            visual.clear()
        total = sum(len(batch.shape) for batch in self._branches)
        for batch in self._branches:
            thickness_at = partial(self._compiled.thickness, batch, px_per_pt=self._px_per_pt)
            thickness = enlarged(thickness_at, self._picture_scale, lod.pixel_um)
            if not self._quality.smooth and batch.layer.style.line_width_px is None:
                thickness = replace(thickness, floor_px=max(thickness.floor_px, _UNBROKEN_PX))
            self._thickness[batch] = thickness
            share = 1.0 if preview is None else preview.capsules / total
            chunks = self._chunks(batch, lod, phase, preview, share)
            for width, capsules in _refilled(self._sorted(batch, chunks, lod, total)):
                flush(self._visual(batch, width).add(capsules, lod.pixel_um))
                yield
        self.filled = (lod, phase, preview)

    def aim(self, view: View, as_drawn_in: View | None = None) -> None:
        """A light's view has one sample a pixel, and lines as wide in µm as the camera draws them."""
        matrix = np.eye(4)
        matrix[:3, :3] = view.axes.T  # VisPy multiplies row vectors from the left.
        matrix[3, :3] = view.axes @ (self._compiled.origin_um - view.target_um)
        self.node.transform.matrix = matrix
        side, camera = 1 if as_drawn_in else self._quality.samples_per_side, as_drawn_in or view
        uniforms, samples_a_px = view_uniforms(view, side), side * camera.um_per_pixel / view.um_per_pixel
        for (batch, width), visual in self._visuals.items():
            visual.set_uniforms(uniforms | color_uniforms(self._compiled, batch, view.cell_depths_um))
            thickness = self._thickness[batch]
            if width:
                visual.update_gl_state(line_width=1 if as_drawn_in else width)
            else:
                edges = edges_of(self._compiled.look, batch.shape.part, thickness, self._picture_scale)
                has_gap = self._quality.smooth and as_drawn_in is None
                visual.set_uniforms(width_uniforms(batch, thickness, samples_a_px))
                visual.set_uniforms(edge_uniforms(edges if has_gap else edges._replace(gap_px=0), side))
            widest_px = max(thickness.floor_px * thickness.trunk_gain, thickness.fixed_px)
            visual.cull(view, self._compiled.origin_um, margin_px=2 + widest_px)

    def set_uniforms(self, batch: DrawBatch, uniforms: Mapping[str, Any]) -> None:
        for visual in self._branches[batch].children:
            visual.set_uniforms(uniforms)

    def draw(self, target: AbstractContextManager[None], batches: Iterable[DrawBatch]) -> Steps:
        """A step for each chunk in view."""
        for batch in batches:
            for visual in self._branches[batch].children:
                for chunk in visual.seen:
                    with target:
                        visual.draw_chunk(chunk)
                    self._context.keep_queue_short()
                    yield

    def overdraw(self, view: View, opacities: Mapping[DrawBatch, float]) -> float:
        """About how many lines and spheres lie over a pixel in the cells' bulk."""
        side = self._quality.samples_per_side
        widths_px = {
            x: max(self._thickness[x].floor_px, self._thickness[x].fixed_px, 1 / side) for x in opacities
        }
        return sum(opacities[x] * overdraw(x, widths_px[x] * view.um_per_pixel) for x in opacities)

    def release(self) -> None:
        for visual in self._visuals.values():
            visual.release()
        self.node.parent = None

    def _chunks(
        self, batch: DrawBatch, lod: Lod, phase: float | None, preview: PreviewLod | None, share: float
    ) -> Iterator[Floats]:
        compiled, layer, shape = self._compiled, batch.layer, batch.shape
        has_sites = compiled.has_sites_by_segment(batch)
        if phase is not None and layer.name in compiled.morphs:
            shape = compiled.morphs[layer.name].shape_at(shape, phase)
        if preview is not None and share < 1 and not has_sites:
            shape = thinned(layer, shape, preview, share)
        elif not has_sites:
            shape = simplified(layer, shape, lod)
        until_um = compiled.timing.grown_um(phase) if compiled.animation == "growth" else None
        return compiled.chunks(batch, shape, until_um, lod)

    def _sorted(
        self, batch: DrawBatch, chunks: Iterable[Floats], lod: Lod, total: int
    ) -> Iterator[tuple[int, Floats]]:
        """In a large scene, tubes that stay at a floor of a sample or two become lines; trunks, one wider."""
        thickness, side = self._thickness[batch], self._quality.samples_per_side
        narrowest = max(1, round(side * thickness.floor_px))
        widths = range(narrowest, narrowest + 1 + (thickness.trunk_gain > 1 and side > 1))
        as_lines = self._quality.error_px > 0 and total > _MANY_LINES and batch.shape.part in TUBE_PARTS
        as_lines &= thickness.fixed_px == 0 and side * thickness.floor_px <= _WIDEST_LINE
        as_lines &= widths[-1] <= self._context.driver.widest_line
        for capsules in chunks:
            if not as_lines:
                yield 0, capsules
                continue
            radius_um = np.maximum(*capsules[:, :, RADIUS].T)
            thin = radius_um <= narrowest / side * lod.pixel_um * 0.7
            thin &= (capsules[:, 0, 0] != capsules[:, 1, 0]) | (capsules[:, 0, 1] != capsules[:, 1, 1])
            is_trunk = (2 * radius_um > np.mean(thickness.twig_and_trunk_um)) * (len(widths) > 1)
            for width in widths:
                own = capsules[thin & (is_trunk == (width > narrowest))]
                yield width, _lengthened(own, lod.pixel_um / side)
            yield 0, capsules[~thin]

    def _visual(self, batch: DrawBatch, width: int) -> Any:
        if (batch, width) not in self._visuals:
            kind = LineNode if width else partial(CapsuleNode, are_tubes=batch.shape.is_traced_tubes)
            self._visuals[batch, width] = kind(
                self._compiled.look,
                PERSPECTIVE=self.perspective,
                SMOOTH=self._quality.smooth and not width,
                PLAYBACK=bool(self._compiled.playbacks),
                parent=self._branches[batch],
                name=batch.shape.part,
            )
        return self._visuals[batch, width]


def _lengthened(capsules: Floats, by_um: float) -> Floats:
    """OpenGL leaves out a line's last pixel, which is missed wherever the next line does not start there."""
    tips = np.ones(len(capsules), bool)
    tips[:-1] = (capsules[:-1, 1, 0] != capsules[1:, 0, 0]) | (capsules[:-1, 1, 1] != capsules[1:, 0, 1])
    step_um = capsules[tips, 1, XYZ] - capsules[tips, 0, XYZ]
    length_um = np.sqrt(np.einsum("ij,ij->i", step_um, step_um))
    capsules[tips, 1, XYZ] += step_um * (by_um / np.maximum(length_um, 1e-9))[:, None]
    return capsules


def _refilled(pieces: Iterable[tuple[int, Floats]]) -> Iterator[tuple[int, Floats]]:
    """The pieces of each kind gathered into full chunks, since each chunk costs a call."""
    waiting: dict[int, Floats] = {0: np.empty((0, 2, 6), np.float32)}
    for kind, capsules in pieces:
        waiting[kind] = np.concatenate([waiting[kind], capsules]) if len(waiting.get(kind, ())) else capsules
        while len(waiting[kind]) >= CHUNK:
            yield kind, waiting[kind][:CHUNK]
            waiting[kind] = waiting[kind][CHUNK:]
    yield from ((kind, capsules) for kind, capsules in waiting.items() if len(capsules))
