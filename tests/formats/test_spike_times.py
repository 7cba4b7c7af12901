"""Spike times from simulators' files, plain tables and Python."""

import h5py
import numpy as np
import pytest
from circuits import DIALECTS, SPIKES, write_circuit
from samples import codes, tube

import arborview as av
from arborview.formats.sonata.config import outputs_of
from arborview.formats.spike_times import read_spike_times, spike_trains_from
from arborview.morphology.combine import combine


@pytest.fixture(scope="module")
def cells():
    return combine([tube((0, 0, 0), (9, 0, 0), name=name) for name in ("alpha", "beta", "gamma", "delta")])


def pairs(trains):
    return list(zip(trains.cell.tolist(), trains.times_ms.tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "cell,time_ms\nalpha,1.5\ngamma,20\n",
        "alpha\t1.5\ngamma\t20\n",
        "Spike time (s);Neuron\n0,0015;0\n0,02;2\n",
        "neuron time (s)\n0 0.0015\n2 0.02\n",
        "cell,time\n,s\n0,0.0015\n2,0.02\n",
        "1.5 0\n20 2\n",
        "0.000000e+00 1.5\n2.000000e+00 20\n",
        "cell_number,t\n1,1.5\n3,20\n",
        "/scatter\n1.5\t1\n20\t3\n",
        "# NEST version: 3.6\n# RecordingBackendASCII version: 2\nsender\ttime_ms\n1\t1.500\n3\t20.000\n",
    ],
)
def test_tables(cells, write, text):
    trains = read_spike_times(cells, write(text, "spikes.txt"))
    assert (pairs(trains), codes(trains)) == ([(0, 1.5), (2, 20)], [])


def test_where_numbers_start(cells, write):
    assert read_spike_times(cells, write("cell,t\n1,5\n4,6\n", "a.csv")).cell.tolist() == [0, 3]
    assert read_spike_times(cells, write("1\t5.5\t\n2\t6.0\t\n", "nest-1-0.gdf")).cell.tolist() == [0, 1]
    doubtful = read_spike_times(cells, write("cell,t\n1,5\n2,6\n", "a.csv"))
    assert (doubtful.cell.tolist(), codes(doubtful)) == ([1, 2], ["counted-from"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cell,t\n0,5\n4,6\n", "line 3: there is no cell 4: the 4 cells are counted from 0"),
        ("cell,t\nalpha,5\ngama,6\n", "line 3: .*'gama'; did you mean 'gamma'"),
        ("cell,t\n0,5\n1,\n", "line 3: t is empty"),
        ("cell,t\n0,5\n1.5,6\n", "not a whole number"),
        ("cell,frame\n0,5\n", "needs a column named time_ms"),
        ("cell,time (min)\n0,5\n", "needs a column named time_ms"),
        ("0 1\n2 3\n", "nothing tells which column"),
    ],
)
def test_bad_tables(cells, write, text, cause):
    with pytest.raises(av.ArborviewError, match=cause):
        read_spike_times(cells, write(text, "spikes.csv"))


def test_positions_go_by_their_ids(write):
    table = av.load_positions(write("id,x,y,z\n2,0,0,0\n1,9,0,0\n70,5,5,5\n", "cells.csv"))
    assert read_spike_times(table, write("id,t\n1,5\n70,6\n", "a.csv")).cell.tolist() == [1, 2]
    with pytest.raises(av.ArborviewError, match="no cell has the name or id '0'"):
        read_spike_times(table, write("id,t\n0,5\n", "a.csv"))


@pytest.mark.parametrize("dialect", DIALECTS)
def test_nodes_that_were_not_chosen_are_dropped_quietly(tmp_path, write, dialect):
    config = write_circuit(tmp_path, dialect)
    assert pairs(read_spike_times(av.load(config), outputs_of(config).spikes)) == SPIKES
    chosen = av.load(config, nodes="1-2")
    for path in (
        outputs_of(config).spikes,
        write("timestamps population node_ids\n2 cortex 1\n2.2 thalamus 1\n2.5 cortex 2\n", "bmtk.csv"),
        write("cell,time\ncortex:0,1\ncortex:1,2\ncortex:2,2.5\n", "named.csv"),
    ):
        trains = read_spike_times(chosen, path)
        assert (pairs(trains), codes(trains)) == ([(0, 2), (1, 2.5)], [])
    assert pairs(read_spike_times(chosen, write("/scatter\n1 1\n2 2\n", "out.dat"))) == [(0, 2)]
    with pytest.raises(av.ArborviewError, match="'cortex' has no node 3; its ids run from 0 to 2"):
        read_spike_times(chosen, write("node_id,time\n3,1\n", "bad.csv"))


def test_the_old_layout_in_seconds(cells, tmp_path):
    with h5py.File(tmp_path / "old.h5", "w") as file:
        file["spikes/gids"], file["spikes/timestamps"] = [1, 2], [0.5, 1]
        file["spikes/timestamps"].attrs["units"] = "s"
    assert pairs(read_spike_times(cells, tmp_path / "old.h5")) == [(1, 500), (2, 1000)]


class Frame(dict):
    columns = property(list)


@pytest.mark.parametrize(
    "data",
    [
        ([1, 1, 3], [1, 2, 5]),
        (np.array(["beta", "beta", "delta"]), np.array([1.0, 2, 5])),
        {"beta": [1, 2], "alpha": [], "delta": 5},
        {1: np.array([1, 2]), 3: [5]},
        Frame(time_s=[0.001, 0.002, 0.005], cell=[1, 1, 3]),
        [[], [1, 2], [], np.array([5.0])],
        [[1, 1, 3], [1.0, 2, 5]],
        [("beta", 1), ("beta", 2), ("delta", 5)],
        np.array([[1, 1.0], [1, 2], [3, 5]]),
        {"senders": np.array([2, 2, 4]), "times": np.array([1.0, 2, 5])},
    ],
)
def test_from_python(cells, data):
    trains = spike_trains_from(cells, data)
    assert (pairs(trains), codes(trains)) == ([(1, 1), (1, 2), (3, 5)], [])


@pytest.mark.parametrize("data", [7, ([0, 1], [1]), ([0], [np.nan]), ([4], [1]), {0: "soon"}])
def test_bad_data_from_python(cells, data):
    with pytest.raises(av.ArborviewError):
        spike_trains_from(cells, data)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([[1.0, 2.0], [3.0, 4.0]], "could be cells and times or rows"),
        ([[0, 1], [1, 2], [2, 3], [3, 4]], "could be rows of cell and time or a train for each cell"),
        ([[1.5], [2.5, 3], []], "3 trains for 4 cells"),
        (([0.5, 2.1], [0, 1]), "swapped"),
        ([1.5, 2.5, 4], "nothing tells whose"),
    ],
)
def test_what_is_ambiguous_is_refused(cells, data, cause):
    with pytest.raises(av.ArborviewError, match=cause):
        spike_trains_from(cells, data)


def test_two_lists_of_floats(cells):
    two = av.Positions(xyz_um=[[0, 0], [9, 0]])
    assert pairs(spike_trains_from(two, [[1.0, 2.0], [3.0, 4.0]])) == [(0, 1), (0, 2), (1, 3), (1, 4)]
    assert codes(spike_trains_from(cells, [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]])) == ["spike-list"]


def test_seconds_taken_for_milliseconds(cells, write):
    rows = "".join(f"{spike % 4},{spike / 40}\n" for spike in range(40))
    (notice,) = read_spike_times(cells, write("cell,time\n" + rows, "a.csv")).notices
    assert "10,000 Hz" in notice.message and "time_s" in notice.message
    assert codes(read_spike_times(cells, write("cell,time_s\n" + rows, "a.csv"))) == []
