"""How much of the tissue each view must hold."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from arborview.compile.camera.framing import Extent, Pose, measure_extent
from arborview.compile.compiled_scene import CompiledScene
from arborview.layout.slots import Slot
from arborview.scene.camera import Camera

_ALIKE = 1.25


def view_extents(
    compiled: CompiledScene,
    slots: Sequence[Slot],
    names: Sequence[tuple[str, ...]],
    usual: Camera,
    poses: Sequence[Pose],
) -> dict[int, Extent]:
    """By the slot's index. All reach equally deep, so that one colour bar serves for depth."""

    @cache
    def extent_of(camera: Camera, own: tuple[str, ...]) -> Extent:
        return measure_extent(camera, *compiled.bounding_spheres_um(own), compiled.bulk_um(own), poses)

    views = {n: (x.panel.camera or usual, x.scale_group) for n, x in enumerate(slots) if x.panel.plot is None}
    extents = {index: extent_of(camera, names[index]) for index, (camera, _) in views.items()}
    # Panels that see much the same place alike, such as before and after an edit, frame it alike.
    for alike in set() if compiled.side_by_side else set(views.values()):
        if len(group := [index for index in views if views[index] == alike]) > 1:
            joint = extent_of(alike[0], tuple(dict.fromkeys(name for n in group for name in names[n])))
            if (joint.size_um <= _ALIKE * np.max([extents[n].size_um for n in group], axis=0)).all():
                extents.update(dict.fromkeys(group, joint))
    depth_um = max((np.ptp(extent.cell_depths_um) for extent in extents.values()), default=1.0)
    return {
        index: replace(extent, cell_depths_um=(near_um := extent.cell_depths_um[0], near_um + depth_um))
        for index, extent in extents.items()
    }
