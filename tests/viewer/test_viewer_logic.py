"""The parts of the viewer that need no window, against brute force and geometry."""

from dataclasses import replace

import numpy as np
import pytest
from samples import FORK, SPEED, cell, tube
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

import arborview as av
from arborview.compile.geometry.preview_lod import PreviewLod, thinned
from arborview.compile.geometry.shapes import visible_shapes
from arborview.morphology.combine import combine
from arborview.morphology.nearest import nearest_on_segments
from arborview.scene.camera import VIEWS
from arborview.scene.orientation import eye_axes, reference_axes
from arborview.viewer.model import changes, moves
from arborview.viewer.model.capsule_index import CapsuleIndex
from arborview.viewer.model.drawn_places import DrawnPlaces
from arborview.viewer.model.probing import Spot, route_between
from arborview.viewer.model.session import Session


@pytest.fixture(scope="module")
def axon():
    return av.Scene().add(av.grow_axons(1, seed=5))._spec.layers[0]


def session_of(scene):
    session = Session(scene._spec)
    session.jobs.finish()
    return session


def apply(session, change):
    session.change("Edit", changes.of_layer(session.current_name, change))
    session.jobs.finish()
    return session.layer


def test_the_index_finds_the_nearest_segment(axon):
    shape, random = visible_shapes(axon)[0], np.random.default_rng(1)
    places_um = shape.xyz_um[random.choice(shape.end, 60)] + random.normal(size=(60, 3)) * 20
    start_um, end_um = shape.xyz_um[shape.start], shape.xyz_um[shape.end]
    index = CapsuleIndex(shape, 0.0)
    for place_um, gap_um in zip(places_um, nearest_on_segments(places_um, start_um, end_um)[2], strict=True):
        capsule, share = index.nearest(place_um, 0.5)
        found_um = start_um[capsule] + share * (end_um - start_um)[capsule]
        assert np.linalg.norm(found_um - place_um) == pytest.approx(gap_um)


def test_routes_are_shortest_paths_in_the_tree(axon):
    cells, random = axon.morphology, np.random.default_rng(2)
    rows, length_um = np.flatnonzero(cells.parent >= 0), cells.structure.length_um
    links = np.array([rows, cells.parent[rows]], np.int32)  # scipy 1.13 takes no others.
    graph = coo_array((length_um[rows] + 1e-12, tuple(links)), (len(cells),) * 2)
    for first, second in [*random.choice(rows, (30, 2)), (5, 5), (5, 6), (900, 3)]:
        spots = [Spot(axon, int(row), random.random()) for row in (first, second)]
        ends = [[cells.parent[spot.row], spot.row] for spot in spots]
        to_ends_um = [length_um[spot.row] * np.array([spot.fraction, 1 - spot.fraction]) for spot in spots]
        between_um = dijkstra(graph, directed=False, indices=ends[0])[:, ends[1]]
        expected_um = (to_ends_um[0][:, None] + between_um + to_ends_um[1]).min()
        if first == second:
            expected_um = abs(to_ends_um[0][0] - to_ends_um[1][0])
        route = route_between(*spots)
        assert route.length_um == pytest.approx(expected_um, abs=1e-6)
        steps_um = np.diff(DrawnPlaces().line_um(route.way), axis=0)
        assert np.linalg.norm(steps_um, axis=1).sum() == pytest.approx(expected_um, abs=1e-6)


def test_no_route_joins_two_cells():
    layer = (
        av.Scene().add(combine([tube((0, 0, 0), (100, 0, 0)), tube((0, 9, 0), (300, 9, 0))]))._spec.layers[0]
    )
    route = route_between(Spot(layer, 1), Spot(layer, 3))
    assert route.length_um is None and route.delay_ms == pytest.approx(200 / SPEED)


@pytest.mark.parametrize("base", VIEWS)
def test_standard_views_hold_from_any_camera(base):
    camera = av.Camera(view=base, azimuth_deg=31, elevation_deg=-70, roll_deg=12, axes_deg=(10, 20, 30))
    for view, directions in VIEWS.items():
        expected = np.array(directions) @ reference_axes(camera).T
        assert eye_axes(moves.facing(camera, view)) == pytest.approx(expected, abs=1e-6)


def test_pruning_keeps_the_other_axons_delays_and_values():
    axons = [(2, 10 * n, y, 0, 1, parent) for n in range(3) for y, parent in ((10, 0), (60, 2 * n + 1))]
    cells = cell([(1, 0, 0, 0, 8, -1), *axons])
    spike = av.simulate(cells, delays_ms=[1, 2, 3], start=[3, 6])
    session = session_of(av.Scene().add(cells, activation=spike, values=np.arange(7)))
    layer = apply(session, changes.pruned(Spot(session.layer, 2), "branch"))
    assert layer.activation.starts.delays_ms.tolist() == [2, 3] and layer.activation.protocol.start == (6,)
    assert layer.values.values.tolist() == [[0, 3, 4, 5, 6]]


def test_an_edit_keeps_a_picture_that_alone_is_corrected(load):
    cells = load(FORK)
    session = session_of(av.Scene().add(cells.corrected(shrinkage=2), activation=av.simulate(cells)))
    layer = apply(session, changes.grafted(Spot(session.layer, 3), Spot(session.layer, 2, 0.5), 1.0))
    assert layer.morphology.xyz_um == pytest.approx(2 * layer.measured.xyz_um)
    tip = layer.measured.point_id == 4
    assert layer.activation.arrival_ms[tip] == pytest.approx((15 + np.hypot(40, 45)) / SPEED)


def test_a_refused_change_leaves_the_scene_and_a_move_made_meanwhile(load):
    session = session_of(av.Scene().add(load(FORK)))
    before = session.spec
    with pytest.raises(av.ArborviewError, match="loop"):
        apply(session, changes.grafted(Spot(session.layer, 2), Spot(session.layer, 3), None))
    assert session.spec is before and session.undoable is None
    for fog in (0.2, 0.4):
        session.set("Change the fog", drag="one", fog=fog)
    session.set_view(camera=av.Camera(azimuth_deg=40))
    session.jobs.finish()
    assert (session.spec.fog, session.spec.camera.azimuth_deg) == (0.4, 40)
    session.undo()
    session.jobs.finish()
    assert (session.spec.fog, session.spec.camera.azimuth_deg, session.is_modified) == (None, 40, False)


def test_a_sketch_is_bounded_and_keeps_the_trunks_and_what_is_near(axon):
    one = axon.morphology
    cells = combine([replace(one, xyz_um=one.xyz_um + np.array([9000 * n, 0, 0])) for n in range(20)])
    layer = av.Scene().add(cells, color="red")._spec.layers[0]
    shape = visible_shapes(layer)[0]

    def capsules_by_cell(center_um, radius_um):
        kept = thinned(layer, shape, PreviewLod(3000, center_um, radius_um), 3000 / len(shape))
        assert 2400 < len(kept) < 3600
        return kept, np.bincount(kept.end // len(one), minlength=20)

    kept, counts = capsules_by_cell((90_000, 0, 0), 1e6)
    assert counts.min() > 0.7 * counts.max()
    assert set(cells.cell_offsets[:-1] + one.structure.distance_um.argmax()) <= set(kept.end)
    counts = capsules_by_cell(tuple(one.xyz_um.mean(axis=0)), 3000)[1]
    assert counts[0] > 10 * counts[-1]
