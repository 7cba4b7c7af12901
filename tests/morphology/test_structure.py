from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, strategies as st
from samples import FORK, SPEED, by_id, cell, codes

import arborview as av


def axon(parents):
    return cell([(2, row, row % 3, 0, 1 + row % 2, parent) for row, parent in enumerate(parents)])


def column(morphology, name):
    table = av.simulate(morphology).table("points")
    return dict(zip(table["point_id"].tolist(), table[name].tolist(), strict=True))


def test_the_addresses_of_maxsims_definition():
    tree = axon([-1, 0, 1, 1, 2, 2])
    assert column(tree, "address") == pytest.approx({1: 0, 2: 0, 3: 1 / 3, 4: 2 / 3, 5: 4 / 9, 6: 5 / 9})
    assert column(tree, "address_path") == {1: "", 2: "", 3: "1", 4: "2", 5: "11", 6: "12"}
    assert column(tree, "order") == {1: 0, 2: 0, 3: 1, 4: 1, 5: 2, 6: 2}


def test_a_node_with_more_children_is_a_cascade_but_one_order():
    tree = axon([-1, 0, 1, 1, 1, 1])
    assert list(column(tree, "address_path").values())[2:] == ["1", "21", "221", "222"]
    assert list(column(tree, "order").values())[2:] == [1, 1, 1, 1]


def test_the_first_child_is_the_first_in_the_file_whatever_its_id(load):
    tree = load("9 2 1 9 0 1 1\n1 2 0 0 0 1 -1\n3 2 2 9 0 1 1\n")
    assert column(tree, "address_path") == {1: "", 9: "1", 3: "2"}


@given(st.lists(st.integers(0, 10**6), min_size=1, max_size=50))
def test_any_tree_agrees_with_the_definitions_in_exact_arithmetic(choices):
    parents = [-1, *(choice % (row + 1) for row, choice in enumerate(choices))]
    tree = axon(parents)
    paths, orders, times_ms = {1: ""}, {1: 0}, {1: 0.0}
    for row, parent in list(enumerate(parents))[1:]:
        siblings = [other for other, above in enumerate(parents) if above == parent]
        digits, rest = "", siblings
        while len(rest) > 1:
            digits, rest = (digits + "1", [row]) if rest[0] == row else (digits + "2", rest[1:])
        paths[row + 1] = paths[parent + 1] + digits
        orders[row + 1] = orders[parent + 1] + (len(siblings) > 1)
        length_um = np.hypot(row - parent, row % 3 - parent % 3)
        times_ms[row + 1] = times_ms[parent + 1] + length_um / (SPEED * (1 + row % 2))
    addresses = {
        point: float(sum(Fraction(int(digit), 3**place) for place, digit in enumerate(path, 1)))
        for point, path in paths.items()
    }
    assert column(tree, "address_path") == paths
    assert column(tree, "order") == orders
    assert column(tree, "address") == pytest.approx(addresses, abs=1e-15)
    assert column(tree, "arrival_ms") == pytest.approx(times_ms)


def test_an_axon_that_leaves_a_dendrite_starts_there_and_dendrites_stay_unlit(load):
    tree = load(
        "1 1 0 0 0 4 -1\n2 3 5 0 0 1 1\n3 3 25 0 0 1 2\n4 3 60 0 0 1 3\n5 2 25 3 0 .5 3\n6 2 25 53 0 .5 5\n"
    )
    expected = {1: np.nan, 2: np.nan, 3: np.nan, 4: np.nan, 5: 0, 6: 50 / SPEED}
    assert by_id(tree, av.simulate(tree).arrival_ms) == pytest.approx(expected, nan_ok=True)
    assert column(tree, "order") == {5: 0, 6: 0}


def test_without_an_axon_the_spike_runs_through_every_tree_but_measures_go_by_type(load):
    tree = load(FORK.replace(" 2 0 ", " 3 0 ").replace("4 2 ", "4 4 ").replace("5 2 ", "5 3 "))
    spike = av.simulate(tree)
    assert spike.table()["arrival_ms"] == pytest.approx([130 / SPEED] * 2)
    assert codes(spike) == ["no-axon"]
    assert (av.info(tree)["axons"], av.info(tree)["dendrite_length_um"]) == (0, 130)


def test_forks_and_tips_with_their_own_type_codes_do_not_cut_the_axon(load):
    tree = load(FORK.replace("3 2 0 40", "3 5 0 40").replace("4 2 ", "4 6 "))
    assert av.simulate(tree).table()["arrival_ms"] == pytest.approx([130 / SPEED] * 2)


def test_a_second_root_is_a_fragment_only_where_there_is_a_soma(load):
    loose = "6 2 200 0 0 0.5 -1\n7 2 200 25 0 0.5 6\n"
    with_soma = load(FORK + loose)
    assert codes(with_soma) == ["fragment"]
    assert np.isnan(av.simulate(with_soma).table()["arrival_ms"]).tolist() == [False, False, True]
    without = load(FORK.split("\n", 1)[1].replace("0.5 1\n", "0.5 -1\n") + loose)
    assert codes(without) == []
    assert av.simulate(without).table()["arrival_ms"][-1] == pytest.approx(25 / SPEED)
