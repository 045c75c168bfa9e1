"""Find the best design over every start and listed value, or say why there is none."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from oleoduct.case.case import Case, check_case
from oleoduct.case.studies.design import Design, read_design
from oleoduct.errors import InputError, NoSolutionError
from oleoduct.studies.optimize.formulation import Goal
from oleoduct.studies.optimize.optimum import Branch, Optimum, settings_of
from oleoduct.studies.optimize.search import LocalOptimum, Search, refined
from oleoduct.studies.optimize.starts import starting_trials
from oleoduct.studies.outcome import Progress
from oleoduct.units.display import show

MAX_STARTS = 200
NEAREST = Goal(first=0.0, slack=1e3)


def optimize(case: Case, *, starts: int = 4, progress: Progress | None = None) -> Optimum:
    """Solve the design problem in the case's `optimize` table, from several starts.

    Raises `NoSolutionError` if no design is feasible, with the nearest in its `details`.
    """
    check_case(case)
    if not 1 <= starts <= MAX_STARTS:
        raise InputError(f"must be from 1 to {MAX_STARTS}.", "starts")
    design = read_design(case)
    tight, search = refined(design), Search(design)
    branches = [
        Branch(options) for options in itertools.product(*(v.options for v in design.choices))
    ]
    for done, branch in enumerate(branches):
        _open(branch, tight, starts)
        if not design.variables:
            branch.optima = [
                LocalOptimum(trial, None) for trial in branch.starts if not trial.broken
            ]
        else:
            search.prepare(branch.starts)
        for count, start in enumerate(branch.starts):
            if progress:
                progress(done * starts + count, len(branches) * starts)
            found = search.descend(start, Goal(), branch.optima) if design.variables else None
            if found and found not in branch.optima:
                branch.optima.append(found)
    if not any(branch.optima for branch in branches):
        _rescue(design, branches, search)
    return Optimum(case, design, branches, search)


def _open(branch: Branch, design: Design, starts: int) -> None:
    try:
        chosen = design.choosing(branch.options) if branch.options else design
    except InputError as error:
        branch.failure = error
        return
    branch.starts, branch.failure = starting_trials(chosen, starts)
    for trial in branch.starts[:1]:
        trial.mean(design.objective, "optimize.objective")
        trial.mean(design.tradeoff or design.objective, "optimize.tradeoff")


def _rescue(design: Design, branches: Sequence[Branch], search: Search) -> None:
    """Seek the nearest design. Descend from it if it is feasible, and otherwise say what
    conflicts."""
    status, nearest = search.status, []
    for branch in branches:
        ends = [
            search.descend(start, NEAREST) if design.variables else None for start in branch.starts
        ]
        trials = [*(found.trial for found in ends if found), *branch.starts]
        if trials:
            trial = min(trials, key=lambda each: each.violation)
            nearest.append((branch, trial))
            if not trial.broken and (found := search.descend(trial, Goal())):
                branch.optima.append(found)
    if any(branch.optima for branch in branches):
        return
    if not nearest:
        cause = branches[0].failure
        raise (
            cause
            if isinstance(cause, InputError)
            else NoSolutionError(f"The line has no solution at any design tried. {cause}")
        )
    branch, trial = min(nearest, key=lambda pair: pair[1].violation)
    if not trial.broken:
        raise NoSolutionError(
            "Feasible designs exist, but the optimiser did not converge"
            f" ({status.replace('_', ' ').lower()}). Narrow the bounds, or try more starts."
        )
    currency = design.scenarios[0].case.currency
    conflicts = {
        design.label(each.name, each.scenario): (shortfall, each.kind)
        for each, shortfall in trial.broken.items()
    }
    missed = "; ".join(
        f"{name}, missed by {show(*gap, currency)}" for name, gap in conflicts.items()
    )
    settings = {
        design.label(v.path, v.scenario): (v, value)
        for v, value in settings_of(design, branch, trial)
    }
    described = ", ".join(
        f"{name} = {v.show(value, currency)}"
        + " (at its bound)" * (not v.options and value in (v.low, v.high))
        for name, (v, value) in settings.items()
    )
    raise NoSolutionError(
        f"No design within the bounds meets every constraint. In conflict: {missed}. The nearest"
        f" design has {described}. Relax a constraint, or widen a bound.",
        {
            "conflicts": {name: gap for name, (gap, _) in conflicts.items()},
            "nearest": {name: value for name, (_, value) in settings.items()},
        },
    )
