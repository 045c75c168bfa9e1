"""Solve a line at a given flow, and move its part-full stretches until they stay where they are.

Each solution is right to first order in the error of their ends, so two or three rounds do.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from oleoduct.case.case import Case
from oleoduct.case.layout.pieces import Layout, PieceKind
from oleoduct.case.layout.slack import Stretch
from oleoduct.line.profile.sampler import ProfileSampler, ample_margin
from oleoduct.line.profile.samples import least_ahead
from oleoduct.line.slack.stretches import Graded, graded_zones, misfit, resolution, rising
from oleoduct.line.solution import Solution
from oleoduct.solvers.arrays import Vector

ROUNDS, STRICT_ROUNDS = 12, 6
MAX_POOLS = 24
"""A noisy survey has thousands of pools between its crests. The head lost over one is the same
whether it is full or not, so all but the deepest are marched as part of one stretch."""


def settled(case: Case, guesses: Mapping[str, float], stops: Sequence[float] = ()) -> Solution:
    solution = Solution(case, guesses, stops=stops)
    if not (case.layout.may_run_slack and solution.complete) or ample_margin(solution):
        return solution
    for done in range(ROUNDS):
        found, noise = graded_zones(ProfileSampler(solution)), resolution(solution)
        if misfit(found) < noise * 2 ** max(done + 1 - STRICT_ROUNDS, 0):
            return solution
        bends = case.route.distance if case.route else np.zeros(0)
        stretches = _stretches(solution.line.layout, found, noise, bends)
        # A starved pump is no answer, and leaves a misfit that no stretch removes.
        starved = any(
            each.ahead - each.full[-1] > noise and _next_kind(each) != PieceKind.BORE_CHANGE
            for each in found
        )
        if starved and (done >= 3 or not (stretches or solution.stretches)):
            return solution
        solution = Solution(case, solution.guesses, stops=stops, stretches=stretches)
        if not solution.complete:
            return solution
    solution.complete = False
    return solution


def _from_summit(stretch: Stretch, distance: Vector, full: Vector) -> Stretch:
    """Within a leg the margin is smooth, and is least between two samples."""
    middle = int(distance.searchsorted(stretch.start))
    if not 0 < middle < len(distance) - 1:
        return stretch
    a, b, c = distance[middle - 1 : middle + 2].tolist()
    before, after = np.diff(full[middle - 1 : middle + 2]) / (b - a, c - b)
    if not before < 0 < after:
        return stretch
    least = (a + b) / 2 + (c - a) / 2 * float(before / (before - after))
    return stretch._replace(start=min(least, (b + stretch.end) / 2))


def _next_kind(each: Graded) -> PieceKind:
    pieces = each.sample.solution.line.layout.pieces
    return next(p.kind for p in pieces[each.sample.place + 1 :] if p.kind != PieceKind.REFILL)


def _stretches(
    layout: Layout, found: Sequence[Graded], noise: float, bends: Vector
) -> list[Stretch]:
    pipes = (each for each in found if each.sample.place == each.sample.link)
    stretches: list[Stretch] = []
    pools: list[float] = []
    for link, group in itertools.groupby(pipes, lambda each: layout.origin(each.sample.link)):
        parts = list(group)
        distance, rows = np.unique(np.concatenate([p.sample.distance for p in parts]), True)
        full = np.concatenate([part.full for part in parts])[rows]
        floor = np.minimum(least_ahead(full), parts[-1].ahead)
        own = [Stretch(link, *span) for span in rising(distance, full, floor)]
        # A wider bore gives back a little pressure, which an empty pipe beyond it loses at once.
        if _next_kind(parts[-1]) == PieceKind.BORE_CHANGE and parts[-1].ahead - full[-1] > noise:
            own.append(Stretch(link, float(distance[-1]), float(distance[-1])))
        depths = np.maximum.reduceat(full - floor, distance.searchsorted([s.start for s in own]))
        pools += [np.inf, *depths[:-1].tolist()][: len(own)]
        stretches += (
            each if each.start in bends else _from_summit(each, distance, full) for each in own
        )
    deepest = sorted((depth for depth in pools if depth < np.inf), reverse=True)
    shallow = max([noise, *deepest[MAX_POOLS : MAX_POOLS + 1]])
    joined: list[Stretch] = []
    for stretch, pool_before in zip(stretches, pools, strict=True):
        start = stretch.start if pool_before > shallow else joined.pop().start
        joined.append(stretch._replace(start=start))
    return joined
