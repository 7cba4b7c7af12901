"""Populations of nodes, whose attributes are read as they are asked for."""

import csv
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.errors import ArborviewError
from arborview.formats.sonata.config import ConfigPart
from arborview.formats.sonata.hdf5 import groups_in, is_group, opened, texts, whole_numbers
from arborview.formats.text import read_text
from arborview.morphology.columns import Column, as_text, joined_column

_EMPTY = ("", "null", "none", "nan")
_VECTORS = {
    "positions": ("x", "y", "z"),
    "position": ("x", "y", "z"),
    "orientation": tuple(f"orientation_{part}" for part in "wxyz"),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class NodePopulation:
    name: str
    file: Path
    settings: ConfigPart
    """What a config of Blue Brain's says about it."""
    ids: Ints
    type_id: Ints
    types_file: Path | None
    types: dict[str, Column]
    type_row: Ints
    """Each node's row in `types`."""
    groups: dict[str, tuple[Ints, Ints]]
    """Each group's nodes, and their rows in it."""
    stored: dict[str, dict[str, tuple[str, int | None]]]
    """For each attribute and group: the dataset, and its column if it has several."""

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def attributes(self) -> list[str]:
        return list(dict.fromkeys(["population", "node_id", "node_type_id", *self.types, *self.stored]))

    @cached_property
    def is_virtual(self) -> Mask:
        return (self.text("model_type") == "virtual") | (self.settings.get("type", str) == "virtual")

    def column(self, name: str) -> Column:
        """A node's own value outranks its type's. Where it has neither, NaN or empty text."""
        if name == "population":
            return np.full(len(self), self.name, object)
        if name in ("node_id", "node_type_id"):
            return self.ids if name == "node_id" else self.type_id
        values = self.types[name][self.type_row] if name in self.types else np.full(len(self), np.nan)
        if name not in self.stored:
            return values
        with opened(self.file, "file of nodes") as file:
            for group, (dataset, part) in self.stored[name].items():
                nodes, rows = self.groups[group]
                own = _values(file["nodes"][self.name][group], dataset, part)[rows]
                if len(nodes) == len(self):
                    return own
                both = joined_column([values, own])
                values = both[: len(self)]
                values[nodes] = both[len(self) :]
        return values

    def text(self, name: str) -> Column:
        return as_text(self.column(name))

    def numbers(self, name: str) -> Floats:
        values = self.column(name)
        if values.dtype == object and (values := _typed(values.tolist())).dtype == object:
            file = self.file if name in self.stored else self.types_file
            raise ArborviewError(f"{name} of the population {self.name!r} must hold numbers", str(file))
        return values.astype(float)


def read_populations(circuit: ConfigPart, wanted: list[str]) -> list[NodePopulation]:
    """A file may be missing if the config shows that it holds only inputs, or none of those `wanted`."""
    found: dict[str, NodePopulation] = {}
    for entry in circuit.part("networks").parts("nodes"):
        listed, file = entry.part("populations"), entry.path("nodes_file")
        if file is None:
            raise entry.error('an entry of "nodes" has no "nodes_file"')
        if not entry.content.get("enabled", True) or not (file.is_file() or _is_needed(entry, wanted)):
            continue
        entry.existing("nodes_file")
        types_file = entry.existing("node_types_file")
        types = _read_types(types_file) if types_file else {}
        with opened(file, "file of nodes") as content:
            for name, group in groups_in(content["nodes"]).items():
                if listed.content and name not in listed.content:
                    continue
                if name in found:
                    raise entry.error(f"the population {name!r} is in both {found[name].file} and {file}")
                found[name] = _population(name, group, file, listed.part(name), types_file, types)
    if not any(map(len, found.values())):
        raise circuit.error('the circuit has no nodes: see "nodes" under "networks"')
    return list(found.values())


def _is_needed(entry: ConfigPart, wanted: list[str]) -> bool:
    listed, types_file = entry.part("populations"), entry.path("node_types_file")
    if listed.content and wanted:
        return any(name in listed.content for name in wanted)
    kinds = [listed.part(name).get("type", str) for name in listed.content]
    if not kinds and types_file and types_file.is_file():
        kinds = list(_read_types(types_file).get("model_type", ()))
    return set(kinds) != {"virtual"}


def _population(
    name: str, group: Any, file: Path, settings: ConfigPart, types_file: Path | None, types: dict[str, Column]
) -> NodePopulation:
    type_id = whole_numbers(group["node_type_id"])

    def indices(key: str, default: Ints) -> Ints:
        values = whole_numbers(group[key]) if key in group else default
        if len(values) != len(type_id):
            raise ValueError(f"{name} has {len(type_id)} nodes, but {len(values)} of {key}")
        return values

    ids, row = (indices(key, np.arange(len(type_id))) for key in ("node_id", "node_group_index"))
    group_id = indices("node_group_id", np.zeros(len(ids), np.int64))
    if len(np.unique(ids)) < len(ids):
        raise ValueError(f"two nodes of {name} have the same id")
    groups: dict[str, tuple[Ints, Ints]] = {}
    stored: dict[str, dict[str, tuple[str, int | None]]] = {}
    for key, members in groups_in(group).items():
        if key.isdecimal() and len(nodes := np.flatnonzero(group_id == int(key))):
            groups[key] = nodes, row[nodes]
            for attribute, place in _datasets(members).items():
                stored.setdefault(attribute, {})[key] = place
    own = np.flatnonzero(np.isin(as_text(types["population"]), (name, ""))) if "population" in types else ()
    types = {key: values[own] if len(own) else values for key, values in types.items()}
    row_of = {type: row for row, type in enumerate(types.pop("node_type_id", np.empty(0)).tolist())}
    used, which = np.unique(type_id, return_inverse=True)
    for unknown in (type for type in used.tolist() if types and type not in row_of):
        raise ArborviewError(f"it lacks node type {unknown}, which {name!r} has", str(types_file))
    return NodePopulation(
        name=name,
        file=file,
        settings=settings,
        ids=ids,
        type_id=type_id,
        types_file=types_file,
        types=types,
        type_row=np.array([row_of.get(type, -1) for type in used.tolist()], np.int64)[which],
        groups=groups,
        stored=stored,
    )


def _datasets(group: Any) -> dict[str, tuple[str, int | None]]:
    members = dict(group.items())
    if is_group(inner := members.get("dynamics_params", ())):
        members |= {f"dynamics_params/{name}": member for name, member in inner.items()}
    found: dict[str, tuple[str, int | None]] = {}
    for name, member in members.items():
        if is_group(member) or member.dtype.kind not in "biufSO":
            continue
        if member.ndim == 1:
            found[name] = name, None
        elif member.ndim == 2:
            for part, key in enumerate(_VECTORS.get(name, ())[: member.shape[1]]):
                found.setdefault(key, (name, part))
    return found


def _values(group: Any, name: str, part: int | None) -> Column:
    dataset = group[name]
    if dataset.dtype.kind in "SO":
        return _without_nulls(texts(dataset))
    values = dataset[()] if part is None else dataset[:, part]
    if values.dtype.kind == "f":
        return values.astype(float)
    if f"@library/{name}" in group:
        return _without_nulls(texts(group["@library"][name]))[values]
    if labels := (dataset.dtype.metadata or {}).get("enum"):
        label_of = {number: label for label, number in labels.items()}
        return np.array([label_of[number] for number in values.tolist()], object)
    return values.astype(np.int64)


def _without_nulls(values: Column) -> Column:
    return np.where((values == "NULL") | (values == "NONE") | (values == "None"), "", values)


def _read_types(path: Path) -> dict[str, Column]:
    lines = [(n, line) for n, line in enumerate(read_text(path)[0].split("\n"), 1) if line.strip()]
    mark = next((mark for mark in "\t,;" if mark in lines[0][1]), " ")
    rows: list[list[str]] = []
    for number, line in lines:
        # pandas leaves an empty cell between two blanks, and people line their columns up with them.
        readings = [
            next(csv.reader([text[: csv.field_size_limit()]], delimiter=mark, skipinitialspace=skips))
            for text, skips in ((line.strip(" "), True), (line, False))
        ]
        rows.append(next((cells for cells in readings if not rows or len(cells) == len(rows[0])), []))
        if not rows[-1]:
            raise ArborviewError(
                f"expected {len(rows[0])} columns, found {len(readings[0])}", str(path), number
            )
    columns = {name: cells for name, *cells in zip(*rows, strict=True)}
    types = {name: _typed(cells, as_written=name == "morphology") for name, cells in columns.items()}
    if "node_type_id" not in types or types["node_type_id"].dtype == object:
        raise ArborviewError("a table of node types needs a column of numbers named node_type_id", str(path))
    return types


def _typed(cells: list[str], *, as_written: bool = False) -> Column:
    cells = ["" if cell.casefold() in _EMPTY else cell for cell in cells]
    try:
        # Python would read a name such as 1_2 as a number.
        if not as_written and "_" not in "".join(cells):
            return np.array([cell or "nan" for cell in cells], float)
    except ValueError:
        pass
    return np.array(cells, object)
