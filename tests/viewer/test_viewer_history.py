"""What changes, undoing and exports must keep, without a window."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from samples import cell, tube

import arborview as av
from arborview.errors import Notice
from arborview.scene.keyframes import Keyframe
from arborview.scene.orientation import eye_axes
from arborview.scene.panels import Inset, Label, Panel
from arborview.scene.settings import Output
from arborview.viewer.model import changes, moves
from arborview.viewer.model.navigator import Navigator
from arborview.viewer.model.probing import Spot
from arborview.viewer.model.session import Session
from arborview.viewer.model.sizing import exported


def session_of(**settings):
    cells = cell([(1, 0, 0, 0, 8, -1), (2, 0, 10, 0, 1, 0), (2, 0, 60, 0, 1, 1)])
    scene = av.Scene().add(cells, name="a").add(tube((0, 0, 0), (90, 0, 0)), name="b")
    return finished(Session(replace(scene._spec, **settings)))


def finished(session, action=lambda: None):
    action()
    session.jobs.finish()
    return session


def test_only_one_drag_makes_one_step_and_a_running_change_is_unsaved():
    session = session_of()
    for fog, drag in ((0.1, None), (0.2, None), (0.3, "first"), (0.4, "first"), (0.5, "second")):
        session.set("Change the fog", drag=drag, fog=fog)
    assert session.is_modified and session.spec.fog is None
    assert [finished(session, session.undo).spec.fog for _ in range(4)] == [0.4, 0.2, 0.1, None]
    assert not session.is_modified


def test_a_removed_layer_leaves_its_panels_and_undo_brings_them_back():
    panels = (Panel(layers=("a",)), Panel(layers=("a", "b")))
    insets = tuple(Inset(center_um=(0, 0, 0), width_um=n, panel=n) for n in (1, 2))
    labels = tuple(Label(text=str(n), at_um=(0, 0, 0), panel=n) for n in (None, 1, 2))
    session = session_of(panels=panels, insets=insets, labels=labels)
    session.change("Remove", changes.removed("a"))
    spec = finished(session).spec
    assert spec.panels == (Panel(layers=("b",)),) and spec.insets == (replace(insets[1], panel=1),)
    assert [(label.text, label.panel) for label in spec.labels] == [("None", None), ("2", 1)]
    spec = finished(session, session.undo).spec
    assert (spec.panels, spec.insets, spec.labels) == (panels, insets, labels)


def test_pruning_the_last_axon_drops_the_spike():
    session = session_of()
    assert session.layer.activation is not None
    session.change("Prune", changes.of_layer("a", changes.pruned(Spot(session.layer, 2), "branch")))
    assert finished(session).layer.activation is None


def test_another_scene_has_only_its_own_warnings():
    session = session_of()
    session.notify([Notice("old", "of the old scene")])
    session.begin("Open", lambda spec, _: replace(spec, layers=spec.layers[1:]))
    assert [notice.code for notice in finished(session).notices] == ["single-diameter"]


def test_keyframes_keep_their_views_when_the_axes_turn():
    session = session_of()
    navigator = Navigator(session, SimpleNamespace(panes=[]))

    def make_front(**angles):
        camera = replace(session.spec.camera, **angles)
        navigator.set_camera(camera)
        navigator.set_camera(moves.with_axes(camera, moves.axes_facing_viewer(camera)))

    def recorded():
        key, camera = session.spec.keyframes[0], session.spec.camera
        return eye_axes(replace(camera, azimuth_deg=key.azimuth_deg, elevation_deg=key.elevation_deg))

    session.set("Add", keyframes=(Keyframe(at_s=0, azimuth_deg=10, elevation_deg=25),))
    session.set("Change the fog", fog=0.5)
    finished(session)
    before = recorded()
    make_front(azimuth_deg=40)
    assert recorded() == pytest.approx(before) and session.spec.keyframes[0].azimuth_deg == pytest.approx(-30)
    with pytest.raises(av.ArborviewError, match="keyframe"):
        make_front(azimuth_deg=20, elevation_deg=30)
    finished(session, session.undo)
    assert recorded() == pytest.approx(before) and np.any(session.spec.camera.axes_deg)


@pytest.mark.parametrize("printed, height_px", [({}, 1200), ({"width_mm": 100, "height_mm": 50}, 800)])
def test_an_export_keeps_the_field_of_a_fixed_scale(printed, height_px):
    camera = av.Camera(um_per_pixel=2)
    spec = replace(av.Scene()._spec, camera=camera, panels=(Panel(), Panel(camera=camera)))
    spec = exported(spec, Output(size=(1600, 1200), **printed), (800, 600))
    assert spec.camera.um_per_pixel * height_px == spec.panels[1].camera.um_per_pixel * height_px == 2 * 600
