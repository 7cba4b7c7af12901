"""The pixels of shaped somata, curves and beads."""

import numpy as np
import pytest
from matplotlib.path import Path
from samples import coverage, tube

import arborview as av


def covered(cells, center_um, um_per_pixel, style="tubes", **options):
    """The coverage of each pixel, and its x and y."""
    camera = av.Camera(
        center_um=tuple(map(float, center_um)), um_per_pixel=um_per_pixel, projection="parallel"
    )
    scene = av.Scene(camera=camera, background="transparent", bare=True, style=style)
    steps_um = (np.arange(300) - 149.5) * um_per_pixel
    places_um = np.dstack(np.meshgrid(center_um[0] + steps_um, center_um[1] - steps_um))
    return coverage(scene.add(cells, **options).to_image(size=(300, 300))), places_um


@pytest.mark.parametrize(
    "file", ["modeldb-139653-hay/cell3.asc", "modeldb-244688-migliore/mpg141208_B_idA.asc"]
)
def test_a_somas_silhouette_is_its_outline(public_data, file):
    cells = av.load(public_data / file)
    hidden = ["axons", "dendrites", "boutons", "contours"]

    def overlap(style):
        ink, places_um = covered(cells, cells.somata.xyz_um[0], 0.15, style, hide=hidden)
        inside = Path(cells.soma_outlines[0].xyz_um[:, :2]).contains_points(places_um.reshape(-1, 2))
        return np.minimum(ink.ravel(), inside).sum() / np.maximum(ink.ravel(), inside).sum()

    assert overlap("plain") < 0.85 and overlap("tubes") > 0.94


def test_points_on_a_circle_are_drawn_as_a_ring():
    angles = np.arange(-2, 15) * np.pi / 6
    ring = tube(*np.column_stack([100 * np.cos(angles), 100 * np.sin(angles), 0 * angles]), diameter=4)
    ink, places_um = covered(ring, (0, 0, 0), 1.0)
    # The corners' polygon is 2.3 µm smaller.
    assert np.average(np.linalg.norm(places_um, axis=2), weights=ink) == pytest.approx(100, abs=0.5)


@pytest.mark.parametrize(
    ("axon_um", "marker_um", "bead_px"), [(0.4, 0, 10), (1, 0, 18), (1, 1.1, 18), (1, 2, 20), (1, 4, 40)]
)
def test_a_boutons_width(load, axon_um, marker_um, bead_px):
    cells = load(
        f'((Axon) (-40 0 0 {axon_um}) (40 0 0 {axon_um}))\n(Dot (Name "Bouton") (0 0 0 {marker_um}))'
    )
    widths_px = covered(cells, (0, 0, 0), 0.1)[0].sum(axis=0)
    assert (widths_px[20], widths_px[150]) == pytest.approx((10 * axon_um, bead_px), abs=0.3)
