"""Lines whose wall is near, or past, the end of one of the fluid's laws."""

import numpy as np
import pytest

import oleoduct
from oleoduct import InputError, simulate
from oleoduct.line.solution import Solution
from tests.support import plain_line

CELSIUS_POWER = {"law": "power", "reference": 0.5, "at": 283.0, "exponent": -1.0}
FROST = {"kind": "air", "temperature": 250.0, "film": 200.0}


def line(rheology, surroundings, flow, temperature, fluid=None, **pipe):
    return oleoduct.Case.from_dict(
        {
            "fluid": {"density": 900.0, "rheology": rheology, **(fluid or {})},
            "pipe": {"length": 2.0, "inner_diameter": 0.1, **pipe},
            "surroundings": surroundings,
            "inlet": {"temperature": temperature, "flow": flow},
            "outlet": {"pressure": 5e5},
        }
    )


def thinning_blend(flow):
    diluent = {"model": "refutas", "fraction": 0.2, "density": 720.0, "viscosity": 2e-3}
    rheology = {"model": "power_law", "consistency": 0.03, "flow_index": 0.32}
    still = {"kind": "coefficient", "temperature": 300.0, "overall_u": 0.0}
    return line(rheology, still, flow, 300.0, {"diluent": diluent}, inner_diameter=0.0134)


def test_a_blend_has_a_whole_profile_or_is_refused_for_its_law():
    refused = []
    for flow in np.geomspace(0.003, 0.5, 30):
        try:
            columns = simulate(thinning_blend(flow)).columns
        except InputError as error:
            assert "refutas law gives no physical value" in str(error)
            refused.append(True)
            continue
        assert all(np.isfinite(column).all() for column in columns.values())
        assert 0.03 * columns["wall_shear_rate"].max() ** -0.68 / 900 > 2e-7
        refused.append(False)
    assert refused == sorted(refused) and not refused[0] and refused[-1]


def test_a_turbulent_film_reads_nothing_at_the_wall_of_a_laminar_line():
    rheology = {"model": "newtonian", "viscosity": CELSIUS_POWER}
    own, other = (
        simulate(line(rheology, FROST, 1.0, 280.0, inner_film=films, wall_viscosity=False))
        for films in (["constant_temperature", fast] for fast in ("sieder_tate", "gnielinski"))
    )
    assert own.columns["wall_temperature"].max() < 273
    assert own.summary["heat_loss"] == pytest.approx(other.summary["heat_loss"], rel=1e-9)


def test_a_law_with_no_value_at_the_wall_is_named():
    rheology = {"model": "newtonian", "viscosity": CELSIUS_POWER}
    with pytest.raises(InputError, match=r"rheology\.viscosity: its power law .* at the wall"):
        simulate(line(rheology, FROST, 1.0, 280.0, inner_film=["edwards", "sieder_tate"]))


def test_a_turbulent_wall_above_freezing_is_solved_in_a_frost():
    rheology = {"model": "newtonian", "viscosity": CELSIUS_POWER | {"reference": 2e-3}}
    columns = simulate(line(rheology, FROST, 20.0, 283.0)).columns
    film, bulk = columns["inner_film"], columns["temperature"]
    assert columns["wall_temperature"] == pytest.approx((film * bulk + 200 * 250) / (film + 200))
    assert columns["wall_temperature"].min() > 274


def test_a_film_that_jumps_says_where_and_the_default_has_no_jump():
    gel = {"law": "table", "temperatures": [355.8, 370.8, 385.8, 400.8, 415.8]}
    gel["values"] = [64.0, 25.5, 1.03, 0.07, 0.011]
    rheology = {"model": "bingham", "yield_stress": gel, "plastic_viscosity": 2.5e-3}
    soil = {"kind": "soil", "temperature": 300.0, "depth": 2.5, "conductivity": 1.1}
    given = rheology, soil, 0.008, 410.0
    named = simulate(line(*given, inner_diameter=0.33, inner_film=["sieder_tate_laminar"]))
    ((place, _),) = (notice.span for notice in named.warnings if notice.code == "film_jump")
    distance, film = named.columns["distance"], named.columns["inner_film"]
    before, after = np.interp([0.9999 * place, 1.0001 * place], distance, film)
    assert after < 0.9 * before
    assert "film_jump" not in simulate(line(*given, inner_diameter=0.33)).warning_codes


def test_a_march_gives_up_soon_where_the_wall_clings_to_the_edge_of_a_law():
    """The viscosity is infinite at 0 °C, and the thick layer then holds the wall just above it."""
    values = {
        "fluid.rheology.viscosity": {"law": "power", "reference": 3, "at": 285.5, "exponent": -2.3},
        "fluid.thermal_expansion": 7e-4,
        "pipe": {"length": 570, "inner_diameter": 0.93},
        "pipe.layers": [{"name": "coat", "thickness": 0.03, "conductivity": 0.2}],
        "surroundings": {"kind": "air", "temperature": 261.4, "emissivity": 0.9},
        "inlet": {"temperature": 312.7, "flow": 0.6},
    }
    solution = Solution(plain_line(values), {})
    assert not solution.complete
    assert 100 < len(solution.trajectory.parts[-1].elements) < 1000


def test_a_wall_may_pass_the_temperature_of_still_water():
    """Friction warms the wall past it, and the outer film has several values on the way."""
    values = {
        "fluid.thermal_expansion": 4e-4,
        "fluid.thermal_conductivity": 0.2,
        "fluid.rheology.viscosity": 2.9,
        "pipe": {"length": 15, "inner_diameter": 0.09},
        "surroundings": {"kind": "water", "temperature": 306.5, "velocity": 0},
        "inlet.flow": 34,
    }
    for inlet in np.linspace(299.5, 302, 11):
        ends = oleoduct.simulate(plain_line(values | {"inlet.temperature": inlet})).summary
        work = ends["pressure_drop"] / ends["inlet_density"] * (1 - 4e-4 * inlet)
        warming = (work - ends["heat_loss"] / 34) / 2000
        assert ends["outlet_temperature"] - inlet == pytest.approx(warming, rel=1e-3)


def test_a_slack_line_is_refused_if_it_boils_at_its_outlet():
    values = {"pipe.elevation_change": -400, "solve.slack": True, "fluid.vapor_pressure": 6e5}
    with pytest.raises(oleoduct.SlackFlowError, match=r"boils at the outlet.* by 1 bar"):
        oleoduct.simulate(plain_line(values))
    assert oleoduct.simulate(plain_line(values | {"outlet.pressure": 6e5})).slack
