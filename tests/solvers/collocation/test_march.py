"""The solvers alone, on problems with closed forms and no pipe in them."""

import math

import casadi as ca
import numpy as np
import pytest
import sympy as sp

from oleoduct.solvers.collocation import implicit_step, radau
from oleoduct.solvers.collocation.chain import Link, march
from oleoduct.solvers.collocation.dae import Dae
from oleoduct.solvers.collocation.implicit_step import ImplicitEquations, ImplicitStep
from oleoduct.solvers.collocation.integrator import Integrator
from oleoduct.solvers.collocation.linear import solve_in_order
from oleoduct.solvers.lowering import Lowering


@pytest.fixture(scope="module")
def decay():
    """y' = -k exp(z) with z = ln y², so y = 1/(1 + k x); and the integral of y."""
    y, z, p = ca.SX.sym("y", 2), ca.SX.sym("z"), ca.SX.sym("p", 3)
    dae = Dae(
        state=y,
        algebraic=z,
        parameters=p,
        position=ca.SX.sym("x"),
        slope=ca.SX.sym("unused"),
        rates=ca.vertcat(-p[0] * ca.exp(z), y[0]),
        residuals=z - ca.log(y[0] ** 2),
        guess=ca.SX(1),
        span=p[1:],
        floors=ca.SX.zeros(2),
        watched=ca.SX(-1),
        scales={0: 0.01},
    )
    end = ImplicitStep(ImplicitEquations(y, ca.SX(0, 1), y, outputs=y))
    return [Link(Integrator(dae), np.arange(3), (1, 2)), Link(end, np.arange(0))]


def solved(links, rate, tolerance, stops=()):
    trajectory = march(
        links, np.array([1.0, 0.0]), np.array([rate, 0.0, 1.0]), tolerance, stops=stops
    )
    assert trajectory.complete
    return trajectory


@pytest.mark.parametrize("tolerance", [1e-4, 1e-6, 1e-9])
def test_the_tolerance_holds_everywhere_and_the_estimate_is_honest(decay, tolerance):
    trajectory = solved(decay, 50.0, tolerance)
    x = np.linspace(0, 1, 2001)
    error = np.abs(trajectory.sample(0, x)[0][:, 0] * (1 + 50 * x) - 1).max()
    estimate = max(element.error for element in trajectory.parts[0].elements)
    assert estimate <= tolerance
    assert estimate / 30 < error < 3 * estimate


def test_the_gradient_is_that_of_the_closed_form(decay):
    trajectory = solved(decay, 3.0, 1e-9)
    by_rate, _, by_length = trajectory.gradient(trajectory.junction(1), np.array([0.0, 1.0]))
    assert by_rate == pytest.approx(1 / 12 - math.log(4) / 9, rel=1e-9)
    assert by_length == pytest.approx(1 / 4, rel=1e-9)
    (forward,) = trajectory.tangents([trajectory.junction(1)], np.eye(3))
    assert forward[1, [0, 2]] == pytest.approx([by_rate, by_length], rel=1e-12)


def test_the_weights_integrate_polynomials_to_the_order_of_the_method():
    for power in range(radau.ORDER):
        assert radau.MATRIX[-1] @ radau.NODES**power == pytest.approx(1 / (power + 1), rel=1e-12)


def test_newton_reports_a_root_that_does_not_exist():
    w, y = ca.SX.sym("w"), ca.SX.sym("y")
    solver = ImplicitStep(ImplicitEquations(y, ca.SX(0, 1), w, w, ca.SX(1), ca.sqrt(w) - y))
    assert solver.solve(np.array([2.0]), np.zeros(0)).end[0] == pytest.approx(4)
    assert solver.solve(np.array([-2.0]), np.zeros(0)) is None


def test_elimination_agrees_with_lapack():
    random = np.random.default_rng(0)
    matrix = 5 * np.eye(7) + random.normal(size=(7, 7)) * (random.random((7, 7)) < 0.4)
    right = random.normal(size=(7, 2))
    found = ca.evalf(solve_in_order(ca.SX(ca.sparsify(ca.DM(matrix))), ca.SX(right)))
    assert np.array(found) == pytest.approx(np.linalg.solve(matrix, right))


def test_lowering_agrees_with_sympy():
    x, t, u = sp.symbols("x t u")
    named = sp.acosh(1 + x**2) / sp.sqrt(x)
    parts = sp.Max(u, 1) ** sp.Rational(1, 4) + sp.Integral(sp.exp(-x * t) * u, (t, 0, x))
    lower = Lowering({u: named})
    evaluate = ca.Function("f", [lower(x)], [lower(parts + sp.Derivative(u, x))])
    expected = (parts.subs(u, named) + named.diff(x)).subs(x, 2.5).evalf()
    assert float(evaluate(2.5)) == pytest.approx(float(expected), rel=1e-13)


def test_a_remembered_step_changes_no_bit_and_spares_newton_s_method(decay, monkeypatch):
    monkeypatch.setattr(implicit_step, "REMEMBERED", 0)
    parameters = np.array([7.0, 0.0, 1.0])
    afresh = march(decay, np.array([1.0, 5.0]), parameters, 1e-6)
    monkeypatch.undo()
    march(decay, np.array([1.0, 4.999]), parameters, 1e-6)
    monkeypatch.delattr(implicit_step._Buffers, "converge")
    again = march(decay, np.array([1.0, 5.0]), parameters, 1e-6)
    assert again.parts[-1].end.tolist() == afresh.parts[-1].end.tolist()
