"""An activation in a few lines of text."""

import numpy as np

from arborview.arrays import Floats
from arborview.conduction.activation import Activation, default_sites
from arborview.errors import counted

_MOST_CELLS_LISTED = 20


def summary(activation: Activation, at: str | None = None) -> str:
    cells = activation.morphology
    at = at or default_sites(cells)
    table = activation.table(at)
    lines = [f"{counted(len(activation.start_points), 'spike')}: {_arrivals(table['arrival_ms'], at)}"]
    if 1 < len(cells.cell_names) <= _MOST_CELLS_LISTED:
        lines += [
            f"  {name}: {_arrivals(table['arrival_ms'][table['cell'] == name], at)}"
            for name in cells.cell_names
        ]
    reached = ~np.isnan(table["arrival_ms"])
    if activation.bounds is not None and reached.any():
        earliest_ms, latest_ms = (table[name][reached].mean() for name in ("earliest_ms", "latest_ms"))
        lines.append(
            f"With the error in diameters, the mean lies between {earliest_ms:.4g} and {latest_ms:.4g} ms"
        )
    return "\n".join(lines)


def _arrivals(arrival_ms: Floats, at: str) -> str:
    times_ms = arrival_ms[~np.isnan(arrival_ms)]
    reached = f"{len(times_ms):,} of {counted(len(arrival_ms), at[:-1])} reached"
    if len(times_ms) == 0:
        return reached
    spread = f", SD {times_ms.std(ddof=1):.3g}" if len(times_ms) > 1 else ""
    return (
        f"{reached}, from {times_ms.min():.4g} to {times_ms.max():.4g} ms "
        f"(mean {times_ms.mean():.4g}, median {np.median(times_ms):.4g}{spread})"
    )
