"""The morphologies that nodes name: where each is, and reading it."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from arborview.errors import ArborviewError, Notice, counted
from arborview.formats.readers import cause_of, read_data, read_file
from arborview.formats.recognition import recognise, start_of
from arborview.formats.sonata.config import ConfigPart, similar_file
from arborview.formats.sonata.hdf5 import opened
from arborview.formats.sonata.nodes import NodePopulation
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import SOMA
from arborview.morphology.positions import DEFAULT_SOMA_DIAMETER_UM
from arborview.morphology.source import Source
from arborview.morphology.tracing import Tracing, assemble

STAND_IN = "unread-morphology"
SPHERES_ADVICE = "--skip-bad draws such nodes as spheres"

_SUFFIXES = (".swc", ".asc", ".h5")


def folders_for(population: NodePopulation, configs: Sequence[ConfigPart]) -> list[tuple[Path, str]]:
    """Where to look, each with its suffix. ASC comes first, as it does for Blue Brain's simulator."""
    found = []
    for part in (population.settings, *(config.part("components") for config in configs)):
        others = part.part("alternate_morphologies")
        found += [
            (others.path("neurolucida-asc"), ".asc"),
            (part.path("morphologies_dir") or part.path("morphologies"), ".swc"),
            (others.path("h5v1"), ".h5"),
        ]
    folders = list(dict.fromkeys((folder, suffix) for folder, suffix in found if folder))
    if not folders:
        raise configs[0].error(f'{population.name!r} has morphologies, but there is no "morphologies_dir"')
    return folders


def find_morphology(name: str, folders: Sequence[tuple[Path, str]]) -> Path:
    """Where it is, or else where it should be. A container is given as though it were a folder."""
    usual = [folder / (name if name.lower().endswith(_SUFFIXES) else name + end) for folder, end in folders]
    for (folder, _), path in zip(folders, usual, strict=True):
        if path.is_file() or folder.is_file():
            return folder / name if folder.is_file() else path
    for end in ("", *_SUFFIXES, *map(str.upper, _SUFFIXES)):
        for folder, _ in folders:
            if (path := folder / (name + end)).is_file():
                return path
    return usual[0]


def container_of(path: Path) -> Path | None:
    return None if path.is_file() else next(filter(Path.is_file, path.parents), None)


def read_templates(
    users: Mapping[Path, Sequence[str]], source: Source, skip_bad: bool
) -> tuple[list[Morphology], list[Notice]]:
    """`users` has the nodes of each morphology, and `source` is their config."""
    cells, failures = [], {}
    for path, nodes in users.items():
        try:
            cells.append(_read_template(path, nodes[0], source))
        except ArborviewError as error:
            if not skip_bad:
                raise ArborviewError(
                    f"{cause_of(error)} ({SPHERES_ADVICE})", error.file, error.line
                ) from None
            failures[path] = error
            cells.append(point_neuron(path))
    if not failures:
        return cells, []
    first, count = next(iter(failures.values())), sum(len(users[path]) for path in failures)
    cause = cause_of(first) if first.file == source.path else str(first)
    others = f"; {counted(len(failures) - 1, 'other file')} could not be read either" * (len(failures) > 1)
    message = f"spheres stand for {counted(count, 'node')}: {cause}{others}"
    return cells, [Notice(STAND_IN, message, source.path)]


def _read_template(path: Path, node: str, source: Source) -> Morphology:
    if container := container_of(path):
        data = _from_container(container, path.relative_to(container).as_posix())
        cell = read_data(data, replace(source, path=str(path))).cells
    elif not path.is_file():
        cause = f"the morphology of {node} is missing: there is no file {path}{similar_file(path)}"
        raise ArborviewError(cause, source.path)
    elif recognise(start_of(path), path) == "hoc":
        raise ArborviewError("a circuit's HOC files are never run; convert this one to SWC", str(path))
    else:
        cell = read_file(replace(source, path=str(path)), run_hoc=False).cells
    if len(cell.cell_names) != 1 or len(cell) == 0:
        raise ArborviewError("a node's morphology must hold exactly one cell", str(path))
    return cell


def _from_container(container: Path, name: str) -> bytes:
    """One of its groups, as a file of its own."""
    with opened(container, "container of morphologies") as file:
        if name not in file:
            raise ArborviewError(f"it holds no morphology {name!r}", str(container))
        stream = io.BytesIO()
        with type(file)(stream, "w") as copy:
            copy.attrs.update(file[name].attrs)
            for member in file[name]:
                file.copy(file[name][member], copy, member)
        return stream.getvalue()


def point_neuron(file: Path) -> Morphology:
    tracing = Tracing(
        file=str(file),
        xyz_um=np.zeros((1, 3)),
        diameter_um=np.array([DEFAULT_SOMA_DIAMETER_UM]),
        parent=np.array([-1]),
        kind=np.array([SOMA]),
        point_id=np.array([1]),
    )
    return assemble(tracing)
