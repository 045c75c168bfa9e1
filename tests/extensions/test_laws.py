"""A user's law, against closed forms and quadrature, in every study."""

import math

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy.integrate import quad
from scipy.optimize import brentq

import oleoduct
from oleoduct import InputError, NoSolutionError, Param
from oleoduct.model.symbolic.catalogue import CATALOGUE, FAMILIES
from tests.extensions.declared import PRICES, SISKO, barus_line, declare_sisko
from tests.model.evaluation import AIR, andrade
from tests.support import POISEUILLE, central_difference, plain_line

STRESS, VISCOSITY = Param("stress", "", varies=True), Param("viscosity", "")


def drop(case):
    return oleoduct.simulate(case).summary["pressure_drop"]


def rabinowitsch(stress_at):
    """The drop of `plain_line` for a flow curve, by SciPy alone."""
    nominal = 32 * (40 / 900) / (math.pi * 0.3**3)

    def carried(wall):
        def rate(stress):
            return brentq(lambda each: stress_at(each) - stress, 0, 1e6, xtol=1e-14)

        return 4 / wall**3 * quad(lambda stress: stress**2 * rate(stress), 0, wall)[0]

    return 4 * brentq(lambda wall: carried(wall) - nominal, 1e-3, 50) * 10_000 / 0.3


def test_a_flow_curve_declared_after_a_case_was_read():
    plain_line()
    declare_sisko()
    expected = rabinowitsch(lambda rate: 0.1 * rate + 2 * rate**0.5)
    assert drop(plain_line({"fluid.rheology": SISKO})) == pytest.approx(expected, rel=1e-6)


def test_an_inverse_sinh():
    @oleoduct.law("rheology", "Eyring", params={"scale": STRESS, "time": Param("time", "")})
    def eyring(shear_rate, scale, time):
        return scale * sp.asinh(time * shear_rate)

    case = plain_line({"fluid.rheology": {"model": "eyring", "scale": 5, "time": 0.3}})
    assert drop(case) == pytest.approx(rabinowitsch(lambda r: 5 * math.asinh(0.3 * r)), rel=1e-6)


@pytest.mark.parametrize(
    ("formula", "gel"),
    [
        (lambda shear_rate, tau, mu: tau + mu * shear_rate, 10),
        (lambda shear_rate, tau, mu: (tau / shear_rate + mu) * shear_rate, 10),
        (lambda shear_rate, tau, mu: sp.sqrt(4 * tau**2 + (mu * shear_rate) ** 2), 20),
        (lambda shear_rate, tau, mu: tau * sp.tanh(shear_rate) + mu * shear_rate, 0),
    ],
)
def test_a_yield_stress_is_known_by_the_expression(formula, gel):
    oleoduct.law("rheology", "Mine", name="mine", params={"tau": STRESS, "mu": VISCOSITY})(formula)
    curve = {"model": "mine", "tau": 10, "mu": 0.01}
    case = plain_line({"fluid.rheology": curve, "limits.max_pressure": 1.5e6})
    stopped = oleoduct.simulate(case.with_values({"inlet.flow": 0}))
    assert stopped.summary["restart_pressure"] == pytest.approx(4 * gel * 10_000 / 0.3)
    assert ("restart_pressure" in oleoduct.simulate(case).warning_codes) == bool(gel)
    water = {"fluid.emulsion": {"model": "einstein", "water_cut": 0.1, "inversion": 0.6}}
    if gel:
        with pytest.raises(InputError, match="what becomes of a yield stress"):
            case.with_values(water)


def test_a_flow_curve_warns_outside_its_range():
    declare_sisko(valid={"shear_rate": (100, 1000), "temperature": (300, 400)})
    warnings = oleoduct.simulate(plain_line({"fluid.rheology": SISKO})).warnings
    (said,) = (notice.message for notice in warnings)
    assert "sisko" in said and "shear rate" in said and "temperature" not in said


def test_a_restart_from_outside_a_flow_curves_range_says_so():
    @oleoduct.law("rheology", "Mine", params={"tau": STRESS}, valid={"temperature": (300, 400)})
    def gel(shear_rate, tau):
        return tau + shear_rate

    case = plain_line({"fluid.rheology": {"model": "gel", "tau": 1}, "limits.max_pressure": 1e7})
    assert oleoduct.simulate(case).warning_codes == ["restart_unknown"]


THIN = {"fluid.rheology.viscosity": 0.003}
WATER = {"water_cut": 0.2, "inversion": 0.6}
SOLIDS = {"mass_fraction": 0.1, "density": 1500}
TWINS = {
    "temperature": ("andrade", lambda n: {"fluid.rheology.viscosity": andrade(0.5) | {"law": n}}),
    "rheology": ("steiger_ory", lambda n: {"fluid.rheology": {"model": n, "a": 0.01, "c": 1}}),
    "dilution": (
        "lederer",
        lambda n: {
            "fluid.diluent": {
                "model": n,
                "alpha": 0.4,
                "fraction": 0.1,
                "density": 800,
                "viscosity": 0.002,
            }
        },
    ),
    "emulsion": ("richardson", lambda n: {"fluid.emulsion": {"model": n, **WATER}}),
    "inversion": (
        "arirachakaran",
        lambda n: {"fluid.emulsion": {"model": "taylor", **WATER, "inversion": n}},
    ),
    "dispersion": ("krieger_dougherty", lambda n: {"fluid.solids": {"model": n, **SOLIDS}}),
    "slurry": (
        "durand",
        lambda n: THIN | {"fluid.solids": {"friction": n, "particle_size": 1e-3, **SOLIDS}},
    ),
    "friction": ("swamee_jain", lambda n: THIN | {"pipe.friction": n}),
    "laminar_film": ("ghajar_tam", lambda n: {"surroundings": AIR, "pipe.inner_film": n}),
    "turbulent_film": ("colburn", lambda n: THIN | {"surroundings": AIR, "pipe.inner_film": n}),
    "forced_film": ("hilpert", lambda n: {"surroundings": AIR | {"film": n}}),
    "natural_film": ("morgan", lambda n: {"surroundings": AIR | {"film": n}}),
}


@pytest.mark.parametrize("family", [name for name, each in FAMILIES.items() if each.chosen_by])
def test_a_copy_of_a_built_in_law_gives_its_answer_in_every_family(family):
    name, values = TWINS[family]
    twin = CATALOGUE[family][name]
    mine = oleoduct.law(family, "Mine", name="mine", params=twin.params)(twin.formula)
    ours, theirs = (oleoduct.simulate(plain_line(values(each))) for each in ("mine", name))
    assert mine in ours.laws and twin not in ours.laws
    assert ours.summary == pytest.approx(theirs.summary, rel=1e-9)


def test_a_key_of_a_friction_law_may_vary_or_be_kinematic():
    params = {"c": Param("number", "", varies=True), "nu": VISCOSITY}

    @oleoduct.law("friction", "Mine", params=params)
    def mine(c, nu):
        return c * nu

    law = {"law": "mine", "c": andrade(2.0), "nu": "20 cSt"}
    inlet = oleoduct.simulate(plain_line(THIN | {"pipe.friction": law})).profile.iloc[0]
    assert inlet["darcy"] == pytest.approx(2 * math.exp(3000 * (1 / 340 - 1 / 320)) * 20e-6 * 900)


def barus_inlet(outlet, viscous, alpha=2e-7):
    return -math.log(math.exp(-alpha * outlet) - alpha * viscous) / alpha


@pytest.mark.parametrize("unknown", ["inlet.pressure", "outlet.pressure", "inlet.flow"])
@pytest.mark.parametrize("course", [{}, {"pipe.length": None, "pipe.route": [[0, 0], [1e4, 0]]}])
def test_a_law_of_pressure_meets_its_closed_form_whichever_end_is_given(unknown, course):
    inlet = barus_inlet(5e5, POISEUILLE)
    assert inlet - 5e5 > 1.25 * POISEUILLE
    case = barus_line({"inlet.pressure": inlet, unknown: None, **course})
    result = oleoduct.simulate(case)
    ends = [result.summary[name] for name in ("inlet_pressure", "outlet_pressure", "mass_flow")]
    assert ends == pytest.approx([inlet, 5e5, 40], rel=1e-6)
    expected = [barus_inlet(5e5, POISEUILLE * (1 - x / 1e4)) for x in result.columns["distance"]]
    assert result.columns["pressure"] == pytest.approx(expected, rel=1e-6)


def test_a_law_of_pressure_has_exact_derivatives_with_a_number_freed():
    freed = {"outlet.temperature": 330, "solve.free": ["surroundings.overall_u"]}
    case = barus_line({**freed, "solve.tolerance": 1e-10})
    found = oleoduct.sensitivity(case).derivatives
    for path in ("outlet.pressure", "inlet.flow", "fluid.rheology.viscosity.reference"):
        for name, read in (
            ("inlet_pressure", lambda result: result.summary["inlet_pressure"]),
            ("surroundings.overall_u", lambda result: result.solved["surroundings.overall_u"]),
        ):
            assert found[name][path] == pytest.approx(
                central_difference(case, path, read), rel=1e-4
            )


def test_a_law_of_pressure_sets_the_capacity_and_the_optimum():
    most = 40 * (math.exp(-2e-7 * 5e5) - math.exp(-2e-7 * 4e6)) / (2e-7 * POISEUILLE)
    design = {"objective": "mass_flow", "goal": "greatest"}
    design["variables"] = {"inlet.flow": {"min": 10, "max": 120}}
    case = barus_line({"limits.max_pressure": 4e6, "optimize": design})
    assert oleoduct.curve(case).capacity["mass_flow"] == pytest.approx(most, rel=1e-5)
    assert oleoduct.optimize(case).variables["inlet.flow"] == pytest.approx(most, rel=1e-5)


def test_a_drop_that_outruns_its_pressure_has_no_answer():
    assert math.exp(-1e-6 * 5e5) < 1e-6 * POISEUILLE
    with pytest.raises(NoSolutionError):
        oleoduct.simulate(barus_line(alpha=1e-6))


def test_a_density_that_follows_the_pressure():
    @oleoduct.law("temperature", "Mine", params={"reference": Param("same", "")})
    def compressed(pressure, reference):
        return reference * sp.exp(1e-8 * pressure)

    density = {"fluid.density": {"law": "compressed", "reference": 900}}
    case = plain_line(density | {"fluid.thermal_expansion": None})
    column = oleoduct.simulate(case.with_values({"inlet.flow": 0, "pipe.elevation_change": 2000}))
    expected = barus_inlet(5e5, 900 * 9.80665 * 2000, alpha=1e-8)
    assert column.summary["inlet_pressure"] == pytest.approx(expected, rel=1e-7)

    result = oleoduct.simulate(case)
    flux, velocity = 40 / (math.pi * 0.15**2), result.columns["velocity"]
    gained = flux * (velocity[-1] - velocity[0])
    assert result.summary["acceleration_drop"] == pytest.approx(gained, rel=1e-5)
    assert result.energy_residual < 1e-7


def test_a_law_is_fitted_to_a_rheogram_and_to_a_line():
    declare_sisko()
    rates = np.geomspace(1, 1000, 12)
    stresses = 0.1 * rates + 2 * rates**0.5
    found = oleoduct.fit_rheology(
        pd.DataFrame({"shear_rate [1/s]": rates, "stress [Pa]": stresses})
    )
    assert found.best.model == "sisko"
    fitted = found.applied_to(plain_line())
    true = plain_line({"fluid.rheology": SISKO})
    assert drop(fitted) == pytest.approx(drop(true), rel=1e-4)

    drops = [drop(true.with_values({"inlet.flow": flow})) for flow in (10, 20, 40)]
    records = pd.DataFrame({"flow [kg/s]": [10, 20, 40], "pressure_drop [Pa]": drops})
    path = "fluid.rheology.consistency"
    calibration = oleoduct.fit(true.with_values({path: 1.0}), records, [path])
    assert calibration.parameters[path].value == pytest.approx(2, rel=1e-5)


def test_a_law_of_temperature_is_fitted_from_its_defaults():
    params = {
        "limit": Param("same", "The value when infinitely hot"),
        "b": Param("temperature_difference", "Activation temperature", 800.0),
        "frozen": Param("temperature", "Where it diverges", "170 K"),
    }

    @oleoduct.law("temperature", "Vogel (1921)", params=params)
    def vogel(temperature, limit, b, frozen):
        return limit * sp.exp(b / (temperature - frozen))

    kelvins = np.linspace(290, 370, 9)
    table = {"temperature [K]": kelvins, "viscosity [Pa*s]": 2e-4 * np.exp(1000 / (kelvins - 190))}
    best = oleoduct.fit_rheology(pd.DataFrame(table)).best
    assert best.model == "vogel"
    values = [estimate.value for estimate in best.parameters.values()]
    assert values == pytest.approx([2e-4, 1000, 190], rel=1e-4)


def test_a_case_refuses_a_law_that_has_changed_and_keeps_one_that_has_not():
    declare_sisko()
    case = plain_line({"fluid.rheology": SISKO, "economics": PRICES})
    before = drop(case)
    declare_sisko()
    assert drop(case) == before
    declare_sisko(factor=2)
    with pytest.raises(InputError, match="sisko: was changed"):
        drop(case)
    expected = rabinowitsch(lambda rate: 0.2 * rate + 2 * rate**0.5)
    assert drop(plain_line({"fluid.rheology": SISKO})) == pytest.approx(expected, rel=1e-6)
