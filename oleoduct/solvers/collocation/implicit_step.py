"""Newton's method for one implicit step from a state to the next, with a limit on its length.

Its derivatives come from the implicit function theorem, as vector-Jacobian products.
"""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from casadi import SX

from oleoduct.solvers.arrays import Index, Mask, Vector
from oleoduct.solvers.cancelling import stop_if_cancelled
from oleoduct.solvers.collocation.linear import solve_in_order
from oleoduct.solvers.functions import SYMBOLIC, MappedFunction, function, point_at

LAST_STEP = 1e-5
"""After a Newton step this short, the error left is about its square."""
RESIDUAL = 1e-7
POLISHED, POLISHES = 1e-9, 4
LONGEST_STEP, SHORT_STEP, PATIENCE = 3.0, 0.3, 200
"""A long step may leave the domain of a law, so a solve that fails is tried with short ones. A
caller with less patience has a better remedy of its own."""
REMEMBERED = 256


def _nothing() -> SX:
    return SX(0, 1)


@dataclass(frozen=True, eq=False)
class ImplicitEquations:
    """`residual` = 0 fixes the `unknowns`, which are of order one, and then the `end` state.

    `end` and `outputs` can be differentiated with respect to `state` and `parameters`. `data` are
    further inputs and `extras` further results, which cannot. `scale` divides the residual when it
    is checked.
    """

    state: SX
    parameters: SX
    end: SX
    unknowns: SX = field(default_factory=_nothing)
    guess: SX = field(default_factory=_nothing)
    residual: SX = field(default_factory=_nothing)
    data: SX = field(default_factory=_nothing)
    outputs: SX = field(default_factory=_nothing)
    extras: SX = field(default_factory=_nothing)
    scale: SX | float = 1.0
    needs: dict[int, SX] = field(default_factory=dict)
    """For each unknown that is a switch, whose residual makes it max(need, 0), that need."""
    jacobian: SX | None = None
    """Of the residual by the unknowns, if there is a cheaper way to it than differentiating."""

    @cached_property
    def by_unknowns(self) -> SX:
        given = self.jacobian
        return ca.jacobian(self.residual, self.unknowns) if given is None else given


class StepSolution:
    """A solved step, or a row for each of many. The results of a row that failed are NaN."""

    __slots__ = ("inputs", "results", "solver")

    def __init__(self, solver: ImplicitStep, inputs: Vector, results: Vector) -> None:
        self.solver, self.inputs, self.results = solver, inputs, results

    @property
    def unknowns(self) -> Vector:
        return self.inputs[..., self.solver.unknowns]

    @property
    def start(self) -> Vector:
        return self.inputs[..., self.solver.state]

    @property
    def data(self) -> Vector:
        return self.inputs[..., self.solver.data]

    @property
    def end(self) -> Vector:
        return self.results[..., self.solver.end]

    @property
    def outputs(self) -> Vector:
        return self.results[..., self.solver.outputs]

    @property
    def extras(self) -> Vector:
        return self.results[..., self.solver.extras]

    @property
    def solved(self) -> Mask:
        return self.results[..., -1] < RESIDUAL

    def of_rows(self, rows: Mask) -> StepSolution:
        return StepSolution(self.solver, self.inputs[rows], self.results[rows])


class ImplicitStep:
    def __init__(self, equations: ImplicitEquations) -> None:
        self.equations = e = equations
        inputs = e.unknowns, e.state, e.parameters, e.data
        self.unknowns, self.state, self.parameters, self.data = _slices(*inputs)
        self.end, self.outputs, self.extras = _slices(e.end, e.outputs, e.extras)
        self.size = e.unknowns.numel()
        self.inputs = ca.vertcat(*inputs)
        self._functions, self._threads = _Functions(equations, self.inputs), threading.local()

    def solve(
        self, state: Vector, parameters: Vector, data: Any = 0.0, patience: int = PATIENCE
    ) -> StepSolution | None:
        """Solve by Newton's method from the step's own guess. None if that fails.

        Much of a line is often marched again just as before, at another level of pressure or
        behind a heater. The unknowns that were found for the same bits are then taken again.
        """
        stop_if_cancelled()
        space = self._buffers()
        inputs = space.inputs
        inputs[self.state], inputs[self.parameters], inputs[self.data] = state, parameters, data
        if not self.size:
            space.finish()
        elif (known := space.found.get(key := inputs[space.deciding].tobytes())) is not None:
            space.unknowns[:] = known
            space.finish()
        elif space.converge(patience, LONGEST_STEP) or (
            patience >= PATIENCE and space.converge(patience, SHORT_STEP)
        ):
            space.found[key] = space.unknowns.copy()
            while len(space.found) > REMEMBERED:
                del space.found[next(iter(space.found))]
        else:
            return None
        # A NaN or an infinity anywhere in the end state fails this too.
        if not space.results[-1] < RESIDUAL:
            return None
        return StepSolution(self, inputs.copy(), space.results.copy())

    def reread(self, step: StepSolution, state: Vector, parameters: Vector) -> StepSolution:
        """The step again, after a change that its unknowns are unlikely to depend on."""
        space = self._buffers()
        space.inputs[:] = step.inputs
        space.inputs[self.state], space.inputs[self.parameters] = state, parameters
        space.finish()
        if not space.results[-1] < RESIDUAL:
            return self.solve(state, parameters) or step
        return StepSolution(self, space.inputs.copy(), space.results.copy())

    def vjp(
        self, step: StepSolution, end_seed: Any, output_seed: Any = 0.0
    ) -> tuple[Vector, Vector]:
        """The gradient of the seeded results, with respect to the state and the parameters."""
        space = self._buffers()
        if space.adjoint is None:
            with SYMBOLIC:
                space.adjoint = space.bind(
                    self._functions.adjoint, [space.inputs, space.seeds], space.gradient
                )
        space.inputs[:] = step.inputs
        space.seeds[self.end], space.seeds[self.outputs] = end_seed, output_seed
        space.adjoint()
        gradient = space.gradient.copy()
        return gradient[self.end], gradient[self.end.stop :]

    def solve_many(self, states: Vector, parameters: Vector, data: Vector) -> Vector:
        """The results for each row of states and data. A row that fails is NaN."""
        return self.solve_rows(states, parameters, data).results

    def solve_rows(
        self, states: Vector, parameters: Vector, data: Any = 0.0, patience: int = PATIENCE
    ) -> StepSolution:
        """`solve` for each row, to the same bits."""
        inputs = np.empty((len(states), self.data.stop))
        inputs[:, self.state], inputs[:, self.parameters] = states, parameters
        inputs[:, self.data] = data
        step = self._converged(inputs, patience, LONGEST_STEP)
        if self.size and patience >= PATIENCE and (failed := ~step.solved).any():
            again = self._converged(inputs[failed], patience, SHORT_STEP)
            step.inputs[failed], step.results[failed] = again.inputs, again.results
        return step

    def _converged(self, inputs: Vector, patience: int, longest: float) -> StepSolution:
        mapped = self._functions.mapped
        limits, rows = np.full(len(inputs), longest), np.arange(len(inputs))

        def newton(rows: Index) -> Vector:
            some = len(rows) < len(inputs)
            trial = mapped["newton"](inputs[rows] if some else inputs, limits[rows])
            inputs[rows if some else slice(None), self.unknowns] = trial[:, :-1]
            return np.minimum(trial[:, -1], 1.0)

        if self.size:
            inputs[:, self.unknowns], before = mapped["guess"](inputs), np.zeros(len(rows))
            for iteration in range(patience):
                more = _needs_more(lengths := newton(rows), before)
                rows, before = rows[more], lengths[more]
                if not len(rows):
                    break
                if iteration > 20:
                    limits[rows] *= 0.95
            inputs[rows, self.unknowns] = np.nan
        results = mapped["finish"](inputs)
        for _ in range(POLISHES if self.size else 0):
            if not len(rows := np.flatnonzero(results[:, -1] > POLISHED)):
                break
            newton(rows)
            results[rows] = mapped["finish"](inputs[rows])
        results[~(results[:, -1] < RESIDUAL)] = np.nan
        return StepSolution(self, inputs, results)

    def reread_rows(self, step: StepSolution, states: Vector, parameters: Vector) -> StepSolution:
        """`reread` for each row. One that then fails is not solved."""
        inputs = step.inputs.copy()
        inputs[:, self.state], inputs[:, self.parameters] = states, parameters
        again = StepSolution(self, inputs, self._functions.mapped["finish"](inputs))
        if (moved := step.solved & ~again.solved).any():
            fresh = self.solve_rows(states[moved], parameters[moved])
            again.inputs[moved], again.results[moved] = fresh.inputs, fresh.results
        return again

    def vjp_rows(
        self, step: StepSolution, end_seeds: Any, output_seeds: Any = 0.0
    ) -> tuple[Vector, Vector]:
        seeds = np.empty((len(step.inputs), self.outputs.stop))
        seeds[:, self.end], seeds[:, self.outputs] = end_seeds, output_seeds
        gradient = self._functions.mapped_adjoint(step.inputs, seeds)
        return gradient[:, self.end], gradient[:, self.end.stop :]

    @cached_property
    def deciding(self) -> Index:
        """The places of the inputs that the unknowns depend on."""
        e = self.equations
        read = ca.which_depends(ca.vertcat(e.guess, e.residual / e.scale), self.inputs, 1, False)
        return np.flatnonzero(read[self.size :]) + self.size

    def _buffers(self) -> _Buffers:
        try:
            return self._threads.space
        except AttributeError:
            with SYMBOLIC:
                self._threads.space = _Buffers(self, self._functions.single)
            return self._threads.space


class _Functions:
    """A step's functions, each made when it is first needed. Seeking their common subexpressions
    would take as long as thousands of solves, and save a twentieth of each."""

    def __init__(self, equations: ImplicitEquations, inputs: SX) -> None:
        self._equations, self._inputs = equations, inputs

    @cached_property
    def single(self) -> dict[str, ca.Function]:
        with SYMBOLIC:
            e, limit, inputs = self._equations, SX.sym("limit"), self._inputs
            health = ca.norm_1(ca.vertcat(0, e.residual / e.scale)) + 1e-300 * ca.norm_1(e.end)
            made = {"finish": function([inputs], e.end, e.outputs, e.extras, health, cse=False)}
            if size := e.unknowns.numel():
                step = solve_in_order(e.by_unknowns, e.residual)
                length = ca.sqrt(ca.sumsqr(step) / size)
                moved = e.unknowns - step * ca.fmin(1, limit / length)
                made["guess"] = function([inputs], e.guess, cse=False)
                made["newton"] = function([inputs, limit], moved, length, cse=False)
            return made

    @cached_property
    def mapped(self) -> dict[str, MappedFunction]:
        return {name: MappedFunction(made) for name, made in self.single.items()}

    @cached_property
    def mapped_adjoint(self) -> MappedFunction:
        with SYMBOLIC:
            return MappedFunction(self.adjoint)

    @cached_property
    def adjoint(self) -> ca.Function:
        """The implicit function theorem, in reverse."""
        e, size = self._equations, self._equations.unknowns.numel()
        results, given = ca.vertcat(e.end, e.outputs), ca.vertcat(e.state, e.parameters)
        seeds = SX.sym("seed", results.numel())
        direct = ca.jtimes(results, ca.vertcat(e.unknowns, given), seeds, True)
        gradient = direct[size:]
        if size:
            multipliers = solve_in_order(e.by_unknowns.T, direct[:size])
            gradient -= ca.jtimes(e.residual, given, multipliers, True)
        return function([self._inputs, seeds], gradient, cse=False)


class _Buffers:
    """One thread's arrays, bound to the functions so that a call converts nothing."""

    def __init__(self, solver: ImplicitStep, functions: Mapping[str, ca.Function]) -> None:
        self._buffers: list[Any] = []
        self.inputs = np.zeros(solver.inputs.numel())
        self.results = np.zeros(solver.extras.stop + 1)
        self.trial, self.limit = np.zeros(solver.size + 1), np.zeros(1)
        self.unknowns, self.trial_unknowns = self.inputs[solver.unknowns], self.trial[:-1]
        self.seeds = np.zeros(solver.outputs.stop)
        self.gradient = np.zeros(solver.parameters.stop - solver.size)
        self.adjoint: Callable[[], None] | None = None
        self.finish = self.bind(functions["finish"], [self.inputs], self.results)
        if solver.size:
            self.guess = self.bind(functions["guess"], [self.inputs], self.unknowns)
            self.newton = self.bind(functions["newton"], [self.inputs, self.limit], self.trial)
            self.deciding, self.found = solver.deciding, dict[bytes, Vector]()

    def converge(self, patience: int, longest: float) -> bool:
        """Newton's method, which leaves the unknowns and the results in their arrays."""
        self.guess()
        self.limit[0], before = longest, 0.0
        for iteration in range(patience):
            self.newton()
            self.unknowns[:] = self.trial_unknowns
            length = min(float(self.trial[-1]), 1.0)
            if not _needs_more(length, before):
                break
            before = length
            if iteration > 20:
                # Ever shorter steps break a cycle about a point of inflection.
                self.limit[0] *= 0.95
        else:
            return False
        self.finish()
        # Where the equations bend sharply, even a short step leaves more than its square.
        for _ in range(POLISHES):
            if not self.results[-1] > POLISHED:
                break
            self.newton()
            self.unknowns[:] = self.trial_unknowns
            self.finish()
        return bool(self.results[-1] < RESIDUAL)

    def bind(
        self, made: ca.Function, arguments: Sequence[Vector], result: Vector
    ) -> Callable[[], None]:
        buffer, call = made.buffer()
        point_at(buffer, arguments, result)
        self._buffers.append(buffer)
        return call


def _needs_more(length: Any, before: Any) -> Any:
    """Two steps show how fast it converges, and so how long the next would be. False for NaN."""
    return (length > LAST_STEP) & (length * length * length >= 0.1 * POLISHED * before * before)


def _slices(*parts: SX) -> list[slice]:
    edges = np.cumsum([0, *(part.numel() for part in parts)]).tolist()
    return [slice(start, stop) for start, stop in itertools.pairwise(edges)]
