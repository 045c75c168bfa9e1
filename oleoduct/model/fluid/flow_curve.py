"""The mixture's flow curve at one temperature, and laminar pipe flow derived from it."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from oleoduct.model.fluid.mixing import Mixing
from oleoduct.model.fluid.mixture import Fluid
from oleoduct.model.fluid.properties import law_parameters
from oleoduct.model.symbolic.catalogue import call
from oleoduct.model.symbolic.smooth import greater
from oleoduct.model.symbolic.system import Check

RHEOLOGY = "fluid.rheology"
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

    def local_index(self, carried: Expr) -> Expr:
        """n′, if this is the wall of a laminar flow whose 8v/D is `carried`."""
        return carried / (4 * self.rate - 3 * carried)


class FlowCurve:
    def __init__(self, fluid: Fluid, temperature: Expr) -> None:
        self.builder = builder = fluid.builder
        self.law = builder.chosen("rheology", f"{RHEOLOGY}.model")
        self.newtonian = self.law.name == "newtonian"
        self.takes_stress = "stress" in self.law.arguments
        self.temperature = temperature
        self.parameters = law_parameters(
            builder, self.law, RHEOLOGY, temperature, fluid.crude.density
        )
        self.mixing = Mixing(fluid, temperature, self._of_crude(sp.S.One).viscosity)
        self.thickening = self.mixing.ageing * self.mixing.crowding
        # Mixing rules change the shape of a curved flow curve, and its closed forms lapse.
        reshaped = self.mixing.alters_the_curve and not self.newtonian
        self.closed_forms = {} if reshaped else self.law.traits
        self.is_power_law = "wall_rate" in self.closed_forms

    @property
    def yield_stress(self) -> Expr:
        if "expression" in self.law.arguments:
            return self.thickening * self._of_crude(sp.Float(1e-100)).stress
        return self.thickening * self.parameters.get("yield_stress", 0)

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

    def laminar(self, nominal: Expr) -> Shear:
        """The state at the wall in laminar flow at the nominal shear rate 8v/D. `carried` is
        then the rate that this state carries, which equals it once the unknowns are solved."""
        self.carried = nominal
        if self.is_power_law:
            rate = call(self.closed_forms["wall_rate"], {"nominal": nominal, **self.parameters})
            return self.at(self.builder.define("laminar_shear_rate", rate), "laminar")
        guess = nominal * (self._of_crude(sp.S.One).viscosity if self.takes_stress else 1.2)
        logarithm, wall = self.unknown("laminar", guess)
        self.carried = self.builder.define("carried_shear_rate", self.nominal_rate(wall))
        self.builder.require(logarithm, sp.log(self.carried / nominal, evaluate=False))
        self.check_shape(wall)
        return wall

    def with_rate(self, rate: Expr, name: str) -> Shear:
        if not self.takes_stress:
            return self.at(rate, name)
        logarithm, point = self.unknown(name, rate * self._of_crude(sp.S.One).viscosity)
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
        if "mean_index" in self.closed_forms:
            return sp.S(call(self.closed_forms["mean_index"], self.parameters))
        # In a creeping gel the stress and the yield stress are equal to the last digit.
        rise = (1 + 1e-12) * wall.stress - self.yield_stress
        area = self._over_rate(wall, lambda stress: (stress - self.yield_stress) / rise)
        return 1 / greater(area / wall.rate, 0.1) - 1

    def check_shape(self, wall: Shear) -> None:
        """Refuse a curve that falls anywhere up to `wall`. One with a closed form cannot."""
        if "nominal_rate" in self.law.traits or "wall_rate" in self.law.traits:
            return
        points = [self._of_crude(share * wall.argument) for share in _PROBES]
        values = [0, *(point.rate if self.takes_stress else point.stress for point in points)]
        falls = greater(*(before - after for before, after in itertools.pairwise(values)))
        message = (
            "the stress must be positive and rise with the shear rate, and does not {where}. "
            "Check the curve's parameters or its expression."
        )
        self.builder.check(
            wall.stress, Check("falling_curve", message, falls, fatal=True, path=RHEOLOGY)
        )
        if "expression" in self.law.arguments and self.mixing.alters_the_curve:
            message = (
                "has a yield stress {where}, and the dilution and emulsion laws do not say what "
                "becomes of one. Give the mixture's own measured rheology."
            )
            excess = self.yield_stress / self.thickening - 1e-3 * points[-1].stress
            self.builder.check(
                wall.stress, Check("mixed_yield", message, excess, fatal=True, path=RHEOLOGY)
            )

    def nominal_rate(self, wall: Shear) -> Expr:
        """8v/D of the laminar flow that has this state at the wall."""
        if "nominal_rate" in self.closed_forms:
            stress = self.builder.define("crude_stress", wall.stress / self.thickening)
            state = {"shear_rate": wall.rate, "stress": stress, **self.parameters}
            return self.builder.define(
                "carried_shear_rate", call(self.closed_forms["nominal_rate"], state)
            )
        # Rabinowitsch and Mooney's integral, by parts, so that no curve has to be inverted.
        if self.takes_stress:
            # The cube alone hides the knees at low stress, which a quadrature would step over.
            cubes = self._over_rate(wall, lambda stress: (stress / wall.stress) ** 3)
            return 4 * (wall.rate - cubes) / 3
        return 4 * self._over_rate(wall, lambda stress: 1 - (stress / wall.stress) ** 3) / 3

    def _over_rate(self, wall: Shear, of_stress: Callable[[Expr], Expr]) -> Expr:
        """The integral of a function of the stress over the shear rate, from rest to `wall`."""

        def integrand(t: Expr) -> Expr:
            # The cube smooths the fractional powers that flow curves have at rest.
            argument = wall.argument * t**3
            probe = sp.Dummy()
            stretch = self._of_crude(probe).rate.diff(probe).xreplace({probe: argument})
            return of_stress(self.at(argument, "fluid").stress) * stretch * 3 * t**2 * wall.argument

        return self.builder.integral(integrand, 0, 1)

    def _of_crude(self, argument: Expr) -> Shear:
        offered = {"stress": argument, "shear_rate": argument, **self.parameters}
        if "expression" in self.law.arguments:
            offered["temperature"] = self.temperature
            offered["expression"] = self.builder.formula(RHEOLOGY, self.law, offered)
        other = call(self.law.formula, offered)
        return (
            Shear(argument, other, argument)
            if self.takes_stress
            else Shear(argument, argument, other)
        )
