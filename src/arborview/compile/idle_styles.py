"""What was asked of the layers and of the slab, and shows nowhere."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from arborview.compile.color.color_scale import with_depth
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import DrawBatch, chosen_cells
from arborview.compile.geometry.contours import contour_names, drawn_contours, matches
from arborview.compile.geometry.marks import marks_of
from arborview.compile.geometry.shapes import SPHERE_PARTS, TUBE_PARTS, visible_shapes
from arborview.compile.geometry.thickness import Thickness, diameter_scale
from arborview.conduction.registry import MYELIN_MODEL_NAMES
from arborview.options import options_of
from arborview.scene.colors import alpha_of
from arborview.scene.layer import Layer
from arborview.scene.palettes import usual_cmap
from arborview.scene.style import PARTS, LayerStyle

Verdict = tuple[object, str | None]
"""What was asked of one layer, and why it had no effect there, if it had none."""


def idle_styles(
    compiled: CompiledScene,
    layers: Sequence[Layer],
    thickness_of: Callable[[DrawBatch], Thickness],
    pixel_um: float,
    depth_um: float,
) -> Iterator[str]:
    """A flag goes to every layer, so what several were asked alike is idle only if it is so in all."""
    verdicts: dict[object, list[str | None]] = defaultdict(list)
    for layer in layers:
        batches = [batch for batch in compiled.batches if batch.layer is layer]
        for asked, reason in (
            *_colors(compiled, layer, batches, depth_um),
            *_shapes(layer, batches, thickness_of, pixel_um),
            *_parts(compiled, layer),
            *_cells(layer),
            *_contours(layer),
            *_line_width(compiled, layer, batches),
        ):
            verdicts[asked].append(reason)
    return (reasons[0] or "" for reasons in verdicts.values() if all(reasons))


def shared_color_maps(compiled: CompiledScene, names: Collection[str]) -> Iterator[str]:
    """The user's choice is obeyed, and the default maps run out at the fifth quantity."""
    titles: dict[str, dict[object, str]] = defaultdict(dict)
    for batch, material in compiled.materials.items():
        layer, scale = batch.layer, material.scale
        if layer.name in names and scale.mode and (layer.style.cmap or not scale.legend):
            cmap = layer.style.cmap or usual_cmap(layer, compiled.theme.dark)
            titles[cmap.removesuffix("_r")][layer.quantity] = repr(scale.title)
    for sharing in titles.values():
        if len(sharing) > 1:
            yield (
                f"{' and '.join(sharing.values())} have the same colour map, and can be confused; "
                "give each layer a map of its own, or none"
            )


def idle_slab(compiled: CompiledScene, hides_outside: bool) -> Iterator[str]:
    if (band := compiled.band) is None:
        return
    low_um, high_um, holds_any = np.inf, -np.inf, False
    for shape in (batch.shape for batch in compiled.batches if batch.bands == (band,)):
        if shape.part in (*TUBE_PARTS, *SPHERE_PARTS):
            ends_um = (shape.xyz_um @ band.normal)[[shape.start, shape.end]]
            holds_any |= ((ends_um.max(axis=0) >= band.low_um) & (ends_um.min(axis=0) <= band.high_um)).any()
            low_um, high_um = min(low_um, ends_um.min()), max(high_um, ends_um.max())
    slab = f"the slab from {band.low_um:.6g} to {band.high_um:.6g} µm"
    cells = f"the cells lie from {low_um:.6g} to {high_um:.6g} µm along its normal"
    if low_um <= high_um and not holds_any:
        yield f"{slab} holds nothing: {cells}"
    elif hides_outside and band.low_um <= low_um <= high_um <= band.high_um:
        yield f"{slab} cuts nothing off: {cells}"


def _asked(layer: Layer, name: str, reason: str | None) -> Iterator[Verdict]:
    own, value = options_of(LayerStyle)[name], getattr(layer.chosen, name)
    if value != own.default:
        yield (name, value), reason and f"{own.noun} has no effect: {reason}"


def _colors(
    compiled: CompiledScene, layer: Layer, batches: Sequence[DrawBatch], depth_um: float
) -> Iterator[Verdict]:
    chosen, mode = layer.chosen, layer.mode
    scales = [with_depth(compiled.materials[x].scale, depth_um) for x in batches if x.color is None]
    unmapped = None
    if mode is None:
        unmapped = "the cells have one colour"
    elif not scales:
        unmapped = "every cell that is drawn is muted or has a colour of its own"
    elif scales[0].mode is None and not layer.is_categorical:
        unmapped = f"nothing that is drawn has a value of {layer.style.color_by}"
    elif mode == "arrival" and compiled.timing.runs and compiled.wave_style == "highlight":
        unmapped = "a highlight shows none of the colours"
    yield from _asked(layer, "cmap", unmapped)
    if chosen.color_by is not None and not (mode == "arrival" and scales and scales[0].mode):
        yield (
            ("color_by", chosen.color_by),
            unmapped and f"colouring by {chosen.color_by} has no effect: {unmapped}",
        )
    if chosen.color_range is not None:
        (low, high), (least, most) = chosen.color_range, scales[0].extremes if scales else (0, 0)
        values = f"they run from {least:.4g} to {most:.4g}"
        empty = f"the colour range from {low:g} to {high:g} holds no value: {values}"
        misses = empty if most < low or least > high else None
        yield (
            ("color_range", low, high),
            f"the colour range has no effect: {unmapped}" if unmapped else misses,
        )
    if layer.values is not None and mode != "values":
        yield ("values", layer.name), "the values are not shown, since the cells are coloured otherwise"
    if layer.baseline is not None and mode != "difference":
        yield ("baseline", layer.name), "the baseline has no effect: the cells are not coloured by difference"
    for color in (chosen.color, *chosen.cell_colors.values()):
        if (alpha := alpha_of(color)) < 1 and abs(alpha - layer.opacity) > 0.01:
            yield ("alpha", color), f"the alpha of the colour {color} has no effect; set the opacity"
    if (within_um := layer.style.contact_um) is not None:
        if layer.soma_ms is None:
            lacking = "there is no spike" if len(layer.morphology.somata) else "there are no somata"
            yield from _asked(layer, "contact_um", lacking)
        else:
            dark = (
                f"no soma lights up: the spike reaches no bouton or terminal within {within_um:g} µm of one; "
                "check that somata and axons share their units and origin; --contact-distance sets how near"
            )
            yield ("contact_um", within_um), dark if np.isnan(layer.soma_ms).all() else None


def _shapes(
    layer: Layer,
    batches: Sequence[DrawBatch],
    thickness_of: Callable[[DrawBatch], Thickness],
    pixel_um: float,
) -> Iterator[Verdict]:
    def absent(*parts: str) -> str | None:
        return None if any(x.shape.part in parts for x in batches) else f"no {' or '.join(parts)} are drawn"

    def at_least_width(factor: float, *parts: str) -> str | None:
        """Whether they are widened to the same width in pixels with the factor and without it."""
        for batch in (batch for batch in batches if batch.shape.part in parts):
            scale = diameter_scale(layer.style, batch.shape.part) / min(factor, 1)
            if (
                batch.shape.diameter_um[batch.shape.end].max() * scale
                > thickness_of(batch).floor_px * pixel_um
            ):
                return None
        return (
            absent(*parts) or f"at this scale the {parts[0]} are still drawn at their least width in pixels"
        )

    style = layer.style
    yield from _asked(layer, "thickness", absent(*TUBE_PARTS))
    yield from _asked(layer, "line_width_px", absent(*TUBE_PARTS))
    yield from _asked(layer, "bouton_scale", absent("boutons"))
    if style.sleeves and absent("sleeves"):
        has_model = layer.activation is not None and layer.activation.model.has_myelin
        reason = "no myelin is drawn" if has_model else f"they need --model {MYELIN_MODEL_NAMES}"
        yield "sleeves", f"there are no sleeves; {reason}"
    elif style.sleeves:
        yield "sleeves", None
    if style.soma_scale != 1:
        yield from _asked(layer, "soma_scale", at_least_width(style.soma_scale, "somata"))
    if style.exaggeration != 1 and style.thickness == "data":
        yield from _asked(layer, "exaggeration", at_least_width(style.exaggeration, *TUBE_PARTS, "boutons"))


def _parts(compiled: CompiledScene, layer: Layer) -> Iterator[Verdict]:
    style = layer.style
    # To hide all parts but one is to ask for that one, whatever else there is.
    if style.hide and len(set(PARTS) - set(style.hide)) > 1:
        unhidden = layer.restyled(hide=())
        present = {shape.part for shape in visible_shapes(unhidden)} | {"myelin" * bool(unhidden.sleeves)}
        for part in style.hide:
            is_there = marks_of(unhidden, compiled.theme) if part == "marks" else part in present
            yield (
                ("hide", part),
                None if is_there else f"there {'is' if part == 'myelin' else 'are'} no {part} to hide",
            )
    if style.faults and "marks" not in style.hide:
        marked = any(
            own.layer == layer.name and own.in_legend and own.from_ms is None for own in compiled.marks
        )
        kinds = "tracing fault" if "all" in style.faults else f"fault of the kind {' or '.join(style.faults)}"
        yield ("faults", style.faults), None if marked else f"no {kinds} was found to mark"
    elif style.faults:
        yield ("faults", style.faults), "the faults are not marked, since marks are hidden"


def _line_width(compiled: CompiledScene, layer: Layer, batches: Sequence[DrawBatch]) -> Iterator[Verdict]:
    if compiled.line_width_pt is None:
        return
    reason = "a line width in pixels goes before it" if layer.style.line_width_px else None
    if not any(batch.shape.part in TUBE_PARTS for batch in batches):
        reason = "no axons or dendrites are drawn"
    yield "line_width_pt", reason and f"the line width in points has no effect: {reason}"


def _contours(layer: Layer) -> Iterator[Verdict]:
    style, names, drawn = layer.style, contour_names(layer), {own.name for own in drawn_contours(layer)}
    for purpose, choices in (
        ("draw", style.contours),
        ("colour", style.contour_colors),
        ("give a width", style.contour_widths_pt),
    ):
        for choice in choices:
            reason = f"the contour to {purpose}, {choice!r}, is {'not chosen' if drawn else 'hidden'}"
            yield ("contour", purpose, choice), None if drawn & set(matches(choice, names)) else reason
    for color in style.contour_colors.values():
        if alpha_of(color) < 1:
            yield ("contour", color), f"the alpha of the colour {color} has no effect on a contour"


def _cells(layer: Layer) -> Iterator[Verdict]:
    style = layer.style
    if not (style.focus or style.cell_colors):
        return
    shown = ~chosen_cells(layer, style.hide_cells)
    for purpose, choices in (("focus on", style.focus), ("colour", style.cell_colors)):
        for choice in choices:
            is_shown = (chosen_cells(layer, [choice]) & shown).any()
            yield (purpose, choice), None if is_shown else f"the cell to {purpose}, {choice!r}, is hidden"
    if style.focus:
        others = (shown & ~chosen_cells(layer, style.focus)).any()
        yield "focus", None if others else "the focus has no effect: its layer has no other cell to mute"
