"""MouseLight JSON: neurons whose axon and dendrite are separate lists, each starting at the soma."""

import json
import re
from typing import Any

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError, Notice
from arborview.formats.limits import first_unusable
from arborview.formats.links import parent_rows
from arborview.morphology.parts import APICAL_DENDRITE, AXON, BASAL_DENDRITE, SOMA
from arborview.morphology.tracing import Tracing

_PARTS = {"dendrite": BASAL_DENDRITE, "axon": AXON}
_KEYS = ("x", "y", "z", "radius", "sampleNumber", "parentNumber", "structureIdentifier")
_DEFAULTS = {"radius": 1.0, "structureIdentifier": 0}
_SAME_PLACE_UM = 0.01
_LARGEST_ID = 2**53
_ANTERIOR_AXIS = re.compile(r"([XZ]): Anterior-Posterior")


def read_mouselight(text: str, file: str) -> list[Tracing]:
    neurons = _neurons(_parse(text, file))
    if not neurons:
        raise ArborviewError("this JSON has no MouseLight neurons, with an axon or a dendrite", file)
    names = [str(neuron.get("idstring") or f"neuron {number}") for number, neuron in enumerate(neurons, 1)]
    names = [name.encode(errors="replace").decode() for name in names]
    return [
        _tracing(neuron, name, file, named=len(neurons) > 1)
        for neuron, name in zip(neurons, names, strict=True)
    ]


def anterior_axis(start: str) -> str | None:
    """Which axis runs from front to back, by the start of a MouseLight export in any format."""
    if "Anterior-Posterior" in start and (stated := _ANTERIOR_AXIS.search(start)):
        return stated[1].lower()
    # Exports from before there were two orders do not state theirs.
    return "z" if "mouselight.janelia.org" in start[:500] and "# Neuron Id" in start else None


def _parse(text: str, file: str) -> Any:
    try:
        return json.loads(text, strict=False, parse_int=float, object_hook=_with_lower_case_keys)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the JSON ends early; it may be cut short" if cut_short else f"damaged JSON: {error.msg}"
        raise ArborviewError(f"{cause} (column {error.colno})", file, error.lineno) from None
    except RecursionError:
        raise ArborviewError("the JSON is nested far too deeply to be a MouseLight file", file) from None


def _with_lower_case_keys(entries: dict[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in entries.items()}


def _neurons(document: Any) -> list[dict[str, Any]]:
    """Downloads hold a list of neurons, the server's answers wrap it, and scripts save one by itself."""
    for wrapper in ("contents", "neurons", "neuron"):
        if isinstance(document, dict) and wrapper in document:
            document = document[wrapper]
    entries = document if isinstance(document, list) else [document]
    return [entry for entry in entries if isinstance(entry, dict) and entry.keys() & {"soma", *_PARTS}]


def _tracing(neuron: dict[str, Any], name: str, file: str, *, named: bool) -> Tracing:
    label = f"{name[:40]}, "
    parts = {part: _samples(neuron[part], label + part, file) for part in _PARTS if neuron.get(part)}
    roots = [row for table in parts.values() for row in table[(table[:, 6] == SOMA) & (table[:, 5] <= 0)]]
    soma = roots[0][:4] if roots else None
    if soma is None and neuron.get("soma"):
        entry = neuron["soma"]
        sample = {**entry, "samplenumber": 1, "parentnumber": -1} if isinstance(entry, dict) else entry
        soma = _samples([sample], label + "soma", file)[0, :4]
    if soma is None and not parts:
        raise ArborviewError(f"{name[:40]} has no points", file)
    pieces: list[tuple[Floats, Ints, Ints, Ints]] = []
    if soma is not None:
        pieces.append((soma[None], np.array([-1]), np.array([SOMA]), np.array([1])))
    for part, table in parts.items():
        first_row = sum(len(piece[0]) for piece in pieces)
        pieces.append(_joined(table, part, soma, first_row, label + part, file))
    table, parent, kind, samples = map(np.concatenate, zip(*pieces, strict=True))
    notices = []
    if any(sample.get("radius") is None for part in parts for sample in neuron[part]):
        notices.append(Notice("no-radius", f"{label}samples without a radius are given 1 µm", file))
    return Tracing(
        file=file,
        name=name if named else None,
        xyz_um=table[:, :3],
        diameter_um=2 * table[:, 3],
        parent=parent,
        kind=kind,
        # Each list counts from 1, so their numbers serve as ids only if there is one list.
        point_id=samples if len(np.unique(samples)) == len(samples) else np.arange(1, len(table) + 1),
        notices=tuple(notices),
    )


def _joined(
    table: Floats, part: str, soma: Floats | None, first_row: int, place: str, file: str
) -> tuple[Floats, Ints, Ints, Ints]:
    """One list's points, parents, types and numbers, without its copy of the soma, which is row 0."""
    sample, above, code = table[:, 4:].T.astype(np.int64)
    parent = parent_rows(
        sample,
        above,
        lambda cause, _: ArborviewError(f"{place}: {cause}", file),
        lambda row: f"by entry {row + 1}",
        "sample",
    )
    is_soma = np.zeros(len(table), bool)
    if soma is not None:
        is_soma = (parent < 0) & (np.linalg.norm(table[:, :3] - soma[:3], axis=1) < _SAME_PLACE_UM)
    linked = np.append(np.where(is_soma, 0, first_row + np.cumsum(~is_soma) - 1), -1)[parent]
    if soma is not None and not is_soma.any():  # As for an axon that leaves a dendrite.
        linked[np.flatnonzero(parent < 0)[:1]] = 0
    # Forks and tips have the codes 5 and 6, so the list tells the type.
    kind = np.where((code == APICAL_DENDRITE) & (part == "dendrite"), APICAL_DENDRITE, _PARTS[part])
    return table[~is_soma, :4], linked[~is_soma], kind[~is_soma], sample[~is_soma]


def _samples(samples: Any, place: str, file: str) -> Floats:
    """A row for each, with a column for each of `_KEYS`."""
    if not isinstance(samples, list):
        raise ArborviewError(f"{place} is not a list of samples", file)
    keys = [(key, key.lower(), _DEFAULTS.get(key)) for key in _KEYS]
    rows = []
    for number, sample in enumerate(samples, 1):
        row = []
        for key, stored, default in keys:
            value = sample.get(stored) if isinstance(sample, dict) else None
            value = default if value is None else value
            try:
                row.append(float(value))  # type: ignore[arg-type]
            except (TypeError, ValueError):
                fault = "missing" if value is None else f"{str(value)[:30]!r}, not a number"
                raise ArborviewError(f"{place}, entry {number}: {key} is {fault}", file) from None
        rows.append(row)
    table = np.array(rows)
    if found := first_unusable(table[:, :4]):
        raise ArborviewError(f"{place}, entry {found[0] + 1}: {found[1]}", file)
    whole = table[:, 4:]
    for entry, column in np.argwhere((whole != np.rint(whole)) | (np.abs(whole) >= _LARGEST_ID))[:1]:
        cause = f"{_KEYS[4 + column]} is {whole[entry, column]:g}, not a whole number"
        raise ArborviewError(f"{place}, entry {entry + 1}: {cause}", file)
    return table
