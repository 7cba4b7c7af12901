"""Tettoni, Lehmann, Houzel and Innocenti (1996): Maxsim's rule, and its ways to show an arbor."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arborview import edit, measure, plots
from arborview.api import Scene
from arborview.conduction.cable.models import HodgkinHuxley
from arborview.conduction.rules.models import Maxsim
from arborview.conduction.simulation import simulate
from arborview.growth.callosal import grow_axons
from arborview.morphology.arbor import Morphology
from arborview.plots.pages import DOUBLE_COLUMN_MM, page
from arborview.reproduce.cables import delay_ms, tree, velocity_m_per_s
from arborview.reproduce.report import Comparison, Section, compared
from arborview.scene.camera import Camera

_CLASS_WIDTH_UM = 0.26
_NODE_DELAYS_MS = {0.5: -0.03, 2.0: 0.06}
_SHOWN_MS = (0.7, 1.0)
_PAGE_HEIGHT_MM = 200.0
_DPI = 300.0
_BESIDE_A_KEY, _ABOVE_THE_SCALE_BAR = 0.75, 0.85


def reproduce(folder: Path, seed: int, suffix: str) -> list[Section]:
    # Mirrored, so that the trunk keeps clear of the scale bars.
    axon = edit.mirror(grow_axons(seed=seed, architecture="parallel"), "x")
    _draw_displays(folder / f"figure2{suffix}", axon)
    _draw_activation(folder / f"figure3{suffix}", axon, grow_axons(3, seed=seed))
    return [_rule(), _against_the_cable(), _errors(axon)]


def _rule() -> Section:
    rows = [
        compared(
            f"Velocity at 1 µm with g = {g_ratio:g}, m/s",
            round(5.5 / g_ratio, 2),
            velocity_m_per_s(Maxsim(g_ratio=g_ratio), 1),
            0.005,
            printed="5.5/g",
        )
        for g_ratio in (0.77, 0.7)
    ]
    for ratio, published_ms in _NODE_DELAYS_MS.items():
        fork = tree(np.full(3, 100.0), np.array([1, ratio / 2, ratio / 2]) ** (2 / 3), [0, 1, 1])
        plain_ms, delayed_ms = (simulate(fork, Maxsim(node_delays=on)).arrival_ms[-1] for on in (False, True))
        rows.append(
            compared(f"Delay at a node of GR {ratio:g}, ms", published_ms, delayed_ms - plain_ms, 0.005)
        )
    rows.append(
        compared(
            "Velocity at 0.26 µm, m/s",
            1.0,
            velocity_m_per_s(Maxsim(), _CLASS_WIDTH_UM),
            0.05,
            printed="about 1.0",
        )
    )
    return Section(
        "The rule",
        rows,
        "Here and below, ours agrees if it rounds to the paper's. The last is from Waxman and Bennett, "
        "to argue that bare thin branches would be about as fast; the paper's own rule does not give it.",
    )


def _against_the_cable() -> Section:
    model = HodgkinHuxley()
    exponent = np.log(velocity_m_per_s(model, 1.6) / velocity_m_per_s(model, 0.4)) / np.log(4)
    return Section(
        "What the paper takes from the cable model, in our model hh",
        [
            *(
                compared(f"Delay at GR {gr:g}, ms", ms, delay_ms(model, gr), 0.005)
                for gr, ms in _NODE_DELAYS_MS.items()
            ),
            compared(
                "Power of the diameter that velocity follows", 0.5, exponent, 0.01, printed="square root"
            ),
        ],
        "The paper's delays are a straight line through Manor's curve, which bends below GR 1.",
    )


def _errors(axon: Morphology) -> Section:
    bounds = measure.arrival_bounds(simulate(axon, class_width_um=_CLASS_WIDTH_UM))
    lead, lag = (bounds[f"greatest_{way}_percent"][0] for way in ("lead", "lag"))
    shrunk = edit.scale_diameter(axon.corrected(shrinkage=0.65), 0.65)
    change_ms = np.abs(simulate(shrunk).bouton_arrival_ms - simulate(axon).bouton_arrival_ms).max()
    return Section(
        "Errors in the tracing, on a synthetic axon",
        [
            compared("Change if all shrinks by 35%, ms", 0, round(change_ms, 9), 1e-6, printed="unaffected"),
            Comparison(
                "Greatest error from half a class of diameter", "up to 9%", f"-{lead:.0f}%, +{lag:.0f}%", None
            ),
        ],
        "The paper's axons are not public, so the figures and these two numbers use synthetic ones. The "
        "error is about half a class over the diameter, so 9% needs a path of some 1.6 µm; this axon's "
        f"trunk has {axon.diameter_um[0]:.2f} µm, and its branches less.",
    )


def _draw(axes: Axes, title: str, camera: Camera, cells: Morphology, **style: Any) -> None:
    axes.set_title(title)
    Scene(camera=camera, background="white").add(cells, **style).draw(axes, dpi=_DPI)


def _panels(figure: Figure) -> list[Axes]:
    """With the layout fixed first, because a scene is drawn to fit its axes."""
    figure.set_layout_engine("none")
    spacing = {"left": 0.06, "right": 0.97, "bottom": 0.03, "top": 0.97, "wspace": 0.12, "hspace": 0.14}
    return list(figure.subplots(3, 2, gridspec_kw=spacing).flat)


def _on_arbors(axes: Axes, cells: Morphology, view: str = "front", room: float = 1.0) -> Camera:
    """Framing all but the trunks, in this share of the axes' width."""
    xyz_um = cells.xyz_um[cells.structure.order > 0]
    low_um, high_um = xyz_um.min(axis=0), xyz_um.max(axis=0)
    size_px = np.array(axes.bbox.size) / axes.figure.dpi * _DPI * (room, _ABOVE_THE_SCALE_BAR)
    extent_um = (high_um - low_um)[[0, 1 if view == "front" else 2]]
    x, y, z = (low_um + high_um) / 2
    return Camera(view=view, center_um=(x, y, z), um_per_pixel=1.15 * (extent_um / size_px).max())


def _draw_displays(path: Path, axon: Morphology) -> None:
    with page(path, DOUBLE_COLUMN_MM, _PAGE_HEIGHT_MM) as figure:
        front, top, by_diameter, by_depth, whole, first_orders = _panels(figure)
        for axes, title, view in (
            (front, "A   A synthetic axon from the front", "front"),
            (top, "B   From above", "top"),
        ):
            _draw(axes, title, Camera(view=view), axon, color="black", thickness="constant", hide="boutons")
        camera = _on_arbors(by_depth, axon)
        for axes, title, thickness in (
            (by_diameter, "C   Width from the diameter, enlarged 20 times", "data"),
            (by_depth, "D   Width from the depth", "depth"),
        ):
            hidden = ("boutons", "contours")
            _draw(axes, title, camera, axon, color="black", thickness=thickness, exaggeration=20, hide=hidden)
        plots.binary_tree(whole, axon, color="black")
        plots.binary_tree(first_orders, edit.prune(axon, above_order=2), color="black")
        whole.set(title="E   As a binary tree", xlabel="")
        first_orders.set(title="F   The addresses of its first branches", xlabel="")
        first_orders.margins(x=0.1)


def _grafted(axon: Morphology) -> Morphology:
    """With one primary branch replaced by a short link from the nearest point of its sister's subtree."""
    structure = axon.structure
    primary, sister = np.flatnonzero(structure.branch_order == 1)[:2]
    first = structure.branch_end[primary]
    others = np.arange(structure.branch_end[sister], len(axon))
    onto = others[np.linalg.norm(axon.xyz_um[others] - axon.xyz_um[first], axis=1).argmin()]
    return edit.graft(axon, int(axon.point_id[first]), int(axon.point_id[onto]))


def _draw_activation(path: Path, axon: Morphology, three: Morphology) -> None:
    with page(path, DOUBLE_COLUMN_MM, _PAGE_HEIGHT_MM) as figure:
        addresses, early, late, grafted, isochrones, boutons = _panels(figure)
        camera = _on_arbors(addresses, axon, room=_BESIDE_A_KEY)
        title = "A   A synthetic axon's structural addresses"
        _draw(addresses, title, camera, axon, color_by="address", hide="contours")
        # The paper's times suit a shorter trunk, so the spike starts where it will light the arbor at them.
        arrival_ms = simulate(axon).arrival_ms
        lead_in_ms = np.median(arrival_ms[axon.structure.axon_terminals]) - 0.85
        trunk = np.flatnonzero(axon.structure.order == 0)
        start = int(axon.point_id[trunk[np.abs(arrival_ms[trunk] - lead_in_ms).argmin()]])
        for axes, title, cells, time_ms in (
            (early, "B   A window of 0.3 ms", axon, _SHOWN_MS[0]),
            (late, "C   Later", axon, _SHOWN_MS[1]),
            (grafted, "D   As C, with a primary branch grafted elsewhere", _grafted(axon), _SHOWN_MS[1]),
        ):
            scene = Scene(
                camera=_on_arbors(axes, axon), background="white", wave_style="highlight", window_ms=0.3
            )
            scene.add(cells, activation=simulate(cells, start=start), color="gray", hide="contours")
            axes.set_title(title)
            scene.draw(axes, time_ms=time_ms, dpi=_DPI)
        bouton_ms = simulate(three).bouton_arrival_ms
        span_ms = (np.floor(10 * bouton_ms.min()) / 10, np.ceil(10 * bouton_ms.max()) / 10)
        for axes, title, hidden in (
            (isochrones, "E   Isochrones of three synthetic axons, from above", ("contours",)),
            (boutons, "F   Their boutons alone", ("contours", "axons")),
        ):
            camera = _on_arbors(axes, three, "top", _BESIDE_A_KEY)
            _draw(axes, title, camera, three, color_by="arrival", color_range=span_ms, hide=hidden)
