"""Fused meshes and tapered capsules, read back with trimesh and compared with their geometry."""

import matplotlib
import numpy as np
import pytest
import trimesh
from hypothesis import given, settings, strategies as st
from manifold3d import Manifold, Mesh64
from samples import FORK, FORK_ASC, cell, random_cell, tube

import arborview as av
from arborview.export.mesh import solids, writer
from arborview.morphology.combine import combine

FORMATS = ["glb", "ply", "obj", "stl"]


@pytest.fixture
def fuse(tmp_path):
    def fuse(cells, format="ply", style="plain", sides=12, **layer):
        path = tmp_path / f"out.{format}"
        notices = av.Scene(style=style).add(cells, **layer).save_mesh(path, fuse=True, sides=sides)
        return sound(path), {notice.code: notice.message for notice in notices}

    return fuse


def sound(path):
    """As a program sees it that keeps single precision and merges equal vertices."""
    read = trimesh.load_mesh(path, process=False)
    vertices, merged = np.unique(read.vertices.astype(np.float32), axis=0, return_inverse=True)
    mesh = trimesh.Trimesh(vertices, merged.ravel()[read.faces], process=False)
    assert mesh.is_watertight and mesh.is_winding_consistent and mesh.area_faces.min() > 0
    solid = Manifold(Mesh64(np.array(mesh.vertices), np.array(mesh.faces, np.uint64)))
    assert solid.num_vert() == len(vertices)  # It would split a pinched vertex.
    # No face has the solid in front of it. Single precision blurs the deepest creases.
    inner = np.array(solid.winding_number(mesh.triangles_center + 0.002 * mesh.face_normals)) != 0
    assert mesh.area_faces[inner].sum() < 1e-3 * mesh.area
    return mesh


def hull_um3(length, first, second):
    if length <= abs(first - second):
        return 4 / 3 * np.pi * max(first, second) ** 3
    sine = (first - second) / length
    caps = [(first, first * (1 + sine)), (second, second * (1 - sine))]
    cone = length * (1 - sine**2) ** 2 * (first**2 + first * second + second**2)
    return np.pi / 3 * (cone + sum(height**2 * (3 * radius - height) for radius, height in caps))


def test_crossed_rods_lose_the_volume_that_they_share(fuse):
    rods = combine([tube((-10, 0, 0), (10, 0, 0), diameter=4), tube((0, -10, 0), (0, 10, 0), diameter=4)])
    mesh, notices = fuse(rods, sides=48)
    rod_um3, steinmetz_um3 = hull_um3(20, 2, 2), 16 / 3 * 2**3
    assert mesh.volume == pytest.approx(2 * rod_um3 - steinmetz_um3, rel=0.01)
    assert (mesh.euler_number, notices) == (2, {})


def test_a_tube_that_crosses_itself_has_one_handle(fuse):
    turn = np.linspace(-2, 2, 60)
    mesh, _ = fuse(tube(*np.column_stack([10 * turn**2, 10 * (turn**3 - turn), 0 * turn])))
    assert (mesh.body_count, mesh.euler_number) == (1, 0)


def test_a_thick_tube_with_tight_turns_has_no_inner_faces(fuse):
    points = np.cumsum(np.random.default_rng(1).normal((0.4, 0, 0), 0.3, (80, 3)), axis=0)
    assert fuse(tube(*points, diameter=4))[0].body_count == 1


@pytest.mark.parametrize("style", ["plain", "tubes"])
@settings(max_examples=12)
@given(seed=st.integers(0, 2**32), format=st.sampled_from(FORMATS), shift_um=st.sampled_from([0, 1e4]))
def test_any_cell_is_one_sound_piece_in_every_format(tmp_path_factory, style, seed, format, shift_um):
    path = tmp_path_factory.getbasetemp() / f"cell.{format}"
    moved = av.edit.move(random_cell(seed), [shift_um, -shift_um, 1])
    av.Scene(style=style).add(moved, color="red").save_mesh(path, fuse=True)
    assert sound(path).body_count == 1


def test_a_cavity_is_filled_with_all_that_lies_in_it(fuse):
    corners = 10 * trimesh.creation.icosphere(1).vertices
    balls = [cell([(1, *xyz, size, -1)]) for xyz, size in [*((xyz, 9) for xyz in corners), ((0, 0, 0), 2)]]
    mesh, notices = fuse(combine(balls), sides=4)
    assert (mesh.body_count, mesh.euler_number, notices) == (1, 2, {})


def test_colours_follow_the_map_along_a_straight_tube_and_stay_on_each_side_of_a_seam(tmp_path):
    scene = av.Scene().add(tube((0, 0, 0), (0, 100, 0)), color_by="distance", cmap="viridis")
    scene.add(tube((-20, 30, 0), (20, 30, 0), diameter=0.5), color="red")
    scene.save_mesh(tmp_path / "a.ply", fuse=True)
    mesh = trimesh.load_mesh(tmp_path / "a.ply")
    colors, (x, y, _) = mesh.visual.vertex_colors, mesh.vertices.T
    is_red = (colors == [255, 0, 0, 255]).all(axis=1)
    assert is_red[np.abs(x) > 1].all() and not is_red[np.abs(y - 30) > 1].any()
    assert np.diff(np.sort(y)).max() < 4
    expected = matplotlib.colormaps["viridis"](np.clip(y / 100, 0, 1), bytes=True)
    np.testing.assert_allclose(colors[~is_red], expected[~is_red], atol=5)


@pytest.mark.parametrize("style", ["plain", "tubes"])
def test_trees_that_reach_the_soma_are_joined_to_it_and_fragments_are_counted(fuse, load, style):
    dendrite = "( (Dendrite) (0 -4 0 1) (0 -100 0 1) (0 -200 0 1))\n"
    from_dendrite, fragment = "( (Axon) (9 -100 0 1) (50 -100 0 1))\n", "( (Axon) (300 0 0 1) (320 0 0 1))\n"
    mesh, notices = fuse(load(FORK_ASC + dendrite + from_dendrite), style=style)
    assert (mesh.body_count, mesh.euler_number, list(notices)) == (1, 2, ["bridged"])
    assert "2 trees" in notices["bridged"]
    mesh, notices = fuse(load(FORK_ASC + fragment), style=style)
    assert mesh.body_count == 2 and "in 2 pieces" in notices["several-pieces"]
    assert fuse(load(FORK_ASC), style=style, hide="somata")[1] == {}


def test_a_tree_that_starts_at_a_far_point_of_a_soma_is_joined(fuse):
    rows = [(1, x, 0, 0, 2, row - 1) for row, x in enumerate([0, 1, 2, 3, 20])]
    assert fuse(cell([*rows, (3, 30, 0, 0, 1, 4)]))[0].body_count == 1


@pytest.mark.parametrize("part", ["somata", "axons"])
@pytest.mark.parametrize("fuses", [False, True])
@pytest.mark.parametrize("shape", [(9, 5, 2), (9, 1, 5), (3.02, 5, 2), (3, 5, 2), (1, 2, 5), (0, 2, 5)])
def test_a_tapered_capsule_is_the_hull_of_its_spheres(monkeypatch, tmp_path, part, fuses, shape):
    length, first, second = shape
    capsule = np.array([[[0, 0, 0, first, 0, 0], [0.6 * length, 0, 0.8 * length, second, 0, 0]]], np.float32)
    monkeypatch.setattr(solids, "colored_capsules", lambda *_: [capsule])
    hidden = {"somata", "axons"} - {part}
    scene = av.Scene().add(cell([(1, 0, 0, 0, 4, -1), (2, 9, 0, 0, 1, 0)]), color="red", hide=hidden)
    scene.save_mesh(tmp_path / "a.stl", sides=32, fuse=fuses)
    assert sound(tmp_path / "a.stl").volume == pytest.approx(hull_um3(*shape), rel=0.015)


def test_a_body_of_many_capsules_has_the_volume_of_their_union(monkeypatch, fuse):
    random = np.random.default_rng(0)
    capsules = np.zeros((40, 2, 6), np.float32)
    capsules[:, 0, 3], capsules[:, 1, 3] = 5, random.uniform(1, 4.5, 40)
    capsules[:, 1, :3] = random.normal(0, (4, 3, 1), (40, 3))
    monkeypatch.setattr(solids, "colored_capsules", lambda *_: [capsules])
    mesh, _ = fuse(cell([(1, 0, 0, 0, 4, -1)]), "stl", "tubes")
    places, inside = random.uniform(-16, 16, (100_000, 3)), np.zeros(100_000, bool)
    for share in np.linspace(0, 1, 12):
        for ball in capsules[:, 0] + share * (capsules[:, 1] - capsules[:, 0]):
            inside |= ((places - ball[:3]) ** 2).sum(axis=1) < ball[3] ** 2
    assert mesh.body_count == 1 and mesh.volume == pytest.approx(32**3 * inside.mean(), rel=0.03)


@pytest.mark.parametrize("file", ["modeldb-139653-hay/cell1.asc", "mouselight-legacy-frame/AA1507.swc"])
def test_a_real_cell_is_one_piece(public_data, fuse, file):
    mesh, notices = fuse(av.load(public_data / file), "stl", "tubes")
    assert mesh.body_count == 1 and "several-pieces" not in notices


def test_the_command_fuses_and_names_what_stands_in_the_way(command, write, tmp_path, monkeypatch):
    def refusal(text):
        status, _, error = command("convert", write(text), "-o", tmp_path / "b.stl", "--fuse")
        assert status == 1 and not (tmp_path / "b.stl").exists()
        return error

    status, _, error = command("convert", write(FORK), "-o", tmp_path / "a.obj", "--fuse", "--style", "ink")
    assert (status, sound(tmp_path / "a.obj").euler_number) == (0, 2) and "same shape as tubes" in error
    assert "--fuse is for meshes" in command("convert", write(FORK), "-o", tmp_path / "a.asc", "--fuse")[2]
    assert "too coarse" in refusal("1 2 900000 0 0 0.1 -1\n2 2 900000 50 0 0.1 1\n")
    monkeypatch.setattr(writer, "MOST_FUSED_TRIANGLES", 100)
    assert "a fused mesh holds up to 100 triangles" in refusal(FORK)
    monkeypatch.setattr("arborview.system.packages.find_spec", lambda name: None)
    assert "pip install manifold3d" in refusal(FORK)
