"""`cross_section` on whole lines, and what it refuses."""

import math

import numpy as np
import pytest
from scipy.integrate import trapezoid

import oleoduct
from tests.support import REFERENCES, plain_line, run_command, run_json

BURIED = REFERENCES / "cold_wall" / "bare_buried.toml"


def resolved(values=None, path=BURIED):
    return oleoduct.cross_section(oleoduct.load(path, values), rings=12)


def codes(outcome):
    return [notice.code for notice in outcome.warnings]


@pytest.fixture(scope="module")
def buried():
    return resolved()


def test_the_command_sets_the_two_answers_side_by_side(capsys, tmp_path):
    status, found = run_json(capsys, "section", BURIED, "--rings", 12, "--out", tmp_path)
    assert status == 0
    assert found["line_model"] == run_json(capsys, "run", BURIED)[1]["summary"]
    assert found["summary"].keys() == found["line_model"].keys()
    assert found["summary"]["outlet_pressure"] == pytest.approx(301_325)
    assert found["profile"]["pressure"][0] == pytest.approx(found["summary"]["inlet_pressure"])
    assert found["warnings"] == []
    assert {"section.html", "section.png", "section_profile.png"} <= {
        path.name for path in tmp_path.iterdir()
    }
    _, text, _ = run_command(capsys, "section", BURIED, "--rings", 12, "--units", "field")
    assert "psi" in text and "does not cover turbulence" in " ".join(text.split())


def test_cooled_oil_sinks_and_the_fast_core_rises(buried):
    section = buried.at(20_000)
    assert np.all(np.diff(section.temperature[-1]) < 0)
    assert section.velocity[4, 0] > 1.2 * section.velocity[4, -1]
    assert buried.coldest_wall["value"] < buried.columns["wall_temperature"].min()


def test_the_first_law_holds_with_every_term_of_the_line():
    """From the results alone, with a heat capacity that varies, a slope, tracing and fittings."""
    capacity = {"law": "linear", "reference": 1900, "at": 320, "b": -0.004}
    bends = [{"name": "bend", "count": 3000, "k1": 800, "ki": 0.1, "kd": 4}]
    found = resolved(
        {
            "fluid.heat_capacity": capacity,
            "pipe.elevation_change": 200,
            "pipe.tracing": 20,
            "pipe.fittings": bends,
        }
    )
    kelvins, pressure = found.columns["temperature"], found.columns["pressure"]
    sensible = trapezoid(1900 * (1 + 0.004 * (kelvins - 320)), kelvins)
    volume = np.exp(6.4e-4 * (kelvins - 288.15)) / 980
    work = trapezoid(volume * (1 - 6.4e-4 * kelvins), pressure)
    gained = 44 * (sensible + work + 9.80665 * 200)
    assert found.summary["fittings_drop"] > 0.05 * found.summary["friction_drop"]
    assert gained == pytest.approx(20 * 20_000 - found.summary["heat_loss"], rel=5e-3)


def test_a_like_section_and_an_open_valve_change_nothing(buried):
    same = {"name": "same", "from": "7 km", "pipe": {"inner_diameter": 0.3}}
    valve = {"name": "open", "kind": "valve", "at": "12 km", "pressure_drop": 0}
    split = resolved({"sections": [same], "stations": [valve]})
    for name in ("pressure_drop", "heat_loss"):
        assert split.summary[name] == pytest.approx(buried.summary[name], rel=2e-3)
        assert split.line_model[name] == pytest.approx(buried.line_model[name], rel=1e-5)


def test_a_heater_mixes_the_oil_and_starts_the_line_again(buried):
    heater = {"name": "heater", "kind": "heater", "at": "20 km", "temperature": "70 degC"}
    twice = resolved({"pipe.length": "40 km", "stations": [heater]})
    for name in ("friction_drop", "heat_loss"):
        assert twice.summary[name] == pytest.approx(2 * buried.summary[name], rel=1e-4)
        assert twice.line_model[name] == pytest.approx(2 * buried.line_model[name], rel=1e-5)


def test_a_limit_on_the_wall_holds_at_its_coldest_point(buried):
    between = (buried.coldest_wall["value"] + buried.result.columns["wall_temperature"].min()) / 2
    found = resolved({"limits.min_wall_temperature": between})
    assert (codes(found), codes(found.result)) == (["min_wall_temperature"], [])


def test_limits_hold_at_a_summit_between_two_steps_and_after_the_last_station():
    route = [[0, 0], [17_000, 0], [17_200, 30], [17_400, 0], [20_000, 0]]
    values = {"pipe.length": None, "pipe.route": route, "limits.max_temperature": "72 degC"}
    values["stations"] = [{"name": "h", "kind": "heater", "at": "20 km", "temperature": "75 degC"}]
    found = resolved(values)
    assert codes(found) == ["max_temperature"]
    assert found.columns["temperature"][-1] == found.summary["outlet_temperature"]
    foot, top, other = np.interp(
        [17_000, 17_200, 17_400], *found.profile[["distance", "pressure"]].T.values
    )
    assert (foot + other) / 2 - top == pytest.approx(958 * 9.80665 * 30, rel=0.01)


def test_no_oil_is_colder_than_the_sea_even_on_a_coarse_grid():
    steep = {"fluid.rheology.viscosity.b": 9500, "pipe.length": 500}
    found = resolved(steep, BURIED.with_name("bare_sea.toml"))
    coldest = min(found.at(x).temperature.min() for x in found.columns["distance"])
    assert coldest > 278.15 - 0.4


def test_a_law_is_watched_at_the_wall():
    table = {"law": "table", "temperatures": [317, 330, 345], "values": [4.0, 2.0, 0.93]}
    found = resolved({"fluid.rheology.viscosity": table})
    assert found.summary["outlet_temperature"] > 317
    assert codes(found) == ["out_of_range"]


def test_what_the_ordinary_model_solved_for_is_held_and_said():
    found = resolved({"inlet.flow": None, "inlet.pressure": "140 bara"})
    assert found.summary["mass_flow"] == found.line_model["mass_flow"]
    assert codes(found) == ["conditions_held"]


def test_a_line_that_only_the_textbook_model_keeps_full_is_slack():
    values = {"pipe.wall_viscosity": False, "outlet.pressure": None, "inlet.pressure": "88 bar"}
    assert oleoduct.simulate(oleoduct.load(BURIED, values)).summary["outlet_pressure"] > 1e5
    with pytest.raises(oleoduct.SlackFlowError):
        resolved(values)


def test_an_overall_coefficient_is_taken_as_outside_the_fluid_and_said():
    assert codes(oleoduct.cross_section(plain_line(), rings=12)) == ["overall_u_outside"]


def test_progress_rises_to_the_whole_and_can_cancel():
    seen = []
    oleoduct.cross_section(plain_line(), rings=12, progress=lambda *told: seen.append(told))
    assert seen == sorted(seen) and seen[-1] == (100, 100) and len(seen) > 20

    def cancel(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        oleoduct.cross_section(plain_line(), progress=cancel)


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"fluid.rheology.viscosity": 0.01}, "not laminar from 0 km to 20 km"),
        ({"pipe.length": 100, "pipe.elevation_change": 50}, "steeper than 10°"),
        ({"inlet.flow": 1, "pipe.length": 500, "pipe.elevation_change": 80}, "along the pipe"),
        ({"fluid.rheology.viscosity": 0.002, "inlet.flow": 0.5, "pipe.length": 100}, "too thin"),
        ({"inlet.flow": 0}, "only a flowing line"),
    ],
)
def test_what_is_not_covered_is_refused(values, said):
    with pytest.raises(oleoduct.InputError, match=said):
        resolved(values)


def test_settling_solids_and_a_bad_grid_are_refused():
    sand = {"mass_fraction": 0.1, "density": 2650, "particle_size": "0.3 mm", "friction": "durand"}
    with pytest.raises(oleoduct.InputError, match="solids that settle"):
        resolved({"fluid.solids": sand})
    for rings in (4, 1000, 24.5, math.nan):
        with pytest.raises(oleoduct.InputError, match="whole number from 12 to 96"):
            oleoduct.cross_section(plain_line(), rings=rings)
