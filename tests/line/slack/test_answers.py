"""Slack flow as an answer, against closed forms and brute force."""

import numpy as np
import pytest
from fluids.friction import Colebrook
from scipy.integrate import quad
from scipy.optimize import brentq

import oleoduct
from oleoduct import simulate
from tests.line.slack.ridges import BAR, COOLING, TWO_SUMMITS, WEIGHT, by_brute_force, ridge, survey
from tests.support import EXPECTED, central_difference

FRICTION = 128 * 0.8 * 100 / (940 * np.pi * 0.4**4)
ONSET = 0.3 * BAR + WEIGHT * 680 - 20e3 * FRICTION
"""The outlet pressure at which the grade line touches the ridge."""


def test_the_ridge_gives_the_reference_answer():
    result, expected = simulate(ridge()), EXPECTED["slack_ridge"]
    (stretch,) = result.slack
    assert result.summary["inlet_pressure"] == pytest.approx(expected["inlet_pressure"], rel=1e-7)
    assert stretch["span"] == pytest.approx(expected["span"], rel=1e-7)
    assert stretch["back_pressure"] == pytest.approx(ONSET)
    assert stretch["heating"] == pytest.approx(100 * 1900 * stretch["temperature_rise"])
    lost = result.summary["pressure_drop"] + WEIGHT * 80
    assert result.summary["outlet_temperature"] - 293.15 == pytest.approx(lost / (940 * 1900))
    empty = (1 - stretch["filling"]) * np.diff(stretch["span"])[0]
    assert result.summary["residence_time"] == pytest.approx((40e3 - empty) * 0.04 * np.pi * 9.4)
    assert result.columns["pressure"].min() == pytest.approx(0.3 * BAR, rel=1e-12)
    assert not result.warnings


@pytest.mark.parametrize(
    ("route", "least"),
    [(TWO_SUMMITS, 2), (survey(10_000, 0), 2), (survey(10_000, 0.5), 300)],
    ids=["two summits", "smooth survey", "noisy survey"],
)
def test_a_cooling_line_agrees_with_brute_force(route, least):
    case = ridge(COOLING | {"pipe.route": route})
    result, (x, pressure, temperature) = simulate(case), by_brute_force(case)
    columns = result.columns
    assert result.summary["inlet_pressure"] == pytest.approx(pressure[0], rel=1e-6)
    assert result.summary["outlet_temperature"] == pytest.approx(temperature[-1], abs=1e-3)
    surveyed = np.isin(columns["distance"], case.route.distance)
    expected = np.interp(columns["distance"][surveyed], x, pressure)
    assert np.abs(columns["pressure"][surveyed] - expected).max() < 1e-5 * pressure[0]
    at_vapor = pressure < 0.3 * BAR + 1e-3
    length = sum(end - start for start, end in (each["span"] for each in result.slack))
    assert length == pytest.approx(
        np.diff(x)[at_vapor[1:] & at_vapor[:-1]].sum(), abs=len(result.slack)
    )
    assert len(result.slack) >= least and result.energy_residual < 1e-6
    assert np.isfinite(columns["filling"]).all()


def test_the_back_pressure_of_each_stretch_just_fills_it():
    case = ridge(COOLING | {"pipe.route": TWO_SUMMITS})
    first, second = (stretch["back_pressure"] for stretch in simulate(case).slack)
    for pressure, left in ((first * 1.001, 0), (first * 0.999, 1), (second * 0.95, 2)):
        assert len(simulate(case.with_si({"outlet.pressure": pressure})).slack) == left


@pytest.mark.parametrize("past", [-2000, -30, 0, 2000])
def test_a_summit_at_the_grade_line_has_the_derivatives_of_its_side(past):
    case = ridge({"outlet.pressure": ONSET + past})
    result = simulate(case)
    assert len(result.slack) == (past < 0)
    expected = ONSET + max(past, 0) + 40e3 * FRICTION - WEIGHT * 80
    assert result.summary["inlet_pressure"] == pytest.approx(expected, rel=1e-9)
    if past:
        found = oleoduct.sensitivity(case).derivatives["inlet_pressure"]
        assert found["outlet.pressure"] == pytest.approx(float(past > 0), abs=1e-9)
        assert found["inlet.flow"] == pytest.approx((20e3 if past < 0 else 40e3) * FRICTION / 100)


REAL = COOLING | {
    "pipe.route": TWO_SUMMITS,
    "fluid.thermal_expansion": 7e-4,
    "fluid.pressure_viscosity": 2e-8,
    "fluid.vapor_pressure": {"law": "exponential", "reference": 3e4, "at": 313.15, "b": -0.03},
    "sections": [{"name": "wide", "from": 12e3, "to": 22e3, "pipe": {"inner_diameter": 0.45}}],
    "stations": [
        {"name": "p", "kind": "pump", "at": 5e3, "suction_pressure": "3 bar"},
        {"name": "h", "kind": "heater", "at": 11e3, "duty": "500 kW"},
    ],
    "solve.tolerance": 1e-8,
}


@pytest.mark.parametrize("share", [0.1, 0.99, 1.01])
def test_derivatives_agree_with_central_differences_on_either_side_of_the_onset(share):
    case = ridge(REAL)
    case = case.with_si({"outlet.pressure": share * simulate(case).slack[0]["back_pressure"]})
    found, result = oleoduct.sensitivity(case).derivatives, simulate(case)
    assert bool(result.slack) == (share < 1) and result.energy_residual < 1e-7
    for name in ("hydraulic_power", "outlet_temperature"):
        for path in ("inlet.flow", "inlet.temperature", "outlet.pressure", "stations.h.at"):
            expected = central_difference(case, path, lambda r, name=name: r.summary[name], 1e-4)
            size = 1e-6 * result.summary[name] / case.values[path]
            assert found[name][path] == pytest.approx(expected, rel=1e-4, abs=size), (name, path)
    for path in ("inlet.flow", "outlet.pressure"):
        expected = central_difference(case, path, lambda r: r.summary["pressure_drop"], 1e-4)
        slope = result.solution.slope("pressure_drop", path)
        assert slope == pytest.approx(expected, rel=1e-4, abs=1e-5), path


def test_a_stretch_runs_on_through_a_change_of_bore_but_pools_before_a_heater():
    """The heated fluid has the higher vapour pressure, which a short pool must supply."""
    result = simulate(ridge(REAL))
    (_, pool), (heater, end), _ = (stretch["span"] for stretch in result.slack)
    assert 10_990 < pool < heater == 11e3 and end > 12e3
    inside = (result.columns["distance"] > heater) & (result.columns["distance"] < end)
    assert np.abs(result.columns["pressure_margin"][inside]).max() < 1


def laminar_share(angle):
    """The flow at a wetted half angle over a full pipe's, solved in bipolar coordinates."""
    chord, depth = np.sin(angle), np.cos(angle)
    plain = quad(lambda t: np.sin(t) ** 4 / 3, 0, angle)[0] - depth * chord**3 / 6
    series = quad(lambda k: k * np.tanh(k * angle) / np.sinh(np.pi * k) ** 2, 0, 20)[0]
    return 8 * (plain / np.pi + (depth * chord) ** 2 * series)


@pytest.mark.parametrize("share", [0.01, 0.2, 0.5, 0.75, 0.97])
def test_the_laminar_filling_is_the_exact_one(share):
    flow = share * 100 * WEIGHT * 0.065 / FRICTION
    values = {
        "inlet.flow": flow,
        "pipe.route": [[0, 1300], [20e3, 0]],
        "outlet.pressure": 0.5 * BAR,
    }
    (stretch,) = simulate(
        ridge(values | {"fluid.rheology.viscosity": 8, "inlet.flow": flow / 10})
    ).slack
    angle = brentq(lambda angle: laminar_share(angle) - share, 0.1, 2.3)
    filling = (angle - np.sin(2 * angle) / 2) / np.pi
    assert stretch["filling"] == pytest.approx(filling, rel=1e-7 if share == 0.5 else 2e-4)
    assert stretch["greatest_velocity"] == pytest.approx(
        flow / 9400 / (0.04 * np.pi * filling), 2e-4
    )


def test_a_turbulent_pipe_is_half_full_at_half_of_its_full_flow():
    def excess(speed):
        darcy = Colebrook(940 * speed * 0.4 / 0.005, 0.045e-3 / 0.4)
        return darcy * 940 * speed**2 / 0.8 - WEIGHT * 0.065

    speed = brentq(excess, 1, 20)
    limit = {"limits.max_velocity": 0.9 * speed}
    values = {"fluid.rheology.viscosity": 0.005, "inlet.flow": 940 * speed * 0.02 * np.pi}
    result = simulate(ridge(values | limit | {"outlet.pressure": 0.4 * BAR}))
    (stretch,) = result.slack
    assert (stretch["filling"], stretch["greatest_velocity"]) == pytest.approx((0.5, speed))
    assert [(n.code, n.span) for n in result.warnings] == [
        ("max_velocity", pytest.approx(stretch["span"]))
    ]


def test_a_yield_stress_fluid_is_half_full_at_half_of_its_full_flow():
    gel = {"fluid.rheology": {"model": "bingham", "yield_stress": 20, "plastic_viscosity": 2}}
    wall = WEIGHT * 0.065 * 0.1
    full = 940 * np.pi * 0.2**3 * wall / 8 * (1 - 4 / 3 * 20 / wall + (20 / wall) ** 4 / 3)
    slope = {"pipe.route": [[0, 1300], [20e3, 0]], "inlet.flow": full / 2}
    (stretch,) = simulate(ridge(gel | slope)).slack
    assert stretch["filling"] == pytest.approx(0.5, rel=1e-6)


def test_a_riser_is_a_stretch_of_no_length():
    route = [[0, 100], [10e3, 300], [10e3, 0], [12e3, 0]]
    result = simulate(ridge({"pipe.route": route}))
    expected = 0.3 * BAR + 200 * WEIGHT + 10e3 * FRICTION
    assert result.summary["inlet_pressure"] == pytest.approx(expected, rel=1e-6)
    refilled = (2.7 * BAR + 2e3 * FRICTION) / WEIGHT
    assert result.slack[0]["head_lost"] == pytest.approx(300 - refilled, rel=1e-3)
    assert result.slack[0]["greatest_velocity"] < (2 * 9.80665 * 300) ** 0.5


def test_the_regime_of_a_stretch_is_that_of_its_part_full_flow():
    result = simulate(ridge({"fluid.rheology.viscosity": 0.3}))
    (notice,) = result.warnings
    assert result.columns["reynolds"][0] < 2100 and notice.code == "transition"
    assert notice.span[0] == 20e3


@pytest.mark.parametrize("summit", range(5, 16))
def test_an_even_slope_has_one_filling_wherever_round_off_puts_its_summit(summit):
    route = [["0 mi", 100], [f"{summit} mi", 900], [f"{summit + 4} mi", 100], ["25 mi", 20]]
    thinning = {"model": "power_law", "consistency": 0.8, "flow_index": 0.7}
    values = {"pipe.route": route, "fluid.rheology": thinning, "limits.max_viscosity": 2}
    result = simulate(ridge(values))
    (stretch,), columns = result.slack, result.columns
    assert stretch["filling"] == pytest.approx(stretch["least_filling"])
    assert columns["limits.max_viscosity"] == pytest.approx(1 - columns["viscosity"] / 2)
