"""The secant steps and the bracket that the searches for one unknown share."""

import math

import numpy as np
import pytest
from pytest import approx

from fem.solvers.scalar import Bracket, Sample, secant_slope, secant_step


def bracket_of(function, short, past, target, margin):
    return Bracket(Sample(short, function(short)), Sample(past, function(past)), target, margin)


def trials(function, bracket, tolerance, limit=200):
    """Return each x that is tried until y is within `tolerance` of the target."""
    tried = []
    while len(tried) < limit:
        tried.append(bracket.next_trial())
        y = function(tried[-1])
        if abs(y - bracket.target) <= tolerance:
            return tried
        bracket.narrow(Sample(tried[-1], y))
    raise AssertionError(f"no root in {limit} trials")


@pytest.mark.parametrize("slope", [2.0, -2.0])
@pytest.mark.parametrize(("short", "past"), [(0.0, 10.0), (10.0, 0.0)])
def test_a_straight_line_takes_one_trial(slope, short, past):
    def line(x):
        return 1 + slope * x

    bracket = bracket_of(line, short, past, line(3), 0.05)
    assert bracket.width == 10
    assert trials(line, bracket, 1e-12) == approx([3])


@pytest.mark.parametrize(("target", "expected"), [(1e-6, 0.15), (1 - 1e-6, 0.85), (1.0, 0.85)])
def test_a_trial_keeps_its_margin_from_both_ends(target, expected):
    assert Bracket(Sample(0, 0), Sample(1, 1), target, 0.15).next_trial() == approx(expected)


def test_a_margin_of_a_half_is_bisection():
    assert trials(math.exp, bracket_of(math.exp, 0, 8, math.e, 0.5), 1e-12) == [4, 2, 1]


def test_the_margin_saves_trials_on_a_sharp_curve():
    def sharp(x):
        return x**12

    guarded, plain = (len(trials(sharp, bracket_of(sharp, 0, 1.5, 0.5, margin), 1e-3, 2000)) for margin in (0.15, 0))
    assert guarded < 15 and plain > 100


def test_a_consolidation_curve_is_solved_in_a_few_trials():
    def degree(time):
        return 1 - math.exp(-time)

    tried = trials(degree, bracket_of(degree, 2, 2.5, 0.9, 0.02), 2e-5)
    assert len(tried) <= 4 and tried[-1] == approx(math.log(10), abs=2e-4)


def test_noise_cannot_stop_the_bracket_from_shrinking():
    noise = np.random.default_rng(0)
    bracket = Bracket(Sample(0, 0), Sample(1, 1), 0.4, 0.05)
    for _ in range(20):
        width, x = bracket.width, bracket.next_trial()
        bracket.narrow(Sample(x, x + noise.uniform(-0.01, 0.01)))
        assert bracket.width <= 0.95 * width + 1e-15 and bracket.short.y < 0.4 <= bracket.past.y
    assert bracket.next_trial() == approx(0.4, abs=0.011)


def test_a_jump_past_the_target_is_closed_in_on():
    bracket = Bracket(Sample(0, 0), Sample(1, 1), 0.5, 0.02)
    for _ in range(30):
        x = bracket.next_trial()
        bracket.narrow(Sample(x, float(x > 0.3)))
    assert bracket.short.x <= 0.3 < bracket.past.x and bracket.width < 1e-8


@pytest.mark.parametrize("broken", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_search_backs_away_from_a_solve_that_broke_down(broken, sign):
    def fragile(x):
        return sign * (x - 0.01) if x < 0.1 else broken

    tried = trials(fragile, bracket_of(fragile, 0, 1, 0, 0.15), 1e-12)
    assert tried == approx([0.15, 0.0225, 0.01])


def test_a_secant_step_counts_from_the_latest_sample():
    previous, latest = Sample(1, 3), Sample(2, 5)
    assert secant_slope(previous, latest) == secant_slope(latest, previous) == 2
    assert secant_step(previous, latest, 9) == 2
    assert secant_step(previous, latest, 4) == -0.5
    assert secant_step(Sample(1, 5), Sample(2, 3), 1) == 1


@pytest.mark.parametrize(("y", "step"), [(0.0, 2.0), (-3.0, 2.0), (1.0, 1.0), (50.0, 0.5)])
def test_a_flat_reversed_or_steep_slope_is_clipped(y, step):
    assert secant_step(Sample(0, 0), Sample(1, y), y + 1, slope_limits=(0.5, 2)) == step
