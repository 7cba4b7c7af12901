"""The window's rows for a journal's figure, and its filmstrip."""

# ruff: noqa: F811
from dataclasses import replace

import numpy as np
from PIL import Image
from PySide6.QtWidgets import QMessageBox
from samples import tube
from scipy.ndimage import label
from windows import open_window, qapp_args  # noqa: F401

import arborview as av
from arborview.morphology.parts import Contour
from arborview.viewer.qt.panels.layer_style import LayerStylePanel


def test_rows_take_titles_are_cleared_and_refuse_a_mosaic_that_does_not_suit(open_window):
    pia = Contour("pia", np.array([(0.0, 50, 0), (900, 50, 0)]), closed=False)
    scene = av.Scene(mosaic="AB", width_ratios=(1, 2))
    scene.add(replace(tube((0, 0, 0), (900, 0, 0)), contours=(pia,)), contour_colors={"pia": "red"})
    scene.add_panel()
    scene.add_panel()
    user = open_window(scene)
    panel, style = user.window.scene, user.window.findChild(LayerStylePanel).form
    user.type_into(panel.figure, "color_bar_title", "Latency, first spike")
    user.type_into(style, "contour_colors", " ")
    user.type_into(panel.general, "mosaic", "A;B")
    spec = user.session.spec
    assert spec.color_bar_title == ("Latency, first spike",) and spec.layers[0].chosen.contour_colors == {}
    assert (spec.mosaic, spec.width_ratios) == ("A;B", ())
    user.type_into(panel.general, "mosaic", "ABC")
    assert "3 places" in user.message and user.session.spec.mosaic == "A;B"
    user.dialog(QMessageBox).accept()


def test_each_frame_of_an_exported_filmstrip_holds_the_windows_view(open_window, tmp_path):
    camera = av.Camera(field_um=1000)
    user = open_window(av.Scene(bare=True, camera=camera).add(tube((0, 0, 0), (900, 0, 0), diameter=20)))
    user.keys("Ctrl+E")
    user.fill(width_px="600", filmstrip_ms="5, 6, 7")
    user.push("Export")
    user.name_file(tmp_path / "strip")
    drawn = np.array(Image.open(tmp_path / "strip.png")).max(axis=(0, 2)) > 80
    runs, count = label(drawn)
    in_window = 900 / (1000 * user.canvas.width() / user.canvas.height())
    assert count == 3
    np.testing.assert_allclose(np.bincount(runs)[1:] / 200, in_window, rtol=0.1)
