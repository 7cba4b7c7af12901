"""Every scene of the gallery draws, and its scale bar is as long as it says."""

import re
from pathlib import Path

import numpy as np
import pytest
from samples import longest_run, rgb

import arborview as av
from arborview.export import still
from arborview.layout import display_list
from arborview.layout.overlays import panel_overlays

ROOT = Path(__file__).resolve().parents[2]
SCENES = sorted((ROOT / "assets" / "gallery").glob("*.toml"))


def test_the_page_shows_each_scene():
    page = (ROOT / "docs" / "gallery.md").read_text("utf-8")
    assert len(SCENES) >= 8
    for scene in SCENES:
        assert f"assets/gallery/{scene.name}" in page
    for compositor in re.findall(r"\]\((gallery/[^)]+)\)", page):
        assert (ROOT / "docs" / compositor).stat().st_size < 150_000


@pytest.mark.parametrize("path", SCENES, ids=lambda path: path.stem)
def test_a_gallery_scene_and_its_scale_bar(path):
    from arborview.render.compositor import Compositor

    layout, state, _ = still._laid_out(av.Scene.load(path)._for_output("still", {"size": (800, 450)}), 100)
    with Compositor(layout, "standard") as compositor:
        image = rgb(compositor.frame(state))
    assert (np.ptp(image[:, : int(0.85 * image.shape[1])], axis=2) > 60).sum() > 1000
    panel = layout.views[0]
    ((overlay, left, top),) = (
        shown
        for shown in panel_overlays(layout, panel, state)
        if isinstance(shown.overlay.items[-1], display_list.Bar)
    )
    number, unit = overlay.items[0].text.split()
    length_um = float(number) * {"µm": 1, "mm": 1000}[unit]
    view = panel.view(state.pose)
    ends_px = view.project(np.array(view.target_um) + np.outer([0, length_um], view.axes[0]))[0]
    theme, (x, y) = layout.compiled.theme, np.add((left, top), panel.rect[:2])
    patch = image[y : y + overlay.height, x : x + overlay.width] / 255
    inked = (patch - theme.background) / np.subtract(theme.ink, theme.background)
    assert longest_run(inked.min(axis=2)) == pytest.approx(ends_px[1, 0] - ends_px[0, 0], abs=0.2)
