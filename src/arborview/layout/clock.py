"""The clock, or the caption of an animation."""

from arborview.compile.animation.frames import FrameState
from arborview.compile.animation.morph import step_caption
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.ticks import decimals_for, number_label
from arborview.layout.display_list import (
    LETTER_SCALE,
    NOTE_SCALE,
    DisplayList,
    Overlay,
    OverlayStyle,
    Placed,
    Point,
    placed,
)
from arborview.layout.scale_bar import SCALE_BAR_HEIGHT_EM

CLOCK_SIZE_EM = (8.0, 3.6)
CLOCK_NOTE_EM = 7.0
_CLOCK_SCALE = 1.75
_CLOCK_STEPS = 50


def clock_overlay(style: OverlayStyle, reading: str, note: str, large: bool) -> Overlay:
    em, scale = style.em_px, _CLOCK_SCALE if large else LETTER_SCALE
    left = round(0.3 * em)
    width_px = max(style.text_width(reading, scale), style.text_width(note, NOTE_SCALE))
    items = DisplayList(style, 2 * left + width_px, CLOCK_SIZE_EM[1] * em)
    items.text((left, 1.7 * em), reading, "ls", scale)
    items.text((left, 3 * em), note, "ls", NOTE_SCALE, style.theme.faint_ink)
    return items.finished("clock")


def clock_in_strip(style: OverlayStyle, reading: str, note: str, large: bool, corner_px: Point) -> Placed:
    """On one line. The reading ends at the corner and the note starts there, so neither shifts the other."""
    em, scale = style.em_px, _CLOCK_SCALE if large else LETTER_SCALE
    end, baseline = round(style.text_width(reading, scale) + 0.3 * em), round(1.9 * em)
    items = DisplayList(style, end + em + style.text_width(note, NOTE_SCALE), SCALE_BAR_HEIGHT_EM * em)
    items.text((end, baseline), reading, "rs", scale)
    items.text((end + 0.7 * em, baseline), note, "ls", NOTE_SCALE, style.theme.faint_ink)
    overlay = items.finished("clock")
    return placed(overlay, round(corner_px[0]) - end, corner_px[1] - overlay.height)


def window_note(style: OverlayStyle, window_ms: float) -> Overlay:
    """For a filmstrip, which has no clock. Its baseline is that of the scale bar's label."""
    em, note = style.em_px, f"window {window_ms:g} ms"
    items = DisplayList(style, style.text_width(note, NOTE_SCALE) + 0.6 * em, 1.7 * em)
    items.text((round(0.3 * em), 1.2 * em), note, "ls", NOTE_SCALE, style.theme.faint_ink)
    return items.finished("clock")


def clock_face(compiled: CompiledScene, state: FrameState) -> tuple[str, str] | None:
    timing = compiled.timing
    if state.phase is not None and compiled.animation == "steps":
        return step_caption(state.phase)
    if state.phase is not None:
        return f"{min(timing.grown_um(state.phase), timing.grown_um(None)):,.0f} µm", "along the path"
    if state.time_ms is None:
        return None
    step_ms = timing.duration_ms / _CLOCK_STEPS if timing.stretch is None else timing.stretch.step_ms / 2
    reading = f"{number_label(state.time_ms, decimals_for(step_ms))} ms"
    window = f"window {timing.wave.window_ms:g} ms" if timing.shows_wave else ""
    return reading, "fast forward" if state.fast_forward else window
