"""A finished set of equations in SymPy, for one length of pipe or one point on the line."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from sympy import Derivative, Expr, Symbol, symbols

from oleoduct.model.symbolic.catalogue import Law


@dataclass(frozen=True)
class Unknown:
    """An algebraic unknown of order one, a logarithm as a rule, and the residual that fixes it.

    One that has a `need` is a switch: it equals max(need, 0). An optimum often sits on that corner,
    so the optimiser writes it as a pair of inequalities.
    """

    symbol: Symbol
    guess: Expr
    residual: Expr
    need: Expr | None = None


@dataclass(frozen=True)
class Range:
    """The span of one quantity in which a law is known to hold."""

    quantity: str
    value: Expr
    low: Expr
    high: Expr


@dataclass(frozen=True)
class Check:
    """A condition that fails where `excess` is positive.

    `message` has a `{where}` for the place. A `fatal` failure means that there is no answer, and
    `path` names the input to blame, if one is.
    """

    code: str
    message: str
    excess: Expr
    range: Range | None = None
    fatal: bool = False
    path: str = ""
    afterwards: bool = False
    """Whether it is judged only once the line is solved, as any check of the pressure is."""


@dataclass(frozen=True)
class LawUse:
    """A law at work, for the input at `path`, wherever `active` is positive."""

    law: Law
    path: str
    active: Expr


Group = Mapping[str, Expr]


@dataclass(frozen=True, eq=False)
class System:
    """Named definitions and algebraic unknowns. A subclass adds the groups of expressions that are
    written in them.

    `unknowns` are those that the balances need. `reported_unknowns` serve a `profile` alone.
    """

    definitions: Mapping[Symbol, Expr]
    unknowns: tuple[Unknown, ...]
    reported_unknowns: tuple[Unknown, ...]
    parameters: tuple[str, ...]
    checks: tuple[Check, ...]
    uses: tuple[LawUse, ...]

    def inputs_of(self, expressions: Iterable[Expr]) -> set[Symbol]:
        """Every symbol that the expressions depend on, however indirectly."""
        unknowns = self.unknowns + self.reported_unknowns
        return reachable(expressions, links_of(self.definitions, unknowns))


@dataclass(frozen=True, eq=False)
class JunctionSystem(System):
    """What happens at one point of the line."""

    state: Group = field(default_factory=dict)
    """The states that it changes, as they leave."""
    outputs: Group = field(default_factory=dict)
    conditions: Group = field(default_factory=dict)
    """Residuals that the unknowns of the whole line must bring to zero."""


@dataclass(frozen=True, eq=False)
class SegmentSystem(System):
    """The balances along a uniform length of pipe."""

    rates: Group
    """The derivative by distance of each state that changes, affine in the slope."""
    floors: Group
    """For each state, a size below which its error no longer counts as relative."""
    span: Group
    readings: Group
    """Quantities of the state alone, on which limits and measurements act."""
    wall_readings: Group
    """Margins to limits on the wall's temperature or the viscosity there, which need the algebraic
    unknowns to be solved."""
    peaks: Group
    """Quantities whose greatest value every solve reports."""
    estimates: Group
    """Quantities whose integral every solve reports, with no control of error and no derivative."""
    audit: Group
    """The energy that flows past, which must not change along the segment."""
    profile: Group


@dataclass(frozen=True, eq=False)
class CellSystem(System):
    """The terms of the balances in time at one place, for each metre of pipe. The wall's are as
    in `Rings`."""

    terms: Group
    conductances: Group
    capacities: Group
    soil: Group
    assumed: Group
    margins: Group
    """To the limits on all but the fluid's pressure and temperature."""

    @property
    def balances(self) -> list[tuple[Expr, Expr]]:
        """The two sides of each, in the names of the terms. They are for printing: the solvers
        integrate them as a ladder."""
        term, (x, t) = {name: Symbol(name) for name in self.terms}, symbols("x t")
        fluid, pressure, flow = symbols("temperature pressure mass_flow")
        nodes = [Symbol(f"temperature_of_node_{node}") for node in range(len(self.capacities))]
        chain = itertools.pairwise([fluid + term["overheat"], *nodes, term["ambient"]])
        heat = [
            Symbol(g) * (hot - cold)
            for g, (hot, cold) in zip(self.conductances, chain, strict=True)
        ]
        gained = term["heating"] + term["compression_heating"] * Derivative(pressure, x) - heat[0]
        gained -= flow * term["heat_capacity"] * Derivative(fluid, x) - term["tracing"] * int(
            not nodes
        )
        found = [
            (
                Derivative(fluid, t),
                gained / (term["area"] * term["density"] * term["heat_capacity"]),
            ),
            (Derivative(pressure, x), -term["resisting"] - term["inertia"] * Derivative(fluid, x)),
        ]
        for number, (node, capacity) in enumerate(zip(nodes, self.capacities, strict=True)):
            net = heat[number] - heat[number + 1] + term["tracing"] * int(not number)
            found.append((Derivative(node, t), net / Symbol(capacity)))
        return found


def links_of(
    definitions: Mapping[Symbol, Expr], unknowns: Iterable[Unknown]
) -> dict[Symbol, list[Expr]]:
    """The expressions that each symbol depends on directly."""
    links = {symbol: [value] for symbol, value in definitions.items()}
    return links | {unknown.symbol: [unknown.guess, unknown.residual] for unknown in unknowns}


def reachable(roots: Iterable[Expr], links: Mapping[Symbol, list[Expr]]) -> set[Symbol]:
    """Every symbol that the roots depend on, following `links` from symbol to expressions."""
    found: set[Symbol] = set()
    seen: set[Expr] = set()
    pending = list(roots)
    while pending:
        expression = pending.pop()
        if expression in seen:
            continue
        seen.add(expression)
        if expression.is_Symbol:
            found.add(expression)
            pending.extend(links.get(expression, ()))
        else:
            pending.extend(expression.args)
    return found
