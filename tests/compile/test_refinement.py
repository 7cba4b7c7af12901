"""Curves, soma bodies, flares and beads, as the capsules that every output starts from."""

import numpy as np
import pytest
from samples import cell, random_cell, tube

import arborview as av
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.geometry.batches import CHUNK
from arborview.compile.geometry.capsules import RADIUS, TIME, VALUE, XYZ
from arborview.compile.geometry.lod import Lod
from arborview.compile.vertex_colors import colored_capsules
from arborview.morphology.combine import combine
from arborview.morphology.copies import Placements, copied
from arborview.morphology.nearest import nearest_on_segments
from arborview.viewer.model.prepared import Prepared
from arborview.viewer.model.probing import spot_on

FINE = Lod(0.01, 0.0)
ANGLES = np.arange(40) * np.pi / 20
ELLIPSE = np.column_stack([15 * np.cos(ANGLES), 6 * np.sin(ANGLES), 0 * ANGLES])
ZIGZAG = [(60 * n, 40 * (n % 2), 0) for n in range(12)]
STAR = cell(
    [
        (1, 0, 0, 0, 20, -1),
        (3, 12, 0, 0, 2, 0),
        (3, 90, 0, 0, 2, 1),
        (2, 0, -12, 0, 1, 0),
        (2, 0, -90, 0, 1, 3),
    ]
)


def drawn(cells, part, lod=FINE, scene=None, **options):
    compiled = CompiledScene((scene or av.Scene()).add(cells, **options)._spec, timed=False)
    chunks = [x for b in compiled.batches if b.shape.part == part for x in colored_capsules(compiled, b, lod)]
    assert all(len(chunk) <= CHUNK for chunk in chunks)
    capsules = np.vstack([np.empty((0, 2, 6)), *chunks])
    capsules[:, :, XYZ] += compiled.origin_um
    return capsules


def gaps_um(places_um, capsules):
    """From the axes."""
    return nearest_on_segments(np.array(places_um, float), capsules[:, 0, XYZ], capsules[:, 1, XYZ])[2]


def reach_um(capsules, directions):
    """How far the surface reaches each way."""
    spheres = capsules.reshape(-1, 6)
    return (spheres[:, XYZ] @ np.transpose(directions) + spheres[:, RADIUS, None]).max(axis=0)


def points(xyz_um, diameter=1):
    return " ".join(f"({x:.5f} {y:.5f} {z:.5f} {diameter})" for x, y, z in xyz_um)


def outlined(*outlines_um):
    return "".join(f'("CellBody" (CellBody) {points(line_um)})\n' for line_um in outlines_um)


def test_a_curve_passes_through_its_points_and_near_their_circle():
    places_um = np.column_stack([np.cos(ANGLES[::4]), np.sin(ANGLES[::4]), np.zeros(10)]) * 100
    capsules = drawn(tube(*places_um), "axons")
    assert gaps_um(places_um, capsules).max() < 1e-4
    assert (capsules[1:, 0] == capsules[:-1, 1]).all()
    middles_um = capsules[:, :, XYZ].mean(axis=1)
    inner = np.abs(np.arctan2(middles_um[:, 1], middles_um[:, 0]) + np.pi / 10) > 0.3 * np.pi
    # The straight segments fall short by 4.9 µm.
    assert np.linalg.norm(middles_um[inner], axis=1) == pytest.approx(100, abs=0.25)


def test_a_jump_in_depth_makes_no_loop():
    capsules = drawn(
        tube((0, 0, 0), (50, 0, 0), (50.1, 0, 2), (100, 0, 2), (100.2, 0, 0), (150, 0, 0)), "axons"
    )
    x_um, _, z_um = capsules[:, 1, XYZ].T
    assert z_um.min() > -0.25 and z_um.max() < 2.25
    assert np.diff(x_um).min() > -0.2


@pytest.mark.parametrize("repeats_the_fork", [False, True])
def test_the_straightest_child_continues_and_a_side_branch_has_no_long_cone(repeats_the_fork):
    trunk = [(2, -50, 0, 0, 4, -1), (2, 0, 0, 0, 4, 0)]
    fork = [(2, 0, 0, 0, 4, 1)] * 2 * repeats_the_fork
    side, onward = (2, 3) if repeats_the_fork else (1, 1)
    capsules = drawn(cell([*trunk, *fork, (2, 0, -80, 0, 1, side), (2, 50, 30, 0, 4, onward)]), "axons")
    step_um = np.diff(capsules[:, :, XYZ], axis=1)[:, 0]
    at_fork = (np.abs(capsules[:, :, XYZ]).max(axis=2) < 1e-4).sum(axis=1) == 1
    headings = np.degrees(np.arctan2(step_um[at_fork, 1], step_um[at_fork, 0]))
    assert np.sort(headings) == pytest.approx([-90, 15.5, 15.5], abs=4)
    spheres = capsules.reshape(-1, 6)
    assert spheres[spheres[:, 1] < -8, RADIUS] == pytest.approx(0.5)
    assert spheres[np.abs(spheres[:, 1] + 8) < 3, RADIUS].min() < 0.6


def test_radii_are_monotone_and_values_follow_the_segment():
    cells = tube(*[(x, 0, 0) for x in (0, 30, 32, 80, 100)], diameter=[8, 7.5, 2, 2, 1])
    capsules = drawn(cells, "axons", color_by="distance")
    assert len(capsules) > 8 and np.diff(capsules[:, :, RADIUS]).max() <= 0
    assert capsules[:, :, VALUE] == pytest.approx(capsules[:, :, 0], abs=1e-3)


def test_coarser_levels_keep_within_their_error_and_share_their_points():
    cells = tube(*ZIGZAG, diameter=0.2)
    fine, coarse = drawn(cells, "axons"), drawn(cells, "axons", Lod(1.0, 0.4))
    assert len(cells) < len(coarse) < len(fine)
    assert gaps_um(fine[:, 1, XYZ], coarse).max() < 0.5
    assert gaps_um(coarse[:, 1, XYZ], fine).max() < 1e-3


def test_zooming_far_in_adds_a_bounded_number():
    cells = tube(*np.random.default_rng(0).normal(0, 9, (60_000, 3)).cumsum(axis=0), diameter=0.1)
    assert 70_000 < len(drawn(cells, "axons", Lod(1e-5, 0.0))) < 115_000


def test_plain_is_straight_and_round():
    assert len(drawn(tube(*ZIGZAG), "axons", scene=av.Scene(style="plain"))) == len(ZIGZAG)
    assert drawn(STAR, "dendrites", scene=av.Scene(style="plain"))[:, :, RADIUS] == pytest.approx(1)


@pytest.mark.parametrize("seed", range(8))
def test_any_tree_keeps_its_points(seed):
    cells = random_cell(seed, changes=0.2)
    capsules = np.vstack([drawn(cells, part, None) for part in ("axons", "dendrites")])
    assert np.isfinite(capsules[:, :, : RADIUS + 1]).all() and capsules[:, :, RADIUS].min() > 0
    assert gaps_um(cells.xyz_um[1:], capsules).max() < 1e-4


@pytest.mark.parametrize("axes", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
@pytest.mark.parametrize("outline_um", [ELLIPSE, ELLIPSE[::-1], ELLIPSE[:-2], ELLIPSE[np.arange(42) % 40]])
def test_a_body_fills_its_outline_in_any_plane(load, outline_um, axes):
    body = drawn(load(outlined(outline_um[:, axes])), "somata")
    assert reach_um(body, np.eye(3)) == pytest.approx(np.array([15, 6, 6])[list(axes)], abs=0.45)


def test_depths_out_of_scale_leave_the_outline_that_was_seen(load):
    outline_um = ELLIPSE + np.random.default_rng(0).normal(0, 40, (40, 1)) * (0, 0, 1)
    assert reach_um(drawn(load(outlined(outline_um)), "somata"), np.eye(3)[:2]) == pytest.approx(
        [15, 6], abs=0.4
    )


@pytest.mark.parametrize(
    "outline_um",
    [ELLIPSE * (1, 0, 0), ELLIPSE * 0, ELLIPSE[:2], np.sin(ANGLES[:, None] * (1, 2, 0)) * 9],
    ids=["line", "point", "two points", "figure of eight"],
)
def test_an_outline_that_encloses_no_body_gives_the_sphere(load, outline_um):
    cells = load(outlined(outline_um) + "((Axon) (0 30 0 1) (0 60 0 1))")
    (ball,) = drawn(cells, "somata")
    assert ball[:, RADIUS] == pytest.approx(cells.somata.diameter_um[0] / 2)


def test_a_stack_gives_the_depth(load):
    ring_um = ELLIPSE * (0.4, 1, 1)
    body = drawn(load(outlined(*(ring_um + np.array([0, 0, z]) for z in range(-12, 13, 4)))), "somata")
    assert reach_um(body, [(1, 0, 0), (0, 0, 1), (0, 0, -1)]) == pytest.approx([6, 12, 12], abs=0.2)


def test_swc_somata_as_an_outline_and_as_cylinders():
    ring = cell([(1, *xyz_um, 0.2, row - 1) for row, xyz_um in enumerate(ELLIPSE)])
    stack = tube(*(ELLIPSE[:21] * (1, 0, 0)), diameter=2 * ELLIPSE[:21, 1], kind=1)
    for cells in (ring, stack):
        assert reach_um(drawn(cells, "somata"), np.eye(3)) == pytest.approx([15, 6, 6], abs=0.4)


def test_each_soma_has_its_own_body(load):
    pair = load(outlined(ELLIPSE, ELLIPSE[:, (1, 0, 2)] + (100, 0, 0)))
    body = drawn(combine([STAR, pair]), "somata", hide_cells=["1"], soma_scale=2)
    left = body[:, 0, 0] < 50
    assert reach_um(body[left], np.eye(3)) == pytest.approx([30, 12, 12], abs=0.8)
    assert reach_um(body[~left], np.eye(3)) == pytest.approx([112, 30, 12], abs=0.8)


def test_copies_turn_their_bodies(load):
    placements = Placements(
        np.zeros(2, int), np.array([[1.0, 0], [0.6, 0.8]]), np.array([[0.0, 0, 0], [0, 99, 0]])
    )
    body = drawn(copied(load(outlined(ELLIPSE)), placements, ("a", "b"), ("a", "b")), "somata")
    assert reach_um(body[body[:, 0, 1] > 50], [(0.6, 0, -0.8), (0.8, 0, 0.6)]) == pytest.approx(
        [15, 6], abs=0.4
    )


def test_a_body_of_a_few_pixels_is_a_sphere(load):
    assert len(drawn(load(outlined(ELLIPSE)), "somata", Lod(5.0, 0.4))) == 1


@pytest.mark.parametrize(
    ("options", "body_um", "stem_um"), [({}, 10, 1), ({"soma_scale": 1.5, "exaggeration": 2}, 15, 2)]
)
def test_a_flare_falls_from_the_body_to_its_stem(options, body_um, stem_um):
    capsules = drawn(STAR, "dendrites", **options)
    x_um, radius_um = np.vstack([capsules[:1, 0], capsules[:, 1]])[:, [0, RADIUS]].T
    slope = np.diff(radius_um) / np.diff(x_um)
    assert (x_um[0], radius_um[0], radius_um[-1]) == pytest.approx((0, body_um, stem_um), abs=0.05)
    assert slope[0] > -1 and slope[-1] == 0 and np.diff(slope).min() > -1e-4


def test_a_soma_that_is_not_drawn_has_no_flare():
    slab = av.Slab(normal="x", center_um=52, thickness_um=100)
    for options in ({"hide": ["somata"]}, {"scene": av.Scene(slab=slab)}):
        assert drawn(STAR, "dendrites", **options)[:, :, RADIUS] == pytest.approx(1)


def test_a_slab_takes_a_body_whole_by_its_centre(load):
    def within(center_um):
        slab = av.Slab(normal="x", center_um=center_um, thickness_um=4)
        return drawn(load(outlined(ELLIPSE)), "somata", scene=av.Scene(slab=slab))

    assert reach_um(within(0), [(1, 0, 0)]) == pytest.approx(15, abs=0.4) and len(within(6)) == 0


def test_a_soma_takes_the_value_that_all_its_stems_start_with():
    assert drawn(STAR, "somata", color_by="distance")[:, :, VALUE] == pytest.approx(0)
    assert np.isnan(drawn(STAR, "somata", color_by="arrival")[:, :, VALUE:]).all()
    assert drawn(STAR, "somata", color_by="arrival", hide=["dendrites"])[:, :, TIME] == pytest.approx(0)
    assert np.isnan(drawn(STAR, "somata", color_by="diameter")[:, :, VALUE]).all()


@pytest.mark.parametrize("lod", [FINE, Lod(4.0, 0.4), None])
def test_beads_sleeves_and_nodes_lie_on_the_drawn_axon(load, lod):
    places_um = np.add(ZIGZAG[1:], np.multiply(ZIGZAG[:-1], 3)) / 4
    cells = load(f'((Axon) {points(ZIGZAG)})\n(Dot (Name "Bouton") {points(places_um)})')
    options = {"activation": av.simulate(cells, model=av.Saltatory()), "sleeves": True, "color_by": "voltage"}
    axon = drawn(cells, "axons", lod, **options)
    for part in ("boutons", "sleeves", "nodes"):
        capsules = drawn(cells, part, lod, **options)
        assert len(capsules) == len(places_um) if part == "boutons" else len(capsules) > 2
        assert gaps_um([*capsules[:, 0, XYZ], *capsules[:, :, XYZ].mean(axis=1)], axon).max() < 1e-3


def test_pointing_at_a_curve_finds_its_segment_and_not_a_nearer_chord():
    arch = [(2, 0, 0, 0, 1, -1), (2, 100, 100, 0, 1, 0), (2, 200, 100, 0, 1, 1), (2, 300, 0, 0, 1, 2)]
    cells = cell([*arch, (2, 100, 113, 0, 1, -1), (2, 200, 113, 0, 1, 4)])
    ((batch, index),) = Prepared(av.Scene().add(cells)._spec).indices.items()
    spheres = drawn(cells, "axons")[:, 1]
    top_um = spheres[np.abs(spheres[:, 0] - 150).argmin(), XYZ]
    spot = spot_on(batch, *index.nearest(top_um, 0.1))
    assert top_um[1] > 108 and (spot.row, spot.fraction) == (2, pytest.approx(0.5, abs=0.01))
