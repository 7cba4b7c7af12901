"""Several models' times at the same sites."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from arborview.conduction.activation import Activation
from arborview.conduction.assumptions import describe_model
from arborview.conduction.coverage import arrivals, latencies
from arborview.conduction.data_table import tabular
from arborview.conduction.sites import Table, default_sites, site_table
from arborview.conduction.summary import describe_arrivals, describe_cells, describe_reliability
from arborview.errors import ArborviewError
from arborview.system.arguments import typed


@tabular
@typed
def compare_models(activations: Sequence[Activation], at: str | None = None) -> Table:
    """The table's sites, with a column of arrival times for each activation of the same cells.

    A column has its model's name, as `maxsim_ms` does; a model's second run gets `hh_2_ms`. Trains
    repeat the rows for each `spike`.
    """
    if len(activations) == 0:
        raise ArborviewError("there are no activations to compare")
    cells, spikes = activations[0].morphology, len(activations[0].spikes)
    for other in activations[1:]:
        same_cells = np.array_equal(other.morphology.parent, cells.parent)
        if (
            not same_cells
            or len(other.morphology.boutons) != len(cells.boutons)
            or len(other.spikes) != spikes
        ):
            raise ArborviewError("to be compared, activations need the same cells and as many spikes")
    at = at or default_sites(cells)
    table = {name: np.tile(column, spikes) for name, column in site_table(cells, at).items()}
    if spikes > 1:
        table["spike"] = np.arange(1, spikes + 1).repeat(len(table["cell"]) // spikes)
    for name, activation in zip(run_names(activations), activations, strict=True):
        own = activation.table(at)
        table[f"{name}_ms"] = own["arrival_ms"]
        table |= {f"{name}_diameters": own["diameters"]} if "diameters" in own else {}
    return table


def run_names(activations: Sequence[Activation]) -> list[str]:
    uses, names = Counter[str](), []
    for activation in activations:
        uses[name := activation.model.name] += 1
        names.append(name if uses[name] == 1 else f"{name}_{uses[name]}")
    return names


def _arrivals(activation: Activation, at: str | None) -> str:
    table = arrivals(activation, at)
    if len(activation.spikes) == 1:
        return describe_arrivals(table)
    first = describe_arrivals(latencies(activation, at), "latency ")
    return f"spike 1 of {len(activation.spikes):,}: {first}; {describe_reliability(table)}"


def comparison_summary(activations: Sequence[Activation], at: str | None = None) -> str:
    """Each model's arrivals, and how the first spike's delays stand to the first model's."""
    names, tables = run_names(activations), [latencies(activation, at) for activation in activations]
    lines = [
        f"{name}: {_arrivals(activation, at)}" for name, activation in zip(names, activations, strict=True)
    ]
    first_ms, *others_ms = (table["arrival_ms"] for table in tables)
    for name, other_ms in zip(names[1:], others_ms, strict=True):
        if (both := (first_ms > 0) & ~np.isnan(other_ms)).any():
            low, middle, high = np.percentile(other_ms[both] / first_ms[both], (0, 50, 100))
            lines.append(
                f"{name} takes {middle:.3g} times as long as {names[0]} (median; {low:.3g} to {high:.3g})"
                + f", at the {both.sum():,} sites that both reach" * (not both.all())
            )
    lines.append(f"These are of {describe_cells(activations[0].morphology, tables[0])}")
    return "\n".join([*lines, *map(describe_model, activations)])
