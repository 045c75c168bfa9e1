"""March a resolved cross-section along one segment, by backward differences of second order."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oleoduct.errors import NoSolutionError
from oleoduct.line.section.balances import Mesh, Past, Section
from oleoduct.line.section.coverage import still_solved
from oleoduct.line.section.medium import Medium
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.cancelling import stop_if_cancelled
from oleoduct.solvers.roots.systems import Anderson
from oleoduct.units.display import show

FIRST_LAYER = 6
"""The first step cools about this many cells. In a shorter one a single cell would thicken, and
the flow that it expels is unstable on the grid."""
FEWEST_STEPS, TRIES_PER_RING, GROWTH = 20, 30, 1.3
RATE_UPDATES, RATE_MISMATCH = 5, 0.3
"""Shear rates are held after so many updates, or once within this share of the tolerance."""
ITERATIONS, SETTLED = 18, 0.02
"""An iteration has settled once its change is this share of the tolerance."""
LONGEST_LAG = 0.05
"""Where the viscosity changes steeply from cell to cell, a shorter step settles no better. The flow
in each cell then follows for a while with a lag, of at most about this share of the way run."""
UNDERSHOOT = 0.005
"""A step that leaves a cell colder than it can be, by this share of the spread, is taken again."""
LEAST_SPREAD = 1e-3
"""Kelvins. Errors are relative to the spread of temperature in the section, plus this."""


class Totals(NamedTuple):
    """Since the segment began, for the whole pipe. `heating` is by friction, less expansion."""

    friction_drop: float = 0.0
    elevation_drop: float = 0.0
    heat_loss: float = 0.0
    tracing_heat: float = 0.0
    heating: float = 0.0
    residence_time: float = 0.0


@dataclass(frozen=True)
class Step:
    """The section at a `distance`, with the ordinary solution's state `line` there."""

    distance: float
    section: Section
    unknowns: Vector
    line: Vector
    totals: Totals
    floor: float
    """The least temperature that the wall and expansion can have given any fluid so far."""

    @property
    def temperature(self) -> Vector:
        return self.unknowns[: self.section.mesh.cells]

    @property
    def wall(self) -> Vector:
        return self.unknowns[self.section.mesh.cells : self.section.mesh.warm]


def march(mesh: Mesh, medium: Medium, entering: Vector, tolerance: float) -> Iterator[Step]:
    """The section at the start and after each step. `entering` are its first unknowns."""
    start, end = medium.span
    steps = [_first(mesh, medium, entering)]
    yield steps[0]
    graetz_length = medium.mass_flow / steps[0].section.diffusivity
    length = min(graetz_length * (2 * FIRST_LAYER * mesh.rim_gap) ** 3, (end - start) / 300)
    entry, lag = length, 0.0
    for _ in range(TRIES_PER_RING * mesh.rings):
        here = steps[-1].distance
        length = min(length, (end - start) / FEWEST_STEPS)
        there = end if here + 1.1 * length >= end else here + length
        with np.errstate(all="ignore"):
            step, error = _advance(steps, there, tolerance, lag)
            if step and step.temperature.min() < step.floor - UNDERSHOOT * _spread(
                mesh, step.unknowns
            ):
                step, error = _advance(steps, there, tolerance, lag, monotone=True)
        if step is None or error > 2:
            lag = min(2 * lag + length, LONGEST_LAG * (here - start) + entry)
            if (length := 0.4 * length) < 1e-6 * entry:
                break
            continue
        yield step
        if there == end:
            return
        length *= 0.3 if len(steps) == 1 else np.clip(0.9 / np.sqrt(error + 1e-9), 0.5, GROWTH)
        steps, lag = [*steps[-2:], step], 0.9 * lag
    raise NoSolutionError(
        f"The cross-section could not be followed past {show(steps[-1].distance, 'distance')}. "
        "Its cross-flow does not settle, as when a gel falls from the roof in lumps, or a law of "
        f"the fluid has no value at the wall's temperature. {still_solved()}"
    )


def uniform(mesh: Mesh, temperature: float) -> Vector:
    """The unknowns of a fluid that is well mixed."""
    return np.append(np.full(mesh.warm, temperature), np.zeros(mesh.curl.shape[1]))


def _first(mesh: Mesh, medium: Medium, unknowns: Vector) -> Step:
    medium.move_to(medium.span[0])
    section = Section(mesh, medium, unknowns, np.ones(mesh.cells), None)
    for _ in range(500):
        rate, mismatch = section.next_rate(unknowns)
        if not mismatch > 1e-4:
            break
        section = Section(mesh, medium, unknowns, rate, None)
    return Step(
        medium.span[0], section, unknowns, medium.state, Totals(), unknowns[: mesh.warm].min()
    )


def _advance(
    steps: list[Step], distance: float, tolerance: float, lag: float, monotone: bool = False
) -> tuple[Step | None, float]:
    """The next step, and its error over the tolerance. The first two have no past to judge by.
    A `monotone` step is of first order along the pipe and across it, and makes no new extreme."""
    last, started = steps[-1], len(steps) > 2
    before, length = steps[-2] if started else last, distance - last.distance
    mesh, medium = last.section.mesh, last.section.medium
    ratio = length / (last.distance - before.distance) if started else 0.0
    used = 0.0 if monotone else ratio
    newer, older = (1 + used) / length, -(used**2) / (1 + used) / length
    past = Past(
        newer + older,
        newer * last.section.mass + older * before.section.mass,
        newer * last.section.mass * last.temperature
        + older * before.section.mass * before.temperature,
        newer * last.line + older * before.line,
        [share * (not monotone) for share in mesh.limiter(last.temperature)],
        lag / (lag + length),
        last.section.mass,
    )
    medium.move_to(distance)
    predicted = last.unknowns + ratio * (last.unknowns - before.unknowns)
    settled = _iterate(last, predicted, past, tolerance, patient=not started)
    if settled is None:
        return None, np.inf
    section, unknowns = settled
    rates = Totals(
        section.friction,
        section.weight,
        2 * section.loss.sum(),
        section.tracing[0],
        2 * section.heating.sum(),
        np.pi * section.radius**2 / (2 * section.volume.sum()),
    )
    totals = np.array([rates, last.totals, before.totals]).T @ [1, newer, older] / past.weight
    miss = (unknowns - predicted)[: mesh.cells] / _spread(mesh, unknowns)
    error = np.sqrt(np.average(miss**2, weights=mesh.area)) / tolerance if started else 0.0
    cooling = (section.dissipation - section.heating).sum() / (section.mass @ section.heat_capacity)
    floor = min(last.floor - max(cooling, 0) * length, unknowns[mesh.cells : mesh.warm].min())
    return Step(distance, section, unknowns, medium.state, Totals(*totals.tolist()), floor), error


def _iterate(
    last: Step, unknowns: Vector, past: Past, tolerance: float, patient: bool
) -> tuple[Section, Vector] | None:
    """Newton's method with a kept Jacobian. The shear rates are updated first, and then held while
    Anderson's mixing makes up for how the axial flow follows the temperature."""
    mesh, medium = last.section.mesh, last.section.medium
    rate, _ = last.section.next_rate(last.unknowns)
    patience, held = 5 if patient else 1, False
    for iteration in range(patience * ITERATIONS):
        stop_if_cancelled()
        section = Section(mesh, medium, unknowns, rate, past)
        residual = section.residual()
        if iteration % (4 if patient else 9) == 0:
            newton, mixing = section.newton(), Anderson()
        change = newton(residual)
        unknowns = unknowns + change
        if iteration == 0:
            spread = max(_spread(mesh, unknowns), _spread(mesh, last.unknowns))
        moved = change[: mesh.cells] / (spread * np.sqrt(mesh.cells))
        if not (size := np.linalg.norm(moved)) < 3:
            return None
        if not held:
            wanted, mismatch = section.next_rate(unknowns)
            held = mismatch < RATE_MISMATCH * tolerance or iteration >= patience * RATE_UPDATES
            rate = rate if held else wanted
        if held and iteration and size < SETTLED * tolerance:
            return section, unknowns
        unknowns = mixing(unknowns, moved) if held else unknowns
    return None


def _spread(mesh: Mesh, unknowns: Vector) -> float:
    return float(np.ptp(unknowns[: mesh.warm])) + LEAST_SPREAD
