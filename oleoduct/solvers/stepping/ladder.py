"""One step of a linear RC ladder, by a three-stage, L-stable method of second order.

Each stage is a backward Euler step of the same length, so one tridiagonal factorisation serves all
three. The stability function is ρ (α + βρ)² with ρ = 1/(1 + γz). It is never negative, so a stiff
node does not overshoot after a jump, as it does with the usual two stages.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from casadi import SX

_BETA = 1 + math.sqrt(1.5)
_GAMMA = 1 / (1 + 2 * _BETA)
_AT_END = ((1 - _BETA) ** 2, 2 * _BETA * (1 - _BETA), _BETA**2)
_ON_AVERAGE = [_GAMMA * sum(_AT_END[stage:]) for stage in range(3)]


class LadderStep(NamedTuple):
    """Each node's potential. The currents at the `mean` account exactly for what is stored."""

    end: list[SX]
    mean: list[SX]


def step_ladder(
    capacities: Sequence[SX],
    conductances: Sequence[SX],
    start: Sequence[SX],
    currents: Sequence[SX | float],
    duration: SX,
) -> LadderStep:
    """The first and the last of the `conductances` join the ends to a potential of zero, and the
    `currents` enter the first few nodes."""
    count, links = len(capacities), [_GAMMA * duration * each for each in conductances]
    # From the far end, and as conductances in series, so that nothing is subtracted.
    inverses, passed, leak = [SX(0)] * count, [SX(0)] * (count + 1), links[-1]
    for node in reversed(range(count)):
        held = capacities[node] + leak
        inverses[node] = 1 / (held + links[node])
        passed[node] = links[node] * inverses[node]
        leak = held * passed[node]
    stages, values = [], list(start)
    for _ in range(3):
        sides = [capacity * value for capacity, value in zip(capacities, values, strict=True)]
        for node, current in enumerate(currents):
            sides[node] += _GAMMA * duration * current
        for node in reversed(range(count - 1)):
            sides[node] += passed[node + 1] * sides[node + 1]
        values = [sides[0] * inverses[0]]
        for node in range(1, count):
            values.append(sides[node] * inverses[node] + passed[node] * values[-1])
        stages.append(values)

    def combined(weights: Sequence[float]) -> list[SX]:
        nodes = zip(*stages, strict=True)
        return [sum(w * value for w, value in zip(weights, node, strict=True)) for node in nodes]

    return LadderStep(combined(_AT_END), combined(_ON_AVERAGE))


def steady_ladder(conductances: Sequence[SX], first: SX) -> list[SX]:
    """The potentials from a node at `first` on to the last, which is joined to zero."""
    beyond = [1 / conductances[-1]]
    for conductance in reversed(conductances[:-1]):
        beyond.insert(0, beyond[0] + 1 / conductance)
    return [first * resistance / beyond[0] for resistance in beyond]
