"""A function in lanes gives the bits that it gives one row at a time."""

import casadi as ca
import numpy as np
import pytest

from oleoduct.solvers import functions
from oleoduct.solvers.functions import MappedFunction, function
from oleoduct.solvers.lanes import LANES


@pytest.fixture(scope="module")
def scalar():
    x, y = ca.SX.sym("x", 3), ca.SX.sym("y")
    a, b, c = x.elements()
    unary = "exp log sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf sqrt fabs"
    results = [getattr(ca, name)(a) for name in unary.split()]
    results += [a**b, a**2.7, 1 / a, 2 * a, a * a, ca.fmin(a, c), ca.fmax(0.5, c), a <= b, 3.0, y]
    # Once the common sum is found, these look as if they cancel.
    results += [(a * y + b) - (y * a), (a + b) * c / (b + a), ca.if_else(a > 0, ca.log(a), b)]
    return function([x, y], *results)


@pytest.mark.parametrize("count", [0, 1, 31, 32, LANES - 1, LANES, 2 * LANES + 5, 3 * LANES - 1])
def test_any_number_of_rows_gets_the_same_bits(scalar, count, monkeypatch):
    monkeypatch.setattr(functions, "WORTH_LANES", 0)
    random = np.random.default_rng(count)
    x, y = random.normal(0, 2, (count, 3)), random.lognormal(0, 9, count)
    x[:4, 2] = [np.nan, np.inf, 0.0, -np.inf][:count]
    alone = [scalar(row, own).full().ravel() for row, own in zip(x, y, strict=True)]
    found = MappedFunction(scalar)(x, y)
    np.testing.assert_array_equal(found, np.reshape(alone, found.shape))
    assert ca.GlobalOptions.getSimplificationOnTheFly()
