"""Layers as the scene's arrangement places them. The description keeps the cells as they were read."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from arborview.arrays import Floats
from arborview.compile.geometry.batches import chosen_cells
from arborview.compile.geometry.shapes import SPHERE_PARTS, point_rows, visible_shapes
from arborview.compile.geometry.spacing import densest_middle_um, row_places_um
from arborview.conduction.activation import Activation
from arborview.morphology.arbor import Morphology, cell_of
from arborview.morphology.rigid import CellMoves, cell_centers_um, frame_of, turns_to, upright_turns
from arborview.morphology.up_axes import USUAL_UP
from arborview.options import values_of
from arborview.scene.layer import Layer
from arborview.scene.placing import inputs_up, moved_layers, require_host
from arborview.scene.spec import SceneSpec
from arborview.scene.style import USUAL_CONTACT_UM

_WIDEST_CONTOUR = 2.0
"""In sizes of its cell. Room for a whole section's outline would leave the cells as specks."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PlacedLayer(Layer):
    unplaced: Layer


def unplaced(layer: Layer) -> Layer:
    return layer.unplaced if isinstance(layer, PlacedLayer) else layer


def placed_layers(spec: SceneSpec) -> list[Layer]:
    """Spikes are moved with their cells and not simulated again, so no time changes."""
    if not (spec.upright or spec.shifts_cells):
        return list(spec.layers)
    up, shifted = spec.camera.up or USUAL_UP, moved_layers(spec)
    moves = {}
    for layer in spec.layers:
        cells = layer.morphology
        if layer in shifted or (spec.upright and layer.positions is None):
            # Cells that leave their place share no frame, so each can look as it would alone.
            stays = np.tile(np.eye(3), (len(cells.cell_names), 1, 1))
            turn = turns_to(cells, inputs_up(spec)) if layer in shifted else stays
            turn = upright_turns(cells, up, turn) if spec.upright else turn
            moves[layer] = CellMoves(turn, cell_centers_um(cells) * (layer not in shifted))
    if spec.place_in is not None:
        host = require_host(spec).morphology
        among_um = host.somata.xyz_um if len(host.somata) else host.xyz_um
        moves |= {layer: _among(layer.morphology, moves[layer], among_um) for layer in shifted}
    elif spec.align == "side-by-side" and shifted:
        moves |= _side_by_side({layer: moves[layer] for layer in shifted}, frame_of(up)[:2], spec.gap_um)
    return [_placed(layer, moves[layer]) if layer in moves else layer for layer in spec.layers]


def _placed(layer: Layer, moves: CellMoves) -> Layer:
    originals = {layer.morphology, layer.measured, layer.uncorrected or layer.morphology}
    cells = {original: moves.of_cells(original) for original in originals}

    def moved(run: Activation) -> Activation:
        cell = cell_of(run.morphology, run.failures)
        return replace(
            run,
            morphology=cells[layer.measured],
            failure_xyz_um=moves.of_places(run.morphology, run.failure_xyz_um, cell),
            train=tuple(map(moved, run.train)),
        )

    changes: dict[str, Any] = {
        "morphology": cells[layer.morphology],
        "uncorrected": None if layer.uncorrected is None else cells[layer.uncorrected],
        "activation": None if layer.activation is None else moved(layer.activation),
    }
    return PlacedLayer(**values_of(layer) | changes, unplaced=layer)


def _among(cells: Morphology, moves: CellMoves, somata_um: Floats) -> CellMoves:
    """Each cell's boutons or else its terminals, where they are densest, go to the somata's middle."""
    size_um = np.maximum(np.ptp(somata_um, axis=0), 2 * USUAL_CONTACT_UM)
    turned, tips = moves.of_cells(cells), cells.structure.axon_terminals
    tips = tips[~cells.detached[tips]]
    of_bouton, of_tip = cell_of(cells, cells.boutons.point), cell_of(cells, tips)
    to_um = np.tile(np.median(somata_um, axis=0), (len(cells.cell_names), 1))
    for cell, (first, end) in enumerate(pairwise(cells.cell_offsets)):
        boutons_um, tips_um = turned.boutons.xyz_um[of_bouton == cell], turned.xyz_um[tips[of_tip == cell]]
        if end > first:
            sites_um = next(filter(len, (boutons_um, tips_um)), turned.xyz_um[first:end])
            to_um[cell] -= densest_middle_um(sites_um, size_um)
    return replace(moves, to_um=to_um)


def _side_by_side(
    moves: dict[Layer, CellMoves], plane: Floats, gap_um: float | None
) -> dict[Layer, CellMoves]:
    """`plane` has the directions right and up as rows."""
    boxes_um = np.vstack([_boxes_um(layer, own, plane) for layer, own in moves.items()])
    shown = np.asarray(np.isfinite(boxes_um).all(axis=(1, 2)))
    to_um = np.zeros((len(shown), 3))
    if shown.any():
        to_um[shown] = row_places_um(boxes_um[shown], gap_um) @ plane
    parts = np.split(to_um, np.cumsum([len(own.to_um) for own in moves.values()]))
    return {layer: replace(own, to_um=part) for (layer, own), part in zip(moves.items(), parts, strict=False)}


def _boxes_um(layer: Layer, moves: CellMoves, plane: Floats) -> Floats:
    """For each cell, the lower left and the upper right of what is drawn. Not finite if nothing is."""
    cells = moves.of_cells(layer.morphology)
    low_um, high_um = (np.full((len(cells.cell_names), 2), limit) for limit in (np.inf, -np.inf))
    for shape in visible_shapes(replace(layer, morphology=cells)):
        if shape.part != "contours":
            cell, places_um = cell_of(cells, point_rows(cells, shape)), shape.xyz_um[shape.end] @ plane.T
            radii_um = shape.diameter_um[shape.end, None] / 2 * (shape.part in SPHERE_PARTS)
            np.minimum.at(low_um, cell, places_um - radii_um)
            np.maximum.at(high_um, cell, places_um + radii_um)
    widest_um = _WIDEST_CONTOUR * (high_um - low_um).max(axis=1)
    for line in cells.contours * ("contours" not in layer.style.hide):
        places_um = np.vstack([line.xyz_um @ plane.T, np.zeros(2)])
        if np.ptp(places_um, axis=0).max() <= widest_um[line.cell]:
            low_um[line.cell] = np.minimum(low_um[line.cell], places_um.min(axis=0))
            high_um[line.cell] = np.maximum(high_um[line.cell], places_um.max(axis=0))
    low_um[chosen_cells(layer, layer.style.hide_cells)] = np.inf
    return np.stack([low_um, high_um], axis=1)
