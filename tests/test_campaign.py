"""A sample of the random campaign, and a case for each kind of failure that it has found."""

from dataclasses import replace

import numpy as np
import pytest

import oleoduct
from benchmarks.campaign.__main__ import main
from benchmarks.campaign.draw import FAMILIES, draw_problem
from benchmarks.campaign.paths import FLOW, changed
from benchmarks.campaign.problems import Problem
from benchmarks.campaign.reference.line import integrate
from benchmarks.campaign.reference.soil import soil_modes
from benchmarks.campaign.reference.stop import Stop
from benchmarks.campaign.verdicts import judge as judging
from benchmarks.campaign.verdicts.judge import judge
from oleoduct.errors import InputError, NoSolutionError
from oleoduct.line.solution import Solution
from oleoduct.studies.simulate import Result

SEED = 3
AIR = {"kind": "air", "temperature": 258.0, "temperature_gradient": 8e-4}
AIR |= {"velocity": 0.5, "emissivity": 0.0}
LINE = {
    "fluid": {"density": 900.0, "rheology": {"model": "newtonian", "viscosity": 0.5}},
    "pipe": {"length": 1e4, "elevation_change": 0.0, "inner_diameter": 0.1, "roughness": 0.0},
    "surroundings": {"kind": "coefficient", "temperature": 290.0, "overall_u": 20.0},
    "inlet": {"temperature": 340.0, "flow": 1.0},
}
PUMP = {"name": "pump", "kind": "pump", "at": 4e3, "pressure_rise": 1e6, "efficiency": 0.7}
HILL = {"pipe.route": [[0.0, 0.0], [3e3, 300.0], [6e3, -400.0], [1e4, -400.0]]}
HILL |= {"pipe.length": None, "pipe.elevation_change": None, "fluid.rheology.viscosity": 0.1}
HILL |= {"solve.slack": True, "outlet.pressure": 5e5}


def forward(values):
    line = changed(LINE, values)
    case = changed(line, {"outlet.pressure": 5e5})
    return Problem(case, line, "", "", integrate(line))


def between_pressures(values):
    given = forward(values)
    case = changed(given.case, {FLOW: None, "inlet.pressure": 5e5 + given.forward.drop})
    return Problem(case, given.line, "", "", given.forward, [FLOW])


def outcome(problem, values):
    """If the solver is given other values than the reference has."""
    return judge(replace(problem, case=changed(problem.case, values))).outcome


def stop(values):
    rheology = {"model": "bingham", "plastic_viscosity": 0.1}
    rheology["yield_stress"] = {"law": "exponential", "reference": 5.0, "at": 300.0, "b": 0.1}
    given = forward({"fluid.rheology": rheology, "surroundings.overall_u": 1.0, "pipe.length": 2e3})
    case, cooling = changed(given.case, values), Stop(given.line, given.forward)
    return replace(given, case=case, duration=2e5, stop=cooling)


@pytest.mark.parametrize("family", FAMILIES)
def test_random_cases_are_solved_or_rightly_refused(family):
    verdicts = [judge(draw_problem(SEED, index, family)) for index in range(2)]
    assert {verdict.outcome for verdict in verdicts} - {"refused"} == {"solved"}, verdicts


def test_workers_judge_their_cases(capsys):
    assert main(["--seed", str(SEED), "--family", "line", "--only", "0", "--workers", "2"]) == 0
    assert "Outcomes: {'refused': 1}" in capsys.readouterr().out


def test_the_judge_sees_a_slightly_wrong_answer():
    true = forward({})
    assert outcome(true, {}) == "solved"
    assert outcome(true, {"fluid.rheology.viscosity": 0.50002}) == "wrong"


def test_the_judge_sees_an_error_above_its_estimate():
    values = {"fluid.rheology.viscosity": 0.5000002, "solve.tolerance": 1e-9}
    assert outcome(forward({}), values) == "flawed"


def test_the_judge_sees_a_refusal_of_what_has_a_solution():
    assert outcome(forward({}), {"fluid.rheology.viscosity": 1e6}) == "unsolved"


def test_the_judge_sees_a_wrong_station():
    true = forward({"stations": [PUMP]})
    assert outcome(true, {}) == "solved"
    # The line forgets this heat before the outlet, so only the station shows it.
    assert outcome(true, {"stations.pump.efficiency": 0.7001}) == "wrong"


def test_the_judge_sees_a_set_point_that_is_missed_or_cannot_be_held():
    true = forward({"stations": [PUMP]})
    suction = 5e5 + true.forward.drop - true.forward.drops_at("pump")["suction_pressure"]
    values = {"stations.pump.pressure_rise": None, "stations.pump.suction_pressure": suction}
    held = replace(true, case=changed(true.case, values), rises=["stations.pump.pressure_rise"])
    assert outcome(held, {}) == "solved"
    assert outcome(held, {"stations.pump.at": 4001.0}) == "wrong"
    braking = {"stations.pump.suction_pressure": suction + 2e6}
    assert outcome(held, braking) == "refused"
    assert outcome(held, braking | {"stations.pump.at": 4100.0}) == "false cause"


def test_the_judge_sees_wrong_slack_flow(monkeypatch):
    true = forward(HILL)
    assert len(true.forward.slack) == 1
    assert outcome(true, {}) == "solved"
    assert outcome(true, {"outlet.pressure": 5.01e5}) == "wrong"
    assert outcome(true, {"solve.slack": False}) in ("unsolved", "false cause")
    columns = Result.columns.func
    full = property(lambda result: columns(result) | {"filling": 1 + columns(result)["filling"]})
    monkeypatch.setattr(Result, "columns", full)
    assert judge(true).detail.startswith("the filling")


def test_the_judge_sees_a_missed_point_when_two_numbers_are_unknown():
    true = between_pressures({"pipe.length": 100.0})
    values = {"outlet.temperature": true.forward.temperature, "inlet.temperature": None}
    both = replace(true, case=changed(true.case, values), unknowns=[FLOW, "inlet.temperature"])
    assert judge(both).outcome == "solved"
    assert judge(replace(both, line=changed(both.line, {FLOW: 0.5}))).outcome == "missed flow"


def test_the_judge_sees_a_point_that_is_not_one(monkeypatch):
    true, points = between_pressures({}), Result.operating_points.fget
    false = {"mass_flow": 0.3, "stable": False}
    monkeypatch.setattr(Result, "operating_points", property(lambda own: [false, *points(own)]))
    assert judge(true).detail == "0.3 kg/s is no operating point"


@pytest.mark.parametrize("limit", [{"min_temperature": 305.0}, {"max_pressure": 1.1e6}])
def test_the_judge_sees_a_wrong_stop(limit, monkeypatch):
    true, shutdown = stop({"limits": limit}), oleoduct.shutdown
    assert judge(true).outcome == "solved"
    for name, change, flaw in (
        ("safe_time", 0.99, "not yet reached"),
        ("safe_time", 1.01, "is passed after"),
        ("least_temperature", 1.0003, "least temperature"),
        ("restart_pressure", 1.01, "restart pressure"),
    ):
        answer = shutdown(oleoduct.Case.from_dict(true.case), true.duration)
        (vars(answer) if name == "safe_time" else answer.columns)[name] *= change
        monkeypatch.setattr(oleoduct, "shutdown", lambda *_, answer=answer: answer)
        assert flaw in judge(true).detail


def test_the_soil_of_the_reference_first_takes_heat_as_round_a_lone_cylinder():
    capacities, conductances = soil_modes(depth=5.0)
    time = 0.05
    flow = 2 * np.pi / np.arccosh(5) + conductances @ np.exp(-time * conductances / capacities)
    series = 1 / np.sqrt(np.pi * time) + 0.5 - np.sqrt(time / np.pi) / 4 + time / 8
    assert flow == pytest.approx(2 * np.pi * series, rel=3e-3)


def test_the_judge_stops_a_hang(monkeypatch):
    def spin(case):
        while True:
            pass

    monkeypatch.setattr(judging, "TIME_LIMIT", 0.05)
    monkeypatch.setattr(oleoduct, "simulate", spin)
    assert judge(forward({})).outcome == "slow"


def test_a_line_can_enter_at_the_temperature_where_it_stays():
    case = oleoduct.Case.from_dict(
        forward({"pipe.length": 1e6, "surroundings": AIR, FLOW: 3.0}).case
    )
    settled = oleoduct.simulate(case).summary["outlet_temperature"]
    for offset in (0, 1e-13, -1e-13, 1e-12, 1e-11):
        again = oleoduct.simulate(case.with_si({"inlet.temperature": settled + offset}))
        assert again.summary["outlet_temperature"] == pytest.approx(settled, abs=1e-6)


def test_a_poor_first_guess_at_the_wall_stress_does_not_end_in_nan():
    rheology = {"model": "reiner_philippoff", "half_stress": 26.8}
    rheology |= {"zero_shear_viscosity": 14.4, "infinite_shear_viscosity": 2.8}
    diluent = {"model": "lederer", "alpha": 0.26, "fraction": 0.48}
    diluent |= {"density": 712.0, "viscosity": 0.011}
    soil = {"kind": "soil", "temperature": 290.0, "depth": 1.0, "conductivity": 1.0}
    values = {"fluid.rheology": rheology, "fluid.diluent": diluent, "surroundings": soil}
    problem = forward({**values, "pipe.inner_diameter": 0.0216, "pipe.length": 10.0, FLOW: 0.01})
    assert judge(problem).outcome == "solved"


def test_a_first_guess_outside_the_domain_of_a_blend_is_not_the_end():
    rheology = {"model": "steiger_ory", "c": 6e-3, "a": 8e-7}
    diluent = {"model": "refutas", "fraction": 0.5, "density": 810.0, "viscosity": 3e-3}
    values = {"fluid.rheology": rheology, "fluid.diluent": diluent, "pipe.length": 7.0}
    assert judge(forward({**values, "pipe.inner_diameter": 0.022})).outcome == "solved"


def test_a_march_stops_at_the_edge_of_a_law():
    law = {"law": "power", "reference": 0.2, "at": 283.0, "exponent": -0.1}
    values = {"fluid.rheology.viscosity": law, "surroundings.temperature": 271.0}
    case = oleoduct.Case.from_dict(changed(LINE, {**values, "outlet.pressure": 5e5}))
    ((_, solved),) = Solution(case, {}).trajectory.segments()
    assert len(solved.elements) < 300
    with pytest.raises(InputError, match="power law gives no physical value"):
        oleoduct.simulate(case)


def test_a_trickle_follows_a_changing_ambient_in_few_elements():
    values = {"surroundings": AIR, FLOW: 4e-4, "pipe.inner_diameter": 0.365}
    problem = forward({**values, "pipe.length": 4e4, "pipe.elevation_change": 80.0})
    assert oleoduct.simulate(oleoduct.Case.from_dict(problem.case)).elements < 100
    assert judge(problem).outcome == "solved"


def test_a_fold_at_the_transition_is_found_under_a_cold_wall():
    gel = {"law": "exponential", "reference": 12.0, "at": 394.0, "b": 0.07}
    law = {"law": "andrade", "reference": 1.07, "at": 394.0, "b": 9500.0}
    rheology = {"model": "herschel_bulkley", "yield_stress": gel, "consistency": law}
    rheology["flow_index"] = 0.375
    water = {"kind": "water", "temperature": 296.0, "velocity": 0.0, "salinity": 0.035}
    values = {"fluid.rheology": rheology, "surroundings": water, "inlet.temperature": 394.0}
    values |= {"pipe.wall_viscosity": {}, "pipe.inner_diameter": 1.0, "pipe.length": 10.0}
    problem = between_pressures({**values, FLOW: 300.0})
    points = oleoduct.simulate(oleoduct.Case.from_dict(problem.case)).operating_points
    assert [point["stable"] for point in points][-3:] == [True, False, True]
    assert judge(problem).outcome == "solved"


def test_a_turbulent_wall_near_the_end_of_a_blends_law_is_solved():
    diluent = {"model": "refutas", "fraction": 0.2, "density": 720.0, "viscosity": 2e-3}
    rheology = {"model": "power_law", "consistency": 0.03, "flow_index": 0.32}
    values = {"fluid.diluent": diluent, "fluid.rheology": rheology, "pipe.length": 10.0}
    problem = forward({**values, "pipe.inner_diameter": 0.0134, FLOW: 0.06})
    assert judge(problem).outcome == "solved"


def test_the_profile_keeps_its_head_on_a_rough_route_with_a_lapse_rate():
    distance = np.linspace(0, 10, 101)
    elevation = 250 + 1e-3 * np.sin(distance) + 1e-4 * np.sin(17 * distance)
    values = {"pipe.route": np.column_stack([distance, elevation]).tolist()}
    values |= {"pipe.length": None, "pipe.elevation_change": None, "inlet.temperature": 291.25}
    case = forward({**values, "surroundings.temperature_gradient": 0.005}).case
    profile = oleoduct.simulate(oleoduct.Case.from_dict(case)).columns
    weight = profile["density"] * 9.80665 * (profile["elevation"] - 250)
    assert profile["elevation_drop"] == pytest.approx(weight, abs=1e-3)


def test_the_slow_operating_point_of_a_settling_slurry_is_found():
    solids = {"mass_fraction": 0.12, "density": 1300.0, "particle_size": 2e-3}
    solids["friction"] = {"law": "durand", "k": 120.0}
    values = {"fluid.solids": solids, "fluid.rheology.viscosity": 0.01, "pipe.length": 500.0}
    problem = between_pressures({**values, FLOW: 0.2, "surroundings.overall_u": 500.0})
    points = oleoduct.simulate(oleoduct.Case.from_dict(problem.case)).operating_points
    assert [point["stable"] for point in points] == [False, True]
    assert points[0]["mass_flow"] == pytest.approx(0.2, rel=1e-5)


def test_a_flow_curve_far_past_its_knee_is_integrated_accurately():
    rheology = {"model": "reiner_philippoff", "half_stress": 0.067}
    rheology |= {"zero_shear_viscosity": 30.0, "infinite_shear_viscosity": 0.37}
    verdict = judge(forward({"fluid.rheology": rheology, FLOW: 60.0, "pipe.length": 100.0}))
    assert verdict.outcome == "solved"
    assert verdict.error < 1e-7


def test_an_inlet_temperature_that_the_line_forgets_is_not_made_up():
    problem = forward({})
    values = {"inlet.temperature": None, "outlet.temperature": problem.forward.temperature}
    with pytest.raises(NoSolutionError, match=r"do not fix inlet\.temperature"):
        oleoduct.simulate(oleoduct.Case.from_dict(changed(problem.case, values)))
