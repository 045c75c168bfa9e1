"""What a user stored with a release must open in every later one. These files never change."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import oleoduct
from tests.support import fault_case

HERE = Path(__file__).parent
CASE = HERE / "case_format_1.toml"


def keys_of(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, f"{prefix}[]")}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in keys_of(item, f"{prefix}.{name}")}
    return {prefix}


OPTIMAL, CALIBRATED = HERE / "optimal_format_1.toml", HERE / "calibrated_format_1.toml"


@pytest.mark.parametrize("path", [CASE, OPTIMAL, CALIBRATED], ids=lambda path: path.stem)
def test_a_case_of_format_1_opens_whole(path):
    assert oleoduct.load(path).to_toml() == path.read_text(encoding="utf-8")


def test_an_optimum_of_format_1_costs_what_it_did_and_is_still_the_optimum():
    case = oleoduct.load(OPTIMAL)
    assert oleoduct.simulate(case).summary["annual_cost"] == pytest.approx(1_026_657.372, rel=1e-8)
    found = oleoduct.optimize(case, starts=1).variables
    assert found == pytest.approx({path: case.values[path] for path in found}, rel=1e-5)


def test_a_calibration_of_format_1_keeps_its_covariance():
    drop = oleoduct.uncertainty(oleoduct.load(CALIBRATED), samples=64).outputs["pressure_drop"]
    assert [drop["nominal"], drop["sd"]] == pytest.approx([905_090.225, 4962.033], rel=1e-6)


def stored(name):
    return json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))


def test_a_result_keeps_every_key_of_format_1():
    """The stored profile is cut down to its two ends."""
    found = oleoduct.simulate(oleoduct.load(CASE)).to_dict()
    assert keys_of(stored("result_format_1")) <= keys_of(found)


def test_a_result_keeps_the_meaning_of_format_1():
    """The first release's answer with the tracing off, since its tracing missed the wall."""
    found = oleoduct.simulate(oleoduct.load(CASE, {"sections.river.pipe.tracing": 0})).to_dict()
    for table, values in stored("result_format_1_untraced").items():
        assert {name: found[table][name] for name in values} == pytest.approx(values, rel=1e-4)


VARIED = {"inlet.temperature": "60:80 degC:3"}


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(HERE / "sweep_format_1", tmp_path / "sweep")


def saved_sweep(folder, **options):
    return oleoduct.sweep(fault_case("free_injection"), VARIED, out=folder, **options)


def test_a_sweep_of_format_1_opens_whole_and_says_that_its_model_is_old(folder):
    sheet = (folder / "sweep.csv").read_bytes()
    found = saved_sweep(folder)
    assert found.resumed == 3
    assert found.columns["annual_cost"][1] == pytest.approx(588_279, abs=1)
    assert found.warnings[0].code == "earlier_model"
    found.report(folder, overwrite=True)
    assert (folder / "sweep.csv").read_bytes() == sheet
    again = saved_sweep(folder, overwrite=True)
    assert (again.resumed, again.warnings) == (0, [])
    assert again.columns["annual_cost"][1] == pytest.approx(1_102_382, rel=1e-4)


def test_an_interrupted_sweep_of_format_1_is_not_finished_with_another_model(tmp_path):
    folder = shutil.copytree(HERE / "unfinished_sweep_format_1", tmp_path / "sweep")
    sheet, rows = (folder / "sweep.csv").read_bytes(), saved_rows(folder)
    with pytest.raises(oleoduct.InputError, match=r"6 of this sweep's 12 rows.* been corrected"):
        oleoduct.sweep(oleoduct.load(OPTIMAL), {"inlet.temperature": "60:80 degC:12"}, out=folder)
    assert ((folder / "sweep.csv").read_bytes(), saved_rows(folder)) == (sheet, rows)


def saved_rows(folder):
    with closing(sqlite3.connect(folder / "sweep.db")) as database:
        return [
            database.execute(f"SELECT * FROM {name}").fetchall() for name in ("facts", "batches")
        ]
