import codecs
import gzip

import numpy as np
import pytest
from hypothesis import given, strategies as st
from samples import FORK, by_id, codes

import arborview as av
from arborview.formats.swc.reader import read_swc

ROWS = FORK.splitlines()


def reordered(*places, by=" "):
    return "".join(by.join(row.split()[place] for place in places) + "\n" for row in ROWS)


def measures(morphology):
    info = av.info(morphology)
    return info["axon_length_um"], info["terminals"], info["branch_points"]


def test_info_of_a_fork(load):
    assert av.info(load(FORK)) == {
        "axons": 1,
        "axon_length_um": 130,
        "dendrite_length_um": 0,
        "other_length_um": 0,
        "volume_um3": pytest.approx(np.pi * (0.5**2 * 30 + 0.25**2 * 100)),
        "terminals": 2,
        "branch_points": 1,
        "boutons": 0,
        "contours": 0,
        "somata": 1,
        "fragments": 0,
    }


SAVED_FORMS = {
    "byte-order mark": codecs.BOM_UTF8 + FORK.encode(),
    "UTF-16": FORK.encode("utf-16"),
    "UTF-16 without a mark": FORK.encode("utf-16-be"),
    "Latin-1 comment": ("# µm\n" + FORK).encode("latin-1"),
    "Windows line ends": FORK.replace("\n", "\r\n"),
    "old Mac line ends": FORK.replace("\n", "\r"),
    "tabs": FORK.replace(" ", "\t"),
    "doubled tabs": FORK.replace(" ", "\t\t"),
    "tabs and a sparse extra column": FORK.replace(" ", "\t").replace("\n", "\t\n").replace("\n", "7\n", 1),
    "commas": FORK.replace(" ", ","),
    "commas and blanks": FORK.replace(" ", ", "),
    "quoted": "\n".join('"' + '","'.join(row.replace(".", ",").split()) + '"' for row in ROWS),
    "decimal commas": FORK.replace(".", ","),
    "semicolons and decimal commas": FORK.replace(" ", ";").replace(".", ","),
    "title and header": "My cell 3\n\nid type x y z radius parent\n" + FORK,
    "extra columns and comments": FORK.replace("\n", " 7 label # note\n\n"),
    "ids as floats": "\n".join(" ".join(str(float(field)) for field in row.split()) for row in ROWS),
    "root marked by 0": FORK.replace("4 -1", "4 0"),
    "a header in another order": "parent,Z (µm),y,X,Radius,ID,Type\n"
    + reordered(6, 4, 3, 2, 5, 0, 1, by=","),
    "a commented header in another order": "# id x y z type r parent\n" + reordered(0, 2, 3, 4, 1, 5, 6),
    "a comment that the points contradict": "# id x y z r parent type\n" + FORK,
    "a table's own index": ",node_id,label,x,y,z,radius,parent_id\n" + reordered(0, *range(7), by=","),
    "diameters": "n T x y z diameter P\n"
    + FORK.replace(" 0.5 ", " 1 ").replace("0.25", "0.5").replace("4 -1", "8 -1"),
    "comments like a spreadsheet's errors": "#N/A in 2 fields\n#REF! Smith 2001\n#N/A\n" + FORK,
    "tabs that line columns up": "1\t1\t0.0000000\t0\t0\t4\t-1\n"
    + "".join("{}\t{}\t{}\t\t{}\t{}\t{}\t{}\n".format(*row.split()) for row in ROWS[1:]),
    "a leading tab": "".join(f"\t{row}\n" for row in FORK.replace(" ", "\t").splitlines()),
    "blanks and tabs mixed": FORK.replace(" 2 ", "\t2 \t"),
    "each line in one cell": "".join(f'"{row}",\n' for row in ROWS),
    "a spreadsheet's second column": FORK.replace("\n", ",checked\n"),
    "a title with numbers": "Cell 12 2020 05 01\n" + FORK,
    "a title in angle brackets": "<cell 3>\n" + FORK,
    "a title that mentions the axes": "traced along x y z with the tool of a friend of ours\n" + FORK,
    "columns numbered by pandas": "0,1,2,3,4,5,6\n" + FORK.replace(" ", ","),
    "rows named by R": '"id" "type" "x" "y" "z" "r" "parent"\n' + "".join(f'"9" {row}\n' for row in ROWS),
    "a root with an empty parent": FORK.replace(" ", ",").replace("-1", ""),
    "types as words": FORK.replace(" 2 ", " Axon ").replace("1 1 0", "1 soma 0"),
    "gzipped": gzip.compress(FORK.encode()),
    "children first": "\n".join([*ROWS[3:], *ROWS[2::-1]]),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_files_as_people_save_them(load, form):
    clean, saved = load(FORK), load(SAVED_FORMS[form])
    for name in ("xyz_um", "diameter_um", "parent", "kind", "point_id"):
        np.testing.assert_array_equal(getattr(saved, name), getattr(clean, name))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FORK + "6 2 0 0 0 1 9\n", "line 6: point 6 has parent 9"),
        (FORK + "3 2 0 0 0 1 2\n", "line 6: id 3 is already used on line 3"),
        (FORK + "6 2 0 0 0 1 7\n7 2 0 0 0 1 6\n", "line 6: point 6 is its own ancestor"),
        (FORK + "6 2 0 nan 0 1 5\n", "line 6: y is 'nan', not a number"),
        (FORK + "6 2 0 1e300 0 1 5\n", "line 6: y is 1e.300, which is too large"),
        (FORK + "6.5 2 0 0 0 1 5\n", "line 6: id is 6.5"),
        (FORK + "6 2 0 0", "line 6: expected 7 columns"),
        (FORK + "#N/A 2 0 0 0 1 5\n", "line 6: id is '#N/A': a spreadsheet's error"),
        ("1\t2\t0\t0\t0\t1\t-1\t1\n2\t2\t\t9\t0\t1\t1\t1\n", "line 2: x is empty"),
        ("1 1 oops 0 0 4 -1\n", "line 1: x is 'oops'"),
        ("1,2,0,0,0,1,5,-1\n", "line 1: commas may be both"),
        ("id type z y x size parent\n" + FORK, "line 1: the header names no radius column"),
        ("1\t2\t0\t0\t0\t1\t-1\n2\t2\t\t9\t0\t1\t1\t1\n", "line 2: x is empty"),
        ("1\t2\t0\t0\t0\t1\t-1\t0\t0\n2\t2\t5\t\t0\t1\t1\t1\n", "line 2: y is empty"),
        (FORK + "6 2 0,5 0 0 1 5\n", "line 6: x is '0,5', but the file mixes"),
        (FORK + "6 2 #REF! 0 0 1 5\n", "line 6: x is '#REF!'"),
        ("# only a comment\n", "no points found"),
        ("", "empty"),
        (b"\x01\x02\x00\x00\x00\x07" * 9, "binary"),
    ],
)
def test_bad_files_name_the_place_and_the_cause(load, content, message):
    with pytest.raises(av.ArborviewError, match=rf"cell\.swc.*{message}"):
        load(content, "cell.swc")


@given(
    st.lists(st.floats(1e-3, 1e9), min_size=30, max_size=30), st.sampled_from(["{!r}", "{:.18e}", "{:.3f}"])
)
def test_numbers_are_read_exactly_as_python_reads_them(values, spelling):
    texts = [spelling.format(value) for value in values]
    tracing = read_swc("".join(f"{n} 2 {text} 0 0 1 -1\n" for n, text in enumerate(texts)), "cell.swc")
    assert tracing.xyz_um[:, 0].tolist() == list(map(float, texts))


def test_a_tree_is_re_rooted_at_its_soma(load):
    cell = load("1 2 40 70 0 .25 -1\n2 2 0 40 0 .5 1\n3 2 0 10 0 .5 2\n4 1 0 0 0 4 3\n5 2 -30 80 0 .25 2\n")
    assert measures(cell) == (130, 2, 1)
    assert codes(cell) == ["re-rooted"]
    assert by_id(cell, cell.structure.distance_um) == {4: 0, 3: 0, 2: 30, 1: 80, 5: 80}


def test_three_soma_points_are_one_sphere(load):
    cell = load(FORK + "8 1 0 -4 0 4 1\n9 1 0 4 0 4 1\n")
    assert cell.somata.xyz_um.tolist() == [[0, 0, 0]]
    assert cell.somata.diameter_um.tolist() == [8]
    assert measures(cell) == (130, 2, 1)


def test_nanometres_draw_a_warning_and_units_mend_them(load):
    text = "1 2 0 0 0 500 -1\n2 2 130000 0 0 500 1\n"
    assert "--units nm" in str(load(text).notices[0])
    mended = load(text, units="nm")
    assert (measures(mended)[0], mended.diameter_um[0], codes(mended)) == (130, 1, [])


def test_a_folder_gives_a_cell_for_each_file_with_distinct_names(write, tmp_path):
    for name in ("b.SWC", "a.swc", "._a.swc", "notes.txt"):
        write(FORK, f"cells/{name}")
    cells = av.load([tmp_path / "cells", write(FORK, "a.swc")])
    assert cells.cell_names == ("a", "b", "a (2)")
    assert measures(cells) == (390, 6, 3)
    assert cells.parent[10:].tolist() == [-1, 10, 11, 12, 12]
    assert cells.somata.point.tolist() == [0, 5, 10]


def test_a_long_unbranched_axon_needs_no_recursion(load):
    cell = load("".join(f"{n} 2 {n} 0 0 0.5 {n - 1 or -1}\n" for n in range(1_000_000, 0, -1)))
    assert cell.structure.distance_um[-1] == 999_999


def test_arrays_cannot_be_changed(load):
    with pytest.raises(ValueError, match="read-only"):
        load(FORK).xyz_um[0, 0] = 1


@pytest.mark.parametrize("last_parent", [2, 3], ids=["branched", "unbranched"])
def test_a_tree_typed_as_soma_throughout_is_neurite(load, last_parent):
    cell = load(f"1 1 0 0 0 5 -1\n2 1 90 0 0 1 1\n3 1 190 0 0 1 2\n4 1 290 0 0 1 {last_parent}\n")
    assert (codes(cell), len(cell.somata)) == (["false-soma"], 0)
    assert av.info(cell)["other_length_um"] + av.info(cell)["axon_length_um"] == {2: 390, 3: 290}[last_parent]


def test_a_giant_outline_and_a_giant_stack_stay_somata(load):
    turns = np.arange(12) * np.pi / 6
    outline = [f"{n + 1} 1 {90 * np.cos(a)} {90 * np.sin(a)} 0 0.1 {n or -1}" for n, a in enumerate(turns)]
    stack = [f"{n + 1} 1 {30 * n} 0 0 40 {n or -1}" for n in range(6)]
    for rows in (outline, stack):
        cell = load("\n".join(rows))
        assert (codes(cell), len(cell.somata)) == ([], 1)


@pytest.mark.parametrize("body", [FORK, FORK.replace(" ", ";")])
def test_an_offset_in_the_header_is_added(load, body):
    cell = load(
        "# ORIGINAL_SOURCE Janelia Workstation\n# OFFSET 7000.5 -2e3 30\n# COLOR 1,0,0\n" + body, scale=2
    )
    assert codes(cell) == ["offset"]
    np.testing.assert_allclose(cell.xyz_um, 2 * np.add(load(FORK).xyz_um, [7000.5, -2000, 30]))


def test_a_scale_in_the_header_draws_a_warning_unless_it_is_one(load):
    assert codes(load("# SCALE 1.0 1.0 1.0 \n# OFFSET 0 0 0\n" + FORK)) == []
    cell = load("# SCALE 1.33 1.33 2.5\n" + FORK)
    assert "--scale 1.33,1.33,2.5" in cell.notices[0].message
    np.testing.assert_array_equal(cell.xyz_um, load(FORK).xyz_um)


@pytest.mark.parametrize("header", ["Nr;Typ;X;Y;Z;Radius;Vorgänger", "id,type,x,y,z,radius,link"])
def test_a_table_with_unknown_names_is_known_by_its_links(load, header):
    mark = ";" if ";" in header else ","
    assert av.info(load(f"{header}\n{FORK.replace(' ', mark)}", "cell.csv")) == av.info(load(FORK))
    for layers in ([2, 3, 2, 5, 4, 1], [-1, 1, 1, 1, 1, 1]):
        rows = [mark.join(map(str, (n, 1, n, 2.5, 3, 4, layer))) for n, layer in enumerate(layers, 1)]
        with pytest.raises(av.ArborviewError, match="cell positions"):
            load("\n".join([header, *rows, ""]), "cells.csv")
