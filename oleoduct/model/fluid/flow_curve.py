"""The mixture's flow curve at one temperature: its stress at a shear rate, and the reverse."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp
from sympy import Expr, Symbol

from oleoduct.model.fluid.fitted import SHEAR_RATES, TEMPERATURES
from oleoduct.model.fluid.mixing import Mixing
from oleoduct.model.fluid.mixture import Fluid
from oleoduct.model.laws.rheology import newtonian
from oleoduct.model.paths import RHEOLOGY
from oleoduct.model.symbolic.builder import ALWAYS
from oleoduct.model.symbolic.catalogue import Law, Traits, call
from oleoduct.model.symbolic.smooth import greater

_CREEP = sp.Float(1e-100)
_PROBES = (1e-3, 0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8, 1)
"""Shares of the way to the wall at which a curve that could fall is checked."""


@dataclass(frozen=True)
class Shear:
    """A point on the flow curve. `argument` is whichever of the two the crude's law takes."""

    argument: Expr
    rate: Expr
    stress: Expr

    @property
    def viscosity(self) -> Expr:
        return self.stress / self.rate


def stress_at_rest(law: Law, offered: Mapping[str, Expr]) -> Expr:
    """The yield stress that a law implies: its stress as the shear rate tends to zero."""
    if "shear_rate" not in law.arguments:
        return sp.S.Zero
    positive = {name: sp.Dummy(positive=True) for name in {*offered, "shear_rate"}}
    limit = call(law.formula, positive).subs(positive["shear_rate"], 0)
    if limit.has(sp.nan, sp.zoo, sp.oo):
        return call(law.formula, {**offered, "shear_rate": _CREEP})
    # A guard against an infinite derivative is no yield stress.
    limit = limit.replace(lambda part: part.is_Float and abs(part) < 1e-20, lambda _: sp.S.Zero)
    return limit.xreplace({positive[name]: value for name, value in offered.items()})


@lru_cache(maxsize=64)
def has_yield_stress(law: Law) -> bool:
    """For some values of its keys. Of a formula in the case, that is not known until it runs."""
    return stress_at_rest(law, {name: Symbol(name) for name in law.arguments}) != 0


class FlowCurve:
    def __init__(self, fluid: Fluid, temperature: Expr) -> None:
        self.builder = fluid.builder
        self.law = self.builder.chosen("rheology", f"{RHEOLOGY}.model")
        self.newtonian = self.law is newtonian
        self.takes_stress = "stress" in self.law.arguments
        self.offered = fluid.properties.for_law(
            self.law, RHEOLOGY, temperature, fluid.crude.density
        )
        self.typical_viscosity = self._of_crude(sp.S.One).viscosity
        self.mixing = Mixing(fluid, temperature, self.typical_viscosity)
        self.thickening = self.mixing.ageing * self.mixing.crowding * fluid.pressure_thickening()
        # Mixing rules change the shape of a curved flow curve, and its closed forms lapse.
        reshaped = self.mixing.alters_the_curve and not self.newtonian
        self.closed_forms = Traits() if reshaped else self.law.traits
        self.is_power_law = self.closed_forms.wall_rate is not None

    @cached_property
    def yield_stress(self) -> Expr:
        if self.law.is_typed:
            return self.thickening * self._of_crude(_CREEP).stress
        return self.thickening * stress_at_rest(self.law, self.offered)

    def watch(self, symbol: Expr, point: Shear | None) -> None:
        """Warn wherever `symbol` is in use and the law is outside its range, at a point on the
        curve or at rest."""
        shear = {"shear_rate": point and point.rate, "stress": point and point.stress}
        self.builder.watch_law(symbol, self.law, shear | self.offered, ALWAYS)
        TEMPERATURES.watch(self.builder, symbol, RHEOLOGY, self.offered["temperature"])
        if point:
            SHEAR_RATES.watch(self.builder, symbol, RHEOLOGY, point.rate)

    def at(self, argument: Expr, name: str) -> Shear:
        crude = self._of_crude(argument)
        stress = crude.stress
        if self.mixing.alters_the_curve:
            stress = self.mixing.liquid_viscosity(crude.viscosity) * crude.rate
        rate = self.builder.define(f"{name}_shear_rate", crude.rate)
        stress = self.builder.define(f"{name}_stress", self.thickening * stress)
        self.builder.cite(stress, self.law, RHEOLOGY)
        return Shear(argument, rate, stress)

    def unknown(self, name: str, guess: Expr) -> tuple[sp.Symbol, Shear]:
        """A point on the curve that is yet to be fixed, and the logarithm that is solved for."""
        taken = "crude_stress" if self.takes_stress else "shear_rate"
        logarithm = self.builder.unknown(f"ln_{name}_{taken}", sp.log(guess, evaluate=False))
        argument = self.builder.define(f"{name}_{taken}", sp.exp(logarithm, evaluate=False))
        return logarithm, self.at(argument, name)

    def stress_near(self, rate: Expr) -> Expr:
        """A guess, for a law that takes the stress. The typical viscosity alone can overshoot until
        the crude seems too thin for a blending law, so the overshoot is halved on a log scale."""
        stress = rate * self.typical_viscosity
        return stress * sp.sqrt(rate / self._of_crude(stress).rate, evaluate=False)

    def with_rate(self, rate: Expr, name: str) -> Shear:
        if not self.takes_stress:
            return self.at(rate, name)
        logarithm, point = self.unknown(name, self.stress_near(rate))
        self.builder.require(logarithm, sp.log(point.rate / rate, evaluate=False))
        return point

    def with_stress(self, stress: Expr, near: Shear) -> Shear:
        if self.newtonian:
            return Shear(stress / near.viscosity, stress / near.viscosity, stress)
        logarithm, wall = self.unknown("wall", near.argument)
        self.builder.require(logarithm, sp.log(wall.stress / stress, evaluate=False))
        return wall

    def mean_index(self, wall: Shear) -> Expr:
        """The index of the Herschel-Bulkley curve that has the same yield stress, ends at `wall`
        too, and has the same area under it."""
        if self.closed_forms.mean_index:
            return call(self.closed_forms.mean_index, self.offered)
        # In a creeping gel the stress and the yield stress are equal to the last digit.
        rise = (1 + 1e-12) * wall.stress - self.yield_stress
        area = self.over_rate(wall, lambda stress: (stress - self.yield_stress) / rise)
        return 1 / greater(area / wall.rate, 0.1) - 1

    def check_shape(self, wall: Shear) -> None:
        """Refuse a curve that falls anywhere up to `wall`. One with a closed form cannot."""
        if self.law.traits.nominal_rate or self.law.traits.wall_rate:
            return
        points = [self._of_crude(share * wall.argument) for share in _PROBES]
        values = [0, *(point.rate if self.takes_stress else point.stress for point in points)]
        falls = greater(*(before - after for before, after in itertools.pairwise(values)))
        message = (
            "the stress must be positive and rise with the shear rate, and does not {where}. "
            "Check the curve's parameters or its expression."
        )
        self.builder.refuse(wall.stress, "falling_curve", message, falls, RHEOLOGY)
        if self.law.is_typed and self.mixing.alters_the_curve:
            message = (
                "has a yield stress {where}, and the dilution and emulsion laws do not say what "
                "becomes of one. Give the mixture's own measured rheology."
            )
            excess = self.yield_stress / self.thickening - 1e-3 * points[-1].stress
            self.builder.refuse(wall.stress, "mixed_yield", message, excess, RHEOLOGY)

    def over_rate(self, wall: Shear, of_stress: Callable[[Expr], Expr]) -> Expr:
        """The integral of a function of the stress over the shear rate, from rest to `wall`."""

        def integrand(t: Expr) -> Expr:
            # The cube smooths the fractional powers that flow curves have at rest.
            argument = wall.argument * t**3
            probe = sp.Dummy()
            stretch = self._of_crude(probe).rate.diff(probe).xreplace({probe: argument})
            return of_stress(self.at(argument, "fluid").stress) * stretch * 3 * t**2 * wall.argument

        return self.builder.integral(integrand, 0, 1)

    def _of_crude(self, argument: Expr) -> Shear:
        taken = "stress" if self.takes_stress else "shear_rate"
        other = self.builder.evaluate(self.law, RHEOLOGY, {taken: argument, **self.offered})
        rate, stress = (other, argument) if self.takes_stress else (argument, other)
        return Shear(argument, rate, stress)
