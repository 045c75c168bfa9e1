"""Gauge pressure on display, and the workbook."""

import zipfile

import openpyxl
import pytest

import oleoduct
from oleoduct.report import workbook
from oleoduct.report.page import Page, Sheet
from tests.support import FAULTS, fault_case, plain_line, run_command, run_json

TRAPS = ["=1+1", "@SUM(A1)", "007", "http://example.invalid", "<r><t>a</t></r>", "{=A1}"]


def rows(file, name):
    return list(openpyxl.load_workbook(file)[name].values)


def test_a_case_in_gauge_is_shown_in_gauge_and_its_json_is_absolute(capsys):
    command = "run", FAULTS / "records_line.toml", "--set", "limits.max_pressure=3 barg"
    out = run_command(capsys, *command)[1]
    assert "2 barg" in out and "limit of 3 barg" in out and "bara" not in out
    printed = run_json(capsys, *command)[1]
    assert printed["summary"]["outlet_pressure"] == pytest.approx(301_325)
    assert "4.013 bara" in printed["warnings"][0]["message"]


def test_either_can_be_asked_for():
    result = oleoduct.simulate(plain_line())
    for units, outlet in (("si", 5), ("si gauge", 3.98675), ("field gauge", 57.8229)):
        assert result.plot(units).axes[0].lines[0].get_ydata()[-1] == pytest.approx(
            outlet, rel=1e-5
        )


def test_the_workbook_has_inputs_and_results_as_numbers(tmp_path):
    result = oleoduct.simulate(fault_case("records_line", {"name": TRAPS[0]}))
    file = result.report(tmp_path).with_suffix(".xlsx")
    assert ("outlet.pressure", 2, "barg", None) in rows(file, "Inputs")
    summary = dict(zip(*rows(file, "Summary"), strict=True))
    assert summary["pressure_drop [bar]"] == pytest.approx(result.summary["pressure_drop"] / 1e5)
    assert summary["outlet_pressure [barg]"] == pytest.approx(2)
    assert len(rows(file, "Profile")) == len(result.profile) + 1
    assert rows(file, "Results")[0][0] == TRAPS[0]


def test_users_text_stays_text_and_a_long_sheet_says_where_it_ends(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_CELLS", len(TRAPS))
    sheets = [
        Sheet(name, ["a"], lambda: ([text] for text in [*TRAPS, "x"]))
        for name in ("history", "a/b", "a:b")
    ]
    (file := tmp_path / "book.xlsx").write_bytes(workbook.workbook(Page("p", "=A1", sheets=sheets)))
    book = openpyxl.load_workbook(file)
    cells = [cell for (cell,) in book["In time"].iter_rows(min_row=2)]
    assert [cell.value.strip() for cell in cells[:-1]] == TRAPS and "first 6 rows" in cells[
        -1
    ].value
    assert {cell.data_type for cell in cells} == {"s"} and len(book.sheetnames) == 4
    parts = zipfile.ZipFile(file)
    assert not any(b"<f" in parts.read(name) for name in parts.namelist() if "worksheets" in name)


def test_a_sweeps_workbook_has_its_rows_and_its_csv_stays_absolute(tmp_path):
    sweep = oleoduct.sweep(fault_case("records_line"), {"outlet.pressure": "2:4 barg:3"})
    sweep.report(tmp_path)
    head, *found = rows(tmp_path / "sweep.xlsx", "Sweep")
    assert head[1] == "outlet.pressure [barg]" and [row[1] for row in found] == pytest.approx(
        [2, 3, 4]
    )
    assert "outlet.pressure [bara]" in (tmp_path / "sweep.csv").read_text(encoding="utf-8")
