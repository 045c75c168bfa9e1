"""Adaptive Radau IIA integration of a DAE: each element's length is chosen to meet a tolerance."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation import radau
from oleoduct.solvers.collocation.dae import Dae, consistent, initialise, project
from oleoduct.solvers.collocation.element import RadauCollocation
from oleoduct.solvers.collocation.implicit_step import ImplicitStep, StepSolution
from oleoduct.solvers.collocation.piecewise import PiecewiseLinear, PolynomialFit
from oleoduct.solvers.functions import SYMBOLIC, MappedFunction, function

MAX_ELEMENTS = 20_000
SHORTEST = 1e-15
FIRST_STEP = 18
"""Scales the first element. It is the value that takes the fewest tries over the examples."""
SAFETY = 0.85
"""An element is this share of the length that should just meet the tolerance."""
PATIENCE, CREEP = 200, 1e-5
"""A march that so many tries take less than this share further is held at the edge of a law."""
CRAWL = 0.05
"""So is one that gains less than this share, if Newton's method keeps failing or it has had ten
times that patience. After the first tries, only a survey has a reason to go on so."""
FOLDED, MOST_JUMPS = 1e-6, 8
"""Newton's method fails on an element of this share where its branch of solutions ends."""
FEW_POINTS = 60
"""A forcing with no more points than this gets an element boundary at each."""
STRETCH = 0.1
"""An element may be longer by this share of itself, if that saves one."""
NEWTON_STEPS = 10


@dataclass
class Element:
    """One element, with the projections on to any forcing's polynomial and off it. If the forcing
    bends within it, it may `stray` so far from a straight line between two nodes."""

    steps: list[StepSolution]
    collocation: StepSolution
    error: float
    stray: float = 0.0


@dataclass
class SegmentSolution:
    """The elements of one segment. It is `complete` if they reach the end of the span. `jumps` has
    each position at which the algebraic unknowns changed branch, and by how much."""

    start: Vector
    span: tuple[float, float]
    elements: list[Element] = field(default_factory=list)
    complete: bool = False
    jumps: list[tuple[float, Vector]] = field(default_factory=list)

    @property
    def end(self) -> Vector:
        return self.elements[-1].steps[-1].end if self.elements else self.start

    @property
    def steps(self) -> list[StepSolution]:
        return [step for element in self.elements for step in element.steps]

    @cached_property
    def edges(self) -> Vector:
        fractions = np.array([0.0, *(element.collocation.data[1] for element in self.elements)])
        return self.span[0] + fractions * (self.span[1] - self.span[0])


class Integrator:
    """Marches one DAE over its span, and repeats with a shorter element any whose error is too
    large. The lengths follow Hairer and Wanner, Solving Ordinary Differential Equations II, IV.8.

    `carried`, `peaks`, `tallies` and `magnitudes` are places in the extras of a collocation.
    """

    def __init__(self, dae: Dae) -> None:
        self.dae = dae
        self._radau = RadauCollocation(dae)
        self.initialise = ImplicitStep(initialise(dae))
        self.consistent = ImplicitStep(consistent(dae))
        self.collocation = ImplicitStep(self._radau.equations)
        self.project = None if dae.driven is None else ImplicitStep(project(dae))
        count = dae.algebraic.numel()
        self.carried = slice(1, 1 + count)
        self.peaks = slice(1 + count, 1 + count + dae.watched.numel())
        self.tallies = slice(self.peaks.stop, self.peaks.stop + dae.tallied.numel())
        self.magnitudes = slice(self.tallies.stop, None)
        self._unguessed, self._zeros = [math.nan] * count, [0.0] * count

    @cached_property
    def polynomial(self) -> MappedFunction:
        """From an element's inputs: the state at its start, the coefficients of each power of the
        fraction, and the state at its end."""
        with SYMBOLIC:
            start, states = self.dae.state, self._radau.states
            powers = (states - start) @ radau.FROM_CHANGES
            results = start, powers[:], states[:, -1]
            return MappedFunction(function([self.collocation.inputs], *results, cse=False))

    def march(
        self,
        state: Vector,
        parameters: Vector,
        span: tuple[float, float],
        tolerance: float,
        forcing: PiecewiseLinear | None = None,
        stops: Sequence[float] = (),
    ) -> SegmentSolution:
        """`stops` are positions at which an element must end."""
        solved = SegmentSolution(state, span)
        initial = self.initialise.solve(state, parameters, [span[0], 0.0, *self._unguessed])
        if initial is None:
            # A guess may lie outside the domain of a law, and the unknowns are of order one.
            initial = self.initialise.solve(state, parameters, [span[0], 0.0, *self._zeros])
        if initial is None:
            return solved
        algebraic = initial.unknowns
        a, size = 0.0, float(first_size(float(initial.extras[0]), span, tolerance, forcing))
        bend, jumps = 0.0, MOST_JUMPS if self.dae.folding else 0
        for stop in stops_in(span, forcing, stops):
            tries, failures, mark = 0, 0, a
            while a < stop:
                if (tries := tries + 1) % PATIENCE == 0:
                    early = tries == PATIENCE or (forcing and len(forcing.positions) > FEW_POINTS)
                    least = CRAWL * (min(a, stop - a) if early else 4 * (stop - a))
                    struggles = failures > PATIENCE / 10 or (tries >= 10 * PATIENCE and not early)
                    if (struggles and a - mark < least) or a - mark < CREEP * a:
                        return solved
                    failures, mark = 0, a
                if size < SHORTEST**2:
                    return solved
                goal = bend if a < bend < stop else stop
                pieces = math.ceil((goal - a) / size - STRETCH) if size < goal - a else 1
                b = goal if pieces <= 1 else a + (goal - a) / pieces
                if b - a < SHORTEST * b or len(solved.elements) >= MAX_ELEMENTS:
                    return solved
                element = self.element(state, algebraic, parameters, span, a, b, forcing)
                if element is None:
                    size, failures = (b - a) / 4, failures + 1
                    if size < FOLDED * a and jumps:
                        position, jumps = span[0] + a * (span[1] - span[0]), jumps - 1
                        other = self._past_fold(state, algebraic, parameters, position)
                        solved.jumps.append((position, other - algebraic))
                        algebraic = other
                    continue
                factor = growth(element.error, tolerance, element.stray > 0)
                if element.error > tolerance:
                    least, most = shrinkage(forcing)
                    size = (b - a) * min(max(factor, least), most)
                    if (
                        forcing
                        and element.stray
                        and a < (near := next_bend(forcing, span, a, size))
                    ):
                        bend, size = float(near), max(size, float(near) - a)
                    continue
                factor = min(factor, most_growth(element.stray > 0))
                size = max((b - a) * factor, size if b == goal else 0)
                solved.elements.append(element)
                extras = element.collocation.extras
                if extras[self.peaks.start] > 0:
                    return solved
                a, state, algebraic = b, element.steps[-1].end, extras[self.carried]
        solved.complete = True
        return solved

    def element(
        self,
        state: Vector,
        algebraic: Vector,
        parameters: Vector,
        span: tuple[float, float],
        a: float,
        b: float,
        forcing: PiecewiseLinear | None,
    ) -> Element | None:
        if forcing is None or self.project is None:
            step = self._collocated(state, parameters, [a, b, *algebraic.tolist()])
            return Element([step], step, float(step.extras[0])) if step else None
        start, end = span[0] + a * (span[1] - span[0]), span[0] + b * (span[1] - span[0])
        if end <= start:
            return None
        fit = forcing.fit(start, end)
        on = self.project.solve(state, parameters, [a, *fit.first])
        data = [start, fit.first.slope, *algebraic.tolist()]
        initial = on and self.consistent.solve(on.end, parameters, data)
        if on is None or initial is None:
            return None
        data = [a, b, *initial.unknowns.tolist(), *forcing_data(fit, forcing)]
        collocation = self._collocated(on.end, parameters, data)
        off = collocation and self.project.solve(collocation.end, parameters, [b, *fit.last])
        if collocation is None or off is None:
            return None
        return Element([on, collocation, off], collocation, float(collocation.extras[0]), fit.stray)

    def _past_fold(
        self, state: Vector, algebraic: Vector, parameters: Vector, position: float
    ) -> Vector:
        """The unknowns on another branch, if one differs only in those that may fold."""
        folding = np.isin(np.arange(len(algebraic)), self.dae.folding)
        for index, side in itertools.product(self.dae.folding[::-1], (0.5, 2, -0.1, -0.3, -1, -3)):
            guess = algebraic + side * (np.arange(len(algebraic)) == index)
            other = self.consistent.solve(state, parameters, [position, 0, *guess])
            change = abs(other.unknowns - algebraic) if other else 0 * algebraic
            if other and change[folding].max() > 1e-2 and (change[~folding] < 0.05).all():
                return other.unknowns
        return algebraic

    def _collocated(
        self, state: Vector, parameters: Vector, data: list[float]
    ) -> StepSolution | None:
        step = self.collocation.solve(state, parameters, data, NEWTON_STEPS)
        return step if step and step.extras[0] < math.inf else None


def forcing_data(fit: PolynomialFit, forcing: PiecewiseLinear) -> list[float]:
    return [fit.middle, fit.half, *fit.coefficients, fit.peak, fit.area, forcing.excursion]


def stops_in(
    span: tuple[float, float], forcing: PiecewiseLinear | None, stops: Sequence[float] = ()
) -> list[float]:
    """The fractions of the span at which an element must end."""
    if forcing is not None and len(forcing.positions) <= FEW_POINTS:
        stops = [*stops, *forcing.positions.tolist()]
    fractions = [0.0]
    for stop in sorted(stop for stop in stops if span[0] < stop < span[1]):
        fraction = (stop - span[0]) / (span[1] - span[0])
        if fractions[-1] + 1e-12 < fraction < 1 - 1e-12:
            fractions.append(fraction)
    return [*fractions[1:], 1.0]


# These take the numbers of one march, or arrays for many.


def first_size(pace: Any, span: Any, tolerance: float, forcing: PiecewiseLinear | None) -> Any:
    """As a share of the span. The pace at its start knows nothing of a forcing's detail."""
    size = FIRST_STEP * tolerance ** (1 / radau.POINTS) / (pace * (span[1] - span[0]) + 1e-300)
    # Round-off in a rate that should be zero can make the pace absurd.
    size = size + SHORTEST * (size < SHORTEST**2)
    if forcing is None:
        return size
    # A forcing needs two ends that differ by more than the round-off of a position.
    size = np.maximum(size, 10 * SHORTEST * abs(span[0]) / (span[1] - span[0] + 1e-300))
    first, last = forcing.positions.searchsorted(span)
    return np.where(last - first > FEW_POINTS, np.minimum(size, 1 / 4), size)


def next_bend(forcing: PiecewiseLinear, span: Any, a: Any, size: Any) -> Any:
    """The fraction at the forcing's next point, if an element of this size would pass fewer than
    three, or else zero. It is then best to end there, and not to creep up to it."""
    start, length, last = span[0], span[1] - span[0], len(forcing.positions) - 1
    first = forcing.positions.searchsorted(start + (a + 1e-12) * length)
    bend, third = (
        (forcing.positions[np.minimum(first + skipped, last)] - start) / length
        for skipped in (0, 2)
    )
    return bend * (third > a + size) * (bend < 1 - 1e-12)


def growth(error: Any, tolerance: float, curved: Any) -> Any:
    """What an element's length is multiplied by, to meet the tolerance. A shorter element leaves
    out finer detail of a forcing, so that error falls with half the order."""
    return SAFETY * (error / tolerance + 1e-30) ** (-(1 + curved) / (radau.POINTS + 1))


def most_growth(curved: Any) -> Any:
    """The detail of a forcing in one element says little of that in the next."""
    return 6 - 4 * curved


def shrinkage(forcing: PiecewiseLinear | None) -> tuple[float, float]:
    """After a rejection: short enough that rounding cannot give the same element again."""
    return 0.1, 0.7 if forcing else 0.8
