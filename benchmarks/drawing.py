"""A million segments with a moving camera, and from files to the first image, beside two peers.

Each contender runs in a process of its own and reads the same SWC files: copies of one reconstruction on a
grid, overlapping by half, or a generated forest. A frame is 1920×1080 with read-back, and its time is a
median. The first image is at the default quality, with numba's and Mesa's caches warm. It is timed from the
start of Python, and also from when Arborview or PyVista has drawn a tiny picture of the first file.
Arborview simulates any axon and draws its spike, with overlays. PyVista draws one polyline a branch, as
8-sided tubes with no caps or as plain lines, with no smoothing. navis draws its lines through octarine.
The ratio is the peer's figure over ours.
"""

import argparse
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from harness import SIZE, STEP_DEG, in_child, median_ms, peak_mb, print_header, print_row, verdict

FRAMES = 9


def moving_frames(scene, picture: str | None = None) -> dict[str, float]:
    """Of a movie that orbits while the first half of the spike plays."""
    from PIL import Image

    from arborview.export.movie.plan import lay_out_movie
    from arborview.render.compositor import Compositor
    from arborview.scene.settings import Movie

    movie = Movie(frames=2 * FRAMES + 1, orbit_deg=2 * FRAMES * STEP_DEG)
    layout, states = lay_out_movie(replace(scene._spec, movie=movie))
    result = {"um_per_pixel": layout.views[0].view(states[0].pose).um_per_pixel}
    for quality in ("draft", "standard"):
        with Compositor(layout, quality) as drawn:
            result[f"{quality}_ms"] = median_ms(lambda index, drawn=drawn: drawn.frame(states[index]), FRAMES)
            if picture is not None:
                Image.fromarray(drawn.frame(states[FRAMES])).save(f"{picture}-{quality}.png")
    return result


def ours(folder: str, picture: str) -> dict[str, float]:
    import arborview as av

    # numba imports most of itself with the first kernel, and VisPy with the first picture.
    av.Scene().add(av.load(sorted(Path(folder).iterdir())[0])).to_image(size=(16, 16))
    imported_at = time.time()
    scene = av.Scene().add(av.load(folder))
    scene.to_image(size=SIZE)
    times = {"imported_at": imported_at, "first_image_at": time.time(), "peak_mb": peak_mb()}
    return {**times, **moving_frames(scene, picture)}


def write_files(source: str | None, segments: int, folder: str) -> dict[str, float]:
    import numpy as np
    from scenes import arbors

    import arborview as av

    cells = arbors(source, segments)
    ids = np.arange(len(cells)) + 1 - np.repeat(cells.cell_offsets[:-1], np.diff(cells.cell_offsets))
    av.save(replace(cells, point_id=ids), folder, format="swc")
    av.Scene().add(av.load(sorted(Path(folder).iterdir())[:30])).to_image()
    return {"segments": int(np.count_nonzero(cells.parent >= 0))}


def compare(source: str | None, segments: int, pictures: Path) -> None:
    from scenes import label

    name = pictures / f"{label(source)}-{segments}"
    with tempfile.TemporaryDirectory() as folder:
        count = in_child("drawing.write_files", source=source, segments=segments, folder=folder)["segments"]
        own = in_child("drawing.ours", folder=folder, picture=name)
        shared = {"folder": folder, "um_per_pixel": own["um_per_pixel"]}
        tubes = in_child("peers.pyvista_arbors", tubes=True, picture=f"{name}-tubes.png", **shared)
        lines = in_child("peers.pyvista_arbors", tubes=False, picture=f"{name}-lines.png", **shared)
        try:
            navis = in_child("peers.navis_lines", picture=f"{name}-navis.png", **shared)
        except subprocess.CalledProcessError:
            navis = None
    rows = [
        ("Moving, `draft`, ms", "draft_ms", "PyVista tubes", tubes, "moving_ms", 10),
        ("Moving, `draft`, ms", "draft_ms", "PyVista lines", lines, "moving_ms", 1 / 1.5),
        ("Moving, `draft`, ms", "draft_ms", "navis", navis, "moving_ms", None),
        ("Moving, `standard`, ms", "standard_ms", "PyVista tubes", tubes, "moving_ms", 3),
        ("First image, libraries running, s", "warm_image_s", "PyVista tubes", tubes, "warm_image_s", 3),
        ("First image, from starting Python, s", "first_image_s", "PyVista tubes", tubes, "first_image_s", 3),
        ("First image, from starting Python, s", "first_image_s", "navis", navis, "first_image_s", None),
        ("Peak memory until then, MB", "peak_mb", "PyVista tubes", tubes, "peak_mb", 2),
    ]
    print_header(f"{label(source)}, {count:,} segments", "Arborview", "Peer", "Its figure", "Ratio", "Target")
    for measure, our_key, peer_name, peer, peer_key, target in rows:
        if peer is None:
            print_row(measure, own[our_key], peer_name, "did not run; it needs Vulkan", "", "")
            continue
        ratio = peer[peer_key] / own[our_key]
        judged = verdict(ratio, least=target) if segments >= 1_000_000 else ""
        print_row(measure, own[our_key], peer_name, peer[peer_key], ratio, judged)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", help='reconstructions to tile, or "forest"')
    parser.add_argument("--segments", type=int, nargs="+", default=[1_000_000])
    parser.add_argument("--pictures", type=Path, help="a folder in which to keep what each contender drew")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        pictures = (options.pictures or Path(scratch)).resolve()
        pictures.mkdir(parents=True, exist_ok=True)
        for source in options.sources or (None, "forest"):
            for segments in options.segments:
                compare(
                    source if source in (None, "forest") else str(Path(source).resolve()), segments, pictures
                )


if __name__ == "__main__":
    main()
