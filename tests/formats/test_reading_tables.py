import numpy as np
import pytest
from samples import codes

import arborview as av
from arborview.formats.tables.reader import read_table

CLEAN = "layer,x,y\nLayer 5,1250.5,-2\nLayer 6 a,3,4.25\n"
SAVED_FORMS = {
    "clean": CLEAN,
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "semicolons and decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'layer,x,y\nLayer 5,"1250,5",-2\n"Layer 6 a",3,"4,25"\n',
    "marks for thousands": 'layer,x,y\nLayer 5,"1,250.5",\N{MINUS SIGN}2\nLayer 6 a,3,4.25\n',
    "blanks and quotes": 'layer  x  y\n"Layer 5"  1250.5  -2\n"Layer 6 a"  3  4.25\n',
    "titles": "Rat 3, left,,\nExported,2024,\n,,\n" + CLEAN,
    "comments, blank rows and spaces": "# note\n" + CLEAN.replace(",", " , ").replace("\n", "\n\n,,\n"),
    "totals": CLEAN + "Total,1253.5,2.25\n",
    "a commented header": "# " + CLEAN,
    "a repeated header": CLEAN.replace("Layer 6", "layer,x,y\nLayer 6"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "a line break in a cell": CLEAN.replace("Layer 6 a", '"Layer 6\na"'),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_tables_as_people_save_them(write, form):
    table = read_table(write(SAVED_FORMS[form], "cells.csv"))
    found = {name: values.tolist() for name, values in table.columns.items()}
    assert found == {"layer": ["Layer 5", "Layer 6 a"], "x": [1250.5, 3], "y": [-2, 4.25]}
    assert codes(table) == (["skipped-line"] if form in ("titles", "totals") else [])


def test_columns_numbered_by_pandas_are_no_row(write):
    table = read_table(write("0,1,2\n5.5,6,7\n", "cells.csv"))
    assert (table.line.tolist(), codes(table)) == ([2], ["skipped-line"])


def test_a_stray_byte_does_not_spoil_the_rest(write):
    table = read_table(write("x µm,".encode() + "épaisseur\n1,2\n".encode("cp1252"), "cells.csv"))
    assert list(table.columns) == ["x µm", "épaisseur"]


def test_no_header_gaps_labels_and_lines(write):
    table = read_table(write("007\t1.5\t2\n\n1_1\t\t3\n010\tNA\t4\n", "cells.txt"))
    assert (table.has_header, table.line.tolist()) == (False, [1, 3, 4])
    assert table.text("column 1").tolist() == ["007", "1_1", "010"]
    np.testing.assert_array_equal(table.numbers("column 2", allow_empty=True), [1.5, np.nan, np.nan])


@pytest.mark.parametrize("header", ["x,y\n(µm),(µm)\n", "x (µm),y (µm)\n"])
def test_units_join_the_names(write, header):
    assert list(read_table(write(header + "1,2\n", "cells.csv")).columns) == ["x (µm)", "y (µm)"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y\n1,2\n,3\n", "line 3: x is empty"),
        ("x,y\noops,2\n1,3\n4,5\n", "line 2: x is 'oops', not a number"),
        ("x,y\n1,2\n#N/A,3\n", "line 3: x is '#N/A': a spreadsheet's error"),
        ("x,y\n1,2\n#N/A,#N/A\n", "line 3: x is '#N/A': a spreadsheet's error"),
        ("x,y\n1,2\ninf,3\n", "line 3: x is infinite"),
        ("x\ty\n1,234\t2\n", "line 2: the comma in '1,234' may mark decimals or thousands"),
        ("x;y\n1,5;2,5\n1.234;3\n", "line 3: x is '1.234', but the file mixes"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "line 2: expected 2 columns, found 4; commas may be both"),
        ("x y z\n1 2 3\n4 5\n6 7 8\n", "line 3: expected 3 columns, found 2"),
        ("X,y\n1,2\n", "there is no column 'x'"),
        ("title,\nx,y,\n", "a header but no rows"),
        ("x,y\n", "a header but no rows"),
    ],
)
def test_bad_tables_name_the_place_and_the_cause(write, content, message):
    with pytest.raises(av.ArborviewError, match=rf"cells\.csv.*{message}"):
        read_table(write(content, "cells.csv")).numbers("x")


def test_public_tables(public_data):
    table = read_table(public_data / "cell-positions/Features_SLD_0000736.vsi-20x_01.csv")
    assert (len(table), table.numbers("Centroid X µm")[0]) == (998, 7360.1)
    assert table.columns["Expert_layer"][0] == "Layer 6 a"


@pytest.mark.parametrize("mark", ",;\t")
@pytest.mark.parametrize("last", ["7", "0.5", "edge"])
def test_the_last_column_may_lack_a_name(write, mark, last):
    table = read_table(write(f"x,y,\n1,2,{last}\n3,4,{last}\n".replace(",", mark), "cells.csv"))
    assert (list(table.columns), table.text("column 3").tolist()) == (["x", "y", "column 3"], [last] * 2)


def test_nameless_columns_do_not_hide_decimal_commas(write):
    with pytest.raises(av.ArborviewError, match="decimal marks"):
        read_table(write("x,y,,\n1,5,2,5\n3,5,4,5\n", "cells.csv"))


def test_a_pivot_table_has_numbers_for_names(write):
    table = read_table(write("point_id,0.0,0.025,0.05\n1,-65,-64,-60\n2,-65,-65,-64\n", "values.csv"))
    assert (list(table.columns), len(table)) == (["point_id", "0.0", "0.025", "0.05"], 2)
