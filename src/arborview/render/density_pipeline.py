"""DensityPipeline: see-through pictures, in which cable adds up and activity shows from any depth."""

from arborview.compile.camera.view import View
from arborview.compile.compiled_scene import CompiledScene
from arborview.render.context import Steps
from arborview.render.passes.targets import Pass, RenderTarget, everywhere
from arborview.render.pipeline import Moment, Pipeline
from arborview.render.quality import Quality
from arborview.render.scene_graph import Geometry
from arborview.scene.camera import Size
from arborview.visuals.uniforms import wave_uniforms

_DENSEST_STILL, _DENSEST_RESTING = 1.0, 0.62
# In lines that lie over one another. It leaves a lone cell room to show where it is dense.
_LEAST_USUAL_DENSITY = 1.0


class DensityPipeline(Pipeline):
    bytes_a_sample = 32

    def __init__(
        self, compiled: CompiledScene, size: Size, quality: Quality, picture_scale: float, on_gpu: bool
    ) -> None:
        super().__init__(compiled, size, quality, picture_scale, on_gpu)
        self._resting, self._nothing = RenderTarget(self._samples), RenderTarget((1, 1))
        self._activity = RenderTarget(self._samples if compiled.timing.runs else (1, 1))
        self._nothing.clear()
        self._played: object = None
        self._usual_density = _LEAST_USUAL_DENSITY

    def fill(self, geometry: Geometry, view: View, whole: View, moment: Moment) -> Steps:
        timing, shown = self._compiled.timing, {x: share for x, share in moment.opacities.items() if share}
        plays = timing.runs and moment.time_ms is not None

        def add_up(target: RenderTarget, active: bool) -> Steps:
            time_ms = moment.time_ms if active or self._rests(moment) else None
            uniforms = moment.textures | wave_uniforms(self._compiled, time_ms)
            for batch, opacity in shown.items():
                if not active or self._compiled.can_light_up(batch):
                    geometry.set_uniforms(batch, uniforms | {"u_active": float(active), "u_opacity": opacity})
                    yield from geometry.draw(target, [batch])

        if self._filled != (wanted := (view, shown, plays, geometry.filled)):
            self._filled = self._played = None
            geometry.aim(view)
            self._resting.clear()
            yield from add_up(self._resting, active=False)
            self._filled, self._usual_density = wanted, _LEAST_USUAL_DENSITY + geometry.overdraw(view, shown)
        if self._played != (now := (moment.time_ms, timing.wave)):
            self._played = None
            self._activity.clear()
            if plays:
                yield from add_up(self._activity, active=True)
            self._played = now

    def release(self) -> None:
        super().release()
        for target in (self._resting, self._activity, self._nothing):
            target.release()

    @property
    def _occluders(self) -> RenderTarget:
        return self._nothing

    def _rests(self, moment: Moment) -> bool:
        """Whether cable gives way to a spike. What grows keeps its colours."""
        return moment.time_ms is not None and self._compiled.timing.runs and self._compiled.animation is None

    def _shade(self, moment: Moment) -> None:
        Pass("exposure.frag", SIDE=self._quality.samples_per_side).run(
            self._cells,
            everywhere(),
            (1, 1),
            u_resting=self._resting,
            u_activity=self._activity,
            u_size=self.size,
            u_usual_density=self._usual_density,
            u_densest=_DENSEST_RESTING if self._rests(moment) else _DENSEST_STILL,
            u_hot_color=self._compiled.theme.wave,
        )

    def _emit(self, time_ms: float, moment: Moment) -> None:
        Pass("density_emit.frag").run(
            self._emission,
            everywhere(),
            (1, 1),
            u_activity=self._activity,
            u_block=self._grid.block_in_picture,
            u_usual_density=self._usual_density,
        )
