"""Opening, generating, saving and exporting from the window."""

# ruff: noqa: F811
import threading

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QMimeData, QPoint, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QProgressDialog
from samples import FORK, tube
from scipy.ndimage import maximum_filter
from windows import ARBOR, LEFT, ON_LEFT, PLAIN, open_window, pixels_of, qapp_args, user, wait_until  # noqa: F401

import arborview as av
from arborview.viewer.model import changes
from arborview.viewer.qt.forms import Form


def drop(user, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(
            user.window, kind(QPoint(400, 300), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
        )
    user.settle()


def test_files_open_by_drop_and_by_menu_and_a_bad_one_loses_nothing(open_window, write):
    user = open_window(av.Scene())
    drop(user, write(ARBOR, "first.asc"))
    assert user.read(ON_LEFT)["Cell"] == "first" and not user.session.is_modified
    user.keys("Ctrl+O")
    user.name_file(write("x,y,z\n0,0,0\n500,0,0\n", "somata.csv"))
    assert user.session.spec.names == ["first", "somata"]
    assert user.read((500, 0, 0))["Cell"] == "somata, row 2"
    user.click((12, 12), user.window.layers.layers.viewport())
    assert user.read(ON_LEFT) is None
    user.keys("Ctrl+Z")
    before = user.session.spec
    drop(user, write(FORK + "6 2 oops\n", "bad.swc"))
    assert "bad.swc, line 6" in user.message
    user.push("OK")
    assert user.session.spec is before and user.read(ON_LEFT)["Cell"] == "first"


def test_a_block_and_a_forest_come_from_dialogs(open_window):
    user = open_window(av.Scene())
    user.keys("Ctrl+B")
    user.fill(box_um="120 120 60", seed="3", radius_um="50")
    user.push("Generate")
    assert "cannot fit" in user.message
    user.push("OK")
    user.fill(radius_um="5")
    user.push("Generate")
    expected = av.columns.build(box_um=(120, 120, 60), seed=3)
    assert np.array_equal(user.session.layer.positions.xyz_um, expected.xyz_um)
    user.keys("Ctrl+G")
    form = user.dialog().findChild(Form)
    for layout, rows in (("columns", ["box_um"]), ("cubic", ["counts", "spacing_um"])):
        user.choose(form, "layout", layout)
        assert [x for x in ("counts", "spacing_um", "box_um") if form.fields[x].widget.isVisible()] == rows
    user.fill(counts="2,1,1")
    user.push("Generate")
    assert user.session.layer.name == "forest" and len(user.session.layer.morphology.cell_names) == 2


def test_a_long_simulation_shows_progress_and_can_be_cancelled(user, monkeypatch):
    ended = threading.Event()

    def endless(cells, model, protocol, progress):
        try:
            while not ended.wait(0.01):
                progress(1, 4)
        finally:
            ended.set()

    monkeypatch.setattr(changes, "run_protocol", endless)
    before, status, box = (
        user.session.spec,
        user.window.status,
        user.window.spike.model.fields["model"].widget,
    )
    box.setCurrentIndex(box.findData("hh"))
    wait_until(status.cancel.isVisible)
    assert status.bar.value() == status.bar.maximum() / 4
    assert user.read(ON_LEFT)["Order"] == "1"
    user.push("Cancel", status)
    assert ended.wait(30)
    assert user.session.spec is before and box.currentData() == "maxsim" and user.dialog() is None


def test_closing_asks_and_saving_spares_the_originals(open_window, load, tmp_path):
    av.Scene().add(load(ARBOR)).save(tmp_path / "original.toml")
    originals = {path: path.read_bytes() for path in (tmp_path / "original.toml", tmp_path / "cell.asc")}
    user = open_window(av.Scene.load(tmp_path / "original.toml"))
    user.click(user.pixel(ON_LEFT))
    user.keys("Del", "Ctrl+Q")
    user.push("Cancel")
    assert user.window.isVisible()

    user.window.files.save_cells()
    user.name_file(tmp_path / "cell.asc", replace=True)
    assert "is an input" in user.message
    user.push("OK")

    user.keys("Ctrl+Q")
    user.push("Save")
    assert "Replace the original" in user.message
    user.push("Save as…")
    user.name_file(tmp_path / "pruned")
    assert not user.window.isVisible()
    assert {path: path.read_bytes() for path in originals} == originals
    assert av.Scene.load(tmp_path / "pruned.toml")._spec.layers[0].morphology.point_id.tolist() == [1, 2, 3]


def test_exports_match_the_window_and_follow_its_keyframes(user, tmp_path):
    user.keys("K")
    first = pixels_of(user.canvas).astype(int)
    user.drag((60, 200), (160, 230))
    user.scroll((250, 200), 2)
    user.keys("K")
    last = pixels_of(user.canvas).astype(int)
    user.keys("Ctrl+E")
    user.fill(width_px=str(user.canvas.width()))
    user.push("Export")
    user.name_file(tmp_path / "figure")
    assert np.abs(np.array(Image.open(tmp_path / "figure.png")) - last[..., :3]).max() <= 1

    user.keys("Ctrl+Shift+E")
    user.fill(frames="3", width_px=str(user.canvas.width()))
    user.push("Export")
    user.name_file(tmp_path / "movie")
    reader = imageio_ffmpeg.read_frames(str(tmp_path / "movie.mp4"))
    width, height = next(reader)["size"]
    frames = [np.frombuffer(frame, np.uint8).reshape(height, width, 3) for frame in reader]
    assert len(frames) == 3
    for frame, shown in ((frames[0], first), (frames[-1], last)):
        rows, columns = np.nonzero(shown[80:-80, 120:-120, :3].max(axis=2) > 120)
        assert len(rows) > 100 and (maximum_filter(frame.max(axis=2), 3)[rows + 80, columns + 120] > 45).all()


def test_a_cancelled_export_leaves_no_file(user, tmp_path):
    user.keys("Ctrl+Shift+E")
    user.fill(width_px="200", frames="5000")
    user.push("Export")
    watch = QTimer(interval=100)
    watch.timeout.connect(lambda: (bar := user.dialog(QProgressDialog)) and bar.value() > 1 and bar.cancel())
    watch.start()
    user.name_file(tmp_path / "movie")
    watch.stop()
    assert [
        path.name for path in tmp_path.iterdir() if "movie" in path.name or "arborview" in path.name
    ] == []
    assert user.dialog() is None and user.read(ON_LEFT)["Order"] == "1"


def test_the_panels_show_what_a_scene_file_leaves_at_its_default(open_window, write):
    write(FORK, "cell.swc")
    layer = '[[layers]]\ninput = "cell.swc"\nspike = { model = "hh", varicosity_gap_um = 9 }\n'
    user = open_window(
        av.Scene.load(write(f'format = "arborview-scene"\nversion = 1\n{layer}', "scene.toml"))
    )
    form = user.window.spike.parameters["hh"]
    assert form.isVisible() and not form.fields["varicosity_length_um"].widget.isVisible()
    assert user.window.spike.protocol.values()["stagger_ms"] == 0


@pytest.mark.parametrize("style", [{}, {"line_width_px": 3}, {"thickness": "constant"}])
def test_exported_lines_are_as_thick_as_the_windows(open_window, tmp_path, style):
    def share_of_width(pixels):
        rows = pixels[len(pixels) // 3 : -len(pixels) // 3, :, 0].astype(float)
        return (rows - rows.min()).mean() / (255 - rows.min())

    slanted = tube((0, 0, 0), (900, 9000, 0))
    user = open_window(av.Scene(bare=True).add(slanted, color="white", **style))
    user.keys("Ctrl+E")
    user.fill(width_px=str(4 * user.canvas.width()))
    user.push("Export")
    user.name_file(tmp_path / "figure")
    exported = share_of_width(np.array(Image.open(tmp_path / "figure.png")))
    assert exported == pytest.approx(share_of_width(pixels_of(user.canvas)), rel=0.12)


def test_units_are_chosen_on_opening_and_kept_in_the_scene_and_the_recent_files(open_window, write, tmp_path):
    user, path = open_window(av.Scene()), write("1 2 0 0 0 100 -1\n2 2 1000 2000 3000 100 1\n", "em.swc")
    user.keys("Ctrl+O")
    assert "*.swc" in user.dialog().nameFilters()[1]
    user.choose(user.dialog().findChild(Form), "units", "nm")
    user.fill(scale="4 4")
    user.name_file(path)
    assert "or three" in user.message
    user.push("OK")
    user.fill(scale="4 4 40")
    user.name_file(path)
    assert user.session.layer.morphology.xyz_um[1] == pytest.approx([4, 8, 120])
    user.keys("Ctrl+S")
    user.name_file(tmp_path / "scene")
    saved = av.Scene.load(tmp_path / "scene.toml")._spec.layers[0]
    assert saved.morphology.xyz_um[1] == pytest.approx([4, 8, 120]) and saved.files == (str(path),)

    later = open_window(av.Scene())
    later.menus.recent.aboutToShow.emit()
    scene, cells = later.menus.recent.actions()[:2]
    assert scene.text().startswith("scene.toml") and cells.text().startswith(
        "em.swc, in voxels of 4 × 4 × 40 nm"
    )
    cells.trigger()
    later.settle()
    assert later.session.layer.morphology.xyz_um[1] == pytest.approx([4, 8, 120])
    (tmp_path / "settings" / "arborview" / "recent.json").write_text("[[{")
    later.menus.recent.aboutToShow.emit()
    assert [action.text() for action in later.menus.recent.actions()] == ["", "Clear this list"]
