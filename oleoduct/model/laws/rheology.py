"""Flow curves: the stress at a `shear_rate`, or the shear rate at a `stress`.

The curve is all that a model needs, since its yield stress and the laminar relation follow from it.
A closed form may be given as one of its `Traits`, to save the quadrature.
"""

from __future__ import annotations

from sympy import Expr, sqrt

from oleoduct.model.laws.sources import LAURENCIO, USER, VILLARREAL
from oleoduct.model.symbolic.catalogue import Param, law

YIELD_STRESS = Param(
    "stress", "Stress below which the fluid does not flow", closed=True, varies=True
)
PLASTIC_VISCOSITY = Param("viscosity", "Viscosity far above the yield stress", varies=True)
CONSISTENCY = Param("consistency", "Consistency K", varies=True)
FLOW_INDEX = Param("number", "Flow index n, below 1 if shear thins", low=0.05, high=2, varies=True)
ZERO_SHEAR = Param("viscosity", "Viscosity at rest", varies=True)
INFINITE_SHEAR = Param("viscosity", "Viscosity at very high shear", varies=True)


@law(
    "rheology",
    "Newton",
    params={"viscosity": Param("viscosity", "Dynamic or kinematic viscosity", varies=True)},
    wall_rate=lambda nominal: nominal,
    mean_index=lambda: 1,
)
def newtonian(shear_rate: Expr, viscosity: Expr) -> Expr:
    """Stress in proportion to the shear rate."""
    return viscosity * shear_rate


@law(
    "rheology",
    f"Ostwald and de Waele, as given by {VILLARREAL}",
    params={"consistency": CONSISTENCY, "flow_index": FLOW_INDEX},
    wall_rate=lambda nominal, flow_index: nominal * (3 * flow_index + 1) / (4 * flow_index),
    mean_index=lambda flow_index: flow_index,
)
def power_law(shear_rate: Expr, consistency: Expr, flow_index: Expr) -> Expr:
    """Stress as a power of the shear rate."""
    return consistency * shear_rate**flow_index


def _yielded_flow(shear_rate: Expr, plug: Expr, sheared: Expr, n: Expr | int) -> Expr:
    # The sheared share is passed in, since 1 - plug loses its digits at the yield stress.
    terms = sheared**2 / (3 * n + 1) + 2 * plug * sheared / (2 * n + 1) + plug**2 / (n + 1)
    return 4 * n * shear_rate * sheared * terms


def _bingham_flow(
    shear_rate: Expr, stress: Expr, yield_stress: Expr, plastic_viscosity: Expr
) -> Expr:
    sheared = plastic_viscosity * shear_rate / stress
    return _yielded_flow(shear_rate, yield_stress / stress, sheared, 1)


@law(
    "rheology",
    f"Bingham, as given by {VILLARREAL}",
    params={"yield_stress": YIELD_STRESS, "plastic_viscosity": PLASTIC_VISCOSITY},
    nominal_rate=_bingham_flow,
    mean_index=lambda: 1,
)
def bingham(shear_rate: Expr, yield_stress: Expr, plastic_viscosity: Expr) -> Expr:
    """A yield stress, then a constant viscosity."""
    return yield_stress + plastic_viscosity * shear_rate


def _herschel_bulkley_flow(
    shear_rate: Expr, stress: Expr, yield_stress: Expr, consistency: Expr, flow_index: Expr
) -> Expr:
    sheared = consistency * shear_rate**flow_index / stress
    return _yielded_flow(shear_rate, yield_stress / stress, sheared, flow_index)


@law(
    "rheology",
    f"Herschel and Bulkley, as given by {LAURENCIO}",
    params={"yield_stress": YIELD_STRESS, "consistency": CONSISTENCY, "flow_index": FLOW_INDEX},
    nominal_rate=_herschel_bulkley_flow,
    mean_index=lambda flow_index: flow_index,
)
def herschel_bulkley(
    shear_rate: Expr, yield_stress: Expr, consistency: Expr, flow_index: Expr
) -> Expr:
    """A yield stress, then a power law."""
    return yield_stress + consistency * shear_rate**flow_index


def _root(yield_stress: Expr) -> Expr:
    # The root's derivative is infinite at zero.
    return sqrt(yield_stress + 1e-24)


def _casson_flow(
    shear_rate: Expr, stress: Expr, yield_stress: Expr, plastic_viscosity: Expr
) -> Expr:
    r = _root(yield_stress) / sqrt(stress)
    series = 21 + r * (15 + r * (10 + r * (6 + r * (3 + r))))
    return shear_rate * sqrt(plastic_viscosity * shear_rate / stress) * series / 21


@law(
    "rheology",
    f"Casson (1959), as given by {LAURENCIO}",
    params={"yield_stress": YIELD_STRESS, "plastic_viscosity": PLASTIC_VISCOSITY},
    nominal_rate=_casson_flow,
)
def casson(shear_rate: Expr, yield_stress: Expr, plastic_viscosity: Expr) -> Expr:
    """The root of the stress is linear in the root of the shear rate."""
    return (_root(yield_stress) + sqrt(plastic_viscosity * shear_rate)) ** 2


def _ellis_flow(
    stress: Expr, zero_shear_viscosity: Expr, half_stress: Expr, exponent: Expr
) -> Expr:
    thinning = 4 / (exponent + 3) * (stress / half_stress) ** (exponent - 1)
    return stress / zero_shear_viscosity * (1 + thinning)


@law(
    "rheology",
    f"Ellis, in the standard form of the model listed by {VILLARREAL}",
    params={
        "zero_shear_viscosity": ZERO_SHEAR,
        "half_stress": Param("stress", "Stress at which the viscosity is halved", varies=True),
        "exponent": Param("number", "1/n at high stress", low=1, high=20, closed=True, varies=True),
    },
    nominal_rate=_ellis_flow,
)
def ellis(stress: Expr, zero_shear_viscosity: Expr, half_stress: Expr, exponent: Expr) -> Expr:
    """Newtonian at low stress and a power law at high."""
    return stress / zero_shear_viscosity * (1 + (stress / half_stress) ** (exponent - 1))


@law(
    "rheology",
    f"Reiner and Philippoff, in the standard form of the model listed by {VILLARREAL}",
    params={
        "zero_shear_viscosity": ZERO_SHEAR,
        "infinite_shear_viscosity": INFINITE_SHEAR,
        "half_stress": Param("stress", "Stress midway between the plateaus", varies=True),
    },
)
def reiner_philippoff(
    stress: Expr, zero_shear_viscosity: Expr, infinite_shear_viscosity: Expr, half_stress: Expr
) -> Expr:
    """Two Newtonian plateaus, joined as the stress rises."""
    fall = (zero_shear_viscosity - infinite_shear_viscosity) / (1 + (stress / half_stress) ** 2)
    return stress / (infinite_shear_viscosity + fall)


@law(
    "rheology",
    f"Steiger and Ory, after {LAURENCIO}, with the cube restored",
    params={
        "a": Param("cubic_fluidity", "Coefficient of the cube", closed=True, varies=True),
        "c": Param("fluidity", "Inverse of the viscosity at rest", varies=True),
    },
    nominal_rate=lambda stress, a, c: c * stress + 2 * a * stress**3 / 3,
)
def steiger_ory(stress: Expr, a: Expr, c: Expr) -> Expr:
    """The shear rate is linear plus cubic in the stress."""
    return c * stress + a * stress**3


@law(
    "rheology",
    "Carreau (1972)",
    params={
        "zero_shear_viscosity": ZERO_SHEAR,
        "infinite_shear_viscosity": Param(
            "viscosity", INFINITE_SHEAR.help, 0.0, closed=True, varies=True
        ),
        "relaxation_time": Param("time", "Inverse of the rate where thinning starts", varies=True),
        "flow_index": FLOW_INDEX,
    },
)
def carreau(
    shear_rate: Expr,
    zero_shear_viscosity: Expr,
    infinite_shear_viscosity: Expr,
    relaxation_time: Expr,
    flow_index: Expr,
) -> Expr:
    """A power law between two Newtonian plateaus."""
    thinning = (1 + (relaxation_time * shear_rate) ** 2) ** ((flow_index - 1) / 2)
    fall = (zero_shear_viscosity - infinite_shear_viscosity) * thinning
    return (infinite_shear_viscosity + fall) * shear_rate


@law("rheology", USER, variables={"shear_rate": "shear_rate", "T": "temperature"})
def formula(expression: Expr) -> Expr:
    """Your own `expression` for the stress in Pa, rising with shear_rate (1/s), in T (kelvin) and
    your `constants`."""
    return expression
