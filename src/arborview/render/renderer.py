"""Renderer: the cells of one panel, from any view and at any time."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.compile.animation.frames import FrameState
from arborview.compile.camera.view import View
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.lod import lod_for
from arborview.compile.geometry.preview_lod import PreviewLod
from arborview.compile.shading import RAMP_LENGTH
from arborview.layout.grid import Rect
from arborview.render.context import Context, Steps
from arborview.render.deferred_pipeline import DeferredPipeline
from arborview.render.density_pipeline import DensityPipeline
from arborview.render.occupancy import WIDE_BLOCKS, block_px_for
from arborview.render.pipeline import Moment, Pipeline
from arborview.render.pixel_frame import PixelFrame
from arborview.render.quality import QUALITIES
from arborview.render.scene_graph import Geometry
from arborview.render.texture_frame import TextureFrame
from arborview.scene.camera import Size
from arborview.system.memory import require_memory
from arborview.visuals.mesh import MeshNode
from arborview.visuals.uniforms import SceneTextures

# At 20 bytes a sample, larger pictures are drawn in tiles.
MOST_SAMPLES = 36_000_000
_TILE_MARGIN_BLOCKS = 32


@dataclass(frozen=True, eq=False)
class Hit:
    batch: DrawBatch
    xyz_um: Floats
    """On the surface that was drawn."""


class Renderer:
    """Geometry goes to the GPU once, and is drawn again only when the view changes.

    Use it while its context is current, and release it.
    """

    def __init__(
        self,
        compiled: CompiledScene,
        names: Collection[str],
        quality: str,
        picture_scale: float,
        context: Context,
        px_per_pt: float | None = None,
    ) -> None:
        """`names` are the layers and meshes to draw. `picture_scale` is 1 at 1920×1080."""
        self._context, self._px_per_pt = context, px_per_pt
        self._compiled, self._quality, self._picture_scale = compiled, QUALITIES[quality], picture_scale
        self._batches = [batch for batch in compiled.batches if batch.layer.name in names]
        self._meshes = [mesh for mesh in compiled.meshes if mesh.name in (*names, "")]
        self._textures = SceneTextures(compiled)
        self._geometry: Geometry | None = None
        self._mesh_nodes: list[Any] = []
        self._pipeline: Pipeline | None = None
        self._view: View | None = None
        """Of what the G-buffer holds."""
        self.can_pick = not compiled.look.see_through
        """That takes a G-buffer, and one that holds more than the last tile."""

    def draw(
        self,
        frame: PixelFrame | TextureFrame,
        place: Rect,
        view: View,
        state: FrameState,
        opacity_of: Callable[[str], float],
        preview: PreviewLod | None = None,
    ) -> Steps:
        """At its `place` in the frame. A `preview` stands in for the full geometry."""
        geometry = self._geometry_for(perspective=view.spread_per_um > 0)
        lod = lod_for(view.finest_um, self._quality.error_px * self._compiled.look.error_gain)
        yield from geometry.fill(lod, state.phase, preview)
        opacities = {d: opacity_of(d.layer.name) * d.opacity for d in self._batches}
        mesh_nodes = [
            (mesh_node, opacity_of(m.name) if m.name else m.opacity)
            for mesh_node, m in zip(self._mesh_nodes, self._meshes, strict=True)
        ]
        time_ms = (
            self._compiled.timing.grown_um(state.phase)
            if self._compiled.animation == "growth"
            else state.time_ms
        )
        moment = Moment(time_ms, opacities, self._textures.playback_uniforms(time_ms or 0.0))
        tiles = list(self._tiles(view))
        self.can_pick = len(tiles) == 1 and not self._compiled.look.see_through
        if len(tiles) > 1:
            width, height = frame.size
            # Saving it takes two copies more.
            require_memory(12 * width * height, f"a picture of {width}x{height}", "lower its size")
        for tile, kept in tiles:
            part = view.tile(tile.left, tile.top, tile.size)
            pipeline, self._view = self._pipeline_for(part.size, frame.on_gpu, frame.size), None
            yield from pipeline.fill(geometry, part, view, moment)
            pipeline.fill_meshes(geometry, part, mesh_nodes)
            self._view = part
            frame.add_cells(pipeline, moment, tile.moved(*place[:2]), kept.moved(*place[:2]))

    def pick(self, x_px: float, y_px: float, reach_px: float) -> Hit | None:
        """The surface drawn nearest to this pixel in the last frame. It draws nothing."""
        if not isinstance(self._pipeline, DeferredPipeline) or self._view is None:
            return None
        samples = self._pipeline.samples_near(x_px, y_px, reach_px)
        rows = (np.abs(samples[:, 2]) // (RAMP_LENGTH + 1)).astype(int)
        gaps_px = np.hypot(samples[:, 0] - x_px, samples[:, 1] - y_px)
        pickable = np.array(
            [d.shape.part not in ("contours", "guides", "columns") for d in self._compiled.batches]
        )
        if len(samples) == 0 or not (near := pickable[rows] & (gaps_px <= reach_px)).any():
            return None
        best = np.where(near, gaps_px, np.inf).argmin()
        x, y, *_, depth_um = samples[best]
        return Hit(self._compiled.batches[rows[best]], self._view.unproject((x, y), depth_um))

    def release(self) -> None:
        self._release_geometry()
        if self._pipeline is not None:
            self._pipeline.release()
        self._textures.release()

    def _release_geometry(self) -> None:
        for item in (*self._mesh_nodes, *([self._geometry] if self._geometry else [])):
            item.release()
        self._geometry, self._mesh_nodes = None, []

    def _geometry_for(self, perspective: bool) -> Geometry:
        compiled = self._compiled
        if self._geometry is None or perspective != self._geometry.perspective:
            self._release_geometry()
            self._geometry = Geometry(
                compiled,
                self._batches,
                self._quality,
                self._picture_scale,
                perspective,
                self._context,
                self._px_per_pt,
            )
            self._mesh_nodes = [
                MeshNode(
                    mesh, compiled.origin_um, compiled.theme.mesh, perspective, parent=self._geometry.node
                )
                for mesh in self._meshes
            ]
        return self._geometry

    def _pipeline_for(self, size: Size, on_gpu: bool, picture: Size) -> Pipeline:
        if self._pipeline is None or (self._pipeline.size, self._pipeline.on_gpu) != (size, on_gpu):
            if self._pipeline is not None:
                self._pipeline.release()
            kind = DensityPipeline if self._compiled.look.see_through else DeferredPipeline
            kind.require_room(size, self._quality, picture)
            self._pipeline = kind(self._compiled, size, self._quality, self._picture_scale, on_gpu)
        return self._pipeline

    def _tiles(self, view: View) -> Iterator[tuple[Rect, Rect]]:
        """Each tile, and the part of it to keep.

        Tiles overlap by more than any blur reaches, and start on the blurs' grid, so no seam shows.
        """
        side, (width, height) = self._quality.samples_per_side, view.size
        longest_px = self._context.driver.longest_side // side
        if max(view.size) <= longest_px and side * side * width * height <= MOST_SAMPLES:
            yield Rect(0, 0, width, height), Rect(0, 0, width, height)
            return
        block_px = block_px_for(self._picture_scale)
        grain_px, margin_px = WIDE_BLOCKS * block_px, _TILE_MARGIN_BLOCKS * block_px
        tile_px = min(longest_px, int(MOST_SAMPLES**0.5) // side)
        step_px = max((tile_px - 2 * margin_px) // grain_px, 1) * grain_px
        for bottom in range(0, height, step_px):
            low, high = max(bottom - margin_px, 0), min(bottom + step_px + margin_px, height)
            top = min(bottom + step_px, height)
            for left in range(0, width, step_px):
                first, end = max(left - margin_px, 0), min(left + step_px + margin_px, width)
                right = min(left + step_px, width)
                yield (
                    Rect(first, height - high, end - first, high - low),
                    Rect(left, height - top, right - left, top - bottom),
                )
