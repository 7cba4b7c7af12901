"""The inputs, and the options for reading them."""

from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import arborview as av
from arborview.cli.console import report
from arborview.cli.options.parsing import numbers

if TYPE_CHECKING:
    from arborview.morphology.source import Source

_option = partial(typer.Option, rich_help_panel="Reading")


@dataclass(frozen=True)
class Inputs:
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT...",
            help="Tracings (SWC, Neurolucida, SNT, NML, JSON, H5, NeuroML, HOC), folders, "
            "a SONATA config, or a scene file.",
        ),
    ]
    units: Annotated[
        str | None,
        _option(metavar="um|nm|mm", help="The files' unit of length. Default: um, or what a file states."),
    ] = None
    bouton_name: Annotated[
        list[str] | None,
        _option(metavar="NAME", help="Only markers of this name are boutons. Repeat for more."),
    ] = None
    scale: Annotated[
        list[str] | None,
        _option(metavar="[FILE=]S", help="Multiply lengths by S or SX,SY,SZ, such as a voxel's size."),
    ] = None
    axis_order: Annotated[
        list[str] | None,
        _option(
            metavar="[FILE=]ORDER", help="The file's axes that become x, y and z: zyx, or x-yz to flip y."
        ),
    ] = None
    synapses: Annotated[
        list[str] | None,
        _option(metavar="[FILE=]TABLE", help="A table of synapses, whose presynaptic sites become boutons."),
    ] = None
    population: Annotated[
        list[str] | None,
        _option(metavar="NAME", help="A SONATA circuit's population. Default: all but the virtual inputs."),
    ] = None
    nodes: Annotated[
        list[str] | None,
        _option(metavar="CHOICE", help="A circuit's node sets, ids such as 0-9,12, or ATTRIBUTE=VALUE."),
    ] = None
    run_hoc: Annotated[
        bool, _option("--run-hoc", help="Let NEURON run HOC files. They are programs: run only trusted ones.")
    ] = False
    skip_bad: Annotated[bool, _option("--skip-bad", help="Go on without files that cannot be read.")] = False

    def sources(self) -> "list[Source]":
        from arborview.formats.inputs import sources_for

        scales = {file: numbers("--scale", text) for file, text in _by_file(self.scale).items()}
        return sources_for(
            self.paths,
            units=self.units or "um",
            bouton_names=self.bouton_name or None,
            scale={file: factors[0] if len(factors) == 1 else factors for file, factors in scales.items()},
            axis_order=_by_file(self.axis_order),
            synapses=_by_file(self.synapses),
            population=self.population or None,
            nodes=self.nodes or None,
        )

    def has_scene(self) -> bool:
        from arborview.formats.recognition import is_scene_file

        return any(map(is_scene_file, self.paths))

    def typed(self) -> "dict[str, object]":
        """The options for reading that were given, as the first input has them."""
        given = {
            "units": self.units,
            "scale": self.scale,
            "axis_order": self.axis_order,
            "bouton_names": self.bouton_name,
            "synapses": self.synapses,
            "population": self.population,
            "nodes": self.nodes,
        }
        return {name: getattr(source, name) for source in self.sources()[:1] for name in given if given[name]}

    def load(self) -> "av.Morphology":
        from arborview.formats.inputs import load_sources
        from arborview.morphology.combine import combine

        if self.has_scene():
            return combine([cells for _, cells in self.load_each()])
        cells = load_sources(self.sources(), run_hoc=self.run_hoc, skip_bad=self.skip_bad)
        report(cells.notices)
        return cells

    def load_each(self) -> "list[tuple[str, av.Morphology]]":
        """Each file's name and cells. A scene file is one file, with the cells of all its layers."""
        from arborview.formats.inputs import load_each
        from arborview.formats.recognition import is_scene_file

        found, options = [], {"run_hoc": self.run_hoc, "skip_bad": self.skip_bad}
        for are_scenes, sources in groupby(self.sources(), lambda x: is_scene_file(Path(x.path))):
            if are_scenes:
                from arborview.cli.options.scene_inputs import scene_arbors

                found += [(source.path, scene_arbors(source, **options)) for source in sources]
                continue
            files = load_each(list(sources), run_hoc=self.run_hoc, skip_bad=self.skip_bad)
            report(notice for cells in files for notice in cells.notices)
            found += [(cells.sources[0].path, cells) for cells in files]
        return found


def _by_file(values: list[str] | None) -> dict[str, str]:
    """From options of the form [FILE=]VALUE."""
    return {file or "*": value for file, _, value in (text.rpartition("=") for text in values or ())}
