"""Write the synthetic cell and the synthetic spike times of assets/gallery/circuit.toml."""

from pathlib import Path

import numpy as np

FOLDER = Path(__file__).resolve().parents[1] / "assets/gallery/circuit"
CELLS, VOLLEYS_MS, STEP_UM = 14, (3, 17, 31, 45), 22.0
AXON, BASAL, APICAL = 2, 3, 4
UP, DOWN = np.array([0, 1.0, 0]), np.array([0, -1.0, 0])

random = np.random.default_rng(4)
rows = [(1, 1, 0.0, 0.0, 0.0, 11.0, -1)]


def unit(vector):
    return vector / np.linalg.norm(vector)


def grow(parent, kind, heading, length_um, radius_um, forks=0, wander=0.2):
    """A branch with all that follows from it. Returns the ids of its own points."""
    ids, aim = [], unit(heading)
    for _ in range(max(round(length_um / STEP_UM), 1)):
        heading = unit(unit(heading) + 0.3 * aim + random.normal(0, wander, 3))
        rows.append((len(rows) + 1, kind, *(rows[parent - 1][2:5] + STEP_UM * heading), radius_um, parent))
        ids.append(parent := len(rows))
    aside = unit(np.cross(heading, random.normal(size=3)))
    for side in (-0.55, 0.55) if forks else ():
        shorter_um = length_um * random.uniform(0.6, 1)
        grow(parent, kind, heading + side * aside, shorter_um, 0.75 * radius_um, forks - 1)
    return ids


def outwards(number, rise):
    return np.array([np.cos(2.4 * number), rise, np.sin(2.4 * number)])


trunk = grow(1, APICAL, UP, 380, 1.6, wander=0.06)
grow(trunk[-1], APICAL, UP, 60, 1.2, forks=3)
for number, point in enumerate(trunk[2:12:2]):
    grow(point, APICAL, outwards(number, 0.6), 90, 0.5)
for number in range(6):
    grow(1, BASAL, outwards(number, -0.4), 55, 0.9, forks=2)
axon = grow(1, AXON, DOWN, 760, 0.6, wander=0.08)
for number, point in enumerate(axon[10::6]):
    grow(point, AXON, outwards(number, -0.1), 130, 0.4, forks=2)

# Volleys sweep along the row of cells, and a few spikes fall between them.
spikes = [
    (cell, start_ms + 0.35 * cell + random.normal(0, 0.3))
    for start_ms in VOLLEYS_MS
    for cell in range(CELLS)
    if random.random() < 0.9
]
spikes += [(random.integers(CELLS), random.uniform(0, 58)) for _ in range(8)]

FOLDER.mkdir(exist_ok=True)
note = f"A synthetic cell, written by scripts/{Path(__file__).name}"
np.savetxt(FOLDER / "synthetic_cell.swc", rows, "%d %d %.1f %.1f %.1f %.2f %d", header=note)
spikes.sort(key=lambda spike: spike[1])
np.savetxt(FOLDER / "synthetic_spikes.csv", spikes, "%d,%.2f", header="cell_index,time_ms", comments="")
