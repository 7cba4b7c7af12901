"""The values between keyframes."""

from collections.abc import Sequence

import numpy as np

from arborview.arrays import Floats

Key = tuple[float, float | Sequence[float], str]
"""Seconds into the movie, the value then, and the easing on the way there."""


def track(keys: Sequence[Key], first: float | Sequence[float], seconds: Floats) -> Floats:
    """The value at each time, from `first` at 0 s unless a key says otherwise. It never overshoots a key.

    Smooth keys flow into one another, and start and end at rest.
    """
    by_time = {0.0: (first, "step")} | {at_s: (value, easing) for at_s, value, easing in keys}
    times_s = np.array(sorted(by_time))
    values = np.array([by_time[at_s][0] for at_s in times_s], float).reshape(len(times_s), -1)
    if len(times_s) == 1:
        return np.repeat(values, len(seconds), axis=0)
    easing = np.array([by_time[at_s][1] for at_s in times_s[1:]])
    lasts_s, rises = np.diff(times_s)[:, None], np.diff(values, axis=0)
    paces = np.where(easing[:, None] == "step", 0.0, rises / lasts_s)
    before, after = paces[:-1], paces[1:]
    with np.errstate(divide="ignore", invalid="ignore"):
        inner = np.where(before * after > 0, 2 * before * after / (before + after), 0.0)
    slopes = np.vstack([0 * values[:1], inner, 0 * values[:1]])
    # Rounding must not put a frame that falls on a key into the stretch before it.
    part = (np.searchsorted(times_s, seconds + 1e-9, "right") - 1).clip(0, len(easing) - 1)
    share = np.clip((seconds - times_s[part])[:, None] / lasts_s[part], 0, 1)
    bend = lasts_s[part] * share * (1 - share) * ((1 - share) * slopes[part] - share * slopes[part + 1])
    kind = easing[part, None]
    change = np.where(kind == "smooth", rises[part] * share**2 * (3 - 2 * share) + bend, rises[part] * share)
    return np.where(share > 1 - 1e-9, values[part + 1], values[part] + np.where(kind == "step", 0, change))
