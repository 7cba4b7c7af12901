"""A frame in each style, as a multiple of one in `plain`, at 1920×1080 and the default quality.

A spike plays in a bare picture, so that all styles fill the same pixels. The styles take turns frame by
frame, and each ratio is the median of those pairs. A close-up shows 150 µm around the first soma.
"""

import argparse
import time
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
from harness import STEP_DEG, print_header, print_row, verdict
from scenes import arbors, label

import arborview as av
from arborview.export.movie.plan import lay_out_movie
from arborview.render.compositor import Compositor
from arborview.scene.settings import Movie

FRAMES, UNCOUNTED, SLOW_FRAMES = 24, 2, 3
CLOSE_UP_UM = 150.0
STYLES = ("plain", "tubes", "ink", "xray", "cover")


def frame_times_s(cells: av.Morphology, camera: av.Camera | None, orbit_deg: float, styles: tuple[str, ...]):
    spike, times_s = av.simulate(cells), {style: [] for style in styles}
    with ExitStack() as stack:
        drawing = {}
        for style in styles:
            spec = (
                av.Scene(style=style, camera=camera, bare=True).add(cells, activation=spike)._ready("movie")
            )
            layout, states = lay_out_movie(replace(spec, movie=Movie(frames=FRAMES, orbit_deg=orbit_deg)))
            drawing[style] = stack.enter_context(Compositor(layout, "standard")), states
        for number in range(FRAMES):
            for style, (compositor, states) in drawing.items():
                if style != "cover" or number < UNCOUNTED + SLOW_FRAMES:
                    began = time.perf_counter()
                    compositor.frame(states[number])
                    times_s[style].append(time.perf_counter() - began)
    return {style: np.array(own[UNCOUNTED:]) for style, own in times_s.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", help="reconstructions, or forest")
    print_header(
        "Scene", "Camera", "`plain`, ms", *(f"`{style}`" for style in STYLES[1:]), "Target for `tubes`"
    )
    for source in parser.parse_args().sources or [None]:
        scenes = [("a million segments", arbors(source, 1_000_000), None)]
        if source != "forest":
            cell = av.load(source) if source else arbors(None, 1)
            middle_um = (cell.somata.xyz_um if len(cell.somata) else cell.xyz_um)[0]
            close = av.Camera(center_um=tuple(middle_um.tolist()), field_um=CLOSE_UP_UM)
            scenes = [("whole", cell, None), ("close up", cell, close), *scenes]
        for name, cells, camera in scenes:
            # A million segments take minutes in the cover style.
            styles = STYLES if len(cells) < 500_000 else STYLES[:-1]
            for motion, orbit_deg in (("still", 0), ("moving", FRAMES * STEP_DEG)):
                plain_s, *others_s = frame_times_s(cells, camera, orbit_deg, styles).values()
                ratios = [float(np.median(own / plain_s[: len(own)])) for own in others_s]
                row = [f"{label(source)}, {name}", motion, 1000 * float(np.median(plain_s)), *ratios]
                print_row(*row, *[""] * (len(STYLES) - len(styles)), verdict(ratios[0], most=1.2))


if __name__ == "__main__":
    main()
