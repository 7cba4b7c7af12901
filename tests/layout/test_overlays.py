import numpy as np
import pytest
from matplotlib import colormaps
from samples import SPEED, cell, coverage, finely_traced, rgb, tube

import arborview as av
from arborview.compile.shading import RAMP_LENGTH
from arborview.layout import display_list

SIZE = (960, 540)
BELOW_THE_FRAME = 500
AXON = tube((0, 0, 0), (0, SPEED, 0))


@pytest.fixture
def labels(monkeypatch):
    """Every text that is drawn."""
    drawn, text = [], display_list.DisplayList.text

    def record(items, place, label, *style, **more):
        drawn.append(label)
        text(items, place, label, *style, **more)

    monkeypatch.setattr(display_list.DisplayList, "text", record)
    return drawn


@pytest.mark.parametrize(("um_per_pixel", "length_um", "label"), [(0.37, 20, "20 µm"), (8.3, 1000, "1 mm")])
def test_the_scale_bar_is_round_and_as_long_as_it_says(labels, um_per_pixel, length_um, label):
    view = av.Scene(camera=av.Camera(um_per_pixel=um_per_pixel), background="transparent").add(
        AXON, color="red"
    )
    corner = coverage(view.to_image(size=SIZE))[BELOW_THE_FRAME:, :300]
    assert corner.sum(axis=1).max() == pytest.approx(length_um / um_per_pixel, abs=0.02)
    assert labels == [label]


def color_bar_column(image):
    """The longest run of saturated pixels right of the cells, from the top."""
    right = rgb(image)[:, 800:]
    saturated = np.ptp(right, axis=2) > 40
    column = saturated.sum(axis=0).argmax()
    return right[saturated[:, column], column]


def test_the_colour_bar_shows_the_map_with_units(labels):
    bar = color_bar_column(av.Scene().add(AXON, cmap="viridis").to_image(size=SIZE))
    # Each row has the nearest of the colours that the cells are drawn with.
    shares = np.linspace(RAMP_LENGTH - 1, 0, len(bar)).round() / (RAMP_LENGTH - 1)
    np.testing.assert_allclose(bar, 255 * colormaps["viridis"](shares)[:, :3], atol=1)
    assert labels[:7] == ["Arrival (ms)", "0.0", "0.2", "0.4", "0.6", "0.8", "1.0"]
    assert not any(label.startswith(("max", "min")) for label in labels)


def test_a_clipped_range_is_marked_at_the_end_that_is_clipped(labels):
    whole = color_bar_column(av.Scene().add(AXON).to_image(size=SIZE))
    clipped = color_bar_column(av.Scene().add(AXON, color_range=(0, 0.5)).to_image(size=SIZE))
    assert len(clipped) > len(whole) + 5
    assert [label for label in labels if label.startswith(("max", "min"))] == ["max 1.00"]
    av.Scene().add(AXON, color_range=(0.5, 1)).to_image(size=SIZE)
    assert "min 0.00" in labels


def test_the_legend_lists_what_is_shown_and_keeps_names_literal(labels):
    neuron = cell(
        [(1, 0, 0, 0, 9, -1), (2, 0, 9, 0, 1, 0), (2, 0, 90, 0, 1, 1), (4, 9, 0, 0, 1, 0)], "$x_1$ <é>"
    )
    av.Scene().add(neuron, color_by="type", hide="somata").to_image(size=SIZE)
    assert labels[:-1] == ["Type", "axon", "apical dendrite"]
    av.Scene().add(neuron, color_by="cell").to_image(size=SIZE)
    assert "$x_1$ <é>" in labels


def test_a_long_legend_says_how_many_it_leaves_out(labels):
    view = av.Scene()
    for index in range(30):
        view.add(tube((index, 0, 0), (index, 9, 0), name=f"n{index}"), color_by="cell")
    view.to_image(size=(320, 180), quality="draft")
    listed = [label for label in labels if label.startswith("n")]
    assert f"and {30 - len(listed)} more" in labels


@pytest.mark.parametrize(
    ("style", "place"), [("tubes", np.s_[BELOW_THE_FRAME:, 600:]), ("plain", np.s_[:80, :200])]
)
def test_the_clock_shows_simulated_time(labels, style, place):
    view = av.Scene(style=style).add(AXON)
    assert rgb(view.to_image(size=SIZE))[place].max() < 30
    assert rgb(view.to_image(size=SIZE, time_ms=0.421))[place].max() > 220
    assert labels[-2:] == ["0.42 ms", "window 0.3 ms"]


@pytest.mark.parametrize(("style", "corner"), [("tubes", np.s_[440:, 860:]), ("plain", np.s_[350:, :200])])
def test_axes_are_optional_and_bare_removes_everything(labels, style, corner):
    av.Scene(style=style, axes=True, bare=True).add(AXON).to_image(size=SIZE, time_ms=0.5)
    assert labels == []
    without = av.Scene(style=style).add(AXON).to_image(size=SIZE)
    assert "x" not in labels
    with_axes = av.Scene(style=style, axes=True).add(AXON).to_image(size=SIZE)
    assert {"x", "y", "z"} <= set(labels)
    assert (without[corner] != with_axes[corner]).any()


@pytest.mark.parametrize("shape", [(160, 90), (160, 20), (20, 90)])
def test_the_cells_keep_clear_of_the_overlays(shape):
    width, height = shape
    corners = [(0, 0), (width, 0), (width, height), (0, height), (0, 0)]
    box = finely_traced([(2, x, y, 0, 1, row - 1) for row, (x, y) in enumerate(corners)])
    view = av.Scene(background="transparent", axes=True).add(box, cmap="gray", color_range=(-9, 9))
    from scipy.ndimage import find_objects, label

    pieces, _ = label(coverage(view.to_image(size=SIZE, time_ms=0.001, quality="draft")) > 0)
    frame = np.bincount(pieces[pieces > 0]).argmax() if shape[0] > 20 else pieces[270, 300:700].max()
    inside = pieces[find_objects(pieces)[frame - 1]]
    assert set(np.unique(inside)) == {0, frame}
    assert inside.shape[1] / inside.shape[0] == pytest.approx((width + 1) / (height + 1), rel=0.02)
