import math

import fluids
import numpy as np
import pytest

import oleoduct
from oleoduct import SlackFlowError, simulate
from oleoduct.line.profile.sampler import is_clearly_full
from oleoduct.line.solution import Solution
from tests.support import plain_line

G = 9.80665
VISCOSITY = {"law": "andrade", "reference": 0.5, "at": 340, "b": 5000}


def routed(points, values=None):
    return plain_line({"pipe.length": None, "pipe.route": points, **(values or {})})


def test_a_rough_route_agrees_with_a_step_by_step_integration():
    random = np.random.default_rng(1)
    x = 7000 + np.linspace(0, 30_000, 1501)
    z = 150 * np.sin(x / 4000) + np.cumsum(random.normal(0, 3, len(x)))
    values = {"fluid.thermal_expansion": 7e-4, "fluid.rheology.viscosity": VISCOSITY}
    values |= {
        "surroundings.temperature_gradient": -0.006,
        "outlet.pressure": None,
        "inlet.pressure": 150e5,
    }
    result = simulate(routed(np.column_stack([x, z]), values))

    def rates(state, slope):
        _, temperature, height = state
        density = 900 * math.exp(-7e-4 * (temperature - 288.15))
        velocity = 40 / (density * math.pi * 0.15**2)
        friction = 32 * 0.5 * math.exp(5000 * (1 / temperature - 1 / 340)) * velocity / 0.3**2
        loss = 2 * math.pi * 0.3 * (temperature - 290 + 0.006 * height)
        coupling = [[1, density * velocity**2 * 7e-4], [-7e-4 * temperature / density, 2000]]
        sources = [-friction - density * G * slope, friction / density - loss / 40]
        return np.array([*np.linalg.solve(coupling, sources), slope])

    states = [np.array([150e5, 340, z[0]])]
    for step, rise in zip(np.diff(x), np.diff(z), strict=True):
        midway = states[-1] + step / 2 * rates(states[-1], rise / step)
        states.append(states[-1] + step * rates(midway, rise / step))
    pressure, temperature, _ = np.array(states).T
    assert result.columns["distance"] == pytest.approx(x)
    assert result.columns["pressure"] == pytest.approx(pressure, abs=2e-5 * np.ptp(pressure))
    assert result.columns["temperature"] == pytest.approx(temperature, rel=1e-5)
    assert result.elements < 150
    assert result.extremes["highest_point"] == pytest.approx(
        {"value": z.max(), "distance": x[z.argmax()]}
    )
    assert result.extremes["tightest_margin"]["distance"] == pytest.approx(x[pressure.argmin()])


def test_one_narrow_peak_among_thousands_of_points_makes_slack_flow():
    x, z = np.linspace(0, 10_000, 5001), np.zeros(5001)
    z[4001] = 90
    with pytest.raises(SlackFlowError) as raised:
        simulate(routed(np.column_stack([x, z])))
    assert raised.value.details["distance"] == x[4001]


def test_points_may_repeat_and_a_riser_may_have_no_length():
    points = [[500, 0], [500, 0], [500, 20], [4000, 20], [4000, 20], [10_500, 5], [10_500, 30]]
    result, even = simulate(routed(points)), simulate(plain_line({"pipe.elevation_change": 30}))
    assert result.summary == pytest.approx(even.summary, rel=1e-8)
    assert [warning.code for warning in result.warnings] == ["vertical_step"]


def test_a_route_is_read_from_beside_its_case(tmp_path):
    (tmp_path / "survey.csv").write_text(
        "Progresiva (km);Cota (m)\n2,5;10\n12,5;40,5\n", encoding="utf-8"
    )
    document = plain_line().to_dict()
    document["pipe"] = {"route": "survey.csv", "inner_diameter": 0.3}
    summary = simulate(oleoduct.Case.from_dict(document, tmp_path)).summary
    assert summary["elevation_drop"] == pytest.approx(900 * G * 30.5)


@pytest.mark.parametrize("name", ["heated_crude", "subsea"])
def test_a_line_cut_into_identical_sections_equals_the_uncut_line(name):
    case = oleoduct.example(name)
    same = {"inner_diameter": case.values["pipe.inner_diameter"]}
    sections = [
        {"name": f"s{n}", "from": 3000 * n, "to": 3000 * (n + 1), "pipe": same} for n in range(1, 5)
    ]
    assert simulate(case.with_values({"sections": sections})).summary == pytest.approx(
        simulate(case).summary, rel=1e-8
    )


def test_a_section_equals_a_line_of_its_own():
    own = {"pipe": {"layers": [], "inner_film": 90}, "surroundings": {"kind": "air", "film": 12}}
    case = oleoduct.example("heated_crude").with_values({"pipe.elevation_change": 0})
    whole = simulate(
        case.with_values({"sections": [{"name": "bridge", "from": "15 km", **own}]})
    ).summary
    first = simulate(case.with_values({"pipe.length": "15 km"})).summary
    values = {
        "pipe.length": "5 km",
        "pipe.layers": [],
        "pipe.inner_film": 90,
        "inlet.temperature": first["outlet_temperature"],
    }
    second = simulate(
        case.with_values(
            {**values, "surroundings": {**own["surroundings"], "temperature": "20 degC"}}
        )
    ).summary
    assert whole["outlet_temperature"] == pytest.approx(second["outlet_temperature"], rel=1e-8)
    assert whole["pressure_drop"] == pytest.approx(
        first["pressure_drop"] + second["pressure_drop"], rel=1e-8
    )


@pytest.mark.parametrize(("viscosity", "factor"), [(0.5, 2), (0.002, 1)])
def test_a_change_of_bore_trades_pressure_for_kinetic_energy(viscosity, factor):
    narrow = {"name": "narrow", "from": "9 km", "pipe": {"inner_diameter": 0.2}}
    summary = simulate(
        plain_line({"sections": [narrow], "fluid.rheology.viscosity": viscosity})
    ).summary
    before, after = (40 / 900 / (math.pi * bore**2 / 4) for bore in (0.3, 0.2))
    assert summary["acceleration_drop"] == pytest.approx(factor * 900 * (after**2 - before**2) / 2)


def test_a_nominal_size_gives_the_bore_and_the_steel():
    wrap = {"name": "wrap", "thickness": 0.03, "conductivity": 0.04}
    wide = {"name": "wide", "from": "5 km", "pipe": {"nominal_size": "DN400", "schedule": "XS"}}
    values = {
        "pipe.inner_diameter": None,
        "pipe.nominal_size": 12,
        "pipe.schedule": 40,
        "pipe.layers": [wrap],
    }
    case = plain_line(
        {
            **values,
            "sections": [wide],
            "surroundings": {"kind": "air", "temperature": 290, "film": 9},
        }
    )
    assert case.values["pipe.inner_diameter"] == pytest.approx(11.938 * 0.0254, rel=1e-3)
    assert case.values["pipe.layers.steel.thickness"] == pytest.approx(0.406 * 0.0254, rel=1e-3)
    outlet = simulate(case).profile.iloc[-1]
    assert outlet["resistance.wrap"] == pytest.approx(
        math.log(1 + 0.06 / 0.4064) / (2 * math.pi * 0.04)
    )


@pytest.mark.parametrize("viscosity", [5, 0.002])
def test_fittings_agree_with_fluids(viscosity):
    elbows = {
        "name": "bends",
        "to": "1 km",
        "pipe": {"fittings": [{"name": "elbow_90", "count": 6}]},
    }
    values = {"pipe.fittings": [{"name": "globe_valve", "count": 2}], "sections": [elbows]}
    summary = simulate(plain_line({**values, "fluid.rheology.viscosity": viscosity})).summary
    velocity = 40 / 900 / (math.pi * 0.15**2)
    named = {
        "Valve, Globe valve, standard, β = 1": 2,
        "Elbow, 90°, flanged, welded, bends, (r/D = 1)": 6,
    }
    heads = sum(
        count * fluids.Darby3K(NPS=0.3 / 0.0254, Re=900 * velocity * 0.3 / viscosity, name=name)
        for name, count in named.items()
    )
    assert summary["fittings_drop"] == pytest.approx(heads * 900 * velocity**2 / 2)


def test_tracing_adds_its_heat():
    bare = simulate(plain_line({"surroundings.overall_u": 0})).summary
    traced = {"name": "traced", "to": "4 km", "pipe": {"tracing": "30 W/m"}}
    result = simulate(plain_line({"surroundings.overall_u": 0, "sections": [traced]}))
    assert result.summary["outlet_temperature"] - bare["outlet_temperature"] == pytest.approx(
        30 * 4000 / (40 * 2000)
    )
    assert result.energy_residual < 1e-10


def test_each_limit_warns_where_it_is_broken():
    free = simulate(plain_line()).profile
    middle = free[free.distance == 5000].iloc[0]
    limits = {
        "max_pressure": middle.pressure,
        "min_temperature": middle.temperature,
        "max_temperature": 350,
        "max_velocity": 0.5,
    }
    strong = {"name": "strong", "to": "1 km", "limits": {"max_pressure": "100 bar"}}
    result = simulate(plain_line({"limits": limits, "sections": [strong]}))
    spans = {warning.code: warning.span for warning in result.warnings}
    assert (
        spans.keys()
        == {"max_pressure", "min_temperature", "max_velocity"}
        == set(result.warning_codes)
    )
    assert spans["max_pressure"] == pytest.approx((1000, 5000), abs=1)
    assert spans["min_temperature"] == pytest.approx((5000, 10_000), abs=1)


@pytest.mark.parametrize("seed", range(4))
def test_a_rough_line_is_never_taken_for_full_when_it_is_short_at_one_crest(seed):
    x = np.linspace(0, 10_000, 400)
    z = np.cumsum(np.random.default_rng(seed).normal(0, 6, 400))
    case = routed(np.column_stack([x, z]), {"outlet.pressure": 60e5, "inlet.flow": 5})
    ample = simulate(case)
    assert is_clearly_full(ample.solution)
    least = 60e5 - ample.extremes["tightest_margin"]["value"]
    assert not is_clearly_full(Solution(case.with_si({"outlet.pressure": least + 1}), {}))


def test_the_head_is_right_within_an_element_over_which_the_density_changes():
    x = np.linspace(0, 30, 70)
    z = np.cumsum(np.random.default_rng(1).normal(0, 0.002, 70))
    values = {"fluid.thermal_expansion": 7e-4, "fluid.rheology.viscosity": 1e-3, "inlet.flow": 0.05}
    case = routed(np.column_stack([x, z]), values)
    head, exact = (
        simulate(case.with_tolerance(t)).columns["elevation_drop"] for t in (1e-6, 1e-10)
    )
    assert head == pytest.approx(exact, abs=1e-5 * np.abs(exact).max())
