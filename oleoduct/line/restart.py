"""Whether a line that has cooled to its surroundings can be restarted within its pressure limit.

The pumps cut the line into stretches, and each is restarted by the pump at its head. It must break
the gel, lift the cold column, and deliver at the outlet's pressure or at one atmosphere to the next
pump. Over a summit it must also keep the fluid above its vapour pressure.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from oleoduct.case.case import Case
from oleoduct.case.layout.pieces import PieceKind
from oleoduct.errors import Notice, worded
from oleoduct.line.compiled import compile_line
from oleoduct.line.diagnosis import failure
from oleoduct.line.limits import LIMIT_ALLOWANCE
from oleoduct.line.profile.sampler import ProfileSampler
from oleoduct.line.solution import Solution
from oleoduct.solvers.arrays import Vector
from oleoduct.units.display import show, show_span
from oleoduct.units.quantities import ATMOSPHERE

RESTART = "restart_pressure"
LIMIT = "limits.max_pressure"


@dataclass
class PumpedStretch:
    """The segments that one pump restarts, by their `links`. If the pump discharges into another
    station on the edge of a section, the limit at the path `limit_at_pump` holds there too."""

    links: list[int] = field(default_factory=list)
    is_last: bool = False
    limit_at_pump: str | None = None


@dataclass(frozen=True)
class Restart:
    """The place in a stretch that is nearest to its limit. `gel` is the part of the `pressure`
    that the yield stress takes."""

    span: tuple[float, float]
    distance: float
    pressure: float
    gel: float
    limit: float


def checks_restart(case: Case) -> bool:
    line = compile_line(case)
    return "max_pressure" in line.limits and line.yields


def restart_notices(solution: Solution) -> list[Notice]:
    if not checks_restart(case := solution.case):
        return []
    cold = solution if case.layout.at_rest else Solution(case.stopped(), {})
    if not cold.complete:
        message = f"Restart cannot be set against {LIMIT}, since at rest: {failure(cold)}"
        return [Notice("restart_unknown", message)]
    sampler = ProfileSampler(cold)
    stretches, outlet = between_pumps(cold), solution["outlet_pressure"]
    found = [each for stretch in stretches if (each := _restart(stretch, sampler, outlet))]
    over = [each for each in found if each.pressure > each.limit * (1 + LIMIT_ALLOWANCE)]
    doubtful = not case.layout.at_rest and _is_extrapolated(sampler)
    doubt = "A law of the fluid is outside its range at that temperature"
    if not over:
        message = (
            f"Restart from the temperature of the surroundings seems to be within {LIMIT}. {doubt}:"
            " run the case with inlet.flow = 0 to see which, and extend it."
        )
        return [Notice("restart_unknown", message)] if doubtful and found else []
    worst = max(over, key=lambda each: each.pressure - each.limit)
    stretch = f"the stretch {show_span(*worst.span)}" if len(stretches) > 1 else "it"
    message = (
        f"Once the line has cooled to its surroundings, restarting {stretch} needs"
        f" {show(worst.pressure, 'pressure')} {show_span(worst.distance, worst.distance)}, above"
        f" the limit of {show(worst.limit, 'pressure')}. The yield stress alone takes"
        f" {show(worst.gel, 'pressure_difference')}."
    )
    message += f" In all, {len(over)} stretches between pumps are over it." * (len(over) > 1)
    message += f" {doubt}, so the figure is rough." * doubtful
    study = worded("`oleoduct shutdown`", "the Shutdown view")
    message += f" Displace the fluid before a long stop: {study} finds how long."
    return [Notice(RESTART, message, (over[0].span[0], over[-1].span[1]))]


def between_pumps(solution: Solution) -> list[PumpedStretch]:
    stretches, behind = [PumpedStretch()], None
    for link, piece in enumerate(solution.line.layout.pieces):
        if piece.kind == PieceKind.SEGMENT:
            stretches[-1].links.append(link)
            behind = piece.binding.get(LIMIT)
        elif piece.kind in (PieceKind.STATION, PieceKind.IDLE_STATION):
            if solution.case.layout.stations[piece.name].pumps:
                stretches.append(PumpedStretch())
            elif not stretches[-1].links:
                stretches[-1].limit_at_pump = behind
    stretches[-1].is_last = True
    return [stretch for stretch in stretches if stretch.links]


def needed_to_move(lost: Vector, vapor: Vector, delivered: float) -> tuple[Vector, Vector]:
    """The pressure that each point needs, along the last axis, and what it takes at the head of
    the stretch to reach each. A point's need is set by whichever after it is the hardest."""
    targets = lost + vapor
    targets[..., -1] = np.maximum(targets[..., -1], lost[..., -1] + delivered)
    return np.maximum.accumulate(targets[..., ::-1], -1)[..., ::-1] - lost, targets


def _restart(stretch: PumpedStretch, sampler: ProfileSampler, outlet: float) -> Restart | None:
    """None if the stretch has no gel, or no limit."""
    if not (samples := [sample for sample in sampler.samples if sample.link in stretch.links]):
        return None

    def joined(reading: str) -> np.ndarray:
        """A section with no limit has an infinite margin to it."""
        parts = [s.readings.get(reading, np.full(len(s.distance), np.inf)) for s in samples]
        return np.concatenate(parts)

    distance = np.concatenate([sample.distance for sample in samples])
    gel, static = joined(RESTART), joined("pressure")
    lost, limit = gel + joined("elevation_drop"), static + joined(LIMIT)
    if stretch.limit_at_pump:
        limit[0] = min(limit[0], sampler.solution.value(stretch.limit_at_pump))
    if gel[-1] <= gel[0] or np.isinf(limit).all():
        return None
    delivered = outlet if stretch.is_last else ATMOSPHERE
    needed, targets = needed_to_move(lost, static - joined("pressure_margin"), delivered)
    at = int(np.argmax(needed - limit))
    hardest = at + int(np.argmax(targets[at:]))
    span = float(distance[0]), float(distance[-1])
    return Restart(span, distance[at], needed[at], gel[hardest] - gel[at], limit[at])


def _is_extrapolated(sampler: ProfileSampler) -> bool:
    checks = (pair for sample in sampler.samples for pair in sample.checks)
    return any(check.code == "out_of_range" and (excess > 0).any() for check, excess in checks)
