"""Any output of a solved line, with its derivatives. All but the safe time are the march's own."""

from __future__ import annotations

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from oleoduct.case.case import Case
from oleoduct.line.compiled import compile_line
from oleoduct.line.solution import Solution
from oleoduct.model.quantities import SAFE_TIME
from oleoduct.solvers.arrays import Vector

_safe_times: WeakKeyDictionary[Solution, tuple[int, float]] = WeakKeyDictionary()


def output_of(solution: Solution, name: str) -> float:
    return _safe_time(solution)[1] if name == SAFE_TIME else solution[name]


def slopes_of(solution: Solution, name: str, paths: Sequence[str]) -> Vector:
    """By the numbers at these paths, with the end conditions kept."""
    if name != SAFE_TIME:
        return solution.gradient(name)[[solution.line.index[path] for path in paths]]
    times, slopes = endings_of(solution, paths)
    return slopes[times.argmin()] if times.min() > 0 else np.zeros(len(paths))


def endings_of(solution: Solution, paths: Sequence[str]) -> tuple[Vector, Vector]:
    """The times of which the safe time is the least, each with a row of its derivatives."""
    from oleoduct.line.shutdown.safe_time import ending_slopes

    return ending_slopes(solution, *_safe_time(solution), paths)


def reports_safe_time(case: Case) -> bool:
    """It costs as much as dozens of solves, so a summary has it only if the case shows an interest:
    it says so, or its design names it, or it gives what a wall or a soil stores and has a limit
    that cooling can reach."""
    line = compile_line(case)
    said = case.table("transient").get(SAFE_TIME)
    if case.layout.at_rest or said is not None:
        return bool(said) and not case.layout.at_rest
    design = case.table("optimize")
    if SAFE_TIME in (
        design.get("objective"),
        design.get("tradeoff"),
        *design.get("constraints", ()),
    ):
        return True
    can_end = "min_temperature" in line.limits or ("max_pressure" in line.limits and line.yields)
    walls = ("pipe.", "surroundings.", "sections.")
    return can_end and any(p.startswith(walls) and p.endswith(".heat_capacity") for p in line.paths)


def _safe_time(solution: Solution) -> tuple[int, float]:
    """With the fineness that it took."""
    from oleoduct.line.shutdown.safe_time import controlled

    if solution not in _safe_times:
        cooling, time = controlled(solution)
        _safe_times[solution] = cooling.fineness, time
    return _safe_times[solution]
