"""The design problem of a case, from its `optimize` table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from oleoduct.case.case import Case
from oleoduct.case.editing import flatten
from oleoduct.case.layout.order import is_position
from oleoduct.case.reader import check_keys
from oleoduct.errors import InputError, UnknownPathError, quoted
from oleoduct.model.limits import MAX_VISCOSITY
from oleoduct.model.quantities import SAFE_TIME, VISCOSITIES, describe, not_an_output
from oleoduct.units.display import show
from oleoduct.units.kinds import KINDS
from oleoduct.units.quantities import read_quantity, split_quantity

MAX_VARIABLES = 60
MAX_SCENARIOS = 24
MAX_COMBINATIONS = 2000
HAIR = 2e-6
"""The share of the line by which a break that is being placed keeps off another."""
_SCENARIOS = "optimize.scenarios"
_SPECIFICATIONS = (*VISCOSITIES, "max_viscosity", "greatest_viscosity")
_OTHER_BASIS = {("mass_flow", "volume_flow"): "standard_flow"} | {
    (f"{end}_viscosity", "kinematic_viscosity"): f"{end}_kinematic_viscosity"
    for end in ("inlet", "outlet")
}
_GOALS = {"least": 1, "min": 1, "minimize": 1, "greatest": -1, "max": -1, "maximize": -1}


@dataclass(frozen=True)
class Variable:
    """A number between bounds, or one of a list of `options`. It belongs to one `scenario`, or
    to all of them if that is None."""

    path: str
    kind: str
    low: float = 0.0
    high: float = 0.0
    options: tuple[Any, ...] = ()
    scenario: int | None = None

    def show(self, value: Any, currency: str) -> str:
        if self.kind and isinstance(value, float):
            return show(value, self.kind, currency)
        return str(value)


@dataclass(frozen=True)
class Bound:
    """`side` is 1 for a least value and -1 for a greatest."""

    output: str
    kind: str
    side: int
    value: float


@dataclass(frozen=True)
class Scenario:
    name: str
    weight: float
    case: Case


@dataclass(frozen=True)
class Design:
    """`sign` is 1 to make the objective least and -1 to make it greatest."""

    objective: str
    sign: int
    tradeoff: str | None
    variables: tuple[Variable, ...]
    choices: tuple[Variable, ...]
    bounds: tuple[Bound, ...]
    scenarios: tuple[Scenario, ...]

    @property
    def names_safe_time(self) -> bool:
        return SAFE_TIME in (self.objective, self.tradeoff, *(b.output for b in self.bounds))

    def cases(self, values: Sequence[float]) -> list[Case]:
        """Each scenario with these values of the continuous variables."""
        return [
            scenario.case.with_si(_values_in(index, self.variables, values))
            for index, scenario in enumerate(self.scenarios)
        ]

    def choosing(self, options: Sequence[Any]) -> Design:
        """The continuous problem that is left once an option is taken from each list."""
        scenarios = []
        for index, scenario in enumerate(self.scenarios):
            chosen = _values_in(index, self.choices, options)
            scenarios.append(replace(scenario, case=scenario.case.with_values(chosen)))
        return replace(self, scenarios=tuple(scenarios))

    def with_tolerances(self, tolerances: Sequence[float]) -> Design:
        pairs = zip(self.scenarios, tolerances, strict=True)
        scenarios = (replace(s, case=s.case.with_tolerance(tolerance)) for s, tolerance in pairs)
        return replace(self, scenarios=tuple(scenarios))

    def label(self, name: str, scenario: int | None) -> str:
        if scenario is None or len(self.scenarios) == 1:
            return name
        return f"{name} ({self.scenarios[scenario].name})"


def _values_in(index: int, variables: Sequence[Variable], values: Sequence[Any]) -> dict[str, Any]:
    """By path, the values of those variables that apply to one scenario."""
    pairs = zip(variables, values, strict=True)
    return {each.path: value for each, value in pairs if each.scenario in (None, index)}


def kind_of(case: Case, name: str) -> str:
    """The kind of an objective or a constraint: an output, or a number of the case."""
    return case.numbers[name].kind if name in case.numbers else describe(name)[1]


def read_scenarios(case: Case) -> tuple[Scenario, ...]:
    given = case.table("optimize").get("scenarios") or [{"name": "as given"}]
    is_tables = isinstance(given, list) and all(isinstance(entry, dict) for entry in given)
    if not is_tables or len(given) > MAX_SCENARIOS:
        raise InputError(
            f"must be a list of up to {MAX_SCENARIOS} tables, each headed [[optimize.scenarios]].",
            _SCENARIOS,
        )
    found: dict[str, Scenario] = {}
    for count, entry in enumerate(given, 1):
        name = str(entry.get("name", f"scenario {count}"))
        place, changes = f"{_SCENARIOS}.{name}", entry.get("set", {})
        check_keys(entry, ("name", "weight", "set"), place)
        weight = read_quantity(entry.get("weight", 1), "number", f"{place}.weight").value
        if weight < 0 or name in found or not isinstance(changes, dict):
            raise InputError(
                "needs a name of its own, a weight of zero or more, and `set` as a table of paths.",
                place,
            )
        try:
            changed = case.with_values(flatten(changes))
        except InputError as error:
            raise InputError(str(error), f"{place}.set") from None
        found[name] = Scenario(name, weight, with_specification(changed))
    total = sum(scenario.weight for scenario in found.values())
    if total == 0:
        raise InputError("every weight is zero. Give each its share of the year.", _SCENARIOS)
    return tuple(replace(scenario, weight=scenario.weight / total) for scenario in found.values())


def read_design(case: Case) -> Design:
    table = case.table("optimize")
    entries = flatten(table.get("variables", {}), ("min", "max", "values", "per_scenario"))
    if not entries:
        raise InputError(
            'names nothing to choose. Add a line such as "inlet.temperature" = { min = "40 degC",'
            ' max = "90 degC" }.',
            "optimize.variables",
        )
    scenarios, variables = list(read_scenarios(case)), []
    for path, entry in entries.items():
        entry = {"values": entry} if isinstance(entry, list) else entry
        variable = _variable(path, entry, scenarios)
        owners = range(len(scenarios)) if entry.get("per_scenario") else [None]
        variables += [replace(variable, scenario=owner) for owner in owners]
    choices = tuple(variable for variable in variables if variable.options)
    combinations = math.prod(len(variable.options) for variable in choices)
    if len(variables) > MAX_VARIABLES or combinations > MAX_COMBINATIONS:
        raise InputError(
            f"has {len(variables)} variables and {combinations} combinations of listed values, and"
            f" the limits are {MAX_VARIABLES} and {MAX_COMBINATIONS}. Take some out.",
            "optimize.variables",
        )
    objective = table.get("objective", "annual_cost")
    goal = table.get("goal", "least")
    tradeoff = table.get("tradeoff")
    if not isinstance(goal, str) or goal not in _GOALS:
        raise InputError(f'is {quoted(goal)}. Write "least" or "greatest".', "optimize.goal")
    if not isinstance(objective, str) or not isinstance(tradeoff, str | None):
        raise InputError(
            'objective and tradeoff each name one output, such as "annual_cost".', "optimize"
        )
    bounds = read_bounds(case)
    continuous = tuple(variable for variable in variables if not variable.options)
    return Design(objective, _GOALS[goal], tradeoff, continuous, choices, bounds, tuple(scenarios))


def read_bounds(case: Case) -> tuple[Bound, ...]:
    return tuple(
        _bound(case, name, key, given, place)
        for name, entry, place in _constraints(case)
        if name not in _SPECIFICATIONS
        for key, given in entry.items()
    )


def _constraints(case: Case) -> Iterator[tuple[str, Mapping[str, Any], str]]:
    constraints = flatten(case.table("optimize").get("constraints", {}), ("min", "max"))
    for name, entry in constraints.items():
        place = f"optimize.constraints.{name}"
        if not isinstance(entry, Mapping) or not entry:
            raise InputError('needs min, max or both, as in { max = "90 barg" }.', place)
        yield name, entry, place


def with_specification(case: Case) -> Case:
    """A constraint on the viscosity holds all along the line, so it is made a limit."""
    for name, entry, place in _constraints(case):
        if name not in _SPECIFICATIONS:
            continue
        if "min" in entry:
            message = "takes only max. For a least value, name inlet_viscosity or outlet_viscosity."
            raise InputError(message, place)
        kind = name if name in VISCOSITIES else "viscosity"
        wanted = read_quantity(entry["max"], kind, f"{place}.max")
        known = case.numbers.get(MAX_VISCOSITY)
        if wanted.value <= 0 or (known and known.kind != wanted.unit.kind):
            message = f"must be above zero, and in the same kind of unit as any {MAX_VISCOSITY}."
            raise InputError(message, f"{place}.max")
        if not known or wanted.value < case.values[MAX_VISCOSITY]:
            typed = f"{entry['max']} {KINDS[kind].si}"
            has_unit = split_quantity(entry["max"])[1]
            case = case.with_values({MAX_VISCOSITY: entry["max"] if has_unit else typed})
    return case


def _variable(path: str, entry: Any, scenarios: list[Scenario]) -> Variable:
    """Read one variable. Each of `scenarios` that lacks its number, or has it on another basis, is
    replaced by one that has it midway between the bounds."""
    place, case = f"optimize.variables.{path}", scenarios[0].case
    keys = entry.keys() - {"per_scenario"} if isinstance(entry, Mapping) else None
    listed = keys == {"values"} and isinstance(entry["values"], list) and entry["values"]
    if not listed and keys != {"min", "max"}:
        raise InputError("needs both min and max, or else a list of values.", place)
    if path in (*case.free, *case.layout.added):
        raise InputError(
            "is solved for from the end conditions, so it cannot be chosen too.", place
        )
    givens = entry["values"] if listed else [entry["min"], entry["max"]]
    try:
        tried = [[each.case.with_values({path: given}) for given in givens] for each in scenarios]
    except InputError as error:
        if isinstance(error, UnknownPathError):
            case.number(path, "optimize.variables")
        raise InputError(str(error), "optimize.variables") from None
    if any(each.layout.at_rest for each in tried[0]) and path == "inlet.flow":
        raise InputError("may not be zero. Give a least flow above zero.", place)
    if listed:
        number = tried[0][0].numbers.get(path)
        return Variable(path, number.kind if number else "", options=tuple(givens))
    lowest, highest = tried[0]
    kind = lowest.number(path, place).kind
    low, high = lowest.values[path], highest.values[path]
    if highest.numbers[path].kind != kind or low > high:
        raise InputError(
            f"min ({show(low, kind)}) must be at most max, and in the same kind of unit.", place
        )
    if lowest.numbers[path].param.whole:
        return Variable(
            path, kind, options=tuple(range(int(low), int(high) + 1)[: MAX_COMBINATIONS + 1])
        )
    if is_position(path):
        # At an end of the line the break would merge with it, and the equations would change.
        start, end = case.span
        hair = HAIR * (end - start)
        low, high = (min(max(bound, start + hair), end - hair) for bound in (low, high))
    for index, scenario in enumerate(scenarios):
        number = scenario.case.numbers.get(path)
        if number is None or number.kind != kind:
            midway = tried[index][0].with_si({path: (low + high) / 2})
            scenarios[index] = replace(scenario, case=midway)
    return Variable(path, kind, low, high)


def _bound(case: Case, name: str, key: str, given: Any, place: str) -> Bound:
    try:
        quantity = read_quantity(given, kind_of(case, name), f"{place}.{key}")
    except InputError:
        if name in case.numbers or name in (*case.layout.outputs, SAFE_TIME):
            raise
        raise InputError(not_an_output(name, case.layout.outputs), place) from None
    unit = quantity.unit
    output = _OTHER_BASIS.get((name, unit.kind), name)
    kind = kind_of(case, output)
    if unit.kind != kind:
        raise InputError(f"must be a {kind.replace('_', ' ')}. Change its unit.", place)
    if unit.currency.isalpha() and unit.currency != case.currency:
        raise InputError(f"is not in {case.currency}. Convert it.", place)
    return Bound(output, kind, 1 if key == "min" else -1, quantity.value)
