"""Synthetic callosal axons against Table 1 of Foubert et al."""

import morphio
import numpy as np
import pytest

import arborview as av
from arborview.growth import tissue
from arborview.growth.callosal import grow_each
from arborview.resources import example_axons

PUBLISHED = {
    "normal": ([1.2, 0.8, 0.7, 0.5, 0.5, 0.4], [1599, 433, 253, 132, 79], (125, 88), (307, 247)),
    "deprived": ([1.7, 1.1, 0.8, 0.6, 0.5, 0.4], [2895, 752, 356, 484, 233], (171, 166), (604, 546)),
}
COUNT = 30


@pytest.fixture(scope="module", params=PUBLISHED)
def population(request):
    return grow_each(COUNT, 0, request.param, None), PUBLISHED[request.param]


def branch_lengths_um(axon):
    return np.bincount(axon.structure.branch, axon.structure.length_um)


def mean_by_order(axons, of_branches):
    """Each axon's mean, then the mean over axons, as in the table."""
    pairs = [(of_branches(axon), axon.structure.branch_order) for axon in axons]
    return [
        np.mean([own[orders == n].mean() for own, orders in pairs if (orders == n).any()]) for n in range(6)
    ]


def test_diameters_and_lengths_by_order(population):
    axons, (diameters_um, lengths_um, _, _) = population
    found_um = mean_by_order(axons, lambda axon: axon.diameter_um[axon.structure.branch_start])
    assert found_um == pytest.approx(diameters_um, rel=0.15)
    assert mean_by_order(axons, branch_lengths_um)[1:] == pytest.approx(lengths_um, rel=0.2)


def test_counts_lie_within_two_standard_errors(population):
    axons, (_, _, terminals, boutons) = population
    for key, (mean, sd) in (("terminals", terminals), ("boutons", boutons)):
        counts = [av.info(axon)[key] for axon in axons]
        assert np.mean(counts) == pytest.approx(mean, abs=2 * sd / np.sqrt(COUNT))
        assert 0.5 * sd < np.std(counts) < 1.5 * sd


def test_the_trunk_runs_through_white_matter_and_boutons_lie_near_tips_in_the_cortex(population):
    from scipy.spatial import KDTree

    for axon in population[0]:
        tips = axon.structure.axon_terminals
        assert 4000 <= branch_lengths_um(axon)[0] <= 14_000
        assert tissue.depth_of(axon.xyz_um[axon.structure.order == 0]).min() > tissue.CORTEX_THICKNESS_UM
        assert tissue.depth_of(axon.xyz_um).min() > 0
        assert np.mean(tissue.depth_of(axon.boutons.xyz_um) < tissue.CORTEX_THICKNESS_UM) > 0.95
        assert np.median(KDTree(axon.xyz_um[tips]).query(axon.boutons.xyz_um)[0]) < 40
        assert ((axon.diameter_um[tips] >= 0.15) & (axon.diameter_um[tips] <= 0.4)).all()
        assert axon.notices == ()


def test_typical_arrival_ranges_are_among_the_published(population):
    ranges_ms = [np.ptp(av.simulate(axon).table("terminals")["arrival_ms"]) for axon in population[0]]
    low_ms, high_ms = np.quantile(ranges_ms, [0.15, 1])
    assert 0.2 <= low_ms < high_ms <= 2.7


def test_a_simple_axon_has_one_column_and_a_serial_one_a_row_of_them():
    def spread_um(architecture):
        return np.std(tissue.along_of(av.grow_axons(architecture=architecture).boutons.xyz_um))

    # Columns are at least 420 µm apart, so two equal ones would spread by half of that.
    assert spread_um("simple") < 210 < spread_um("serial")


def test_the_seed_alone_decides():
    first = av.grow_axons(1, seed=5)
    np.testing.assert_array_equal(av.grow_axons(2, seed=5).xyz_um[: len(first)], first.xyz_um)
    assert not np.array_equal(av.grow_axons(1, seed=6).xyz_um[:9], first.xyz_um[:9])


def test_written_axons_read_back_the_same_here_and_in_morphio(command, tmp_path):
    assert command("grow", "axons", "--count", 2, "--seed", 4, "-o", tmp_path)[0] == 0
    for path, grown in zip(sorted(tmp_path.iterdir()), grow_each(2, 4, "normal", None), strict=True):
        read = av.load(path)
        assert "synthetic" in path.read_text().splitlines()[0]
        np.testing.assert_array_equal(read.parent, grown.parent)
        np.testing.assert_allclose(read.xyz_um, grown.xyz_um, atol=0.00501)
        assert (len(read.boutons), len(read.contours)) == (len(grown.boutons), 2)
        sections = morphio.Morphology(str(path)).sections
        length_um = sum(np.linalg.norm(np.diff(section.points, axis=0), axis=1).sum() for section in sections)
        assert length_um == pytest.approx(av.info(read)["axon_length_um"], rel=1e-5)


def test_three_examples_ship_with_boutons_and_outlines():
    found = [av.info(av.load(path)) for path in example_axons()]
    assert [(info["axons"], info["boutons"] > 100, info["contours"]) for info in found] == [(1, True, 2)] * 3
