"""Published circuits against values from BMTK, bluepysnap, h5py and MorphIO."""

import csv

import h5py
import morphio
import numpy as np
import pytest

import arborview as av
from arborview.formats.sonata.config import outputs_of
from arborview.formats.sonata.reports import read_report
from arborview.formats.spike_times import read_spike_times
from arborview.morphology.selection import row_with_id

BIO = "sonata-allen/bio_14cells/config.all_compartments.json"
V5 = "sonata-bluebrain/v5_sonata/simulation_config_mini.json"


@pytest.fixture(autouse=True)
def _exact_places(monkeypatch):
    """Drawing sets sections' ends in by 2% of a compartment, which moves a few midpoints by 0.04 µm."""
    monkeypatch.setattr("arborview.morphology.compartment_values._INSET", 1e-9)


def point_um(cells, name, point):
    return cells.xyz_um[row_with_id(cells, {name: point})]


def midpoints_um(cells, values):
    """Of each compartment, by `places` alone."""
    found, (start, end) = np.full((values.count, 3), np.nan), values.places.T
    for row in np.flatnonzero(np.floor(end + 0.5) > np.floor(start + 0.5)):
        for number in range(int(start[row] + 0.5), int(end[row] + 0.5)):
            share = (number + 0.5 - start[row]) / (end[row] - start[row])
            found[number] = (1 - share) * cells.xyz_um[cells.parent[row]] + share * cells.xyz_um[row]
    return found


def test_allen_cells_are_placed_and_turned(public_data):
    cells = av.load(public_data / BIO)
    assert cells.cell_names == tuple(f"v1:{node}" for node in range(14))
    assert np.diff(cells.cell_offsets)[10:].tolist() == [1] * 4
    assert cells.somata.xyz_um[10] == pytest.approx((-243.040, -342.352, -665.666), abs=1e-3)
    for node, soma_um, point, xyz_um in [
        (0, (28.753, -364.868, -161.705), 2213, (-304.397, -199.367, -119.816)),
        (2, (241.092, -349.263, 146.916), 593, (294.736, 69.374, 156.571)),
        (6, (122.373, -352.417, -216.748), 1329, (-59.980, -672.114, -299.723)),
        (8, (350.321, -372.535, -18.282), 990, (348.479, -199.989, -21.059)),
    ]:
        assert cells.somata.xyz_um[node] == pytest.approx(soma_um, abs=1e-3)
        assert point_um(cells, f"v1:{node}", point) == pytest.approx(xyz_um, abs=1e-3)
    spikes = outputs_of(public_data / BIO).spikes
    for path in (spikes, spikes.with_suffix(".csv")):
        trains = read_spike_times(cells, path)
        assert len(trains) == 26
        assert trains.times_ms[trains.cell == 0] == pytest.approx([3.4, 10.1, 16.2])


def test_every_compartment_lies_where_bmtk_puts_it(public_data):
    cells, path = av.load(public_data / BIO), outputs_of(public_data / BIO).reports["membrane_potential"]
    values = read_report(cells, path)
    assert (values.title, len(values.times_ms), values.times_ms[0]) == ("Voltage (mV)", 300, 0.1)
    with (public_data / BIO).with_name("expected_compartments.csv").open() as stream:
        table = list(csv.DictReader(stream))
    with h5py.File(path) as file:
        data = file["report/v1/data"][()]
    columns = [int(row["column"]) for row in table if "axon" not in row["neuron_section"]]
    assert np.array_equal(values.rows[:], data[:, columns])
    is_dendrite = np.array(["soma" not in table[column]["neuron_section"] for column in columns])
    expected_um = np.array([[float(table[column][f"{axis}_um"]) for axis in "xyz"] for column in columns])
    assert is_dendrite.sum() == 1406
    assert np.abs(midpoints_um(cells, values) - expected_um)[is_dendrite].max() < 0.002
    assert np.isnan(values.places[cells.kind == 2]).all()
    for column, row, mv in [(0, 34, 47.076), (211, 60, -82.900), (810, 35, 44.350), (896, 60, -75.123)]:
        assert values.of_compartments((row + 1) / 10)[columns.index(column)] == pytest.approx(mv, abs=1e-3)
    assert values.at(3.6)[cells.somata.point[4]] == pytest.approx(44.350, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "count", "spikes", "firing", "first", "of_node_0"),
    [
        ("300_cells", 300, 13010, 299, (297, 22.9), (57, 32.3, 45.4)),
        ("5_cells_iclamp", 5, 124, 5, (2, 533.0), (50, 537.2, 567.8)),
    ],
)
def test_published_spikes(public_data, name, count, spikes, firing, first, of_node_0):
    config = public_data / "sonata-allen" / name / "config.json"
    cells = av.load(config)
    trains = read_spike_times(cells, outputs_of(config).spikes)
    assert (len(cells.cell_names), len(trains), len(set(trains.cell))) == (count, spikes, firing)
    assert (trains.cell[trains.times_ms.argmin()], trains.times_ms.min()) == pytest.approx(first)
    own_ms = np.sort(trains.times_ms[trains.cell == 0])
    assert (len(own_ms), *own_ms[:2]) == pytest.approx(of_node_0)


def test_300_cells(public_data):
    cells = av.load(public_data / "sonata-allen/300_cells/circuit_config.json")
    assert np.unique(cells.cell_columns["node_type_id"], return_counts=True)[1].tolist() == [
        80,
        80,
        80,
        30,
        30,
    ]
    assert len(cells.source[0].cell_names) == 5
    assert point_um(cells, "internal:0", 2213) == pytest.approx((-104.468, 411.294, 58.180), abs=1e-3)
    assert point_um(cells, "internal:150", 593) == pytest.approx((12.425, 489.660, 0.637), abs=1e-3)
    assert point_um(cells, "internal:299", 990) == pytest.approx((-26.797, 267.097, 3.423), abs=1e-3)
    old = read_spike_times(cells, public_data / "sonata-allen/300_cells/inputs/external_spike_trains.h5")
    assert (len(old), [notice.code for notice in old.notices]) == (3147, ["assumed-population"])


def assert_sections_are_morphios(cell, values, file, report, columns, element):
    """Each dendritic compartment's midpoint, against MorphIO's section of its number."""
    sections = morphio.Morphology(file, morphio.Option.nrn_order).sections
    found_um, checked = midpoints_um(cell, values), 0
    rows, data = values.rows[:], report["data"][()]
    first = np.count_nonzero(element == 0)
    for section in (section for section in sections if section.type != morphio.SectionType.axon):
        count = np.count_nonzero(element == section.id + 1)
        along_um = np.append(0, np.linalg.norm(np.diff(section.points, axis=0), axis=1).cumsum())
        middles_um = (np.arange(count) + 0.5) / count * along_um[-1]
        expected_um = np.column_stack([np.interp(middles_um, along_um, own) for own in section.points.T])
        assert np.abs(found_um[first : first + count] - expected_um).max() < 0.002
        own = columns[element == section.id + 1]
        assert np.array_equal(rows[:, first : first + count], data[:, own])
        first, checked = first + count, checked + 1
    assert first == values.count
    return checked


def test_blue_brain_circuit(public_data):
    cells, reports = av.load(public_data / V5), (public_data / V5).parent / "reference/reports"
    for node, soma_um, in_file_um, xyz_um in [
        (0, (294.974, 1955.378, 662.197), (-496.843, 38.248, -141.209), (-153.218, 1993.626, 918.939)),
        (2, (303.906, 1814.546, 680.338), (-65.241, -1467.980, -40.080), (269.142, 346.566, 748.561)),
    ]:
        plain = av.load(cells.files[node])
        point = plain.point_id[np.linalg.norm(plain.xyz_um - in_file_um, axis=1).argmin()]
        assert point_um(cells, f"default:{node}", point) == pytest.approx(xyz_um, abs=2e-3)
        assert [cells.cell_columns[axis][node] for axis in "xyz"] == pytest.approx(soma_um, abs=1e-3)
    assert cells.cell_columns["synapse_class"][:3].tolist() == ["INH", "INH", "EXC"]

    soma = read_report(cells, reports / "soma_report.h5")
    (trace,) = soma.series(cells.somata.point[[2]])
    assert (soma.title, len(trace), soma.times_ms[trace.argmax()]) == ("Voltage at the soma (mV)", 400, 20.5)
    assert trace[[0, 200, 205]] == pytest.approx([-65, -76.055, 47.030], abs=1e-3)
    assert "mV" not in read_report(cells, reports / "summation_v.h5").title

    currents = read_report(cells, reports / "compartment_i_membrane.h5")
    assert currents.title == "Membrane current (nA)"
    tip = cells.cell_offsets[2] + np.linalg.norm(plain.xyz_um - (-212.207, -10.287, -13.436), axis=1).argmin()
    last = int(currents.places[tip, 1])
    assert currents.of_compartments(20)[[last - 10, last]] == pytest.approx(
        [-4.2561e-4, -5.0343e-4], rel=1e-4
    )

    checked = 0
    with h5py.File(reports / "compartment_i_membrane.h5") as file:
        report = file["report/default"]
        for node, name in enumerate(cells.files):
            columns = np.arange(*report["mapping/index_pointers"][node : node + 2].tolist())
            element = report["mapping/element_ids"][()][columns]
            values = read_report(av.load(public_data / V5, nodes=node), reports / "compartment_i_membrane.h5")
            checked += assert_sections_are_morphios(av.load(name), values, name, report, columns, element)
    assert checked == 216


def test_one_plain_cell_with_its_report(public_data):
    folder = public_data / "sonata-bluebrain/L5TPC"
    cell = av.load(folder / "L5TPC.asc")
    values = read_report(cell, folder / "voltage.h5")
    assert (values.title, values.times_ms.tolist()) == ("Voltage (mV)", [n / 10 for n in range(10)])
    assert values.places[cell.somata.point].tolist() == [[1.5, 1.5]]
    with h5py.File(folder / "voltage.h5") as file:
        (report,) = file["report"].values()
        element = report["mapping/element_ids"][()]
        assert (
            assert_sections_are_morphios(cell, values, cell.files[0], report, np.arange(1099), element) == 207
        )
    for other in (public_data / V5).parent.glob("sub_mini5/morphologies/sm*"):
        with pytest.raises(av.ArborviewError, match="does not fit"):
            read_report(av.load(other), folder / "voltage.h5")
