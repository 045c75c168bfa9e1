"""The balances along one stretch, integrated by LSODA over each straight leg."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.integrate import BDF, LSODA, OdeSolver

from benchmarks.campaign.reference.course import Stretch
from benchmarks.campaign.reference.friction import Friction
from benchmarks.campaign.reference.mixture import State
from benchmarks.campaign.reference.properties import (
    GRAVITY,
    UNDEFINED,
    NoFlowError,
    UndecidedError,
    Vector,
)
from benchmarks.campaign.reference.stations import Stream
from benchmarks.campaign.reference.wall import Wall

MAX_STEPS = 2000
LSODA_STEPS = 400
"""LSODA can miss the stiffness of a line that has settled, so BDF takes over after these,
or when it fails."""


class Balances:
    """The states are the excess over ambient, the drop, the heat, the friction and the extent.

    Where the pipe is `part_full`, the drop is still that of friction and weight, as if it ran full.
    """

    def __init__(self, stretch: Stretch, stream: Stream, tolerance: float) -> None:
        self.stretch, self.tolerance = stretch, tolerance
        self.mixture, self.flow = stream.mixture, stream.flow
        self.friction = Friction(stretch, self.flow)
        self.wall = Wall(stretch, min(tolerance, 1e-5))
        self.start, self.height, self.slope, self.part_full = stretch.start, 0.0, 0.0, False
        self.conductance, self._tracing = 0.0, stretch.pipe.get("tracing", 0.0)

    def ambient(self, along: float) -> float:
        return self.stretch.ambient(self.height + self.slope * along)

    def rates(self, along: float, y: Vector) -> list[float]:
        excess, ambient = float(y[0]), self.ambient(along)
        temperature = ambient + excess
        state = State(self.mixture, temperature, float(y[4]))
        weight = state.density * GRAVITY * self.slope
        if self.flow == 0:
            return [0.0, weight, 0.0, 0.0, 0.0]
        section = self.friction.section(state)
        self.conductance, lost, factor, _ = self.wall.exchange(
            section, ambient, excess, self.start - self.stretch.inlet + along
        )
        friction = self.friction.gradient(section, factor)
        gained = (self._tracing - lost) / self.flow
        swelling, load = state.expansion * temperature / state.density, friction + weight
        if self.part_full:
            # The enthalpy gains the head that is lost, at the pressure of the vapour.
            vapor = self.mixture.vapor_pressure
            boiling = (vapor(temperature + 1e-3) - vapor(temperature - 1e-3)) / 2e-3
            capacity = state.heat_capacity + boiling * (1 / state.density - swelling)
            warming, falling = (gained - GRAVITY * self.slope) / capacity, load
        else:
            # Momentum and energy, as two linear equations in the two slopes.
            inertia = state.density * section.velocity**2 * state.expansion
            determinant = state.heat_capacity + swelling * inertia
            source = gained + friction / state.density
            warming = (source - swelling * load) / determinant
            falling = (load * state.heat_capacity + inertia * source) / determinant
        ageing = self.mixture.dissolving(temperature) * (1 - state.extent) / section.velocity
        return [warming - self.stretch.lapse * self.slope, falling, lost, friction, ageing]

    def jacobian(self, along: float, y: Vector) -> Vector:
        """By differences wide enough to clear the noise of the iterations within the rates."""
        matrix, here = np.zeros((5, 5)), self.rates(along, y)
        for column in (0, 4) if self.mixture.kinetics else (0,):
            move, change = np.arange(5) == column, 1e-4
            try:
                there = self.rates(along, y + change * move)
            except NoFlowError:
                there = self.rates(along, y + (change := -change) * move)
            matrix[:, column] = np.subtract(there, here) / change
        return matrix

    def steps(self, y: Vector, run: float, floors: Vector) -> Iterator[OdeSolver]:
        """The solver after each step along one straight leg."""
        options = {"rtol": self.tolerance, "atol": floors, "jac": self.jacobian}
        solver, restarts = LSODA(self.rates, 0.0, y, run, **options), 0
        for count in range(MAX_STEPS):
            along, y = solver.t, solver.y.copy()
            if count == LSODA_STEPS:
                solver = BDF(self.rates, along, y, run, **options)
            try:
                solver.step()
            except (NoFlowError, *UNDEFINED):
                # A trial may stray where the line itself does not go.
                if (restarts := restarts + 1) > 4:
                    raise
                first = (run - along) * 1e-4**restarts
                solver = LSODA(self.rates, along, y, run, first_step=first, **options)
                continue
            if run - solver.t < 1e-13 * run:
                # BDF may land a round-off short of the end, and then fail to take that step.
                solver.status = "finished"
            if solver.status == "failed":
                if isinstance(solver, BDF):
                    break
                solver = BDF(self.rates, along, y, run, **options)
                continue
            yield solver
            if solver.status == "finished":
                return
        raise UndecidedError("the integration")
