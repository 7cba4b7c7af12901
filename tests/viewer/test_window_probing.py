"""Picking, measuring, selecting and editing in the window, against values worked out by hand."""

# ruff: noqa: F811
import csv
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from samples import SPEED, cell
from windows import (  # noqa: F401
    BRANCH_MS,
    ON_LEFT,
    ON_RIGHT,
    ON_TRUNK,
    TRUNK_MS,
    number,
    open_window,
    pixels_of,
    qapp_args,
    user,
)

import arborview as av
from arborview.morphology.combine import combine


def is_marked(widget, place_px, reach=2):
    x, y = np.rint(place_px).astype(int)
    patch = pixels_of(widget)[y - reach : y + reach + 1, x - reach : x + reach + 1].astype(int)
    return bool(((patch[..., 1] > 180) & (patch[..., 0] < 110)).any())


def arrivals_ms(user):
    run = user.scene._spec.layers[0].activation
    return dict(zip(run.morphology.point_id.tolist(), run.arrival_ms.tolist(), strict=True))


def test_hovering_beside_a_thin_axon_reads_it(user):
    found = user.read(ON_TRUNK, aside_px=(6, 0))
    assert (found["Cell"], found["Diameter"], found["Order"]) == ("cell", "1 µm", "0")
    assert number(found["Distance"]) == pytest.approx(1500, abs=30)
    assert number(found["Arrival"]) == pytest.approx(TRUNK_MS / 2, abs=0.005)
    with_card = pixels_of(user.canvas)
    assert user.read(ON_TRUNK, aside_px=(14, 0)) is None
    assert (with_card != pixels_of(user.canvas)).any(axis=2).sum() > 10_000

    found = user.read(ON_LEFT)
    assert (found["Diameter"], found["Order"], found["Address"]) == ("0.5 µm", "1", "0.666667")
    assert number(found["Arrival"]) == pytest.approx(TRUNK_MS + BRANCH_MS / 2, abs=0.01)
    found = user.read((3000, 6250, 0))
    assert "Bouton at" in found and found["Distance"] == "6,750.0 µm"


def test_two_clicks_measure_and_light_the_path(user):
    user.keys("M")
    user.click(user.pixel(ON_RIGHT))
    user.click(user.pixel(ON_LEFT))
    length, delay, *_ = user.window.selection.point.values.text().splitlines()
    assert number(length) == pytest.approx(1250 + 2500, abs=50)
    assert number(delay) == pytest.approx(BRANCH_MS / 4, abs=0.015)
    user.point_at((5, 5))
    assert is_marked(user.canvas, user.pixel((400, 4300, 0))) and is_marked(
        user.canvas, user.pixel((-300, 4400, 0))
    )
    assert not is_marked(user.canvas, user.pixel(ON_TRUNK))
    assert not is_marked(user.canvas, user.pixel((3600, 6700, 0)))


def test_a_box_selects_boutons_and_saves_their_table(user, tmp_path):
    user.keys("B")
    user.drag(user.pixel((1500, 5000, 0)), user.pixel((3500, 6800, 0)))
    assert user.session.selection.chosen.sum() == 2
    assert is_marked(user.canvas, user.pixel((2000, 5500, 0)), 1)
    (_, low_y, _), (high_x, high_y, _) = user.session.selection.box_um
    handle_px = user.pixel((high_x, (low_y + high_y) / 2, 0))
    user.drag(handle_px, (user.pixel((2600, 0, 0))[0], handle_px[1]))
    assert user.session.selection.box_um[1][0] == pytest.approx(2600, abs=30)

    histogram = user.window.histogram
    for time_ms, chosen in ((TRUNK_MS + BRANCH_MS / 2, True), (TRUNK_MS + 0.75 * BRANCH_MS, False)):
        assert is_marked(histogram, (histogram.x_px(time_ms), histogram.area.center().y()), 8) == chosen
    user.keys("Ctrl+T")
    user.name_file(tmp_path / "chosen")
    (row,) = csv.DictReader((tmp_path / "chosen.csv").read_text().splitlines())
    assert (float(row["x_um"]), float(row["distance_um"])) == (2000, 5500)
    assert float(row["arrival_ms"]) == pytest.approx(TRUNK_MS + BRANCH_MS / 2)


def test_the_plots_share_the_selection_and_the_time(user):
    tree, histogram = user.window.dendrogram, user.window.histogram
    middle_px = tree.pixels_of(np.array([[TRUNK_MS + BRANCH_MS / 2, 1]]))[0]
    user.click(middle_px, tree)
    assert user.session.selection.spots[0].xyz_um == pytest.approx(ON_LEFT, abs=60)
    assert is_marked(user.canvas, user.pixel(ON_LEFT))
    user.click(user.pixel(ON_TRUNK))
    assert is_marked(tree, tree.pixels_of(np.array([[TRUNK_MS / 2, 0.5]]))[0], 6)
    assert not is_marked(tree, middle_px, 6)

    user.click((histogram.x_px(1.0), 60), histogram)
    assert user.session.time_ms == pytest.approx(1.0, abs=0.01)
    assert pixels_of(tree)[tree.area.top() + 2, round(tree.x_px(user.session.time_ms)), :3].min() > 200
    user.drag((histogram.x_px(1.0), 60), (histogram.x_px(1.5), 60), widget=histogram)
    selection = user.session.selection
    assert selection.sites.xyz_um[selection.chosen, 0].tolist() == [2000, 3000]


def test_a_click_starts_the_spike_there(user):
    user.keys("S")
    user.click(user.pixel((3800, 6850, 0)))
    assert user.window.time.is_playing
    user.window.time.pause()
    assert arrivals_ms(user)[3] == 0 and np.isnan(arrivals_ms(user)[4])
    user.push("Also run towards the soma")
    assert arrivals_ms(user)[4] == pytest.approx(2 * BRANCH_MS)
    user.push("Start from the origins again")
    user.type_into(user.window.spike.parameters["maxsim"], "g_ratio", "0,385")
    assert arrivals_ms(user)[2] == pytest.approx(TRUNK_MS / 2)
    user.type_into(user.window.spike.parameters["maxsim"], "g_ratio", "7")
    assert "g-ratio must be above 0" in user.message
    assert user.window.spike.parameters["maxsim"].fields["g_ratio"].widget.text() == "0.385"


def test_edits_give_new_times_and_can_be_undone(user):
    user.click(user.pixel(ON_RIGHT))
    user.type_into(user.window.selection.edits, "diameter_um", "2")
    assert arrivals_ms(user)[3] == pytest.approx(TRUNK_MS + BRANCH_MS / 4)
    assert user.read(ON_RIGHT)["Diameter"] == "2 µm"

    user.push("Graft to…")
    user.click(user.pixel((0, 1100, 0)))
    assert arrivals_ms(user)[3] == pytest.approx(100 / SPEED + np.hypot(4000, 5900) / (2 * SPEED), abs=0.005)
    assert user.read(ON_RIGHT) is None and user.read((2000, 4050, 0))["Diameter"] == "2 µm"

    user.keys("V")
    user.click(user.pixel(ON_LEFT))
    user.keys("Del")
    assert 4 not in arrivals_ms(user) and user.read(ON_LEFT) is None
    user.keys("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert arrivals_ms(user)[3] == pytest.approx(TRUNK_MS + BRANCH_MS) and not user.session.is_modified
    user.keys("Ctrl+Shift+Z")
    assert arrivals_ms(user)[3] == pytest.approx(TRUNK_MS + BRANCH_MS / 4) and user.window.isWindowModified()


def test_the_list_of_faults_flies_to_each(open_window):
    rows = [(2, 0, 0, 0, 1, -1), (2, 2000, 0, 0, 1, 0), (2, 2000, 900, 0, 0, 1), (2, 2000, 1800, 0, 1, 2)]
    user = open_window(av.Scene().add(cell(rows)))
    panel = user.window.faults
    user.window.tabs.setCurrentWidget(panel)
    user.settle()
    user.choose(panel.form, "code", "zero-diameter")
    user.click((30, 10), panel.list.viewport())
    assert user.pixel((2000, 900, 0)) == pytest.approx(user.canvas.display.panes[0].middle_px, abs=1)
    assert user.session.spec.camera.field_um < 100
    user.push("Repair 1 fault")
    assert user.session.layer.morphology.diameter_um.min() == 1 and not panel.listed


def test_thousands_of_cells_are_searched_hidden_coloured_and_delayed(open_window):
    one = cell([(2, 0, 0, 0, 1, -1), (2, 0, 60, 0, 1, 0)])
    places = [(100 * (n % 50), 100 * (n // 50), 0) for n in range(2000)]
    cells = combine(
        [replace(one, xyz_um=one.xyz_um + at, cell_names=(f"<b>{n}",)) for n, at in enumerate(places)]
    )
    user = open_window(av.Scene().add(cells))
    panel = user.window.layers
    QTest.keyClicks(panel.search, "*>1?25")
    assert panel.cells.model().rowCount() == 10
    user.push("Isolate", panel)
    assert user.read((2500, 2030, 0))["Cell"] == "<b>1025" and user.read((500, 2030, 0)) is None

    user.click((100, 10), panel.cells.viewport())
    user.push("Colour", panel)
    user.dialog().setCurrentColor(Qt.GlobalColor.green)
    user.dialog().accept()
    user.settle()
    user.point_at((5, 5))
    assert is_marked(user.canvas, user.pixel((2500, 2030, 0)))
    assert not is_marked(user.canvas, user.pixel((2500, 2230, 0)))
    user.click((12, 12), panel.cells.viewport())
    assert user.read((2500, 2030, 0), aside_px=(0, 4)) is None

    starts = user.window.spike.starts
    user.click(starts.visualRect(starts.model().index(1, 2)).center().toTuple(), starts.viewport())
    QTest.keyClicks(starts.focusWidget(), "2.5")
    QTest.keyClick(starts.focusWidget(), Qt.Key.Key_Return)
    user.settle()
    assert user.session.layer.activation.arrival_ms[:6:2].tolist() == [0, 2.5, 0]


def test_each_look_reaches_the_scene(user):
    panel = user.window.layer_style
    for mode in ("address", "depth", "tissue-depth", "type", "order"):
        user.choose(panel.form, "color_by", mode)
        assert user.scene._spec.layers[0].mode == mode and user.dialog() is None
    user.choose(panel.form, "cmap", "gray")
    user.type_into(panel.form, "color_range", "0 1")
    user.choose(panel.form, "thickness", "constant")
    user.type_into(panel.form, "line_width_px", "9")
    x, y = np.rint(user.pixel(ON_LEFT)).astype(int)
    bright = pixels_of(user.canvas)[y, x - 15 : x + 15, :3].min(axis=1) > 60
    assert bright.sum() == pytest.approx(9 / 0.8, abs=2)
    user.push("Axons", panel)
    assert user.read(ON_TRUNK) is None and "Bouton at" in user.read((2000, 5500, 0))
    user.type_into(panel.form, "color_range", "low")
    assert "takes 2 numbers" in user.message


def test_a_branch_is_demyelinated_and_made_whole_again_by_its_button(user):
    user.click(user.pixel(ON_TRUNK))
    user.push("Myelin on or off")
    assert arrivals_ms(user)[2] == pytest.approx(3000 / 650)
    user.push("Myelin on or off")
    assert arrivals_ms(user)[2] == pytest.approx(TRUNK_MS)
    user.push("Demyelinate")
    layer = user.scene._spec.layers[0]
    assert layer.activation.model.name == "saltatory" and layer.style.sleeves
    assert not arrivals_ms(user)[2] < 2 * 3000 / 3480
    user.click(user.pixel((0, 1500, 0)))  # Any point of the branch will do.
    user.push("Demyelinate")
    assert arrivals_ms(user)[2] == pytest.approx(3000 / 3480, rel=0.06)
    # A sleeve reads as the axon inside it.
    assert number(user.read(ON_TRUNK)["Distance"]) == pytest.approx(1500, abs=30)
