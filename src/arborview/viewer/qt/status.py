"""The status bar: the tool's hint, work in the background, and warnings."""

from PySide6.QtCore import QElapsedTimer, QTimer
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QProgressBar, QSizePolicy, QStatusBar

from arborview.errors import counted
from arborview.viewer.model.advice import worded
from arborview.viewer.model.session import Session
from arborview.viewer.qt.dialogs import present, reporting
from arborview.viewer.qt.parts import button, column, label, row

_POLL_MS = 10
_UNNOTICED_MS = 250


class Status(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__(sizeGripEnabled=False)
        self._session = session
        self.hint, self._totals, self._doing = label(role="note"), label(role="note"), label()
        self.place = label()
        """The pointer's coordinates."""
        for text in (self.hint, self.place, self._totals, self._doing):
            text.setWordWrap(False)
            text.setIndent(8)
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedWidth(140)
        self.cancel = button("Cancel", session.cancel)
        self._work = row(self._doing, self.bar, self.cancel)
        self._work.hide()
        self.warnings = button("", self._list_warnings)
        self.warnings.hide()
        self.addWidget(self.hint, 1)
        for widget in (self._work, self.place, self._totals, self.warnings):
            self.addPermanentWidget(widget)
        self.setFixedHeight(30)
        self._busy_for = QElapsedTimer()
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        session.watch(self._begin, "work")
        session.watch(self._follow, "content", "notices")
        self._begin()

    def _begin(self) -> None:
        if not self._timer.isActive():
            self._busy_for.start()
            self._timer.start()

    def _poll(self) -> None:
        with reporting(self):
            self._session.poll()
        job = self._session.jobs.running
        self._work.setVisible(job is not None and self._busy_for.hasExpired(_UNNOTICED_MS))
        if job is None:
            self._busy_for.start()
            if not self._session.voltmeter.is_busy:
                self._timer.stop()
        else:
            self._doing.setText(job.label)
            self.bar.setMaximum(0 if job.share is None else 1000)
            self.bar.setValue(round(1000 * (job.share or 0)))

    def _follow(self) -> None:
        session = self._session
        arbors = [layer.morphology for layer in session.spec.layers if layer.positions is None]
        counts = {
            "cell": sum(x.cell_count for x in session.spec.layers),
            "point": sum(map(len, arbors)),
            "bouton": sum(len(cells.boutons) for cells in arbors),
        }
        self._totals.setText(
            " · ".join(counted(count, noun) for noun, count in counts.items() if count) + "  "
        )
        self.warnings.setText(counted(len(session.notices), "warning"))
        self.warnings.setVisible(bool(session.notices))

    def _list_warnings(self) -> None:
        dialog, text = QDialog(self.window()), QPlainTextEdit(readOnly=True)
        spec = self._session.spec
        names = [*spec.input_files, *spec.names, *(n for x in spec.layers for n in x.morphology.cell_names)]
        names = [name for name in names if "--" in name]
        text.setPlainText("\n".join(worded(notice, names) for notice in self._session.notices))
        dialog.setWindowTitle("Warnings")
        column(dialog, "Warnings", text, button("Close", dialog.accept), margin_px=14)
        dialog.resize(720, 360)
        present(dialog)
