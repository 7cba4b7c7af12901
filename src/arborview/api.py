"""Scene: the front door to drawing. It keeps the plain description and hands it to the exporters."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from arborview import columns
from arborview.arrays import Floats, Pixels
from arborview.conduction.activation import Activation
from arborview.conduction.simulation import run_protocol
from arborview.errors import Notice, WrongType
from arborview.export.movie.plan import compile_movie
from arborview.export.movie.writer import save_movie
from arborview.export.still import color_mapping, draw_into, draw_still, save_figure
from arborview.morphology.arbor import Morphology
from arborview.morphology.positions import Positions
from arborview.options import as_text, built, changed, documented, naming
from arborview.scene.added_layer import added_layer
from arborview.scene.baseline_choice import BaselineChoice
from arborview.scene.builder import Builder
from arborview.scene.camera import Camera
from arborview.scene.colors import Color, alpha_of
from arborview.scene.defaults import with_defaults
from arborview.scene.figure_style import read_figure_style
from arborview.scene.file.paths import read_entry
from arborview.scene.file.schema import MeshEntry
from arborview.scene.file.writing import write_scene
from arborview.scene.idle_options import unmet_needs
from arborview.scene.keyframes import Keyframe
from arborview.scene.layer_inputs import ActivityFiles, ValuesFile
from arborview.scene.meshes import DEFAULT_MESH_OPACITY, Mesh, MeshStyle, placed_vertices
from arborview.scene.origin import Block, Origin, Placing
from arborview.scene.panels import Inset, Label, Panel
from arborview.scene.settings import Movie, Output, Settings, Tubes
from arborview.scene.slab import Slab
from arborview.scene.spec import SceneSpec, unused_name
from arborview.scene.style import LayerStyle
from arborview.scene.usual_spikes import Purpose
from arborview.system import PathLike
from arborview.system.arguments import of_type, typed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Colormap

Names = str | int | Iterable[str | int]

_WIDGET_SIZE = (900, 520)


@documented(Settings)
class Scene:
    """Cells, how they are coloured, and where they are seen from.

    slab: draw only what lies in it.
    """

    def __init__(
        self,
        *,
        camera: Camera | None = None,
        style: str = "tubes",
        background: Color | None = None,
        wave_style: str = "trail",
        window_ms: float | None = None,
        axes: bool = False,
        bare: bool = False,
        title: str = "",
        slab: Slab | None = None,
        fog: float | None = None,
        panel_columns: int | None = None,
        mosaic: str | Sequence[Sequence[str]] | None = None,
        width_ratios: Sequence[float] = (),
        height_ratios: Sequence[float] = (),
        panel_scales: str | None = None,
        upright: bool = False,
        align: str | None = None,
        gap_um: float | None = None,
        place_in: str | None = None,
        figure_style: PathLike | None = None,
        font: str | None = None,
        font_size_pt: float | None = None,
        panel_letters: str | None = None,
        letter_size_pt: float | None = None,
        line_width_pt: float | None = None,
        rule_width_pt: float | None = None,
        show_scale_bar: bool | None = None,
        scale_bar_um: float | None = None,
        scale_bar_label: str | None = None,
        scale_bar_place: str | None = None,
        scale_bar_width_pt: float | None = None,
        color_bar: str | None = None,
        color_bar_title: str | Sequence[str] | None = None,
        color_bar_ticks: Sequence[float] | None = None,
        color_bar_length_mm: float | None = None,
        color_bar_width_mm: float | None = None,
        show_legend: bool | None = None,
        show_clock: bool | None = None,
        show_border: bool | None = None,
        show_captions: bool | None = None,
    ) -> None:
        shared = read_figure_style(Settings(figure_style=figure_style).figure_style)  # type: ignore[arg-type]
        self._spec = changed(SceneSpec(**shared), locals())
        self.notices: tuple[Notice, ...] = ()
        """What was mended or doubted in what the scene itself has read, simulated or drawn."""

    @classmethod
    @typed
    def load(cls, path: PathLike, *, run_hoc: bool = False) -> Self:
        """Open a scene file. It runs no code: a HOC input needs `run_hoc`, which no file can set."""
        scene = cls()
        spec = Builder(scene._note, run_hoc=run_hoc).scene(read_entry(Path(path)), os.fspath(path))
        spec.check_references()
        scene._take(scene._ready("still", spec))
        return scene

    @typed
    def save(self, path: PathLike, *, update: bool = False) -> None:
        """Write a scene file. Cells that were edited or generated in memory go into files beside it.

        update: allow it to replace the scene file that was loaded.
        """
        write_scene(self._ready("still"), Path(path), replace_own_file=update)

    @documented(LayerStyle, ValuesFile, ActivityFiles, BaselineChoice)
    def add(
        self,
        morphology: Morphology | Positions | PathLike | Iterable[PathLike] | Any,
        *,
        name: str | int | None = None,
        activation: Activation | None = None,
        color_by: str | None = None,
        color: Color | None = None,
        cmap: "str | Colormap | Sequence[Color] | None" = None,
        color_range: tuple[float, float] | None = None,
        subtree: str | int | None = None,
        baseline: PathLike | Morphology | Activation | None = None,
        baseline_model: str | None = None,
        depth_axis: str | None = None,
        surface_um: float | None = None,
        values: PathLike | ArrayLike | None = None,
        values_times_ms: ArrayLike | None = None,
        values_column: str | None = None,
        values_title: str | None = None,
        spike_times: PathLike | Mapping[Any, ArrayLike] | ArrayLike | None = None,
        report: PathLike | None = None,
        spike_lights: str | None = None,
        thickness: str = "data",
        exaggeration: float = 1.0,
        line_width_px: float | None = None,
        bouton_scale: float = 1.0,
        soma_scale: float = 1.0,
        sleeves: bool = False,
        hide: Names = (),
        opacity: float | None = None,
        focus: Names = (),
        hide_cells: Names = (),
        cell_colors: Mapping[str, Color] | None = None,
        contours: Names = (),
        contour_colors: Mapping[str, Color] | None = None,
        contour_widths_pt: Mapping[str, float] | None = None,
        label_contours: bool = False,
        faults: Names = (),
        guides: Names = (),
        contact_um: float | None = None,
        auto_style: bool = True,
        spike: bool | None = None,
    ) -> Self:
        """Add arbors or positions as a layer, and return the scene. Layers coloured alike share a colour bar.

        morphology: what `load` or `load_positions` gives, or the files, folders or objects for them to read;
            or what `record_neuron` gives.
        name: for panels and keyframes to refer to.
        activation: the spike to play.
        spike: without an activation, whether to simulate one. By default, where it would show.
        spike_times: also a dict from cell to times in ms, two arrays of cells and times, or a DataFrame.
        values_times_ms: `values` may be an array with one for each point, or a row of those for each time.
        """
        layer = added_layer(locals(), _name(name), self._spec.names, self._note)
        self._take(self._ready("still", replace(self._spec, layers=(*self._spec.layers, layer))))
        return self

    @typed
    def add_block(
        self,
        parameters: "columns.Parameters | None" = None,
        *,
        step: int = 6,
        box_um: float | Sequence[float] | None = None,
        seed: int = 0,
        **options: Any,
    ) -> Self:
        """Add what `columns.build` gives, with the `options` of `add`. Such a layer can show its steps."""
        block = built(Block, locals() | {"parameters": parameters or columns.Parameters()})
        self.add(columns.build(parameters, step=step, box_um=box_um, seed=seed), **options)
        *others, layer = self._spec.layers
        self._spec = replace(self._spec, layers=(*others, replace(layer, origin=Origin(block=block))))
        return self

    @documented(MeshStyle)
    def add_mesh(
        self,
        mesh: Any,
        *,
        name: str | int | None = None,
        color: Color | None = None,
        opacity: float = DEFAULT_MESH_OPACITY,
        fit: bool = True,
        units: str = "um",
        scale: float | Sequence[float] = 1.0,
        axis_order: str = "xyz",
    ) -> Self:
        """Add a translucent surface, such as a brain's outline.

        mesh: an OBJ, PLY, STL, GLB or OFF file, or anything with `vertices` and `faces`, such as a Trimesh.
        units, scale, axis_order: as for `load`.
        """
        given = locals() | {"name": _name(name)}
        of_type("units", units, str)
        of_type("axis_order", axis_order, str)
        alpha = alpha_of(built(MeshStyle, given).color)
        if opacity == DEFAULT_MESH_OPACITY and not isinstance(color, str) and alpha < 1:
            given["opacity"] = round(alpha, 2)
        if isinstance(mesh, str | os.PathLike):
            entry = built(MeshEntry, given | {"input": os.fspath(mesh)})
            self._take(Builder(self._note).added(self._spec, entry))
            return self
        if not (hasattr(mesh, "vertices") and hasattr(mesh, "faces")):
            raise WrongType("mesh", "must be a path, or have vertices and faces", mesh)
        vertices, faces = (
            of_type(f"mesh.{part}", getattr(mesh, part), ArrayLike) for part in ("vertices", "faces")
        )
        vertices_um = placed_vertices(np.array(vertices, float).reshape(-1, 3), built(Placing, given))
        given |= {"name": unused_name(given["name"], "mesh", self._spec.names), "faces": np.array(faces, int)}
        return self._with("meshes", built(Mesh, given | {"vertices_um": vertices_um}))

    @documented(Panel)
    def add_panel(
        self,
        layers: Names = (),
        *,
        camera: Camera | None = None,
        plot: str | None = None,
        title: str = "",
        name: str | None = None,
    ) -> Self:
        """Add a lettered panel, with a `camera` or the scene's. Panels share a clock, scale and legends."""
        of_type("camera", camera, Camera | None)
        title = _name(title, "title") or ""
        return self._with("panels", built(Panel, locals()))

    @documented(Inset)
    def add_inset(
        self,
        center_um: Sequence[float],
        width_um: float,
        *,
        corner: str | None = None,
        size: float = 0.36,
        panel: int = 1,
    ) -> Self:
        """Magnify a detail, with its own scale bar."""
        return self._with("insets", built(Inset, locals()))

    @documented(Label)
    def add_label(self, text: str, at_um: Sequence[float], *, panel: int | None = None) -> Self:
        """Point at a place with some text."""
        with naming("text"):
            text = as_text(text)
        return self._with("labels", built(Label, locals()))

    @documented(Keyframe)
    def add_keyframe(
        self,
        at_s: float,
        *,
        time_ms: float | None = None,
        azimuth_deg: float | None = None,
        elevation_deg: float | None = None,
        zoom: float | None = None,
        field_um: float | None = None,
        center_um: Sequence[float] | str | None = None,
        opacity: Mapping[str, float] | None = None,
        easing: str | None = None,
    ) -> Self:
        """Say what holds `at_s` seconds into the movie. A quantity moves between the keys that name it."""
        return self._with("keyframes", built(Keyframe, locals()))

    @documented(Output)
    def to_image(
        self, *, size: tuple[int, int] | None = None, quality: str | None = None, time_ms: float | None = None
    ) -> Pixels:
        """The picture as bytes of shape (height, width, RGBA). With a time, it shows the wave then."""
        return draw_still(self._for_output("still", locals()), self._note)

    @documented(Output)
    def save_figure(
        self,
        path: PathLike,
        *,
        size: tuple[int, int] | None = None,
        quality: str | None = None,
        time_ms: float | None = None,
        filmstrip: int | None = None,
        filmstrip_ms: Sequence[float] | None = None,
        width_mm: float | None = None,
        height_mm: float | None = None,
        dpi: float | None = None,
        vector: bool | None = None,
    ) -> None:
        """Write .png, .tif, .pdf or .svg, with the scene in its metadata. What is left out is the file's."""
        save_figure(self._for_output("still", locals()), _path(path), notify=self._note)

    @documented(Output)
    def draw(
        self,
        axes: "Axes",
        *,
        quality: str | None = None,
        time_ms: float | None = None,
        dpi: float | None = None,
        vector: bool | None = None,
    ) -> "Axes":
        """Fill matplotlib axes in the style of `rcParams`, put their coordinates in µm, and return them."""
        from matplotlib.axes import Axes

        if not isinstance(axes, Axes):
            raise WrongType("axes", "must be matplotlib's Axes", axes)
        draw_into(self._for_output("still", locals()), axes, self._note)
        return axes

    @documented(Output)
    def color_mapping(
        self, layer: str | int | None = None, *, axes: "Axes | None" = None, time_ms: float | None = None
    ) -> "ScalarMappable":
        """The colours and limits that `draw` gives a layer, for matplotlib's `colorbar`.

        layer: its name, where layers are coloured in several ways.
        axes: those drawn into, if their face colour is not that of `rcParams`. Dark ones have other colours.
        """
        from matplotlib.axes import Axes

        if not isinstance(axes, Axes | None):
            raise WrongType("axes", "must be matplotlib's Axes", axes)
        return color_mapping(self._for_output("still", locals()), _name(layer, "layer"), axes)

    @documented(Output, Movie)
    def save_movie(
        self,
        path: PathLike,
        *,
        size: tuple[int, int] | None = None,
        quality: str | None = None,
        frames: int | None = None,
        fps: float | None = None,
        orbit_deg: float | None = None,
        time_range_ms: tuple[float, float] | None = None,
        slow_motion: Sequence[tuple[float, float, float]] | None = None,
        holds: Sequence[tuple[float, float]] | None = None,
        follow: str | int | None = None,
        animate: str | None = None,
        resume: bool | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        """Write .mp4, .webm, .gif, or numbered PNGs into a folder. What is left out is the scene file's.

        resume: True keeps finished frames on disk, to go on from after an interruption; False never does. By
            default they are kept with workers, or once the render proves long.
        progress: called with the number of frames done and the total.
        """
        of_type("path", path, PathLike)
        of_type("resume", resume, bool | None)
        of_type("progress", progress, Callable | None)
        save_movie(self._for_output("movie", locals()), path, progress, resume=resume, notify=self._note)

    @documented(Output, Movie)
    def frame_times_ms(
        self,
        *,
        frames: int | None = None,
        fps: float | None = None,
        time_range_ms: tuple[float, float] | None = None,
        slow_motion: Sequence[tuple[float, float, float]] | None = None,
        holds: Sequence[tuple[float, float]] | None = None,
    ) -> Floats:
        """The simulated time in each frame of the movie with these arguments. Empty without a spike."""
        spec = self._for_output("movie", locals())
        states = compile_movie(spec)[1] if spec.names else []
        return np.array([state.time_ms for state in states if state.time_ms is not None])

    @documented(Tubes)
    def save_mesh(
        self,
        path: PathLike,
        *,
        sides: int = Tubes.sides,
        least_diameter_um: float = Tubes.least_diameter_um,
        fuse: bool = Tubes.fuse,
    ) -> tuple[Notice, ...]:
        """Write the cells as closed surfaces in .glb, .ply, .obj or .stl, and return what that drops."""
        from arborview.export.mesh.writer import save_mesh

        return save_mesh(self._ready("still"), _path(path), built(Tubes, locals()))

    def show(self) -> None:
        """Open the window, and return when it closes. What is changed there changes this scene."""
        from arborview.viewer.launch import show

        show(self._ready("window"), self._take)

    def widget(self, *, size: tuple[int, int] = _WIDGET_SIZE) -> Any:
        """A live view with a time slider, for Jupyter. Its camera changes this scene."""
        from arborview.viewer.notebook.outputs import live_view

        size = Output(size=size).size or _WIDGET_SIZE
        return live_view(self._ready("window"), self._take_view, size)

    def _repr_png_(self) -> bytes | None:
        from arborview.viewer.notebook.outputs import png_of

        return png_of(self._ready("still"))

    def _take(self, spec: SceneSpec) -> None:
        self._spec = spec

    def _take_view(self, moved: SceneSpec) -> None:
        """A widget holds the scene as it was when made, so only its cameras and its time are news."""
        cameras = [panel.camera for panel in moved.panels]
        panels = [
            replace(own, camera=camera) for own, camera in zip(self._spec.panels, cameras, strict=False)
        ]
        output = replace(self._spec.output, time_ms=moved.output.time_ms)
        panels += self._spec.panels[len(panels) :]
        self._spec = replace(self._spec, camera=moved.camera, panels=tuple(panels), output=output)

    def _with(self, kind: str, item: object) -> Self:
        self._spec = replace(self._spec, **{kind: (*getattr(self._spec, kind), item)})  # type: ignore[arg-type]
        return self

    def _for_output(self, purpose: Purpose, arguments: Mapping[str, Any]) -> SceneSpec:
        spec = self._spec
        spec = replace(spec, output=spec.output.with_changes(arguments), movie=changed(spec.movie, arguments))
        spec = self._ready(purpose, spec)
        self._spec = replace(self._spec, layers=spec.layers)  # The next picture may need the same spikes.
        self._note(unmet_needs(spec))
        return spec

    def _ready(self, purpose: Purpose, spec: SceneSpec | None = None) -> SceneSpec:
        def simulate(*arguments: Any) -> Activation:
            self._note((run := run_protocol(*arguments)).notices)
            return run

        return with_defaults(spec or self._spec, purpose, simulate)

    def _note(self, notices: Iterable[Notice]) -> None:
        self.notices = tuple(dict.fromkeys([*self.notices, *notices]))


def _name(value: object, argument: str = "name") -> str | None:
    with naming(argument):
        return None if value is None else as_text(value)


def _path(path: PathLike) -> Path:
    return Path(of_type("path", path, PathLike))
