"""When the flow is unknown: each point that is reported must be true, and none may be missed."""

from __future__ import annotations

import itertools
import math
from contextlib import suppress

from benchmarks.campaign.paths import FLOW, changed, value_at
from benchmarks.campaign.problems import Problem
from benchmarks.campaign.reference.line import TIGHTEST, integrate
from benchmarks.campaign.reference.properties import NoFlowError, UndecidedError
from benchmarks.campaign.verdicts.conditions import (
    brackets,
    confirmed,
    found_by,
    grid,
    is_unfixed,
    misses,
)
from benchmarks.campaign.verdicts.verdict import AGREEMENT
from oleoduct.line.end_conditions import operating_points
from oleoduct.studies.simulate import Result

Point = dict[str, float]


def missed_flow(problem: Problem, result: Result) -> str:
    """The point that the result is for has been checked already."""
    shown, flows = (
        found_by(problem, result.solution),
        [p["mass_flow"] for p in result.operating_points],
    )
    points = [{FLOW: flow} for flow in flows]
    if len(shown) > 1:
        # A result lists the flows of its other points, but not their other unknowns.
        others = operating_points(result.case) if len(flows) > 1 else []
        points = [found_by(problem, point.solution) for point in others] or [shown]
    for point in points:
        if point[FLOW] != shown[FLOW] and not _meets(problem, point):
            with suppress(NoFlowError):
                line = changed(problem.line, point)
                confirmed(integrate(line), integrate(line, TIGHTEST))
            return f"{point[FLOW]:g} kg/s is no operating point"
    known = {path: value_at(problem.line, path) for path in shown}
    if not problem.moved and not any(_is_same(problem, known, point) for point in points):
        if len(shown) > 1 and is_unfixed(problem, problem.forward):
            raise UndecidedError("the conditions do not fix the point that the case was made from")
        return f"the case was made from {known[FLOW]:g} kg/s; found {flows}"
    between = [math.sqrt(low * high) for low, high in itertools.pairwise(flows)]
    for low, high in brackets(problem, [*grid(problem), *between]) if len(shown) == 1 else ():
        if not any(low <= flow <= high for flow in flows):
            return f"between {low:g} and {high:g} kg/s; found {flows}"
    return ""


def _meets(problem: Problem, point: Point) -> bool:
    try:
        truth = integrate(changed(problem.line, point))
    except NoFlowError:
        return False
    return max(map(abs, misses(problem.case, truth))) < AGREEMENT


def _is_same(problem: Problem, known: Point, point: Point) -> bool:
    """Conditions that fix the flow only weakly are met all the way from one to the other."""
    if abs(point[FLOW] / known[FLOW] - 1) < 1e-3:
        return True
    return _meets(problem, {path: (known[path] + point[path]) / 2 for path in known})
