"""The range of the data that a law was fitted to, which a case keeps so that a run can warn."""

from __future__ import annotations

from typing import NamedTuple

from sympy import Expr, Float

from oleoduct.model.symbolic.builder import ModelBuilder
from oleoduct.model.symbolic.smooth import greater
from oleoduct.model.symbolic.system import Range


class Fitted(NamedTuple):
    """The `key` that holds the range of a `quantity`. Within `leeway` of it, in SI, is inside."""

    key: str
    quantity: str
    kind: str
    leeway: float

    def watch(self, builder: ModelBuilder, symbol: Expr, path: str, value: Expr) -> None:
        """Warn wherever `symbol` is in use and `value` is outside the range given under `path`."""
        if ends := builder.structure.choice(f"{path}.{self.key}"):
            low, high = map(Float, ends)
            excess = greater(low - value, value - high) - self.leeway
            message = f"{path} is used outside the data that it was fitted to {{where}}"
            span = Range(self.quantity, value, low, high)
            builder.warn(symbol, "out_of_range", message, excess, range=span)


TEMPERATURES = Fitted("fitted_temperatures", "temperature", "temperature", 1.0)
SHEAR_RATES = Fitted("fitted_shear_rates", "shear_rate", "shear_rate", 0.0)
FRACTIONS_BY_VOLUME = Fitted("fitted_fractions", "volume_fraction", "fraction", 0.005)
FRACTIONS_BY_MASS = Fitted("fitted_mass_fractions", "solids_mass_fraction", "fraction", 0.005)
RANGES = (TEMPERATURES, SHEAR_RATES, FRACTIONS_BY_VOLUME, FRACTIONS_BY_MASS)
