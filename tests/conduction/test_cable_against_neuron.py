"""NEURON solves the same axons, built from the tracing and from the published parameters alone."""

import numpy as np
import pytest
from samples import cell

import arborview as av

MEMBRANES = {
    "hh": {"celsius": 20, "gna": 0.12, "gl": 3e-4, "e": (50, -77, -54.4011), "ra": 100, "rest": -65},
    "myelinated": {
        "celsius": 33.3,
        "gna": 0.25,
        "gl": 1.66e-4,
        "e": (71.5, -89.1, -60),
        "ra": 123,
        "rest": -70.25,
    },
}
MODELS = {"hh": av.HodgkinHuxley(), "myelinated": av.Myelinated()}


def neuron_run(morphology, name, until_ms, kicks_ms=(0.0,)):
    """Times, and the voltages at the origin and at each terminal.

    Every traced segment is a section. The axon hangs from the middle of a giant one, which it cannot load,
    so that a spike comes to it fully formed.
    """
    from neuron import h

    membrane, sheathed = MEMBRANES[name], name == "myelinated"

    def section(length_um, traced_um):
        made = h.Section()
        made.diam, made.cm = (traced_um**2 / 0.28, 0.15) if sheathed and traced_um > 0.28 else (traced_um, 1)
        made.L, made.Ra = max(length_um, 1e-3), membrane["ra"]
        made.nseg = 1 + 2 * int(made.L / np.sqrt(made.diam) / (8 if sheathed else 12))
        made.insert("hh")
        made.gnabar_hh, made.gl_hh = membrane["gna"], membrane["gl"]
        made.ena, made.ek, made.el_hh = membrane["e"]
        return made

    structure = morphology.structure
    (origin,) = structure.axon_origins
    giant = section(300_000, 60) if sheathed else section(150_000, 10_000)
    ends, sections = {origin: giant(0.5)}, []
    for row in np.flatnonzero(structure.conducts)[1:]:
        sections.append(section(structure.length_um[row], morphology.diameter_um[row]))
        sections[-1].connect(ends[structure.tree_parent[row]])
        ends[row] = sections[-1](1)
    clamps = [h.IClamp(giant(0)) for _ in kicks_ms]
    for clamp, kick_ms in zip(clamps, kicks_ms, strict=True):
        clamp.delay, clamp.dur, clamp.amp = kick_ms, 0.05, 4e6
    records = [h.Vector().record(ends[row]._ref_v) for row in (origin, *structure.axon_terminals)]
    h.celsius, h.secondorder, h.dt = membrane["celsius"], 2, 0.001 if sheathed else 0.005
    h.finitialize(membrane["rest"])
    while h.t < until_ms + (0.6 if sheathed else 2.5):
        h.fadvance()
    voltages_mv = np.array([record.as_numpy() for record in records])
    return h.dt * np.arange(voltages_mv.shape[1]), voltages_mv


def arrivals_ms(times_ms, voltages_mv, name):
    rows, step_ms = np.arange(len(voltages_mv)), times_ms[1]
    if name == "myelinated":
        after = (voltages_mv > -40).argmax(axis=1)
        low, high = voltages_mv[rows, after - 1], voltages_mv[rows, after]
        return times_ms[after] - step_ms * (high + 40) / (high - low)
    top = voltages_mv.argmax(axis=1)
    left, middle, right = (voltages_mv[rows, top + shift] for shift in (-1, 0, 1))
    return times_ms[top] + step_ms * (left - right) / (2 * (left - 2 * middle + right))


def uneven_tree():
    """Three levels of forks, with noisy diameters that thin to bare tips."""
    rng = np.random.default_rng(4)
    rows, tips = [(2, 0, 0, 0, 1.0, -1)], [0]
    for diameter_um, daughters in ((1.0, 1), (0.7, 2), (0.45, 3), (0.22, 2)):
        parents, tips = np.repeat(tips, daughters), []
        for parent in parents:
            for _ in range(6):
                place = np.add(rows[parent][1:4], rng.uniform(0, 60 * diameter_um, 3))
                rows.append((2, *place, diameter_um * rng.uniform(0.8, 1.2), parent))
                parent = len(rows) - 1
            tips.append(parent)
    return cell(rows)


def assert_terminals_agree(morphology, name):
    spike, terminals = av.simulate(morphology, MODELS[name]), morphology.structure.axon_terminals
    times_ms, voltages_mv = neuron_run(morphology, name, spike.arrival_ms[terminals].max())
    at_origin_ms, *at_terminals_ms = arrivals_ms(times_ms, voltages_mv, name)
    assert spike.arrival_ms[terminals] == pytest.approx(at_terminals_ms - at_origin_ms, rel=0.01)
    assert spike.peak_mv[terminals] == pytest.approx(voltages_mv[1:].max(axis=1), abs=0.5)


@pytest.mark.parametrize("name", MODELS)
def test_terminal_arrivals_on_a_real_axon(public_data, name):
    assert_terminals_agree(av.load(public_data / "lfpy-markram" / "C010398B-P2.CNG.swc"), name)


@pytest.mark.parametrize("name", MODELS)
def test_terminal_arrivals_on_an_uneven_tree(name):
    assert_terminals_agree(uneven_tree(), name)


def test_the_waveform_and_its_recovery():
    tree = uneven_tree()
    times_ms, voltages_mv = neuron_run(tree, "hh", 10)
    times_ms -= arrivals_ms(times_ms, voltages_mv, "hh")[0]
    fine = av.HodgkinHuxley(compartments_per_lambda=30, step_ms=0.005)
    played = av.simulate(tree, fine).voltages(times_ms[::7], [0, *tree.structure.axon_terminals])
    assert np.abs(np.array(list(played)).T - voltages_mv[:, ::7]).max() < 1.5


def test_a_train_loses_the_same_spikes_at_a_fork():
    fork = cell(
        [(2, 0, 0, 0, 1, -1), (2, 800, 0, 0, 1, 0), (2, 2000, 0, 0, 2.8, 1), (2, 800, 1200, 0, 2.8, 1)]
    )
    times_ms, voltages_mv = neuron_run(fork, "hh", 30, kicks_ms=np.arange(6) * 4.0)
    sent_ms, seen_ms = (
        times_ms[1:-1][(mv[1:-1] > 0) & (mv[1:-1] > mv[:-2]) & (mv[1:-1] >= mv[2:])] for mv in voltages_mv[:2]
    )
    train = av.simulate(fork, av.HodgkinHuxley(), train_ms=sent_ms)
    ours_ms = np.array([spike.arrival_ms[2] for spike in train.spikes])
    assert len(seen_ms) < len(sent_ms) == 6
    assert ours_ms[~np.isnan(ours_ms)] == pytest.approx(seen_ms, abs=0.05)
