import numpy as np
import pytest
from samples import FORK, SPEED, by_id, cell, codes, tube

import arborview as av


def times(morphology, model=None, **options):
    return by_id(morphology, av.simulate(morphology, model, **options).arrival_ms)


def fork(parent_um, first_um, second_um):
    return cell(
        [
            (2, 0, 0, 0, parent_um, -1),
            (2, 100, 0, 0, parent_um, 0),
            (2, 200, 0, 0, first_um, 1),
            (2, 100, 100, 0, second_um, 1),
        ]
    )


@pytest.mark.parametrize(
    ("length_um", "diameter_um", "published_ms"),
    [
        (3803, 1.12, 0.47),
        (10121, 0.66, 2.15),
        (9558, 1.68, 0.79),
        (9839, 2.16, 0.64),
        (14359, 0.87, 2.31),
        (13759, 1.39, 1.39),
    ],
)
def test_the_trunk_times_of_foubert_table_2(length_um, diameter_um, published_ms):
    trunk = tube((0, 0, 0), (length_um, 0, 0), diameter=diameter_um)
    assert times(trunk)[2] == pytest.approx(published_ms, abs=0.01)


def test_a_segment_has_its_own_points_diameter_and_the_soma_link_takes_no_time(load):
    found = times(load(FORK), av.Maxsim(g_ratio=0.55))
    assert found == pytest.approx({1: np.nan, 2: 0, 3: 0.003, 4: 0.013, 5: 0.013}, nan_ok=True)


@pytest.mark.parametrize(
    ("daughter_um", "delay_ms", "clamped"),
    [
        (1, 0.06, False),
        (0.5 ** (2 / 3), 0, False),
        (0.25 ** (2 / 3), -0.03, False),
        (3, 0.06, True),
        (0.1, -0.03, True),
    ],
)
def test_node_delays(daughter_um, delay_ms, clamped):
    tree = fork(1, daughter_um, daughter_um)
    plain, delayed = av.simulate(tree), av.simulate(tree, av.Maxsim(node_delays=True))
    assert delayed.arrival_ms - plain.arrival_ms == pytest.approx([0, 0, delay_ms, delay_ms])
    assert ("clamped-ratio" in codes(delayed)) == clamped


def test_a_chosen_start_runs_only_away_from_the_soma(load):
    expected = {1: np.nan, 2: np.nan, 3: 2, 4: 2 + 100 / SPEED, 5: 2 + 100 / SPEED}
    assert times(load(FORK), start=3, delays_ms=2) == pytest.approx(expected, nan_ok=True)
    assert times(load(FORK), start_near_um=(1, 38, 0), delays_ms=2) == pytest.approx(expected, nan_ok=True)


def test_both_directions_reach_the_origin_and_the_sister_branch(load):
    expected = {1: np.nan, 2: 130 / SPEED, 3: 100 / SPEED, 4: 0, 5: 200 / SPEED}
    assert times(load(FORK), start=4, both_directions=True) == pytest.approx(expected, nan_ok=True)


def test_a_backward_spike_sees_a_nodes_ratio_from_its_own_side():
    tree = fork(1, 1.2, 0.8)
    delay_ms = 0.06 * ((1 + 0.8**1.5) / 1.2**1.5 - 1)
    plain = av.simulate(tree, start=3, both_directions=True)
    delayed = av.simulate(tree, av.Maxsim(node_delays=True), start=3, both_directions=True)
    assert delayed.arrival_ms - plain.arrival_ms == pytest.approx([delay_ms, 0, 0, delay_ms])


def test_each_axon_has_its_own_start_and_delay(write):
    pair = "1 2 0 0 0 .5 -1\n2 2 9 0 0 .5 1\n3 2 0 5 0 .5 -1\n4 2 9 5 0 .5 3\n"
    cells = av.load([write(pair, "pair.swc"), write(FORK, "fork.swc")])

    def starts(**options):
        spike = av.simulate(cells, **options)
        return cells.point_id[spike.start_points].tolist(), spike.arrival_ms[spike.start_points].tolist()

    assert starts(delays_ms=[1, 2, 4]) == ([1, 3, 2], [1, 2, 4])
    assert starts(delays_ms=[1, 4]) == ([1, 3, 2], [1, 1, 4])
    assert starts(delays_ms=1, stagger_ms=0.5, start={"fork": 3}) == ([1, 3, 3], [1, 1.5, 2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": 99}, "no point 99"),
        ({"start": 6}, "point 6 is not on an axon"),
        ({"start": [4, 5]}, "same axon"),
        ({"start": {"cel": 4}}, "did you mean 'cell'"),
        ({"delays_ms": [1, 2]}, "2 start delays for 1 axon"),
        ({"delays_ms": np.nan}, "finite"),
        ({"diameters_um": [1, 0]}, "above zero"),
    ],
)
def test_impossible_requests(load, options, message):
    with pytest.raises(av.ArborviewError, match=message):
        av.simulate(load(FORK + "6 3 0 -9 0 1 1\n"), **options)


def test_a_zero_diameter_takes_the_nearest_positive_one_upstream():
    line = tube(*[(100 * n, 0, 0) for n in range(5)], diameter=[4, 2, 0, 0, 1])
    spike = av.simulate(line)
    assert spike.arrival_ms * SPEED == pytest.approx([0, 50, 100, 150, 250])
    assert codes(spike) == ["zero-diameter"]
    assert "2 points" in str(spike.notices[0])


def test_zero_diameters_with_nothing_upstream_never_take_the_somas():
    rows = [(1, 0, 0, 0, 20, -1), (2, 0, 0, 0, 0, 0), (2, 100, 0, 0, 0, 1)]
    assert times(cell([*rows, (2, 200, 0, 0, 2, 2)]))[4] == pytest.approx(100 / SPEED)
    assert "no-diameter" in codes(av.simulate(cell(rows)))


def test_a_single_diameter_is_reported_and_can_be_replaced():
    tree = fork(2, 2, 2)
    assert codes(av.simulate(tree)) == ["single-diameter"]
    assert codes(av.simulate(fork(2, 2, 1))) == []
    assert times(tree, diameters_um=0.5)[3] == pytest.approx(400 / SPEED)
    assert times(tree, diameters_um=[1, 0.25])[3] == pytest.approx(500 / SPEED)


def test_error_bounds_rerun_half_a_class_thicker_and_thinner():
    table = av.simulate(fork(1, 0.5, 0.1), class_width_um=0.26).table()
    assert table["earliest_ms"] * SPEED == pytest.approx([100 / 1.13 + 100 / 0.63, 100 / 1.13 + 100 / 0.23])
    assert table["latest_ms"] * SPEED == pytest.approx([100 / 0.87 + 100 / 0.37, np.inf])


def test_corrections_scale_positions_but_not_diameters():
    corrected = tube((0, 0, 0), (30, 0, 20)).corrected(shrinkage=1.5, z_compression=2)
    assert times(corrected)[2] == pytest.approx(75 / SPEED)
