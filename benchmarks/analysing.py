"""How fast checks, edits, measures and the dendrogram are, beside navis where it does the same."""

import argparse
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import navis
import numpy as np

import arborview as av
from arborview.plots.pages import page

CLICK_MS = 100.0
REPEATS = 5


def synthetic_axon(path: Path, points: int = 50_000) -> Path:
    """A random walk that starts a side branch at every 50th point."""
    rng = np.random.default_rng(0)
    parent = np.arange(-1, points - 1)
    parent[50::50] = rng.integers(0, parent[50::50])
    xyz_um = rng.normal(0, 1, (points, 3))
    for row in range(1, points):
        xyz_um[row] += xyz_um[parent[row]]
    ids, parent_ids = np.arange(1, points + 1), np.where(parent < 0, -1, parent + 1)
    columns = np.column_stack([ids, np.full(points, 2), xyz_um, np.full(points, 0.25), parent_ids])
    np.savetxt(path, columns, "%d %d %.3f %.3f %.3f %.2f %d")
    return path


def processor_ms(work: Callable[[], object]) -> float:
    work()
    times_s = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        times_s.append(time.process_time() - start)
    return 1000 * float(np.median(times_s))


def report(source: Path, folder: Path) -> None:
    av.save(av.load(source), folder / "same.swc")
    cell, neuron = av.load(folder / "same.swc"), navis.read_swc(folder / "same.swc")
    tips = cell.point_id[cell.structure.axon_terminals]
    tip, other, center_um = int(tips[-1]), int(tips[0]), cell.xyz_um[0].tolist()
    radii_um = [0, *av.measure.sholl(cell, part="all")["radius_um"]]
    cases: dict[str, tuple[Callable[[av.Morphology], object], Callable[[], object] | None]] = {
        "Prune twigs": (
            lambda c: av.edit.prune(c, shorter_than_um=20),
            lambda: navis.prune_twigs(neuron, 20),
        ),
        "Re-root": (lambda c: av.edit.reroot(c, tip), lambda: navis.reroot_skeleton(neuron, tip)),
        "Graft": (lambda c: av.edit.graft(c, tip, onto_um=center_um), None),
        "Scale a branch": (lambda c: av.edit.scale_diameter(c, 2, branch=tip), None),
        "Path length": (
            lambda c: av.measure.path_length(c, tip, other),
            lambda: navis.dist_between(neuron, tip, other),
        ),
        "Sholl": (
            lambda c: av.measure.sholl(c, part="all"),
            lambda: navis.sholl_analysis(neuron, radii_um, int(cell.point_id[0])),
        ),
        "Check": (av.check, None),
    }
    print(f"\n{source.name}: {len(cell):,} points, processor time\n")
    print(f"| | ms | navis, ms | navis / ours | Under {CLICK_MS:g} ms |\n|---|---|---|---|---|")
    for name, (ours, theirs) in cases.items():
        # A fresh copy, so that finding its structure is timed too.
        ours_ms = processor_ms(lambda ours=ours: ours(replace(cell)))
        peer = " | " if theirs is None else f"{(ms := processor_ms(theirs)):.1f} | {ms / ours_ms:.1f}"
        print(f"| {name} | {ours_ms:.1f} | {peer} | {'met' if ours_ms < CLICK_MS else 'missed'} |")

    def draw() -> None:
        with page(folder / "plot.pdf", 183, 120) as figure:
            av.plots.dendrogram(figure.add_subplot(), cell, av.simulate(cell))

    print(
        f"\nDendrogram PDF: {processor_ms(draw):.0f} ms, {(folder / 'plot.pdf').stat().st_size / 1000:.0f} kB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", type=Path, help="reconstructions; a synthetic axon if none")
    navis.set_loggers("ERROR")
    with tempfile.TemporaryDirectory() as scratch:
        for source in parser.parse_args().sources or [synthetic_axon(Path(scratch) / "synthetic.swc")]:
            report(source, Path(scratch))


if __name__ == "__main__":
    main()
