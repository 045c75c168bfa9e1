"""The step of an RC ladder, against the matrix exponential."""

import casadi as ca
import numpy as np
import pytest
from scipy.linalg import expm

from oleoduct.solvers.stepping.ladder import step_ladder

CAPACITIES, CONDUCTANCES = np.array([3.0, 1.0, 2.0]), np.array([0.5, 2.0, 1.0, 0.25])
START, CURRENT = np.array([5.0, -1.0, 2.0]), 1.5


def step(start, duration, capacities=CAPACITIES, conductances=CONDUCTANCES, current=CURRENT):
    given = ([ca.SX(value) for value in each] for each in (capacities, conductances, start))
    found = step_ladder(*given, [current], ca.SX(duration))
    return (np.array([float(value) for value in each]) for each in found)


def test_it_is_of_second_order():
    inner = CONDUCTANCES[1:-1]
    matrix = np.diag(CONDUCTANCES[:-1] + CONDUCTANCES[1:]) - np.diag(inner, 1) - np.diag(inner, -1)
    steady = np.linalg.solve(matrix, [CURRENT, 0, 0])
    exact = steady + expm(-matrix / CAPACITIES[:, None]) @ (START - steady)
    errors = []
    for count in (8, 16):
        values = START
        for _ in range(count):
            values, _ = step(values, 1 / count)
        errors.append(np.abs(values - exact).max())
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.1)


@pytest.mark.parametrize("duration", [0.01, 1, 1e6])
def test_the_mean_currents_account_for_what_is_stored(duration):
    end, mean = step(START, duration)
    gained = CURRENT - CONDUCTANCES[0] * mean[0] - CONDUCTANCES[-1] * mean[-1]
    assert CAPACITIES @ (end - START) == pytest.approx(duration * gained, abs=1e-8)


def test_a_node_never_overshoots_however_stiff():
    left = [
        next(step([1.0], duration, [1.0], [0, 1.0], 0))[0]
        for duration in np.geomspace(0.1, 1e6, 60)
    ]
    assert min(left) >= 0 and left[-1] < 1e-5
