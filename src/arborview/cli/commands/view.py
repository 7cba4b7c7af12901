"""arborview view"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import typer

from arborview.cli.options.groups import Given
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.picture import Picture
from arborview.cli.options.simulation import Simulation
from arborview.cli.options.tables import CoordinateColumns


@dataclass(frozen=True)
class OptionalInputs(Inputs):
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[INPUT...]", help="Reconstructions, folders, tables or a scene file."),
    ] = None  # type: ignore[assignment]


def view(
    inputs: OptionalInputs,
    headings: CoordinateColumns,
    picture: Picture,
    simulation: Simulation,
    given: Given,
    time: Annotated[
        float | None, typer.Option(metavar="MS", help="Open at this time.", rich_help_panel="Wave")
    ] = None,
) -> None:
    """Explore, probe and edit in a window."""
    from arborview.viewer.requirements import require_window

    # First, so that nobody waits for a simulation only to learn that it cannot be shown.
    require_window()
    from arborview.cli.scenes import save_if_asked, scene_of
    from arborview.viewer.launch import show

    inputs, output = replace(inputs, paths=inputs.paths or []), {} if time is None else {"time_ms": time}
    scene = scene_of(inputs, headings, picture, simulation, given, plays=True, output=output)
    show(scene._spec, scene._take, run_hoc=inputs.run_hoc, checked=True)
    save_if_asked(scene, picture)
