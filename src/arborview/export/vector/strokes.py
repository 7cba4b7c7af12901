"""A view's cells as flat strokes with true widths, sorted from back to front."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from arborview.arrays import Floats
from arborview.compile.animation.frames import FrameState
from arborview.compile.camera.view import View
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.capsules import RADIUS, TIME, VALUE, XYZ, divided
from arborview.compile.geometry.lod import lod_for
from arborview.compile.geometry.thickness import edges_of, enlarged
from arborview.compile.shading import fog_share, taper_distance
from arborview.compile.vertex_colors import colored_capsules, colors_of
from arborview.errors import ArborviewError
from arborview.export.vector.ink import Coat, inked
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.view_panel import ViewPanel

MOST_STROKES = 1_000_000
_ERROR_EM, _PIECE_EM = 0.008, 0.35
_RIM_SHADE, _FACE_SHARE = 0.62, 0.84


@dataclass(frozen=True, eq=False)
class Strokes:
    ends_px: Floats
    """Of shape (n, 2, 2)."""
    width_px: Floats
    colors: Floats


def strokes_of(layout: FigureLayout, panel: ViewPanel, state: FrameState) -> Strokes:
    """Translucent cells take a paler colour and go behind, since translucent strokes would bead at joints."""
    compiled, view = layout.compiled, panel.view(state.pose)
    rows: list[Floats] = [np.empty((0, 10))]
    for batch in compiled.batches:
        opacity = layout.opacity(batch.layer.name, state) * batch.opacity
        if batch.layer.name not in panel.names or opacity == 0:
            continue
        lod = lod_for(view.finest_um, _ERROR_EM * layout.style.em_px)
        for capsules in colored_capsules(compiled, batch, lod):
            rows.append(_rows(layout, view, batch, _in_pieces(layout, view, capsules), state, opacity))
            if sum(map(len, rows)) > MOST_STROKES:
                raise ArborviewError(
                    f"a fully vector figure holds up to {MOST_STROKES:,} strokes, and this one needs more; "
                    "use the shaded form, whose labels are vectors too"
                )
    table = np.vstack(rows)
    table = table[np.lexsort((-table[:, 8], table[:, 9]))]
    return Strokes(table[:, :4].reshape(-1, 2, 2), table[:, 4], table[:, 5:8])


def _in_pieces(layout: FigureLayout, view: View, capsules: Floats) -> Floats:
    """Those in the view, cut so short that one colour, width and depth serves each."""
    xyz_um = capsules[:, :, XYZ] + layout.compiled.origin_um
    length_um = np.linalg.norm(xyz_um[:, 1] - xyz_um[:, 0], axis=1)
    seen = view.sees(xyz_um.mean(axis=1), length_um / 2 + capsules[:, :, RADIUS].max(axis=1), margin_px=8)
    change = np.nan_to_num(np.diff(capsules[:, :, [RADIUS, VALUE, TIME]], axis=1)[:, 0]).any(axis=1)
    change |= np.diff(xyz_um @ view.axes[2], axis=1)[:, 0] != 0
    pieces = np.ceil(length_um * change / (view.um_per_pixel * _PIECE_EM * layout.style.em_px))
    return divided(capsules[seen], np.clip(pieces[seen], 1, 2000).astype(np.int64))


def _rows(
    layout: FigureLayout, view: View, batch: DrawBatch, capsules: Floats, state: FrameState, opacity: float
) -> Floats:
    """Both ends, the width, the colour, the depth and the opacity. Widths follow capsule.vert."""
    compiled, middles = layout.compiled, capsules.mean(axis=1)
    ends_px, depths_um = view.project(capsules[:, :, XYZ] + compiled.origin_um)
    depth_um, (near_um, far_um) = depths_um.mean(axis=1), view.cell_depths_um
    remoteness = np.clip((depth_um - near_um) / (far_um - near_um), 0, 1)
    thickness_at = partial(compiled.thickness, batch, px_per_pt=layout.style.px_per_pt)
    thickness = enlarged(thickness_at, layout.picture_scale, view.finest_um)
    pixel_um = view.um_per_pixel * view.spread_at(depth_um)
    width_px = 2 * middles[:, RADIUS] / pixel_um
    if thickness.fixed_px:
        width_px = thickness.fixed_px / (
            taper_distance(remoteness) if thickness.falls_with_depth else np.ones_like(remoteness)
        )
    width_px = np.maximum(width_px, thickness.floors_px(2 * middles[:, RADIUS], pixel_um))
    # Some viewers draw no round cap on a stroke of no length.
    ends_px[:, 1, 0] += 0.01 * (np.abs(ends_px[:, 1] - ends_px[:, 0]).max(axis=1, initial=0) < 0.01)
    strength = (opacity * (1 - compiled.fog * (not batch.stands_out) * fog_share(remoteness)))[:, None]
    colors = colors_of(compiled, batch, middles, view, state.time_ms)
    ground = np.array(compiled.theme.background)

    def rows(coat: Coat) -> Floats:
        faded = ground + strength * (coat.colors - ground)
        return np.column_stack(
            [ends_px.reshape(-1, 4), coat.width_px, faded, coat.depth_um, np.full(len(faded), opacity)]
        )

    coats = [Coat(width_px, colors, depth_um - batch.is_balls * middles[:, RADIUS])]
    if compiled.look.outlined:
        edges = edges_of(compiled.look, batch.shape.part, thickness, layout.picture_scale)
        coats = list(inked(coats[0], ends_px, pixel_um, ~np.isnan(middles[:, VALUE]), edges, compiled.theme))
    elif batch.is_balls:
        # A darker rim keeps touching spheres apart. Each face follows its own rim, whatever ties in depth.
        face_px = np.maximum(_FACE_SHARE * width_px, width_px - 1.5 * layout.style.rule_px)
        coats = [coats[0]._replace(colors=_RIM_SHADE * colors), coats[0]._replace(width_px=face_px)]
    in_front = depths_um.min(axis=1, initial=np.inf) > view.clip_depths_um[0]
    table = np.stack([rows(coat)[in_front] for coat in coats], axis=1).reshape(-1, 10)
    return table[table[:, 4] > 0]
