"""Renderer: the cells of one panel, from any view and at any instant."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from arborview.arrays import Floats, Pixels
from arborview.compile.animation.frames import Instant
from arborview.compile.camera.view import View
from arborview.compile.color.scales import RAMP_LENGTH
from arborview.compile.compiled_scene import Stage
from arborview.compile.geometry.batches import Drawing
from arborview.compile.geometry.lod import detail_for
from arborview.compile.geometry.preview_lod import Sketch
from arborview.render.context import driver
from arborview.render.gl import canvas, flush, gloo, room_checked
from arborview.render.occupancy import WIDE_BLOCKS, block_px_for
from arborview.render.pipeline import Viewport
from arborview.render.quality import QUALITIES
from arborview.render.scene_graph import Geometry
from arborview.system.memory import require_memory
from arborview.visuals.capsules import MISSING
from arborview.visuals.mesh import Glass

# At 20 bytes a sample, larger pictures are drawn in windows.
MOST_SAMPLES = 36_000_000
_WINDOW_MARGIN_BLOCKS = 32
_ALIKE_SHARE = 1 / 256
_SITE_COLUMNS = 2048


@dataclass(frozen=True, eq=False)
class Hit:
    drawing: Drawing
    xyz_um: Floats
    """On the surface that was drawn."""


class Renderer:
    """Geometry goes to the GPU once, and is drawn again only when the view changes. Release it after use."""

    def __init__(self, stage: Stage, names: Collection[str], quality: str, picture_scale: float) -> None:
        """`names` are the layers and meshes to draw. `picture_scale` is 1 at 1920×1080."""
        canvas.set_current()
        self._stage, self._quality, self._picture_scale = stage, QUALITIES[quality], picture_scale
        self._drawings = [drawing for drawing in stage.drawings if drawing.layer.name in names]
        self._meshes = [mesh for mesh in stage.meshes if mesh.name in (*names, "")]
        self._palette = gloo.Texture2D(np.rint(255 * stage.palette).astype(np.uint8))
        self._sites = gloo.Texture2D(np.zeros((1, 1, 4), np.float32), internalformat="rgba32f")
        self._geometry: Geometry | None = None
        self._glasses: list[Any] = []
        self._viewport: Viewport | None = None
        self._view: View | None = None
        self._filled: object = None
        self._veiled: object = None

    @room_checked()
    def frame(
        self,
        view: View,
        instant: Instant,
        opacity_of: Callable[[str], float],
        sketch: Sketch | None = None,
    ) -> Pixels:
        """RGBA rows from the top, with straight alpha. A `sketch` stands in for the full geometry."""
        canvas.set_current()
        self._prepare(view, instant, sketch)
        opacities = {d: opacity_of(d.layer.name) * d.opacity for d in self._drawings}
        levels = tuple(sorted(set(opacities.values()) - {0}, reverse=True))
        groups = tuple(tuple(d for d in self._drawings if opacities[d] == level) for level in levels)
        glasses = [
            (glass, opacity_of(m.name) if m.name else m.opacity)
            for glass, m in zip(self._glasses, self._meshes, strict=True)
        ]
        time_ms = (
            self._stage.timing.grown_um(instant.phase)
            if self._stage.animation == "growth"
            else instant.time_ms
        )
        playback = self._playback(time_ms)
        windows = list(self._windows(view))
        picture = None
        if len(windows) > 1:
            width, height = view.size
            # Saving it takes two copies more.
            require_memory(12 * width * height, f"a picture of {width}x{height}", "lower its size")
            picture = np.empty((height, width, 4), np.uint8)
        for window, kept, into in windows:
            viewport = self._filled_viewport(window, groups, (instant.phase, sketch), glasses)
            pixels = viewport.frame(time_ms, levels, playback)
            if picture is None:
                return pixels
            picture[into] = pixels[kept]
        assert picture is not None
        return picture

    def pick(self, x_px: float, y_px: float, reach_px: float) -> Hit | None:
        """The surface drawn nearest to this pixel in the last frame. It draws nothing."""
        if self._viewport is None or self._view is None:
            return None
        canvas.set_current()
        samples = self._viewport.samples_near(x_px, y_px, reach_px)
        rows = (np.abs(samples[:, 2]) // (RAMP_LENGTH + 1)).astype(int)
        gaps_px = np.hypot(samples[:, 0] - x_px, samples[:, 1] - y_px)
        pickable = np.array(
            [d.shape.part not in ("contours", "guides", "columns") for d in self._stage.drawings]
        )
        if len(samples) == 0 or not (near := pickable[rows] & (gaps_px <= reach_px)).any():
            return None
        best = np.where(near, gaps_px, np.inf).argmin()
        x, y, *_, depth_um = samples[best]
        return Hit(self._stage.drawings[rows[best]], self._view.unproject((x, y), depth_um))

    def release(self) -> None:
        canvas.set_current()
        self._release_geometry()
        if self._viewport is not None:
            self._viewport.release()
        self._palette.delete()
        self._sites.delete()
        flush()

    def _release_geometry(self) -> None:
        for item in (*self._glasses, *([self._geometry] if self._geometry else [])):
            item.release()
        self._geometry, self._glasses = None, []

    def _prepare(self, view: View, instant: Instant, sketch: Sketch | None) -> None:
        stage, perspective = self._stage, view.spread_per_um > 0
        if self._geometry is None or perspective != self._geometry.perspective:
            self._release_geometry()
            self._geometry = Geometry(stage, self._drawings, self._quality, self._picture_scale, perspective)
            self._glasses = [
                Glass(mesh, stage.origin_um, stage.theme.mesh, perspective, parent=self._geometry.node)
                for mesh in self._meshes
            ]
        self._geometry.fill(detail_for(view.finest_um, self._quality.error_px), instant.phase, sketch)

    def _filled_viewport(
        self,
        view: View,
        groups: tuple[tuple[Drawing, ...], ...],
        state: object,
        glasses: list[tuple[Any, float]],
    ) -> Viewport:
        stage, geometry = self._stage, self._geometry
        assert geometry is not None
        if self._viewport is None or self._viewport.size != view.size:
            if self._viewport is not None:
                self._viewport.release()
            self._viewport = Viewport(stage, view.size, self._quality, self._picture_scale)
        if self._filled != (view, groups, state):
            self._filled = self._veiled = self._view = None
            geometry.aim(view)
            uniforms = {
                **self._palette_uniforms(),
                # Times this close may be merged in a pixel.
                "u_alike_ms": min(_ALIKE_SHARE * stage.timing.duration_ms, stage.timing.wave.window_ms / 16),
            }
            fogs = [stage.fog * (not any(drawing.stands_out for drawing in group)) for group in groups]
            levels = [(partial(geometry.draw, group), fog) for group, fog in zip(groups, fogs, strict=True)]
            self._viewport.fill(view, levels, uniforms)
            self._filled, self._view = (view, groups, state), view
        if glasses and self._veiled != glasses:
            self._viewport.fill_veil(view, [(glass, opacity) for glass, opacity in glasses if opacity > 0])
            self._veiled = glasses
        return self._viewport

    def _palette_uniforms(self) -> dict[str, Any]:
        rows, columns = self._palette.shape[:2]
        return {"u_palette": self._palette, "u_palette_texel": (1 / columns, 1 / rows)}

    def _playback(self, time_ms: float | None) -> dict[str, Any]:
        """The uniforms for playback.glsl, if anything plays."""
        if not self._stage.playbacks:
            return {}
        sites = self._stage.sites_at(time_ms or 0.0)
        texels = np.full((-(-len(sites) // _SITE_COLUMNS) * _SITE_COLUMNS, 4), MISSING, np.float32)
        np.copyto(texels[: len(sites)], sites, where=~np.isnan(sites))
        self._sites.set_data(texels.reshape(-1, _SITE_COLUMNS, 4))
        shape = (_SITE_COLUMNS, len(texels) // _SITE_COLUMNS)
        return {"u_sites": self._sites, "u_sites_size": shape, **self._palette_uniforms()}

    def _windows(self, view: View) -> Iterator[tuple[View, tuple[slice, slice], tuple[slice, slice]]]:
        """Each window's view, the part of it to keep, and where that goes.

        Windows overlap by more than any blur reaches, and start on the blurs' grid, so no seam shows.
        """
        side, (width, height) = self._quality.samples_per_side, view.size
        longest_px = driver()["longest_side"] // side
        if max(view.size) <= longest_px and side * side * width * height <= MOST_SAMPLES:
            yield view, (slice(None), slice(None)), (slice(None), slice(None))
            return
        block_px = block_px_for(self._picture_scale)
        grain_px, margin_px = WIDE_BLOCKS * block_px, _WINDOW_MARGIN_BLOCKS * block_px
        window_px = min(longest_px, int(MOST_SAMPLES**0.5) // side)
        step_px = max((window_px - 2 * margin_px) // grain_px, 1) * grain_px
        for bottom in range(0, height, step_px):
            low, high = max(bottom - margin_px, 0), min(bottom + step_px + margin_px, height)
            top = min(bottom + step_px, height)
            for left in range(0, width, step_px):
                first, end = max(left - margin_px, 0), min(left + step_px + margin_px, width)
                right = min(left + step_px, width)
                yield (
                    view.window(first, height - high, (end - first, high - low)),
                    (slice(high - top, high - bottom), slice(left - first, right - first)),
                    (slice(height - top, height - bottom), slice(left, right)),
                )
