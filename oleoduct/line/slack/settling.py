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
from oleoduct.line.slack.stretches import Graded, graded, resolution, rising, slack_zones
from oleoduct.line.solution import Solution

ROUNDS, STRICT_ROUNDS = 12, 6
MAX_POOLS = 24
"""A noisy survey has thousands of pools between its crests. The head lost over one is the same
whether it is full or not, so all but the deepest are marched as part of one stretch."""


def settled(case: Case, guesses: Mapping[str, float], stops: Sequence[float] = ()) -> Solution:
    solution = Solution(case, guesses, stops=stops)
    if not (case.layout.may_run_slack and solution.complete) or ample_margin(solution):
        return solution
    for done in range(ROUNDS):
        sampler = ProfileSampler(solution)
        found = [each for zone in slack_zones(solution) for each in graded(sampler, zone)]
        noise = resolution(solution)
        misfit = max((np.abs(each.lift).max() for each in found), default=0.0)
        if misfit < noise * 2 ** max(done + 1 - STRICT_ROUNDS, 0):
            return solution
        stretches = _stretches(solution.line.layout, found, noise)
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


def _next_kind(each: Graded) -> PieceKind:
    pieces = each.sample.solution.line.layout.pieces
    return next(p.kind for p in pieces[each.sample.place + 1 :] if p.kind != PieceKind.REFILL)


def _stretches(layout: Layout, found: Sequence[Graded], noise: float) -> list[Stretch]:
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
        stretches += own
    deepest = sorted((depth for depth in pools if depth < np.inf), reverse=True)
    shallow = max([noise, *deepest[MAX_POOLS : MAX_POOLS + 1]])
    joined: list[Stretch] = []
    for stretch, pool_before in zip(stretches, pools, strict=True):
        start = stretch.start if pool_before > shallow else joined.pop().start
        joined.append(stretch._replace(start=start))
    return joined
