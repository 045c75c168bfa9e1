"""A number of a case on a scale where a step of one is a marked change."""

from __future__ import annotations

import math
from dataclasses import dataclass

from oleoduct.case.case import Case
from oleoduct.model.symbolic.catalogue import Param

_TEMPERATURE_STRIDE = 20.0
_DECADES = 5
_TYPICAL = {"thickness": 0.02, "height": 10.0, "distance": 1e3, "fraction": 0.1, "roughness": 1e-4}
_TYPICAL |= {"pressure_difference": 1e6, "heat_flow": 1e5, "heat_per_length": 10.0}
_ADDED = {
    "flow": Param("mass_flow", ""),
    "temperature": Param("temperature", ""),
    "pressure": Param("pressure", "", low=-math.inf),
    "pressure_rise": Param("pressure_difference", "", low=-math.inf),
}


@dataclass(frozen=True)
class Axis:
    """Logarithmic for a positive number, linear for a temperature, and otherwise an inverse sinh,
    which passes through zero and still spans decades."""

    path: str
    kind: str
    shape: str
    scale: float
    low: float
    high: float

    @classmethod
    def of(cls, case: Case, path: str, value: float) -> Axis:
        number = case.numbers.get(path)
        param = number.param if number else _ADDED[path.rpartition(".")[2]]
        kind = number.kind if number else param.kind
        if kind == "temperature":
            return cls(path, kind, "linear", _TEMPERATURE_STRIDE, 200.0, 700.0)
        scale, reach = abs(value) or _TYPICAL.get(kind, 1.0), 10.0**_DECADES
        high = min(param.high, scale * reach)
        if param.low >= 0 and (not param.closed or path == "inlet.flow"):
            return cls(path, kind, "log", scale, max(param.low * (1 + 1e-9), scale / reach), high)
        return cls(path, kind, "sinh", scale, max(param.low, -scale * reach), high)

    def position(self, value: float) -> float:
        ratio = value / self.scale
        return (
            ratio
            if self.shape == "linear"
            else math.log(ratio)
            if self.shape == "log"
            else math.asinh(ratio)
        )

    def value(self, x: float) -> float:
        ratio = (
            x if self.shape == "linear" else math.exp(x) if self.shape == "log" else math.sinh(x)
        )
        return min(max(self.scale * ratio, self.low), self.high)

    def slope(self, x: float) -> float:
        """The derivative of the value by the position."""
        return self.scale * (
            1 if self.shape == "linear" else math.exp(x) if self.shape == "log" else math.cosh(x)
        )

    @property
    def bounds(self) -> tuple[float, float]:
        return self.position(self.low), self.position(self.high)
