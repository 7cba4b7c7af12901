"""The difference in arrival between two activations of one axon: before and after an edit, or two models."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.conduction.activation import Activation
from arborview.conduction.assumptions import describe_model
from arborview.conduction.coverage import cells_without_boutons
from arborview.conduction.data_table import tabular
from arborview.conduction.interface import Model
from arborview.conduction.matching import Matching, match, on_old_segments
from arborview.conduction.myelin import stretch_ends
from arborview.conduction.myelin_options import STRETCH_OPTIONS
from arborview.conduction.protocol import PointName, Protocol
from arborview.conduction.sites import SITES, Table, place_columns, site_rows, site_table
from arborview.conduction.starts import chosen_rows
from arborview.errors import ArborviewError, counted, require_choice, sole_file
from arborview.morphology.arbor import Morphology, cell_of
from arborview.options import changed
from arborview.system.arguments import typed

Simulator = Callable[[Morphology, Model, Protocol], Activation]

STATUSES = ("matched", "no longer reached", "newly reached", "never reached", "new", "pruned")
_NEW, _PRUNED = 4, 5
_ROUNDING_MS = 1e-7
"""Far below what a model resolves, and above what the decimals of a written file change."""


@tabular
@typed
def compare_arrivals(before: Activation, after: Activation, at: str | None = None) -> Table:
    """Each site's arrival before and after an edit, or in two models, with the difference and a `status`.

    at: `terminals`, `boutons` or `points`. By default boutons if every cell has some in both, else terminals.
    """
    return Difference.of(before, after).table(at)


@dataclass(frozen=True, eq=False)
class Difference:
    before: Activation
    after: Activation
    matching: Matching

    @classmethod
    def of(cls, before: Activation, after: Activation) -> "Difference":
        return cls(before, after, match(before.morphology, after.morphology))

    @classmethod
    def simulated(
        cls, cells: Morphology, after: Activation, model: Model | None, simulate: Simulator
    ) -> "Difference":
        """The earlier `cells` get the later ones' spike, from the same places, and by default their model."""
        matching = match(cells, after.morphology)

        def names_before(names: Sequence[PointName], purpose: str) -> list[str]:
            rows = chosen_rows(after.morphology, names, (), purpose)
            return [_name_before(row, cells, after.morphology, matching) for row in rows]

        def stretch_before(name: str, purpose: str) -> str:
            first, *rest = names_before(stretch_ends(name, purpose), purpose)
            return "-".join([first, *(last.rpartition(":")[2] for last in rest)])

        if model is None:
            named = {key: names for key in STRETCH_OPTIONS if (names := getattr(after.model, key, ()))}
            model = changed(after.model, {key: [stretch_before(x, key) for x in named[key]] for key in named})
        start = tuple(names_before(after.protocol.start, "start"))
        protocol = replace(
            after.protocol, start=start, trace=(), trace_near_um=(), class_width_um=None, split_delays=False
        )
        try:
            return cls(simulate(cells, model, protocol), after, matching)
        except ArborviewError as error:
            raise ArborviewError(f"{error} (in the baseline)") from error

    @cached_property
    def segments(self) -> tuple[Floats, Ints]:
        """For the first spike: the difference at both ends of each point's segment, and its status or -1."""
        old, new, (points, fractions) = (
            self.before,
            self.after,
            (self.matching.points, self.matching.fractions),
        )
        cells, before_ms = new.morphology, self._at_points(self.before)
        parent, point_ms = cells.structure.tree_parent, _subtracted(new.arrival_ms, before_ms)
        start_ms = np.where(parent < 0, point_ms, point_ms[parent])
        # A delay at a node comes between the parent's time and that at the start of the segment.
        is_whole = (old.morphology.structure.tree_parent[points] == points[parent]) & (fractions == 1)
        own_ms = _subtracted(new.segment_ms[:, 0], old.segment_ms[points, 0])
        start_ms = np.where(is_whole & (parent >= 0), own_ms, start_ms)
        is_old = on_old_segments(old.morphology, cells, points) | ((parent < 0) & (points >= 0))
        status = np.where(is_old, _status(before_ms, new.arrival_ms), _NEW)
        status[~cells.structure.conducts] = -1
        ends_ms = np.column_stack([np.where(np.isnan(start_ms), point_ms, start_ms), point_ms])
        return np.where(status[:, None] == 0, ends_ms, np.nan), status

    def sites(self, at: str | None) -> str:
        lacking = [x.morphology for x in (self.before, self.after) if cells_without_boutons(x.morphology)]
        require_choice("the table's sites", at := at or ("terminals" if lacking else "boutons"), SITES)
        for cells in (x for x in lacking if at == "boutons" and len(x.boutons) == 0):
            cause = "there are no boutons to compare; SWC holds none, so save as ASC, or compare terminals"
            raise ArborviewError(cause, sole_file(cells.files))
        return at

    def table(self, at: str | None = None) -> Table:
        """The later cells' sites, then the pruned ones. A train repeats them for each spike."""
        if (spikes := len(self.after.spikes)) != len(self.before.spikes):
            counts = f"{len(self.before.spikes):,} and {spikes:,}"
            raise ArborviewError(f"to be compared, activations need as many spikes, not {counts}")
        at, old, new = self.sites(at), self.before.morphology, self.after.morphology
        if at == "boutons":
            kept, partner = np.arange(len(new.boutons)), self.matching.boutons
            gone = np.setdiff1d(np.arange(len(old.boutons)), partner)
            places = [site_table(cells, at) for cells in (new, old)]
            old_ids = np.append(places[1]["point_id"], -1)[partner]
        else:
            same = np.where(self.matching.fractions == 1, self.matching.points, -1)
            # A terminal from which a link now leaves is still a site.
            kept = np.union1d(site_rows(new, at), np.flatnonzero(np.isin(same, site_rows(old, at))))
            partner, gone = self.matching.points[kept], np.setdiff1d(site_rows(old, at), same)
            places = [place_columns(x, np.arange(len(x)), x.xyz_um) for x in (new, old)]
            old_ids = np.append(old.point_id, -1)[same[kept]]
        sites = {
            name: np.concatenate([places[0][name][kept], places[1][name][gone]])
            for name in ("cell", "point_id", "x_um", "y_um", "z_um")
        }
        sites["before_point_id"] = np.append(old_ids, sites["point_id"][len(kept) :])
        sites["point_id"][len(kept) :] = -1
        if len(old.cell_names) == 1:
            sites["cell"][:] = new.cell_names[0]
        tables = []
        for number, (first, second) in enumerate(zip(self.before.spikes, self.after.spikes, strict=True), 1):
            if at == "boutons":
                old_ms, new_ms = first.bouton_arrival_ms, second.bouton_arrival_ms
                before_ms = np.append(old_ms, np.nan)[partner]
            else:
                old_ms, new_ms, before_ms = first.arrival_ms, second.arrival_ms, self._at_points(first)[kept]
            status = np.where(partner < 0, _NEW, _status(before_ms, new_ms[kept]))
            before_ms = np.append(before_ms, old_ms[gone])
            after_ms = np.append(new_ms[kept], np.full(len(gone), np.nan))
            tables.append(
                sites
                | ({"spike": np.full(len(after_ms), number)} if spikes > 1 else {})
                | {
                    "before_ms": before_ms,
                    "after_ms": after_ms,
                    "difference_ms": _subtracted(after_ms, before_ms),
                    "status": np.array(STATUSES, object)[np.append(status, np.full(len(gone), _PRUNED))],
                }
            )
        table = {name: np.concatenate([own[name] for own in tables]) for name in tables[0]}
        for name, run in (("before", self.before), ("after", self.after)):
            if run.protocol.estimate_diameters:
                table[f"{name}_diameters"] = np.full(len(table["cell"]), "estimated", object)
        return table

    def summary(self, at: str | None = None) -> str:
        table, sites, spikes = self.table(at), self.sites(at), len(self.after.spikes)
        counts = [(status, int((table["status"] == status).sum())) for status in STATUSES]
        listed = ", ".join(f"{count:,} {status}" for status, count in counts if count or status == "matched")
        train = f" in each of {spikes:,} spikes, counted together" * (spikes > 1)
        lines = [f"{counted(len(table['cell']) // spikes, sites[:-1])}{train}: {listed}"]
        if len(ms := table["difference_ms"][table["status"] == "matched"]):
            lines.append(
                f"After minus before, where matched: {(ms > 0).sum():,} later, {(ms < 0).sum():,} earlier, "
                f"{(ms == 0).sum():,} unchanged; from {ms.min():.4g} to {ms.max():.4g} ms "
                f"(mean {ms.mean():.4g}, median {np.median(ms):.4g})"
            )
        if (
            at is None
            and sites == "terminals"
            and any(len(x.morphology.boutons) for x in (self.before, self.after))
        ):
            lines.append("Terminals are compared, since not every cell has boutons both before and after")
        if self.matching.moved:
            lines.append("The cells were matched after moving, turning or stretching the baseline as a whole")
        for word, run in (("Before", self.before), ("After", self.after)):
            cells = run.morphology
            whose = sole_file(cells.files) or counted(len(cells.cell_names), "cell")
            lines.append(f"{word}: {whose}. {describe_model(run)}")
        return "\n".join(lines)

    def _at_points(self, spike: Activation) -> Floats:
        """An earlier spike's times at the later cells' points."""
        points, fractions = self.matching.points, self.matching.fractions
        start_ms, end_ms = spike.segment_ms[points].T
        times_ms = np.where(
            fractions < 1, start_ms + fractions * (end_ms - start_ms), spike.arrival_ms[points]
        )
        return np.where(points < 0, np.nan, times_ms)


def _subtracted(after_ms: Floats, before_ms: Floats) -> Floats:
    difference_ms = after_ms - before_ms
    return np.where(np.abs(difference_ms) < _ROUNDING_MS, 0.0, difference_ms)


def _status(before_ms: Floats, after_ms: Floats) -> Ints:
    return np.isnan(after_ms) + 2 * np.isnan(before_ms)


def _name_before(row: int, before: Morphology, after: Morphology, matching: Matching) -> str:
    """A file that is written may number its points anew."""
    if matching.points[row] < 0 or matching.fractions[row] < 1:
        cause = f"the simulation names point {after.point_id[row]}, which the baseline does not have"
        raise ArborviewError(cause, sole_file(after.files))
    old = matching.points[[row]]
    cell = f"{before.cell_names[cell_of(before, old)[0]]}:" * (len(before.cell_names) > 1)
    return f"{cell}{before.point_id[old[0]]}"
