import csv
import json

import numpy as np
import pytest
from samples import FORK, FORK_ASC, SOMA_ASC, cell, codes, tube

import arborview as av

FAULTY = """\
1 1 0 0 0 4 -1
2 2 0 10 0 0.5 1
3 2 0 20 0 0.5 2
4 2 0 20 0 0.5 3
5 2 0 30 0 0 4
6 2 0 40 0 0.5 5
7 2 10 50 0 0.75 6
8 2 -10 50 0 0.25 6
9 2 0 50 0 0.25 6
10 2 1 51 40 0.25 9
11 2 -10.5 80 0 0.25 -1
12 2 -10.5 50 0 0.25 11
13 2 200 0 0 0.25 -1
14 2 225 0 0 0.25 13
"""


def places(faults):
    return [(fault.code, fault.point_id, fault.xyz_um, fault.repairable) for fault in faults]


def test_a_sound_tracing_has_no_faults(load):
    assert av.check(load(FORK)) == av.check(load(FORK_ASC)) == []


def test_each_planted_fault_is_found_once_at_its_place(load):
    assert places(av.check(load(FAULTY))) == [
        ("fragment", 11, (-10.5, 80, 0), True),
        ("fragment", 13, (200, 0, 0), False),
        ("many-children", 6, (0, 40, 0), False),
        ("z-jump", 10, (1, 51, 40), False),
        ("zero-length", 4, (0, 20, 0), True),
        ("zero-diameter", 5, (0, 30, 0), True),
        ("growing-diameter", 7, (10, 50, 0), False),
    ]


def test_the_limits_can_be_widened(load):
    found = {fault.code for fault in av.check(load(FAULTY), diameter_growth_um=0.5, z_jump_um=40)}
    assert found == {"fragment", "many-children", "zero-length", "zero-diameter"}


def test_a_bouton_is_reported_where_it_lies_when_over_a_micron_away(load):
    cells = load(SOMA_ASC + "((Axon) (0 4 0 1) (0 40 0 1) (Dot (1 20 0 1) (0 30 2.5 1)))")
    (fault,) = av.check(cells)
    assert (fault.code, fault.xyz_um) == ("long-bouton-link", (0, 30, 2.5))
    assert "2.50 µm" in fault.message


def test_a_fork_that_holds_one_branch_is_reported(load):
    cells = load(SOMA_ASC + "((Axon) (0 4 0 1) (0 40 0 1) ((0 50 0 1) (0 60 0 1)))")
    assert places(av.check(cells)) == [("one-child", 2, (0, 40, 0), True)]
    assert av.check(av.edit.repair(cells)) == []


def test_an_axon_that_runs_along_z_does_not_jump_but_one_stray_point_does():
    assert av.check(tube(*[(0, 0, 50 * step) for step in range(5)])) == []
    stray = tube(*[(5 * step, 0, 30 * (step == 3)) for step in range(7)])
    assert [(fault.code, fault.point_id) for fault in av.check(stray)] == [("z-jump", 4), ("z-jump", 5)]


def test_without_a_soma_every_tree_but_the_longest_is_reported():
    trees = cell([(2, 0, 0, 0, 1, -1), (2, 5, 0, 0, 1, 0), (2, 0, 9, 0, 1, -1), (2, 50, 9, 0, 1, 2)])
    assert [(fault.code, fault.point_id) for fault in av.check(trees)] == [("extra-root", 1)]


def test_a_tree_with_no_diameters_is_one_fault_and_is_not_repaired():
    bare = tube((0, 0, 0), (9, 0, 0), (20, 0, 0), diameter=0)
    assert places(av.check(bare)) == [("zero-diameter", 1, (0, 0, 0), False)]
    assert not av.edit.repair(bare).diameter_um.any()


def test_repair_mends_what_is_safe_and_keeps_the_times(load):
    cells = load(FAULTY)
    repaired = av.edit.repair(cells)
    assert places(av.check(repaired)) == [place for place in places(av.check(cells)) if not place[3]]
    assert {"joined", "filled", "merged"} <= set(codes(repaired))
    before, after = (av.simulate(each).table("points") for each in (cells, repaired))
    for point_id in (7, 8, 10):
        assert after["arrival_ms"][after["point_id"] == point_id] == pytest.approx(
            before["arrival_ms"][before["point_id"] == point_id]
        )
    assert av.measure.path_length(repaired, 8, 11) == pytest.approx(30.5)


def test_repair_keeps_a_branch_of_no_length_and_so_every_order():
    rows = [
        (2, 0, 0, 0, 1, -1),
        (2, 9, 0, 0, 1, 0),
        (2, 9, 0, 0, 1, 1),
        (2, 9, 0, 0, 1, 2),
        (2, 20, 0, 0, 1, 1),
    ]
    repaired = av.edit.repair(cell(rows))
    assert repaired.point_id.tolist() == [1, 2, 4, 5]
    assert repaired.structure.order.tolist() == [0, 0, 1, 1]


def test_finding_faults_is_no_failure_unless_asked(command, write):
    path = write(FAULTY)
    status, out, _ = command("check", path)
    assert status == 0
    assert "7 faults" in out
    assert "point 10 at (1.00, 51.00, 40.00): z jumps by +40.0 µm" in out
    assert command("check", path, "--strict")[0] == 3
    assert command("check", write(FORK, "sound.swc"), "--strict")[0] == 0


def test_the_command_gives_json_a_table_and_a_repaired_file(command, write, tmp_path):
    path, table, repaired = write(FAULTY), tmp_path / "faults.csv", tmp_path / "repaired.swc"
    faults = json.loads(command("check", path, "--json", "-o", table, "--repair", repaired)[1])
    assert (
        faults[3].items() >= {"code": "z-jump", "cell": "cell", "point_id": 10, "xyz_um": [1, 51, 40]}.items()
    )
    assert [row["code"] for row in csv.DictReader(table.read_text().splitlines())] == [
        f["code"] for f in faults
    ]
    assert len(av.check(av.load(repaired))) == 4
    status, _, error = command("check", path, "--repair", path)
    assert (status, path.read_text()) == (1, FAULTY)
    assert "is an input" in error


def test_repairing_a_real_cell_keeps_its_lengths_and_bouton_times(public_data):
    cells = av.load(public_data / "modeldb-139653-hay/cell3.asc")
    repaired = av.edit.repair(cells)
    assert len(repaired) < len(cells)
    assert av.info(repaired) == pytest.approx(av.info(cells))
    np.testing.assert_allclose(av.simulate(repaired).bouton_arrival_ms, av.simulate(cells).bouton_arrival_ms)
