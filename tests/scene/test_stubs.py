"""A cell whose axon is only a stub is coloured as a whole."""

import numpy as np
import pytest
from samples import cell, codes

import arborview as av
from arborview.morphology.combine import combine
from arborview.scene.stubs import has_only_stubs


def neuron(axon_um=50, dendrite_um=1000):
    axon = [(2, 0, -5, 0, 1, 0), (2, 0, -5 - axon_um, 0, 1, 3)] if axon_um else []
    return cell([(1, 0, 0, 0, 10, -1), (3, 0, 5, 0, 2, 0), (3, 0, 5 + dendrite_um, 0, 2, 1), *axon])


@pytest.mark.parametrize(
    ("lengths_um", "expected"),
    [
        ([(199, 5000)], True),
        ([(201, 5000)], False),
        ([(50, 451)], True),
        ([(50, 449)], False),
        ([(0, 1000)], False),
        ([(50, 1000), (0, 1000), (50, 1000)], True),
        ([(50, 50_000), (100, 100)], False),
    ],
)
def test_a_stub_is_short_and_a_small_share_of_its_own_cell(lengths_um, expected):
    assert has_only_stubs(combine([neuron(*own) for own in lengths_um])) == expected


@pytest.mark.parametrize("purpose", ["still", "movie", "window"])
def test_it_is_coloured_by_distance_and_grows_in_a_movie(purpose):
    spec = av.Scene().add(neuron())._ready(purpose)
    assert spec.layers[0].mode == "distance" and (spec.movie.animate == "growth") == (purpose == "movie")
    assert bool(spec.activations) == (purpose == "window")
    for run in spec.activations:
        np.testing.assert_array_equal(run.arrival_ms, av.simulate(neuron()).arrival_ms)


def test_what_the_user_asks_for_is_obeyed():
    cells = neuron()
    for settings, style in (
        ({"style": "plain"}, {}),
        ({}, {"color_by": "arrival"}),
        ({}, {"spike": True}),
        ({}, {"auto_style": False}),
        ({}, {"activation": av.simulate(cells)}),
    ):
        spec = av.Scene(**settings).add(cells, **style)._ready("movie")
        assert spec.layers[0].mode == "arrival" and spec.activations and spec.movie.animate is None


def test_a_time_or_following_fires_the_stub(tmp_path):
    scene = av.Scene().add(neuron())
    scene.to_image(size=(320, 240), time_ms=0.003)
    scene.save_movie(f"{tmp_path}/", size=(320, 240), frames=2, follow="last")
    assert scene._spec.activations and "axon-stub" in codes(scene)


def test_beside_a_real_axon_it_is_a_context():
    stub, real = av.Scene().add(neuron()).add(neuron(900))._ready("window").layers
    assert stub.activation is None and stub.mode is None and real.mode == "arrival"


def test_the_allen_cells_have_stubs(public_data, command, tmp_path):
    path = public_data / "awkward-real" / "allen_485574832.swc"
    assert has_only_stubs(av.load(sorted(public_data.glob("sonata-allen/bio*/morphologies/*.swc"))))
    status, _, complaints = command("render", path, "-o", tmp_path / "cell.png", "--size", "320x240")
    assert status == 0 and "only a stub" in complaints and "--color-by" in complaints
