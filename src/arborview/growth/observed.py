"""Dendrites, real or grown, read as the model sees them: cylinders, branches and families of trees."""

import re
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.errors import ArborviewError, Notice, sole_file
from arborview.growth.rules import STEMMED
from arborview.measure.tables import angles_deg
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.parts import APICAL_DENDRITE, AXON, SOMA, is_dendrite
from arborview.morphology.walks import root_of

_STEPS_UM = (0.5, 1, 2, 5, 10, 25, 50)
_STEPS_IN_A_PARENT = 5.5
_LEAST_TURN_DEG = 1.0
_HEADER_BYTES = 4096
_CONTRACTED = re.compile(
    rb"anat2swc.*?contracted down[#\s]+to ([1-9]\d*\.?\d*) ?% of its original", re.DOTALL
)


@dataclass(frozen=True, eq=False)
class Branches:
    """One row a branch, depth first. Places are relative to the soma's centre."""

    cell: Ints
    parent: Ints
    family: Ints
    is_apical: Mask
    order: Ints
    daughters: Ints
    length_um: Floats
    traced_um: Floats
    """The length from `base_um`, which leaves out a stem's link to the soma."""
    flat_um: Floats
    """The same in the xy plane, as the file has it."""
    distance_um: Floats
    """Along the path from the soma's surface to the branch's end."""
    start_diameter_um: Floats
    end_diameter_um: Floats
    """These two are means over a step's length."""
    area_um2: Floats
    turns: Ints
    """The points within it at which its direction in the xy plane changes."""
    base_um: Floats
    middle_um: Floats
    end_um: Floats
    center_um: Floats
    """Of the membrane."""

    def __len__(self) -> int:
        return len(self.parent)

    @property
    def chord_um(self) -> Floats:
        return self.end_um - self.base_um

    @property
    def tree(self) -> Ints:
        """The row of each branch's stem."""
        return root_of(self.parent)

    def only(self, chosen: Mask) -> "Branches":
        """A branch whose parent is left out becomes a stem, and distances count from its base."""
        parts = {item.name: getattr(self, item.name)[chosen] for item in fields(self)}
        parts["parent"] = np.append(np.where(chosen, np.cumsum(chosen) - 1, -1), -1)[parts["parent"]]
        stem = root_of(parts["parent"])
        parts["distance_um"] = parts["distance_um"] - (parts["distance_um"] - parts["length_um"])[stem]
        parts["order"] = parts["order"] - parts["order"][stem]
        return Branches(**parts)


@dataclass(frozen=True, eq=False)
class ObservedCylinders:
    branch: Ints
    length_um: Floats
    diameter_um: Floats
    to_end_um: Floats
    """From the cylinder's far end to its branch's."""


@dataclass(frozen=True, eq=False)
class Observed:
    branches: Branches
    cylinders: ObservedCylinders
    soma_diameter_um: Floats
    """For each cell. A file with two somata holds two."""
    files: tuple[str, ...]
    step_um: float
    notices: tuple[Notice, ...]


def observe(cells: Morphology, step_um: float | None = None, *, as_traced: bool = True) -> Observed:
    """Unless `as_traced`, what a file's header says that its conversion did is undone."""
    structure = cells.structure
    origins = _dendrite_origins(cells)
    owner, soma_um, soma_diameter_um = _somata_of(cells, origins)
    file_cell = cell_of(cells, origins)
    contraction, notices = (np.full(len(cells.files), np.nan), ()) if as_traced else _contractions(cells)
    # The same conversion put the soma's diameter in the column for its radius.
    soma_diameter_um = np.where(np.isnan(contraction[file_cell]), soma_diameter_um, soma_diameter_um / 2)
    stretch = 1 / np.nan_to_num(contraction[file_cell], nan=1.0)
    gap_um = np.linalg.norm(cells.xyz_um[origins] - soma_um, axis=1) - soma_diameter_um / 2
    link_um = np.where(cells.parent[origins] < 0, 0, gap_um.clip(0)) * stretch

    tree_of = np.full(len(cells), -1)
    tree_of[origins] = np.arange(len(origins))
    tree_of = tree_of[root_of(structure.tree_parent)]
    rows = np.flatnonzero(tree_of >= 0)
    tree, above = tree_of[rows], structure.tree_parent[rows]
    numbers, first, branch = np.unique(structure.branch[rows], return_index=True, return_inverse=True)
    last = np.append(first[1:], len(rows)) - 1
    traced_um = structure.length_um[rows] * stretch[tree]
    length_um = np.where(above < 0, link_um[tree], traced_um)
    distance_um = structure.distance_um[rows] * stretch[tree] + link_um[tree]
    to_end_um, diameter_um = distance_um[last][branch] - distance_um, cells.diameter_um[rows]
    tip_um = cells.xyz_um[rows] - soma_um[tree]
    base_um = cells.xyz_um[np.where(above < 0, rows, above)] - soma_um[tree]

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, first)

    daughters, whole_um = structure.child_count[rows[last]], total(length_um)
    step = step_um or _step_for(whole_um[daughters > 0] if daughters.any() else whole_um)

    def diameter_near(gap_um: Floats, own: Ints) -> Floats:
        weight = (step - gap_um).clip(0, length_um)
        weight[own] += 1e-9
        return total(weight * diameter_um) / total(weight)

    area_um2, walked_um = np.pi * diameter_um * length_um, np.cumsum(traced_um)
    halfway_um = walked_um[last] - total(traced_um) / 2
    middle = np.searchsorted(walked_um, halfway_um).clip(first, last)
    back = ((walked_um[middle] - halfway_um) / np.maximum(traced_um[middle], 1e-9)).clip(0, 1)[:, None]
    along_um = (tip_um - base_um) * (1, 1, 0)
    turned = np.append(False, angles_deg(along_um[1:], along_um[:-1]) > _LEAST_TURN_DEG)
    turned[first] = False
    apical_share = np.bincount(tree, cells.kind[rows] == APICAL_DENDRITE) / np.bincount(tree)
    _, stem_of_cell, cell = np.unique(owner, return_index=True, return_inverse=True)
    mother = structure.branch_parent[numbers]
    branches = Branches(
        cell=cell[tree[first]],
        parent=np.where(mother < 0, -1, np.searchsorted(numbers, mother)),
        family=np.full(len(first), STEMMED),
        is_apical=apical_share[tree[first]] > 0.5,
        order=structure.branch_order[numbers],
        daughters=daughters,
        length_um=whole_um,
        traced_um=total(traced_um),
        flat_um=total(np.linalg.norm(along_um, axis=1)),
        distance_um=distance_um[last],
        start_diameter_um=diameter_near(whole_um[branch] - to_end_um - length_um, first),
        end_diameter_um=diameter_near(to_end_um, last),
        area_um2=total(area_um2),
        turns=np.bincount(branch[turned], minlength=len(first)),
        base_um=base_um[first],
        middle_um=(1 - back) * tip_um[middle] + back * base_um[middle],
        end_um=tip_um[last],
        center_um=total(area_um2[:, None] * (base_um + tip_um) / 2)
        / np.maximum(total(area_um2), 1e-12)[:, None],
    )
    files = tuple(cells.files[number] for number in file_cell[stem_of_cell])
    cylinders = ObservedCylinders(branch, length_um, diameter_um, to_end_um)
    return Observed(branches, cylinders, soma_diameter_um[stem_of_cell], files, step, notices)


def _dendrite_origins(cells: Morphology) -> Ints:
    """Fragments are left out. In a cell with no typed dendrite, any tree but an axon is one."""
    structure = cells.structure
    origins = structure.branch_start[structure.branch_parent < 0]
    origins = origins[~cells.detached[origins] & (cells.kind[origins] != SOMA)]
    typed, cell = is_dendrite(cells.kind[origins]), cell_of(cells, origins)
    origins = origins[typed | ((cells.kind[origins] != AXON) & ~np.isin(cell, cell[typed]))]
    if len(origins) == 0:
        raise ArborviewError("there are no dendrites to fit", sole_file(list(set(cells.files))))
    return origins


def _somata_of(cells: Morphology, origins: Ints) -> tuple[Ints, Floats, Floats]:
    """For each origin, its cell's nearest soma: a label, its centre and its size; or its first point."""
    cell, somata = cell_of(cells, origins), cells.somata
    owner, centre_um = -1 - cell, cells.xyz_um[cells.cell_offsets[cell]]
    diameter_um, nearest_um = np.zeros(len(origins)), np.full(len(origins), np.inf)
    by_point = np.argsort(somata.point)
    bounds = np.searchsorted(somata.point[by_point], cells.cell_offsets)
    for nth in range(np.diff(bounds).max()):
        stems = np.flatnonzero(bounds[cell] + nth < bounds[cell + 1])
        soma = by_point[bounds[cell[stems]] + nth]
        gap_um = np.linalg.norm(cells.xyz_um[origins[stems]] - somata.xyz_um[soma], axis=1)
        nearer = gap_um < nearest_um[stems]
        stems, soma = stems[nearer], soma[nearer]
        owner[stems], nearest_um[stems] = soma, gap_um[nearer]
        centre_um[stems], diameter_um[stems] = somata.xyz_um[soma], somata.diameter_um[soma]
    return owner, centre_um, diameter_um


def _contractions(cells: Morphology) -> tuple[Floats, tuple[Notice, ...]]:
    """NeuroMorpho.Org's files from Burke's laboratory state how much length their conversion lost."""
    factors, notices = {}, []
    for file in dict.fromkeys(cells.files):
        try:
            with Path(file).open("rb") as stream:
                stated = _CONTRACTED.search(stream.read(_HEADER_BYTES))
        except (OSError, ValueError):
            continue
        if stated:
            factors[file] = float(stated[1]) / 100
            message = (
                f"its header says that anat2swc changed lengths to {factors[file]:.1%}, so the fit "
                "undoes that, and reads the soma's radius as a diameter (--as-traced does neither)"
            )
            notices.append(Notice("converted-lengths", message, file))
    return np.array([factors.get(file, np.nan) for file in cells.files]), tuple(notices)


def _step_for(parent_lengths_um: Floats) -> float:
    longest_um = parent_lengths_um.mean() / _STEPS_IN_A_PARENT
    return float(max((step for step in _STEPS_UM if step <= longest_um), default=_STEPS_UM[0]))
