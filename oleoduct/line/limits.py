"""Where a solved line breaks the limits that its case sets."""

from __future__ import annotations

from collections import defaultdict

from oleoduct.errors import Notice
from oleoduct.line.diagnosis import where
from oleoduct.line.profile import Extreme, ProfileSampler, Sample, below_zero, least_of
from oleoduct.model.limits import LIMITS, limited
from oleoduct.model.quantities import describe
from oleoduct.units.display import show, show_span

LIMIT_ALLOWANCE = 1e-6
"""A limit that is passed by less than this share of itself, as at an optimum, is met."""


def samples_by_limit(sampler: ProfileSampler, name: str) -> dict[float, list[Sample]]:
    """Each value that a limit has on the line, with the samples that it holds for."""
    solution, reading = sampler.solution, f"limits.{name}"
    found = defaultdict(list)
    for sample in sampler.everywhere:
        if path := solution.line.layout.pieces[sample.link].binding.get(reading):
            found[solution.value(path)].append(sample)
    return found


def broken_limits(sampler: ProfileSampler) -> list[Notice]:
    found = []
    for name in sampler.solution.line.limits:
        for limit, samples in samples_by_limit(sampler, name).items():
            worst = least_of(samples, f"limits.{name}")
            if worst and worst.value < -LIMIT_ALLOWANCE * limit:
                found.append(_notice(name, limit, worst, below_zero(samples, f"limits.{name}")))
    return found


def _notice(
    name: str, limit: float, worst: Extreme, stretches: list[tuple[float, float]]
) -> Notice:
    (quantity, side), kind = limited(name), LIMITS[name].kind
    extent, place = where(stretches), show_span(worst.distance, worst.distance)
    message = (
        f"The {describe(quantity)[0].lower()} is {'above' if side > 0 else 'below'} the limit of"
        f" {show(limit, kind)} {extent}, reaching {show(limit - side * worst.value, kind)}"
    )
    message += "" if place == extent else f" {place}"
    message += f" {worst.remark}." if worst.remark else "."
    return Notice(name, message, (stretches[0][0], stretches[-1][1]))
