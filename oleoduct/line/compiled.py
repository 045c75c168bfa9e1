"""Join the model to the solvers: lower each distinct piece of a line once, and chain the pieces."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property, lru_cache

import casadi as ca
import numpy as np
import sympy as sp

from oleoduct.case.layout import Layout, Piece
from oleoduct.model import ends, segment
from oleoduct.model.equipment import stations
from oleoduct.model.limits import LIMITS
from oleoduct.model.states import DISTANCE, SLOPE, STATE, STATE_NAMES, STATE_SCALES
from oleoduct.model.symbolic.structure import Structure
from oleoduct.model.symbolic.system import System, Unknown, reachable
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation.chain import Link
from oleoduct.solvers.collocation.dae import Dae, point, resolved
from oleoduct.solvers.collocation.implicit_step import ImplicitEquations, ImplicitStep
from oleoduct.solvers.collocation.integrator import Integrator
from oleoduct.solvers.functions import SYMBOLIC
from oleoduct.solvers.lowering import Lowering

_JUNCTIONS = {
    "inlet": ends.inlet,
    "outlet": ends.outlet,
    "settling": ends.settling,
    "station": stations.station,
    "idle_station": stations.idle_station,
    "bore_change": stations.bore_change,
}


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
        """For each check: its excess, and the value and bounds of its range if it has one."""
        return self.lower.column(
            value
            for check in self.system.checks
            for span in [check.range]
            for value in (check.excess, *((span.value, span.low, span.high) if span else (0, 0, 0)))
        )

    def unsolved_checks(self, state: Vector, parameters: Vector, position: float) -> Vector:
        """The excess of each check with the unknowns only guessed, for a state that will not
        solve."""
        with SYMBOLIC:
            symbols, guesses, _ = self.algebra(self.system.unknowns)
            values = ca.substitute(self.check_values, symbols, guesses)
            evaluate = ca.Function(
                "checks", [self.state, self.parameters, self.lower(DISTANCE)], [values]
            )
            return np.array(evaluate(state, parameters, position)).ravel()[::4]


class CompiledJunction(CompiledSystem):
    def __init__(self, system: System) -> None:
        super().__init__(system)
        column = self.lower.column
        results = {
            **system["outputs"],
            **{f"={name}": c for name, c in system["conditions"].items()},
        }
        self.names = tuple(results)
        self.solver = ImplicitStep(
            ImplicitEquations(
                self.state,
                self.parameters,
                column(system["state"].get(symbol.name, symbol) for symbol in STATE),
                *self.algebra(system.unknowns),
                outputs=column(results.values()),
                extras=self.check_values,
                needs={
                    n: self.lower(u.need)
                    for n, u in enumerate(system.unknowns)
                    if u.need is not None
                },
            )
        )
        moved = reachable(system["state"].values(), system.links)
        self.feels_pressure = sp.Symbol("inlet.pressure") in moved
        """Whether the state that leaves depends on the level of pressure."""


class CompiledSegment(CompiledSystem):
    """The peaks of each element are the worst fatal check, the system's `peaks`, then each
    check."""

    def __init__(self, system: System, surveyed: bool) -> None:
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
            rates=column(system["rates"].get(name, 0) for name in STATE_NAMES),
            residuals=residuals,
            guess=guess,
            span=column(system["span"].values()),
            floors=column(system["floors"].get(name, 0) for name in STATE_NAMES),
            watched=ca.vertcat(
                worst, column([*system["peaks"].values(), *(c.excess for c in checks)])
            ),
            scales={STATE_NAMES.index(name): stride for name, stride in STATE_SCALES.items()},
            driven=STATE_NAMES.index("elevation") if surveyed else None,
        )
        self.integrator = Integrator(self.dae)
        self.peak = {name: index for index, name in enumerate(system["peaks"], 1)}
        self.readings = tuple(system["readings"])
        self.wall_readings = tuple(system["wall_readings"])

    @cached_property
    def sensor(self) -> ImplicitStep:
        return self._explicit("readings")

    @cached_property
    def wall_sensor(self) -> ImplicitStep:
        with SYMBOLIC:
            dae, outputs = self.dae, self.lower.column(self.system["wall_readings"].values())
            return ImplicitStep(point(dae, dae.algebraic, dae.guess, dae.residuals, outputs))

    @cached_property
    def audit(self) -> ImplicitStep:
        return self._explicit("audit")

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
            shown = self.lower.column(
                [*system["profile"].values(), *(use.active for use in system.uses)]
            )
            shown = ca.vertcat(shown, self.check_values)
            if left:
                symbols = self.lower.column(unknown.symbol for unknown in left)
                shown = ca.substitute(shown, symbols, ca.SX(np.full(len(left), np.nan)))
            return ImplicitStep(point(self.dae, algebraic, guesses, residuals, shown))

    def _explicit(self, group: str) -> ImplicitStep:
        with SYMBOLIC:
            outputs = self.lower.column(self.system[group].values())
            return ImplicitStep(
                ImplicitEquations(self.state, self.parameters, self.state, outputs=outputs)
            )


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


class CompiledLine:
    """The chain for one structure. `outputs` gives each output's link and its place there, and
    names the residual of the end condition at `path` as `=path`."""

    def __init__(self, structure: Structure, layout: Layout) -> None:
        self.layout = layout
        self.paths = (*structure.numbers, *layout.added)
        self.index = {path: number for number, path in enumerate(self.paths)}
        self.parts = [_part(piece.kind, piece.structure) for piece in layout.pieces]
        self.links = [self._link(*pair) for pair in zip(layout.pieces, self.parts, strict=True)]
        self.outputs: dict[str, tuple[int, int]] = {}
        for link, (piece, part) in enumerate(zip(layout.pieces, self.parts, strict=True)):
            prefix = f"stations.{piece.name}." if piece.kind == "station" else ""
            for place, name in enumerate(part.names if isinstance(part, CompiledJunction) else ()):
                key = f"={prefix}{name[1:]}" if name.startswith("=") else prefix + name
                self.outputs[key] = link, place
        self.conditions = tuple(name for name in self.outputs if name.startswith("="))
        self.feels_pressure = any(
            isinstance(p, CompiledJunction) and p.feels_pressure for p in self.parts
        )
        self.segments = {
            n: part for n, part in enumerate(self.parts) if isinstance(part, CompiledSegment)
        }
        pieces = layout.pieces
        self.limits = tuple(n for n in LIMITS if any(f"limits.{n}" in p.structure for p in pieces))
        system = next(iter(self.segments.values())).system
        self.yields = "plug_radius" in system["profile"] or "restart_pressure" in system["rates"]
        """Whether the flow curve has a yield stress."""

    @cached_property
    def waypoints(self) -> list[Waypoint]:
        pieces, found = self.layout.pieces, []
        for before, after in itertools.pairwise([-1, *self.segments, len(pieces)]):
            readers = [link for link in (after, before) if link in self.segments]
            on_edge = len({pieces[link].name for link in readers}) > 1
            for link in range(before + 1, after - 1):
                if "station" in (pieces[link].kind, pieces[link + 1].kind):
                    found.append(Waypoint(link, readers[0]))
                if on_edge and pieces[link + 1].kind == "station":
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
            halts = tuple(4 * n for n, check in checks if check.fatal and not check.afterwards)
            return Link(part.solver, index, halts=halts)
        return Link(part.integrator, index, (places["segment.start"], places["segment.end"]))


@lru_cache(maxsize=128)
def compile_line(structure: Structure, layout: Layout) -> CompiledLine:
    with SYMBOLIC:
        return CompiledLine(structure, layout)


@lru_cache(maxsize=256)
def _part(kind: str, structure: Structure) -> CompiledJunction | CompiledSegment:
    if kind != "segment":
        return CompiledJunction(_JUNCTIONS[kind](structure))
    build = segment.static_segment if structure.choice(ends.AT_REST) else segment.flowing_segment
    return CompiledSegment(build(structure), surveyed="pipe.elevation_change" not in structure)
