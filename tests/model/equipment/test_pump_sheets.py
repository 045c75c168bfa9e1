"""Centrifugal pumps from a vendor's points, side by side, slowed and stopped."""

import numpy as np
import pytest

import oleoduct
from tests.support import central_difference, fault_case

SHEET = {
    "flow": ["0 m3/h", "50 m3/h", "100 m3/h", "140 m3/h", "175 m3/h"],
    "head": ["80 m", "76 m", "60 m", "52 m", "45 m"],
    "efficiency": [0, "55 %", "75 %", "70 %", "58 %"],
    "npsh_required": ["", "2 m", "3 m", "4.5 m", "7 m"],
}
PARABOLA = ("rated_flow", "rated_head", "shutoff_head", "efficiency")
FROM_SHEET = {f"stations.p.{key}": None for key in PARABOLA} | {"stations.p.curve": SHEET}
OIL = {"fluid.rheology.viscosity": "200 cSt"}


def run(flow, values):
    return oleoduct.simulate(fault_case("pump", {"inlet.flow": f"{flow} m3/h", **values}))


def duty(flow, values):
    return run(flow, values).stations["p"]


@pytest.mark.parametrize(("flow", "row"), [(50, 1), (100, 2), (140, 3), (175, 4)])
def test_the_curve_passes_through_the_sheets_points(flow, row):
    result = run(flow, FROM_SHEET)
    for key, size in (("head", 1), ("efficiency", 0.01), ("npsh_required", 1)):
        expected = size * float(SHEET[key][row].split()[0])
        assert result.stations["p"][key] == pytest.approx(expected, rel=1e-6)
    assert "beyond_pump_curve" not in result.warning_codes


def test_between_its_points_the_curve_is_smooth_and_never_overshoots():
    duties = [duty(flow, FROM_SHEET) for flow in np.linspace(2, 175, 60)]
    heads = np.array([each["head"] for each in duties])
    assert (np.diff(heads) < 0).all() and np.abs(np.diff(heads, 2)).max() < 0.12
    assert max(each["efficiency"] for each in duties) <= 0.75 + 1e-9
    three = {"flow": ["0 m3/h", "100 m3/h", "175 m3/h"], "head": ["80 m", "60 m", "45 m"]}
    result = run(128, {"stations.p.curve": three})
    assert result.stations["p"]["head"] == pytest.approx(54.4)
    assert "rated_head, stations.p.shutoff_head" in result.warnings[0].message


def test_points_on_a_parabola_give_the_parabola_on_oil_too():
    flows = [0, 30, 100, 160]
    points = {"flow": [f"{q} m3/h" for q in flows], "head": [80 - q**2 / 500 for q in flows]}
    for flow in (20, 70, 120):
        assert duty(flow, OIL | {"stations.p.curve": points}) == pytest.approx(duty(flow, OIL))


@pytest.mark.parametrize("flow", [30, 190])
def test_a_duty_beyond_the_points_warns(flow):
    assert "beyond_pump_curve" in run(flow, FROM_SHEET).warning_codes


def test_a_per_cent_with_no_unit_warns_of_overspeed():
    assert "pump_overspeed" in run(100, {"stations.p.speed": 90}).warning_codes


def test_pumps_in_parallel_share_the_flow():
    one, two = duty(100, OIL), duty(200, OIL | {"stations.p.parallel": 2})
    assert two["head"] == pytest.approx(46.3, abs=0.05)
    assert (two["head"], two["power"]) == pytest.approx((one["head"], 2 * one["power"]))


def test_a_speed_in_per_cent_follows_the_affinity_laws():
    case = fault_case("pump", FROM_SHEET | {"inlet.flow": "112 m3/h", "stations.p.speed": "80 %"})
    slowed = oleoduct.simulate(case).stations["p"]
    assert (slowed["head"], slowed["npsh_required"]) == pytest.approx((0.64 * 52, 0.64 * 4.5))
    assert slowed == pytest.approx(duty(112, FROM_SHEET | {"stations.p.speed": "1160 rpm"}))
    faster = case.with_values({"stations.p.speed": 1.25 * case.values["stations.p.speed"]})
    assert oleoduct.simulate(faster).stations["p"]["speed_ratio"] == pytest.approx(1)


@pytest.mark.parametrize("stop", [{"stations.p.speed": "0 %"}, {"stations.p.parallel": 0}])
def test_a_stopped_pump_is_bypassed(stop):
    stopped, absent = run(400, FROM_SHEET | OIL | stop), run(400, OIL | {"stations": None})
    assert stopped.summary == pytest.approx(absent.summary)
    assert stopped.warning_codes == absent.warning_codes
    assert np.isfinite(stopped.solution.gradient("outlet_pressure")).all()


def test_a_stopped_pump_is_bypassed_by_an_oil_that_it_could_never_pump():
    tar = {"fluid.rheology.viscosity": 1e9, "inlet.pressure": None, "outlet.pressure": 1e5}
    stopped, absent = (
        run(1e-6, tar | own) for own in ({"stations.p.parallel": 0}, {"stations": None})
    )
    assert stopped.summary == pytest.approx(absent.summary)
    assert np.isfinite(stopped.solution.gradient("inlet_pressure")).all()


def test_the_fewest_pumps_that_serve_are_chosen():
    problem = {
        "objective": "stations.p.power",
        "variables": {"stations.p.parallel": {"min": 0, "max": 4}},
        "constraints": {"outlet_pressure": {"min": "7.5 bar"}},
    }
    case = fault_case("pump", FROM_SHEET | {"inlet.flow": "330 m3/h", "optimize": problem})
    assert oleoduct.optimize(case).variables == {"stations.p.parallel": 3}


def test_the_points_have_exact_derivatives():
    case = fault_case("pump", FROM_SHEET | OIL | {"stations.p.speed": "95 %"})
    found = oleoduct.sensitivity(case).derivatives["outlet_pressure"]
    for key in ("curve.head.3", "curve.flow.4", "speed"):
        path = f"stations.p.{key}"
        expected = central_difference(case, path, lambda result: result.summary["outlet_pressure"])
        assert found[path] == pytest.approx(expected, rel=1e-5)


def test_a_file_gives_the_same_pump_and_is_not_needed_once_the_case_is_saved(tmp_path):
    sheet = tmp_path / "sheet.csv"
    sheet.write_text(
        "Caudal (m3/h);TDH (m);Eff. (%);NPSHr (m);Power (kW)\n175;45;58;7;25\n140;52;70;4,5;22\n"
        "100;60;75;3;20\n50;76;55;2;15\n0;80;0;;10\n"
    )
    case = fault_case("pump", FROM_SHEET | OIL | {"stations.p.curve": str(sheet)})
    case.save(tmp_path / "saved.toml")
    sheet.unlink()
    result = oleoduct.simulate(oleoduct.load(tmp_path / "saved.toml"))
    assert result.stations["p"] == pytest.approx(duty(100, FROM_SHEET | OIL))
    assert not case.notices


def test_the_figure_has_both_curves_and_the_duty_point():
    result = run(100, FROM_SHEET | OIL)
    (picture,) = (each for each in result.page().figures if each.name == "pumps")
    lines = {line.get_label(): line.get_xydata() for line in picture.draw().axes[0].get_lines()}
    assert np.interp(140, *lines["Water"].T) == pytest.approx(52, rel=1e-3)
    assert lines["Duty point"][0] == pytest.approx((100, result.stations["p"]["head"]))
    assert np.interp(100, *lines["This fluid"].T) == pytest.approx(lines["Duty point"][0, 1], 1e-3)


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"curve.head": ["80 m", "60 m"]}, "of one length"),
        ({"curve.flow.2": "100 m3/h"}, "rows 2 and 3 have the same flow"),
        ({"curve.head": ["45 m", "52 m", "60 m", "76 m", "80 m"]}, "Check its order"),
        ({"curve.efficiency": None}, "rated_flow: is missing"),
        ({"curve.efficiency.3": 75}, "implausible"),
        ({"curve.efficiency": [0, "0.5 %", "0.75 %", "0.7 %", "0.6 %"]}, "fractions given as"),
        ({"curve": "absent.csv"}, "absent.csv"),
        ({"parallel": 1.5}, "whole number"),
        ({"rated_speed": "90 %"}, "no rated speed"),
    ],
)
def test_a_sheet_that_makes_no_sense_is_refused(values, said):
    with pytest.raises(oleoduct.InputError, match=said):
        fault_case("pump", FROM_SHEET).with_values(
            {f"stations.p.{k}": v for k, v in values.items()}
        )
