"""Suggested runs against designs that are known to be best, and against random ones."""

import numpy as np
import pytest

from benchmarks.planning_accuracy import error_ratio
from thermofit.fitting.planning import plan_runs

GRID = np.linspace(-1, 1, 41)


def test_a_line_is_best_measured_at_its_ends():
    plan = plan_runs(np.vander([-0.1, 0.0, 0.1], 2), np.vander(GRID, 2), 4)
    assert sorted(GRID[list(plan.chosen)]) == [-1, -1, 1, 1]
    assert plan.before == pytest.approx([0.02**-0.5, 3**-0.5], rel=1e-6)
    assert plan.after[-1] == pytest.approx([4.02**-0.5, 7**-0.5], rel=1e-6)


def test_a_parabola_needs_the_middle_too():
    plan = plan_runs(np.vander([-0.5, 0.5], 3) * 1e-3, np.vander(GRID, 3), 3)
    assert sorted(GRID[list(plan.chosen)]) == pytest.approx([-1, 0, 1])


def test_confounded_parameters_are_separated_off_the_diagonal():
    made = np.column_stack([np.ones(5), GRID[::10], GRID[::10]])
    corners = np.array([[1, a, b] for a in (-1, 0, 1) for b in (-1, 0, 1)], float)
    plan = plan_runs(made, corners, 1)
    assert np.isinf(plan.before).tolist() == [False, True, True]
    assert np.isfinite(plan.after).all()
    assert corners[plan.chosen[0], 1] * corners[plan.chosen[0], 2] == -1


def test_what_no_run_can_separate_stays_open():
    product = np.column_stack([np.ones(41), 2 * GRID, 3e6 * GRID])
    plan = plan_runs(product[::5], product, 3)
    assert np.isinf(plan.after[-1]).tolist() == [False, True, True]


def test_suggested_runs_beat_random_ones():
    against_random, against_promise = error_ratio(trials=30)
    assert against_random < 0.8
    assert 0.7 < against_promise < 1.3
