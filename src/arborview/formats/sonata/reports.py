"""Soma and compartment reports, laid on the cells."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from arborview.arrays import Floats, Ints
from arborview.errors import ArborviewError, Notice, counted
from arborview.formats.sonata.config import outputs_of
from arborview.formats.sonata.node_cells import node_cells
from arborview.formats.sonata.numbering import NumberedSections, elements_of, numbered_sections
from arborview.formats.sonata.report_file import ReportMapping, ReportRows, read_mappings
from arborview.formats.sonata.templates import STAND_IN
from arborview.morphology.arbor import Morphology
from arborview.morphology.compartment_values import CompartmentValues, places_along
from arborview.morphology.lone_forks import LoneForks
from arborview.morphology.parts import AXON
from arborview.morphology.selection import neurite_kinds

_VOLTAGE = ("Voltage", "mV")
_QUANTITIES = {
    **dict.fromkeys(("v", "v_m", "vm"), _VOLTAGE),
    "cai": ("Calcium", "mM"),
    "i_membrane": ("Membrane current", "nA"),
    "i_membrane_": ("Membrane current", "nA"),
}
_USUAL_VOLTAGES_MV = (-130, -10)


def read_report(cells: Morphology, path: Path) -> CompartmentValues:
    """The values stay in the file until they are asked for."""
    file = str(path)
    found, notices = _on_cells(cells, read_mappings(path), file)
    first = found[0][0]
    if any(not np.array_equal(mapping.times_ms, first.times_ms) for mapping, _ in found):
        raise ArborviewError("its populations were recorded at different times; give --population", file)
    at_soma = all(_is_of_somata(mapping) for mapping, _ in found)
    placer = _Placer(cells, file)
    place = placer.add_soma if at_soma else placer.add_compartments
    parts = []
    for mapping, cell in found:
        columns = [place(mapping, node, cell[node]) for node in np.flatnonzero(cell >= 0).tolist()]
        parts.append((mapping, np.concatenate(columns)))
    if placer.count == 0:
        raise ArborviewError("it holds only the stubs that stood for the axon, which were not traced", file)
    if (count := sum(np.count_nonzero(cell >= 0) for _, cell in found)) < len(cells.cell_names):
        message = f"it holds {count:,} of the {counted(len(cells.cell_names), 'cell')}; the rest have no data"
        notices.append(Notice("missing-values", message, file))
    if placer.partly_covered:
        message = f"it lacks some of the dendrites of {counted(placer.partly_covered, 'cell')}"
        notices.append(Notice("missing-values", message, file))

    rows, times_ms = ReportRows.of(path, parts), first.times_ms
    name, unit = _quantity(first, _variable_in_config(cells, path), rows)
    if not unit and first.unit:
        message = f"it is labelled {first.unit}, but does not seem to hold voltages, so no unit is shown"
        notices.append(Notice("doubtful-unit", message, file))
    if (name, unit) == _VOLTAGE and len(times_ms) > 1 and not rows[:1].any() and rows[1:2].all():
        rows, times_ms = replace(rows, rows=rows.rows[1:]), times_ms[1:]
        notices.append(Notice("empty-row", "its first row is 0 mV throughout, and is left out", file))
    return CompartmentValues(
        title=name + " at the soma" * at_soma + f" ({unit})" * bool(unit),
        times_ms=times_ms,
        rows=rows,
        count=placer.count,
        places=placer.places,
        file=file,
        notices=tuple(notices),
    )


def _on_cells(
    cells: Morphology, mappings: list[ReportMapping], file: str
) -> tuple[list[tuple[ReportMapping, Ints]], list[Notice]]:
    """The mappings that concern these cells, each with its nodes' cells, or -1."""
    nodes, count = node_cells(cells, file), sum(len(mapping.node_ids) for mapping in mappings)
    if nodes is not None:
        found = [(mapping, nodes.cells_of(mapping.population, mapping.node_ids)) for mapping in mappings]
    elif count == len(cells.cell_names) == 1:
        found = [(mapping, np.zeros_like(mapping.node_ids)) for mapping in mappings]
    else:
        cause = f"it holds {counted(count, 'node')}, and only their circuit tells which cell each is"
        raise ArborviewError(f"{cause}; give its config as the input", file)
    found = [(mapping, np.where(np.diff(mapping.offsets) > 0, cell, -1)) for mapping, cell in found]
    if not (found := [(mapping, cell) for mapping, cell in found if (cell >= 0).any()]):
        held = [f"{one.population or 'node'}:{node}" for one in mappings for node in one.node_ids[:3]]
        cause = f"it holds none of the chosen nodes, but {counted(count, 'other')}: {', '.join(held)}"
        raise ArborviewError(cause + ", …" * (count > len(held)), file)
    return found, nodes.notices if nodes else []


def _is_of_somata(mapping: ReportMapping) -> bool:
    """Some of the Allen Institute's number their somata like sections."""
    return not mapping.element.any() or (mapping.is_allen and bool((np.diff(mapping.offsets) <= 1).all()))


class _Placer:
    """Numbers the compartments as cells are added. Each step returns the columns that it has used."""

    def __init__(self, cells: Morphology, file: str) -> None:
        self.places: Floats = np.full((len(cells), 2), np.nan)
        self.count = 0
        self.partly_covered = 0
        """The number of cells with a dendrite that has no data."""
        self._cells, self._file, self._kind = cells, file, neurite_kinds(cells)
        self._forks = {n.file: n.point_ids for n in cells.notices if isinstance(n, LoneForks)}
        self._has_stand_ins = any(notice.code == STAND_IN for notice in cells.notices)
        self._sections: dict[tuple[str, int, bool], NumberedSections] = {}

    def add_soma(self, mapping: ReportMapping, node: int, cell: int) -> Ints:
        points = slice(*self._cells.cell_offsets[cell : cell + 2])
        self.places[points][self._kind[points] != AXON] = self.count + 0.5
        self.count += 1
        return np.array([mapping.offsets[node : node + 2].sum() // 2])

    def add_compartments(self, mapping: ReportMapping, node: int, cell: int) -> Ints:
        points, columns = (
            slice(*self._cells.cell_offsets[cell : cell + 2]),
            np.arange(*mapping.offsets[node:][:2]),
        )
        if self._has_stand_ins and points.stop - points.start == 1:  # A sphere shows its soma's value.
            of_soma = columns[mapping.element[columns] == 0]
            columns = of_soma[len(of_soma) // 2 :][:1]
            self.places[points] = self.count + 0.5 if len(columns) else np.nan
            self.count += len(columns)
            return columns
        along = columns if mapping.position is None else mapping.position[columns]
        columns = columns[np.lexsort((along, mapping.element[columns]))]
        ids, counts = np.unique(mapping.element[columns], return_counts=True)
        sections = self._sections_of(cell, points, mapping.is_allen)
        element = elements_of(sections, ids, counts, stubs_last=mapping.is_allen)
        if element is None:
            raise self._misfit(cell, sections, ids)
        element = np.append(element, 0)  # The soma's points have section -1.
        self.partly_covered += not np.isin(element[:-1][sections.kind != AXON], ids).all()
        used = np.isin(ids, element)
        sizes = np.where(used, counts, 0)
        firsts = self.count + sizes.cumsum() - sizes
        own = element[sections.of_point]
        has_data = np.isin(own, ids)
        which = np.searchsorted(ids, own[has_data])[:, None]
        shares = np.where(own[:, None] == 0, 0.5, sections.shares)[has_data]
        self.places[points][has_data] = places_along(firsts[which], sizes[which], shares)
        self.count += int(sizes.sum())
        return columns[np.repeat(used, counts)]

    def _sections_of(self, cell: int, points: slice, by_neuron: bool) -> NumberedSections:
        cells = self._cells
        parent = np.maximum(cells.parent[points] - points.start, -1)
        key = cells.files[cell], hash((parent.tobytes(), cells.diameter_um[points].tobytes())), by_neuron
        if key not in self._sections:
            self._sections[key] = numbered_sections(
                cells.xyz_um[points],
                parent,
                cells.kind[points],
                cells.point_id[points],
                self._forks.get(cells.files[cell], ()),
                by_neuron=by_neuron,
            )
        return self._sections[key]

    def _misfit(self, cell: int, sections: NumberedSections, ids: Ints) -> ArborviewError:
        axons = np.count_nonzero(sections.kind == AXON)
        cause = (
            f"it does not fit {self._cells.cell_names[cell]}: it has {counted(len(ids), 'section')}, "
            f"numbered up to {ids[-1]}, and {Path(self._cells.files[cell]).name} has "
            f"{len(sections.kind) - axons:,} of dendrite and {axons:,} of axon; "
            "give the morphology that was simulated, unedited"
        )
        return ArborviewError(cause, self._file)


def _variable_in_config(cells: Morphology, path: Path) -> str:
    for circuit in cells.circuits:
        with suppress(ArborviewError):
            outputs = outputs_of(Path(circuit.config))
            for name, file in outputs.reports.items():
                if file.resolve() == path.resolve():
                    return outputs.variables[name]
    return ""


def _quantity(mapping: ReportMapping, variable: str, rows: ReportRows) -> tuple[str, str]:
    """Its name and unit. Blue Brain's files do not name it, and label everything mV."""
    variable, unit = mapping.variable or variable, mapping.unit
    if unit not in ("", "mV"):
        return _QUANTITIES.get(variable.casefold(), (variable or rows.path.stem, ""))[0], unit
    if variable:
        return _QUANTITIES.get(variable.casefold(), (variable, ""))
    typical = [np.median(rows[row : row + 1]) for row in (0, len(rows.rows) // 2, len(rows.rows) - 1)]
    if any(_USUAL_VOLTAGES_MV[0] < value < _USUAL_VOLTAGES_MV[1] for value in typical):
        return _VOLTAGE
    named = re.search("i_membrane", rows.path.stem)
    return _QUANTITIES[named[0]] if named else (rows.path.stem, "")
