import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from oleoduct.errors import InputError
from oleoduct.tables import ReadOptions, Upload, read_table, read_tables
from oleoduct.tables.formats import grid

SWEEP = [["Stress", "Shear rate", "Normal stress"], ["Pa", "1/s", "Pa"], [1.234, 10, -25.5]]
DETAILS = [["Filename", "oil"], ["Sample", "A"], ["Temperature", 25], ["Date", "2025-03-04"]]


def test_each_sheet_of_a_rheometer_workbook_is_a_table(workbook, wanted):
    book = workbook({"Details": DETAILS, "Up": [["Up"], *SWEEP], "Down": SWEEP, "Empty": []})
    tables = read_tables(book, wanted)
    assert [table.title for table in tables] == ["Up", "Down"]
    assert tables[0].columns["shear_stress"].tolist() == [1.234]
    assert tables[0].place(0, "shear_rate") == "book.xlsx, sheet 'Up', cell B4"
    assert not tables[0].notices
    table = read_table(book, wanted)
    assert table.place(1, "shear_rate") == "book.xlsx, sheet 'Down', cell B3"
    assert [notice.code for notice in table.notices] == ["tables_joined"]


def test_a_sheet_is_chosen_by_name(workbook, wanted):
    book = workbook({"Lab": SWEEP, "Plant": [["flow [kg/s]", "dp [bar]"], [1, 2]]})
    with pytest.raises(InputError, match="Choose a sheet with --sheet"):
        read_table(book, wanted)
    assert read_table(book, wanted, ReadOptions(sheet="plant")).title == "Plant"
    with pytest.raises(InputError, match="one of: 'Lab', 'Plant'"):
        read_table(book, wanted, ReadOptions(sheet="Field"))


def test_hidden_sheets_are_skipped_and_strange_ones_reported(workbook, wanted):
    book = workbook(
        {"New": SWEEP, "Old": SWEEP, "Other": [["a", "b"], [1, 2], [3, 4]]},
        lambda book: setattr(book["Old"], "sheet_state", "hidden"),
    )
    (table,) = read_tables(book, wanted)
    assert "sheet 'Other': ignored" in table.notices[0].message


def test_dates_percentages_and_merged_cells(workbook, wanted):
    def edit(book):
        book["Log"]["C2"].number_format = "0.0%"
        book["Log"].merge_cells("B2:B3")

    rows = [
        ["date", "sample", "solids [%]"],
        [datetime.datetime(2025, 3, 4, 6, 30), 7, 0.11],
        [datetime.date(2025, 3, 5), None, 6],
    ]
    table = read_table(workbook({"Log": rows}, edit), wanted)
    assert_allclose(table.columns["solids_mass_fraction"], [0.11, 0.06])
    assert table.columns["sample"].tolist() == ["7", "7"]
    assert table.columns["date"][0] == np.datetime64("2025-03-04T06:30")


@pytest.mark.parametrize("cell", ["XFD1", "XFD1048576"])
def test_a_stray_far_cell_is_refused(workbook, wanted, cell):
    book = workbook({"Data": SWEEP}, lambda book: book["Data"].__setitem__(cell, 1))
    with pytest.raises(InputError, match=r"limit of|stray cell"):
        read_table(book, wanted)


def test_the_unpacked_size_is_limited(workbook, wanted, monkeypatch):
    monkeypatch.setattr(grid, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_table(workbook({"Data": SWEEP}), wanted)


def test_damaged_workbooks_are_refused(workbook, wanted):
    for data in (workbook({"Data": SWEEP}).data[:900], b"\xd0\xcf\x11\xe0" + bytes(900)):
        with pytest.raises(InputError, match="cannot be opened as a workbook"):
            read_table(Upload("book.xls", data), wanted)


def test_a_data_frame(wanted):
    frame = pd.DataFrame(
        {"Caudal (t/h)": [3.6, None, "Bad"], "sample": ["a", None, "c"], 7: [1, 2, 3]},
        index=pd.date_range("2025-03-04", periods=3, name="date"),
    )
    table = read_table(frame, wanted)
    assert_allclose(table.columns["flow"], [1, np.nan, np.nan])
    assert table.columns["sample"].tolist() == ["a", "", "c"]
    assert table.columns["date"][2] == np.datetime64("2025-03-06")
    assert table.place(0, "flow") == "DataFrame, row 1, column 2"
