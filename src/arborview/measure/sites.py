"""When the spike reaches boutons or terminals: one by one, by cluster, and as histograms."""

from collections.abc import Sequence

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.conduction.activation import Activation
from arborview.conduction.data_table import tabular
from arborview.conduction.sites import default_sites, site_rows
from arborview.errors import ArborviewError, require_choice, require_positive
from arborview.measure.clustering import Clustering, cluster_numbers
from arborview.measure.tables import Groups, Table, ratio, select, tree_numbers, xyz_columns, xyz_of
from arborview.morphology.walks import root_of
from arborview.system.arguments import of_type, typed

Box = Sequence[Sequence[float]]

FOUBERTS_BIN_MS = 0.01
_MOST_BINS = 10_000_000


@tabular
@typed
def boutons(
    activation: Activation,
    *,
    at: str | None = None,
    box_um: Box | None = None,
    clustering: Clustering | None = None,
) -> Table:
    """The activation's table, with each bouton's `tree` and `cluster` (0 for none).

    at: boutons or terminals. The default is boutons if there are any, which leaves out cells with none.
    box_um: two opposite corners; only what lies inside, or on its faces, is listed and clustered.
    """
    return _clustered(activation, at, box_um, clustering)[0]


@tabular
@typed
def clusters(
    activation: Activation,
    *,
    at: str | None = None,
    box_um: Box | None = None,
    clustering: Clustering | None = None,
) -> Table:
    """For each cluster: its size, centre, extent and arrival times. The arguments are those of `boutons`."""
    sites, axon = _clustered(activation, at, box_um, clustering)
    sites, labels, groups = _by_cluster(sites, axon)
    xyz_um = xyz_of(sites).T
    return {
        **labels,
        "count": groups.count(),
        **xyz_columns(np.column_stack([groups.mean(values) for values in xyz_um])),
        **xyz_columns(
            np.column_stack([groups.greatest(values) - groups.least(values) for values in xyz_um]), "extent_"
        ),
        "mean_distance_um": groups.mean(sites["distance_um"]),
        **arrival_statistics(groups, sites["arrival_ms"]),
    }


@tabular
@typed
def profiles(
    activation: Activation,
    *,
    bin_ms: float = FOUBERTS_BIN_MS,
    by_cluster: bool = False,
    at: str | None = None,
    box_um: Box | None = None,
    clustering: Clustering | None = None,
) -> Table:
    """Activation profiles: for each axon or cluster, the arrivals in each bin from its first to its last.

    Bins start at multiples of `bin_ms`. The other arguments are those of `boutons`.
    """
    if by_cluster:
        sites, labels, groups = _by_cluster(*_clustered(activation, at, box_um, clustering))
    else:
        sites, axon = sites_in_box(activation, at, box_um)
        labels, groups = grouped(sites, axon, ("cell", "tree"))
    arrival_bin = bin_of(sites["arrival_ms"], bin_ms)
    first_bin = groups.least(arrival_bin)
    spans = np.nan_to_num(groups.greatest(arrival_bin) - first_bin + 1)
    if spans.sum() > _MOST_BINS:
        raise ArborviewError(f"bins of {bin_ms:g} ms would number over {_MOST_BINS:,}; choose wider ones")
    group = np.repeat(np.arange(groups.size), spans.astype(np.int64))
    row_of_bin_zero = np.cumsum(spans) - spans - first_bin
    row = (row_of_bin_zero[groups.index] + arrival_bin)[~np.isnan(arrival_bin)].astype(np.int64)
    count, number = np.bincount(row, minlength=len(group)), np.arange(len(group)) - row_of_bin_zero[group]
    reached = groups.count(~np.isnan(arrival_bin))
    return {
        **select(labels, group),
        "start_ms": number * bin_ms,
        "end_ms": (number + 1) * bin_ms,
        "count": count,
        "cumulative_share": ratio(np.cumsum(count) - (np.cumsum(reached) - reached)[group], reached[group]),
    }


def bin_of(time_ms: Floats, bin_ms: float) -> Floats:
    """Rounded first, so that 0.29 ms falls in the bin that starts there."""
    require_positive("the width of a bin", bin_ms)
    return np.floor((time_ms / bin_ms).round(9))


def arrival_statistics(groups: Groups, arrival_ms: Floats) -> Table:
    first_ms, last_ms = groups.least(arrival_ms), groups.greatest(arrival_ms)
    return {
        "reached": groups.count(~np.isnan(arrival_ms)),
        "mean_arrival_ms": groups.mean(arrival_ms),
        "two_sd_ms": 2 * groups.sd(arrival_ms),
        "range_ms": last_ms - first_ms,
        "first_arrival_ms": first_ms,
        "last_arrival_ms": last_ms,
    }


def sites_in_box(activation: Activation, at: str | None, box_um: Box | None) -> tuple[Table, Ints]:
    """The activation's table, and a key for each site's axon and spike: for one spike, the origin's row."""
    cells = activation.morphology
    at = at or default_sites(cells)
    require_choice("the sites", at, ("boutons", "terminals"))
    spikes, rows = len(activation.spikes), site_rows(cells, at)
    table: Table = activation.table(at)
    table = {"cell": table["cell"], "tree": np.tile(tree_numbers(cells)[rows], spikes), **table}
    axon = (spikes * root_of(cells.structure.tree_parent)[rows] + np.arange(spikes)[:, None]).ravel()
    inside = in_box(table, box_um)
    return select(table, inside), axon[inside]


def in_box(sites: Table, box_um: Box | None) -> Mask:
    of_type("box_um", box_um, Box | None)
    corners_um = np.array([[-np.inf] * 3, [np.inf] * 3] if box_um is None else box_um, float)
    if corners_um.shape != (2, 3) or np.isnan(corners_um).any():
        raise ArborviewError("a box needs two opposite corners, each with x, y and z")
    xyz_um = xyz_of(sites)
    return ((xyz_um >= corners_um.min(axis=0)) & (xyz_um <= corners_um.max(axis=0))).all(axis=1)


def grouped(sites: Table, key: Ints, names: Sequence[str]) -> tuple[Table, Groups]:
    _, firsts, index = np.unique(key, return_index=True, return_inverse=True)
    return {name: sites[name][firsts] for name in (*names, "spike") if name in sites}, Groups(
        index, len(firsts)
    )


def _clustered(
    activation: Activation, at: str | None, box_um: Box | None, rule: Clustering | None
) -> tuple[Table, Ints]:
    sites, axon = sites_in_box(activation, at, box_um)
    return {**sites, "cluster": cluster_numbers(xyz_of(sites), axon, rule or Clustering())}, axon


def _by_cluster(sites: Table, axon: Ints) -> tuple[Table, Table, Groups]:
    inside = sites["cluster"] > 0
    sites = select(sites, inside)
    key = axon[inside] * (sites["cluster"].max(initial=0) + 1) + sites["cluster"]
    return sites, *grouped(sites, key, ("cell", "tree", "cluster"))
