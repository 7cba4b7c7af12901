"""Fillets: a large soma is lit as one smooth surface, though it is made of many capsules."""

from collections.abc import Iterable

import numpy as np

from arborview.arrays import Floats
from arborview.compile.camera.view import View
from arborview.compile.geometry.batches import DrawBatch
from arborview.layout.grid import Rect
from arborview.render.occupancy import Grid
from arborview.render.passes.targets import Pass, RenderTarget, everywhere
from arborview.visuals.shaders import view_uniforms

# In radii of the soma.
_KERNEL, _REACH = 0.3, 2.3
_LEAST_KERNEL_PX, _WIDEST_KERNEL_BLOCKS = 3.0, 16
_MOST_SOMATA = 48


class Fillets:
    def __init__(self, grid: Grid, side: int) -> None:
        self._grid, self._side = grid, side
        self._normals: RenderTarget | None = None

    def run(
        self, gbuffer: RenderTarget, view: View, whole: View, batches: Iterable[DrawBatch]
    ) -> RenderTarget | None:
        """The smoothed normals, if any soma is large enough."""
        somata_um = _shaped_somata_um(batches)
        somata_um = somata_um[whole.sees(somata_um[:, :3], _REACH * somata_um[:, 3], 0)]
        places_px, depths_um = view.project(somata_um[:, :3])
        radii_px = somata_um[:, 3] / (view.um_per_pixel * view.spread_at(depths_um))
        largest = [
            x for x in np.argsort(-radii_px)[:_MOST_SOMATA] if _KERNEL * radii_px[x] > _LEAST_KERNEL_PX
        ]
        if not largest:
            return None
        self._normals = self._normals or RenderTarget(self._grid.blocks, filtered=True)
        self._normals.clear()
        files = ("view.glsl", "gbuffer.glsl", "fillet.frag")
        smooth = Pass(*files, PERSPECTIVE=True, SMOOTH=True)
        block_px = self._grid.block_px
        for soma in largest:
            x, y = int(places_px[soma, 0] / block_px), int((view.size[1] - places_px[soma, 1]) / block_px)
            reach = int(_REACH * radii_px[soma] / block_px) + 2
            box = Rect(x - reach, y - reach, 2 * reach, 2 * reach)
            if (seen := box.within(Rect(0, 0, *self._grid.blocks))) is None:
                continue
            kernel_px = min(_KERNEL * radii_px[soma], _WIDEST_KERNEL_BLOCKS * block_px)
            smooth.run(
                self._normals,
                everywhere(),
                (1, 1),
                added=True,
                within=seen,
                **view_uniforms(view, self._side),
                u_gbuffer=gbuffer,
                u_soma=(*view.axes @ (somata_um[soma, :3] - view.target_um), _REACH * somata_um[soma, 3]),
                u_kernel=self._side * kernel_px,
                u_block=self._side * block_px,
            )
        return self._normals

    def release(self) -> None:
        if self._normals is not None:
            self._normals.release()


def _shaped_somata_um(batches: Iterable[DrawBatch]) -> Floats:
    """Their x, y, z and radius. A shown slab has two batches of one shape."""
    scales = {x.shape: x.layer.style.soma_scale for x in batches if x.shape.part == "somata" and x.refinement}
    spheres_um = [
        np.column_stack([shape.xyz_um[shape.end], scale * shape.diameter_um[shape.end] / 2])
        for shape, scale in scales.items()
    ]
    return np.vstack([np.empty((0, 4)), *spheres_um])
