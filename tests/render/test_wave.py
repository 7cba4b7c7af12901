"""Where the wave stands, how a movie spends its time, and the cache that makes frames cheap."""

import numpy as np
import pytest
from PIL import Image
from samples import SPEED, cell, rgb, tube

import arborview as av
from arborview.compile.animation.frames import FrameState
from arborview.compile.animation.timeline import arrival_span
from arborview.compile.camera.framing import Pose
from arborview.compile.compiled_scene import CompiledScene
from arborview.layout.figure_layout import FigureLayout
from arborview.render.compositor import Compositor

# One segment that takes 1 ms and is 500 pixels long, from column 50.
SIZE = (600, 61)


def line_scene(diameter_um=1.0, **options):
    axon = tube((0, 0, 0), (diameter_um * SPEED, 0, 0), diameter=diameter_um)
    camera = av.Camera(um_per_pixel=diameter_um * SPEED / 500)
    return av.Scene(camera=camera, bare=True, background="black", **options).add(axon, line_width_px=5)


def along_axon(image):
    return rgb(image)[30, 50:550]


@pytest.mark.parametrize("quality", ["draft", "standard"])
def test_a_plain_highlight_lights_exactly_the_window(quality):
    image = line_scene(wave_style="highlight", window_ms=0.2).to_image(
        size=SIZE, time_ms=0.7, quality=quality
    )
    colors = along_axon(image)
    lit = np.flatnonzero(colors[:, 0] > 200)
    assert (lit.min(), lit.max(), len(lit)) == (250, 349, 100)
    np.testing.assert_array_equal(colors[100], colors[450])


def test_the_wave_has_a_white_head_and_glows_in_its_own_colour_for_its_window():
    final, now = (rgb(line_scene().to_image(size=SIZE, time_ms=t))[:, 50:550] for t in (None, 0.6))
    middle, flank, beside = 30, 32, 35
    assert (now[middle, 299] > 250).all()
    np.testing.assert_array_equal(now[middle, :150], final[middle, :150])
    # The samples beside the very middle are a little shaded, and less so while they glow.
    np.testing.assert_allclose(now[middle, 150:230], final[middle, 150:230], atol=1)
    assert (now[flank, 165:300].sum(axis=1) > final[flank, 165:300].sum(axis=1) + 5).all()
    glow, own = now[beside, 230], final[middle, 230]
    assert glow / glow.max() == pytest.approx(own / own.max(), abs=0.1)
    np.testing.assert_array_equal(now[:, :100], final[:, :100])
    assert (now[middle, 300:] == now[middle, -1]).all()
    assert 60 < now[middle, -1].mean() < 130


def test_the_plain_wave_is_bright_for_its_window_with_rest_ahead_and_isochrones_behind():
    view = line_scene(style="plain")
    final, now = along_axon(view.to_image(size=SIZE)), along_axon(view.to_image(size=SIZE, time_ms=0.6))
    assert (now[295:300] > 250).all()
    assert (now[165:300].sum(axis=1) > final[165:300].sum(axis=1) + 5).all()
    np.testing.assert_array_equal(now[:150], final[:150])
    assert (now[300:] == now[-1]).all()
    assert 60 < now[-1].mean() < 130


def test_where_the_wave_stands_in_each_frame_of_a_movie(tmp_path):
    view = line_scene()
    view.save_movie(tmp_path / "frames", size=SIZE, frames=20)
    frames = [along_axon(np.asarray(Image.open(path))) for path in sorted((tmp_path / "frames").iterdir())]
    times_ms = view.frame_times_ms(frames=20)
    fronts_px = [np.count_nonzero((frame != frames[0][-1]).any(axis=1)) for frame in frames]
    assert fronts_px == pytest.approx(np.minimum(500 * times_ms, 500), abs=1)
    assert len(set(fronts_px)) > 12
    np.testing.assert_array_equal(frames[-1], along_axon(view.to_image(size=SIZE)))


def test_a_time_range_is_played_evenly():
    assert line_scene().frame_times_ms(frames=5, time_range_ms=(0.2, 1)) == pytest.approx(
        [0.2, 0.4, 0.6, 0.8, 1]
    )


def test_a_bouton_flashes_when_the_spike_passes(load):
    axon = load(f"( (Axon) (0 0 0 1) (Dot ({SPEED / 2} 0 0 150)) ({SPEED} 0 0 1))")
    view = av.Scene(camera=av.Camera(um_per_pixel=SPEED / 500), bare=True, background="black").add(
        axon, hide="axons"
    )
    before, during, after = (rgb(view.to_image(size=SIZE, time_ms=time_ms)) for time_ms in (0.49, 0.501, 0.9))
    assert before[30, 300].max() < 150
    assert during[30, 300].min() > 250
    assert np.ptp(after[30, 300]) > 60
    bloom = (30, 308)
    assert before[bloom].max() == after[bloom].max() == 0
    assert during[bloom].max() > 30


def bush_with_a_stray(scale, stray_diameter_um):
    rows = [(2, 0, 0, 0, 1, -1), (2, 100 * scale, 0, 0, 1, 0)]
    rows += [
        (2, 100 * scale + 80 * scale * np.cos(a), 80 * scale * np.sin(a), 0, 0.5, 1)
        for a in np.linspace(-1, 1, 20)
    ]
    return cell([*rows, (2, 100 * scale, -300 * scale, 0, stray_diameter_um, 1)])


@pytest.mark.parametrize("scale", [1, 100], ids=["2 mm", "200 mm"])
def test_one_slow_stray_branch_wastes_neither_the_movie_nor_the_colours(scale):
    axon = bush_with_a_stray(scale, 0.1)
    spike = av.simulate(axon)
    bush_ms, stray_ms = 260 * scale / SPEED, 3100 * scale / SPEED
    times_ms = av.Scene().add(axon, activation=spike).frame_times_ms()
    assert np.mean(times_ms <= bush_ms) > 0.6
    assert times_ms[-1] > stray_ms + 0.3
    assert (np.diff(times_ms) >= 0).all()
    assert bush_ms <= arrival_span([spike]).bulk_ms < 1.25 * bush_ms


def test_without_a_stray_nothing_is_clipped():
    span = arrival_span([av.simulate(bush_with_a_stray(1, 1.5))])
    assert span.bulk_ms == span.last_ms == pytest.approx(300 / SPEED)


def test_on_a_very_slow_axon_the_default_wave_does_not_skip():
    axon = tube((0, 0, 0), (200_000, 0, 0), diameter=0.3)
    view = av.Scene(bare=True, background="black", wave_style="highlight").add(axon, line_width_px=5)
    times_ms = view.frame_times_ms()
    first, second = (
        rgb(view.to_image(size=SIZE, time_ms=time_ms))[30, :, 0] > 200 for time_ms in times_ms[100:102]
    )
    assert (first & second).sum() > 10


def state(time_ms, turn_deg=0):
    return FrameState(time_ms=time_ms, pose=Pose(turn_deg=turn_deg))


@pytest.fixture
def picture():
    def picture(quality="standard"):
        spec = av.Scene(axes=True).add(av.grow_axons(2, seed=3))._spec
        orbit = [state(0, turn_deg) for turn_deg in range(0, 90, 10)]
        return Compositor(FigureLayout(spec, CompiledScene(spec, timed=True), (400, 300), orbit), quality)

    return picture


@pytest.mark.parametrize("quality", ["draft", "standard", "best"])
@pytest.mark.parametrize("time_ms", [1.2, None])
def test_a_cached_frame_equals_one_drawn_afresh(picture, quality, time_ms):
    with picture(quality) as used:
        used.frame(state(1.5, 70))
        for earlier_ms in (2.0, 0.4, 0.9, 1.1):
            earlier = used.frame(state(earlier_ms, 20))
        cached = used.frame(state(time_ms, 20))
    with picture(quality) as fresh:
        np.testing.assert_array_equal(cached, fresh.frame(state(time_ms, 20)))
    assert (cached != earlier).any()


def test_geometry_is_drawn_again_only_when_the_camera_turns(picture, monkeypatch):
    from arborview.visuals.capsule import CapsuleVisual

    drawn, draw = [], CapsuleVisual.draw_chunk
    monkeypatch.setattr(
        CapsuleVisual, "draw_chunk", lambda visual, chunk: (drawn.append(visual.name), draw(visual, chunk))
    )
    with picture() as batch:
        batch.frame(state(0.1))
        batch.frame(state(0.9))
        once = drawn.copy()
        assert once == ["axons", "boutons", "contours", "contours"]  # Two names.
        batch.frame(state(0.9, 5))
        assert drawn == 2 * once
