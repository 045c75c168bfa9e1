"""A number of a case on a scale where a step of one is a marked change."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from oleoduct.case.case import Case
from oleoduct.model.fluid.mixing import INVERSION_BAND
from oleoduct.model.paths import FLOW, WATER_CUT
from oleoduct.model.symbolic.catalogue import Param
from oleoduct.units.quantities import read_quantity

_INVERSION = "fluid.emulsion.inversion"
_TEMPERATURE_STRIDE = 20.0
_DECADES = 5
_DENSITY = 950.0
_TYPICAL = {"thickness": 0.02, "height": 10.0, "distance": 1e3, "fraction": 0.1, "roughness": 1e-4}
_TYPICAL |= {"pressure_difference": 1e6, "heat_flow": 1e5, "heat_per_length": 10.0}
_TYPICAL |= {"conductance": 1e4, "temperature": 320.0, "pressure": 1e6}


def typical(param: Param) -> float:
    """A first guess in SI: the default, or a usual value of its kind that is within its bounds."""
    if param.default is not None:
        return read_quantity(param.default, param.kind).value
    usual = _TYPICAL.get(param.kind, 1.0)
    if param.low < usual <= param.high:
        return usual
    low = max(param.low, param.high - 2 * usual) if param.high < usual else param.low
    return (low + min(param.high, low + 2 * max(usual, abs(low)))) / 2


def usual_flow(case: Case) -> float:
    """The flow that runs at about 1 m/s, by volume if the case gives its own so."""
    return (1.0 if case.structure.basis(FLOW) else _DENSITY) * case.flow_area


def delivered(case: Case) -> float:
    """Roughly the sum of the fixed flows that stations take off, on the basis of `usual_flow`."""
    paths = (
        f"stations.{name}.flow" for name, each in case.layout.stations.items() if each.delivers
    )
    masses = (case.values.get(p, 0.0) * (_DENSITY if case.structure.basis(p) else 1) for p in paths)
    return sum(masses) / (_DENSITY if case.structure.basis(FLOW) else 1)


def _surely_delivered(case: Case, unknowns: Collection[str]) -> float:
    """Zero, unless the line certainly has no solution at a flow below `delivered`."""
    stations, basis = case.layout.stations, case.structure.basis
    paths = [f"stations.{n}.flow" for n, each in stations.items() if "mass_flow" in each.state]
    only_delivers = all(each.delivers for each in stations.values() if "mass_flow" in each.state)
    fixed = all(p in case.values and p not in unknowns and basis(p) == basis(FLOW) for p in paths)
    return delivered(case) if only_delivers and fixed else 0.0


_SHAPES: dict[str, tuple[Callable[[float], float], ...]] = {
    "linear": (float, float, lambda _: 1.0),
    "log": (math.log, math.exp, math.exp),
    "sinh": (math.asinh, math.sinh, math.cosh),
}
"""For each shape of axis: the position of a ratio, the ratio at a position, and its slope."""


@dataclass(frozen=True)
class Axis:
    """Logarithmic for a positive number, linear for a temperature, and otherwise an inverse sinh,
    which passes through zero and still spans decades. Each measures from its `origin`."""

    path: str
    kind: str
    shape: str
    scale: float
    low: float
    high: float
    origin: float = 0.0

    @classmethod
    def of(cls, case: Case, path: str, value: float) -> Axis:
        param = case.param(path)
        kind = case.numbers[path].kind if path in case.numbers else param.kind
        if kind == "temperature":
            return cls(path, kind, "linear", _TEMPERATURE_STRIDE, 200.0, 700.0)
        scale, reach = abs(value) or _TYPICAL.get(kind, 1.0), 10.0**_DECADES
        high = min(param.high, scale * reach)
        if param.low >= 0 and (not param.closed or path == FLOW):
            return cls(path, kind, "log", scale, max(param.low * (1 + 1e-9), scale / reach), high)
        return cls(path, kind, "sinh", scale, max(param.low, -scale * reach), high)

    def sharpened(self, case: Case, unknowns: Collection[str]) -> Axis:
        """Measured from where a small change is a marked one: an emulsion's inversion, or the flow
        that deliveries take. A curve of solutions turns too sharply there to be followed."""
        if self.path == WATER_CUT and _INVERSION in case.values and _INVERSION not in unknowns:
            return replace(self, shape="sinh", scale=INVERSION_BAND, origin=case.values[_INVERSION])
        if self.path == FLOW and 0 < (taken := _surely_delivered(case, unknowns)) < self.scale:
            return replace(self, low=taken * (1 + 1e-4), origin=taken)
        return self

    def position(self, value: float) -> float:
        return _SHAPES[self.shape][0]((value - self.origin) / self.scale)

    def value(self, x: float) -> float:
        return min(max(self.origin + self.scale * _SHAPES[self.shape][1](x), self.low), self.high)

    def slope(self, x: float) -> float:
        """The derivative of the value by the position."""
        return self.scale * _SHAPES[self.shape][2](x)

    @property
    def bounds(self) -> tuple[float, float]:
        return self.position(self.low), self.position(self.high)
