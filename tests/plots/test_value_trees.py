"""A dendrogram panel has the colours of a report's compartments, on pixels and on a vector page."""

import numpy as np
import pytest
from circuits import voltage_mv, write_circuit
from matplotlib import colormaps
from matplotlib.figure import Figure

import arborview as av
from arborview.export import still
from arborview.plots.panels import PlotImage, draw_plot

LOW_MV, HIGH_MV = -80, -50
DENDRITES = range(1, 8)


def laid_out(folder, plot, **output):
    cells = av.load(write_circuit(folder), nodes="0")
    scene = av.Scene().add(
        cells, report=folder / "output/voltage.h5", cmap="viridis", color_range=(LOW_MV, HIGH_MV)
    )
    spec = scene.add_panel().add_panel(plot=plot)._for_output("still", {"size": (1600, 800), **output})
    layout = still._laid_out(spec, 100)[0]
    return layout, layout.plots[0]


def shows(rgb, value_mv):
    wanted = colormaps["viridis"]((value_mv - LOW_MV) / (HIGH_MV - LOW_MV))[:3]
    return np.abs(rgb - wanted).max(axis=-1).min() < 0.02


def drawn(layout, plot):
    draw_plot(axes := Figure().add_subplot(), layout, plot)
    return axes


def test_a_dendrogram_follows_the_clock(tmp_path):
    layout, plot = laid_out(tmp_path, "dendrogram", time_ms=2.0)
    lines = np.array([line.get_color() for line in drawn(layout, plot).lines])
    assert all(shows(lines, voltage_mv(2.0, column)) for column in DENDRITES)
    image = PlotImage(layout, plot)
    early, late = (image.at(time_ms)[..., :3] / 255 for time_ms in (2.0, 9.0))
    assert all(shows(early, voltage_mv(2.0, x)) and shows(late, voltage_mv(9.0, x)) for x in DENDRITES)
    assert not shows(early, voltage_mv(9.0, 7)) and not shows(late, voltage_mv(2.0, 1))


def test_without_a_time_it_shows_the_highest(tmp_path):
    lines = np.array([line.get_color() for line in drawn(*laid_out(tmp_path, "dendrogram")).lines])
    assert shows(lines, voltage_mv(10.0, 7)) and not shows(lines, voltage_mv(2.0, 1))


def test_traces_say_where_they_come_from(tmp_path):
    axes = drawn(*laid_out(tmp_path, "traces", time_ms=2.0))
    assert axes.get_ylabel() == "Voltage (mV)"
    assert "as the simulator recorded" in " ".join(axes.get_title(x) for x in ("left", "center"))
    times_ms, values = axes.lines[0].get_data()
    assert values == pytest.approx(voltage_mv(times_ms, 0))
