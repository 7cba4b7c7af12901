"""Meshes are read back with trimesh, and compared with the geometry of what they show."""

import matplotlib
import numpy as np
import pytest
import trimesh
from hypothesis import given, settings, strategies as st
from samples import FORK_ASC, random_cell

import arborview as av

ROD = "1 2 1000 0 0 1 -1\n2 2 1000 100 0 1 1\n"


@pytest.fixture
def convert(command, write, tmp_path):
    def convert(content, *options, format="ply", name="cell.swc"):
        status, _, err = command("convert", write(content, name), "-o", tmp_path / f"out.{format}", *options)
        assert status == 0, err
        return trimesh.load_mesh(tmp_path / f"out.{format}")

    return convert


@pytest.mark.parametrize("format", ["glb", "ply", "obj", "stl"])
def test_a_rod_is_closed_in_its_place_with_its_volume_and_colour(convert, tmp_path, format):
    mesh = convert(ROD, "--color", "#ff8000", format=format)
    assert mesh.is_volume
    assert mesh.volume == pytest.approx(np.pi * (100 + 4 / 3), rel=2e-3)
    np.testing.assert_allclose(mesh.bounds, [[999, -1, -1], [1001, 101, 1]], atol=0.04)
    if format in ("ply", "obj"):
        assert np.unique(mesh.visual.vertex_colors, axis=0).tolist() == [[255, 128, 0, 255]]
    if format == "glb":  # Half of sRGB is 21.6% of the light.
        (part,) = trimesh.load_scene(tmp_path / "out.glb").geometry.values()
        assert np.unique(part.visual.vertex_attributes["color"], axis=0).tolist() == [[255, 55, 0, 255]]


def test_a_thin_branch_of_a_thick_trunk_has_its_own_diameter(convert, load):
    text = ROD + "3 2 1000 900 0 0.25 2\n"
    assert convert(text, "--style", "plain").volume == pytest.approx(
        av.info(load(text))["volume_um3"], rel=0.01
    )


def test_a_helix_is_one_untwisted_tube_with_the_volume_of_the_arbor(convert, load):
    turn = np.arange(200) * 0.9
    helix = "".join(f"{n + 1} 2 {9 * np.cos(a)} {9 * np.sin(a)} {3 * a} 1 {n}\n" for n, a in enumerate(turn))
    mesh = convert(helix, "--style", "plain", "--sides", "5")
    assert (mesh.body_count, mesh.is_volume) == (1, True)
    assert mesh.volume == pytest.approx(av.info(load(helix))["volume_um3"] + 4 / 3 * np.pi, rel=1e-3)


@settings(max_examples=8)
@given(seed=st.integers(0, 2**32))
def test_any_cell_is_closed_and_faces_outwards(tmp_path_factory, seed):
    path = tmp_path_factory.getbasetemp() / "cell.stl"
    av.Scene().add(random_cell(seed), color="red").save_mesh(path)
    assert trimesh.load_mesh(path).is_volume


def test_branches_that_part_in_opposite_directions_or_have_no_width_stay_closed(convert):
    assert convert(ROD + "3 2 1009 0 0 1 1\n4 2 991 0 0 1 1\n5 2 991 9 0 0 4\n6 2 991 9 0 0 5\n").is_volume


def test_colours_follow_the_map_along_one_long_segment(convert):
    mesh = convert(ROD, "--color-by", "distance", "--cmap", "viridis", "--range", "0", "100")
    expected = matplotlib.colormaps["viridis"](np.clip(mesh.vertices[:, 1] / 100, 0, 1), bytes=True)
    assert np.ptp(mesh.vertices[:, 1][np.abs(mesh.vertices[:, 1] - 50) < 10]) > 10
    np.testing.assert_allclose(mesh.visual.vertex_colors, expected, atol=4)


def test_somata_have_their_volume_and_options_choose_parts_and_widths(convert):
    soma = convert(FORK_ASC, "--style", "plain", "--hide", "axons", name="cell.asc")
    assert soma.volume == pytest.approx(4 / 3 * np.pi * 3**3)
    assert convert(ROD, "--exaggeration", "2").extents[0] == pytest.approx(4, rel=0.03)
    assert convert(ROD, "--least-diameter", "6").extents[0] == pytest.approx(6, rel=0.03)


def test_a_table_of_positions_gives_a_sphere_for_each_row(convert):
    assert convert("x,y,z\n0,0,0\n50,0,0\n0,50,9\n", name="cells.csv").body_count == 3


def test_what_a_mesh_drops_is_said(command, write, tmp_path):
    path = write('("pia" (0 0 0 1) (5 5 0 1))\n' + FORK_ASC, "cell.asc")
    err = command("convert", path, "-o", tmp_path / "out.stl")[2]
    assert "drops 1 contour" in err and "drops the colours" in err
    assert "--color is for meshes" in command("convert", path, "-o", tmp_path / "a.swc", "--color", "red")[2]


@pytest.mark.parametrize("file", ["lfpy-markram/C010398B-P2.asc", "mouselight-legacy-frame/AA1507.swc"])
def test_a_real_cell_has_the_volume_of_its_tracing(public_data, tmp_path, file):
    cell = av.load(public_data / file)
    av.Scene(style="plain").add(cell, hide=["somata", "boutons"]).save_mesh(tmp_path / "cell.ply")
    mesh = trimesh.load_mesh(tmp_path / "cell.ply")
    # The links from the soma's centre are drawn, but `info` does not count them.
    links = np.flatnonzero((cell.kind != 1) & (cell.parent >= 0) & (cell.kind[cell.parent] == 1))
    length_um = np.linalg.norm(cell.xyz_um[links] - cell.xyz_um[cell.parent[links]], axis=1)
    links_um3 = (np.pi / 4 * cell.diameter_um[links] ** 2 * length_um).sum()
    assert mesh.is_volume
    assert mesh.volume == pytest.approx(av.info(cell)["volume_um3"] + links_um3, rel=0.01)


def test_options_that_a_saved_scene_drops_draw_a_warning(command, write, tmp_path):
    words = "convert", write(FORK_ASC), "-o", tmp_path / "a.ply", "--save-scene", tmp_path / "a.toml"
    assert "does not hold" not in command(*words)[2]
    status, _, error = command(*words, "--sides", "5")
    assert status == 0 and "a scene file does not hold --sides" in error
