import itertools

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import oleoduct
from oleoduct import InputError, NoSolutionError, optimize, simulate
from tests.support import EXPECTED, plain_line

TEMPERATURE, THICKNESS = "inlet.temperature", "pipe.layers.insulation.thickness"
CEILING = "optimize.constraints.inlet_pressure.max"


def heated(values=None):
    return oleoduct.example("heated_crude").with_values(values or {})


def cost(case, values):
    return simulate(case.with_values(values)).summary["annual_cost"]


@pytest.mark.parametrize(
    ("key", "values"),
    [("optimum", {}), ("optimum_with_inlet_pressure_at_most_35_barg", {CEILING: "35 barg"})],
)
def test_the_reference_optima(key, values):
    optimum, expected = optimize(heated(values)), EXPECTED["heated_crude"][key]
    assert optimum.summary["annual_cost"] == pytest.approx(expected["annual_cost"], rel=1e-7)
    assert optimum.variables == pytest.approx(expected["variables"], rel=1e-4)
    assert optimum.saving == pytest.approx(
        EXPECTED["heated_crude"]["summary"]["annual_cost"] - expected["annual_cost"], rel=1e-5
    )
    assert optimum.confirmation_gap < 1e-6


def test_what_relaxing_a_constraint_is_worth():
    case = heated({CEILING: "35 barg"})
    optimum = optimize(case)
    pressure, temperature = optimum.active
    looser = optimize(case.with_values({CEILING: "35.01 barg"})).objective
    cooler, hotter = (
        optimize(
            case.with_values({f"optimize.variables.{TEMPERATURE}.max": 363.15 + change})
        ).objective
        for change in (-0.005, 0.005)
    )
    assert pressure["worth"] == pytest.approx((optimum.objective - looser) / 1e3, rel=0.02)
    assert temperature["worth"] == pytest.approx((cooler - hotter) / 0.01, rel=0.01)


def test_the_flat_range_ends_one_per_cent_up():
    optimum = optimize(heated())
    for end in optimum.flat_ranges[optimum.design.variables[1]]:
        assert cost(optimum.case, {THICKNESS: end}) == pytest.approx(
            1.01 * optimum.objective, rel=2e-4
        )


def test_the_saved_design_gives_the_optimum(tmp_path):
    optimum = optimize(heated({"optimize.tradeoff": "inlet_pressure"}))
    optimum.report(tmp_path)
    assert simulate(oleoduct.load(tmp_path / "optimal.toml")).summary == pytest.approx(
        optimum.summary, rel=1e-7
    )
    costs, pressures = np.array([(t.objective, t.mean("inlet_pressure")) for t in optimum.front]).T
    assert len(costs) > 5
    assert (np.diff(costs) > 0).all() and (np.diff(pressures) < 0).all()


def test_commercial_sizes_equal_enumeration():
    sizes, thicknesses = [10, 12, 14, 16], ["0 mm", "25 mm", "50 mm"]
    pipe = {"pipe.inner_diameter": None, "pipe.nominal_size": 12, "pipe.schedule": "STD"}
    pipe |= {"pipe.layers.steel.thickness": None, "pipe.layers.steel.price": "30000 USD/m3"}
    case = heated(
        {
            **pipe,
            f"optimize.variables.{THICKNESS}": thicknesses,
            "optimize.variables.pipe.nominal_size": sizes,
            "optimize.constraints": None,
        }
    )

    def cheapest(size, thickness):
        sized = case.with_values({"pipe.nominal_size": size, THICKNESS: thickness})
        inside = minimize_scalar(
            lambda t: cost(sized, {TEMPERATURE: t}), bounds=(308.15, 363.15), method="bounded"
        )
        return min(inside.fun, cost(sized, {TEMPERATURE: 363.15})), size

    best, size = min(itertools.starmap(cheapest, itertools.product(sizes, thicknesses)))
    optimum = optimize(case, starts=2)
    assert optimum.objective == pytest.approx(best, rel=1e-8)
    assert (
        optimum.variables["pipe.nominal_size"]
        == optimum.case.to_dict()["pipe"]["nominal_size"]
        == size
    )


def test_one_design_for_two_seasons():
    seasons = [
        {
            "name": "summer",
            "weight": 1,
            "set": {"surroundings.temperature": "35 degC", "inlet.flow": "80 m3/h"},
        },
        {"name": "winter", "weight": 3, "set": {"surroundings": {"temperature": "0 degC"}}},
    ]
    optimum = optimize(
        heated(
            {"optimize.scenarios": seasons, f"optimize.variables.{TEMPERATURE}.per_scenario": True}
        )
    )
    assert list(optimum.variables) == [THICKNESS]
    slopes = [oleoduct.sensitivity(case).derivatives["annual_cost"] for case in optimum.cases]
    assert [slope[TEMPERATURE] for slope in slopes] == pytest.approx([0, 0], abs=0.1)
    assert slopes[0][THICKNESS] == pytest.approx(-3 * slopes[1][THICKNESS], rel=1e-4)
    assert optimum.cases[0].values[TEMPERATURE] < optimum.cases[1].values[TEMPERATURE] - 5
    assert optimum.case.values[THICKNESS] == pytest.approx(optimum.variables[THICKNESS])


def test_several_starts_find_the_better_side_of_the_transition():
    viscosity = {"law": "andrade", "reference": "0.3 Pa*s", "at": "30 degC", "b": 4500}
    economics = {
        "electricity_price": "0.14 USD/kWh",
        "heat_price": "0.01 USD/GJ",
        "supply_temperature": 300,
    }
    bounds = {TEMPERATURE: {"min": 300, "max": 385}}
    case = plain_line(
        {
            "fluid.rheology.viscosity": viscosity,
            "economics": economics,
            "optimize.variables": bounds,
            TEMPERATURE: 380,
            "surroundings.overall_u": 0.2,
        }
    )
    grid = min(cost(case, {TEMPERATURE: t}) for t in np.linspace(300, 385, 171).tolist())
    alone, several = optimize(case, starts=1), optimize(case)
    assert several.objective <= grid < alone.objective
    assert several.alternatives[0][0] == pytest.approx(alone.objective)


def test_an_optimum_with_the_heater_just_off():
    values = {
        "economics.heat_price": "60 USD/GJ",
        f"optimize.variables.{TEMPERATURE}.min": "10 degC",
        "optimize.constraints": None,
    }
    optimum = optimize(heated({**values, "pipe.inner_diameter": 0.5}))
    assert optimum.variables[TEMPERATURE] == pytest.approx(303.15, abs=1e-4)


def test_the_greatest_throughput():
    flows = {"inlet.flow": {"min": "10 m3/h", "max": "2000 m3/h"}}
    given = optimize(
        heated(
            {
                "optimize.objective": "mass_flow",
                "optimize.goal": "greatest",
                "optimize.variables": flows,
            }
        )
    )
    unknown = simulate(heated({"inlet.flow": None, "inlet.pressure": "90 barg"}))
    assert given.objective == pytest.approx(unknown.summary["mass_flow"], rel=1e-6)
    assert simulate(heated(given.variables)).summary["mass_flow"] == pytest.approx(given.objective)


def test_limits_hold_on_the_whole_survey():
    optimum = optimize(oleoduct.example("hilly"), starts=1)
    result = simulate(optimum.case)
    assert result.columns["limits.min_pressure"].min() == pytest.approx(0, abs=50)
    assert not {"min_pressure", "max_pressure", "min_temperature", "cavitation"} & set(
        result.warning_codes
    )
    assert "limits.min_pressure" in [active["name"] for active in optimum.active]
    assert optimum.saving > 0


def test_an_infeasible_design_names_the_conflict_and_the_nearest():
    with pytest.raises(NoSolutionError, match="In conflict") as raised:
        optimize(heated({CEILING: "35 barg", "limits.max_temperature": "75 degC"}), starts=2)
    details = raised.value.details
    assert list(details["conflicts"]) == ["inlet_pressure ≤ 36.01 bara", "limits.max_temperature"]
    assert details["nearest"][THICKNESS] == 0.15


@pytest.mark.parametrize(
    ("values", "says"),
    [
        (
            {"optimize.variables.pipe.inner_diamter": {"min": 0.1, "max": 0.5}},
            "Did you mean 'pipe.inner_diameter'",
        ),
        ({"optimize.objective": "anual_cost"}, "Did you mean 'annual_cost'"),
        ({"optimize.constraints.outlet_temp": {"min": 300}}, "Did you mean 'outlet_temperature'"),
        ({f"optimize.variables.{THICKNESS}.min": "200 mm"}, "at most max"),
        ({f"optimize.variables.{THICKNESS}.max": None}, "both min and max"),
        ({"optimize.variables": None}, "nothing to choose"),
        ({"economics": None}, r"Add \[economics\]"),
    ],
)
def test_a_bad_problem_is_refused(values, says):
    with pytest.raises(InputError, match=says):
        optimize(heated(values))


def test_a_station_may_be_best_at_an_end_of_the_line():
    heater = {"name": "h", "kind": "heater", "at": "10 km", "duty": "1 MW"}
    anywhere = {"stations.h.at": {"min": "0 km", "max": "20 km"}}
    case = heated({"stations": [heater], "optimize.variables": anywhere})
    optimum = optimize(case, starts=2)
    assert optimum.objective == pytest.approx(cost(case, {"stations.h.at": 0}), rel=1e-5)


def test_an_optimum_at_the_point_of_stalling_says_so():
    problem = {"objective": "inlet_pressure", "variables": {"inlet.flow": {"min": 15, "max": 90}}}
    case = oleoduct.example("three_flows").with_values({"inlet.pressure": None, "inlet.flow": 60})
    optimum = optimize(case.with_values({"optimize": problem}), starts=1)
    assert optimum.variables["inlet.flow"] == pytest.approx(
        oleoduct.curve(case).least_safe_flow, rel=1e-4
    )
    assert [warning.code for warning in optimum.warnings] == ["stall"]


def test_a_diluent_that_is_free_or_displaces_crude_is_pointed_out():
    case = oleoduct.example("diluted_crude")
    careless = case.with_values({"inlet.flow_of": None, "economics.diluent_price": None})
    codes = [{w.code for w in optimize(each, starts=1).warnings} for each in (case, careless)]
    assert "free_additive" in codes[1] - codes[0]


def test_a_line_of_many_segments_with_one_element_in_each():
    """Valves that take nothing divide the line, and leave its optimum as it was."""
    valves = [
        {"name": f"v{n}", "kind": "valve", "at": f"{2 * n} km", "pressure_drop": 0}
        for n in range(1, 10)
    ]
    whole, divided = (
        optimize(heated({CEILING: "35 barg", "stations": stations}), starts=1)
        for stations in ([], valves)
    )
    assert divided.variables == pytest.approx(whole.variables, rel=1e-5)
    assert [each["worth"] for each in divided.active] == pytest.approx(
        [each["worth"] for each in whole.active], rel=1e-4
    )
