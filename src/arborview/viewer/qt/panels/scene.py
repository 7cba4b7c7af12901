"""What holds for the whole scene: its ground, the slab, the axes and the keyframes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtWidgets import QListWidget, QWidget

from arborview.arrays import Floats
from arborview.compile.camera.view import as_vector
from arborview.compile.geometry.slab import band_of
from arborview.compile.ticks import round_down
from arborview.errors import ArborviewError
from arborview.layout.slots import slot_grid
from arborview.options import options_of, values_of
from arborview.scene.arrangement import Arrangement
from arborview.scene.camera import Camera
from arborview.scene.figure_style import FigureStyle
from arborview.scene.keyframes import Keyframe
from arborview.scene.orientation import eye_axes, rotation
from arborview.scene.settings import Settings
from arborview.scene.slab import Slab
from arborview.scene.spec import SceneSpec
from arborview.viewer.model import moves
from arborview.viewer.model.jobs import Progress
from arborview.viewer.model.keyframing import with_keyframes
from arborview.viewer.model.navigator import Navigator
from arborview.viewer.model.rows import SETTINGS_ELSEWHERE
from arborview.viewer.model.session import Session
from arborview.viewer.qt.dialogs import reporting
from arborview.viewer.qt.forms import Form
from arborview.viewer.qt.keyframe_preview import KeyframePreview
from arborview.viewer.qt.parts import button, column, label, row

_NORMALS = {None: "None", "x": "Across x", "y": "Across y", "z": "Across z", "view": "Facing the viewer"}
_OF_PANELS: tuple[str, ...] = ("panel_columns", "mosaic", "width_ratios", "height_ratios", "panel_scales")
_OF_PANELS += ("panel_letters", "letter_size_pt", "show_captions")
_SLAB_SHARE = 0.25
_SECONDS_A_KEYFRAME = 3.0


class ScenePanel(QWidget):
    def __init__(self, session: Session, navigator: Navigator, preview: KeyframePreview) -> None:
        super().__init__()
        self._session, self._navigator = session, navigator
        self.general = Form(self._change_general).options(
            Settings, without={*SETTINGS_ELSEWHERE, *options_of(FigureStyle), *options_of(Arrangement)}
        )
        self.general.options(Arrangement)
        self.figure = Form(self._change_general).options(FigureStyle)
        self.slab = Form(self._change_slab)
        self.slab.choice("normal", "Slab", _NORMALS)
        self.slab.slider("place", "Position")
        self.slab.options(Slab, without=["normal"])
        self.axes = Form(self._change_axes).options(Camera, only=("up", "axes_at_um", "axes_deg"))
        axes_actions = row(
            button("Make this view the front", lambda: self._turn_axes(navigator.define_front)),
            button("Reset", lambda: self._turn_axes(navigator.reset_axes)),
        )
        self.keys, self.key = QListWidget(), Form()
        self.keys.setFixedHeight(100)
        self.keys.clicked.connect(lambda index: self._visit(session.spec.keyframes[index.row()]))
        self.key.number("at_s", "At second", f"{_SECONDS_A_KEYFRAME:g} after the last")
        self.key.flag("timed", "Also fix the spike's time")
        self._keys_note = label("A movie's camera glides from one keyframe to the next.", "note")
        self._preview = button("Preview", preview.toggle, "Play the movie here (Shift+K)")
        preview.toggled.connect(lambda plays: self._preview.setText("Stop" if plays else "Preview"))
        key_actions = row(
            button("Add this view", self.add_keyframe), button("Remove", self._remove_keyframe), self._preview
        )
        parts = (
            "Clipping",
            self.slab,
            "Axes",
            self.axes,
            axes_actions,
            "Keyframes",
            self._keys_note,
            self.keys,
        )
        column(
            self,
            "Picture",
            self.general,
            *parts,
            self.key,
            key_actions,
            "Type and bars",
            self.figure,
            margin_px=12,
        ).addStretch(1)
        session.watch(self._follow, "content")
        session.watch(self._follow_view, "view", "content")
        self._listed: tuple[Keyframe, ...] = ()
        self._follow()

    def toggle_slab(self) -> None:
        self._change_slab("toggle", "view")

    def add_keyframe(self) -> None:
        with reporting(self):
            if not self._navigator.steers_scene:
                raise ArborviewError(
                    "keyframes record the scene's camera, and this panel has one of its own. "
                    "Click in a panel that has none, and add the keyframe there."
                )
            camera = self._navigator.held_camera
            at_s, timed = self.key.values().values()
            pose = {
                name: getattr(camera, name)
                for name in ("azimuth_deg", "elevation_deg", "field_um", "center_um")
            }
            new = Keyframe(at_s=at_s or 0.0, time_ms=self._session.time_ms if timed else None, **pose)

            def added(spec: SceneSpec, _: Progress) -> SceneSpec:
                next_s = max((key.at_s + _SECONDS_A_KEYFRAME for key in spec.keyframes), default=0.0)
                own = replace(new, at_s=next_s) if at_s is None else new
                others = [key for key in spec.keyframes if key.at_s != own.at_s]
                if camera.axes_deg != spec.camera.axes_deg:
                    turned = with_keyframes(spec, (own,), camera)
                    if turned.camera is not spec.camera:
                        raise ArborviewError("the axes have been turned meanwhile; add the keyframe again")
                    (own,) = turned.keyframes
                return replace(spec, keyframes=tuple(sorted([*others, own], key=lambda key: key.at_s)))

            self._navigator.hold()
            self._session.change("Add a keyframe", added)
            self.key.show_values({"at_s": None})

    def _remove_keyframe(self) -> None:
        """The chosen one, or else whichever is last when its turn comes."""
        row, keys = self.keys.currentRow(), self._session.spec.keyframes

        def removed(spec: SceneSpec, _: Progress) -> SceneSpec:
            others = (
                spec.keyframes[:-1] if row < 0 else [x for x in spec.keyframes if x.at_s != keys[row].at_s]
            )
            return replace(spec, keyframes=tuple(others))

        if keys:
            self._session.change("Remove a keyframe", removed)

    def _visit(self, key: Keyframe) -> None:
        self._navigator.steer_scene()
        camera = self._navigator.held_camera
        if key.field_um is not None and moves.is_held(camera):
            camera = moves.zoomed(camera, (camera.field_um or 1) / key.field_um, np.array(camera.center_um))
        pose = {name: getattr(key, name) for name in ("azimuth_deg", "elevation_deg", "center_um")}
        camera = replace(camera, **{name: x for name, x in pose.items() if x not in (None, "fit")})
        self._navigator.set_camera(moves.fitted(camera) if key.center_um == "fit" else camera)
        if key.time_ms is not None:
            self._session.set_time(key.time_ms)

    def _change_general(self, key: str, value: Any) -> None:
        if key in options_of(Arrangement):  # The cells may leave the view.
            self._navigator.fit()
        changes = {key: value}
        if key in ("mosaic", "panel_columns"):  # The ratios were those of the old rows and columns.
            changes = {"mosaic": None, "width_ratios": (), "height_ratios": ()} | changes

        def changed(spec: SceneSpec, _: Progress) -> SceneSpec:
            spec = replace(spec, **changes)
            if key in _OF_PANELS:  # It refuses places that do not suit the panels, which could not be drawn.
                slot_grid(replace(spec, file=None), ())
            return spec

        self._session.change(f"Change {options_of(Settings)[key].noun}", changed, drag=self.general.drag)

    def _turn_axes(self, turn: Callable[[], None]) -> None:
        with reporting(self):
            turn()

    def _change_axes(self, key: str, value: Any) -> None:
        if key == "up":
            self._session.set(
                "Change the up axis", camera=replace(moves.fitted(self._session.spec.camera), up=value)
            )
            return
        if not self._session.spec.axes:
            self._session.set("Show the axes", axes=True)
        if key == "axes_at_um":
            self._navigator.pin_axes(value)
        else:
            self._navigator.set_camera(moves.with_axes(self._navigator.held_camera, rotation(value)))

    def _change_slab(self, key: str, value: Any) -> None:
        prepared, camera = self._session.prepared, self._navigator.camera
        if prepared is None or not self._session.spec.layers:
            return
        box_um = prepared.box_um

        def changed(spec: SceneSpec, _: Progress) -> SceneSpec:
            slab = spec.slab
            if (key == "normal" and value is not None) or (key == "toggle" and slab is None):
                normal = as_vector(-eye_axes(camera)[2].round(6) + 0.0) if value == "view" else value
                low_um, high_um = _reach_um(Slab(thickness_um=1, normal=normal), box_um)
                slab = slab or Slab(thickness_um=round_down(_SLAB_SHARE * (high_um - low_um) or 1.0))
                slab = replace(slab, normal=normal, center_um=None)
            elif key in ("normal", "toggle") or slab is None:
                slab = None
            elif key == "place":
                slab = replace(slab, center_um=float(np.interp(value, (0, 1), _reach_um(slab, box_um))))
            else:
                slab = replace(slab, **{key: value})
            return replace(spec, slab=slab)

        self._navigator.hold()
        self._session.change("Change the slab", changed, drag=self.slab.drag)

    def _follow(self) -> None:
        spec, prepared = self._session.spec, self._session.prepared
        self.setEnabled(prepared is not None)
        shown = dict.fromkeys(_OF_PANELS, len(spec.panels) > 1)
        self.general.show_settings(spec, {"fog": prepared.compiled.fog if prepared else 0.0}, **shown)
        self.figure.show_settings(spec, None, **shown)
        slab = spec.slab if prepared else None
        self.slab.show_rows(**{key: slab is not None for key in self.slab.fields if key != "normal"})
        if slab is None or prepared is None:
            self.slab.show_values({"normal": None})
        else:
            reach_um = _reach_um(slab, prepared.box_um)
            place = 0.5 if slab.center_um is None else np.interp(slab.center_um, reach_um, (0, 1))
            normal = slab.normal if isinstance(slab.normal, str) else "view"
            self.slab.show_values(values_of(slab) | {"place": place, "normal": normal})
        self.keys.setVisible(bool(spec.keyframes))
        self._preview.setEnabled(bool(spec.keyframes))
        self._keys_note.setVisible(not spec.keyframes)

    def _follow_view(self) -> None:
        """Turning the axes changes the keyframes' angles too."""
        self.axes.show_values(values_of(self._navigator.camera))
        if (keys := self._session.spec.keyframes) != self._listed:
            self._listed = keys
            self.keys.clear()
            self.keys.addItems([_description(key) for key in keys])


def _reach_um(slab: Slab, box_um: Floats) -> tuple[float, float]:
    """How far the cells reach along the slab's normal."""
    ends_um = box_um * band_of(slab, np.zeros(3)).normal
    return float(ends_um.min(axis=0).sum()), float(ends_um.max(axis=0).sum())


def _description(key: Keyframe) -> str:
    values = {
        "turn {:z.0f}°": key.azimuth_deg,
        "rise {:z.0f}°": key.elevation_deg,
        "{:,.0f} µm": key.field_um,
        "{:.3g} ms": key.time_ms,
    }
    return f"{key.at_s:g} s    " + ", ".join(text.format(x) for text, x in values.items() if x is not None)
