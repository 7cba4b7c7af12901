import os
import resource
import signal
import subprocess
import sys
import time

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image, ImageSequence
from samples import FORK, rgb, tube
from scipy.ndimage import binary_erosion

import arborview as av

SIZE = (322, 182)  # Even, but not a multiple of 16, to which encoders like to stretch.


@pytest.fixture
def view():
    return av.Scene().add(tube((-80, -45, 0), (80, -45, 0), (80, 45, 0), (-80, 45, 0), diameter=20))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


def decode(path):
    if path.suffix == ".gif":
        with Image.open(path) as gif:
            return {}, [np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)]
    stream = imageio_ffmpeg.read_frames(str(path))
    meta = next(stream)
    return meta, [np.frombuffer(frame, np.uint8).reshape(*meta["size"][::-1], 3) for frame in stream]


@pytest.mark.parametrize(
    ("suffix", "size"), [(".mp4", SIZE), (".mp4", (1920, 1080)), (".webm", (321, 181)), (".gif", (321, 181))]
)
def test_a_movie_reads_back_at_its_size_length_and_colours(view, folder, suffix, size):
    path = folder / f"spike{suffix}"
    view.save_movie(path, size=size, frames=9, fps=25)
    _, frames = decode(path)
    assert [frame.shape for frame in frames] == [(size[1], size[0], 3)] * 9
    expected = rgb(view.to_image(size=size, time_ms=view.frame_times_ms(frames=9)[-1]))
    # Video halves the resolution of colour, so only pixels away from an edge can keep theirs.
    colorful = binary_erosion(np.ptp(expected, axis=2) > 80, iterations=3)
    assert np.median(np.abs(frames[-1] - expected)[colorful], axis=0).max() <= 4
    assert [entry.name for entry in folder.iterdir()] == [path.name]


def test_mp4_is_what_browsers_and_slides_play(view, folder):
    path = folder / "spike.mp4"
    view.save_movie(path, size=SIZE, frames=6, fps=12)
    meta, _ = decode(path)
    assert (meta["codec"], meta["fps"]) == ("h264", 12)
    assert meta["pix_fmt"].startswith("yuv420p(tv, bt709")
    content = path.read_bytes()
    assert content.index(b"moov") < content.index(b"mdat")


def test_numbered_pngs_replace_an_earlier_movie_and_leave_other_files(view, folder):
    (folder / "notes.txt").write_text("mine")
    view.save_movie(folder, size=(65, 33), frames=5)
    view.save_movie(f"{folder}/", size=(65, 33), frames=2)
    assert sorted(entry.name for entry in folder.iterdir()) == [
        "frame_00000.png",
        "frame_00001.png",
        "notes.txt",
    ]
    with Image.open(folder / "frame_00001.png") as frame:
        assert frame.size == (65, 33)


def test_an_orbit_turns_the_camera_and_keeps_the_cell_in_the_picture(folder):
    rod = tube((-100, 0, 0), (100, 0, 0), diameter=4)
    view = av.Scene(bare=True, background="black").add(rod, color="white", spike=False)
    view.save_movie(folder, size=(200, 200), frames=6, orbit_deg=360)
    widths_px = [np.asarray(Image.open(path)).any(axis=(0, 2)).sum() for path in sorted(folder.iterdir())]
    assert widths_px == pytest.approx(
        184 / 204 * (200 * np.abs(np.cos(np.radians(range(0, 360, 60)))) + 4), abs=2.5
    )


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("m.mp4", {"size": (321, 180)}, "even size, not 321x180; use 322x180"),
        ("m.avi", {}, "must end in .mp4"),
        ("m.gif", {"fps": 60}, "at most 50"),
        ("m.mp4", {"frames": 0}, "number of frames"),
        ("new/m.mp4", {"quality": "fine"}, "quality must be one of"),
    ],
)
def test_refusals_leave_nothing(view, folder, name, options, message):
    with pytest.raises(av.ArborviewError, match=message):
        view.save_movie(folder / name, **options)
    assert list(folder.iterdir()) == []


def fake_encoder(monkeypatch, path, script):
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(path))


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo half > draft.mp4; echo 'Unknown encoder' >&2; exit 1", "failed: Unknown encoder"),
        ("cat > draft.mp4; echo 'Error closing: No space left on device' >&2", "failed: No space left"),
        ("head -c 100 > draft.mp4", "stopped early"),
        ("cat > /dev/null", "wrote nothing"),
    ],
)
def test_an_encoder_failure_keeps_the_earlier_file(view, folder, tmp_path, monkeypatch, script, message):
    fake_encoder(monkeypatch, tmp_path / "ffmpeg", script)
    path = folder / "spike.mp4"
    path.write_text("earlier")
    with pytest.raises(av.ArborviewError, match=rf"spike\.mp4: the encoder.*{message}"):
        view.save_movie(path, size=SIZE, frames=20)
    assert [(entry.name, entry.read_text()) for entry in folder.iterdir()] == [("spike.mp4", "earlier")]


def test_frames_reach_the_encoder_while_later_ones_are_drawn(view, folder, tmp_path, monkeypatch):
    fake_encoder(monkeypatch, tmp_path / "ffmpeg", "cat > draft.mp4")
    frame_bytes, waiting = 640 * 480 * 4, []

    def progress(done, total):
        waiting.append(done - sum(path.stat().st_size for path in folder.rglob("draft.mp4")) / frame_bytes)

    view.save_movie(folder / "spike.mp4", size=(640, 480), frames=30, progress=progress)
    assert len(waiting) == 30
    assert max(waiting) < 2


def movie_command(source, output, *options):
    return [
        sys.executable,
        "-m",
        "arborview",
        "movie",
        str(source),
        "-o",
        str(output),
        "--size",
        "320x180",
        *options,
    ]


@pytest.mark.parametrize("name", ["spike.mp4", "frames/"])
def test_a_full_disk_gives_one_line_and_no_file(write, folder, name):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    av.simulate(av.load(write(FORK)))  # Fills the compiler's cache while there is still room.
    environment = {**os.environ, "MESA_SHADER_CACHE_DISABLE": "true"}
    command = movie_command(write(FORK), f"{folder}/{name}", "--frames", "40")
    result = subprocess.run(
        command, capture_output=True, text=True, preexec_fn=limit_file_size, env=environment
    )
    assert result.returncode == 1
    assert result.stderr.splitlines()[-1].startswith(f"error: {folder / name}: ")
    assert "Traceback" not in result.stderr
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize(("name", "stop"), [("spike.mp4", signal.SIGINT), ("frames/", signal.SIGTERM)])
def test_an_interruption_gives_one_line_and_no_file(write, folder, name, stop):
    command = movie_command(write(FORK), f"{folder}/{name}", "--frames", "50000")

    def as_in_a_terminal():  # A background job inherits an ignored SIGINT.
        signal.signal(stop, signal.SIG_DFL)

    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=as_in_a_terminal) as process:
        try:
            deadline = time.monotonic() + 120
            while not any(path.is_file() for path in folder.rglob("*")):
                assert process.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.05)
            process.send_signal(stop)
            _, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 130
    assert errors.splitlines()[-1] == "error: interrupted; no partial output was kept"
    assert "Traceback" not in errors
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize("mishap", [None, ValueError])
def test_an_interruption_that_a_library_swallows_or_rewords_still_ends_the_movie(folder, monkeypatch, mishap):
    def frame(compositor, state):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            if mishap:
                raise mishap from None
        return np.zeros((64, 64, 4), np.uint8)

    monkeypatch.setattr("arborview.render.compositor.Compositor.frame", frame)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            av.Scene().add(tube((0, 0, 0), (90, 0, 0))).save_movie(folder, size=(64, 64), frames=3)
    finally:
        signal.signal(signal.SIGINT, before)
    assert not list(folder.rglob("*.png"))
