"""An optimal design: what it saves, what holds it back and how flat it is."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from oleoduct.case import placeholders
from oleoduct.case.case import Case
from oleoduct.case.studies.design import Design, Variable, kind_of, read_scenarios
from oleoduct.errors import Notice, OleoductError
from oleoduct.line.outputs import output_of, reports_safe_time
from oleoduct.line.solution import Solution
from oleoduct.model.quantities import SAFE_TIME
from oleoduct.studies.optimize import flat, landscape
from oleoduct.studies.optimize.cautions import free_additives, stalling, thin_suction
from oleoduct.studies.optimize.requirements import Trial
from oleoduct.studies.optimize.search import LocalOptimum, Search
from oleoduct.studies.optimize.unpriced import unpriced
from oleoduct.studies.outcome import Outcome
from oleoduct.studies.simulate import Result, simulate
from oleoduct.units.display import show


@dataclass
class Branch:
    """One combination of listed values, with the starts that solve and the optima they lead to."""

    options: tuple[Any, ...]
    starts: list[Trial] = field(default_factory=list)
    optima: list[LocalOptimum] = field(default_factory=list)
    failure: OleoductError | None = None


def settings_of(design: Design, branch: Branch, trial: Trial) -> list[tuple[Variable, Any]]:
    """Each variable with its value: in SI, or as it was listed if it is not a number."""
    typed = [*trial.values, *branch.options]
    return [
        (variable, trial.solutions[variable.scenario or 0].case.values.get(variable.path, given))
        for variable, given in zip((*design.variables, *design.choices), typed, strict=True)
    ]


class Optimum(Outcome):
    """The best design that `optimize` found. Numbers are in SI, and money in the case's currency.

    Attributes:
        variables: The optimal value of each variable that all the scenarios share, by path.
        objective: The value of the objective at the optimum.
        summary: The outputs at the optimum. With scenarios, their weighted mean.
        saving: How much better the objective is than in the case as given. None if that case has
            no solution or does not give the objective.
        active: Each constraint or bound that holds the design back, with its `name`, its `kind`
            and its `worth`: the gain in the objective if it is relaxed by one SI unit.
        case: The case with the optimal values of the shared variables.
        cases: The optimal design in each scenario.
        flat_ranges: For each continuous variable alone, the feasible range in which the objective
            is within 1 % of the optimum, or within 0.5 K if it is a temperature.
        alternatives: The objective and the variables of each other local optimum, best first.
        confirmation_gap: The relative difference between the optimiser's objective and that of a
            fresh solve.
        warnings: The warnings of the optimal line, and ways in which the optimum may mislead.
    """

    def __init__(
        self, given: Case, design: Design, branches: Sequence[Branch], search: Search
    ) -> None:
        self.given, self.design, self._branches, self._search = given, design, branches, search
        self._ranked = [(branch, found) for branch in branches for found in branch.optima]
        self._ranked.sort(key=lambda pair: design.sign * pair[1].trial.objective)
        self._branch, self._found = self._ranked[0]
        self.best = self._found.trial
        self.objective = self.best.objective
        self.kind = kind_of(self.best.solutions[0].case, design.objective)
        self.settings = settings_of(design, self._branch, self.best)
        alone = len(design.scenarios) == 1
        self.variables = {
            v.path: value for v, value in self.settings if alone or v.scenario is None
        }
        first, *others = map(self.summary_of, self.best.solutions)
        self.summary = {n: self.best.mean(n) for n in first if all(n in own for own in others)}

    def summary_of(self, solution: Solution) -> dict[str, float]:
        summary = solution.summary()
        if self.design.names_safe_time and not solution.case.layout.at_rest:
            summary[SAFE_TIME] = output_of(solution, SAFE_TIME)
        elif reports_safe_time(solution.case):
            # The warnings of the optimal line say why there is none.
            with suppress(OleoductError):
                summary[SAFE_TIME] = output_of(solution, SAFE_TIME)
        return summary

    @cached_property
    def cases(self) -> list[Case]:
        """The optimal design in each scenario."""
        return self.design.choosing(self._branch.options).cases(self.best.values)

    @cached_property
    def case(self) -> Case:
        if "scenarios" not in self.given.table("optimize"):
            return self.cases[0]
        typed = dict(zip(self.design.choices, self._branch.options, strict=True))
        shared = (v for v, _ in self.settings if v.scenario is None)
        values = {v.path: typed.get(v) or self.cases[0].typed(v.path) for v in shared}
        return self.given.with_values(values)

    @cached_property
    def results(self) -> list[Result]:
        return [simulate(case) for case in self.cases]

    @cached_property
    def baseline(self) -> Trial | None:
        """The case as given, if it solves."""
        design = replace(self.design, variables=(), scenarios=read_scenarios(self.given))
        if not isinstance(trial := Trial.attempt(design, []), Trial):
            return None
        known = all(
            design.objective in (*s.line.outputs, *s.case.numbers, SAFE_TIME)
            for s in trial.solutions
        )
        return trial if known else None

    @property
    def saving(self) -> float | None:
        """How much better the objective is than in the case as given."""
        if not self.baseline:
            return None
        return self.design.sign * (self.baseline.objective - self.objective)

    @property
    def active(self) -> list[dict[str, Any]]:
        """Each constraint or bound that holds the design back. `worth` is the gain in the objective
        for relaxing it by one SI unit of its `kind`."""
        proposal, design = self._found.proposal, self.design
        if proposal is None:
            return []
        found = [
            (design.label(each.name, each.scenario), each.kind, worth, each.scale)
            for each, worth in proposal.worth.items()
        ]
        for variable, worth in zip(design.variables, proposal.variable_worth, strict=True):
            side, bound = ("≤", variable.high) if worth > 0 else ("≥", variable.low)
            name = f"{variable.path} {side} {show(bound, variable.kind, self.given.currency)}"
            label = design.label(name, variable.scenario)
            found.append((label, variable.kind, abs(worth), variable.high - variable.low))
        return [
            {"name": name, "kind": kind, "worth": worth}
            for name, kind, worth, scale in found
            if worth * scale > 1e-6 * abs(self.objective)
        ]

    @property
    def flatness(self) -> str:
        """How much worse the objective may be within the flat ranges."""
        if self.kind == "temperature":
            return show(flat.FLAT_TEMPERATURE, "temperature_difference")
        return show(flat.FLAT, "fraction")

    @cached_property
    def flat_ranges(self) -> dict[Variable, tuple[float, float]]:
        """For each continuous variable alone, the feasible range within `flatness` of the best."""
        return {
            variable: flat.flat_range(self.best, place)
            for place, variable in enumerate(self.design.variables)
        }

    @property
    def alternatives(self) -> list[tuple[float, list[tuple[Variable, Any]]]]:
        """The other local optima and combinations of listed values, best first."""
        return [
            (found.trial.objective, settings_of(self.design, branch, found.trial))
            for branch, found in self._ranked[1:]
        ]

    def objective_map(self, *places: int) -> landscape.ObjectiveMap:
        """The objective over the one or two continuous variables at these places in the design."""
        return landscape.objective_map(self.best, places)

    @cached_property
    def front(self) -> list[Trial]:
        """The trade-off against the second objective, at the optimum's listed values."""
        if not (self.design.tradeoff and self.design.variables):
            return []
        return landscape.front(self.best, self._search)

    @cached_property
    def warnings(self) -> list[Notice]:
        found = placeholders.warning(self.case.placeholders, placeholders.LINE, "optimize")
        found += [*free_additives(self.design), *unpriced(self.design, self.cases)]
        several = len(self.cases) > 1
        for scenario, result in zip(self.design.scenarios, self.results, strict=True):
            cautions = *stalling(result.solution), *thin_suction(self.design, result.solution)
            found += [
                replace(n, message=f"{scenario.name}: {n.message}") if several else n
                for n in (*cautions, *result.warnings)
                if n.code != placeholders.CODE
            ]
        if self.baseline and (broken := self.baseline.broken):
            names = ", ".join(self.design.label(each.name, each.scenario) for each in broken)
            message = (
                f"The case as given does not meet: {names}. The saving is against a design that"
                " is not allowed."
            )
            found.append(Notice("baseline_infeasible", message))
        if any(self._is_beaten_by(start) for branch in self._branches for start in branch.starts):
            message = (
                "A starting point is better than this optimum, but the optimiser did not"
                " converge from it. Narrow the bounds, or try more starts."
            )
            found.append(Notice("local_optimum", message))
        return found

    def _is_beaten_by(self, trial: Trial) -> bool:
        gain = self.design.sign * (self.objective - trial.objective)
        return gain > 1e-5 * abs(self.objective) and not trial.broken

    def data(self) -> dict[str, Any]:
        design = self.design

        def named(settings: Iterable[tuple[Variable, Any]]) -> dict[str, Any]:
            return {design.label(v.path, v.scenario): value for v, value in settings}

        scenarios = [
            {
                "name": scenario.name,
                "weight": scenario.weight,
                "variables": {v.path: value for v, value in self.settings if v.scenario == index},
                "summary": self.summary_of(self.best.solutions[index]),
            }
            for index, scenario in enumerate(design.scenarios)
        ]
        return {
            "name": self.given.name,
            "objective": {
                "name": design.objective,
                "value": self.objective,
                "as_given": self.baseline and self.baseline.objective,
                "saving": self.saving,
            },
            "variables": self.variables,
            "summary": self.summary,
            "scenarios": scenarios,
            "active_constraints": self.active,
            "flat_ranges": named(self.flat_ranges.items()),
            "alternatives": [
                {"objective": value, "variables": named(settings)}
                for value, settings in self.alternatives
            ],
            "tradeoff": [
                {
                    design.objective: t.objective,
                    str(design.tradeoff): t.mean(str(design.tradeoff)),
                    "variables": named(zip(design.variables, t.values, strict=True)),
                }
                for t in self.front
            ],
            "confirmation_gap": self.confirmation_gap,
        }

    @property
    def confirmation_gap(self) -> float:
        """How far the optimiser's objective is from a fresh, refined solve's, relatively."""
        return self._found.gap
