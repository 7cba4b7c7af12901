"""A scene in Jupyter, with no display."""

import asyncio
import base64
import io
import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from PIL import Image
from samples import SPEED, tube

import arborview as av
from arborview.scene.looks import LOOKS

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "spike.ipynb"


def test_the_example_runs_without_a_display_or_qt(tmp_path, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = nbformat.read(EXAMPLE, 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    notebook.cells.append(nbformat.v4.new_code_cell("import sys; assert 'PySide6' not in sys.modules"))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    picture, live = (notebook.cells[index].outputs[-1].data for index in (1, 3))
    pixels = np.array(Image.open(io.BytesIO(base64.b64decode(picture["image/png"]))))
    assert pixels.shape[:2] == (540, 960) and (pixels[..., 0] > 200).sum() > 1000
    assert "application/vnd.jupyter.widget-view+json" in live
    assert Image.open(tmp_path / "spike.png").size == (1600, 900)


@pytest.mark.skipif(find_spec("neuron") is None, reason="it needs NEURON")
def test_the_neuron_example_runs(tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = nbformat.read(EXAMPLE.with_name("neuron.ipynb"), 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert all("image/png" in notebook.cells[index].outputs[-1].data for index in (3, 5, 9))
    (layer,) = av.Scene.load(tmp_path / "neuron.toml")._spec.layers
    somata = layer.morphology.somata.point
    assert len(somata) == 2 and (layer.values.highest[somata] > 0).all()  # Both cells fire.
    assert (tmp_path / "neuron.mp4").stat().st_size > 10_000


@pytest.mark.parametrize("style", LOOKS)
def test_the_live_view_steers_the_scene_and_reads_it(style):
    scene = av.Scene(bare=True, style=style).add(tube((0, 0, 0), (4000, 0, 0), name="<i>"))

    async def use(view):
        def send(kind, x=0, y=0, **rest):
            event = {"type": kind, "x": x, "y": y, "button": 1, "modifiers": [], **rest}
            if version("jupyter_rfb").startswith("0."):  # Its browser's side has other names.
                names = {"type": "event_type", "ratio": "pixel_ratio"}
                event = {names.get(name, name): value for name, value in event.items()}
            view.canvas._rfb_handle_msg(view.canvas, event, [])

        send("resize", width=200, height=100, ratio=2)
        assert view.canvas.get_frame().shape == (200, 400, 3)
        send("pointer_move", 100, 54)
        assert "&lt;i&gt;" in view.readout.value
        assert float(view.readout.value.split()[-2]) == pytest.approx(2000 / SPEED, abs=0.004)
        send("pointer_down", 100, 10)
        send("pointer_move", 160, 30)
        assert view.canvas.get_frame().shape == (100, 200, 3)
        send("wheel", 100, 50, dy=-100)
        send("pointer_up", 160, 30)
        view.slider.value = 0.3
        return view.canvas.get_frame()

    view = scene.widget(size=(200, 100))
    shown = asyncio.run(use(view))
    view.close()
    assert scene._spec.camera.azimuth_deg < -10 and scene._spec.output.time_ms == 0.3
    assert np.abs(shown.astype(int) - scene.to_image(size=(400, 200))[..., :3]).max() <= 1


def test_what_cannot_be_shown_says_why(monkeypatch):
    assert av.Scene()._repr_png_() is None
    with pytest.raises(av.ArborviewError, match="nothing to draw"):
        av.Scene().widget()
    monkeypatch.setitem(sys.modules, "jupyter_rfb", None)
    with pytest.raises(av.ArborviewError, match="pip install jupyter_rfb"):
        av.Scene().widget()


def test_a_widget_leaves_later_layers_in_the_scene():
    scene = av.Scene().add(tube((0, 0, 0), (SPEED, 0, 0)))

    async def use():
        view = scene.widget(size=(64, 64))
        scene.add(tube((0, 9, 0), (9, 9, 0)), name="later")
        view.slider.value = 0.5

    asyncio.run(use())
    assert (scene._spec.names, scene._spec.output.time_ms) == (
        ["tube", "later"],
        pytest.approx(0.5, abs=0.01),
    )


def test_play_goes_on_from_the_slider():
    async def use():
        view = av.Scene().add(tube((0, 0, 0), (SPEED, 0, 0))).widget(size=(64, 64))
        times_ms = []
        for time_ms in (0.9, 0.4, view.slider.max):
            view.slider.value = time_ms
            view.play.playing = True
            view.play.value += 1  # As the browser does.
            view.play.playing = False
            times_ms.append(view.slider.value)
        return times_ms

    times_ms = asyncio.run(use())
    assert times_ms == pytest.approx([0.9, 0.4, 0], abs=0.01) and times_ms[0] > 0.9
