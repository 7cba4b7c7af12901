"""What was measured on the six cat motoneurons behind the chapter. Their files are not distributed."""

import numpy as np

from arborview.formats.tables.reader import read_table
from arborview.growth.comparison import Curves
from arborview.resources import real_motoneuron_curves

# fmt: off
STEMS_UM = np.array([
    1.32, 1.59, 1.85, 3.97, 3.97, 4.39, 4.5, 4.5, 4.92, 5.03, 5.03, 5.08, 5.11, 5.3, 5.35, 5.67, 5.72, 5.83,
    5.83, 6.09, 6.24, 6.24, 6.24, 6.36, 6.62, 6.62, 6.73, 6.76, 6.89, 6.89, 6.89, 7.15, 7.21, 7.22, 7.42,
    7.68, 7.68, 7.75, 7.75, 7.95, 8.02, 8.06, 8.06, 8.21, 8.32, 8.58, 8.74, 8.74, 8.93, 8.97, 9.01, 9.01,
    9.04, 9.15, 9.27, 9.27, 9.36, 9.8, 9.8, 9.8, 9.8, 10.6, 10.86, 11.06, 11.23, 12.19, 13.13, 13.25, 14.69,
])
# fmt: on
THICKEST_STEMS_UM = STEMS_UM[-64:]
"""The chapter used 64 trees, and does not say which."""

BIN_UM = 100.0


def real_curves() -> Curves:
    table = read_table(real_motoneuron_curves())
    name, x, y = table.text("curve"), table.numbers("x"), table.numbers("y")
    return {each: (x[name == each], y[name == each]) for each in dict.fromkeys(name)}
