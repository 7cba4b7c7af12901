import numpy as np
import pytest
from hypothesis import given, strategies as st
from samples import cell, tube
from scipy.stats import qmc

import arborview as av
from arborview.morphology.combine import combine

SOMA = (1, 0, 0, 0, 10, -1)


def dendrite(*points, diameter=2.0):
    return cell([SOMA, *[(3, *xyz, diameter, row) for row, xyz in enumerate(points)]])


def test_sholl_counts_a_point_on_a_sphere_once_and_a_chord_twice():
    table = av.measure.sholl(dendrite((5, 0, 0), (10, 0, 0), (30, 0, 0)), step_um=10)
    assert table["crossings"].tolist() == [1, 1, 1]
    assert table["length_um"] == pytest.approx([5, 10, 10])
    assert table["terminals"].tolist() == [0, 0, 1]
    chord = av.measure.sholl(dendrite((-12, 6, 0), (12, 6, 0)), step_um=10)
    assert chord["crossings"].tolist() == [2, 0]
    assert chord["length_um"] == pytest.approx([16, 8])


def test_each_cell_is_measured_about_its_own_soma_on_the_same_spheres():
    near, far = dendrite((5, 0, 0), (15, 0, 0)), av.edit.move(dendrite((5, 0, 0), (35, 0, 0)), (500, 0, 0))
    table = av.measure.sholl(combine([near, far, tube((9, 9, 9), (9, 9, 34))]), step_um=10)
    assert table["crossings"].reshape(3, -1).tolist() == [[1, 0, 0, 0], [1, 1, 1, 0], [1, 1, 0, 0]]
    assert table["part"][::4].tolist() == ["dendrite", "dendrite", "all"]


@given(st.integers(0, 10_000))
def test_shells_and_hexants_agree_with_fine_sampling(seed):
    points = np.random.default_rng(seed).normal(0, 40, (5, 3))
    share = (np.arange(4000)[:, None, None] + 0.5) / 4000
    samples = (points[:-1] + share * np.diff(points, axis=0)).transpose(1, 0, 2).reshape(-1, 3)
    length_um = np.repeat(np.linalg.norm(np.diff(points, axis=0), axis=1) / 4000, 4000)
    shells, hexants = av.measure.sholl(dendrite(*points), step_um=15), av.measure.hexants(dendrite(*points))
    shell, count = (np.linalg.norm(samples, axis=1) // 15).astype(int), len(shells["radius_um"])
    assert shells["length_um"] == pytest.approx(np.bincount(shell, length_um, count), abs=0.2)
    passed = (
        np.linalg.norm(np.vstack([points[0], samples, points[-1]]), axis=1)[:, None] < shells["radius_um"]
    )
    assert shells["crossings"].tolist() == np.diff(passed, axis=0).sum(axis=0).tolist()
    face = np.stack([samples, -samples], axis=2).reshape(-1, 6).argmax(axis=1)
    assert hexants["length_um"] == pytest.approx(np.bincount(face, length_um, 6), abs=0.2)
    pierced = av.measure.shell_map(dendrite(*points), radius_um=15 * (count // 2))
    assert len(pierced["x_um"]) == shells["crossings"][count // 2 - 1]
    assert np.linalg.norm([pierced[f"{axis}_um"] for axis in "xyz"], axis=0) == pytest.approx(
        15 * (count // 2)
    )


def test_a_shell_map_gives_directions():
    table = av.measure.shell_map(av.edit.move(dendrite((3, 4, 0), (30, 40, 0)), (100, 0, 0)), radius_um=25)
    assert [table[name][0] for name in ("x_um", "y_um", "longitude_deg", "latitude_deg")] == pytest.approx(
        [115, 20, 90, np.degrees(np.arctan(4 / 3))]
    )
    assert table["hexant"].tolist() == ["y+"]


def test_centres_of_mass_are_weighted_by_area_unless_asked():
    cells = cell([SOMA, (3, 10, 0, 0, 3, 0), (3, 30, 0, 0, 3, 1), (3, 0, 10, 0, 1, 0), (3, 0, 30, 0, 1, 3)])
    table = av.measure.centers_of_mass(av.edit.move(cells, (7, 0, 0)))
    assert table["tree"].tolist() == [0, 1, 2]
    assert table["x_um"] == pytest.approx([22, 27, 7])
    assert table["offset_y_um"] == pytest.approx([5, 0, 20])
    assert av.measure.centers_of_mass(cells, weight="volume")["x_um"][0] == pytest.approx(18)


def test_hillmans_parameters_of_a_symmetric_tree():
    thin = 4 / 2 ** (2 / 3)
    rows = [
        SOMA,
        (3, 0, 10, 0, 5, 0),
        (3, 0, 110, 0, 4, 1),
        (3, 30, 150, 0, thin, 2),
        (3, -30, 150, 0, thin, 2),
    ]
    expected = {
        "stem_diameter_um": 5,
        "terminal_diameter_um": thin,
        "taper": -0.01,
        "branch_length_um": 200 / 3,
        "branch_power": 1.5,
        "daughter_ratio": 1,
        "daughter_angle_deg": 2 * np.degrees(np.arctan(3 / 4)),
        "axis_angle_deg": 0,
    }
    table = av.measure.hillman(cell([*rows, (2, 0, -9, 0, 1, 0), (2, 0, -90, 0, 1, 5)]))
    assert {name: table[name].item() for name in expected} == pytest.approx(expected, abs=1e-6)


def test_the_volume_fraction_of_a_radial_rod():
    table = av.measure.volume_fraction(dendrite((0, 0, 0), (200, 0, 0)))
    assert table["volume_fraction"] == pytest.approx(100 * np.pi / (4 / 3 * np.pi * 1e6) / np.array([1, 7]))


def test_the_fit_recovers_the_curve_that_a_cell_was_made_from():
    edges_um = np.arange(0, 1001, 100.0)
    fraction = 1e-5 * (1200 / (edges_um[1:] - 50) - 1) ** 2.2
    diameter_um = np.sqrt(fraction * 4 / 3 * np.diff(edges_um**3) * 4 / 100)
    rod = cell(
        [
            SOMA,
            *[
                (3, x, 0, 0, size, row)
                for row, (x, size) in enumerate(zip(edges_um, [1, *diameter_um], strict=True))
            ],
        ]
    )
    fit = av.measure.volume_fraction_fit(rod)
    assert [fit[name].item() for name in ("alpha", "beta_um", "gamma")] == pytest.approx(
        [2.2, 1200, 1e-5], rel=1e-3
    )
    packed = av.measure.packing(rod)
    assert packed["fitted_volume_fraction"] == pytest.approx(packed["volume_fraction"], rel=1e-3)


def test_packing_is_the_sum_over_the_array_and_falls_as_the_cube_of_the_spacing():
    rod = dendrite((0, 0, 0), (600, 0, 0))
    wide = av.measure.packing(rod, spacings_um=[100, 200])["volume_fraction"]
    assert wide == pytest.approx(600 * np.pi / np.array([100, 200]) ** 3)
    # Burke and Marks' own method, in an array too small for the cells' reach.
    somata_um = 150 * (np.indices((4, 4, 4)).reshape(3, -1).T - 1.5)
    places_um = 150 * (qmc.Sobol(3, seed=0).random(2**14)[:, None] - 0.5)
    shell = np.minimum(np.linalg.norm(places_um - somata_um, axis=2) // 100, 6).astype(int)
    sampled = np.append(av.measure.volume_fraction(rod)["volume_fraction"], 0)[shell].sum(axis=1).mean()
    assert av.measure.packing(rod, spacings_um=150, cells_per_side=4)["volume_fraction"] == pytest.approx(
        sampled, rel=0.002
    )


def test_the_motoneurons_have_their_published_branching(public_data):
    cells = av.load(sorted((public_data / "cat-motoneurons").glob("v_e_moto?.CNG.swc")))
    nodes = av.measure.nodes(cells, part="dendrite")
    assert nodes["geometric_ratio"].mean() == pytest.approx(1.1, abs=0.01)
    assert len(av.measure.branches(cells)["order"]) == pytest.approx(1974, rel=0.01)
