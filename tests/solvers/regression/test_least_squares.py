"""The batched search and its intervals, against SciPy and closed forms."""

import numpy as np
import pytest
from scipy import optimize, stats

from oleoduct.solvers.regression.inference import Verdict, assess, profile_intervals
from oleoduct.solvers.regression.least_squares import LeastSquares, best_of, minimise

T = np.linspace(0.2, 4, 12)


def problems_of(model, data, logarithmic, low=-np.inf, high=np.inf):
    """`model(values)` gives predictions at T and their Jacobian."""
    shape = len(data), len(logarithmic)

    def residuals(values, which):
        predicted, jacobians = zip(*map(model, values), strict=True)
        return (np.array(predicted) - data[which]).ravel(), np.vstack(jacobians)

    low = np.where(logarithmic, np.maximum(low, 0), low)
    bounds = (np.broadcast_to(side, shape) for side in (low, high))
    sizes = np.full(len(data), len(T))
    return LeastSquares(residuals, sizes, np.array(logarithmic), np.ones(shape), *bounds, 1e-10)


def decay(values):
    size, rate, floor = values
    fall = np.exp(-rate * T)
    return size * fall + floor, np.column_stack([fall, -size * T * fall, np.ones(len(T))])


def linear(design):
    return lambda values: (design @ values, design)


def solved(problems):
    which = np.arange(len(problems.sizes))
    best = minimise(problems, np.zeros(problems.scale.shape), which, precision=1e-6)
    freedom = len(T) - problems.scale.shape[1]
    return best, assess(problems, best, best.cost / freedom, np.array(float(freedom)))


def noisy(values, sd, count=1):
    return values + np.random.default_rng(4).normal(0, sd, (count, len(T)))


def test_each_of_many_bounded_problems_meets_scipy():
    data = noisy(decay([5, 1.3, 0.0])[0], 0.1, 20)
    problems = problems_of(decay, data, [True, True, False], low=0)
    best, spread = solved(problems)
    found = problems.values(best.positions, best.which)
    for row, values in zip(data, found, strict=True):
        tight = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}
        reference = optimize.least_squares(
            lambda v, row=row: decay(v)[0] - row, [1, 1, 1], bounds=(0, np.inf), **tight
        )
        assert values == pytest.approx(reference.x, abs=1e-5)
    on_bound = found[:, 2] == 0
    assert best.converged.all() and 3 < on_bound.sum() < 17
    assert ((spread.verdicts[:, 2] == Verdict.AT_BOUND) == on_bound).all()


def test_a_start_where_the_model_fails_is_never_the_best():
    def partial(values):
        predicted, jacobian = decay(values)
        return predicted * (np.nan if values[0] > 50 else 1), jacobian

    problems = problems_of(partial, noisy(decay([5, 1.3, 1])[0], 0.01), [True, True, False])
    found = minimise(problems, np.array([[5.0, 0, 0], [0, 0, 0]]), np.zeros(2, int))
    assert found.converged.tolist() == [False, True]
    assert np.exp(best_of(found).positions[0, 0]) == pytest.approx(5, rel=0.02)


def test_a_straight_line_has_the_textbook_intervals_by_either_method():
    data = noisy(2 + 3 * T, 1.0)
    problems = problems_of(linear(np.column_stack([T**0, T])), data, [False, False])
    best, spread = solved(problems)
    line, t = stats.linregress(T, data[0]), stats.t.ppf(0.975, 10)
    assert spread.errors[0] == pytest.approx([line.intercept_stderr, line.stderr])
    ends = [line.slope - t * line.stderr, line.slope + t * line.stderr]
    assert spread.intervals[0, 1] == pytest.approx(ends)
    profiled = profile_intervals(problems, best, spread, np.ones((1, 2), bool))
    assert profiled[0, 1] == pytest.approx(ends, abs=0.02 * line.stderr)


def test_a_profile_ends_where_an_independent_refit_reaches_the_quantile():
    data = noisy(decay([5, 1.3, 1])[0], 0.3)
    problems = problems_of(decay, data, [True, True, False])
    best, spread = solved(problems)
    for rate in np.exp(profile_intervals(problems, best, spread, np.ones((1, 3), bool))[0, 1]):
        cost = np.linalg.lstsq(np.column_stack([np.exp(-rate * T), T**0]), data[0], rcond=None)[1]
        height = np.sqrt((cost[0] - best.cost[0]) / spread.variance[0])
        assert height == pytest.approx(stats.t.ppf(0.975, 9), abs=0.03)


def test_tied_and_idle_parameters_are_named_and_spoil_no_other():
    data = noisy(2 + 3 * T, 0.1)
    design = np.column_stack([T**0, 2 * T**0, T, 0 * T])
    _, spread = solved(problems_of(linear(design), data, [False] * 4))
    assert spread.verdicts[0].tolist() == [Verdict.TIED, Verdict.TIED, Verdict.SOUND, Verdict.IDLE]
    assert spread.errors[0, 2] == pytest.approx(
        stats.linregress(T, data[0]).stderr * (10 / 8) ** 0.5
    )
