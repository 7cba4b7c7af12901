"""From a config to its cells, in world coordinates."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.errors import ArborviewError, Notice, counted
from arborview.formats.limits import LARGEST_SIZE
from arborview.formats.sonata.config import Configs
from arborview.formats.sonata.node_sets import NodeChooser
from arborview.formats.sonata.nodes import NodePopulation, read_populations
from arborview.formats.sonata.templates import (
    container_of,
    find_morphology,
    folders_for,
    point_neuron,
    read_templates,
)
from arborview.morphology.arbor import Morphology
from arborview.morphology.circuit import SonataCircuit
from arborview.morphology.columns import Column, joined_columns
from arborview.morphology.combine import combine
from arborview.morphology.copies import Placements, lazily_copied
from arborview.morphology.rigid import cell_centers_um
from arborview.morphology.source import Source

_WITHOUT_SHAPE = ("point_neuron", "point_process", "point_soma", "single_compartment", "virtual")
_GRID_STEP_UM = 30.0
_GRID_STEP_OF_ARBORS_UM = 300.0

_Chosen = list[tuple[NodePopulation, Ints]]


def read_circuit(source: Source, skip_bad: bool = False) -> Morphology:
    configs = Configs.at(Path(source.path))
    circuit, simulation = configs.circuit(), configs.simulation
    parts = list({part.file: part for part in (circuit, simulation, configs.given) if part}.values())
    wanted = [name.strip() for name in (source.population or "").split(",") if name.strip()]
    populations = read_populations(circuit, wanted)
    chooser = NodeChooser(populations, parts, source.path)
    masks = chooser.chosen(wanted, source.nodes, simulation.get("node_set", str) if simulation else "")
    chosen, notices = _with_a_place(list(zip(populations, masks, strict=True)), source.path)

    named: list[Path] = []
    users: dict[Path, list[str]] = {}
    for population, rows in chosen:
        names = _morphology_names(population)[rows].tolist()
        folders = folders_for(population, parts) if any(names) else []
        paths = {"": population.file}
        for name, node in zip(names, population.ids[rows].tolist(), strict=True):
            if name not in paths:
                paths[name] = find_morphology(name, folders)
            if name:
                users.setdefault(paths[name], []).append(f"{population.name}:{node}")
        named += map(paths.__getitem__, names)
    traced, points = list(users), [path for path in dict.fromkeys(named) if path not in users]
    reading = replace(source, path=str(circuit.file), population=None, nodes=None, synapses=None)
    read, of_unread = read_templates(users, reading, skip_bad)
    templates = combine([*read, *map(point_neuron, points)])
    number = {path: place for place, path in enumerate((*traced, *points))}
    template = np.array([number[path] for path in named])

    placements, of_places = _placements(chosen, templates, template, source)
    files = [
        *(part.file for part in reversed(parts)),
        *(part.path("node_sets_file") for part in parts),
        *(file for population in populations for file in (population.file, population.types_file)),
        *map(container_of, traced),
    ]
    whole = SonataCircuit(
        config=source.path,
        files=tuple(dict.fromkeys(str(file) for file in files if file)),
        node_ids={population.name: population.ids for population in populations},
        simulated=tuple(population.name for population in populations if not population.is_virtual.all()),
    )
    return lazily_copied(
        templates,
        placements,
        cell_names=tuple(f"{one.name}:{node}" for one, rows in chosen for node in one.ids[rows].tolist()),
        files=tuple(templates.files[cell] for cell in template),
        cell_columns=joined_columns(
            [{name: one.column(name)[rows] for name in one.attributes} for one, rows in chosen],
            [len(rows) for _, rows in chosen],
        ),
        circuits=(whole,),
        notices=(*chooser.notices, *notices, *of_unread, *of_places, *templates.notices),
    )


def _morphology_names(population: NodePopulation) -> Column:
    """Empty for a point neuron."""
    names = population.text("morphology" if "morphology" in population.attributes else "morphology_file")
    is_point = np.isin(population.text("model_type"), _WITHOUT_SHAPE) | population.is_virtual
    return np.where(is_point | (population.settings.get("type", str) in _WITHOUT_SHAPE), "", names)


def _table(population: NodePopulation, names: list[str]) -> Floats:
    table = np.column_stack([population.numbers(name) for name in names])
    for row, column in np.argwhere(np.abs(table) >= LARGEST_SIZE)[:1]:
        cause = f"{names[column]} of {population.name}:{population.ids[row]} is {table[row, column]:g}"
        raise ArborviewError(f"{cause}, which is too large", str(population.file))
    return table


def _with_a_place(masks: list[tuple[NodePopulation, Mask]], file: str) -> tuple[_Chosen, list[Notice]]:
    chosen: _Chosen = []
    notices = []
    for population, mask in (pair for pair in masks if pair[1].any()):
        nowhere = mask & population.is_virtual & np.isnan(_table(population, list("xyz"))).all(axis=1)
        if nowhere.any():
            what = f"{counted(nowhere.sum(), 'virtual node')} of {population.name}"
            notices.append(Notice("virtual-nodes", f"left out for having no position: {what}", file))
        if (mask & ~nowhere).any():
            chosen.append((population, np.flatnonzero(mask & ~nowhere)))
    if not chosen:
        raise ArborviewError("; ".join(["there is no node to draw", *(n.message for n in notices)]), file)
    return chosen, notices


def _placements(
    chosen: _Chosen, templates: Morphology, template: Ints, source: Source
) -> tuple[Placements, list[Notice]]:
    xyz = np.vstack([_table(population, list("xyz"))[rows] for population, rows in chosen])
    nowhere, notices = np.isnan(xyz).all(axis=1), []
    xyz_um = source.positions_um(np.nan_to_num(xyz))
    if len(xyz) > 1 and nowhere.any():
        has_arbors = (np.diff(templates.cell_offsets)[template[nowhere]] > 1).any()
        step_um = _GRID_STEP_OF_ARBORS_UM if has_arbors else _GRID_STEP_UM
        row, column = np.divmod(np.arange(nowhere.sum()), np.ceil(np.sqrt(nowhere.sum())))
        corner_um = xyz_um[~nowhere].min(axis=0) - (0, step_um, 0) if not nowhere.all() else 0
        xyz_um[nowhere] = corner_um + step_um * np.column_stack([column, -row, 0 * row])
        message = f"no position for {counted(len(row), 'node')}: laid out in rows, {step_um:g} µm apart"
        notices.append(Notice("no-positions", message, source.path))
    turn = np.concatenate([_rotations(population, rows) for population, rows in chosen])
    if not source.changes_nothing:  # The templates are already in our units and axes.
        ours = source.positions_um(np.eye(3)).T
        turn = ours @ turn @ np.linalg.inv(ours)
    stays = np.concatenate([_keeps_its_origin(population)[rows] for population, rows in chosen])
    xyz_um[stays] += np.einsum("nij,nj->ni", turn[stays], cell_centers_um(templates)[template[stays]])
    return Placements(template, turn, xyz_um), notices


def _keeps_its_origin(population: NodePopulation) -> Mask:
    """Blue Brain's tools take a morphology to be centred, and the Allen Institute's centre it."""
    recenter = population.numbers("recenter")
    is_blue_brain = bool(population.settings.content) or (
        "orientation_w" in population.attributes and population.types_file is None
    )
    return np.where(np.isnan(recenter), is_blue_brain, recenter == 0)


def _rotations(population: NodePopulation, rows: Ints) -> Floats:
    from scipy.spatial.transform import Rotation

    angles = np.nan_to_num(_table(population, [f"rotation_angle_{axis}axis" for axis in "zyx"])[rows])
    matrices = Rotation.from_euler("zyx", angles).as_matrix()
    quaternions = np.nan_to_num(_table(population, [f"orientation_{part}" for part in "xyzw"])[rows])
    if (given := np.linalg.norm(quaternions, axis=1) > 0).any():
        matrices[given] = Rotation.from_quat(quaternions[given]).as_matrix()
    return matrices
