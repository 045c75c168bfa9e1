"""Searches over the whole range of the unknowns: what they find, and how far they march for it."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import oleoduct
from oleoduct import NoSolutionError, simulate
from oleoduct.line.search.flow_search import FlowSearch
from oleoduct.line.solution import Solution
from tests.support import plain_line

DENSITY, CAPACITY, AMBIENT, BORE, LENGTH, U = 900.0, 2000.0, 330.0, 0.3, 1e4, 5.0
SLOPE, VISCOSITY = 0.06, 0.3
HEATED = {
    "fluid": {
        "density": DENSITY,
        "heat_capacity": CAPACITY,
        "thermal_expansion": 0.0,
        "rheology": {
            "model": "newtonian",
            "viscosity": {
                "law": "exponential",
                "reference": VISCOSITY,
                "at": AMBIENT,
                "b": SLOPE,
            },
        },
    },
    "pipe": {"length": LENGTH, "inner_diameter": BORE},
    "surroundings": {"kind": "coefficient", "temperature": AMBIENT, "overall_u": U},
}


def heated(inlet, outlet, free=()):
    solve = {"solve": {"free": [*free]}} if free else {}
    return oleoduct.Case.from_dict({**HEATED, "inlet": inlet, "outlet": outlet, **solve})


def poiseuille(flow, temperature, span):
    """The temperature at the other end of the span, and the drop along it."""

    def rates(_, y):
        viscosity = VISCOSITY * math.exp(-SLOPE * (y[0] - AMBIENT))
        gradient = 128 * viscosity * flow / (DENSITY * math.pi * BORE**4)
        lost = U * math.pi * BORE * (y[0] - AMBIENT) / flow
        return [(gradient / DENSITY - lost) / CAPACITY, gradient]

    end, drop = solve_ivp(rates, span, [temperature, 0], "DOP853", rtol=1e-10, atol=1e-8).y[:, -1]
    return end, abs(drop)


def roots(function, grid):
    ends = pairwise((x, function(x)) for x in grid)
    return [brentq(function, a, b, rtol=1e-10) for (a, low), (b, high) in ends if low * high < 0]


def test_every_flow_is_found_for_a_given_arrival_temperature():
    """The line warms its oil, so a slow flow must enter cold, and takes as much as a fast one."""
    arrival, drop = 328.0, 5e5

    def excess(flow):
        return poiseuille(flow, arrival, (LENGTH, 0))[1] - drop

    expected = roots(excess, np.geomspace(6, 60, 12))
    assert len(expected) == 2
    result = simulate(heated({"pressure": 5e5 + drop}, {"pressure": 5e5, "temperature": arrival}))
    assert [p["mass_flow"] for p in result.operating_points] == pytest.approx(expected, rel=1e-5)


def test_an_inlet_temperature_that_a_trickle_forgets_is_refused_with_the_flow_unknown():
    arrival, drop = poiseuille(0.05, AMBIENT, (0, LENGTH))
    case = heated({"pressure": 5e5 + drop}, {"pressure": 5e5, "temperature": arrival})
    with pytest.raises(NoSolutionError, match=r"do not fix inlet\.temperature"):
        simulate(case)


def test_the_search_starts_above_the_deliveries():
    delivery = {"name": "d", "kind": "delivery", "at": 1000, "flow": 900}
    values = {"stations": [delivery], "pipe.inner_diameter": 0.8}
    known = simulate(plain_line({**values, "inlet.flow": 1000})).summary
    values |= {"inlet.flow": None, "inlet.pressure": known["inlet_pressure"]}
    values |= {"outlet.temperature": known["outlet_temperature"], "pipe.inner_diameter": 0.1}
    result = simulate(plain_line({**values, "solve.free": ["pipe.inner_diameter"]}))
    assert pytest.approx(1000, rel=1e-5) in [p["mass_flow"] for p in result.operating_points]


def searched(values, drop):
    case = plain_line({**values, "inlet.flow": None, "inlet.pressure": 5e5 + drop})
    search = FlowSearch(case, drop)
    return search, [search.solution(zero.x) for zero in search.crossings(search.trace(drop))]


def test_a_cold_gel_that_has_levelled_off_is_not_followed_down_to_a_creep():
    gel = {"law": "linear", "reference": 10.0, "at": 290.0, "b": 0.03}
    rheology = {"model": "bingham", "yield_stress": gel, "plastic_viscosity": 0.01}
    search, found = searched({"fluid.rheology": rheology}, 5e5)
    assert found and min(search.solutions) > math.log(1e-7)


def test_a_creeping_flow_takes_about_one_element_for_each_leg_of_a_route():
    distance = np.linspace(0, 6000, 81)
    route = np.column_stack([distance, 3 * np.sin(distance) + 2 * np.sin(0.37 * distance)])
    values = {"pipe.length": None, "pipe.route": route.tolist(), "fluid.thermal_expansion": 7e-4}
    known = Solution(plain_line({**values, "inlet.flow": 1e-5}), {})
    _, (found, *_) = searched(values, known["pressure_drop"])
    assert found["mass_flow"] == pytest.approx(1e-5, rel=0.02)
    ((_, solved),) = found.trajectory.segments()
    assert len(solved.elements) < 2 * len(distance)


def test_too_little_pressure_for_a_slurry_is_blamed_on_its_settling():
    solids = {"mass_fraction": 0.12, "density": 1300.0, "particle_size": 2e-3}
    solids["friction"] = {"law": "durand", "k": 120.0}
    values = {"fluid.solids": solids, "fluid.rheology.viscosity": 0.01}
    with pytest.raises(NoSolutionError, match="solids settle") as raised:
        simulate(plain_line({**values, "inlet.flow": None, "inlet.pressure": 5.001e5}))
    least = raised.value.details["least_inlet_pressure"]
    result = simulate(plain_line({**values, "inlet.flow": None, "inlet.pressure": 1.001 * least}))
    assert [point["stable"] for point in result.operating_points] == [False, True]
    search, _ = searched(values, least - 4e5)
    assert min(search.solutions) > math.log(1e-5)


def test_a_flow_slower_than_the_scan_is_found_while_the_curve_still_rises():
    ageing = {"rate": 1e-12, "final_ratio": 10.0}
    solids = {"model": "einstein", "mass_fraction": 0.02, "density": 1200.0}
    values = {"fluid.solids": solids | {"redissolution": ageing}}
    values["fluid.rheology"] = {"model": "bingham", "yield_stress": 1.0, "plastic_viscosity": 0.1}
    flow = 64 * 2e-9
    drop = Solution(plain_line({**values, "inlet.flow": flow}), {})["pressure_drop"]
    assert searched(values, drop)[1][0]["mass_flow"] == pytest.approx(flow, rel=1e-3)


def test_two_numbers_that_no_condition_feels_are_said_not_to_be_fixed():
    injection = {"name": "i", "kind": "injection", "at": 2000, "flow": 1e-7, "temperature": 350}
    case = plain_line({"inlet.flow": 1e-6, "stations": [injection | {"fluid": "same"}]})
    ends = oleoduct.simulate(case).summary
    values = {
        "inlet.pressure": ends["inlet_pressure"],
        "outlet.temperature": ends["outlet_temperature"],
        "solve.free": ["inlet.temperature", "stations.i.temperature"],
    }
    with pytest.raises(oleoduct.NoSolutionError, match="do not fix"):
        oleoduct.simulate(case.with_values(values))


def test_an_inlet_at_the_vapour_pressure_does_not_fix_a_slack_flow():
    values = {"pipe.elevation_change": -400, "solve.slack": True, "fluid.vapor_pressure": 5e4}
    with pytest.raises(oleoduct.NoSolutionError, match="slack from its start"):
        oleoduct.simulate(plain_line(values | {"inlet.flow": None, "inlet.pressure": 5e4}))


def test_a_flow_is_found_at_which_the_emulsion_is_inverting():
    """Another flow meets the same conditions with much more water, on a separate branch."""
    viscosity = {"law": "walther", "reference": 4.93, "at": 299.5}
    viscosity |= {"second_reference": 0.136, "second_at": 339.5}
    fluid = {"density": 947.5, "thermal_expansion": 0.0, "heat_capacity": 2050.0}
    fluid["rheology"] = {"model": "newtonian", "viscosity": viscosity}
    fluid["emulsion"] = {"model": "pal", "water_cut": 0.3915, "inversion": 0.3846, "salinity": 0.1}
    known = {
        "fluid": fluid,
        "pipe": {"length": 31.5, "inner_diameter": 0.398},
        "surroundings": {"kind": "water", "temperature": 286.8, "velocity": 0.186, "salinity": 0.0},
        "inlet": {"flow": 5.87, "temperature": 304.3},
        "outlet": {"pressure": 2e5},
    }
    ends = simulate(case := oleoduct.Case.from_dict(known)).summary
    values = {"inlet.flow": None, "inlet.pressure": ends["inlet_pressure"]}
    values |= {"outlet.temperature": ends["outlet_temperature"], "fluid.emulsion.water_cut": 0.715}
    result = simulate(case.with_values(values | {"solve.free": ["fluid.emulsion.water_cut"]}))
    flows = [point["mass_flow"] for point in result.operating_points]
    assert len(flows) > 1 and pytest.approx(5.87, rel=1e-4) in flows
