"""What makes a table unfit to measure, or its measures hard to trust."""

import numpy as np

from arborview.columns.density_map import DensityMap, Sections
from arborview.columns.fields import spans_um
from arborview.columns.measures import is_a_summit
from arborview.columns.samples import Sample
from arborview.errors import Notice, counted

_MOST_CELLS_A_SPACING = 30
_FEWEST_OUTLINE_POINTS = 50
_THICKEST_SECTION_UM = 150.0
_UNEVEN = 0.08
_MANY_REPEATS = 0.02


def traces_a_line(sample: Sample) -> bool:
    """Whether a section's rows follow each other more closely than any route through scattered cells."""
    xy_um = sample.xy_um
    spanned_um = spans_um(xy_um, sample.starts)
    steps_um = np.hypot(*np.diff(xy_um, axis=0, prepend=xy_um[:1]).T)
    steps_um[sample.starts] = 0
    path_um = np.add.reduceat(steps_um, sample.starts)
    goes_round_once = path_um < 3 * spanned_um.sum(axis=1)
    is_short = path_um < 0.5 * np.sqrt(sample.counts * spanned_um.prod(axis=1))
    return bool((goes_round_once & is_short & (sample.counts >= _FEWEST_OUTLINE_POINTS)).any())


def why_too_crowded(sample: Sample, expected_um: tuple[float, float]) -> str | None:
    spanned_um = spans_um(sample.xy_um, sample.starts)
    room = (spanned_um.max(axis=1) ** 2).sum() / (expected_um[0] * expected_um[1])
    if np.maximum(sample.counts - 2, 0).sum() <= _MOST_CELLS_A_SPACING * max(room, 1):
        return None
    size = "{:.3g} × {:.3g} µm".format(*spanned_um.max(axis=0))
    return (
        f"The cells are too crowded to measure columns: they span {size}. Give --units or --scale if the "
        "coordinates are not in µm, or --section-by if sections overlie each other."
    )


def diagnostics_of(
    sample: Sample, sections: Sections, density: DensityMap, p_um: float | None
) -> list[Notice]:
    diagnostics = {}
    far = np.s_[density.chance.shape[0] // 2 :, : density.chance.shape[1] // 3]
    if (chance := density.chance[far].sum()) > 0:
        level = density.pairs[far].sum() / chance
        if level - 1 > _UNEVEN + 3 / np.sqrt(chance):
            advice = (
                "give the --outline of a part that they fill evenly"
                if sample.is_selection
                else "check the field, or keep to one layer with --where"
            )
            diagnostics["uneven-density"] = (
                f"the cells fill the field unevenly, which raises the whole map to about {level:.2f}, and S "
                f"and T with it; {advice}"
            )
    if p_um is not None and not is_a_summit(density, round(p_um / density.bin_um[0])):
        diagnostics["loose-spacing"] = (
            "the density does not clearly fall again beyond P, so P is only a rough guide"
        )
    depth_um = spans_um(sample.cells.xyz_um[sample.rows, 2], sample.starts).max()
    if depth_um > _THICKEST_SECTION_UM:
        diagnostics["thick-section"] = (
            f"z spans {depth_um:.0f} µm and is ignored; the measures need thin sections"
        )
    if (repeats := _repeated_cells(sections)) > _MANY_REPEATS * len(sections.xy_um):
        diagnostics["repeated-cells"] = f"{counted(repeats, 'cell')} at the very place of another"
    return [Notice(code, message, sample.file) for code, message in diagnostics.items()]


def _repeated_cells(sections: Sections) -> int:
    x, y = sections.upright_um
    places = x + np.repeat(np.arange(len(sections.counts)), sections.counts) * (x.max() + 1) + 1j * y
    return int((np.diff(np.sort(places)) == 0).sum())
