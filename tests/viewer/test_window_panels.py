"""The window's lists, dialogs and layout follow the scene and the screen."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QSize, Qt
from samples import FORK, tube
from windows import open_window, pixels_of, qapp_args  # noqa: F401

import arborview as av
from arborview.conduction.protocol import Protocol
from arborview.conduction.registry import MODELS
from arborview.morphology.combine import combine
from arborview.options import options_of
from arborview.scene.panels import Panel
from arborview.scene.settings import Movie, Output, Settings
from arborview.scene.style import LayerStyle
from arborview.viewer.qt.forms import Form


def two_cells(**settings):
    scene = av.Scene().add(combine([tube((0, y, 0), (300, y, 0)) for y in (0, 100)]))
    scene._spec = replace(scene._spec, **{"output": Output(quality="draft")} | settings)
    return scene


def test_the_first_cell_is_hidden_alone_and_a_drag_is_one_step(open_window):  # noqa: F811
    user = open_window(two_cells())
    session, window = user.session, user.window
    user.click(user.pixel((150, 0, 0)))
    user.keys("H")
    assert session.layer.style.hide_cells == session.layer.morphology.cell_names[:1]
    assert session.selection.spots == ()
    user.keys("Esc")
    assert not window.layers.cells.selectionModel().hasSelection()
    slider = window.layer_style.form.fields["opacity"].widget
    user.drag((slider.width() - 6, 10), (slider.width() / 2, 10), widget=slider)
    assert session.layer.style.opacity < 0.6
    user.keys("Ctrl+Z")
    assert session.undoable == "Hide cells"
    window.layers.remove()
    user.settle()
    assert window.time._reading.text() == ""


def test_a_figure_for_print_on_a_small_screen(open_window):  # noqa: F811
    output = Output(quality="draft", width_mm=127, height_mm=80)
    panels = (Panel(), Panel(camera=av.Camera(view="top")))
    user = open_window(two_cells(output=output, panels=panels, background="white"))
    window, tree = user.window, user.window.dendrogram
    assert pixels_of(tree)[tree.area.top(), tree.area.center().x(), :3].min() == 255
    window.fit_screen(QSize(960, 540))
    window.exports.figure()
    values = user.dialog().findChild(Form).values()
    assert (values["width_mm"], values["height_mm"], values["width_px"]) == (127, 80, 1500)
    user.push("Cancel")
    assert window.minimumSizeHint().width() < 900 and window.plots.isHidden()
    assert window.sides[0].horizontalScrollBar().maximum() == 0
    user.click(user.canvas.display.panes[1].middle_px)
    user.keys("K")
    assert "one of its own" in user.message and user.session.spec.keyframes == ()


# Options that the window sets by other means than a row, and those that it has no use for.
WITHOUT_A_ROW = {
    LayerStyle: {"hide_cells", "cell_colors", "faults"},  # The lists of cells and of faults.
    Settings: {"window_ms", "axes", "bare", "figure_style"},  # The time bar, the View menu and the file.
    Protocol: {"start", "start_near_um", "delays_ms", "class_width_um", "split_delays"},  # Starts; tables.
    Output: {"size", "time_ms", "dpi"},  # Its width and height; the time bar.
    # The mouse and the View menu.
    av.Camera: options_of(av.Camera).keys() - {"axes_deg", "axes_at_um"},
}


def test_the_window_has_a_row_for_each_option(open_window):  # noqa: F811
    window = open_window(two_cells()).window
    window.exports.figure()
    window.exports.movie()
    rows = {key for form in window.findChildren(Form) for key in form.fields}
    for settings in (*WITHOUT_A_ROW, av.Slab, Movie, *MODELS.values()):
        assert options_of(settings).keys() - WITHOUT_A_ROW.get(settings, set()) <= rows


def test_each_option_of_the_scene_reaches_the_picture(open_window):  # noqa: F811
    user = open_window(two_cells(panels=(Panel(), Panel())))
    user.session.set_time(0.02)
    changes = {"title": "A", "background": "navy", "wave_style": "highlight", "fog": 1.0, "panel_columns": 1}
    for name, value in (changes | {"axes": True, "slab": av.Slab(thickness_um=90, normal="x")}).items():
        user.session.set("", **{name: value})
        user.settle()
        size = user.canvas.display.full_size
        assert np.array_equal(user.canvas.display.frame(), user.scene.to_image(size=size)), name


def test_rows_take_names_places_and_lists(open_window):  # noqa: F811
    user = open_window(two_cells())
    user.type_into(user.window.layer_style.form, "focus", "2")
    user.push("Box", user.window.layer_style)
    user.type_into(user.window.spike.protocol, "rate_hz", "50")
    user.type_into(user.window.spike.protocol, "train_ms", "0 2,5")
    user.choose(user.window.spike.model, "model", "hh")
    user.type_into(user.window.spike.protocol, "trace_near_um", "300 0 0; 300 100 0")
    layer = user.session.layer
    assert (layer.style.focus, layer.style.guides) == (("2",), ("box",))
    assert layer.activation.starts.train_ms.tolist() == [0, 2.5]
    assert layer.morphology.xyz_um[layer.activation.traces.rows].tolist() == [[300, 0, 0], [300, 100, 0]]


def test_a_layer_that_was_hidden_goes_on_following_its_defaults(open_window, write):  # noqa: F811
    user = open_window(av.Scene().add(tube((0, 0, 0), (300, 0, 0), kind=3)))
    for state in (Qt.CheckState.Unchecked, Qt.CheckState.Checked):
        user.window.layers.layers.item(0).setCheckState(state)
        user.settle()
        assert user.session.spec.layers[0].opacity == (state == Qt.CheckState.Checked)
    user.window.files.open([write(FORK)])
    user.settle()
    assert user.session.spec.layers[0].opacity == 0.4
