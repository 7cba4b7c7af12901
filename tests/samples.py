"""Small cells whose measures can be worked out by hand, and ways to build and look at more."""

import numpy as np

from arborview.morphology.tracing import Tracing, assemble

# A 30 µm trunk of 1 µm, then two 50 µm branches of 0.5 µm.
FORK = """\
1 1 0 0 0 4 -1
2 2 0 10 0 0.5 1
3 2 0 40 0 0.5 2
4 2 40 70 0 0.25 3
5 2 -30 80 0 0.25 3
"""
SOMA_ASC = '("CellBody" (CellBody) (-3 0 0 1) (0 3 0 1) (3 0 0 1) (0 -3 0 1))\n'
FORK_ASC = SOMA_ASC + "( (Axon) (0 10 0 1) (0 40 0 1) ( (40 70 0 0.5) Normal | (-30 80 0 0.5) Normal ))\n"

# µm a millisecond for each µm of diameter, at the default g-ratio.
SPEED = 1000 * 5.5 / 0.77


def cell(rows, name="cell"):
    """From rows of type, x, y, z, diameter and the parent's row. Ids count from 1."""
    table = np.array(rows, float)
    return assemble(
        Tracing(
            file=name,
            xyz_um=table[:, 1:4],
            diameter_um=table[:, 4],
            parent=table[:, 5].astype(int),
            kind=table[:, 0].astype(int),
            point_id=np.arange(1, len(table) + 1),
        )
    )


def tube(*points, diameter=1.0, kind=2, name="tube"):
    diameters = np.broadcast_to(diameter, len(points))
    return cell([(kind, *xyz, diameters[row], row - 1) for row, xyz in enumerate(points)], name)


def finely_traced(rows, pieces=40):
    """As `cell`, with further points after those, so that the curve through each segment is straight."""
    rows = np.array(rows, float).tolist()
    for row in rows.copy():
        above = rows[int(row[5])]
        if row[5] >= 0 and above[0] != 1:
            for between in np.linspace(above[1:5], row[1:5], pieces + 1)[1:-1]:
                rows.append([row[0], *between, row[5]])
                row[5] = len(rows) - 1
    return cell(rows)


def random_cell(seed, kinds=(2, 3, 4), changes=0.0, soma=True):
    """With nodes of any degree, trees of one point, and trees that fork at their first."""
    rng = np.random.default_rng(seed)
    rows = [(1, 0, 0, 0, 9, -1)] if soma else []
    for row in range(len(rows), rng.integers(8, 40)):
        parent = rng.choice([row - 1, rng.integers(-1 + soma, row)]) if row else -1
        starts = parent < 0 or rows[parent][0] == 1
        kind = rng.choice(kinds) if starts or rng.random() < changes else rows[parent][0]
        place = np.add(0 if parent < 0 else rows[parent][1:4], rng.normal(0, 8, 3))
        rows.append((kind, *place, rng.uniform(0.1, 3), parent))
    return cell(rows)


def codes(result):
    return [notice.code for notice in result.notices]


def by_id(morphology, values):
    return dict(zip(morphology.point_id.tolist(), np.asarray(values).tolist(), strict=True))


def coverage(image):
    """The share of each pixel that is drawn on, in a picture with a transparent background."""
    return image[..., 3] / 255


def rgb(image):
    return image[..., :3].astype(int)


def longest_run(ink):
    """The greatest sum of ink along an unbroken stretch of any row: a bar's length in pixels."""
    from scipy import ndimage

    runs, count = ndimage.label(ink > 0.1, [[0, 0, 0], [1, 1, 1], [0, 0, 0]])
    return ndimage.sum_labels(ink, runs, 1 + np.arange(count)).max()
