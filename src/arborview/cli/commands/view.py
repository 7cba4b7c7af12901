"""arborview view"""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from arborview.cli.options.groups import Flags, Typed
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.picture import PictureFlags
from arborview.cli.options.simulation import Simulation
from arborview.cli.options.tables import CoordinateColumns
from arborview.scene.settings import Output


@dataclass(frozen=True)
class OptionalInputs(Inputs):
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[INPUT...]", help="Reconstructions, folders, tables, a SONATA config or a scene file."
        ),
    ] = None  # type: ignore[assignment]


def view(
    inputs: OptionalInputs,
    headings: CoordinateColumns,
    picture: PictureFlags,
    simulation: Simulation,
    moment: Annotated[Typed, Flags(Output, only=["time_ms"])],
) -> None:
    """Explore, probe and edit in a window."""
    from arborview.viewer.requirements import require_window

    # First, so that nobody waits for a simulation only to learn that it cannot be shown.
    require_window()
    from arborview.cli.scenes import save_if_asked, scene_of
    from arborview.viewer.launch import show

    inputs = replace(inputs, paths=inputs.paths or [])
    shown = [scene_of(inputs, headings, picture, simulation, "window", output=moment)]
    show(shown[0], partial(shown.__setitem__, 0), run_hoc=inputs.run_hoc, checked=True)
    save_if_asked(shown[0], picture)
