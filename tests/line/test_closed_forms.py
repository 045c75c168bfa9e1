import math
from concurrent.futures import ThreadPoolExecutor

import ht
import numpy as np
import pytest

import oleoduct
from oleoduct import SlackFlowError, simulate
from oleoduct.line.solution import Solution
from oleoduct.solvers.collocation import radau
from tests.support import EXPECTED, plain_line, reference_case

G = 9.80665
POISEUILLE = 128 * 0.5 * 10_000 * (40 / 900) / (math.pi * 0.3**4)


@pytest.mark.parametrize(
    "name", ["field_units", "turbulent_emulsion", "heated_crude", "waxy_crude"]
)
def test_the_reference_cases(name):
    result, expected = simulate(reference_case(name)), EXPECTED[name]["summary"]
    assert {key: result.summary[key] for key in expected} == pytest.approx(expected, rel=1e-7)
    assert result.error_estimate < 1e-6
    assert result.energy_residual < 1e-8


def test_poiseuille():
    summary = simulate(plain_line({"pipe.elevation_change": 50})).summary
    assert summary["friction_drop"] == pytest.approx(POISEUILLE, rel=1e-9)
    assert summary["pressure_drop"] == pytest.approx(POISEUILLE + 900 * G * 50, rel=1e-9)
    assert summary["hydraulic_power"] == pytest.approx(summary["pressure_drop"] * 40 / 900)


@pytest.mark.parametrize("n", [0.3, 0.7, 1.4])
def test_the_power_law(n):
    rheology = {"model": "power_law", "consistency": 4, "flow_index": n}
    rate = (3 * n + 1) / n * (40 / 900) / (math.pi * 0.15**3)
    drop = simulate(plain_line({"fluid.rheology": rheology})).summary["pressure_drop"]
    assert drop == pytest.approx(2 * 10_000 / 0.15 * 4 * rate**n, rel=1e-9)


def cooled(distance, overall_u):
    """Exponential approach to where the loss balances the heat of friction."""
    conductance = overall_u * math.pi * 0.3
    settled = 290 + POISEUILLE / 10_000 * (40 / 900) / conductance
    return settled + (340 - settled) * np.exp(-conductance * distance / (40 * 2000))


@pytest.mark.parametrize("overall_u", [2, 40, 5000])
def test_exponential_cooling(overall_u):
    profile = simulate(plain_line({"surroundings.overall_u": overall_u})).columns
    assert profile["temperature"] == pytest.approx(cooled(profile["distance"], overall_u), rel=1e-6)


def test_the_error_falls_at_the_order_of_the_method():
    case = plain_line({"surroundings.overall_u": 40})

    def error(elements):
        solution = Solution(case, {}, math.inf, np.linspace(0, 10_000, elements + 1))
        return abs(solution["outlet_temperature"] - cooled(10_000, 40))

    assert math.log2(error(4) / error(8)) == pytest.approx(radau.ORDER, abs=0.25)


def test_adiabatic_warming():
    summary = simulate(plain_line({"surroundings.overall_u": 0})).summary
    assert summary["outlet_temperature"] - 340 == pytest.approx(POISEUILLE / (900 * 2000), rel=1e-9)
    assert summary["heat_loss"] == 0


def test_either_end_may_be_given():
    case = oleoduct.example("heated_crude")
    forward = simulate(case).summary
    ends = {"inlet.pressure": forward["inlet_pressure"], "outlet.pressure": None}
    ends |= {"outlet.temperature": forward["outlet_temperature"], "inlet.temperature": None}
    assert simulate(case.with_values(ends)).summary == pytest.approx(forward, rel=1e-7)


def test_the_regime_may_change_along_the_line():
    viscosity = {"law": "andrade", "reference": "25 cP", "at": 340, "b": 5000}
    values = {"surroundings.overall_u": 15, "pipe.wall_viscosity": False}
    result = simulate(plain_line({"fluid.rheology.viscosity": viscosity, **values}))
    assert [stretch["regime"] for stretch in result.regimes] == [
        "turbulent",
        "transitional",
        "laminar",
    ]
    (warning,) = result.warnings
    assert warning.span == pytest.approx(
        (result.regimes[1]["from"], result.regimes[1]["to"]), abs=1
    )
    laminar = result.profile[result.profile.reynolds < 2100]
    assert laminar.darcy.to_numpy() == pytest.approx(64 / laminar.reynolds.to_numpy())


@pytest.mark.parametrize("height", [0, 300])
def test_zero_flow_is_a_static_column(height):
    values = {"inlet.flow": 0, "pipe.length": 300, "pipe.elevation_change": height}
    result = simulate(plain_line({**values, "fluid.thermal_expansion": 7e-4}))
    density = 900 * math.exp(-7e-4 * (290 - 288.15))
    assert result.summary["pressure_drop"] == pytest.approx(density * G * height, rel=1e-12)
    assert set(result.columns["temperature"]) == {290}
    assert result.summary["heat_loss"] == result.summary["hydraulic_power"] == 0


@pytest.mark.parametrize("flow", [1e-2, 1e-5, 1e-9])
def test_a_trickle_reaches_the_ambient_and_never_overshoots(flow):
    result = simulate(plain_line({"inlet.flow": flow}))
    assert result.summary["outlet_temperature"] == pytest.approx(290, abs=1e-4)
    assert result.columns["temperature"].min() >= 290 - 1e-12
    assert result.summary["heat_loss"] == pytest.approx(flow * 2000 * 50, rel=1e-3)


def in_air(**surroundings):
    layers = [
        {"name": "steel", "thickness": 0.01, "conductivity": 45},
        {"name": "absent", "thickness": 0, "conductivity": 0.01},
        {"name": "wool", "thickness": 0.25, "conductivity": 0.04},
    ]
    air = {"kind": "air", "temperature": 290, **surroundings}
    return simulate(
        plain_line({"pipe.layers": layers, "pipe.inner_film": 30, "surroundings": air})
    ).profile.iloc[0]


def test_a_thick_insulant_agrees_with_ht():
    expected = ht.cylindrical_heat_transfer(
        Ti=340, To=290, hi=30, ho=8, Di=0.3, ts=[0.01, 0.25], ks=[45, 0.04]
    )
    assert in_air(film=8).heat_loss_per_length == pytest.approx(expected["Q"], rel=1e-12)


def test_still_air_is_natural_convection_and_radiation():
    from fluids.atmosphere import ATMOSPHERE_1976 as Air

    inlet = in_air()
    surface = inlet.surface_temperature
    film = (surface + 290) / 2
    viscosity, conductivity = Air.viscosity(film), Air.thermal_conductivity(film)
    grashof = G * (surface - 290) / film * 0.82**3 * (Air.density(film, 101_325) / viscosity) ** 2
    nusselt = ht.Nu_horizontal_cylinder_Churchill_Chu(1004.7 * viscosity / conductivity, grashof)
    radiated = ht.q_rad(0.9, surface, 290) / (surface - 290)
    assert inlet.outer_film == pytest.approx(nusselt * conductivity / 0.82 + radiated, rel=1e-3)


def test_slack_flow_is_never_an_answer():
    downhill = plain_line({"pipe.elevation_change": -200})
    with pytest.raises(SlackFlowError, match="below zero absolute") as raised:
        simulate(downhill)
    gain = 900 * G * 200 - POISEUILLE
    assert raised.value.details["shortfall"] == pytest.approx(gain - 5e5)
    assert raised.value.details["span"] == pytest.approx([0, 10_000 * (1 - 5e5 / gain)])
    with pytest.raises(SlackFlowError, match="vapour pressure"):
        simulate(plain_line({"fluid.vapor_pressure": "5.1 bar"}))


def test_slack_flow_is_found_between_the_ends_of_an_even_slope():
    # Cold oil that warms as it goes loses pressure at first, and then gains it downhill.
    viscosity = {"law": "exponential", "reference": 1.5, "at": 290, "b": 0.03}
    values = {
        "inlet.temperature": 290,
        "surroundings.temperature": 340,
        "surroundings.overall_u": 20,
    }
    case = plain_line(
        {
            **values,
            "fluid.rheology.viscosity": viscosity,
            "pipe.elevation_change": -160,
            "outlet.pressure": "30 bar",
        }
    )
    tightest = simulate(case).extremes["tightest_margin"]
    assert 1000 < tightest["distance"] < 9000
    with pytest.raises(SlackFlowError):
        simulate(case.with_si({"outlet.pressure": 30e5 - tightest["value"] - 50}))


def test_threads_do_not_disturb_each_other():
    cases = [plain_line({"inlet.flow": flow, "pipe.tracing": "5 W/m"}) for flow in range(1, 60)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda case: simulate(case).to_dict(), cases))
    assert together == [simulate(case).to_dict() for case in cases]


KNOT = {
    "fluid.rheology": {
        "model": "bingham",
        "plastic_viscosity": 0.02,
        "yield_stress": {
            "law": "table",
            "temperatures": [305.85, 320.85, 335.85, 350.85],
            "values": [10.23, 1.646, 0.2331, 0.0227],
        },
    },
    "pipe": {"length": 1.64, "inner_diameter": 0.155},
    "surroundings.overall_u": 105,
    "inlet": {"temperature": 325.4, "flow": 0.367},
}
TRANSITION = {
    "fluid.rheology.viscosity": {"law": "andrade", "reference": 0.02, "at": 340, "b": 4000},
    "surroundings.overall_u": 12,
}


@pytest.mark.parametrize("values", [KNOT, TRANSITION], ids=["knot of a table", "transition"])
def test_the_reported_error_bounds_the_whole_line_s_wherever_a_kink_falls(values):
    """At the first four, the mismatch of slope all but vanishes, and alone let 2e-4 pass."""
    case, worst = plain_line(values), 0.0
    for warmer in [-2.218, -1.767, 11.617, 13.271, *np.linspace(-15, 15, 30)]:
        moved = case.with_si({"inlet.temperature": case.values["inlet.temperature"] + warmer})
        result, exact = simulate(moved), simulate(moved.with_tolerance(1e-11))
        own, true = (each.sampler.columns(observed=False) for each in (result, exact))
        _, here, there = np.intersect1d(own["distance"], true["distance"], return_indices=True)
        error = np.abs(own["pressure"][here] - true["pressure"][there]).max()
        error /= exact.summary["friction_drop"]
        assert error <= result.error_estimate < 30 * max(error, 1e-7)
        worst = max(worst, error)
    assert 1e-8 < worst < 1e-5
