"""The options that the user typed, as changes to a scene. All else stays as its file or the defaults say."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from arborview.cli.options import parsing
from arborview.cli.options.groups import Given
from arborview.cli.options.picture import Picture
from arborview.cli.options.simulation import MODEL_FIELDS, Simulation
from arborview.conduction.models import MODELS
from arborview.conduction.protocol import Protocol
from arborview.errors import ArborviewError, require_choice
from arborview.scene.camera import VIEWS
from arborview.scene.file.schema import MeshEntry, SceneEntry
from arborview.scene.panels import PLOTS, Inset, Label, Panel
from arborview.scene.slab import Slab
from arborview.scene.style import PARTS

_CAMERA_FIELDS = {
    **{name: name for name in ("view", "projection", "zoom", "um_per_pixel")},
    **{name: f"{name}_deg" for name in ("azimuth", "elevation", "roll")},
}
_LOOK_FIELDS = {
    **{
        name: name
        for name in ("color_by", "color", "cmap", "color_range", "subtree", "depth_axis", "opacity")
    },
    **{name: name for name in ("thickness", "exaggeration", "bouton_scale", "soma_scale")},
    "surface": "surface_um",
    "line_width": "line_width_px",
    "contact_distance": "contact_um",
}
_SCENE_FIELDS = {
    **{name: name for name in ("background", "axes", "bare", "title", "fog")},
    "window": "window_ms",
}
_PROTOCOL_FIELDS = {
    **{name: name for name in ("start", "both_directions", "trace")},
    "start_near": "start_near_um",
    "delay": "delays_ms",
    "stagger": "stagger_ms",
    "diameter": "diameters_um",
    "smooth_diameters": "smoothing_um",
    "train": "train_ms",
    "rate": "rate_hz",
    "spikes": "spike_count",
    "trace_near": "trace_near_um",
}
# An option of one set makes the file's keys of the same set moot.
_RIVALS = ({"start", "start_near_um"}, {"trace", "trace_near_um"}, {"train_ms", "rate_hz"})


def typed(options: object, given: Given, names: Mapping[str, str]) -> dict[str, Any]:
    return {field: getattr(options, option) for option, field in names.items() if option in given}


def with_settings(entry: SceneEntry, picture: Picture, given: Given) -> SceneEntry:
    camera = typed(picture, given, _CAMERA_FIELDS)
    if picture.um_per_pixel is not None:
        camera["field_um"] = None
    if "view" in given:
        camera = {"azimuth_deg": 0.0, "elevation_deg": 0.0, "roll_deg": 0.0} | camera
    if picture.center is not None:
        camera["center_um"] = parsing.point("--center", picture.center)
    output = typed(picture, given, {"quality": "quality"})
    if "size" in given:
        output |= {"size": parsing.size(picture.size), "height_mm": None, "dpi": None}
    entry = replace(
        entry,
        camera=replace(entry.camera, **camera),
        output=replace(entry.output, **output),
        slab=_slab(entry.slab, picture, given),
        meshes=(*entry.meshes, *(MeshEntry(input=str(path)) for path in picture.mesh or ())),
        insets=tuple(map(_inset, picture.inset or ())) or entry.insets,
        labels=tuple(map(_label, picture.label or ())) or entry.labels,
        **typed(picture, given, _SCENE_FIELDS),
    )
    if "highlight" in given:
        entry = replace(entry, wave_style="highlight" if picture.highlight else "trail")
    if picture.panels is not None:
        entry = replace(entry, panels=tuple(_panel(entry, name) for name in _split([picture.panels])))
    else:
        panels = [replace(own, camera=own.camera and replace(own.camera, **camera)) for own in entry.panels]
        entry = replace(entry, panels=tuple(panels))
    return entry


def look_changes(picture: Picture, given: Given) -> dict[str, Any]:
    changes = typed(picture, given, _LOOK_FIELDS)
    if picture.hide or picture.boutons_only:
        others = [part for part in PARTS if part != "boutons" and picture.boutons_only]
        changes["hide"] = tuple(dict.fromkeys([*_split(picture.hide), *others]))
    if picture.boutons_only:
        changes.setdefault("bouton_scale", 2.0)
    if picture.fault or picture.mark_faults:
        changes["faults"] = _split(picture.fault) or ("all",)
    return changes


def spike_changes(table: dict[str, Any], simulation: Simulation, given: Given) -> dict[str, Any]:
    """A layer's `spike` table with the options over it. A new model drops the keys that it lacks."""
    name = simulation.model if "model" in given else table.get("model", "maxsim")
    if "varicosities" in table and "varicosities" not in given and name != "maxsim":
        simulation = replace(simulation, varicosities=table["varicosities"])
    model, protocol = replace(simulation, model=name).conduction_model(), simulation.protocol()
    known = {field.name for field in (*fields(MODELS[name]), *fields(Protocol))}
    changes = {
        field: getattr(protocol, field) for option, field in _PROTOCOL_FIELDS.items() if option in given
    }
    changes |= {f: getattr(model, f) for option, f in MODEL_FIELDS.items() if option in given and f in known}
    moot = {key for rivals in _RIVALS if rivals & changes.keys() for key in rivals}
    moot |= {"spike_count"} if "train_ms" in changes else set()
    return {"model": name, **{key: table[key] for key in table if key in known - moot}, **changes}


def _split(texts: list[str] | None) -> tuple[str, ...]:
    return tuple(part.strip() for text in texts or () for part in text.split(","))


def _slab(slab: Slab | None, picture: Picture, given: Given) -> Slab | None:
    changes = typed(picture, given, {"slab": "thickness_um", "slab_center": "center_um"})
    if "slab_normal" in given:
        text = picture.slab_normal
        changes["normal"] = parsing.point("--slab-normal", text) if "," in text else text
    if picture.show_slab:
        changes["outside"] = "muted"
    if slab is None and changes and picture.slab is None:
        raise ArborviewError("a slab needs its thickness: --slab UM")
    return replace(slab, **changes) if slab is not None else Slab(**changes) if changes else None


def _panel(entry: SceneEntry, name: str) -> Panel:
    require_choice("a panel", name, ("view", *VIEWS, *PLOTS))
    if name in VIEWS:
        return Panel(camera=replace(entry.camera, view=name), title=f"{name.capitalize()} view")
    return Panel(plot=name if name in PLOTS else None)


def _inset(text: str) -> Inset:
    x, y, z, width_um = parsing.numbers("--inset", text, 4)
    return Inset(center_um=(x, y, z), width_um=width_um)


def _label(text: str) -> Label:
    place, colon, words = text.partition(":")
    if not colon:
        raise ArborviewError(f"--label takes a place and a text, as X,Y,Z:TEXT, not {text!r}")
    return Label(text=words, at_um=parsing.point("--label", place))
