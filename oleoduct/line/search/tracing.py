"""Every solution for several unknowns, along the curve where all the conditions but one hold."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from oleoduct.line.search.axes import Axis, usual_flow
from oleoduct.line.search.flow_scan import FASTEST, STEP, is_inert
from oleoduct.line.search.flow_search import CREEPING
from oleoduct.line.search.shooting import Shooting
from oleoduct.line.solution import Solution
from oleoduct.line.unknowns import sought_in
from oleoduct.model.paths import FLOW, OUTLET_PRESSURE, WATER_CUT
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.roots.branches import Branches, Node
from oleoduct.solvers.roots.scalar import Point, zero_between
from oleoduct.solvers.roots.systems import VectorFunction, faint

SEED_FLOWS = (1, 10, 0.1, 1e-3, 1e-5, 1e-7)
"""Multiples of the guessed flow, from each of which the nearest branch is followed."""
LONGEST_STRIDE, FEW_STARTS = 2.0, 4
ROUGH = 1e-4
"""The tolerance for following a curve. Each solution on it is then met at the case's own."""


class Traced(NamedTuple):
    """The solutions that the conditions fix, and some that they meet but barely fix."""

    firm: list[Solution]
    loose: list[Solution]


def traced(problem: Shooting, *rounds: Sequence[Vector], every: bool = True) -> Traced:
    """Unless `every` solution is asked for, one will do.

    The outlet's pressure is the condition left open. The others are left open in turn from where
    it is met. Only while nothing is found are they from every start, and the later `rounds` tried.

    Raises:
        NoSolutionError: If the conditions are met only where they do not fix an unknown.
    """
    firm: list[Solution] = []
    loose: list[tuple[Solution, Axis]] = []
    guide = Shooting(problem.case.with_tolerance(max(problem.case.tolerance, ROUGH)))
    curves = [
        Branches(_with_last(guide, path), partial(_stride, guide), faint(problem.tolerance))
        for path in sorted(problem.conditions, key=lambda path: path != OUTLET_PRESSURE)
    ]
    beside, crossed = _along_the_flow(guide) if every else ([], [])
    creeping = [*filter(None, (_loose_near(problem, x) for x in beside))]
    every_start = [[*crossed, *rounds[0], *beside], *rounds[1:]]
    plans = [
        [(x, curve) for x in starts] for starts, curve in itertools.product(every_start, curves)
    ]
    # A branch that passes no start is still met by that of the outlet's pressure.
    plans[0] += itertools.product([x for x in beside if not _creeps(problem, x)], curves[1:])
    for plan in plans:
        # Once a whole range is known to meet the conditions, a few more starts will do.
        wanted = (each for n, each in enumerate(plan) if every or not loose or n < FEW_STARTS)
        for curve, near in ((c, y) for x, c in wanted for y in c.follow(np.clip(x, *problem.box))):
            if solution := problem.newton_from(x := np.clip(near, *problem.box)):
                firm += [solution] * _is_new(problem, solution, firm)
            elif not loose and (found := _loose_near(problem, x)):
                loose.append(found)
            if (firm and not every) or (loose and not firm and curve is not curves[0]):
                break
        if firm:
            met = (solution for solution, _ in loose + creeping if problem.is_met(solution))
            return Traced(firm, _new_flows(met, firm))
        if loose:
            raise problem.unfixed(loose[0][1])
    # Where no condition feels any unknown, there is no curve to follow.
    if flat := next(iter(creeping), None) or _loose_near(
        problem, problem.position(problem.guesses)
    ):
        raise problem.unfixed(flat[1])
    return Traced([], [])


def _is_new(problem: Shooting, solution: Solution, known: Sequence[Solution]) -> bool:
    """An unknown flow that is faster than any pipeline's does not count."""
    if FLOW in sought_in(problem.case) and _pace(solution) > FASTEST:
        return False
    gaps = (problem.place(solution) - problem.place(other) for other in known)
    return all(np.abs(gap).max() > 1e-4 for gap in gaps)


def _new_flows(solutions: Iterable[Solution], known: Sequence[Solution]) -> list[Solution]:
    found: list[Solution] = []
    for each in solutions:
        if all(abs(each["mass_flow"] / old["mass_flow"] - 1) > 1e-2 for old in (*known, *found)):
            found.append(each)
    return found


def starts_over_flows(problem: Shooting) -> list[Vector]:
    along = np.array([axis.path == FLOW for axis in problem.axes])
    starts = [problem.position(problem.guesses) + math.log(factor) * along for factor in SEED_FLOWS]
    # The branch on which an emulsion inverts may be apart from those on either side.
    inverting = np.array([axis.path == WATER_CUT and axis.origin > 0 for axis in problem.axes])
    return starts + [start * ~inverting for start in starts[:4] if inverting.any()]


def _along_the_flow(problem: Shooting) -> tuple[list[Vector], list[Vector]]:
    """With the other unknowns as guessed: where the outlet's pressure is met, and about where any
    other condition is. A flow that creeps forgets those unknowns, so it lies on no curve of the
    other conditions."""
    start, paths = problem.position(problem.guesses), [axis.path for axis in problem.axes]
    if len(paths) < 2 or FLOW not in paths or OUTLET_PRESSURE not in problem.conditions:
        return [], []
    held = np.delete(np.eye(len(paths)), paths.index(FLOW), 0)
    row = problem.conditions.index(OUTLET_PRESSURE)
    passed: list[tuple[Vector, Vector]] = []

    def system(x: Vector) -> tuple[Vector, Callable[[], Vector]] | None:
        found = problem.system(x) if np.all(np.clip(x, *problem.box) == x) else None
        if found:
            passed.append((x, found[0]))
        return found and (
            np.append(held @ (x - start), found[0][row]),
            lambda: np.vstack([held, found[1]()[row]]),
        )

    met = Branches(system, partial(_stride, problem), faint(problem.tolerance)).follow(start)
    passed.sort(key=lambda each: each[0][paths.index(FLOW)])
    crossed = (
        _crossing(problem, other, a, b, (before[other], after[other]))
        for (a, before), (b, after) in itertools.pairwise(passed)
        for other in np.flatnonzero(before * after < 0).tolist()
        if other != row and abs(before[other] - after[other]) > faint(problem.tolerance)
    )
    return met, [x for x in crossed if x is not None]


def _crossing(
    problem: Shooting, row: int, a: Vector, b: Vector, ends: tuple[float, float]
) -> Vector | None:
    """Roughly where one residual changes sign between two places."""

    def residual(share: float) -> Point | None:
        found = problem.system(a + share * (b - a))
        return found and Point(share, float(found[0][row]), math.nan)

    left, right = (Point(share, value, math.nan) for share, value in enumerate(ends))
    zero = zero_between(residual, left, right, tolerance=0.02)
    return None if zero is None else a + zero.x * (b - a)


def _with_last(problem: Shooting, condition: str) -> VectorFunction:
    rows = np.argsort([path == condition for path in problem.conditions], kind="stable")

    def system(x: Vector) -> tuple[Vector, Callable[[], Vector]] | None:
        found = problem.system(x) if np.all(np.clip(x, *problem.box) == x) else None
        return found and (found[0][rows], lambda: found[1]()[rows])

    return system


def _stride(problem: Shooting, nodes: Sequence[Node]) -> float:
    """The flow moves as it does in a scan, and stops once a cold line has levelled off."""
    paths, last = [axis.path for axis in problem.axes], nodes[-1]
    ends = nodes[-2:] if len(nodes) > 1 else []
    far = bool(ends) and all(node.is_far(LONGEST_STRIDE) for node in ends)
    recedes = bool(ends) and all(node.value * node.slope > 0 for node in ends)
    # One usual stride would pass over most of a fraction's range, and an emulsion's inversion.
    widths = np.diff(problem.box, axis=0)[0] / (np.abs(last.tangent) + 1e-9)
    longest = min(LONGEST_STRIDE, float(widths.min()) / 8) * (2 if far or recedes else 1)
    if FLOW not in paths or not (problem.last and problem.last.complete):
        return longest
    heading = float(last.tangent[paths.index(FLOW)])
    if (pace := _pace(problem.last)) > FASTEST:
        return 0.0 if len(nodes) > 1 else STEP
    if pace > CREEPING:
        return min((1 + far) * STEP / (abs(heading) + 1e-9), longest)
    if len(nodes) > 2 and heading < -0.99 and is_inert(problem.last):
        change = np.ptp([node.value for node in nodes[-3:]])
        if abs(last.value) * np.linalg.norm(last.x - nodes[-3].x) > 200 * change:
            return 0.0
    return longest


def _creeps(problem: Shooting, x: Vector) -> bool:
    flow = next(
        axis.value(at) for axis, at in zip(problem.axes, x, strict=True) if axis.path == FLOW
    )
    return math.log(flow / usual_flow(problem.case)) < CREEPING


def _pace(solution: Solution) -> float:
    """The logarithm of the velocity in m/s, roughly."""
    return math.log(solution.value(FLOW) / usual_flow(solution.case))


def _loose_near(problem: Shooting, x: Vector) -> tuple[Solution, Axis] | None:
    """Where the conditions are all but met near `x`, and the unknown that they do not fix."""
    least = faint(problem.tolerance)
    for done in range(4):
        if not (found := problem.system(x)):
            return None
        left, gains, directions = np.linalg.svd(np.nan_to_num(found[1]()))
        steps = left.T @ found[0] / np.maximum(gains, 1e-3 * least)
        # A step along a bent valley leaves its floor, so the last two only return to it.
        steps[-1] *= done < 2
        if np.abs(steps := np.where(np.abs(steps) < 1, steps, 0)).max() < 1e-3 * least:
            break
        x = np.clip(x - steps @ directions, *problem.box)
    # With no slope to follow, the last of the residual cannot be removed.
    if not (found := problem.system(x)) or np.abs(found[0]).max() > 30 * least:
        return None
    solution, weakest = problem.at(x.tolist()), problem.axes[int(np.abs(directions[-1]).argmax())]
    axis = weakest if gains[-1] < least else problem.loose(x)
    return (solution, axis) if solution and axis else None


def scattered_starts(problem: Shooting) -> list[Vector]:
    """The guess, and a fixed scatter of places round it."""
    centre = problem.position(problem.guesses)
    reach = np.array([12 if axis.path == FLOW else 3 for axis in problem.axes])
    dice = np.random.default_rng(0)
    starts = centre + dice.uniform(-reach, 3, (12, len(centre)))
    for place, axis in enumerate(problem.axes):
        if axis.kind == "temperature":
            starts[:, place] = [*map(axis.position, dice.uniform(260, 420, len(starts)))]
    return [centre, *starts]
