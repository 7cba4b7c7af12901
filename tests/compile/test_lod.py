"""Levels of detail and culling lose nothing that the full geometry would show."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from samples import coverage, rgb, tube
from scipy.ndimage import binary_dilation

import arborview as av
from arborview.compile.geometry.lod import Lod, simplified
from arborview.compile.geometry.shapes import visible_shapes
from arborview.export.movie.plan import lay_out_movie
from arborview.render import quality

NEIGHBOURS = np.ones((3, 3), bool)


@pytest.fixture(scope="module")
def forest():
    return av.grow_forest(av.Forest(counts=(9, 1, 4), spacing_um=300, parameters="cortical"))


def whole(monkeypatch, name):
    monkeypatch.setitem(quality.QUALITIES, name, replace(quality.QUALITIES[name], error_px=0))


@pytest.mark.parametrize("name", ["draft", "standard"])
@pytest.mark.parametrize("projection", ["parallel", "perspective"])
def test_simplified_and_full_pictures_cover_the_same_pixels_within_one(forest, monkeypatch, name, projection):
    from arborview.visuals.line import LineVisual

    camera = av.Camera(projection=projection, azimuth_deg=25, elevation_deg=10)
    scene = av.Scene(camera=camera, bare=True, background="transparent", fog=0).add(forest)
    lines, add = [], LineVisual.add

    def counted(visual, capsules, pixel_um):
        lines.append(len(capsules))
        return add(visual, capsules, pixel_um)

    monkeypatch.setattr(LineVisual, "add", counted)
    simple = coverage(scene.to_image(size=(640, 360), quality=name))
    assert 0 < sum(lines) < 0.75 * len(forest)
    whole(monkeypatch, name)
    full = coverage(scene.to_image(size=(640, 360), quality=name))
    assert (full > 0.2).sum() > 10_000
    assert not ((full > 0.2) & ~binary_dilation(simple > 0, NEIGHBOURS)).any()
    assert not ((simple > 0.2) & ~binary_dilation(full > 0, NEIGHBOURS)).any()


@given(st.integers(0, 999), st.floats(0.3, 30))
def test_no_point_moves_further_than_the_tolerance(seed, pixel_um):
    points = np.cumsum(np.random.default_rng(seed).normal((1, 0, 0), 0.7, (150, 3)), axis=0)
    (layer,) = av.Scene().add(tube(*points), color="red")._spec.layers
    shape = simplified(layer, *visible_shapes(layer), Lod(pixel_um, 0.4))
    kept = np.unique(np.append(shape.start, shape.end))
    along_um = layer.morphology.structure.distance_um
    drawn = np.column_stack([np.interp(along_um, along_um[kept], axis) for axis in points[kept].T])
    assert (kept[0], kept[-1]) == (0, 149)
    # A point kept for the length of a run alone can double the error beside it.
    assert np.linalg.norm(drawn - points, axis=1).max() <= 2 * 0.4 * pixel_um
    assert pixel_um < 5 or len(shape) < 40


def test_a_value_that_jumps_about_is_not_smoothed_away():
    x_um = np.arange(0, 161, 2)
    axon = tube(*((x, 0, 0) for x in x_um), diameter=np.where(x_um // 8 % 2, 0.01, 0.02))
    scene = av.Scene(bare=True, background="black", camera=av.Camera(um_per_pixel=1))
    image = scene.add(axon, color_by="diameter", cmap="gray", line_width_px=4).to_image(size=(200, 20))
    assert np.count_nonzero(np.diff(rgb(image)[10, 22:176, 0] > 128)) == 19


def test_one_level_serves_a_whole_movie(forest):
    scene = av.Scene().add(forest).add_keyframe(1, zoom=20, azimuth_deg=90)
    layout, states = lay_out_movie(scene._spec)
    views = [layout.views[0].view(state.pose) for state in states]
    assert {view.finest_um for view in views} == {views[-1].um_per_pixel}


@pytest.mark.parametrize("projection", ["parallel", "perspective"])
def test_culling_skips_chunks_and_changes_no_pixel(forest, monkeypatch, projection):
    from arborview.compile.camera.view import View

    camera = av.Camera(projection=projection, center_um=(-1200, 0, 0), field_um=400, azimuth_deg=20)
    scene = av.Scene(camera=camera, bare=True).add(forest)
    seen, sees = [], View.sees
    monkeypatch.setattr(View, "sees", lambda *arguments: seen.append(sees(*arguments)) or seen[-1])
    culled = scene.to_image(size=(200, 150))
    assert not np.concatenate(seen).all() and (rgb(culled).max(axis=2) > 60).sum() > 300
    monkeypatch.setattr(View, "sees", lambda _, centers, *rest: np.ones(len(centers), bool))
    np.testing.assert_array_equal(scene.to_image(size=(200, 150)), culled)


def test_the_fit_of_a_large_scene_is_that_of_its_points(forest):
    twice = (
        av.Scene(bare=True, background="transparent", fog=0)
        .add(forest)
        .add(av.edit.move(forest, (0, 900, 0)))
    )
    columns = np.flatnonzero(coverage(twice.to_image(size=(500, 400), quality="draft")).any(axis=0))
    assert len(forest) > 25_000 and columns[[0, -1]] == pytest.approx([16, 483], abs=1)
