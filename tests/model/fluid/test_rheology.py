import math

import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import oleoduct
from tests.model.evaluation import at_inlet
from tests.support import EXPECTED, plain_line, reference_case


def inverse(stress_at):
    return lambda stress: brentq(lambda rate: stress_at(rate) - stress, 0, 1e9, xtol=1e-15)


# Each model's parameters, and its shear rate at a stress, written apart from the catalogue.
CURVES = {
    "newtonian": ({"viscosity": 0.5}, lambda s: 2 * s),
    "power_law": ({"consistency": 2, "flow_index": 0.6}, lambda s: (s / 2) ** (1 / 0.6)),
    "bingham": ({"yield_stress": 8, "plastic_viscosity": 0.4}, lambda s: (s - 8) / 0.4),
    "herschel_bulkley": (
        {"yield_stress": 8, "consistency": 2, "flow_index": 0.6},
        lambda s: ((s - 8) / 2) ** (1 / 0.6),
    ),
    "casson": (
        {"yield_stress": 8, "plastic_viscosity": 0.4},
        lambda s: (s**0.5 - 8**0.5) ** 2 / 0.4,
    ),
    "ellis": (
        {"zero_shear_viscosity": 3, "half_stress": 5, "exponent": 2.4},
        lambda s: s / 3 * (1 + (s / 5) ** 1.4),
    ),
    "reiner_philippoff": (
        {"zero_shear_viscosity": 6, "infinite_shear_viscosity": 0.5, "half_stress": 4},
        lambda s: s / (0.5 + 5.5 / (1 + (s / 4) ** 2)),
    ),
    "steiger_ory": ({"a": 0.004, "c": 0.5}, lambda s: 0.5 * s + 0.004 * s**3),
    "carreau": (
        {
            "zero_shear_viscosity": 20,
            "infinite_shear_viscosity": 0.1,
            "relaxation_time": 30,
            "flow_index": 0.5,
        },
        inverse(lambda g: g * (0.1 + 19.9 * (1 + (30 * g) ** 2) ** -0.25)),
    ),
    "formula": (
        {"expression": "y + 2 * shear_rate^0.6 + shear_rate / 10", "constants": {"y": 8}},
        inverse(lambda g: 8 + 2 * g**0.6 + g / 10),
    ),
}


def line(model, **parameters):
    return plain_line({"fluid.rheology": {"model": model, **parameters}})


@pytest.mark.parametrize("model", CURVES)
def test_the_pipe_relation_is_the_integral_of_the_flow_curve(model):
    parameters, rate = CURVES[model]
    yielding = 8 if "yield_stress" in parameters or model == "formula" else 0

    def nominal(wall):
        return 4 / wall**3 * quad(lambda s: s**2 * rate(s), yielding, wall, epsrel=1e-11)[0]

    for flow in (0.05, 40):
        ours = at_inlet(oleoduct.simulate(line(model, **parameters).with_si({"inlet.flow": flow})))
        wall = ours["wall_stress"]
        assert nominal(wall) == pytest.approx(8 * ours["velocity"] / 0.3, rel=1e-6)
        assert ours["wall_shear_rate"] == pytest.approx(rate(wall), rel=1e-6)
        assert ours["viscosity"] == pytest.approx(wall / rate(wall), rel=1e-6)
        assert ours.get("plug_radius", 0) == pytest.approx(0.15 * yielding / wall)
        slope = math.log(nominal(wall * 1.00001) / nominal(wall / 1.00001)) / math.log(1.00001**2)
        assert ours["local_flow_index"] == pytest.approx(1 / slope, rel=1e-4)


@pytest.mark.parametrize(
    ("yielding", "consistency", "index", "limit"),
    [(8, 0.4, 1, "bingham"), (0, 2, 0.6, "power_law"), (0, 0.5, 1, "newtonian")],
)
def test_herschel_bulkley_reduces_to_its_limits(yielding, consistency, index, limit):
    general = line(
        "herschel_bulkley", yield_stress=yielding, consistency=consistency, flow_index=index
    )
    ours, expected = (
        oleoduct.simulate(case).summary["pressure_drop"]
        for case in (general, line(limit, **CURVES[limit][0]))
    )
    assert ours == pytest.approx(expected, rel=1e-8)


def test_the_waxy_crude_agrees_with_an_independent_solution():
    ours = oleoduct.simulate(reference_case("waxy_crude")).summary
    for name, expected in EXPECTED["waxy_crude"]["summary"].items():
        assert ours[name] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "rheology",
    [
        {"model": "formula", "expression": "10 / shear_rate"},
        {"model": "formula", "expression": "20 * shear_rate / (1 + shear_rate^2) + shear_rate"},
        {
            "model": "carreau",
            "zero_shear_viscosity": 0.1,
            "infinite_shear_viscosity": 5,
            "relaxation_time": 2,
            "flow_index": 1.5,
        },
    ],
)
def test_a_falling_or_negative_flow_curve_is_refused(rheology):
    with pytest.raises(oleoduct.InputError, match=r"fluid\.rheology: .*rise with the shear rate"):
        oleoduct.simulate(line(**rheology))
