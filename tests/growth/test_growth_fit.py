"""Fitting growth parameters: on cells whose parameters are known, and on real ones."""

import csv
import re
from dataclasses import replace

import numpy as np
import pytest
from samples import FORK

import arborview as av
from arborview.growth.comparison import statistics
from arborview.growth.observed import observe
from arborview.morphology.combine import combine
from arborview.reproduce.burke.runs import varied

MODEL_1, MODEL_2 = av.GrowthParameters.load("motoneuron-model1"), av.GrowthParameters.load("motoneuron")
PYRAMIDAL = (
    *("modeldb-139653-hay/cell1.asc", "modeldb-139653-hay/cell3.asc"),
    *("lfpy-markram/C010398B-P2.asc", "cat-cortex/oi15rpy4-1.CNG.swc"),
)


def rate(terms, diameter_um, distance_mm):
    return min(
        each.per_um * np.exp(each.diameter * diameter_um + each.distance * distance_mm) for each in terms
    )


def assert_rates_near(ours, theirs, tolerance):
    for place in ((7, 0.1), (4, 0.3), (2, 0.6), (1.2, 0.9)):
        assert rate(ours.branching, *place) == pytest.approx(rate(theirs.branching, *place), rel=tolerance)
    for place in ((1.2, 0.9), (0.8, 1.1), (0.5, 1.3)):
        assert rate(ours.termination, *place) == pytest.approx(
            rate(theirs.termination, *place), rel=tolerance
        )


@pytest.fixture
def motoneurons(public_data):
    return [av.load(public_data / f"cat-motoneurons/v_e_moto{number}.CNG.swc") for number in range(1, 7)]


@pytest.mark.parametrize(
    ("model", "cell"),
    [
        (2, MODEL_2),
        (1, varied(MODEL_1, taper=-0.002, parent_weight=0.7, daughter_mean=0.87)),
    ],
)
def test_grown_cells_give_back_their_parameters(model, cell):
    found = av.fit_growth(av.grow_cells(60, cell, seed=2), model=model).parameters
    ours, theirs = found.dendrites, cell.dendrites
    assert (found.step_um, found.apical) == (25, None)
    assert_rates_near(ours, theirs, 0.1)
    for name in ("daughter_mean", "daughter_sd", "angle_shape", "angle_scale_deg"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=0.04)
    for name in ("daughter_coupling", "grandparent_slope", "grandparent_centre"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), abs=0.03)
    assert ours.parent_weight == pytest.approx(theirs.parent_weight, abs=0.051)
    assert ours.taper == pytest.approx(theirs.taper, rel=0.1)
    assert ours.meander.drift_deg == pytest.approx(theirs.meander.drift_deg, rel=0.2)
    assert ours.meander.run_um == pytest.approx(theirs.meander.run_um, rel=0.2)
    assert np.mean(ours.stem_diameter_um) == pytest.approx(np.mean(theirs.stem_diameter_um), rel=0.05)


def test_an_apical_dendrite_is_found_whichever_way_it_points():
    theirs, cells = av.GrowthParameters.load("cortical").apical, av.grow_cells(30, "cortical")
    ours = av.fit_growth(replace(cells, xyz_um=cells.xyz_um[:, [1, 2, 0]]), step_um=5).parameters.apical
    tops_um = np.maximum.reduceat(cells.xyz_um[:, 1], cells.cell_offsets[:-1])
    assert np.mean(ours.height_um) == pytest.approx(tops_um.mean(), rel=0.05)
    assert ours.tuft_share == pytest.approx(theirs.tuft_share, abs=0.07)
    assert np.mean(ours.obliques.stem_count) == pytest.approx(np.mean(theirs.obliques.stem_count), rel=0.2)


def test_six_motoneurons_give_the_preset(motoneurons):
    fit = av.fit_growth(combine(motoneurons))
    ours, theirs = fit.parameters.dendrites, MODEL_2.dendrites
    assert_rates_near(ours, theirs, 0.15)
    assert ours.taper == pytest.approx(-0.00125, rel=0.1)
    assert (ours.grandparent_slope, ours.grandparent_centre) == pytest.approx((0.207, 0.734), abs=0.005)
    assert (ours.angle_shape, ours.angle_scale_deg) == pytest.approx((2.43, 15.44), rel=0.02)
    assert ours.parent_weight == pytest.approx(0.4, abs=0.101)
    assert fit.parameters.soma_diameter_um[::12] == pytest.approx((48, 60), abs=0.5)
    assert [notice.code for notice in fit.notices] == ["converted-lengths"] * 6


def test_five_motoneurons_predict_the_sixth(motoneurons):
    cell = av.fit_growth(combine(motoneurons[:5])).parameters
    real = statistics(observe(motoneurons[5], as_traced=False).branches)
    grown = statistics(observe(av.grow_cells(100, cell)).branches)
    # The six real cells' lengths run from 21% below their mean to 22% above it.
    for name in ("Tips a cell", "Length a cell, µm", "Membrane a cell, µm²", "Path distance of tips, µm"):
        assert grown[name] == pytest.approx(real[name], rel=0.25), name


def test_the_cortical_preset_is_like_the_pyramidal_cells(public_data):
    real = observe(av.load([public_data / name for name in PYRAMIDAL])).branches
    grown = observe(av.grow_cells(400, "cortical")).branches
    for apical in (False, True):
        theirs, ours = (statistics(each.only(each.is_apical == apical)) for each in (real, grown))
        for name in ("Tips a cell", "Length a cell, µm", "Path distance of tips, µm", "Chord over length"):
            assert ours[name] == pytest.approx(theirs[name], rel=0.15), name


def test_a_header_of_lost_length_is_undone(write):
    header = (
        "# by GAA's anat2swc\n# total dendritic length has been contracted down\n# to 80 % of its original\n"
    )
    cell = av.load(write(header + re.sub(r"(?m)^(\d) 2", r"\1 3", FORK)))
    # The stem's first point is 10 µm from the centre of a soma whose radius reads 4.
    assert observe(cell).branches.length_um == pytest.approx([36, 50, 50])
    assert observe(cell, as_traced=False).branches.length_um == pytest.approx(np.array([38, 50, 50]) / 0.8)


def test_placeholder_diameters_are_refused(command, tmp_path):
    cell = av.grow_cells(1)
    av.save(replace(cell, diameter_um=np.full(len(cell), 2.0)), tmp_path / "flat.swc")
    status, _, error = command("grow", "fit", tmp_path / "flat.swc", "-o", tmp_path / "p.toml")
    assert status == 1
    assert "flat.swc: its dendrites' diameters look like placeholders" in error
    assert [entry.name for entry in tmp_path.iterdir()] == ["flat.swc"]


def test_mouselight_and_bare_axons_are_refused(public_data):
    with pytest.raises(av.ArborviewError, match="placeholders"):
        av.fit_growth(av.load(public_data / "mouselight-legacy-frame/AA1507.swc"))
    with pytest.raises(av.ArborviewError, match="no dendrites"):
        av.fit_growth(av.load(public_data / "neuromorpho-axons"))


def test_the_command_writes_parameters_that_grow_and_a_report(command, tmp_path):
    cells = av.grow_cells(3, varied(MODEL_2, stem_count=(3,)))
    av.save(cells, tmp_path / "cells", format="swc")
    status, text, _ = command(
        "grow", "fit", tmp_path / "cells", "-o", tmp_path / "mine.toml", "--format", "svg"
    )
    assert (status, "3 real cells" in text) == (0, True)
    with (tmp_path / "mine-report/statistics.csv").open(encoding="utf-8") as stream:
        tips = next(row for row in csv.DictReader(stream) if row["statistic"] == "Tips a cell")
    assert float(tips["real"]) == pytest.approx(av.info(cells)["terminals"] / 3, abs=0.01)
    assert float(tips["grown"]) == pytest.approx(float(tips["real"]), rel=0.25)
    assert "Angle between daughters" in (tmp_path / "mine-report/dendrites.svg").read_text(encoding="utf-8")
    assert np.count_nonzero(av.grow_cells(1, tmp_path / "mine.toml").parent == 0) == 3
