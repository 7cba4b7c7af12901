from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import KDTree

import arborview as av
from arborview.columns import Parameters, build, sections
from arborview.columns.blocks import all_steps
from arborview.columns.cutting import slab_rotations
from arborview.columns.tissue import Boxes, lattice_at, principal_cells

VERSION_1_FILE = """\
format = "arborview-columns"
version = 1
column_spacing_um = 40
neuron_spacing_um = 20.5
radius_um = 4.0
interneuron_fraction = 0.1
omitted_fraction = 0.25
spacing_sd_um = 3.0
neuron_jitter_um = 2.0
column_jitter_um = 1.0
"""


@pytest.fixture(scope="module")
def steps():
    return all_steps(seed=3)


def in_order(xyz):
    return xyz[np.lexsort(xyz.T)]


def test_step_0_is_a_hexagonal_lattice():
    block = build(step=0)
    axes = np.unique(block.xyz_um[:, [0, 2]], axis=0)
    inner = axes[np.abs(axes).max(axis=1) < 180]
    distances = KDTree(axes).query(inner, 8)[0]
    assert distances[:, 1:7] == pytest.approx(29)
    assert distances[:, 7] == pytest.approx(29 * np.sqrt(3))
    assert np.diff(np.unique(block.xyz_um[:, 1].round(8))) == pytest.approx(23.1)
    assert len(np.unique(block.columns["column"])) == len(axes)
    assert set(block.columns["kind"]) == {"principal"}


def test_a_fifth_are_interneurons_and_nothing_overlaps():
    block = build(step=1)
    scattered = block.columns["kind"] == "interneuron"
    assert scattered.mean() == pytest.approx(0.2, abs=1e-3)
    assert np.array_equal(scattered, block.columns["column"] == -1)
    assert KDTree(block.xyz_um).query(block.xyz_um, 2)[0][:, 1].min() >= 10
    for along_axis in block.xyz_um[scattered].T:
        assert np.histogram(along_axis, 4, (-242, 242))[0] / scattered.sum() == pytest.approx(0.25, abs=0.04)


def test_each_step_makes_its_own_change(steps):
    column = steps.cells.columns["column"]
    kept = steps.present.all(axis=0)
    moves = np.diff(steps.xyz_um, axis=0)
    assert not moves[:2].any()
    assert not moves[:, column < 0].any()
    for kind in (column < 0, column >= 0):
        assert steps.present[2, kind].sum() / steps.present[1, kind].sum() == pytest.approx(0.6, abs=0.03)
    shift, walk, jitter, lean = moves[2:, kept]
    column = column[kept]
    assert not (shift[:, ::2].any() or walk[:, ::2].any() or jitter[:, 1].any() or lean[:, 1].any())
    assert (shift[:, 1].min(), shift[:, 1].max()) == pytest.approx((0, 23.1), abs=0.5)
    for move in (jitter[:, ::2], lean[:, ::2]):
        assert np.abs(move).max() <= 6
        assert move.std() == pytest.approx(6 / np.sqrt(3), rel=0.06)
    distinct = [len(np.unique(move.round(8), axis=0)) for move in (shift, jitter, lean)]
    assert distinct == [len(set(column)), len(column), len(set(column))]


def test_spacings_add_up_as_a_random_walk():
    block = build(Parameters(omitted_fraction=0, interneuron_fraction=0), step=4, box_um=(400, 3000, 400))
    column, y = block.columns["column"], block.xyz_um[:, 1]
    order = np.lexsort((y, column))
    column, y = column[order], y[order]
    for sites in (1, 9):
        gaps = (y[sites:] - y[:-sites])[column[sites:] == column[:-sites]]
        assert (gaps.mean(), gaps.std()) == pytest.approx((23.1 * sites, 4.7 * np.sqrt(sites)), rel=0.04)


def test_the_morph_holds_the_very_blocks(steps):
    for step in range(7):
        block = build(step=step, seed=3)
        assert np.array_equal(in_order(steps.xyz_um[step, steps.present[step]]), in_order(block.xyz_um))
    assert not np.array_equal(build(seed=4).xyz_um[:10], block.xyz_um[:10])


def test_any_box_is_filled_to_its_faces():
    size = np.array([1500, 2500, 600])
    block = build(box_um=size)
    assert (np.abs(block.xyz_um) < size / 2).all()
    per_um3 = 0.6 * 1.25 / (29**2 * np.sqrt(3) / 2 * 23.1)
    assert len(block) / size.prod() == pytest.approx(per_um3, rel=0.05)
    assert (np.abs(block.xyz_um[:, 1]) > 1150).mean() == pytest.approx(0.08, rel=0.08)
    assert len(build(box_um=0.01)) == 0


def test_a_slab_holds_what_cutting_the_whole_block_would():
    tissue, keys, size = Parameters(), np.array([7], np.uint64), np.array([341.0, 341.0, 30.0])
    lattice = lattice_at(tissue, 6)
    x, y, z = principal_cells(tissue, lattice, Boxes(keys, np.eye(3)[None], np.full(3, 484.1)))[0].T
    turn, tilt = np.radians([205, 40])
    x, z = x * np.cos(turn) + z * np.sin(turn), z * np.cos(turn) - x * np.sin(turn)
    turned = np.column_stack([x, y * np.cos(tilt) - z * np.sin(tilt), y * np.sin(tilt) + z * np.cos(tilt)])
    slab = Boxes(keys, slab_rotations(np.array([205.0]), np.array([40.0])), size)
    found = principal_cells(tissue, lattice, slab)[0]
    assert len(found) > 90
    assert in_order(found) == pytest.approx(in_order(turned[(np.abs(turned) < size / 2).all(axis=1)]))


def test_a_chosen_tilt_foreshortens_the_columns():
    cut = sections(step=0, count=1, rotation_deg=0, tilt_deg=60, field_um=(200, 500), thickness_um=100)
    assert np.abs(cut.xyz_um).max(axis=0) == pytest.approx([100, 250, 0], abs=15)
    # Rows of the lattice lie 25.1 µm apart in z, and the tilt turns that into 21.75 µm of y.
    offsets = np.abs(cut.xyz_um[:, None, :2] - cut.xyz_um[None, :, :2]).reshape(-1, 2)
    for offset in ((0, 23.1 / 2), (14.5, 29 * 0.75), (29, 0)):
        assert np.isclose(offsets, offset).all(axis=1).any()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"interneuron_fraction": 0.99}, "interneurons cannot fit"),
        ({"radius_um": 11.5}, "interneurons cannot fit"),
        ({"radius_um": 1e-9, "interneuron_fraction": 1 - 1e-12}, "ask for less"),
        ({"radius_um": 12}, "cannot fit 23.1 µm apart"),
        ({"interneuron_fraction": 1}, "below 1"),
        ({"omitted_fraction": -0.1}, "at least 0"),
        ({"column_spacing_um": 0}, "above zero"),
        ({"spacing_sd_um": float("nan")}, "spacing_sd_um must be from"),
        ({"column_spacing_um": 0.029, "neuron_spacing_um": 0.02, "radius_um": 0.005}, "must be from"),
    ],
)
@pytest.mark.parametrize("make", [build, sections])
def test_impossible_parameters_are_an_error(make, changes, cause):
    with pytest.raises(av.ArborviewError, match=cause):
        make(Parameters(**changes))


def test_a_version_1_parameter_file(write, tmp_path):
    tissue = Parameters.load(write(VERSION_1_FILE, "tissue.toml"))
    assert list(vars(tissue).values()) == [40, 20.5, 4, 0.1, 0.25, 3, 2, 1]
    replace(tissue, radius_um=3).save(tmp_path / "again.toml")
    assert Parameters.load(tmp_path / "again.toml") == replace(tissue, radius_um=3)


def test_the_build_command_reads_a_file_and_options(command, write, tmp_path):
    file, table = write(VERSION_1_FILE, "tissue.toml"), tmp_path / "block.csv"
    options = ("--radius", 3, "--step", 5, "--box", "300x200x100", "--seed", 8)
    assert command("columns", "build", "-p", file, *options, "-o", table)[0] == 0
    expected = build(replace(Parameters.load(file), radius_um=3), step=5, box_um=(300, 200, 100), seed=8)
    block = av.load_positions(table)
    assert table.read_text().startswith("x_um,y_um,z_um,kind,")
    assert block.xyz_um == pytest.approx(expected.xyz_um)
    assert set(block.diameter_um) == {6}
    assert np.array_equal(block.columns["column"], expected.columns["column"])
    assert block.notices == ()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("build", "--step", 7), "from 0 to 6"),
        (("build", "--box", "1e9"), "ask for less"),
        (("build", "--box", "3x4"), "--box takes"),
        (("build", "--seed", -1), "seed"),
        (("build", "--interneurons", 20), "below 1"),
        (("sections", "--count", 0), "number of sections"),
        (("sections", "--tilt", "60,0"), "low to high"),
        (("sections", "--field", "0x5"), "above zero"),
    ],
)
def test_a_bad_option_is_one_line(command, tmp_path, arguments, cause):
    status, _, errors = command("columns", *arguments, "-o", tmp_path / "t.csv")
    assert (status, errors.count("\n")) == (1, 1)
    assert cause in errors
    assert not list(tmp_path.iterdir())
