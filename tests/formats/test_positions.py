import csv

import numpy as np
import pytest

import arborview as av

# A trunk of 100 µm along x that forks into branches of 50 and 100 µm.
FORK = "1 2 0 0 0 0.5 -1\n2 2 100 0 0 0.5 1\n3 2 130 40 0 0.5 2\n4 2 200 0 0 0.5 2\n"
WITH_BOUTON = '((Axon) (0 0 0 1) (50 0 0 1) (Dot (Name "Bouton") (50 0 0 1)) (100 0 0 1))'


@pytest.fixture
def read(write):
    return lambda text, **options: av.load_positions(write(text, "cells.csv"), **options)


def codes(cells):
    return [notice.code for notice in cells.notices]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("X,Y", "10,20"),
        ("y,x", "20,10"),
        ("Centroid X px,Centroid Y px,Centroid X µm,Centroid Y µm", "1,2,10,20"),
        ("Centroid X Âµm,Centroid Y Âµm", "10,20"),
        (" ,Area,BX,BY,FeretX,FeretY,XM,YM", "1,50,3,4,5,6,10,20"),
        ("Position X,Position Y,Unit", "0.01,0.02,mm"),
        (
            "AreaShape_BoundingBoxMinimum_X,AreaShape_BoundingBoxMinimum_Y,Location_Center_X,Location_Center_Y",
            "1,2,10,20",
        ),
        ("velocity_x,velocity_y,POSITION_X,POSITION_Y", "1,2,10,20"),
        ("x [nm],y [nm]", "10000,20000"),
        ("posX (mm),posY (mm)", "0.01,0.02"),
        ("xcoord,ycoord", "10,20"),
        ("label,centroid-0,centroid-1", "1,20,10"),
        ("index,axis-0,axis-1", "0,20,10"),
        ("Centroid_1,Centroid_2", "10,20"),
        ("XMin,XMax,YMin,YMax", "5,15,18,22"),
    ],
)
def test_coordinates_are_found_and_named(read, header, row):
    cells = read(f"{header}\n{row}\n{row}\n")
    assert cells.xyz_um == pytest.approx(np.array([[10, 20, 0]] * 2))
    assert codes(cells) == ["chosen-columns"]


def test_our_own_headings_need_no_notice(read):
    cells = read("x_um,y_um,z_um,radius_um,kind,layer\n1,2,3,4,a,5\n6,7,8,9,b,6\n")
    assert (cells.xyz_um.tolist(), cells.diameter_um.tolist()) == ([[1, 2, 3], [6, 7, 8]], [8, 18])
    assert (cells.columns["kind"].tolist(), cells.columns["layer"].dtype.kind) == (["a", "b"], "i")
    assert cells.notices == ()


def test_units_scale_and_chosen_columns(read):
    cells = read("a,b,c,Diameter\n1,2,3,0.5\n", x="c", y="a", z="b", units="mm", scale=2)
    assert (cells.xyz_um.tolist(), cells.diameter_um.tolist()) == ([[6000, 2000, 4000]], [1000])
    named = read("x_um,y_um\n1,2\n", units="mm")
    assert (named.xyz_um.tolist(), codes(named)) == ([[1, 2, 0]], ["unit-in-heading"])
    assert "--scale" in read("X px,Y px\n1,2\n").notices[0].message


def test_a_table_without_a_header(read):
    assert read("1.5 2 3\n4 5 6\n").xyz_um.tolist() == [[1.5, 2, 3], [4, 5, 6]]
    with pytest.raises(av.ArborviewError, match="--x and --y"):
        read("1,2,3\n2,5,6\n3,8,9\n")


def test_rows_that_are_no_cells_are_left_out(read):
    cells = read("Label,x_um,y_um,diameter_um\na,1,2,6\nb,,3,6\nc,4,5,\n")
    assert (cells.columns["Label"].tolist(), cells.diameter_um.tolist()) == (["a", "c"], [6, 6])
    assert [(notice.code, notice.line) for notice in cells.notices] == [
        ("row-without-place", 3),
        ("cell-without-size", 4),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n1,2\n3,oops\n4,5\n", "cells.csv, line 3: y"),
        ("x,y\n1,2\n3,1e300\n", "line 3: a coordinate is too large"),
        ("area,perimeter\n1,2\n", "it has 'area', 'perimeter'"),
    ],
)
def test_a_bad_table_is_located(read, text, cause):
    with pytest.raises(av.ArborviewError, match=cause):
        read(text)


def test_a_folder_of_tables(write):
    write("x,y,layer\n1,2,3\n", "lab/a.csv")
    cells = av.load_positions(write("X\tY\tlayer\tarea\n4\t5\t6a\t7\n", "lab/b.tsv").parent)
    assert (cells.columns["file"].tolist(), cells.columns["layer"].tolist()) == (["a", "b"], ["3", "6a"])
    np.testing.assert_array_equal(cells.columns["area"], [np.nan, 7])


def test_contacts_are_at_terminals_within_the_distance(load, read):
    spike = av.simulate(load(FORK))
    somata = read("x_um,y_um,diameter_um,kind\n200,5,4,a\n130,47,6,b\n100,1,4,c\n")
    found = av.contacts(spike, somata, within_um=5)
    np.testing.assert_array_equal(found.first_ms, [spike.arrival_ms[3], np.nan, np.nan])
    table = av.contacts(spike, somata, within_um=5, measured_to="surface").table()
    assert [table[name].tolist() for name in ("soma", "soma_kind", "point_id")] == [
        [2, 1],
        ["b", "a"],
        [3, 4],
    ]
    assert table["distance_um"] == pytest.approx([4, 3])
    assert "65 µm from them" in av.contacts(spike, read("x,y\n65,0\n"), within_um=5).notices[0].message


def test_contacts_match_all_pairs():
    spike = av.simulate(av.grow_axons(1, seed=2))
    sites = [spike.table(at) for at in ("boutons", "terminals")]
    xyz = np.concatenate([np.column_stack([site[f"{axis}_um"] for axis in "xyz"]) for site in sites])
    arrival_ms = np.concatenate([site["arrival_ms"] for site in sites])
    centres = xyz[::3] + np.random.default_rng(0).normal(0, 12, xyz[::3].shape)
    found = av.contacts(spike, av.Positions(xyz_um=centres, diameter_um=np.ones(len(centres))), within_um=15)
    near = np.linalg.norm(centres[:, None] - xyz, axis=2) <= 15
    assert 0 < near.any(axis=1).mean() < 1
    assert len(found) == near.sum()
    np.testing.assert_allclose(found.first_ms, np.fmin.reduce(np.where(near, arrival_ms, np.nan), axis=1))


def test_the_contacts_command_lists_each_spike(command, write, tmp_path):
    axon, somata = write(WITH_BOUTON, "axon.asc"), write("x_um,y_um\n50,3\n104,0\n0,0\n", "somata.csv")
    table = tmp_path / "contacts.csv"
    status, output, _ = command("contacts", axon, somata, "--within", 5, "--train", "0,10", "-o", table)
    with table.open() as stream:
        rows = list(csv.DictReader(stream))
    assert (status, output.splitlines()[0]) == (0, "4 contacts on 2 of 3 somata")
    assert [(row["site"], row["spike"], row["distance_um"]) for row in rows] == [
        (site, spike, distance) for spike in "12" for site, distance in (("bouton", "3"), ("terminal", "4"))
    ]
    assert float(rows[2]["arrival_ms"]) - float(rows[0]["arrival_ms"]) == pytest.approx(10)
    assert "both axons and a table" in command("contacts", axon, "--within", 5)[2]
    assert "is an input" in command("contacts", axon, somata, "--within", 5, "-o", somata)[2]


@pytest.mark.parametrize(
    ("header", "row", "options", "xyz_um"),
    [
        ("X,Y,X(µm),Y(µm)", "1,2,10,20", {}, [10, 20, 0]),
        ("x,y,z,x_um,y_um,z_um", "1,2,3,10,20,30", {}, [10, 20, 30]),
        ("x,y,z,x_um,y_um", "1,2,3,10,20", {}, [10, 20, 0]),
        ("x_um,y_um,z", "10,20,30", {}, [10, 20, 30]),
        ("x_um,y_um,z_mm", "10,20,3", {}, [10, 20, 3000]),
        ("a,b,z_um", "10,20,30", {"x": "a", "y": "b"}, [10, 20, 30]),
        ("a,b,Position Z", "10,20,30", {"x": "a", "y": "b"}, [10, 20, 30]),
        ("x,y,z,x_um,y_um,z_um", "1,2,3,10,20,30", {"x": "x", "y": "y"}, [1, 2, 3]),
        ("axis-0,axis-1,axis-2", "3,2,1", {"x": "axis-2", "y": "axis-1"}, [1, 2, 3]),
        ("X (cm),Y (cm)", "1,2", {}, [1e4, 2e4, 0]),
        ("x [m],y [m],z_cm", "1e-5,2e-5,1", {}, [10, 20, 1e4]),
        ("X,Y,Unit", "1,2,cm", {}, [1e4, 2e4, 0]),
        ("X_CM,Y_CM", "1,2", {}, [1, 2, 0]),
        ("X (?m),Y (?m)", "1,2", {}, [1, 2, 0]),
    ],
)
def test_every_axis_is_found_and_in_its_own_unit(read, header, row, options, xyz_um):
    cells = read(f"{header}\n{row}\n", **options)
    assert cells.xyz_um[0] == pytest.approx(xyz_um)
    assert ("z-left-out" in codes(cells)) == (header == "x,y,z,x_um,y_um")


def test_sizes_and_coordinates_in_different_units(read):
    cells = read("x_um,y_um,Diameter (px)\n1,2,40\n")
    assert (cells.diameter_um[0], codes(cells)) == (10, ["size-in-pixels"])
    assert read("x_um,y_um,Diameter (px),Diameter (µm)\n1,2,40,8\n").diameter_um[0] == 8
    assert read("x_px,y_px,Diameter (µm)\n1,2,8\n", scale=0.5).diameter_um[0] == 8
    assert read("x_px,y_px,Diameter (px)\n1,2,8\n", scale=0.5).diameter_um[0] == 4


def test_contacts_with_the_somata_of_a_forest(command, write, tmp_path):
    forest, table = tmp_path / "forest.arbors", tmp_path / "contacts.csv"
    av.save(av.grow_forest(positions=np.array([[0, 500, 0], [200, 6, 0]])), forest)
    assert command("contacts", write(FORK), forest, "--within", 10, "-o", table)[0] == 0
    (row,) = csv.DictReader(table.read_text().splitlines())
    assert (row["soma_cell"], float(row["distance_um"])) == ("synthetic_0002", 6)
