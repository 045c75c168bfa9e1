import csv
import re
import subprocess
import sys

import pytest

import oleoduct
from oleoduct import examples
from oleoduct.model.quantities import SUMMARY
from tests.support import EXPECTED, run_command, run_json

HOSTILE = "<script>alert(1)</script> [bold]$x^$ =1+1"


def test_run_prints_plain_si_whatever_the_units(capsys):
    status, found = run_json(
        capsys, "run", "heated_crude", "--units", "field", "--set", "inlet.temperature=80 degC"
    )
    expected = oleoduct.simulate(
        oleoduct.example("heated_crude").with_values({"inlet.temperature": 353.15})
    )
    assert (status, found["format"], found["warnings"]) == (0, 1, [])
    assert found["summary"] == expected.summary
    assert found["summary"].keys() >= set(SUMMARY)
    assert {
        len(found["profile"][name])
        for name in ("distance", "elevation", "pressure", "temperature", "reynolds")
    } == {201}


@pytest.mark.parametrize("name", examples.names())
def test_every_example_runs(capsys, name):
    status, out, err = run_command(capsys, "run", name)
    assert (status, err) == (0, "")
    assert all(
        word in out
        for word in (examples.title(name), "friction", "elevation", "acceleration", "Assumed")
    )


@pytest.mark.parametrize(
    ("options", "shown", "stored", "foreign"),
    [
        (["--pressure", "absolute"], "bara", "bara", "barg|psi[ag]?|°F"),
        (["--units", "field"], "psig", "psia", "psia|bar[ag]?|°C|km"),
    ],
)
def test_one_output_has_one_system_of_units(capsys, tmp_path, options, shown, stored, foreign):
    limit = "limits.max_pressure=60 barg"
    _, out, _ = run_command(capsys, "run", "landfall", "--out", tmp_path, "--set", limit, *options)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    unread = r'src="[^"]*"|<style>.*</style>|vapor_pressure.*?</tr>'
    for text in (out, re.sub(unread, "", report, flags=re.S)):
        assert shown in text
        assert not re.search(rf"\b(?:{foreign})\b", text)
    assert f"pressure [{stored}]" in (tmp_path / "profile.csv").read_text(encoding="utf-8")


def test_the_demo_ends_with_the_optimum(capsys):
    status, found = run_json(capsys, "demo")
    assert status == 0
    assert found["optimum"]["summary"]["annual_cost"] == pytest.approx(
        EXPECTED["heated_crude"]["optimum"]["annual_cost"]
    )


@pytest.mark.parametrize(
    ("arguments", "status", "code"),
    [
        (("run", "nowhere.toml"), 2, "bad_input"),
        (("run", "subsea", "--set", "nonsense"), 2, "bad_input"),
        (("run", "subsea", "--unknown"), 2, "bad_input"),
        (("examples", "subsee"), 2, "bad_input"),
        (("run", "subsea", "--set", "pipe.elevation_change=-900 m"), 3, "slack_flow"),
        (("run", "three_flows", "--set", "inlet.pressure=1.5 bar"), 3, "no_solution"),
        (
            (
                "optimize",
                "heated_crude",
                "--starts",
                1,
                "--set",
                "optimize.constraints.inlet_pressure.max=5 bar",
            ),
            3,
            "no_solution",
        ),
    ],
)
def test_a_failure_has_its_status_and_one_json_object(capsys, arguments, status, code):
    found_status, found = run_json(capsys, *arguments)
    assert (found_status, found["error"]["code"]) == (status, code)
    assert "summary" not in found


def test_a_fault_in_the_program_shows_no_traceback(capsys, monkeypatch):
    monkeypatch.delenv("OLEODUCT_DEBUG")
    monkeypatch.setattr(oleoduct, "simulate", lambda case: 1 / 0)
    status, _, err = run_command(capsys, "run", "subsea")
    assert (status, len(err.splitlines())) == (1, 1)


@pytest.mark.parametrize("command", ["run", "curve", "sensitivity", "equations", "optimize"])
def test_the_users_text_stays_text(capsys, tmp_path, command):
    document = oleoduct.example("heated_crude").to_dict()
    document["name"] = document["pipe"]["layers"][0]["name"] = HOSTILE
    document["stations"] = [
        {"name": "=" + HOSTILE, "kind": "valve", "at": "1 km", "pressure_drop": "30 bar"}
    ]
    oleoduct.Case.from_dict(document).save(tmp_path / "case.toml")
    status, out, _ = run_command(capsys, command, tmp_path / "case.toml", "--out", tmp_path / "out")
    assert status == 0
    assert HOSTILE in out
    (report,) = (path.read_text(encoding="utf-8") for path in tmp_path.glob("out/*.html"))
    assert "<script" not in report and "&lt;script" in report
    assert not re.search(r'(src|href)="(?!data:)', report)
    for table in tmp_path.glob("out/*.csv"):
        cells = [
            cell
            for row in csv.reader(table.read_text(encoding="utf-8-sig").splitlines())
            for cell in row
        ]
        assert not any(cell.startswith("=") for cell in cells)


def test_out_replaces_its_own_files_and_nobody_elses(capsys, tmp_path):
    arguments = ("run", "emulsion_loop", "--out", tmp_path)
    assert run_command(capsys, *arguments)[0] == 0
    assert run_command(capsys, *arguments, "--set", "pipe.length=20 m")[0] == 0
    (tmp_path / "profile.csv").write_text("mine")
    report = (tmp_path / "report.html").read_bytes()
    status, _, err = run_command(capsys, *arguments)
    assert status == 2 and "--force" in err
    assert ((tmp_path / "profile.csv").read_text(), (tmp_path / "report.html").read_bytes()) == (
        "mine",
        report,
    )
    assert run_command(capsys, *arguments, "--force")[0] == 0


def test_an_example_is_copied_with_its_route(capsys, tmp_path):
    assert run_command(capsys, "examples", "hilly", "--out", tmp_path)[0] == 0
    assert oleoduct.load(tmp_path / "hilly.toml").span == (0, 120_000)
    assert run_command(capsys, "examples", "subsea")[1] == examples.path("subsea").read_text(
        encoding="utf-8"
    )


def test_the_equations_are_those_of_the_case(capsys):
    _, found = run_json(capsys, "equations", "heated_crude")
    text = "\n".join(equation["text"] for equation in found["equations"])
    assert "d(temperature)/dx" in text and "acosh(2*surroundings.depth" in text
    assert "nusselt" not in text
    assert "nusselt" in oleoduct.equations(oleoduct.example("subsea")).text
    latex = run_command(capsys, "equations", "heated_crude", "--latex")[1]
    assert latex.count("{") == latex.count("}") and r"\text{pipe.inner\_diameter}" in latex


def test_help_and_a_run_load_only_what_they_need():
    script = (
        "import sys; from oleoduct.cli.main import main\n"
        "heavy = {'sympy', 'casadi', 'numpy', 'pandas', 'matplotlib', 'scipy'}\n"
        "for arguments in (['--help'], ['run', 'heated_crude']):\n"
        "    main(arguments); print(sorted(heavy & sys.modules.keys()), file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, encoding="utf-8", check=True
    )
    assert done.stderr.splitlines() == ["[]", "['casadi', 'numpy', 'sympy']"]
