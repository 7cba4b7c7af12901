import csv
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from samples import FORK, SPEED

import arborview as av

COLUMNS = "cell point_id x_um y_um z_um order address address_path distance_um arrival_ms"
WITH_BOUTON = "( (Axon) (0 0 0 1) (Dot (0 30 0 1)) (0 100 0 0.5))"


@pytest.fixture
def table(command, tmp_path):
    def table(*arguments):
        status, out, errors = command("simulate", *arguments, "-o", tmp_path / "times.csv")
        assert status == 0, errors
        with (tmp_path / "times.csv").open(encoding="utf-8", newline="") as stream:
            return list(csv.DictReader(stream)), out, errors

    return table


def test_info_prints_only_json_on_standard_output(command, write):
    first, second = write(FORK + "6 2 200 0 0 1 -1\n", "a.swc"), write(WITH_BOUTON, "b.asc")
    status, out, errors = command("info", first, second, "--json")
    found = json.loads(out)
    assert status == 0
    assert [(entry["file"], entry["boutons"]) for entry in found] == [(str(first), 0), (str(second), 1)]
    assert errors.startswith(f"warning: {first}: 1 fragment")


def test_the_table_and_its_summary(table, write):
    rows, out, _ = table(write(FORK + "6 2 200 0 0 1 -1\n"))
    assert list(rows[0]) == COLUMNS.split()
    assert list(rows[0].values())[:9] == ["cell", "4", "40", "70", "0", "1", repr(1 / 3), "1", "80"]
    assert float(rows[0]["arrival_ms"]) == pytest.approx(130 / SPEED)
    assert rows[2]["arrival_ms"] == ""
    assert "2 of 3 terminals reached" in out


@pytest.mark.parametrize(
    ("at", "distances_um"),
    [((), ["30"]), (("--at", "terminals"), ["100"]), (("--at", "points"), ["0", "100"])],
)
def test_the_tables_sites(table, write, at, distances_um):
    assert [row["distance_um"] for row in table(write(WITH_BOUTON, "b.asc"), *at)[0]] == distances_um


@pytest.mark.parametrize(
    ("options", "arrival_ms"),
    [
        ("--g-ratio 0.55", 0.013),
        ("--node-delays", 130 / SPEED + 0.06 * (2 * 0.5**1.5 - 1)),
        ("--delay 1.5", 1.5 + 130 / SPEED),
        ("--diameter 2,1", 65 / SPEED),
        ("--start cell:3", 100 / SPEED),
        ("--start-near -30,79,0 --both-directions", 200 / SPEED),
        ("--shrinkage 2", 260 / SPEED),
        ("--shrinkage 2 --correct picture", 130 / SPEED),
        ("--units mm", 130 / SPEED),
    ],
)
def test_simulation_options(table, write, options, arrival_ms):
    assert float(table(write(FORK), *options.split())[0][0]["arrival_ms"]) == pytest.approx(arrival_ms)


def test_error_bounds_add_two_columns(table, write):
    row = table(write(FORK), "--error-bounds")[0][0]
    assert float(row["latest_ms"]) * SPEED == pytest.approx(30 / 0.87 + 50 / 0.37)
    assert list(row)[-2:] == ["earliest_ms", "latest_ms"]


def test_a_files_name_stays_text(table, write):
    rows, out, _ = table(write(FORK, "=SUM(1,2).swc"), write(FORK, '[bold]é, "x".swc'))
    assert [row["cell"] for row in rows[::2]] == ["'=SUM(1,2)", '[bold]é, "x"']
    assert '[bold]é, "x"' in out


@pytest.mark.parametrize("limits", [["--range", "-1", "3"], ["--range", "-1,3"], ["--range=-1:3"]])
def test_render_draws_what_the_api_draws(command, write, tmp_path, limits):
    source, path = write(FORK), tmp_path / "new" / "figure.png"
    options = "--color-by order --cmap magma --size 301x203 --view side --azimuth 50 --projection perspective"
    options += " --hide somata --exaggeration 3 --background white --axes"
    assert command("render", source, "-o", path, *options.split(), *limits)[0] == 0
    camera = av.Camera(view="side", azimuth_deg=50, projection="perspective")
    view = av.Scene(camera=camera, background="white", axes=True).add(
        av.load(source), color_by="order", cmap="magma", color_range=(-1, 3), hide="somata", exaggeration=3
    )
    with Image.open(path) as image:
        np.testing.assert_array_equal(image, view.to_image(size=(301, 203))[..., :3])


def test_movie_shows_progress_and_draws_what_the_api_draws(command, write, tmp_path):
    source = write(WITH_BOUTON, "b.asc")
    options = "--frames 3 --size 160x90 --highlight --window 0.01 --time-range 0 0.02 --boutons-only"
    status, _, errors = command("movie", source, "-o", f"{tmp_path}/frames/", *options.split())
    assert status == 0
    assert "3/3" in errors
    view = av.Scene(wave_style="highlight", window_ms=0.01).add(av.load(source), hide="axons", bouton_scale=2)
    with Image.open(tmp_path / "frames/frame_00001.png") as image:
        np.testing.assert_array_equal(image, view.to_image(size=(160, 90), time_ms=0.01)[..., :3])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("info missing.swc", "missing.swc: cannot be read: No such file"),
        ("info bad.swc", "bad.swc, line 6: point 6 has parent 9"),
        ("render cell.swc", "Missing option"),
        ("render cell.swc -o a.png --view back", "--view"),
        ("render cell.swc -o a.png --size big", "--size takes"),
        ("render cell.swc -o a.png --size 0x0", "at least 16"),
        ("render cell.swc -o a.png --um-per-pixel 0", "above zero"),
        ("render cell.swc -o a.png --boutons-only", "cell.swc: there are no boutons"),
        ("render cell.swc -o a.xyz", "a.xyz: a figure's name must end in .png"),
        ("render cell.swc -o cell.swc/a.png", "cannot be written"),
        ("movie cell.swc -o a.mp4 --background transparent", "WebM"),
        ("movie cell.swc -o a.mp4 --fps 0", "frame rate"),
        ("simulate cell.swc -o a.csv --g-ratio 0", "g-ratio"),
        ("simulate cell.swc -o a.csv --delay soon", "--delay takes"),
        ("simulate cell.swc -o cell.swc", "cell.swc: is an input"),
        ("simulate cell.swc -o link.csv", "link.csv: is an input"),
        ("grow axons -o a.asc --seed -1", "seed"),
    ],
)
def test_a_mistake_is_one_line_and_changes_nothing(command, write, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "link.csv").symlink_to(write(FORK))
    write(FORK + "6 2 0 0 0 1 9\n", "bad.swc")
    status, out, errors = command(*arguments.split())
    assert status != 0
    assert out == ""
    assert len(errors.splitlines()) == 1
    assert message in errors
    assert sorted(entry.name for entry in tmp_path.iterdir()) == ["bad.swc", "cell.swc", "link.csv"]
    assert (tmp_path / "cell.swc").read_text() == FORK


def python(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=os.environ | environment
    )


@pytest.mark.parametrize("words", ["", "movie", "grow axons"])
def test_help_imports_nothing_heavy(words):
    result = python("-X", "importtime", "-m", "arborview", *words.split(), "--help")
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in result.stderr.splitlines()}
    assert "Usage" in result.stdout
    assert "typer" in imported
    assert not imported & {"vispy", "OpenGL", "numba", "matplotlib", "numpy", "scipy"}


def test_doctor_names_the_driver_and_the_encoder(command):
    status, out, _ = command("doctor")
    assert status == 0
    assert "OpenGL: ok" in out
    assert "Encoder: ok, ffmpeg" in out


def test_without_a_driver_or_an_encoder_doctor_says_what_to_install(tmp_path):
    result = python(
        "-m",
        "arborview",
        "doctor",
        __EGL_VENDOR_LIBRARY_FILENAMES=str(tmp_path / "none.json"),
        IMAGEIO_FFMPEG_EXE=str(tmp_path / "none"),
    )
    lines = dict(line.split(": ", 1) for line in result.stdout.splitlines()[1:])
    assert result.returncode == 1
    assert lines["OpenGL"].startswith("FAILED")
    assert "mesa" in lines["OpenGL"].lower()
    assert "pip install" in lines["Encoder"]
    assert "Traceback" not in result.stderr


def test_every_public_name_exists():
    assert all(getattr(av, name).__name__.rpartition(".")[2] == name for name in av.__all__)
