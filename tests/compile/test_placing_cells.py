"""Cells aligned, set upright and put into blocks, against their geometry."""

import numpy as np
import pytest
from samples import FORK, FORK_ASC, cell
from scipy.spatial.distance import pdist

import arborview as av
from arborview.compile.color.cell_key import cell_keys
from arborview.compile.compiled_scene import CompiledScene
from arborview.morphology.combine import combine, split
from arborview.scene.placing import placing_notices


def pyramid(soma=(500, -300, 40), apical=(30, -200, 20), name="pyramid"):
    soma, apical = np.array(soma), np.array(apical)
    rows = [(1, *soma, 10, -1), (4, *soma + apical / 20, 2, 0), (4, *soma + apical, 1, 1)]
    rows += [
        (2, *np.add(soma, (6, 0, 0)), 1, 0),
        (2, *np.add(soma, (90, 10, 0)), 1, 3),
        (2, *np.add(soma, (120, 0, 70)), 0.5, 4),
    ]
    return cell(rows, name)


def drawn(scene):
    return CompiledScene(scene._ready("still"), timed=False).layers


def handedness(cells):
    return np.linalg.det(cells.xyz_um[[2, 4, 5]] - cells.xyz_um[0])


def test_somata_or_else_roots_meet_at_the_origin_with_all_that_is_theirs(load):
    marked = load(
        FORK_ASC + '("Pia" (0 90 0 1) (9 90 0 1))\n(Dot (Name "Bouton") (0 20 0 1))\n(Dot (7 7 7 1))'
    )
    bare = cell([(2, 9, 9, 9, 1, -1), (2, 9, 29, 9, 1, 0)])
    cells = combine([pyramid(), av.edit.move(marked, (100, 200, 300)), bare])
    first, second, third = split(drawn(av.Scene(align="soma").add(cells))[0].morphology)
    assert first.xyz_um[[0, 2]].tolist() == [[0, 0, 0], [30, -200, 20]]
    assert second.contours[0].xyz_um.tolist() == [[0, 90, 0], [9, 90, 0]]
    assert second.markers.xyz_um.tolist() == [[0, 20, 0], [7, 7, 7]]
    assert second.boutons.xyz_um.tolist() == [[0, 20, 0]]
    assert np.array_equal(second.soma_outlines[0].xyz_um, marked.soma_outlines[0].xyz_um)
    assert third.xyz_um.tolist() == [[0, 0, 0], [0, 20, 0]]


def test_layers_stand_side_by_side_in_order_with_the_gap():
    scene = (
        av.Scene(align="side-by-side", gap_um=25).add(pyramid()).add(pyramid((-90, 7, 0), (-80, 60, 0), "b"))
    )
    left, right = (layer.morphology for layer in drawn(scene))
    assert left.xyz_um[0].tolist() == [0, 0, 0]
    assert right.xyz_um[0].tolist() == [120 + 25 + 80, 0, 0]


def test_many_cells_wrap_into_rows_that_do_not_overlap():
    random = np.random.default_rng(0)
    cells = combine([pyramid(apical=random.normal(size=3) * 150) for _ in range(20)])
    placed = split(drawn(av.Scene(align="side-by-side").add(cells, hide_cells=3))[0].morphology)
    del placed[2]
    low, high = (np.array([pick(x.xyz_um[:, :2], axis=0) for x in placed]) for pick in (np.min, np.max))
    overlaps = ((low[:, None] < high) & (high[:, None] > low)).all(axis=2)
    assert np.array_equal(overlaps, np.eye(19, dtype=bool))
    somata = [(-x.xyz_um[0, 1], x.xyz_um[0, 0]) for x in placed]
    assert somata == sorted(somata) and 2 <= len({level for level, _ in somata}) <= 5


@pytest.mark.parametrize(("up", "direction"), [(None, (0, 1, 0)), ("-y", (0, -1, 0)), ("z", (0, 0, 1))])
@pytest.mark.parametrize("apical", [(30, -200, 20), (0, -200, 0), (0, 0, 90)])
def test_upright_turns_about_the_soma_and_never_mirrors(up, direction, apical):
    before = pyramid(apical=apical)
    after = drawn(av.Scene(upright=True, camera=av.Camera(up=up)).add(before))[0].morphology
    assert np.array_equal(after.xyz_um[0], before.xyz_um[0])
    assert np.allclose(after.xyz_um[2] - after.xyz_um[0], np.linalg.norm(apical) * np.array(direction))
    assert np.allclose(pdist(after.xyz_um), pdist(before.xyz_um))
    assert handedness(after) == pytest.approx(handedness(before))


def test_a_hanging_cell_still_faces_the_viewer_when_upright():
    after = av.edit.set_upright(pyramid(apical=(1, -200, 1)))
    assert np.allclose(after.xyz_um[4] - after.xyz_um[0], (-90, -10, 0), atol=1)


def test_a_cell_without_an_apical_dendrite_stays_with_a_warning(load, command, write, tmp_path):
    scene = av.Scene(upright=True).add(cells := combine([pyramid(), load(FORK, "star.swc")]))
    assert np.array_equal(drawn(scene)[0].morphology.xyz_um[6:], cells.xyz_um[6:])
    (notice,) = placing_notices(scene._spec)
    assert notice.message == "star has no apical dendrite, and so cannot be set upright"
    status, _, errors = command("edit", write(FORK), "--upright", "-o", tmp_path / "out.swc")
    assert status == 0 and "cell has no apical dendrite" in errors


def two_tufts():
    """A long stem, then three terminals about (5000, 0, 0) and one far from them."""
    tips = [(2, 5000 + x, y, 0, 1, 2) for x, y in ((-10, 20), (10, 20), (0, -40))]
    return cell([(1, 0, 0, 0, 9, -1), (2, 9, 0, 0, 1, 0), (2, 4990, 0, 0, 1, 1), *tips, (2, 0, 900, 0, 1, 1)])


def test_the_larger_tuft_goes_into_the_block_and_lights_somata():
    xyz_um = np.indices((5, 5, 5)).reshape(3, -1).T * 25.0 + 1000
    block = av.Positions(xyz_um=xyz_um, diameter_um=np.full(125, 8.0))
    axon, somata = drawn(av.Scene(place_in="block").add(two_tufts()).add(block, name="block"))
    tips_um = axon.morphology.xyz_um[3:7]
    assert np.allclose(tips_um[:3].mean(axis=0), 1050) and np.array_equal(somata.morphology.xyz_um, xyz_um)
    near = np.linalg.norm(xyz_um[:, None] - tips_um, axis=2).min(axis=1) <= 15
    assert near.any() and np.array_equal(np.isfinite(somata.soma_ms[0]), near)


def test_a_wrong_host_is_named():
    with pytest.raises(av.ArborviewError, match="no layer 'blok' to put axons into"):
        drawn(av.Scene(place_in="blok").add(two_tufts()))
    with pytest.raises(av.ArborviewError, match="no other layer of arbors"):
        drawn(av.Scene(place_in="cell").add(two_tufts()))
    with pytest.raises(av.ArborviewError, match="not both"):
        av.Scene(place_in="cell", align="soma")


def test_no_time_changes_and_a_saved_scene_is_placed_alike(tmp_path):
    cells = combine([pyramid(), pyramid((0, 0, 0), (99, 9, 9), "b")])
    run = av.simulate(cells, start_near_um=[(590, -290, 40)])
    scene = av.Scene(align="side-by-side", upright=True).add(cells, activation=run)
    scene.save(tmp_path / "a.toml")
    (layer,), (again,) = drawn(scene), drawn(av.Scene.load(tmp_path / "a.toml"))
    assert np.array_equal(layer.morphology.xyz_um, again.morphology.xyz_um)
    for own in (layer, again):
        assert np.array_equal(own.activation.arrival_ms, run.arrival_ms, equal_nan=True)
    afresh = av.simulate(av.edit.set_upright(cells)).arrival_ms
    assert np.allclose(afresh, av.simulate(cells).arrival_ms, equal_nan=True, rtol=1e-12)


def test_the_command_puts_an_axon_into_a_table_and_contacts_agrees(command, write, tmp_path):
    table = write("x_um,y_um\n965,1005\n1035,995\n1000,1100\n1000,900\n", "somata.csv")
    flags = ("--size", "64x64", "--quality", "draft", "--bare", "--save-scene", tmp_path / "a.toml")
    assert (
        command("render", write(FORK), table, "--into", "somata.csv", "-o", tmp_path / "a.png", *flags)[0]
        == 0
    )
    assert command("contacts", tmp_path / "a.toml", "--within", 1, "-o", tmp_path / "c.csv")[0] == 0
    assert len((tmp_path / "c.csv").read_text().splitlines()) == 1 + 2


def test_colours_without_names_go_in_order_and_the_legend_names_the_cells(command, write, tmp_path):
    files = [write(FORK, name) for name in ("b.swc", "a.swc")]
    flags = ("--size", "64x64", "--quality", "draft", "--bare", "--save-scene", tmp_path / "a.toml")
    assert command("render", *files, "--cell-color", "red,blue", "-o", tmp_path / "a.png", *flags)[0] == 0
    (key,) = cell_keys(drawn(av.Scene.load(tmp_path / "a.toml")))
    assert [(name, *key.colors[n]) for name, n in key.legend] == [("b", 1, 0, 0), ("a", 0, 0, 1)]


def test_the_window_edits_a_placed_cell_where_it_was_picked():
    from arborview.viewer.model import changes
    from arborview.viewer.model.probing import Spot
    from arborview.viewer.model.session import Session

    session = Session(av.Scene().add(pyramid())._spec)
    session.set("Place", align="soma", upright=True)
    session.jobs.finish()
    spot = Spot(session.prepared.compiled.layers[0], 4)
    assert np.linalg.norm(spot.xyz_um) == pytest.approx(np.hypot(90, 10))
    session.change("Start", changes.of_layer("pyramid", changes.started_at(spot)))
    session.jobs.finish()
    assert session.layer.activation.start_points.tolist() == [4]
