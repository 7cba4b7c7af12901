"""Another simulator's spikes and reports, from the file to the pixel."""

import csv
import io
import tracemalloc

import h5py
import numpy as np
import pytest
from circuits import COMPARTMENTS, DIALECTS, SOMATA_UM, SPIKES, voltage_mv, write_circuit
from matplotlib import colormaps
from matplotlib.figure import Figure
from samples import SPEED, cell, codes, rgb

import arborview as av
from arborview.export.movie.plan import compile_movie
from arborview.export.still import _laid_out
from arborview.morphology.combine import combine

SIZE = (401, 301)


def looking_at(center_um, um_per_pixel=1.0, **settings):
    camera = av.Camera(center_um=center_um, field_um=um_per_pixel * SIZE[1])
    return av.Scene(camera=camera, bare=True, background="black", **settings)


def pixel(image, right_px, up_px):
    return rgb(image)[SIZE[1] // 2 - round(up_px), SIZE[0] // 2 + round(right_px)]


def viridis(value, low, high):
    return 255 * np.array(colormaps["viridis"]((value - low) / (high - low))[:3])


def neuron(y_um, name):
    """A soma, a dendrite to the left, and an axon to the right that takes 3 ms."""
    rows = [(1, 0, y_um, 0, 600, -1), (3, -400, y_um, 0, 1, 0), (3, -3000, y_um, 0, 1, 1)]
    return cell([*rows, (2, 400, y_um, 0, 1, 0), (2, 400 + 3 * SPEED, y_um, 0, 1, 3)], name)


def lit_ms(image, y_um):
    """The delays at which each lit stretch of that axon begins and ends."""
    row = rgb(image)[SIZE[1] // 2 - y_um // 80, :, 0] > 200
    edges_um = (np.flatnonzero(np.diff(row)) + 1 - SIZE[0] / 2) * 80 + 10_000
    return (edges_um - 400) / SPEED


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("style", ["tubes", "plain"])
def test_each_compartment_has_its_colour_at_its_time(tmp_path, dialect, style):
    limits, config = (-80, -30), write_circuit(tmp_path, dialect)
    scene = looking_at((100, 30, 0), style=style)
    scene.add(
        config, report="voltage", spike_times="none", cmap="viridis", color_range=limits, exaggeration=3
    )
    image = scene.to_image(size=SIZE, time_ms=4.25, quality="draft")
    # One traced segment holds the trunk's three compartments.
    places_um = {
        "trunk 0": (0, 27),
        "trunk 1": (0, 33),
        "trunk 2": (0, 53),
        "basal 1": (35, 0),
        "left": (-18, 94),
    }
    for name, (x, y) in places_um.items():
        for node, turned_um in ((0, (x, y)), (1, (-y, x))):
            expected = viridis(voltage_mv(4.25, COMPARTMENTS.index(name) + node * len(COMPARTMENTS)), *limits)
            found = pixel(image, *(SOMATA_UM[node, :2] + turned_um - (100, 30)))
            np.testing.assert_allclose(found, expected, atol=3, err_msg=name)
    assert np.ptp(pixel(image, -100, -70)) < 20 < pixel(image, -100, -70).min()  # The axon has no data.


def test_a_real_compartment_has_its_voltages_colour(public_data):
    folder = public_data / "sonata-allen/bio_14cells"
    with (folder / "expected_compartments.csv").open() as stream:
        assert "apic[4]" in str(list(csv.DictReader(stream))[896].values())
    scene = looking_at((345.857, -29.379, 79.438), 0.02, style="plain")
    cells = av.load(folder / "config.all_compartments.json", nodes="4")
    scene.add(cells, report="membrane_potential", cmap="viridis", color_range=(-76, -74))
    found = pixel(scene.to_image(size=SIZE, time_ms=6.1, quality="draft"), 0, 0)
    # It runs aslant in depth, and so in the shade.
    expected = viridis(-75.123, -76, -74)
    np.testing.assert_allclose(found / found.sum(), expected / expected.sum(), atol=0.01)


def test_spikes_light_their_soma_and_then_run_down_the_axon():
    scene = looking_at((10_000, 0, 0), 80, wave_style="highlight", window_ms=0.5, style="plain")
    cells = combine([neuron(0, "a"), neuron(4000, "b")])
    scene.add(cells, spike_times={"a": [1000, 1001.5], "b": [1001.9]}, line_width_px=4)
    image = scene.to_image(size=SIZE, time_ms=1002.2)
    np.testing.assert_allclose(lit_ms(image, 0), [0.2, 0.7, 1.7, 2.2], atol=0.02)
    assert lit_ms(image, 4000)[-1] == pytest.approx(0.3, abs=0.02)
    soma_a, soma_b, dendrite_b = (pixel(image, x, y) for x, y in ((-125, 0), (-125, 50), (-150, 50)))
    assert soma_b[0] > 200 and max(soma_a[0], dendrite_b[0]) < 120
    assert len(lit_ms(scene.to_image(size=SIZE, time_ms=999), 0)) == 0


def test_the_model_sets_how_fast_each_spike_travels(command, write, tmp_path):
    av.save(neuron(0, "a"), tmp_path / "a.swc")
    flags = (
        "--spike-times",
        write("cell,time_ms\na,7", "spikes.csv"),
        "--model",
        "constant",
        "--velocity",
        2,
    )
    _, _, errors = command(
        "render", tmp_path / "a.swc", "-o", tmp_path / "a.svg", "--vector", *flags, "--time", 8,
        "--save-scene", tmp_path / "a.toml",
    )  # fmt: skip
    compiled, _ = compile_movie(av.Scene.load(tmp_path / "a.toml")._ready("movie"))
    assert compiled.timing.span.last_ms - compiled.timing.wave.window_ms == pytest.approx(
        7 + 3 * SPEED / 2000, 0.01
    )
    assert "follow by the model constant" in errors


@pytest.mark.parametrize("style", ["tubes", "xray"])
def test_positions_flash_at_their_times_and_are_dim_between(style):
    somata = av.Positions(xyz_um=[(-60, 0, 0), (60, 0, 0)], diameter_um=50)
    scene = looking_at((0, 0, 0), window_ms=4, style=style).add(
        somata, color="red", spike_times=([0, 1], [5, 20])
    )
    for time_ms, lit in ((2, [0, 0]), (6.5, [1, 0]), (15, [0, 0]), (21.5, [0, 1])):
        image = scene.to_image(size=SIZE, time_ms=time_ms)
        assert [pixel(image, x, 0)[0] > 190 for x in (-60, 60)] == lit and pixel(image, 60, 0).max() > 25


def test_strokes_flash_as_pixels_do():
    scene = looking_at((10_000, 0, 0), 80, window_ms=1, style="plain")
    scene.add(neuron(0, "a"), spike_times={"a": [3]}, color="#3080ff", line_width_px=30)
    rows = []
    for vector in (False, True):
        figure = Figure((2, 1.5), 200)
        scene.draw(
            figure.add_axes((0, 0, 1, 1)),
            time_ms=5,
            dpi=200,
            vector=vector,
            quality=None if vector else "draft",
        )
        figure.savefig(stream := io.BytesIO(), format="rgba")
        rows.append(
            np.frombuffer(stream.getvalue(), np.uint8).reshape(300, 400, 4)[150, 110:330, :3].astype(int)
        )
    assert np.ptp(rows[0][:, 2]) > 120 and np.median(np.abs(rows[0] - rows[1])) <= 3


def test_a_config_needs_no_option_and_survives_as_a_scene(command, tmp_path):
    config, small = write_circuit(tmp_path), ("--size", "480x300", "--quality", "draft")
    flags = ("--frames", 3, "--panels", "view,raster,rate", "--save-scene", tmp_path / "a.toml")
    assert command("movie", config, "-o", tmp_path / "one", *small, *flags)[0] == 0
    assert command("movie", tmp_path / "a.toml", "-o", tmp_path / "two")[0] == 0
    one, two = (
        [path.read_bytes() for path in sorted((tmp_path / name).iterdir())] for name in ("one", "two")
    )
    assert one == two and len(set(one)) == 3
    times_ms = av.Scene().add(config).frame_times_ms()
    assert times_ms[0] < SPIKES[0][1] and SPIKES[-1][1] < times_ms[-1]
    spikes = tmp_path / "output/spikes.h5"
    assert "input" in command("render", config, "-o", tmp_path / "a.png", "--save-scene", spikes)[2]


def test_a_circuit_is_coloured_and_chosen_by_its_attributes(tmp_path):
    config = write_circuit(tmp_path)
    image = looking_at((100, 30, 0)).add(config, color_by="layer", cmap=["red", "blue"]).to_image(size=SIZE)
    assert [pixel(image, *(xy - (100, 30))).argmax() for xy in SOMATA_UM[:, :2]] == [0, 0, 2]
    image = looking_at((100, 30, 0)).add(config, hide_cells="ei=e").to_image(size=SIZE)
    assert [pixel(image, *(xy - (100, 30))).any() for xy in SOMATA_UM[:, :2]] == [False, False, True]
    with pytest.raises(av.ArborviewError, match=r"no column 'layr'.*'layer'"):
        av.Scene().add(config, color_by="layr")


def test_the_raster_has_each_spike_and_the_rate_counts_them():
    rng = np.random.default_rng(0)
    cells, times_ms = rng.integers(0, 20, 600), rng.uniform(100, 1100, 600)
    scene = av.Scene().add(av.Positions(xyz_um=rng.random((20, 3))), spike_times=(cells, times_ms))
    axes = (
        scene.add_panel(plot="raster").add_panel(plot="rate").draw(Figure((7, 3)).add_subplot(), vector=True)
    )
    raster, rate = axes.figure.findobj(lambda x: getattr(x, "get_ylabel", str)() in ("Cell", "Rate (Hz)"))[:2]
    (ticks,) = raster.findobj(lambda x: hasattr(x, "get_segments"))
    np.testing.assert_allclose(
        np.mean(ticks.get_segments(), axis=1), np.column_stack([times_ms, cells]), atol=1e-9
    )
    middles_ms, rates_hz = max(
        rate.findobj(lambda x: hasattr(x, "get_xydata")), key=lambda x: len(x.get_xdata())
    ).get_data()
    assert np.sum(rates_hz) * np.diff(middles_ms)[0] / 1000 == pytest.approx(600 / 20)


@pytest.mark.parametrize("frames", [None, 40])
def test_seconds_of_spikes_get_a_stretch_in_which_each_one_is_seen(tmp_path, frames):
    rng = np.random.default_rng(1)
    trains = rng.integers(0, 50, 5000), rng.uniform(0, 10_000, 5000)
    scene = av.Scene().add(av.Positions(xyz_um=rng.random((50, 3))), spike_times=trains)
    compiled, states = compile_movie(scene._for_output("movie", {"frames": frames}))
    steps_ms = np.diff([state.time_ms for state in states])
    assert (
        500 < steps_ms.sum() < 3000
        and 0 < steps_ms.min() <= steps_ms.max() < compiled.timing.wave.window_ms / 4
    )
    scene.save_movie(tmp_path / "a.gif", frames=2, size=(64, 64), quality="draft")
    assert "--time-range" in scene.notices[codes(scene).index("assumed")].message


def test_spike_times_in_memory_are_saved_with_the_scene(tmp_path):
    somata = av.Positions(xyz_um=np.eye(3), columns={"id": [7, 3, 5]})
    av.Scene().add(somata, spike_times={3: [1.5], 7: [2.0]}).add(neuron(0, "a"), spike_times={"a": 4}).save(
        tmp_path / "a.toml"
    )
    first, second = (layer.spike_trains for layer in av.Scene.load(tmp_path / "a.toml")._spec.layers)
    assert sorted(zip(first.cell, first.times_ms, strict=True)) == [
        (0, 2.0),
        (1, 1.5),
    ] and second.times_ms == [4]


def test_memory_does_not_grow_with_a_reports_length(tmp_path, monkeypatch):
    monkeypatch.setattr("arborview.morphology.compartment_values._VALUES_AT_ONCE", 20_000)
    peaks = []
    for rows in (20, 4000, 40_000):
        config = write_circuit(tmp_path / str(rows), rows=rows)
        tracemalloc.start()
        compiled, states = compile_movie(
            av.Scene().add(config, report="voltage", spike=False)._ready("movie")
        )
        compiled.sites_at(states[-1].time_ms)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # A row has 80 bytes. Its time has 8, which is kept.
    assert peaks[2] - peaks[1] < 36_000 * 20


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--report voltge", "did you mean 'voltage'"),
        ("--spike-times gone.csv", "gone.csv"),
        ("--color-by voltage --model hh", "spike times have no voltage"),
        ("--no-spike --panels raster", "needs the cells' spike times"),
    ],
)
def test_a_mistake_gets_one_line(command, tmp_path, flags, message):
    status, _, errors = command("render", write_circuit(tmp_path), "-o", tmp_path / "a.svg", *flags.split())
    assert status == 1 and message in errors.splitlines()[-1]


def test_a_filmstrip_spans_the_run_and_its_frames_are_lit(tmp_path):
    rng = np.random.default_rng(2)
    trains = rng.integers(0, 20, 600), rng.uniform(0, 3000, 600)
    scene = av.Scene().add(combine([neuron(900 * n, f"c{n}") for n in range(20)]), spike_times=trains)
    layout = _laid_out(scene._for_output("still", {"filmstrip": 5}), 300)[0]
    ages_ms = np.subtract.outer(layout.times_ms, trains[1])
    lit = ((ages_ms >= 0) & (ages_ms < layout.compiled.timing.wave.window_ms)).sum(axis=1)
    assert layout.times_ms[-1] > 2900 and 2 < lit.min() <= lit.max() < 20


def test_a_cell_with_a_stub_lights_whole_beside_one_with_an_axon():
    stub = cell([(1, 0, 4000, 0, 600, -1), (3, -400, 4000, 0, 1, 0), (3, -3000, 4000, 0, 1, 1)], "b")
    scene = looking_at((10_000, 0, 0), 80, wave_style="highlight", window_ms=0.5)
    scene.add(combine([neuron(0, "a"), stub]), spike_times={"a": 1, "b": 1}, line_width_px=4)
    image = scene.to_image(size=SIZE, time_ms=1.2)
    assert pixel(image, -150, 50)[0] > 200 > pixel(image, -150, 0)[0]


def test_a_report_is_traced_beside_spikes_on_traced_axons(command, tmp_path, monkeypatch):
    monkeypatch.setattr("arborview.scene.stubs.LONGEST_STUB_UM", 1)
    flags = (
        "--report",
        "voltage",
        "--panels",
        "view,traces",
        "--trace",
        "cortex:0:7",
        "--vector",
        "--time",
        2,
    )
    saving = ("--save-scene", tmp_path / "a.toml")
    for inputs in ((write_circuit(tmp_path), *flags, *saving), (tmp_path / "a.toml",)):
        status, _, errors = command("render", *inputs, "-o", tmp_path / "a.svg")
        assert status == 0 and "follow by the model" in errors and "no effect" not in errors
        assert "point cortex:0:7" in (tmp_path / "a.svg").read_text("utf-8")


def test_an_inward_current_is_dark_at_rest_and_bright_when_it_flows(tmp_path):
    config = write_circuit(tmp_path, rows=60)
    with h5py.File(tmp_path / "output/voltage.h5", "r+") as file:
        data = file["report/cortex/data"]
        data[:], data.attrs["variable"] = 0, "ina"
        data[10:14] = -1
    scene = looking_at((100, 30, 0)).add(config, report="voltage", spike_times="none", exaggeration=3)
    rest, active = (scene.to_image(size=SIZE, time_ms=time_ms) for time_ms in (1, 6))
    assert pixel(rest, -100, 10).argmax() == 2 == pixel(active, -100, 10).argmin()  # Blue, and then yellow.
    assert pixel(rest, -91, 10).sum() == 0 < pixel(active, -91, 10).sum()  # The glow beside it.


def test_missing_spikes_are_named(command, tmp_path):
    config = write_circuit(tmp_path)
    (tmp_path / "output/spikes.h5").unlink()
    status, _, errors = command("render", config, "-o", tmp_path / "a.svg", "--vector")
    assert status == 0 and "spikes.h5: the simulation's spikes are not here" in errors
