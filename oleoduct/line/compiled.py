"""Join the model to the solvers: lower each distinct piece of a line once, and chain the pieces."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import casadi as ca
import numpy as np
import sympy as sp

from oleoduct.case.case import Case
from oleoduct.case.layout.pieces import Layout, Piece, PieceKind, system_of
from oleoduct.model.fluid.flow_curve import has_yield_stress
from oleoduct.model.limits import LIMITS
from oleoduct.model.paths import RHEOLOGY
from oleoduct.model.states import DISTANCE, PRESSURE, SLOPE, STATE, STATE_NAMES, STATE_SCALES
from oleoduct.model.symbolic.catalogue import CATALOGUE
from oleoduct.model.symbolic.structure import Structure
from oleoduct.model.symbolic.system import Group, JunctionSystem, SegmentSystem, System, Unknown
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation.chain import Link
from oleoduct.solvers.collocation.dae import Dae, point, resolved
from oleoduct.solvers.collocation.implicit_step import ImplicitEquations, ImplicitStep
from oleoduct.solvers.collocation.integrator import Integrator
from oleoduct.solvers.functions import SYMBOLIC
from oleoduct.solvers.lowering import Lowering

INNER_FILM = "ln_inner_film"
_FILMS = (INNER_FILM, "ln_outer_film")


class CheckValues(NamedTuple):
    """A row for each check: its excess, and the value and bounds of its range if it has one."""

    excess: Vector
    value: Vector
    low: Vector
    high: Vector

    @classmethod
    def unpacked(cls, packed: Vector) -> CheckValues:
        return cls(*packed.reshape(4, len(packed) // 4, *packed.shape[1:]))


class Slot(NamedTuple):
    """Where a result is: the link of a junction, and the place among that junction's results."""

    link: int
    place: int


class CompiledSystem:
    """A system of the model, in CasADi."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.lower = lower = Lowering(system.definitions)
        self.state = lower.column(STATE)
        self.parameters = lower.column(map(sp.Symbol, system.parameters))

    def algebra(self, unknowns: tuple[Unknown, ...]) -> tuple[ca.SX, ca.SX, ca.SX]:
        """The symbols of some unknowns, their guesses and their residuals."""
        column = self.lower.column
        symbols, guesses = column(u.symbol for u in unknowns), column(u.guess for u in unknowns)
        return symbols, resolved(guesses, symbols), column(u.residual for u in unknowns)

    @cached_property
    def check_values(self) -> ca.SX:
        """Packed as `CheckValues`, so that the number of a check is the place of its excess."""
        rows = [
            (check.excess, *((span.value, span.low, span.high) if span else (0, 0, 0)))
            for check in self.system.checks
            for span in [check.range]
        ]
        return self.lower.column(itertools.chain(*zip(*rows, strict=True)))

    def unsolved_checks(self, state: Vector, parameters: Vector, position: float) -> Vector:
        """The excess of each check with the unknowns only guessed, for a state that will not
        solve."""
        with SYMBOLIC:
            symbols, guesses, _ = self.algebra(self.system.unknowns)
            values = ca.substitute(self.check_values, symbols, guesses)
            inputs = [self.state, self.parameters, self.lower(DISTANCE)]
            evaluate = ca.Function("checks", inputs, [values])
            return CheckValues.unpacked(evaluate(state, parameters, position).full().ravel()).excess


class CompiledJunction(CompiledSystem):
    """Its results are the outputs, then the conditions, and its extras are the checks."""

    system: JunctionSystem

    def __init__(self, system: JunctionSystem) -> None:
        super().__init__(system)
        column, results = self.lower.column, [*system.outputs.values(), *system.conditions.values()]
        end = column(system.state.get(symbol.name, symbol) for symbol in STATE)
        needs = {n: self.lower(u.need) for n, u in enumerate(system.unknowns) if u.need is not None}
        equations = ImplicitEquations(
            self.state, self.parameters, end, *self.algebra(system.unknowns)
        )
        self.solver = ImplicitStep(
            replace(equations, outputs=column(results), extras=self.check_values, needs=needs)
        )
        # The pressure itself changes only as the totals of its drops and rises do.
        moved = [new for name, new in system.state.items() if name != "pressure"]
        moved += [unknown.residual for unknown in system.unknowns]
        self.depends_on_pressure = PRESSURE in system.inputs_of(moved)


class CompiledSegment(CompiledSystem):
    """The peaks of each element are the worst fatal check, the system's `peaks`, then each
    check."""

    system: SegmentSystem

    def __init__(self, system: SegmentSystem, surveyed: bool) -> None:
        super().__init__(system)
        column, checks = self.lower.column, system.checks
        algebraic, guess, residuals = self.algebra(system.unknowns)
        worst = ca.mmax(column(check.excess for check in checks if check.fatal))
        self.dae = Dae(
            state=self.state,
            algebraic=algebraic,
            parameters=self.parameters,
            position=self.lower(DISTANCE),
            slope=self.lower(SLOPE) if surveyed else ca.SX.sym("unused"),
            rates=column(system.rates.get(name, 0) for name in STATE_NAMES),
            residuals=residuals,
            guess=guess,
            span=column(system.span.values()),
            floors=column(system.floors.get(name, 0) for name in STATE_NAMES),
            watched=ca.vertcat(
                worst, column([*system.peaks.values(), *(c.excess for c in checks)])
            ),
            scales={STATE_NAMES.index(name): scale for name, scale in STATE_SCALES.items()},
            driven=STATE_NAMES.index("elevation") if surveyed else None,
            tallied=column(system.estimates.values()),
            kinked=_places("friction_drop", "heat_loss"),
            unsampled=_places("heat_loss", "flow_work"),
            summed=_places("friction_drop", "elevation_drop"),
            # Where a surface passes the temperature of still water, its film has several values
            # over a short way. So may a named inner film, where a cold wall thickens the fluid.
            folding=tuple(n for n, u in enumerate(system.unknowns) if u.symbol.name in _FILMS),
        )
        self.integrator = Integrator(self.dae)
        self.peak = {name: index for index, name in enumerate(system.peaks, 1)}
        marched = [*system.rates.values(), *system.peaks.values(), *(c.excess for c in checks)]
        self.depends_on_pressure = PRESSURE in system.inputs_of(marched)
        self.readings, self.wall_readings = tuple(system.readings), tuple(system.wall_readings)

    def tally(self, estimate: str) -> int:
        """Where one of the system's `estimates` is, in the extras of an element."""
        return self.integrator.tallies.start + [*self.system.estimates].index(estimate)

    @cached_property
    def sensor(self) -> ImplicitStep:
        return self._explicit(self.system.readings)

    @cached_property
    def wall_sensor(self) -> ImplicitStep:
        with SYMBOLIC:
            dae, outputs = self.dae, self.lower.column(self.system.wall_readings.values())
            return ImplicitStep(point(dae, dae.algebraic, dae.guess, dae.residuals, outputs))

    @cached_property
    def audit(self) -> ImplicitStep:
        return self._explicit(self.system.audit)

    @cached_property
    def observer(self) -> ImplicitStep:
        """The profile, then whether each law is active, then the values of the checks."""
        return self._observer(self.system.reported_unknowns, ())

    @cached_property
    def plain_observer(self) -> ImplicitStep:
        """The same, with NaN for whatever needs an unknown that is solved only to be shown."""
        return self._observer((), self.system.reported_unknowns)

    def _observer(self, solved: tuple[Unknown, ...], left: tuple[Unknown, ...]) -> ImplicitStep:
        system = self.system
        with SYMBOLIC:
            unknowns = system.unknowns + solved
            algebraic, _, residuals = self.algebra(unknowns)
            guesses = self.lower.column(unknown.guess for unknown in unknowns)
            shown = self.lower.column([*system.profile.values(), *(u.active for u in system.uses)])
            shown = ca.vertcat(shown, self.check_values)
            if left:
                symbols = self.lower.column(unknown.symbol for unknown in left)
                shown = ca.substitute(shown, symbols, ca.SX(np.full(len(left), np.nan)))
            return ImplicitStep(point(self.dae, algebraic, guesses, residuals, shown))

    def _explicit(self, group: Group) -> ImplicitStep:
        with SYMBOLIC:
            outputs = self.lower.column(group.values())
            equations = ImplicitEquations(self.state, self.parameters, self.state, outputs=outputs)
            return ImplicitStep(equations)


@dataclass(frozen=True)
class Waypoint:
    """The state after the junction `link`, where no pipe holds it: between two stations, or
    between a station and an end. It is read by a `segment` that starts or ends there.

    On the edge between two sections the limits of both hold, and only one reading is `shown`.
    """

    link: int
    segment: int
    shown: bool = True

    @property
    def fraction(self) -> int:
        """Where it is along its segment."""
        return int(self.segment < self.link)


class Spacing(NamedTuple):
    """The parameters at `places` are `shares` of the one at `length`, and move with it."""

    length: int
    places: list[int]
    shares: Vector

    def gathered(self, gradient: Vector) -> Vector:
        if self.places:
            gradient[self.length] += gradient[self.places] @ self.shares
        return gradient

    def moved(self, directions: Vector) -> Vector:
        directions[self.places] = np.outer(self.shares, directions[self.length])
        return directions


class CompiledLine:
    """The chain for one structure. `paths` names its parameters, and `index` numbers them.
    `conditions` has the residual of each end condition and each station's, by its path."""

    def __init__(self, structure: Structure, layout: Layout) -> None:
        self.layout, pieces = layout, layout.pieces
        self.paths = (*structure.numbers, *layout.added)
        self.index = {path: number for number, path in enumerate(self.paths)}
        tied = layout.spaced if "pipe.length" in structure else {}
        spaced = [self.index[path] for path in tied], np.array([*tied.values()])
        self.spacing = Spacing(self.index.get("pipe.length", 0), *spaced)
        self.parts = [_part(piece.kind, piece.structure) for piece in pieces]
        self.links = [self._link(*pair) for pair in zip(pieces, self.parts, strict=True)]
        self.outputs: dict[str, Slot] = {}
        self.conditions: dict[str, Slot] = {}
        self.segments: dict[int, CompiledSegment] = {}
        self.depends_on_pressure = any(part.depends_on_pressure for part in self.parts)
        """Whether the level of pressure changes anything but the pressure and what is shown."""
        for link, (piece, part) in enumerate(zip(pieces, self.parts, strict=True)):
            if isinstance(part, CompiledSegment):
                self.segments[link] = part
                continue
            prefix, system, places = piece.prefix, part.system, itertools.count()
            if piece.kind == PieceKind.STATION:
                self.depends_on_pressure |= layout.stations[piece.name].holds_pressure
            self.outputs |= {prefix + n: Slot(link, next(places)) for n in system.outputs}
            self.conditions |= {prefix + n: Slot(link, next(places)) for n in system.conditions}
        self.limits = tuple(n for n in LIMITS if any(f"limits.{n}" in p.structure for p in pieces))
        law = CATALOGUE["rheology"][structure.choice(f"{RHEOLOGY}.model")]
        self.yields = law.is_typed or has_yield_stress(law)

    @cached_property
    def waypoints(self) -> list[Waypoint]:
        pieces, found = self.layout.pieces, []
        for before, after in itertools.pairwise([-1, *self.segments, len(pieces)]):
            readers = [link for link in (after, before) if link in self.segments]
            on_edge = len({pieces[link].name for link in readers}) > 1
            for link in range(before + 1, after - 1):
                if PieceKind.STATION in (pieces[link].kind, pieces[link + 1].kind):
                    found.append(Waypoint(link, readers[0]))
                if on_edge and pieces[link + 1].kind == PieceKind.STATION:
                    found.append(Waypoint(link, readers[1], shown=False))
        return found

    @cached_property
    def used(self) -> frozenset[str]:
        """The paths of the numbers that some equation reads."""
        return frozenset(self.paths[index] for link in self.links for index in link.index.tolist())

    def _link(self, piece: Piece, part: CompiledJunction | CompiledSegment) -> Link:
        places = {local: self.index[path] for local, path in piece.binding.items()}
        index = np.array([places[local] for local in part.system.parameters], np.intp)
        if isinstance(part, CompiledJunction):
            checks = enumerate(part.system.checks)
            halts = tuple(n for n, check in checks if check.fatal and not check.afterwards)
            return Link(part.solver, index, halts=halts)
        return Link(part.integrator, index, (places["segment.start"], places["segment.end"]))


def _places(*states: str) -> tuple[int, ...]:
    return tuple(map(STATE_NAMES.index, states))


def compile_line(case: Case, layout: Layout | None = None) -> CompiledLine:
    case.structure.check_current()
    return _line(case.structure, layout or case.layout)


@lru_cache(maxsize=128)
def _line(structure: Structure, layout: Layout) -> CompiledLine:
    with SYMBOLIC:
        return CompiledLine(structure, layout)


@lru_cache(maxsize=256)
def _part(kind: PieceKind, structure: Structure) -> CompiledJunction | CompiledSegment:
    system = system_of(kind, structure)
    if kind != PieceKind.SEGMENT:
        return CompiledJunction(system)
    return CompiledSegment(system, surveyed="pipe.elevation_change" not in structure)
