"""Two quantities in one picture never share a colour map."""

from itertools import combinations, permutations

import numpy as np
import pytest
from samples import codes, random_cell

import arborview as av
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.vertex_colors import layer_colors
from arborview.scene.color_maps import ramp
from arborview.scene.colors import rgb

MODES = ("arrival", "tissue-depth", "distance", "diameter")


def scene_of(*styles, **settings):
    scene = av.Scene(**settings)
    for seed, style in enumerate(styles):
        scene.add(random_cell(seed, kinds=(2,)), **({"color_by": style} if isinstance(style, str) else style))
    return scene


def scales_of(scene):
    compiled = CompiledScene(scene._ready("still"), timed=False)
    return [layer_colors(compiled, layer.name)[1] for layer in compiled.layers]


def has_map(scale, name):
    return np.allclose(scale.colors, ramp(name, len(scale.colors)))


def luminance(colors):
    return np.where(colors < 0.04045, colors / 12.92, ((colors + 0.055) / 1.055) ** 2.4) @ (
        0.2126,
        0.7152,
        0.0722,
    )


@pytest.mark.parametrize("background", ["#090b12", "white"])
def test_four_maps_are_distinct_ordered_and_clear_of_the_ground(background):
    maps = [scale.colors for scale in scales_of(scene_of(*MODES, background=background))]
    for first, second in combinations(maps, 2):
        assert np.linalg.norm(first - second, axis=1).mean() > 0.2
    for colors in maps:
        assert (np.diff(luminance(colors[::8])) > 0).all()
        contrast = (luminance(colors) + 0.05) / (luminance(np.array(rgb(background))) + 0.05)
        assert np.maximum(contrast, 1 / contrast).min() > 2


@pytest.mark.parametrize("modes", list(permutations(MODES[:3])))
def test_the_order_of_the_layers_changes_no_map(modes):
    names = dict(zip(MODES, ("dawn", "lagoon", "sand"), strict=False))
    assert all(has_map(scale, names[scale.mode]) for scale in scales_of(scene_of(*modes)))


def test_one_quantity_has_one_map_and_the_plain_style_has_one_for_all():
    twice = scene_of("distance", {"color_by": "distance", "color_range": (0, 5)})
    for scene in (twice, scene_of(*MODES, style="plain")):
        assert all(has_map(scale, "dawn") for scale in scales_of(scene))


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [("dawn_r", ("lagoon", "sand")), ("viridis", ("dawn", "sand")), ("plasma", ("dawn", "lagoon"))],
)
def test_defaults_avoid_a_map_that_the_user_has_chosen(chosen, expected):
    scales = scales_of(scene_of("arrival", "distance", {"color_by": "order", "cmap": chosen}))
    assert all(map(has_map, scales, (*expected, chosen)))


def test_two_legends_share_no_colour():
    first, second = ({tuple(x.colors[n]) for _, n in x.legend} for x in scales_of(scene_of("cell", "type")))
    assert first and second and not first & second


@pytest.mark.parametrize(("second", "warns"), [("order", True), ("distance", False)])
def test_one_map_for_two_quantities_is_obeyed_with_a_warning(second, warns):
    scene = scene_of(*({"color_by": mode, "cmap": "viridis"} for mode in ("distance", second)))
    scene.to_image(size=(320, 240))
    assert all(has_map(scale, "viridis") for scale in scales_of(scene))
    assert ("shared-color-map" in codes(scene)) == warns
