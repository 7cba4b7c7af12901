"""A SONATA simulation's movie with a still camera, beside the encoder alone and beside PyVista.

The movie is an MP4 of 300 frames at 1920×1080 with the default look and pace. The time runs from the second
frame until the file is whole, and the encoder alone gets the same frames from memory. PyVista has the same
cells at the same scale as unsmoothed 8-sided tubes; it is given each frame's values ready-made, and encodes
nothing. For memory, a movie of 60 frames plays all of a synthetic report, and of one ten times as long.
"""

import argparse
import tempfile
from pathlib import Path

import h5py
import numpy as np
from filming import FRAMES, beside_the_encoder
from harness import SIZE, in_child, median_ms, peak_mb, print_header, print_row, verdict

REPORT_ROWS = (20_000, 200_000)
STEP_MS = 0.1


def ours(config: str, report: str | None) -> dict[str, float]:
    import arborview as av
    from arborview.compile.camera.framing import Pose
    from arborview.export.movie.plan import lay_out_movie

    scene = av.Scene().add(config, report=report)
    layout = lay_out_movie(scene._ready("movie"))[0]
    stretch = layout.compiled.timing.stretch
    first_ms, last_ms = stretch.busy_ms[0, 0], stretch.busy_ms[-1, 1]
    time_range_ms = first_ms, min(first_ms + FRAMES * stretch.step_ms, last_ms)
    um_per_pixel = layout.views[0].view(Pose()).um_per_pixel
    return beside_the_encoder(scene, time_range_ms=time_range_ms) | {"um_per_pixel": um_per_pixel}


def pyvista_recoloured(config: str, um_per_pixel: float) -> dict[str, float]:
    from peers import branch_lines, pyvista_plotter

    import arborview as av

    cells, (pyvista, plotter) = av.load(config), pyvista_plotter()
    mesh = pyvista.PolyData(cells.xyz_um.astype(np.float32), lines=branch_lines(cells.parent))
    mesh["radius"] = np.maximum(cells.diameter_um / 2, 0.5 * um_per_pixel)
    mesh = mesh.tube(scalars="radius", absolute=True, n_sides=8, capping=False)
    values = np.random.default_rng(0).random((2, mesh.n_points), np.float32)
    mesh["value"] = values[1].copy()
    plotter.add_mesh(mesh, scalars="value", cmap="plasma", clim=(0, 1), show_scalar_bar=False)
    plotter.enable_parallel_projection()
    plotter.view_xy()
    plotter.camera.parallel_scale = um_per_pixel * SIZE[1] / 2
    shown = [plotter.screenshot()]

    def frame(number: int) -> None:
        mesh["value"][:] = values[number % 2]
        plotter.render()
        shown.append(plotter.image)

    each_ms = median_ms(frame, 5)
    assert (shown[-1] != shown[-2]).any(), "PyVista did not recolour its tubes"
    return {"each_ms": each_ms, "points": len(cells)}


def lengthened(report: Path, rows: int, path: Path) -> None:
    """The same compartments, with the report's rows over and over."""
    with h5py.File(report) as source, h5py.File(path, "w") as file:
        for name, population in source["report"].items():
            own, data = file.create_group(f"report/{name}"), population["data"][:].astype(np.float32)
            source.copy(population["mapping"], own)
            own["mapping/time"][:] = 0, rows * STEP_MS, STEP_MS
            longer = own.create_dataset("data", (rows, data.shape[1]), np.float32)
            for first in range(0, rows, len(data)):
                longer[first : first + len(data)] = data[: rows - first]


def played(config: str, report: str, rows: int) -> dict[str, float]:
    import arborview as av

    scene = av.Scene().add(config, report=report)
    scene.save_movie(Path(report).with_suffix(".mp4"), frames=60, time_range_ms=(0, rows * STEP_MS))
    return {"peak_mb": peak_mb()}


def main() -> None:
    from arborview.formats.sonata.config import outputs_of

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("configs", nargs="*", type=Path, help="of simulations that have spikes")
    configs = [path.resolve() for path in parser.parse_args().configs]
    reports = {x: next(filter(Path.is_file, outputs_of(x).reports.values()), None) for x in configs}
    if not configs:
        print("It needs SONATA simulations; give `--data`.")
        return
    print_header(
        "Circuit", "Shows", "Points", "Ours, ms", "Encoder alone, ms", "Ratio", "Target", "PyVista, ms",
        "Times as fast",
    )  # fmt: skip
    for config, report in ((x, own) for x in configs for own in dict.fromkeys([None, reports[x]])):
        run = in_child("circuits.ours", config=config, report=report)
        peer = in_child("circuits.pyvista_recoloured", config=config, um_per_pixel=run["um_per_pixel"])
        whole_ms, alone_ms, peer_ms = run["whole_ms"], run["alone_ms"], peer["each_ms"]
        print_row(
            f"`{config.parent.name}`", "a report" if report else "spikes", f"{peer['points']:,}", whole_ms,
            alone_ms, whole_ms / alone_ms, verdict(whole_ms / alone_ms, most=2), peer_ms, peer_ms / whole_ms,
        )  # fmt: skip
    for config, report in ((x, own) for x, own in reports.items() if own):
        print_header(f"Rows for `{config.parent.name}`", "Report, MB", "Peak memory, MB")
        for rows in REPORT_ROWS:
            with tempfile.TemporaryDirectory() as folder:
                lengthened(report, rows, path := Path(folder, "report.h5"))
                run = in_child("circuits.played", config=config, report=path, rows=rows)
                print_row(f"{rows:,}", path.stat().st_size / 1e6, run["peak_mb"])


if __name__ == "__main__":
    main()
