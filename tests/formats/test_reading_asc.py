import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from samples import FORK, FORK_ASC, SOMA_ASC, SPEED, codes

import arborview as av
from arborview.formats.neurolucida.asc_reader import read_asc
from arborview.morphology.nearest import nearest_on_segments

MARKED = (
    SOMA_ASC
    + """
( (Color RGB (9, 200, 9)) (Axon)
  (0 0 0 1) ; (a comment with brackets and a " mark
  (Circle3 (Name "Marker 11") (0.5 25 0 0.8))
  (Dot (Name "Check; this") (3 75 0 0.8))
  (0 100 0 1)
  Incomplete)
( (Dendrite) (0 -3 0 2) <(Class 4 "none") (1 -9 0 1)> (Cross (Name "bouton") (0 -20 0 1)) (0 -40 0 2))
(Star (Name "Varicosity") (0 50 0 1))
(Star (Name "note") (0 90 0 1))
( (Color Red) (Font "Arial" 12) (7 7 7 1) "a label")
"""
)


def test_a_fork_equals_its_swc(load):
    assert av.info(load(FORK_ASC)) == av.info(load(FORK))


def test_the_format_is_told_from_the_content(load):
    assert av.info(load("; traced\n" + FORK_ASC, "cell.txt"))["axon_length_um"] == 130


def test_letter_case_and_section_tags(load):
    cell = load('(Sections S1 "a" 0 50 50 S2 "b" 50 50 0)\n( (AXON) (0 0 0 1 S1) (0 9 0 1 S2) (0 12 0 1))')
    assert av.info(cell)["axon_length_um"] == 12
    assert (cell.tissue_section_names, cell.tissue_section.tolist()) == (("S1", "S2"), [0, 1, -1])


def test_contours_keep_their_names_and_leave_out_the_soma(load):
    cell = load('("pia" (Closed) (0 0 0 1) (9 0 0 1) (9 9 0 1))\n("L4/5" (0 0 0 1) (5 5 0 1))\n' + FORK_ASC)
    found = [(line.name, line.closed, len(line.xyz_um)) for line in cell.contours]
    assert found == [("pia", True, 3), ("L4/5", False, 2)]


def test_stacked_outlines_are_one_soma_and_distant_ones_two(load):
    above = SOMA_ASC.replace(" 0 1)", " 3 1)")
    assert load(above + FORK_ASC).somata.xyz_um.tolist() == [[0, 0, 1.5]]
    far = '("CellBody" (CellBody) (97 0 0 1) (100 3 0 1) (103 0 0 1) (100 -3 0 1))\n'
    assert load(far + FORK_ASC).somata.xyz_um.tolist() == [[100, 0, 0], [0, 0, 0]]


def test_which_markers_are_boutons(load):
    cell = load(MARKED)
    assert len(cell.markers) == 5
    assert cell.boutons.xyz_um[:, 1].tolist() == [25, 75, 50]
    assert av.info(cell)["dendrite_length_um"] == 37
    assert av.info(cell)["other_length_um"] == 0


def test_boutons_chosen_by_name(load):
    assert load(MARKED, bouton_names=["marker 11", "note", "bouton"]).boutons.xyz_um[:, 1].tolist() == [
        25,
        90,
    ]
    with pytest.raises(av.ArborviewError, match=r"no marker is named 'Marker 1'.*'Marker 11'"):
        load(MARKED, bouton_names="Marker 1")


def test_a_bouton_joins_along_the_segment_with_no_delay_and_a_long_link_is_reported(load):
    cell = load(MARKED)
    table = av.simulate(cell).table()
    assert table["distance_um"] == pytest.approx([25, 75, 50])
    assert table["arrival_ms"] == pytest.approx(np.array([25, 75, 50]) / SPEED)
    assert codes(cell) == ["long-bouton-link"]
    assert "1 bouton over 1 µm" in str(cell.notices[0])
    assert "(3.0, 75.0, 0.0)" in str(cell.notices[0])


@settings(max_examples=8)
@given(st.integers(0, 2**32))
def test_the_indexed_search_for_the_nearest_segment_is_exact(seed):
    rng = np.random.default_rng(seed)
    start = rng.uniform(0, 100, (1500, 3))
    end = start + rng.normal(size=(1500, 3)) * rng.choice([0, 0.1, 3, 80], (1500, 1))
    queries = rng.uniform(-20, 120, (150, 3))
    offset, step = queries[:, None] - start, end - start
    along = np.clip((offset * step).sum(axis=2) / np.maximum((step**2).sum(axis=1), 1e-300), 0, 1)
    every = np.linalg.norm(offset - along[..., None] * step, axis=2)
    # Given twice, each segment ties with its copy, and the first must win.
    segment, fraction, distance = nearest_on_segments(queries, np.tile(start, (2, 1)), np.tile(end, (2, 1)))
    np.testing.assert_array_equal(segment, every.argmin(axis=1))
    np.testing.assert_allclose(fraction, along[np.arange(150), segment], atol=1e-12)
    np.testing.assert_allclose(distance, every.min(axis=1))


@pytest.mark.parametrize(
    ("start", "reaches"),
    [((0, 52), True), ((0, 54), False), ((200, -49), True), ((200, -51), False)],
)
def test_a_tree_reaches_the_soma_within_50_um_of_it_or_of_a_dendrite(load, start, reaches):
    x, y = start
    cell = load(SOMA_ASC + f"( (Dendrite) (3 0 0 1) (400 0 0 1))\n( (Axon) ({x} {y} 0 1) ({x} {y} 70 1))")
    assert av.info(cell)["axon_length_um"] == 70
    assert codes(cell) == ([] if reaches else ["fragment"])
    arrival_ms = av.simulate(cell).table()["arrival_ms"]
    np.testing.assert_allclose(arrival_ms, [70 / SPEED if reaches else np.nan])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("( (Axon)\n(0 0 0 1)\n(0 9 0 1)\n", "line 3: the file ends inside the bracket opened on line 1"),
        ("( (Axon)\n(0 0 0 1))\n)", "line 3: this '.' closes nothing"),
        ("( (Axon)\n(0 0 0 1)\n(0 nan 0 1))", "line 3: expected a point"),
        ("( (Axon)\n(0 0 0 1)\n(0 0 0 nan))", "line 3: expected a point"),
        ("( (Axon)\n(0 0 0 1)\n(0,5 9.5 0 1))", "line 3: expected a point"),
        ("( (Axon)\n(0 0 0 1)\n(0,5 9,5))", "line 3: expected a point"),
        ("( (Axon)\n(0 0 0 1)\n(0,5,9,5,0,0,1,0))", "line 3: expected a point"),
        ("( (Axon)\n(0 0 0 1)\n(0,,9,0,1))", "line 3: expected a point"),
        ("( (Axon)\n(0 0 0 1)\n(0 9 0 1.2.3))", "line 3: expected a point"),
        ("( (Axon)\n(0 0 0 1)\n(0 9 0 1um))", "line 3: expected a point"),
        ("( (Axon)\n(0 0 0 1)\n(0 1e999 0 1))", "line 3: y is 1e.308, which is too large"),
        ("( (Axon)\n(0 0 0 1)\n(0 9))", "line 3: expected a point"),
        ("( (Axon)\n(0 0 0 1)\n(oops 9 0 1))", "line 3: expected a point"),
        ('("pia"\n(0 0 0 1)\n(0 x 0 1))', "line 3: expected a point"),
        ('( (Axon)\n(Dot (Name "open)\n(0 9 0 1)))', "line 2: a quotation mark"),
        ("( (Axon) (0 0 0 1))\n(0 9 0 1)", "line 2: a point stands outside"),
        ("; nothing\n(ImageCoords)", "no trees"),
    ],
)
def test_bad_files_name_the_place_and_the_cause(load, content, message):
    with pytest.raises(av.ArborviewError, match=rf"cell\.asc.*{message}"):
        load(content)


def test_deeply_nested_forks_need_no_recursion(load):
    depth = 10_000
    forks = "".join(f"( ({n} 1 0 1) | ({n + 1} 0 0 1) " for n in range(depth))
    cell = load("( (Axon) (0 0 0 1) " + forks + ")" * (depth + 1))
    assert cell.structure.order.max() == depth
    assert av.simulate(cell).table()["address_path"][-1] == "2" * depth


@pytest.mark.parametrize(
    "point",
    [
        "(40,70,0,0.5)",
        "(40, 70, 0, 0.5)",
        "( 40 , 70 , 0 , .5 )",
        "(40,0 70,00 0 0,5)",
        "(4e1\t+7.E+1\n\N{MINUS SIGN}0 5e-1)",
        "(40\N{NO-BREAK SPACE}70 0 0.500000000000000000000001)",
        "(40,70,0,0.5,S1)",
        "(40 70 0 0.5 12)",
    ],
)
def test_points_as_people_write_them(load, point):
    assert av.info(load(FORK_ASC.replace("(40 70 0 0.5)", point))) == av.info(load(FORK_ASC))


@given(st.lists(st.decimals(-(10**8), 10**8, places=6), min_size=3, max_size=3))
def test_numbers_are_read_exactly_as_python_reads_them(values):
    tracing = read_asc("((Axon) ({} {} {} 1))".format(*values), "cell.asc")
    assert tracing.xyz_um.tolist() == [[float(value) for value in values]]


def test_a_title_and_a_label_without_a_font_are_no_trees(load):
    cell = load("Cell 3 (rat 5)\n" + FORK_ASC + '( (Color Red) (7 7 7 1) "a label")', "cell.txt")
    assert av.info(cell) == av.info(load(FORK_ASC))


def test_a_soma_of_one_point_has_its_diameter(load):
    somata = load('("Soma 1" (1 2 3 12))\n( (Axon) (1 9 3 1) (1 20 3 1))').somata
    np.testing.assert_allclose([*somata.xyz_um[0], *somata.diameter_um], [1, 2, 3, 12])


def test_a_small_outline_far_above_a_soma_is_part_of_it_unless_it_has_trees(load):
    cap = '("CellBody" (CellBody) (-1 0 25 1) (0 1 25 1) (1 0 25 1) (0 -1 25 1))\n'
    assert load(cap + FORK_ASC).somata.xyz_um.tolist() == [[0, 0, 0]]
    assert len(load(cap + FORK_ASC + "( (Dendrite) (2 0 25 1) (9 0 25 1))").somata) == 2


def test_a_fork_with_one_branch_is_reported(load):
    cell = load("( (Axon) (0 0 0 1) (0 5 0 1) ( (0 9 0 1) ( (1 9 0 1) | (2 9 0 1))))")
    assert [(notice.code, notice.point_ids) for notice in cell.notices] == [("one-child", (2,))]
