"""Arbor and Somata: the nodes for a user's own scene graph."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from vispy.color import Colormap
from vispy.scene import Node, Widget
from vispy.scene.visuals import VisualNode
from vispy.visuals.filters.clipping_planes import PlanesClipper

from arborview.compile.animation.timeline import default_times_ms, train_times_ms
from arborview.compile.color.color_scale import ColorScale
from arborview.compile.idle_styles import idle_styles
from arborview.conduction.activation import Activation
from arborview.errors import NO_EFFECT, ArborviewError, Notice, require_finite
from arborview.morphology.arbor import Morphology
from arborview.morphology.positions import Positions
from arborview.scene.colors import as_color_name
from arborview.scene.idle_options import unmet_needs
from arborview.scene.spec import SceneSpec
from arborview.system.arguments import of_type
from arborview.visuals.forward import ForwardVisual
from arborview.visuals.node_spec import arbor_spec, merged, somata_spec, with_alpha_as_opacity
from arborview.visuals.uploaded_layer import UploadedLayer


class _LayerNode(VisualNode, ForwardVisual):  # type: ignore[misc]
    def __init__(
        self, given: Mapping[str, Any], time_ms: float | None, parent: Any, name: str | None
    ) -> None:
        of_type("parent", parent, Node | None)
        self.name = of_type("name", name, str | None)
        ForwardVisual.__init__(self)
        VisualNode.__init__(self, name=name)
        self._given: dict[str, Any] = {}
        self._uploaded: UploadedLayer | None = None
        self.time_ms = time_ms
        self._change(given, parent)
        self.parent = parent  # Last, so that a mistake leaves nothing in the scene.
        self.freeze()

    @property
    def time_ms(self) -> float | None:
        """The moment that is shown. None shows the still colouring."""
        return self._time_ms

    @time_ms.setter
    def time_ms(self, time_ms: float | None) -> None:
        if of_type("time_ms", time_ms, float | None) is not None:
            require_finite("time_ms", time_ms := float(time_ms or 0))
        self._time_ms = time_ms
        self.update()

    @property
    def time_range_ms(self) -> tuple[float, float] | None:
        """The first and the last time of a movie of this. None if nothing plays."""
        timing, ends = self._layer.compiled(timed=True).timing, np.array([0.0, 1.0])
        if timing.span is None:
            return None
        if len(timing.busy_ms):
            first_ms, last_ms = train_times_ms(timing.busy_ms, ends)[0]
        else:
            first_ms, last_ms = default_times_ms(timing.span, timing.wave, ends)[0]
        return float(first_ms), float(last_ms)

    @property
    def color_range(self) -> tuple[float, float] | None:
        """The values at the ends of `cmap`. None where they follow the camera, or there is no `cmap`."""
        scale = self._scale()
        return None if scale is None or (scale.mode == "depth" and not scale.fixed) else scale.limits

    @property
    def cmap(self) -> Any:
        """A VisPy `Colormap`, for a colour bar. None for one colour, or for categories."""
        return None if (scale := self._scale()) is None else Colormap(scale.colors)

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Warnings about a spike that was simulated here, and about options that have no effect."""
        compiled, spec = self._layer.compiled(self.time_ms is not None), self._layer.spec
        layer = compiled.layers[-1]
        idle = [
            *idle_styles(compiled, [layer], lambda x: compiled.thickness(x, 1, 1), 0, self._layer.reach_um)
        ]
        if not compiled.timing.shows_wave:
            unused = (name for name in ("wave_style", "window_ms") if self._given.get(name) is not None)
            idle += [f"without a wave there is no use for {name}" for name in unused]
        run = layer.activation if self._given["activation"] is None else None
        return (*(run.notices if run else ()), *unmet_needs(spec), *(Notice(NO_EFFECT, x) for x in idle))

    def draw(self) -> None:
        if self.visible and (self.interactive or not self.picking):
            self._layer.set_background(_background_of(self))
            self._draw_layer(self._layer, self.time_ms, self.opacity, self.picking)

    def attach(self, filt: Any, view: Any = None) -> None:
        if isinstance(filt, PlanesClipper):  # It would clip the triangles, which are flat on the screen.
            raise ArborviewError(f"{type(self).__name__} cannot be cut by a PlanesClipper")
        super().attach(filt, view)

    @property
    def _layer(self) -> UploadedLayer:
        assert self._uploaded is not None
        return self._uploaded

    def _spec_for(self, given: Mapping[str, Any]) -> SceneSpec:
        raise NotImplementedError

    def _change(self, changes: Mapping[str, Any], parent: Any) -> None:
        changes = with_alpha_as_opacity(changes)
        given = merged(self._given, changes)
        spec = replace(self._spec_for(given), background=_background_of(parent))
        old, self._uploaded, self._given = self._uploaded, UploadedLayer(spec), given
        if old is not None:
            old.release()
        if "opacity" in changes:
            self.opacity = spec.layers[-1].opacity
        self._bounds_changed()
        self.events.bounds_change()
        self.update()

    def _scale(self) -> ColorScale | None:
        self._layer.set_background(_background_of(self))
        compiled = self._layer.compiled(self.time_ms is not None)
        batches = (compiled.batches[index] for index in self._layer.textures)
        scales = (compiled.materials[x].scale for x in batches if not x.layer.is_categorical)
        return next((scale for scale in scales if scale.mode is not None), None)

    def _compute_bounds(self, axis: int, view: Any) -> tuple[float, float]:
        low_um, high_um = self._layer.bounds_um[:, axis]
        return float(low_um), float(high_um)

    def _update_opacity(self) -> None:
        """The shader takes it in place of VisPy's filter, to share it out among overlapping edges."""
        self.update()


class Arbor(_LayerNode):
    """Traced cells as a VisPy node, in µm, on which a spike plays as `time_ms` is set.

    morphology: what `load` or a generator gives.
    activation: the spike to play. Without one, an axon gets the usual spike, unless `spike=False`.
    options: the style keywords of `Scene.add` but `faults`; its `spike`; its `values` and `values_times_ms`
        as arrays; and the `wave_style` and `window_ms` of `Scene`.
    """

    def __init__(
        self,
        morphology: Morphology,
        *,
        activation: Activation | None = None,
        color_by: str | None = None,
        time_ms: float | None = None,
        parent: Any = None,
        name: str | None = None,
        **options: Any,
    ) -> None:
        given = {"morphology": morphology, "activation": activation, "color_by": color_by, **options}
        super().__init__(given, time_ms, parent, name)

    def set_data(self, morphology: Morphology | None = None, **options: Any) -> None:
        """Change the cells, the `activation`, `color_by` or other options. What is left out stays."""
        self._change(options if morphology is None else {"morphology": morphology, **options}, self.parent)

    def _spec_for(self, given: Mapping[str, Any]) -> SceneSpec:
        return arbor_spec(given, self._uploaded.spec if self._uploaded else None)


class Somata(_LayerNode):
    """Cell bodies as a VisPy node, in µm.

    positions: a `Positions`, or an array of the shape (n, 3).
    activation: a spike that lights up the somata within `contact_um` of its boutons and terminals.
    options: the style keywords of `Scene.add` but `faults`; `values`, a number for each soma to colour it by;
        and the `wave_style` and `window_ms` of `Scene`.
    """

    def __init__(
        self,
        positions: Positions | ArrayLike,
        *,
        activation: Activation | None = None,
        color_by: str | None = None,
        time_ms: float | None = None,
        parent: Any = None,
        name: str | None = None,
        **options: Any,
    ) -> None:
        given = {"positions": positions, "activation": activation, "color_by": color_by, **options}
        super().__init__(given, time_ms, parent, name)

    def set_data(self, positions: Positions | ArrayLike | None = None, **options: Any) -> None:
        """Change the positions, the `activation`, `color_by` or other options. What is left out stays."""
        self._change(options if positions is None else {"positions": positions, **options}, self.parent)

    def _spec_for(self, given: Mapping[str, Any]) -> SceneSpec:
        return somata_spec(given)


def _background_of(node: Any) -> str | None:
    """The colour of the nearest filled widget around it, or else of its canvas."""
    if node is None or node.canvas is None:
        return None
    fills = (x.bgcolor for x in node.parent_chain() if isinstance(x, Widget))
    color = next((fill for fill in fills if np.ravel(fill.rgba)[3] > 0.5), node.canvas.bgcolor)
    return as_color_name(np.ravel(color.rgba)[:3].tolist())
