"""Trains, traces, the split of delays and the comparison of models, in Python and on the command line."""

import csv

import numpy as np
import pytest
from matplotlib.figure import Figure
from samples import SPEED, cell, tube

import arborview as av
from arborview.plots import comparison

HH = av.HodgkinHuxley()
COLUMNS = "cell point_id x_um y_um z_um order address address_path distance_um arrival_ms".split()  # noqa: SIM905
# A matched fork. Further on, one daughter forks again with a GR of 9.4.
FILTER = """\
1 2 0 0 0 0.794 -1
2 2 1000 0 0 0.794 1
3 2 1000 1000 0 0.5 2
4 2 1800 0 0 0.5 2
5 2 3000 0 0 1.4 4
6 2 1800 1200 0 1.4 4
"""


def rows_of(path):
    with path.open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_maxsim_repeats_its_spike(load):
    single, train = (av.simulate(load(FILTER), delays_ms=1, **more) for more in ({}, {"train_ms": [7, 2]}))
    assert single.spikes == (single,)
    assert single.peak_mv is single.rest_mv is None
    assert list(single.table()) == COLUMNS
    assert train.arrival_ms == pytest.approx(single.arrival_ms + 2)
    assert train.spikes[1].segment_ms == pytest.approx(single.segment_ms + 7)
    table = train.table()
    assert table["spike"].tolist() == [1, 1, 1, 2, 2, 2]
    assert table["latency_ms"] == pytest.approx(np.tile(single.table()["arrival_ms"] - 1, 2))


@pytest.mark.parametrize("model", [HH, av.Myelinated()])
def test_spikes_far_apart_are_alike_and_the_wait_is_skipped(model):
    axon = tube((0, 0, 0), (1000, 0, 0), (2000, 0, 0))
    single, train = av.simulate(axon, model), av.simulate(axon, model, train_ms=[0, 3_600_000.0037])
    assert train.arrival_ms == pytest.approx(single.arrival_ms, abs=2e-4)
    assert train.spikes[1].arrival_ms - 3_600_000.0037 == pytest.approx(single.arrival_ms, abs=5e-4)


def test_a_fork_drops_every_other_spike_while_its_sister_follows(load):
    train = av.simulate(load(FILTER), HH, rate_hz=250, spike_count=6, trace=[3, 5])
    sister_ms, beyond_ms = np.array([spike.arrival_ms[[2, 4]] for spike in train.spikes]).T
    assert not np.isnan(sister_ms).any()
    assert np.isnan(beyond_ms).tolist() == [False, True] * 3
    assert [spike.failures.tolist() for spike in train.spikes] == [[], [3]] * 3
    times_ms = train.traces.times_ms[1:-1]
    for mv, arrival_ms in zip(train.traces.voltages_mv, (sister_ms, beyond_ms[::2]), strict=True):
        peaks = (mv[1:-1] > 0) & (mv[1:-1] > mv[:-2]) & (mv[1:-1] >= mv[2:])
        assert times_ms[peaks] == pytest.approx(arrival_ms, abs=0.006)
    assert train.traces.labels == ("3", "5")


def test_a_spike_sent_into_the_refractory_period_dies_near_the_start():
    train = av.simulate(tube((0, 0, 0), (300, 0, 0), (2000, 0, 0)), HH, train_ms=[0, 1.2, 20])
    assert [np.isnan(spike.arrival_ms[-1]) for spike in train.spikes] == [False, True, False]
    assert train.spikes[1].arrival_ms[0] == 1.2
    assert train.spikes[1].failure_xyz_um[0, 0] < 100


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"train_ms": []}, "empty"),
        ({"train_ms": [1, 1]}, "two spikes at 1 ms"),
        ({"train_ms": [0, np.inf]}, "finite"),
        ({"train_ms": [0], "rate_hz": 5}, "not both"),
        ({"rate_hz": 0}, "above zero"),
        ({"rate_hz": 5, "spike_count": 0}, "from 1 to"),
        ({"spike_count": 3}, "needs a rate"),
        ({"trace": 3}, "no voltages"),
        ({"trace": 99}, "no point 99"),
    ],
)
def test_impossible_trains_and_traces(load, options, message):
    with pytest.raises(av.ArborviewError, match=message):
        av.simulate(load(FILTER), **options)


def test_the_split_of_delays_gives_neurons_values_for_each_part():
    rows = [(2, 0, 0, 0, 0.4, -1), (2, 700, 0, 0, 0.4, 0), (2, 1700, 0, 0, 0.4, 1), (2, 2500, 0, 0, 0.4, 2)]
    trident = cell([*rows, (2, 700, 900, 0, 0.4, 1), (2, 700, -900, 0, 0.4, 1)])
    beaded = av.HodgkinHuxley(varicosities="regular", varicosity_order=0)
    for model, varicosities_ms in ((HH, 0), (beaded, 1700 / 289 - 1700 / 337)):
        table = av.simulate(trident, model, delays_ms=5, split_delays=True).table("points")
        parts_ms = [table[name] for name in ("cable_ms", "branch_points_ms", "varicosities_ms")]
        assert [part[2] for part in parts_ms] == pytest.approx(
            [1700 / 337, 0.1106, varicosities_ms], rel=0.03
        )
        assert sum(parts_ms) == pytest.approx(table["arrival_ms"] - 5)


def test_traced_swellings_count_as_varicosities():
    places_um = np.cumsum([0, *[4, 1.6] * 300])
    beads = tube(*[(x, 0, 0) for x in places_um], diameter=[0.4, *[0.4, 1.6] * 300])
    table = av.simulate(beads, HH, split_delays=True).table("points")
    assert table["cable_ms"][300] == pytest.approx(600 / 337 + 240 / 674, rel=0.01)
    assert table["varicosities_ms"][300] == pytest.approx(840 / 289 - table["cable_ms"][300], rel=0.03)


def test_maxsims_split_is_its_node_delays():
    fork = cell([(2, 0, 0, 0, 1, -1), (2, 100, 0, 0, 1, 0), (2, 200, 0, 0, 1, 1), (2, 100, 100, 0, 1, 1)])
    table = av.simulate(fork, av.Maxsim(node_delays=True), split_delays=True).table()
    assert table["cable_ms"] == pytest.approx(200 / SPEED)
    assert table["branch_points_ms"] == pytest.approx(0.06)
    assert (table["varicosities_ms"] == 0).all()


def test_models_side_by_side(load):
    axon = tube((0, 0, 0), (2000, 0, 0), (5000, 0, 0))
    runs = [
        av.simulate(axon, model, delays_ms=1)
        for model in (av.Maxsim(), HH, av.Myelinated(), av.Maxsim(g_ratio=1))
    ]
    table = av.compare_models(runs, "points")
    names = ["maxsim_ms", "hh_ms", "myelinated_ms", "maxsim_2_ms"]
    delays_ms = 2000 / np.array([SPEED, 533, 7150, 5500])
    assert list(table) == [*COLUMNS[:-1], *names]
    assert [table[name][1] - 1 for name in names] == pytest.approx(delays_ms, rel=0.01)
    comparison.models(axes := Figure().add_subplot(), runs, at="points")
    assert [dots.get_offsets()[1, 1] for dots in axes.collections] == pytest.approx(delays_ms, rel=0.01)
    with pytest.raises(av.ArborviewError, match="the same cells"):
        av.compare_models([runs[0], av.simulate(load(FILTER))])


def test_the_command_writes_which_spike_reached_which_terminal(command, write, tmp_path):
    times, failures, traces = (tmp_path / f"{name}.csv" for name in ("times", "failures", "traces"))
    options = ["--model", "hh", "--rate", 250, "--spikes", 2, "--trace-near", "3000,0,0"]
    status, out, _ = command(
        "simulate", write(FILTER), *options, "-o", times, "--failures", failures, "--traces", traces
    )
    assert status == 0
    assert list(rows_of(times)[0])[: len(COLUMNS)] == COLUMNS
    reached = [(row["spike"], row["point_id"]) for row in rows_of(times) if row["arrival_ms"]]
    assert reached == [("1", "3"), ("1", "5"), ("1", "6"), ("2", "3")]
    assert [(row["spike"], row["point_id"]) for row in rows_of(failures)] == [("2", "4")]
    assert max(float(row["point 5 (mV)"]) for row in rows_of(traces)) > 20
    assert "before point 4" in out


def test_each_option_sets_its_own_parameter(command, write, tmp_path):
    options = (
        "--model myelinated --temperature 30 --q10 2.9 --gna 240 --gk 37 --gl 0.2 --ena 70 --ek -88 --el -61 "
        "--ri 120 --cm 0.9 --myelin-cm 0.2 --myelin-above 0.3 --threshold -35 --dt 0.002 --per-lambda 25 "
        "--varicosities regular --varicosity-diameter 1.2 --varicosity-length 1 --varicosity-gap 90 "
        "--varicosity-order 1 --varicosity-walls --smooth-diameters 2500 --at points"
    )
    model = av.Myelinated(
        **{"temperature_c": 30, "q10": 2.9, "g_na_ms_per_cm2": 240, "g_k_ms_per_cm2": 37, "ri_ohm_cm": 120},
        **{"g_leak_ms_per_cm2": 0.2, "e_na_mv": 70, "e_k_mv": -88, "e_leak_mv": -61, "cm_uf_per_cm2": 0.9},
        **{"myelin_cm_uf_per_cm2": 0.2, "myelin_above_um": 0.3, "threshold_mv": -35, "step_ms": 0.002},
        **{"compartments_per_lambda": 25, "varicosities": "regular", "varicosity_diameter_um": 1.2},
        **{
            "varicosity_length_um": 1,
            "varicosity_gap_um": 90,
            "varicosity_order": 1,
            "varicosity_walls": True,
        },
    )
    file = write("1 2 0 0 0 .5 -1\n2 2 500 0 0 .5 1\n3 2 900 0 0 .3 2\n4 2 990 0 0 .4 3\n5 2 500 90 0 .1 2\n")
    assert command("simulate", file, *options.split(), "-o", tmp_path / "t.csv")[0] == 0
    expected_ms = av.simulate(av.load(file), model, smoothing_um=2500).arrival_ms
    assert [float(row["arrival_ms"]) for row in rows_of(tmp_path / "t.csv")] == pytest.approx(
        expected_ms, rel=1e-8
    )


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--temperature 30", 0, "warning: the model maxsim has no use for --temperature"),
        ("--model hh --node-delays", 0, "warning: the model hh has no use for --node-delays"),
        ("--model hh --varicosities markers", 0, "no boutons"),
        ("--model hh --gna 400", 1, "error: this membrane fires at rest"),
        ("--model hh --trace 3", 1, "--traces"),
        ("--train 1,soon", 1, "--train takes"),
    ],
)
def test_options_that_cannot_work_get_one_line(command, write, options, status, message):
    found, _, errors = command("simulate", write(FILTER), *options.split())
    assert (found, len(errors.splitlines())) == (status, 1)
    assert message in errors


def test_the_command_that_compares_models(command, write, tmp_path):
    file, table, plot = write("1 2 0 0 0 .5 -1\n2 2 9000 0 0 .5 1\n"), tmp_path / "t.csv", tmp_path / "p.svg"
    status, out, _ = command(
        "compare-models", file, "--g-ratio", 1, "--temperature", 20, "-o", table, "--plot", plot
    )
    (row,) = rows_of(table)
    found_ms = [float(row[f"{name}_ms"]) for name in ("maxsim", "hh", "myelinated")]
    assert status == 0
    assert found_ms == pytest.approx([9 / 5.5, 9 / 0.533, 9 / 4.40], rel=0.015)
    assert "hh takes 10.3 times as long as maxsim" in out
    assert "myelinated" in plot.read_text(encoding="utf-8")
