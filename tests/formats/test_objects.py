"""Cells from Python objects are those of their files. navis, NeuroM and Arbor also have stand-ins."""

import io
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from samples import FORK, FORK_ASC, codes

import arborview as av
from arborview.formats.spike_times import spike_trains_from

ROWS = np.loadtxt(io.StringIO(FORK))
NAVIS_COLUMNS = ["node_id", "label", "x", "y", "z", "radius", "parent_id"]


@pytest.fixture
def pd():
    return pytest.importorskip("pandas")


def stand_in(package, kind, base=object, **attributes):
    return type(kind, (base,), {"__module__": f"{package}.core", **attributes})


def assert_alike(cell, file):
    """The other libraries keep single precision."""
    for kind in (2, 3, 4):
        length_um = file.structure.length_um[file.kind == kind].sum()
        assert cell.structure.length_um[cell.kind == kind].sum() == pytest.approx(length_um, rel=1e-5)
    ours, theirs = (np.sort(av.simulate(x).arrival_ms[x.structure.axon_terminals]) for x in (cell, file))
    assert ours == pytest.approx(theirs, rel=1e-4)
    assert cell.somata.diameter_um == pytest.approx(file.somata.diameter_um, rel=1e-3)
    assert len(cell.boutons) == len(file.boutons)


def test_rows_in_an_array_or_a_list(load):
    named = np.genfromtxt(io.StringIO(FORK), names="id, type, x, y, z, r, parent")
    for rows in (ROWS, ROWS.tolist(), ROWS[::-1], named):
        assert_alike(cell := av.load(rows), load(FORK))
        assert cell.structure.length_um.sum() == pytest.approx(130) and cell.sources == ()
    turned = av.load(ROWS * [1, 1, 500, 500, 500, 500, 1], units="nm", scale=2, axis_order="y-xz")
    assert turned.xyz_um[3] == pytest.approx([70, -40, 0]) and turned.diameter_um[3] == pytest.approx(0.5)
    long_id = 720575940661205633
    assert av.load([[long_id, 2, 0, 0, 0, 0.5, -1], [2, 2, 0, 50.5, 0, 0.5, long_id]]).point_id[0] == long_id


@pytest.mark.parametrize(
    ("row", "column", "value", "message"),
    [
        (3, 6, 9, "row 3: point 4 has parent 9, which is not in the table"),
        (4, 0, 2, "row 4: id 2 is already used in row 1"),
        (2, 3, np.nan, "row 2: y is nan, not a finite number"),
        (2, 0, 2.5, "row 2: id is 2.5, not a whole number"),
        (2, 2, "left", "row 2: x is 'left', not a number"),
        (1, 6, 3, "row 1: point 2 is its own ancestor"),
    ],
)
def test_an_error_names_the_row(row, column, value, message):
    rows = ROWS.tolist()
    rows[row][column] = value
    with pytest.raises(av.ArborviewError, match=f"^<array>: {message}"):
        av.load(rows)


def test_a_wrong_shape_is_explained():
    for rows, message in ((ROWS[:, :3], "not 3; Positions"), (ROWS[0], "shape"), (ROWS[:0], "no points")):
        with pytest.raises(av.ArborviewError, match=message):
            av.load(rows)
    with pytest.raises(av.ArborviewError, match="row 1: it is not a row of 7"):
        av.load([[1, 1, 0, 0, 0, 4, -1], [2, 2]])


def test_objects_mix_with_paths(write):
    bad = ROWS * [1, 1, np.nan, 1, 1, 1, 1]
    cells = av.load([ROWS, write(FORK, "a.swc"), bad, ROWS[:3]], scale={"a.swc": 2}, skip_bad=True)
    assert cells.cell_names == ("cell", "a", "cell (2)") and codes(cells) == ["skipped-file"]
    assert np.add.reduceat(cells.structure.length_um, cells.cell_offsets[:-1]) == pytest.approx(
        [130, 260, 30]
    )
    assert av.load(np.array([str(write(FORK, "b.swc"))])).cell_names == ("b",)


def test_data_frames(pd, load):
    usual = pd.DataFrame(ROWS, columns=["id", "type", "x", "y", "z", "radius", "parent"])
    navis = pd.DataFrame(ROWS, columns=NAVIS_COLUMNS)
    navis.insert(0, "type", pd.Categorical(["root", "slab", "branch", "end", "end"]))
    other = pd.DataFrame(
        ROWS[:, 2:6] * [1e3, 1e3, 1e3, 2], columns=["X (nm)", "Y (nm)", "Z (nm)", "diameter_um"]
    )
    other = other.assign(PointNo=range(5), Parent=pd.array([None, 0, 1, 2, 2]), Label=["soma"] + ["Axon"] * 4)
    for frame in (usual, usual.set_index("id"), usual.reset_index(), navis, other, pd.DataFrame(ROWS)):
        assert_alike(av.load(frame), load(FORK))
    assert codes(av.load(usual.drop(columns="radius"))) == ["missing-radius"]
    with pytest.raises(av.ArborviewError, match=r"^<DataFrame>: no column is the parent among 'id'"):
        av.load(usual.drop(columns="parent"))


def tree_neuron(pd, um=None, **changes):
    units = SimpleNamespace(dimensionless=um is None, to=lambda _: SimpleNamespace(magnitude=[um] * 3))
    nodes = pd.DataFrame(ROWS / [1, 1, *[um or 1] * 4, 1], columns=NAVIS_COLUMNS)
    sites = nodes.iloc[[3, 4, 2, 0], [0, 2, 3, 4]].assign(type=[0, 0, 1, 0])
    usual = {"nodes": nodes, "connectors": sites, "soma": None, "name": "PN", "id": 7, "units": f"{um} um"}
    return stand_in("navis", "TreeNeuron", **usual | {"units_xyz": units} | changes)()


def test_a_navis_neuron_brings_its_units_soma_and_connectors(pd, load):
    cell = av.load(neuron := tree_neuron(pd, 0.008))
    assert cell.cell_names == ("PN",) and cell.structure.length_um.sum() == pytest.approx(130)
    assert cell.boutons.xyz_um == pytest.approx(ROWS[3:, 2:5]) and codes(cell) == ["synapse-place"]
    assert av.load(neuron, bouton_names="post").boutons.xyz_um == pytest.approx(ROWS[2:3, 2:5])
    assert av.load(neuron, scale=2, axis_order="yxz").boutons.xyz_um[0] == pytest.approx([140, 80, 0])
    assert "own-units" in codes(av.load(neuron, units="nm"))
    with pytest.raises(av.ArborviewError, match="the names found are: 'post', 'pre'"):
        av.load(neuron, bouton_names="gap")

    untyped = tree_neuron(pd, nodes=tree_neuron(pd).nodes.drop(columns="label"), soma=np.array([1, 2]))
    assert av.load(untyped).kind.tolist() == [1, 0, 0, 0, 0]
    both = stand_in("navis", "NeuronList", list)([neuron, tree_neuron(pd, id=8)])
    assert av.load(both).cell_names == ("PN 7", "PN 8")
    with pytest.raises(av.ArborviewError, match="row 0: among the connectors, there is no node 9"):
        av.load(tree_neuron(pd, connectors=neuron.connectors.assign(node_id=9)))
    with pytest.raises(av.ArborviewError, match=r"MeshNeuron is no skeleton.*skeletonize.*add_mesh"):
        av.load(stand_in("navis", "MeshNeuron", faces=())())


def test_spikes_find_navis_neurons_by_id_or_place(pd):
    long_id = 720575940621039145
    cells = av.load([tree_neuron(pd, id=long_id), tree_neuron(pd, id=long_id + 1)])
    for second in (long_id + 1, 1):
        assert spike_trains_from(cells, {second: [2.0]}).cell.tolist() == [1]


def test_the_way_back_to_navis(pd, load, monkeypatch):
    def neuron(nodes, **given):
        return SimpleNamespace(nodes=nodes, **given)

    monkeypatch.setitem(sys.modules, "navis", SimpleNamespace(TreeNeuron=neuron, NeuronList=list))
    cells = av.load([ROWS[:3], tree_neuron(pd)])
    _, back = av.to_navis(cells, av.simulate(cells, av.ConstantVelocity(velocity_m_per_s=1)))
    assert back.nodes[NAVIS_COLUMNS].to_numpy() == pytest.approx(ROWS)
    assert (back.name, back.units, back.soma) == ("PN", "1 um", 1)
    assert back.nodes.arrival_ms.tolist()[1:] == pytest.approx([0, 0.03, 0.08, 0.08])
    assert back.connectors.node_id.tolist() == [4, 5]
    assert back.connectors.arrival_ms.tolist() == pytest.approx([0.08, 0.08])
    with pytest.raises(av.ArborviewError, match="of other cells"):
        av.to_navis(cells, av.simulate(load(FORK)))


def test_morphio_and_what_holds_it(write):
    morphio = pytest.importorskip("morphio")
    with_bouton = FORK_ASC.replace("(40 70 0 0.5)", '(40 70 0 0.5) (Dot (Name "b") (20 55 0 1))')
    for path in (write(FORK), write(with_bouton, "cell.asc")):
        cell = morphio.Morphology(path)
        held = stand_in("neurom", "Morphology", name="one.swc", to_morphio=cell.as_mutable)()
        for given in (cell, cell.as_mutable(), held):
            assert_alike(av.load(given), av.load(path))
    assert len(av.load(cell).boutons) == 1
    assert av.load(stand_in("neurom", "Population", list)([held, held])).cell_names == ("one", "one (2)")
    with pytest.raises(av.ArborviewError, match="Section is no whole morphology"):
        av.load(cell.sections[0])


def test_an_arbor_tree(load):
    def tree(*segments):
        ends = [[SimpleNamespace(x=x, y=y, z=0, radius=r) for x, y, r in one[2:]] for one in segments]
        made = [
            SimpleNamespace(prox=a, dist=b, tag=one[1]) for one, (a, b) in zip(segments, ends, strict=True)
        ]
        return stand_in("arbor", "segment_tree", segments=made, parents=[one[0] for one in segments])()

    none, centre, origin, fork = 2**32 - 1, (0, 0, 4), (0, 10, 0.5), (0, 40, 0.5)
    # As load_swc_arbor gives a soma of three points.
    soma = [(none, 1, centre, (4, 0, 4)), (none, 1, centre, (-4, 0, 4)), (none, 2, centre, origin)]
    given = tree(*soma, (2, 2, origin, fork), (3, 2, fork, (40, 70, 0.25)), (3, 2, fork, (-30, 80, 0.25)))
    loaded = stand_in("arbor", "loaded_morphology", segment_tree=given)()
    for one in (given, loaded, stand_in("arbor", "morphology", to_segment_tree=lambda _: given)()):
        assert_alike(av.load(one), load(FORK))
    stick = av.load(tree((none, 1, (-6, 0, 6), (6, 0, 6)), (0, 3, (6, 0, 1), (106, 0, 1))))
    assert stick.structure.length_um.sum() == 100 and stick.somata.diameter_um.tolist() == [12]


@pytest.mark.parametrize(
    ("library", "function", "file"),
    [
        ("numpy", "loadtxt", "lfpy-markram/C010398B-P2.CNG.swc"),
        ("morphio", "Morphology", "lfpy-markram/C010398B-P2.CNG.swc"),
        ("morphio", "Morphology", "modeldb-244688-migliore/mpg141208_B_idA.asc"),
        ("morphio", "Morphology", "neurom/bio_neuron-001.h5"),
        ("neurom", "load_morphology", "neurom/bio_neuron-001.asc"),
        ("navis", "read_swc", "lfpy-markram/C010398B-P2.CNG.swc"),
        ("arbor", "load_swc_arbor", "lfpy-markram/C010398B-P2.CNG.swc"),
        ("arbor", "load_swc_neuron", "lfpy-markram/C010398B-P2.CNG.swc"),
    ],
)
def test_a_real_cell_is_that_of_its_file(public_data, library, function, file):
    given = getattr(pytest.importorskip(library), function)(str(public_data / file))
    assert_alike(av.load(given), av.load(public_data / file))


def test_real_navis_there_and_back(public_data):
    navis = pytest.importorskip("navis")
    stem = public_data / "other-tracers/hemibrain/754534424"
    file = av.load(f"{stem}.swc", scale=0.008, synapses=f"{stem}.synapses.csv")
    cell = av.load(navis.example_neurons().idx[754534424])
    assert_alike(cell, file)
    back = av.to_navis(cell, av.simulate(cell))
    assert back.cable_length == pytest.approx(2292.180, rel=1e-5) and len(back.presynapses) == 646
    assert_alike(av.load(back), file)


def test_no_library_is_imported():
    libraries = {"navis", "pandas", "morphio", "neurom", "arbor", "neuron"}
    program = (
        "import sys, arborview as av, arborview.formats.neuron.recording_file; av.Recording;"
        f"av.load({ROWS.tolist()}); print(*{libraries} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b""


def test_a_scene_of_objects_is_saved_and_opened(tmp_path):
    av.Scene().add(ROWS).add([[0, 0], [30, 40]]).save(tmp_path / "scene.toml")
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".arbors", ".csv", ".toml"]
    arbor, somata = av.Scene.load(tmp_path / "scene.toml")._spec.layers
    assert arbor.morphology.xyz_um.tolist() == ROWS[:, 2:5].tolist()
    assert somata.positions.xyz_um.tolist() == [[0, 0, 0], [30, 40, 0]]


def test_positions_from_lists():
    cells = av.Positions(
        xyz_um=[[1, 2], [3, 4]], columns={"kind": ["a", None], "rate": [2, None], "n": [1, 2]}
    )
    assert cells.xyz_um.tolist() == [[1, 2, 0], [3, 4, 0]] and cells.diameter_um.tolist() == [10, 10]
    assert cells.columns["kind"].tolist() == ["a", ""] and cells.columns["n"].dtype.kind == "i"
    assert np.array_equal(cells.columns["rate"], [2, np.nan], equal_nan=True)
    assert av.Positions(xyz_um=np.eye(3), diameter_um=4).diameter_um.tolist() == [4, 4, 4]
    for wrong, message in (
        ({"xyz_um": [1, 2, 3]}, r"not the shape \(3,\)"),
        ({"xyz_um": [[1, 2], [3]]}, "xyz_um must be an array of numbers"),
        ({"xyz_um": [[1, 2], [3, np.nan]]}, "row 1 is"),
        ({"diameter_um": [1, 2]}, "one number or 3"),
        ({"diameter_um": [1, 2, -3]}, "row 2 is -3"),
        ({"columns": {"kind": "abc"}}, "'kind' needs one value for each of the 3 cells"),
        ({"columns": [1, 2, 3]}, "columns must be a dict"),
    ):
        with pytest.raises(av.ArborviewError, match=message):
            av.Positions(**{"xyz_um": np.eye(3)} | wrong)


def test_positions_from_a_data_frame(pd):
    frame = pd.DataFrame(
        {"X (mm)": [1, None, 3], "Y (mm)": [0, 1, 2], "radius_um": 4, "kind": ["a", "b", None]}
    )
    cells = av.load_positions(frame)
    assert cells.xyz_um.tolist() == [[1000, 0, 0], [3000, 2000, 0]] and cells.diameter_um.tolist() == [8, 8]
    assert cells.columns["kind"].tolist() == ["a", ""]
    assert str(cells.notices[0]).startswith("<DataFrame>: row 1: 1 row left out")
    assert len(av.Scene().add(frame, color_by="kind")._spec.layers[0].positions) == 2
