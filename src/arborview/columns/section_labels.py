"""Which of a table's columns tell its sections apart."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arborview.arrays import Floats, Ints
from arborview.columns.fields import spans_um
from arborview.formats.tables.coordinate_names import words_of
from arborview.morphology.positions import Positions

_OF_A_SECTION = re.compile(
    "section|slice|slide|image|img|roi|field|fov|file|filename|stack|series|tile|hemisphere|"
    "subject|animal|case|specimen|sample|donor|patient|participant|individual|brain|"
    "mouse|rat|monkey|macaque|marmoset|cat|ferret|human"
)
_WITHIN_A_SECTION = re.compile(
    "kind|type|celltype|class|classification|phenotype|population|cluster|marker|stain|channel|counter|"
    "layer|lamina|column|diameter|radius|z|plane|depth"
)
_LABEL_WORDS = {"id", "no", "nr", "num", "number", "name", "index", "source"}
_IMAGE_NAME = re.compile(r"\.(tiff?|png|jpe?g|bmp|czi|lif|lsm|nd2|oi[bfr]|vsi|svs|ndpi|ims)\b", re.IGNORECASE)
# ImageJ appends each selection's own name to that of its image.
_SELECTION = re.compile(r":\d{4,}(-\d{4,})+")
_FEWEST_CELLS_A_RUN = 8
_OVERLYING_SPAN = 0.7


def label_codes(values: NDArray[Any]) -> Ints:
    """Equal values get equal numbers, counted from 0 in order of appearance."""
    if values.dtype == object:
        codes: dict[str, int] = {}
        return np.array([codes.setdefault(value, len(codes)) for value in values.tolist()], np.int64)
    _, first, which = np.unique(values, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[which]


def divided(section: Ints, values: NDArray[Any]) -> Ints:
    """The sections' numbers, once another column tells them apart too."""
    if _names_images(values):
        values = np.array([_SELECTION.sub("", value) for value in values.tolist()], object)
    codes = label_codes(values)
    return label_codes(section * len(section) + codes) if section.any() else codes


def section_columns(cells: Positions) -> tuple[list[str], list[str]]:
    """The columns that tell sections apart, and others that may."""
    names = []
    section: Ints = np.zeros(len(cells), np.int64)
    for name, values in cells.columns.items():
        words = set(words_of(name)) - _LABEL_WORDS
        is_named_so = (words and all(map(_OF_A_SECTION.fullmatch, words))) or _names_images(values)
        if name == "section" or (is_named_so and 1 <= divided(0 * section, values).max() < len(values) / 2):
            names.append(name)
            section = divided(section, values)
    doubtful = []
    for name, values in cells.columns.items():
        if name in names or any(map(_WITHIN_A_SECTION.fullmatch, words_of(name))):
            continue
        starts = _run_starts(section)
        runs = np.union1d(starts, _run_starts(values))
        if not section.max() + 1 < len(runs) <= len(cells) / _FEWEST_CELLS_A_RUN:
            continue
        if len(runs) == len(starts):
            # A section's label comes round again, as it does in the next animal.
            if (finer := divided(section, values)).max() > section.max():
                names.append(name)
                section = finer
        elif divided(section[runs], values[runs]).max() + 1 == len(runs):
            doubtful += [name] * _overlie(cells.xyz_um[:, :2], runs, starts)
    return names, doubtful


def _names_images(values: NDArray[Any]) -> bool:
    return values.dtype == object and all(_IMAGE_NAME.search(str(value)) for value in values[[0, -1]])


def _run_starts(values: NDArray[Any]) -> Ints:
    is_known = values == values
    return np.flatnonzero(np.append(True, (values[1:] != values[:-1]) & (is_known[1:] | is_known[:-1])))


def _overlie(xy_um: Floats, runs: Ints, starts: Ints) -> bool:
    """Whether the runs each cover their section, and do not share it out as layers do."""
    whole_um = spans_um(xy_um, starts)[np.searchsorted(starts, runs, side="right") - 1]
    return bool((spans_um(xy_um, runs) > _OVERLYING_SPAN * whole_um).all(axis=1).mean() > 0.5)
