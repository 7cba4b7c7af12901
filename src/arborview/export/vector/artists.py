"""What a sheet draws that matplotlib has no artist for."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist, allow_rasterization
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.image import AxesImage
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Bbox, IdentityTransform

from arborview.arrays import Floats, Mask, Pixels
from arborview.export.vector.groups import SvgGroups, svg_box, svg_groups
from arborview.export.vector.merging import Polylines
from arborview.export.vector.parts import Names
from arborview.layout.display_list import Ramp

_DECIMALS = 2
"""Of a point, or of a pixel."""
_MOST_STOPS = 64
# On each path, since matplotlib's style sheet gives every element flat ends.
_ROUND_ENDS = {"style": "stroke-linecap:round"}


class StrokedCells(Artist):
    """Widths follow its transform, so they hold however the figure is laid out afterwards."""

    def __init__(self, parts: Sequence[tuple[Names, Sequence[Polylines]]]) -> None:
        super().__init__()
        self._parts = parts

    @allow_rasterization  # type: ignore[untyped-decorator]
    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        if groups := svg_groups(renderer):
            self._write(renderer, groups)
            return
        pen, matrix = renderer.new_gc(), self.get_transform().get_matrix()
        pen.set_clip_rectangle(self.get_clip_box() if self.get_clip_on() else None)
        pen.set_capstyle("round")
        pen.set_joinstyle("round")
        pen.set_snap(False)
        for lines in (lines for _, own in self._parts for lines in own):
            points, opens = _placed(lines, matrix)
            path = Path(points, np.where(opens, Path.MOVETO, Path.LINETO))
            path.should_simplify = False
            pen.set_foreground(to_hex(tuple(lines.color.clip(0, 1))))
            pen.set_linewidth(
                float(f"{lines.width_px * abs(matrix[0, 0]) / renderer.points_to_pixels(1):.4g}")
            )
            renderer.draw_path(pen, path, IdentityTransform())
        pen.restore()

    def _write(self, renderer: Any, groups: SvgGroups) -> None:
        """In its groups, and in fewer bytes than matplotlib would take."""
        matrix = (
            np.array([[1, 0, 0], [0, -1, renderer.height], [0, 0, 1]]) @ self.get_transform().get_matrix()
        )
        within: Names = ()
        for names, own in self._parts:
            groups.move(renderer, within, names[:-1])
            within = names[:-1]
            groups.open(renderer, names[-1], fill="none")
            for lines in own:
                points, opens = _placed(lines, matrix)
                course = "".join(np.where(opens, "M%.7g %.7g", "L%.7g %.7g")) % tuple(points.ravel().tolist())
                width = f"{lines.width_px * abs(matrix[0, 0]):.4g}"
                pen = {"stroke": to_hex(tuple(lines.color.clip(0, 1))), "stroke-width": width}
                renderer.writer.element("path", attrib=pen | _ROUND_ENDS | {"d": course})
            groups.close(renderer)
        groups.move(renderer, within, ())


def _placed(lines: Polylines, matrix: Floats) -> tuple[Floats, Mask]:
    points = (lines.points_px @ matrix[:2, :2].T + matrix[:2, 2]).round(_DECIMALS)
    # Some viewers draw no round cap on a line of no length.
    points[1:, 0] += 10.0**-_DECIMALS * (lines.opens[:-1] & (points[1:] == points[:-1]).all(axis=1))
    return points, lines.opens


class ShadedCells(AxesImage):
    """A PDF or an SVG takes its very pixels. A coarser picture averages them, lest thin lines break."""

    @allow_rasterization  # type: ignore[untyped-decorator]
    def draw(self, renderer: Any, *args: Any, **kwargs: Any) -> None:
        if self.get_interpolation() != (wanted := "none" if renderer.option_scale_image() else "antialiased"):
            self.set_interpolation(wanted)
        super().draw(renderer)


class RampImage(AxesImage):
    """A colour bar as one object: a gradient in an SVG, and elsewhere an image."""

    def __init__(self, axes: Axes, ramp: Ramp, corner: Floats) -> None:
        (left, top), (width, height) = np.add(corner, (ramp.left, ramp.top)), ramp.size
        super().__init__(
            axes, interpolation="none", origin="upper", extent=(left, left + width, top + height, top)
        )
        self._ramp_colors: Pixels = np.frombuffer(ramp.colors, np.uint8).reshape(-1, 3)
        self._is_flat = ramp.flat
        along = self._ramp_colors[None] if ramp.flat else self._ramp_colors[:, None]
        self.set_data(np.broadcast_to(along, (height, width, 3)))

    @allow_rasterization  # type: ignore[untyped-decorator]
    def draw(self, renderer: Any, *args: Any, **kwargs: Any) -> None:
        groups = svg_groups(renderer)
        if groups is None or not self.get_visible():
            super().draw(renderer)
            return
        writer, colors, gradient = renderer.writer, self._ramp_colors, groups.new_id("gradient")
        # Even steps, and both sides of each jump, as in a map of a few colours.
        jumps = np.flatnonzero(np.abs(np.diff(colors.astype(int), axis=0)).max(axis=1) > 8)
        rows = np.unique(
            [*np.linspace(0, len(colors) - 1, _MOST_STOPS).round().astype(int), *jumps, *jumps + 1]
        )
        writer.start("defs")
        writer.start(
            "linearGradient", id=gradient, x2=str(int(self._is_flat)), y2=str(int(not self._is_flat))
        )
        for row in rows:
            stop = {
                "offset": f"{(row + 0.5) / len(colors):.4f}",
                "stop-color": f"#{colors[row].tobytes().hex()}",
            }
            writer.element("stop", attrib=stop)
        writer.end("linearGradient")
        writer.end("defs")
        box = Bbox(np.reshape(self.get_extent(), (2, 2)).T).transformed(self.get_transform())
        writer.element("rect", attrib=svg_box(renderer, box), fill=f"url(#{gradient})")


class QuietText(Text):
    """Letters that no font has are warned of once, with their text, when the figure is laid out."""

    def draw(self, renderer: Any) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            super().draw(renderer)
