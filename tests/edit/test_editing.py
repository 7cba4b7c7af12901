import numpy as np
import pytest
from hypothesis import given, strategies as st
from samples import FORK, SOMA_ASC, SPEED, by_id, cell, codes, tube

import arborview as av
from arborview.morphology.combine import combine

# Points 1-2 are the trunk, 3-4 a branch that forks into 5 and 6, and 7-8 a terminal branch; 9 is the soma.
ARBOR = (
    '("pia" (0 300 0 1) (90 300 0 1))\n'
    + SOMA_ASC
    + """((Axon) (0 4 0 2) (0 104 0 2) (Dot (0 54 0 1))
  ((30 144 0 1) (60 184 0 1) (Dot (15 124 0 1) (60 184 0 1))
    ((60 204 0 0.5) (Dot (60 194 0 1)) | (80 184 0 0.5))
  | (-30 144 0 1) (-60 184 0 1) (Dot (-45 164 0 1))))
"""
)


@pytest.fixture
def arbor(load):
    return load(ARBOR)


def diameters(cells):
    return [size for _, size in sorted(by_id(cells, cells.diameter_um).items())]


def parents(cells):
    return by_id(cells, np.where(cells.parent < 0, -1, cells.point_id[cells.parent]))


def times(cells):
    return by_id(cells, av.simulate(cells).arrival_ms)


def joints_um(cells):
    """Where each bouton meets the axon."""
    on = cells.boutons
    above = np.where(cells.parent[on.point] < 0, on.point, cells.parent[on.point])
    return cells.xyz_um[above] + on.fraction[:, None] * (cells.xyz_um[on.point] - cells.xyz_um[above])


@pytest.mark.parametrize(
    ("where", "changed"),
    [
        ({}, {1, 2, 3, 4, 5, 6, 7, 8}),
        ({"branch": 4}, {3, 4}),
        ({"subtree": 4}, {4, 5, 6}),
        ({"order": 1}, {3, 4, 7, 8}),
        ({"subtree": 3, "order": [0, 2]}, {5, 6}),
        ({"branch": [1, 8]}, {1, 2, 7, 8}),
    ],
)
def test_diameters_change_only_where_asked(arbor, where, changed):
    old = diameters(arbor)
    assert diameters(av.edit.set_diameter(arbor, 7, **where)) == [
        7 if n in changed else d for n, d in enumerate(old, 1)
    ]
    assert diameters(av.edit.scale_diameter(arbor, 3, **where)) == [
        d * 3 ** (n in changed) for n, d in enumerate(old, 1)
    ]
    assert diameters(arbor) == old


def test_smoothing_averages_by_length_and_stops_at_nodes(arbor):
    bump = tube((0, 0, 0), (10, 0, 0), (12, 0, 0), (30, 0, 0), diameter=[1, 1, 6, 1])
    assert av.edit.smooth_diameters(bump, 10).diameter_um.tolist() == [1, 1, 2, 1]
    assert diameters(av.edit.smooth_diameters(arbor, 1000)) == diameters(arbor)


def test_pruning_takes_the_subtree_and_its_boutons_and_markers(arbor):
    pruned = av.edit.prune(arbor, 4)
    assert parents(pruned) == {9: -1, 1: 9, 2: 1, 3: 2, 7: 2, 8: 7}
    assert pruned.boutons.xyz_um[:, 1].tolist() == pruned.markers.xyz_um[:, 1].tolist() == [54, 124, 164]
    np.testing.assert_allclose(joints_um(pruned), pruned.boutons.xyz_um)
    assert codes(pruned) == ["boutons-removed"]
    assert (len(pruned.somata), len(pruned.contours)) == (1, 1)


@pytest.mark.parametrize(
    ("rule", "gone"),
    [({"branch": 4}, {3, 4, 5, 6}), ({"above_order": 1}, {5, 6}), ({"shorter_than_um": 101}, {5, 6, 7, 8})],
)
def test_pruning_by_rule(arbor, rule, gone):
    assert set(av.edit.prune(arbor, **rule).point_id) == set(range(1, 10)) - gone


def test_pruning_dendrites_spares_the_one_that_the_axon_leaves():
    rows = [
        (1, 0, 0, 0, 9, -1),
        (3, 5, 0, 0, 2, 0),
        (3, 9, 4, 0, 1, 1),
        (3, 9, -4, 0, 1, 1),
        (2, 30, -4, 0, 1, 3),
    ]
    assert av.edit.prune(cell(rows), above_order=0, part="dendrite").point_id.tolist() == [1, 2, 4, 5]


def test_rerooting_keeps_each_segments_diameter_and_so_the_time_across():
    axon = tube((0, 0, 0), (100, 0, 0), (300, 0, 0), diameter=[2, 2, 0.5])
    turned = av.edit.reroot(axon, 3)
    assert parents(turned) == {3: -1, 2: 3, 1: 2}
    assert times(turned) == pytest.approx({3: 0, 2: 400 / SPEED, 1: 450 / SPEED})


def test_rerooting_under_a_soma_moves_the_origin_and_survives_a_file(arbor, tmp_path):
    turned = av.edit.reroot(arbor, 8)
    assert codes(turned) == ["soma-link-moved"]
    np.testing.assert_allclose(joints_um(turned), arbor.boutons.xyz_um, atol=1e-9)
    av.save(turned, tmp_path / "turned.swc")
    assert np.sort(av.simulate(av.load(tmp_path / "turned.swc")).table()["distance_um"]) == pytest.approx(
        [200, 220, 220]
    )


def test_a_graft_is_a_straight_link_from_a_new_node(arbor):
    grafted = av.edit.graft(arbor, 3, onto_um=(3, 79, 0), diameter_um=4)
    assert parents(grafted) == {9: -1, 1: 9, 10: 1, 2: 10, 7: 2, 8: 7, 4: 10, 5: 4, 6: 4}
    assert by_id(grafted, grafted.xyz_um)[10] == [0, 79, 0]
    assert times(grafted)[5] == pytest.approx((75 / 2 + np.hypot(60, 105) / 4 + 20 / 0.5) / SPEED)
    assert times(grafted)[8] == pytest.approx(times(arbor)[8])
    assert grafted.boutons.xyz_um[:, 1].tolist() == [54, 184, 194, 164]
    np.testing.assert_allclose(joints_um(grafted), grafted.boutons.xyz_um)


def test_a_graft_onto_a_later_branch_raises_the_order(arbor):
    grafted = av.edit.graft(arbor, 8, 3)
    assert (by_id(grafted, grafted.structure.order)[8], diameters(grafted)[-2]) == (1, 1)
    assert by_id(grafted, grafted.structure.order)[5] == 2
    assert parents(grafted)[8] == 3


FRAGMENTS = FORK + "6 2 40 130 0 0.25 -1\n7 2 40 105 0 0.25 6\n8 2 40 100 0 0.25 -1\n9 2 40 73 0 0.25 8\n"


def test_fragments_join_end_to_end_nearest_first(load):
    cells = load(FRAGMENTS)
    joined = av.edit.join(cells)
    assert [parents(joined)[point] for point in (9, 8, 7, 6)] == [4, 9, 8, 7]
    assert times(joined)[6] == pytest.approx((30 + 110 / 0.5) / SPEED)
    assert "fragment" not in codes(joined)
    assert av.info(av.edit.join(cells, within_um=4))["fragments"] == 1
    assert av.info(av.edit.prune(cells, fragments=True)) == av.info(load(FORK))


def test_a_chosen_fragment_joins_by_the_chosen_point(load):
    assert parents(av.edit.join(load(FRAGMENTS), 7, 5)).items() >= {7: 5, 6: 7, 8: -1}.items()
    assert parents(av.edit.join(load(FRAGMENTS), 7))[7] == 4


def test_moving_turning_and_mirroring_carry_everything_along(arbor):
    placed = av.edit.move(av.edit.mirror(av.edit.rotate(arbor, 90, about_um=(0, 4, 0)), "y"), (1, 2, 3))

    def parts(cells):
        owners = (cells, cells.somata, cells.boutons, cells.markers, *cells.contours, *cells.soma_outlines)
        return np.vstack([owner.xyz_um for owner in owners])

    x, y, z = parts(arbor).T
    np.testing.assert_array_equal(parts(placed), np.column_stack([5 - y, -2 - x, z + 3]))
    cycled = av.edit.rotate(arbor, 120, axis=(1, 1, 1))
    np.testing.assert_allclose(parts(cycled), np.column_stack([z, x, y]), atol=1e-9)
    np.testing.assert_allclose(
        parts(av.edit.correct_shrinkage(cycled, 2, z_factor=3))[:, 2], 6 * y, atol=1e-9
    )


def test_editing_one_of_two_equal_cells_leaves_the_other_whole(arbor):
    pair = combine([arbor, arbor])
    edited = av.edit.graft(av.edit.prune(pair, {"cell": 3}), {"cell (2)": 8}, onto_um=(0, 20, 0))
    assert np.diff(edited.cell_offsets).tolist() == [5, 9]
    assert edited.kind[edited.somata.point].tolist() == [1, 1]
    assert edited.markers.xyz_um[:, 1].tolist() == [54, 164, 54, 124, 184, 194]
    np.testing.assert_allclose(joints_um(edited), edited.markers.xyz_um)


@given(st.data())
def test_rerooting_any_tree_keeps_its_size_and_every_path(data):
    links = [-1, *(data.draw(st.integers(0, row)) for row in range(data.draw(st.integers(1, 25))))]
    tree = cell([(2, row**2, row % 3, row % 5, 1 + row % 4, parent) for row, parent in enumerate(links)])
    root, other = (data.draw(st.integers(1, len(links))) for _ in range(2))
    turned = av.edit.reroot(tree, root)
    assert (turned.parent < np.arange(len(turned))).all()
    assert av.info(turned)["volume_um3"] == pytest.approx(av.info(tree)["volume_um3"])
    assert by_id(turned, turned.structure.distance_um)[other] == pytest.approx(
        av.measure.path_length(tree, root, other)
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "name an edit"),
        ("--prune 99", "cell.asc: there is no point 99"),
        ("--prune 9", "is part of a soma"),
        ("--prune tip", "--prune takes a point's id"),
        ("--graft 3 --onto 5", "would make a loop"),
        ("--graft 3", "needs --onto"),
        ("--join 5", "joined to a soma already"),
        ("--reroot 5 --reroot 6", "on the same tree"),
        ("--set-diameter 0", "above zero"),
        ("--set-diameter 1 --order 7", "no segment fits"),
        ("--set-diameter 1 --part apical", "there is no apical dendrite"),
        ("--branch 3 --move 1,1,1", "go with an option that changes diameters"),
        ("--rotate w:90", "must be one of x, y, z"),
        ("--move 1,nan,1", "finite"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(command, write, tmp_path, arguments, cause):
    status, _, error = command(
        "edit", write(ARBOR, "cell.asc"), "-o", tmp_path / "out.asc", *arguments.split()
    )
    assert (status, error.count("\n")) == (1, 1)
    assert cause in error
    assert not (tmp_path / "out.asc").exists()


def test_the_command_chains_edits_into_a_file_that_reads_back(command, write, tmp_path):
    edits = "--prune-branch -59,185,0 --scale-diameter 2 --order 0 --rotate x:90 --about soma --move 0,0,5"
    status, out, _ = command("edit", write(ARBOR, "cell.asc"), "-o", tmp_path / "out.asc", *edits.split())
    edited = av.load(tmp_path / "out.asc")
    assert (status, len(edited.boutons), len(edited.contours)) == (0, 4, 1)
    assert "axon_length_um: 340.0 -> 240.0" in out
    assert diameters(edited)[:6] == [4, 4, 2, 2, 0.5, 0.5]
    assert edited.xyz_um[:, 2].max() == 209


def test_several_cells_go_into_a_folder(command, write, tmp_path):
    inputs = [write(FORK, name) for name in ("a.swc", "b.swc")]
    assert command("edit", *inputs, "--prune", "b:4", "-o", tmp_path / "out")[0] == 0
    assert np.diff(av.load(tmp_path / "out").cell_offsets).tolist() == [5, 4]


@pytest.mark.parametrize("tip", [2, 6])
def test_rerooting_an_axon_leaves_its_dendrite_alone(load, tip):
    dendrite = "1 1 0 0 0 5 -1\n2 3 0 5 0 1 1\n3 3 0 100 0 1 2\n4 3 0 200 0 1 3\n"
    axon = f"5 2 30 100 0 .5 3\n6 2 130 100 0 .5 5\n7 {tip} 230 150 0 .4 6\n8 2 230 50 0 .4 6\n"
    turned = av.edit.reroot(load(dendrite + axon), 7)
    assert parents(turned) == {1: -1, 2: 1, 3: 2, 4: 3, 7: 3, 6: 7, 5: 6, 8: 6}
    assert turned.point_id[turned.kind == 3].tolist() == [2, 3, 4]
    assert sorted(turned.point_id[turned.structure.conducts]) == [5, 6, 7, 8]
    assert codes(turned) == ["link-moved"]
