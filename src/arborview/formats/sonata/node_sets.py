"""Choosing nodes: by population, node set, id and attribute."""

import operator
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from arborview.arrays import Mask
from arborview.errors import ArborviewError, Notice, counted, suggestion
from arborview.formats.sonata.config import ConfigPart, read_json
from arborview.formats.sonata.nodes import NodePopulation
from arborview.morphology.columns import Column, as_text

_IDS = re.compile(r"(?:(.+):)?(\d{1,18})(?:\s*[-–]\s*(\d{1,18}))?")
_COMPARISONS = {"$gt": operator.gt, "$gte": operator.ge, "$lt": operator.lt, "$lte": operator.le}
_ID_KEYS = ("gids", "gid", "node_ids")
_NAMES_SHOWN = 12
_DEEPEST_NESTING = 100


def choices(word: str, known: Iterable[str]) -> str:
    """A clause with the nearest known word, or else the first few."""
    names = list(dict.fromkeys(known))
    listed = ", ".join(names[:_NAMES_SHOWN]) + ", …" * (len(names) > _NAMES_SHOWN)
    return suggestion(word, names) or (f"; choose among {listed}" if names else "")


class NodeChooser:
    """Its masks run over all the populations' nodes, end to end."""

    def __init__(
        self, populations: Sequence[NodePopulation], configs: Sequence[ConfigPart], file: str
    ) -> None:
        self._populations, self._configs, self._file = populations, configs, file
        self._names = [population.name for population in populations]
        self._owner = np.repeat(np.arange(len(populations)), list(map(len, populations)))
        self._ids = np.concatenate([population.ids for population in populations])
        self._virtual = np.concatenate([population.is_virtual for population in populations])
        self._sets: dict[str, tuple[Any, str]] = {}
        self._resolved: dict[str, Mask] = {}
        self.notices: list[Notice] = []

    def chosen(self, populations: Sequence[str], nodes: str | None, simulated: str) -> list[Mask]:
        """For each population. With no choice, those of the node set `simulated`, or all; but no inputs."""
        among = self._in_populations(populations) if populations else np.ones(len(self._ids), bool)
        mask = among
        if nodes is not None:
            mask = among & self._by_terms(nodes, among if populations else self._without_inputs(among))
            if not mask.any():
                where = f" in {', '.join(populations)}" * bool(populations)
                raise ArborviewError(f"no node{where} fits {nodes[:60]!r}", self._file)
        elif simulated and not populations and not (mask := self._in_set(simulated))[~self._virtual].all():
            message = f"only the simulation's node set {simulated!r} is taken; --nodes all takes the circuit"
            self.notices.append(Notice("simulated-nodes", message, self._file))
        if not populations:
            inputs, mask = mask & ~self._without_inputs(mask), self._without_inputs(mask)
            if nodes is None and inputs.any():
                names = ", ".join(self._names[owner] for owner in np.unique(self._owner[inputs]))
                message = f"left out as inputs: {counted(inputs.sum(), 'virtual node')} of {names}"
                self.notices.append(Notice("virtual-nodes", message, self._file))
        return [mask[self._owner == owner] for owner in range(len(self._names))]

    def _without_inputs(self, mask: Mask) -> Mask:
        return real if (real := mask & ~self._virtual).any() else mask

    def _in_populations(self, names: Sequence[str]) -> Mask:
        for name in names:
            if name not in self._names:
                raise ArborviewError(
                    f"there is no population {name!r}{choices(name, self._names)}", self._file
                )
        return np.isin(self._owner, [self._names.index(name) for name in names])

    def _by_terms(self, text: str, among: Mask) -> Mask:
        """Sets and ids add up, and each attribute narrows them. What follows NAME=VALUE is a value too."""
        added: list[Mask] = []
        wanted: dict[str, list[str]] = {}
        values, ids = None, []
        for term in filter(None, map(str.strip, text.split(","))):
            if "=" in term:
                name, term = map(str.strip, term.split("=", 1))
                values = wanted.setdefault(name, [])
            if values is not None:
                values.append(term)
            elif match := _IDS.fullmatch(term):
                ids.append((match[1] or "", int(match[2]), int(match[3] or match[2])))
            else:
                added.append(self._in_set(term))
        for population in dict.fromkeys(name for name, *_ in ids):
            ranges = np.array([limits for name, *limits in ids if name == population])
            added.append(self._in_ranges(ranges, self._in_populations([population]) if population else among))
        mask = np.any(added, axis=0) if added else np.full(len(self._ids), bool(wanted))
        for name, own in wanted.items():
            for value in own:
                if not self._where(name, value, self._file).any():
                    known = (label for one in self._having(name) for label in set(one.text(name)) if label)
                    cause = f"no node has {name}={value}{choices(value, sorted(known))}"
                    raise ArborviewError(cause, self._file)
            mask = mask & self._where(name, own, self._file)
        return mask

    def _in_ranges(self, ranges: Column, among: Mask) -> Mask:
        known = np.unique(self._ids[among])
        for first, last in ranges[ranges[:, 0] > ranges[:, 1]]:
            raise ArborviewError(f"a range of nodes runs from low to high, not {first}-{last}", self._file)
        for unknown in ranges[~np.isin(ranges, known)]:
            held = f"; the ids run from {known[0]} to {known[-1]}" if len(known) else ""
            raise ArborviewError(f"there is no node {unknown}{held}", self._file)
        begun = np.searchsorted(np.sort(ranges[:, 0]), self._ids, "right")
        return among & (begun > np.searchsorted(np.sort(ranges[:, 1]), self._ids))

    def _node_sets(self) -> dict[str, tuple[Any, str]]:
        """Each one's rule and file. A simulation's outrank its circuit's."""
        if not self._sets:
            self._sets = {"all": ({}, self._file)}
            self._sets |= {name: ({"population": name}, self._file) for name in self._names}
            for config in self._configs:
                file: Path | None = config.existing("node_sets_file")
                self._sets |= {name: (r, str(file)) for name, r in (read_json(file) if file else {}).items()}
                self._sets |= {
                    name: (r, str(config.file)) for name, r in config.get("node_sets", dict).items()
                }
        return self._sets

    def _in_set(self, name: str, within: tuple[str, ...] = ()) -> Mask:
        sets = self._node_sets()
        if name not in sets:
            cause = f"there is no node set {name!r}{choices(name, sets)}"
            raise ArborviewError(cause, sets[within[-1]][1] if within else self._file)
        rule, file = sets[name]
        if name in within or len(within) > _DEEPEST_NESTING:
            raise ArborviewError(f"the node set {name!r} is defined by itself", file)
        if name in self._resolved:
            return self._resolved[name]
        if isinstance(rule, dict):
            mask = np.ones(len(self._ids), bool)
            for key, wanted in rule.items():
                mask &= self._where("node_id" if key in _ID_KEYS else key, wanted, file)
        elif isinstance(rule, list) and all(isinstance(item, str) for item in rule):
            mask = np.zeros(len(self._ids), bool)
            for item in rule:
                mask |= self._in_set(item, (*within, name))
        elif isinstance(rule, list) and all(isinstance(item, int) for item in rule):
            mask = self._where("node_id", rule, file)
        else:
            raise ArborviewError(f"the node set {name!r} must be an object, or a list of node sets", file)
        return self._resolved.setdefault(name, mask)

    def _having(self, name: str) -> list[NodePopulation]:
        return [population for population in self._populations if name in population.attributes]

    def _where(self, name: str, wanted: Any, file: str) -> Mask:
        if not (having := self._having(name)):
            known = (own for population in self._populations for own in population.attributes)
            raise ArborviewError(f"no node has an attribute {name!r}{choices(name, known)}", file)
        try:
            return np.concatenate(
                [
                    _fits(one.column(name), wanted) if one in having else np.zeros(len(one), bool)
                    for one in self._populations
                ]
            )
        except (re.error, TypeError, ValueError, OverflowError):
            raise ArborviewError(f"{name} cannot be compared with {str(wanted)[:60]}", file) from None


def _fits(values: Column, wanted: Any) -> Mask:
    if isinstance(wanted, dict):
        mask = np.ones(len(values), bool)
        for word, operand in wanted.items():
            if word == "$regex":
                mask &= _fits(labels := as_text(values), [x for x in set(labels) if re.fullmatch(operand, x)])
            elif word in _COMPARISONS:
                mask &= _COMPARISONS[word](np.where(values == "", np.nan, values).astype(float), operand)
            else:
                raise ValueError(word)
        return mask
    listed = wanted if isinstance(wanted, list) else [wanted]
    if values.dtype == object:
        words = set(map(str, listed))
        return np.fromiter((value in words for value in values), bool, len(values))
    numbers = [item for item in listed if not isinstance(item, str) or re.fullmatch(r"[-+]?[\d.]+", item)]
    return np.isin(values, np.array(numbers, float))
