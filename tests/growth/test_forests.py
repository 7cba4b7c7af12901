"""Where a forest's cells stand, and what they are."""

import msgspec
import numpy as np
import pytest
from samples import FORK, FORK_ASC

import arborview as av
from arborview import columns
from arborview.morphology.combine import combine, split


def test_a_cubic_array_holds_the_same_cells_as_grow_cells():
    plan = av.Forest(counts=(3, 2, 1), spacing_um=100, offset_um=(0, 0, 7), parameters="motoneuron", seed=2)
    forest = av.grow_forest(plan)
    assert forest.somata.xyz_um.tolist() == [[x, y, 7] for x in (-100, 0, 100) for y in (-50, 50)]
    moved_um = np.repeat(forest.somata.xyz_um, np.diff(forest.cell_offsets), axis=0)
    assert np.allclose(forest.xyz_um - moved_um, av.grow_cells(6, seed=2).xyz_um, atol=0.02)


def test_a_block_has_apical_dendrites_on_principal_cells_that_reach_one_pia():
    block = columns.build(box_um=(90, 120, 60), seed=3)
    forest = av.grow_forest(av.Forest(layout="columns", box_um=(90, 120, 60), pia_um=700, seed=3))
    assert np.allclose(forest.somata.xyz_um, block.xyz_um, atol=0.006)
    cells = split(forest)
    assert [(cell.kind == 4).any() for cell in cells] == list(block.columns["kind"] == "principal")
    tops_um = [cell.xyz_um[:, 1].max() for cell in cells if (cell.kind == 4).any()]
    assert 640 < np.median(tops_um) <= max(tops_um) <= 700


def test_copies_are_turned_about_the_column_axis_with_their_boutons(load):
    marked = load(FORK_ASC.replace("(0 40 0 1)", '(0 40 0 1) (Dot (Name "Bouton") (0.5 30 0 1))'))
    originals = combine([load(FORK, "fork.swc"), marked])
    places_um = np.random.default_rng(0).uniform(-500, 500, (40, 3))
    forest = av.grow_forest(positions=places_um, templates=originals)
    assert len(forest.boutons) == 20
    azimuths = []
    for copy, place_um in zip(split(forest), places_um, strict=True):
        original = split(originals)[copy.cell_names[0].startswith("cell")]
        for ours, theirs in ((copy, original), (copy.boutons, original.boutons)):
            x, y, z = (ours.xyz_um - place_um).T
            assert y == pytest.approx(theirs.xyz_um[:, 1])
            assert np.hypot(x, z) == pytest.approx(np.abs(theirs.xyz_um[:, 0]))
        assert np.array_equal(copy.parent, original.parent)
        assert av.simulate(copy).bouton_arrival_ms == pytest.approx(av.simulate(original).bouton_arrival_ms)
        x, _, z = copy.xyz_um[np.argmax(original.xyz_um[:, 0])] - place_um
        azimuths.append(complex(x, z) / 40)
    assert abs(np.mean(azimuths)) < 0.4


def test_a_forest_is_plain_values():
    plan = av.Forest(
        count=5, variants=2, block=columns.Parameters(), parameters=av.GrowthParameters.load("cortical")
    )
    assert msgspec.convert(msgspec.to_builtins(plan), av.Forest) == plan
    forest = av.grow_forest(plan)
    assert (len(forest.cell_names), len(set(np.diff(forest.cell_offsets)))) == (5, 2)


def test_the_command_plants_a_table_into_an_input(command, write, tmp_path):
    table = write("x,y,z,kind\n0,0,0,pyramidal\n200,50,0,Interneuron\n", "cells.csv")
    assert command("grow", "forest", table, "-o", tmp_path / "f.arbors")[0] == 0
    forest = av.load(tmp_path / "f.arbors")
    assert forest.somata.xyz_um.tolist() == [[0, 0, 0], [200, 50, 0]]
    assert np.array_equal(forest.xyz_um, av.grow_forest(positions=av.load_positions(table)).xyz_um)
    assert (tmp_path / "f.arbors").stat().st_size < 8 * len(forest) + 5000
    assert command("grow", "forest", table, write(FORK), "-o", tmp_path / "copies")[0] == 0
    assert av.info(av.load(tmp_path / "copies"))["axon_length_um"] == pytest.approx(260, abs=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--grid 2x2", "one size or three"),
        ("--grid 5000", "the cap is 1,000,000"),
        ("--grid 60 --variants 1", "the cap is 100,000,000"),
        ("--grid 2 --count 9", "8 places"),
        ("--grid 2 --box 100", "different layouts"),
        ("--layout positions", "needs a table"),
        ("--spacing nan", "above zero"),
        ("--pia 10", "not above the highest soma"),
    ],
)
def test_a_wrong_forest_is_refused(command, tmp_path, options, cause):
    status, _, error = command("grow", "forest", *options.split(), "-o", tmp_path / "f.arbors")
    assert (status, cause in error, list(tmp_path.iterdir())) == (1, True, [])


def test_variants_keep_the_kinds_and_sizes_of_a_block():
    tissue = columns.Parameters(radius_um=4)
    block = columns.build(tissue, box_um=(90, 120, 60))
    forest = av.grow_forest(av.Forest(layout="columns", block=tissue, box_um=(90, 120, 60), variants=5))
    cells = split(forest)
    assert [(cell.kind == 4).any() for cell in cells] == list(block.columns["kind"] == "principal")
    assert set(forest.somata.diameter_um) == {8}
    assert len({len(cell) for cell in cells}) == 5


def test_a_forest_reads_its_inputs_with_the_usual_options(command, write, tmp_path):
    for name, row in (("a", "1,2,3"), ("b", "4,5,6")):
        write(f"east,north,deep\n{row}\n", f"tables/{name}.csv")
    inputs = tmp_path / "tables", write(FORK, "fork.swc"), write("1 2 oops\n", "bad.swc")
    options = "--x=east", "--y=north", "--z=deep", "--scale=a.csv=100", "--axis-order=yxz", "--skip-bad"
    assert command("grow", "forest", *inputs, *options, "-o", tmp_path / "f.arbors")[0] == 0
    forest = av.load(tmp_path / "f.arbors")
    assert forest.xyz_um[forest.cell_offsets[:-1]].tolist() == [[200, 100, 300], [5, 4, 6]]


def test_a_file_name_in_place_of_its_content():
    with pytest.raises(av.ArborviewError, match=r"Parameters\.load"):
        av.Forest(layout="columns", block="tissue.toml")
    with pytest.raises(av.ArborviewError, match="load_positions"):
        av.grow_forest(positions="somata.csv")
