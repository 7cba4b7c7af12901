"""A table's cells, sorted into sections and groups, each section with its field."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arborview.arrays import Floats, Ints, Mask
from arborview.columns.cutting import FIELD_COLUMNS, field_size_um
from arborview.columns.fields import (
    Field,
    PolygonField,
    Rectangle,
    filled_parts,
    guess_fields,
    outline_field,
    spans_um,
)
from arborview.columns.section_labels import divided, label_codes, section_columns
from arborview.errors import ArborviewError, Notice, counted, sole_file, suggestion
from arborview.morphology.positions import Positions, as_text

_FIELD_SLACK = 1.02
_LABELS_SHOWN = 12


@dataclass(frozen=True, eq=False)
class Sample:
    cells: Positions
    rows: Ints
    """The table's rows that are used, in order of section."""
    starts: Ints
    """Where each section begins among `rows`."""
    group_by: str | None
    is_selection: bool
    """Whether only cells with certain values were kept."""

    @property
    def file(self) -> str | None:
        return sole_file(self.cells.files)

    @property
    def counts(self) -> Ints:
        return np.diff(self.starts, append=len(self.rows))

    @cached_property
    def xy_um(self) -> Floats:
        return self.cells.xyz_um.take(self.rows, axis=0)[:, :2]

    @property
    def group_labels(self) -> NDArray[Any]:
        """For each section; empty without `group_by`."""
        if self.group_by is None:
            return np.full(len(self.starts), "", object)
        return as_text(column_of(self.cells, self.group_by)[self.rows[self.starts]])

    def by_section(self, name: str) -> Floats:
        """A column that has one number for each section."""
        values = column_of(self.cells, name)[self.rows]
        if values.dtype == object or not np.isfinite(values).all() or spans_um(values, self.starts).any():
            raise ArborviewError(f"the column {name!r} must hold one number for each section", self.file)
        return values[self.starts].astype(float)


def column_of(cells: Positions, name: str) -> NDArray[Any]:
    if name not in cells.columns:
        hint = (
            suggestion(name, cells.columns) or f"; besides coordinates it has {_listed(list(cells.columns))}"
        )
        raise ArborviewError(f"there is no column {name!r}{hint}", sole_file(cells.files))
    return cells.columns[name]


def chosen_rows(
    cells: Positions, where: Mapping[str, Any], outline: PolygonField | None, notices: list[Notice]
) -> Mask:
    file, chosen = sole_file(cells.files), np.ones(len(cells), bool)
    for name, wanted in where.items():
        labels = as_text(column_of(cells, name))
        known = list(dict.fromkeys(labels.tolist()))
        values = [str(value).removesuffix(".0") for value in np.ravel(np.array(wanted, object))]
        if missing := [value for value in values if value not in known]:
            raise ArborviewError(f"no cell has {name} = {missing[0]!r}; there are {_listed(known)}", file)
        chosen &= np.isin(labels, values)
    if not chosen.any():
        raise ArborviewError("no cell meets all the conditions" if where else "there are no cells", file)
    if outline is not None:
        outside = chosen & ~outline.holds(cells.xyz_um[:, :2])
        if not (chosen := chosen & ~outside).any():
            raise ArborviewError(
                "no cell lies inside the outline; check that both share a frame and a unit", file
            )
        if outside.any():
            message = f"{counted(int(outside.sum()), 'cell')} outside the outline left out"
            notices.append(Notice("outside-outline", message, file))
    return chosen


def sorted_sample(
    cells: Positions,
    chosen: Mask,
    section_by: str | Sequence[str] | None,
    group_by: str | None,
    where: Collection[str],
    notices: list[Notice],
) -> Sample:
    if section_by is None:
        names, doubtful = section_columns(cells)
        if doubtful := [name for name in doubtful if name != group_by and name not in where]:
            message = (
                f"the rows come in runs by {_listed(doubtful)} that lie over one another; if these are "
                "different sections, name every column that tells them apart with --section-by"
            )
            notices.append(Notice("overlaid-sections", message, sole_file(cells.files)))
        if names not in ([], ["section"]):
            message = f"sections are told apart by {_listed(names)}; --section-by chooses otherwise"
            notices.append(Notice("chosen-sections", message, sole_file(cells.files)))
    else:
        names = [section_by] if isinstance(section_by, str) else list(section_by)
    rows = np.flatnonzero(chosen)
    section: Ints = np.zeros(len(rows), np.int64)
    for name in [*names, *([] if group_by is None else [group_by])]:
        section = divided(section, column_of(cells, name)[rows])
    order = np.argsort(section, kind="stable")
    return Sample(
        cells, rows[order], np.flatnonzero(np.diff(section[order], prepend=-1)), group_by, bool(where)
    )


def given_outline(outline_um: Positions | ArrayLike | None) -> PolygonField | None:
    if isinstance(outline_um, Positions):
        return outline_field(outline_um.xyz_um, sole_file(outline_um.files))
    return None if outline_um is None else outline_field(np.asarray(outline_um, float), None)


def section_fields(
    sample: Sample,
    field_um: float | Sequence[float] | None,
    outline: PolygonField | None,
    notices: list[Notice],
) -> list[Field | None]:
    count = len(sample.starts)
    if outline is not None:
        return _filled(sample, [outline] * count, outline, notices)
    if field_um is not None:
        sizes_um = np.tile(field_size_um(field_um), (count, 1))
    elif all(name in sample.cells.columns for name in FIELD_COLUMNS):
        sizes_um = np.column_stack([sample.by_section(name) for name in FIELD_COLUMNS])
        field_size_um(sizes_um.min(axis=0).tolist())
    else:
        fields = guess_fields(sample.xy_um, sample.starts)
        if any(fields):
            notices.append(Notice("guessed-field", _describe_guess(fields), sample.file))
            _note_unknown(fields, sample, notices)
        return fields
    spanned_um = spans_um(sample.xy_um, sample.starts)
    if (over := (spanned_um > _FIELD_SLACK * sizes_um).any(axis=1)).any():
        cause = "a section's cells span {:.4g} × {:.4g} µm, which is more than the field's {:g} × {:g} µm"
        raise ArborviewError(cause.format(*spanned_um[over][0], *sizes_um[over][0]), sample.file)
    return _filled(sample, [Rectangle(*size_um) for size_um in sizes_um.tolist()], None, notices)


def _filled(
    sample: Sample, given: Sequence[Field], outline: PolygonField | None, notices: list[Notice]
) -> list[Field | None]:
    """The given fields, clipped where a selection or a group, such as a layer, fills only a part of them."""
    fields: list[Field | None] = list(given)
    if sample.group_by is None and not sample.is_selection:
        return fields
    labels = sample.group_labels
    group, cells_um = label_codes(labels), np.split(sample.xy_um, sample.starts[1:])
    for members in np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1]):
        found = filled_parts([cells_um[each] for each in members], [given[each] for each in members], outline)
        if found is None:
            continue
        parts, share = found
        for member, part in zip(members, parts, strict=True):
            fields[member] = part
        whose = f"cells of {sample.group_by} {labels[members[0]]!r}" if sample.group_by else "chosen cells"
        message = f"the {whose} fill only {share:.0%} of the field, so it was clipped to where they lie"
        notices.append(Notice("clipped-field", message, sample.file))
    _note_unknown(fields, sample, notices)
    return fields


def _note_unknown(fields: list[Field | None], sample: Sample, notices: list[Notice]) -> None:
    if unknown := fields.count(None):
        message = f"{counted(unknown, 'section')} left out, with too few cells to show a field"
        notices.append(Notice("section-without-field", message, sample.file))


def _describe_guess(fields: Sequence[Field | None]) -> str:
    if len(set(fields)) > 1:
        shape = "each section's field is taken from the extent of its cells"
    elif isinstance(fields[0], Rectangle):
        shape = (
            f"the field is taken as {fields[0].width_um:.4g} × {fields[0].height_um:.4g} µm from the cells"
        )
    else:
        shape = "the field is taken as the convex hull of the cells"
    return f"{shape}; --field or --outline gives the true one"


def _listed(labels: Sequence[str]) -> str:
    return (", ".join(map(repr, labels[:_LABELS_SHOWN])) or "none") + " and more" * (
        len(labels) > _LABELS_SHOWN
    )
