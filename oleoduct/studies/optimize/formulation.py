"""Direct collocation: one sparse nonlinear program over the design and the states together.

Its variables are the design, scaled to run from 0 to 1; a slack for each requirement, fixed at zero
unless the nearest infeasible design is sought; and each scenario's unknowns and states.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np
from casadi import SX

from oleoduct.case.studies.design import Design
from oleoduct.line.solution import Solution
from oleoduct.solvers.functions import SYMBOLIC
from oleoduct.solvers.nlp.blocks import BlockCalls
from oleoduct.solvers.nlp.ipopt import NlpSolution, Program
from oleoduct.solvers.nlp.transcription import shape
from oleoduct.studies.optimize.requirements import ALLOWANCE, Requirement, quantity
from oleoduct.studies.optimize.scenario import ScenarioProgram
from oleoduct.studies.optimize.stops import StopModel

_KEPT = 16
_programs: dict[Hashable, Formulation] = {}


@dataclass(frozen=True)
class Goal:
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
    answer: NlpSolution


def propose(
    design: Design,
    solutions: Sequence[Solution],
    wanted: Sequence[Requirement],
    goal: Goal,
    extra: Mapping[Requirement, float],
    stops: Sequence[StopModel] = (),
    near: Proposal | None = None,
) -> Proposal:
    """Solve from these solutions, on their meshes, keeping an `extra` margin where one is given.
    `near` is the proposal that they come from, if it needs only a small correction."""
    lines: tuple[object, ...] = tuple(
        (each.line, each.unknowns, shape(each.trajectory)) for each in solutions
    )
    lines += tuple(map(len, stops))
    varied = tuple((variable.path, variable.scenario) for variable in design.variables)
    key = lines, varied, tuple(each.structure for each in wanted), design.objective, design.tradeoff
    with SYMBOLIC:
        if key not in _programs:
            _programs[key] = Formulation(design, solutions, wanted, stops)
            if len(_programs) > _KEPT:
                del _programs[next(iter(_programs))]
        formulation = _programs[key]
    return formulation.solve(design, solutions, wanted, goal, extra, stops, near)


class Formulation:
    def __init__(
        self,
        design: Design,
        solutions: Sequence[Solution],
        wanted: Sequence[Requirement],
        stops: Sequence[StopModel],
    ) -> None:
        sizes = dict.fromkeys(("design", "low", "width"), len(design.variables))
        sizes |= dict.fromkeys(("slack", "needed", "scale"), len(wanted))
        sizes["share"] = len(solutions)
        sizes |= dict.fromkeys(("first", "second", "elastic", "penalty", "unit"), 1)
        given: dict[Hashable, SX] = {name: SX.sym(name, size) for name, size in sizes.items()}
        variables: dict[Hashable, SX] = {name: given.pop(name) for name in ("design", "slack")}
        chosen = given["low"] + given["width"] * variables["design"]
        scenarios: list[ScenarioProgram] = []
        self._scenarios, blocks = scenarios, BlockCalls()
        for index, solution in enumerate(solutions):
            own = {
                v.path: chosen[n]
                for n, v in enumerate(design.variables)
                if v.scenario in (None, index)
            }
            scenarios.append(scenario := ScenarioProgram(solution, own, blocks))
            if stops:
                given[index, "stop"], scenario.endings = stops[index].written(variables["design"])
            variables[index, "variables"] = scenario.variables
            given[index, "constants"] = scenario.constants

        def mean(name: str | None) -> SX:
            return ca.dot(given["share"], ca.vertcat(*(s[name] if name else 0 for s in scenarios)))

        switches = [pair for scenario in scenarios for pair in scenario.switches]
        constraints: dict[Hashable, SX] = {
            "equations": ca.vertcat(*(scenario.equations for scenario in scenarios)),
            "lengths": ca.vertcat(SX(0, 1), *(length for s in scenarios for length in s.lengths)),
            "switches": ca.vertcat(SX(0, 1), *(side for pair in switches for side in pair)),
            "tradeoff": mean(design.tradeoff) / given["unit"],
        }
        for n, each in enumerate(wanted):
            spare = scenarios[each.scenario].margins(each) - given["needed"][n]
            constraints[n] = spare / given["scale"][n] + variables["slack"][n]
        objective = (
            given["first"] * mean(design.objective)
            + given["second"] * constraints["tradeoff"]
            + given["elastic"] * ca.sumsqr(variables["slack"])
            + given["penalty"] * sum(on * excess for on, excess in switches)
        )
        self._program = Program(variables, given, objective, constraints, blocks)

    def solve(
        self,
        design: Design,
        solutions: Sequence[Solution],
        wanted: Sequence[Requirement],
        goal: Goal,
        extra: Mapping[Requirement, float],
        stops: Sequence[StopModel],
        near: Proposal | None,
    ) -> Proposal:
        shares = [scenario.weight for scenario in design.scenarios]
        size, unit = (
            float(np.dot(shares, [abs(quantity(s, name)) if name else 0 for s in solutions])) or 1.0
            for name in (design.objective, design.tradeoff)
        )
        low, high = np.array([(variable.low, variable.high) for variable in design.variables]).T
        width = np.where(high > low, high - low, 1.0)
        now = ([solutions[v.scenario or 0].value(v.path) for v in design.variables] - low) / width
        kept = [each.cushion + extra.get(each, 0.0) for each in wanted]
        values: dict[Hashable, Any] = {
            "design": now,
            "low": low,
            "width": width,
            "needed": np.add([each.threshold for each in wanted], kept),
            "scale": [each.scale for each in wanted],
            "share": shares,
            "first": design.sign * goal.first / size,
            "second": goal.second,
            "elastic": goal.slack,
            "penalty": goal.penalty,
            "unit": unit,
            **{(index, "stop"): model.constants for index, model in enumerate(stops)},
        }
        bounds: dict[Hashable, tuple[Any, Any]] = {
            "design": (np.maximum(now - goal.reach, 0), np.minimum(now + goal.reach, high > low)),
            "slack": (0, np.inf if goal.slack else 0),
            "equations": (0, 0),
            "lengths": (1e-6, np.inf),
            "switches": (0, np.inf),
            "tradeoff": (-np.inf, goal.ceiling / unit),
            **dict.fromkeys(range(len(wanted)), (-ALLOWANCE / 10, np.inf)),
        }
        for index, (scenario, solution) in enumerate(zip(self._scenarios, solutions, strict=True)):
            start, constants, bounds[index, "variables"] = scenario.values(solution)
            values[index, "variables"], values[index, "constants"] = start, constants
        answer = self._program.solve(values, bounds, near.answer if near else None)

        # An interior-point method stops just short of the bounds that it presses on.
        chosen, multiplier = answer.values["design"], answer.multiplier["design"]
        at_low = chosen < np.minimum(1e-5, -multiplier)
        at_high = 1 - chosen < np.minimum(1e-5, multiplier)
        inside = np.minimum(low + chosen * width, high)
        margins, worth = {}, {}
        for n, each in enumerate(wanted):
            least = float(answer.values[n].min())
            margins[each] = (least - answer.values["slack"][n]) * each.scale + kept[n]
            price = max(-answer.multiplier[n].sum(), 0.0)
            worth[each] = price * size / each.scale if least < 1e-5 else 0.0
        return Proposal(
            answer.converged,
            answer.status,
            np.select([at_low, at_high], [low, high], inside).tolist(),
            design.sign * answer.objective * size,
            margins,
            worth,
            np.where((at_low | at_high) & (high > low), multiplier * size / width, 0.0).tolist(),
            bool((answer.values["switches"].reshape(-1, 2).min(axis=1) > 1e-4).any()),
            answer,
        )
