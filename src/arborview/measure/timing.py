"""One row an axon: Foubert's summary, and the error that diameters bring into arrival times."""

import numpy as np

from arborview.conduction.activation import Activation, sent_ms, with_diameters_labelled
from arborview.conduction.data_table import tabular
from arborview.errors import ArborviewError
from arborview.measure.sites import Box, arrival_statistics, grouped, sites_in_box
from arborview.measure.tables import Groups, Table, ratio, select, tree_columns
from arborview.morphology.walks import root_of
from arborview.system.arguments import typed


@tabular
@typed
def axons(activation: Activation) -> Table:
    """For each axon that fires: its trunk, its terminals, and the first spike's arrival at them."""
    cells, structure = activation.morphology, activation.morphology.structure
    origin = root_of(structure.tree_parent)
    origins = np.unique(origin[activation.start_points])
    # Trees that do not fire fall into a spare group at the end.
    axon = np.full(len(cells), len(origins))
    axon[origins] = np.arange(len(origins))
    points = Groups(axon[origin], len(origins) + 1)
    terminal, in_trunk = structure.child_count == 0, structure.order == 0
    trunk_end = structure.branch_end[structure.branch[origins]]
    trunk_um = structure.distance_um[trunk_end]
    trunk_ms = np.abs(activation.arrival_ms[trunk_end] - activation.arrival_ms[origins])
    arbor = {
        "length_um": points.sum(structure.length_um),
        "nodes": points.count(structure.child_count > 1),
        "boutons": np.bincount(points.index[cells.boutons.point], minlength=points.size),
        "terminals": points.count(terminal),
        "terminal_diameter_um": points.mean(activation.diameter_um, terminal),
        **arrival_statistics(points, np.where(terminal, activation.arrival_ms, np.nan)),
    }
    labels = tree_columns(cells, origins)
    table = {
        **{name: labels[name] for name in ("cell", "tree")},
        "trunk_length_um": trunk_um,
        "trunk_diameter_um": points.mean(activation.diameter_um, structure.length_um * in_trunk)[:-1],
        "trunk_velocity_m_per_s": ratio(trunk_um, 1000 * trunk_ms),
        "trunk_time_ms": trunk_ms,
        **select(arbor, np.arange(len(origins))),
    }
    return with_diameters_labelled(table, activation)


@tabular
@typed
def arrival_bounds(activation: Activation, *, at: str | None = None, box_um: Box | None = None) -> Table:
    """For each axon: how far an error in its diameters can shift the arrivals at its boutons or terminals.

    Simulate with `class_width_um`. A percentage is of the time since the spike started.
    """
    if activation.bounds is None:
        raise ArborviewError("arrival bounds need a simulation with a diameter class width")
    sites, axon = sites_in_box(activation, at, box_um)
    reached = ~np.isnan(sites["arrival_ms"])
    sites, axon = select(sites, reached), axon[reached]
    labels, groups = grouped(sites, axon, ("cell", "tree"))
    arrival_ms, earliest_ms, latest_ms = (sites[name] for name in ("arrival_ms", "earliest_ms", "latest_ms"))
    travel_ms = sites["latency_ms"] if "latency_ms" in sites else arrival_ms - sent_ms(activation)[axon]
    lead_ms, lag_ms = arrival_ms - earliest_ms, latest_ms - arrival_ms
    return {
        **labels,
        "reached": groups.count(),
        "unbounded": groups.count(np.isinf(latest_ms)),
        "mean_earliest_ms": groups.mean(earliest_ms),
        "mean_arrival_ms": groups.mean(arrival_ms),
        "mean_latest_ms": groups.mean(latest_ms),
        "greatest_lead_ms": groups.greatest(lead_ms),
        "greatest_lag_ms": groups.greatest(lag_ms),
        "greatest_lead_percent": 100 * groups.greatest(ratio(lead_ms, travel_ms)),
        "greatest_lag_percent": 100 * groups.greatest(ratio(lag_ms, travel_ms)),
    }
