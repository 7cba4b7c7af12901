"""What the drawing benchmarks share: timing, child processes and the table."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

SIZE = (1920, 1080)
STEP_DEG = 1.0

_CALL = "import json, sys, {0}; print(); print(json.dumps({0}.{1}(**json.loads(sys.argv[1]))))"


def median_ms(draw: Callable[[int], object], frames: int = 9) -> float:
    """The first frame compiles shaders and uploads buffers, so it is not counted."""
    times_ms = []
    for index in range(frames + 1):
        start = time.perf_counter()
        draw(index)
        times_ms.append(1000 * (time.perf_counter() - start))
    return median(times_ms[1:])


def peak_mb() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage would count the parent's peak too.
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def in_child(name: str, **arguments: Any) -> dict[str, float]:
    """Call "module.function" in a process of its own, so that its memory and its start-up are its own.

    The clock's reading `first_image_at` becomes `first_image_s` from the process's start, and `warm_image_s`
    from the reading `imported_at`.
    """
    command = [sys.executable, "-c", _CALL.format(*name.split(".")), json.dumps(arguments, default=str)]
    started = time.time()
    output = subprocess.run(command, cwd=Path(__file__).parent, stdout=subprocess.PIPE, check=True).stdout
    result = json.loads(output.splitlines()[-1])
    done = result.get("first_image_at", started)
    return result | {
        "first_image_s": done - started,
        "warm_image_s": done - result.get("imported_at", started),
    }


def print_header(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")


def print_row(*cells: object) -> None:
    shown = [
        (f"{c:,.0f}" if c >= 30 else f"{c:.2g}" if c < 1 else f"{c:.1f}") if isinstance(c, float) else c
        for c in cells
    ]
    print(f"| {' | '.join(map(str, shown))} |", flush=True)


def verdict(value: float, least: float | None = None, most: float | None = None) -> str:
    if least is not None:
        return f"≥ {least:.2g}, {'met' if value >= least else '**missed**'}"
    return "" if most is None else f"≤ {most:.3g}, {'met' if value <= most else '**missed**'}"
