"""The regions in which cells were counted."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.errors import ArborviewError

_FEWEST_CELLS_FOR_A_FIELD = 8
_SHARED_FILL = 0.93
_RECTANGULAR_FILL = 0.97
# A part of a field counts as empty if it is this share of it, and would hold this many cells besides.
_EMPTY_SHARE, _EMPTY_CELLS, _EMPTY_CELLS_A_SECTION = 0.03, 12, 1.5


@dataclass(frozen=True)
class Rectangle:
    """Its sides run along the table's axes. Where it lies does not matter."""

    width_um: float
    height_um: float

    @property
    def area_um2(self) -> float:
        return self.width_um * self.height_um

    def overlap(self, dx_um: Floats, dy_um: Floats) -> Floats:
        """The share of the field that a shifted copy still covers."""
        return np.maximum(1 - np.abs(dx_um) / self.width_um, 0) * np.maximum(
            1 - np.abs(dy_um) / self.height_um, 0
        )


@dataclass(frozen=True, eq=False)
class PolygonField:
    corners_um: Floats
    pixels: int = 256
    """The side of the mask from which overlaps are found."""

    @cached_property
    def area_um2(self) -> float:
        x, y = (self.corners_um - self.corners_um[0]).T
        return abs(float(x @ np.roll(y, -1) - y @ np.roll(x, -1))) / 2

    def holds(self, xy_um: Floats) -> Mask:
        from matplotlib.path import Path

        return Path(self.corners_um).contains_points(xy_um)

    def overlap(self, dx_um: Floats, dy_um: Floats) -> Floats:
        """The share of the field that a shifted copy still covers."""
        from scipy.ndimage import map_coordinates

        pixel_um = np.ptp(self.corners_um, axis=0) / self.pixels
        places = [dx_um / pixel_um[0] + self.pixels, dy_um / pixel_um[1] + self.pixels]
        return map_coordinates(self._autocorrelation, places, order=1)

    @cached_property
    def mask(self) -> Mask:
        shares = (np.indices((self.pixels, self.pixels)).reshape(2, -1).T + 0.5) / self.pixels
        centres_um = self.corners_um.min(axis=0) + shares * np.ptp(self.corners_um, axis=0)
        return self.holds(centres_um).reshape(self.pixels, self.pixels)

    @property
    def _autocorrelation(self) -> Floats:
        power = np.abs(np.fft.rfft2(self.mask, (2 * self.pixels, 2 * self.pixels))) ** 2
        return np.maximum(np.fft.fftshift(np.fft.irfft2(power)), 0) / max(self.mask.sum(), 1)


Field = Rectangle | PolygonField


def outline_field(corners_um: Floats, file: str | None) -> PolygonField:
    if (
        corners_um.ndim != 2
        or corners_um.shape[1] < 2
        or len(corners_um) < 3
        or not np.isfinite(corners_um).all()
    ):
        raise ArborviewError("an outline needs the x and y of three corners or more", file)
    field = PolygonField(corners_um[:, :2])
    masked_um2 = field.mask.mean() * np.ptp(field.corners_um, axis=0).prod()
    if not 0.95 * masked_um2 < field.area_um2 < 1.05 * masked_um2:
        raise ArborviewError(
            "the outline crosses itself or encloses nothing; list its corners in order", file
        )
    return field


def spans_um(xy_um: Floats, starts: Ints) -> Floats:
    """The width and height that each section's cells span. `starts` are the sections' first rows."""
    return np.maximum.reduceat(xy_um, starts) - np.minimum.reduceat(xy_um, starts)


def filled_parts(
    cells_um: Sequence[Floats], given: Sequence[Field], outline: PolygonField | None
) -> tuple[list[Field | None], float] | None:
    """The part of each section's field where its cells lie, and their share. None if that is about all."""
    counts = np.array(list(map(len, cells_um)))
    parts = guess_fields(np.concatenate(cells_um), np.cumsum(counts) - counts, outline)
    areas_um2 = [(part.area_um2, whole.area_um2) for part, whole in zip(parts, given, strict=True) if part]
    if not areas_um2:
        return None
    share = float(np.divide(*np.sum(areas_um2, axis=0)))
    by_chance = (_EMPTY_CELLS + _EMPTY_CELLS_A_SECTION * len(set(parts))) / counts.sum()
    return (parts, share) if 1 - share > _EMPTY_SHARE + by_chance else None


def guess_fields(xy_um: Floats, starts: Ints, within: PolygonField | None = None) -> list[Field | None]:
    """One field for all sections if they fill the same frame, else each its own. None for too few cells."""
    counts = np.diff(starts, append=len(xy_um))
    # n points at random leave 2 / (n + 1) of an interval unspanned.
    spanned_um = (spans_um(xy_um, starts) * (counts[:, None] + 1)).sum(axis=0) / max((counts - 1).sum(), 1)
    shared = _around(xy_um, PolygonField.pixels, within)
    if shared is None or len(starts) == 1 or (spanned_um >= _SHARED_FILL * np.ptp(xy_um, axis=0)).all():
        return [shared] * len(starts)
    own = [_around(cells_um, 48, within) for cells_um in np.split(xy_um, starts[1:])]
    # Few cells reach the corners of a slanting field, so there the areas tell more than the spans.
    areas_um2 = [field.area_um2 for field in own if field is not None]
    return (
        [shared] * len(starts) if areas_um2 and np.mean(areas_um2) >= _SHARED_FILL * shared.area_um2 else own
    )


def _around(xy_um: Floats, pixels: int, within: PolygonField | None) -> Field | None:
    """The convex hull, enlarged by Ripley and Rasson's factor for the margin that its cells do not reach."""
    from scipy.spatial import ConvexHull, QhullError

    if len(xy_um) < _FEWEST_CELLS_FOR_A_FIELD:
        return None
    try:
        corners_um = xy_um[ConvexHull(xy_um).vertices]
    except QhullError:
        return None
    if len(corners_um) == len(xy_um):
        return None
    centre_um = corners_um.mean(axis=0)
    hull = PolygonField(
        centre_um + (corners_um - centre_um) / np.sqrt(1 - len(corners_um) / len(xy_um)), pixels
    )
    if within is not None:
        return PolygonField(_clipped(within.corners_um, hull.corners_um), pixels)
    box = Rectangle(*(np.ptp(xy_um, axis=0) * (len(xy_um) + 1) / (len(xy_um) - 1)).tolist())
    return box if hull.area_um2 >= _RECTANGULAR_FILL * box.area_um2 else hull


def _clipped(corners_um: Floats, convex_um: Floats) -> Floats:
    """The part of a polygon inside a convex, anticlockwise one, by Sutherland and Hodgman's method."""
    for start, (dx, dy) in zip(convex_um, np.roll(convex_um, -1, axis=0) - convex_um, strict=True):
        inside = (corners_um - start) @ (-dy, dx)
        ahead = np.roll(inside, -1)
        crosses = (inside >= 0) != (ahead >= 0)
        along = inside / np.where(crosses, inside - ahead, 1)
        crossings_um = corners_um + along[:, None] * (np.roll(corners_um, -1, axis=0) - corners_um)
        corners_um = np.stack([corners_um, crossings_um], axis=1)[np.column_stack([inside >= 0, crosses])]
    return corners_um
