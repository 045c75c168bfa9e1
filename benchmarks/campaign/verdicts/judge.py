"""Run the solver within its time, and pass what it says to the right verdict."""

from __future__ import annotations

import time

import oleoduct
from benchmarks.campaign.paths import with_units
from benchmarks.campaign.problems import Problem
from benchmarks.campaign.reference.properties import NoFlowError, UndecidedError
from benchmarks.campaign.verdicts.answers import answered
from benchmarks.campaign.verdicts.refusals import cause_of, refused
from benchmarks.campaign.verdicts.stops import judge_stop, refused_stop
from benchmarks.campaign.verdicts.time_limit import Overtime, within
from benchmarks.campaign.verdicts.verdict import Verdict
from oleoduct.errors import OleoductError
from oleoduct.studies.shutdown import Shutdown
from oleoduct.studies.simulate import Result

TIME_LIMIT = 10.0
"""Seconds of processor time for a solve, with any compiling."""


def judge(problem: Problem) -> Verdict:
    started, seconds = time.process_time(), 0.0
    try:
        try:
            case = oleoduct.Case.from_dict(with_units(problem.case))
            answer = within(
                started + TIME_LIMIT - time.process_time(), lambda: _attempt(problem, case)
            )
        finally:
            seconds = time.process_time() - started
        verdict = _judged(problem, case, answer)
    except Overtime:
        verdict = Verdict("slow")
    except UndecidedError as error:
        verdict = Verdict("undecided", str(error))
    except NoFlowError as error:
        verdict = Verdict("wrong", f"answered, where the reference finds: {error.cause}")
    except Exception as error:
        verdict = Verdict("crash", repr(error))
    verdict.seconds = seconds
    return verdict


def _attempt(problem: Problem, case: oleoduct.Case) -> Result | Shutdown | OleoductError:
    try:
        if problem.duration:
            return oleoduct.shutdown(case, problem.duration)
        return oleoduct.simulate(case)
    except OleoductError as error:
        return error


def _judged(
    problem: Problem, case: oleoduct.Case, answer: Result | Shutdown | OleoductError
) -> Verdict:
    if isinstance(answer, OleoductError):
        if problem.duration and cause_of(answer) != "slack flow":
            return refused_stop(problem, cause_of(answer), str(answer))
        return refused(problem, case, answer)
    # A result works out its profile and its warnings only when asked, and that may hang too.
    within(TIME_LIMIT, answer.to_dict)
    if isinstance(answer, Result):
        return answered(problem, answer)
    running = answered(problem, answer.running)
    if running.outcome != "solved":
        return running
    verdict = judge_stop(problem, answer)
    verdict.error = running.error
    return verdict
