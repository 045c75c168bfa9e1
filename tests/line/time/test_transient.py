"""A line through time, against closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.special import ive

import oleoduct
from oleoduct.line.transient.grid import VolumeGrid
from oleoduct.line.transient.history import Run
from oleoduct.line.transient.pacing import Pacer
from oleoduct.line.transient.schedule import Schedule
from tests.model.evaluation import andrade, table
from tests.support import plain_line, reference_case

HOUR, AREA = 3600, math.pi * 0.3**2 / 4
FILL = 900 * AREA * 10_000
TRANSIT = FILL / 40
THIN = {"fluid.rheology.viscosity": 0.1, "pipe.wall_viscosity": False}
LOSSLESS = THIN | {"surroundings.overall_u": 0, "fluid.heat_capacity": 2e4}
"""Friction warms it by 0.01 K."""
UNITS = {
    "time": "s",
    "flow": "kg/s",
    "temperature": "K",
    "pressure": "Pa",
    "duty": "W",
    "fraction": "%",
}


def follow(case, cells=None, **columns):
    """A double underscore in a column's name is a dot."""
    headers = (f"{name.replace('__', '.')} [{UNITS[name.rpartition('_')[2]]}]" for name in columns)
    result = oleoduct.transient(
        case, pd.DataFrame(dict(zip(headers, columns.values(), strict=True))), cells=cells
    )
    assert result.accuracy["energy_residual"] < 1e-4
    return result


def at(result, name, times):
    return np.interp(times, result.columns["time"], result.columns[name])


def test_a_front_is_delayed_by_the_mass_that_has_passed_and_stays_sharp():
    times, flows = (
        np.array([0, 0.2, 0.2001, 0.5, 0.6, 1, 1.1, 3]) * TRANSIT,
        [40, 40, 40, 40, 0, 0, 20, 20],
    )
    entering = [320, 320] + [350] * 6
    result = follow(plain_line(LOSSLESS), time=times, flow=flows, inlet_temperature=entering)
    # By 1.1 transits, 0.3 + 0.05 + 0.025 of the line has been filled behind the front.
    arrival = (1.1 + 2 * (1 - 0.375)) * TRANSIT
    around = arrival + np.array([-0.03, 0, 0.03]) * TRANSIT
    assert at(result, "outlet_temperature", around) == pytest.approx([320, 335, 350], abs=2)
    assert at(result, "outlet_temperature", around[::2]) == pytest.approx([320, 350], abs=0.1)
    assert result.temperature.min() > 319.999 and result.temperature.max() < 350.02


def test_a_wall_that_stores_heat_spreads_a_front_as_schumann_found():
    steel = {
        "name": "steel",
        "thickness": 0.02,
        "conductivity": 1e4,
        "density": 7850,
        "heat_capacity": 480,
    }
    wall = {"pipe.layers": [steel], "pipe.inner_film": 30, "pipe.length": 2000}
    air = {"kind": "air", "temperature": 300, "film": 1e-6}
    case = plain_line(THIN | wall | {"surroundings": air, "transient.initial_temperature": 300})
    result, film = follow(case, time=[0, 6 * HOUR]), 30 * math.pi * 0.3
    units, constant = film * 2000 / (40 * 2000), 7850 * 480 * math.pi * 0.32 * 0.02 / film

    def share(age):
        def spread(y):
            root = 2 * math.sqrt(y * age / constant)
            return math.exp(root - y - age / constant) * ive(0, root)

        return 1 - quad(spread, 0, units)[0]

    ages = HOUR * np.array([0.1, 0.5, 1, 2, 4])
    found = at(result, "outlet_temperature", TRANSIT / 5 + ages)
    assert found == pytest.approx([300 + 40 * share(age) for age in ages], abs=0.06)


@pytest.mark.parametrize("name", ["hilly", "dispersion", "subsea", "three_flows", "waxy_crude"])
def test_constant_inputs_stay_at_the_steady_answer(name):
    case = oleoduct.example(name)
    steady = oleoduct.simulate(case).summary
    columns = follow(case, time=np.linspace(0, 1.5, 5) * steady["residence_time"]).columns
    assert columns["outlet_temperature"] == pytest.approx(steady["outlet_temperature"], abs=2e-3)
    for key in ("pressure_drop", "mass_flow", "heat_loss"):
        assert columns[key] == pytest.approx(steady[key], rel=5e-4)


def test_a_cold_line_in_cold_soil_ends_at_the_steady_answer():
    case = reference_case("buried_shutdown").with_values(
        {"transient.initial_temperature": "8 degC"}
    )
    result = follow(case, time=[0, 25 * 8760 * HOUR])
    assert result.columns["outlet_temperature"][0] == pytest.approx(281.15)
    steady = oleoduct.simulate(case).summary["outlet_temperature"]
    assert result.columns["outlet_temperature"][-1] == pytest.approx(steady, abs=0.03)


def test_a_stop_in_a_table_is_a_shutdown():
    case = reference_case("buried_shutdown")
    stop = oleoduct.shutdown(case, "72 h").columns
    result = follow(case, time=[0, 1, 72 * HOUR], flow=[50, 0, 0])
    found = at(result, "outlet_temperature", stop["time"])
    assert found == pytest.approx(stop["outlet_temperature"], abs=0.05)
    assert result.columns["pressure_drop"][-1] == pytest.approx(0, abs=1e-3)


def test_a_standing_line_lags_the_weather():
    times, constant = np.linspace(0, 240, 481) * HOUR, 900 * 2000 * 0.3 / (4 * 2)
    turning = 2 * math.pi / (24 * HOUR)
    weather = 290 + 10 * np.sin(turning * times)
    result = follow(plain_line(), time=times, flow=0 * times, surroundings__temperature=weather)
    lag, late = math.atan(turning * constant), times[-48:]
    exact = 290 + 10 * math.cos(lag) * np.sin(turning * late - lag)
    assert at(result, "outlet_temperature", late) == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize("capped", [False, True])
def test_hot_oil_displaces_cold_under_a_pressure(capped):
    values = LOSSLESS | {
        "fluid.rheology.viscosity": andrade(0.5, 6000),
        "transient.initial_temperature": 300,
    }
    case = plain_line(values)
    at_reference = case.values["fluid.rheology.viscosity.at"]
    hot, cold = (0.5 * math.exp(6000 * (1 / kelvin - 1 / at_reference)) for kelvin in (340, 300))

    def flow(filled):
        free = (
            900 * 6e5 * math.pi * 0.3**4 / (128 * 10_000 * (cold + (hot - cold) * min(filled, 1)))
        )
        return min(free, 40) if capped else free

    filled = np.array([0.4, 0.75, 0.93])
    times = [quad(lambda share: FILL / flow(share), 0, each)[0] for each in filled]
    if capped:
        result = follow(
            case.with_values({"transient.max_inlet_pressure": 11e5}), time=[0, 4 * TRANSIT]
        )
        assert result.columns["inlet_pressure"].max() == pytest.approx(11e5)
        assert result.columns["mass_flow"][-1] == 40
        assert [notice.code for notice in result.warnings] == ["flow_held_back"]
    else:
        result = follow(case, time=[0, 4 * TRANSIT], inlet_pressure=[11e5, 11e5])
    rising = result.columns["mass_flow"] < 39
    reached = np.interp(
        [*map(flow, filled)], *(result.columns[n][rising] for n in ("mass_flow", "time"))
    )
    assert reached == pytest.approx(times, rel=0.01)


def test_a_gel_holds_until_the_pressure_breaks_it():
    case = plain_line(
        {"fluid.rheology": {"model": "bingham", "yield_stress": 6, "plastic_viscosity": 0.2}}
    )
    case = case.with_values({"transient.initial_temperature": 290})
    columns = follow(case, time=[0, HOUR], inlet_pressure=[5e5, 21e5]).columns
    moving, breaking = columns["mass_flow"] > 0, 4 * 6 * 10_000 / 0.3
    assert columns["pressure_drop"][moving].min() == pytest.approx(breaking, rel=0.01)
    assert columns["pressure_drop"][~moving].max() == pytest.approx(breaking, rel=0.01)
    assert columns["outlet_pressure"] == pytest.approx(5e5, rel=1e-3)


def test_a_heater_trips_and_the_warning_says_when_and_where():
    heater = {"name": "h", "kind": "heater", "at": 5000, "duty": 8e6}
    limit = {"name": "cold", "from": 5000, "limits": {"min_temperature": 345}}
    case = plain_line(LOSSLESS | {"stations": [heater], "sections": [limit]})
    result = follow(case, time=[0, HOUR, HOUR + 1, 5 * HOUR], stations__h__duty=[8e6, 8e6, 0, 0])
    around = HOUR + TRANSIT * np.array([0.47, 0.53])
    assert at(result, "outlet_temperature", around) == pytest.approx([350, 340], abs=0.05)
    (breach,) = result.breaches
    assert breach["code"] == "min_temperature" and breach["span"] == (5000, 10_000)
    assert breach["first"] == pytest.approx(HOUR, abs=0.02 * TRANSIT)
    assert "from 5 km to 10 km, first at" in result.warnings[0].message


def test_a_new_blend_travels_down_the_line():
    diluent = {"model": "refutas", "fraction": 0.1, "density": 900, "viscosity": 0.005}
    diluent |= {"thermal_expansion": 0, "heat_capacity": 2000}
    case = plain_line({"fluid.diluent": diluent, "pipe.wall_viscosity": False})
    ends = [
        oleoduct.simulate(case.with_si({"fluid.diluent.fraction": f})).summary["pressure_drop"]
        for f in (0.1, 0.2)
    ]
    result = follow(case, 128, time=[0, 1, 2 * TRANSIT], fluid__diluent__fraction=[10, 20, 20])
    shares = np.array([0.25, 0.5, 0.75, 1.5])
    exact = np.interp(shares, [0, 1], ends)
    assert at(result, "pressure_drop", shares * TRANSIT) == pytest.approx(exact, rel=2e-3)


def test_latent_heat_is_conserved_through_a_front_and_a_stop():
    peaked = table([280, 305, 312, 319, 350], [2000, 2000, 6000, 2000, 2000])
    case = plain_line(THIN | {"fluid.heat_capacity": peaked})
    times = np.array([0, 0.01, 8, 8.01, 11]) * TRANSIT
    result = follow(case, time=times, flow=[40, 0, 0, 40, 40])
    steady = oleoduct.simulate(case).summary["outlet_temperature"]
    assert result.columns["outlet_temperature"][-1] == pytest.approx(steady, abs=0.01)


def test_a_summit_between_two_faces_is_watched_and_its_slack_voids_the_pressures():
    route = [[0, 0], [7010, 0], [7110, 60], [7210, 0], [10_000, 0]]
    case = plain_line({"pipe.length": None, "pipe.route": route, "outlet.pressure": 4e5})
    result = follow(case, cells=16, time=[0, HOUR, 2 * HOUR], flow=[40, 40, 4])
    columns, (breach,) = result.columns, result.breaches
    friction = 128 * 0.5 * 2890 / (900 * math.pi * 0.3**4)
    least = (900 * 9.80665 * 60 - 4e5) / friction
    assert breach["code"] == "slack_flow" and breach["span"] == (7110, 7110)
    assert columns["mass_flow"][np.isnan(columns["inlet_pressure"])].max() == pytest.approx(
        least, rel=0.02
    )
    with pytest.raises(oleoduct.SlackFlowError, match="only while it runs full"):
        follow(case, cells=16, time=[0, HOUR], flow=[4, 40])


@pytest.mark.parametrize("driven", [False, True])
def test_derivatives_agree_with_central_differences(driven):
    case = reference_case("buried_shutdown")
    column = (
        {"inlet_pressure": [40e5, 40e5, 3e5, 3e5, 40e5, 40e5]}
        if driven
        else {"flow": [50, 50, 0, 0, 50, 50]}
    )
    times = HOUR * np.array([0, 2, 2.1, 8, 8.1, 30])
    result = follow(case, cells=8, time=times, **column)
    run = Run(result.reference, result.schedule, HOUR * np.array([1, 7, 12, 29]))
    grid, index = VolumeGrid.of(result.reference, 32), result.reference.line.index
    steps, values = run.on(grid).steps, run.parameters
    for path in ("surroundings.conductivity", "fluid.rheology.plastic_viscosity.reference"):
        direction = np.eye(len(values))[index[path]] * values[index[path]]
        exact = run.on(grid, np.array([values, direction]), steps, watching=False)
        # The step is long, since a flow that is found has an error of 5e-5.
        low, high = (
            run.on(grid, (values + h * direction)[None], steps, watching=False)
            for h in (-0.005, 0.005)
        )
        for name in ("outlet_temperature", "mass_flow" if driven else "pressure_drop"):
            difference = (high[name] - low[name])[:, 0] / 0.01
            assert exact[name][:, 1] == pytest.approx(
                difference, abs=0.015 * np.abs(difference).max()
            )


def test_a_short_line_with_a_long_record_takes_few_steps():
    case = plain_line({"pipe.length": 20})
    result = follow(case, time=np.arange(31) * 24 * HOUR, inlet_temperature=340 + np.arange(31) % 2)
    assert result.accuracy["steps"] < 3000
    gap = result.columns["inlet_temperature"] - result.columns["outlet_temperature"]
    assert np.abs(gap - 0.0225).max() < 0.04


def test_a_heater_s_duty_falls_with_the_flow_into_a_stop():
    heater = [{"name": "H", "kind": "heater", "at": 5000, "duty": 10 * 40 * 2e4}]
    times = np.array([0, 0.2, 0.6, 1, 1.4, 2]) * TRANSIT
    case = plain_line(LOSSLESS | {"stations": heater})
    result = follow(case, time=times, flow=[40, 40, 0, 0, 40, 40])
    assert result.columns["greatest_temperature"] == pytest.approx(350, abs=0.05)
    assert result.columns["outlet_temperature"] == pytest.approx(350, abs=0.05)


def test_a_duty_that_sets_nothing_is_warned_of():
    heater = [{"name": "H", "kind": "heater", "at": 5000, "temperature": 350}]
    case = plain_line(THIN | {"stations": heater})
    result = follow(case, time=[0, HOUR], stations__H__duty=[1e6, 0])
    assert "taken_as_measured" in [notice.code for notice in result.warnings]


def test_a_step_that_is_cut_short_is_followed_by_one_forward_in_time():
    schedule = Schedule(np.array([0, 100.0 * HOUR]), ("inlet.flow",), np.array([[40.0], [40.0]]))
    pacer = Pacer(schedule, 32, 40 * 600, 40, abrupt=False)
    planned = pacer.next(0, 3).duration
    assert pacer.next(planned / 100, 0.1).duration > 0


def test_a_restart_that_stalls_ends_and_says_so():
    case = oleoduct.example("tutorial_calibrated")
    rows = {"time [h]": [0, 2, 2.05, 20, 20.05, 120], "flow [m3/h]": [200, 200, 0, 0, 200, 200]}
    capped = case.with_values({"transient.max_inlet_pressure": "43 barg"})
    result = oleoduct.transient(capped, pd.DataFrame(rows), cells=32)
    assert any("the line may stall" in notice.message for notice in result.warnings)
    assert result.accuracy["energy_residual"] < 1e-3
