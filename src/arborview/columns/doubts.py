"""What makes a table unfit to measure, or its measures hard to trust."""

import numpy as np

from arborview.columns.density_map import DensityMap, Sections
from arborview.columns.fields import spans_um
from arborview.columns.samples import Sample
from arborview.errors import Notice, counted

_MOST_CELLS_A_SPACING = 30
_FEWEST_OUTLINE_POINTS = 50
_THICKEST_SECTION_UM = 150.0
_UNEVEN = 0.08


def why_unmeasurable(every: Sections, fields: int, expected_um: tuple[float, float]) -> tuple[str, bool] | None:
    """A statement, and whether the density holds all the same. `fields` counts the sections that have one."""
    spanned_um = spans_um(every.xy_um, every.starts)
    if _traces_a_line(every, spanned_um):
        return "The rows trace a line, not cells. If it outlines a field, give it as --outline.", False
    if fields == 0:
        return "Too few cells to measure columns, or to tell the field in which they were counted.", False
    covered = np.maximum(spanned_um.prod(axis=1) / (expected_um[0] * expected_um[1]), 1e-3)
    if (every.counts - 2).sum() > _MOST_CELLS_A_SPACING * covered.sum():
        size = "{:.3g} × {:.3g} µm".format(*spanned_um.max(axis=0))
        return (
            f"The cells are too crowded to be one thin section in µm: they span {size}. Give --units or --scale "
            "if the coordinates have another unit, or --section-by if sections overlie each other."
        ), False
    return None


def _traces_a_line(sections: Sections, spanned_um: np.ndarray) -> bool:
    """Whether a section's rows follow each other more closely than any route through scattered cells."""
    steps_um = np.hypot(*np.diff(sections.xy_um, axis=0, prepend=sections.xy_um[:1]).T)
    steps_um[sections.starts] = 0
    path_um, counts = np.add.reduceat(steps_um, sections.starts), sections.counts
    goes_round_once = path_um < 3 * spanned_um.sum(axis=1)
    is_short = path_um < 0.5 * np.sqrt(counts * spanned_um.prod(axis=1))
    return bool((goes_round_once & is_short & (counts >= _FEWEST_OUTLINE_POINTS)).any())


def doubts_about(sample: Sample, sections: Sections, density: DensityMap) -> list[Notice]:
    doubts = {}
    far = np.s_[density.chance.shape[0] // 2 :, : density.chance.shape[1] // 3]
    if (chance := density.chance[far].sum()) > 0:
        level = density.pairs[far].sum() / chance
        if level - 1 > _UNEVEN + 3 / np.sqrt(chance):
            doubts["uneven-density"] = (
                f"the cells fill the field unevenly, which raises the whole map to about {level:.2f}, S and T with "
                "it; check the field, or keep to one layer with --where"
            )
    depth_um = spans_um(sample.cells.xyz_um[sample.rows, 2], sample.starts).max()
    if depth_um > _THICKEST_SECTION_UM:
        doubts["thick-section"] = f"z spans {depth_um:.0f} µm and is ignored, but the measures are for thin sections"
    repeats = ~np.diff(sections.xy_um[_by_place(sections)], axis=0).any(axis=1)
    repeats[sections.starts[1:] - 1] = False
    if repeats.sum() > 0.02 * len(sections.xy_um):
        doubts["repeated-cells"] = f"{counted(int(repeats.sum()), 'cell')} at the very place of another"
    return [Notice(code, message, sample.file) for code, message in doubts.items()]


def _by_place(sections: Sections) -> np.ndarray:
    return np.lexsort((*sections.xy_um.T, np.repeat(sections.starts, sections.counts)))
