"""What we write is read back the same: by us, by MorphIO and by NEURON."""

import json
import subprocess
import sys

import morphio
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from samples import FORK, FORK_ASC, SOMA_ASC, cell, codes, random_cell

import arborview as av
from arborview.morphology.arbor import segment_lengths_um
from arborview.morphology.combine import combine

RICH_ASC = (
    '("L4/5 µ" (0 0 0 1) (5 5 0 1))\n("pia" (Closed) (0 0 0 1) (9 0 0 1) (9 9 0 1))\n'
    + SOMA_ASC
    + """( (Axon) (0 4 0 1 S1) (0 40 0 1 S2) (Dot (Name "en passant") (0.5 25 0 0.8))
  ( (40 70 0 0.5 S2) | (-30.123456 80 0 0.5)))
( (Apical) (0 -4 0 2) (0 -40 0 2) (Cross (Name "spot") (0 -20 0 1)))
(Star (Name "note") (0 90 0 1))
"""
)
NEURON_LENGTHS = """
import json, sys
from neuron import h
h.load_file(sys.argv[1])
print(json.dumps([(s.name(), s.L, s.parentseg() is None) for s in h.allsec()]))
"""


def lengths(cells):
    return [av.info(cells)[f"{part}_length_um"] for part in ("axon", "dendrite", "other")]


def morphio_lengths(path):
    totals, option = [0, 0, 0], morphio.Option.allow_unifurcated_section_change
    for section in morphio.Morphology(str(path), option, morphio.WarningHandlerCollector()).iter():
        length_um = np.linalg.norm(np.diff(section.points.astype(float), axis=0), axis=1).sum()
        totals[{2: 0, 3: 1, 4: 1}.get(int(section.type), 2)] += length_um
    return totals


def segments(cells):
    """Each one's type, ends and diameter, in an order that does not depend on the file's."""
    table = np.column_stack([cells.xyz_um, cells.xyz_um[cells.parent], cells.kind, cells.diameter_um])
    table = table[segment_lengths_um(cells) > 1e-4]
    return table[np.argsort(table[:, 0])]


@pytest.mark.parametrize("format", ["swc", "asc"])
@given(seed=st.integers(0, 2**32), changes=st.sampled_from([0, 0.2]), soma=st.booleans())
def test_any_cell_reads_back_with_the_same_segments(tmp_path_factory, format, seed, changes, soma):
    original = random_cell(seed, (2, 3, 4) if changes and format == "asc" else (0, 2, 3, 4, 7), changes, soma)
    path = tmp_path_factory.getbasetemp() / f"cell.{format}"
    av.save(original, path)
    back = av.load(path)
    np.testing.assert_allclose(segments(back), segments(original), atol=2e-6)
    np.testing.assert_allclose(back.somata.diameter_um, original.somata.diameter_um, atol=1e-5)
    if format == "swc" or not changes:
        assert av.info(back) == pytest.approx(av.info(original), rel=1e-5)
        assert sorted(back.structure.address) == sorted(original.structure.address)


@settings(max_examples=2)
@given(seed=st.integers(0, 2**32))
def test_any_cell_reads_back_from_hoc_with_the_same_segments(tmp_path_factory, seed):
    # Many trees in one cell, because each run of NEURON takes a while.
    rows = [(1, 0, 0, 0, 9, -1)]
    for part in (random_cell(seed + n, (0, 2, 3, 4, 7), 0.1, soma=False) for n in range(20)):
        parent = np.where(part.parent < 0, 0, part.parent + len(rows))
        rows += np.column_stack([part.kind, part.xyz_um, part.diameter_um, parent]).tolist()
    original, path = cell(rows), tmp_path_factory.getbasetemp() / "cell.hoc"
    av.save(original, path)
    back = av.load(path, run_hoc=True)
    np.testing.assert_allclose(segments(back), segments(original), atol=1e-4)
    assert (codes(back), back.somata.diameter_um.tolist()) == ([], [9])


@pytest.mark.parametrize("format", ["swc", "asc"])
@given(seed=st.integers(0, 2**32), changes=st.sampled_from([0, 0.2]), soma=st.booleans())
def test_morphio_reads_the_same_lengths(tmp_path_factory, format, seed, changes, soma):
    original = random_cell(seed, changes=changes, soma=soma)
    path = tmp_path_factory.getbasetemp() / f"cell.{format}"
    av.save(original, path)
    assert morphio_lengths(path) == pytest.approx(lengths(original), rel=1e-5)


def test_neuron_reads_the_same_lengths_as_one_connected_cell(load, tmp_path):
    original = load(RICH_ASC)
    av.save(original, tmp_path / "out.hoc", comment="5 µm\nsystem(1)")
    done = subprocess.run([sys.executable, "-c", NEURON_LENGTHS, tmp_path / "out.hoc"], capture_output=True)
    sections = json.loads(done.stdout.splitlines()[-1])
    found = [
        sum(length for name, length, _ in sections if name.startswith(part)) for part in ("axon", "apic")
    ]
    assert found == pytest.approx(lengths(original)[:2], rel=1e-6)
    assert [name for name, _, is_root in sections if is_root] == ["soma[0]"]


def test_asc_keeps_everything_beside_the_trees(load, tmp_path):
    original = load(RICH_ASC)
    assert av.save(original, tmp_path / "out.asc") == ()
    back = av.load(tmp_path / "out.asc")
    for name in ("xyz_um", "diameter_um", "parent", "kind", "tissue_section", "tissue_section_names"):
        np.testing.assert_array_equal(getattr(back, name), getattr(original, name))
    assert back.markers.name == ("en passant", "spot", "note")
    assert back.boutons.xyz_um.tolist() == [[0.5, 25, 0]]
    assert [(line.name, line.closed) for line in back.contours] == [("L4/5 µ", False), ("pia", True)]


def test_swc_says_what_it_drops_and_links_trees_that_reach_the_soma(load, tmp_path):
    notices = av.save(load(RICH_ASC.replace("(0 4 0 1 S1)", "(0 24 0 1 S1)")), tmp_path / "out.swc")
    assert "1 bouton, 2 other markers, 2 contours, 2 section tags" in notices[0].message
    assert av.info(av.load(tmp_path / "out.swc"))["fragments"] == 0


def test_swc_keeps_ids_and_fragments(load, tmp_path):
    original = load(FORK + "70 2 0 9 0 1 2\n80 2 99 0 0 1 -1\n90 2 99 9 0 1 80\n")
    assert av.save(original, tmp_path / "out.swc") == ()
    back = av.load(tmp_path / "out.swc")
    assert (back.point_id.tolist(), codes(back)) == (original.point_id.tolist(), ["fragment"])


def test_asc_says_what_it_cannot_hold(load, tmp_path):
    original = load(FORK + "6 7 0 99 0 1 5\n7 3 0 -90 0 1 1\n8 2 0 -99 0 1 7\n")
    messages = " ".join(notice.message for notice in av.save(original, tmp_path / "out.asc"))
    for loss in ("1 change of type", "type codes 7"):
        assert loss in messages


def test_asc_of_an_untyped_cell_with_labelled_forks_and_tips_stays_one_tree(load, tmp_path):
    original = load("1 0 0 10 0 1 -1\n2 5 0 40 0 1 1\n3 6 40 70 0 1 2\n4 6 -30 80 0 1 2\n")
    av.save(original, tmp_path / "out.asc")
    assert av.info(av.load(tmp_path / "out.asc")) == av.info(original)
    assert sum(morphio_lengths(tmp_path / "out.asc")) == 130


def test_several_cells_go_to_a_folder_each_with_its_own_parts(load, tmp_path):
    cells = combine([load(FORK_ASC, "a.asc"), load(RICH_ASC, "b.asc"), load(FORK, "A.swc")])
    av.save(cells, tmp_path / "out", format="asc")
    back = {path.name: av.load(path) for path in (tmp_path / "out").iterdir()}
    found = {name: (len(one.markers), len(one.contours), len(one.somata)) for name, one in back.items()}
    assert found == {"a.asc": (0, 0, 1), "b.asc": (3, 2, 1), "A (2).asc": (0, 0, 1)}


def test_convert_writes_a_file_and_reports_losses(command, write, tmp_path):
    status, out, err = command("convert", write(RICH_ASC, "in.asc"), "-o", tmp_path / "out.SWC")
    assert (status, "SWC drops 1 bouton" in err, "Wrote 1 cell" in out) == (0, True, True)
    assert lengths(av.load(tmp_path / "out.SWC"))[1] == 36


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.swc", "-o", "a.swc"], "will not be overwritten"),
        (["a.swc", "b.swc", "-o", ".", "--format", "swc"], "will not be overwritten"),
        (["a.swc", "bad.swc", "--skip-bad", "-o", "bad.swc"], "will not be overwritten"),
        (["a.swc", "b.swc", "-o", "c.asc"], "one file takes one cell"),
        (["a.swc", "-o", "c.xyz"], "name a file that ends in .swc"),
        (["a.swc", "-o", "c.asc", "--format", "hoc"], "the format is hoc"),
    ],
)
def test_convert_refuses_and_changes_nothing(command, write, tmp_path, monkeypatch, arguments, message):
    files = {write(text, name): text for name, text in {"a.swc": FORK, "b.swc": FORK, "bad.swc": "x"}.items()}
    monkeypatch.chdir(tmp_path)
    status, _, err = command("convert", *arguments)
    assert (status, message in err) == (1, True)
    assert {path: path.read_text() for path in tmp_path.iterdir()} == files


@pytest.mark.parametrize(
    "more",
    [
        "6 3 0 -90 0 1 1\n7 3 0 -190 0 1 6\n",
        "6 2 0 -4.5 0 1 -1\n7 2 0 -20 0 1 6\n",
        "6 3 0 -9 0 1 1\n7 3 0 -200 0 1 6\n8 2 9 -200 0 1 -1\n9 2 99 -200 0 1 8\n",
        "6 3 0 -9 0 1 1\n7 3 0 -99 0 1 6\n8 3 0 -199 0 1 7\n9 2 30 -99 0 .5 7\n10 2 130 -99 0 .5 9\n",
        "6 7 0 -90 0 1 1\n7 7 0 -99 0 1 6\n8 2 30 -99 0 .5 7\n9 2 60 -99 0 .5 8\n10 3 90 -99 0 .5 9\n",
    ],
    ids=[
        "far from the soma",
        "a fragment at the soma",
        "one at a dendrite",
        "from a dendrite",
        "all at once",
    ],
)
def test_asc_keeps_what_is_attached_and_so_the_arrival_times(load, tmp_path, more):
    original = load(FORK + more)
    av.save(original, tmp_path / "out.asc")
    back = av.load(tmp_path / "out.asc")
    assert av.info(back) == pytest.approx(av.info(original))
    np.testing.assert_allclose(*(np.sort(av.simulate(each).arrival_ms) for each in (back, original)))
    assert morphio_lengths(tmp_path / "out.asc")[0] == pytest.approx(lengths(original)[0])
