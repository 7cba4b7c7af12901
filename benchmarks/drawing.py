"""Frame times and peak memory beside PyVista's 8-sided tubes, at 1920×1080 with read-back.

Each contender runs in a process of its own, so that its peak memory is its own.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np

SIZE = (1920, 1080)
SEGMENTS = (20_000, 200_000, 1_000_000)
STEP_DEG = 1.0
FRAMES = 15


def median_ms(draw: Callable[[int], object]) -> float:
    """The first frames compile shaders and upload buffers, so they are not counted."""
    times_ms = []
    for index in range(1, FRAMES + 3):
        start = time.perf_counter()
        draw(index)
        times_ms.append(1000 * (time.perf_counter() - start))
    return median(times_ms[2:])


def measure_arborview(source: Path | None, segments: int, folder: Path) -> dict[str, float]:
    from PIL import Image
    from scenes import tiled

    import arborview as av
    from arborview.render.renderer import Renderer
    from arborview.scene.timeline import Moment

    cells = tiled(source, segments)
    spike = av.simulate(cells)
    scene = av.Scene().add(cells, activation=spike)
    moments = [Moment(time_ms) for time_ms in scene.frame_times_ms(frames=FRAMES + 3)]
    result: dict[str, float] = {"segments": int(np.count_nonzero(cells.parent >= 0))}
    with Renderer(scene._spec, SIZE, "draft", orbit_deg=20) as renderer:
        result["moving_draft_ms"] = median_ms(lambda index: renderer.frame(moments[index], STEP_DEG * index))
    with Renderer(scene._spec, SIZE, "standard", orbit_deg=20) as renderer:
        result["moving_ms"] = median_ms(lambda index: renderer.frame(moments[index], STEP_DEG * index))
        result["still_ms"] = median_ms(lambda index: renderer.frame(moments[index]))
        Image.fromarray(renderer.frame()).save(folder / f"arborview_{segments}.png")
        um_per_pixel = renderer.framing.um_per_pixel
    result["peak_mb"] = peak_mb()
    # The peer gets finished arrays, so reading and simulating count against Arborview's memory alone.
    structure = cells.structure
    np.savez(
        folder / "scene.npz",
        xyz_um=cells.xyz_um.astype(np.float32),
        radius_um=np.maximum(cells.diameter_um / 2, 0.6 * um_per_pixel).astype(np.float32),
        arrival_ms=spike.arrival_ms.astype(np.float32),
        parent=cells.parent,
        branch_start=structure.branch_start,
        um_per_pixel=um_per_pixel,
    )
    return result


def measure_pyvista(segments: int, folder: Path) -> dict[str, float]:
    """At its cheapest: one polyline a branch, no caps, no smoothing, and no new colours between frames."""
    os.environ.setdefault("EGL_PLATFORM", "surfaceless")
    os.environ.setdefault("VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow")
    import pyvista
    from PIL import Image

    data = np.load(folder / "scene.npz")
    starts, parent = data["branch_start"], data["parent"]
    lines = []
    for start, end in zip(starts, [*starts[1:], len(parent)], strict=True):
        rows = [*([parent[start]] if parent[start] >= 0 else []), *range(start, end)]
        if len(rows) > 1:
            lines.append(np.array([len(rows), *rows]))
    mesh = pyvista.PolyData(data["xyz_um"], lines=np.concatenate(lines))
    mesh["radius"], mesh["arrival"] = data["radius_um"], data["arrival_ms"]
    tubes = mesh.tube(scalars="radius", absolute=True, n_sides=8, capping=False)
    plotter = pyvista.Plotter(off_screen=True, window_size=SIZE)
    plotter.disable_anti_aliasing()
    plotter.set_background("black")
    plotter.add_mesh(tubes, scalars="arrival", cmap="plasma", nan_color="gray", show_scalar_bar=False)
    plotter.enable_parallel_projection()
    plotter.view_xy()
    plotter.camera.parallel_scale = float(data["um_per_pixel"]) * SIZE[1] / 2
    Image.fromarray(plotter.screenshot()).save(folder / f"pyvista_{segments}.png")

    def frame(turn_deg: float) -> object:
        plotter.camera.Azimuth(turn_deg)
        plotter.render()
        return plotter.image

    return {
        "still_ms": median_ms(lambda _: frame(0.0)),
        "moving_ms": median_ms(lambda _: frame(STEP_DEG)),
        "peak_mb": peak_mb(),
    }


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e6 / 1024
    )


def in_child(contender: str, source: Path | None, segments: int, folder: Path) -> dict[str, float]:
    command = [
        sys.executable,
        __file__,
        "--child",
        contender,
        "--segments",
        str(segments),
        "--pictures",
        str(folder),
    ]
    output = subprocess.run(
        [*command, *([str(source)] if source else [])], stdout=subprocess.PIPE, check=True
    ).stdout
    return json.loads(output.splitlines()[-1])


def compare(source: Path | None, sizes: list[int], folder: Path) -> None:
    rows = {
        "Moving camera, `draft`, ms": ("moving_draft_ms", "moving_ms"),
        "Moving camera, `standard`, ms": ("moving_ms", "moving_ms"),
        "Still camera, `standard`, ms": ("still_ms", "still_ms"),
        "Peak memory, MB": ("peak_mb", "peak_mb"),
    }
    print("| Segments | Measure | Arborview | PyVista | PyVista ÷ Arborview |\n|--:|---|--:|--:|--:|")
    for segments in sizes:
        ours, peer = (in_child(contender, source, segments, folder) for contender in ("arborview", "pyvista"))
        for label, (our_key, peer_key) in rows.items():
            mine, theirs = ours[our_key], peer[peer_key]
            print(
                f"| {ours['segments']:,} | {label} | {mine:,.0f} | {theirs:,.0f} | {theirs / mine:.1f} |",
                flush=True,
            )
    (folder / "scene.npz").unlink()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "source", nargs="?", type=Path, help="the reconstruction to tile; a synthetic axon if none"
    )
    parser.add_argument("--segments", type=int, nargs="+", default=SEGMENTS)
    parser.add_argument("--pictures", type=Path, help="a folder in which to keep what each contender drew")
    parser.add_argument("--child", choices=("arborview", "pyvista"), help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child == "arborview":
        print(json.dumps(measure_arborview(options.source, options.segments[0], options.pictures)))
    elif options.child == "pyvista":
        print(json.dumps(measure_pyvista(options.segments[0], options.pictures)))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            folder = options.pictures or Path(scratch)
            folder.mkdir(parents=True, exist_ok=True)
            compare(options.source, options.segments, folder)


if __name__ == "__main__":
    main()
