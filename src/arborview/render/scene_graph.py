"""The branch of the scene graph that holds one panel's cells: a node for each drawing."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.compile.camera.view import View
from arborview.compile.color.scales import with_depth
from arborview.compile.compiled_scene import Stage
from arborview.compile.geometry.batches import CHUNK, Drawing
from arborview.compile.geometry.capsules import RADIUS, TIME, XYZ
from arborview.compile.geometry.lod import Detail, simplified
from arborview.compile.geometry.preview_lod import Sketch, sketched
from arborview.compile.geometry.shapes import SPHERE_PARTS, TUBE_PARTS
from arborview.compile.geometry.thickness import Thickness
from arborview.render.context import driver, pause
from arborview.render.gl import canvas, draw, scene, visuals
from arborview.render.quality import Quality
from arborview.visuals.capsules import Capsules, Threads

# A site that plays is told from a time by its size and sign; see playback.glsl.
_SITE_UNIT = -(2.0**40)
_MANY_THREADS = 20_000
# In samples. Any wider, a line would lack the smooth edge of a capsule.
_WIDEST_THREAD = 2.1
# Without smoothing, a thinner line falls between the pixels.
_UNBROKEN_PX = 1.0


class Geometry:
    def __init__(
        self,
        stage: Stage,
        drawings: Sequence[Drawing],
        quality: Quality,
        picture_scale: float,
        perspective: bool,
    ) -> None:
        self._stage, self._quality, self.perspective = stage, quality, perspective
        self.node = scene.Node(canvas.scene, "cells")
        self.node.transform = visuals.transforms.MatrixTransform()
        self._picture_scale = picture_scale
        self._thickness: dict[Drawing, Thickness] = {}
        self._branches = {d: scene.Node(self.node, d.shape.part) for d in drawings}
        self._visuals: dict[tuple[Drawing, bool], Any] = {}
        self._filled: tuple[Detail, float | None, Sketch | None] | None = None

    def fill(self, detail: Detail, phase: float | None, sketch: Sketch | None = None) -> None:
        """Upload the capsules, unless these are there already."""
        if self._filled == (detail, phase, sketch):
            return
        self._filled = None
        for visual in self._visuals.values():
            visual.clear()
        total = sum(len(drawing.shape) for drawing in self._branches)
        for drawing in self._branches:
            thickness = self._stage.thickness(drawing, self._picture_scale, detail.pixel_um)
            if not self._quality.smooth and drawing.layer.look.line_width_px is None:
                thickness = replace(thickness, floor_px=max(thickness.floor_px, _UNBROKEN_PX))
            self._thickness[drawing] = thickness
            share = 1.0 if sketch is None else sketch.capsules / total
            chunks = self._chunks(drawing, detail, phase, sketch, share)
            for is_thread, capsules in _refilled(self._sorted(drawing, chunks, detail, total)):
                pause()
                self._visual(drawing, is_thread).add(capsules)
        self._filled = (detail, phase, sketch)

    def aim(self, view: View) -> None:
        matrix = np.eye(4)
        matrix[:3, :3] = view.axes.T  # VisPy multiplies row vectors from the left.
        matrix[3, :3] = view.axes @ (self._stage.origin_um - view.target_um)
        self.node.transform.matrix = matrix
        side = self._quality.samples_per_side
        uniforms = view_uniforms(view, side)
        for (drawing, is_thread), visual in self._visuals.items():
            scale = with_depth(self._stage.paints[drawing].scale, float(np.ptp(view.cell_depths_um)))
            visual.set_uniforms({**uniforms, "u_value_limits": scale.limits})
            thickness = self._thickness[drawing]
            if is_thread:
                visual.update_gl_state(line_width=self._line_width(drawing))
            else:
                radii = {"u_floor_radius": thickness.floor_px, "u_fixed_radius": thickness.fixed_px}
                visual.set_uniforms({name: side * width_px / 2 for name, width_px in radii.items()})
            visual.cull(
                view, self._stage.origin_um, margin_px=1 + max(thickness.floor_px, thickness.fixed_px)
            )

    def draw(self, drawings: Iterable[Drawing]) -> None:
        for drawing in drawings:
            draw(self._branches[drawing])

    def release(self) -> None:
        for visual in self._visuals.values():
            visual.release()
        self.node.parent = None

    def _chunks(
        self, drawing: Drawing, detail: Detail, phase: float | None, sketch: Sketch | None, share: float
    ) -> Iterator[Floats]:
        stage, layer, shape = self._stage, drawing.layer, drawing.shape
        playback = stage.playback_of(drawing)
        if phase is not None and layer.name in stage.morphs:
            shape = stage.morphs[layer.name].shape_at(shape, phase)
        if sketch is not None and share < 1 and playback is None:
            shape = sketched(layer, shape, sketch, share)
        elif playback is None:
            shape = simplified(layer, shape, detail)
        channels = (
            stage.paints[drawing].values,
            stage.times_of(layer) if playback is None else playback.sites,
        )
        until_um = stage.timing.grown_um(phase) if stage.animation == "growth" else None
        for capsules in replace(drawing, shape=shape).chunks(stage.origin_um, channels, until_um):
            if playback is not None:
                capsules[:, :, TIME] = _SITE_UNIT * (capsules[:, :, TIME] + 1)
            yield capsules

    def _sorted(
        self, drawing: Drawing, chunks: Iterable[Floats], detail: Detail, total: int
    ) -> Iterator[tuple[bool, Floats]]:
        """In a large scene, tubes that stay at a floor of a sample or two become threads."""
        thickness, side = self._thickness[drawing], self._quality.samples_per_side
        threads = self._quality.error_px > 0 and total > _MANY_THREADS and drawing.shape.part in TUBE_PARTS
        threads &= thickness.fixed_px == 0 and side * thickness.floor_px <= _WIDEST_THREAD
        threads &= self._line_width(drawing) <= driver()["widest_line"]
        for capsules in chunks:
            if not threads:
                yield False, capsules
                continue
            thin = (
                np.maximum(*capsules[:, :, RADIUS].T)
                <= self._line_width(drawing) / side * detail.pixel_um * 0.7
            )
            thin &= (capsules[:, 0, 0] != capsules[:, 1, 0]) | (capsules[:, 0, 1] != capsules[:, 1, 1])
            yield from (
                (True, _lengthened(capsules[thin], detail.pixel_um / side)),
                (False, capsules[~thin]),
            )

    def _line_width(self, drawing: Drawing) -> float:
        """In samples."""
        return max(1, round(self._quality.samples_per_side * self._thickness[drawing].floor_px))

    def _visual(self, drawing: Drawing, is_thread: bool) -> Any:
        if (drawing, is_thread) in self._visuals:
            return self._visuals[drawing, is_thread]
        part, paint, thickness = drawing.shape.part, self._stage.paints[drawing], self._thickness[drawing]
        node = {"parent": self._branches[drawing], "name": part}
        if is_thread:
            visual = Threads(self.perspective, **node)
        else:
            visual = Capsules(self.perspective, self._quality.smooth, **node)
            taper, solid = float(thickness.falls_with_depth), float(part in SPHERE_PARTS)
            visual.set_uniforms({"u_depth_taper": taper, "u_always_solid": solid})
        visual.set_uniforms(
            {
                "u_value_is_depth": float(
                    paint.scale.mode == "depth" and part in (*TUBE_PARTS, *SPHERE_PARTS)
                ),
                "u_palette_row": float(paint.row),
                "u_paint_sign": -1.0 if part in SPHERE_PARTS else 1.0,
            }
        )
        self._visuals[drawing, is_thread] = visual
        return visual


def view_uniforms(view: View, side: int) -> dict[str, Any]:
    """For view.glsl, in a buffer with `side` samples along a pixel's edge."""
    return {
        "u_buffer_size": (side * view.size[0], side * view.size[1]),
        "u_target": (side * view.target_px[0], side * (view.size[1] - view.target_px[1])),
        "u_um_per_sample": view.um_per_pixel / side,
        "u_spread_per_um": view.spread_per_um,
        "u_clip_depths": view.clip_depths_um,
        "u_cell_depths": view.cell_depths_um,
    }


def _lengthened(capsules: Floats, by_um: float) -> Floats:
    """OpenGL leaves out a line's last pixel, which is missed wherever the next line does not start there."""
    tips = np.ones(len(capsules), bool)
    tips[:-1] = (capsules[:-1, 1, 0] != capsules[1:, 0, 0]) | (capsules[:-1, 1, 1] != capsules[1:, 0, 1])
    step_um = capsules[tips, 1, XYZ] - capsules[tips, 0, XYZ]
    length_um = np.sqrt(np.einsum("ij,ij->i", step_um, step_um))
    capsules[tips, 1, XYZ] += step_um * (by_um / np.maximum(length_um, 1e-9))[:, None]
    return capsules


def _refilled(pieces: Iterable[tuple[bool, Floats]]) -> Iterator[tuple[bool, Floats]]:
    """The pieces of each kind gathered into full chunks, since each chunk costs a call."""
    waiting = dict.fromkeys((False, True), np.empty((0, 2, 6), np.float32))
    for kind, capsules in pieces:
        waiting[kind] = np.concatenate([waiting[kind], capsules]) if len(waiting[kind]) else capsules
        while len(waiting[kind]) >= CHUNK:
            yield kind, waiting[kind][:CHUNK]
            waiting[kind] = waiting[kind][CHUNK:]
    yield from ((kind, capsules) for kind, capsules in waiting.items() if len(capsules))
