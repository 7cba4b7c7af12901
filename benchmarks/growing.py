"""Growth against a plain recursive Python version, and how its processor time and memory scale."""

import argparse
import json
import math
import random
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import arborview as av

SEGMENTS = (1_000_000, 3_000_000, 10_000_000)
ROUNDS = 7


def plain_cell(cell: av.GrowthParameters, rng: random.Random) -> list[dict]:
    """The model as one would first write it: a call a branch, and a dict a segment. It has no apical part."""
    trees, step = cell.dendrites, cell.step_um
    points = [{"xyz": [0.0, 0.0, 0.0], "diameter": rng.choice(cell.soma_diameter_um), "parent": -1}]

    def chance(rates, diameter, distance):
        return step * min(
            r.per_um * math.exp(r.diameter * diameter + r.distance * distance / 1000) for r in rates
        )

    def unit(vector):
        length = math.sqrt(sum(part * part for part in vector))
        return [part / length for part in vector]

    def turned(axis, angle):
        draw = [rng.gauss(0, 1) for _ in range(3)]
        along = sum(a * b for a, b in zip(draw, axis, strict=True))
        side = unit([a - along * b for a, b in zip(draw, axis, strict=True)])
        return [math.cos(angle) * a + math.sin(angle) * b for a, b in zip(axis, side, strict=True)]

    def ratio():
        while True:
            value = rng.gauss(trees.daughter_mean, trees.daughter_sd)
            if trees.daughter_limits[0] <= value <= trees.daughter_limits[1]:
                return value

    def branch(parent, heading, diameter, distance, correction):
        direction = heading
        while True:
            if rng.random() < step / trees.meander.run_um:
                direction = turned(heading, rng.gauss(0, 0.6))
            xyz = [a + step * b for a, b in zip(points[parent]["xyz"], direction, strict=True)]
            points.append({"xyz": xyz, "diameter": diameter, "parent": parent})
            parent, distance = len(points) - 1, distance + step
            forks = rng.random() < chance(trees.branching, diameter, distance)
            ends = rng.random() < chance(trees.termination, diameter, distance)
            if forks and not (ends and rng.random() < 0.5):
                break
            diameter += trees.taper * step
            if ends or diameter < trees.least_diameter_um:
                return
        weight, one, other = trees.parent_weight, ratio(), ratio()
        axis = unit([(1 - weight) * a + weight * b for a, b in zip(unit(xyz), heading, strict=True)])
        for share in (one + trees.daughter_coupling * other, other + trees.daughter_coupling * one):
            daughter = max(diameter * share * correction, trees.least_diameter_um)
            angle = math.radians(rng.gammavariate(trees.angle_shape, trees.angle_scale_deg))
            onward = max(0.3, 1 - trees.grandparent_slope * (daughter / diameter - trees.grandparent_centre))
            branch(parent, turned(axis, angle), daughter, distance, onward)

    for _ in range(round(rng.choice(trees.stem_count))):
        branch(0, unit([rng.gauss(0, 1) for _ in range(3)]), rng.choice(trees.stem_diameter_um), 0.0, 1.0)
    return points


def timed(work):
    """The result, and the processor's time in seconds."""
    start = time.process_time()
    return work(), time.process_time() - start


def verdict(met: bool) -> str:
    return "met" if met else "NOT MET"


def against_plain_python(cell: av.GrowthParameters) -> None:
    rng, rounds = random.Random(0), []
    for seed in range(ROUNDS):  # In turns, so that a busy moment on the machine hits both.
        plain, plain_s = timed(lambda: [plain_cell(cell, rng) for _ in range(20)])
        ours, ours_s = timed(lambda seed=seed: av.grow_cells(200, cell, seed=seed, workers=1))
        rounds.append((1e9 * plain_s / sum(map(len, plain)), 1e9 * ours_s / len(ours)))
    plain_ns, ours_ns = (median(column) for column in zip(*rounds, strict=True))
    print("| One thread | Plain Python | Arborview | Ratio | Target |\n|---|---|---|---|---|")
    ratio = plain_ns / ours_ns
    print(f"| ns a segment | {plain_ns:,.0f} | {ours_ns:.0f} | {ratio:.0f} | 30: {verdict(ratio >= 30)} |\n")


def peak_mb() -> float:
    """Linux's own count, since getrusage there starts from the parent process's peak."""
    status = Path("/proc/self/status")
    if status.exists() and "VmHWM:" in (text := status.read_text()):
        return int(text.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def one_size(cell: av.GrowthParameters, count: int) -> dict[str, float]:
    """Run in a process of its own, so that the peak is this size's."""
    av.grow_cells(1, cell)
    before_mb, grow_s = peak_mb(), []
    for _ in range(3):
        cells = None
        cells, seconds = timed(lambda: av.grow_forest(av.Forest(count=count, parameters=cell), workers=1))
        grow_s.append(seconds)
    result = {"segments": len(cells) - count, "grow_s": median(grow_s), "peak_mb": peak_mb() - before_mb}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "forest.arbors"
        _, result["save_s"] = timed(lambda: av.save(cells, path))
        cells = None
        _, result["load_s"] = timed(lambda: av.load(path))
        return {**result, "file_mb": path.stat().st_size / 1e6}


def scaling(cell: av.GrowthParameters, source: str) -> None:
    a_cell = len(av.grow_cells(200, cell)) / 200
    print("| Segments | Growing, s | Peak memory, MB | Saving, s | Loading, s | File, MB |")
    print("|---" * 6 + "|")
    runs = []
    for segments in SEGMENTS:
        command = [sys.executable, __file__, source, "--cells", str(round(segments / a_cell))]
        runs.append(run := json.loads(subprocess.run(command, check=True, capture_output=True).stdout))
        print(
            "| {segments:,} | {grow_s:.2f} | {peak_mb:.0f} "
            "| {save_s:.1f} | {load_s:.1f} | {file_mb:.1f} |".format(**run)
        )
    print("\n| For each segment, largest over smallest | Ratio | Target |\n|---|---|---|")
    for label, key in (("Time", "grow_s"), ("Memory", "peak_mb")):
        ratio = (runs[-1][key] / runs[-1]["segments"]) / (runs[0][key] / runs[0]["segments"])
        print(f"| {label} | {ratio:.2f} | Linear, 1.3 at most: {verdict(ratio <= 1.3)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parameters", nargs="?", default="motoneuron", help="a preset or a parameter file")
    parser.add_argument("--cells", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    cell = av.GrowthParameters.load(options.parameters)
    if options.cells:
        print(json.dumps(one_size(cell, options.cells)))
        return
    av.grow_cells(1, cell)
    against_plain_python(cell)
    scaling(cell, options.parameters)


if __name__ == "__main__":
    main()
