"""Turbulent friction of fluids that are not Newtonian, against the laws solved apart by SciPy."""

import math

import fluids
import ht
import numpy as np
import pytest
from scipy.optimize import brentq

import oleoduct
from tests.model.evaluation import AIR, at_inlet
from tests.support import fault_case

DENSITY, BORE = 900, 0.4
AREA = math.pi * BORE**2 / 4


def line(rheology, velocity=2.0, **values):
    given = {"fluid.rheology": rheology, "inlet.flow": velocity * DENSITY * AREA, "pipe.length": 1}
    return fault_case("turbulent_bingham", given | {f"pipe.{k}": v for k, v in values.items()})


def wall(*arguments, **values):
    return at_inlet(oleoduct.simulate(line(*arguments, **values)))


def bingham(yield_stress, viscosity=0.01):
    return {"model": "bingham", "yield_stress": yield_stress, "plastic_viscosity": viscosity}


def power_law(n, consistency=0.05):
    return {"model": "power_law", "consistency": consistency, "flow_index": n}


def wilson_thomas(yield_stress, viscosity, velocity):
    """The wall stress, from their own form for a Bingham plastic."""

    def surplus(stress):
        plug, shear = yield_stress / stress, math.sqrt(stress / DENSITY)
        newtonian = 2.5 * math.log(DENSITY * shear * BORE * (1 - plug) / viscosity)
        added = 2.5 * math.log((1 - plug) / (1 + plug)) + plug * (14.1 + 1.25 * plug)
        return shear * (newtonian + added) - velocity

    return brentq(surplus, yield_stress * (1 + 1e-9), 1e5)


def test_the_default_stays_near_wilson_and_thomas_for_a_bingham_plastic():
    dice, compared = np.random.default_rng(0), 0
    for yielding, viscosity, velocity in 10 ** dice.uniform([-2, -3, 0], [1.5, -1, 0.8], (60, 3)):
        ours = wall(bingham(yielding, viscosity), velocity)
        if ours["reynolds"] > 5000:
            expected = wilson_thomas(yielding, viscosity, velocity)
            assert ours["wall_stress"] == pytest.approx(expected, rel=0.025)
            compared += 1
    assert compared > 30


def test_a_little_yield_stress_changes_the_drop_a_little():
    drops = [
        oleoduct.simulate(fault_case("turbulent_bingham", {"fluid.rheology.yield_stress": stress}))
        for stress in (0, 0.5, 2)
    ]
    assert [result.summary["pressure_drop"] for result in drops] == pytest.approx(
        [86.8e3, 83.4e3, 74.7e3], rel=0.01
    )
    assert not any(result.warnings for result in drops)


@pytest.mark.parametrize("roughness", [0, 4.5e-5, 2e-3])
@pytest.mark.parametrize(
    "rheology",
    [
        bingham(1e-7),
        {**bingham(1e-12), "model": "casson"},
        power_law(1, 0.01),
        {**power_law(1, 0.01), "model": "herschel_bulkley", "yield_stress": 0},
        {"model": "carreau", "zero_shear_viscosity": 0.01, "relaxation_time": 1e-8}
        | {"flow_index": 0.5},
        {"model": "steiger_ory", "a": 1e-9, "c": 100},
    ],
    ids=lambda rheology: rheology["model"],
)
def test_every_curve_tends_to_colebrook(rheology, roughness):
    expected = fluids.Colebrook(DENSITY * 2 * BORE / 0.01, roughness / BORE)
    # Dodge and Metzner's constant is 1.259 where Colebrook's is 1.255.
    assert wall(rheology, roughness=roughness)["darcy"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("n", [0.4, 0.7, 1.2])
@pytest.mark.parametrize("roughness", [0, 1e-3])
def test_a_power_law_follows_reed_and_pilehvari_however_it_is_written(n, roughness):
    consistency = 0.01 * 500 ** (1 - n)
    reynolds = 8 * DENSITY * 4 / (consistency * (40 * (3 * n + 1) / (4 * n)) ** n)

    def surplus(f):
        viscous = 10 ** (0.1 / n**1.2) / (reynolds * f ** (1 - n / 2)) ** (1 / n**0.75)
        return f**-0.5 + 4 * math.log10(roughness / BORE / 3.7 + viscous)

    plain = power_law(n, consistency)
    for rheology in (
        plain,
        {**plain, "model": "herschel_bulkley", "yield_stress": 0},
        {"model": "formula", "expression": "k * shear_rate^n"}
        | {"constants": {"k": consistency, "n": n}},
    ):
        ours = wall(rheology, roughness=roughness)
        assert ours["darcy"] == pytest.approx(4 * brentq(surplus, 1e-4, 0.1), rel=1e-6)


def test_a_very_rough_pipe_forgets_the_yield_stress():
    ours = wall(bingham(2, 0.001), 6, roughness="10 mm")
    assert ours["darcy"] == pytest.approx(fluids.von_Karman(0.01 / BORE), rel=2e-3)


@pytest.mark.parametrize("law", ["dodge_metzner", "blasius"])
@pytest.mark.parametrize("yielding", [0.5, 2])
def test_a_named_law_takes_the_curve_at_the_turbulent_stress(law, yielding):
    ours = wall(bingham(yielding), friction=law)
    plug, fanning = yielding / ours["wall_stress"], ours["darcy"] / 4
    buckingham = 1 - 4 * plug / 3 + plug**4 / 3
    n, carried = buckingham / (1 - plug**4), ours["wall_stress"] * buckingham / 0.01
    reynolds = 8 * DENSITY * 4 / (ours["wall_stress"] * (40 / carried) ** n)
    if law == "blasius":
        assert ours["darcy"] == pytest.approx(fluids.Blasius(reynolds))
    else:
        given = 4 / n**0.75 * math.log10(reynolds * fanning ** (1 - n / 2)) - 0.4 / n**1.2
        assert fanning**-0.5 == pytest.approx(given)
        assert ours["wall_stress"] == pytest.approx(8.8, abs=0.1)


def test_dodge_and_metzner_says_when_a_plug_takes_it_out_of_its_range():
    result = oleoduct.simulate(line(bingham(5), friction="dodge_metzner"))
    assert any("is held there" in notice.message for notice in result.warnings)


@pytest.mark.parametrize("friction", [None, "dodge_metzner", "wilson_thomas", "colebrook"])
def test_more_flow_needs_more_stress_through_every_regime(friction):
    for yielding in (0.5, 5, 40):
        case = line(bingham(yielding), friction=friction)
        drops = [
            oleoduct.simulate(case.with_si({"inlet.flow": flow})).summary["pressure_drop"]
            for flow in np.geomspace(1e-3, 1500, 150)
        ]
        assert (np.diff(drops) > 0).all()


@pytest.mark.parametrize("rheology", [bingham(2), power_law(0.6, 0.2)], ids=["bingham", "power"])
def test_the_turbulent_film_takes_the_viscosity_at_the_wall(rheology):
    ours = at_inlet(oleoduct.simulate(line(rheology).with_values({"surroundings": AIR})))
    viscosity = ours["viscosity"]
    nusselt = ht.turbulent_Gnielinski(
        DENSITY * 2 * BORE / viscosity, viscosity * 2000 / 0.13, ours["darcy"]
    )
    assert ours["inner_film"] == pytest.approx(nusselt * 0.13 / BORE)


@pytest.mark.parametrize("rheology", [bingham(2), power_law(0.6)], ids=["bingham", "power"])
def test_a_friction_formula_with_no_value_is_not_taken_for_laminar_flow(rheology):
    friction = {"law": "formula", "expression": "0.02 * sqrt(1 - reynolds / 500)"}
    with pytest.raises(oleoduct.OleoductError):
        oleoduct.simulate(line(rheology, friction=friction))


def test_a_curve_that_falls_on_the_way_to_the_turbulent_wall_is_refused():
    dip = "0.01 * shear_rate * (1 - 0.9 * exp(-((shear_rate - 300) / 100)^2))"
    case = line({"model": "formula", "expression": dip})
    assert oleoduct.simulate(case.with_values({"inlet.flow": 2})).summary["pressure_drop"] > 0
    with pytest.raises(oleoduct.OleoductError):
        oleoduct.simulate(case)
