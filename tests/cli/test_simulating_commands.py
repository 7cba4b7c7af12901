"""What simulate, compare-models, check and convert do with outputs, idle options and scene files."""

import csv

import pytest
from samples import FORK


def column(path, name):
    with path.open(encoding="utf-8") as stream:
        return [row[name] for row in csv.DictReader(stream)]


@pytest.mark.parametrize(
    "line",
    [
        "simulate cell.swc --model hh -o ok.csv --failures bad.xyz",
        "simulate cell.swc -o ok.csv --failures cell.swc/lost.csv",
        "simulate cell.swc -o ok.csv --save-scene scene.xyz",
        "simulate cell.swc -o bad.xyz --save-scene scene.toml",
        "compare-models cell.swc --plot ok.png -o bad.xyz",
        "compare-models cell.swc --plot bad.xyz -o ok.csv",
        "check cell.swc --repair ok.asc -o cell.swc",
        "check cell.swc --repair same.csv/ -o same.csv",
        "convert cell.swc -o ok.glb --save-scene cell.swc/scene.toml",
        "convert cell.swc -o ok.asc --model hh",
    ],
)
def test_a_refused_command_writes_nothing(command, write, tmp_path, monkeypatch, line):
    cell = write(FORK)
    monkeypatch.chdir(tmp_path)
    status, _, err = command(*line.split())
    assert (status, err.count("\n"), list(tmp_path.iterdir())) == (1, 1, [cell])


@pytest.mark.parametrize("name", ["simulate", "compare-models"])
@pytest.mark.parametrize(("kind", "warns"), [("none", True), ("markers", True), ("regular", False)])
def test_an_idle_option_of_varicosities_draws_a_warning(command, write, name, kind, warns):
    err = command(name, write(FORK), "--model", "hh", "--varicosities", kind, "--varicosity-gap", 3)[2]
    assert err.count("no use for --varicosity-gap") == warns


def test_a_mesh_takes_the_options_of_a_simulation(command, write, tmp_path):
    meshes = set()
    for options in ([], ["--model", "hh", "--save-scene", tmp_path / "s.toml"], ["--background", "white"]):
        assert command("convert", write(FORK), "-o", tmp_path / "c.ply", *options)[0] == 0
        meshes.add((tmp_path / "c.ply").read_bytes())
    assert (len(meshes), '"hh"' in (tmp_path / "s.toml").read_text()) == (3, True)


def test_a_scene_is_simulated_as_it_says(command, write, tmp_path):
    scene, direct, table = tmp_path / "s.toml", tmp_path / "direct.csv", tmp_path / "table.csv"
    options = ["--model", "hh", "--temperature", 12, "--start", 3, "--delay", 2, "--shrinkage", 1.5]
    assert command("simulate", write(FORK), *options, "-o", direct, "--save-scene", scene)[0] == 0
    assert command("simulate", scene, "-o", table)[0] == 0
    assert table.read_text() == direct.read_text()
    assert command("simulate", scene, "--split-delays", "-o", table)[0] == 0
    assert (column(table, "arrival_ms"), len(column(table, "cable_ms"))) == (column(direct, "arrival_ms"), 2)
    status, _, err = command("compare-models", scene, "--g-ratio", 0.7, "-o", table)
    assert (status, err, column(table, "hh_ms")) == (0, "", column(direct, "arrival_ms"))
