"""Limits hold at every state that the fluid passes through, and at a restart."""

import math

import pytest

import oleoduct
from oleoduct import InputError, SlackFlowError, optimize, simulate
from tests.model.evaluation import andrade, table
from tests.support import fault_case, plain_line

G = 9.80665
SOIL = {"kind": "soil", "temperature": 280, "depth": 1, "conductivity": 1.5}
GEL = {"model": "bingham", "yield_stress": 30, "plastic_viscosity": 0.1}


def notice(result, code):
    (found,) = (each for each in result.warnings if each.code == code)
    assert code in result.warning_codes
    return found


def station(name, kind, at, **keys):
    return {"name": name, "kind": kind, "at": at, **keys}


def test_a_pump_that_discharges_into_a_valve_is_held_to_the_limit():
    result = simulate(fault_case("overpressure"))
    peak = result.stations["pump"]["discharge_pressure"]
    assert peak == pytest.approx(78.4e5, abs=0.05e5)
    assert result.extremes["greatest_pressure"] == {"value": pytest.approx(peak), "distance": 50e3}
    found = notice(result, "max_pressure")
    assert (
        "at 50 km, reaching 78.36" in found.message and "after the station 'pump'" in found.message
    )
    assert found.span == (50e3, 50e3)
    drawn = result.plot("si absolute").axes[0].lines[0].get_ydata()
    assert drawn.max() == pytest.approx(peak / 1e5)
    assert [each["regime"] for each in result.regimes] == ["turbulent"]


@pytest.mark.parametrize(
    ("stations", "limit", "says"),
    [
        ([station("h", "heater", 0, temperature=370)], {"min_temperature": 341}, "before"),
        ([station("h", "heater", 1e4, temperature=370)], {"max_temperature": 360}, "after"),
        ([station("p", "pump", 0, pressure_rise=13e5)], {"min_pressure": 4e5}, "before"),
        (
            [
                station("in", "injection", 4e3, flow=40, temperature=340),
                station("out", "delivery", 4e3, flow=40),
            ],
            {"max_velocity": 1},
            "after",
        ),
    ],
    ids=["cold inlet", "hot outlet", "suction", "velocity"],
)
def test_states_at_the_ends_and_between_stations_are_checked(stations, limit, says):
    result = simulate(plain_line({"stations": stations, "limits": limit}))
    assert f"{says} the station '{stations[0]['name']}'" in notice(result, *limit).message


@pytest.mark.parametrize("edge", ["from", "to"])
def test_on_the_edge_of_a_section_the_limits_of_both_sides_hold(edge):
    weak = {"name": "weak", edge: "50 km", "limits": {"max_pressure": "70 bar"}}
    case = fault_case("overpressure", {"limits.max_pressure": "100 bar", "sections": [weak]})
    result = simulate(case)
    assert "limit of 70 bara at 50 km" in notice(result, "max_pressure").message
    peak = result.stations["pump"]["discharge_pressure"]
    assert result.columns["limits.max_pressure"].min() == pytest.approx(70e5 - peak)


def test_each_sections_limit_is_reported_with_its_own_value():
    weak = {"name": "weak", "from": 8e3, "limits": {"max_pressure": 6e5}}
    result = simulate(plain_line({"limits.max_pressure": 15e5, "sections": [weak]}))
    gradient = 128 * 0.5 * 40 / 900 / (math.pi * 0.3**4)
    spans = [each.span for each in result.warnings if each.code == "max_pressure"]
    assert spans == [
        pytest.approx((0, 1e4 - 10e5 / gradient)),
        pytest.approx((8e3, 1e4 - 1e5 / gradient)),
    ]


def test_a_heater_at_the_outlet_may_not_boil_the_fluid():
    vapor = table([300, 400], [0.1e5, 8e5])
    values = {"stations": [station("h", "heater", 1e4, temperature=400)]}
    with pytest.raises(SlackFlowError, match="station 'h'"):
        simulate(plain_line({**values, "fluid.vapor_pressure": vapor}))


def test_sweeps_and_uncertainty_count_a_limit_that_is_broken_between_stations():
    case, valve = fault_case("overpressure"), "stations.control_valve.pressure_drop"
    case = case.with_values({"stations.pump.pressure_rise": "45 bar"})
    rows = oleoduct.sweep(case, {valve: ["15 bar", "20 bar"]}).rows()
    assert [row["warnings"].count("max_pressure") for row in rows] == [0, 1]
    spread = {valve: {"distribution": "uniform", "min": "10 bar", "max": "20 bar"}}
    study = oleoduct.uncertainty(case.with_values({valve: "15 bar"}), spread, samples=256)
    beyond = simulate(case).stations["control_valve"]["discharge_pressure"]
    allowed = (61.01325e5 - beyond - 10e5) / 10e5
    assert study.limits["max_pressure"]["chance"] == pytest.approx(1 - allowed, abs=0.03)


def test_the_bands_of_uncertainty_have_every_state_at_a_station():
    stations = [
        station("p", "pump", 0, pressure_rise=5e5),
        station("q", "pump", 1e4, pressure_rise=30e5),
        station("v", "valve", 1e4, pressure_drop=30e5),
    ]
    spread = {"pipe.inner_diameter": "0.01 mm"}
    study = oleoduct.uncertainty(plain_line({"stations": stations}), spread, samples=16)
    median = study.bands["pressure"]["50"]
    assert median[0] == pytest.approx(study.nominal.summary["inlet_pressure"], rel=1e-4)
    assert median[-3:] == pytest.approx([5e5, 35e5, 5e5], rel=1e-4)


def test_a_traced_wall_may_be_too_hot_round_a_fluid_that_is_not():
    limits = {"max_temperature": "95 degC", "max_wall_temperature": "95 degC"}
    result = simulate(fault_case("traced", {"limits": limits}))
    assert result.warning_codes == ["max_wall_temperature"]


def test_the_optimum_keeps_a_pump_within_the_limit():
    valve = "stations.control_valve.pressure_drop"
    problem = {"objective": valve, "goal": "greatest"}
    problem["variables"] = {valve: {"min": "1 bar", "max": "40 bar"}}
    values = {"optimize": problem, "stations.pump.pressure_rise": "45 bar"}
    best = optimize(fault_case("overpressure", values))
    assert best.results[0].stations["pump"]["discharge_pressure"] == pytest.approx(61.01325e5)
    assert [each["name"] for each in best.active] == ["limits.max_pressure"]


def test_the_wall_is_below_its_limit_where_the_closed_form_says():
    values = {"surroundings": SOIL, "pipe.inner_film": 10, "fluid.rheology.viscosity": 1e-4}
    values |= {"limits.min_wall_temperature": 312, "limits.min_temperature": 312, "inlet.flow": 20}
    result = simulate(plain_line(values))
    inside, outside = 1 / (3 * math.pi), math.acosh(2 / 0.3) / (3 * math.pi)
    share = outside / (inside + outside)
    reach = 20 * 2000 * (inside + outside) * math.log(60 * share / 32)
    assert notice(result, "min_wall_temperature").span == pytest.approx((reach, 1e4), rel=1e-3)
    assert notice(result, "min_temperature").span[0] > reach + 4e3
    assert "Limit on the wall" in [line.get_label() for line in result.plot().axes[1].lines]


@pytest.mark.parametrize("film", [None, "edwards", 12])
def test_the_optimum_keeps_the_wall_warm(film):
    problem = {
        "objective": "heat_loss",
        "variables": {"inlet.temperature": {"min": 300, "max": 370}},
    }
    values = {"surroundings": SOIL, "fluid.thermal_expansion": 7e-4, "pipe.inner_film": film}
    values |= {"fluid.rheology.viscosity": andrade(0.5), "limits.min_wall_temperature": 305}
    values["stations"] = [station("v", "valve", 1e4, pressure_drop=1e5)]
    best = optimize(plain_line({**values, "optimize": problem}))
    assert best.results[0].columns["wall_temperature"].min() == pytest.approx(305, abs=1e-3)
    assert [each["name"] for each in best.active] == ["limits.min_wall_temperature"]


def test_a_limit_on_a_wall_that_is_not_described_is_refused():
    with pytest.raises(InputError, match=r"limits\.min_wall_temperature: needs the wall"):
        plain_line({"limits.min_wall_temperature": 300})


@pytest.mark.parametrize("flow", ["20 kg/s", 0])
def test_a_restart_is_set_against_the_pressure_limit(flow):
    case = oleoduct.example("waxy_crude").with_values({"inlet.flow": flow})
    gel = 4 * 6 * math.exp(0.15 * 20) * 12e3 / 0.254
    message = notice(
        simulate(case.with_values({"limits.max_pressure": "60 bar"})), "restart_pressure"
    )
    assert f"needs {gel / 1e5 + 3:.1f} bara" in message.message and "227.7 bar" in message.message
    for limit, warned in ((gel + 2.99e5, True), (gel + 3.01e5, False)):
        codes = simulate(case.with_values({"limits.max_pressure": limit})).warning_codes
        assert ("restart_pressure" in codes) == warned


def least_limit(values):
    """The greatest pressure of a restart, as the warning gives it."""
    case = plain_line({"fluid.rheology": GEL, "limits.max_pressure": 1e5, **values})
    return float(notice(simulate(case), "restart_pressure").message.split("needs ")[1].split()[0])


def test_each_pump_restarts_its_own_stretch():
    pump = station("p", "pump", 7e3, pressure_rise=5e5)
    assert least_limit({"stations": [pump]}) == pytest.approx(28 + 1.013, abs=0.01)
    assert least_limit({"stations": [{**pump, "at": 2e3}]}) == pytest.approx(32 + 5, abs=0.01)


@pytest.mark.parametrize(("order", "warned"), [(1, True), (-1, False)])
def test_a_restarting_pump_on_the_edge_of_a_section_is_held_to_both_limits(order, warned):
    stations = [
        station("p", "pump", 2e3, pressure_rise=1e5),
        station("v", "valve", 2e3, pressure_drop=1e5),
    ]
    weak = {"name": "weak", "to": 2e3, "limits": {"max_pressure": 30e5}}
    values = {"fluid.rheology": GEL, "sections": [weak], "stations": stations[::order]}
    assert ("restart_pressure" in simulate(plain_line(values)).warning_codes) == warned


def test_a_restart_lifts_the_column_and_is_worst_in_a_valley():
    values = {"pipe.length": None, "pipe.route": [[0, 0], [1e3, -200], [1e4, 50]]}
    expected = 5 + 36 + 900 * G * 250 / 1e5
    assert least_limit(values) == pytest.approx(expected, abs=0.01)


def test_a_restart_that_rests_on_an_extrapolated_law_says_so():
    gel = {**GEL, "yield_stress": table([320, 350], [2, 1])}
    result = simulate(plain_line({"fluid.rheology": gel, "limits.max_pressure": 100e5}))
    assert "outside its range" in notice(result, "restart_unknown").message
