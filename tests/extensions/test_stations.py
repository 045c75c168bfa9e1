"""A user's station: its conditions, its costs and its outputs."""

import math

import pandas as pd
import pytest
import sympy as sp

import oleoduct
from oleoduct import InputError, NoSolutionError, Param
from tests.extensions.declared import PRICES, controlled_line, declare_exchanger
from tests.support import POISEUILLE, plain_line

THROTTLED = 1.5e6 - POISEUILLE / 2


@pytest.mark.parametrize("flow", [20, "80 m3/h"])
def test_a_controller_holds_its_flow(flow):
    result = oleoduct.simulate(controlled_line({"stations.fcv.flow": flow}))
    assert result.summary["mass_flow"] == pytest.approx(20, rel=1e-8)
    assert result.stations["fcv"]["drop"] == pytest.approx(THROTTLED, rel=1e-7)
    assert result.stations["fcv"]["pressure_rise"] == -result.stations["fcv"]["drop"]


def test_a_controller_cannot_raise_the_pressure():
    with pytest.raises(NoSolutionError, match=r"stations\.fcv\.drop"):
        oleoduct.simulate(controlled_line({"stations.fcv.flow": 80}))


def test_a_controller_works_in_every_study():
    case = controlled_line()
    slopes = oleoduct.sensitivity(case, outputs=["stations.fcv.drop"]).derivatives
    assert slopes["stations.fcv.drop"]["stations.fcv.flow"] == pytest.approx(-POISEUILLE / 40)
    for row in oleoduct.curve(case, points=5).rows:
        expected = THROTTLED + POISEUILLE * row["summary"]["mass_flow"] / 40
        assert row["summary"]["pressure_drop"] == pytest.approx(expected, rel=1e-7)
    swept = oleoduct.sweep(case, {"stations.fcv.flow": [10, 30]})
    assert swept.columns["mass_flow"] == pytest.approx([10, 30])
    spread = oleoduct.uncertainty(case, {"stations.fcv.flow": "5 %"}, samples=32)
    assert spread.outputs["mass_flow"]["linear"]["sd"] == pytest.approx(1, rel=0.01)
    design = {
        "objective": "mass_flow",
        "goal": "greatest",
        "variables": {"stations.fcv.flow": {"min": 10, "max": 50}},
        "constraints": {"stations.fcv.drop": {"min": "5 bar"}},
    }
    best = oleoduct.optimize(case.with_values({"optimize": design}))
    assert best.objective == pytest.approx(40 * 1e6 / POISEUILLE, rel=1e-5)
    measured = pd.DataFrame({"stations.fcv.drop [Pa]": [1.5e6 - 0.6 * POISEUILLE]})
    path = "fluid.rheology.viscosity"
    assert oleoduct.fit(case, measured, path).parameters[path].value == pytest.approx(0.6, rel=1e-5)
    assert "log(mass_flow/station.flow)" in oleoduct.equations(case).text


def test_a_condition_with_no_unknown_of_its_own_counts_as_an_end_condition():
    @oleoduct.equipment(flow=Param("mass_flow", ""), drop=Param("pressure_difference", ""))
    def meter(site):
        site.absorb(0, -site["drop"])
        site.add(station_rise=-site["drop"])
        site.conditions["flow"] = sp.log(site.mass_flow / site["flow"])

    station = {"name": "m", "kind": "meter", "at": 0, "flow": 20, "drop": 1e5}
    case = plain_line({"inlet.flow": None, "stations": [station]})
    expected = 5e5 + 1e5 + POISEUILLE / 2
    assert oleoduct.simulate(case).summary["inlet_pressure"] == pytest.approx(expected, rel=1e-7)
    with pytest.raises(InputError, match=r"too many, with the conditions stations\.m\.flow"):
        case.with_values({"inlet.pressure": 2e6})
    freed = case.with_values({"inlet.pressure": 2e6, "solve.free": ["stations.m.drop"]})
    assert oleoduct.simulate(freed).solved["stations.m.drop"] == pytest.approx(THROTTLED, rel=1e-7)


def test_a_set_point_of_pressure_with_the_inlets_pressure_unknown():
    @oleoduct.equipment(
        suction=Param("pressure", ""), unknowns={"rise": Param("pressure_difference", "")}
    )
    def booster(site):
        site.pump(site["rise"], site.volume_flow * site["rise"] / 0.8)
        site.conditions["suction"] = site.pressure / site["suction"] - 1

    station = {"name": "b", "kind": "booster", "at": 5000, "suction": 3e5}
    result = oleoduct.simulate(plain_line({"stations": [station], "economics": PRICES}))
    assert result.summary["inlet_pressure"] == pytest.approx(3e5 + POISEUILLE / 2, rel=1e-7)
    assert result.stations["b"]["rise"] == pytest.approx(2e5 + POISEUILLE / 2, rel=1e-7)
    assert result.summary["hydraulic_power"] == pytest.approx(POISEUILLE * 40 / 900, rel=1e-7)
    assert not result.warnings

    gel = {"model": "bingham", "yield_stress": 10, "plastic_viscosity": 0.1}
    limited = {"stations": [station], "fluid.rheology": gel, "limits.max_pressure": 1e6}
    said = [
        w.message for w in oleoduct.simulate(plain_line(limited)).warnings if "restart" in w.code
    ]
    assert "the stretch from 5 km to 10 km" in said[0]


def test_a_stations_heat_must_have_a_price_and_is_charged():
    stations = {"stations": [declare_exchanger()]}
    with pytest.raises(InputError, match=r"economics\.heat_price: is missing"):
        plain_line(stations | {"economics": {"electricity_price": "0.1 USD/kWh"}})
    result = oleoduct.simulate(plain_line(stations | {"economics": PRICES}))
    fuel = 40 * 2000 * 30 / 0.85 * 8760 * 3600
    assert result.summary["heating_cost"] == pytest.approx(5e-9 * fuel)
    assert not result.warnings


@pytest.mark.parametrize(("energy", "warned"), [(1e4, True), (-1e4, False)])
def test_energy_that_nothing_pays_for_is_pointed_out(energy, warned):
    @oleoduct.equipment()
    def coil(site):
        site.absorb(energy)

    case = plain_line({"stations": [{"name": "c", "kind": "coil", "at": 0}]})
    assert oleoduct.simulate(case).stations["c"]["outlet_temperature"] == pytest.approx(
        340 + energy / 2000
    )
    assert not oleoduct.simulate(case).warnings
    priced = oleoduct.simulate(case.with_values({"economics": PRICES}))
    assert ("unpriced" in priced.warning_codes) == warned


def line_with(behaviour, values=None):
    behaviour.__name__ = "mine"
    oleoduct.equipment()(behaviour)
    return plain_line({"stations": [{"name": "s", "kind": "mine", "at": 5000}], **(values or {})})


@pytest.mark.parametrize(
    ("behaviour", "codes"),
    [
        (lambda site: site.heat(-1e5), ["energy_sold"]),
        (lambda site: site.add(mass_flow=5), ["unpriced"]),
        (lambda site: (site.add(mass_flow=-5), site.absorb(1e4)), ["unpriced"]),
        (lambda site: (site.absorb(0, -1e3), site.add(fittings_drop=2e3)), ["two_rises"]),
        (lambda site: (site.absorb(0, -1e3), site.add(fittings_drop=1e3)), []),
        (lambda site: (site.pump(0, 1e5), site.absorb(1e4, free=True)), []),
    ],
)
def test_what_the_cost_or_the_pressure_leaves_out_is_pointed_out(behaviour, codes):
    assert oleoduct.simulate(line_with(behaviour, {"economics": PRICES})).warning_codes == codes


@pytest.mark.parametrize(
    ("behaviour", "warming"),
    [
        (lambda site: (site.add(mass_flow=-20), site.heat(4e5)), 10),
        (lambda site: (site.heat(4e5), site.add(mass_flow=-20)), 5),
        (lambda site: (site.add(temperature=-2), site.heat(4e5)), 3),
        (lambda site: (site.heat(4e5), site.add(temperature=-2)), 3),
    ],
)
def test_calls_act_in_their_order(behaviour, warming):
    found = oleoduct.simulate(line_with(behaviour)).stations["s"]
    assert found["outlet_temperature"] - found["inlet_temperature"] == pytest.approx(warming)


def test_a_station_that_takes_power_but_does_not_lift_restarts_nothing():
    gel = {"model": "bingham", "yield_stress": 10, "plastic_viscosity": 0.1}
    values = {"fluid.rheology": gel, "limits.max_pressure": 1e6}
    case = line_with(lambda site: (site.pump(0, 1e5), site.absorb(0, -1e4)), values)
    said = [
        [w.message for w in oleoduct.simulate(each).warnings if "restart" in w.code]
        for each in (case, plain_line(values))
    ]
    assert said[0] == said[1] != []


def test_a_cooler_holds_its_outlet_temperature():
    @oleoduct.equipment(
        coolant=Param("temperature", ""), unknowns={"conductance": Param("conductance", "")}
    )
    def cooler(site):
        effectiveness = 1 - sp.exp(-site["conductance"] / (site.mass_flow * site.heat_capacity))
        site.absorb(effectiveness * site.heat_capacity * (site["coolant"] - site.temperature))
        site.conditions["held"] = site.outlet_temperature / 320 - 1

    case = plain_line({"stations": [{"name": "c", "kind": "cooler", "at": 0, "coolant": 300}]})
    found = oleoduct.simulate(case).stations["c"]["conductance"]
    assert found == pytest.approx(40 * 2000 * math.log(2), rel=1e-6)


@pytest.mark.parametrize(
    ("ends", "says"),
    [({}, "comes nearest"), ({"inlet.pressure": 5e6, "outlet.pressure": None}, "does not depend")],
)
def test_a_set_point_that_cannot_be_met_is_given_its_cause(ends, says):
    @oleoduct.equipment(unknowns={"drop": Param("pressure_difference", "")})
    def holder(site):
        site.absorb(0, -site["drop"])
        site.conditions["held"] = site.pressure / 2e5 - 1

    with pytest.raises(NoSolutionError, match=says):
        oleoduct.simulate(
            plain_line({"stations": [{"name": "h", "kind": "holder", "at": 0}], **ends})
        )


def test_slack_flow_behind_a_reducing_valve_points_to_its_set_point():
    @oleoduct.equipment(unknowns={"drop": Param("pressure_difference", "")})
    def reducer(site):
        site.absorb(0, -site["drop"])
        site.conditions["held"] = (site.pressure - site["drop"]) / 2e5 - 1

    ends = {"inlet.pressure": 5e6, "outlet.pressure": None}
    with pytest.raises(oleoduct.SlackFlowError, match="set point"):
        oleoduct.simulate(
            plain_line({"stations": [{"name": "r", "kind": "reducer", "at": 0}], **ends})
        )


def test_a_stations_outputs_are_shown_with_their_units(tmp_path):
    result = oleoduct.simulate(plain_line({"stations": [declare_exchanger()]}))
    assert result.to_dict()["stations"]["hx"]["approach"] == pytest.approx(30)
    report = result.report(tmp_path, units="field").read_text(encoding="utf-8")
    assert "hx: approach" in report and "54 °F" in report


def test_a_stations_fatal_check_bounds_the_optimum():
    @oleoduct.equipment(rating=Param("pressure", ""))
    def flange(site):
        site.check("burst", "It bursts {where}.", site.pressure / site["rating"] - 1, fatal=True)

    design = {"objective": "mass_flow", "goal": "greatest"}
    design["variables"] = {"inlet.flow": {"min": 10, "max": 100}}
    station = {"name": "f", "kind": "flange", "at": 0, "rating": 2e6}
    case = plain_line({"stations": [station], "optimize": design})
    assert math.isclose(oleoduct.optimize(case).objective, 40 * 1.5e6 / POISEUILLE, rel_tol=1e-4)
    with pytest.raises(NoSolutionError, match="It bursts at the station 'f'"):
        oleoduct.simulate(case.with_values({"inlet.flow": 80}))
