"""Foubert et al. (2010): spike timing in callosal axons after normal and deprived rearing."""

from pathlib import Path

import numpy as np

from arborview import measure
from arborview.arrays import Floats
from arborview.conduction.activation import Activation
from arborview.conduction.cable.models import Myelinated
from arborview.conduction.simulation import simulate
from arborview.conduction.sites import Table
from arborview.formats.tables.writer import write_table
from arborview.growth.callosal import grow_axons
from arborview.measure.sites import FOUBERTS_BIN_MS
from arborview.plots.pages import DOUBLE_COLUMN_MM, page
from arborview.reproduce.cables import is_blocked, limit, tree, velocity_m_per_s
from arborview.reproduce.report import Comparison, Section, compared

# Table 2: the trunk's length, diameter and time, and twice the SD and the range of arrivals at terminals.
_TABLE_2 = {
    "EN16H": (3803, 1.12, 0.47, 0.1, 0.2),
    "EN22B": (10121, 0.66, 2.15, 0.6, 1.5),
    "BMOW1.1": (9558, 1.68, 0.79, 0.7, 1.5),
    "BMOW1.2": (9653, 1.68, 0.80, 0.8, 1.8),
    "BMOW2.1": (9839, 2.16, 0.64, 0.2, 0.7),
    "BMOW2.3": (10532, 2.04, 0.72, 0.4, 1.2),
    "BMO17A1": (14359, 0.87, 2.31, 0.6, 0.9),
    "BMO17A2": (13759, 1.39, 1.39, 0.7, 2.7),
    "BMO17A3": (12105, 1.53, 1.11, 0.8, 2.1),
}
_SHOWN = {"normal": 2, "deprived": 7}
_GROUP_SIZE = 7
_MODEL = Myelinated()


def reproduce(folder: Path, seed: int, suffix: str) -> list[Section]:
    groups = {
        rearing: simulate(grow_axons(_GROUP_SIZE, seed=2 * seed + offset, rearing=rearing), _MODEL)
        for offset, rearing in enumerate(_SHOWN)
    }
    _draw_histograms(folder / f"figure9{suffix}", groups)
    tables: dict[str, Table] = {rearing: measure.axons(spike) for rearing, spike in groups.items()}
    joined = {name: np.concatenate([table[name] for table in tables.values()]) for name in tables["normal"]}
    write_table(
        folder / "table2_synthetic.csv",
        {"rearing": np.array(list(tables), object).repeat(_GROUP_SIZE), **joined},
    )
    return [_velocity(), _trunks(), _arbors(groups, tables)]


def _velocity() -> Section:
    def per_um(diameter_um: float, model: Myelinated = _MODEL) -> float:
        return velocity_m_per_s(model, diameter_um, 9000 * diameter_um) / diameter_um

    blocking_um = limit(lambda second_um: is_blocked(_MODEL, 0.2, second_um), 0.3, 2)
    return Section(
        "Velocity under myelin, in m/s for each µm",
        [
            *(
                compared(f"At {um:g} µm", 7.14, per_um(um), 0.02 * 7.14, calibrated=True)
                for um in (0.5, 1, 2)
            ),
            *(
                Comparison(
                    f"At {celsius} °C", "", f"{per_um(1, Myelinated(temperature_c=celsius)):.2f}", None
                )
                for celsius in (20, 37)
            ),
        ],
        f"The paper gives no temperature. Ours, {_MODEL.temperature_c:g} °C, is calibrated to give this "
        "velocity, so the agreement (within 2%) shows only that velocity follows diameter. The model has a "
        f"weakness that the paper leaves out: a step from 0.2 to {blocking_um:.2f} µm blocks the spike.",
    )


def _trunks() -> Section:
    rows = []
    for name, (length_um, diameter_um, published_ms, *_) in _TABLE_2.items():
        # It runs on, as into its arbor, because a sealed end would hurry the spike.
        trunk = tree(np.array([length_um, 3000.0 * diameter_um]), np.full(2, diameter_um))
        ours_ms = simulate(trunk, _MODEL).arrival_ms[1]
        rows.append(
            compared(
                f"{name}: {length_um:,} µm of {diameter_um:g} µm",
                published_ms,
                ours_ms,
                0.01,
                calibrated=True,
            )
        )
    return Section(
        "Table 2: time along the trunk, ms",
        rows,
        "The paper's are length over velocity; ours are simulated, at the calibrated velocity.",
    )


def _arbors(groups: dict[str, Activation], tables: dict[str, Table]) -> Section:
    def extent(values_ms: Floats) -> str:
        return f"{np.nanmin(values_ms):.1f}–{np.nanmax(values_ms):.1f}"

    rows, published = [], np.split(np.array(list(_TABLE_2.values())), [_SHOWN["normal"]])
    for (rearing, table), paper in zip(tables.items(), published, strict=True):
        for label, name, column in (("twice the SD", "two_sd_ms", 3), ("range", "range_ms", 4)):
            quantity = f"{rearing.capitalize()}: {label}, ms"
            rows.append(Comparison(quantity, extent(paper[:, column]), extent(table[name]), None))
    (p,) = measure.compare(*({"range_ms": table["range_ms"]} for table in tables.values()))["p"]
    rows.append(Comparison("Ranges of the two groups, rank-sum test", "very similar", f"p = {p:.2g}", None))
    normal = groups["normal"]
    ours, rule = (measure.axons(spike)["first_arrival_ms"] for spike in (normal, simulate(normal.morphology)))
    rows.append(
        Comparison("First arrival over Maxsim's", "2.93 / 2.88", f"{np.nanmedian(ours / rule):.2f}", None)
    )
    return Section(
        f"Table 2 and Figure 9: arrivals at the terminals of {_GROUP_SIZE} synthetic axons a group",
        rows,
        "The paper's axons are not public. Ours are generated from its Table 1, so these show that the "
        "method gives times of the same order, and cannot confirm its finding. The last row is one axon in "
        "the paper and the median of our normal ones.",
    )


def _draw_histograms(path: Path, groups: dict[str, Activation]) -> None:
    with page(path, DOUBLE_COLUMN_MM, 125) as figure:
        grid = figure.subplots(3, 3).ravel()
        panels = iter(grid)
        for color, (rearing, spike) in zip(("C1", "C0"), groups.items(), strict=True):
            table = spike.table("terminals")
            for number, name in enumerate(spike.morphology.cell_names[: _SHOWN[rearing]], 1):
                own_ms = table["arrival_ms"][table["cell"] == name]
                bins = (own_ms[~np.isnan(own_ms)] // FOUBERTS_BIN_MS).astype(np.int64)
                counts, axes = np.bincount(bins - bins.min()), next(panels)
                edges_ms = FOUBERTS_BIN_MS * (bins.min() + np.arange(len(counts) + 1))
                axes.stairs(counts, edges_ms, fill=True, color=color, snap=False)
                axes.set_title(f"Synthetic, {rearing} {number}: {len(bins)} terminals", fontsize="medium")
                axes.yaxis.get_major_locator().set_params(integer=True, nbins=4)
        # One scale of time for all, so that the spreads can be compared.
        widest_ms = 1.06 * max(axes.dataLim.width for axes in grid)
        for axes in grid:
            left_ms = max(axes.dataLim.intervalx.mean() - widest_ms / 2, 0)
            axes.set_xlim(left_ms, left_ms + widest_ms)
        figure.supxlabel("Arrival (ms)", fontsize="medium")
        figure.supylabel(f"Terminals per {FOUBERTS_BIN_MS:g} ms", fontsize="medium")
