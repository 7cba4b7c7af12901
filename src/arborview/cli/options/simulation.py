"""The options of a simulation, shared by simulate, render and movie."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

import arborview as av
from arborview.cli.console import complain, progress_bar, report
from arborview.cli.options import parsing

if TYPE_CHECKING:
    from arborview.conduction.models import Model
    from arborview.conduction.protocol import Protocol

_option = partial(typer.Option, rich_help_panel="Simulation")
_cable = partial(typer.Option, rich_help_panel="Cable models (defaults: hh; myelinated)")

MAXSIM_CLASS_WIDTH_UM = 0.26

_PATIENCE_S = 1.0
MODEL_FIELDS = {
    "g_ratio": "g_ratio",
    "node_delays": "node_delays",
    "temperature": "temperature_c",
    "q10": "q10",
    "gna": "g_na_ms_per_cm2",
    "gk": "g_k_ms_per_cm2",
    "gl": "g_leak_ms_per_cm2",
    "ena": "e_na_mv",
    "ek": "e_k_mv",
    "el": "e_leak_mv",
    "ri": "ri_ohm_cm",
    "cm": "cm_uf_per_cm2",
    "myelin_cm": "myelin_cm_uf_per_cm2",
    "myelin_above": "myelin_above_um",
    "threshold": "threshold_mv",
    "dt": "step_ms",
    "per_lambda": "compartments_per_lambda",
    "varicosities": "varicosities",
    "varicosity_diameter": "varicosity_diameter_um",
    "varicosity_length": "varicosity_length_um",
    "varicosity_gap": "varicosity_gap_um",
    "varicosity_order": "varicosity_order",
    "varicosity_walls": "varicosity_walls",
}
_OF_REGULAR_VARICOSITIES = ("varicosity_gap", "varicosity_order")


@dataclass(frozen=True)
class Simulation:
    model: Annotated[Literal["maxsim", "hh", "myelinated"], _option(help="The conduction model.")] = "maxsim"
    g_ratio: Annotated[float, _option(metavar="G", help="Axon diameter over fibre diameter.")] = 0.77
    node_delays: Annotated[bool, _option("--node-delays", help="Add 0.06 (GR - 1) ms at each node.")] = False
    diameter: Annotated[
        str | None, _option(metavar="UM[,UM...]", help="Replace the diameters: one for all, or one an order.")
    ] = None
    smooth_diameters: Annotated[
        float | None, _option(metavar="UM", help="Average the diameters over this length of each branch.")
    ] = None
    start: Annotated[
        list[str] | None,
        _option(metavar="[CELL:]ID", help="Start an axon's spike at this point. Repeatable."),
    ] = None
    start_near: Annotated[
        list[str] | None,
        _option(metavar="X,Y,Z", help="Start at the axon point nearest to here. Repeatable."),
    ] = None
    both_directions: Annotated[bool, _option("--both-directions", help="Also run towards the soma.")] = False
    delay: Annotated[
        list[str] | None,
        _option(metavar="MS[,MS...]", help="Start delays: one for all, one an axon or one a file."),
    ] = None
    stagger: Annotated[float, _option(metavar="MS", help="Start each axon this long after the last.")] = 0.0
    train: Annotated[str | None, _option(metavar="MS[,MS...]", help="Send a spike at each time.")] = None
    rate: Annotated[float | None, _option(metavar="HZ", help="Send a regular train.")] = None
    spikes: Annotated[int | None, _option(metavar="N", help="How many spikes at that rate. 5.")] = None
    shrinkage: Annotated[float, _option(metavar="FACTOR", help="Multiply all coordinates.")] = 1.0
    z_compression: Annotated[float, _option(metavar="FACTOR", help="Multiply z as well.")] = 1.0
    correct: Annotated[
        Literal["numbers", "picture"],
        _option(help="Apply these two to the numbers too, or to the picture alone."),
    ] = "numbers"

    trace: Annotated[
        list[str] | None, _cable(metavar="[CELL:]ID", help="Record the voltage at this point. Repeatable.")
    ] = None
    trace_near: Annotated[
        list[str] | None,
        _cable(metavar="X,Y,Z", help="Record at the axon point nearest to here. Repeatable."),
    ] = None
    temperature: Annotated[float | None, _cable(metavar="C", help="20; 33.3 °C.")] = None
    q10: Annotated[float | None, _cable(metavar="FACTOR", help="The gates' speed-up for 10 °C. 3.")] = None
    gna: Annotated[float | None, _cable(metavar="G", help="Sodium conductance. 120; 250 mS/cm².")] = None
    gk: Annotated[float | None, _cable(metavar="G", help="Potassium conductance. 36 mS/cm².")] = None
    gl: Annotated[float | None, _cable(metavar="G", help="Leak conductance. 0.3; 0.166 mS/cm².")] = None
    ena: Annotated[float | None, _cable(metavar="MV", help="Sodium reversal. 50; 71.5 mV.")] = None
    ek: Annotated[float | None, _cable(metavar="MV", help="Potassium reversal. -77; -89.1 mV.")] = None
    el: Annotated[float | None, _cable(metavar="MV", help="Leak reversal. -54.4011; -60 mV.")] = None
    ri: Annotated[float | None, _cable(metavar="R", help="Axial resistivity. 100; 123 Ω·cm.")] = None
    cm: Annotated[float | None, _cable(metavar="C", help="Bare membrane's capacitance. 1 µF/cm².")] = None
    myelin_cm: Annotated[float | None, _cable(metavar="C", help="The same under myelin. 0.15.")] = None
    myelin_above: Annotated[float | None, _cable(metavar="UM", help="Myelin above this diameter. 0.28.")] = (
        None
    )
    threshold: Annotated[float | None, _cable(metavar="MV", help="A spike must cross this. -40 mV.")] = None
    dt: Annotated[float | None, _cable(metavar="MS", help="The time step. 0.01; 0.001 ms.")] = None
    per_lambda: Annotated[
        float | None, _cable(metavar="N", help="Compartments a length constant. 15; 30.")
    ] = None
    varicosities: Annotated[
        Literal["none", "markers", "regular"],
        _cable(help="Model boutons as swellings: at the file's markers, or at regular gaps."),
    ] = "none"
    varicosity_diameter: Annotated[float | None, _cable(metavar="UM", help="1.6 µm.")] = None
    varicosity_length: Annotated[float | None, _cable(metavar="UM", help="1.6 µm.")] = None
    varicosity_gap: Annotated[float | None, _cable(metavar="UM", help="Between regular ones. 4 µm.")] = None
    varicosity_order: Annotated[
        int | None, _cable(metavar="N", help="Regular ones are on this order and up. 2.")
    ] = None
    varicosity_walls: Annotated[
        bool, _cable("--varicosity-walls", help="Count the membrane on their flat ends.")
    ] = False

    def corrected(self, cells: "av.Morphology") -> tuple["av.Morphology", "av.Morphology"]:
        """The cells to draw, and the cells to simulate."""
        drawn = cells.corrected(shrinkage=self.shrinkage, z_compression=self.z_compression)
        return drawn, drawn if self.correct == "numbers" else cells

    def conduction_model(self, name: str | None = None) -> "Model":
        """The chosen model, with a warning about options that it has no use for; or quietly the named one."""
        from arborview.conduction.models import MODELS

        kind = MODELS[name or self.model]
        changes = self._changes_to(kind)
        if name is None:
            if idle := [option for option in self._model_options if MODEL_FIELDS[option] not in changes]:
                complain("warning", f"the model {self.model} has no use for {_flags(idle)}; see --model")
            if self.model != "maxsim":
                self._warn_of_idle_varicosities(self.varicosities)
        return kind(**changes)

    @property
    def _model_options(self) -> list[str]:
        unset = Simulation()
        return [option for option in MODEL_FIELDS if getattr(self, option) != getattr(unset, option)]

    def _changes_to(self, kind: "type[Model]") -> dict[str, Any]:
        changes = {MODEL_FIELDS[option]: getattr(self, option) for option in self._model_options}
        return {field.name: changes[field.name] for field in fields(kind) if field.name in changes}

    def _warn_of_idle_varicosities(self, varicosities: str) -> None:
        given = [option for option in self._model_options if option.startswith("varicosity_")]
        if varicosities == "none" and given:
            complain("warning", f"without --varicosities there is no use for {_flags(given)}")
        elif varicosities == "markers" and (idle := [o for o in given if o in _OF_REGULAR_VARICOSITIES]):
            complain("warning", f"varicosities at markers have no use for {_flags(idle)}; see --varicosities")

    def protocol(self, class_width_um: float | None = None) -> "Protocol":
        from arborview.conduction.protocol import Protocol

        def numbers(option: str, text: str | None) -> tuple[float, ...] | None:
            return None if text is None else tuple(parsing.numbers(option, text))

        return Protocol(
            start=tuple(self.start or ()),
            start_near_um=tuple(parsing.point("--start-near", text) for text in self.start_near or ()),
            both_directions=self.both_directions,
            delays_ms=tuple(parsing.numbers("--delay", ",".join(self.delay))) if self.delay else 0.0,
            stagger_ms=self.stagger,
            diameters_um=numbers("--diameter", self.diameter),
            smoothing_um=self.smooth_diameters,
            class_width_um=class_width_um,
            train_ms=numbers("--train", self.train),
            rate_hz=self.rate,
            spike_count=self.spikes,
            trace=tuple(self.trace or ()),
            trace_near_um=tuple(parsing.point("--trace-near", text) for text in self.trace_near or ()),
        )

    def run(self, cells: "av.Morphology", class_width_um: float | None = None) -> "av.Activation":
        return run_reporting(cells, self.conduction_model(), self.protocol(class_width_um))

    def run_all(self, cells: "av.Morphology", own: "av.Activation | None" = None) -> "list[av.Activation]":
        """With each model in turn, taking the options that apply to it.

        A scene's `own` spike gives all of them its protocol, and its own model the settings.
        """
        from arborview.conduction.models import MODELS
        from arborview.conduction.simulation import run_protocol

        models = [self.conduction_model(name) for name in MODELS]
        if own is not None:
            models = [
                replace(own.model, **self._changes_to(type(model)))
                if type(model) is type(own.model)
                else model
                for model in models
            ]
        kinds = {getattr(model, "varicosities", "none") for model in models}
        self._warn_of_idle_varicosities(
            next(kind for kind in ("regular", "markers", "none") if kind in kinds)
        )
        protocol = replace(own.protocol if own else self.protocol(), trace=(), trace_near_um=())
        with patient_progress() as progress:
            runs = [run_protocol(cells, model, protocol, progress) for model in models]
        report(dict.fromkeys(notice for run in runs for notice in run.notices))
        return runs

    @property
    def is_default(self) -> bool:
        """Whether no option asks for a spike. The corrections concern the picture as well."""
        return replace(self, shrinkage=1.0, z_compression=1.0, correct="numbers") == Simulation()


def _flags(options: list[str]) -> str:
    return ", ".join(f"--{option.replace('_', '-')}" for option in options)


def run_reporting(cells: "av.Morphology", model: "Model", protocol: "Protocol") -> "av.Activation":
    """Simulate, with progress and notices on standard error."""
    from arborview.conduction.simulation import run_protocol

    with patient_progress() as progress:
        spike = run_protocol(cells, model, protocol, progress)
    report(spike.notices)
    return spike


@contextmanager
def patient_progress() -> Iterator[Callable[[int, int], None]]:
    """A bar that appears only in a terminal, and only once the run proves long."""
    due = time.monotonic() + _PATIENCE_S
    with progress_bar("Simulating") as advance:
        yield (
            lambda done, total: (
                advance(done, total) if sys.stderr.isatty() and time.monotonic() > due else None
            )
        )
