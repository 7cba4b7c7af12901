"""Which layers of a command line's scene get a spike, and with what settings."""

from dataclasses import dataclass, replace

from arborview.cli import overrides
from arborview.cli.options.groups import Given
from arborview.cli.options.picture import Picture
from arborview.cli.options.simulation import Simulation
from arborview.errors import ArborviewError
from arborview.morphology.arbor import Morphology
from arborview.morphology.positions import Positions
from arborview.scene.file.schema import LayerEntry, SceneEntry
from arborview.scene.layer import has_axon

_TIMED_MODES = ("arrival", "voltage")


@dataclass(frozen=True)
class Candidate:
    entry: LayerEntry
    cells: Morphology | Positions
    is_tracing: bool
    """Named on the command line, and no forest."""

    @property
    def has_axon(self) -> bool:
        return isinstance(self.cells, Morphology) and has_axon(self.cells)


def with_spikes(
    scene: SceneEntry,
    candidates: list[Candidate],
    picture: Picture,
    simulation: Simulation,
    given: Given,
    plays: bool,
) -> tuple[LayerEntry, ...]:
    """Axons fire unless nothing would show it. With no axon anywhere, a spike runs through every tree."""
    arbors = [own for own in candidates if isinstance(own.cells, Morphology)]
    firing = [own for own in arbors if own.has_axon] or arbors
    plots = {panel.plot for panel in scene.panels}
    asked = (
        not simulation.is_default or picture.color_by in _TIMED_MODES or bool(plots & {"traces", "histogram"})
    )
    if asked and not arbors:
        raise ArborviewError("a spike needs arbors to run through, and there are only positions")
    # Distances come from the activation's morphology when only the picture is corrected.
    asked |= simulation.correct == "picture" and (simulation.shrinkage, simulation.z_compression) != (1, 1)
    colors_alone = bool(picture.color_by or picture.color) and len(arbors) == len(candidates)
    would_show = plays or not colors_alone or "dendrogram" in plots or picture.contact_distance is not None
    moves_anyway = bool(scene.movie.orbit_deg or scene.keyframes)
    # A scene in which nothing fires gets a spike if one is asked for, or if nothing else would move.
    still = all(own.entry.spike is False for own in firing)
    revives = still and (asked or (plays and not moves_anyway))

    def settled(own: Candidate) -> LayerEntry:
        layer = own.entry
        if picture.values is not None and own is firing[0]:
            table = str(picture.values)
            layer = replace(
                layer, color_by=None, color=None, values=table, values_column=picture.values_column
            )
        elif picture.values_column is not None and layer.values is not None:
            layer = replace(layer, values_column=picture.values_column, values_title=None)
        if (picture.color_by or picture.color) and layer.color_by in _TIMED_MODES:
            layer = replace(layer, color_by=None)
        by_default = would_show if own.has_axon else plays and (own.is_tracing or not moves_anyway)
        unsaid = (layer.spike is None or (layer.spike is False and revives)) and any(
            own is other for other in firing
        )
        wanted = unsaid and (asked or (by_default and layer.values is None))
        if not (wanted or layer.spike not in (None, False) or layer.color_by in _TIMED_MODES):
            return replace(layer, spike=False)
        cable = "voltage" in (picture.color_by, layer.color_by) or "traces" in plots
        spike = {"model": "hh" if cable else "maxsim"} | (
            layer.spike if isinstance(layer.spike, dict) else {}
        )
        return replace(layer, spike=overrides.spike_changes(spike, simulation, given))

    if picture.values is not None and not arbors:
        raise ArborviewError("--values goes with arbors; colour positions by one of their own columns")
    return tuple(own.entry if isinstance(own.cells, Positions) else settled(own) for own in candidates)
