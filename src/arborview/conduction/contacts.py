"""Which somata lie near the boutons and terminals that a spike reaches, and when."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats, Ints
from arborview.conduction.activation import Activation, with_diameters_labelled
from arborview.conduction.data_table import DataTable
from arborview.errors import NO_EFFECT, ArborviewError, Notice, require_choice, require_positive
from arborview.formats.tables.writer import write_table
from arborview.morphology.arbor import cell_of, input_files
from arborview.morphology.positions import Positions
from arborview.system import PathLike
from arborview.system.arguments import of_type, typed

_MOST_CONTACTS = 50_000_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Contacts:
    """Proximity, which is no evidence of a synapse. Get one from `contacts`."""

    first_ms: Floats
    """For each soma, when a spike first arrives near it; NaN if none does."""
    notices: tuple[Notice, ...]
    _columns: dict[str, NDArray[Any]] = field(repr=False)
    _files: tuple[str, ...] = field(repr=False)

    def __len__(self) -> int:
        return len(self._columns["soma"])

    def __repr__(self) -> str:
        return f"<Contacts: {len(self):,} on {np.isfinite(self.first_ms).sum():,} somata>"

    def table(self) -> DataTable:
        """Columns by name, with a row for each spike at each site near each soma, earliest first."""
        return DataTable(self._columns)

    def save_table(self, path: PathLike) -> None:
        """Write `table()` as .csv or .tsv."""
        write_table(Path(of_type("path", path, PathLike)), self._columns, self._files)


@typed
def contacts(
    activation: Activation, somata: Positions, *, within_um: float, measured_to: str = "centre"
) -> Contacts:
    """The boutons and terminals that a spike reaches, each paired with every soma at most `within_um` away.

    The distance is `measured_to` the soma's `centre` or its `surface`, inside which it is 0.
    """
    require_positive("the contact distance", within_um)
    require_choice("what the distance is measured to", measured_to, ("centre", "surface"))
    cells = activation.morphology
    terminals = cells.structure.axon_terminals
    point = np.concatenate([cells.boutons.point, terminals])
    xyz_um = np.concatenate([cells.boutons.xyz_um, cells.xyz_um[terminals]])
    site, spike, arrival_ms = _arrivals(activation, terminals)
    radius_um = somata.diameter_um / 2 * (measured_to == "surface")
    event, soma, distance_um = _pairs_within(xyz_um[site], somata.xyz_um, radius_um, within_um)
    order = np.lexsort((event, soma, arrival_ms[event]))
    event, soma, distance_um = event[order], soma[order], distance_um[order]
    site = site[event]
    first_ms = np.full(len(somata), np.nan)
    np.fmin.at(first_ms, soma, arrival_ms[event])
    columns = {
        "soma": soma + 1,
        **{f"soma_{axis}_um": somata.xyz_um[soma, place] for place, axis in enumerate("xyz")},
        "cell": np.array(cells.cell_names, object)[cell_of(cells, point[site])],
        "site": np.array(["bouton", "terminal"], object)[(site >= len(cells.boutons)).astype(int)],
        "point_id": cells.point_id[point[site]],
        **{f"{axis}_um": xyz_um[site, place] for place, axis in enumerate("xyz")},
        "distance_um": distance_um,
        "spike": spike[event],
        "arrival_ms": arrival_ms[event],
    }
    for name, values in somata.columns.items():
        columns.setdefault(f"soma_{name}", values[soma])
    notices = [] if len(soma) else [_why_none(xyz_um, somata, within_um)]
    if measured_to == "surface" and not radius_um.any():
        notices.append(Notice(NO_EFFECT, "the somata have no size, so distances are to their centres"))
    return Contacts(
        first_ms=first_ms,
        notices=tuple(notices),
        _columns=with_diameters_labelled(columns, activation),
        _files=(*input_files(cells), *somata.files),
    )


def _arrivals(activation: Activation, terminals: Ints) -> tuple[Ints, Ints, Floats]:
    """For each spike at a site: the site (boutons first, then terminals), its number and its time."""
    arrival_ms = np.array(
        [np.append(one.bouton_arrival_ms, one.arrival_ms[terminals]) for one in activation.spikes]
    )
    spike, site = np.nonzero(np.isfinite(arrival_ms))
    return site, spike + 1, arrival_ms[spike, site]


def _pairs_within(
    sites_um: Floats, centres_um: Floats, radius_um: Floats, within_um: float
) -> tuple[Ints, Ints, Floats]:
    from scipy.spatial import KDTree

    sites, centres = (KDTree(xyz, balanced_tree=False, compact_nodes=False) for xyz in (sites_um, centres_um))
    reach_um = within_um + radius_um.max(initial=0)
    if sites.n * centres.n > _MOST_CONTACTS and sites.count_neighbors(centres, reach_um) > _MOST_CONTACTS:
        raise ArborviewError(f"over {_MOST_CONTACTS:,} contacts lie within {within_um:g} µm; ask for less")
    pairs = sites.sparse_distance_matrix(centres, reach_um, output_type="ndarray")
    distance_um = np.maximum(pairs["v"] - radius_um[pairs["j"]], 0)
    near = distance_um <= within_um
    return pairs["i"][near], pairs["j"][near], distance_um[near]


def _why_none(sites_um: Floats, somata: Positions, within_um: float) -> Notice:
    message = f"no soma is within {within_um:g} µm of a bouton or terminal that the spike reaches"
    if len(sites_um) and len(somata):
        (low, high), (soma_low, soma_high) = (
            (p.min(axis=0), p.max(axis=0)) for p in (sites_um, somata.xyz_um)
        )
        gap_um = np.linalg.norm(np.maximum(np.maximum(low - soma_high, soma_low - high), 0))
        if gap_um > within_um:
            message += (
                f"; the somata lie at least {gap_um:,.0f} µm from them, so check that both share a frame"
            )
    return Notice("no-contacts", message)
