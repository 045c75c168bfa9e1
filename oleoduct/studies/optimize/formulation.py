"""The design problem as one sparse nonlinear program over the design and the states together.

Its variables are the design, scaled to run from 0 to 1; a slack for each requirement, fixed at zero
unless the nearest infeasible design is sought; and each scenario's unknowns and states.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import casadi as ca
import numpy as np
from casadi import SX

from oleoduct.case.design import Design
from oleoduct.solvers.nlp import Program, Transcript, read, shape
from oleoduct.solvers.stage import SYMBOLIC, Vector
from oleoduct.studies.optimize.requirements import ALLOWANCE, Requirement, quantity
from oleoduct.studies.solution import Solution

_KEPT = 16
_CONDITION_SCALES = {"=outlet.pressure": 1e6, "=outlet.temperature": 100.0}
_programs: dict[Hashable, Formulation] = {}


@dataclass(frozen=True)
class Aim:
    """The weights of the objective, of the second objective and of the squared slacks, a ceiling on
    the second objective, and the penalty on a heater or a pump that does more than is needed."""

    first: float = 1.0
    second: float = 0.0
    slack: float = 0.0
    ceiling: float = np.inf
    penalty: float = 1e-3
    reach: float = 1.0
    """The share of its range by which a variable may move."""

    @property
    def is_plain(self) -> bool:
        return not (self.second or self.slack)


@dataclass(frozen=True)
class Proposal:
    """IPOPT's answer. A `worth` is the gain in the objective for a unit relaxation, in SI, and for
    a variable is negative on its lower bound."""

    converged: bool
    status: str
    values: list[float]
    objective: float
    margins: dict[Requirement, float]
    worth: dict[Requirement, float]
    variable_worth: list[float]
    overdone: bool
    """Whether a heater or a pump does more than is needed, for want of a firmer penalty."""


def propose(
    design: Design,
    solutions: Sequence[Solution],
    wanted: Sequence[Requirement],
    aim: Aim,
    extra: Mapping[Requirement, float],
) -> Proposal:
    """Solve from these solutions, on their meshes, keeping an `extra` margin where one is given."""
    key = (
        tuple((solution.line, solution.unknowns, shape(solution.trace)) for solution in solutions),
        tuple((variable.path, variable.scenario) for variable in design.variables),
        tuple(
            (
                each.scenario,
                each.bound and (each.bound.output, each.bound.side),
                each.reading,
                each.station,
            )
            for each in wanted
        ),
        design.objective,
        design.tradeoff,
    )
    with SYMBOLIC:
        formulation = _programs[key] = _programs.pop(key, None) or Formulation(
            design, solutions, wanted
        )
        if len(_programs) > _KEPT:
            del _programs[next(iter(_programs))]
    return formulation.solve(design, solutions, wanted, aim, extra)


class Formulation:
    def __init__(
        self, design: Design, solutions: Sequence[Solution], wanted: Sequence[Requirement]
    ) -> None:
        count = len(design.variables)
        chosen, slacks = SX.sym("design", count), SX.sym("slack", len(wanted))
        lows, widths = SX.sym("low", count), SX.sym("width", count)
        weights, shares = SX.sym("aim", 5), SX.sym("weight", len(solutions))
        needed, scales = SX.sym("needed", len(wanted)), SX.sym("scale", len(wanted))
        variables, constants = [chosen, slacks], [lows, widths, weights, shares, needed, scales]
        equalities, lengths, switches, margins = [], [], [], {}
        first = second = SX(0)
        for index, solution in enumerate(solutions):
            line = solution.line
            given, unknown = SX.sym("p", len(line.paths)), SX.sym("u", len(solution.unknowns))
            parameters = SX(given)
            for place, variable in enumerate(design.variables):
                if variable.scenario in (None, index):
                    parameters[line.index[variable.path]] = (
                        lows[place] + widths[place] * chosen[place]
                    )
            for place, path in enumerate(solution.unknowns):
                parameters[line.index[path]] = given[line.index[path]] * unknown[place]
            written = _Written(solution, parameters)
            variables += [unknown, written.transcript.variables]
            constants += [given, written.transcript.constants]
            equalities.append(written.transcript.residuals)
            equalities += [
                written[name] / _CONDITION_SCALES.get(name, 1.0) for name in solution.conditions
            ]
            lengths += [
                length
                for length in written.lengths()
                if ca.depends_on(length, ca.vertcat(chosen, unknown))
            ]
            switches += written.transcript.switches
            first += shares[index] * written[design.objective]
            second += shares[index] * written[design.tradeoff] if design.tradeoff else 0
            margins |= {
                place: written.margins(each)
                for place, each in enumerate(wanted)
                if each.scenario == index
            }
        rows = [
            (margins[place] - needed[place]) / scales[place] + slacks[place]
            for place in range(len(wanted))
        ]
        signs = [
            *(length - 1e-6 for length in lengths),
            *(side for pair in switches for side in pair),
        ]
        self._equalities, self._signs = ca.vertcat(*equalities).numel(), len(signs)
        self._switches = slice(self._equalities + len(lengths), self._equalities + len(signs))
        self._ends = np.cumsum([row.numel() for row in rows])
        objective = weights[0] * first + weights[1] * second + weights[2] * ca.sumsqr(slacks)
        objective += weights[4] * sum(on * excess for on, excess in switches)
        constraints = ca.vertcat(*equalities, *signs, *rows, weights[3] * second)
        self._program = Program(
            ca.vertcat(*variables), ca.vertcat(*constants), objective, ca.densify(constraints)
        )

    def solve(
        self,
        design: Design,
        solutions: Sequence[Solution],
        wanted: Sequence[Requirement],
        aim: Aim,
        extra: Mapping[Requirement, float],
    ) -> Proposal:
        shares = [scenario.weight for scenario in design.scenarios]

        def size(name: str | None) -> float:
            return (
                sum(w * abs(quantity(s, name)) for w, s in zip(shares, solutions, strict=True))
                or 1.0
                if name
                else 1.0
            )

        first, second = size(design.objective), size(design.tradeoff)
        lows = np.array([variable.low for variable in design.variables])
        widths = np.array([variable.high - variable.low for variable in design.variables])
        now = np.array(
            [
                solutions[variable.scenario or 0].value(variable.path)
                for variable in design.variables
            ]
        )
        targets = np.array(
            [each.bound.side * each.bound.value if each.bound else 0.0 for each in wanted]
        )
        needed = targets + [each.cushion + extra.get(each, 0.0) for each in wanted]
        scales = np.array([each.scale for each in wanted])
        start = [(now - lows) / np.where(widths > 0, widths, 1), np.zeros(len(wanted))]
        low = [np.maximum(start[0] - aim.reach, 0), np.zeros(len(wanted))]
        high = [
            np.minimum(start[0] + aim.reach, widths > 0),
            np.full(len(wanted), np.inf if aim.slack else 0.0),
        ]
        weights = [
            design.sign * aim.first / first,
            aim.second / second,
            aim.slack,
            1 / second,
            aim.penalty,
        ]
        constants = [lows, widths, weights, shares, needed, scales]
        for solution in solutions:
            given, (unknown, least, most) = solution.trace.parameters.copy(), _unknowns(solution)
            places = [solution.line.index[path] for path in solution.unknowns]
            variables, mesh = Transcript.values(solution.trace)
            start += [given[places] / unknown, variables]
            low += [least / unknown, np.full(len(variables), -np.inf)]
            high += [most / unknown, np.full(len(variables), np.inf)]
            given[places] = unknown
            constants += [given, mesh]
        rows = self._ends[-1]
        floor = np.concatenate(
            [np.zeros(self._equalities + self._signs), np.full(rows, -ALLOWANCE / 10), [-np.inf]]
        )
        ceiling = np.concatenate(
            [
                np.zeros(self._equalities),
                np.full(self._signs + rows, np.inf),
                [aim.ceiling / second],
            ]
        )
        answer = self._program.solve(
            np.concatenate(start),
            np.concatenate(constants),
            (np.concatenate(low), np.concatenate(high)),
            (floor, ceiling),
        )

        chosen, pull = (
            answer.variables[: len(lows)].copy(),
            -answer.variable_multipliers[: len(lows)],
        )
        # An interior-point method stops just short of the bounds that it presses on.
        chosen[(chosen < 1e-5) & (pull < -chosen)] = 0.0
        chosen[(chosen > 1 - 1e-5) & (pull > 1 - chosen)] = 1.0
        values = [
            v.high if x == 1 else v.low + float(x) * (v.high - v.low)
            for v, x in zip(design.variables, chosen, strict=True)
        ]
        slacks = answer.variables[len(lows) : len(lows) + len(wanted)]
        least, pressing = (
            [reduce(part) for part in np.split(row[-1 - rows : -1], self._ends[:-1])]
            for reduce, row in (
                (np.min, answer.constraints),
                (np.sum, answer.constraint_multipliers),
            )
        )
        margins = (np.array(least) - slacks) * scales + needed - targets
        worth = np.where(np.array(least) < 1e-5, np.maximum(pressing, 0) * first / scales, 0.0)
        bound = (chosen == 0) | (chosen == 1)
        return Proposal(
            answer.converged,
            answer.status,
            values,
            design.sign * answer.objective * first,
            dict(zip(wanted, margins.tolist(), strict=True)),
            dict(zip(wanted, worth.tolist(), strict=True)),
            np.where(
                bound & (widths > 0), pull * first / np.where(widths > 0, widths, 1), 0.0
            ).tolist(),
            bool((answer.constraints[self._switches].reshape(-1, 2).min(axis=1) > 1e-4).any()),
        )


class _Written:
    """One scenario's outputs and margins, in the program's variables."""

    def __init__(self, solution: Solution, parameters: SX) -> None:
        self.solution, self.line, self.parameters = solution, solution.line, parameters
        self.transcript = Transcript(solution.trace, parameters)
        self._readings = {
            link: [
                read(segment.gauge, state, parameters[self.line.links[link].index.tolist()])
                for state in self.transcript.states[link]
            ]
            for link, segment in self.line.segments.items()
        }

    def __getitem__(self, name: str) -> SX:
        if name in self.solution.case.numbers:
            return self.parameters[self.line.index[name]]
        link, place = self.line.outputs[name]
        return self.transcript.results[link][0][place]

    def lengths(self) -> list[SX]:
        """Each segment's share of the line, which keeps stations in their order."""
        start, end = self.solution.case.span
        spans = (self.line.links[link].span for link in self.line.segments)
        return [
            (self.parameters[last] - self.parameters[first]) / (end - start)
            for first, last in spans
        ]

    def margins(self, requirement: Requirement) -> SX:
        if requirement.bound:
            return requirement.bound.side * self[requirement.bound.output]
        if requirement.station:
            link, place = requirement.station
            return -self.transcript.results[link][1][4 * place]
        return ca.vertcat(
            *(
                reading[segment.readings.index(requirement.reading)]
                for link, segment in self.line.segments.items()
                if requirement.reading in segment.readings
                for reading in self._readings[link]
            )
        )


def _unknowns(solution: Solution) -> tuple[Vector, Vector, Vector]:
    """The size of each unknown of the end conditions, and its bounds."""
    rows = []
    for path in solution.unknowns:
        number, value = solution.case.numbers.get(path), solution.value(path)
        if "pressure" in path:
            rows.append((max(abs(value), 1e5), -np.inf, np.inf))
        else:
            low = number.param.low if number else 0.0
            rows.append((abs(value) or 1.0, low, number.param.high if number else np.inf))
    size, low, high = np.array(rows).reshape(-1, 3).T
    return size, low, high
