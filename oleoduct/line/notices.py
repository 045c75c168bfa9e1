"""The warnings that go with a solution, each with the stretch of line it concerns."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from oleoduct.case import placeholders
from oleoduct.errors import Notice, worded
from oleoduct.line.compiled import INNER_FILM, CheckValues
from oleoduct.line.diagnosis import at_junction
from oleoduct.line.limits import broken_limits
from oleoduct.line.profile.sampler import ProfileSampler, merged, spans, where
from oleoduct.line.restart import restart_notices
from oleoduct.line.solution import Solution
from oleoduct.model.paths import INLET_PRESSURE, OVERALL_U
from oleoduct.model.quantities import describe
from oleoduct.model.symbolic.system import Check
from oleoduct.model.thermal.films import INNER
from oleoduct.solvers.collocation.implicit_step import StepSolution
from oleoduct.units.display import show, show_range

HIGH_PRESSURE = 250e5
WALL_EFFECT = 0.03
"""A wall that would change the friction by more than this share is warned of."""


@dataclass
class Finding:
    """All the places where one check fails, gathered for a single warning."""

    code: str
    stretches: list[tuple[float, float]] = field(default_factory=list)
    stations: list[str] = field(default_factory=list)
    ranges: dict[str, list[float]] = field(default_factory=dict)

    def note(self, check: Check, values: CheckValues, at: Any) -> None:
        """`at` picks the check, and the points where it fails."""
        if check.range:
            _, value, low, high = (np.ravel(part[at]) for part in values)
            least, most, *_ = self.ranges.get(check.range.quantity, (math.inf, -math.inf))
            seen = [min(least, value.min()), max(most, value.max())]
            self.ranges[check.range.quantity] = [*seen, low[0], high[0]]

    def notice(self, message: str) -> Notice:
        stretches = merged(self.stretches)
        named = len(self.stations) == len(self.stretches) <= 5
        text = message.replace("{where}", "; ".join(self.stations) if named else where(stretches))
        if ranges := [_out_of_range(name, *values) for name, values in self.ranges.items()]:
            text += f": {'; '.join(ranges)}."
        return Notice(self.code, text, (stretches[0][0], stretches[-1][1]))


def warning_codes(solution: Solution, sampler: ProfileSampler) -> list[str]:
    """The codes alone, which take far less work than the places and the messages."""
    codes = [notice.code for notice in solution.case.notices]
    for link in range(len(solution.line.parts)):
        codes += [check.code for check, excess in solution.checks(link) if excess > 0]
    codes += [notice.code for notice in (*broken_limits(sampler), *_general(solution))]
    return list(dict.fromkeys(codes))


def notices(solution: Solution, sampler: ProfileSampler) -> list[Notice]:
    findings: dict[str, Finding] = {}
    for link, part in enumerate(solution.trajectory.parts):
        if isinstance(part, StepSolution):
            for number, (check, excess) in enumerate(solution.checks(link)):
                if excess > 0:
                    place, position = at_junction(solution, link)
                    finding = findings.setdefault(check.message, Finding(check.code))
                    finding.stretches.append((position, position))
                    finding.stations.append(place)
                    finding.note(check, CheckValues.unpacked(part.extras), number)
    for sample in sampler.samples:
        for number, (check, excesses) in enumerate(sample.checks):
            if (failing := excesses > 0).any():
                finding = findings.setdefault(check.message, Finding(check.code))
                finding.stretches += spans(sample.distance, excesses)
                finding.note(check, sample.observed.checks, (number, failing))
    found = [finding.notice(message) for message, finding in findings.items()]
    general = [*broken_limits(sampler), *_general(solution)]
    every = [*general, *found, *solution.case.notices, *_idle_films(sampler)]
    # A made-up input puts all the rest in doubt.
    return sorted(every, key=lambda notice: notice.code != placeholders.CODE)


def _out_of_range(quantity: str, least: float, most: float, low: float, high: float) -> str:
    label, kind = describe(quantity)
    seen = " to ".join(dict.fromkeys(show(value, kind, digits=3) for value in (least, most)))
    return f"the {_in_a_sentence(label)} is {seen} (valid {show_range(low, high, kind)})"


def _general(solution: Solution) -> list[Notice]:
    found, case, line = restart_notices(solution), solution.case, solution.line
    highest = solution.value(INLET_PRESSURE) + max(solution.peak("pressure_gained"), 0)
    for waypoint in line.waypoints:
        highest = max(highest, solution.outputs_of(waypoint.link).get("discharge_pressure", 0))
    # A density that follows the pressure leaves the greater effect out all the same.
    squeezed = "fluid.compressibility" in case.structure
    thickens = not squeezed and any(s.depends_on_pressure for s in line.segments.values())
    if highest > HIGH_PRESSURE and not (thickens or "fluid.pressure_viscosity" in case.structure):
        message = (
            f"The pressure reaches {show(highest, 'pressure')}, beyond most pipelines. The model"
            " leaves out the rise of viscosity with pressure, so it understates the drop. Give"
            " fluid.pressure_viscosity to include it."
        )
        found.append(Notice("high_pressure", message))
    if case.layout.at_rest:
        message = (
            "At zero flow the line is a static column at the temperature of its surroundings. End"
            " temperatures, stations and tracing play no part."
        )
        found.append(Notice("at_rest", message))
    elif "outlet.temperature" in case.structure and "inlet.temperature" in solution.unknowns:
        gain = solution.slope("outlet_temperature", "inlet.temperature")
        if abs(gain) < 0.01:
            message = (
                "The line all but forgets its inlet temperature: a kelvin there moves the outlet"
                f" by {abs(gain):.1g} K. The inlet temperature found is very uncertain."
            )
            found.append(Notice("ill_conditioned", message))
    return [*found, *neglected_wall(solution), *_loosely_fixed(solution), *_jumps(solution)]


def _jumps(solution: Solution) -> list[Notice]:
    """Those of the outer film come where it carries almost no heat, and are of no account."""
    places = []
    for link, solved in solution.trajectory.segments():
        for position, change in solved.jumps:
            names = (each.symbol.name for each in solution.line.segments[link].system.unknowns)
            if abs(dict(zip(names, change, strict=True)).get(INNER_FILM, 0)) > 0.05:
                places.append((position, position))
    if not places:
        return []
    mend = "Check the laws of the fluid at the temperature of the wall, or give pipe.inner_film."
    if INNER in solution.case.structure:
        mend = "Remove pipe.inner_film to use the default law, which seldom jumps."
    message = (
        f"The wall's temperature jumps {where(places)}: a colder wall thickens the fluid so much"
        " that its film worsens and the wall cools further. Derivatives and the error estimate"
        f" take that place as fixed, and the jump could also come at another place. {mend}"
    )
    return [Notice("film_jump", message, (places[0][0], places[-1][1]))]


def neglected_wall(solution: Solution) -> list[Notice]:
    added, friction = solution.estimate("neglected_drop"), solution["friction_drop"]
    if not abs(added) > WALL_EFFECT * friction:
        return []
    pieces = solution.line.layout.pieces
    overall = any(OVERALL_U in piece.structure for piece in pieces)
    mend = "Describe the wall and its surroundings" if overall else "Remove pipe.inner_film"
    message = (
        f"With a given {'overall coefficient' if overall else 'inner film'}, friction uses the"
        f" viscosity of the bulk. The {'colder' if added > 0 else 'warmer'} wall would"
        f" {'raise' if added > 0 else 'lower'} the drop by about"
        f" {show(abs(added), 'pressure_difference', digits=2)}, or"
        f" {100 * abs(added) / friction:.0f} % of the friction. {mend} to include that, or set "
        + worded("pipe.wall_viscosity = false", "the pipe's “Wall viscosity” to “Off”")
        + " to accept it."
    )
    return [Notice("wall_neglected", message)]


def _loosely_fixed(solution: Solution) -> list[Notice]:
    """Freed numbers that an outlet condition, moved by less than any gauge could read, moves by
    a tenth."""
    case = solution.case
    if not case.free:
        return []
    slight = {"outlet.temperature": 0.01, "outlet.pressure": 1e-4 * solution["friction_drop"]}
    given = [path for path in slight if path in case.numbers]
    moves = np.abs(solution.directions(given)) @ [slight[path] for path in given]
    loose = (
        p for p in case.free if moves[solution.line.index[p]] > 0.1 * abs(solution.value(p)) > 0
    )
    message = (
        "The end conditions barely fix {}: a change in them too small to measure moves it by a"
        " tenth or more. The value found is very uncertain."
    )
    return [Notice("ill_conditioned", message.format(path)) for path in loose]


def _idle_films(sampler: ProfileSampler) -> list[Notice]:
    named, active = {}, set()
    for sample in sampler.samples:
        piece = sampler.solution.line.layout.pieces[sample.link]
        for use, on in zip(sample.segment.system.uses, sample.observed.active, strict=True):
            is_film = use.law.family.endswith("_film")
            if is_film and use.law.name in piece.structure.choice(use.path, ()):
                named[use.law.name] = use.law.family.removesuffix("_film")
                active |= {use.law.name} if np.any(on) else set()
    message = (
        "The {} correlation is for {} flow, which the line does not have, so it plays no part."
    )
    return [
        Notice("law_unused", message.format(*law)) for law in named.items() if law[0] not in active
    ]


def failure_text(checks: Collection[Check], place: str) -> str:
    """The message that some checks share, if their values were not kept."""
    text, ranges = next(iter(checks)).message.replace("{where}", place), dict[str, None]()
    for span in (check.range for check in checks if check.range):
        label, kind = describe(span.quantity)
        known = span.low.is_number and span.high.is_number
        valid = f" (valid {show_range(float(span.low), float(span.high), kind)})" if known else ""
        ranges[f"the {_in_a_sentence(label)}{valid}"] = None
    return f"{text}. Out of range: {'; '.join(ranges)}." if ranges else text


def _in_a_sentence(label: str) -> str:
    is_name = label.endswith("number") or label.startswith("API")
    return label if is_name else label[0].lower() + label[1:]
