"""Starting values, read off a curve, so that nobody has to give one."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from oleoduct.line.search.axes import typical
from oleoduct.model.symbolic.catalogue import SAME, Param
from oleoduct.solvers.arrays import Vector
from oleoduct.studies.rheometry.curves import MeasuredCurve
from oleoduct.studies.rheometry.forms import BASE, DILUENT, Form

_PIVOTS = (0.5, 0.05, 0.95)
_STRIDES = {"temperature_difference": 2000.0, "per_temperature": 0.02}


class Guesses:
    """A guess by a parameter's name, or failing that its kind, about each of a few points."""

    def __init__(self, curve: MeasuredCurve, inputs: Mapping[str, Vector | float]) -> None:
        self._curve, self._inputs = curve, inputs
        middle = curve.parts[len(curve.parts) // 2] if curve.parts else curve
        about = _about_flow_curve if curve.against == "shear_rate" else _about_other_curve
        self._tables = [about(middle, pivot) for pivot in _PIVOTS]
        self._fall = _fall_per_kelvin(curve) if "origin" in inputs else 0.0

    def starts(self, form: Form, names: list[str]) -> Vector:
        """A row of values for each start."""
        simple = self._curve.against in ("shear_rate", "temperature") and len(names) < 3
        tables = self._tables[:1] if simple else self._tables
        return np.array([[self._guess(form, name, table) for name in names] for table in tables])

    def _guess(self, form: Form, name: str, table: dict[str, float]) -> float:
        param = form.parameters[name]
        owner, _, key = name.rpartition(".")
        law = form.follows or form.law
        if law and law.digest and param.default is not None:
            return typical(param)
        if law and law.family == "temperature" and param.low < 0:
            at, origin = float(self._inputs["at"]), float(self._inputs["origin"])
            factors = {"andrade": at**2, "exponential": 1, "power": origin - at}
            slope = self._fall * factors.get(law.name, 0)
            rises = owner and form.parameters[f"{owner}.reference"].kind.endswith("fluidity")
            return -slope if rises else slope
        if self._curve.against == "temperature" and (not law or law.params[key].kind == SAME):
            at = float(self._inputs["second_at" if key == "second_reference" else "at"])
            return float(np.interp(at, self._curve.x, self._curve.y))
        return table.get(owner or key, table.get(param.kind, typical(param) or 1.0))


def scale_of(param: Param, guess: float) -> float:
    return _STRIDES.get(param.kind, 1.0) if param.low < 0 else abs(guess) or 1.0


def _about_flow_curve(curve: MeasuredCurve, pivot: float) -> dict[str, float]:
    x, y = np.log(curve.x), np.log(curve.y)
    at = x[0] + pivot * (x[-1] - x[0])
    rate, stress = np.exp([at, np.interp(at, x, y)]).tolist()
    offsets = x - x.mean()
    index = min(max(float(offsets @ y / (offsets @ offsets + 1e-12)), 0.15), 1.9)
    return {
        "stress": stress,
        "viscosity": stress / rate,
        "consistency": stress / rate**index,
        "time": 1 / rate,
        "fluidity": rate / stress,
        "cubic_fluidity": float(curve.x[-1] / curve.y[-1] ** 3) / 2,
        "yield_stress": float(curve.y.min()) / 2,
        "plastic_viscosity": float(curve.y[-1] / curve.x[-1]),
        "infinite_shear_viscosity": float((curve.y / curve.x).min()) / 2,
        "flow_index": index if pivot < 0.9 else index / 2,
        "exponent": max(1 / index, 1.2) * (1 if pivot < 0.9 else 2),
    }


def _about_other_curve(curve: MeasuredCurve, pivot: float) -> dict[str, float]:
    most, rise = float(curve.x[-1]) or 1.0, float(curve.y[-1] / curve.y[0])
    reach = 0.15 + 0.7 * pivot
    slope = max((rise - 1) / most, 1.0)
    return {
        BASE: float(curve.y[0]),
        DILUENT: float(curve.y[-1]) * 10 ** (-3 * reach),
        "fraction": min(most + reach * (1 - most), 1.0),
        "critical_fraction": reach * most,
        "dilute_slope": slope / 2,
        "concentrated_slope": slope,
        "rate": 10 ** (2 * pivot) / most,
        "final_ratio": rise,
    }


def _fall_per_kelvin(curve: MeasuredCurve) -> float:
    columns = [np.ones(len(curve.x)), curve.temperatures - curve.temperatures.mean()]
    columns += [np.log(curve.x)] if curve.parts else []
    return -float(np.linalg.lstsq(np.column_stack(columns), np.log(curve.y), rcond=None)[0][1])
