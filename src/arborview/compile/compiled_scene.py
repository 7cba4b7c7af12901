"""CompiledScene: a scene's layers worked out into what is drawn, whatever the camera and the size."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from arborview.arrays import Floats
from arborview.compile.animation.morph import Morph
from arborview.compile.animation.playback import Playback, needs_playback, shows_changing_values
from arborview.compile.animation.timing import Timing
from arborview.compile.color.color_scale import ColorScale, plain_scale
from arborview.compile.color.scales import color_layers
from arborview.compile.geometry import crowds
from arborview.compile.geometry.batches import DrawBatch, batches_of
from arborview.compile.geometry.bounds import bounding_spheres_um
from arborview.compile.geometry.capsules import TIME
from arborview.compile.geometry.contours import chosen_contours
from arborview.compile.geometry.guides import bounds_um, guide_shapes, layer_box_um, slab_pane
from arborview.compile.geometry.lod import ANY_SCALE, Lod
from arborview.compile.geometry.marks import marks_of
from arborview.compile.geometry.shapes import Shape
from arborview.compile.geometry.slab import band_of
from arborview.compile.geometry.widths import Widths
from arborview.compile.placing import placed_layers
from arborview.compile.quantities import Values, arrival_times, distances
from arborview.compile.shading import RAMP_LENGTH
from arborview.errors import ArborviewError, sole_file
from arborview.morphology.positions import Positions
from arborview.scene.colors import Rgb
from arborview.scene.defaults import background_of, fog_of, is_crowd
from arborview.scene.layer import Layer
from arborview.scene.spec import SceneSpec
from arborview.scene.theme import theme_for
from arborview.system.memory import require_memory

# For colours, levels of detail, and the capsules in a software driver.
_BYTES_A_POINT = 130
# A site that plays is told from a time by its size and sign; see playback.glsl.
_SITE_UNIT = -(2.0**40)


@dataclass(frozen=True, eq=False)
class Material:
    """How a batch is coloured. `row` is its row of the palette."""

    values: Values
    scale: ColorScale
    neutral: Rgb
    row: int


class CompiledScene:
    """`timed` pictures show a moment; others show what the spike leaves. `animation` replaces the spike."""

    def __init__(self, spec: SceneSpec, timed: bool, animation: str | None = None) -> None:
        spec.check_references()
        points = sum(len(layer.morphology) for layer in spec.layers)
        require_memory(_BYTES_A_POINT * points, f"drawing {points:,} points", "draw fewer cells")
        self.timed, self.animation, self.look = timed, animation, spec.look
        self.background = background_of(spec)
        self.theme = theme_for(self.background, self.look)
        self.wave_style = "trail" if animation else spec.wave_style
        self.files, self.side_by_side = spec.input_files, spec.align == "side-by-side"
        spec = replace(spec, layers=tuple(placed_layers(spec)))
        self.layers = [_with_contacts(layer, spec) for layer in spec.layers]
        self.morphs: dict[str, Morph] = {}
        if animation == "steps":
            self.morphs = {layer.name: Morph(layer) for layer in self.layers if layer.block is not None}
            if not self.morphs:
                raise ArborviewError("only a generated block has steps to show; try: arborview columns movie")
            self.layers = [self.morphs[x.name].layer if x.name in self.morphs else x for x in self.layers]
        self.timing = Timing(self.layers, timed, animation, spec.window_ms)
        self.meshes = list(spec.meshes)
        boxes = [np.array(layer_box_um(layer)) for layer in self.layers if len(layer.morphology)]
        others = [line_um for x in self.layers for own in chosen_contours(x) for line_um in own.polylines_um]
        others += [mesh.vertices_um for mesh in self.meshes]
        places_um = np.vstack([np.empty((0, 3)), *(boxes or others)])
        if len(places_um) == 0:
            raise self.nothing_to_draw()
        self._box_um = bounds_um(places_um)
        self.origin_um: Floats = np.mean(self._box_um, axis=0)
        self.batches = self._batches(spec)
        self.materials = self._materials()
        traced = {name for x in spec.panels if x.plot == "traces" for name in x.layers or spec.names}
        self.marks = [marks for x in self.layers for marks in marks_of(x, self.theme, x.name in traced)]
        self.fog = fog_of(replace(spec, layers=tuple(self.layers)))
        self.line_width_pt = spec.line_width_pt
        self.thickness = Widths(self.batches, self.look, spec.line_width_pt).of
        self._sites: tuple[tuple[float, float], Floats] | None = None
        self._known_spheres: dict[tuple[str, bool], Floats] = {}

    def nothing_to_draw(self) -> ArborviewError:
        cause = "there is nothing to draw: every part is absent, hidden or outside the slab"
        return ArborviewError(cause, sole_file(self.files))

    def bounding_spheres_um(self, names: Sequence[str]) -> tuple[Floats, Floats]:
        """Spheres for the camera to fit, and points that it must not clip. Contours alone are fitted."""
        meshes = [mesh for mesh in self.meshes if mesh.name in (*names, "")]
        fitted = [self._spheres(name, False) for name in names]
        context = [self._spheres(name, True) for name in names]
        for mesh in meshes:
            sample_um = mesh.vertices_um[:: len(mesh.vertices_um) // 20_000 + 1]
            (fitted if mesh.fit else context).append(np.pad(sample_um, ((0, 0), (0, 1))))
        spheres_um, context_um = (np.vstack([np.empty((0, 4)), *group]) for group in (fitted, context))
        if len(spheres_um) + len(context_um) == 0:
            raise self.nothing_to_draw()
        return spheres_um if len(spheres_um) else context_um, context_um[:, :3]

    def bulk_um(self, names: Sequence[str]) -> Floats:
        """For a crowd, a sample of the points in view. Otherwise empty."""
        layers = [layer for layer in self.layers if layer.name in names]
        places_um = crowds.sample_um(layers if is_crowd(layers) else [])
        hidden = self.band is not None and all(len(batch.bands) == 1 for batch in self.batches)
        return places_um[self.band.holds(places_um)] if self.band is not None and hidden else places_um

    def spheres_of(self, batches: Iterable[DrawBatch]) -> Floats:
        """The bounding spheres of their layers' cells."""
        names = dict.fromkeys(batch.layer.name for batch in batches)
        return np.vstack([np.empty((0, 4)), *(self._spheres(name, False) for name in names)])

    def can_light_up(self, batch: DrawBatch) -> bool:
        layer = batch.layer
        has_times = (
            layer.activation is not None or layer.spike_trains is not None or layer.soma_ms is not None
        )
        return has_times or self.animation == "growth" or layer.name in self.playbacks

    def _spheres(self, name: str, contours: bool) -> Floats:
        if (name, contours) not in self._known_spheres:
            own = [d for d in self.batches if (d.layer.name, d.shape.part == "contours") == (name, contours)]
            self._known_spheres[name, contours] = bounding_spheres_um(own, *self._box_um)
        return self._known_spheres[name, contours]

    def _batches(self, spec: SceneSpec) -> list[DrawBatch]:
        self.band = None if spec.slab is None else band_of(spec.slab, self.origin_um)
        muted = spec.slab is not None and spec.slab.outside == "muted"
        batches = []
        for layer in self.layers:
            batches += batches_of(layer, self.theme, self.band, muted, self.look.refined)
            bands = () if self.band is None or muted else (self.band,)
            batches += [DrawBatch(layer=layer, shape=shape, bands=bands) for shape in guide_shapes(layer)]
        if self.band is not None and muted and self.layers:
            edges, panes = slab_pane(self.band, *self._box_um)
            batches.append(DrawBatch(layer=self.layers[0], shape=edges))
            self.meshes += panes
        return [batch for batch in batches if len(batch.shape)]

    def _materials(self) -> dict[DrawBatch, Material]:
        theme = self.theme
        shapes = [[d.shape for d in self.batches if d.layer is x and d.color is None] for x in self.layers]
        colorings = color_layers(self.layers, shapes, theme, over_time=self.timed and not self.animation)
        neutrals = {"dendrites": theme.dendrite, "somata": theme.soma, "contours": theme.contour}
        neutrals |= {"guides": theme.guide, "columns": theme.contour, "sleeves": theme.myelin}
        materials = {}
        for row, batch in enumerate(self.batches):
            coloring = colorings[self.layers.index(batch.layer)]
            scale, neutral = coloring.scale, neutrals.get(batch.shape.part, theme.unreached)
            if (
                scale.mode == "values"
                and scale.gaps is not None
                and batch.shape.part not in ("contours", "guides")
            ):
                neutral = theme.unreached
            if batch.color is not None:
                scale, neutral = plain_scale(batch.color), batch.color
            materials[batch] = Material(coloring.values, scale, neutral, row)
        return materials

    @property
    def palette(self) -> Floats:
        """For each batch a row: the colour for no value, then its colour map."""
        rows = [np.vstack([material.neutral, material.scale.colors]) for material in self.materials.values()]
        # What glows is told by its place in the row, so values that fall play from a row turned round.
        rows += [np.vstack([x.neutral, x.scale.colors[::-1]]) for x in self._falling]
        return np.array(rows or [np.zeros((RAMP_LENGTH + 1, 3))])

    @property
    def _falling(self) -> list[Material]:
        return [material for material in self.materials.values() if material.scale.falls]

    @cached_property
    def playbacks(self) -> dict[str, Playback]:
        playbacks: dict[str, Playback] = {}
        for batch, material in self.materials.items():
            layer = batch.layer
            shows = batch.color is None or not shows_changing_values(layer)
            wanted = self.timed and not self.animation and shows and needs_playback(layer)
            if wanted and layer.name not in playbacks:
                first_site = sum(playback.count for playback in playbacks.values())
                row, limits = material.row, material.scale.limits
                if material.scale.falls:
                    row, limits = len(self.materials) + self._falling.index(material), limits[::-1]
                playbacks[layer.name] = Playback(layer, first_site, limits, row * (RAMP_LENGTH + 1))
        return playbacks

    def playback_of(self, batch: DrawBatch) -> Playback | None:
        """A batch in a colour of its own shows spikes, but no values."""
        plain = batch.color is not None and shows_changing_values(batch.layer)
        return None if plain else self.playbacks.get(batch.layer.name)

    def has_sites_by_segment(self, batch: DrawBatch) -> bool:
        """Then its segments cannot be merged. The sites of spike trains run on as delays do."""
        layer = batch.layer
        return self.playback_of(batch) is not None and (
            layer.spike_trains is None or shows_changing_values(layer)
        )

    def chunks(
        self, batch: DrawBatch, shape: Shape, until_um: float | None = None, lod: Lod = ANY_SCALE
    ) -> Iterator[Floats]:
        """The capsules of the batch's shape, or of one that stands in for it, as the shaders read them."""
        playback = self.playback_of(batch)
        for capsules in replace(batch, shape=shape).chunks(
            self.origin_um, self.channels(batch), until_um, lod
        ):
            if playback is not None:
                capsules[:, :, TIME] = _SITE_UNIT * (capsules[:, :, TIME] + 1)
            yield capsules

    def channels(self, batch: DrawBatch) -> tuple[Values, Values]:
        """The batch's values, and its times or its sites that play."""
        values, playback = self.materials[batch].values, self.playback_of(batch)
        times = self.times_of(batch.layer) if playback is None else playback.sites
        if batch.refinement is not None and batch.shape.part == "somata":
            return batch.refinement.soma_channels(values, times)
        return values, times

    def sites_at(self, time_ms: float) -> Floats:
        """The state of every site that plays; see `playback`."""
        moment = (time_ms, self.timing.wave.window_ms)
        if self._sites is None or self._sites[0] != moment:
            self._sites = moment, np.vstack([playback.at(*moment) for playback in self.playbacks.values()])
        return self._sites[1]

    def times_of(self, layer: Layer) -> Values:
        """What the wave runs on: arrival times or, for growth, distances."""
        return distances(layer) if self.animation == "growth" else arrival_times(layer)

    @property
    def has_bloom(self) -> bool:
        return self.timing.runs and self.wave_style == "trail" and self.animation is None


def _with_contacts(layer: Layer, spec: SceneSpec) -> Layer:
    within_um, somata = layer.style.contact_um, layer.morphology.somata
    runs = [x.activation for x in spec.layers if x.activation is not None and x.spike_trains is None]
    if within_um is not None and not runs and any(x.spike_trains is not None for x in spec.layers):
        raise ArborviewError(
            "somata do not light up by contact with spike times; give them times of their own"
        )
    if within_um is None or not runs or len(somata) == 0:
        if layer.positions is not None and layer.mode == "arrival":
            raise ArborviewError("somata light up only with a contact distance, and a spike in the scene")
        return layer
    from arborview.conduction.contacts import contacts

    places = Positions(xyz_um=somata.xyz_um, diameter_um=somata.diameter_um)
    soma_ms = np.full((max(len(run.spikes) for run in runs), len(somata)), np.nan)
    for run in runs:
        for row_ms, spike in zip(soma_ms, run.spikes, strict=False):
            np.fmin(row_ms, contacts(spike, places, within_um=within_um).first_ms, out=row_ms)
    return replace(layer, soma_ms=soma_ms)
