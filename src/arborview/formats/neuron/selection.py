"""Which of NEURON's sections are meant, and which variable."""

import inspect
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from arborview.errors import ArborviewError, WrongType, suggestion

_VARIABLE = re.compile(r"(?:(\w+)\.)?(\w+)(?:\[(\d+)\])?")
_OF_AN_ION = re.compile(r"(?:na|k|ca|cl)[io]|[ie](?:na|k|ca|cl)")
_HOLDERS = ("all", "allseclist", "hobj")
"""Where a cell keeps its sections: by NEURON's custom, in LFPy, and in BMTK."""


def chosen_sections(given: Any) -> list[Any]:
    """From sections, cell objects and patterns for names, alone or in any collection."""
    from neuron import h

    return _chosen(given, [(root, root.cell()) for root in h.allsec() if root.parentseg() is None])


def _chosen(given: Any, roots: list[tuple[Any, Any]]) -> list[Any]:
    from neuron import h, nrn

    if isinstance(given, nrn.Section):
        return [given]
    if isinstance(given, nrn.Segment):
        return [given.sec]
    if isinstance(given, str):
        return _named(given, list(h.allsec()))
    if isinstance(given, Mapping):
        given = list(given.values())
    is_hoc = hasattr(given, "hname")  # Every HOC object claims to be iterable.
    if given.hname().startswith(("SectionList[", "List[")) if is_hoc else isinstance(given, Iterable):
        return [section for item in given for section in _chosen(item, roots)]
    own = [root for root, cell in roots if cell is not None and cell == given]
    own = own or [part for part in getattr(given, "__dict__", {}).values() if isinstance(part, nrn.Section)]
    if own:
        return [section for root in dict.fromkeys(map(root_of, own)) for section in root.wholetree()]
    for holder in _HOLDERS:
        if (held := getattr(given, holder, None)) is not None and not inspect.isroutine(held):
            return _chosen(held, roots)
    raise WrongType("sections", "must be sections, a SectionList, cell objects or a pattern for names", given)


def root_of(section: Any) -> Any:
    while (joint := section.parentseg()) is not None:
        section = joint.sec
    return section


def _named(pattern: str, sections: list[Any]) -> list[Any]:
    """Only * and ? are special, since names hold brackets. The cell's part and an index may be left out."""
    wild = re.escape(pattern).replace(r"\*", ".*").replace(r"\?", ".")
    whole = re.compile(rf"(.*\.)?{wild}(\[\d+\])?")
    if found := [section for section in sections if whole.fullmatch(section.name())]:
        return found
    names = {re.sub(r".*\.|\[\d+\]$", "", section.name()) for section in sections}
    raise ArborviewError(f"no section is named {pattern!r}{suggestion(pattern, names)}")


class RangeVariable:
    """By any of its names, such as m_hh or hh.m. Of an array, such as vext, the first unless [n] follows."""

    def __init__(self, given: str) -> None:
        if (match := _VARIABLE.fullmatch(given)) is None:
            raise ArborviewError(f"variable must be a range variable's name, such as v or cai, not {given!r}")
        mechanism, name, index = match.groups()
        self.name = name if mechanism is None or mechanism.endswith("_ion") else f"{name}_{mechanism}"
        self._index = None if index is None else int(index)

    @property
    def title(self) -> str:
        from neuron import h

        unit = "nA" if self.name == "i_membrane_" else h.units(self.name)
        unit = re.sub(r"\bu(?=[mMAFS])", "µ", unit).replace("m2", "m²").replace("m3", "m³")
        name = "Voltage" if self.name == "v" else self.name + f"[{self._index}]" * (self._index is not None)
        return f"{name} ({unit})" if unit not in ("", "1") else name

    def pointer(self, segment: Any) -> Any:
        """None where the segment lacks it."""
        with suppress(AttributeError, NameError, IndexError):
            pointer = getattr(segment, f"_ref_{self.name}")
            if type(pointer).__name__ == "RangeVar":
                return pointer[self._index or 0]
            return None if self._index else pointer
        return None

    def require_in(self, sections: list[Any]) -> None:
        if any(self.pointer(section(0.5)) is not None for section in sections):
            return
        known = {"v", "i_membrane_"}
        for section in sections:
            known.update(one.name() for mechanism in section(0.5) for one in mechanism)
        name = self.name + f"[{self._index}]" * (self._index is not None)
        raise ArborviewError(f"none of the sections has the range variable {name!r}{self._hint(known)}")

    def _hint(self, known: set[str]) -> str:
        """A name that is right, but for a mechanism that is absent, is no slip for its neighbour."""
        from neuron import h

        by_case = {name.casefold(): name for name in known} | {"vm": "v", "voltage": "v"}
        if (meant := by_case.get(self.name.casefold(), self.name)) != self.name:
            return f"; did you mean {meant!r}?"
        is_spelt_right = _OF_AN_ION.fullmatch(self.name) or h.name_declared(self.name)
        slip = "" if is_spelt_right else suggestion(self.name, known - {self.name})
        return slip or "; insert its mechanism before record_neuron"
