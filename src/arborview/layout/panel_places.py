"""Where several panels stand in a picture, with their headings, and their plots' axes."""

from collections.abc import Sequence
from typing import NamedTuple

from arborview.compile.camera.view import Box
from arborview.errors import ArborviewError
from arborview.layout.clock import CLOCK_SIZE_EM
from arborview.layout.display_list import Placed, placed
from arborview.layout.grid import Place, Rect, open_panel, rect_of
from arborview.layout.heading import heading, heading_height_px
from arborview.layout.margins import EmptyPage, framed_panel
from arborview.layout.slots import VIEW_BESIDE_PLOTS_SHARE, Slot, SlotGrid
from arborview.layout.view_panel import PlotPanel

_LINE_EM, _GAP_EM = 1.5, 0.6
# Room for a plot's caption, its ticks and their labels: left, top, right and bottom.
_PLOT_MARGINS_EM = (3.9, 2.7, 0.6, 3.0)
# Where their text is as large as all other.
_ROOMY_PLOT_MARGINS_EM = (4.6, 3.1, 1.2, 3.3)
_CAPTION_WRAPS_EM = (32, 21, 15)


class NoRoomForPanels(ArborviewError):
    """Not even with no text."""


class PanelPlaces(NamedTuple):
    places: list[Place]
    """One for each slot."""
    plots: list[PlotPanel]
    headings: list[Placed]


def panel_places(page: EmptyPage, grid: SlotGrid, room: Box, names: Sequence[tuple[str, ...]]) -> PanelPlaces:
    spec, style, em, (width, height) = page.spec, page.style, page.style.em_px, page.size
    top = max(room[1], page.margin_px + CLOCK_SIZE_EM[1] * em * (page.has_clock and not spec.bare))
    areas = _areas(grid, (room[0], top, *room[2:]), _GAP_EM * em)
    if any(area.box[2] > width or area.box[3] > height for area in areas):
        raise NoRoomForPanels(f"{width}x{height} is too small for {len(areas)} panels")
    titled = [_headings(page, slot, area) for slot, area in zip(grid.slots, areas, strict=True)]
    headings, header_px = [line for own in titled for line in own], heading_height_px(style)
    lines = max((len(own) for own, x in zip(titled, grid.slots, strict=True) if not x.panel.plot), default=0)
    if page.is_framed and not headings:
        header_px = 0
    plotted = [(x, area, own) for x, area, own in zip(grid.slots, areas, names, strict=True) if x.panel.plot]
    rects = [rect_of(area.left, area.top + header_px, *area.box[2:]) for _, area, _ in plotted]
    plots = [
        PlotPanel(rect, _axes(page, rect, str(slot.panel.plot), rects), str(slot.panel.plot), own)
        for rect, (slot, _, own) in zip(rects, plotted, strict=True)
    ]
    if not page.is_framed or (spec.bare and not lines):
        has_bar = spec.show_scale_bar and not spec.bare
        return PanelPlaces(
            [open_panel(x, header_px, em, has_bar, page.has_axes) for x in areas], plots, headings
        )
    above_px = header_px + _LINE_EM * em * max(lines - 1, 0) + style.rule_px + 1 + page.bar_strips_px[0]
    # A view's frame ends level with the axis of a plot beside it.
    levels = {
        slot.span.rows.stop: plot.rect.box[3] - plot.axes[1] - plot.axes[3]
        for plot, (slot, _, _) in zip(plots, plotted, strict=True)
    }
    below_px = page.bar_strips_px[1]
    places = [
        framed_panel(area, above_px, max(levels.get(slot.span.rows.stop, 0), below_px), em, page.has_axes)
        for slot, area in zip(grid.slots, areas, strict=True)
    ]
    return PanelPlaces(places, plots, headings)


def _areas(grid: SlotGrid, room: Box, gap_px: float) -> list[Rect]:
    left, top, right, bottom = room
    if grid.is_view_beside_plots:
        split = left + VIEW_BESIDE_PLOTS_SHARE * (right - left)
        rows = (_track(grid.height_ratios, slot.span.rows, top, bottom, gap_px) for slot in grid.slots[1:])
        x, width = _track([1], range(1), split + gap_px, right, gap_px)
        return [
            rect_of(left, top, split, bottom),
            *(rect_of(0, 0, width, height).moved(x, y) for y, height in rows),
        ]
    areas = []
    for rows_spanned, columns in (slot.span for slot in grid.slots):
        x, width = _track(grid.width_ratios, columns, left, right, gap_px)
        y, height = _track(grid.height_ratios, rows_spanned, top, bottom, gap_px)
        areas.append(rect_of(0, 0, width, height).moved(x, y))
    return areas


def _track(
    ratios: Sequence[float], span: range, start: float, end: float, gap_px: float
) -> tuple[int, float]:
    """Where these rows or columns start, and their length.

    They are found as departures from an even grid, so that equal panels have equally many pixels.
    """
    pitch_px, mean = (end - start + gap_px) / len(ratios), sum(ratios) / len(ratios)
    more_px = [(pitch_px - gap_px) * (ratio / mean - 1) for ratio in ratios]
    first_px = start + pitch_px * span.start + sum(more_px[: span.start])
    return round(first_px), pitch_px * len(span) - gap_px + sum(more_px[span.start : span.stop])


def _headings(page: EmptyPage, slot: Slot, area: Rect) -> list[Placed]:
    style, em = page.style, page.style.em_px
    first, *more = style.wrapped(slot.panel.title, area.width - 2 * em) or [""]
    lines = [heading(style, slot.letter, first)] if slot.letter or first else []
    lines += [heading(style, "", line) for line in more]
    return [placed(line, area.left, area.top + _LINE_EM * em * row) for row, line in enumerate(lines)]


def _axes(
    page: EmptyPage, rect: Rect, kind: str, all_rects: Sequence[Rect]
) -> tuple[float, float, float, float]:
    """All plots have the same margins, so that their axes line up."""
    style, sizes = page.style, all_rects if page.is_framed else [rect]
    room = min(style.em_px, *(min(own.width / 9, own.height / 7) for own in sizes))
    left, top, right, bottom = (
        x * room for x in (_ROOMY_PLOT_MARGINS_EM if style.text_px else _PLOT_MARGINS_EM)
    )
    if style.text_px:  # Its caption cannot shrink, and takes more lines.
        top += 1.2 * room * sum(min(own.width for own in sizes) < em * room for em in _CAPTION_WRAPS_EM)
    top = top if page.spec.show_captions else 0.5 * room
    width, height = rect.width - left - right, rect.height - top - bottom
    fills = kind == "dendrogram" or page.is_framed
    return rect.left + left, rect.top + top, width, height if fills else min(height, 1.2 * width)
