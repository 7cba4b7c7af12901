"""Which panel goes where in the rows and columns of a grid, a mosaic or a filmstrip."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

from arborview.compile.ticks import exact_labels
from arborview.errors import ArborviewError, counted
from arborview.scene.mosaic import GridSpan, parse_mosaic
from arborview.scene.panels import Panel
from arborview.scene.spec import SceneSpec

VIEW_BESIDE_PLOTS_SHARE = 0.6

_MOST_FRAMES_IN_A_ROW = 4


@dataclass(frozen=True)
class Slot:
    number: int
    """The panel's, from 1."""
    panel: Panel
    span: GridSpan
    letter: str
    time_ms: float | None = None
    scale_group: object = None
    """Views that have the same one share their scale."""


@dataclass(frozen=True)
class SlotGrid:
    slots: list[Slot]
    width_ratios: Sequence[float]
    height_ratios: Sequence[float]
    is_view_beside_plots: bool = False
    """The usual places of one view with plots: it stands large on the left, and they are stacked."""

    def share(self, slot: Slot) -> tuple[float, float]:
        """Of the grid's width and height."""
        columns, rows = slot.span.columns, slot.span.rows
        return (
            sum(self.width_ratios[columns.start : columns.stop]) / sum(self.width_ratios),
            sum(self.height_ratios[rows.start : rows.stop]) / sum(self.height_ratios),
        )

    def middle_of(self, slots: Sequence[Slot]) -> float:
        """How far across the grid, from 0 to 1."""
        ratios, view = self.width_ratios, VIEW_BESIDE_PLOTS_SHARE
        ratios = (view, 1 - view) if self.is_view_beside_plots else ratios
        first = min((slot.span.columns.start for slot in slots), default=0)
        end = max((slot.span.columns.stop for slot in slots), default=len(ratios))
        return (sum(ratios[:first]) + sum(ratios[:end])) / (2 * sum(ratios))


def slot_grid(spec: SceneSpec, times_ms: Sequence[float]) -> SlotGrid:
    """With `times_ms` it is a filmstrip."""
    try:
        grid = _grid(spec, spec.panels or (Panel(),), times_ms)
    except ArborviewError as error:
        raise ArborviewError(str(error), spec.file) from None

    def scale_group(slot: Slot) -> object:
        if spec.panel_scales == "own":
            return slot.number
        by_size = spec.panel_scales is None and spec.mosaic is not None and not times_ms
        return tuple(round(share, 6) for share in grid.share(slot)) if by_size else None

    return replace(grid, slots=[replace(slot, scale_group=scale_group(slot)) for slot in grid.slots])


def _grid(spec: SceneSpec, panels: Sequence[Panel], times_ms: Sequence[float]) -> SlotGrid:
    count, is_beside, shape = len(panels), False, None
    if times_ms:
        slots = _filmstrip(spec, panels, times_ms)
    else:
        if isinstance(spec.mosaic, str):
            mosaic = parse_mosaic(spec.mosaic)
            spans, shape = mosaic.spans_of(panels), (mosaic.rows, mosaic.columns)
        elif spec.panel_columns is None and [x.plot is None for x in panels] == [True] + [False] * (
            count - 1
        ):
            spans = [GridSpan(range(max(count - 1, 1)), range(1)), *(_cell(n, 1) for n in range(count - 1))]
            is_beside = count > 1 and not (spec.width_ratios or spec.height_ratios)
        else:
            columns = min(count, spec.panel_columns or (count if count <= 3 else math.ceil(math.sqrt(count))))
            spans = [_cell(*divmod(index, columns)) for index in range(count)]
        letters = _letters(spec, panels, spans)
        slots = [Slot(n, *own) for n, own in enumerate(zip(panels, spans, letters, strict=True), 1)]
    rows, columns = shape or (max(slot.span[axis].stop for slot in slots) for axis in (0, 1))
    return SlotGrid(
        slots,
        _ratios(spec.width_ratios, columns, "column"),
        _ratios(spec.height_ratios, rows, "row"),
        is_beside,
    )


def _filmstrip(spec: SceneSpec, panels: Sequence[Panel], times_ms: Sequence[float]) -> list[Slot]:
    """Each view starts a row, and each plot has a whole one."""
    count, views = len(times_ms), sum(panel.plot is None for panel in panels)
    if not views:
        raise ArborviewError("a filmstrip needs a view of the cells, and all the panels are plots")
    usual = count if views > 1 else math.ceil(count / math.ceil(count / _MOST_FRAMES_IN_A_ROW))
    columns, row, slots = min(count, spec.panel_columns or max(usual, math.isqrt(count))), 0, []
    letters = _letters(spec, panels, [_cell(n, 0) for n in range(len(panels))])
    for number, (panel, letter) in enumerate(zip(panels, letters, strict=True), 1):
        if panel.plot is not None:
            slots.append(Slot(number, panel, GridSpan(range(row, row + 1), range(columns)), letter))
        for n, label in enumerate(exact_labels(times_ms) if panel.plot is None else ()):
            words = [
                panel.title * (n == 0 and len(panels) > 1),
                f"{label} ms" * (spec.show_clock and not spec.bare),
            ]
            frame, span = (
                replace(panel, title=", ".join(filter(None, words))),
                _cell(row + n // columns, n % columns),
            )
            slots.append(Slot(number, frame, span, letter * (n == 0), times_ms[n]))
        row = slots[-1].span.rows.stop
    return slots


def _letters(spec: SceneSpec, panels: Sequence[Panel], spans: Sequence[GridSpan]) -> list[str]:
    """A mosaic's own letters, or else in reading order."""
    if spec.bare or len(panels) == 1 or spec.panel_letters == "none":
        return [""] * len(panels)
    names = (
        {span: name for name, span in parse_mosaic(spec.mosaic).spans.items()}
        if isinstance(spec.mosaic, str)
        else {}
    )
    if not all(names.get(span, "?").upper() in set(ascii_uppercase) for span in spans):
        ordered = sorted(spans, key=lambda span: (span.rows.start, span.columns.start))
        names = {span: ascii_uppercase[index % 26] for index, span in enumerate(ordered)}
    return [names[span].upper() if spec.panel_letters == "upper" else names[span].lower() for span in spans]


def _cell(row: int, column: int) -> GridSpan:
    return GridSpan(range(row, row + 1), range(column, column + 1))


def _ratios(chosen: Sequence[float], count: int, what: str) -> Sequence[float]:
    if chosen and len(chosen) != count:
        side = "height" if what == "row" else "width"
        raise ArborviewError(
            f"the panels stand in {counted(count, what)}, so give as many {side} ratios, not {len(chosen)}"
        )
    return chosen or [1.0] * count
