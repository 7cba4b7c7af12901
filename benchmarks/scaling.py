"""Ten million segments with a million spheres, beside a tenth of that; and spheres beside PyVista's.

The large scene is read from an .arbors file and drawn at 1920×1080 and the default quality, among a generated
block of somata. The time runs from reading to the first image, without starting Python and the libraries,
which would flatter the ratio. Memory is the process's peak. The spheres alone have a moving camera.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from harness import in_child, peak_mb, print_header, print_row, verdict


def write_scene(source: str | None, segments: int, path: str) -> dict[str, float]:
    from scenes import arbors

    import arborview as av

    av.save(arbors(source, segments), path)
    return {}


def first_image(path: str, somata: int) -> dict[str, float]:
    import numpy as np
    from scenes import block

    import arborview as av

    def draw(cells: av.Morphology, positions: av.Positions) -> None:
        # The block is stretched over the arbors, so that both fill the picture at any size.
        low_um, high_um = (pick(cells.xyz_um[::100], axis=0) for pick in (np.min, np.max))
        shares = positions.xyz_um / np.ptp(positions.xyz_um, axis=0) + 0.5
        spread = replace(positions, xyz_um=low_um + shares * (high_um - low_um))
        av.Scene().add(cells).add(spread, color="gray", soma_scale=0.3).to_image()

    draw(av.grow_forest(av.Forest(count=40)), block(1000))
    start = time.perf_counter()
    cells, positions = av.load(path), block(somata)
    draw(cells, positions)
    return {
        "s": time.perf_counter() - start,
        "peak_mb": peak_mb(),
        "points": len(cells),
        "somata": len(positions),
    }


def spheres(somata: int, places: str) -> dict[str, float]:
    import numpy as np
    from drawing import moving_frames
    from scenes import block

    import arborview as av

    positions = block(somata)
    np.save(places, positions.xyz_um)
    return {
        "somata": len(positions),
        **moving_frames(av.Scene().add(positions), str(Path(places).parent / "spheres")),
    }


def compare_sizes(sources: list[str | None], folder: Path) -> None:
    from scenes import label

    print_header("Scene", "Points", "Spheres", "Time, s", "Over a tenth's", "Target", "Peak, GB", "Target")
    for source in sources:
        tenth_s = None
        for segments in (1_000_000, 10_000_000):
            in_child("scaling.write_scene", source=source, segments=segments, path=folder / "scene.arbors")
            run = in_child("scaling.first_image", path=folder / "scene.arbors", somata=segments // 10)
            ratio, peak_gb = run["s"] / (tenth_s or run["s"]), run["peak_mb"] / 1000
            judged = (ratio, verdict(ratio, most=12), peak_gb, verdict(peak_gb, most=4))
            counts = (f"{run['points']:,}", f"{run['somata']:,}")
            print_row(label(source), *counts, run["s"], *(judged if tenth_s else ("", "", peak_gb, "")))
            tenth_s = run["s"]


def compare_spheres(folder: Path) -> None:
    own = in_child("scaling.spheres", somata=1_000_000, places=folder / "places.npy")
    shared = {"places": folder / "places.npy", "um_per_pixel": own["um_per_pixel"]}
    print_header(f"{own['somata']:,} spheres", "Arborview, ms", "PyVista", "Its ms", "Ratio", "Target")
    for name, target in (("glyphs", 5), ("sprites", None)):
        peer = in_child(
            "peers.pyvista_spheres", glyphs=name == "glyphs", picture=folder / f"{name}.png", **shared
        )
        for quality in ("draft", "standard"):
            ratio = peer["moving_ms"] / own[f"{quality}_ms"]
            print_row(
                f"`{quality}`", own[f"{quality}_ms"], name, peer["moving_ms"], ratio, verdict(ratio, target)
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", type=Path, help="the reconstruction to tile")
    source = parser.parse_args().source
    with tempfile.TemporaryDirectory() as folder:
        compare_sizes([source and str(source.resolve()), "forest"], Path(folder))
        compare_spheres(Path(folder))


if __name__ == "__main__":
    main()
