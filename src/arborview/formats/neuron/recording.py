"""A range variable, sampled in a running NEURON."""

import sys
import warnings
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.errors import ArborviewError, counted, require_positive
from arborview.formats.neuron.selection import RangeVariable, chosen_sections
from arborview.formats.neuron.shapes import cells_and_places
from arborview.formats.neuron.snapshot import CellCopy, copy_cells, segments_of
from arborview.morphology.arbor import Morphology
from arborview.morphology.compartment_values import CompartmentValues
from arborview.system.arguments import typed

DEFAULT_DT_MS = 0.1
LARGE_BYTES = 1e9

_SHORTEST_DT_MS = 1e-5
_HAIR_MS = 1e-9
"""An event at the very end of a run would not be handled."""
_AFTER_INITIALIZING = 2
_SAMPLE_TYPE = np.dtype(np.float32)


@typed
def record_neuron(variable: str = "v", sections: Any = None, *, dt_ms: float | None = None) -> "Recording":
    """Record the coming runs of NEURON. Call it once the cells are built, and give the result to `Scene.add`.

    variable: any range variable, such as "v", "cai", "ina", "m_hh", "hh.m" or "i_membrane_".
    sections: by default all. Sections, a SectionList, cell objects, or a pattern for names such as "dend*".
        The rest of their cells is drawn with no data.
    dt_ms: between samples, by default 0.1. With a fixed step it is rounded to whole steps.
    """
    require_positive("dt_ms", dt_ms)
    # Without the module there are no sections, and NEURON is slow to import.
    h = getattr(sys.modules.get("neuron"), "h", None)
    if h is None or not any(True for _ in h.allsec()):
        raise ArborviewError("NEURON has no sections yet; call record_neuron once the cells are built")
    chosen = list(h.allsec()) if sections is None else chosen_sections(sections)
    if not chosen:
        raise ArborviewError("sections is empty, so there is nothing to record")
    wanted = RangeVariable(variable)
    if wanted.name == "i_membrane_":
        h.CVode().use_fast_imem(1)
    wanted.require_in(chosen)
    step_ms = max(dt_ms or DEFAULT_DT_MS, _SHORTEST_DT_MS)
    return Recording(_Sampler(h, wanted, None if sections is None else chosen, step_ms))


@dataclass(eq=False)
class _SampleRows:
    rows: list[Floats]
    count: int

    def __getitem__(self, times: slice, /) -> Floats:
        return np.array(self.rows[times], _SAMPLE_TYPE).reshape(-1, self.count)


@dataclass(eq=False)
class _NeuronRun:
    """From one `finitialize` on. It holds nothing of NEURON's."""

    copies: list[CellCopy]
    count: int
    times_ms: list[float] = field(default_factory=list)
    rows: list[Floats] = field(default_factory=list)

    @cached_property
    def shape(self) -> tuple[Morphology, Floats]:
        return cells_and_places(self.copies)


class Recording:
    """The latest run of NEURON. Get one from `record_neuron`, and keep it until the run is over."""

    def __init__(self, sampler: "_Sampler") -> None:
        self._title = sampler.variable.title
        self._sampler: _Sampler | None = sampler
        self._last: _NeuronRun | None = None
        self._values: tuple[_NeuronRun, CompartmentValues] | None = None

    @property
    def cells(self) -> Morphology:
        """As they were when the run began: a cell for each tree of sections."""
        return self._finished().shape[0]

    @property
    def values(self) -> CompartmentValues:
        """The samples so far. A later run does not change what this has returned."""
        run = self._finished()
        if (
            self._values is None
            or self._values[0] is not run
            or len(self._values[1].times_ms) < len(run.rows)
        ):
            values = CompartmentValues(
                title=self._title,
                times_ms=np.array(run.times_ms),
                rows=_SampleRows(run.rows.copy(), run.count),
                count=run.count,
                places=run.shape[1],
            )
            self._values = run, values
        return self._values[1]

    def stop(self) -> None:
        """Keep what has been recorded, whatever NEURON does next."""
        self._last, self._sampler = self._run, None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_last": self._run, "_sampler": None}

    def __repr__(self) -> str:
        if (run := self._run) is None or len(run.rows) < 2:
            return f"<Recording of {self._title}: no run yet>"
        sizes = f"{counted(len(run.copies), 'cell')}, {counted(run.count, 'compartment')}"
        return f"<Recording of {self._title}: {sizes}, {run.times_ms[0]:g} to {run.times_ms[-1]:g} ms>"

    @property
    def _run(self) -> _NeuronRun | None:
        return self._last if self._sampler is None else self._sampler.run

    def _finished(self) -> _NeuronRun:
        if (run := self._run) is not None and run.count == 0:
            raise ArborviewError("when the run began, the sections or their variable no longer existed")
        if run is None or len(run.rows) < 2:
            raise ArborviewError(
                "nothing has been recorded yet; call record_neuron before finitialize, then run NEURON, "
                "and add the recording after the run"
            )
        return run


class _Sampler:
    """All that touches NEURON during a run. It keeps no section alive, and stops when it is dropped.

    A `Vector.record` for each compartment would take an event each, and double precision.
    """

    def __init__(self, h: Any, variable: RangeVariable, chosen: list[Any] | None, dt_ms: float) -> None:
        self.variable = variable
        self.run: _NeuronRun | None = None
        self._h, self._cvode, self._dt_ms = h, h.CVode(), dt_ms
        self._chosen = None if chosen is None else h.SectionList(chosen)
        self._handler = h.FInitializeHandler(_AFTER_INITIALIZING, _weakly(self._begin))
        self._on_event = _weakly(self._sample)
        self._clock = h.Vector().record(h._ref_t, sec=next(iter(chosen or h.allsec())))
        self._start_ms = self._due_ms = self._expected_ms = 0.0
        self._has_warned = False

    def _begin(self) -> None:
        h = self._h
        chosen = list(dict.fromkeys(h.allsec() if self._chosen is None else self._chosen))
        firsts: dict[Any, int] = {}
        pointers: list[Any] = []
        for section in chosen:
            if self.variable.pointer(section(0.5)) is not None:
                firsts[section] = len(pointers)
                pointers += map(self.variable.pointer, segments_of(section))
        self.run = _NeuronRun(copy_cells(chosen, firsts), len(pointers))
        if not pointers:
            return
        self._pointers, self._gathered = h.PtrVector(len(pointers)), h.Vector(len(pointers))
        for number, pointer in enumerate(pointers):
            self._pointers.pset(number, pointer)
        self._expected_ms = float(getattr(h, "tstop", 0))
        self._start_ms = round(h.t, 6)
        self._sample()

    def _sample(self) -> None:
        h, run = self._h, self.run
        assert run is not None
        now_ms = round(h.t, 6)
        if run.times_ms == [self._start_ms] and self._clock_was_set():
            del run.rows[0], run.times_ms[0]
        if not run.rows or now_ms > run.times_ms[-1]:
            self._pointers.gather(self._gathered)
            run.rows.append(self._gathered.as_numpy().astype(_SAMPLE_TYPE))
            run.times_ms.append(now_ms)
        if self._cvode.active():
            step_ms, early_ms = self._dt_ms, _HAIR_MS
        else:  # An event is handled at the end of the step that it falls in.
            step_ms, early_ms = max(round(self._dt_ms / h.dt), 1) * h.dt, h.dt / 4
        self._due_ms = round(h.t + step_ms, 7)
        self._cvode.event(self._due_ms - early_ms, self._on_event)
        size_bytes = _SAMPLE_TYPE.itemsize * run.count * max(len(run.rows), self._expected_ms / step_ms)
        if size_bytes > LARGE_BYTES and not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"recording {counted(run.count, 'compartment')} every {step_ms:g} ms takes "
                f"{size_bytes / 1e9:.2g} GB of memory by {max(now_ms, self._expected_ms):g} ms; "
                "give record_neuron fewer sections or a larger dt_ms",
                stacklevel=1,
            )

    def _clock_was_set(self) -> bool:
        """Back, to let the cells settle, or on, to a saved state. The initial values then led nowhere."""
        earliest_ms = self._clock.min() if len(self._clock) else self._start_ms
        return bool(earliest_ms < self._start_ms - self._h.dt or self._h.t > self._due_ms + 2 * self._h.dt)


def _weakly(method: Callable[[], None]) -> Callable[[], None]:
    """NEURON holds its callbacks where Python cannot collect them."""
    reference = weakref.WeakMethod(method)

    def call() -> None:
        if (alive := reference()) is not None:
            alive()

    return call
