"""The tables of measures by their names on the command line, for one set of cells or for groups."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import arborview as av
from arborview.cli.console import complain, report
from arborview.cli.options.idle import warn_where
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.measuring import Choices, keywords_for, takes
from arborview.cli.options.simulation import MAXSIM_CLASS_WIDTH_UM, Simulation
from arborview.cli.subject import Subject, subject_of
from arborview.errors import ArborviewError, counted

if TYPE_CHECKING:
    from arborview.measure.sites import Box
    from arborview.measure.tables import Table


class _TableKind(NamedTuple):
    function: str
    compared_by: tuple[str, ...] | None = None
    """The columns whose values a comparison tests separately. None where rows are no independent samples."""


TABLES = {
    "totals": _TableKind("totals", ("part",)),
    "orders": _TableKind("by_order", ("part", "order")),
    "branches": _TableKind("branches", ("part",)),
    "nodes": _TableKind("nodes", ("part",)),
    "axons": _TableKind("axons", ()),
    "boutons": _TableKind("boutons", ()),
    "clusters": _TableKind("clusters", ()),
    "profiles": _TableKind("profiles"),
    "cluster-profiles": _TableKind("profiles"),
    "bounds": _TableKind("arrival_bounds", ()),
    "sholl": _TableKind("sholl", ("radius_um",)),
    "hillman": _TableKind("hillman", ("part",)),
    "centers": _TableKind("centers_of_mass"),
    "hexants": _TableKind("hexants", ("hexant",)),
    "shell-map": _TableKind("shell_map"),
    "volume-fraction": _TableKind("volume_fraction", ("inner_radius_um", "outer_radius_um")),
    "volume-fit": _TableKind("volume_fraction_fit"),
    "packing": _TableKind("packing"),
}


def tabulator(
    name: str, given: Choices, simulation: Simulation, class_width_um: float | None
) -> "Callable[..., Table]":
    from arborview import measure
    from arborview.morphology.measures import other_type_notices

    function = getattr(measure, TABLES[name].function)
    keywords = keywords_for(function, given, f"the table {name}")
    if name == "cluster-profiles" or (name == "profiles" and "clustering" in keywords):
        keywords["by_cluster"] = True
    if class_width_um is not None and name not in ("boutons", "bounds"):
        raise ArborviewError(f"--class-width does not apply to the table {name}")
    if name == "bounds" and class_width_um is None:
        class_width_um = MAXSIM_CLASS_WIDTH_UM
    if not takes(function, "activation") and simulation.asks_for_spike:
        complain("warning", f"the table {name} needs no spike, so the simulation's options have no effect")

    def tabulate(subject: Subject, **more: Any) -> "Table":
        chosen = more | keywords
        if not takes(function, "activation"):
            report(other_type_notices(subject.cells))
            return function(subject.cells, **chosen)
        spike = subject.spike(class_width_um=class_width_um)
        _note_coverage(
            spike, chosen.get("at") if takes(function, "at") else "terminals", chosen.get("box_um")
        )
        is_idle = name == "axons" and len(spike.spikes) > 1
        warn_where({"the table axons is of the first spike, so the rest of the train has no effect": is_idle})
        return function(spike, **chosen)

    return tabulate


def _note_coverage(spike: "av.Activation", at: str | None, box_um: "Box | None") -> None:
    import numpy as np

    from arborview.conduction.coverage import Reach, left_out_notices, of_every_cell
    from arborview.conduction.sites import default_sites
    from arborview.measure.sites import sites_in_box

    cells = spike.morphology
    report(left_out_notices(cells, at))
    if spike.protocol.estimate_diameters:
        complain("note", "the times are those of estimated diameters")
    if at is None and len(cells.boutons) == 0:
        complain("note", "there are no boutons, so the terminals stand for them")
    sites = of_every_cell(
        cells, at or default_sites(cells), lambda kind: sites_in_box(spike, kind, box_um)[0]
    )
    by, where = "every spike" if len(spike.spikes) > 1 else "the spike", " in the box" * (box_um is not None)
    if np.isnan(sites["arrival_ms"]).any():
        complain("note", f"in the model {spike.model.name}, {by} reaches {Reach.of([sites])}{where}")


def tested_by(name: str, flag: str) -> tuple[str, ...]:
    if (by := TABLES[name].compared_by) is None:
        raise ArborviewError(f"{flag} does not apply to the table {name}")
    return by


def like_tables(name: str, tabulate: "Callable[..., Table]", subjects: Sequence[Subject]) -> "list[Table]":
    """One for each group, all measured in one way."""
    from arborview import measure

    function, alike = getattr(measure, TABLES[name].function), dict[str, Any]()
    # Each group's own default could set one's boutons against the other's terminals.
    if takes(function, "at") and not all(len(subject.cells.boutons) for subject in subjects):
        alike["at"] = "terminals"
        whose = "both" if len(subjects) == 2 else "all"
        complain("note", f"a group has no boutons, so by default the terminals of {whose} are compared")
    if takes(function, "activation"):
        one, *others = (x.own_spike.model if x.own_spike else x.simulation.settings()[0] for x in subjects)
        if any(other != one for other in others):
            groups = "the two groups" if len(subjects) == 2 else "the groups"
            complain("warning", f"{groups} are simulated with different models or parameters")
    first = tabulate(subjects[0], **alike)
    if name == "sholl":
        alike["step_um"] = first["radius_um"][0]
    return [first, *(tabulate(subject, **alike) for subject in subjects[1:])]


def group_tables(
    name: str,
    tabulate: "Callable[..., Table]",
    groups: Mapping[str, Inputs],
    layer: str | None,
    simulation: Simulation,
) -> "tuple[dict[str, Table], tuple[str, ...]]":
    """Each group's table, and all the files that were read."""
    subjects = {group: subject_of(inputs, layer, simulation) for group, inputs in groups.items()}
    owners: dict[Path, list[str]] = {}
    for group, subject in subjects.items():
        for file in dict.fromkeys(subject.cells.files):
            owners.setdefault(Path(file).resolve(), []).append(group)
    for path, names in [(path, names) for path, names in owners.items() if len(names) > 1][:1]:
        cause = f"{path.name} is in the groups {' and '.join(names)}, which the test takes to be independent"
        complain("warning", cause)
    tables = dict(zip(subjects, like_tables(name, tabulate, list(subjects.values())), strict=True))
    for group, subject in subjects.items():
        having = set(tables[group].get("cell", subject.cells.cell_names))
        if lacking := [cell for cell in subject.cells.cell_names if cell not in having]:
            cells = f"{counted(len(lacking), 'cell')} of the group {group}"
            complain(
                "warning",
                f"the table {name} has no row for {cells}, such as {lacking[0]}",
            )
    files = (file for x in subjects.values() for file in x.cells.files)
    return tables, tuple(files)
