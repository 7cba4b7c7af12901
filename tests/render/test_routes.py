"""The two routes of a frame give one picture, and that of a GPU reads back no more than the picture."""

from dataclasses import replace

import numpy as np
import pytest
from drawn_scenes import NAMES, SIZE, count_reads, picture, premultiplied, scene_named
from OpenGL import GL

import arborview as av
from arborview.render import context, renderer
from arborview.render.driver import Driver
from arborview.render.pipeline import Pipeline


@pytest.fixture
def on_both_routes(monkeypatch):
    def on_both_routes(draw):
        for route in ("cpu", "gpu"):
            monkeypatch.setenv("ARBORVIEW_ROUTE", route)
            yield premultiplied(draw())

    return on_both_routes


@pytest.mark.parametrize("name", NAMES)
def test_both_routes_give_the_same_picture(on_both_routes, name):
    cpu, gpu = on_both_routes(lambda: picture(name))
    assert len(np.unique(cpu.reshape(-1, 4), axis=0)) > 100
    # Each route rounds to bytes after the bloom, and again after the overlays.
    assert np.abs(cpu - gpu).max() <= 2


def test_both_routes_put_tiles_in_the_same_places(on_both_routes, monkeypatch):
    monkeypatch.setattr(renderer, "MOST_SAMPLES", 4 * 280**2)
    cpu, gpu = on_both_routes(lambda: picture("firing"))
    assert np.abs(cpu - gpu).max() <= 2


@pytest.mark.parametrize("orbit_deg", [0, 30])
def test_both_routes_give_the_same_movie(on_both_routes, tmp_path, orbit_deg):
    from PIL import Image

    def frames():
        scene_named("voltage")[0].save_movie(f"{tmp_path}/", size=SIZE, frames=5, orbit_deg=orbit_deg)
        return np.vstack([Image.open(file).convert("RGBA") for file in sorted(tmp_path.glob("*.png"))])

    cpu, gpu = on_both_routes(frames)
    assert len(cpu) == 5 * SIZE[1] and np.abs(cpu - gpu).max() <= 2


@pytest.mark.parametrize("name", ["firing", "voltage", "translucent"])
@pytest.mark.parametrize("most_samples", [renderer.MOST_SAMPLES, 4 * 280**2], ids=["whole", "tiles"])
def test_on_a_gpu_a_movie_reads_back_one_image_a_frame(monkeypatch, tmp_path, name, most_samples):
    hidden = context.hidden_context()
    monkeypatch.delenv("ARBORVIEW_ROUTE", raising=False)
    monkeypatch.setattr(hidden, "driver", replace(hidden.driver, renderer="Apple M2"))
    monkeypatch.setattr(renderer, "MOST_SAMPLES", most_samples)
    reads = count_reads(monkeypatch)
    scene_named(name)[0].save_movie(f"{tmp_path}/", size=SIZE, frames=3, orbit_deg=20)
    assert reads == [4 * SIZE[0] * SIZE[1]] * 3


@pytest.mark.parametrize(
    ("name", "route"),
    [
        ("llvmpipe (LLVM 15.0.6, 256 bits)", "cpu"),
        ("Apple Software Renderer", "cpu"),
        ("D3D12 (Microsoft Basic Render Driver)", "cpu"),
        ("AMD Radeon Graphics (renoir, LLVM 15.0.7, DRM 3.49)", "gpu"),
        ("NVIDIA GeForce RTX 4060 Laptop GPU/PCIe/SSE2", "gpu"),
        ("Intel(R) Iris(R) Xe Graphics", "gpu"),
    ],
)
def test_the_driver_chooses_the_route_unless_the_switch_does(monkeypatch, name, route):
    driver = Driver(name, "2.1", 16384, 1.0, True)
    monkeypatch.delenv("ARBORVIEW_ROUTE", raising=False)
    assert driver.route == route
    for wanted in ("cpu", "gpu"):
        monkeypatch.setenv("ARBORVIEW_ROUTE", wanted.upper())
        assert driver.route == wanted
    monkeypatch.setenv("ARBORVIEW_ROUTE", "fast")
    with pytest.raises(av.ArborviewError, match="ARBORVIEW_ROUTE must be gpu or cpu, not 'fast'"):
        picture("depth")


def test_doctor_measures_both_routes_and_reads_back_only_for_the_movie(command, monkeypatch):
    from arborview.cli.commands import doctor, doctor_benchmark

    monkeypatch.setenv("ARBORVIEW_ROUTE", "gpu")
    monkeypatch.setattr(doctor, "_report_extras", lambda: None)
    monkeypatch.setattr(doctor_benchmark, "_FRAMES", 5)
    monkeypatch.setattr(doctor_benchmark, "_FOREST_CELLS", 2)
    monkeypatch.setattr(doctor_benchmark, "DEFAULT_SIZE", SIZE)
    reads = count_reads(monkeypatch)
    cell_reads, read = [], Pipeline._cell_pixels
    monkeypatch.setattr(Pipeline, "_cell_pixels", lambda *given: cell_reads.append(1) or read(*given))
    status, out, _ = command("doctor", "--benchmark")
    rates = [line.split()[-3:] for line in out.splitlines() if " points " in line]
    assert status == 0 and np.shape(rates) == (4, 3) and np.array(rates, float).min() > 0
    assert out.index("gpu, window") < out.index("gpu, movie") < out.index("cpu, window")
    # Each frame of four movies. The cpu route reads its cells once, or each time that the camera moves.
    assert reads.count(4 * SIZE[0] * SIZE[1]) == 4 * 5 and len(cell_reads) == 2 * (1 + 5)


@pytest.mark.parametrize("route", ["cpu", "gpu"])
def test_no_draw_has_an_attribute_enabled_that_its_program_lacks(monkeypatch, route):
    from vispy.gloo import gl

    def enabled():
        return {x for x in range(16) if GL.glGetVertexAttribiv(x, GL.GL_VERTEX_ATTRIB_ARRAY_ENABLED)[0]}

    def checked_draw(*arguments):
        program = int(GL.glGetIntegerv(GL.GL_CURRENT_PROGRAM))
        buffers = [GL.glGetVertexAttribiv(x, GL.GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING)[0] for x in enabled()]
        draws.append((len(buffers), GL.glGetProgramiv(program, GL.GL_ACTIVE_ATTRIBUTES), all(buffers)))
        draw(*arguments)

    draws, draw = [], gl.glDrawArrays
    monkeypatch.setenv("ARBORVIEW_ROUTE", route)
    monkeypatch.setattr(gl, "glDrawArrays", checked_draw)
    for name in ("lines", "translucent", "depth"):  # The first two delete their buffers of two attributes.
        picture(name)
    assert set(draws) == {(1, 1, True), (2, 2, True)}
    with context.hidden_context().current():
        assert not enabled()
