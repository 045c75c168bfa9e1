"""IPOPT's interior-point method, with exact derivatives, on named variables and constraints."""

from __future__ import annotations

import threading
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from casadi import SX

from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.cancelling import stop_if_cancelled
from oleoduct.solvers.functions import SYMBOLIC
from oleoduct.solvers.nlp.assembly import Assembly
from oleoduct.solvers.nlp.blocks import BlockCalls
from oleoduct.solvers.nlp.interrupts import interruptible

Groups = Mapping[Hashable, SX]

# MUMPS keeps global state.
_IPOPT = threading.Lock()
_SUCCESS = "Solve_Succeeded"
_OPTIONS: dict[str, Any] = {
    "print_time": False,
    "show_eval_warnings": False,
    "calc_lam_p": False,
    "no_nlp_grad": True,
    "ipopt": {
        "sb": "yes",
        "print_level": 0,
        "tol": 1e-8,
        "min_refinement_steps": 0,
        "acceptable_tol": 1e-6,
        "acceptable_constr_viol_tol": 1e-7,
        "acceptable_iter": 6,
        "max_iter": 200,
        # A small barrier keeps each start in its own valley.
        "mu_strategy": "adaptive",
        "mu_max": 1e-3,
        "bound_push": 1e-4,
        "bound_frac": 1e-4,
        # Laws need not be defined a hair outside a bound, as for a negative thickness.
        "bound_relax_factor": 0.0,
    },
}
_WARM_START = {
    "warm_start_init_point": "yes",
    "mu_strategy": "monotone",
    "mu_init": 1e-7,
    "warm_start_bound_push": 1e-7,
    "warm_start_slack_bound_push": 1e-7,
    "warm_start_mult_bound_push": 1e-7,
    # One that takes longer than a cold start was not near the answer.
    "max_iter": 12,
}


@dataclass(frozen=True)
class NlpSolution:
    """Each group of variables and constraints by name. A Lagrange `multiplier` is the fall in the
    objective for a unit rise in the active bound, so it is negative on a lower bound.
    """

    status: str
    objective: float
    values: dict[Hashable, Vector]
    multiplier: dict[Hashable, Vector]
    program: Program

    @property
    def converged(self) -> bool:
        return self.status in (_SUCCESS, "Solved_To_Acceptable_Level")


class Program:
    """IPOPT, with the exact Jacobian and Hessian, on named groups of symbols and constraints."""

    def __init__(
        self,
        variables: Groups,
        constants: Groups,
        objective: SX,
        constraints: Groups,
        blocks: BlockCalls,
    ) -> None:
        groups = {"x": variables, "p": constants, "g": constraints}
        self._sizes = {
            kind: {name: part.numel() for name, part in parts.items()}
            for kind, parts in groups.items()
        }
        x, p, g = (ca.densify(ca.vertcat(*parts.values())) for parts in groups.values())
        assembly = Assembly(x, p, objective, g, blocks)
        self._problem, self._options = assembly.problem, _OPTIONS | assembly.derivatives
        self._cold = ca.nlpsol("design", "ipopt", self._problem, self._options)

    @cached_property
    def _warm(self) -> ca.Function:
        with SYMBOLIC:
            options = self._options | {"ipopt": _OPTIONS["ipopt"] | _WARM_START}
            return ca.nlpsol("design", "ipopt", self._problem, options)

    def solve(
        self,
        values: Mapping[Hashable, Any],
        bounds: Mapping[Hashable, tuple[Any, Any]],
        near: NlpSolution | None = None,
    ) -> NlpSolution:
        """`values` has the constants and the variables' starts. What has no `bounds` is free. If
        the start is `near` an earlier answer of this program, its multipliers are tried first."""
        low, high = ({name: pair[side] for name, pair in bounds.items()} for side in (0, 1))
        arguments = {"x0": self._packed("x", values, 0.0), "p": self._packed("p", values, np.nan)}
        for kind in "xg":
            arguments[f"lb{kind}"] = self._packed(kind, low, -np.inf)
            arguments[f"ub{kind}"] = self._packed(kind, high, np.inf)
        if near and near.program is self:
            multipliers = {f"lam_{k}0": self._packed(k, near.multiplier, 0.0) for k in "xg"}
            if (answer := self._run(self._warm, arguments | multipliers)).status == _SUCCESS:
                return answer
        return self._run(self._cold, arguments)

    def _run(self, solver: ca.Function, arguments: Mapping[str, Vector]) -> NlpSolution:
        stop_if_cancelled()
        with _IPOPT, interruptible():
            found = solver(**arguments)
            status = solver.stats()["return_status"]
        results = self._unpacked("x", found["x"]) | self._unpacked("g", found["g"])
        multiplier = self._unpacked("x", found["lam_x"]) | self._unpacked("g", found["lam_g"])
        return NlpSolution(status, float(found["f"]), results, multiplier, self)

    def _packed(self, kind: str, given: Mapping[Hashable, Any], absent: float) -> Vector:
        sizes = self._sizes[kind].items()
        return np.concatenate([np.full(n, given.get(name, absent), float) for name, n in sizes])

    def _unpacked(self, kind: str, packed: ca.DM) -> dict[Hashable, Vector]:
        sizes = self._sizes[kind]
        parts = np.split(packed.full().ravel(), np.cumsum(list(sizes.values())))
        return dict(zip(sizes, parts, strict=False))
