"""Small circuits in both dialects: what is read, and what is refused."""

import json
import pickle
import tracemalloc

import h5py
import morphio
import numpy as np
import pytest
from circuits import CELL, DIALECTS, SOMATA_UM, voltage_mv, write_circuit, write_report
from samples import FORK, codes

import arborview as av
from arborview.formats.sonata.config import is_sonata_config, outputs_of
from arborview.formats.sonata.reports import read_report
from arborview.morphology.combine import split
from arborview.morphology.selection import row_with_id


@pytest.fixture(params=DIALECTS)
def config(request, tmp_path):
    return write_circuit(tmp_path, request.param)


@pytest.fixture
def allen(tmp_path):
    return write_circuit(tmp_path)


def rewrite(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def point_um(cells, node, point):
    return cells.xyz_um[row_with_id(cells, {f"cortex:{node}": point})]


def test_cells_are_placed_and_named(config):
    for path in (config, config.with_name("circuit_config.json")):
        cells = av.load(path)
        assert cells.cell_names == ("cortex:0", "cortex:1", "cortex:2")
        assert cells.somata.xyz_um == pytest.approx(SOMATA_UM)
        assert point_um(cells, 0, 4) == pytest.approx((30, 110, 0))
        assert point_um(cells, 1, 4) == pytest.approx((90, 30, 0))
        assert codes(cells) == ["virtual-nodes"]
    assert point_um(av.load(config, scale=2, axis_order="zyx"), 1, 4) == pytest.approx((0, 60, 180))


def test_attributes_survive_edits_and_company(config, write):
    cells = av.edit.move(av.load([config, write(FORK)], nodes="1-2"), (1, 2, 3))
    assert cells.cell_columns["ei"].tolist() == ["e", "i", ""]
    assert np.array_equal(cells.cell_columns["layer"], [2, 4, np.nan], equal_nan=True)
    assert split(cells)[1].cell_columns["node_id"].tolist() == [2]
    assert "no-effect" not in codes(cells)
    assert codes(av.load(write(FORK), nodes="1")) == ["no-effect"]


@pytest.mark.parametrize(
    ("nodes", "ids"),
    [
        ("0,2", [0, 2]),
        (range(1, 3), [1, 2]),
        ("Excitatory", [0, 1]),
        ("Both", [0, 1, 2]),
        (["layer=2", "1-2"], [1]),
        ("layer=2,4,ei=i", [2]),
        ("cortex:1", [1]),
    ],
)
def test_choosing_nodes(config, nodes, ids):
    assert av.load(config, nodes=nodes).cell_columns["node_id"].tolist() == ids


def test_node_sets_with_operators_and_the_simulations_own(allen):
    sets = {"Deep": {"layer": {"$gt": 3}}, "Traced": {"model_type": {"$regex": "bio.*"}, "gids": [1, 2]}}
    allen.write_text(json.dumps(json.loads(allen.read_text()) | {"node_sets": sets, "node_set": "Deep"}))
    assert av.load(allen).cell_names == ("cortex:2",)
    assert av.load(allen, nodes="Traced").cell_names == ("cortex:1",)


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"population": "cortx"}, "no population 'cortx'; did you mean 'cortex'"),
        ({"population": "thalamus"}, "no position: 2 virtual nodes"),
        ({"nodes": "Exitatory"}, "no node set 'Exitatory'; did you mean 'Excitatory'"),
        ({"nodes": "1-7"}, "no node 7; the ids run from 0 to 2"),
        ({"nodes": "2-1"}, "from low to high"),
        ({"nodes": "layr=2"}, "attribute 'layr'; did you mean 'layer'"),
        ({"nodes": "layer=9"}, "no node has layer=9; choose among 2, 4"),
        ({"nodes": "layer=2,ei=i"}, "no node fits"),
    ],
)
def test_unknown_choices(config, choice, cause):
    with pytest.raises(av.ArborviewError, match=f"config.json: .*{cause}"):
        av.load(config, **choice)


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("config.json", "circuit_config", "circuit_confg", "did you mean 'circuit_config.json'"),
        ("circuit_config.json", "$BASE/nodes", "$BAS/nodes", r"no path for \$BAS; did you mean '\$BASE'"),
        ("circuit_config.json", "${configdir}", "$SHAPES", "defined by itself"),
        ("circuit_config.json", "nodes.h5", "node_sets.json", "no SONATA file of nodes"),
        ("circuit_config.json", '"components"', "components", "line 6: this is not valid JSON"),
        ("circuit_config.json", '"$SHAPES"\n', "7", "must be text"),
        ("node_types.csv", " cell ", " cel ", "morphology of cortex:0 is missing.*'cell.swc'"),
        ("node_types.csv", "101", "111", "lacks node type 101"),
        ("node_types.csv", " i 4", " i", "line 3: expected 5 columns"),
        ("node_sets.json", '"Last"\n', '"Both"', "defined by itself"),
    ],
)
def test_broken_circuits(allen, file, old, new, cause):
    rewrite(allen.with_name(file), old, new)
    with pytest.raises(av.ArborviewError, match=cause):
        av.load(allen, nodes="Both")


def test_a_config_runs_no_code(allen):
    (allen.parent / "morphologies/cell.hoc").write_text("create soma\n")
    rewrite(allen.with_name("node_types.csv"), " cell ", " cell.hoc ")
    with pytest.raises(av.ArborviewError, match="never run"):
        av.load(allen, run_hoc=True)


def test_configs_are_told_from_folders_and_mouselight(allen, write):
    assert is_sonata_config(allen)
    assert not is_sonata_config(allen.with_name("node_sets.json"))
    assert not is_sonata_config(write('{"network": "x", "neurons": [{"idString": "AA1"}]}', "m/AA1.json"))
    with pytest.raises(
        av.ArborviewError, match=r"give one of its configs: circuit_config\.json, config\.json"
    ):
        av.load(allen.parent)
    write(FORK)
    assert av.load(allen.parent).cell_names == ("cell",)


def test_a_base_folder_that_is_gone_means_the_configs_own(allen):
    circuit = allen.with_name("circuit_config.json")
    rewrite(circuit, "$BASE", "$BASE_DIR")
    rewrite(circuit, "${configdir}", "exported/by/pynn")
    assert len(av.load(circuit).cell_names) == 3


def test_outputs(config):
    outputs = outputs_of(config)
    assert outputs.spikes.is_file()
    assert outputs.reports == {name: config.parent / f"output/{name}.h5" for name in ("voltage", "soma")}
    assert outputs_of(config.with_name("circuit_config.json")).spikes is None


def test_positions_as_one_dataset_or_none_and_no_recentring(allen):
    with h5py.File(allen.with_name("nodes.h5"), "r+") as file:
        for axis in "xyz":
            del file[f"nodes/cortex/0/{axis}"], file[f"nodes/cortex/1/{axis}"]
        file["nodes/cortex/0"].update(positions=[(0, 0, 0), (1, 2, 3)], recenter=[0, 1])
    cells = av.load(allen)
    assert cells.somata.xyz_um[:2] == pytest.approx(np.array([(1, 2, 3), (-400, 300, 50)]))
    assert "no-positions" in codes(cells)


def test_a_container_of_morphologies_with_a_one_child_fork(tmp_path):
    config = write_circuit(tmp_path, "bluebrain")
    rows = np.array([2, 6, 8, 8, 9, 6, 7, 7, 4, 2, 3]) - 1
    with h5py.File(tmp_path / "merged.h5", "w") as file:
        file["cell/points"] = (CELL[rows, 2:6] * (1, 1, 1, 2)).astype("f4")
        file["cell/structure"] = np.array([(0, 1, -1), (3, 2, 0), (5, 3, 0), (7, 3, 2), (9, 4, 0)], "i4")
    circuit = config.with_name("circuit_config.json")
    rewrite(circuit, '"morphologies_dir": "$SHAPES"', '"alternate_morphologies": {"h5v1": "merged.h5"}')
    cells = av.load(config, nodes=0)
    write_report(tmp_path / "report.h5", "bluebrain", {0: [0, 1, 2, 3, 4]})
    values = read_report(cells, tmp_path / "report.h5")
    reference = morphio.Collection(str(tmp_path / "merged.h5")).load("cell", options=morphio.Option.nrn_order)
    for section in reference.sections[1:]:
        row = np.linalg.norm(cells.xyz_um - section.points[-1], axis=1).argmin()
        assert values.at(0)[row] == voltage_mv(0, section.id + 1)


def test_many_cells_cost_no_points_until_asked(allen):
    with h5py.File(allen.with_name("nodes.h5"), "w") as file:
        file["nodes/cortex/node_type_id"], file["nodes/cortex/0/x"] = np.full(3000, 100), np.arange(3000.0)
    cells = pickle.loads(pickle.dumps(av.load(allen)))
    assert (len(cells), cells.has_axon, "xyz_um" in vars(cells)) == (33000, True, False)
    assert cells.xyz_um[-11].tolist() == [2999, 0, 0]
    assert cells.parent[-10] == 33000 - 11


def test_the_command_saves_the_choice_and_guards_every_input(config, command, tmp_path):
    scene = tmp_path / "scene.toml"
    options = ("--population", "cortex", "--nodes", "1", "--nodes", "Last")
    assert "2 in cortex" in command("info", config, *options)[1]
    assert command("simulate", config, *options, "-o", tmp_path / "t.csv", "--save-scene", scene)[0] == 0
    (found,) = json.loads(command("info", scene, "--json")[1])
    assert found["somata"] == 2
    for name in ("morphologies/cell.swc", "node_types.csv")[: 1 + (tmp_path / "node_types.csv").exists()]:
        verb = "convert" if name.endswith("swc") else "simulate"
        status, _, complaint = command(verb, config, "--nodes", "0", "-o", tmp_path / name)
        assert status != 0
        assert "input" in complaint
    assert command("convert", config, "-o", tmp_path / "all.arbors")[0] == 0
    assert np.array_equal(av.load(tmp_path / "all.arbors").xyz_um, av.load(config).xyz_um)


def test_a_report_on_chosen_and_turned_cells(config):
    cells = av.edit.rotate(av.load(config, nodes="1-2"), 30)
    values = pickle.loads(pickle.dumps(read_report(cells, outputs_of(config).reports["voltage"])))
    by_point = dict(zip(cells.point_id[:11].tolist(), values.at(2.25), strict=False))
    columns = {1: 10, 6: 11, 7: 12, 2: 13, 3: 15, 4: 16, 5: 17}
    assert [by_point[point] for point in columns] == [voltage_mv(2.25, n) for n in columns.values()]
    assert values.known.sum() == 7
    assert (values.title, values.count, codes(values)) == ("Voltage (mV)", 8, ["missing-values"])


def test_a_soma_report_colours_all_but_the_axon(config):
    cells = av.load(config)
    values = read_report(cells, outputs_of(config).reports["soma"])
    node = np.repeat([0, 1, 2], [11, 11, 1])
    assert np.array_equal(
        values.at(3), np.where(cells.kind == 2, np.nan, voltage_mv(3, node)), equal_nan=True
    )
    assert values.title == "Voltage at the soma (mV)"


@pytest.mark.parametrize("dialect", DIALECTS)
def test_an_axon_that_was_simulated_has_data(tmp_path, dialect):
    cells = av.load(write_circuit(tmp_path, dialect), nodes=0)
    write_report(tmp_path / "full.h5", dialect, {0: range(8)})
    values = read_report(cells, tmp_path / "full.h5").at(1)[np.argsort(cells.point_id)]
    assert values.tolist() == [voltage_mv(1, column) for column in (0, 5, 5, 6, 7, 4, 4, 1, 1, 2, 3)]


@pytest.mark.parametrize(
    ("dialect", "elements", "population", "cause"),
    [
        (
            "allen",
            {0: range(30)},
            "cortex",
            "does not fit cortex:0: it has 30 .* 4 of dendrite and 3 of axon",
        ),
        ("allen", {0: range(4)}, "cortex", "does not fit"),
        ("bluebrain", {0: range(30)}, "cortex", "does not fit"),
        ("bluebrain", {0: [1, 2]}, "cortex", "only the stubs"),
        ("bluebrain", {0: [0, 1, 2, 4, 5, 6]}, "cortex", "does not fit"),
        ("allen", {5: [0]}, "cortex", "has no node 5"),
        ("allen", {1: [0]}, "cortex", "none of the chosen nodes"),
        ("allen", {0: [0]}, "cortx", "no population 'cortx'"),
    ],
)
def test_reports_that_do_not_fit(tmp_path, dialect, elements, population, cause):
    cells = av.load(write_circuit(tmp_path, dialect), nodes=0)
    write_report(tmp_path / "bad.h5", dialect, elements, population=population)
    with pytest.raises(av.ArborviewError, match=f"bad.h5: .*({cause})"):
        read_report(cells, tmp_path / "bad.h5")


def test_a_long_report_stays_in_its_file(tmp_path):
    config = write_circuit(tmp_path, rows=50_000)
    values = read_report(av.load(config), outputs_of(config).reports["voltage"])
    tracemalloc.start()
    assert values.of_compartments(20_000)[0] == voltage_mv(20_000, 0)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 100_000


def test_skip_bad_makes_spheres_of_nodes_without_their_morphology(allen):
    whole = av.load(allen)
    (allen.parent / "morphologies/cell.swc").unlink()
    with pytest.raises(av.ArborviewError, match=r"cortex:0 is missing.*--skip-bad draws"):
        av.load(allen)
    cells = av.load(allen, skip_bad=True)
    assert cells.xyz_um == pytest.approx(SOMATA_UM) and codes(cells) == ["virtual-nodes", "unread-morphology"]
    assert "2 nodes" in cells.notices[1].message
    ours, theirs = (read_report(own, outputs_of(allen).reports["voltage"]).at(1) for own in (cells, whole))
    assert ours[:2] == pytest.approx(theirs[whole.somata.point[:2]])


def test_copies_of_a_morphology_share_a_warning(allen):
    notices = av.simulate(av.load(allen)).notices
    assert [notice.code for notice in notices].count("single-diameter") == 1


def test_a_circuits_other_files_as_inputs(allen):
    for name, advice in (
        ("nodes", "config"),
        ("output/spikes", "--spike-times"),
        ("output/soma", "--report"),
    ):
        with pytest.raises(av.ArborviewError, match=f"this is a SONATA.*{advice}"):
            av.load(allen.parent / f"{name}.h5")
    with pytest.raises(av.ArborviewError, match=r"there is no such file$"):
        read_report(av.load(allen), allen.parent / "absent.h5")
