"""Solve a problem unaided, and judge the answer or the refusal against the reference."""

from __future__ import annotations

import _thread
import itertools
import json
import math
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

import oleoduct
from benchmarks.campaign.lines import unit_flow
from benchmarks.campaign.problems import (
    FLOW,
    RANGES,
    Problem,
    changed,
    is_possible,
    solved_line,
    value_at,
)
from benchmarks.campaign.reference.line import Profile, integrate
from benchmarks.campaign.reference.properties import NoFlowError, Table, UndecidedError
from oleoduct.errors import OleoductError, SlackFlowError
from oleoduct.line.end_conditions import solve
from oleoduct.line.solution import Solution
from oleoduct.studies.simulate import Result

AGREEMENT = 1e-5
REFERENCE_ERROR = 2e-7
UNDERSTATEMENT = 10
"""An error estimate is honest if the true error is within this many times it."""
CPU_LIMIT, WALL_LIMIT = 30.0, 180.0
FAILURES = ("unsolved", "false cause", "crash", "hang", "wrong", "missed flow", "flawed")
_CAUSES = {
    "overheating": ("temperature leaves the range",),
    "packing": ("packing limit",),
    "law": ("no physical value", "no finite solution"),
    "no effect": ("has no effect",),
    "not fixed": ("do not fix",),
    "unreachable": ("cannot be reached", "No steady flow"),
}


@dataclass
class Verdict:
    """The `outcome` is solved, refused, undecided (the reference gave up), or one of `FAILURES`."""

    outcome: str
    detail: str = ""
    error: float = 0.0
    estimate: float = 0.0
    seconds: float = 0.0


def judge(problem: Problem) -> Verdict:
    answer: Result | OleoductError
    started = time.process_time()
    try:
        with _time_limit():
            case = oleoduct.Case.from_dict(problem.case)
            try:
                answer = oleoduct.simulate(case)
            except OleoductError as error:
                answer = error
        if (seconds := time.process_time() - started) > CPU_LIMIT:
            raise TimeoutError
        if isinstance(answer, Result):
            verdict = _answered(problem, answer)
        elif isinstance(answer, SlackFlowError):
            verdict = _slack(problem, solve(case))
        else:
            verdict = _refused(problem, answer)
    except TimeoutError:
        return Verdict("hang", seconds=time.process_time() - started)
    except UndecidedError as error:
        return Verdict("undecided", str(error))
    except NoFlowError as error:
        return Verdict("wrong", f"answered, where the reference finds: {error.cause}")
    except Exception as error:
        return Verdict("crash", repr(error))
    verdict.seconds = seconds
    return verdict


@contextmanager
def _time_limit() -> Iterator[None]:
    timer = threading.Timer(WALL_LIMIT, _thread.interrupt_main)
    timer.start()
    try:
        yield
    except KeyboardInterrupt:
        if timer.finished.wait(0.1):
            raise TimeoutError from None
        raise
    finally:
        timer.cancel()


def _reference(problem: Problem, solution: Solution) -> Profile:
    """The reference's line, for the values that the solver found."""
    if problem.unknowns:
        return solved_line(changed(problem.line, {p: solution.value(p) for p in problem.unknowns}))
    if isinstance(problem.forward, Exception):
        raise problem.forward
    return problem.forward


def _misses(case: Table, truth: Profile) -> list[float]:
    """How far the reference is from each condition at the outlet, each on its scale."""
    inlet, outlet = case["inlet"], case.get("outlet", {})
    misses = []
    if "pressure" in inlet and "pressure" in outlet:
        misses.append((inlet["pressure"] - truth.drop - outlet["pressure"]) / truth.pressure_scale)
    if "temperature" in outlet:
        misses.append(truth.temperature / outlet["temperature"] - 1)
    return misses


def _errors(problem: Problem, solution: Solution, truth: Profile) -> dict[str, float]:
    errors = {
        "drop": (solution["pressure_drop"] - truth.drop) / truth.pressure_scale,
        "outlet temperature": solution["outlet_temperature"] / truth.temperature - 1,
        "heat": max(abs(solution["heat_loss"] - truth.heat) - truth.heat_noise, 0)
        / truth.heat_scale,
    }
    for number, miss in enumerate(_misses(problem.case, truth)):
        errors[f"end condition {number}"] = miss
    for end in ("inlet", "outlet"):
        if given := value_at(problem.case, f"{end}.pressure"):
            miss = solution[f"{end}_pressure"] - given
            errors[f"{end} pressure"] = miss / (given + truth.pressure_scale)
    return {name: abs(error) for name, error in errors.items()}


def _answered(problem: Problem, result: Result) -> Verdict:
    solution, columns = result.solution, result.columns
    truth = _reference(problem, solution)
    errors = _errors(problem, solution, truth)
    ends = max(errors["drop"], errors["outlet temperature"], errors["heat"])
    drops = np.sum([values for name, values in columns.items() if name.endswith("_drop")], axis=0)
    for distance, temperature, drop, *_ in truth.probes.tolist():
        # The profile has rows at these distances unless a route's own points displace them.
        for row in np.flatnonzero(np.isclose(columns["distance"], distance, 1e-12, 0)).tolist():
            errors[f"drop at {distance:g}"] = abs(drops[row] - drop) / truth.pressure_scale
            errors[f"heat at {distance:g}"] = abs(columns["temperature"][row] / temperature - 1)
    name, error = max(errors.items(), key=lambda pair: np.nan_to_num(pair[1], nan=np.inf))
    verdict = Verdict("solved", "", error, result.error_estimate)
    if not error <= AGREEMENT:
        verdict.outcome, verdict.detail = "wrong", name
    elif truth.needed - solution["inlet_pressure"] > AGREEMENT * truth.pressure_scale:
        verdict.outcome, verdict.detail = "wrong", "the line is slack"
    elif problem.unknowns == [FLOW] and (flaw := _missed_flow(problem, result)):
        verdict.outcome, verdict.detail = "missed flow", flaw
    elif flaw := _flaw(result, ends):
        verdict.outcome, verdict.detail = "flawed", flaw
    return verdict


def _flaw(result: Result, error: float) -> str:
    json.dumps(result.to_dict())
    if gaps := [name for name, values in result.columns.items() if not np.isfinite(values).all()]:
        return f"gaps in {', '.join(gaps)}"
    for output in ("pressure_drop", "outlet_temperature", "heat_loss"):
        try:
            finite = np.isfinite(gradient := result.solution.gradient(output))
        except OleoductError as refusal:
            return str(refusal)
        if not finite.all():
            return f"no gradient by {result.solution.line.paths[np.isfinite(gradient).argmin()]}"
    if error > UNDERSTATEMENT * result.error_estimate + REFERENCE_ERROR:
        return f"the error is {error:.1e}, but its estimate {result.error_estimate:.1e}"
    return ""


def _slack(problem: Problem, solution: Solution) -> Verdict:
    truth = _reference(problem, solution)
    error = max(_errors(problem, solution, truth).values())
    spare = solution["inlet_pressure"] - truth.needed
    if error > AGREEMENT or spare > 1e-3 * truth.pressure_scale:
        return Verdict("false cause", f"slack, with {spare:.3g} Pa to spare", error)
    return Verdict("refused", "slack flow")


def _refused(problem: Problem, refusal: OleoductError) -> Verdict:
    message = str(refusal)
    cause = next((c for c, words in _CAUSES.items() if any(w in message for w in words)), "")
    if isinstance(problem.forward, UndecidedError):
        raise problem.forward
    if isinstance(problem.forward, NoFlowError):
        if cause == problem.forward.cause:
            return Verdict("refused", cause)
        return Verdict("false cause", f"{problem.forward.cause}, but: {message}")
    if cause == "no effect" and len(problem.unknowns) == 1:
        misses = [miss for _, miss in _scan(problem, _grid(problem))]
        if np.nanmax(misses) - np.nanmin(misses) < AGREEMENT:
            return Verdict("refused", cause)
    if cause == "not fixed" and _is_unfixed(problem, problem.forward):
        return Verdict("refused", cause)
    if flow := refusal.details.get("unstable_mass_flow"):
        misses = [
            miss for _, miss in _scan(problem, [flow, *(f for f in _grid(problem) if f > flow)])
        ]
        if abs(misses[0]) < AGREEMENT and not any(miss < 0 for miss in misses[1:]):
            return Verdict("refused", "unstable")
    if not problem.moved:
        return Verdict("unsolved", message)
    if len(problem.unknowns) > 1:
        raise UndecidedError("two unknowns, and a moved target")
    if brackets := _brackets(problem, _grid(problem)):
        return Verdict("unsolved", f"a solution lies in {brackets[0]}, but: {message}")
    return Verdict("refused", cause) if cause == "unreachable" else Verdict("false cause", message)


def _is_unfixed(problem: Problem, forward: Profile) -> bool:
    """Whether the unknowns can move far, from values that meet the conditions, and still do."""
    if problem.moved:
        return sum(abs(miss) < AGREEMENT for _, miss in _scan(problem, _grid(problem))) > 1
    slopes = []
    for path in problem.unknowns:
        value = value_at(problem.line, path)
        nearby = value + 0.2 if path.endswith("temperature") else value * 0.99
        misses = _misses(problem.case, integrate(changed(problem.line, {path: nearby}), 1e-11))
        slopes.append(np.subtract(misses, _misses(problem.case, forward)) * 100)
    return bool(np.linalg.svd(slopes, compute_uv=False)[-1] < AGREEMENT)


def _missed_flow(problem: Problem, result: Result) -> str:
    """Each flow given must be one, and each that the reference brackets must be given."""
    flows = [point["mass_flow"] for point in result.operating_points]
    for flow in flows:
        if flow != result.summary["mass_flow"]:
            truth = integrate(changed(problem.line, {FLOW: flow}))
            if abs(_misses(problem.case, truth)[0]) > AGREEMENT:
                return f"{flow:g} kg/s is no operating point"
    known = problem.line["inlet"]["flow"]
    if not problem.moved and not any(abs(flow / known - 1) < 1e-3 for flow in flows):
        near = [0.97 * known, 1.03 * known]
    else:
        near = []
    near += [math.sqrt(low * high) for low, high in itertools.pairwise(flows)]
    for low, high in _brackets(problem, [*_grid(problem), *near]):
        if not any(low <= flow <= high for flow in flows):
            return f"between {low:g} and {high:g} kg/s; found {flows}"
    return ""


def _grid(problem: Problem) -> list[float]:
    (path,) = problem.unknowns
    if path == FLOW:
        velocities = [1e-8, 1e-6, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10]
        return [velocity * unit_flow(problem.line) for velocity in velocities]
    return [value_at(problem.line, path), *np.geomspace(*RANGES[path], 10).tolist()]


def _scan(problem: Problem, values: Iterable[float]) -> Iterator[tuple[float, float]]:
    """The miss at each value of the one unknown, or NaN where the line has no solution."""
    for value in sorted(values):
        line, miss = changed(problem.line, {problem.unknowns[0]: value}), np.nan
        try:
            for tolerance in (1e-3, 1e-7) if is_possible(line) else ():
                (miss,) = _misses(problem.case, truth := integrate(line, tolerance))
                # The weight of the column comes out far more accurately than the friction.
                if abs(miss) > 20 * tolerance * (truth.steps[-1, 4] / truth.pressure_scale + 0.02):
                    break
        except (NoFlowError, UndecidedError):
            miss = np.nan
        yield value, miss


def _brackets(problem: Problem, values: Iterable[float]) -> list[tuple[float, float]]:
    clear = [pair for pair in _scan(problem, values) if not abs(pair[1]) < AGREEMENT]
    return [(a, b) for (a, left), (b, right) in itertools.pairwise(clear) if left * right < 0]
