"""A stop, against closed forms and an independent calculation."""

import itertools
import math

import numpy as np
import pytest
import sympy
from scipy.integrate import quad, solve_ivp

import oleoduct
from oleoduct.model.symbolic.catalogue import CATALOGUE
from tests.line.time.exact import annulus_admittance, cooled, soil_admittance
from tests.model.evaluation import andrade, table
from tests.support import EXPECTED, plain_line, reference_case, run_json

HOUR, AREA = 3600, math.pi * 0.3**2 / 4
CAPACITY = 900 * 2000 * AREA
GEL = {"model": "bingham", "plastic_viscosity": 0.2}
AIR = {"kind": "air", "temperature": 290, "film": 1e7}


def at(stop, name, times):
    return np.interp(times, stop.columns["time"], stop.columns[name])


def test_the_buried_reference_line():
    expected = EXPECTED["buried_shutdown"]
    stop = oleoduct.shutdown(reference_case("buried_shutdown"), "10 d")
    for name in ("inlet_temperature", "least_temperature"):
        assert at(stop, name, expected["time"]) == pytest.approx(expected[name], abs=0.2)
    pressures = at(stop, "restart_pressure", expected["time"])
    assert pressures == pytest.approx(expected["restart_pressure"], rel=0.03)
    assert stop.safe_time == pytest.approx(expected["safe_time"], rel=0.03)
    assert stop.limited_by == "max_pressure" and stop.accuracy["energy_residual"] < 1e-4
    assert oleoduct.shutdown(stop.case, "1 h").safe_time == pytest.approx(stop.safe_time, rel=1e-6)


def test_lumped_cooling_and_the_error_that_is_reported():
    stop = oleoduct.shutdown(plain_line({"limits.min_temperature": 300}), "48 h")
    times, constant = stop.columns["time"], CAPACITY / (2 * math.pi * 0.3)
    exact = 290 + 50 * np.exp(-times / constant)
    error = np.abs(stop.columns["inlet_temperature"] - exact).max()
    assert error == pytest.approx(stop.accuracy["errors"]["temperature"], rel=0.3) and error < 0.05
    arriving = stop.running.summary["outlet_temperature"] - 290
    assert stop.safe_time == pytest.approx(constant * math.log(arriving / 10), rel=1e-3)
    assert (stop.limited_by, stop.limited_at) == ("min_temperature", 10_000)


def test_conduction_through_a_thick_cylinder():
    concrete = {
        "name": "c",
        "thickness": 0.1,
        "conductivity": 1.5,
        "density": 2300,
        "heat_capacity": 900,
    }
    case = plain_line({"pipe.layers": [concrete], "pipe.inner_film": 1e7, "surroundings": AIR})
    stop, times = oleoduct.shutdown(case, "8 h"), HOUR * np.array([0.5, 1, 2, 4, 8])
    wall = lambda s: annulus_admittance(s, 0.15, 0.25, 1.5, 2300 * 900)  # noqa: E731
    exact = [290 + 50 * cooled(CAPACITY, wall, time) for time in times]
    # Six rings are in error by about 1/(12 × 6²) of the 50 K.
    assert at(stop, "inlet_temperature", times) == pytest.approx(exact, abs=0.12)


@pytest.mark.parametrize(("depth", "kelvins"), [(0.3, 0.3), (1.0, 0.2), (3.0, 0.2)])
def test_the_soil_under_a_ground_surface_from_hours_to_a_year(depth, kelvins):
    soil = {"kind": "soil", "temperature": 290, "depth": depth, "conductivity": 1.5}
    case = plain_line({"pipe.inner_film": 1e7, "surroundings": soil})
    ground = lambda s: soil_admittance(s, 0.15, depth, 1.5, 1800 * 1000)  # noqa: E731
    for hours in (6, 72, 720, 8760):
        found = oleoduct.shutdown(case, hours * HOUR).columns["inlet_temperature"][-1]
        assert found == pytest.approx(
            290 + 50 * cooled(CAPACITY, ground, hours * HOUR), abs=kelvins
        )


def test_a_peak_of_heat_capacity_holds_the_cooling_up():
    peaked = table([280, 305, 312, 319, 350], [2000, 2000, 9000, 2000, 2000])
    case = plain_line({"fluid.heat_capacity": peaked})
    stop, kelvins = oleoduct.shutdown(case, "60 h"), peaked["temperatures"]
    law, symbol = CATALOGUE["temperature"]["table"].formula, sympy.Symbol("T")
    curve = law(symbol, kelvins, peaked["values"], True).doit()

    def hours_per_kelvin(temperature):
        capacity = float(curve.xreplace({symbol: temperature}))
        return 900 * 0.3 * capacity / (4 * 2 * (temperature - 290)) / HOUR

    end = stop.columns["inlet_temperature"][-1]
    edges = [end, *(k for k in kelvins if end < k < 340), 340]
    taken = sum(quad(hours_per_kelvin, a, b, epsrel=1e-4)[0] for a, b in itertools.pairwise(edges))
    assert taken == pytest.approx(60, rel=3e-3) and end < 305
    assert stop.accuracy["energy_residual"] < 1e-4


@pytest.mark.parametrize("yield_stress", [0, 1e4])
def test_a_liquid_convects_at_rest_and_a_gel_conducts(yield_stress):
    fluid = {
        "fluid.rheology": GEL | {"yield_stress": yield_stress},
        "fluid.thermal_expansion": 7e-4,
    }
    case = plain_line(
        fluid | {"pipe.length": 10, "surroundings": AIR, "fluid.reference_temperature": 340}
    )

    def cooling(_, state):
        def density(temperature):
            return 900 * np.exp(-7e-4 * (temperature - 340))

        excess, film = state[0] - 290, density((state[0] + 290) / 2)
        rayleigh = 9.80665 * 7e-4 * excess * 0.3**3 * film**2 * 2000 / (0.2 * 0.13)
        nusselt = 5.783 if yield_stress else (5.783**4 + 0.55**4 * rayleigh) ** 0.25
        return -math.pi * 0.13 * nusselt * excess / (density(state) * 2000 * AREA)

    exact = solve_ivp(cooling, (0, 2 * HOUR), [340], rtol=1e-8).y[0, -1]
    stop = oleoduct.shutdown(case, "2 h")
    assert stop.columns["inlet_temperature"][-1] == pytest.approx(exact, abs=0.06)


def test_each_pump_breaks_its_own_gel_and_clears_its_own_summit():
    route = [[0, 0], [2000, 150], [5000, 0], [10_000, 40]]
    pump = {"name": "p", "kind": "pump", "at": 5000, "pressure_rise": 1e5}
    values = {"pipe.length": None, "pipe.route": route, "stations": [pump], "outlet.pressure": 2e6}
    case = plain_line(
        values | {"fluid.rheology": GEL | {"yield_stress": 15}, "limits.max_pressure": 9e6}
    )
    first, second = oleoduct.shutdown(case, "1 h").stretches
    gel, weight = 4 * 15 / 0.3, 900 * 9.80665
    assert first["restart_pressure"] == pytest.approx(5000 * gel) and first["span"] == (0, 5000)
    assert first["pressure"] == pytest.approx(2000 * gel + 150 * weight)
    assert second["pressure"] == pytest.approx(5000 * gel + 40 * weight + 2e6)
    assert second["limit"] == pytest.approx(9e6)


def test_the_flow_that_the_limit_pushes_through_a_viscous_oil():
    values = {"fluid.rheology.viscosity": andrade(0.5, 6000), "limits.max_pressure": 3e6}
    stop = oleoduct.shutdown(plain_line(values | {"pipe.elevation_change": 50}), "24 h")
    law = stop.case.values

    def flow(distance, temperature):
        power = law["fluid.rheology.viscosity.b"] * (
            1 / temperature - 1 / law["fluid.rheology.viscosity.at"]
        )
        resistance = 128 * np.trapezoid(0.5 * np.exp(power), distance) / (math.pi * 0.3**4)
        return 900 * (3e6 - 5e5 - 900 * 9.80665 * 50) / resistance

    assert stop.columns["restart_flow"][-1] == pytest.approx(
        flow(stop.distance, stop.temperature[-1]), rel=2e-3
    )
    assert stop.cold_flow == pytest.approx(flow([0, 10_000], np.full(2, 290.0)), rel=1e-3)
    assert stop.safe_time is None


def test_tracing_stops_with_the_flow_unless_the_case_keeps_it():
    off = oleoduct.shutdown(plain_line({"pipe.tracing": 60}), "30 d")
    on = oleoduct.shutdown(off.case.with_values({"transient.tracing_at_rest": True}), "30 d")
    assert off.coldest["temperature"] == pytest.approx(290, abs=0.01)
    assert on.coldest["temperature"] == pytest.approx(290 + 60 / (2 * math.pi * 0.3), abs=0.01)
    assert "transient.tracing_at_rest" in off.defaults.keys() - on.defaults.keys()


def test_a_bare_crossing_is_the_coldest_place_and_what_is_assumed_is_listed():
    foam = {"name": "foam", "thickness": 0.04, "conductivity": 0.03}
    steel = {"name": "pipe", "thickness": 0.008, "conductivity": 45}
    crossing = {"name": "bridge", "from": 3000, "to": 3100, "pipe": {"layers": [steel]}}
    values = {"pipe.layers": [steel, foam], "pipe.inner_film": 50, "sections": [crossing]}
    stop = oleoduct.shutdown(plain_line(values | {"surroundings": AIR | {"film": 10}}), "6 h")
    assert stop.coldest["distance"] == 3100
    assert stop.defaults["pipe.layers.foam.density"] == "50 kg/m³"
    assert stop.defaults["sections.bridge.pipe.layers.pipe.heat_capacity"] == "480 J/kg/K"
    assert [notice.code for notice in stop.warnings] == ["no_limit"]


@pytest.mark.parametrize(
    ("arguments", "place"),
    [
        (["--duration", "-2 h"], "--duration"),
        (["--duration", "50 yr"], "--duration"),
        (["--set", "inlet.flow=0"], "inlet.flow"),
    ],
)
def test_what_cannot_be_a_stop_is_refused(capsys, arguments, place):
    status, answer = run_json(capsys, "shutdown", "heated_crude", *arguments)
    assert (status, answer["error"]["place"]) == (2, place)


def test_tracing_that_overheats_a_standing_line_is_warned_of():
    traced = {"pipe.tracing": "200 W/m", "limits.max_temperature": 360}
    stop = oleoduct.shutdown(plain_line(traced | {"transient.tracing_at_rest": True}), "48 h")
    (notice,) = (each for each in stop.warnings if each.code == "max_temperature")
    final, constant = 290 + 200 / (2 * math.pi * 0.3), CAPACITY / (2 * math.pi * 0.3)
    start = stop.temperature[0].max()
    exact = constant * math.log((final - start) / (final - 360)) / HOUR
    assert float(notice.message.split("about ")[1].split()[0]) == pytest.approx(exact, rel=0.2)
    untraced = oleoduct.shutdown(plain_line(traced), "48 h")
    assert "max_temperature" not in [each.code for each in untraced.warnings]


def test_a_summit_that_drains_at_rest_is_warned_of():
    route = {"pipe.length": None, "pipe.route": [[0, 0], [2000, 50], [10_000, 0]]}
    for outlet, drains in ((4e5, True), (5e5, False)):
        case = plain_line(route | {"outlet.pressure": outlet, "fluid.rheology.viscosity": 2})
        spans = [n.span for n in oleoduct.shutdown(case).warnings if n.code == "drains_at_rest"]
        assert [low <= 2000 <= high for low, high in spans] == [True] * drains


def test_a_limit_at_the_temperature_of_the_surroundings_is_never_reached():
    assert oleoduct.shutdown(plain_line({"limits.min_temperature": 290})).safe_time is None


def test_a_bare_number_of_hours_is_refused():
    with pytest.raises(oleoduct.InputError, match='such as "72 h"'):
        oleoduct.shutdown(plain_line(), "72")


def test_solids_go_on_dissolving_while_the_line_stands():
    solids = {
        "model": "einstein",
        "mass_fraction": 0.02,
        "density": 1100,
        "redissolution": {"rate": 1 / HOUR, "final_ratio": 4},
    }
    values = {"fluid.rheology": GEL | {"yield_stress": 10}, "fluid.solids": solids}
    case = plain_line(values | {"pipe.length": 500})
    stop = oleoduct.shutdown(case, "6 h")
    # The solids that are still whole fall along the line as they do in time.
    transit = stop.running.summary["residence_time"] / HOUR
    whole = -math.expm1(-transit) / transit * np.exp(-stop.columns["time"] / HOUR)
    gel = stop.columns["restart_pressure"]
    assert gel / gel[0] == pytest.approx((4 - 3 * whole) / (4 - 3 * whole[0]), rel=2e-3)


def test_a_typed_curve_with_no_yield_stress_has_a_restart_flow():
    typed = {"model": "formula", "expression": "mu * shear_rate", "constants": {"mu": 0.5}}
    flows = [
        oleoduct.shutdown(plain_line({"limits.max_pressure": 30e5, **own}), "1 h").columns
        for own in ({}, {"fluid.rheology": typed})
    ]
    assert flows[1]["restart_flow"] == pytest.approx(flows[0]["restart_flow"], rel=1e-3)


def test_a_diluted_crude_that_thins_steeply_can_run_slack_and_stop():
    """At the stress of its viscosity at rest, it would be too thin for the blending law."""
    diluent = {"model": "refutas", "fraction": 0.15, "density": 800, "viscosity": 0.002}
    values = {
        "fluid.rheology": {"model": "steiger_ory", "a": 0.57, "c": 0.01},
        "fluid.diluent": diluent,
        "pipe": {"inner_diameter": 0.11, "route": [[0, 0], [300, 10], [1600, -150], [2000, -150]]},
        "inlet.flow": 8,
        "solve.slack": True,
    }
    stop = oleoduct.shutdown(plain_line(values), "1 h")
    assert 0 < stop.running.columns["filling"].min() < 1
    assert all(np.isfinite(column).all() for column in stop.running.columns.values())
