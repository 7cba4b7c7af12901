"""Figures and movies of what the window shows."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QProgressDialog

from arborview.compile.geometry.thickness import enlarging
from arborview.errors import ArborviewError
from arborview.export.movie.writer import save_movie
from arborview.export.still import save_figure
from arborview.layout.slots import slot_grid
from arborview.options import options_of, values_of
from arborview.scene.camera import Camera, Size
from arborview.scene.defaults import background_of, with_defaults
from arborview.scene.settings import Movie, Output
from arborview.scene.spec import SceneSpec
from arborview.viewer.model.jobs import CancelledError, Progress
from arborview.viewer.model.rows import OF_PRINT
from arborview.viewer.model.session import Session
from arborview.viewer.model.sizing import enlargement, exported, usual_width_px
from arborview.viewer.qt.canvas import Canvas
from arborview.viewer.qt.dialogs import choose_output
from arborview.viewer.qt.forms import Form, ask_values

_FIGURE_KINDS = {"png": "PNG image", "tif": "TIFF image", "pdf": "PDF page", "svg": "SVG page"}
_MOVIE_KINDS = {"mp4": "MP4 video", "webm": "WebM video", "gif": "Animated GIF"}
_OF_FILMSTRIP = ("filmstrip", "filmstrip_ms")
# Of a filmstrip's width: the height of the text in each row, and the least that holds a colour bar.
_ROW_TEXT_SHARE, _LOWEST_SHARE = 0.1, 0.35


class Exports:
    def __init__(self, session: Session, canvas: Canvas, report: Callable[[str], None]) -> None:
        self._session, self._canvas, self._report = session, canvas, report

    def figure(self) -> None:
        own = self._session.spec.output
        form = self._form(own)
        form.options(Output, only=OF_PRINT)
        form.options(Output, only=_OF_FILMSTRIP)
        form.show_rows(**dict.fromkeys(_OF_FILMSTRIP, own.is_filmstrip or self._session.spec.could_play))
        form.choice(
            "background", "Background", {None: "As in the window", "white": "White", "transparent": "None"}
        )
        on_paper = own.width_mm is not None and self._session.spec.background is None
        form.show_values(values_of(own) | {"background": "white" if on_paper else None})

        def export(values: dict[str, Any]) -> None:
            if values["height_mm"] is not None and values["width_mm"] is None:
                raise ArborviewError("a printed height needs a printed width too")
            spec = self._spec(values, 1, **{key: values[key] for key in (*OF_PRINT, *_OF_FILMSTRIP)})
            spec = replace(spec, background=values["background"] or background_of(spec))
            self._write(
                "figure",
                _FIGURE_KINDS,
                spec,
                lambda path, _: save_figure(spec, path, notify=self._session.notify),
            )

        ask_values(
            self._canvas, "Export a figure", "It shows what the window shows, at any size.", form, export
        )

    def movie(self) -> None:
        form = self._form(Output(size=self._session.spec.output.size))
        form.options(Movie)
        form.show_values(values_of(self._session.spec.movie))

        def export(values: dict[str, Any]) -> None:
            movie = Movie(**{name: values[name] for name in options_of(Movie)})
            spec = with_defaults(replace(self._spec(values, 2), movie=movie), "movie")
            self._write(
                "movie",
                _MOVIE_KINDS,
                spec,
                lambda path, progress: save_movie(
                    spec, path, progress, resume=False, notify=self._session.notify
                ),
            )

        note = "The spike plays in the window's view, or along the keyframes if there are any."
        ask_values(self._canvas, "Export a movie", note, form, export)

    def _form(self, own: Output) -> Form:
        form, width_px = Form(), usual_width_px(own, self._canvas.display.full_size)
        whose = "scene" if own.size or own.height_mm else "window"
        form.number("width_px", "Width (pixels)", whole=True)
        form.number("height_px", "Height (pixels)", f"in the {whose}'s proportion", whole=True)
        form.options(Output, only=["quality"])
        form.show_values({"width_px": width_px, "quality": self._session.spec.output.quality})
        return form

    def _spec(self, values: dict[str, Any], multiple: int, **output: Any) -> SceneSpec:
        """Video needs sides that are a multiple of 2."""
        spec, window = self._session.spec, self._canvas.display.full_size
        width, height = spec.output.size or window
        sides = values["width_px"], values["height_px"] or round(values["width_px"] * height / width)
        size = sides[0] // multiple * multiple, sides[1] // multiple * multiple
        wanted = Output(size=size, quality=values["quality"], **output)
        if wanted.is_filmstrip:
            has_height = values["height_px"] or wanted.height_mm or spec.output.size
            return _filmstrip(spec, wanted, window, bool(has_height))
        return exported(spec, replace(wanted, time_ms=spec.output.time_ms), window)

    def _write(
        self, what: str, kinds: dict[str, str], spec: SceneSpec, write: Callable[[Path, Progress], None]
    ) -> None:
        """In this thread, which has the OpenGL context. It lets events in between a movie's frames."""
        display = self._canvas.display
        widths = enlargement(spec, display.full_size, display.picture_scale)

        def run(path: Path) -> None:
            dialog = QProgressDialog(f"Drawing the {what}…", "Cancel", 0, 0, self._canvas.window())
            dialog.setWindowTitle("Export")
            if what == "figure":
                dialog.setCancelButton(None)
            dialog.setWindowModality(Qt.WindowModality.WindowModal)
            dialog.show()

            def advance(done: int, total: int) -> None:
                dialog.setMaximum(total and total + 1)
                dialog.setValue(done)
                QApplication.processEvents()
                if dialog.wasCanceled():
                    raise CancelledError

            try:
                with suppress(CancelledError), self._canvas.suspended(), enlarging(widths):
                    advance(0, 0)
                    write(path, advance)
                    self._report(f"Wrote {path}")
            finally:
                dialog.hide()
                dialog.deleteLater()

        choose_output(self._canvas, f"Export the {what}", what, kinds, run)


def _filmstrip(spec: SceneSpec, output: Output, window: Size, has_height: bool) -> SceneSpec:
    """Each frame shows all that the window's view does."""
    assert output.size is not None
    grids = [slot_grid(spec, x) for x in ((), output.filmstrip_ms or range(output.filmstrip or 0))]
    shown, frame = (grid.share(next(x for x in grid.slots if x.panel.plot is None)) for grid in grids)
    width_px, height_px = output.size
    if not has_height:
        row_px = width_px * (frame[0] / shown[0] * shown[1] * window[1] / window[0] + _ROW_TEXT_SHARE)
        bar_px = _ROW_TEXT_SHARE * width_px * (spec.color_bar == "bottom")
        height_px = round(max(row_px / frame[1] + bar_px, _LOWEST_SHARE * width_px))
    spec = exported(spec, replace(output, size=(width_px, height_px)), window)
    shape = (
        output.height_mm / output.width_mm if output.height_mm and output.width_mm else height_px / width_px
    )
    lower = shown[1] / frame[1]
    smaller = max(lower, shown[0] / frame[0] * window[0] / window[1] * shape)

    def widened(own: Camera) -> Camera:
        return replace(
            own,
            um_per_pixel=own.um_per_pixel and own.um_per_pixel * smaller,
            field_um=own.field_um and own.field_um * smaller / lower,
        )

    panels = tuple(replace(panel, camera=panel.camera and widened(panel.camera)) for panel in spec.panels)
    return replace(spec, camera=widened(spec.camera), panels=panels)
