"""One law fitted to one curve, and its place in a case."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from oleoduct.case.case import Case
from oleoduct.case.editing import find
from oleoduct.errors import InputError, Notice, worded
from oleoduct.model.constants import ICE_POINT
from oleoduct.model.fluid import fitted
from oleoduct.model.paths import RHEOLOGY
from oleoduct.model.symbolic.catalogue import CATALOGUE
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.regression.inference import Verdict, quantile
from oleoduct.studies.estimates import Estimate, doubts
from oleoduct.studies.rheometry.curves import MeasuredCurve
from oleoduct.studies.rheometry.forms import ANCHORS, BASE, DILUENT, Form
from oleoduct.studies.rheometry.lowered import lowered
from oleoduct.studies.rheometry.sheets import CONCENTRATIONS
from oleoduct.units.kinds import KINDS
from oleoduct.units.quantities import read_unit

_RANGES = {
    "shear_rate": fitted.SHEAR_RATES,
    "temperature": fitted.TEMPERATURES,
    **dict.fromkeys(CONCENTRATIONS, fitted.FRACTIONS_BY_VOLUME),
    "solids_mass_fraction": fitted.FRACTIONS_BY_MASS,
}
_DENSITIES = {"dispersion": "solids_density", "dilution": "diluent_density"}


@dataclass(frozen=True)
class FitUncertainty:
    """`covariance` is of the values in SI, and `serial` the correlation of adjacent residuals."""

    covariance: Vector
    correlation: Vector
    verdicts: list[int]
    freedom: float
    serial: float


@dataclass(frozen=True, eq=False)
class CurveFit:
    """One law fitted to one curve. Every number is in SI.

    Attributes:
        curve: The measurements, with their `name`.
        model: The name of the law.
        parameters: The `Estimate` of each fitted parameter, by name.
        residuals: ln(measured/fitted) at each point.
        rms_log_residual: Their root mean square.
        cross_validated_rms: The same, with each point predicted by a linearised fit without it.
        aicc: The corrected Akaike information criterion, of which less is better. It is infinite
            if there are too few points for it.
        doubts: Why any parameter has no interval.
        table: The law as a case file has it.
        path: Where `table` goes in a case. It is empty if the data give no law for one.
    """

    curve: MeasuredCurve
    form: Form
    inputs: Mapping[str, Vector | float]
    parameters: dict[str, Estimate]
    residuals: Vector
    aicc: float
    cross_validated_rms: float
    uncertainty: FitUncertainty

    @property
    def model(self) -> str:
        return self.form.model

    @property
    def path(self) -> str:
        """Where `table` goes in a case."""
        return self.form.path

    @property
    def rms_log_residual(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    @property
    def doubts(self) -> list[Notice]:
        verdicts, correlation = self.uncertainty.verdicts, self.uncertainty.correlation
        return doubts(list(self.parameters), verdicts, correlation) if any(verdicts) else []

    @property
    def table(self) -> Any:
        """The law as a case file has it, for `case.with_values({fit.path: fit.table})`."""
        law, follows = self.form.law, self.form.follows
        if not self.path:
            return None
        typed = {
            name: _typed(self._value(name), param.kind)
            for name, param in self.form.parameters.items()
            if name != BASE
        }
        if law is None:
            return typed.popitem()[1]
        if law.family == "temperature":
            return {"law": law.name, **typed, **self._anchors(), **self._ranges()}
        table: dict[str, Any] = {} if law.family == "solids" else {"model": law.name}
        for name, value in typed.items():
            owner, _, key = name.rpartition(".")
            if follows and owner:
                table.setdefault(owner, {"law": follows.name, **self._anchors()})[key] = value
            else:
                table["viscosity" if name == DILUENT else name] = value
        if (density := _DENSITIES.get(law.family, "")) in self.inputs:
            table["density"] = _typed(self._value(density), "density")
        if law.family == "emulsion":
            # The data show only that it has not inverted yet.
            table["inversion"] = _typed(min(float(self.curve.x[-1]) + 0.02, 1), "fraction")
        return table | self._ranges()

    def applied_to(self, case: Case) -> Case:
        """Put this law into a case, in place of its own. A mixture keeps its other keys.

        Args:
            case: The case, which is not changed.

        Returns:
            A copy of the case, with this law.

        Raises:
            InputError: If the case is not valid with this law.
        """
        law, table = self.form.law, self.table
        if not self.path:
            raise InputError(no_spindle(), "data")
        if self.curve.measured == "viscosity" and self.curve.against == "temperature":
            return case.with_values({RHEOLOGY: {"model": "newtonian", "viscosity": table}})
        held = find(case.to_dict(), self.path)
        if law and not self.path.startswith(RHEOLOGY) and isinstance(held, dict):
            stale = {key for other in CATALOGUE[law.family].values() for key in other.params}
            stale |= {each.key for each in fitted.RANGES}
            kept = {key: value for key, value in held.items() if key not in {*stale, "friction"}}
            table = kept | table | {key: kept[key] for key in ("inversion",) if key in kept}
        return case.with_values({self.path: table})

    def predict(self, x: Vector, temperature: float | None = None) -> tuple[Vector, Vector, Vector]:
        """The fitted curve, and its 95 % band, which is NaN if it would be false. A fit across
        temperatures needs the `temperature`."""
        model, x = lowered(self.form), np.asarray(x, float)
        numbers = [
            (name == "temperature" and temperature) or self._value(name) for name in model.names
        ]
        near = np.full(len(x), np.log(self.curve.y).mean())
        logarithm, gradient = model(x, np.tile(np.array(numbers, float), (len(x), 1)), near)
        gradient = gradient[:, [model.names.index(name) for name in self.parameters]]
        variance = np.einsum("ni,ij,nj->n", gradient, self.uncertainty.covariance, gradient)
        half = quantile(self.uncertainty.freedom) * np.sqrt(np.maximum(variance, 0))
        if set(self.uncertainty.verdicts) - {Verdict.SOUND, Verdict.SKEWED, Verdict.AT_BOUND}:
            half = np.full(len(x), np.nan)
        return np.exp(logarithm), np.exp(logarithm - half), np.exp(logarithm + half)

    def to_dict(self) -> dict[str, Any]:
        curve, follows = self.curve, self.form.follows
        joined = {"law": follows.name, "curves": [p.name for p in curve.parts]} if follows else {}
        return {
            "curve": curve.name,
            "model": self.model,
            **joined,
            "measured": curve.measured,
            "against": curve.against,
            "conditions": curve.conditions,
            "range": [float(curve.x.min()), float(curve.x.max())],
            "points": len(curve.x),
            "parameters": {name: own.to_dict() for name, own in self.parameters.items()},
            "held": {
                name: self._value(name)
                for name in lowered(self.form).names
                if name not in self.parameters and name != "temperature"
            },
            "correlation": self.uncertainty.correlation,
            "rms_log_residual": self.rms_log_residual,
            "cross_validated_rms": self.cross_validated_rms,
            "aicc": self.aicc,
            "doubts": [notice.message for notice in self.doubts],
            "path": self.path,
            "table": self.table,
        }

    def _value(self, name: str) -> float:
        return self.parameters[name].value if name in self.parameters else float(self.inputs[name])

    def _ranges(self) -> dict[str, list[str]]:
        """Of the data, under the keys that make a run warn outside them."""
        curve, spans = self.curve, {}
        if own := _RANGES.get(curve.against):
            spans[own] = curve.x
        if curve.against == "shear_rate" and (curve.parts or "temperature" in curve.conditions):
            held = curve.temperatures if curve.parts else [curve.conditions["temperature"]]
            spans[fitted.TEMPERATURES] = np.asarray(held)
        return {
            own.key: [_rounded(end, own.kind) for end in (values.min(), values.max())]
            for own, values in spans.items()
        }

    def _anchors(self) -> dict[str, str]:
        return {
            name: f"{self._value(name) - ICE_POINT:.6g} degC"
            for name in lowered(self.form).names
            if name in ANCHORS
        }


def _typed(value: float, kind: str) -> str | float:
    """With its unit, since a bare number has to be plausible too."""
    return f"{value:.6g} {unit}" if (unit := KINDS[kind].si) else float(f"{value:.6g}")


def _rounded(value: float, kind: str) -> str:
    unit = "degC" if kind == "temperature" else KINDS[kind].metric
    return f"{read_unit(unit, kind).from_si(value):.6g} {unit}"


def no_spindle() -> str:
    return (
        "A speed is not a shear rate, so the flow index is known but the consistency is not. Give"
        " the spindle's name, or its constant in 1/s for each rpm, "
    ) + worded("with --spindle.", "in “Spindle”.")
