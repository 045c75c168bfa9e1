"""One finite volume of pipe through one step in time.

The fluid is first moved on, and then exchanges heat with the wall of its cell. A step that moves it
by exactly one cell is a pure delay, so a front keeps its shape. A shorter step takes the outflow
from a limited slope (MUSCL), and in a longer one the surplus passes straight through. Each form
conserves energy, and has the same steady state to second order.

The move at the start of a step has the flow of the last `lag` seconds of the step before, and
leaves its own last `lag` seconds owing. That centres the moves between the exchanges.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import casadi as ca
from casadi import SX

from oleoduct.line.transient.lowered import CARRIED, Terms, lowered, named
from oleoduct.model.states import EXTENT, SHARES
from oleoduct.model.symbolic.structure import Structure
from oleoduct.solvers.lowering import QUADRATURE_POINTS
from oleoduct.solvers.stepping.iteration import greatest
from oleoduct.solvers.stepping.ladder import steady_ladder, step_ladder
from oleoduct.solvers.stepping.mapped import PointFunction

TALLIES = ("heat_loss", "gained", "exchanged")
"""Summed along a segment: the heat that enters the wall, in W; all the energy that the cells gain
other than with the flow, in J; and the size of their exchanges, in J."""
PASSED_ON = (*CARRIED, *TALLIES)
_WALL_WEIGHT = 0.3
"""A film changes less with the wall's temperature than friction does with the fluid's."""


class Mode(NamedTuple):
    """Whether the line is `flowing`, whether limits and checks are judged, and whether the step is
    only an `instant`, at which the hydraulics are read. A `thorough` step takes the heat between
    two temperatures by a fine quadrature, for a latent heat within a front."""

    flowing: bool
    watching: bool
    instant: bool = False
    thorough: bool = False


class CellLayout:
    """A cell's state is its `fluid` states, the mass that is owing, the ambient temperature and the
    nodes of its wall. The running line and the line at rest share it."""

    def __init__(self, structure: Structure) -> None:
        running = lowered(structure, True)
        read = running.system.inputs_of(running.system.terms.values())
        mixed = [symbol.name for symbol in (EXTENT, *SHARES.values()) if symbol in read]
        self.fluid = ("temperature", *mixed)
        self.rows = len(self.fluid) + 2 + running.nodes

    def split(self, state: SX) -> tuple[dict[str, SX], SX, SX, list[SX]]:
        owing, ambient, *nodes = state.elements()[len(self.fluid) :]
        return named(state, self.fluid), owing, ambient, nodes


@dataclass(frozen=True)
class _Exchange:
    """A step of the wall. `drawn` is the mean heat that it takes from the fluid, in W/m, and `kept`
    what the fluid and the wall together gain from outside, in J/m."""

    drawn: SX
    kept: SX
    end: list[SX]
    mean: list[SX]


@lru_cache(maxsize=256)
def cell_step(structure: Structure, mode: Mode) -> PointFunction:
    """What is shared is the step's duration, its lag, whether the guess is fresh, a pressure
    gradient that a line at rest holds, the cell's length, and the parameters."""
    made, layout = lowered(structure, mode.flowing), CellLayout(structure)
    duration, lag, held, length = (SX.sym(name) for name in ("duration", "lag", "held", "length"))
    shared = ca.vertcat(duration, lag, made.fresh, held, length, made.parameters)
    carried, state = SX.sym("carried", len(PASSED_ON)), SX.sym("state", layout.rows)
    guess = SX.sym("guess", 3 + len(made.faces) + made.unknowns.numel())
    distance, slope, bulge, rise_over_cell = (place := SX.sym("place", 4)).elements()
    arriving, (old, owing, ambient, nodes) = named(carried, PASSED_ON), layout.split(state)
    warming, skew, half_drop, *offsets = guess.elements()[: 3 + len(made.faces)]
    if mode.instant:
        # With these, all that belongs to an exchange drops out of the expressions.
        duration = lag = owing = warming = skew = SX(0)
        offsets = [SX(0)] * len(offsets)
    flow, inflow, before = arriving["mass_flow"], arriving["temperature"], old["temperature"]

    # Between the two temperatures, the density is that at which a front between them moves.
    between = made.of_fluid(arriving | old, (inflow + before) / 2)
    moved = flow * (duration - lag) + owing
    courant = moved / (between["density"] * between["area"] * length)
    replaced, passing = ca.fmin(courant, 1), 1 - 1 / ca.fmax(courant, 1)
    edge = old | {"temperature": before + (1 - replaced) / 2 * rise_over_cell}
    start = {name: old[name] + replaced * (arriving[name] - edge[name]) for name in old}
    end = start | {"temperature": start["temperature"] + warming}
    mean = arriving | start | {"temperature": start["temperature"] + (0.5 + skew) * warming}
    where = ca.vertcat(distance, slope)
    # A survey's slope comes with the place, and an even one with the terms.
    climb = length * (slope + between["slope"])
    mean["pressure"] = arriving["pressure"] - half_drop
    mean["elevation"] = arriving["elevation"] + climb / 2 + bulge
    if "extent" in old:
        staying = duration * (1 - passing)
        mean["extent"], end["extent"] = made.dissolved(mean, mean["temperature"], staying)

    faces = [nodes[node] + offset for node, offset in zip(made.faces, offsets, strict=True)]
    terms = made.at(mean, faces, where, guess[3 + len(faces) :, 0])
    outflow = edge["temperature"] + passing * (end["temperature"] - before)
    gradient = -terms["resisting"] - terms["inertia"] * (outflow - inflow) / length - held
    source = (
        terms["heating"]
        + terms["compression_heating"] * gradient
        + (0 if nodes else terms["tracing"])
    )

    mean_capacity = partial(made.mean_capacity, mean, points=QUADRATURE_POINTS * mode.thorough)
    brought = moved * mean_capacity(outflow, inflow)[0]
    capacity = length * mean_capacity(before, end["temperature"])[1] + brought * passing
    unexchanged = before + brought * (inflow - edge["temperature"]) / capacity
    response = length * duration / capacity
    weight = _late_weight(response / sum(1 / (each + 1e-30) for each in terms.conductances))
    insulated = unexchanged + response * source - start["temperature"]
    drive = start["temperature"] + weight * insulated + terms["overheat"]
    wall = _exchange(terms, drive, weight * response, nodes, ambient, duration)
    found = insulated - response * wall.drawn
    end["temperature"] = start["temperature"] + found
    mean["temperature"] = start["temperature"] + weight * found

    leaving = {name: edge[name] + passing * (end[name] - old[name]) for name in old}
    traced = terms["tracing"] if nodes else 0
    added = {
        "pressure": length * gradient,
        "elevation": climb,
        "heat_loss": length * (wall.drawn + traced),
        "gained": length * (duration * source + wall.kept),
        "exchanged": length * duration * (ca.fabs(wall.drawn) + ca.fabs(source)),
    }
    passed = arriving | leaving | {name: arriving[name] + added[name] for name in added}
    shifts = offsets if mode.instant else [wall.mean[node] - nodes[node] for node in made.faces]
    better = ca.vertcat(found, weight - 0.5, -length * gradient / 2, *shifts, terms.unknowns)
    scales = [
        1,
        found,
        1e-5 * made.depends_on_pressure,
        *[_WALL_WEIGHT] * len(shifts),
    ]
    changes = (better - guess)[: len(scales)] * ca.vertcat(*scales)
    outputs = {
        "carried": ca.vertcat(*passed.values()),
        "guess": better,
        "change": greatest(changes, 2 * terms.change, made.fresh),
    }
    if not mode.instant:
        outputs["state"] = ca.vertcat(*end.values(), flow * lag, terms["ambient"], *wall.end)
        outputs["middle"] = ca.vertcat(*(mean[n] for n in old), 0, terms["ambient"], *wall.mean)
        outputs["moved"] = moved
    if mode.watching:
        outputs |= {"density": terms["density"], "excess": terms.excess}
    inputs = {"carried": carried, "state": state, "guess": guess, "place": place}
    return PointFunction(inputs, shared, outputs)


def _exchange(
    terms: Terms, drive: SX, behind: SX, nodes: list[SX], ambient_before: SX, duration: SX
) -> _Exchange:
    """The fluid is a source at the temperature `drive`, `behind` a resistance in m·K/W."""
    ambient, (film, *beyond) = terms["ambient"], terms.conductances
    first = film / (1 + film * behind)
    if not nodes:
        drawn = first * (drive - ambient)
        return _Exchange(drawn, -duration * drawn, [], [])
    followed = [soil * (ambient - ambient_before) for soil in terms.soil]
    start = [
        node + heat / capacity - ambient
        for node, heat, capacity in zip(nodes, followed, terms.capacities, strict=True)
    ]
    current = first * (drive - ambient) + terms["tracing"]
    end, mean = step_ladder(terms.capacities, [first, *beyond], start, [current], duration)
    kept = duration * (terms["tracing"] - beyond[-1] * mean[-1]) + sum(followed)
    end, mean = ([ambient + excess for excess in each] for each in (end, mean))
    return _Exchange(first * (drive - mean[0]), kept, end, mean)


def _late_weight(units: SX) -> SX:
    """How far from its start to its end the mean of an exponential decay lies, over so many
    transfer units. With it, a fluid that cools through a resistance is exact for any step."""
    large = ca.fmax(units, 0.01)
    return ca.if_else(units < 0.01, 0.5 + units / 12, 1 / (1 - ca.exp(-large)) - 1 / large)


@lru_cache(maxsize=256)
def cell_filling(structure: Structure) -> PointFunction:
    """A cell whose fluid and wall have one shared temperature, and whose soil is steady."""
    made, layout = lowered(structure, False), CellLayout(structure)
    state, temperature = SX.sym("state", layout.rows), SX.sym("temperature")
    fluid, _, ambient, nodes = layout.split(state)
    if nodes:
        casing = made.faces[-1]
        beyond = made.of_fluid(dict.fromkeys(CARRIED, SX(0)), temperature).conductances[
            casing + 1 :
        ]
        soil = steady_ladder(beyond, temperature - ambient)[1:]
        nodes = [temperature] * (casing + 1) + [ambient + excess for excess in soil]
    filled = ca.vertcat(*(fluid | {"temperature": temperature}).values(), 0, ambient, *nodes)
    shared = ca.vertcat(temperature, made.fresh, made.parameters)
    return PointFunction({"state": state}, shared, {"state": filled})


@lru_cache(maxsize=256)
def cell_audit(structure: Structure) -> PointFunction:
    """The heat that a metre has `stored` in going from a `first` state to a `last`, and that which
    a kilogram takes between their temperatures."""
    made, layout = lowered(structure, False), CellLayout(structure)
    states = {name: SX.sym(name, layout.rows) for name in ("first", "last")}
    (fluid, *_, before), (later, *_, after) = map(layout.split, states.values())
    first, last, pressure = fluid["temperature"], later["temperature"], SX.sym("pressure")
    known = dict.fromkeys(CARRIED, SX(0)) | later | {"pressure": pressure}
    outputs = {
        "stored": made.stored(known, [first, *before], [last, *after]),
        "specific": made.mean_capacity(known, first, last, QUADRATURE_POINTS)[0] * (last - first),
    }
    return PointFunction(states, ca.vertcat(pressure, made.parameters), outputs)
