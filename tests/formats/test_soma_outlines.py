"""Soma outlines survive every format and follow their cell, and other programs still read the files."""

import subprocess
import sys

import morphio
import numpy as np
import pytest
from samples import FORK, codes

import arborview as av
from arborview.morphology.combine import combine, split
from arborview.morphology.copies import Placements, copied

TREE = "( (Axon) (0 5 0 1) (0 40 0 1) ( (40 70 0 0.5) | (-30 80 0 0.5)))\n"
IMPORT3D = """
import sys
from neuron import h
h.load_file("stdlib.hoc"), h.load_file("import3d.hoc")
reader = h.Import3d_SWC_read() if sys.argv[1].endswith("swc") else h.Import3d_Neurolucida3()
reader.input(sys.argv[1])
h.Import3d_GUI(reader, 0).instantiate(None)
print([(s.name(), s.L, s.diam) for s in h.allsec()])
"""


def outline(z, size=1):
    corners = [(-6, 0), (-1, 4.125), (7, 1), (2, -3), (-2, -3)]
    return f'("CellBody" (CellBody) {" ".join(f"({size * x} {size * y} {z} 1)" for x, y in corners)})\n'


ONE, STACK = outline(0) + TREE, outline(-2, 0.5) + outline(0) + outline(2, 0.75) + TREE


def assert_same_outlines(found, expected):
    assert [(x.name, x.cell) for x in found.soma_outlines] == [
        (x.name, x.cell) for x in expected.soma_outlines
    ]
    for one, other in zip(found.soma_outlines, expected.soma_outlines, strict=True):
        np.testing.assert_allclose(one.xyz_um, other.xyz_um, atol=1e-5)


@pytest.mark.parametrize("format", ["swc", "asc", "hoc", "arbors"])
@pytest.mark.parametrize("text", [ONE, STACK], ids=["one", "stack"])
def test_outlines_and_the_soma_survive_edits_and_a_round_trip(load, tmp_path, format, text):
    cell = load(text)
    edited = av.edit.correct_shrinkage(av.edit.rotate(av.edit.mirror(cell), 80, axis="x"), 1.5)
    for original in (cell, av.edit.move(edited, (100, 0, 9))):
        av.save(original, tmp_path / f"out.{format}")
        back = av.load(tmp_path / f"out.{format}", run_hoc=True)
        assert_same_outlines(back, original)
        np.testing.assert_allclose(back.somata.xyz_um, original.somata.xyz_um, atol=1e-4)
        np.testing.assert_allclose(back.somata.diameter_um, original.somata.diameter_um, atol=1e-4)
        assert codes(back) == []


def test_an_outline_returns_from_swc_to_an_asc_that_morphio_reads(load, tmp_path):
    original = load(ONE)
    av.save(original, tmp_path / "a.swc")
    assert av.save(av.load(tmp_path / "a.swc"), tmp_path / "b.asc") == ()
    found = morphio.Morphology(str(tmp_path / "b.asc")).soma.points
    np.testing.assert_allclose(found, original.soma_outlines[0].xyz_um)


@pytest.mark.parametrize("format", ["swc", "asc"])
def test_the_comments_change_nothing_else_for_us_morphio_or_neuron(load, tmp_path, format):
    path, bare = tmp_path / f"a.{format}", tmp_path / f"b.{format}"
    notices = av.save(load(STACK), path)
    assert any("outline" in notice.message for notice in notices) == (format == "asc")
    bare.write_text("".join(x for x in path.read_text().splitlines(keepends=True) if "soma-" not in x))

    def seen(file):
        ours, theirs = av.load(file), morphio.Morphology(str(file))
        neuron = subprocess.run(
            [sys.executable, "-c", IMPORT3D, file], capture_output=True, check=True
        ).stdout
        arrays = (ours.point_id, av.simulate(ours).arrival_ms, theirs.points, theirs.soma.points)
        return av.info(ours), repr(arrays), neuron.splitlines()[-1]

    assert seen(path) == seen(bare)


def test_the_options_for_reading_apply_to_outlines_in_comments(load, tmp_path):
    av.save(load(ONE), tmp_path / "a.swc")
    options = {"scale": 2, "axis_order": "zyx"}
    assert_same_outlines(av.load(tmp_path / "a.swc", **options), load(ONE, **options))


@pytest.mark.parametrize(
    ("version", "corner", "cause"),
    [
        (2, "0 0 0", "version 1"),
        (1, "0 0", "three numbers"),
        (1, "0 nan 0", "three"),
        (1, "90 0 0", "no soma"),
    ],
)
def test_faulty_or_outdated_comments_cost_only_the_outlines(load, version, corner, cause):
    cell = load(f"# arborview-soma-outlines {version}\n# soma-outline A\n# soma-corner {corner}\n{FORK}")
    assert (len(cell), cell.soma_outlines, codes(cell)) == (5, (), ["unread-outline"])
    assert cause in cell.notices[0].message


def test_outlines_stay_with_their_cells_when_combined_copied_and_stored(load, tmp_path):
    cells = combine([load(FORK, "a.swc"), load(STACK, "b.asc"), load(ONE, "c.asc")])
    assert [len(cell.soma_outlines) for cell in split(cells)] == [0, 3, 1]
    places = Placements(np.array([2, 0, 1, 2]), np.array([[0.0, 1.0]] * 4), 100.0 * np.eye(4, 3))
    copies = copied(cells, places, tuple("wxyz"), ("",) * 4)
    for copy, template, place_um in zip(split(copies), places.template, places.xyz_um, strict=True):
        original = split(cells)[template]
        turned = av.edit.rotate(av.edit.move(original, -original.somata.xyz_um[0]), 90, axis="y")
        assert_same_outlines(copy, av.edit.move(turned, place_um))
    av.save(copies, tmp_path / "copies.arbors")
    assert_same_outlines(av.load(tmp_path / "copies.arbors"), copies)


def test_a_saved_scene_and_the_edit_command_keep_outlines(command, load, write, tmp_path):
    moved = av.edit.move(load(STACK), (5, 0, 0))
    av.Scene().add(moved).save(tmp_path / "scene.toml")
    assert_same_outlines(av.Scene.load(tmp_path / "scene.toml")._spec.layers[0].morphology, moved)
    assert command("edit", write(STACK, "a.asc"), "--move", "5,0,0", "-o", tmp_path / "b.swc")[0] == 0
    assert_same_outlines(av.load(tmp_path / "b.swc"), moved)
