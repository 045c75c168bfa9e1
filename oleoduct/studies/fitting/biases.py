"""Systematic errors of a line's instruments: each reads high or low by one amount in every row.

One of stated uncertainty is not estimated. It widens the intervals by what it could do to the fit,
as a type B uncertainty does in the GUM. Estimated from thousands of rows, it would take up the
model's own faults and then seem certain. One that is fitted is a parameter like the others.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from oleoduct.errors import InputError, quoted, suggest
from oleoduct.model.paths import FLOW
from oleoduct.model.quantities import describe
from oleoduct.solvers.arrays import Vector
from oleoduct.studies.fitting.parameters import FitParameter, read_error
from oleoduct.studies.fitting.records import Records
from oleoduct.units.display import difference_kind
from oleoduct.units.quantities import ATMOSPHERE

FIT, PREFIX = "fit", "bias."
USUAL_KELVINS, USUAL_SHARE = 1.0, 0.02
"""What a plant's thermometers, and its meters, are commonly out by."""
_METERED = ("mass_flow", "volume_flow", "pressure_difference", "pressure_gradient")
_FITTED_SCALES = {"temperature": 1.0, "pressure": 1e5}


@dataclass(frozen=True)
class Bias:
    """Of the condition at `path`, or with no path of the measured quantity `name`. A `relative` one
    is a share of the true value. Its standard `deviation` is None if it is to be fitted."""

    name: str
    path: str
    of_kind: str
    relative: bool
    deviation: float | None
    is_declared: bool = True

    @property
    def kind(self) -> str:
        return "fraction" if self.relative else difference_kind(self.of_kind)

    @property
    def parameter(self) -> FitParameter:
        scale, reach = (0.1, 0.5) if self.relative else (_FITTED_SCALES[self.of_kind], math.inf)
        return FitParameter(PREFIX + self.name, self.kind, False, scale, 0.0, -reach, reach, None)

    def reading(self, true: Vector, size: float) -> tuple[Vector, Vector, float]:
        """What the instrument shows, with its derivatives by the bias and by the true value."""
        by_size = true - self._zero if self.relative else np.ones_like(true)
        return true + size * by_size, by_size, 1 + size * self.relative

    def true(self, reading: Vector, size: float) -> tuple[Vector, Vector]:
        """The value behind a reading, with its derivative by the bias."""
        if not self.relative:
            return reading - size, -np.ones_like(reading)
        above = (reading - self._zero) / (1 + size)
        return self._zero + above, -above / (1 + size)

    @property
    def _zero(self) -> float:
        return ATMOSPHERE if self.of_kind == "pressure" else 0.0


def read_biases(records: Records, given: Mapping[str, object], free: Collection[str]) -> list[Bias]:
    """The fitted ones first, then those of stated uncertainty, then the usual ones of the rest."""
    case, known = records.case, {}
    for path, number in case.numbers.items():
        if path not in (*free, *case.free):
            name = records.settings.get(path, path)
            known[path] = known[name] = name, path, number.kind
    for name, column in records.columns.items():
        known[name] = known[column] = name, "", describe(name)[1]
    known = {h: known[name] for name, h in records.table.headers.items() if name in known} | known
    if FLOW in known:
        known.setdefault("flow", known[FLOW])
    found = {}
    for typed, amount in given.items():
        if typed not in known:
            hint = suggest(typed, [*records.columns, *records.settings.values()])
            message = f"{quoted(typed)} is neither measured nor a condition here. {hint}"
            raise InputError(message, "--bias")
        name, path, kind = known[typed]
        if str(amount).strip().lower() == FIT:
            found[name] = Bias(name, path, kind, kind not in _FITTED_SCALES, None)
        else:
            size, relative = read_error(amount, kind, f"--bias {typed}")
            found[name] = Bias(name, path, kind, relative, size)
    for name, path, kind in map(known.__getitem__, [*records.columns, *records.settings]):
        if name not in found and kind in ("temperature", *_METERED):
            size = USUAL_KELVINS if kind == "temperature" else USUAL_SHARE
            found[name] = Bias(name, path, kind, kind != "temperature", size, is_declared=False)
    return sorted(found.values(), key=lambda bias: bias.deviation is not None)


def fitted(biases: Sequence[Bias]) -> list[Bias]:
    return [bias for bias in biases if bias.deviation is None]
