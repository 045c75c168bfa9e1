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
from oleoduct.solvers.functions import function
from oleoduct.solvers.nlp.blocks import BlockCalls


def shape(trajectory: Trajectory) -> tuple[int, ...]:
    """The number of elements in each segment. Trajectories of one shape share a transcription."""
    return tuple(len(solved.elements) for _, solved in trajectory.segments())


class Transcription:
    """Every unknown of a trajectory as a variable, tied by the stages' residuals.

    The `lifted` states get a variable wherever they change, which keeps the program sparse. The
    rest stay sums, and cost nothing unless they are read. One that is `implied` by the others is
    written in them. Nor does a state get a variable while it follows from the `given` symbols
    alone, since each variable that an element reads makes its derivatives dearer.

    The mesh and the states' scales are `constants`, so they change with no rebuild. For each link,
    `states` has the state at its start and after each element, and `results` a junction's outputs
    and extras. A switch has no residual: `switches` has it and its excess over its need, which must
    both be kept from being negative, and their product zero.
    """

    def __init__(
        self,
        trajectory: Trajectory,
        parameters: SX,
        given: SX,
        lifted: Collection[int],
        implied: Mapping[int, Callable[[SX], SX]],
        blocks: BlockCalls,
    ) -> None:
        self._lifted: list[list[int]] = []
        fixed = {symbol.element_hash() for symbol in ca.symvar(given)}
        size = len(trajectory.steps(0)[0].start)
        scales, state = SX.sym("scale", size), SX.zeros(size)
        variables, constants, residuals = [], [scales], []
        self.states: list[list[SX]] = []
        self.switches: list[tuple[SX, SX]] = []
        self.results: dict[int, tuple[SX, SX]] = {}
        for number, link in enumerate(trajectory.links):
            local = parameters[link.index.tolist(), 0]
            self.states.append([state])
            for group in _groups(trajectory, number):
                for step in group:
                    unknowns, data = SX.sym("w", step.solver.size), SX.sym("d", len(step.data))
                    inputs = ca.vertcat(unknowns, state, local, data)
                    if isinstance(link.part, ImplicitStep):
                        self.results[number] = _reported(step.solver)(inputs)
                    if step.solver.size and not isinstance(link.part, ImplicitStep):
                        element, carried = _element(step.solver)
                        results = blocks.call(element, inputs)
                        residual = results[: step.solver.size]
                        state = carried * state + results[step.solver.size :]
                    else:
                        residual, state, excess = _balanced(step.solver)(inputs)
                        switches = enumerate(step.solver.equations.needs)
                        self.switches += [(unknowns[row], excess[k]) for k, row in switches]
                    variables.append(unknowns)
                    constants.append(data)
                    residuals.append(residual)
                changed = (n for n in lifted if any(n in _changes(step.solver) for step in group))
                self._lifted.append([n for n in changed if not _follows_from(state[n], fixed)])
                for index in self._lifted[-1]:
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
        for group, lifted in zip(groups, self._lifted, strict=True):
            variables += [step.unknowns for step in group]
            variables.append((group[-1].end / scales)[lifted])
            constants += [step.data for step in group]
        return np.concatenate(variables), np.concatenate(constants)


def read(solver: ImplicitStep, state: SX, parameters: SX) -> SX:
    """The outputs of a step that has no unknowns."""
    return _reported(solver)(ca.vertcat(state, parameters))[0]


def sensed(blocks: BlockCalls, solver: ImplicitStep, *inputs: SX) -> tuple[SX, SX]:
    """The outputs and the residuals of a step, from its unknowns, state, parameters and data."""
    results = blocks.call(_sensor(solver), ca.vertcat(*inputs))
    count = solver.equations.outputs.numel()
    return results[:count, 0], results[count:, 0]


def _follows_from(expression: SX, symbols: Collection[int]) -> bool:
    return all(symbol.element_hash() in symbols for symbol in ca.symvar(expression))


def _groups(trajectory: Trajectory, link: int) -> list[list[StepSolution]]:
    part = trajectory.parts[link]
    return [[part]] if isinstance(part, StepSolution) else [each.steps for each in part.elements]


@lru_cache(maxsize=512)
def _changes(solver: ImplicitStep) -> list[int]:
    e = solver.equations
    return [n for n in _replaced(solver) if not e.end[n].is_zero()]


def _replaced(solver: ImplicitStep) -> list[int]:
    e = solver.equations
    pairs = zip(ca.vertsplit(ca.densify(e.end)), ca.vertsplit(e.state), strict=True)
    return [n for n, (end, start) in enumerate(pairs) if end.element_hash() != start.element_hash()]


@lru_cache(maxsize=512)
def _balanced(solver: ImplicitStep) -> ca.Function:
    e = solver.equations
    smooth = pick(e.residual, [row for row in range(solver.size) if row not in e.needs])
    excess = ca.vertcat(SX(0, 1), *(e.unknowns[row] - need for row, need in e.needs.items()))
    results = [ca.densify(result) for result in (smooth, e.end, excess)]
    return ca.Function("balanced", [solver.inputs], results, {"cse": True})


@lru_cache(maxsize=512)
def _element(solver: ImplicitStep) -> tuple[ca.Function, ca.DM]:
    """The residuals and the end, less the start of each state that is only added to, and a one for
    each such state. An element then reads no running total."""
    e = solver.equations
    results, carried = ca.vertcat(e.residual, e.end), ca.DM.zeros(e.state.numel())
    readers = np.diff(ca.jacobian_sparsity(results, e.state).colind())
    lone = [n for n in _changes(solver) if readers[n] == 1]
    slopes = ca.jacobian(pick(e.end, lone), pick(e.state, lone))
    totals = [n for k, n in enumerate(lone) if slopes[k, k].is_one()]
    same = sorted({*range(e.state.numel())} - {*_replaced(solver)})
    results[[solver.size + n for n in same]] = 0
    carried[same + totals] = 1
    results = ca.sparsify(ca.substitute(results, pick(e.state, totals), SX.zeros(len(totals))))
    return ca.Function("element", [solver.inputs], [results], {"cse": True}), carried


@lru_cache(maxsize=512)
def _sensor(solver: ImplicitStep) -> ca.Function:
    e = solver.equations
    return function([solver.inputs], e.outputs, e.residual)


@lru_cache(maxsize=512)
def _reported(solver: ImplicitStep) -> ca.Function:
    e = solver.equations
    return ca.Function("reported", [solver.inputs], [e.outputs, e.extras])
