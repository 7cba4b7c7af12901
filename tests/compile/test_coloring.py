"""The colour at chosen places, against matplotlib's own maps."""

import numpy as np
import pytest
from matplotlib import colormaps
from samples import SPEED, cell, finely_traced, rgb, tube

import arborview as av
from arborview.scene.color_maps import ramp

# An axon of 6 µm that forks twice in the plane z = 0, with one branch that rises, and a dendrite.
TREE = [
    (1, -100, 0, 0, 14, -1),
    (2, -90, 0, 0, 6, 0),
    (2, -30, 0, 0, 6, 1),
    (2, -30, 40, 0, 6, 2),
    (2, 70, 40, 0, 6, 3),
    (2, -80, 40, 0, 6, 3),
    (2, 90, 0, 90, 8, 2),
    (3, -100, -10, 0, 6, 0),
    (3, -100, -50, 0, 6, 7),
]
TRUNK, FIRST, FIRST_FIRST, FIRST_SECOND, SECOND, DENDRITE = (
    (-60, 0),
    (-30, 20),
    (20, 40),
    (-60, 40),
    (30, 0),
    (-100, -30),
)


def scene():
    return av.Scene(camera=av.Camera(um_per_pixel=1, center_um=(0, 0, 0)), background="black", bare=True)


def colors_at(view, *places, quality="draft"):
    image = rgb(view.to_image(size=(241, 141), quality=quality))
    return np.array([image[70 - y, 120 + x] for x, y in places])


def viridis(*shares):
    return 255 * colormaps["viridis"](np.array(shares, float))[:, :3]


@pytest.mark.parametrize("quality", ["draft", "standard", "best"])
def test_the_colour_of_a_known_arrival_time(quality):
    # One segment that takes 0.004 ms, so the colour must be interpolated along it.
    axon = tube((-100, 0, 0), (100, 0, 0), diameter=7)
    spike = av.simulate(axon, delays_ms=0.002)
    assert spike.arrival_ms[-1] == pytest.approx(0.006)
    view = scene().add(axon, activation=spike, cmap="viridis", color_range=(0, 0.008))
    found = colors_at(view, (-100, 0), (-50, 0), (0, 0), (90, 0), quality=quality)
    np.testing.assert_allclose(found, viridis(0.25, 0.375, 0.5, 0.725), atol=4)


@pytest.mark.parametrize(
    ("options", "places", "shares"),
    [
        ({"color_by": "address"}, [TRUNK, FIRST, FIRST_FIRST, FIRST_SECOND], [0, 1 / 3, 4 / 9, 5 / 9]),
        ({"color_by": "address", "subtree": "1"}, [FIRST, FIRST_FIRST, FIRST_SECOND], [0, 1 / 3, 2 / 3]),
        ({"color_by": "address", "color_range": (1 / 3, 2 / 3)}, [FIRST_FIRST, FIRST_SECOND], [1 / 3, 2 / 3]),
        ({"color_by": "address-rank"}, [TRUNK, FIRST, FIRST_FIRST, FIRST_SECOND], [0, 0.25, 0.5, 0.75]),
        ({"color_by": "order"}, [TRUNK, FIRST, FIRST_FIRST, DENDRITE], [0, 0.5, 1, 0]),
        ({"color_by": "distance"}, [TRUNK, FIRST_FIRST, DENDRITE], [30 / 210, 150 / 210, 20 / 210]),
        ({"color_by": "diameter", "color_range": (0, 10)}, [TRUNK, DENDRITE], [0.6, 0.6]),
        ({"color_by": "depth"}, [TRUNK, DENDRITE], [1, 1]),
        ({"color_by": "depth", "color_range": (0, 180)}, [TRUNK], [0.5]),
        ({"color_by": "tissue-depth"}, [FIRST_FIRST, TRUNK, DENDRITE], [0, 40 / 90, 70 / 90]),
        (
            {"color_by": "tissue-depth", "depth_axis": "x", "surface_um": -120, "color_range": (0, 200)},
            [TRUNK, FIRST_FIRST],
            [0.3, 0.7],
        ),
    ],
)
def test_quantities(options, places, shares):
    found = colors_at(scene().add(finely_traced(TREE), cmap="viridis", **options), *places)
    np.testing.assert_allclose(found, viridis(*shares), atol=3)


def test_depth_is_from_the_viewer():
    near_and_far = [(-50, 0), (50, 0)]
    pair = cell([(1, -50, 0, 40, 20, -1), (1, 50, 0, -40, 20, -1)])
    for azimuth_deg in (0, 180):  # Half a turn swaps both the sides and the depths.
        camera = av.Camera(um_per_pixel=1, azimuth_deg=azimuth_deg)
        view = av.Scene(camera=camera, background="black", bare=True).add(
            pair, color_by="depth", cmap="viridis"
        )
        np.testing.assert_allclose(colors_at(view, *near_and_far), viridis(0, 1), atol=3)


def test_a_subtree_too_deep_for_floats_still_gets_distinct_colours():
    depth = 45
    rows = [(2, -100, 0, 0, 6, -1)]
    for step in range(depth):
        spine = len(rows) - 1
        rows += [(2, -100 + step, -20, 0, 6, spine), (2, -99 + step, 0, 0, 6, spine)]
    spine = len(rows) - 1
    rows += [(2, 60, 0, 0, 6, spine), (2, -55, 60, 0, 6, spine)]
    view = scene().add(cell(rows), color_by="address", subtree="2" * depth, cmap="viridis")
    np.testing.assert_allclose(colors_at(view, (30, 0), (-55, 40)), viridis(1 / 3, 2 / 3), atol=3)


def test_types_and_cells_take_a_qualitative_maps_colours_in_turn():
    tab10 = 255 * np.array(colormaps["tab10"].colors)
    by_type = scene().add(finely_traced(TREE), color_by="type", cmap="tab10")
    np.testing.assert_allclose(colors_at(by_type, TRUNK, DENDRITE, (-100, 0)), tab10[[0, 1, 3]], atol=1)
    by_cell = scene()
    for y in (-30, 0, 30):
        by_cell.add(tube((-50, y, 0), (50, y, 0), diameter=6), color_by="cell", cmap="tab10")
    np.testing.assert_allclose(colors_at(by_cell, (0, -30), (0, 0), (0, 30)), tab10[:3], atol=1)


def test_dendrites_and_fragments_stay_grey_when_coloured_by_arrival():
    loose = [(2, 0, -40, 0, 6, -1), (2, 60, -40, 0, 6, len(TREE))]
    lit, *unlit = colors_at(scene().add(cell(TREE + loose)), TRUNK, DENDRITE, (30, -40))
    assert np.ptp(lit) > 100
    assert all(np.ptp(color) < 15 and color.min() > 50 for color in unlit)


def test_cells_added_apart_share_one_scale():
    view = scene()
    for y, length_um in ((20, 100), (-20, 200)):
        view.add(tube((-100, y, 0), (length_um - 100, y, 0), diameter=6), color_by="distance", cmap="viridis")
    np.testing.assert_allclose(colors_at(view, (-20, 20), (-20, -20)), viridis(0.4, 0.4), atol=3)


def test_correcting_only_the_picture_keeps_the_times():
    axon = tube((0, 0, 0), (50, 0, 0), diameter=6)
    view = scene().add(
        axon.corrected(shrinkage=2),
        activation=av.simulate(axon),
        cmap="viridis",
        color_range=(0, 100 / (6 * SPEED)),
    )
    np.testing.assert_allclose(colors_at(view, (80, 0)), viridis(0.4), atol=3)


@pytest.mark.parametrize("name", ["dawn", "dusk"])
def test_our_colour_maps_rise_steadily_in_luminance(name):
    colors = ramp(name, 32)
    linear = np.where(colors > 0.04045, ((colors + 0.055) / 1.055) ** 2.4, colors / 12.92)
    assert (np.diff(linear @ (0.2126, 0.7152, 0.0722)) > 0).all()


def test_the_transparent_edges_of_an_unlit_line_keep_the_full_colour():
    view = av.Scene(background="transparent", bare=True, style="plain").add(
        tube((0, 0, 0), (9000, 2000, 0), diameter=0.1), color="red"
    )
    image = view.to_image(size=(200, 80))
    edge = image[(image[..., 3] > 30) & (image[..., 3] < 200)]
    assert len(edge) > 100
    assert edge[:, 0].min() > 240
    assert image[0, 0, 3] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cmap": "virids"}, "did you mean 'viridis'"),
        ({"color": "reed"}, "did you mean 'red'"),
        ({"color": "red", "color_by": "order"}, "not both"),
        ({"color_by": "speed"}, "must be one of arrival"),
        ({"color_range": (2, 1)}, "from low to high"),
        ({"color_by": "address", "subtree": "111"}, "no branch"),
        ({"hide": ["axons", "dendrites", "somata"]}, "nothing to draw"),
        ({"activation": av.simulate(tube((0, 0, 0), (1, 0, 0)))}, "another morphology"),
    ],
)
def test_impossible_requests(options, message):
    with pytest.raises(av.ArborviewError, match=message):
        scene().add(cell(TREE), **options).to_image(size=(32, 32))
