"""What a design must satisfy, and how one design fares when it is solved afresh."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
from sympy import Expr

from oleoduct.case.layout.pieces import PieceKind
from oleoduct.case.studies.design import Bound, Design
from oleoduct.errors import InputError, OleoductError
from oleoduct.line.end_conditions import solve
from oleoduct.line.outputs import output_of
from oleoduct.line.profile.sampler import ProfileSampler, ample_margin, least_of
from oleoduct.line.profile.samples import Sample
from oleoduct.line.slack.stretches import slack_zones
from oleoduct.line.solution import Solution
from oleoduct.model.quantities import describe
from oleoduct.model.symbolic.system import Check
from oleoduct.units.display import difference_kind, show

FULL_FLOW = "pressure_margin"
CUSHION = 100.0
"""Pascals kept in hand over the vapour pressure, so that an optimum is not slack by round-off."""
ALLOWANCE = 1e-7
"""A scaled margin above the negative of this is met."""

_SCALES = {
    "pressure_difference": 1e6,
    "temperature_difference": 100.0,
    "height": 100.0,
    "velocity": 1.0,
}
_STATION_CHECKS = {
    "slack_flow": ("full flow at", "pressure_difference"),
    "pump_overrun": ("a positive head at", "pressure_difference"),
    "valve_boost": ("a drop through", "pressure_difference"),
    "cavitation": ("the suction head of", "height"),
}


@dataclass(frozen=True)
class Requirement:
    """A margin that must not be negative: to a `bound` on an output, in a `reading` all along the
    line, or in the check at a (link, index) of a `station`."""

    scenario: int
    subject: str
    kind: str
    bound: Bound | None = None
    reading: str = ""
    station: tuple[int, int] | None = field(default=None, compare=False)
    cushion: float = 0.0
    currency: str = "USD"

    @property
    def name(self) -> str:
        """In the units on display, which may change while the requirement stays the same."""
        if not (bound := self.bound):
            return self.subject
        side = "≥" if bound.side > 0 else "≤"
        return f"{self.subject} {side} {show(bound.value, bound.kind, self.currency)}"

    @property
    def structure(self) -> tuple[object, ...]:
        """All that shapes its equations."""
        bound = self.bound and (self.bound.output, self.bound.side)
        return self.scenario, bound, self.reading, self.station

    def holds_in(self, solution: Solution, link: int) -> bool:
        """Whether its reading counts in this segment, or after this junction."""
        if self.reading != FULL_FLOW:
            return True
        if solution.line.layout.may_run_slack:
            return not any(zone.holds(link) for zone in slack_zones(solution))
        # Full flow at a station is that station's own requirement.
        return link in solution.line.segments

    @property
    def threshold(self) -> float:
        """The bound, with the sign that makes it a least value."""
        return self.bound.side * self.bound.value if self.bound else 0.0

    @property
    def allowance(self) -> float:
        """The shortfall that still counts as met."""
        return 0.0 if self.cushion else ALLOWANCE * self.scale

    @property
    def scale(self) -> float:
        return _SCALES.get(self.kind) or (abs(self.bound.value) if self.bound else 0.0) or 1.0


def requirements(design: Design, solutions: Sequence[Solution]) -> list[Requirement]:
    found = []
    for index, solution in enumerate(solutions):
        for bound in (each for given in design.bounds for each in _on_copies(given, solution)):
            kind, currency = difference_kind(bound.kind), solution.case.currency
            found.append(Requirement(index, bound.output, kind, bound, currency=currency))
        name, kind = "full flow (no slack)", "pressure_difference"
        full = Requirement(index, name, kind, reading=FULL_FLOW, cushion=CUSHION)
        found += [full] * any(full.holds_in(solution, link) for link in solution.line.segments)
        for name in solution.line.limits:
            path = f"limits.{name}"
            found.append(Requirement(index, path, describe(path)[1], reading=path))
        for link, piece in enumerate(solution.line.layout.pieces):
            if piece.kind != PieceKind.STATION:
                continue
            for place, check in enumerate(solution.line.parts[link].system.checks):
                # A number of the case is kept from being negative by its own bounds.
                negated = check.excess.is_Mul and piece.binding.get(_negated(check.excess))
                if negated not in solution.case.numbers and (known := _station_check(check)):
                    name, kind = f"{known[0]} {piece.name}", known[1]
                    cushion = 1e-6 * _SCALES.get(kind, 1.0)
                    found.append(Requirement(index, name, kind, None, "", (link, place), cushion))
    return found


@lru_cache(maxsize=512)
def _negated(excess: Expr) -> str:
    """Kept, since SymPy prints slowly and every trial asks."""
    return str(-excess)


def _on_copies(bound: Bound, solution: Solution) -> list[Bound]:
    """A bound on an entry with a count holds for each of its stations that there is."""
    owner, _, key = bound.output.rpartition(".")
    case, entry = solution.case, re.sub(r"-\d+$", "", owner)
    entry = owner if f"{owner}.count" in case.numbers else entry
    if f"{entry}.count" not in case.numbers or f"{entry}.at" in case.numbers:
        return [bound]
    copies = [f"{entry}-{n + 1}" for n in range(int(case.values[f"{entry}.count"]))]
    if bound.output in case.numbers and f"{entry}-1.{key}" not in solution.line.outputs:
        return [bound]
    return [replace(bound, output=f"{copy}.{key}") for copy in copies if owner in (entry, copy)]


def _station_check(check: Check) -> tuple[str, str] | None:
    """The words for a check that a design must pass, and the kind of its margin."""
    own = check.fatal and not check.path and check.code not in ("not_liquid", "no_flow_left")
    return _STATION_CHECKS.get(check.code, (f"{check.code} at", "number") if own else None)


def is_output(solution: Solution, name: str) -> bool:
    """A name that is both, as a pump's `efficiency`, means the output. A flow that the case gives
    by volume stays the case's, since the output is by mass."""
    if name not in solution.case.numbers:
        return True
    return name in solution.line.outputs and not solution.case.structure.basis(name)


def quantity(solution: Solution, name: str) -> float:
    """An output, or a number of the case."""
    return output_of(solution, name) if is_output(solution, name) else solution.value(name)


class Trial:
    """One design, solved in every scenario."""

    def __init__(self, design: Design, values: Sequence[float]) -> None:
        self.design, self.values = design, list(values)
        self.solutions = [solve(case) for case in design.cases(values)]
        self.samplers = [ProfileSampler(solution) for solution in self.solutions]

    @classmethod
    def attempt(cls, design: Design, values: Sequence[float]) -> Trial | OleoductError:
        try:
            return cls(design, values)
        except OleoductError as error:
            return error

    def moved(self, changes: Mapping[int, float]) -> Trial | None:
        """With the variables at these places changed. None if that does not solve."""
        values = [float(changes.get(place, value)) for place, value in enumerate(self.values)]
        trial = Trial.attempt(self.design, values)
        return trial if isinstance(trial, Trial) else None

    def mean(self, name: str, place: str = "optimize") -> float:
        """An output's mean over the scenarios, by weight."""
        pairs = zip(self.design.scenarios, self.solutions, strict=True)
        try:
            return sum(scenario.weight * quantity(solution, name) for scenario, solution in pairs)
        except InputError as error:
            raise InputError(str(error), place) from None

    @cached_property
    def objective(self) -> float:
        return self.mean(self.design.objective, "optimize.objective")

    @cached_property
    def margins(self) -> dict[Requirement, float]:
        return {each: min(margins) for each, margins in self.spread_margins.items()}

    @cached_property
    def spread_margins(self) -> dict[Requirement, list[float]]:
        """The `local_margins` of each requirement, or one margin if it is ample everywhere."""
        return {each: self._margins(each) for each in requirements(self.design, self.solutions)}

    @property
    def broken(self) -> dict[Requirement, float]:
        """Each requirement that is not met, with its shortfall."""
        return {each: -margin for each, margin in self.margins.items() if margin < -each.allowance}

    @property
    def violation(self) -> float:
        return sum((shortfall / each.scale) ** 2 for each, shortfall in self.broken.items())

    def tightest(self, scenario: int) -> list[float]:
        """Where in each segment a limit that is nearly reached is tightest, if not at an end."""
        near = (each for each, margin in self.margins.items() if margin < 0.1 * each.scale)
        found = []
        for each in (each for each in near if each.scenario == scenario and each.reading):
            for sample in self._samples(each):
                values = sample.readings[each.reading]
                place, ends = int(np.fmin(values, np.inf).argmin()), min(values[[0, -1]])
                if values[place] < ends - 1e-9 * abs(ends):
                    found.append(float(sample.distance[place]))
        return found

    def local_margins(self, requirement: Requirement) -> list[float]:
        """The margin in each segment and at each waypoint, or the one margin that there is."""
        solution, reading = self.solutions[requirement.scenario], requirement.reading
        if bound := requirement.bound:
            try:
                return [bound.side * (quantity(solution, bound.output) - bound.value)]
            except InputError as error:
                raise InputError(str(error), "optimize.constraints") from None
        if requirement.station:
            link, place = requirement.station
            return [-list(solution.checks(link))[place][1]]
        # Part-full stretches come and go, so their pieces count as the segment that they are in.
        origin = solution.line.layout.origin
        groups = itertools.groupby(self._samples(requirement), lambda each: origin(each.place))
        return [least.value for _, group in groups if (least := least_of(group, reading))]

    def _samples(self, requirement: Requirement) -> list[Sample]:
        sampler = self.samplers[requirement.scenario]
        held = (s for s in sampler.everywhere if requirement.holds_in(sampler.solution, s.place))
        return [sample for sample in held if requirement.reading in sample.readings]

    def _margins(self, requirement: Requirement) -> list[float]:
        solution = self.solutions[requirement.scenario]
        if requirement.reading == FULL_FLOW and (margin := ample_margin(solution)):
            return [margin]
        return self.local_margins(requirement)
