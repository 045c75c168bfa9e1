"""An optimal design: what it saves, what holds it back and how flat it is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from oleoduct.case.case import Case
from oleoduct.case.studies.design import Design, Variable, kind_of, read_scenarios
from oleoduct.errors import Notice, OleoductError
from oleoduct.studies.optimize import landscape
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
    """`case` is the optimal design, and `variables` the values that every scenario shares. With
    scenarios, `summary` is their weighted mean."""

    def __init__(
        self, given: Case, design: Design, branches: Sequence[Branch], search: Search
    ) -> None:
        self.given, self.design, self._branches, self._search = given, design, branches, search
        ranked = sorted(
            ((branch, found) for branch in branches for found in branch.optima),
            key=lambda pair: design.sign * pair[1].trial.objective,
        )
        (self._branch, self._found), self._ranked = ranked[0], ranked
        self.best = self._found.trial
        self.objective, self.kind = (
            self.best.objective,
            kind_of(self.best.solutions[0].case, design.objective),
        )
        self.settings = settings_of(design, self._branch, self.best)
        self.variables = {
            v.path: value
            for v, value in self.settings
            if v.scenario is None or len(design.scenarios) == 1
        }
        self.summary = {
            name: self.best.mean(name)
            for name in self.best.solutions[0].summary()
            if all(name in s.line.outputs for s in self.best.solutions)
        }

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
        return self.given.with_values(
            {v.path: typed.get(v) or self.cases[0].typed(v.path) for v in shared}
        )

    @cached_property
    def results(self) -> list[Result]:
        return [simulate(case) for case in self.cases]

    @cached_property
    def baseline(self) -> Trial | None:
        """The case as given, if it solves."""
        trial = Trial.attempt(
            replace(self.design, variables=(), scenarios=read_scenarios(self.given)), []
        )
        known = isinstance(trial, Trial) and all(
            self.design.objective in (*s.line.outputs, *s.case.numbers) for s in trial.solutions
        )
        return trial if isinstance(trial, Trial) and known else None

    @property
    def saving(self) -> float | None:
        """How much better the objective is than in the case as given."""
        return (
            self.design.sign * (self.baseline.objective - self.objective) if self.baseline else None
        )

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
            found.append(
                (
                    design.label(name, variable.scenario),
                    variable.kind,
                    abs(worth),
                    variable.high - variable.low,
                )
            )
        return [
            {"name": name, "kind": kind, "worth": worth}
            for name, kind, worth, scale in found
            if worth * scale > 1e-6 * abs(self.objective)
        ]

    @property
    def flatness(self) -> str:
        """How much worse the objective may be within the flat ranges."""
        if self.kind == "temperature":
            return show(landscape.FLAT_TEMPERATURE, "temperature_difference")
        return show(landscape.FLAT, "fraction")

    @cached_property
    def flat_ranges(self) -> dict[Variable, tuple[float, float]]:
        """For each continuous variable alone, the feasible range within `flatness` of the best."""
        return {
            variable: landscape.flat_range(self.best, place)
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
        return (
            landscape.front(self.best, self._search)
            if self.design.tradeoff and self.design.variables
            else []
        )

    @cached_property
    def warnings(self) -> list[Notice]:
        found, several = free_additives(self.design), len(self.cases) > 1
        found += unpriced(self.design, self.cases)
        for scenario, result in zip(self.design.scenarios, self.results, strict=True):
            cautions = *stalling(result.solution), *thin_suction(self.design, result.solution)
            found += [
                replace(n, message=f"{scenario.name}: {n.message}") if several else n
                for n in (*cautions, *result.warnings)
            ]
        if self.baseline and self.baseline.broken:
            names = ", ".join(
                self.design.label(each.name, each.scenario) for each in self.baseline.broken
            )
            found.append(
                Notice(
                    "baseline_infeasible",
                    f"The case as given does not meet: {names}. The saving is against a design that"
                    " is not allowed.",
                )
            )
        better = [
            t
            for b in self._branches
            for t in b.starts
            if self.design.sign * (t.objective - self.objective) < -1e-5 * abs(self.objective)
            and not t.broken
        ]
        if better:
            found.append(
                Notice(
                    "local_optimum",
                    "A starting point is better than this optimum, but the optimiser did not"
                    " converge from it. Narrow the bounds, or try more starts.",
                )
            )
        return found

    def data(self) -> dict[str, Any]:
        design = self.design

        def named(settings: Any) -> dict[str, Any]:
            return {
                design.label(variable.path, variable.scenario): value
                for variable, value in settings
            }

        scenarios = [
            {
                "name": scenario.name,
                "weight": scenario.weight,
                "variables": {v.path: value for v, value in self.settings if v.scenario == index},
                "summary": solution.summary(),
            }
            for index, (scenario, solution) in enumerate(
                zip(design.scenarios, self.best.solutions, strict=True)
            )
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
