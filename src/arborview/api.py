"""Scene: the front door to drawing. It keeps the plain description and hands it to the exporters."""

from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import Self

import numpy as np

from arborview.arrays import Floats, Pixels
from arborview.conduction.activation import Activation
from arborview.conduction.simulation import simulate
from arborview.export.figure import draw_still, save_figure
from arborview.export.movie import Shot, moments_of, save_movie
from arborview.formats.inputs import PathLike
from arborview.morphology.arbor import Morphology
from arborview.morphology.parts import AXON
from arborview.scene.camera import Camera
from arborview.scene.layer import Layer
from arborview.scene.spec import SceneSpec
from arborview.scene.theme import DEFAULT_BACKGROUND

DEFAULT_SIZE = (1920, 1080)
DEFAULT_FRAMES = 240


class Scene:
    """Cells, how they are coloured, and where they are seen from.

    background: any matplotlib colour, or "transparent".
    wave_style: "trail" leaves the colours behind the wave; "highlight" lights only the window.
    window_ms: how long a point stays lit; 0.3 unless the spike takes over 12 ms.
    axes: show the x, y and z directions.
    bare: no scale bar, colour bar, legend, clock or axes.
    """

    def __init__(
        self,
        *,
        camera: Camera | None = None,
        background: str = DEFAULT_BACKGROUND,
        wave_style: str = "trail",
        window_ms: float | None = None,
        axes: bool = False,
        bare: bool = False,
    ) -> None:
        self._spec = SceneSpec(
            camera=camera or Camera(),
            background=background,
            wave_style=wave_style,
            window_ms=window_ms,
            axes=axes,
            bare=bare,
        )

    def add(
        self,
        morphology: Morphology,
        *,
        activation: Activation | None = None,
        color_by: str | None = None,
        color: str | None = None,
        cmap: str | None = None,
        color_range: tuple[float, float] | None = None,
        subtree: str | None = None,
        depth_axis: str = "-y",
        surface_um: float | None = None,
        thickness: str = "data",
        exaggeration: float = 1.0,
        line_width_px: float | None = None,
        bouton_scale: float = 1.0,
        hide: str | Collection[str] = (),
    ) -> Self:
        """Add cells, and return the scene. Cells that are coloured alike share one colour bar.

        activation: the spike to play. Colouring by arrival without one simulates with the defaults.
        color_by: arrival, address, address-rank, depth, tissue-depth, order, distance, diameter, type or
            cell. The default is arrival where there is an axon or an activation, else distance.
        color: one colour instead.
        cmap, color_range: any matplotlib colour map, and its limits.
        subtree: spread the address colours over the branches whose path starts so, such as "1221".
        depth_axis, surface_um: the direction in which tissue depth grows, and the coordinate on that axis
            where it is zero; by default the topmost point.
        thickness: "data" (diameters times `exaggeration`), "constant", or "depth" (nearer is wider).
        line_width_px: the least width with "data", else the width.
        bouton_scale: enlarges boutons.
        hide: any of axons, dendrites, somata, boutons and contours.
        """
        if color_by is None and color is None:
            color_by = "arrival" if activation is not None or (morphology.kind == AXON).any() else "distance"
        if color_by == "arrival" and activation is None:
            activation = simulate(morphology)
        layer = Layer(
            morphology=morphology,
            activation=activation,
            color_by=color_by,
            color=color,
            cmap=cmap,
            color_range=None if color_range is None else (color_range[0], color_range[1]),
            subtree=subtree,
            depth_axis=depth_axis,
            surface_um=surface_um,
            thickness=thickness,
            exaggeration=exaggeration,
            line_width_px=line_width_px,
            bouton_scale=bouton_scale,
            hide=frozenset([hide] if isinstance(hide, str) else hide),
        )
        self._spec = replace(self._spec, layers=(*self._spec.layers, layer))
        return self

    def to_image(
        self, *, size: tuple[int, int] = DEFAULT_SIZE, quality: str = "standard", time_ms: float | None = None
    ) -> Pixels:
        """The picture as bytes of shape (height, width, RGBA). With a time, it shows the wave then."""
        return draw_still(self._spec, size, quality, time_ms)

    def save_figure(
        self,
        path: PathLike,
        *,
        size: tuple[int, int] = DEFAULT_SIZE,
        quality: str = "standard",
        time_ms: float | None = None,
    ) -> None:
        """Write `to_image` as a PNG."""
        save_figure(self._spec, Path(path), size, quality, time_ms)

    def save_movie(
        self,
        path: PathLike,
        *,
        size: tuple[int, int] = DEFAULT_SIZE,
        quality: str = "standard",
        frames: int = DEFAULT_FRAMES,
        fps: float = 30.0,
        orbit_deg: float = 0.0,
        time_range_ms: tuple[float, float] | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        """Write .mp4, .webm, .gif, or numbered PNGs into a folder.

        quality: draft, standard or best.
        orbit_deg: how far the camera circles during the movie.
        time_range_ms: the first and last frame's times, with even steps between; see `frame_times_ms`.
        progress: called with the number of frames done and the total.
        """
        shot = Shot(
            size=size,
            quality=quality,
            frames=frames,
            fps=fps,
            orbit_deg=orbit_deg,
            time_range_ms=time_range_ms,
        )
        save_movie(self._spec, path, shot, progress)

    def frame_times_ms(
        self, *, frames: int = DEFAULT_FRAMES, time_range_ms: tuple[float, float] | None = None
    ) -> Floats:
        """The simulated time in each frame of the movie with these arguments. Empty without a spike."""
        return np.array([moment.time_ms for moment in moments_of(self._spec, frames, time_range_ms)])
