"""The cable models at their default steps, against NEURON 9.0.2 at 1 µs and λ/100."""

from dataclasses import replace

import numpy as np
import pytest

import arborview as av
from arborview.conduction.cable.membrane import membrane_of
from arborview.reproduce.cables import delay_ms, is_blocked, scaled_tree, tree, velocity_m_per_s
from arborview.reproduce.manor import one_change

HH, MYELINATED = av.HodgkinHuxley(), av.Myelinated()
BEADED = av.HodgkinHuxley(varicosities="regular", varicosity_order=0)


def test_rest_length_constant_and_peak():
    spike = av.simulate(tree(np.full(2, 1000.0), np.ones(2)), HH)
    assert spike.rest_mv == pytest.approx(-65, abs=0.001)
    assert membrane_of(HH).length_constant_um(1.0) == pytest.approx(192.1, abs=0.05)
    assert spike.peak_mv[1] - spike.rest_mv == pytest.approx(88.0, abs=0.1)
    assert membrane_of(MYELINATED).rest_mv == pytest.approx(-70.25, abs=0.005)


@pytest.mark.parametrize(
    ("model", "diameter_um", "m_per_s"),
    [
        (HH, 0.4, 0.337),
        (HH, 1.6, 0.674),
        (BEADED, 0.4, 0.289),
        (MYELINATED, 1, 7.14),
        (MYELINATED, 0.4, 0.4 * 7.14),
        (av.Myelinated(temperature_c=20), 1, 4.40),
        (av.Myelinated(temperature_c=37), 1, 8.09),
    ],
)
def test_velocity(model, diameter_um, m_per_s):
    assert velocity_m_per_s(model, diameter_um, 6000) == pytest.approx(m_per_s, rel=0.01)


def test_the_side_walls_of_boutons_slow_conduction_by_12_percent():
    walled = velocity_m_per_s(replace(BEADED, varicosity_walls=True), 0.4)
    assert 1 - walled / velocity_m_per_s(BEADED, 0.4) == pytest.approx(0.12, abs=0.005)


@pytest.mark.parametrize(
    ("ratio", "ms", "tolerance"),
    [
        (0.01, -0.080, 0.03),
        (1 / 3, -0.0494, 0.03),
        (3, 0.1106, 0.03),
        (4, 0.1594, 0.03),
        (8, 0.3808, 0.03),
        (9, 0.465, 0.05),
        (10, 0.601, 0.05),
    ],
)
def test_the_delay_at_a_step_and_at_the_equivalent_fork(ratio, ms, tolerance):
    assert delay_ms(HH, ratio) == pytest.approx(ms, rel=tolerance)
    lambdas, parent = np.array([5, 2.5, 2.5, 5]), [0, 1, 2, 1]
    fork, matched = (
        av.simulate(scaled_tree(HH, lambdas, np.array([1, 0.7 * gr, 0.7 * gr, 0.3 * gr]), parent), HH)
        for gr in (ratio, 1)
    )
    assert fork.arrival_ms[2] - matched.arrival_ms[2] == pytest.approx(ms, rel=tolerance)


@pytest.mark.parametrize(
    ("apart", "twice_ms", "back_ms"), [(0.1, 0.405, 0.020), (0.5, 0.235, 0.052), (2, 0.222, 0.061)]
)
def test_two_changes(apart, twice_ms, back_ms):
    assert delay_ms(HH, 3, 3, apart=apart) == pytest.approx(twice_ms, rel=0.03)
    assert delay_ms(HH, 3, 1 / 3, apart=apart) == pytest.approx(back_ms, abs=0.003)


@pytest.mark.parametrize(("celsius", "ms"), [(0, 0.1945), (25, 0.0525)])
def test_the_delay_by_temperature(celsius, ms):
    assert delay_ms(av.HodgkinHuxley(temperature_c=celsius), 2) == pytest.approx(ms, rel=0.03)


def test_what_blocks():
    assert one_change.blocking_ratio(HH) == pytest.approx(11.0, abs=0.3)
    assert one_change.blocking_temperature_c() == pytest.approx(32.8, abs=0.5)
    assert one_change.blocking_sodium_ms_per_cm2() == pytest.approx(53.4, abs=2)
    assert is_blocked(MYELINATED, 0.2, 1)
    assert not is_blocked(MYELINATED, 1, 0.2)


@pytest.mark.parametrize(
    ("step_ms", "per_lambda"), [((0.008, 0.004, 0.002), [40] * 3), ([0.004] * 3, (8, 16, 32))]
)
def test_halving_a_step_quarters_its_error(step_ms, per_lambda):
    coarse, middle, fine = (
        velocity_m_per_s(av.HodgkinHuxley(step_ms=step, compartments_per_lambda=count), 1)
        for step, count in zip(step_ms, per_lambda, strict=True)
    )
    assert (coarse - middle) / (middle - fine) == pytest.approx(4, abs=0.5)
