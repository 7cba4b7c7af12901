"""The options of a simulation, shared by simulate, render and movie."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Literal

import typer

import arborview as av
from arborview.cli import parsing
from arborview.cli.console import report
from arborview.errors import ArborviewError

_option = partial(typer.Option, rich_help_panel="Simulation")


@dataclass(frozen=True)
class Simulation:
    model: Annotated[Literal["maxsim"], _option(help="The conduction model.")] = "maxsim"
    g_ratio: Annotated[float, _option(metavar="G", help="Axon diameter over fibre diameter.")] = 0.77
    node_delays: Annotated[bool, _option("--node-delays", help="Add 0.06 (GR - 1) ms at each node.")] = False
    diameter: Annotated[
        str | None, _option(metavar="UM[,UM...]", help="Replace the diameters: one for all, or one an order.")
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
    shrinkage: Annotated[float, _option(metavar="FACTOR", help="Multiply all coordinates.")] = 1.0
    z_compression: Annotated[float, _option(metavar="FACTOR", help="Multiply z as well.")] = 1.0
    correct: Annotated[
        Literal["numbers", "picture"],
        _option(help="Apply these two to the numbers too, or to the picture alone."),
    ] = "numbers"

    def corrected(self, cells: "av.Morphology") -> tuple["av.Morphology", "av.Morphology"]:
        """The cells to draw, and the cells to simulate."""
        drawn = cells.corrected(shrinkage=self.shrinkage, z_compression=self.z_compression)
        return drawn, drawn if self.correct == "numbers" else cells

    def run(self, cells: "av.Morphology", class_width_um: float | None = None) -> "av.Activation":
        spike = av.simulate(
            cells,
            av.Maxsim(g_ratio=self.g_ratio, node_delays=self.node_delays),
            start=self._start_ids(cells),
            start_near_um=[parsing.point("--start-near", text) for text in self.start_near or ()],
            both_directions=self.both_directions,
            delays_ms=parsing.numbers("--delay", ",".join(self.delay or ["0"])),
            stagger_ms=self.stagger,
            diameters_um=None if self.diameter is None else parsing.numbers("--diameter", self.diameter),
            class_width_um=class_width_um,
        )
        report(spike.notices)
        return spike

    @property
    def is_default(self) -> bool:
        """Whether no option asks for a spike. The corrections concern the picture as well."""
        return replace(self, shrinkage=1.0, z_compression=1.0, correct="numbers") == Simulation()

    def _start_ids(self, cells: "av.Morphology") -> dict[str, list[int]]:
        ids: dict[str, list[int]] = {}
        for text in self.start or ():
            name, _, point_id = text.rpartition(":")
            if not point_id.isdecimal():
                raise ArborviewError(f"--start takes a point's id, or CELL:ID, not {text!r}")
            if not name and len(cells.cell_names) > 1:
                raise ArborviewError(
                    f"with several files, name the cell: --start {cells.cell_names[0]}:{text}"
                )
            ids.setdefault(name or cells.cell_names[0], []).append(int(point_id))
        return ids
