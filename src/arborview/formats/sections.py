"""From a simulator's sections, which may join a parent anywhere along it, to points with parents."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arborview.arrays import Floats, Ints, Mask
from arborview.errors import ArborviewError, Notice, counted
from arborview.morphology.parts import APICAL_DENDRITE, AXON, BASAL_DENDRITE, SOMA
from arborview.morphology.tracing import Tracing
from arborview.morphology.walks import depth_first_order

UNNAMED = -(2**31)
"""The type of a section whose name does not tell it. It takes its parent's."""

_KIND_NAMES = {
    APICAL_DENDRITE: re.compile(r"apic|tuft|obliq"),
    AXON: re.compile(r"axon|hill|myelin|collat|ranvier|(?<![a-z])(ais|iseg|initseg|(inter|para)?node)"),
    BASAL_DENDRITE: re.compile(r"dend|basal"),
    SOMA: re.compile(r"soma|cell_?body"),
}
_CODED_NAME = re.compile(r"type_(minus)?(\d{1,9})(?!\d)")
_SAME_PLACE_UM = 1e-3
_NOTABLE_GAP_UM = 0.1


def kind_from_name(name: str) -> int:
    name = name.casefold()
    if coded := _CODED_NAME.match(name):
        return -int(coded[2]) if coded[1] else int(coded[2])
    return next((kind for kind, words in _KIND_NAMES.items() if words.search(name)), UNNAMED)


@dataclass(frozen=True, kw_only=True)
class SimulatorSections:
    points: Floats
    """Rows of x, y, z and diameter. Each section has at least one, and starts with its parent's end of it."""
    sizes: Ints
    kind: Ints
    parent: Ints
    fraction: Floats
    """How far along its parent each one joins."""
    names: Sequence[str]
    lines: Sequence[int] | None = None


def below_soma(
    soma: Floats, points: Floats, sizes: Ints, kind: Ints, parent: Ints, file: str, *, first: int
) -> SimulatorSections:
    """MorphIO's sections, numbered from `first`, with the soma's points, if there are any, as their root."""
    if len(soma):
        points, sizes, kind = np.vstack([soma, points]), np.append(len(soma), sizes), np.append(SOMA, kind)
        parent, first = np.append(-1, parent + 1), first - 1
    if len(points) == 0:
        raise ArborviewError("no points found", file)
    names = [f"section {first + number}" for number in range(len(sizes))]
    return SimulatorSections(
        points=points, sizes=sizes, kind=kind, parent=parent, fraction=np.ones(len(sizes)), names=names
    )


def trace_sections(
    sections: SimulatorSections, file: str, name: str | None = None, *, keep_places: bool = False
) -> Tracing:
    """A section that starts away from where it joins is moved there, as NEURON draws it, so lengths hold.

    With `keep_places` it stays, and the gap becomes a segment.
    """
    parent = sections.parent
    reached = depth_first_order(parent)
    if len(reached) < len(parent):
        stray = int(np.setdiff1d(np.arange(len(parent)), reached)[0])
        cause = f"{sections.names[stray]} reaches no root: the parents form a cycle"
        raise ArborviewError(cause, file, sections.lines[stray] if sections.lines else None)
    own = np.arange(len(parent))
    inherits = (sections.kind == UNNAMED) & (parent >= 0) & (sections.kind[parent] != SOMA)
    kind = sections.kind[_followed(np.where(inherits, parent, own))]
    kind[kind == UNNAMED] = 0
    # A link to or from a soma has no length, so there a gap can stay.
    merges = (parent >= 0) & (kind != SOMA) & (kind[parent] != SOMA)
    points, sizes = _with_joints(sections, merges)
    starts = np.cumsum(sizes) - sizes
    joint = _nearest_rows(points, sizes, parent, sections.fraction)

    gap_um = np.where(merges[:, None], points[joint, :3] - points[starts, :3], 0.0)
    if keep_places:
        merges &= np.linalg.norm(gap_um, axis=1) <= _SAME_PLACE_UM
        gap_um[:] = 0
    shift_um = _summed_to_root(gap_um, np.where(merges, parent, -1))
    above = np.arange(len(points)) - 1
    above[starts] = np.where(parent < 0, -1, joint)
    kept = np.ones(len(points), bool)
    kept[starts[merges & (sizes > 1)]] = False
    stand_in = _followed(np.where(kept, np.arange(len(points)), above))
    row = np.append((np.cumsum(kept) - 1)[stand_in], -1)

    notices = []
    gaps_um = np.linalg.norm(gap_um, axis=1)
    if moved := int(np.count_nonzero(gaps_um > _NOTABLE_GAP_UM)):
        message = (
            f"{counted(moved, 'section')} moved to meet the parent, keeping the length "
            f"(up to {gaps_um.max():.1f} µm, for {sections.names[gaps_um.argmax()]})"
        )
        notices.append(Notice("section-moved", message, file))
    return Tracing(
        file=file,
        name=name,
        xyz_um=(points[:, :3] + np.repeat(shift_um, sizes, axis=0))[kept],
        diameter_um=points[kept, 3],
        parent=row[above[kept]],
        kind=np.repeat(kind, sizes)[kept],
        point_id=np.arange(1, np.count_nonzero(kept) + 1),
        notices=tuple(notices),
    )


def _followed(link: Ints) -> Ints:
    """Where each chain of links ends, at an entry that links to itself."""
    while not np.array_equal(further := link[link], link):
        link = further
    return link


def _summed_to_root(values: Floats, parent: Ints) -> Floats:
    while (parent >= 0).any():
        values = values + np.where(parent[:, None] >= 0, values[parent], 0.0)
        parent = np.where(parent >= 0, parent[parent], -1)
    return values


def _locate(points: Floats, sizes: Ints, section: Ints, fraction: Floats) -> tuple[Ints, Floats, Floats]:
    """For places along sections: the row at or after each, the distance from the row before, and to it."""
    starts, ends = np.cumsum(sizes) - sizes, np.cumsum(sizes) - 1
    step_um = np.linalg.norm(np.diff(points[:, :3], axis=0, prepend=points[:1, :3]), axis=1)
    step_um[starts] = 0
    along_um = np.cumsum(step_um)
    first, last = starts[section], ends[section]
    target_um = along_um[first] + fraction * (along_um[last] - along_um[first])
    after = np.where(fraction >= 1, last, np.searchsorted(along_um, target_um).clip(first, last))
    short_um = np.maximum(along_um[after] - target_um, 0)
    return after, step_um[after] - short_um, short_um


def _with_joints(sections: SimulatorSections, merges: Mask) -> tuple[Floats, Ints]:
    """Add a point wherever a section joins its parent between two."""
    places = np.unique(np.column_stack([sections.parent, sections.fraction])[merges], axis=0)
    section, points = places[:, 0].astype(np.int64), sections.points
    after, past_um, short_um = _locate(points, sections.sizes, section, places[:, 1])
    new = np.minimum(past_um, short_um) > _SAME_PLACE_UM
    after, share = after[new], (short_um[new] / (past_um + short_um)[new])[:, None]
    joints = points[after] + share * (points[after - 1] - points[after])
    sizes = sections.sizes + np.bincount(section[new], minlength=len(sections.sizes))
    return np.insert(points, after, joints, axis=0), sizes


def _nearest_rows(points: Floats, sizes: Ints, section: Ints, fraction: Floats) -> Ints:
    after, past_um, short_um = _locate(points, sizes, section, fraction)
    return after - ((past_um < short_um) & (after > (np.cumsum(sizes) - sizes)[section]))
