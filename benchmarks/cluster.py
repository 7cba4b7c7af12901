"""Work on local workers beside the same work in one process, and what keeping frames costs."""

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scenes import tiled

import arborview as av

SEGMENTS, FILES, AXONS, SECTIONS = 100_000, 200, 12, 10_000
MOVING_FRAMES, STILL_FRAMES = 16, 90

Work = Callable[[bool], bytes]
"""It returns its result. With True it does a little of the work, to load what it needs."""


def works(source: Path | None, folder: Path) -> dict[str, Work]:
    cell = av.grow_axons() if source is None else av.load(source)
    av.save(cell, folder / "cell.swc")
    scene, axons = av.Scene().add(tiled(source, SEGMENTS)), av.grow_axons(AXONS)

    def movie(frames: int, **options: object) -> Work:
        def work(brief: bool) -> bytes:
            scene.save_movie(folder / "m.mp4", frames=4 if brief else frames, **options)
            return (folder / "m.mp4").read_bytes()

        return work

    def cable(brief: bool) -> bytes:
        cells, train_ms = (av.grow_axons(4), [0]) if brief else (axons, [0, 5])
        return av.simulate(cells, av.HodgkinHuxley(), train_ms=train_ms).spikes[-1].arrival_ms.tobytes()

    def reading(brief: bool) -> bytes:
        return av.load([folder / "cell.swc"] * (8 if brief else FILES)).xyz_um.tobytes()

    def sections(brief: bool) -> bytes:
        return av.columns.sections(count=8 if brief else SECTIONS).xyz_um.tobytes()

    def fit(brief: bool) -> bytes:
        measured = av.columns.measure(av.columns.sections(count=100))
        return b"" if brief else repr(av.columns.fit(measured).to_dict()).encode()

    return {
        f"Orbit, {MOVING_FRAMES} frames": movie(MOVING_FRAMES, orbit_deg=30),
        f"Still camera, {STILL_FRAMES} frames": movie(STILL_FRAMES),
        "The same, keeping its frames": movie(STILL_FRAMES, resume=True),
        f"Hodgkin-Huxley, two spikes in {AXONS} axons": cable,
        f"Reading {FILES} SWC files of {len(cell):,} points": reading,
        f"Cutting {SECTIONS:,} sections": sections,
        "Fitting 100 sections": fit,
    }


def timed(work: Work) -> tuple[float, bytes]:
    work(True)
    start = time.perf_counter()
    result = work(False)
    return time.perf_counter() - start, result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", type=Path, help="one cell to draw and read; synthetic if none")
    parser.add_argument("--jobs", type=int, default=int(np.clip(os.cpu_count() or 2, 2, 8)))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        chosen = works(arguments.source, Path(folder))
        alone = [timed(work) for work in chosen.values()]
        start = time.perf_counter()
        with av.cluster(jobs=arguments.jobs):
            av.columns.sections(count=2)
            starting_s = time.perf_counter() - start
            shared = [timed(work) for work in chosen.values()]
    print(f"Movies are 1920×1080, of about {SEGMENTS:,} segments. The machine has {os.cpu_count()} cores.\n")
    print(f"| Work | One process, s | {arguments.jobs} workers, s | Speed-up | Target: the same result |")
    print("|---|---|---|---|---|")
    for name, (alone_s, expected), (shared_s, result) in zip(chosen, alone, shared, strict=True):
        verdict = "met" if result == expected else "MISSED"
        print(f"| {name} | {alone_s:.2f} | {shared_s:.2f} | {alone_s / shared_s:.2f} | {verdict} |")
    print(f"\nStarting the workers, up to their first result, took a further {starting_s:.1f} s.")


if __name__ == "__main__":
    main()
