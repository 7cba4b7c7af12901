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
