"""Edits that move every point: shift, rotate, mirror, set upright and correct for shrinkage."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.edit.outcome import noting_no_change
from arborview.errors import ArborviewError, Notice, counted, require_choice, require_finite, sole_file
from arborview.morphology.arbor import Morphology
from arborview.morphology.rigid import (
    CellMoves,
    apical_axes_um,
    cell_centers_um,
    turns_to,
    up_axes_after,
    upright_turns,
)
from arborview.morphology.selection import place_um
from arborview.morphology.up_axes import UP_FRAMES, USUAL_UP, for_each, stated
from arborview.system.arguments import typed

_AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}
_ORIGIN = (0.0, 0.0, 0.0)


@typed
def move(morphology: Morphology, by_um: Sequence[float]) -> Morphology:
    """Shift the cells, with their markers and contours, along x, y and z."""
    moved = transformed(morphology, np.eye(3), place_um("the shift", by_um))
    return noting_no_change(morphology, moved, "the shift moved nothing")


@typed
def rotate(
    morphology: Morphology,
    degrees: float,
    *,
    axis: str | Sequence[float] = "z",
    about_um: Sequence[float] = _ORIGIN,
) -> Morphology:
    """Turn anticlockwise, as seen from the tip of `axis`: x, y, z or a vector, through `about_um`."""
    require_finite("the angle", degrees)
    unit, angle = _unit(axis), np.radians(degrees)
    cross = np.cross(np.eye(3), unit)
    matrix = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    # Rounding makes a right angle exact.
    turned = _about(morphology, matrix.round(15), about_um)
    return noting_no_change(morphology, turned, f"the rotation by {degrees:g}° moved nothing")


@typed
def mirror(
    morphology: Morphology, axis: str | Sequence[float] = "x", *, about_um: Sequence[float] = _ORIGIN
) -> Morphology:
    """Reverse `axis`: reflect in the plane across it that holds `about_um`."""
    unit = _unit(axis)
    mirrored = _about(morphology, np.eye(3) - 2 * np.outer(unit, unit), about_um)
    return noting_no_change(morphology, mirrored, "the mirror moved nothing, since all lies in its plane")


@typed
def set_upright(morphology: Morphology, *, up: str = USUAL_UP) -> Morphology:
    """Turn each cell about its soma, so that its apical dendrite points along `up`, such as y or -z.

    A cell without one stays as it is, with a notice.
    """
    require_choice("the up axis", up, UP_FRAMES)
    turned, count = np.asarray(apical_axes_um(morphology).any(axis=1)), len(morphology.cell_names)
    turn = np.where(turned[:, None, None], upright_turns(morphology, up, turns_to(morphology, up)), np.eye(3))
    cells = CellMoves(turn, cell_centers_um(morphology)).of_cells(morphology)
    new_up = None if up == USUAL_UP else up
    axes = (
        new_up if turns else old for turns, old in zip(turned, for_each(cells.up_axes, count), strict=True)
    )
    return replace(cells, up_axes=stated(*axes), notices=(*cells.notices, *no_apical_notices(morphology)))


def no_apical_notices(cells: Morphology) -> list[Notice]:
    lacking = np.flatnonzero(~apical_axes_um(cells).any(axis=1))
    if len(lacking) == 0:
        return []
    first, others = cells.cell_names[lacking[0]], counted(len(lacking) - 1, "other cell")
    who = f"{first} has" if len(lacking) == 1 else f"{first} and {others} have"
    message = f"{who} no apical dendrite, and so cannot be set upright"
    return [Notice("no-apical", message, sole_file([cells.files[cell] for cell in lacking]))]


@typed
def correct_shrinkage(morphology: Morphology, factor: float = 1.0, *, z_factor: float = 1.0) -> Morphology:
    """Multiply all coordinates by `factor`, and z also by `z_factor`. Diameters stay as measured."""
    corrected = morphology.corrected(shrinkage=factor, z_compression=z_factor)
    return noting_no_change(morphology, corrected, "the correction for shrinkage moved nothing")


def transformed(morphology: Morphology, matrix: Floats, shift_um: Floats) -> Morphology:
    def placed(owner: Any) -> Any:
        # Term by term, so that equal places stay equal, as a bouton and its marker must.
        return replace(owner, xyz_um=sum(owner.xyz_um[:, [n]] * matrix[:, n] for n in range(3)) + shift_um)

    return replace(
        placed(morphology),
        somata=placed(morphology.somata),
        markers=placed(morphology.markers),
        boutons=placed(morphology.boutons),
        contours=tuple(map(placed, morphology.contours)),
        soma_outlines=tuple(map(placed, morphology.soma_outlines)),
        up_axes=up_axes_after(morphology.up_axes, matrix),
    )


def _about(morphology: Morphology, matrix: Floats, about_um: Sequence[float]) -> Morphology:
    fixed_um = place_um("the fixed point", about_um)
    return transformed(morphology, matrix, fixed_um - matrix @ fixed_um)


def _unit(axis: str | Sequence[float]) -> Floats:
    if isinstance(axis, str):
        require_choice("the axis", axis, _AXES)
    direction = place_um("the axis", _AXES[axis] if isinstance(axis, str) else axis)
    if not direction.any():
        raise ArborviewError("the axis needs a direction, not 0, 0, 0")
    return direction / np.linalg.norm(direction)
