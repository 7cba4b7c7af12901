"""How simulation time grows with size, and how fast the command starts."""

import argparse
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

from scenes import tiled

import arborview as av

SEGMENTS = (100_000, 1_000_000)
REPEATS = 21


def simulation_ms(cells: av.Morphology) -> float:
    """On a fresh copy, so that finding order, address and distance is timed too."""
    fresh = replace(cells)
    start = time.perf_counter()
    av.simulate(fresh)
    return 1000 * (time.perf_counter() - start)


def command_ms(*arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    return 1000 * (time.perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "source", nargs="?", type=Path, help="the reconstruction to tile; a synthetic axon if none"
    )
    source = parser.parse_args().source
    small = tiled(source, SEGMENTS[0])
    large = tiled(source, len(small) * SEGMENTS[1] // SEGMENTS[0])
    # In turns, so that a busy moment on the machine hits both sizes.
    runs = [(simulation_ms(small), simulation_ms(large)) for _ in range(REPEATS + 1)][1:]
    small_ms, large_ms = (median(column) for column in zip(*runs, strict=True))
    print(f"- Simulating {len(small):,} points: {small_ms:.1f} ms; {len(large):,}: {large_ms:.1f} ms")
    print(f"- {len(large) / len(small):.1f} times the points take {large_ms / small_ms:.1f} times as long")
    help_ms = median(command_ms("-m", "arborview", "--help") for _ in range(7))
    imports_ms = median(command_ms("-c", "import vispy.scene, numba, matplotlib") for _ in range(7))
    print(f"- `--help`: {help_ms:.0f} ms; importing VisPy, numba and matplotlib: {imports_ms:.0f} ms")


if __name__ == "__main__":
    main()
