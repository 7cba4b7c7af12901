"""Which closed surface stands for each of a scene's capsules."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.capsules import RADIUS, VALUE, XYZ, divided
from arborview.compile.geometry.shapes import SPHERE_PARTS, TUBE_PARTS
from arborview.compile.vertex_colors import colored_capsules
from arborview.export.mesh.bridges import bridges, gaps_of
from arborview.export.mesh.self_contact import cuts_against_contact
from arborview.export.mesh.surfaces import SHORTEST_UM, Surface, hulls, spheres, tubes, with_short_tapers
from arborview.scene.settings import Tubes

_COLOR_STEPS = 32
_MOST_SIDES = 64
_MOST_FINE_SOLIDS = 200
_THINNEST_FLARE_UM = 4.0
_STEEPEST_TUBE = 0.3
"""Change of radius over length. Up to here, the cone between two equators is within 5% of their hull."""


@dataclass
class Solids:
    """Yields them batch by batch. The last two fields are known afterwards."""

    compiled: CompiledScene
    shape: Tubes
    refined: bool
    thinnest_um: float = np.inf
    bridged: int = 0

    def __iter__(self) -> Iterator[tuple[DrawBatch, Surface]]:
        for batch in self.compiled.batches:
            if batch.shape.part in (*TUBE_PARTS, *SPHERE_PARTS) and batch.layer.opacity > 0:
                yield from ((batch, surface) for surface in self._surfaces(batch))

    def _surfaces(self, batch: DrawBatch) -> Iterator[Surface]:
        part, sides, fuse = batch.shape.part, self.shape.sides, self.shape.fuse
        is_prominent = part == "somata" and len(batch.shape) <= _MOST_FINE_SOLIDS
        gaps = gaps_of(batch) if fuse else None
        # Curves come in pieces so short that their mitres can fold over, whether they are fused or not.
        cuts = cuts_against_contact if self.refined or fuse else None
        for chunk in colored_capsules(self.compiled, batch):
            capsules = chunk.astype(float)
            capsules[:, :, RADIUS] = np.maximum(capsules[:, :, RADIUS], self.shape.least_diameter_um / 2)
            self.thinnest_um = min(self.thinnest_um, 2 * capsules[:, :, RADIUS].min())
            if part in SPHERE_PARTS:
                yield from separate_solids(capsules, sides, is_prominent)
                continue
            if not self.refined:
                capsules = with_short_tapers(capsules)
            if gaps is not None:
                added, unlinked = bridges(gaps, capsules, self.compiled.origin_um)
                self.bridged += unlinked
                yield from separate_solids(added, sides)
            if self.refined or fuse:
                length_um, taper_um = _length_and_taper_um(capsules)
                is_steep = taper_um > _STEEPEST_TUBE * np.maximum(length_um, SHORTEST_UM)
                # The corners of a coarse flare would stick out of the soma that it flows from.
                is_flare = is_steep & (capsules[:, :, RADIUS].max(axis=1) > _THINNEST_FLARE_UM / 2)
                yield from separate_solids(capsules[is_flare], sides, is_flare.sum() <= _MOST_FINE_SOLIDS)
                yield from separate_solids(capsules[is_steep & ~is_flare], sides)
                capsules = capsules[~is_steep]
            # Viewers blend between vertices, which would cut across the colour map on a long segment.
            low, high = self.compiled.materials[batch].scale.limits
            span = np.nan_to_num(np.ptp(np.clip(capsules[:, :, VALUE], low, high), axis=1)) / (high - low)
            pieces = np.maximum(np.ceil(_COLOR_STEPS * span), 1).astype(np.int64)
            yield tubes(divided(capsules, pieces), sides, cuts)


def separate_solids(capsules: Floats, sides: int, is_prominent: bool = False) -> Iterator[Surface]:
    """One for each capsule: its hull, or its larger sphere where that contains the other."""
    length_um, taper_um = _length_and_taper_um(capsules)
    is_sphere = length_um <= taper_um + SHORTEST_UM
    if is_sphere.any():
        larger = capsules[is_sphere, capsules[is_sphere, :, RADIUS].argmax(axis=1)]
        yield spheres(larger[:, None], (sides >= 8) + (sides >= 24) + 2 * is_prominent)
    if not is_sphere.all():
        yield hulls(capsules[~is_sphere], min(4 * sides, _MOST_SIDES) if is_prominent else sides)


def _length_and_taper_um(capsules: Floats) -> tuple[Floats, Floats]:
    change = capsules[:, 1] - capsules[:, 0]
    return np.linalg.norm(change[:, XYZ], axis=1), np.abs(change[:, RADIUS])
