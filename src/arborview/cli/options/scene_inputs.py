"""A scene file as the input of a command that wants arbors."""

from pathlib import Path

from arborview.cli.console import report
from arborview.errors import ArborviewError
from arborview.morphology.arbor import Morphology
from arborview.morphology.combine import combine
from arborview.morphology.source import Source
from arborview.options import part_of
from arborview.scene.builder import Builder
from arborview.scene.file.paths import read_entry
from arborview.scene.origin import Origin


def scene_arbors(source: Source, *, run_hoc: bool, skip_bad: bool) -> Morphology:
    """The cells of its layers as they are measured, with their warnings reported. Shared ones count once."""
    if source != Source(source.path):
        raise ArborviewError(
            "a scene file has its own units, scales and bouton names; set them there", source.path
        )
    builder = Builder(report, run_hoc=run_hoc, skip_bad=skip_bad)
    origins = [part_of(layer, Origin) for layer in read_entry(Path(source.path)).layers]
    found = [builder.cells(origin)[0] for origin in {repr(origin): origin for origin in origins}.values()]
    arbors = [cells for cells in found if isinstance(cells, Morphology)]
    if not arbors:
        raise ArborviewError("this scene has no arbors", source.path)
    return combine(arbors)
