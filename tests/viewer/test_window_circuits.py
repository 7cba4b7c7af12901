"""A circuit's spike times and reports in the window, against the values that were written into its files."""

# ruff: noqa: F811
import numpy as np
import pytest
from circuits import COMPARTMENTS, STEP_MS, voltage_mv, write_circuit
from samples import SPEED
from windows import number, open_window, pixels_of, qapp_args  # noqa: F401

import arborview as av
from arborview.viewer.model import changes
from arborview.viewer.model.clock import Clock
from arborview.viewer.model.probing import Spot, readings
from arborview.viewer.model.session import Session
from arborview.viewer.qt.forms import Form

VOLTAGE = "Voltage (mV)"


def session_of(scene):
    session = Session(scene._spec)
    session.jobs.finish()
    return session


def spot_at(session, point_id, fraction, cell=0):
    layer = session.prepared.compiled.layers[0]
    first, end = layer.morphology.cell_offsets[cell : cell + 2]
    return Spot(layer, first + layer.morphology.point_id[first:end].tolist().index(point_id), fraction)


def test_a_circuit_is_opened_played_and_read(open_window, tmp_path):
    user = open_window(av.Scene())
    window, style = user.window, user.window.layer_style.form
    user.keys("Ctrl+O")
    user.name_file(write_circuit(tmp_path))
    modes = style.fields["color_by"].widget
    assert modes.findData("ei") >= 0 and modes.findData("voltage") == modes.findData("values") == -1
    assert style.fields["spike_lights"].widget.isVisible()
    assert "4 spikes of 3 cells" in window.raster.heading
    window.time.show_time(5.0)
    user.settle()
    found = user.read((20, -75, 0))
    assert (found["Cell"], found["Spikes"], found["Last spike"]) == ("cortex:0", "2", "1.000 ms")
    assert number(found["Delay from soma"]) == pytest.approx(75 / SPEED, abs=1e-3)
    assert "Arrival" not in found
    user.click(user.pixel((0, 40, 0)))
    pixels_of(window.trace)
    assert "2 spikes" in window.trace.heading

    user.menus.actions["Open a report"].trigger()
    user.name_file(tmp_path / "output/voltage.h5")
    trunk = COMPARTMENTS.index("trunk 1")
    assert number(user.read((0, 40, 0))[VOLTAGE]) == voltage_mv(5.0, trunk)
    assert user.read((0, -35, 0))[VOLTAGE] == "no data"
    user.settle()
    before = pixels_of(window.dendrogram).copy()
    pixels_of(window.trace)
    ((_, values),) = window.trace.traces
    assert values == pytest.approx(voltage_mv(STEP_MS * np.arange(1, 21), trunk))
    window.time.show_time(9.0)
    assert (pixels_of(window.dendrogram) != before).any(axis=2).sum() > 500

    user.menus.actions["Remove the spike times"].trigger()
    user.settle()
    assert not style.fields["spike_lights"].widget.isVisible() and "Spikes" not in user.read((0, 40, 0))
    user.keys("Ctrl+Z")
    assert user.read((0, 40, 0))["Last spike"] == "6.000 ms"


def test_spike_times_alone_are_offered_as_a_filmstrip(open_window):
    window = open_window(av.Scene().add(av.Positions(xyz_um=np.eye(3)), spike_times={0: [1.0, 5.0]})).window
    window.exports.figure()
    (form,) = (own for own in window.findChildren(Form) if "filmstrip" in own.fields)
    assert not form.fields["filmstrip"].widget.isHidden()


def test_a_report_and_spike_times_stay_in_place_through_edits_and_saving(tmp_path):
    config = write_circuit(tmp_path)
    session = session_of(av.Scene().add(config, report=tmp_path / "output/voltage.h5", name="net"))

    def edit(change):
        session.change("Edit", changes.of_layer("net", change))
        session.jobs.finish()

    def check(session, node_id):
        for place, name in (((node_id, 0.3), "trunk 0"), ((node_id, 0.9), "trunk 1"), ((3, 0.9), "trunk 2")):
            found = dict(readings(spot_at(session, *place), 3.0))
            assert number(found[VOLTAGE]) == voltage_mv(3.0, COMPARTMENTS.index(name))
        found = dict(readings(spot_at(session, 7, 0.9, cell=1), 3.0))
        assert number(found[VOLTAGE]) == voltage_mv(3.0, len(COMPARTMENTS) + COMPARTMENTS.index("basal 1"))
        assert found["Last spike"] == "2.000 ms"

    edit(changes.grafted(spot_at(session, 4, 0.5), spot_at(session, 3, 0.5), None))
    node_id = spot_at(session, 3, 1).layer.morphology.point_id.max()
    edit(changes.pruned(spot_at(session, 7, 0.5), "branch"))
    check(session, node_id)
    session.save(tmp_path / "edited.toml", lambda: None)
    session.jobs.finish()
    check(session_of(av.Scene.load(tmp_path / "edited.toml")), node_id)

    session.change("Colour", changes.restyled("net", color_by="ei"))
    session.save(tmp_path / "other.toml", lambda: None)
    session.jobs.finish()
    (layer,) = av.Scene.load(tmp_path / "other.toml")._spec.layers
    assert layer.table_values.tolist() == ["e", "e", "i"] and layer.columns["layer"].tolist() == [2, 2, 4]


def test_a_long_run_plays_whole_at_its_movies_pace(tmp_path):
    times_ms = np.arange(0, 20_000, 5.0)
    positions = av.Positions(xyz_um=np.eye(3) * 100, diameter_um=np.full(3, 10.0))
    scene = av.Scene().add(positions, spike_times={0: times_ms, 2: [7.0]})
    session = session_of(scene)
    clock = Clock(session.spec, session.prepared.compiled)
    assert clock.first_ms <= 0 and clock.last_ms >= times_ms[-1]
    assert 10 < clock.time_at(2) - clock.time_at(1) < 200
    assert dict(readings(Spot(session.layer, 2, soma=2), 9.0))["Last spike"] == "7.000 ms"
    view = scene.widget(size=(160, 120))
    view.play.value = 20
    assert 10 < view.slider.value < 200
    view.close()
