"""March a DAE over its span, choosing each element's length to meet a tolerance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation import radau
from oleoduct.solvers.collocation.dae import Dae, Element, lift, opening
from oleoduct.solvers.collocation.implicit_step import Stage, Step
from oleoduct.solvers.collocation.piecewise import DEGREE, Signal
from oleoduct.solvers.functions import SYMBOLIC, Batch, function

MAX_ELEMENTS = 20_000
SHORTEST = 1e-15
FIRST_STEP = 18
"""Scales the first element. It is the value that takes the fewest tries over the examples."""
PATIENCE, CREEP = 200, 1e-5
"""A march that so many tries take less than this share further is held at the edge of a law."""
FEW_POINTS = 60
"""A signal with no more points than this gets an element boundary at each."""
SIGNAL_ALLOWANCE = 10
"""A signal's detail within an element may cause this many times the tolerance."""


@dataclass
class Cell:
    """One element, with the lifts on to the signal's polynomial and off it, if there is one."""

    steps: list[Step]
    element: Step
    error: float
    excess: float


@dataclass
class Passage:
    """The cells of one stretch. It is `complete` if they reach the end of the span."""

    start: Vector
    span: tuple[float, float]
    cells: list[Cell] = field(default_factory=list)
    complete: bool = False

    @property
    def end(self) -> Vector:
        return self.cells[-1].steps[-1].end if self.cells else self.start

    @property
    def steps(self) -> list[Step]:
        return [step for cell in self.cells for step in cell.steps]

    @cached_property
    def edges(self) -> Vector:
        fractions = np.array([0.0, *(cell.element.data[1] for cell in self.cells)])
        return self.span[0] + fractions * (self.span[1] - self.span[0])


class Stretch:
    def __init__(self, dae: Dae) -> None:
        self.dae = dae
        self._collocation = Element(dae)
        self.opening = Stage(opening(dae))
        self.element = Stage(self._collocation.equations)
        self.lift = None if dae.driven is None else Stage(lift(dae))
        count = dae.algebraic.numel()
        self._carried = slice(1, 1 + count)
        self.peaks = slice(1 + count, 1 + count + dae.watched.numel())
        self.scales = slice(self.peaks.stop, None)
        self._unguessed, self._zeros = [math.nan] * count, [0.0] * count

    @cached_property
    def nodes(self) -> Batch:
        """From an element's inputs, its state at the start and at each node."""
        with SYMBOLIC:
            states = self._collocation.states
            return Batch(function([self.element.inputs], self.dae.state, states[:]))

    def march(
        self,
        state: Vector,
        parameters: Vector,
        span: tuple[float, float],
        tolerance: float,
        signal: Signal | None = None,
        stops: Sequence[float] = (),
    ) -> Passage:
        """`stops` are positions at which an element must end."""
        passage, length = Passage(state, span), span[1] - span[0]
        opened = self.opening.solve(state, parameters, [span[0], 0.0, *self._unguessed])
        if opened is None:
            # A guess may lie outside the domain of a law, and the unknowns are of order one.
            opened = self.opening.solve(state, parameters, [span[0], 0.0, *self._zeros])
        if opened is None:
            return passage
        algebraic = opened.unknowns
        size = FIRST_STEP * tolerance ** (1 / radau.POINTS) / (opened.extras[0] * length + 1e-300)
        a, exponent = 0.0, -1 / (radau.POINTS + 1)
        for stop in self._stops(span, signal, stops):
            tries, mark = 0, a
            while a < stop:
                if (tries := tries + 1) % PATIENCE == 0:
                    if a - mark < CREEP * a:
                        return passage
                    mark = a
                pieces = math.ceil((stop - a) / size - 0.1) if size < stop - a else 1
                b = stop if pieces <= 1 else a + (stop - a) / pieces
                if b - a < SHORTEST * b or size < SHORTEST**2 or len(passage.cells) >= MAX_ELEMENTS:
                    return passage
                cell = self.cell(state, algebraic, parameters, span, a, b, signal)
                if cell is None:
                    size = (b - a) / 4
                    continue
                growth = 0.85 * (cell.excess / tolerance + 1e-30) ** exponent
                if cell.excess > tolerance:
                    size = (b - a) * min(max(growth, 0.1), 0.7 if signal else 0.8)
                    continue
                size = max(
                    (b - a) * min(growth, 2 if cell.error > cell.excess else 6),
                    size if b == stop else 0,
                )
                passage.cells.append(cell)
                extras = cell.element.extras
                if extras[self.peaks.start] > 0:
                    return passage
                a, state, algebraic = b, cell.steps[-1].end, extras[self._carried]
        passage.complete = True
        return passage

    def cell(
        self,
        state: Vector,
        algebraic: Vector,
        parameters: Vector,
        span: tuple[float, float],
        a: float,
        b: float,
        signal: Signal | None,
    ) -> Cell | None:
        if signal is None or self.lift is None:
            element = self.element.solve(state, parameters, [a, b, *algebraic.tolist()], 10)
            if element is None or not (error := float(element.extras[0])) < math.inf:
                return None
            return Cell([element], element, error, error)
        start, end = (span[0] + fraction * (span[1] - span[0]) for fraction in (a, b))
        if end <= start:
            return None
        fit, half = signal.fit(start, end), (end - start) / 2
        signs = (-1.0) ** np.arange(DEGREE + 1)
        slope = -fit.coefficients @ (signs * np.arange(DEGREE + 1)) / half
        on = self.lift.solve(state, parameters, [a, start, fit.coefficients @ signs, slope])
        opened = on and self.opening.solve(on.end, parameters, [start, slope, *algebraic])
        if on is None or opened is None:
            return None
        data = [a, b, *opened.unknowns, start + half, half, *fit.coefficients]
        element = self.element.solve(on.end, parameters, data, 10)
        off = element and self.lift.solve(
            element.end, parameters, [b, end, *signal.at(end, "left")]
        )
        if element is None or off is None or not (error := float(element.extras[0])) < math.inf:
            return None
        stiffness, response = opened.extras[1], np.abs(opened.extras[2:])
        exposure = np.full(len(response), fit.area)
        exposure[self.dae.coupled] = min(fit.area, fit.peak / (stiffness + 1e-300))
        detail = float((response * exposure / element.extras[self.scales]).max())
        return Cell(
            [on, element, off], element, max(error, detail), max(error, detail / SIGNAL_ALLOWANCE)
        )

    @staticmethod
    def _stops(
        span: tuple[float, float], signal: Signal | None, stops: Sequence[float]
    ) -> list[float]:
        if signal is not None and len(signal.positions) <= FEW_POINTS:
            stops = [*stops, *signal.positions.tolist()]
        fractions = [0.0]
        for stop in sorted(stops):
            if (
                fractions[-1] + 1e-12
                < (fraction := (stop - span[0]) / (span[1] - span[0]))
                < 1 - 1e-12
            ):
                fractions.append(fraction)
        return [*fractions[1:], 1.0]
