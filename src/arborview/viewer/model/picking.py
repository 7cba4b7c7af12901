"""What a view shows near a pixel, worked out from the cells alone."""

from collections.abc import Collection

import numpy as np

from arborview.compile.camera.view import View
from arborview.compile.geometry.batches import CHUNK
from arborview.compile.geometry.capsules import RADIUS, TIME, VALUE, XYZ, between
from arborview.compile.geometry.refinement import drawn_pieces
from arborview.compile.geometry.thickness import diameter_scale
from arborview.viewer.model.prepared import Prepared
from arborview.viewer.model.probing import Spot, spot_on


def spot_seen(
    prepared: Prepared, view: View, names: Collection[str], place_px: tuple[float, float], reach_px: float
) -> Spot | None:
    """Of those under the pixel the foremost, or else the nearest."""
    best, found, origin_um = (reach_px, np.inf), None, prepared.compiled.origin_um
    for batch in (batch for batch in prepared.indices if batch.layer.name in names):
        shape, scale = batch.shape, diameter_scale(batch.layer.style, batch.shape.part)
        near_rows = prepared.indices[batch].seen_near(view, place_px, reach_px)
        for first in range(0, len(near_rows), CHUNK):
            own = near_rows[first : first + CHUNK]
            pieces = drawn_pieces(shape.where(own), batch.refinement, origin_um, scale, view.finest_um)
            start_um, end_um = pieces[:, 0, XYZ] + origin_um, pieces[:, 1, XYZ] + origin_um
            (start_px, start_depth_um), (end_px, end_depth_um) = view.project(start_um), view.project(end_um)
            step_px = end_px - start_px
            along = ((place_px - start_px) * step_px).sum(axis=1) / np.maximum(
                (step_px**2).sum(axis=1), 1e-12
            )
            # In perspective the far part of a segment looks shorter.
            near = along.clip(0, 1) * view.spread_at(start_depth_um)
            share = near / (near + (1 - along.clip(0, 1)) * view.spread_at(end_depth_um))
            spheres = between(pieces, share[:, None])[:, 0]
            xyz_um, radius_um = spheres[:, XYZ] + origin_um, spheres[:, RADIUS]
            at_px, depth_um = view.project(xyz_um)
            radius_px = radius_um / (view.um_per_pixel * view.spread_at(depth_um))
            gap_px = np.maximum(np.linalg.norm(at_px - place_px, axis=1) - radius_px, 0)
            seen = (gap_px <= reach_px) & (depth_um >= view.clip_depths_um[0])
            if batch.bands:
                seen &= np.any([band.holds(xyz_um) for band in batch.bands], axis=0)
            rows, front_um = np.flatnonzero(seen), depth_um - radius_um
            for row in rows[np.lexsort((front_um[rows], gap_px[rows]))[:1]]:
                if (gap_px[row], front_um[row]) < best:
                    best = (gap_px[row], front_um[row])
                    found = spot_on(batch, int(own[int(spheres[row, VALUE])]), float(spheres[row, TIME]))
    return found
