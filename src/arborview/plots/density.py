"""The density map of microcolumns, with its profiles across the columns and along them."""

import math
import textwrap
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import gaussian_filter

from arborview.arrays import Floats
from arborview.columns.density_map import DensityMap
from arborview.columns.measurement import Measurement
from arborview.columns.measures import H_ROWS, V_STRIP, across_profile, along_profile, smoothed
from arborview.errors import ArborviewError
from arborview.plots.pages import page

WIDTH_MM, HEIGHT_MM = 140.0, 75.0

_ACROSS_COLOR, _ALONG_COLOR, _GUIDE_COLOR = "#009e73", "#7b3294", "#8a8f99"
_ROWS_SHOWN = 110
_FEW_PAIRS_A_BIN = 25
# The map is blurred until its counting noise is about this, within limits in bins.
_NOISE, _BLUR_LIMITS = 0.015, (0.6, 6.0)


def save_density_map(path: Path, measured: Measurement, inputs: Iterable[str] = ()) -> None:
    with page(path, WIDTH_MM, HEIGHT_MM, inputs=inputs) as figure:
        draw_density_map(figure, measured)


def draw_density_map(figure: FigureBase, measured: Measurement) -> None:
    density = measured._density
    if density is None or measured.S is None:
        raise ArborviewError(f"there is no density map to draw. {measured.statement}", measured._sample.file)
    axes = figure.subplot_mosaic([["map", "across"], ["map", "along"]], width_ratios=[1, 1.25])
    _draw_map(figure, axes["map"], density)
    bin_x, bin_y = density.bin_um
    # The sharp peaks of a lattice need no smoothing, and would lose their height by it.
    is_sparse = density.chance[V_STRIP].sum(axis=0).mean() < _FEW_PAIRS_A_BIN
    bins = 10 if is_sparse else 2 if np.nanmax(along_profile(density)) > 3 else 6
    _draw_profile(axes["across"], smoothed(across_profile(density), bins), bin_x, _ACROSS_COLOR)
    _draw_profile(axes["along"], smoothed(along_profile(density), bins), bin_y, _ALONG_COLOR)
    axes["across"].set(xlabel="Across the columns, |Δx| (µm)")
    axes["along"].set(xlabel="Along the columns, |Δy| (µm)")
    _mark(axes["across"], "W/2", measured.W and measured.W / 2)
    _mark(axes["across"], "P", measured.P)
    _mark(axes["along"], "Y", measured.Y)
    for name, shown in (("across", "STWP"), ("along", "YL")):
        axes[name].set_title(_values_text(measured, shown), fontsize="medium", loc="right")
    if not measured.columnar:
        note = textwrap.fill(measured.statement.partition(":")[0], 50)
        axes["along"].set_title(note, fontsize="medium", loc="right")


def _draw_map(figure: FigureBase, axes: Axes, density: DensityMap) -> None:
    bin_x, bin_y = density.bin_um
    a_bin = float(density.chance[density.chance > 0].mean())
    blur = float(np.clip(1 / (_NOISE * math.sqrt(4 * math.pi * a_bin)), *_BLUR_LIMITS))
    pairs, chance = (gaussian_filter(counts, blur) for counts in (density.pairs, density.chance))
    g = np.divide(pairs, chance, out=np.full(chance.shape, np.nan), where=density.chance > 0)[:, :_ROWS_SHOWN]
    right, top = g.shape[0] * bin_x, g.shape[1] * bin_y
    # At least twice the noise, so that random cells give a pale map.
    noise = 1 / (blur * math.sqrt(4 * math.pi * a_bin))
    reach = max(float(np.nanquantile(g, 0.997)) - 1, 6 * noise, 0.1)
    image = axes.imshow(
        np.pad(g, ((g.shape[0], 0), (g.shape[1], 0)), "symmetric").T,
        cmap="RdBu_r",
        norm=TwoSlopeNorm(1, max(1 - reach, 0), 1 + reach),
        extent=(-right, right, -top, top),
        origin="lower",
        interpolation="bilinear",
    )
    # Bars outside the frame show the strips that the profiles average.
    bar = {"linewidth": 2.5, "clip_on": False, "solid_capstyle": "butt", "scalex": False, "scaley": False}
    axes.plot([1.035 * right] * 2, [H_ROWS.start * bin_y, H_ROWS.stop * bin_y], color=_ACROSS_COLOR, **bar)  # type: ignore[arg-type]
    axes.plot([-V_STRIP.stop * bin_x, V_STRIP.stop * bin_x], [1.024 * top] * 2, color=_ALONG_COLOR, **bar)  # type: ignore[arg-type]
    axes.spines[:].set_visible(True)
    axes.set(xlabel="Δx (µm)", ylabel="Δy (µm)")
    key = figure.colorbar(image, cax=axes.inset_axes((1.09, 0.0, 0.045, 0.42)))
    low, high = image.get_clim()
    ticks = np.union1d(np.round(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(low, high), 6), 1)
    key.set_ticks(ticks[(ticks >= low) & (ticks <= high)].tolist())
    key.ax.set_title("g", loc="center", fontsize="medium", pad=3)


def _draw_profile(axes: Axes, profile: Floats, bin_um: float, color: str) -> None:
    axes.axhline(1, color=_GUIDE_COLOR, linewidth=0.5)
    axes.plot(np.arange(len(profile)) * bin_um, profile, color=color)
    axes.set(xlim=(0, len(profile) * bin_um), ylabel="Relative density, g")
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    low, high = axes.get_ylim()
    axes.set_ylim(max(min(low, 0.85), 0), max(high + 0.1 * (high - low), 1.15))


def _mark(axes: Axes, name: str, place_um: float | None) -> None:
    if place_um is not None:
        axes.axvline(place_um, color=_GUIDE_COLOR, linewidth=0.5, linestyle=(0, (3, 2)), zorder=1)
        axes.annotate(
            name,
            (place_um, 1),
            (2.5, -1),
            xycoords=("data", "axes fraction"),
            textcoords="offset points",
            va="top",
        )


def _values_text(measured: Measurement, names: str) -> str:
    values = {name: getattr(measured, name) for name in names}
    return "    ".join(
        f"{name} {value:.2f}" if name in "ST" else f"{name} {value:.1f} µm"
        for name, value in values.items()
        if value is not None
    )
