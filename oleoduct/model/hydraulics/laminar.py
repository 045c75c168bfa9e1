"""Laminar flow of any flow curve in a duct, by Rabinowitsch and Mooney's integral."""

from __future__ import annotations

import sympy as sp
from sympy import Expr

from oleoduct.model.fluid.flow_curve import FlowCurve, Shear
from oleoduct.model.geometry.duct import Duct
from oleoduct.model.symbolic.catalogue import call


def laminar_wall(curve: FlowCurve, duct: Duct, nominal: Expr) -> tuple[Shear, Expr]:
    """The state at the wall at the nominal shear rate 8v/D. Also the rate that this state carries,
    which equals it once the unknowns are solved."""
    builder, wall_rate = curve.builder, curve.closed_forms.wall_rate
    if wall_rate:
        rate = call(wall_rate, {"nominal": nominal, **curve.offered})
        if not duct.is_round:
            # In a round pipe it is 8v/D (3/4 + 1/4n), and here 8v/Dh (b + a/n).
            rate = duct.b * nominal + duct.a * (4 * rate - 3 * nominal)
        return curve.at(builder.define("laminar_shear_rate", rate), "laminar"), nominal
    guess = curve.stress_near(nominal) if curve.takes_stress else 1.2 * nominal
    logarithm, wall = curve.unknown("laminar", guess)
    carried = carried_rate(curve, duct, wall)
    builder.require(logarithm, sp.log(carried / nominal, evaluate=False))
    curve.check_shape(wall)
    return wall, carried


def carried_rate(curve: FlowCurve, duct: Duct, wall: Shear) -> Expr:
    """8v/D of the laminar flow that has this state at the wall. The integral is taken by parts, so
    that no curve has to be inverted."""
    power, closed_form = duct.b / duct.a, curve.closed_forms.nominal_rate
    if closed_form and duct.is_round:
        stress = curve.builder.define("crude_stress", wall.stress / curve.thickening)
        rate = call(closed_form, {"shear_rate": wall.rate, "stress": stress, **curve.offered})
    elif curve.takes_stress:
        # The power alone hides the knees at low stress, which a quadrature would step over.
        rate = (wall.rate - curve.over_rate(wall, lambda at: (at / wall.stress) ** power)) / duct.b
    else:
        rate = curve.over_rate(wall, lambda at: 1 - (at / wall.stress) ** power) / duct.b
    return curve.builder.define("carried_shear_rate", rate)
