"""Morphology: any number of cells as one set of flat, read-only arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.errors import Notice, counted, require_positive
from arborview.morphology.circuit import SonataCircuit
from arborview.morphology.columns import Column
from arborview.morphology.parts import AXON, SOMA, Boutons, Contour, Markers, SomaSpheres
from arborview.morphology.source import Source
from arborview.morphology.structure import Structure, find_structure
from arborview.morphology.up_axes import UpAxes

POINT_ARRAYS = ("xyz_um", "diameter_um", "parent", "kind", "point_id", "detached", "tissue_section")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Morphology:
    """Traced or generated cells. Get one from `load` or `grow_axons`.

    There is one row a point, in depth-first order with siblings in the file's order. The segment of a point
    runs from its parent to it. A cell is all that one file holds, or one of its neurons.
    """

    xyz_um: Floats
    diameter_um: Floats
    parent: Ints
    """The parent's row, or -1."""
    kind: Ints
    """The SWC type code."""
    point_id: Ints
    """The SWC id; in other formats, the point's place among the file's tree points, from 1."""
    detached: Mask
    """In a tree that reaches none of its cell's somata."""
    tissue_section: Ints
    """An index into `tissue_section_names`, or -1."""
    cell_offsets: Ints
    """Cell n has the rows from `cell_offsets[n]` up to `cell_offsets[n + 1]`."""
    cell_names: tuple[str, ...]
    files: tuple[str, ...]
    tissue_section_names: tuple[str, ...] = ()
    somata: SomaSpheres = field(default_factory=SomaSpheres)
    markers: Markers = field(default_factory=Markers)
    boutons: Boutons = field(default_factory=Boutons)
    contours: tuple[Contour, ...] = ()
    soma_outlines: tuple[Contour, ...] = ()
    up_axes: UpAxes = ()
    """For each cell, the axis that its file says is up, such as -y, or None. Empty if no file says."""
    cell_columns: Mapping[str, Column] = field(default_factory=dict)
    """The attributes of a circuit's nodes, by name: for each cell a number, or an object for text."""
    circuits: tuple[SonataCircuit, ...] = ()
    """Those that the cells were chosen from."""
    notices: tuple[Notice, ...] = ()
    sources: tuple[Source, ...] = field(default=(), init=False)
    """How to load these cells again. Empty once they are changed, and for generated ones."""

    def __post_init__(self) -> None:
        for owner in (self, self.somata, self.markers, self.boutons, *self.contours, *self.soma_outlines):
            for value in vars(owner).values():
                if isinstance(value, np.ndarray):
                    value.flags.writeable = False

    def __len__(self) -> int:
        return len(self.parent)

    def __repr__(self) -> str:
        counts = {
            "cell": len(self.cell_names),
            "point": len(self),
            "bouton": len(self.boutons),
            "notice": len(self.notices),
        }
        return f"<Morphology: {', '.join(counted(count, noun) for noun, count in counts.items())}>"

    @cached_property
    def structure(self) -> Structure:
        """Which points conduct, and each point's order, address and distance."""
        return find_structure(self.xyz_um, self.parent, self.kind, self.cell_offsets)

    @cached_property
    def has_axon(self) -> bool:
        return bool((self.kind == AXON).any())

    def corrected(self, *, shrinkage: float = 1.0, z_compression: float = 1.0) -> "Morphology":
        """A copy with all coordinates multiplied by `shrinkage`, and z also by `z_compression`.

        Diameters stay as measured. Simulate the copy to correct the numbers, or draw it with the original's
        activation to correct the picture alone.
        """
        require_positive("the shrinkage factor", shrinkage)
        require_positive("the z-compression factor", z_compression)
        if shrinkage == z_compression == 1:
            return self
        scale = shrinkage * np.array([1.0, 1.0, z_compression])
        return replace(
            self,
            xyz_um=self.xyz_um * scale,
            somata=replace(self.somata, xyz_um=self.somata.xyz_um * scale),
            markers=replace(self.markers, xyz_um=self.markers.xyz_um * scale),
            boutons=replace(self.boutons, xyz_um=self.boutons.xyz_um * scale),
            contours=tuple(replace(line, xyz_um=line.xyz_um * scale) for line in self.contours),
            soma_outlines=tuple(replace(line, xyz_um=line.xyz_um * scale) for line in self.soma_outlines),
        )


def input_files(morphology: Morphology) -> tuple[str, ...]:
    """All that it was read from, which no output may replace."""
    of_circuits = [file for circuit in morphology.circuits for file in circuit.files]
    own = dict.fromkeys(morphology.files) if of_circuits else morphology.files
    return (*of_circuits, *own, *(source.synapses for source in morphology.sources if source.synapses))


def cell_of(morphology: Morphology, points: Ints) -> Ints:
    return np.searchsorted(morphology.cell_offsets, points, side="right") - 1


def segment_lengths_um(morphology: Morphology) -> Floats:
    """The length of each point's segment. Roots and links to or from a soma have none."""
    parent, is_soma = morphology.parent, morphology.kind == SOMA
    lengths = np.linalg.norm(morphology.xyz_um - morphology.xyz_um[parent], axis=1)
    return np.where((parent < 0) | is_soma | is_soma[parent], 0.0, lengths)


def describe_place(xyz_um: Floats) -> str:
    return "({:.1f}, {:.1f}, {:.1f})".format(*xyz_um)


def notices_by_cell(morphology: Morphology, points: Ints, code: str, noun: str, fault: str) -> list[Notice]:
    """One notice for each cell that has any of the sorted `points`: their count, the fault, and a place."""
    cells, firsts, counts = np.unique(cell_of(morphology, points), return_index=True, return_counts=True)
    return [
        Notice(
            code,
            f"{counted(count, noun)} {fault} ({'' if count == 1 else 'first '}at point "
            f"{morphology.point_id[point]})",
            morphology.files[cell],
        )
        for cell, point, count in zip(cells, points[firsts], counts, strict=True)
    ]
