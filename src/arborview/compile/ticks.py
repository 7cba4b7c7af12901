"""Round numbers and their labels, for scale bars, colour bars and the clock."""

import math
from collections.abc import Sequence

_STEPS = (1, 2, 5, 10)
_LARGEST_WRITTEN_OUT = 1e15


def round_down(value: float) -> float:
    """The largest 1, 2 or 5 times a power of ten that is at most `value`."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(step * power for step in _STEPS if step * power <= value * (1 + 1e-9))


def round_up(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return min(step * power for step in _STEPS if step * power >= value * (1 - 1e-9))


def decimals_for(step: float) -> int:
    """How many decimals show a change of `step`."""
    return max(0, -math.floor(math.log10(step) + 1e-9))


def number_label(value: float, decimals: int) -> str:
    text = f"{value:z.{decimals}f}" if abs(value) < _LARGEST_WRITTEN_OUT else f"{value:.3g}"
    return text.replace("-", "\N{MINUS SIGN}")


def ticks(low: float, high: float, whole: bool = False) -> list[tuple[float, str]]:
    """Three to eight round values between the limits, with their labels."""
    step = max(round_up((high - low) / 7), 1.0 if whole else 0.0)
    places = range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
    return [(place * step, number_label(place * step, decimals_for(step))) for place in places]


def exact_labels(values: Sequence[float]) -> list[str]:
    """All with as many decimals as the finest needs."""
    decimals = max(len(f"{value:.9f}".rstrip("0").partition(".")[2]) for value in values)
    return [number_label(value, decimals) for value in values]


def length_label(length_um: float) -> str:
    return f"{length_um / 1000:g} mm" if length_um >= 1000 else f"{length_um:g} µm"
