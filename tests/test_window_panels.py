"""The window's lists, dialogs and layout follow the scene and the screen."""

from dataclasses import replace

from PySide6.QtCore import QSize
from samples import tube
from windows import open_window, pixels_of, qapp_args  # noqa: F401

import arborview as av
from arborview.morphology.combine import combine
from arborview.scene.panels import Panel
from arborview.scene.settings import Output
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
    slider = window.layer_style.colors.fields["opacity"].widget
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
