"""Where a solved line breaks the limits that its case sets."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from oleoduct.errors import Notice
from oleoduct.line.profile.sampler import Extreme, ProfileSampler, below_zero, least_of, where
from oleoduct.line.profile.samples import Sample
from oleoduct.line.solution import Solution
from oleoduct.model.limits import MAX_VISCOSITY, limited
from oleoduct.model.quantities import describe
from oleoduct.units.display import show, show_span

LIMIT_ALLOWANCE = 1e-6
"""A limit that is passed by less than this share of itself, as at an optimum, is met."""


class Limit(NamedTuple):
    name: str
    value: float
    kind: str
    allowance: float
    """The margin below zero that still counts as met."""

    @property
    def reading(self) -> str:
        return f"limits.{self.name}"

    @property
    def unit(self) -> float:
        """What a margin of one stands for."""
        return self.value if self.reading == MAX_VISCOSITY else 1.0


def samples_by_limit(sampler: ProfileSampler) -> dict[Limit, list[Sample]]:
    """Each value that each limit has on the line, with the samples that it holds for."""
    solution, found = sampler.solution, defaultdict(list)
    for name in solution.line.limits:
        for sample in sampler.everywhere:
            if f"limits.{name}" in solution.line.layout.pieces[sample.link].binding:
                found[limit_in(solution, sample.link, name)].append(sample)
    return found


def limit_in(solution: Solution, link: int, name: str) -> Limit:
    path = solution.line.layout.pieces[link].binding[f"limits.{name}"]
    value, kind = solution.value(path), solution.case.numbers[path].kind
    return Limit(name, value, kind, float(allowance_of(value, kind, solution["friction_drop"])))


def allowance_of(value: Any, kind: str, friction_drop: Any) -> Any:
    """A low pressure is only as exact as the drop that leads to it. Takes numbers or arrays."""
    size = np.maximum(value, friction_drop) if kind == "pressure" else value
    return LIMIT_ALLOWANCE * (1 if "viscosity" in kind else size)


def broken_limits(sampler: ProfileSampler) -> list[Notice]:
    return [
        _notice(limit, worst, below_zero(samples, limit.reading))
        for limit, samples in samples_by_limit(sampler).items()
        if (worst := least_of(samples, limit.reading)) and worst.value < -limit.allowance
    ]


def _notice(limit: Limit, worst: Extreme, stretches: list[tuple[float, float]]) -> Notice:
    (quantity, side), kind = limited(limit.name), limit.kind
    extent, place = where(stretches), show_span(worst.distance, worst.distance)
    reached = limit.value - side * worst.value * limit.unit
    message = (
        f"The {describe(quantity)[0].lower()} is {'above' if side > 0 else 'below'} the limit of"
        f" {show(limit.value, kind)} {extent}, reaching {show(reached, kind)}"
    )
    message += "" if place == extent else f" {place}"
    message += f" {worst.remark}." if worst.remark else "."
    return Notice(limit.name, message, (stretches[0][0], stretches[-1][1]))
