"""Messages, questions and file choosers. None runs a loop of its own: each calls back with the answer."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QColorDialog, QDialog, QFileDialog, QMessageBox, QWidget

from arborview.errors import ArborviewError
from arborview.viewer.model.advice import worded


def ask(parent: QWidget, title: str, text: str, answers: Mapping[str, Callable[[], None] | None]) -> None:
    """The first answer is the default, and the last is what Escape gives."""
    box = QMessageBox(parent.window())
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    buttons = [box.addButton(label, QMessageBox.ButtonRole.ActionRole) for label in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    for button, action in zip(buttons, answers.values(), strict=True):
        if action is not None:
            button.clicked.connect(lambda _=False, action=action: QTimer.singleShot(0, action))
    present(box)


def complain(parent: QWidget, cause: str) -> None:
    text = cause[:1].upper() + cause[1:] if ":" not in cause else cause
    ask(parent, "Arborview", f"{text}\n\nNothing was changed.", {"OK": None})


@contextmanager
def reporting(parent: QWidget) -> Iterator[None]:
    """An error becomes a dialog, and the window lives on."""
    try:
        yield
    except ArborviewError as error:
        complain(parent, worded(error))
    except OSError as error:
        complain(parent, str(ArborviewError(error.strerror or str(error), error.filename)))
    except MemoryError:
        complain(parent, "there is not enough memory for this")
    except Exception as error:
        complain(parent, f"Arborview has a fault: {error!r}. Its traceback is in the terminal.")
        raise


def choose_output(
    parent: QWidget, title: str, name: str, kinds: Mapping[str, str], then: Callable[[Path], None]
) -> None:
    """`kinds` are descriptions by suffix. The dialog asks before it accepts the name of an existing file."""
    suffix_of = {f"{description} (*.{suffix})": suffix for suffix, description in kinds.items()}
    dialog = QFileDialog(parent.window(), title)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(suffix_of))
    dialog.setDefaultSuffix(next(iter(kinds)))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffix_of[chosen]))
    dialog.selectFile(name)

    def write(path: Path) -> None:
        with reporting(parent):
            then(path)

    # Afterwards, since an export lets events in, and one of them deletes this dialog.
    dialog.accepted.connect(lambda: QTimer.singleShot(0, partial(write, Path(dialog.selectedFiles()[0]))))
    present(dialog)


def choose_input(parent: QWidget, title: str, folder: Path | None, then: Callable[[Path], None]) -> None:
    dialog = QFileDialog(parent.window(), title, str(folder or ""))
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.accepted.connect(lambda: then(Path(dialog.selectedFiles()[0])))
    present(dialog)


def choose_color(parent: QWidget, first: QColor, then: Callable[[str], None]) -> None:
    dialog = QColorDialog(first, parent.window())
    dialog.accepted.connect(lambda: then(dialog.currentColor().name()))
    present(dialog)


def present(dialog: QDialog) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()
