"""A view's cells as flat strokes with true widths, in named groups from back to front."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from arborview.arrays import Floats
from arborview.compile.animation.frames import FrameState
from arborview.compile.camera.view import View
from arborview.compile.geometry.batches import DrawBatch
from arborview.compile.geometry.capsules import RADIUS, TIME, VALUE, XYZ, divided
from arborview.compile.geometry.lod import lod_for, simplified
from arborview.compile.geometry.shapes import SPHERE_PARTS
from arborview.compile.geometry.thickness import edges_of, enlarged
from arborview.compile.shading import fog_share, taper_distance
from arborview.compile.vertex_colors import colors_of
from arborview.errors import ArborviewError
from arborview.export.vector.ink import Coat, inked
from arborview.export.vector.merging import DEPTH, ENDS, WIDTH, Polylines, merged
from arborview.export.vector.parts import CROWD, GAPS, SOMA_OUTLINE, STACKING, Names, is_crowded, named_shapes
from arborview.layout.figure_layout import FigureLayout
from arborview.layout.view_panel import ViewPanel

MOST_STROKES = 1_000_000
_ERROR_EM, _PIECE_EM = 0.008, 0.35
_RIM_SHADE, _FACE_SHARE = 0.62, 0.84


def strokes_of(
    layout: FigureLayout, panel: ViewPanel, state: FrameState
) -> list[tuple[Names, list[Polylines]]]:
    """Translucent cells take a paler colour and go behind, since translucent strokes would bead at joints."""
    by_opacity: dict[float, dict[Names, list[Floats]]] = {}
    count = 0
    for opacity, names, strokes in _named_strokes(layout, panel, state):
        if (count := count + len(strokes)) > MOST_STROKES:
            raise ArborviewError(
                f"a fully vector figure holds up to {MOST_STROKES:,} strokes, and this one needs more; "
                "use the shaded form, whose labels are vectors too"
            )
        if len(strokes):
            by_opacity.setdefault(opacity, {}).setdefault(names, []).append(strokes)
    parts = []
    for opacity in sorted(by_opacity):
        tables = {names: np.vstack(own) for names, own in by_opacity[opacity].items()}
        for names in _from_the_back(tables):
            layer = names[0] + ", faint" * (opacity < 1)
            parts.append(
                ((layer, *names[1:]), list(merged(tables[names], panel.rect.size, layout.style.em_px)))
            )
    return parts


def _from_the_back(tables: dict[Names, Floats]) -> list[Names]:
    """Groups go by their mean depth, but crowds behind the rest, and a cell's parts in a fixed order."""
    sums: dict[Names, Floats] = {}
    for names, strokes in tables.items():
        ends_px, width_px = strokes[:, ENDS], strokes[:, WIDTH]
        area = width_px * (width_px + np.linalg.norm(ends_px[:, 2:] - ends_px[:, :2], axis=1))
        own = np.array([area @ strokes[:, DEPTH], area.sum(), names[1:] == (CROWD,)])
        for count in range(1, len(names) + 1):
            sums[names[:count]] = sums.get(names[:count], 0) + own

    def place(names: Names) -> tuple[int, float, str]:
        depths_um, area, crowds = sums[names]
        is_part = names in tables and names[-1] in STACKING
        return STACKING.index(names[-1]) if is_part else -1 - bool(crowds), -depths_um / area, names[-1]

    return sorted(tables, key=lambda names: [place(names[: n + 1]) for n in range(len(names))])


def _named_strokes(
    layout: FigureLayout, panel: ViewPanel, state: FrameState
) -> Iterator[tuple[float, Names, Floats]]:
    """Tables of strokes, each with its opacity and its groups."""
    compiled, view = layout.compiled, panel.view(state.pose)
    lod = lod_for(view.finest_um, _ERROR_EM * layout.style.em_px)
    alike: dict[tuple[str, float], list[DrawBatch]] = {}
    for batch in compiled.batches:
        opacity = layout.opacity(batch.layer.name, state) * batch.opacity
        if batch.layer.name in panel.names and opacity > 0:
            alike.setdefault((batch.layer.name, opacity), []).append(batch)
    for (_, opacity), batches in alike.items():
        crowded = is_crowded(batches)
        for batch in batches:
            shape = batch.shape if compiled.playback_of(batch) else simplified(batch.layer, batch.shape, lod)
            channels = compiled.channels(batch)
            for names, own in named_shapes(batch, shape, crowded):
                for capsules in replace(batch, shape=own).chunks(compiled.origin_um, channels, lod=lod):
                    coats = _coats(layout, view, batch, _in_pieces(layout, view, capsules), state, opacity)
                    for coat_names, strokes in _shared_out(names, coats, batch, compiled.look.outlined):
                        yield opacity, coat_names, strokes[strokes[:, WIDTH] > 0]


def _shared_out(
    names: Names, coats: Floats, batch: DrawBatch, outlined: bool
) -> Iterator[tuple[Names, Floats]]:
    """In ink, what surrounds a soma or a bouton goes under the cell, lest it cut its branches."""
    if outlined and names[1:] != (CROWD,) and batch.shape.part in SPHERE_PARTS:
        if coats.shape[1] == 3:
            yield (*names[:-1], GAPS), coats[:, 0]
            coats = coats[:, 1:]
        if not batch.is_balls:
            is_hollow = coats[:, 1, WIDTH] > 0
            yield (*names[:-1], SOMA_OUTLINE), coats[is_hollow, 0]
            coats = np.where(is_hollow[:, None], coats[:, 1], coats[:, 0])
    yield names, coats.reshape(-1, DEPTH + 1)


def _in_pieces(layout: FigureLayout, view: View, capsules: Floats) -> Floats:
    """Those in the view, cut so short that one colour, width and depth serves each."""
    xyz_um = capsules[:, :, XYZ] + layout.compiled.origin_um
    length_um = np.linalg.norm(xyz_um[:, 1] - xyz_um[:, 0], axis=1)
    seen = view.sees(xyz_um.mean(axis=1), length_um / 2 + capsules[:, :, RADIUS].max(axis=1), margin_px=8)
    change = np.nan_to_num(np.diff(capsules[:, :, [RADIUS, VALUE, TIME]], axis=1)[:, 0]).any(axis=1)
    change |= np.diff(xyz_um @ view.axes[2], axis=1)[:, 0] != 0
    pieces = np.ceil(length_um * change / (view.um_per_pixel * _PIECE_EM * layout.style.em_px))
    return divided(capsules[seen], np.clip(pieces[seen], 1, 2000).astype(np.int64))


def _coats(
    layout: FigureLayout, view: View, batch: DrawBatch, capsules: Floats, state: FrameState, opacity: float
) -> Floats:
    """For each piece, a row of a table of strokes for each of its coats. Widths follow capsule.vert."""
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
    strength = (opacity * (1 - compiled.fog * (not batch.stands_out) * fog_share(remoteness)))[:, None]
    colors = colors_of(compiled, batch, middles, view, state.time_ms)
    ground = np.array(compiled.theme.background)

    def rows(coat: Coat) -> Floats:
        faded = ground + strength * (coat.colors - ground)
        return np.column_stack([ends_px.reshape(-1, 4), coat.width_px, faded, coat.depth_um])

    coats = [Coat(width_px, colors, depth_um - batch.is_balls * middles[:, RADIUS])]
    if compiled.look.outlined:
        edges = edges_of(compiled.look, batch.shape.part, thickness, layout.picture_scale)
        coats = list(inked(coats[0], ends_px, pixel_um, ~np.isnan(middles[:, VALUE]), edges, compiled.theme))
    elif batch.is_balls:
        # A darker rim keeps touching spheres apart. Each face follows its own rim, whatever ties in depth.
        face_px = np.maximum(_FACE_SHARE * width_px, width_px - 1.5 * layout.style.rule_px)
        coats = [coats[0]._replace(colors=_RIM_SHADE * colors), coats[0]._replace(width_px=face_px)]
    in_front = depths_um.min(axis=1, initial=np.inf) > view.clip_depths_um[0]
    return np.stack([rows(coat)[in_front] for coat in coats], axis=1).astype(float)
