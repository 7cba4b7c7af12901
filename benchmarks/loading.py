"""Processor time of loading against navis and MorphIO, and how time and memory grow with a file's size."""

import argparse
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import morphio
import navis
import numpy as np

import arborview as av
from arborview.formats.tables.reader import read_table
from arborview.morphology.combine import combine

REPEATS = 9
LARGEST_REAL_POINTS = 40_000
"""About as many as the largest public reconstruction that the tests read."""
MOST_GROWTH = 1.3
"""Ten times the points may cost this much more for each, and still count as linear."""


def times_ms(*jobs: Callable[[], object], repeats: int = REPEATS) -> list[float]:
    """Median processor time. The jobs take turns, so that a busy moment on the machine hits them all."""
    runs = []
    for _ in range(repeats + 1):
        marks = [time.process_time()]
        for job in jobs:
            job()
            marks.append(time.process_time())
        runs.append(1000 * np.diff(marks))
    return [median(column) for column in zip(*runs[1:], strict=True)]


def peak_mb(path: Path) -> float:
    tracemalloc.start()
    av.load(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def read_with_morphio(path: Path) -> object:
    return morphio.Morphology(str(path), warning_handler=morphio.WarningHandlerCollector())


def side_by_side(cell: av.Morphology, count: int) -> av.Morphology:
    """One cell that holds `count` copies of this one."""
    step_um = np.array([np.ptp(cell.xyz_um[:, 0]).round() + 100, 0, 0])

    def moved(part, copy):
        return replace(part, xyz_um=part.xyz_um + copy * step_um)

    parts = ("somata", "markers", "boutons")
    cells = combine(
        [
            replace(moved(cell, copy), **{name: moved(getattr(cell, name), copy) for name in parts})
            for copy in range(count)
        ]
    )
    return replace(
        cells,
        point_id=np.arange(1, len(cells) + 1),
        cell_offsets=np.array([0, len(cells)]),
        cell_names=cell.cell_names,
        files=cell.files,
    )


def met(condition: bool) -> str:
    return "met" if condition else "MISSED"


def compare_with_peers(files: list[Path]) -> None:
    print("| File | Points | Arborview, ms | Peer | Peer, ms | Ratio | Target | |\n" + "|---" * 8 + "|")
    peers = {".swc": ("navis", navis.read_swc, 1), ".asc": ("MorphIO", read_with_morphio, 3)}
    for path in files:
        if path.suffix.lower() not in peers:
            continue
        name, read, most = peers[path.suffix.lower()]
        try:
            ours_ms, theirs_ms = times_ms(partial(av.load, path), partial(read, path))
        except morphio.MorphioError:
            print(f"| {path.name} | | | {name} | refuses it | | | |")
            continue
        ratio = ours_ms / theirs_ms
        print(
            f"| {path.name} | {len(av.load(path)):,} | {ours_ms:.1f} | {name} | {theirs_ms:.1f} "
            f"| {ratio:.2f} | under {most} | {met(ratio < most)} |"
        )


def measure_growth(cell: av.Morphology, folder: Path) -> None:
    print("\n| Format | Points | ms | Peak MB | Time, × | Memory, × | Target | |\n" + "|---" * 8 + "|")
    for format in ("swc", "asc"):
        small, large = folder / f"small.{format}", folder / f"large.{format}"
        av.save(cell, small)
        av.save(side_by_side(cell, 10), large)
        small_ms, large_ms = times_ms(partial(av.load, small), partial(av.load, large), repeats=5)
        small_mb, large_mb = peak_mb(small), peak_mb(large)
        growth = large_ms / small_ms, large_mb / small_mb
        print(
            f"| {format.upper()} | {len(cell):,} → {10 * len(cell):,} | {small_ms:.0f} → {large_ms:.0f} "
            f"| {small_mb:.0f} → {large_mb:.0f} | {growth[0]:.1f} | {growth[1]:.1f} "
            f"| under {10 * MOST_GROWTH:g} | {met(max(growth) < 10 * MOST_GROWTH)} |"
        )


def measure_a_million(folder: Path) -> None:
    count = 1_000_000
    (folder / "long.swc").write_text("".join(f"{n} 2 {n}.5 0 0 0.5 {n - 1}\n" for n in range(1, count + 1)))
    (folder / "cells.csv").write_text("x,y,layer\n" + "".join(f"{n}.25,{n % 977},L5\n" for n in range(count)))
    jobs = partial(av.load, folder / "long.swc"), partial(read_table, folder / "cells.csv")
    axon_ms, table_ms = times_ms(*jobs, repeats=1)
    print(f"\nA million points of SWC: {axon_ms:,.0f} ms. A million rows of CSV: {table_ms:,.0f} ms.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="reconstructions; synthetic axons if none")
    files = parser.parse_args().files
    navis.set_loggers("ERROR")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if not files:
            axon = av.grow_axons(1, seed=1)
            files = [folder / "synthetic.swc", folder / "synthetic.asc"]
            for path in files:
                av.save(side_by_side(axon, LARGEST_REAL_POINTS // len(axon) + 1), path)
        compare_with_peers(files)
        cells = (av.load(path) for path in files)
        largest = max(
            (cell for cell in cells if len(cell.cell_names) == 1),
            key=lambda cell: len(cell) + len(cell.markers),
        )
        measure_growth(largest, folder)
        measure_a_million(folder)


if __name__ == "__main__":
    main()
