"""Every solution of a few equations along the curve on which all but the last of them hold.

The curve is followed by pseudo-arclength continuation, so it may turn back in any unknown. The last
residual is then a function of the distance along it, and `scalar` finds its zeros.
"""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.roots.scalar import FAR, Point, may_reach_zero, refine, turning_points, zeros
from oleoduct.solvers.roots.systems import VectorFunction

NEAR, ON = 0.03, 1e-6
"""A correction this short needs no check, unless the sign of the last residual hangs on it. Then
it must be as short as the second."""
STRAIGHT = 0.9
"""The least cosine between the tangents at the two ends of a step."""
AT_EDGE, AT_CORNER, NEAR_ZERO = 0.7, 0.03, 3e-4
"""A branch ends where a step this short fails: by leaving the domain, by missing the curve, or
with a zero in reach."""
MOST_STEPS = 200
ROUGHLY = 2e-3
"""A zero or a turn is placed to this length, since it is only a start for Newton's method."""


class Node(NamedTuple):
    """A place on the curve, its unit tangent, and the last residual with its gradient."""

    x: Vector
    tangent: Vector
    value: float
    gradient: Vector

    @property
    def slope(self) -> float:
        return float(self.gradient @ self.tangent)

    def is_far(self, step: float) -> bool:
        """Whether many such steps would leave the last residual short of zero."""
        return abs(self.value) > FAR * step * abs(self.slope)

    def nearer_zero(self) -> Vector:
        """One short step of Newton's method along the tangent, which costs no evaluation."""
        is_near = abs(self.value) < 2 * ROUGHLY * abs(self.slope)
        return self.x - self.value / self.slope * self.tangent if is_near else self.x

    def facing(self, direction: Vector) -> Node:
        return self if self.tangent @ direction >= 0 else self._replace(tangent=-self.tangent)


class Correction(NamedTuple):
    """One Newton step on to the curve, from where the equations that should hold `miss` by so much.
    It `is_sure` if it is short enough to trust."""

    node: Node
    miss: float
    is_sure: bool


class Branches:
    """The connected pieces of the curve that have been followed so far.

    `system` is None outside its domain. There is no curve where a whole step changes the residuals
    that hold by less than `faint`. `stride` gives the longest step on from the last of the nodes so
    far, or zero to stop there.
    """

    def __init__(
        self, system: VectorFunction, stride: Callable[[Sequence[Node]], float], faint: float
    ) -> None:
        self._system, self._stride, self._faint = system, stride, faint
        self._followed: list[list[Node]] = []
        self._dead_ends: list[Vector] = []
        self._is_outside = False

    def follow(self, start: Vector) -> list[Vector]:
        """Follow the branch nearest to `start` both ways, unless that is done. Returns each place
        on it where the last residual is nearly zero, or changes sign."""
        first = self._seed(start)
        if first is None:
            return []
        nodes = self._onward(first)
        if len(nodes) < 4 or not _lies_on(first.x, nodes[-2:]):
            back = self._onward(first.facing(-first.tangent))
            nodes = [*(node._replace(tangent=-node.tangent) for node in back[:0:-1]), *nodes]
        self._followed.append(nodes)
        return self._zeros(nodes)

    def _seed(self, x: Vector) -> Node | None:
        """Newton's method by the shortest steps, since there is one unknown to spare."""
        here, before, haste = self._linearised(x), math.inf, 1
        trail: list[Vector] = []
        while here and len(trail) < 30:
            node, miss = here.node, here.miss
            length = float(np.linalg.norm(node.x - x))
            if length < 10 * NEAR and self._is_known(node.x):
                return None
            if here.is_sure or (length < NEAR and miss < self._faint):
                return node
            if length > 10 * NEAR and any(np.linalg.norm(x - end) < 0.7 for end in self._dead_ends):
                break
            trail.append(x)
            # On an exponential, as most residuals are here, Newton's steps do not shrink.
            haste, before = 2 * haste if 0.8 < length / before < 1.25 else 1, length
            stretch = max(math.asinh(miss) * math.hypot(1, miss) / miss, haste)
            start, here = x, None
            for damping in min(stretch, 2 / length) / 3.0 ** np.arange(3):
                trial = self._linearised(x := start + damping * (node.x - start))
                if trial and trial.miss < miss:
                    here = trial
                    break
        self._dead_ends += trail[1:]
        return None

    def _is_flat(self, *ends: Node | Point) -> bool:
        """Whether the last residual is lost in the noise at each of the `ends`."""
        return all(abs(end.value) < 10 * self._faint for end in ends)

    def _is_known(self, x: Vector) -> bool:
        return any(_lies_on(x, nodes) for nodes in self._followed)

    def _onward(self, first: Node) -> list[Node]:
        nodes, step, bend, growth = [first], math.inf, 0 * first.x, 2
        for _ in range(MOST_STEPS):
            last = nodes[-1]
            if (step := min(step, self._stride(nodes))) == 0:
                break
            ahead = last.x + step * last.tangent + step**2 / 2 * bend
            node = self._corrected(ahead, last.tangent, step / 2)
            if node is None or node.tangent @ last.tangent < STRAIGHT:
                shortest = AT_EDGE if self._is_outside else AT_CORNER
                if last.value * last.slope < 0 and not last.is_far(step):
                    shortest = NEAR_ZERO
                if step < shortest:
                    break
                step, growth = step / 3, 1
                continue
            nodes.append(node)
            if self._is_known(node.x) or (len(nodes) > 3 and _lies_on(first.x, nodes[-2:])):
                break
            # All the equations hold along a whole step, so they fix no point here.
            if step > 0.5 and self._is_flat(last, node):
                break
            bend = (node.tangent - last.tangent) / np.linalg.norm(node.x - last.x)
            step, growth = step * growth, 2
        return nodes

    def _zeros(self, nodes: list[Node]) -> list[Vector]:
        lengths = (float(np.linalg.norm(b.x - a.x)) for a, b in itertools.pairwise(nodes))
        places = [*itertools.accumulate(lengths, initial=0.0)]
        found = dict(zip(places, nodes, strict=True))

        def curve(place: float) -> Point | None:
            if place not in found:
                after = min(max(bisect.bisect(places, place), 1), len(places) - 1)
                a, b = nodes[after - 1 : after + 1]
                length = places[after] - places[after - 1]
                near = _between(a, b, (place - places[after - 1]) / length)
                if (node := self._corrected(near, (b.x - a.x) / length, length)) is None:
                    return None
                found[place] = node
            return Point(place, found[place].value, found[place].slope)

        def matters(a: Point, b: Point) -> bool:
            return may_reach_zero(a, b) and not self._is_flat(a, b)

        points = [point for place in places if (point := curve(place))]
        points = refine(curve, points, finest=0.02, noise=1e-4, matters=matters)
        for a, b in itertools.pairwise([*points]):
            if matters(a, b):
                points += turning_points(curve, (a, b), tolerance=ROUGHLY)
        points.sort(key=lambda point: point.x)
        # A zero may be touched without being crossed, or lie on the edge of the domain.
        ends = [end for end in (points[0], points[-1]) if abs(end.value) < 1e-3 * abs(end.slope)]
        touched = [point for point in points if self._is_flat(point)][:1]
        pairs = (pair for pair in itertools.pairwise(points) if not self._is_flat(*pair))
        crossed = [zero for pair in pairs for zero in zeros(curve, pair, ROUGHLY)]
        return [
            *(found[point.x].nearer_zero() for point in crossed),
            *(found[point.x].x for point in (*ends, *touched)),
        ]

    def _corrected(self, x: Vector, direction: Vector, reach: float) -> Node | None:
        """The place on the curve that is level with `x` along `direction`, if it is in reach."""
        before = math.inf
        for _ in range(8):
            if (here := self._linearised(x, direction)) is None:
                return None
            node, miss, is_sure = here
            if (length := float(np.linalg.norm(node.x - x))) > max(reach, NEAR):
                return None
            # Noise in the residuals may keep the corrections from shrinking.
            if is_sure or (reach < length < NEAR and miss < 10 * self._faint):
                return node
            if miss > max(before / 3, 10 * self._faint):
                return None
            x, reach, before = node.x, 0.7 * length, miss
        return None

    def _linearised(self, x: Vector, direction: Vector | None = None) -> Correction | None:
        found = self._system(x)
        self._is_outside = found is None
        if found is None or not np.isfinite(jacobian := found[1]()).all():
            return None
        held, gradient = jacobian[:-1], jacobian[-1]
        _, gains, directions = np.linalg.svd(np.vstack([held, 0 * gradient]))
        if (gains[:-1] < self._faint).any():
            return None
        tangent = directions[-1]
        direction = tangent if direction is None else direction
        if abs(tangent @ direction) < 0.1:
            return None
        step = np.linalg.solve(np.vstack([held, direction]), np.append(-found[0][:-1], 0))
        value, length = float(found[0][-1] + gradient @ step), float(np.linalg.norm(step))
        doubt = length * float(np.linalg.norm(gradient))
        is_sure = length < ON or (length < NEAR and doubt < 0.1 * abs(value))
        node = Node(x + step, tangent, value, gradient).facing(direction)
        return Correction(node, float(np.linalg.norm(found[0][:-1])), is_sure)


def _between(a: Node, b: Node, share: float) -> Vector:
    """On the cubic through two nodes."""
    chord = b.x - a.x
    length = np.linalg.norm(chord)
    bulge = (1 - share) * (length * a.tangent - chord) - share * (length * b.tangent - chord)
    return np.asarray(a.x + share * chord + share * (1 - share) * bulge)


def _lies_on(x: Vector, nodes: Sequence[Node]) -> bool:
    for a, b in itertools.pairwise(nodes):
        chord = b.x - a.x
        share = min(max(float((x - a.x) @ chord / (chord @ chord)), 0), 1)
        if np.linalg.norm(x - _between(a, b, share)) < NEAR:
            return True
    return bool(np.linalg.norm(x - nodes[0].x) < NEAR)
