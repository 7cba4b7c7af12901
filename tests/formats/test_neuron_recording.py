"""A live NEURON is the reference: its own vectors, its own 3D points and its own define_shape."""

import gc
import os
import pickle
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from samples import FORK, codes, tube

import arborview as av
from arborview.formats.neuron import recording as recording_module
from arborview.formats.neuron.recording_file import SUFFIX, read_recording, write_recording
from arborview.morphology.compartment_values import CompartmentValues

STORED = Path(__file__).parents[1] / "stored" / f"fork_version_1{SUFFIX}"


@pytest.fixture
def h():
    """NEURON is one for the process, so each test starts and ends without sections."""
    os.environ.setdefault("NEURON_MODULE_OPTIONS", "-nogui")
    h = pytest.importorskip("neuron").h
    h.load_file("stdrun.hoc")

    def reset():
        for section in list(h.allsec()):
            h.delete_section(sec=section)
        h.cvode_active(0)
        h.cvode.use_local_dt(0)
        h.cvode.use_fast_imem(0)
        h.dt, h.steps_per_ms, h.tstop = 0.025, 40, 5
        h.celsius, h.secondorder = 6.3, 0

    reset()
    yield h
    reset()


class Pyramid:
    """Stylised. One branch leaves in mid-section, and one is attached by its 1 end and tapers."""

    def __init__(self, h, gid=None):
        self.gid = gid
        sizes = {"soma": (24, 20, 3), "dend": (300, 2, 5), "side": (120, 1, 3), "axon": (400, 1, 7)}
        for name, (length_um, diameter_um, count) in sizes.items():
            section = h.Section(name=name, cell=self)
            section.L, section.diam, section.nseg = length_um, diameter_um, count
            section.insert("hh" if name in ("soma", "axon") else "pas")
            setattr(self, name, section)
        self.dend.connect(self.soma(1))
        self.side.connect(self.dend(0.3))
        self.axon.connect(self.soma(0), 1)
        for segment in self.axon:
            segment.diam = 1 + segment.x
        self.clamp = h.IClamp(self.soma(0.5))
        self.clamp.delay, self.clamp.dur, self.clamp.amp = 0.5, 1, 1.5
        self.segments = [segment for name in sizes for segment in getattr(self, name)]


def test_a_live_run_is_drawn_back_and_replayed_from_its_scene(h, tmp_path):
    cell, recording = Pyramid(h), av.record_neuron()
    segment = cell.dend(0.7)
    times_ms, voltages_mv = h.Vector().record(h._ref_t), h.Vector().record(segment._ref_v)
    h.finitialize(-65)
    h.continuerun(5)
    h.define_shape()
    camera = av.Camera(center_um=place_um(segment), um_per_pixel=0.1)
    scene = av.Scene(camera=camera, style="plain", bare=True).add(
        recording, cmap="gray", color_range=(-75, 25)
    )
    scene.save(tmp_path / "a.toml")
    for own in (scene, av.Scene.load(tmp_path / "a.toml")):
        for time_ms in (0.5, 1.8, 3.0):
            grey = own.to_image(size=(33, 33), time_ms=time_ms, quality="draft")[16, 16, 0]
            assert grey / 2.55 - 75 == pytest.approx(np.interp(time_ms, times_ms, voltages_mv), abs=0.6)
    assert np.ptp(voltages_mv) > 30
    axes = av.Scene().add(recording).add_panel(plot="traces").draw(Figure((4, 3)).add_subplot())
    assert axes.figure.findobj(lambda x: getattr(x, "get_ylabel", str)() == "Voltage (mV)")


def place_um(segment):
    section = segment.sec
    points = range(section.n3d())
    along_um = abs(segment.x - section.orientation()) * section.L
    arcs_um = [section.arc3d(n) for n in points]
    return [
        np.interp(along_um, arcs_um, list(map(of, points))) for of in (section.x3d, section.y3d, section.z3d)
    ]


def points_at(cells, segments):
    gaps_um = np.linalg.norm(np.array(list(map(place_um, segments)))[:, None] - cells.xyz_um, axis=2)
    assert gaps_um.min(axis=1).max() < 0.01
    return gaps_um.argmin(axis=1)


@pytest.mark.parametrize("step", ["fixed", "variable", "local"])
def test_each_place_has_neurons_own_trace(h, step):
    cell = Pyramid(h)
    h.cvode_active(step != "fixed")
    h.cvode.use_local_dt(step == "local")
    vectors = [h.Vector().record(segment._ref_v, 0.1, sec=segment.sec) for segment in cell.segments]
    h.run()
    undisturbed = np.array(vectors)[:, :50]
    recording = av.record_neuron()
    h.run()
    assert np.array(vectors)[:, :50] == pytest.approx(undisturbed, abs=1e-6) and undisturbed.max() > 20
    assert cell.axon.n3d() == 0

    cells, values = recording.cells, recording.values
    assert values.title == "Voltage (mV)" and values.times_ms == pytest.approx(np.arange(51) / 10)
    assert values.rows[:1].dtype == np.float32 and values.known.all()
    h.define_shape()
    assert values.series(points_at(cells, cell.segments))[:, :50] == pytest.approx(undisturbed, abs=1e-4)
    assert values.series(cells.somata.point)[0, :50] == pytest.approx(undisturbed[1], abs=1e-4)
    assert cells.structure.length_um.sum() == pytest.approx(820) and codes(cells) == ["no-shape"]
    assert np.ptp(cells.soma_outlines[0].xyz_um, axis=0) == pytest.approx([24, 20, 0])
    # No segment runs backwards through the compartments, or through those of another section.
    assert 0 <= np.diff(values.places).min() <= np.diff(values.places).max().round(9) <= 1


def test_a_run_is_stored_with_its_cells(h, tmp_path):
    _cell, recording = Pyramid(h), av.record_neuron("ina")
    h.run()
    av.save(recording.cells, tmp_path / "cells.arbors")
    write_recording(recording.values, tmp_path / "run", recording.cells)
    stored, points = read_recording(av.load(tmp_path / "cells.arbors"), tmp_path / "run"), np.arange(20)
    assert np.array_equal(stored.series(points), recording.values.series(points), equal_nan=True)
    assert stored.title == "ina (mA/cm²)" and stored.lowest < -0.1


def test_traced_sections_whose_root_is_not_the_soma(h):
    def section(name, count, *points):
        made = h.Section(name=name)
        for point in points:
            made.pt3dadd(*point, 12 if name == "soma" else 1)
        made.nseg = count
        made.insert("pas")
        return made

    trunk = section("dend", 4, (0, 0, 0), (0, 10, 0), (0, 100, 0))
    side = section("apic", 3, (0, 50, 0), (60, 50, 0), (60, 50, 30))
    soma = section("soma", 1, (60, 50, 30), (72, 50, 30))
    side.connect(trunk(0.5), 1)
    soma.connect(side(0))
    segments = [*trunk, *side, *soma]
    for number, segment in enumerate(segments):
        segment.e_pas = -number
    recording = av.record_neuron("pas.e")
    h.run()
    cells, values = recording.cells, recording.values
    assert values.at(1)[points_at(cells, segments)].tolist() == [-number for number in range(8)]
    assert values.title == "e_pas (mV)" and cells.notices == () and cells.kind[0] == 1
    assert cells.structure.length_um.sum() == pytest.approx(190)
    assert np.abs(np.diff(values.places)).max() <= 1


@pytest.mark.parametrize(
    ("variable", "name", "title"),
    [
        ("hh.m", "m_hh", "m_hh"),
        ("ina", "ina", "ina (mA/cm²)"),
        ("i_membrane_", "i_membrane_", "i_membrane_ (nA)"),
    ],
)
def test_any_range_variable(h, variable, name, title):
    cell = Pyramid(h)
    recording = av.record_neuron(variable, dt_ms=0.001)
    vector = h.Vector().record(getattr(cell.axon(0.5), f"_ref_{name}"))
    h.run()
    h.define_shape()
    axon, dend = recording.values.series(points_at(recording.cells, [cell.axon(0.5), cell.dend(0.5)]))
    assert recording.values.title == title and axon == pytest.approx(np.array(vector), rel=1e-6)
    assert np.isnan(dend).all() == (name != "i_membrane_")


def test_choosing_sections_and_cells(h):
    one, two = Pyramid(h, gid=7), Pyramid(h, gid=9)
    choices = [
        (None, 36, ("Pyramid[7]", "Pyramid[9]")),
        (two, 18, ("Pyramid[9]",)),
        (one.dend, 5, ("Pyramid[7]",)),
        ([one.dend, two.axon, one.dend], 12, ("Pyramid[7]", "Pyramid[9]")),
        (h.SectionList([two.side]), 3, ("Pyramid[9]",)),
        ("s*", 12, ("Pyramid[7]", "Pyramid[9]")),
    ]
    recordings = [av.record_neuron(sections=given) for given, *_ in choices]
    h.run()
    for recording, (_, count, names) in zip(recordings, choices, strict=True):
        assert (recording.values.count, recording.cells.cell_names) == (count, names)
    both, _, dend = recordings[:3]
    assert dend.cells.structure.length_um[dend.values.known].sum() == pytest.approx(300)
    assert "cells-unplaced" in codes(both.cells) and np.ptp(both.cells.somata.xyz_um, axis=0).max() > 120
    h.define_shape()
    h.run()
    assert codes(both.cells) == ["cells-coincide"]


def test_a_hoc_cell_whose_soma_alone_was_moved(h):
    h(
        "begintemplate Stick\npublic soma, dend\ncreate soma, dend\n"
        "proc init() { connect dend(0), soma(1) }\nendtemplate Stick"
    )
    cell = h.Stick()
    for section, ends_um in ((cell.soma, (500, 510)), (cell.dend, (10, 110))):
        for x_um in ends_um:
            section.pt3dadd(x_um, 0, 0, 10)
    recording = av.record_neuron(sections=cell)
    h.run()
    assert recording.cells.cell_names == ("Stick[0]",) and recording.cells.xyz_um[:, 0].max() == 610


def test_cells_with_anchors_moved_point_by_point(h):
    cells = []
    for radius_um in (5, 8):
        soma, dend = h.Section(name="soma"), h.Section(name="dend")
        for side, y_um in ((-1, 10), (1, 110)):
            soma.pt3dadd(side * radius_um, 0, 0, 2 * radius_um)
            dend.pt3dadd(0, y_um, 0, 1)
        dend.connect(soma(0.5))
        h.pt3dstyle(1, 0, 0, 0, sec=dend)
        cells.append((soma, dend))
    recording = av.record_neuron()

    def moved(sections, by_um):
        for sec in sections:
            for n in range(sec.n3d()):
                sec.pt3dchange(n, sec.x3d(n) + by_um, sec.y3d(n), sec.z3d(n), sec.diam3d(n))
        h.finitialize(-65)
        h.continuerun(0.2)
        return recording.cells.xyz_um[-1].tolist(), codes(recording.cells)

    assert moved([], 0) == ([0, 110, 0], ["cells-coincide"])
    assert moved([soma], 2000) == ([2000, 110, 0], ["trees-moved"])
    assert moved([dend], 2000) == ([2000, 110, 0], [])
    h.define_shape()
    assert moved([], 0) == ([dend.x3d(1), 110, 0], ["trees-apart"])


def test_netpynes_cells_stand_where_it_says(h):
    cells = [Pyramid(h, gid) for gid in (3, 4)]
    for cell in cells:
        cell.tags = {"pop": "E", "x": 100 * cell.gid, "y": 50, "z": 7}
    recording = av.record_neuron()
    h.run()
    assert recording.cells.cell_names == ("E:3", "E:4") and codes(recording.cells) == ["no-shape"]
    assert recording.cells.somata.xyz_um == pytest.approx(np.array([[300, -50, 7], [400, -50, 7]]))


def test_runs_follow_one_another(h):
    cell = Pyramid(h)
    recording, kept = av.record_neuron(), av.record_neuron()
    h.run()
    first = recording.values
    kept.stop()
    cell.clamp.amp, cell.dend.nseg, h.dt = 0, 15, 0.5
    h.finitialize(-65)
    h.t = -10  # As LFPy lets cells settle.
    while h.t < 2:
        h.fadvance()
    assert recording.values.times_ms.tolist() == [0.5, 1, 1.5, 2] and recording.values.count == 28
    h.fadvance()
    assert recording.values.times_ms[-1] == 2.5 and recording.values.highest.max() < -60
    assert first.highest.max() == kept.values.highest.max() > 20

    # It keeps no section alive, and outlives them.
    del cell
    gc.collect()
    assert not list(h.allsec())
    again = pickle.loads(data := pickle.dumps(recording))
    assert np.array_equal(again.values.at(1), recording.values.at(1)) and b"hoc" not in data


def test_misuse_is_explained(h, monkeypatch):
    with pytest.raises(av.ArborviewError, match="no sections yet"):
        av.record_neuron()
    cell = Pyramid(h)
    for arguments, message in (
        ({"variable": "V"}, "did you mean 'v'"),
        ({"variable": "cai"}, "'cai'; insert its mechanism"),
        ({"variable": "m_h"}, "range variable 'm_h'; did you mean 'm_hh'"),
        ({"variable": "ina", "sections": cell.dend}, "none of the sections has"),
        ({"sections": "dendd"}, "no section is named 'dendd'; did you mean 'dend'"),
        ({"sections": []}, "nothing to record"),
        ({"sections": 3}, "sections must be sections"),
        ({"dt_ms": 0}, "dt_ms must be"),
    ):
        with pytest.raises(av.ArborviewError, match=message):
            av.record_neuron(**arguments)
    monkeypatch.setattr(recording_module, "LARGE_BYTES", 3000)
    recording = av.record_neuron()
    with pytest.warns(UserWarning, match=r"18 compartments every 0.1 ms takes 3.6e-06 GB"):
        h.finitialize(-65)
    with pytest.raises(av.ArborviewError, match="add the recording after the run"):
        _ = recording.values


def fork_values():
    places = np.array([[0.5, 0.5], [1.02, 1.02], [1.02, 2.98], [3.02, 3.98], [np.nan, np.nan]])
    rows = np.arange(12, dtype=np.float32).reshape(3, 4) - 65
    return CompartmentValues(
        title="Voltage (mV)", times_ms=np.array([0, 0.1, 0.3]), rows=rows, count=4, places=places
    )


def test_the_stored_file_is_what_is_written(load, tmp_path):
    write_recording(fork_values(), tmp_path / "new", cells := load(FORK))
    values = pickle.loads(pickle.dumps(read_recording(cells, STORED)))
    assert values.title == "Voltage (mV)" and values.at(0.2)[:4] == pytest.approx([-59, -58, -57, -56])
    assert values.series(np.array([3])).tolist() == [[-62, -58, -54]] and not values.known[4]
    write_recording(values, tmp_path / "again", cells)
    assert (tmp_path / "new").read_bytes() == (tmp_path / "again").read_bytes()
    with zipfile.ZipFile(STORED) as old, zipfile.ZipFile(tmp_path / "new") as new:
        assert list(map(old.read, old.namelist())) == list(map(new.read, new.namelist()))


def test_a_file_that_is_damaged_or_of_other_cells(load, write, tmp_path):
    cells, data = load(FORK), STORED.read_bytes()
    for other, message in (
        (tube((0, 0, 0), (9, 0, 0)), "those have 5 points, and these have 2"),
        (tube(*np.eye(5, 3)), "branch differently"),
    ):
        with pytest.raises(av.ArborviewError, match=message):
            read_recording(other, STORED)
    altered = data.replace(np.float32(-60).tobytes(), np.float32(60).tobytes())
    for damaged in (data[:-40], altered, b"", FORK.encode()):
        with pytest.raises(av.ArborviewError, match="no recording, or a damaged one"):
            read_recording(cells, write(damaged, "bad"))
    write_recording(replace(fork_values(), places=fork_values().places + 1), tmp_path / "bad")
    with pytest.raises(av.ArborviewError, match="a place is in no compartment"):
        read_recording(cells, tmp_path / "bad")
    with zipfile.ZipFile(tmp_path / "later", "w") as archive:
        archive.writestr("recording.json", '{"format": "arborview-recording", "version": 2}')
    with pytest.raises(av.ArborviewError, match="upgrade Arborview"):
        read_recording(cells, tmp_path / "later")
    values = read_recording(cells, path := write(data, "gone"))
    with pytest.raises(av.ArborviewError, match="is an input"):
        write_recording(values, path)
    path.unlink()
    with pytest.raises(av.ArborviewError, match="gone or changed"):
        values.at(0)
