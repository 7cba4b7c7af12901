from .diameters import (
    scale_diameter as scale_diameter,
    set_diameter as set_diameter,
    smooth_diameters as smooth_diameters,
)
from .joining import join as join
from .links import graft as graft, prune as prune, reroot as reroot
from .placing import (
    correct_shrinkage as correct_shrinkage,
    mirror as mirror,
    move as move,
    rotate as rotate,
    set_upright as set_upright,
)
from .repairs import repair as repair
