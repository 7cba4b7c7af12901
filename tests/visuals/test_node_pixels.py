"""Arbor and Somata against the main renderer's pixels, under the same camera."""

from dataclasses import replace

import numpy as np
import pytest
from samples import cell, coverage, rgb
from scipy import ndimage
from vispy import scene

import arborview as av
from arborview.compile.geometry.refinement import Refinement
from arborview.scene.looks import LOOKS

SIZE, FIELD_UM, CENTER_UM, DISTANCE_UM = (240, 180), 300.0, (0.0, 100.0, 0.0), 500.0
# A soma, a dendrite, and an axon that forks. They lie apart, so that occlusion darkens little.
CELL = cell(
    [
        *[(1, 0, 0, 0, 36, -1), (3, -30, 0, 0, 14, 0), (3, -150, 10, 0, 12, 1)],
        *[(2, 0, 30, 0, 14, 0), (2, 0, 110, 0, 14, 3), (2, 130, 210, 8, 12, 4), (2, -120, 220, -8, 12, 4)],
    ]
)


@pytest.fixture(autouse=True)
def same_pieces(monkeypatch):
    """The renderer cuts curves as finely as its pixels ask, and a node has none to go by."""
    monkeypatch.setattr(Refinement, "_tolerance_um", lambda self, lod: 0.05)


def camera_of(projection):
    distance = {"distance_um": DISTANCE_UM} if projection == "perspective" else {}
    return av.Camera(field_um=FIELD_UM, center_um=CENTER_UM, projection=projection, **distance)


def view_like(new_view, camera, background):
    fov = np.degrees(2 * np.arctan(camera.field_um / 2 / camera.distance_um)) if camera.distance_um else 0
    own = scene.TurntableCamera(fov, 90, 0, scale_factor=camera.field_um, center=camera.center_um)
    own.depth_value = 100 if fov else 2000
    return new_view(own, SIZE, background)


def assert_alike(image, expected):
    """Draft quality has no occlusion and no bloom, and no smooth edges: those are left out."""
    inner = ndimage.binary_erosion((expected != expected[0, 0]).any(axis=-1), iterations=2)
    outer = ndimage.binary_erosion((expected == expected[0, 0]).all(axis=-1), iterations=2)
    assert inner.sum() > 400
    errors = np.abs(rgb(image) - rgb(expected)).max(axis=-1)
    assert errors[outer].max() == 0
    # The G-buffer rounds normals to a byte. The rest are edges of one part before another.
    assert np.quantile(errors[inner], 0.98) <= 2
    assert errors[inner].mean() < 1


def compare(new_view, options, shares, projection="parallel", background="#090b12", **settings):
    camera = camera_of(projection)
    view = view_like(new_view, camera, background)
    arbor = av.visuals.Arbor(CELL, parent=view.scene, **options, **settings)
    main = av.Scene(camera=camera, background=background, bare=True, **settings).add(CELL, **options)
    images = []
    for share in shares:
        arbor.time_ms = None if share is None else np.interp(share, (0, 1), arbor.time_range_ms)
        expected = main.to_image(size=SIZE, quality="draft", time_ms=arbor.time_ms)
        assert_alike(view.canvas.render(), expected)
        images.append(expected.tobytes())
    assert len(set(images)) == len(shares)
    return arbor, main


@pytest.mark.parametrize("background", ["#090b12", "white"])
@pytest.mark.parametrize("projection", ["parallel", "perspective"])
def test_a_spike_and_the_still(new_view, projection, background):
    arbor, main = compare(new_view, {}, [None, 0.2, 0.6], projection, background, window_ms=0.001)
    assert arbor.time_range_ms == pytest.approx(main.frame_times_ms()[[0, -1]])


@pytest.mark.parametrize(
    "options",
    [
        {"color": "gold", "exaggeration": 1.4, "soma_scale": 0.8},
        {"color_by": "distance", "cmap": "viridis", "color_range": (50, 200), "hide": "dendrites"},
        {"color_by": "type"},
        {"color_by": "depth", "thickness": "depth", "line_width_px": 16},
        {"values": np.arange(7.0)},
    ],
    ids=lambda options: ",".join(options),
)
def test_styles(new_view, options):
    compare(new_view, options, [None])


def test_a_highlight(new_view):
    compare(new_view, {}, [0.3, 0.6], wave_style="highlight", window_ms=0.001)


def test_a_train(new_view):
    run = av.simulate(CELL, av.ConstantVelocity(velocity_m_per_s=0.1), train_ms=[0, 5])
    arbor, main = compare(new_view, {"activation": run}, [0.1, 0.8, None, 0.2])
    assert arbor.time_range_ms == pytest.approx(main.frame_times_ms()[[0, -1]])


def test_voltages(new_view):
    run = av.simulate(CELL, av.HodgkinHuxley())
    arbor, _ = compare(new_view, {"activation": run, "color_by": "voltage"}, [0.5, 0.25, None])
    still_mv, arbor.time_ms = arbor.color_range, 1
    assert arbor.color_range == pytest.approx((still_mv[0] - 10, still_mv[1]))


def test_values_over_time(new_view):
    compare(new_view, {"values": [np.arange(7), 6 - np.arange(7)], "values_times_ms": [1, 3]}, [0.2, 0.9])


def test_somata_light_up_beside_a_spike(new_view):
    run, camera = av.simulate(CELL, av.ConstantVelocity(velocity_m_per_s=0.1)), camera_of("parallel")
    xyz_um = np.array([(160.0, 210, 0), (-150, 220, 0), (100, 40, 0)])
    positions, options = av.Positions(xyz_um=xyz_um, diameter_um=np.full(3, 30.0)), {"contact_um": 40}
    view = view_like(new_view, camera, "black")
    nodes = [
        av.visuals.Arbor(CELL, activation=run, parent=view.scene),
        av.visuals.Somata(positions, activation=run, parent=view.scene, **options),
    ]
    main = av.Scene(camera=camera, background="black", bare=True).add(CELL, activation=run)
    main.add(positions, **options)
    for time_ms in (None, 1.0, np.nanmax(run.arrival_ms) + 0.05):
        for node in nodes:
            node.time_ms = time_ms
        assert_alike(view.canvas.render(), main.to_image(size=SIZE, quality="draft", time_ms=time_ms))


@pytest.mark.parametrize("field_um", [500, 2500])
def test_a_grown_axon_has_the_ink_of_the_best_quality_in_the_same_places(new_view, monkeypatch, field_um):
    monkeypatch.setitem(LOOKS, "tubes", replace(LOOKS["tubes"], gap_px=0))  # A node cuts none.
    axon = av.grow_axons(1, seed=3)
    camera = av.Camera(field_um=field_um, center_um=np.median(axon.xyz_um, axis=0))
    main = av.Scene(camera=camera, background="transparent", bare=True).add(axon, color="red")
    expected = coverage(main.to_image(size=SIZE, quality="best"))
    view = view_like(new_view, camera, (0, 0, 0, 0))
    av.visuals.Arbor(axon, color="red", parent=view.scene)
    image = coverage(view.canvas.render())
    assert image.sum() == pytest.approx(expected.sum(), rel=0.04)
    assert np.abs(image - expected).sum() < 0.1 * expected.sum()
    assert np.abs(image - expected).max() < 0.5
