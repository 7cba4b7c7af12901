"""From paths of files and folders to cells."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from arborview.errors import NO_EFFECT, ArborviewError, Notice, WrongType, sole_file
from arborview.formats.folders import reconstructions_in, tables_at
from arborview.formats.objects.loading import load_objects, set_apart
from arborview.formats.readers import Reading, cause_of
from arborview.formats.sonata.config import is_sonata_config
from arborview.formats.sonata.templates import SPHERES_ADVICE
from arborview.formats.synapses import with_synapses
from arborview.morphology.arbor import Morphology
from arborview.morphology.combine import combine
from arborview.morphology.copies import with_notices
from arborview.morphology.source import Source
from arborview.options import items_of, names_of
from arborview.system import PathLike

Scale = float | Sequence[float]
Nodes = str | int | Iterable[str | int]

EVERY_FILE = "*"
SKIP_ADVICE = "--skip-bad goes on without this file"


def load(
    source: PathLike | Iterable[PathLike] | Any,
    *,
    units: str = "um",
    bouton_names: str | Collection[str] | None = None,
    scale: Scale | Mapping[Any, Scale] = 1.0,
    axis_order: str | Mapping[Any, str] = "xyz",
    run_hoc: bool = False,
    skip_bad: bool = False,
    synapses: PathLike | Mapping[Any, PathLike] | None = None,
    population: str | Sequence[str] | None = None,
    nodes: Nodes | None = None,
) -> Morphology:
    """Read reconstructions, or folders of them, as one morphology with a cell for each neuron.

    `source` may also be, or hold, a navis neuron or list, a MorphIO or NeuroM morphology, an Arbor segment
    tree, or SWC's rows as a DataFrame or an array.
    `units` is the files' unit of length: um, nm or mm. `scale` multiplies it, by one number or one for each
    of the file's axes. `axis_order` names the file's axes that become x, y and z, such as "zyx" or "x-yz".
    Either may be a dict from a file's name, a path or a pattern such as "*.json" to its value.
    `bouton_names` keeps only the markers of these names as boutons, free ones included.
    `synapses` is a table whose presynaptic rows become boutons, or such a dict of tables.
    Of a SONATA config, `population` and `nodes` choose cells: `nodes` by node sets, ids and attributes,
    as in "0-9,12", "Excitatory" or "layer=2,3". By default all are taken but the virtual inputs.
    A HOC file is a program, and is run only with `run_hoc`. `skip_bad` goes on without the files that
    cannot be read, and makes spheres of the nodes that needed them. What was skipped, mended or doubted is
    in the result's `notices`.
    """
    source, objects = set_apart(source)
    sources = sources_for(
        source,
        units=units,
        bouton_names=bouton_names,
        scale=scale,
        axis_order=axis_order,
        synapses=synapses,
        population=population,
        nodes=nodes,
    )
    if objects:  # No source can read those again.
        return _remembering(
            combine(load_each(sources, run_hoc=run_hoc, skip_bad=skip_bad, objects=objects)), ()
        )
    return load_sources(sources, run_hoc=run_hoc, skip_bad=skip_bad)


def sources_for(
    source: PathLike | Iterable[PathLike],
    *,
    units: str = "um",
    bouton_names: str | Collection[str] | None = None,
    scale: Scale | Mapping[Any, Scale] = 1.0,
    axis_order: str | Mapping[Any, str] = "xyz",
    synapses: PathLike | Mapping[Any, PathLike] | None = None,
    population: str | Sequence[str] | None = None,
    nodes: Nodes | None = None,
) -> list[Source]:
    """One for each path. A folder whose files are read in different ways gives one for each file."""
    scales, orders, tables = (
        {as_path(key, "a file's name"): own for key, own in value.items()}
        if isinstance(value, Mapping)
        else {EVERY_FILE: value}
        for value in (scale, axis_order, synapses)
    )
    unused = {*scales, *orders, *tables} - {EVERY_FILE}
    per_file = bool(unused)

    paths = [Path(as_path(one, "source")) for one in items_of(source)]
    choice = terms_of(population, "population"), terms_of(nodes, "nodes")
    has_circuit = any(choice) and any(map(is_sonata_config, paths))

    def value_for(path: Path, values: Mapping[str, Any], default: Any) -> Any:
        keys = [key for key in values if key != EVERY_FILE and _names_file(key, path)]
        unused.difference_update(keys)
        return values[keys[-1]] if keys else values.get(EVERY_FILE, default)

    def source_for(path: Path) -> Source:
        table = value_for(path, tables, None)
        return Source(
            str(path),
            units,
            _factors(value_for(path, scales, 1.0)),
            value_for(path, orders, "xyz"),
            None if bouton_names is None else names_of(bouton_names),
            None if table is None else as_path(table, "synapses"),
            *((None, None) if has_circuit and not is_sonata_config(path) else choice),
        )

    sources = []
    for path in paths:
        whole = source_for(path)
        opened = per_file and path.is_dir()
        inside = (tables_at(path)[0] or reconstructions_in(path, run_hoc=True)[0]) if opened else []
        each = [source_for(file) for file in inside]
        sources += each if any(replace(one, path=whole.path) != whole for one in each) else [whole]
    if unused:
        raise ArborviewError(f"an option for reading is given for {min(unused)!r}, which is not an input")
    return sources


def as_path(value: object, argument: str) -> str:
    if not isinstance(value, str | os.PathLike):
        raise WrongType(argument, "must be a path", value)
    return os.fsdecode(value)


def terms_of(value: Nodes | None, argument: str) -> str | None:
    """Several choices as the text of one. Attributes come last, as what follows one is its value."""
    if value is None:
        return None
    terms = list(value) if isinstance(value, Iterable) and not isinstance(value, str | Mapping) else [value]
    if not all(isinstance(term, str | int | np.integer) and not isinstance(term, bool) for term in terms):
        raise WrongType(argument, "must be text or whole numbers", value)
    if not (text := ",".join(sorted(map(str, terms), key=lambda term: "=" in term))).strip(" ,"):
        raise ArborviewError(f"{argument} is empty")
    return text


def _factors(scale: Any) -> Any:
    try:
        factors = np.asarray(scale, float).tolist()
    except (TypeError, ValueError):
        raise WrongType("scale", "must be one number or three", scale) from None
    return tuple(factors) if isinstance(factors, list) else factors


def _names_file(key: str, path: Path) -> bool:
    """By its name or the end of its path, a pattern for those, or a folder that holds it."""
    whole = path.resolve()
    if Path(key).resolve() in (whole, whole.parent):
        return True
    return bool(Path(key).parts) and (key == path.name or path.absolute().match(key))


def load_sources(sources: Sequence[Source], *, run_hoc: bool = False, skip_bad: bool = False) -> Morphology:
    """All the sources' cells as one morphology, which remembers them in `sources`."""
    files = load_each(sources, run_hoc=run_hoc, skip_bad=skip_bad)
    cells = combine(files)
    if any(notice.code == "skipped-file" for notice in cells.notices):
        sources = [source for file in files for source in file.sources]
    return _remembering(cells, sources)


def load_each(
    sources: Sequence[Source],
    *,
    run_hoc: bool = False,
    skip_bad: bool = False,
    objects: Mapping[str, Any] | None = None,
) -> list[Morphology]:
    """One morphology for each file. The first has the notices that concern the whole set."""
    each, notices = each_file(sources, run_hoc)
    read, failures = [], []
    for result in load_objects(each, objects or {}, run_hoc, skip_bad):
        if isinstance(result, Reading):
            read.append(result)
        elif len(each) == 1:
            raise result
        elif not skip_bad:
            raise with_advice(result, SKIP_ADVICE)
        else:
            failures.append(result)
    if not read:
        raise with_advice(failures[0], f"none of the {len(each):,} files could be read")
    _check_bouton_names(read)
    read = [replace(one, cells=cells) for one, cells in zip(read, with_synapses(read), strict=True)]
    notices += map(skipped, failures)
    notices += _mixed_axes(read) + _repeated(each) + _idle_choices(read)
    if notices:
        first = read[0].cells
        read[0] = replace(read[0], cells=with_notices(first, (*notices, *first.notices)))
    return [_remembering(reading.cells, [reading.source]) for reading in read]


def each_file(sources: Sequence[Source], run_hoc: bool) -> tuple[list[Source], list[Notice]]:
    """With each folder opened, and what was not taken from it."""
    each, notices = [], []
    for source in sources:
        path = Path(source.path)
        files, left_out = reconstructions_in(path, run_hoc=run_hoc) if path.is_dir() else ([path], [])
        each += [source if file is path else replace(source, path=str(file)) for file in files]
        notices += left_out
    if not each:
        raise ArborviewError("no input was given")
    return each, notices


def _mixed_axes(read: Sequence[Reading]) -> list[Notice]:
    example = {reading.anterior_axis: reading.source for reading in reversed(read) if reading.anterior_axis}
    if len(example) < 2:
        return []
    (axis, one), (other_axis, other) = sorted(example.items())[:2]
    message = (
        f"MouseLight has two axis orders: front to back is {other_axis} here, but {axis} in {one.path}; "
        "--axis-order FILE=zyx swaps x and z in a file or a folder"
    )
    return [Notice("mixed-axes", message, other.path)]


def _repeated(each: Sequence[Source]) -> list[Notice]:
    counts = Counter((os.path.realpath(one.path), repr(replace(one, path=""))) for one in each)
    return [
        Notice("repeated-file", f"this file is among the inputs {count} times, and so are its cells", path)
        for (path, _), count in counts.items()
        if count > 1
    ]


def _idle_choices(read: Sequence[Reading]) -> list[Notice]:
    idle = [
        one.source for one in read if (one.source.population or one.source.nodes) and not one.cells.circuits
    ]
    message = "--population and --nodes have no effect, since this is no SONATA config"
    return [Notice(NO_EFFECT, message, source.path) for source in idle[:1]]


def skipped(error: ArborviewError) -> Notice:
    return Notice("skipped-file", f"skipped: {cause_of(error)}", error.file, error.line)


def with_advice(error: ArborviewError, advice: str) -> ArborviewError:
    if advice == SKIP_ADVICE and SPHERES_ADVICE in str(error):
        return error
    return ArborviewError(f"{cause_of(error)} ({advice})", error.file, error.line)


def _remembering(cells: Morphology, sources: Sequence[Source]) -> Morphology:
    object.__setattr__(cells, "sources", tuple(sources))
    return cells


def _check_bouton_names(read: Sequence[Reading]) -> None:
    for name in dict.fromkeys(name for reading in read for name in reading.source.bouton_names or ()):
        present = {name for reading in read for name in reading.cells.markers.name}
        if name.casefold() not in map(str.casefold, present):
            known = ", ".join(map(repr, sorted(present))) or "none"
            file = sole_file([reading.source.path for reading in read])
            raise ArborviewError(f"no marker is named {name!r}; the names found are: {known}", file)
