"""Pipeline: the buffers for pictures of one size, and the last passes, which every style shares."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from arborview.arrays import Pixels
from arborview.compile.camera.view import View
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import DrawBatch
from arborview.layout.grid import Rect
from arborview.render.context import Steps
from arborview.render.occupancy import Grid
from arborview.render.passes.composite import Composite
from arborview.render.passes.cpu_composite import composite_on_cpu
from arborview.render.passes.targets import RenderTarget
from arborview.render.passes.transparency import TransparencyPass
from arborview.render.quality import Quality
from arborview.render.scene_graph import Geometry
from arborview.scene.camera import Size
from arborview.system.memory import require_memory

_BYTES_A_PIXEL = 48


class Moment(NamedTuple):
    time_ms: float | None
    opacities: Mapping[DrawBatch, float]
    textures: dict[str, Any]
    """The uniforms of palette.glsl and, where sites play, of playback.glsl."""


class Pipeline(ABC):
    bytes_a_sample: int

    def __init__(
        self, compiled: CompiledScene, size: Size, quality: Quality, picture_scale: float, on_gpu: bool
    ) -> None:
        """`on_gpu` it reads nothing back, and is used through `draw_onto`; otherwise through `draw_into`."""
        self.size, self.on_gpu, self._compiled, self._quality = size, on_gpu, compiled, quality
        self._grid, side = Grid(size, picture_scale), quality.samples_per_side
        self._samples = (side * size[0], side * size[1])
        self._cells = RenderTarget(size, "rgba8")
        self._emission = RenderTarget(self._grid.blocks, filtered=on_gpu)
        self._composite = Composite(self._grid, compiled.theme) if on_gpu else None
        self._transparency: TransparencyPass | None = None
        self._drawn_meshes: object = None
        self._filled: object = None
        """What the buffers were drawn for."""

    @classmethod
    def require_room(cls, size: Size, quality: Quality, picture: Size) -> None:
        """The message names the `picture` that was asked for, of which `size` is a frame or a tile."""
        needed_bytes = size[0] * size[1] * (cls.bytes_a_sample * quality.samples_per_side**2 + _BYTES_A_PIXEL)
        require_memory(needed_bytes, f"a picture of {picture[0]}x{picture[1]}", "lower its size or quality")

    @abstractmethod
    def fill(self, geometry: Geometry, view: View, whole: View, moment: Moment) -> Steps:
        """Draw what the moment needs and the buffers lack. The `view` may be a tile of the `whole`."""

    def fill_meshes(self, geometry: Geometry, view: View, mesh_nodes: Sequence[tuple[Any, float]]) -> None:
        if mesh_nodes and self._drawn_meshes != (self._filled, mesh_nodes):
            self._transparency = self._transparency or TransparencyPass(self.size, self._quality.smooth)
            geometry.aim(view)
            shown = [(node, opacity) for node, opacity in mesh_nodes if opacity > 0]
            self._transparency.fill(shown, view, self._occluders)
            self._drawn_meshes = self._filled, mesh_nodes

    def draw_onto(self, target: RenderTarget, moment: Moment, tile: Rect, kept: Rect) -> None:
        """The picture lies at `tile` in the target, and replaces what is at `kept`."""
        assert self._composite is not None
        self._composite.run(target, tile, kept, self._shaded(moment), self._emitted(moment))

    def draw_into(self, frame: Pixels, moment: Moment, corner: tuple[int, int] = (0, 0)) -> None:
        """As RGBA with straight alpha."""
        cells, emitted = self._cell_pixels(moment), self._emitted(moment)
        emission = None if emitted is None else emitted.read_patch(0, 0, *emitted.size)
        composite_on_cpu(cells, emission, self._grid.block_px, self._compiled.theme, frame, corner)

    def release(self) -> None:
        for item in (self._cells, self._emission, self._composite, self._transparency):
            if item is not None:
                item.release()

    @property
    @abstractmethod
    def _occluders(self) -> RenderTarget:
        """A G-buffer of what hides meshes."""

    @abstractmethod
    def _shade(self, moment: Moment) -> None:
        """Into `_cells`."""

    @abstractmethod
    def _emit(self, time_ms: float, moment: Moment) -> None:
        """Into `_emission`."""

    def _cell_pixels(self, moment: Moment) -> Pixels:
        return self._shaded(moment).read_color()

    def _shaded(self, moment: Moment) -> RenderTarget:
        self._shade(moment)
        if self._transparency is not None:
            self._transparency.lay_over(self._cells)
        return self._cells

    def _emitted(self, moment: Moment) -> RenderTarget | None:
        if moment.time_ms is None or not (self._quality.smooth and self._compiled.has_bloom):
            return None
        self._emit(moment.time_ms, moment)
        return self._emission
