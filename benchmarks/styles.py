"""A frame in each style, as a multiple of one in `plain`, at 1920×1080 and the default quality.

A spike plays. The styles take turns frame by frame, and each ratio is the median of those pairs. The bars'
margins leave the cells a fifth fewer pixels than they have in `plain`, so `tubes` is also measured bare,
where both fill the picture. A close-up shows 150 µm around the first soma. In `cover` two frames count.
"""

import argparse
import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np
from harness import STEP_DEG, print_header, print_row, verdict
from scenes import arbors, label

import arborview as av
from arborview.export.movie.plan import lay_out_movie
from arborview.render.compositor import Compositor
from arborview.scene.settings import Movie

FRAMES, UNCOUNTED, SLOW_FRAMES = 12, 2, 2
CLOSE_UP_UM = 150.0
STYLES = ("plain", "tubes", "ink", "xray", "cover")


def frame_times_s(
    cells: av.Morphology, styles: tuple[str, ...], orbit_deg: float, **options: Any
) -> list[Any]:
    spike, times_s = av.simulate(cells), {style: [] for style in styles}
    with ExitStack() as stack:
        drawing = {}
        for style in styles:
            spec = av.Scene(style=style, **options).add(cells, activation=spike)._ready("movie")
            layout, states = lay_out_movie(replace(spec, movie=Movie(frames=FRAMES, orbit_deg=orbit_deg)))
            drawing[style] = stack.enter_context(Compositor(layout, "standard")), states
        for number in range(FRAMES):
            for style, (compositor, states) in drawing.items():
                if style != "cover" or number < UNCOUNTED + SLOW_FRAMES:
                    began = time.perf_counter()
                    compositor.frame(states[number])
                    times_s[style].append(time.perf_counter() - began)
    return [np.array(own[UNCOUNTED:]) for own in times_s.values()]


def ratios(plain_s: Any, *others_s: Any) -> list[float]:
    return [float(np.median(own / plain_s[: len(own)])) for own in others_s]


def scenes_of(source: str | None) -> Iterator[tuple[str, av.Morphology, av.Camera | None, tuple[str, ...]]]:
    if source != "forest":
        cell = av.load(source) if source else arbors(None, 1)
        middle_um = (cell.somata.xyz_um if len(cell.somata) else cell.xyz_um)[0]
        yield "whole", cell, None, STYLES
        yield "close up", cell, av.Camera(center_um=tuple(middle_um.tolist()), field_um=CLOSE_UP_UM), STYLES
    # In the cover style these take minutes.
    yield "a million segments", arbors(source, 1_000_000), None, STYLES[:-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", help="reconstructions, or forest")
    others = [f"`{style}`" for style in STYLES[2:]]
    print_header("Scene", "Camera", "`plain`, ms", "`tubes`", "Target", "`tubes`, bare", *others)
    for source in parser.parse_args().sources or [None]:
        for name, cells, camera, styles in scenes_of(source):
            for motion, orbit_deg in (("still", 0), ("moving", FRAMES * STEP_DEG)):
                times_s = frame_times_s(cells, styles, orbit_deg, camera=camera)
                (bare,) = ratios(*frame_times_s(cells, STYLES[:2], orbit_deg, camera=camera, bare=True))
                tubes, *rest = ratios(*times_s)
                scene = (f"{label(source)}, {name}", motion, 1000 * float(np.median(times_s[0])))
                cost = (f"{tubes:.2f}", verdict(tubes, most=1.2), f"{bare:.2f}")
                print_row(*scene, *cost, *rest, *[""] * (len(STYLES) - len(styles)))


if __name__ == "__main__":
    main()
