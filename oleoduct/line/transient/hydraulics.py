"""Meet the end conditions within one step in time.

The levels of pressure are nearly linear, and follow a Jacobian that is found once. An unknown flow
is the root of the one condition that they cannot meet. At the temperatures of an instant the drop
rises with the flow, so there is one root, or none if the gel or the static head holds the line.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from oleoduct.line.solution import Solution
from oleoduct.line.transient.pacing import Step
from oleoduct.line.transient.sweep import Sweep
from oleoduct.model.paths import FLOW, INLET_CAP, INLET_PRESSURE, OUTLET_PRESSURE
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.stepping.iteration import Iteration

INSTANT = Step(1e-9, 0.0)
LEAST_FLOW = 1e-5
"""Of the usual one. A line that would pass less stands still."""
_FLOW_TOLERANCE = 1e-4
_HELD = -1
"""The place of the gradient that a line at rest holds, among the parameters."""


class StepError(Exception):
    """The step has no solution. `iteration` is where the search ended."""

    def __init__(self, iteration: Iteration, sweep: Sweep) -> None:
        self.iteration, self.sweep = iteration, sweep


@dataclass(frozen=True)
class _Levels:
    """Unknown parameters, by their `places`. `gain` turns the conditions into their moves, and
    `effect` those into the outputs'. `left` weighs the conditions into what they cannot remove."""

    places: list[int]
    gain: Vector
    effect: Vector
    left: Vector
    exact: bool


class Hydraulics:
    """Solves steps of one line. `sweeps` gives the sweep of the running line or the line at rest.
    The arrays have a row for each of the `directions`, and a last one for the flow's own, if that
    may be unknown. `flow` is the last step's, if the line has found it and not been given it."""

    def __init__(
        self,
        reference: Solution,
        sweeps: Callable[[bool], Sweep],
        directions: int,
        tolerance: float,
    ) -> None:
        self._sweeps, self._tolerance, self._line = sweeps, tolerance, reference.line
        index, unknowns = self._line.index, reference.unknowns
        self._flow_place, self._inlet = index[FLOW], index[INLET_PRESSURE]
        self._free_flow = FLOW in unknowns
        self._cap = index.get(INLET_CAP) if INLET_PRESSURE in unknowns else None
        self._unknown = [index[path] for path in unknowns if path != FLOW]
        self.rows = 1 + directions + (self._free_flow or self._cap is not None)
        self._usual = reference.value(FLOW)
        self.flow: float | None = self._usual if self._free_flow else None
        self._iterations: dict[bool, Iteration] = {}
        self._levels: dict[tuple[bool, bool], _Levels] = {}
        self._pressure_scale = (
            0.1 * reference["friction_drop"] + 1e-4 * reference["outlet_pressure"]
        )

    def solve(self, state: Vector, parameters: Vector, step: Step) -> tuple[Iteration, bool]:
        """The solved step, and whether the line flows. The unknowns among the `parameters` are
        guesses, and are updated."""
        wanted, capped = parameters[:, self._flow_place].copy(), False
        if not self._free_flow:
            flowing = wanted[0] > 0
            solved = self._settle(flowing, False, state, parameters, step)
            can_yield = flowing and self._cap is not None
            capped = can_yield and not (
                solved and parameters[0, self._inlet] <= parameters[0, self._cap]
            )
            if not capped:
                self.flow = None
                return self._solved(flowing, solved)
            parameters[:, self._inlet] = parameters[:, self._cap]
        most = wanted[0] if capped else math.inf
        self.flow = self._find_flow(state, parameters, step, most)
        if self.flow:
            return self._iterations[True], True
        parameters[:, self._flow_place] = 0
        return self._solved(False, self._settle(False, True, state, parameters, step))

    def flush(self, state: Vector, parameters: Vector) -> Iteration:
        """Move what is owing, at the flow of the last step."""
        driven = self.flow is not None or self._free_flow
        return self._solved(True, self._settle(True, driven, state, parameters, INSTANT))[0]

    def _solved(self, flowing: bool, solved: bool) -> tuple[Iteration, bool]:
        if not solved:
            raise StepError(self._iterations[flowing], self._sweeps(flowing))
        return self._iterations[flowing], flowing

    def _find_flow(self, state: Vector, parameters: Vector, step: Step, most: float) -> float:
        """Newton's method on the logarithm, kept inside a bracket."""
        least = math.log(LEAST_FLOW * self._usual)
        low, high, lowest = -math.inf, math.log(most), math.inf
        x = min(math.log(self.flow or self._usual), high) if self.flow != 0 else least
        for _ in range(60):
            parameters[:, self._flow_place] = 0
            parameters[[0, -1], self._flow_place] = math.exp(x)
            target = math.nan
            if self._settle(True, True, state, parameters, step):
                iteration = self._iterations[True]
                excess = iteration.found["conditions"] @ self._levels[True, True].left
                move = -excess[0] / excess[-1] if excess[-1] > 0 else math.copysign(9, -excess[0])
                if abs(move) < _FLOW_TOLERANCE or high - low < 1e-9:
                    return self._eliminate(iteration, parameters, -excess / excess[-1])
                too_fast, target = excess[0] > 0, x + min(max(move, -2), 2)
                lowest = min(lowest, x) if too_fast else lowest
            else:
                # A station may have no answer for a trickle, nor the pipe for a torrent.
                too_fast = x > min(lowest, math.log(self._usual))
            low, high = (low, x) if too_fast else (x, high)
            stalled = (
                math.isnan(target) and high - low < 0.01 and high < math.log(0.02 * self._usual)
            )
            if high <= least or stalled:
                return 0.0
            if not low < target < high:
                target = x + (-1 if too_fast else 1) if math.isinf(high - low) else (low + high) / 2
            x = max(target, least)
        raise StepError(self._iterations[True], self._sweeps(True))

    def _eliminate(self, iteration: Iteration, parameters: Vector, following: Vector) -> float:
        """Let the flow follow each direction, by the implicit function theorem."""
        following[0] = min(max(following[0], -_FLOW_TOLERANCE), _FLOW_TOLERANCE)
        for array in (iteration.outputs, iteration.given["guess"], parameters):
            array += np.outer(following, array[-1])
        return float(parameters[0, self._flow_place])

    def _settle(
        self, flowing: bool, driven: bool, state: Vector, parameters: Vector, step: Step
    ) -> bool:
        """At the flow given. If `driven`, the inlet's pressure is given too."""
        if (iteration := self._iterations.get(flowing)) is None:
            iteration = self._iterations[flowing] = Iteration(
                self._sweeps(flowing).map, self.rows - 1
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
            return 0.0 if levels.exact else float(np.abs(moves[0]).max()) / self._pressure_scale

        least = 3 if driven and flowing else 1
        solved = iteration.converge(self._tolerance, correct if levels.places else None, least)
        if solved:
            parameters[:] = given["parameters"]
        return solved

    def _linearise(self, flowing: bool, driven: bool, about: Iteration) -> _Levels | None:
        places = self._places(flowing, driven)
        probe = Iteration(self._sweeps(flowing).map, len(places) + 1)
        probe.inputs[0], probe.given["timing"][0] = about.inputs[0], INSTANT
        probe.given["parameters"][range(1, len(places) + 2), [*places, self._flow_place]] = 1
        probe.given["parameters"][-1] *= flowing
        probe.restart()
        if not probe.converge(self._tolerance, least=3):
            return None
        *by_levels, by_flow = probe.found["conditions"][1:]
        jacobian = np.array(by_levels).reshape(len(places), len(by_flow))
        left = np.linalg.svd(jacobian)[2][-1] if places and len(by_flow) else np.ones(len(by_flow))
        # Only what is read follows at once. The cells follow in the next pass, if they do at all.
        effect = np.zeros((len(places), probe.outputs.shape[1]))
        for name, place in self._sweeps(flowing).map.outputs.items():
            if name in ("readings", "conditions", "excess"):
                effect[:, place] = np.nan_to_num(probe.found[name][1:-1])
        exact = len(places) == 1 and not driven and not self._line.depends_on_pressure
        gain = -np.linalg.pinv(jacobian)
        return _Levels(places, gain, effect, left * (np.sign(left @ by_flow) or 1), exact)

    def _places(self, flowing: bool, driven: bool) -> list[int]:
        if flowing:
            return [place for place in self._unknown if not (driven and place == self._inlet)]
        if OUTLET_PRESSURE not in self._line.conditions:
            return []
        return [self._inlet if self._inlet in self._unknown and not driven else _HELD]
