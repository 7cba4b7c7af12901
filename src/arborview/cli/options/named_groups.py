"""--group, which measure and plot take in place of their inputs."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import typer

from arborview.cli.options.inputs import Inputs
from arborview.cli.options.patterns import with_patterns_expanded
from arborview.errors import ArborviewError


@dataclass(frozen=True)
class GroupedInputs(Inputs):
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT...",
            help="Tracings (SWC, Neurolucida, SNT, NML, JSON, H5, NeuroML, HOC), folders, or a scene file.",
            show_default=False,
        ),
    ] = None  # type: ignore[assignment]
    group: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=INPUT",
            help="In place of INPUT: a file, folder or pattern of a group to compare. Repeatable.",
            rich_help_panel="Groups",
        ),
    ] = None

    def groups(self) -> dict[str, Inputs]:
        """Empty without --group. A name that is repeated gathers its inputs."""
        if not self.group:
            if not self.paths:
                raise typer.BadParameter("give an INPUT, or two groups as --group NAME=INPUT")
            return {}
        if self.paths:
            raise ArborviewError(f"with --group every input needs one, as --group NAME={self.paths[0]}")
        paths: dict[str, list[Path]] = {}
        for text in self.group:
            name, _, path = text.partition("=")
            if not (name.strip() and path):
                raise ArborviewError(f"--group takes NAME=INPUT, such as normal=cells/, not {text!r}")
            paths.setdefault(name.strip(), []).append(Path(path).expanduser())
        if len(paths) < 2:
            raise ArborviewError("a comparison needs two groups or more; repeat --group with another name")
        return {
            name: replace(self, paths=with_patterns_expanded(own), group=None) for name, own in paths.items()
        }
