"""The wave, the lamp, the fog and the widths: the constants that shaders get, and the same in numpy."""

import numpy as np

from arborview.arrays import Floats
from arborview.scene.colors import Rgb

RAMP_LENGTH = 1023
"""The colours of a colour map. In its row of the palette they follow the colour for no value."""
BLOOM_STRENGTH, DENSEST_BLOOM = 4.0, 0.85
SPILL_SHARE = 0.42
"""Of the bloom, over dark cells. Any more would light resting cable ahead of the wave."""
_TUBE_FLASH, _SPHERE_FLASH = 1.6, 3.0
_AFTERGLOW = 0.42
_HEAD_SHARE = 0.22  # Of the crest.
_TUBE_WARMTH, _SPHERE_WARMTH = 0.3, 0.85
# Between its flashes a cell keeps so much of its own colour, and stands out so far from the ground.
_RESTING_HUE, _RESTING_SHARE = 0.15, 0.58
_FADE_START = 0.6  # A share of the wave's window.
_FOG_START, _FOG_END = 0.1, 0.9  # Shares of the cells' depth.
_NEAR_DISTANCE, _FAR_DISTANCE = 0.5, 2.0
_BEADS_MERGED, _BEADS_APART = 0.8, 2.4  # Their spacing, in their least widths.
_THIN_RELIEF = 0.72  # How far the normals of a widened tube lean.
_STRONGEST_EMITTER = 2.0  # A bouton, beside a tube.
LAMP = (-0.5, 0.6, 0.6245)
"""Towards it: right, up and to the viewer."""
PAPER_LIGHTS = (1.93, 0.16)
"""What turns ink into the filling of its outline, on a light ground and on a dark one."""
WASH = 0.7
"""How much of that a colour gets."""

GLSL_CONSTANTS = {
    **{f"LAMP_{axis}": part for axis, part in zip("XYZ", LAMP, strict=True)},
    "WASH": WASH,
    "THIN_RELIEF": _THIN_RELIEF,
    "STRONGEST_EMITTER": _STRONGEST_EMITTER,
    "HEAD_SHARE": _HEAD_SHARE,
    "TUBE_WARMTH": _TUBE_WARMTH,
    "SPHERE_WARMTH": _SPHERE_WARMTH,
    "BEADS_MERGED": _BEADS_MERGED,
    "BEADS_APART": _BEADS_APART,
    "PALETTE_WIDTH": RAMP_LENGTH + 1.0,
    "TUBE_FLASH": _TUBE_FLASH,
    "SPHERE_FLASH": _SPHERE_FLASH,
    "RESTING_HUE": _RESTING_HUE,
    "RESTING_SHARE": _RESTING_SHARE,
    "AFTERGLOW": _AFTERGLOW,
    "FADE_START": _FADE_START,
    "BLOOM_STRENGTH": BLOOM_STRENGTH,
    "DENSEST_BLOOM": DENSEST_BLOOM,
    "SPILL_SHARE": SPILL_SHARE,
    "FOG_START": _FOG_START,
    "FOG_END": _FOG_END,
    "NEAR_DISTANCE": _NEAR_DISTANCE,
    "FAR_DISTANCE": _FAR_DISTANCE,
}


def wave_heat(age_ms: Floats, window_ms: float, crest_ms: float, is_sphere: bool, refined: bool) -> Floats:
    """How far a colour turns into the wave's, once the spike has arrived. See wave.glsl."""
    crest = np.clip(1 - age_ms / crest_ms, 0, 1) ** 2
    if refined:
        head = 1 - smoothstep(0, _HEAD_SHARE, age_ms / crest_ms)
        return np.nan_to_num(np.maximum(head, (_SPHERE_WARMTH if is_sphere else _TUBE_WARMTH) * crest))
    afterglow = _AFTERGLOW * (1 - smoothstep(_FADE_START, 1, age_ms / window_ms))
    flash = np.minimum((_SPHERE_FLASH if is_sphere else _TUBE_FLASH) * crest, 1)
    return np.nan_to_num(np.maximum(flash, afterglow))


def flashed(colors: Floats, age_ms: Floats, window_ms: float, resting: Rgb, ground: Rgb) -> Floats:
    """Where spikes leave no trail. See wave_shading.glsl."""
    left = np.where(age_ms < 0, 0, np.clip(1 - age_ms / window_ms, 0, 1))
    dimmed = ground + _RESTING_SHARE * (resting + _RESTING_HUE * (colors - resting) - ground)
    return np.asarray(dimmed + left * (2 - left) * (colors - dimmed))


def bead_share(spacing_in_widths: Floats) -> Floats:
    """How much of their least width beads keep. See capsule_outline.glsl."""
    return smoothstep(_BEADS_MERGED, _BEADS_APART, spacing_in_widths)


def fog_share(remoteness: Floats) -> Floats:
    """`remoteness` runs from 0 at the nearest cell to 1 at the farthest. See resolve.frag."""
    return smoothstep(_FOG_START, _FOG_END, remoteness)


def taper_distance(remoteness: Floats) -> Floats:
    """What divides a width that falls with depth. See capsule_outline.glsl."""
    return _NEAR_DISTANCE + (_FAR_DISTANCE - _NEAR_DISTANCE) * remoteness


def smoothstep(low: float, high: float, values: Floats) -> Floats:
    share = np.clip((values - low) / (high - low), 0, 1)
    return share**2 * (3 - 2 * share)
