import casadi as ca
import numpy as np
import pytest

from oleoduct.solvers.nlp.assembly import Assembly
from oleoduct.solvers.nlp.blocks import BlockCalls
from tests.solvers.nlp.whole import assert_same_derivatives

U = ca.SX.sym("u", 5)
WAVE = ca.Function(
    "wave", [U], [ca.vertcat(ca.sin(U[0] * U[1]) * U[2], ca.exp(U[1] + U[3]), ca.sqrt(U[0] - 9))]
)
CUBIC = ca.Function("cubic", [U], [ca.vertcat(U[4] ** 3 * U[0], ca.SX(1, 1), U[2] * U[4])])
X, P = ca.SX.sym("x", 4), ca.SX.sym("p", 2)


def tangled(call):
    """Curved arguments, a variable given twice, an argument that moves in one call only, products
    of results, a result that is NaN and unread, and a call that reads another."""
    first = call(WAVE, ca.vertcat(X[0] * X[1], X[1], P[0], 0, X[3]))
    second = call(WAVE, ca.vertcat(X[2], X[2], ca.cos(X[3]), 0, first[0]))
    third = call(CUBIC, ca.vertcat(X[3], 1, P[1], 0, X[0] ** 2))
    nested = call(CUBIC, ca.vertcat(first[1], 0, X[1], 0, third[2]))
    constraints = first[0] * third[0], second[1] + third[1], nested[0] * X[2], second[0] - P[0]
    return first[1] * second[0] + X[0] ** 2 * third[2], ca.vertcat(*constraints)


def fixed(call):
    return call(CUBIC, ca.vertcat(P, P, 2))[0] * ca.sumsqr(X), X[0] * X[1]


def unread(call):
    call(WAVE, ca.vertcat(X, 1))
    return ca.sum1(X), X[0] - X[1]


def one_call(call):
    return P[0], call(CUBIC, ca.vertcat(X, X[1]))


@pytest.mark.parametrize("written", [tangled, fixed, unread, one_call])
def test_assembled_derivatives_equal_those_of_the_whole(written):
    blocks = BlockCalls()
    assembly = Assembly(X, P, *written(blocks.call), blocks)
    whole = written(lambda function, argument: function(argument))
    point = np.array([0.3, -0.7, 1.1, 0.5]), np.array([1.3, -0.4])
    assert_same_derivatives(assembly, (X, P, *whole), *point)
