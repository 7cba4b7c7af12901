"""Opening, generating and saving."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QMenu, QWidget

from arborview.columns.parameters import BLOCK_SIDE_UM, LAST_STEP, STEP_NAMES, Parameters
from arborview.errors import ArborviewError, Notice
from arborview.formats.outputs import save
from arborview.formats.recognition import is_scene_file
from arborview.growth.planting import DEFAULT_PRESET, Forest
from arborview.morphology.source import Source
from arborview.resources import dendrite_presets, example_axons
from arborview.scene.origin import Block
from arborview.system.atomic_write import check_replaceable
from arborview.viewer.model import activity, changes, opening
from arborview.viewer.model.rows import OF_FOREST
from arborview.viewer.model.session import Change, Session
from arborview.viewer.qt import recent
from arborview.viewer.qt.dialogs import ask, choose_input, choose_output, present
from arborview.viewer.qt.forms import Form, ask_values
from arborview.viewer.qt.open_dialog import OpenDialog

_CELL_KINDS = {"asc": "Neurolucida", "swc": "SWC", "arbors": "Arborview archive", "hoc": "NEURON"}


class Files:
    def __init__(self, window: QWidget, session: Session, run_hoc: bool) -> None:
        self._window, self._session, self._run_hoc = window, session, run_hoc
        self._own_file: str | None = None
        """The scene file that the user has chosen to save to, which a further Save may replace unasked."""
        spec = session.spec
        origins = [
            layer.origin.sources if layer.origin else layer.morphology.sources for layer in spec.layers
        ]
        for sources in [[Source(spec.file)]] if spec.file else filter(None, origins):
            recent.remember(sources)

    def choose(self, folder: bool = False) -> None:
        present(OpenDialog(self._window, folder, self._run_hoc, self.open_sources))

    def open(self, paths: list[Path]) -> None:
        self.open_sources([Source(str(path)) for path in paths], self._run_hoc)

    def open_sources(self, sources: list[Source], run_hoc: bool) -> None:
        change = opening.opened(sources, run_hoc)
        scenes = [source for source in sources if is_scene_file(Path(source.path))]

        def opened() -> None:
            recent.remember(sources)
            if scenes and not scenes[0].changes_nothing:
                message = "a scene file says its own units, so those that you chose had no effect on it"
                self._session.notify([Notice("unused-units", message, scenes[0].path)])

        if scenes:
            self.unless_unsaved(lambda: self._session.begin("Open", change, opened))
        else:
            self._add("Open", change, opened)

    def choose_for_layer(self, title: str, change: Callable[[Path], changes.LayerChange]) -> None:
        """A file of spike times, or a report, for the current layer."""
        if (layer := self._session.layer) is not None:

            def opened(path: Path) -> None:
                self._session.change(title, changes.of_layer(layer.name, change(path)))

            choose_input(self._window, f"{title} for {layer.name}", activity.output_folder(layer), opened)

    def list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for entry in (entries := recent.recent()):
            action = menu.addAction(recent.title_of(entry).replace("&", "&&"))
            action.setEnabled(all(Path(source.path).exists() for source in entry))
            action.triggered.connect(partial(lambda own, *_: self.open_sources(own, self._run_hoc), entry))
        menu.addSeparator()
        menu.addAction("Clear this list", recent.forget_all).setEnabled(bool(entries))

    def open_examples(self) -> None:
        self.open(example_axons())

    def generate_block(self) -> None:
        form = Form().options(Parameters)
        form.show_settings(Parameters())
        form.choice("step", "Up to step", {step: f"{step}: {name}" for step, name in enumerate(STEP_NAMES)})
        form.number("box_um", "Size (µm)", count=3)
        form.number("seed", "Seed", whole=True)
        form.show_values({"step": LAST_STEP, "box_um": (float(round(BLOCK_SIDE_UM)),) * 3, "seed": 0})

        def generate(values: dict[str, Any]) -> None:
            own = {key: values.pop(key) for key in ("step", "box_um", "seed")}
            self._add(
                "Generate a block", opening.generated("block", Block(parameters=Parameters(**values), **own))
            )

        note = (
            "Synthetic somata in microcolumns. The defaults are those published for area 46 of the macaque."
        )
        ask_values(self._window, "Generate a block", note, form, generate)

    def generate_forest(self) -> None:
        def show_layout(key: str, value: Any) -> None:
            if key == "layout":
                form.show_rows_for(Forest(layout=value))

        form = Form(show_layout)
        form.choice("parameters", "Cells", {name: name.capitalize() for name in dendrite_presets()})
        form.choice("layout", "Planted", {"cubic": "On a cubic array", "columns": "In microcolumns"})
        form.options(Forest, only=OF_FOREST)
        form.number("seed", "Seed", whole=True)
        form.show_settings(Forest(layout="cubic", counts=(5, 1, 3), parameters=DEFAULT_PRESET))

        def generate(values: dict[str, Any]) -> None:
            values["counts"] = values["counts"] if values["layout"] == "cubic" else None
            self._add("Generate a forest", opening.generated("forest", Forest(**values)))

        note = "Synthetic dendritic trees. A large forest is quicker with copies of a few distinct cells."
        ask_values(self._window, "Generate a forest", note, form, generate)

    def save(self, then: Callable[[], None] = lambda: None) -> None:
        file = self._session.spec.file

        def replace() -> None:
            self._write(Path(file or ""), then)

        if file is None:
            self.save_as(then)
        elif file == self._own_file:
            replace()
        else:
            answers = {"Save as…": lambda: self.save_as(then), "Replace": replace, "Cancel": None}
            ask(self._window, "Save the scene", f"Replace the original scene file, {file}?", answers)

    def save_as(self, then: Callable[[], None] = lambda: None) -> None:
        kinds = {"toml": "Arborview scene"}
        choose_output(self._window, "Save the scene", "scene", kinds, lambda path: self._write(path, then))

    def save_cells(self) -> None:
        """Several cells in a format for one go into a folder of that name."""
        layer = self._session.layer
        if layer is None or layer.positions is not None:
            return

        def write(path: Path) -> None:
            if path.is_file():
                check_replaceable(path, self._session.spec.input_files)
            several = len(layer.measured.cell_names) > 1 and path.suffix.lower() in (".swc", ".asc", ".hoc")
            if several and path.with_suffix("").exists():
                raise ArborviewError(
                    "is there already, and these cells need a new folder", str(path.with_suffix(""))
                )
            target, kind = (f"{path.with_suffix('')}/", path.suffix) if several else (path, None)
            self._session.notify(save(layer.measured, target, format=kind))

        choose_output(self._window, "Save the layer's cells", f"{layer.name} edited", _CELL_KINDS, write)

    def unless_unsaved(self, go_on: Callable[[], None]) -> None:
        if self._session.is_modified:
            answers = {"Save": lambda: self.save(go_on), "Don't save": go_on, "Cancel": None}
            ask(self._window, "Unsaved changes", "The scene has changes that are not saved.", answers)
        else:
            go_on()

    def _add(self, title: str, change: Change, then: Callable[[], None] | None = None) -> None:
        session = self._session
        if session.spec.names or session.is_modified or session.jobs.running:
            session.change(title, change, then=then)
        else:
            session.begin(title, change, then)

    def _write(self, path: Path, then: Callable[[], None]) -> None:
        def saved() -> None:
            self._own_file = str(path)
            recent.remember([Source(str(path))])
            then()

        self._session.save(path, saved)
