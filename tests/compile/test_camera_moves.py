"""Keyframes, following, slow motion, and animations that are not a spike."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from PIL import Image
from samples import SPEED, coverage, finely_traced, rgb, tube
from scipy import ndimage

import arborview as av
from arborview.compile.animation.easing import track
from arborview.morphology.combine import combine

SIZE = (160, 120)
AXON = tube((0, 0, 0), (SPEED, 0, 0))
CORNER = tube((0, 0, 0), (100, 0, 0), (100, 60, 0), (100, 60, 40), diameter=6, kind=3)


@pytest.fixture
def film(tmp_path):
    def film(scene, **options):
        scene.save_movie(f"{tmp_path}/m/", **{"size": SIZE, "quality": "draft", **options})
        return [np.asarray(Image.open(path).convert("RGBA")) for path in sorted(tmp_path.glob("m/*"))]

    return film


def scene(**camera):
    return av.Scene(camera=av.Camera(**camera), bare=True, background="transparent")


@given(
    st.lists(
        st.tuples(st.floats(0.01, 5), st.floats(-99, 99), st.sampled_from(["smooth", "linear", "step"])),
        min_size=1,
        max_size=6,
    )
)
def test_a_track_meets_each_key_and_never_overshoots(steps):
    times_s = np.cumsum([0, *(step[0] for step in steps)])
    values = [0, *(step[1] for step in steps)]
    keys = [(at_s, value, easing) for at_s, (_, value, easing) in zip(times_s[1:], steps, strict=True)]
    assert track(keys, 0, times_s)[:, 0] == pytest.approx(values, abs=1e-9)
    for part in range(len(steps)):
        between = track(keys, 0, np.linspace(*times_s[part : part + 2], 30))[:, 0]
        assert (np.diff(between) * np.sign(values[part + 1] - values[part]) >= -1e-9).all()


def test_easing():
    quarters = np.linspace(0, 1, 5)
    expected = {"linear": [0, 2, 4, 6, 8], "smooth": [0, 1.25, 4, 6.75, 8], "step": [0, 0, 0, 0, 8]}
    for easing, values in expected.items():
        assert track([(1, 8, easing)], 0, quarters)[:, 0] == pytest.approx(values)


def test_keyframes_set_the_clock_and_the_length():
    view = av.Scene().add(AXON)
    for at_s, time_ms in ((0, 0.2), (1, 0.6), (2, 0.6), (600, 1)):
        view.add_keyframe(at_s, time_ms=time_ms)
    times_ms = view.frame_times_ms()
    assert len(times_ms) == 18_001
    assert times_ms[[0, 15, 30, 45, 60, -1]] == pytest.approx([0.2, 0.4, 0.6, 0.6, 0.6, 1], abs=1e-12)


def test_a_camera_that_returns_to_its_start_draws_the_same_frame(film):
    view = scene().add(CORNER, color="red")
    view.add_keyframe(1, azimuth_deg=77, elevation_deg=33, zoom=3, center_um=(100, 60, 0))
    view.add_keyframe(2, azimuth_deg=360, elevation_deg=0, zoom=1, center_um="fit")
    frames = film(view, fps=10)
    assert len(frames) == 21 and (frames[0] != frames[10]).any()
    np.testing.assert_array_equal(frames[0], frames[-1])


@pytest.mark.parametrize("projection", ["parallel", "perspective"])
def test_a_keyframe_shows_what_a_camera_there_shows(film, projection):
    there = {"azimuth_deg": 40, "elevation_deg": -20, "field_um": 90, "center_um": (100, 50, 10)}
    # Apart, so they stay straight: a movie may cut a curve into finer pieces than a still.
    sticks = combine([tube(*CORNER.xyz_um[n : n + 2], diameter=6, kind=3, name=str(n)) for n in range(3)])
    moving = scene(projection=projection, field_um=300).add(sticks, color="red").add_keyframe(1, **there)
    still = (
        scene(projection=projection, **there).add(sticks, color="red").to_image(size=SIZE, quality="draft")
    )
    assert (coverage(film(moving, frames=3)[-1]) != coverage(still)).sum() <= 2 < coverage(still).sum()


def test_a_layer_fades_in_and_the_camera_has_left_room_for_it(film):
    view = scene().add(CORNER, color="red").add(av.edit.move(CORNER, (0, 200, 0)), name="late", opacity=0)
    frames = film(view.add_keyframe(1, opacity={"late": 1}, easing="linear"), frames=5)
    assert [frame[:60, :, 3].max() for frame in frames] == pytest.approx([0, 64, 128, 191, 255], abs=1)
    assert all((frame[60:] == frames[0][60:]).all() for frame in frames)


def test_the_camera_follows_the_spike_to_the_chosen_terminal(film):
    fork = finely_traced(
        [(2, 0, 0, 0, 1, -1), (2, SPEED, 0, 0, 1, 0), *((2, SPEED, y * SPEED, 0, 1, 1) for y in (1, -2))]
    )
    view = av.Scene(bare=True, background="black", wave_style="highlight", window_ms=0.02)
    view.add(fork, line_width_px=3)
    frames = film(view, follow=3, frames=41, time_range_ms=(0, 2))
    for frame in (frames[10], frames[30]):
        lit = rgb(frame)[..., 0] > 200
        labels, _ = ndimage.label(lit)
        places = np.array(ndimage.center_of_mass(lit, labels, np.unique(labels)[1:]))
        assert np.linalg.norm(places - (60, 80), axis=1).min() < 3
    assert rgb(frames[-1])[:45].max() == 0 < rgb(frames[-1])[100, 78:82].max()
    with pytest.raises(av.ArborviewError, match="no point 999"):
        film(view, follow=999)


def test_slow_motion_and_holds():
    view = av.Scene().add(AXON)
    options = {"time_range_ms": (0, 1), "frames": 191, "slow_motion": [(0.2, 0.4, 4)], "holds": [(0.7, 1)]}
    times_ms = view.frame_times_ms(**options)
    assert times_ms[[0, 20, 100, 130, 160, 190]] == pytest.approx([0, 0.2, 0.4, 0.7, 0.7, 1], abs=2e-4)
    assert len(view.frame_times_ms(holds=[(0.5, 2)])) == 300
    for holds, frames, cause in (
        ([(50, 1)], 99, "runs from"),
        ([(0.5, 1, 2)], 99, "needs 2 numbers"),
        ([(0.5, 0.01)], 1, "more"),
    ):
        with pytest.raises(av.ArborviewError, match=cause):
            view.frame_times_ms(holds=holds, frames=frames)


def test_a_forest_grows_along_its_paths(film):
    view = scene(um_per_pixel=1, center_um=(50, 0, 0)).add(tube((0, 0, 0), (100, 0, 0), diameter=2, kind=3))
    frames = film(view, animate="growth", frames=21)
    tips_px = np.array([np.flatnonzero(frame[60, :, 3])[-1] for frame in frames]) - 30
    assert tips_px[[0, -1]] == pytest.approx([0, 100], abs=1)
    assert np.ptp(np.diff(tips_px[1:16])) <= 1 and tips_px[10] == pytest.approx(57, abs=3)


def test_a_block_morphs_through_the_steps_that_build_gives(film):
    options = {"box_um": (140, 100, 40), "seed": 2}
    camera = {"um_per_pixel": 1, "center_um": (0, 0, 0)}
    frames = film(scene(**camera).add_block(**options), animate="steps", frames=33)
    for step in range(7):
        built = (
            scene(**camera).add(av.columns.build(step=step, **options)).to_image(size=SIZE, quality="draft")
        )
        assert ((frames[5 * step + 1][..., 3] > 0) != (built[..., 3] > 0)).sum() <= 2
    assert (frames[23] != frames[21]).any() and (frames[23] != frames[26]).any()


def test_the_steps_have_a_command(command, tmp_path):
    small = ("--frames", 4, "--size", "160x90", "--box", 80, "--column-axes")
    assert (
        command("columns", "movie", "-o", tmp_path / "a.gif", *small, "--save-scene", tmp_path / "a.toml")[0]
        == 0
    )
    assert command("movie", tmp_path / "a.toml", "-o", tmp_path / "b.gif")[0] == 0
    assert (tmp_path / "a.gif").read_bytes() == (tmp_path / "b.gif").read_bytes()
