"""Meet the end conditions within one step in time.

The levels of pressure are nearly linear, and follow a Jacobian that is found once. An unknown flow
is the root of the one condition that they cannot meet. At the temperatures of an instant the drop
rises with the flow, so there is one root, or none if the gel or the static head holds the line.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from oleoduct.line.solution import Solution
from oleoduct.line.transient.pacing import TimeStep
from oleoduct.line.transient.traverse import Traverse
from oleoduct.model.paths import FLOW, INLET_CAP, INLET_PRESSURE, OUTLET_PRESSURE
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.stepping.iteration import Iteration

INSTANT, FOREVER = TimeStep(1e-9, 0.0), TimeStep(1e15, 0.0)
LEAST_FLOW = 1e-5
"""Of the usual one. A line that would pass less stands still."""
_FLOW_TOLERANCE = 5e-5
_HELD = -1
"""The place of the gradient that a line at rest holds, among the parameters."""


class StepError(Exception):
    """The step has no solution. `iteration` is where the search ended."""

    def __init__(self, iteration: Iteration, traverse: Traverse) -> None:
        self.iteration, self.traverse = iteration, traverse


@dataclass(frozen=True)
class _Levels:
    """Unknown parameters, by their `places`. `gain` turns the conditions into their moves, and
    `effect` those into the outputs'. `left` weighs the conditions into what they cannot remove."""

    places: list[int]
    gain: Vector
    effect: Vector
    left: Vector
    slope: float
    exact: bool


class _AtOneFlow:
    """Solves steps at the flow that the parameters have, with arrays of so many `rows`. If a step
    is `driven`, the inlet's pressure is given too, and one condition is left over."""

    def __init__(
        self,
        reference: Solution,
        traverses: Callable[[bool], Traverse],
        rows: int,
        tolerance: float,
    ) -> None:
        self.traverses, self._rows, self._tolerance, self._line = (
            traverses,
            rows,
            tolerance,
            reference.line,
        )
        self._flow, self._inlet = self._line.index[FLOW], self._line.index[INLET_PRESSURE]
        self._unknown = [self._line.index[path] for path in reference.unknowns if path != FLOW]
        self._scale = 0.1 * reference["friction_drop"] + 1e-4 * reference["outlet_pressure"]
        self._pressures = {
            self._inlet,
            *(self._line.index[path] for path in self._line.layout.rises),
        }
        self.iterations: dict[bool, Iteration] = {}
        self._levels: dict[tuple[bool, bool], _Levels] = {}

    def solve(
        self,
        flowing: bool,
        driven: bool,
        state: Vector,
        parameters: Vector,
        step: TimeStep,
        least: int = 1,
    ) -> bool:
        if (iteration := self.iterations.get(flowing)) is None:
            iteration = self.iterations[flowing] = Iteration(
                self.traverses(flowing).map, self._rows - 1
            )
            iteration.restart()
        given, found = iteration.given, iteration.found
        parameters[:, _HELD] *= driven and not flowing
        given["state"][:], given["parameters"][:], given["timing"][0] = state, parameters, step
        if (levels := self._levels.get((flowing, driven))) is None:
            if (levels := self._linearise(flowing, driven, iteration)) is None:
                return False
            self._levels[flowing, driven] = levels

        def correct() -> float:
            moves = found["conditions"] @ levels.gain
            given["parameters"][:, levels.places] += moves
            iteration.outputs += moves @ levels.effect
            return 0.0 if levels.exact else float(np.abs(moves[0]).max()) / self._scale

        solved = iteration.converge(self._tolerance, correct if levels.places else None, least)
        if solved:
            parameters[:] = given["parameters"]
        return solved

    def required(self, flowing: bool, *arguments: Any) -> Iteration:
        if not self.solve(flowing, *arguments):
            raise StepError(self.iterations[flowing], self.traverses(flowing))
        return self.iterations[flowing]

    @property
    def excess(self) -> Vector:
        """What the last driven step has left over, which rises with the flow."""
        return self.iterations[True].found["conditions"] @ self._levels[True, True].left

    @property
    def slope(self) -> float:
        """Roughly that of the `excess`, by the logarithm of the flow."""
        return self._levels[True, True].slope

    def _linearise(self, flowing: bool, driven: bool, about: Iteration) -> _Levels | None:
        """By differences at an instant, which are exact for what is linear."""
        places, made = self._places(flowing, driven), self.traverses(flowing).map
        probe, slopes = Iteration(made), []
        probe.inputs[0], probe.given["timing"][0] = about.inputs[0], INSTANT
        probe.restart()
        probe.call()
        about.outputs[0], parameters = probe.outputs[0], probe.given["parameters"][0]
        if not np.isfinite(probe.found["conditions"]).all():
            return None
        for place in [*places, self._flow]:
            value = parameters[place]
            parameters[place] += (
                nudge := 1e-3 * max(abs(value), self._scale * (place in self._pressures)) or 1.0
            )
            probe.call()
            parameters[place] = value
            slopes.append(np.nan_to_num(probe.outputs[0] - about.outputs[0]) / nudge)
        *by_levels, by_flow = (row[made.outputs["conditions"]] for row in slopes)
        jacobian = np.array(by_levels).reshape(len(places), len(by_flow))
        left = np.linalg.svd(jacobian)[2][-1] if jacobian.size else np.ones(len(by_flow))
        # Only what is read follows at once. The cells follow in the next pass, if they do at all.
        effect = np.zeros((len(places), probe.outputs.shape[1]))
        for name in {"readings", "conditions", "excess"} & made.outputs.keys():
            effect[:, made.outputs[name]] = np.array(slopes)[:-1, made.outputs[name]]
        exact = len(places) == 1 and not self._line.depends_on_pressure
        slope = float(left @ by_flow * parameters[self._flow]) or 1.0
        gain = -np.linalg.pinv(jacobian)
        return _Levels(places, gain, effect, left * np.sign(slope), abs(slope), exact)

    def _places(self, flowing: bool, driven: bool) -> list[int]:
        if flowing:
            return [place for place in self._unknown if not (driven and place == self._inlet)]
        if OUTLET_PRESSURE not in self._line.conditions:
            return []
        return [self._inlet if self._inlet in self._unknown and not driven else _HELD]


class Hydraulics:
    """Solves steps of one line. `traverses` gives that of the line as it runs or stands.

    The arrays have `rows`: the values, the `directions`, and one for the flow's own if that may
    have to follow them. `flow` is the last step's, if the line has found it and not been given it.
    """

    def __init__(
        self,
        reference: Solution,
        traverses: Callable[[bool], Traverse],
        directions: int,
        tolerance: float,
    ) -> None:
        index, unknowns = reference.line.index, reference.unknowns
        self._flow, self._inlet, self._is_free = (
            index[FLOW],
            index[INLET_PRESSURE],
            FLOW in unknowns,
        )
        self._cap = (
            index.get(INLET_CAP) if INLET_PRESSURE in unknowns and not self._is_free else None
        )
        may_follow = directions and (self._is_free or self._cap is not None)
        self.rows, self._usual = 1 + directions + bool(may_follow), reference.value(FLOW)
        self._full = _AtOneFlow(reference, traverses, self.rows, tolerance)
        self._plain = _AtOneFlow(reference, traverses, 1, tolerance) if directions else self._full
        self.flow: float | None = self._usual if self._is_free else None
        self._slope = 0.0

    def solve(self, state: Vector, parameters: Vector, step: TimeStep) -> tuple[Iteration, bool]:
        """The solved step, and whether the line flows. The unknowns among the `parameters` are
        guesses, and are updated."""
        wanted = math.inf if self._is_free else parameters[0, self._flow]
        if not self._is_free and (self._cap is None or not wanted):
            self.flow = None
            return self._full.required(bool(wanted), False, state, parameters, step), bool(wanted)
        asked = parameters.copy()
        if not self._is_free and (self.flow is None or self.flow > 0.9 * wanted):
            solved = self._full.solve(True, False, state, parameters, step)
            if solved and parameters[0, self._inlet] <= parameters[0, self._cap]:
                self.flow = None
                return self._full.iterations[True], True
        if not self._is_free:
            parameters[:, self._inlet] = parameters[:, self._cap]
        parameters[:, self._flow] = 0
        self.flow = self._find_flow(state[:1], parameters[:1], step, wanted)
        if self.flow > wanted:
            self.flow, parameters[:] = None, asked
            return self._full.required(True, False, state, parameters, step), True
        parameters[0, self._flow] = self.flow
        if not self.flow:
            return self._full.required(False, True, state, parameters, step), False
        return self._following(state, parameters, step), True

    def flush(self, state: Vector, parameters: Vector, driven: bool) -> Iteration:
        """Move what is owing, with the parameters of the last step."""
        return self._full.required(True, driven, state, parameters, INSTANT)

    def standing(self, state: Vector, parameters: Vector) -> Iteration:
        parameters[:, self._flow] = 0
        return self._full.required(False, self._is_free, state, parameters, INSTANT)

    def _find_flow(self, state: Vector, parameters: Vector, step: TimeStep, wanted: float) -> float:
        """The secant method on the logarithm, kept inside a bracket."""
        plain, least = self._plain, math.log(LEAST_FLOW * self._usual)
        low, high, before = -math.inf, math.inf, None
        x = least if self.flow == 0 else math.log(self.flow or wanted)
        for _ in range(80):
            parameters[0, self._flow], target = math.exp(x), math.nan
            if plain.solve(True, True, state, parameters, step):
                excess = float(plain.excess[0])
                if before and abs(x - before[0]) > 10 * _FLOW_TOLERANCE:
                    self._slope = (excess - before[1]) / (x - before[0])
                slope = self._slope if self._slope > 0 else 0 if before else plain.slope
                move = -excess / slope if slope else math.copysign(1, -excess)
                if min(abs(move), high - low) < _FLOW_TOLERANCE:
                    return math.exp(x)
                too_fast, target, before = excess > 0, x + min(max(move, -2), 2), (x, excess)
            else:
                # A station may have no answer for a trickle, nor the pipe for a torrent.
                too_fast = x > (before[0] if before else math.log(self._usual))
            low, high = (low, x) if too_fast else (x, high)
            is_trickle = high < math.log(0.02 * self._usual)
            if high <= least or (math.isnan(target) and high - low < 0.1 and is_trickle):
                return 0.0
            if low > math.log(wanted):
                return math.inf
            if not low < target < high:
                target = x + (-1 if too_fast else 1) if math.isinf(high - low) else (low + high) / 2
            x = max(target, least)
        raise StepError(plain.iterations[True], plain.traverses(True))

    def _following(self, state: Vector, parameters: Vector, step: TimeStep) -> Iteration:
        """The step at the flow found, which follows each direction by the implicit function
        theorem."""
        if self.rows == 1:
            return self._full.iterations[True]
        parameters[-1, self._flow] = self.flow
        # The flow's own derivatives start from nothing, and heat feeds back most in a steady state.
        passes = 12 if step.duration == FOREVER.duration else 3
        iteration = self._full.required(True, True, state, parameters, step, passes)
        following = -self._full.excess / self._full.excess[-1]
        following[0] = min(max(following[0], -0.01), 0.01)
        for array in (iteration.outputs, iteration.given["guess"], parameters):
            array += np.outer(following, array[-1])
        return iteration
