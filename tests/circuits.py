"""A tiny SONATA circuit with spikes and reports, in either dialect.

Population `cortex` has nodes 0 and 1 with the morphology below, and the point neuron 2. Node 1 is turned by
90° about z. Population `thalamus` has two virtual nodes with no positions.
"""

import json

import h5py
import numpy as np

# An axon of three sections; a basal dendrite of 40 µm along x; an apical one of 60 µm that forks into two.
CELL = np.array(
    [
        (1, 1, 0, 0, 0, 6, -1),
        (2, 4, 0, 10, 0, 1.5, 1),
        (3, 4, 0, 70, 0, 1.5, 2),
        (4, 4, 30, 110, 0, 1, 3),
        (5, 4, -30, 110, 0, 1, 3),
        (6, 3, 10, 0, 0, 1.5, 1),
        (7, 3, 50, 0, 0, 1.5, 6),
        (8, 2, 0, -10, 0, 0.5, 1),
        (9, 2, 0, -60, 0, 0.5, 8),
        (10, 2, 40, -90, 0, 0.5, 9),
        (11, 2, -40, -90, 0, 0.5, 9),
    ]
)
SOMATA_UM = np.array([(0, 0, 0), (200, 0, 0), (100, 80, 0)], float)
SPIKES = [(0, 1.0), (1, 2.0), (2, 2.5), (0, 6.0)]
"""Node and time."""
STEP_MS = 0.5
COMPARTMENTS = (
    "soma",
    "basal 0",
    "basal 1",
    "trunk 0",
    "trunk 1",
    "trunk 2",
    "right",
    "left",
    "stub",
    "stub",
)
"""The columns of each of the nodes 0 and 1 in `voltage.h5`."""
_ELEMENTS = {"allen": [0, 1, 1, 2, 2, 2, 3, 4, 5, 6], "bluebrain": [0, 4, 4, 5, 5, 5, 6, 7, 1, 2]}
_POSITIONS = [0.5, 0.25, 0.75, 1 / 6, 0.5, 5 / 6, 0.5, 0.5, 0.5, 0.5]
DIALECTS = tuple(_ELEMENTS)


def voltage_mv(time_ms, column):
    """Of both reports. In `soma.h5` the column is the node."""
    return -80.0 + 2 * column + time_ms


def write_circuit(folder, dialect="allen", rows=20):
    """Return the simulation's config. `circuit_config.json` and `output/` lie beside it."""
    is_allen = dialect == "allen"
    for name in ("morphologies", "output"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    off_centre = np.array([0, 0, 300, 400, 50, 0, 0]) * is_allen
    np.savetxt(folder / "morphologies/cell.swc", CELL + off_centre, "%g")
    entry = {"nodes_file": "$BASE/nodes.h5"}
    with h5py.File(folder / "nodes.h5", "w") as file:
        (_allen_nodes if is_allen else _blue_brain_nodes)(file.create_group("nodes"), folder, entry)
    _write_json(
        folder / "circuit_config.json",
        manifest={"$BASE": "${configdir}" if is_allen else ".", "$SHAPES": "$BASE/morphologies"},
        components={"morphologies_dir": "$SHAPES"},
        networks={"nodes": [entry]},
        node_sets_file="$BASE/node_sets.json",
    )
    _write_json(
        folder / "node_sets.json",
        Excitatory={"ei": "e"},
        Last={"population": "cortex", "node_id": [2]},
        Both=["Excitatory", "Last"],
    )
    kind = {"module": "membrane_report"} if is_allen else {"type": "compartment"}
    _write_json(
        folder / "config.json",
        network="circuit_config.json",
        run={"tstop": rows * STEP_MS, "dt": STEP_MS},
        output={"output_dir": "output"} | ({"spikes_file": "spikes.h5"} if is_allen else {}),
        reports={name: {**kind, "variable_name": "v"} for name in ("voltage", "soma")},
    )
    with h5py.File(folder / "output" / ("spikes.h5" if is_allen else "out.h5"), "w") as file:
        file["spikes/cortex/node_ids"], file["spikes/cortex/timestamps"] = zip(*SPIKES, strict=True)
    write_report(folder / "output/voltage.h5", dialect, dict.fromkeys((0, 1), _ELEMENTS[dialect]), rows)
    write_report(folder / "output/soma.h5", dialect, {node: [0] for node in range(3)}, rows)
    return folder / "config.json"


def write_report(path, dialect, elements, rows=20, population="cortex"):
    """`elements` has each node's section for each of its columns."""
    is_allen, every = dialect == "allen", np.concatenate(list(elements.values()))
    with h5py.File(path, "w") as file:
        report = file.create_group(f"report/{population}")
        times_ms = (np.arange(rows) + is_allen) * STEP_MS
        report["data"] = voltage_mv(times_ms[:, None], np.arange(len(every))).astype(np.float32)
        report["data"].attrs.update({"variable": "v"} if is_allen else {"units": "mV"})
        mapping = report.create_group("mapping")
        mapping["node_ids"], mapping["element_ids"] = list(elements), every
        mapping["index_pointer" + "s" * (not is_allen)] = np.cumsum([0, *map(len, elements.values())])
        mapping["time"] = [0, rows * STEP_MS, STEP_MS]
        if is_allen:
            mapping["element_pos"] = np.concatenate(
                [np.resize(_POSITIONS, len(x)) for x in elements.values()]
            )


def _write_json(path, **content):
    path.write_text(json.dumps(content, indent=2))


def _allen_nodes(nodes, folder, entry):
    entry["node_types_file"] = "$BASE/node_types.csv"
    (folder / "node_types.csv").write_text(
        "node_type_id model_type morphology ei layer\n"
        "100 biophysical cell e 2\n101 point_neuron NULL i 4\n102 virtual NULL e NULL\n"
    )
    cortex = nodes.create_group("cortex")
    cortex.update(
        node_id=[0, 1, 2], node_type_id=[100, 100, 101], node_group_id=[0, 0, 1], node_group_index=[1, 0, 0]
    )
    for axis, values in zip("xyz", SOMATA_UM.T, strict=True):
        cortex[f"0/{axis}"], cortex[f"1/{axis}"] = values[1::-1], values[2:]
    cortex["0/rotation_angle_zaxis"] = [np.pi / 2, 0]
    nodes["thalamus/node_type_id"] = [102, 102]


def _blue_brain_nodes(nodes, folder, entry):
    entry["populations"] = {"cortex": {"type": "biophysical"}, "thalamus": {"type": "virtual"}}
    nodes["cortex/node_type_id"], nodes["thalamus/node_type_id"] = [-1] * 3, [-1] * 2
    group, half = nodes.create_group("cortex/0"), np.sqrt(0.5)
    group.update(dict(zip("xyz", SOMATA_UM.T, strict=True)), layer=[2, 2, 4], ei=[1, 1, 0])
    group.update({"@library/ei": ["i", "e"], "morphology": ["cell", "cell", ""]})
    group.update(orientation_w=[1, half, 1], orientation_z=[0, half, 0])
    group.update(orientation_x=np.zeros(3), orientation_y=np.zeros(3))
    group["dynamics_params/threshold"] = [0.1, 0.2, 0.3]
