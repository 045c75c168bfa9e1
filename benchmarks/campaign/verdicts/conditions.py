"""How far the reference is from the conditions of a case, for given values of its unknowns."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from benchmarks.campaign.lines import is_possible, unit_flow
from benchmarks.campaign.paths import FLOW, changed, value_at
from benchmarks.campaign.problems import RANGES, Problem
from benchmarks.campaign.reference.line import TIGHT, Profile, integrate
from benchmarks.campaign.reference.properties import NoFlowError, Table, UndecidedError
from benchmarks.campaign.verdicts.verdict import AGREEMENT
from oleoduct.line.solution import Solution


def found_by(problem: Problem, solution: Solution) -> dict[str, float]:
    return {path: solution.value(path) for path in (*problem.unknowns, *problem.rises)}


def reference_for(problem: Problem, solution: Solution, tolerance: float = TIGHT) -> Profile:
    """The reference's line, for the values that the solver found."""
    if (found := found_by(problem, solution)) or tolerance != TIGHT:
        return integrate(changed(problem.line, found), tolerance)
    if isinstance(problem.forward, Exception):
        raise problem.forward
    return problem.forward


def confirmed(truth: Profile, tighter: Profile) -> Profile:
    """Where a film has two solutions, the reference's choice may hang on its own steps."""
    if abs(tighter.drop - truth.drop) > AGREEMENT * truth.pressure_scale:
        raise UndecidedError("two tolerances, which give two answers")
    return tighter


def pressures(case: Table, truth: Profile) -> list[tuple[float, float]]:
    """Each pressure that the case gives, with the drop from the inlet to its place."""
    found = [(case["inlet"].get("pressure"), 0.0), (value_at(case, "outlet.pressure"), truth.drop)]
    for station in case.get("stations", ()):
        if station["name"] in truth.passages:
            found += [
                (station.get(key), drop) for key, drop in truth.drops_at(station["name"]).items()
            ]
    return [(given, drop) for given, drop in found if given is not None]


def misses(case: Table, truth: Profile) -> list[float]:
    """Each on its scale. The first pressure only sets the level."""
    (level, reached), *others = pressures(case, truth)
    found = [(level - given + reached - drop) / truth.pressure_scale for given, drop in others]
    if target := value_at(case, "outlet.temperature"):
        found.append(truth.temperature / target - 1)
    for pump in (station for station in case.get("stations", ()) if "displacement" in station):
        arriving = truth.passages[pump["name"]].arriving
        swept = pump["displacement"] * pump["speed"] * pump["volumetric_efficiency"]
        found.append(math.log(arriving.flow / arriving.state.density / swept))
    return found


def grid(problem: Problem) -> list[float]:
    (path,) = problem.unknowns
    if path == FLOW:
        velocities = [1e-8, 1e-6, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10]
        return [velocity * unit_flow(problem.line) for velocity in velocities]
    return [value_at(problem.line, path), *np.geomspace(*RANGES[path], 10).tolist()]


def scan(
    problem: Problem, values: Iterable[float], tolerances: Iterable[float] = (1e-3, 1e-7)
) -> Iterator[tuple[float, float]]:
    """The miss at each value of the one unknown, or NaN where the line has no solution."""
    for value in sorted(values):
        line, miss = changed(problem.line, {problem.unknowns[0]: value}), math.nan
        try:
            for tolerance in tolerances if is_possible(line) else ():
                (miss,) = misses(problem.case, truth := integrate(line, tolerance))
                miss = math.nan if truth.backwards > 0 else miss
                # The weight of the column comes out far more accurately than the friction.
                if not abs(miss) < 20 * tolerance * (truth.friction / truth.pressure_scale + 0.02):
                    break
        except (NoFlowError, UndecidedError):
            miss = math.nan
        yield value, miss


def brackets(problem: Problem, values: Iterable[float]) -> list[tuple[float, float]]:
    clear = [pair for pair in scan(problem, values) if not abs(pair[1]) < AGREEMENT]
    return [(a, b) for (a, left), (b, right) in itertools.pairwise(clear) if left * right < 0]


def is_unfixed(problem: Problem, forward: Profile) -> bool:
    """Whether the unknowns can move far, from values that meet the conditions, and still do."""
    if problem.moved:
        if len(problem.unknowns) > 1:
            raise UndecidedError("two unknowns, and a moved target")
        return sum(abs(miss) < AGREEMENT for _, miss in scan(problem, grid(problem))) > 1
    slopes = []
    for path in (*problem.unknowns, *problem.rises):
        value = value_at(problem.line, path)
        step = 20.0 if path.endswith("temperature") else value
        step = forward.pressure_scale if path in problem.rises else step
        # A difference to one side would take the curvature for a slope.
        lines = (changed(problem.line, {path: value + side * step}) for side in (-1e-3, 1e-3))
        below, above = (misses(problem.case, integrate(line, 1e-11)) for line in lines)
        slopes.append(np.subtract(above, below) / 2e-3)
    return bool(np.linalg.svd(slopes, compute_uv=False)[-1] < AGREEMENT)
