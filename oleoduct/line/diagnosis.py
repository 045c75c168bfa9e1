"""Why a line has no answer: a march that stopped, or a state that no real line can be in."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from oleoduct.case.layout.pieces import PieceKind
from oleoduct.errors import InputError, NoSolutionError, OleoductError, SlackFlowError
from oleoduct.line.profile.sampler import ProfileSampler, is_clearly_full, spans
from oleoduct.line.profile.samples import PipeSample
from oleoduct.line.slack.faults import verify_full
from oleoduct.line.solution import Solution
from oleoduct.line.stoppage import checks_astray
from oleoduct.model.constants import HOTTEST
from oleoduct.model.segment import LIQUID
from oleoduct.model.states import STATE_NAMES
from oleoduct.model.symbolic.system import Check
from oleoduct.model.thermal.wall_friction import feels_the_wall
from oleoduct.solvers.collocation.implicit_step import StepSolution
from oleoduct.solvers.collocation.integrator import MAX_ELEMENTS, SegmentSolution
from oleoduct.units.display import show, show_span

_TEMPERATURE = STATE_NAMES.index("temperature")


def at_junction(solution: Solution, link: int) -> tuple[str, float]:
    piece = solution.line.layout.pieces[link]
    position = solution.value(piece.at)
    place = show_span(position, position)
    station = f"at the station '{piece.name}', " if piece.kind == PieceKind.STATION else ""
    return station + place, position


def verify(solution: Solution, sampler: ProfileSampler) -> None:
    """Raise unless the line runs full where it must, and every station can do what is asked."""
    failed = _failed_junction(solution)
    doubtful = isinstance(failed, SlackFlowError) or solution.line.layout.may_run_slack
    if doubtful or not is_clearly_full(solution):
        verify_full(sampler)
    if failed:
        raise failed


def failure(solution: Solution) -> OleoductError:
    """The cause of a march that did not reach the outlet."""
    if error := _failed_junction(solution):
        return error
    if solution.trajectory.complete and len(solution.levels.unknowns) > 1:
        return NoSolutionError(
            "No pressures were found that keep every set point and clear every summit. Lower the"
            " flow, or check any law of pressure, such as fluid.pressure_viscosity."
        )
    if solution.trajectory.complete:
        return NoSolutionError(
            "No inlet pressure gives outlet.pressure: a law of pressure makes the drop grow as fast"
            " as the pressure that drives it. Lower the flow, or check that law, such as"
            " fluid.pressure_viscosity."
        )
    parts = solution.trajectory.parts
    last = parts[-1] if parts else None
    solved = last if isinstance(last, SegmentSolution) and not last.complete else None
    link = len(parts) - 1 if solved else len(parts)
    part = solution.line.parts[link]
    checks = part.system.checks
    if solved and solved.elements:
        (sample,) = PipeSample.of(solution, [link])
        for check, excess in sample.checks:
            if check.fatal and (found := spans(sample.distance, excess)):
                return error_of(solution, link, check, show_span(found[0][0], found[0][0]))
    position = float(solved.edges[-1]) if solved else at_junction(solution, link)[1]
    state = parts[-1].end if parts else np.zeros(len(STATE_NAMES))
    temperature = state[_TEMPERATURE] if parts else solution.value("inlet.temperature")
    place = f"{show_span(position, position)}, near {show(temperature, 'temperature')}"
    piece, changes = solution.line.layout.pieces[link], [0.0, -0.5, 0.5, -5.0, 5.0]
    if solved and feels_the_wall(piece.structure):
        place += " or at the wall, which is nearer the temperature of the surroundings"
        changes.append(solution.value(piece.binding["surroundings.temperature"]) - temperature)
    for change in changes:
        nearby = state.copy()
        nearby[_TEMPERATURE] += change
        excesses = part.unsolved_checks(nearby, solution.local(link), position)
        for check, excess in _laws_first(zip(checks, excesses, strict=True)):
            fails = excess > 0 or (check.path and np.isnan(excess))
            if fails and check.fatal and not check.afterwards:
                return error_of(solution, link, check, place)
    for check, excess in zip(
        checks, checks_astray(solution, link, solved) if solved else (), strict=False
    ):
        if excess > 0 and check.fatal and check.path:
            return error_of(solution, link, check, place)
    if solved and _overheats(solved):
        return error_of(solution, link, LIQUID, show_span(position, position))
    if solved and len(solved.elements) >= MAX_ELEMENTS:
        cause = f"it needs more than {MAX_ELEMENTS} elements. Loosen solve.tolerance"
    else:
        cause = (
            "the equations have no finite solution there. Check the laws and their parameters at"
            " that temperature"
        )
    return NoSolutionError(f"The solution stops {place}: {cause}.", {"distance": position})


def _overheats(solved: SegmentSolution) -> bool:
    """Short of the limit: many laws lose their value just below it, and the temperature may run
    away within less than the round-off of a distance."""
    if not solved.elements:
        return False
    last = solved.elements[-1].collocation
    at_once = solved.edges[-1] - solved.edges[-2] < 1e-14 * max(map(abs, solved.span))
    runs_away = at_once and last.end[_TEMPERATURE] > last.start[_TEMPERATURE] + 0.1
    return bool(runs_away or solved.end[_TEMPERATURE] > HOTTEST - 25)


def _laws_first(checks: Iterable[tuple[Check, Any]]) -> list[tuple[Check, Any]]:
    """A law that has no value is the cause of whatever else goes wrong at the same place."""
    return sorted(checks, key=lambda pair: not pair[0].path)


def _failed_junction(solution: Solution) -> OleoductError | None:
    for link, step in enumerate(solution.trajectory.parts):
        checked = isinstance(step, StepSolution) and solution.line.parts[link].system.checks
        for check, excess in _laws_first(solution.checks(link) if checked else ()):
            if check.fatal and excess > 0 and (solution.complete or not check.afterwards):
                amount = show(excess, "pressure_difference")
                stated = replace(check, message=check.message.replace("{excess}", amount))
                return error_of(solution, link, stated, at_junction(solution, link)[0])
    return None


def error_of(solution: Solution, link: int, check: Check, place: str) -> OleoductError:
    message = check.message.replace("{where}", place)
    if check.path:
        return InputError(message, solution.line.layout.pieces[link].path_of(check.path))
    return (SlackFlowError if check.code == "slack_flow" else NoSolutionError)(message)
