"""Direct transcription: a chain's collocation equations as constraints of a nonlinear program."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from functools import lru_cache

import casadi as ca
import numpy as np
from casadi import SX

from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation.chain import Trajectory
from oleoduct.solvers.collocation.dae import pick
from oleoduct.solvers.collocation.implicit_step import ImplicitStep, StepSolution


def shape(trajectory: Trajectory) -> tuple[int, ...]:
    """The number of elements in each segment. Trajectories of one shape share a transcription."""
    return tuple(len(solved.elements) for _, solved in trajectory.segments())


class Transcription:
    """Every unknown of a trajectory as a variable, tied by the stages' residuals.

    The `lifted` states get a variable wherever they change, which keeps the program sparse. The
    rest stay sums, and cost nothing unless they are read. One that is `implied` by the others is
    written in them.

    The mesh and the states' scales are `constants`, so they change with no rebuild. For each link,
    `states` has the state at its start and after each element, and `results` a junction's outputs
    and extras. A switch has no residual: `switches` has it and its excess over its need, which must
    both be kept from being negative, and their product zero.
    """

    def __init__(
        self,
        trajectory: Trajectory,
        parameters: SX,
        lifted: Collection[int],
        implied: Mapping[int, Callable[[SX], SX]],
    ) -> None:
        self._lifted = lifted
        size = len(trajectory.steps(0)[0].start)
        scales, state = SX.sym("scale", size), SX.zeros(size)
        variables, constants, residuals = [], [scales], []
        self.states: list[list[SX]] = []
        self.switches: list[tuple[SX, SX]] = []
        self.results: dict[int, tuple[SX, SX]] = {}
        for number, link in enumerate(trajectory.links):
            local = ca.vertcat(SX(0, 1), *(parameters[index] for index in link.index.tolist()))
            self.states.append([state])
            for group in _groups(trajectory, number):
                for step in group:
                    unknowns, data = SX.sym("w", step.solver.size), SX.sym("d", len(step.data))
                    inputs = ca.vertcat(unknowns, state, local, data)
                    if isinstance(link.part, ImplicitStep):
                        self.results[number] = _reported(step.solver)(inputs)
                    residual, state, excess = _balanced(step.solver)(inputs)
                    switches = enumerate(step.solver.equations.needs)
                    self.switches += [(unknowns[row], excess[k]) for k, row in switches]
                    variables.append(unknowns)
                    constants.append(data)
                    residuals.append(residual)
                for index in self._changed(group):
                    variables.append(scaled := SX.sym("y"))
                    residuals.append(state[index] / scales[index] - scaled)
                    state[index] = scales[index] * scaled
                for index, of_state in implied.items():
                    state[index] = of_state(state)
                self.states[-1].append(state)
        self.variables, self.constants = ca.vertcat(*variables), ca.vertcat(*constants)
        self.residuals = ca.vertcat(*residuals)

    def values(self, trajectory: Trajectory) -> tuple[Vector, Vector]:
        """The variables and the constants of a trajectory of this shape."""
        groups = [group for n in range(len(trajectory.links)) for group in _groups(trajectory, n)]
        scales = np.abs([group[-1].end for group in groups]).max(axis=0)
        # A total that is zero here, as an idle heater's duty, may be large in another design.
        scales[scales == 0] = 1e3
        variables, constants = [], [scales]
        for group in groups:
            variables += [step.unknowns for step in group]
            variables.append((group[-1].end / scales)[self._changed(group)])
            constants += [step.data for step in group]
        return np.concatenate(variables), np.concatenate(constants)

    def _changed(self, group: list[StepSolution]) -> list[int]:
        return [n for n in self._lifted if any(n in _changes(step.solver) for step in group)]


def read(solver: ImplicitStep, *inputs: SX) -> tuple[SX, SX]:
    """The outputs and the residuals of a step, from its unknowns, state, parameters and data."""
    packed = ca.vertcat(*inputs)
    return _reported(solver)(packed)[0], _balanced(solver)(packed)[0]


def _groups(trajectory: Trajectory, link: int) -> list[list[StepSolution]]:
    part = trajectory.parts[link]
    return [[part]] if isinstance(part, StepSolution) else [each.steps for each in part.elements]


@lru_cache(maxsize=512)
def _changes(solver: ImplicitStep) -> list[int]:
    e = solver.equations
    changed = (i for i in range(e.end.numel()) if not ca.is_equal(e.end[i], e.state[i]))
    return [i for i in changed if not e.end[i].is_zero()]


@lru_cache(maxsize=512)
def _balanced(solver: ImplicitStep) -> ca.Function:
    e = solver.equations
    smooth = pick(e.residual, [row for row in range(solver.size) if row not in e.needs])
    excess = ca.vertcat(SX(0, 1), *(e.unknowns[row] - need for row, need in e.needs.items()))
    results = [ca.densify(result) for result in (smooth, e.end, excess)]
    return ca.Function("balanced", [solver.inputs], results, {"cse": True})


@lru_cache(maxsize=512)
def _reported(solver: ImplicitStep) -> ca.Function:
    e = solver.equations
    return ca.Function("reported", [solver.inputs], [e.outputs, e.extras])
