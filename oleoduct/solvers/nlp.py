"""A chain's collocation equations as constraints of a nonlinear program, and IPOPT to solve it."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from functools import lru_cache

import casadi as ca
import numpy as np
from casadi import SX

from oleoduct.solvers.chain import Trace
from oleoduct.solvers.dae import pick
from oleoduct.solvers.stage import Stage, Step, Vector
from oleoduct.solvers.stretch import Passage

# MUMPS keeps global state.
_IPOPT = threading.Lock()
_OPTIONS = {
    "print_time": False,
    "show_eval_warnings": False,
    "calc_lam_p": False,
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
        "mu_init": 1e-3,
        "bound_push": 1e-4,
        "bound_frac": 1e-4,
        # Laws need not be defined a hair outside a bound, as for a negative thickness.
        "bound_relax_factor": 0.0,
    },
}


def shape(trace: Trace) -> tuple[int, ...]:
    """The number of elements in each stretch. Traces of one shape share a transcript."""
    return tuple(len(passage.cells) for _, passage in trace.passages())


class Transcript:
    """Every unknown and changing state of a trace as a variable, tied by the stages' residuals.

    The mesh and the states' scales are `constants`, so they change with no rebuild. For each link,
    `states` has the state at its start and after each element, and `results` a junction's outputs
    and extras. A switch has no residual: `switches` has it and its excess over its need, which must
    both be kept from being negative, and their product zero.
    """

    def __init__(self, trace: Trace, parameters: SX) -> None:
        size = len(trace.steps(0)[0].start)
        scales, state = SX.sym("scale", size), SX.zeros(size)
        variables, constants, residuals = [], [scales], []
        self.states: list[list[SX]] = []
        self.switches: list[tuple[SX, SX]] = []
        self.results: dict[int, tuple[SX, SX]] = {}
        for number, link in enumerate(trace.links):
            local = ca.vertcat(SX(0, 1), *(parameters[index] for index in link.index.tolist()))
            self.states.append([state])
            for group in _groups(trace, number):
                for step in group:
                    unknowns, data = SX.sym("w", step.stage.size), SX.sym("d", len(step.data))
                    inputs = ca.vertcat(unknowns, state, local, data)
                    if isinstance(link.part, Stage):
                        self.results[number] = _reported(step.stage)(inputs)
                    residual, state, excess = _balanced(step.stage)(inputs)
                    self.switches += [
                        (unknowns[i], excess[k]) for k, i in enumerate(step.stage.equations.needs)
                    ]
                    variables.append(unknowns)
                    constants.append(data)
                    residuals.append(residual)
                for index in _changed(group):
                    variables.append(scaled := SX.sym("y"))
                    residuals.append(state[index] / scales[index] - scaled)
                    state[index] = scales[index] * scaled
                self.states[-1].append(state)
        self.variables, self.constants, self.residuals = (
            ca.vertcat(*parts) for parts in (variables, constants, residuals)
        )

    @staticmethod
    def values(trace: Trace) -> tuple[Vector, Vector]:
        """The variables and the constants of a trace of this shape."""
        groups = [group for number in range(len(trace.links)) for group in _groups(trace, number)]
        scales = np.abs([group[-1].end for group in groups]).max(axis=0)
        # A total that is zero here, as an idle heater's duty, may be large in another design.
        scales[scales == 0] = 1e3
        variables, constants = [], [scales]
        for group in groups:
            variables += [
                *(step.unknowns for step in group),
                (group[-1].end / scales)[_changed(group)],
            ]
            constants += [step.data for step in group]
        return np.concatenate(variables), np.concatenate(constants)


def read(stage: Stage, state: SX, parameters: SX) -> SX:
    """The outputs of a stage that has no unknowns."""
    return _reported(stage)(ca.vertcat(state, parameters))[0]


def _groups(trace: Trace, link: int) -> list[list[Step]]:
    part = trace.parts[link]
    return [cell.steps for cell in part.cells] if isinstance(part, Passage) else [[part]]


def _changed(group: list[Step]) -> list[int]:
    return sorted({index for step in group for index in _changes(step.stage)})


@lru_cache(maxsize=512)
def _changes(stage: Stage) -> list[int]:
    e = stage.equations
    return [
        i
        for i in range(e.end.numel())
        if not (ca.is_equal(e.end[i], e.state[i]) or e.end[i].is_zero())
    ]


@lru_cache(maxsize=512)
def _balanced(stage: Stage) -> ca.Function:
    e = stage.equations
    smooth = pick(e.residual, [row for row in range(stage.size) if row not in e.needs])
    excess = ca.vertcat(SX(0, 1), *(e.unknowns[row] - need for row, need in e.needs.items()))
    results = [ca.densify(result) for result in (smooth, e.end, excess)]
    return ca.Function("balanced", [stage.inputs], results, {"cse": True})


@lru_cache(maxsize=512)
def _reported(stage: Stage) -> ca.Function:
    return ca.Function(
        "reported", [stage.inputs], [stage.equations.outputs, stage.equations.extras]
    )


@dataclass(frozen=True)
class Answer:
    """Multipliers are the rise of the objective for a unit rise of the active bound."""

    status: str
    variables: Vector
    objective: float
    constraints: Vector
    variable_multipliers: Vector
    constraint_multipliers: Vector

    @property
    def converged(self) -> bool:
        return self.status in ("Solve_Succeeded", "Solved_To_Acceptable_Level")


class Program:
    """IPOPT, with the exact Jacobian and Hessian."""

    def __init__(self, variables: SX, constants: SX, objective: SX, constraints: SX) -> None:
        problem = {"x": variables, "p": constants, "f": objective, "g": constraints}
        self._solver = ca.nlpsol("design", "ipopt", problem, _OPTIONS)

    def solve(
        self,
        start: Vector,
        constants: Vector,
        bounds: tuple[Vector, Vector],
        limits: tuple[Vector, Vector],
    ) -> Answer:
        with _IPOPT:
            found = self._solver(
                x0=start, p=constants, lbx=bounds[0], ubx=bounds[1], lbg=limits[0], ubg=limits[1]
            )
            status = self._solver.stats()["return_status"]
        x, f, g, by_x, by_g = (
            found[key].full().ravel() for key in ("x", "f", "g", "lam_x", "lam_g")
        )
        return Answer(status, x, float(f[0]), g, -by_x, -by_g)
