"""Which way is up in a scene, which layers its arrangement moves, and what the user should know of both."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from arborview.edit.placing import no_apical_notices
from arborview.errors import NO_EFFECT, ArborviewError, Notice, sole_file, suggestion
from arborview.morphology.up_axes import USUAL_UP, common_up, for_each
from arborview.scene.camera import Camera
from arborview.scene.layer import Layer
from arborview.scene.spec import SceneSpec


class _FilledAxis(str):
    """An axis that the user did not choose. The mark lasts through every move of the camera."""


def chosen_up(camera: Camera) -> str | None:
    return None if isinstance(camera.up, _FilledAxis) else camera.up


def with_up(spec: SceneSpec) -> SceneSpec:
    """A camera that has no up of its own takes the scene's, and the scene's that of its inputs."""
    up = chosen_up(spec.camera) or inputs_up(spec)
    return _filled(spec, None if up == USUAL_UP else _FilledAxis(up))


def without_up(spec: SceneSpec) -> SceneSpec:
    """With the cameras as the user gave them."""
    return _filled(spec, None)


def inputs_up(spec: SceneSpec) -> str:
    return common_up(tuple(axis for _, axis in _stated(spec)))


def host_of(spec: SceneSpec) -> Layer | None:
    """The layer that axons are put into: by its name, or else by a file of its own."""
    if (wanted := spec.place_in) is None:
        return None
    names = [layer.name for layer in spec.layers]
    by_file = (x for x in spec.layers if any(Path(file).name == Path(wanted).name for file in set(x.files)))
    return spec.layers[names.index(wanted)] if wanted in names else next(by_file, None)


def moved_layers(spec: SceneSpec) -> list[Layer]:
    """Those whose cells are shifted. Into a host go the layers with an axon or, failing any, all arbors."""
    host = host_of(spec)
    arbors = [x for x in spec.layers if x.positions is None and len(x.morphology) and x is not host]
    if spec.place_in is not None:
        return [layer for layer in arbors if layer.morphology.has_axon] or arbors
    return arbors if spec.align else []


def require_host(spec: SceneSpec) -> Layer:
    """Like a panel's layers, it may be added late, so this waits for drawing."""
    if (host := host_of(spec)) is None:
        names = [layer.name for layer in spec.layers]
        hint = suggestion(spec.place_in or "", names) or f"; the layers are {', '.join(names)}"
        raise ArborviewError(f"there is no layer {spec.place_in!r} to put axons into{hint}", spec.file)
    if len(host.morphology) == 0:
        raise ArborviewError(f"the layer {host.name!r} has no cells to put axons among", spec.file)
    if not moved_layers(spec):
        cause = (
            f"there is no other layer of arbors to put into {host.name!r}; tracings that are given together "
            "make one layer, and a table of positions or an .arbors file another"
        )
        raise ArborviewError(cause, spec.file)
    return host


def placing_notices(spec: SceneSpec) -> Iterator[Notice]:
    yield from _up_notices(spec)
    arbors = [layer for layer in spec.layers if layer.positions is None]
    if not arbors and (spec.upright or spec.align):
        yield Notice(NO_EFFECT, "only arbors are aligned or set upright, and there are none", spec.file)
    if spec.gap_um is not None and spec.align != "side-by-side":
        yield Notice(NO_EFFECT, "the gap has no effect, since the cells are not side by side", spec.file)
    if spec.upright:
        yield from (notice for layer in arbors for notice in no_apical_notices(layer.morphology))


def _up_notices(spec: SceneSpec) -> Iterator[Notice]:
    said, up = _stated(spec), inputs_up(spec)
    odd = [(file, axis) for file, axis in said if axis not in (None, USUAL_UP)]
    if not odd or chosen_up(spec.camera) is not None:
        return
    file, axis = odd[0]
    what = "image coordinates, with y downwards" if axis == "-y" else f"coordinates with {axis} up"
    if up != USUAL_UP:
        message = f"these are {what}, so the view is turned to match; --up y undoes that"
        yield Notice("turned-view", message, sole_file([file for file, _ in odd]))
    elif spec.shifts_cells and all(layer in moved_layers(spec) for layer in spec.layers if _says(layer)):
        yield Notice("turned-view", f"these are {what}, so they are turned to stand like the others", file)
    elif not spec.upright:
        message = (
            f"these are {what}, but other inputs are not, so y stays up; --up {axis} turns the whole view, "
            "and --align or --upright each cell"
        )
        yield Notice("mixed-up", message, file)


def _says(layer: Layer) -> bool:
    return any(axis not in (None, USUAL_UP) for _, axis in _files_up(layer))


def _stated(spec: SceneSpec) -> list[tuple[str, str | None]]:
    """Each file and its up. Axons that are put into a layer take that layer's."""
    guests = moved_layers(spec) if host_of(spec) else []
    return [pair for layer in spec.layers if layer not in guests for pair in _files_up(layer)]


def _files_up(layer: Layer) -> Sequence[tuple[str, str | None]]:
    cells = layer.morphology if layer.positions is None else layer.positions
    files = cells.files or (layer.name,)
    return list(zip(files, for_each(cells.up_axes, len(files)), strict=False))


def _filled(spec: SceneSpec, up: str | None) -> SceneSpec:
    def stale(camera: Camera | None) -> bool:
        return camera is not None and chosen_up(camera) is None and camera.up != up

    # What has not changed stays the same object, by which the window tells what a change has touched.
    if stale(spec.camera):
        spec = replace(spec, camera=replace(spec.camera, up=up))
    if any(stale(own.camera) for own in spec.panels):
        panels = (
            replace(x, camera=x.camera and replace(x.camera, up=chosen_up(x.camera) or up))
            for x in spec.panels
        )
        spec = replace(spec, panels=tuple(panels))
    return spec
