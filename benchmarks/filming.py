"""Each further frame of a movie with a still camera, beside the encoder alone.

The movie is an MP4 of 300 frames at 1920×1080 and the default quality, of copies of one reconstruction that
all fire at once. The time runs from the second frame until the file is whole. The encoder alone gets the same
frames from memory.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from harness import SIZE, in_child, print_header, print_row, verdict

FRAMES = 300
SKIPPED = 2


def measure(source: str | None, segments: int) -> dict[str, float]:
    from scenes import arbors

    import arborview as av

    cells = arbors(source, segments)
    return {
        "segments": len(cells),
        **beside_the_encoder(av.Scene().add(cells, activation=av.simulate(cells))),
    }


def beside_the_encoder(scene, **movie) -> dict[str, float]:
    from arborview.export.movie.encoder import encode
    from arborview.export.movie.plan import lay_out_movie
    from arborview.render.compositor import Compositor
    from arborview.scene.settings import Movie

    marks = {}

    def mark(done: int, _: int = 0) -> None:
        marks[done] = time.perf_counter()

    def each_ms() -> float:
        return 1000 * (time.perf_counter() - marks[SKIPPED]) / (FRAMES - SKIPPED)

    def remembered():
        for done, frame in enumerate(frames, 1):
            yield frame
            mark(done)

    with tempfile.TemporaryDirectory() as folder:
        scene.save_movie(Path(folder, "whole.mp4"), frames=FRAMES, progress=mark, **movie)
        whole_ms = each_ms()
        layout, states = lay_out_movie(replace(scene._spec, movie=Movie(frames=FRAMES, **movie)))
        with Compositor(layout, "standard") as picture:
            frames = [picture.frame(state) for state in states]
        encode(remembered(), Path(folder, "alone.mp4"), SIZE, 30, True, "alone.mp4")
        return {"whole_ms": whole_ms, "alone_ms": each_ms()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", type=Path, help="the reconstruction to tile")
    parser.add_argument("--segments", type=int, nargs="+", default=[10_000, 1_000_000, 10_000_000])
    options = parser.parse_args()
    print_header("Points", "Drawing and encoding, ms", "Encoder alone, ms", "Ratio", "Target")
    for segments in options.segments:
        run = in_child(
            "filming.measure", source=options.source and options.source.resolve(), segments=segments
        )
        ratio = run["whole_ms"] / run["alone_ms"]
        print_row(f"{run['segments']:,}", run["whole_ms"], run["alone_ms"], ratio, verdict(ratio, most=1.5))


if __name__ == "__main__":
    main()
