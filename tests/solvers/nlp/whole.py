"""CasADi's own differentiation of a whole program, as the reference for an assembled one."""

import casadi as ca
import numpy as np


def assert_same_derivatives(assembly, whole, at, constants):
    x, p, objective, constraints = whole
    multipliers = np.random.default_rng(0).normal(size=constraints.numel())
    hessian, _ = ca.hessian(0.7 * objective + ca.dot(ca.DM(multipliers), constraints), x)
    first = objective, ca.gradient(objective, x), constraints, ca.jacobian(constraints, x)
    reference = ca.Function("whole", [x, p], [*first, ca.triu(hessian), objective, constraints])
    made = assembly.derivatives
    found = (
        *made["grad_f"](at, constants),
        *made["jac_g"](at, constants),
        made["hess_lag"](at, constants, 0.7, multipliers),
        *ca.Function("values", assembly.problem, ["x", "p"], ["f", "g"])(at, constants),
    )
    for ours, theirs in zip(found, reference(at, constants), strict=True):
        np.testing.assert_allclose(ours.full(), theirs.full(), 1e-8, 1e-11, equal_nan=False)
