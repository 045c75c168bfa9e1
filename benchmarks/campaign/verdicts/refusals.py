"""Judge a refusal: the reference must find the same cause."""

from __future__ import annotations

import numpy as np

from benchmarks.campaign.problems import Problem
from benchmarks.campaign.reference.line import TIGHTEST
from benchmarks.campaign.reference.properties import NoFlowError, UndecidedError
from benchmarks.campaign.verdicts.answers import condition_errors, end_errors, worst
from benchmarks.campaign.verdicts.conditions import (
    brackets,
    confirmed,
    grid,
    is_unfixed,
    reference_for,
    scan,
)
from benchmarks.campaign.verdicts.verdict import AGREEMENT, Verdict
from oleoduct import Case
from oleoduct.errors import OleoductError, SlackFlowError
from oleoduct.line.end_conditions import solve

_CAUSES = {
    "overheating": ("temperature leaves the range", "where no oil is a liquid"),
    "boundless friction": ("which no pipe can hold",),
    "packing": ("packing limit",),
    "law": ("no physical value", "no finite solution", "at rest have no solution"),
    "no effect": ("has no effect",),
    "not fixed": ("do not fix",),
    "unreachable": ("cannot be reached", "No steady flow"),
    "emptied": ("A delivery takes all",),
    "backwards": ("have to brake", "have to boost", "have to lower the pressure"),
}


def cause_of(refusal: OleoductError) -> str:
    if isinstance(refusal, SlackFlowError):
        return "slack flow"
    return next((c for c, words in _CAUSES.items() if any(w in str(refusal) for w in words)), "")


def refused(problem: Problem, case: Case, refusal: OleoductError) -> Verdict:
    message, cause = str(refusal), cause_of(refusal)
    if isinstance(problem.forward, UndecidedError):
        raise problem.forward
    if isinstance(problem.forward, NoFlowError):
        if cause == problem.forward.cause:
            return Verdict("refused", cause)
        return Verdict("false cause", f"{problem.forward.cause}, but: {message}")
    if cause in ("slack flow", "backwards"):
        return _unsound(problem, case, cause)
    scannable = len(problem.unknowns) == 1 and not problem.rises
    if cause == "no effect" and scannable:
        found = [miss for _, miss in scan(problem, grid(problem), [1e-7])]
        if np.isnan(found).all():
            raise UndecidedError("no value of the unknown gives a sound line")
        if np.nanmax(found) - np.nanmin(found) < AGREEMENT:
            return Verdict("refused", cause)
    loose = cause == "not fixed" or (cause == "no effect" and not scannable)
    if loose and is_unfixed(problem, problem.forward):
        return Verdict("refused", cause)
    if flow := refusal.details.get("unstable_mass_flow"):
        if not scannable:
            raise UndecidedError("an unstable flow between set points")
        found = [miss for _, miss in scan(problem, [flow, *(f for f in grid(problem) if f > flow)])]
        if np.isnan(found[0]):
            raise UndecidedError("an unstable flow at which the line is not sound")
        if abs(found[0]) < AGREEMENT and not any(miss < 0 for miss in found[1:]):
            return Verdict("refused", "unstable")
    if not problem.moved:
        return Verdict("unsolved", message)
    if not scannable:
        raise UndecidedError("two unknowns, and a moved target")
    if spans := brackets(problem, grid(problem)):
        return Verdict("unsolved", f"a solution lies in {spans[0]}, but: {message}")
    return Verdict("refused", cause) if cause == "unreachable" else Verdict("false cause", message)


def _unsound(problem: Problem, case: Case, cause: str) -> Verdict:
    """The equations have a solution that no real line can be in. It must be a true one."""
    solution = solve(case)
    truth = reference_for(problem, solution)
    name, error = worst(end_errors(solution, truth) | condition_errors(problem, solution, truth))
    if error > AGREEMENT:
        confirmed(truth, reference_for(problem, solution, TIGHTEST))
        return Verdict("false cause", f"{cause}, with a wrong {name}", error)
    # The reference sees the least pressure only at its own steps.
    spare = solution["inlet_pressure"] - truth.needed - 1e-3 * truth.pressure_scale
    if cause == "backwards":
        spare = -truth.backwards - AGREEMENT * truth.pressure_scale
    elif truth.slack:
        return Verdict("unsolved", "slack flow is refused, though the case allows it")
    if spare > 0:
        return Verdict("false cause", f"{cause}, with {spare:.3g} Pa to spare", error)
    return Verdict("refused", cause)
