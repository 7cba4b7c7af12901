"""The same scenes in PyVista and in navis with octarine, each at its cheapest."""

import os
import time
from pathlib import Path

import numpy as np
from harness import SIZE, STEP_DEG, median_ms, peak_mb
from PIL import Image


def pyvista_plotter(size: tuple[int, int] = SIZE):
    os.environ.setdefault("EGL_PLATFORM", "surfaceless")
    os.environ.setdefault("VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow")
    import pyvista

    plotter = pyvista.Plotter(off_screen=True, window_size=size)
    plotter.disable_anti_aliasing()
    plotter.set_background("black")
    return pyvista, plotter


def pyvista_frames(plotter, um_per_pixel: float, picture: str, frames: int) -> dict[str, float]:
    plotter.enable_parallel_projection()
    plotter.view_xy()
    plotter.camera.parallel_scale = um_per_pixel * SIZE[1] / 2
    image = plotter.screenshot()
    first = {"first_image_at": time.time(), "peak_mb": peak_mb()}
    Image.fromarray(image).save(picture)

    def frame(_: int) -> object:
        plotter.camera.Azimuth(STEP_DEG)
        plotter.render()
        return plotter.image

    return {**first, "moving_ms": median_ms(frame, frames)}


def polylines(files: list[Path]) -> tuple[np.ndarray, np.ndarray]:
    """Rows of x, y, z and radius, and VTK's list of one polyline a branch. Ids must count from 1."""
    tables = [np.loadtxt(path, ndmin=2) for path in files]
    offsets = np.cumsum([0, *map(len, tables)])
    parent = np.concatenate(
        [
            np.where(table[:, 6] > 0, table[:, 6] - 1 + first, -1)
            for table, first in zip(tables, offsets, strict=False)
        ]
    ).astype(int)
    return np.vstack(tables)[:, 2:6].astype(np.float32), branch_lines(parent)


def branch_lines(parent: np.ndarray) -> np.ndarray:
    rows = np.flatnonzero(parent >= 0)
    opens = np.flatnonzero(parent[rows] != np.append(-1, rows[:-1]))
    headers = np.column_stack([np.diff(opens, append=len(rows)) + 1, parent[rows[opens]]])
    return np.insert(rows, opens.repeat(2), headers.ravel())


def pyvista_arbors(folder: str, um_per_pixel: float, tubes: bool, picture: str) -> dict[str, float]:
    """8-sided tubes with no caps, or plain lines. No smoothing, and no new colours between frames."""

    def plotter_of(files: list[Path], size: tuple[int, int]):
        pyvista, plotter = pyvista_plotter(size)
        points, lines = polylines(files)
        mesh = pyvista.PolyData(points[:, :3], lines=lines)
        mesh["value"] = points[:, 1]
        if tubes:
            mesh["radius"] = np.maximum(points[:, 3], 0.5 * um_per_pixel)
            mesh = mesh.tube(scalars="radius", absolute=True, n_sides=8, capping=False)
        plotter.add_mesh(mesh, scalars="value", cmap="plasma", show_scalar_bar=False)
        return plotter

    files = sorted(Path(folder).iterdir())
    tiny = plotter_of(files[:1], (16, 16))
    tiny.screenshot()
    tiny.close()
    imported_at = time.time()
    frames = pyvista_frames(plotter_of(files, SIZE), um_per_pixel, picture, frames=5 if tubes else 9)
    return {**frames, "imported_at": imported_at}


def pyvista_spheres(places: str, um_per_pixel: float, glyphs: bool, picture: str) -> dict[str, float]:
    """Spheres of 64 triangles, or point sprites."""
    pyvista, plotter = pyvista_plotter()
    cloud = pyvista.PolyData(np.load(places).astype(np.float32))
    if glyphs:
        sphere = pyvista.Sphere(radius=5, theta_resolution=8, phi_resolution=6)
        plotter.add_mesh(cloud.glyph(geom=sphere, scale=False, orient=False), color="orange")
    else:
        plotter.add_mesh(cloud, color="orange", render_points_as_spheres=True, point_size=10 / um_per_pixel)
    return pyvista_frames(plotter, um_per_pixel, picture, frames=1 if glyphs else 5)


def navis_lines(folder: str, um_per_pixel: float, picture: str) -> dict[str, float]:
    """Lines one pixel wide. octarine doubles the sizes that it is asked for, so it is asked for half."""
    import navis
    import octarine
    import pylinalg

    navis.set_loggers("ERROR")
    navis.set_pbars(hide=True)
    viewer = octarine.Viewer(offscreen=True, size=(SIZE[0] // 2, SIZE[1] // 2))
    viewer.add(navis.read_swc(folder, parallel=False), center=True, linewidth=0.5)
    viewer.camera.width, viewer.camera.height = (um_per_pixel * side for side in SIZE)
    middle = viewer.scene.get_world_bounding_sphere()[:3]

    def frame(index: int) -> np.ndarray:
        turn = pylinalg.quat_from_axis_angle((0, 1, 0), np.radians(STEP_DEG * bool(index)))
        place = viewer.camera.local
        place.position = middle + pylinalg.vec_transform_quat(place.position - middle, turn)
        place.rotation = pylinalg.quat_mul(turn, place.rotation)
        return viewer.screenshot(None, alpha=False)

    image = frame(0)
    if image.shape[1::-1] != SIZE:
        raise RuntimeError(f"octarine drew {image.shape[1::-1]} pixels, not {SIZE}")
    first_image_at = time.time()
    Image.fromarray(image).save(picture)
    return {"first_image_at": first_image_at, "moving_ms": median_ms(frame, 3), "peak_mb": peak_mb()}
