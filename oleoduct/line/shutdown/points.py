"""The equations of one place on a line that stands. No heat passes along the line, so each place
cools alone, as a ladder with the fluid for its first node."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache

import casadi as ca
from casadi import MX, SX

from oleoduct.line.compiled import CompiledLine
from oleoduct.line.transient.lowered import CARRIED, LoweredCell, lowered, named
from oleoduct.line.transient.traverse import local_of
from oleoduct.model.constants import GRAVITY
from oleoduct.model.symbolic.structure import Structure
from oleoduct.solvers.functions import SYMBOLIC
from oleoduct.solvers.stepping.iteration import Map, greatest, newton_step
from oleoduct.solvers.stepping.ladder import steady_ladder, step_ladder
from oleoduct.solvers.stepping.mapped import PointFunction

READ = ("gel", "density", "vapor_pressure")
Equations = Callable[[Structure], PointFunction]


def state_size(made: LoweredCell) -> int:
    return 2 + made.nodes


class _Point:
    """The symbols of a place: the running line's state there, then its distance; and its own
    state, which is the `temperatures` of its fluid and its nodes, then the extent of any
    redissolution."""

    def __init__(self, made: LoweredCell, guesses: int) -> None:
        self.made, self.duration = made, SX.sym("duration")
        sizes = {"line": len(CARRIED) + 1, "state": state_size(made), "guess": guesses}
        self.inputs = {name: SX.sym(name, size) for name, size in sizes.items()}
        self.line, self.place = named(self.inputs["line"]), ca.vertcat(self.inputs["line"][-1], 0)
        *self.temperatures, self.extent = self.inputs["state"].elements()
        self.guess = self.inputs["guess"]

    def function(self, **outputs: SX) -> PointFunction:
        shared = ca.vertcat(self.duration, self.made.fresh, self.made.parameters)
        return PointFunction(self.inputs, shared, outputs)


@lru_cache(maxsize=256)
def running(structure: Structure) -> PointFunction:
    """The steady `state` behind the running fluid, and the `time` in which that would change."""
    made = lowered(structure, True)
    point = _Point(made, made.unknowns.numel())
    fluid = point.line["temperature"]

    def behind(unknowns: SX) -> tuple[list[SX], SX]:
        terms = made.given(point.line, [fluid] * len(made.faces), point.place, unknowns)
        (film, *beyond), ambient = terms.conductances, terms["ambient"]
        resistance = sum(1 / (each + 1e-30) for each in terms.conductances)
        time = resistance * terms["area"] * terms["density"] * terms["heat_capacity"]
        if not beyond:
            return [], time
        excess = fluid + terms["overheat"] + terms["tracing"] / film - ambient
        nodes = steady_ladder(beyond, excess * (1 - 1 / (film * resistance)))
        return [ambient + node for node in nodes], time

    nodes, _ = behind(point.guess)
    faces = [nodes[node] for node in made.faces]
    guess, residuals = made.algebra_at(point.line, faces, point.place, point.guess)
    better, change = newton_step(point.guess, guess, residuals, made.fresh)
    nodes, time = behind(better)
    time = ca.fmin(time, 1 / (made.of_fluid(point.line, fluid)["dissolving"] + 1e-30))
    state = ca.vertcat(fluid, *nodes, point.line["extent"])
    return point.function(guess=better, change=change, state=state, time=time)


@lru_cache(maxsize=256)
def cooling(structure: Structure) -> PointFunction:
    """One step at rest, with the films taken at its mean temperatures."""
    made = lowered(structure, False)
    watched = [0, *(1 + node for node in made.faces)]
    point = _Point(made, 1 + len(watched) + made.unknowns.numel())
    line, state, (warming, *offsets) = point.line, point.temperatures, point.guess.elements()
    fluid, *faces = (state[node] + offset for node, offset in zip(watched, offsets, strict=False))
    unknowns = point.guess[1 + len(watched) :, 0]
    # Solids go on dissolving at rest.
    midway, extent = made.dissolved(line | {"extent": point.extent}, fluid, point.duration)
    terms = made.at(line | {"temperature": fluid, "extent": midway}, faces, point.place, unknowns)
    capacities = [made.mean_capacity(line, state[0], state[0] + warming)[1], *terms.capacities]
    ambient, traced = terms["ambient"], [0] * bool(made.nodes) + [terms["tracing"]]
    start = [temperature - ambient for temperature in state]
    end, mean = step_ladder(capacities, [0, *terms.conductances], start, traced, point.duration)
    shifts = [end[0] - start[0], *(mean[node] - start[node] for node in watched)]
    cooled = made.of_fluid(line | {"extent": extent}, ambient + end[0])
    return point.function(
        guess=ca.vertcat(*shifts, terms.unknowns),
        change=greatest(ca.vertcat(*shifts) - point.guess[: len(shifts)], terms.change, made.fresh),
        state=ca.vertcat(ambient + ca.vertcat(*end), extent),
        lost=point.duration * (terms.conductances[-1] * mean[-1] - terms["tracing"]),
        excess=terms.excess,
        **{name: cooled[name] for name in READ},
    )


@lru_cache(maxsize=256)
def moving(structure: Structure) -> PointFunction:
    """The `friction` of the line's flow through the fluid and the wall as they stand."""
    made = lowered(structure, True)
    point = _Point(made, made.unknowns.numel())
    fluid, *faces = point.temperatures
    line = point.line | {"temperature": fluid, "extent": point.extent}
    terms = made.at(line, [faces[node] for node in made.faces], point.place, point.guess)
    friction = terms["resisting"] - terms["density"] * GRAVITY * terms["slope"]
    return point.function(guess=terms.unknowns, change=terms.change, friction=friction)


@lru_cache(maxsize=96)
def along(line: CompiledLine, counts: tuple[int, ...], equations: Equations) -> Map:
    """The equations at so many places in each segment."""
    with SYMBOLIC:
        shared = {name: MX.sym(name) for name in ("duration", "fresh")}
        parameters = MX.sym("parameters", len(line.paths))
        given: dict[str, list[MX]] = defaultdict(list)
        found: dict[str, list[MX]] = defaultdict(list)
        for link, count in zip(line.segments, counts, strict=True):
            made = equations(line.layout.pieces[link].structure)
            own = {
                name: MX.sym(name, made.rows(name), count) for name in ("line", "state", "guess")
            }
            local = local_of(line, link, equations is not cooling, parameters)
            results = made(count, ca.vertcat(*shared.values(), local), **own)
            for parts, group in ((given, own), (found, results)):
                for name, part in group.items():
                    parts[name].append(part)
        inputs, outputs = ({n: ca.veccat(*own) for n, own in p.items()} for p in (given, found))
        outputs["change"] = greatest(outputs["change"])
        return Map(inputs | shared | {"parameters": parameters}, outputs)


@lru_cache(maxsize=256)
def stored(structure: Structure) -> ca.Function:
    """The heat that a metre gains from one state to another, with the line's state and the
    parameters."""
    made = lowered(structure, False)
    with SYMBOLIC:
        first, last = _Point(made, 0), SX.sym("last", state_size(made))
        gained = made.stored(first.line, first.temperatures, last.elements()[:-1])
        given = [first.inputs["state"], last, first.inputs["line"], made.parameters]
        return ca.Function("stored", given, [gained])
