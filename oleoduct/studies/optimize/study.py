"""Find the best design over every start and listed value, or say why there is none."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from oleoduct.case.case import Case, check_case
from oleoduct.case.studies.design import Design, read_design
from oleoduct.errors import InputError, NoSolutionError, worded
from oleoduct.studies.optimize.formulation import Goal
from oleoduct.studies.optimize.optimum import Branch, Optimum, settings_of
from oleoduct.studies.optimize.requirements import Trial
from oleoduct.studies.optimize.search import LocalOptimum, Search, refined
from oleoduct.studies.optimize.starts import starting_trials
from oleoduct.studies.outcome import Progress
from oleoduct.units.display import show

MAX_STARTS = 200
NEAREST = Goal(first=0.0, slack=1e3)


def optimize(case: Case, *, starts: int = 4, progress: Progress | None = None) -> Optimum:
    """Find the best design for the problem in the case's `[optimize]` table.

    The search is local, from several starting points. No number of starts proves that the optimum
    is global.

    Args:
        case: The line, with its objective, variables and constraints.
        starts: The most starting points for each combination of listed values, from 1 to 200.
        progress: Called with the starts done and the starts in all. It may raise, to cancel.

    Returns:
        The best design found, confirmed by a fresh solve.

    Raises:
        InputError: If the `[optimize]` table is missing or wrong, or `starts` is out of range.
        NoSolutionError: If no design solves, the optimiser does not converge, or no design meets
            every constraint. In the last case `details` has the `conflicts` and the `nearest`
            design.
    """
    check_case(case)
    if not 1 <= starts <= MAX_STARTS:
        raise InputError(f"must be from 1 to {MAX_STARTS}.", "starts")
    design = read_design(case)
    tight, search = refined(design), Search(design)
    combinations = itertools.product(*(choice.options for choice in design.choices))
    branches = [Branch(options) for options in combinations]
    for done, branch in enumerate(branches):
        _open(branch, tight, starts)
        if design.variables:
            search.prepare(branch.starts)
        else:
            branch.optima = [LocalOptimum(each, None) for each in branch.starts if not each.broken]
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
        ends = [search.descend(start, NEAREST) for start in branch.starts if design.variables]
        trials = [*(found.trial for found in ends if found), *branch.starts]
        if trials:
            trial = min(trials, key=lambda each: each.violation)
            nearest.append((branch, trial))
            if not trial.broken and (found := search.descend(trial, Goal())):
                branch.optima.append(found)
    if any(branch.optima for branch in branches):
        return
    if not nearest:
        if isinstance(cause := branches[0].failure, InputError):
            raise cause
        raise NoSolutionError(f"The line has no solution at any design tried. {cause}")
    branch, trial = min(nearest, key=lambda pair: pair[1].violation)
    if not trial.broken:
        line, mend = trial.solutions[0].line, "Narrow the bounds, or try more starts."
        if line.layout.may_run_slack and "max_velocity" in line.limits:
            mend = "It cannot follow limits.max_velocity in slack flow: " + worded(
                "try solve.slack = false.", "set “Slack flow” to “Refuse it”."
            )
        raise NoSolutionError(
            "Feasible designs exist, but the optimiser did not converge"
            f" ({status.replace('_', ' ').lower()}). {mend}"
        )
    raise _infeasible(design, branch, trial)


def _infeasible(design: Design, branch: Branch, nearest: Trial) -> NoSolutionError:
    currency = design.scenarios[0].case.currency
    conflicts, missed, values, described = {}, {}, {}, {}
    for each, shortfall in nearest.broken.items():
        name = design.label(each.name, each.scenario)
        conflicts[name] = shortfall
        missed[name] = f"{name}, missed by {show(shortfall, each.kind, currency)}"
    for variable, value in settings_of(design, branch, nearest):
        name = design.label(variable.path, variable.scenario)
        at_bound = not variable.options and value in (variable.low, variable.high)
        values[name] = value
        note = " (at its bound)" if at_bound else ""
        described[name] = f"{name} = {variable.show(value, currency)}{note}"
    return NoSolutionError(
        "No design within the bounds meets every constraint. In conflict:"
        f" {'; '.join(missed.values())}. The nearest design has {', '.join(described.values())}."
        " Relax a constraint, or widen a bound.",
        {"conflicts": conflicts, "nearest": values},
    )
