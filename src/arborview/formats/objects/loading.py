"""Objects among the inputs of `load`. Each gets a label, such as <DataFrame>, in place of a path."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import PurePath
from typing import Any

from arborview.errors import ArborviewError
from arborview.formats.batches import read_files
from arborview.formats.objects.from_arbor import trace_arbor
from arborview.formats.objects.from_morphio import trace_morphio
from arborview.formats.objects.from_navis import read_navis
from arborview.formats.objects.libraries import is_collection, is_object, library_of
from arborview.formats.objects.rows import columns_of, error_by_row, notices_by_row, trace_rows
from arborview.formats.readers import Reading, cell_from
from arborview.formats.recognition import FORMAT_BY_SUFFIX, TOLD_BY_CONTENT
from arborview.morphology.arbor import Morphology
from arborview.morphology.combine import distinct_names
from arborview.morphology.source import Source
from arborview.options import items_of

_LONGEST_LABEL = 60


def inputs_of(source: Any) -> list[Any]:
    """One item for each path or cell."""
    items = [source] if is_object(source) else items_of(source)
    return [one for item in items for one in (item if is_collection(item) else [item])]


def set_apart(source: Any) -> tuple[list[Any], dict[str, Any]]:
    """The inputs with a label in place of each object, and the objects by their labels."""
    items, objects = inputs_of(source), {}
    places = [place for place, item in enumerate(items) if is_object(item)]
    names = _names([items[place] for place in places])
    titles = [f"{library_of(items[at])} {name}".strip() for at, name in zip(places, names, strict=True)]
    labels = distinct_names([re.sub(r"[/\\\0]", "_", title)[:_LONGEST_LABEL] for title in titles])
    for place, label in zip(places, labels, strict=True):
        objects[f"<{label}>"], items[place] = items[place], f"<{label}>"
    return items, objects


def load_objects(
    sources: Sequence[Source], objects: Mapping[str, Any], run_hoc: bool, skip_bad: bool
) -> Iterator[Reading | ArborviewError]:
    """As `read_files`, which reads the sources that are not among the objects."""
    paths = [source for source in sources if source.path not in objects]
    files = iter(read_files(paths, run_hoc, skip_bad) if paths else ())
    names = dict(zip(objects, _names(list(objects.values())), strict=True))
    for source in sources:
        if source.path not in objects:
            yield next(files)
            continue
        try:
            cell = _read(objects[source.path], source, names[source.path] or "cell")
        except ArborviewError as error:
            yield error_by_row(error)
        else:
            yield Reading(source, replace(cell, notices=notices_by_row(cell.notices)))


def _read(item: Any, source: Source, name: str) -> Morphology:
    file = source.path
    match library_of(item):
        case "navis":
            return read_navis(item, source, name)
        case "morphio" | "neurom":
            tracing = trace_morphio(item, file)
        case "arbor":
            tracing = trace_arbor(item, file)
        case _:
            tracing = trace_rows(columns_of(item, file), file)
    return cell_from(replace(tracing, name=name), source)


def _names(items: Sequence[Any]) -> list[str]:
    """In navis a name is often a whole type's, and the id tells its neurons apart."""
    names = list(map(_own_name, items))
    uses, numbers = Counter(names), [getattr(item, "id", None) for item in items]
    return [
        f"{name} {number}".strip()
        if isinstance(number, Integral | str) and (uses[name] > 1 or not name)
        else name
        for name, number in zip(names, numbers, strict=True)
    ]


def _own_name(item: Any) -> str:
    if library_of(item) not in ("navis", "neurom"):
        return ""
    name = str(getattr(item, "name", None) or "")
    is_file = PurePath(name).suffix.lower() in (*FORMAT_BY_SUFFIX, *TOLD_BY_CONTENT)
    return name.rpartition(".")[0] if is_file else name
