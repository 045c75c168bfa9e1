import io
import json
import math

import numpy as np
import pandas as pd
import pytest

import oleoduct
from oleoduct import InputError
from oleoduct.tables import Upload
from oleoduct.units.display import display_units
from tests.support import plain_line, run_command, run_json

VISCOSITY = "fluid.rheology.viscosity"


def poiseuille(viscosity, flow=40, bore=0.3):
    return 128 * viscosity * 10_000 * flow / 900 / (math.pi * bore**4)


def test_a_grid_follows_poiseuille_with_the_last_path_fastest():
    found = oleoduct.sweep(plain_line(), {VISCOSITY: "500:1500 cP:3", "inlet.flow": [10, 20]})
    assert found.shape == (3, 2)
    assert found.columns[VISCOSITY] == pytest.approx([0.5, 0.5, 1, 1, 1.5, 1.5])
    assert found.columns["inlet.flow"].tolist() == [10, 20] * 3
    expected = poiseuille(found.columns[VISCOSITY], found.columns["inlet.flow"])
    assert found.table["pressure_drop"].to_numpy() == pytest.approx(expected, rel=1e-7)
    assert found.result(-1).summary == list(found.rows())[-1]["summary"]


@pytest.mark.parametrize(
    ("path", "given", "values"),
    [
        ("inlet.temperature", "40 degC:140 degF:3", [313.15, 323.15, 333.15]),
        ("inlet.temperature", "40, 60 degC", [313.15, 333.15]),
        ("inlet.temperature", '["40 degC", 330]', [313.15, 330]),
        ("inlet.temperature", np.array([320, 330]), [320, 330]),
        ("inlet.temperature", "50 degC", [323.15]),
        ("inlet.flow", "1:100:3:log", [1, 10, 100]),
        ("inlet.flow", "36:72 m3/h:2", [0.01, 0.02]),
        ("limits.max_pressure", "1,2 barg", [201_325, 301_325]),
    ],
)
def test_ways_to_give_values(path, given, values):
    assert oleoduct.sweep(plain_line(), {path: given}).columns[path] == pytest.approx(values)


def test_a_flow_by_volume_is_not_taken_for_one_by_mass():
    found = oleoduct.sweep(plain_line(), {"inlet.flow": "36,72 m3/h"})
    assert found.columns["mass_flow"] == pytest.approx([9, 18])


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({}, "Nothing is varied"),
        ({"inlet.temprature": "40:90 degC:3"}, "Did you mean 'inlet.temperature'"),
        ({"limits.max_presure": "40 bar"}, "Did you mean 'max_pressure'"),
        ({"inlet.temperature": "40:90:3"}, "Give the unit"),
        ({"inlet.temperature": "40:90 bar:3"}, "not a unit of temperature"),
        ({"inlet.temperature": "40:90 degC"}, "FROM:TO:COUNT"),
        ({"inlet.temperature": "40:90 degC:2.5"}, "not a count"),
        ({"pipe.length": "10 km:20:3"}, "values without"),
        ({"pipe.length": "1,000 m"}, "thousands separator"),
        ({"pipe.length": []}, "no values"),
        ({"inlet.flow": "0:10:3:log"}, "above zero"),
        ({"inlet.flow": "1 kg/s,10 m3/h"}, "different kinds"),
        ({"pipe.friction": "moody"}, "colebrook"),
        ({"inlet.flow": "1:2:1001", "pipe.length": "1:2 km:1000"}, "1,001,000 cases"),
        ({"inlet.flow": range(10**12)}, "most in one run"),
    ],
)
def test_bad_input_is_refused_before_anything_is_solved_or_written(vary, words, tmp_path):
    with pytest.raises(InputError, match=words):
        oleoduct.sweep(plain_line(), vary, out=tmp_path / "out", progress=pytest.fail)
    assert not (tmp_path / "out").exists()


def test_names_are_varied_beside_numbers():
    laws, thin = ["blasius", "colebrook"], plain_line({VISCOSITY: "5 cP"})
    found = oleoduct.sweep(thin, {"pipe.friction": laws, "inlet.flow": [30, 60]})
    for row in found.rows():
        assert row["summary"] == oleoduct.simulate(thin.with_values(row["inputs"])).summary
    assert found.columns["pipe.friction"].tolist() == ["blasius"] * 2 + ["colebrook"] * 2


def test_a_failed_case_is_a_row_with_its_reason_in_the_units_on_display():
    case = plain_line({"pipe.elevation_change": 0, "limits.max_pressure": "20 bar"})
    with display_units("field"):
        found = oleoduct.sweep(case, {"pipe.elevation_change": "-20000,-900,0,100 m"})
    rows = list(found.rows())
    assert [row["status"] for row in rows] == ["bad_input", "slack_flow", "ok", "ok"]
    assert "psi" in rows[1]["reason"]
    assert rows[1]["summary"] is None
    assert [row["warnings"] for row in rows[2:]] == [[], ["max_pressure"]]
    assert [n.code for n in found.warnings] == ["bad_input", "slack_flow", "max_pressure"]
    assert np.isnan(found.columns["pressure_drop"][:2]).all()


def test_a_freed_number_is_an_output_and_cannot_be_varied():
    case = plain_line({"inlet.pressure": 15e5, "solve.free": ["pipe.inner_diameter"]})
    for row in oleoduct.sweep(case, {"inlet.flow": [20, 40]}).rows():
        bore = row["solved"]["pipe.inner_diameter"]
        assert poiseuille(0.5, row["inputs"]["inlet.flow"], bore) == pytest.approx(1e6, rel=1e-5)
    with pytest.raises(InputError, match="is solved for"):
        oleoduct.sweep(case, {"pipe.inner_diameter": [0.2, 0.3]})


def test_a_table_is_crossed_with_a_grid_and_a_gap_fails_its_row_alone():
    text = "name;Caudal (m3/h);note\nlow;36,0;a\ngap;;b\nhigh;72,0;c\n"
    table = Upload("cases.csv", text.encode())
    found = oleoduct.sweep(plain_line(), {VISCOSITY: [1, 2]}, table=table)
    expected = [poiseuille(viscosity, flow) for flow in (9, math.nan, 18) for viscosity in (1, 2)]
    assert found.columns["pressure_drop"] == pytest.approx(expected, rel=1e-7, nan_ok=True)
    assert "cell B3" in found.columns["reason"][3]
    assert found.to_dict()["rows"][2]["inputs"] == {"name": "gap", "inlet.flow": None, VISCOSITY: 1}
    assert "'note'" in found.warnings[0].message


def test_a_misspelt_path_in_a_table_is_refused():
    frame = pd.DataFrame({"inlet.flow [kg/s]": [1, 2], "inlet.temprature [K]": [300, 310]})
    with pytest.raises(InputError, match=r"Did you mean 'inlet\.temperature'"):
        oleoduct.sweep(plain_line(), table=frame)


def test_streamed_json_is_the_dictionary():
    found, stream = oleoduct.sweep(plain_line(), {"inlet.flow": [-1, 5, 10]}), io.StringIO()
    found.write_json(stream)
    assert json.loads(stream.getvalue()) == found.to_dict()


def test_the_command_writes_a_report_with_a_map(capsys, tmp_path):
    grid = ["--vary", "inlet.temperature=50:90 degC:3", "--vary", "inlet.flow=-50:250 m3/h:4"]
    arguments = ["sweep", "heated_crude", *grid, "--out", tmp_path, "--units", "field"]
    status, out, _ = run_command(capsys, *arguments)
    assert status == 0
    assert "12 cases: 9 solved, 3 failed" in out
    assert {path.stem for path in tmp_path.glob("*.png")} == {
        f"sweep_{name}" for name in ("map", "curves", "profiles")
    }
    assert pd.read_csv(tmp_path / "sweep.csv")["inlet.temperature [°F]"][0] == 122


def test_the_command_exits_3_only_if_no_case_solves(capsys):
    vary = ("sweep", "heated_crude", "--vary")
    status, printed = run_json(capsys, *vary, "pipe.elevation_change=-3,-2 km")
    assert (status, printed["counts"]) == (3, {"slack_flow": 2})
    assert run_json(capsys, *vary, "pipe.elevation_change=-3,0 km")[0] == 0
    assert run_json(capsys, *vary, "inlet.flow")[0] == 2


def test_a_users_names_stay_text(tmp_path):
    table = pd.DataFrame({"name": ["=1+1", "$a_$ <b>"], "pipe.length [km]": [1.0, 2.0]})
    report = oleoduct.sweep(plain_line(), table=table).report(tmp_path)
    assert pd.read_csv(tmp_path / "sweep.csv")["name"][0] == "'=1+1"
    assert "<b>" not in report.read_text(encoding="utf-8")
