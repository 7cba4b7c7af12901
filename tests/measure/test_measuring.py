import csv
import json
from contextlib import suppress
from inspect import signature
from itertools import combinations

import numpy as np
import pytest
from samples import FORK, FORK_ASC, SOMA_ASC, SPEED, cell, tube
from scipy.io import loadmat

import arborview as av
from arborview.formats.tables.writer import write_table
from arborview.morphology.combine import combine


def rows_of(table, *names):
    return list(zip(*(table[name].tolist() for name in names), strict=True))


def two_tufts():
    """Six boutons on each of two branches, 1 mm apart and of different speeds, and one on the trunk."""
    tufts = [" ".join(f"({side * (500 + 10 * n)} 1000 0 1)" for n in range(6)) for side in (1, -1)]
    branches = f"(600 1000 0 1) (Dot {tufts[0]}) | (-600 1000 0 0.5) (Dot {tufts[1]})"
    return f"((Axon) (0 0 0 1) (0 1000 0 1) (Dot (0 200 0 1)) ({branches}))"


def test_totals_are_those_of_cylinders(load):
    table = av.measure.totals(load(FORK + "6 3 0 -5 0 1 1\n7 3 0 -25 0 1 6\n"))
    assert rows_of(table, "part", "length_um", "terminals") == [
        ("axon", 130, 2),
        ("dendrite", 20, 1),
        ("all", 150, 3),
    ]
    assert table["area_um2"] == pytest.approx(np.pi * np.array([80, 40, 120]))
    assert table["volume_um3"] == pytest.approx(np.pi * np.array([13.75, 20, 33.75]))


def test_orders_set_fragments_apart(load):
    table = av.measure.by_order(load(FORK + "6 2 90 0 0 1 -1\n7 2 115 0 0 1 6\n"))
    assert rows_of(table, "part", "order", "branches", "length_um", "mean_length_um", "mean_diameter_um") == [
        ("axon", 0, 1, 30, 30, 1),
        ("axon", 1, 2, 100, 50, 0.5),
        ("fragment", 0, 1, 25, 25, 2),
    ]


def test_a_branchs_diameter_is_weighted_by_length():
    table = av.measure.branches(
        tube((0, 0, 0), (30, 0, 0), (30, 40, 0), (30, 40, 0), diameter=[2, 2, 1.3, 1.3])
    )
    assert rows_of(table, "length_um", "chord_um", "mean_diameter_um", "taper") == [
        pytest.approx((70, 50, 1.6, -0.01))
    ]


def test_a_nodes_ratio_power_and_angle(load):
    table = av.measure.nodes(load(FORK))
    assert rows_of(table, "point_id", "geometric_ratio", "branch_power", "daughter_angle_deg") == [
        pytest.approx((3, 2 * 0.5**1.5, 1, 90))
    ]
    three = cell(
        [(2, 0, 0, 0, 4, -1), (2, 9, 0, 0, 4, 0), *[(2, 20, n, 0, d, 1) for n, d in enumerate((1, 4, 1))]]
    )
    table = av.measure.nodes(three)
    assert rows_of(table, "daughters", "geometric_ratio", "daughter_ratio") == [(3, 1.25, 4)]
    assert np.isnan(table["branch_power"]).all()


def test_path_length_goes_by_the_common_node_or_the_soma(load):
    cells = load(FORK_ASC + "((Dendrite) (0 -9 0 1) (0 -29 0 1))\n((Axon) (900 0 0 1) (950 0 0 1))")
    assert [av.measure.path_length(cells, *pair) for pair in ((3, 4), (1, 4), (4, 4), (3, 6))] == [
        100,
        80,
        0,
        100,
    ]
    with pytest.raises(av.ArborviewError, match="no traced path joins points 3 and 8"):
        av.measure.path_length(cells, 3, 8)


@pytest.mark.parametrize(
    ("length_um", "diameter_um", "velocity", "time_ms"), [(3803, 1.12, 8.0, 0.47), (14359, 0.87, 6.2, 2.31)]
)
def test_the_summary_gives_fouberts_trunks(length_um, diameter_um, velocity, time_ms):
    rows = [(2, 0, 0, 0, diameter_um, -1), (2, length_um, 0, 0, diameter_um, 0)]
    rows += [(2, length_um, side_um, 0, 0.2, 1) for side_um in (100, -300)]
    table = av.measure.axons(av.simulate(cell(rows), delays_ms=5))
    assert table["trunk_velocity_m_per_s"] == pytest.approx(velocity, abs=0.05)
    assert table["trunk_time_ms"] == pytest.approx(time_ms, abs=0.01)
    twigs_ms = np.array([100, 300]) / (0.2 * SPEED)
    assert rows_of(
        table, "terminals", "terminal_diameter_um", "mean_arrival_ms", "two_sd_ms", "range_ms"
    ) == [
        pytest.approx(
            (
                2,
                0.2,
                5 + table["trunk_time_ms"][0] + twigs_ms.mean(),
                2 * twigs_ms.std(ddof=1),
                np.ptp(twigs_ms),
            )
        )
    ]


def test_the_summary_has_the_diameters_that_were_simulated(load):
    assert av.measure.axons(av.simulate(load(FORK), diameters_um=3))["trunk_diameter_um"].tolist() == [3]


def test_a_box_holds_the_boutons_on_its_faces_whichever_corner_comes_first(load):
    table = av.measure.boutons(av.simulate(load(two_tufts())), box_um=[(520, 1000, 0), (0, 0, 0)])
    assert rows_of(table, "x_um", "order", "distance_um") == [
        pytest.approx(row) for row in [(0, 0, 200), (500, 1, 1500), (510, 1, 1510), (520, 1, 1520)]
    ]
    assert table["arrival_ms"] == pytest.approx(table["distance_um"] / SPEED)


def test_each_tuft_is_a_cluster_with_its_own_profile(load):
    spike = av.simulate(load(two_tufts()))
    assert av.measure.boutons(spike)["cluster"].tolist() == [0] + [1] * 6 + [2] * 6
    assert rows_of(av.measure.clusters(spike), "count", "x_um", "extent_x_um", "mean_arrival_ms") == [
        pytest.approx((6, 525, 50, 1525 / SPEED)),
        pytest.approx((6, -525, 50, 2050 / SPEED)),
    ]
    # The arrivals are 0.2100 to 0.2170 ms, and 0.2800 to 0.2940 ms.
    assert rows_of(
        av.measure.profiles(spike, by_cluster=True), "cluster", "start_ms", "count", "cumulative_share"
    ) == [pytest.approx(row) for row in [(1, 0.21, 6, 1), (2, 0.28, 4, 4 / 6), (2, 0.29, 2, 1)]]
    assert av.measure.profiles(spike, bin_ms=0.1)["count"].tolist() == [1, 0, 12]
    columns = av.measure.clusters(spike, clustering=av.measure.Clustering(column_axis="x"))
    assert columns["count"].tolist() == [12]


def test_axons_and_spikes_do_not_share_clusters(load):
    cells = load(two_tufts())
    table = av.measure.clusters(av.simulate(combine([cells, cells]), train_ms=[0, 10]))
    assert table["count"].tolist() == [6] * 8
    assert rows_of(table, "spike", "cluster")[:4] == [(1, 1), (1, 2), (2, 1), (2, 2)]


def test_dense_clusters_are_the_same_in_small_batches(monkeypatch):
    spike = av.simulate(av.grow_axons(1, seed=3))
    whole = av.measure.boutons(spike)["cluster"]
    monkeypatch.setattr("arborview.measure.clustering._PAIRS_AT_ONCE", 300)
    assert whole.max() > 1
    assert av.measure.boutons(spike)["cluster"].tolist() == whole.tolist()


def test_bounds_follow_from_half_a_class_either_way():
    spike = av.simulate(tube((0, 0, 0), (1000, 0, 0)), class_width_um=0.5, delays_ms=2)
    table = av.measure.arrival_bounds(spike)
    assert rows_of(table, "mean_earliest_ms", "greatest_lead_percent", "greatest_lag_percent") == [
        pytest.approx((2 + 800 / SPEED, 20, 100 / 3))
    ]


def test_the_rank_sum_test_agrees_with_counting_every_split():
    # Foubert's Table 2: mean arrival times in the two normal axons and the seven deprived ones.
    first, second = [0.90, 3.51], [2.10, 1.75, 1.70, 1.37, 3.00, 2.40, 2.60]
    for one, other in ((first, second), (second[:4], second[4:]), (second[1:5], first + second[5:])):
        ranks = np.argsort(np.argsort(one + other))
        sums = np.array([sum(chosen) for chosen in combinations(ranks, len(one))])
        p = np.mean(np.abs(sums - sums.mean()) >= abs(ranks[: len(one)].sum() - sums.mean()))
        assert av.measure.compare({"ms": [*one, np.nan]}, {"ms": other})["p"] == pytest.approx([p])


def test_ties_take_the_normal_approximation():
    table = av.measure.compare({"n": [3, 4, 4, 5], "same": [1] * 4}, {"n": [1, 2, 3], "same": [1] * 3})
    z = (11.5 - 6 - 0.5) / np.sqrt(4 * 3 / 12 * (8 - 12 / 42))
    assert rows_of(table, "u", "z") == [pytest.approx((11.5, z)), (6, 0)]
    assert table["p"] == pytest.approx([0.0718, 1], abs=1e-4)


def test_names_never_become_formulas(tmp_path):
    names = np.array(["=1+1", " @x", "a\r=b", "-c", "plain"], object)
    write_table(tmp_path / "t.csv", {"+name": names, "x_um": -np.ones(5)})
    with (tmp_path / "t.csv").open(newline="") as stream:
        assert list(csv.reader(stream)) == [["'+name", "x_um"]] + [
            [name, "-1"] for name in ("'=1+1", "' @x", "a =b", "'-c", "plain")
        ]


def test_matlab_gets_columns_with_valid_names(tmp_path):
    table = {
        "cell": np.array(["=é", ""], object),
        "3 (mV)": np.array([1.5, np.nan]),
        "3_(mV)": np.array([1, 2]),
    }
    write_table(tmp_path / "t.mat", table)
    read = loadmat(tmp_path / "t.mat")
    assert ["".join(text) for text in read["cell"][:, 0]] == ["=é", ""]
    np.testing.assert_array_equal(read["x3__mV_"], [[1.5], [np.nan]])
    assert read["x3__mV__2"].tolist() == [[1], [2]]


def test_the_bare_command_prints_an_overview(command, write):
    status, out, error = command("measure", write(FORK))
    assert (status, error) == (0, "")
    assert all(text in out for text in ("Totals", "130.00", "Orders", "trunk_time_ms", "--table"))


TABLES = (
    "totals orders branches nodes axons boutons clusters profiles cluster-profiles bounds sholl hillman "
    "centers hexants shell-map volume-fraction packing"
)


@pytest.mark.parametrize("name", TABLES.split())
def test_every_table_is_the_same_as_json_and_for_matlab(command, write, tmp_path, name):
    arguments = ("measure", write(two_tufts(), "a.asc"), write(FORK), "--table", name)
    rows = json.loads(command(*arguments, "--json", "-o", tmp_path / "t.mat")[1], parse_constant=pytest.fail)
    column = next(name for name in rows[0] if name.endswith(("_um", "_ms")))
    values = [row[column] for row in rows]
    assert loadmat(tmp_path / "t.mat")[column][:, 0].tolist() == values


@pytest.mark.parametrize(
    "content",
    [
        "1 1 0 0 0 4 -1\n",
        "1 2 0 0 0 0 -1\n",
        '("pia" (0 0 0 1) (9 0 0 1))',
        SOMA_ASC + "((Axon) (900 0 0 1) (950 0 0 1))",
    ],
)
@pytest.mark.filterwarnings("error")
def test_next_to_nothing_gives_an_even_table_or_a_message(load, content):
    cells = load(content)
    for name in set(av.measure.__all__) - {"Clustering", "compare", "path_length"}:
        function = getattr(av.measure, name)
        with suppress(av.ArborviewError):
            timed = "activation" in signature(function).parameters
            table = function(av.simulate(cells, class_width_um=0.26) if timed else cells)
            assert len({len(column) for column in table.values()}) == 1
    assert len(av.check(av.edit.repair(cells))) == len(av.check(cells))


def test_paths_boxes_groups_and_models_from_the_command_line(command, write):
    def table(*arguments):
        return json.loads(command("measure", *arguments, "--json")[1])

    fork, tufts = write(FORK), write(two_tufts(), "tufts.asc")
    assert table(fork, "--between", "4", "-29,79,0")[0]["path_length_um"] == 100
    assert table(fork, "--shrinkage", 2)[0]["length_um"] == 260
    assert [row["x_um"] for row in table(tufts, "--box", "-510,0,0,-1,2000,0")] == [-500, -510]
    trunk = table(fork, "--against", tufts)[0]
    assert (trunk["measure"], trunk["first_mean"], trunk["second_mean"]) == ("trunk_length_um", 30, 1000)
    # Manor's cable: 0.337 m/s at 0.4 µm in NEURON, and so 0.533 m/s at 1 µm. The ends add a little.
    assert table(tufts, "-t", "axons", "--model", "hh")[0]["trunk_velocity_m_per_s"] == pytest.approx(
        0.533, rel=0.1
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-t nodes --step 5", "--step does not apply to the table nodes"),
        ("-t sholl --step 1e-9", "too many spheres"),
        ("-t profiles --bin 0", "above zero"),
        ("-t spines", "must be one of"),
        ("--box 1,2,3", "takes 6 numbers"),
        ("-o t.xlsx", ".csv, .tsv or .mat"),
    ],
)
def test_mistakes_are_named(command, write, arguments, cause):
    status, _, error = command("measure", write(FORK), *arguments.split())
    assert status == 1
    assert cause in error


SCENE = """format = "arborview-scene"
version = 1
[[layers]]
name = "late"
input = "cell.swc"
color_by = "address"
spike = { model = "maxsim", g_ratio = 0.55, delays_ms = 2.0 }
"""


def test_a_scene_file_brings_its_spike_and_colours_and_flags_override_them(command, write, tmp_path):
    def arrival_ms(scene, *options):
        return json.loads(command("measure", scene, "-t", "axons", "--json", *options)[1])[0][
            "mean_arrival_ms"
        ]

    write(FORK)
    one, two = (
        write(SCENE, "one.toml"),
        write(SCENE + '[[layers]]\nname = "plain"\ninput = "cell.swc"\n', "two.toml"),
    )
    assert arrival_ms(one) == pytest.approx(2 + 130 / 10_000)
    assert arrival_ms(one, "--delay", 1) == pytest.approx(1 + 130 / 10_000)
    assert arrival_ms(two, "--layer", "plain") == pytest.approx(130 / SPEED)
    assert "choose one with --layer: late, plain" in command("measure", two, "-t", "axons")[2]
    assert command("check", two)[1].count("no faults") == 2
    assert command("plot", one, "-o", tmp_path / "plot.svg")[0] == 0
    assert ">Address<" in (tmp_path / "plot.svg").read_text()
