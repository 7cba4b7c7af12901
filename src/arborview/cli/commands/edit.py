"""arborview edit"""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import arborview as av
from arborview.cli.console import report
from arborview.cli.options import parsing
from arborview.cli.options.idle import warn_where
from arborview.cli.options.inputs import Inputs
from arborview.cli.options.points import Part, is_place, point_ids
from arborview.cli.subject import LayerName, subject_of
from arborview.errors import ArborviewError, Notice, sole_file
from arborview.system.paths import ends_in_separator

CellFormat = Annotated[
    Literal["swc", "asc", "hoc"] | None,
    typer.Option("--format", help="For a folder. By default asc if there are boutons or contours, else swc."),
]

_link = partial(typer.Option, metavar="POINT", rich_help_panel="Links")
_size = partial(typer.Option, rich_help_panel="Diameters")
_place = partial(typer.Option, rich_help_panel="Place")
_Points = list[str] | None
_DONE = ("joined", "filled", "merged")
"""Notices of what was asked for, which are no warnings."""


@dataclass(frozen=True)
class Links:
    reroot: Annotated[_Points, _link(help="Make this point its tree's origin.")] = None
    join: Annotated[str | None, _link(help="Join a fragment by this point.")] = None
    join_within: Annotated[
        float | None, _link(metavar="UM", help="Join every fragment that ends this near to the arbor.")
    ] = None
    graft: Annotated[str | None, _link(help="Replace this point's branch by a straight link.")] = None
    onto: Annotated[
        str | None, _link(help="Where --join or --graft attaches. For a graft, X,Y,Z makes a new node.")
    ] = None
    link_diameter: Annotated[
        float | None, _link(metavar="UM", help="Of the graft; by default the old mean.")
    ] = None
    prune: Annotated[_Points, _link(help="Remove this point and all beyond it.")] = None
    prune_branch: Annotated[_Points, _link(help="Remove this point's whole branch and all beyond.")] = None
    prune_above_order: Annotated[int | None, _link(metavar="N", help="Remove the higher orders.")] = None
    prune_shorter: Annotated[float | None, _link(metavar="UM", help="Remove shorter terminal branches.")] = (
        None
    )
    prune_fragments: Annotated[bool, _link("--prune-fragments", metavar="", help="Remove fragments.")] = False

    def applied(self, cells: "av.Morphology", part: str) -> "av.Morphology":
        from arborview import edit

        if self.onto is not None and (self.join is None) == (self.graft is None):
            raise ArborviewError("--onto goes with one of --join and --graft")
        if self.link_diameter is not None and self.graft is None:
            raise ArborviewError("--link-diameter goes with --graft")
        if self.reroot:
            cells = edit.reroot(cells, point_ids(cells, "--reroot", self.reroot))
        if self.join is not None:
            onto = _ids(cells, "--onto", None if self.onto is None else [self.onto])
            cells = edit.join(cells, point_ids(cells, "--join", [self.join]), onto)
        if self.join_within is not None:
            cells = edit.join(cells, within_um=self.join_within)
        if self.graft is not None:
            branch = point_ids(cells, "--graft", [self.graft])
            cells = edit.graft(cells, branch, diameter_um=self.link_diameter, **self._graft_site(cells))
        choices: dict[str, Any] = {
            "subtree": _ids(cells, "--prune", self.prune),
            "branch": _ids(cells, "--prune-branch", self.prune_branch),
            "above_order": self.prune_above_order,
            "shorter_than_um": self.prune_shorter,
        }
        if self.prune_fragments or any(choice is not None for choice in choices.values()):
            part = part if self.prunes_by_rule else "all"
            cells = edit.prune(cells, fragments=self.prune_fragments, part=part, **choices)
        return cells

    @property
    def prunes_by_rule(self) -> bool:
        return self.prune_fragments or (self.prune_above_order, self.prune_shorter) != (None, None)

    def _graft_site(self, cells: "av.Morphology") -> dict[str, Any]:
        if self.onto is None:
            raise ArborviewError("--graft needs --onto: the point or place that the link leaves from")
        if is_place(self.onto):
            return {"onto_um": parsing.point("--onto", self.onto.rpartition(":")[2])}
        return {"onto": point_ids(cells, "--onto", [self.onto])}


@dataclass(frozen=True)
class Diameters:
    diameter: Annotated[
        float | None, _size("--set-diameter", "--diameter", metavar="UM", help="Set them.")
    ] = None
    scale_diameter: Annotated[float | None, _size(metavar="FACTOR", help="Multiply them.")] = None
    smooth_diameters: Annotated[float | None, _size(metavar="UM", help="Average over this length.")] = None
    branch: Annotated[_Points, _size(metavar="POINT", help="Only in this point's branch.")] = None
    subtree: Annotated[_Points, _size(metavar="POINT", help="Only at this point and beyond it.")] = None
    order: Annotated[list[int] | None, _size(metavar="N", help="Only in branches of this order.")] = None

    def applied(self, cells: "av.Morphology", part: str) -> "av.Morphology":
        from arborview import edit

        where: dict[str, Any] = {
            "branch": _ids(cells, "--branch", self.branch),
            "subtree": _ids(cells, "--subtree", self.subtree),
            "order": self.order or None,
        }
        values = (self.diameter, self.scale_diameter, self.smooth_diameters)
        if any(where.values()) and all(value is None for value in values):
            raise ArborviewError("--branch, --subtree and --order go with an option that changes diameters")
        changes = (edit.set_diameter, edit.scale_diameter, edit.smooth_diameters)
        for change, value in zip(changes, values, strict=True):
            if value is not None:
                cells = change(cells, value, part=part, **where)
        return cells


@dataclass(frozen=True)
class Moves:
    shrinkage: Annotated[float, _place(metavar="FACTOR", help="Multiply all coordinates.")] = 1.0
    z_compression: Annotated[float, _place(metavar="FACTOR", help="Multiply z as well.")] = 1.0
    upright: Annotated[
        bool,
        _place("--upright", help="Turn each cell about its soma, with its apical dendrite to +y."),
    ] = False
    mirror: Annotated[list[str] | None, _place(metavar="AXIS", help="Reverse x, y or z.")] = None
    rotate: Annotated[
        list[str] | None,
        _place(metavar="[AXIS:]DEGREES", help="Anticlockwise about x, y, z or X,Y,Z; z if left out."),
    ] = None
    about: Annotated[
        str, _place(metavar="X,Y,Z|soma", help="The point that --mirror and --rotate leave in place.")
    ] = "0,0,0"
    move: Annotated[str | None, _place(metavar="X,Y,Z", help="Shift by this much.")] = None

    def applied(self, cells: "av.Morphology") -> "av.Morphology":
        from arborview import edit

        if (self.shrinkage, self.z_compression) != (1, 1):
            cells = edit.correct_shrinkage(cells, self.shrinkage, z_factor=self.z_compression)
        if self.upright:
            cells = edit.set_upright(cells)
        is_idle = self.about != Moves.about and not (self.mirror or self.rotate)
        warn_where({"without --mirror or --rotate there is no use for --about": is_idle})
        about_um = self._about_um(cells)
        for axis in self.mirror or ():
            cells = edit.mirror(cells, _axis("--mirror", axis), about_um=about_um)
        for axis, _, degrees in (text.rpartition(":") for text in self.rotate or ()):
            (angle,) = parsing.numbers("--rotate", degrees, 1)
            cells = edit.rotate(cells, angle, axis=_axis("--rotate", axis or "z"), about_um=about_um)
        return cells if self.move is None else edit.move(cells, parsing.point("--move", self.move))

    def _about_um(self, cells: "av.Morphology") -> tuple[float, ...]:
        if self.about != "soma":
            return parsing.point("--about", self.about)
        if len(cells.somata) != 1:
            cause = f"--about soma needs one soma, and there are {len(cells.somata)}"
            raise ArborviewError(cause, sole_file(cells.files))
        return tuple(cells.somata.xyz_um[0])


def edit(
    inputs: Inputs,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="OUT", help="A new .swc, .asc or .hoc file, or a folder.")
    ],
    links: Links,
    diameters: Diameters,
    moves: Moves,
    part: Annotated[Part, typer.Option(help="Limits changes of diameter, and pruning by rule.")] = "all",
    cell_format: CellFormat = None,
    layer: LayerName = None,
) -> None:
    """Change arbors, into a new file.

    Edits run in the order listed here. A POINT is an id, CELL:ID, or X,Y,Z for the nearest traced point.
    """
    if (links, diameters, moves) == (Links(), Diameters(), Moves()):
        raise ArborviewError("name an edit, such as --prune or --set-diameter; --help lists them")
    if part != "all" and diameters == Diameters() and not links.prunes_by_rule:
        raise ArborviewError(
            "--part limits only changes of diameter, and pruning by order, length or fragment"
        )
    cells = subject_of(inputs, layer).cells
    edited = moves.applied(diameters.applied(links.applied(cells, part), part))
    save_cells(edited, output, cell_format, cells)
    before, after = av.info(cells), av.info(edited)
    for name in before:
        old, new = (f"{values[name]:,.{1 if '_um' in name else 0}f}" for values in (before, after))
        if old != new:
            print(f"{name}: {old} -> {new}")
    print(f"Wrote {output}")


def save_cells(cells: "av.Morphology", path: str, format: str | None, original: "av.Morphology") -> None:
    """Write them, and report what the edits and the format lost."""
    from arborview.formats.outputs import save

    if format is None and (ends_in_separator(path) or Path(path).is_dir() or not Path(path).suffix):
        format = "asc" if len(cells.boutons) or cells.contours else "swc"
    dropped, known = save(cells, path, format=format), set(original.notices)
    dropped += _renumbering(cells, format or Path(path).suffix[1:].lower(), path)
    report(
        notice for notice in (*cells.notices, *dropped) if notice not in known and notice.code not in _DONE
    )


def _renumbering(cells: "av.Morphology", format: str, path: str) -> tuple[Notice, ...]:
    """ASC and HOC store no ids: a reader counts the points. SWC's writer has a notice of its own."""
    import numpy as np

    from arborview.morphology.combine import split
    from arborview.morphology.parts import SOMA

    def counts_alike(cell: "av.Morphology") -> bool:
        neurite = cell.kind != SOMA
        # A tree that leaves another is written apart from it.
        leaves = neurite & (cell.parent >= 0) & neurite[cell.parent] & (cell.structure.tree_parent < 0)
        return np.array_equal(cell.point_id[neurite], 1 + np.arange(neurite.sum())) and not leaves.any()

    if format == "hoc" or (format == "asc" and not all(map(counts_alike, split(cells)))):
        message = f"points are renumbered, since {format.upper()} stores no ids; an .arbors file keeps them"
        return (Notice("renumbered", message, path),)
    return ()


def _ids(cells: "av.Morphology", option: str, texts: _Points) -> dict[str, list[int]] | None:
    return point_ids(cells, option, texts) if texts else None


def _axis(option: str, text: str) -> str | tuple[float, float, float]:
    return parsing.point(option, text) if "," in text else text.lower()
