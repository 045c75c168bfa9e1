"""A pressure below the vapour's where it may not be: slack flow, or a pump that starves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from oleoduct.case.layout.pieces import PieceKind
from oleoduct.case.layout.zones import Zone, zones_of
from oleoduct.errors import Notice, SlackFlowError, worded
from oleoduct.line.profile.sampler import (
    Extreme,
    ProfileSampler,
    below_zero,
    least_of,
    merged,
    where,
)
from oleoduct.line.profile.samples import Sample
from oleoduct.line.slack.settling import settled
from oleoduct.line.slack.stretches import (
    LOOSEST,
    graded,
    inside,
    outside,
    resolution,
    rising,
    slack_zones,
    unbroken,
)
from oleoduct.model.geometry.bore import has_shape
from oleoduct.model.paths import FLOW, OUTLET_PRESSURE, SLACK
from oleoduct.solvers.arrays import Vector
from oleoduct.units.display import show, show_span

MARGIN, LIMIT = "pressure_margin", "limits.max_pressure"
STARVED = "starved_pump"


@dataclass(frozen=True)
class Starved:
    name: str
    link: int
    distance: float
    shortfall: float


def verify_full(sampler: ProfileSampler) -> None:
    _verify_refilled(sampler)
    tightest = sampler.least(MARGIN)
    if not tightest or tightest.value >= 0:
        return
    if zones := slack_zones(sampler.solution):
        strict = least_of(outside(zones, sampler.everywhere), MARGIN)
        slight = tightest.value > -LOOSEST * resolution(sampler.solution)
        if slight and not (strict and strict.value < 0):
            return
    raise Trouble(sampler, tightest).error()


def _verify_refilled(sampler: ProfileSampler) -> None:
    """A stretch that reaches the outlet is at the vapour pressure, whatever is held beyond it."""
    solution, last = sampler.solution, sampler.everywhere[-1:]
    if not (solution.line.layout.may_run_slack and last):
        return
    vapor = float(last[0].sensed["pressure"][-1] - last[0].sensed[MARGIN][-1])
    # A pressure that is given has none of the error of the line's friction.
    given = solution.case.values.get(OUTLET_PRESSURE)
    noise = resolution(solution) if given is None else solution.case.tolerance * (vapor + 1e5)
    lacking = vapor - (solution["outlet_pressure"] if given is None else given)
    if (given is not None or solution.stretches) and lacking > LOOSEST * noise:
        boiling, more = show(vapor, "pressure"), show(lacking, "pressure_difference")
        raise SlackFlowError(
            f"The fluid boils at the outlet, where its vapour pressure is {boiling}. Raise"
            f" {OUTLET_PRESSURE} by {more}, or cool the fluid."
        )


class Trouble:
    """The line as it would run. Where only its end's pressure is held, it is lifted over each
    summit, which leaves out no more than the heat of the slack flow."""

    def __init__(self, sampler: ProfileSampler, tightest: Extreme) -> None:
        self._sampler, self._tightest, self.solution = sampler, tightest, sampler.solution
        self.case, layout = self.solution.case, self.solution.line.layout
        self._zones, self._allowed = zones_of(layout), layout.may_run_slack
        self._held = any(
            station.holds_pressure and name not in layout.set_points
            for name, station in layout.stations.items()
        )
        lifted = [zone for zone in self._zones if self._is_lifted(zone)]
        self._graded = {each.sample: each for zone in lifted for each in graded(sampler, zone)}
        self.starved = [each for link in range(len(layout.pieces)) if (each := self._starved(link))]
        pumps = {each.distance for each in self.starved}
        short = below_zero(outside(lifted, sampler.everywhere), MARGIN)
        self.short = [(a, b) for a, b in short if not any(a <= at <= b for at in pumps)]
        """Where the pressure that is given cannot keep the line full."""
        spans = (rising(s.distance, own.full, own.floor) for s, own in self._graded.items())
        self.slack = unbroken(self.solution, [span for some in spans for span in some])
        """Where it would run part full."""

    @cached_property
    def columns(self) -> dict[str, Vector]:
        columns, samples = self._sampler.columns(), self._sampler.everywhere
        lift = np.concatenate([self._lift(sample)[sample.shown] for sample in samples])
        columns["pressure"] += lift
        if LIMIT in columns:
            columns[LIMIT] -= lift
        return columns

    @property
    def stations(self) -> dict[str, dict[str, float]]:
        pieces = (p for p in self.case.layout.pieces if p.kind == PieceKind.STATION)
        return {piece.name: {"distance": self.solution.value(piece.at)} for piece in pieces}

    def error(self) -> SlackFlowError:
        below, tightest = below_zero(self._sampler.everywhere, MARGIN), self._tightest
        notices = [Notice(STARVED, self._of_pump(p), (p.distance,) * 2) for p in self.starved[:3]]
        stretches = merged(self.short + ([] if self._allowed else self.slack))
        if stretches or not notices:
            stretches = stretches or below
            span = stretches[0][0], stretches[-1][1]
            notices.append(Notice("slack_flow", self._of_slack(stretches), span))
        details = {
            "span": [below[0][0], below[-1][1]],
            "distance": tightest.distance,
            "shortfall": -tightest.value,
            "slack": [{"span": list(span)} for span in merged(self.short + self.slack)],
            "starved_pumps": {each.name: each.shortfall for each in self.starved},
        }
        error = SlackFlowError(" ".join(notice.message for notice in notices), details)
        error.code, error.notices, error.trouble = notices[-1].code, notices, self
        return error

    @property
    def _floor(self) -> str:
        given = self.case.structure.gives("fluid.vapor_pressure")
        return "the vapour pressure" if given else "zero absolute"

    def _is_lifted(self, zone: Zone) -> bool:
        if not zone.tail or self.case.layout.at_rest or not self._in(zone):
            return False
        alone = self._allowed or not (zone.head or self._held)
        return alone and self._in(zone)[-1].sensed[MARGIN][-1] >= -resolution(self.solution)

    def _in(self, zone: Zone) -> list[Sample]:
        return inside(zone, self._sampler.everywhere)

    def _lift(self, sample: Sample) -> Vector:
        return self._graded[sample].lift if sample in self._graded else 0 * sample.distance

    def _starved(self, link: int) -> Starved | None:
        piece = self.solution.line.layout.pieces[link]
        if piece.kind != PieceKind.STATION or not self.case.layout.stations[piece.name].pumps:
            return None
        suction = [sample for sample in self._sampler.everywhere if sample.place < link][-1]
        own = self._graded.get(suction)
        shortfall = own.ahead - own.full[-1] if own else -suction.sensed[MARGIN][-1]
        at = float(suction.distance[-1])
        return Starved(piece.name, link, at, float(shortfall)) if shortfall > 0 else None

    def _of_pump(self, pump: Starved) -> str:
        zone = next(zone for zone in self._zones if zone.holds(pump.link - 1))
        before = [sample for sample in self._in(zone) if sample.place < pump.link]
        said = (
            f"The pump '{pump.name}' is starved {show_span(pump.distance, pump.distance)}: its"
            f" suction would be {show(pump.shortfall, 'pressure_difference')} below {self._floor}."
        )
        if before[-1] not in self._graded:
            return f"{said} {self._raising(zone, pump.shortfall)}"
        rise = self.solution.outputs_of(pump.link)["pressure_rise"]
        if pump.shortfall > rise - resolution(self.solution):
            return f"{said} The line runs slack there, and needs no pump. Remove it, or move it."
        said += " It adds that much more than the line beyond it needs."
        if any((s.sensed.get(LIMIT, np.inf) < self._lift(s)).any() for s in before):
            return f"{said} To feed it would break {LIMIT}, so move it upstream or add a pump."
        if self.solution.line.layout.pieces[pump.link].structure.choice("station.kind") == "pump":
            return f"{said} Lower its rise, or give it a suction_pressure to hold."
        return f"{said} Slow it down, or throttle it with a valve after it."

    def _of_slack(self, stretches: Sequence[tuple[float, float]]) -> str:
        tightest = self._tightest
        worst = min(self._sampler.everywhere, key=lambda sample: sample.sensed[MARGIN].min())
        zone = next(zone for zone in self._zones if zone.holds(worst.place))
        place = f"{show(tightest.distance, 'distance')} {tightest.remark}".strip()
        said = (
            f"Slack flow {where(stretches)}: in a full line the pressure would fall below"
            f" {self._floor}, by {show(-tightest.value, 'pressure_difference')} at {place}."
            f" {self._raising(zone, -tightest.value)}"
        )
        return f"{said} {self._as_an_answer(zone)}".strip()

    def _as_an_answer(self, zone: Zone) -> str:
        structure = self.case.structure
        if self.case.layout.at_rest:
            return f"At rest the line would drain, which {SLACK} does not cover." * (
                SLACK in structure
            )
        if has_shape(structure) or (self._allowed and zone.tail):
            return ""
        allowing = worded(f"{SLACK} = true", "“Slack flow” to “Solve it”")
        if zone.tail:
            return f"To have part-full flow as the answer, set {allowing}."
        held = OUTLET_PRESSURE if zone is self._zones[-1] else "a suction_pressure"
        key = "" if self._allowed else worded(f" {allowing}, and", " “Slack flow” switched on, and")
        return f"Part-full flow needs{key} {held} held downstream, in place of {zone.head}."

    def _raising(self, zone: Zone, amount: float) -> str:
        given = " and ".join(path for path in (zone.head, zone.tail) if path)
        if self._held:
            given = f"the pressure there, through a station's set point or {given},"
        if (place := self._over_the_limit(zone, amount)) is None:
            flow = ", or change the flow" * (FLOW in self.case.numbers)
            return f"Raise {given} by at least that much{flow}."
        mend = "Hold pressure with valves on the way down, each with a suction_pressure."
        return (
            f"To raise {given} that much would break {LIMIT} at {show(place, 'distance')}."
            f" {mend if zone.tail else 'Add a pump before there, or lower the flow.'}"
        )

    def _over_the_limit(self, zone: Zone, amount: float) -> float | None:
        """Where the zone would pass its limit, if its pressure were raised by this much."""
        if not (room := least_of(self._in(zone), LIMIT)):
            return None
        if room.value < amount:
            return room.distance
        if not any(segment.depends_on_pressure for segment in self.solution.line.segments.values()):
            return None
        # A thicker oil then needs more pressure still.
        raised = {path: self.case.values[path] + amount for path in (zone.head, zone.tail) if path}
        trial = settled(self.case.with_si(raised), self.solution.guesses)
        after = ProfileSampler(trial).least(LIMIT) if trial.complete else room
        return after.distance if after and (after is room or after.value < 0) else None
