"""One spike through an axon with the model hh: Arborview against NEURON and Arbor, on one thread.

Times are processor time. The targets are set for NeuroMorpho's oi15rpy4-1; on a smaller axon our fixed
set-up weighs more.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import arborview as av
from arborview.conduction.cable import conduct, membrane, travelling
from arborview.conduction.cable.compartments import compartments_of
from arborview.conduction.cable.cylinders import axons_of

MODEL = av.HodgkinHuxley()
TARGETS = {"NEURON": 30, "Arbor": 5}
ROUNDS = 5
# The peers get a pulse of current, and run until the last terminal has peaked.
PULSE_NA_PER_UM_1_5, PULSE_MS, OVERRUN_MS = 2.0, 0.2, 0.5
FIRST_RUN = """\
import sys, time, arborview as av
cell = av.grow_axons(); av.simulate(cell)
start = time.process_time(); av.simulate(cell, av.HodgkinHuxley()); print(time.process_time() - start)
"""


@dataclass(frozen=True)
class Job:
    """The axon as the peers get it. Branches have their rows, and as many compartments as ours."""

    spike: av.Activation
    branches: list[np.ndarray]
    counts: np.ndarray
    duration_ms: float

    @property
    def pulse_na(self) -> float:
        return PULSE_NA_PER_UM_1_5 * self.spike.diameter_um[self.branches[0]].mean() ** 1.5


@dataclass(frozen=True)
class Runner:
    run: Callable[[], object]
    compartments: int
    last_peak_ms: Callable[[], float]


def job_for(cell: av.Morphology) -> Job:
    spike = av.simulate(cell, MODEL)
    if len(spike.start_points) != 1:
        sys.exit("give a file with one axon")
    (axon,) = axons_of(cell, spike.starts)
    link_ends_um = compartments_of(membrane.membrane_of(MODEL), axon, spike.diameter_um).link_ends_um
    last = np.flatnonzero(axon.ends_branch[1:]) + 1
    counts = np.diff(np.searchsorted(link_ends_um, axon.ends_um[last + 1]), prepend=1).clip(1)
    branches = np.split(axon.rows[1:], last[:-1])
    return Job(spike, branches, counts, float(np.nanmax(spike.arrival_ms)) + OVERRUN_MS)


def neuron(job: Job) -> Runner:
    os.environ.setdefault("NEURON_MODULE_OPTIONS", "-nogui")
    from neuron import h

    structure, ending = job.spike.morphology.structure, {}
    for rows, count in zip(job.branches, job.counts, strict=True):
        section, length_um = h.Section(), structure.length_um[rows].clip(1e-3)
        section.L, section.nseg, section.Ra = length_um.sum(), int(count), MODEL.ri_ohm_cm
        along_um = np.append(0, length_um.cumsum())
        summed = np.append(0, (length_um * job.spike.diameter_um[rows]).cumsum())
        means_um = (
            np.diff(np.interp(np.linspace(0, section.L, count + 1), along_um, summed)) * count / section.L
        )
        for segment, diameter_um in zip(section, means_um, strict=True):
            segment.diam = diameter_um
        section.insert("hh")
        section.el_hh = MODEL.e_leak_mv
        if ending:
            section.connect(ending.get(structure.tree_parent[rows[0]], ending[job.branches[0][-1]]))
        ending[rows[-1]] = section
    pulse = h.IClamp(ending[job.branches[0][-1]](0))
    pulse.dur, pulse.amp = PULSE_MS, job.pulse_na
    record = h.Vector().record(ending[np.nanargmax(job.spike.arrival_ms)](1)._ref_v)
    h.celsius, h.secondorder, h.dt = MODEL.temperature_c, 2, MODEL.step_ms
    context = h.ParallelContext()
    context.set_maxstep(10)

    def run(alive: object = (ending, pulse)) -> None:
        h.finitialize(-65)
        context.psolve(job.duration_ms)

    return Runner(run, int(job.counts.sum()), lambda: MODEL.step_ms * record.max_ind())


def arbor(job: Job) -> Runner:
    import arbor as arb
    from arbor import units

    cell, tree, segment_of = job.spike.morphology, arb.segment_tree(), {}
    parent = cell.structure.tree_parent
    for row in np.concatenate(job.branches):
        radius_um = job.spike.diameter_um[row] / 2
        ends = (arb.mpoint(*cell.xyz_um[end], radius_um) for end in (parent[row], row))
        segment_of[row] = tree.append(segment_of.get(parent[row], arb.mnpos), *ends, tag=2)
    decor = arb.decor().paint("(all)", arb.density("hh", {"el": MODEL.e_leak_mv}))
    decor.place("(root)", arb.i_clamp(0 * units.ms, PULSE_MS * units.ms, job.pulse_na * units.nA))
    # Arbor cuts by length, so take the least length that gives it no more compartments than we have.
    extent_um = cell.structure.length_um[np.concatenate(job.branches)].sum() / job.counts.sum()
    while True:
        built = arb.cable_cell(tree, decor, arb.label_dict(), arb.cv_policy_max_extent(extent_um * units.um))
        if (compartments := arb.cv_data(built).num_cv) <= job.counts.sum():
            break
        extent_um *= 1.01
    properties = arb.neuron_cable_properties()
    properties.set_property(
        Vm=-65 * units.mV,
        rL=MODEL.ri_ohm_cm * units.Ohm * units.cm,
        tempK=(273.15 + MODEL.temperature_c) * units.Kelvin,
    )
    last_tip = f"(distal (segment {segment_of[np.nanargmax(job.spike.arrival_ms)]}))"

    class Recipe(arb.recipe):
        def num_cells(self) -> int:
            return 1

        def cell_kind(self, _: int) -> object:
            return arb.cell_kind.cable

        def cell_description(self, _: int) -> object:
            return built

        def global_properties(self, _: object) -> object:
            return properties

        def probes(self, _: int) -> list[object]:
            return [arb.cable_probe_membrane_voltage(last_tip, "tip")]

    simulation = arb.simulation(Recipe(), arb.context(threads=1))
    probe = simulation.sample((0, "tip"), arb.regular_schedule(MODEL.step_ms * units.ms))

    def run() -> None:
        simulation.reset()
        simulation.run(job.duration_ms * units.ms, MODEL.step_ms * units.ms)

    def last_peak_ms() -> float:
        samples = simulation.samples(probe)[0][0]
        return float(samples[samples[:, 1].argmax(), 0])

    return Runner(run, compartments, last_peak_ms)


def ours(job: Job, front_only: bool) -> Runner:
    spike, results = job.spike, []

    def run() -> None:
        for cached in (membrane.membrane_of, travelling.travelling_spike, travelling.step_error):
            cached.cache_clear()
        cell = replace(spike.morphology)
        if front_only:
            results.append(av.simulate(cell, MODEL))
        else:
            results.extend(conduct.conduct(MODEL, cell, spike.diameter_um, spike.starts, front_only=False))

    return Runner(run, int(job.counts.sum()), lambda: float(np.nanmax(results[-1].arrival_ms)))


def processor_s(run: Callable[[], object]) -> float:
    start = time.process_time()
    run()
    return time.process_time() - start


def first_runs_s() -> list[float]:
    """With an empty cache of compiled code, and then with a full one."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        return [
            float(subprocess.check_output([sys.executable, "-c", FIRST_RUN], env=environment)) for _ in "12"
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", type=Path, help="a file with one axon; a synthetic one if none")
    source = parser.parse_args().source
    job = job_for(av.grow_axons() if source is None else av.load(source))
    runners = {
        "Arborview": ours(job, front_only=True),
        "Arborview, full solver": ours(job, front_only=False),
        "NEURON": neuron(job),
        "Arbor": arbor(job),
    }
    # In turns, so that a busy moment on the machine hits them all.
    rounds = [[processor_s(runner.run) for runner in runners.values()] for _ in range(ROUNDS)]
    seconds = dict(zip(runners, np.median(rounds, axis=0), strict=True))
    steps = round(job.duration_ms / MODEL.step_ms)
    print(f"{job.spike.morphology.cell_names[0]}: {steps:,} steps of {1000 * MODEL.step_ms:g} µs\n")
    print("| Solver | Compartments | Last peak, ms | Time, ms | ns a compartment-step | Ratio | Target |")
    print("|---|---|---|---|---|---|---|")
    for name, runner in runners.items():
        ratio, target = seconds[name] / seconds["Arborview"], TARGETS.get(name)
        verdict = "" if target is None else f"{target}: {'met' if ratio >= target else 'MISSED'}"
        print(
            f"| {name} | {runner.compartments:,} | {runner.last_peak_ms():.2f} | {1000 * seconds[name]:,.1f} "
            f"| {1e9 * seconds[name] / (steps * runner.compartments):.1f} | {ratio:.1f} | {verdict} |"
        )
    compiling_s, loading_s = first_runs_s()
    print(
        "\nArborview's time is all of `simulate`, from the tracing to the times at its points; the peers' is "
        "their stepping alone, and their last peak depends on how their pulse of current starts the spike. "
        f"Apart from that, the first run after installation takes {compiling_s:.1f} s to compile, and the "
        f"first in a later process {loading_s:.2f} s."
    )


if __name__ == "__main__":
    main()
