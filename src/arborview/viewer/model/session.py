"""Session: a scene that is being explored and changed, with its history and its selection."""

from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from arborview.conduction.simulation import run_protocol
from arborview.errors import Notice
from arborview.scene.defaults import with_defaults
from arborview.scene.file.writing import write_scene
from arborview.scene.layer import Layer
from arborview.scene.panels import Panel
from arborview.scene.placing import placing_notices
from arborview.scene.spec import SceneSpec
from arborview.scene.usual_styles import stub_notices
from arborview.viewer.model.drawn_places import DrawnPlaces
from arborview.viewer.model.earlier_spikes import EarlierSpikes
from arborview.viewer.model.history import History
from arborview.viewer.model.jobs import Jobs, Progress
from arborview.viewer.model.keyframing import with_keyframes
from arborview.viewer.model.prepared import Prepared
from arborview.viewer.model.selection import Selection
from arborview.viewer.model.sites import Sites
from arborview.viewer.model.voltmeter import Voltmeter

Topic = Literal["content", "view", "time", "selection", "current", "work", "notices", "voltage"]
Change = Callable[[SceneSpec, Progress], SceneSpec]

# Where and when one looks is no step of the history, and undoing leaves it alone.
_OUTLOOK = ("camera", "output", "window_ms", "file")


class Session:
    """A change is worked out in the background, and takes effect whole or not at all."""

    def __init__(self, spec: SceneSpec, on_change: Callable[[SceneSpec], None] = lambda spec: None) -> None:
        self.spec, self._on_change = spec, on_change
        self.prepared: Prepared | None = None
        self.selection = Selection(Sites((), None, DrawnPlaces()))
        self.current_name: str | None = None
        """Of the layer or mesh that the controls apply to."""
        self.current_cell = 0
        self.earlier_spikes = EarlierSpikes()
        self._passing: list[Notice] = []
        """About something done to the present step, such as saving it."""
        self._watchers: list[tuple[tuple[Topic, ...], Callable[[], None]]] = []
        self._history = History(spec)
        self._last_drag: object = None
        self._saved = self._history.present.mark
        self._choices = 0
        """How often the user has chosen a layer or a point."""
        self.jobs = Jobs(lambda: self._tell("work"))
        self.voltmeter = Voltmeter(lambda: self._tell("work"), lambda: self._tell("voltage"))
        self._queue("Prepare the scene", lambda spec, _: spec)

    def watch(self, callback: Callable[[], None], *topics: Topic) -> None:
        self._watchers.append((topics, callback))

    @property
    def layer(self) -> Layer | None:
        """The current one."""
        return next((layer for layer in self.spec.layers if layer.name == self.current_name), None)

    @property
    def notices(self) -> list[Notice]:
        """Of the scene as it is, so they come and go with Undo."""
        owners = [
            part
            for x in self.spec.layers
            for part in (x.positions, x.morphology, x.activation, x.values, x.spike_trains)
        ]
        own = [notice for owner in owners if owner is not None for notice in owner.notices]
        return list(
            dict.fromkeys([*own, *stub_notices(self.spec), *placing_notices(self.spec), *self._passing])
        )

    def make_current(self, name: str, cell: int = 0) -> None:
        self._choices += 1
        if (name, cell) != (self.current_name, self.current_cell):
            self.current_name, self.current_cell = name, cell
            self._tell("current")

    def poll(self) -> None:
        """Let a finished change take effect, or raise its error and have the controls show what holds."""
        self.voltmeter.poll()
        job = self.jobs.running
        try:
            self.jobs.poll()
        except Exception:
            self._tell("content")
            raise
        finally:
            if self.jobs.running is not job:
                self._tell("work")

    def cancel(self) -> None:
        self.jobs.cancel()
        self._tell("content", "work")
        if self.prepared is None and self.spec.names:
            self._queue("Prepare the scene", lambda spec, _: spec)

    def change(
        self, label: str, change: Change, *, drag: object = None, then: Callable[[], None] | None = None
    ) -> None:
        """A step that can be undone. The changes of one `drag`, which is any token, make one step."""

        def record() -> None:
            self._history.record(label, self.spec, drag)

        continues, self._last_drag = drag is not None and drag is self._last_drag, drag
        self._queue(label, change, record, then, supersedes=continues, edits=True)

    def set(self, label: str, *, drag: object = None, **settings: Any) -> None:
        self.change(label, lambda spec, _: replace(spec, **settings), drag=drag)

    def toggle(self, label: str, name: str) -> None:
        """From the value that the changes before it leave."""

        def toggled(spec: SceneSpec, _: Progress) -> SceneSpec:
            other: dict[str, Any] = {name: not getattr(spec, name)}
            return replace(spec, **other)

        self.change(label, toggled)

    def begin(self, label: str, change: Change, then: Callable[[], None] | None = None) -> None:
        """Go over to another scene, which has no history."""

        def forget() -> None:
            self._history, self.earlier_spikes = History(self.spec), EarlierSpikes()
            self._saved, self.selection = self._history.present.mark, Selection(self.selection.sites)
            self.current_cell = 0

        self._queue(label, change, forget, then, whole=True)

    @property
    def undoable(self) -> str | None:
        return self._history.undoable

    @property
    def redoable(self) -> str | None:
        return self._history.redoable

    def undo(self) -> None:
        self._travel("Undo", -1)

    def redo(self) -> None:
        self._travel("Redo", 1)

    @property
    def is_modified(self) -> bool:
        """A change that is still being worked out counts."""
        return self._saved is not self._history.present.mark or self.jobs.will_edit

    def save(self, path: Path, then: Callable[[], None]) -> None:
        """The caller has the user's consent to replace a scene file. Cells' files are never replaced."""

        def saved() -> None:
            self._saved = self._history.present.mark
            self._adopt(replace(self.spec, file=str(path)), "content")
            then()

        def work(_: Progress) -> Callable[[], None]:
            write_scene(self.spec, path, replace_own_file=True)
            return saved

        self.jobs.add("Save", work)

    def set_view(self, **settings: Any) -> None:
        """Change the cameras or the quality, at once."""
        self._adopt(replace(self.spec, **settings), "view")

    @property
    def time_ms(self) -> float | None:
        """None shows all that the spike leaves."""
        return self.spec.output.time_ms

    def set_time(self, time_ms: float | None) -> None:
        if self.prepared is not None and self.prepared.span is not None:
            switches = (time_ms is None) != (self.time_ms is None)
            self._adopt(replace(self.spec, output=replace(self.spec.output, time_ms=time_ms)), "time")
            if switches and not self.prepared.serves(self.spec):
                self._queue("Prepare the scene", lambda spec, _: spec, supersedes=True)

    def set_window(self, window_ms: float | None) -> None:
        spec = replace(self.spec, window_ms=window_ms)
        if self.prepared is not None:
            self.prepared.compiled.timing.set_window(window_ms)
        self._adopt(spec, "time")

    def select(self, **changes: Any) -> None:
        self.selection = replace(self.selection, **changes)
        for spot in changes.get("spots", ())[-1:]:
            self._choices += 1
            # Even of the cell that was current already, which the list has yet to mark.
            self.current_name, self.current_cell = spot.layer.name, spot.cell
            self._tell("current")
        self._tell("selection")

    def notify(self, notices: Iterable[Notice]) -> None:
        """They last until the next change."""
        self._passing += notices
        self._tell("notices")

    def _travel(self, label: str, steps: int) -> None:
        def restored(spec: SceneSpec, _: Progress) -> SceneSpec:
            old = self._history.scene_at(steps)
            outlook = {name: getattr(spec, name) for name in _OUTLOOK}
            if old.camera.up != spec.camera.up:  # Colours and places depend on it, so it is a step.
                outlook["camera"] = replace(spec.camera, up=old.camera.up)
            spec = replace(old, panels=_with_cameras(old.panels, spec.panels), **outlook)
            return with_keyframes(spec, old.keyframes, old.camera)

        self._queue(label, restored, lambda: self._history.go(steps), takes_back=steps < 0)

    def _queue(
        self,
        label: str,
        change: Change,
        record: Callable[[], None] | None = None,
        then: Callable[[], None] | None = None,
        *,
        supersedes: bool = False,
        whole: bool = False,
        edits: bool = False,
        takes_back: bool = False,
    ) -> None:
        choices, camera = self._choices, self.spec.camera

        def work(progress: Progress) -> Callable[[], None]:
            before, prepared = self.spec, self.prepared
            after = with_defaults(
                change(before, progress), "window", partial(run_protocol, progress=progress)
            )
            after.check_references()
            if prepared is None or not prepared.serves(after):
                prepared = Prepared(after) if after.names else None

            def commit() -> None:
                # The user may have moved the camera or the time meanwhile.
                names = (field.name for field in fields(after))
                changed = {n: getattr(after, n) for n in names if getattr(after, n) is not getattr(before, n)}
                if self.spec.camera is not camera and "keyframes" not in changed:
                    changed.pop("camera", None)
                self._take(
                    after if whole else replace(self.spec, **changed), prepared, self._choices != choices
                )
                if record is not None:
                    record()
                    self._passing = []
                self.earlier_spikes.note(self.spec)
                self._adopt(self.spec, "content", "selection")
                if then is not None:
                    then()

            return commit

        self.jobs.add(label, work, supersedes, edits, takes_back)

    def _take(self, spec: SceneSpec, prepared: Prepared | None, has_chosen: bool) -> None:
        """A new layer becomes the current one, unless the user `has_chosen` another meanwhile."""
        if prepared is None or prepared.span is None:
            spec = replace(spec, output=replace(spec.output, time_ms=None))
        added = [name for name in spec.names if name not in self.spec.names]
        if (added and not has_chosen) or self.current_name not in spec.names:
            firing = [layer.name for layer in spec.layers if layer.activation or layer.spike_trains]
            self.current_name, self.current_cell = next(iter(added or firing or spec.names), None), 0
        if spec.activations != self.spec.activations or spec.names != self.spec.names:
            self.voltmeter.clear()
        self.spec, self.prepared = spec, prepared
        if prepared is None:
            self.selection = Selection(Sites((), None, DrawnPlaces()))
        else:
            prepared.compiled.timing.set_window(spec.window_ms)
            self.selection = self.selection.carried_over(prepared.sites, prepared.compiled.layers)

    def _adopt(self, spec: SceneSpec, *topics: Topic) -> None:
        self.spec = spec
        self._on_change(spec)
        self._tell(*topics)

    def _tell(self, *topics: Topic) -> None:
        for wanted, callback in self._watchers:
            if set(wanted) & set(topics):
                callback()


def _with_cameras(panels: tuple[Panel, ...], present: tuple[Panel, ...]) -> tuple[Panel, ...]:
    """Those of the present panels, unless a panel has come or gone."""
    if len(panels) != len(present):
        return panels
    kept = tuple(replace(panel, camera=now.camera) for panel, now in zip(panels, present, strict=True))
    return present if kept == present else kept
