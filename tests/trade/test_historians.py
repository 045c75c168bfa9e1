"""Records as a historian exports them."""

import io
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import oleoduct
from oleoduct import InputError, ReadOptions, read_table
from tests.support import FAULTS, POISEUILLE, fault_case, plain_line, upload

VISCOSITY = "fluid.rheology.viscosity"
WANTED = {"flow": "mass_flow", "pressure_drop": "pressure_difference", "date": "date"}
TAGS = ReadOptions(("F=flow", "DP=pressure_drop"))


def fitted(data, case=None, **options):
    result = oleoduct.fit(
        case or fault_case("records_line"), data, VISCOSITY, options=ReadOptions(**options)
    )
    return result.parameters[VISCOSITY].value, result


def long_table(*rows, head="Tag,Time,Value,Unit,Quality"):
    """Each row is a tag, a minute, a value and a quality."""
    units = {"F": "kg/s", "DP": "Pa"}
    lines = (f"{t},2025-03-01 00:{m:02},{v},{units.get(t, '')},{q}" for t, m, v, q in rows)
    return upload("\n".join([head, *lines]))


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("stopped", "3 rows left out (the line is stopped"),
        ("quality", "2 rows left out ('Quality' is 'Bad')"),
        ("long", "'PT-101' as inlet_pressure"),
    ],
)
def test_the_records_that_were_misread(name, said):
    viscosity, result = fitted(FAULTS / f"records_{name}.csv")
    assert viscosity == pytest.approx(0.5, rel=3e-3)
    (notice,) = result.warnings
    assert said in notice.message


def test_bar_beside_a_case_in_barg():
    file = FAULTS / "records_gauge_unmarked.csv"
    (notice,) = fitted(file)[1].warnings
    option = notice.message.split('"')[1]
    preamble = upload("All pressures in barg\n\n" + file.read_text(encoding="utf-8"))
    for viscosity, result in (fitted(file, columns=(option,)), fitted(preamble)):
        assert viscosity == pytest.approx(0.5, rel=3e-3) and not result.warnings


def test_a_test_over_decades_of_flow_has_no_stops():
    flows = np.geomspace(0.004, 40, 9)
    data = pd.DataFrame({"flow [kg/s]": flows, "dp [Pa]": POISEUILLE * flows / 40})
    assert len(fitted(data, plain_line())[1].records) == 9


@pytest.mark.parametrize(
    ("marks", "kept", "warnings"),
    [
        (["Good", "Uncertain", "good (local)"], [1, 3], ["rows_left_out"]),
        (["192", "0", "216"], [1, 3], ["rows_left_out"]),
        (["0", "2147483648", "0"], [1, 3], ["rows_left_out"]),
        (["1", "0", "1"], [1, 2, 3], ["unknown_quality"]),
        (["0", "0", "0"], [1, 2, 3], []),
    ],
)
def test_words_and_codes_of_quality(marks, kept, warnings):
    rows = "".join(f"{n},{mark}\n" for n, mark in enumerate(marks, 1))
    table = read_table(upload(f"flow [kg/s],Status\n{rows}"), WANTED)
    assert table.columns["flow"].tolist() == kept
    assert [notice.code for notice in table.notices] == warnings


@pytest.mark.parametrize("heads", [("Quality", "Quality"), ("Flow quality", "dp.Status")])
def test_a_quality_for_each_column(heads):
    text = "Flow [kg/s],{},dp [Pa],{}\n1,Bad,5,Good\n2,Good,6,Bad\n".format(*heads)
    columns = read_table(upload(text), WANTED).columns
    assert_allclose([columns["flow"], columns["pressure_drop"]], [[np.nan, 2], [5, np.nan]])


def test_tags_are_interpolated_but_not_across_a_bad_reading_or_a_gap():
    flows = [(0, 10, ""), (2, 20, ""), (4, 99, "Bad"), (6, 30, ""), (8, 30, ""), (50, 40, "")]
    drops = [("DP", minute, 1, "") for minute in (1, 3, 5, 7, 20, 51, 59)]
    table = read_table(long_table(*(("F", *row) for row in flows), *drops), WANTED, TAGS)
    found = table.columns["flow"][~table.filled_in["pressure_drop"]]
    assert_allclose(found, [15, np.nan, np.nan, 30, np.nan, 40, np.nan])


def test_a_fit_counts_only_real_readings_and_none_beside_a_stop():
    flows = [30, 34, 38, 42, 0.1, 0.1, 36, 40]
    rows = [("F", 2 * n, flow, "Good") for n, flow in enumerate(flows)]
    between = np.convolve(flows, [0.5, 0.5], "valid")
    drops = np.where(between > 25, POISEUILLE * between / 40, 5e5)
    rows += [("DP", 2 * n + 1, drop, "Good") for n, drop in enumerate(drops)]
    viscosity, result = fitted(long_table(*rows), plain_line(), columns=TAGS.columns)
    assert viscosity == pytest.approx(0.5) and len(result.records) == 4
    assert "3 rows left out (the line is stopped" in result.warnings[0].message


def test_a_long_table_drives_a_transient():
    rows = [("F", m, 40 - m / 2, "") for m in (0, 20, 40)] + [("DP", 10, 1e6, "")]
    result = oleoduct.transient(plain_line(), long_table(*rows), cells=10, options=TAGS)
    assert result.columns["mass_flow"][-1] == pytest.approx(20)
    assert result.agreement["pressure_drop"]["points"] == 1


@pytest.mark.parametrize(
    "text",
    [
        "Export\n\nTagName;Fecha;Hora;Valor;Unidad\nF;13/03/2025;00:00;3,6;t/h\nF;13/03/2025;01:00;7,2;t/h",
        "Name,Description,Timestamp,Value,UOM\nx,Flow rate,2025-03-13T01:00Z,2,kg/s\n"
        "x,,2025-03-13T00:00Z,3.6,t/h",
        "Tag\tDate\tValue\nflow [kg/s]\t13-Mar-25 12:00 AM\t1\nflow [kg/s]\t13-Mar-25 1:00 AM\t2",
        "Tag,Date,Value\nFlow,2025-03-13 00:00,1 kg/s\nFlow,2025-03-13 01:00,2 kg/s\n\n",
    ],
)
def test_the_dialects_of_a_long_table(text):
    options = ReadOptions(("F=flow",) * ("F;" in text))
    for encoding in ("utf-8", "utf-16"):
        table = read_table(upload(text.encode(encoding)), WANTED, options)
        assert_allclose(table.columns["flow"], [1, 2])
        assert table.columns["date"][1] == np.datetime64("2025-03-13T01:00")


@pytest.mark.parametrize(
    ("head", "good", "bad"),
    [
        ("Name,Timestamp,Value,Good,Questionable", "True,False", "True,True"),
        ("Name,Timestamp,Value,Good", "True", "False"),
        ("NAME,IP_TREND_TIME,IP_TREND_VALUE,IP_TREND_QSTATUS", "Good", "Bad"),
        ("tagpath,t_stamp,floatvalue,quality", "192", "0"),
    ],
)
def test_each_historians_own_headers(head, good, bad):
    text = f"{head}\nF,1740787200000,1,{good}\nF,1740790800,9,{bad}\n"
    table = read_table(upload(text), WANTED, ReadOptions(("F=flow [kg/s]",)))
    assert_allclose(table.columns["flow"], [1, np.nan])
    assert table.columns["date"].astype(str).tolist() == [
        f"2025-03-01T0{h}:00:00.000" for h in (0, 1)
    ]


def test_a_column_of_times_for_each_tag_is_told():
    text = "Time,Flow [kg/s],Time,dp [bar]\n2025-03-01 00:00,40,2025-03-01 02:00,11\n"
    assert "times_differ" in [n.code for n in fitted(upload(text), plain_line())[1].warnings]


def test_a_preamble_of_names_and_values_is_no_long_table():
    text = "Parameter,Value\nLine,North\n\nDate,Flow [kg/s]\n2025-03-01,3\n"
    assert read_table(upload(text), WANTED).columns["flow"].tolist() == [3]


def test_a_frame_may_be_long_and_its_columns_may_be_named():
    frame = pd.DataFrame(
        {"Id": "F", "When": pd.to_datetime(["2025-03-01", "2025-03-02"]), "PV": [1.5, 2]}
    )
    options = ReadOptions(("Id=tag", "When=date", "PV=value", "F=flow [kg/s]"))
    assert read_table(frame, WANTED, options).columns["flow"].tolist() == [1.5, 2]


def test_every_keeps_one_reading_of_each_tag():
    rows = [(tag, m + (tag == "DP"), m, "") for tag in ("F", "DP") for m in range(0, 58, 2)]
    table = read_table(long_table(*rows), WANTED, ReadOptions(TAGS.columns, every="20 min"))
    assert table.columns["pressure_drop"][~table.filled_in["pressure_drop"]].tolist() == [0, 20, 40]
    assert len(table) == 6


@pytest.mark.parametrize(
    ("text", "columns", "complaint"),
    [
        ("A,2025-03-01,1,bar", (), r"none of its tags is understood: 'A' \(bar\)"),
        ("A,2025-03-01,1,kg/s", ("B=flow",), "has no tag 'B'"),
        ("A,2025-03-01,1,", ("A=flow",), "row 2: 'A' has no unit"),
        ("A,2025-03-01,1,5,kg/s", ("A=flow",), "row 2: has 5 cells"),
        ("A,01/02/2025,1,kg/s", ("A=flow",), "cell B2.*--date-order"),
        ("A,2025-03-01,1,kg/s\nA,2025-03-02,1,m3/h", ("A=flow",), "row 3.*another kind of unit"),
    ],
)
def test_a_long_table_is_refused_with_its_place(text, columns, complaint):
    with pytest.raises(InputError, match=complaint):
        fitted(upload(f"Tag,Time,Value,Unit\n{text}"), columns=columns)


def test_pressures_that_match_nothing_in_the_case_are_not_guessed():
    with pytest.raises(InputError, match="Not understood: 'PT-101', 'PT-102'"):
        fitted(
            FAULTS / "records_long.csv", fault_case("records_line", {"outlet.pressure": "5 barg"})
        )


def test_a_long_table_is_never_held_whole(tmp_path):
    """Its rows as text would take some 400 bytes each."""
    file, count = tmp_path / "long.csv", 60_000
    times = np.datetime64("2025-01-01T00:00:00") + 30 * np.arange(count)
    rows = (
        f"{'F' if n % 2 else 'DP'},{t},{n}.5,{'kg/s' if n % 2 else 'Pa'}\n"
        for n, t in enumerate(times.astype(str))
    )
    file.write_text("Tag,Time,Value,Unit\n" + "".join(rows), encoding="utf-8")
    tracemalloc.start()
    table = read_table(file, WANTED, TAGS)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose(table.columns["flow"][1:], np.arange(1, count) + 0.5)
    assert peak < 150 * count


def test_a_million_rows(tmp_path):
    file, times = tmp_path / "long.csv", np.datetime64("2025-01-01T00:00:00") + np.arange(500_001)
    with file.open("w", encoding="utf-8") as stream:
        stream.write("Tag,Time,Value,Unit\n")
        for row in ("F,{},2,kg/s\n", "DP,{},3,Pa\n"):
            stream.writelines(map(row.format, times.astype(str).tolist()))
    table = read_table(file, WANTED, TAGS)
    assert len(table) == 500_001 and table.columns["pressure_drop"].sum() == 3 * 500_001


def test_hidden_rows_columns_and_sheets_are_told():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (["flow [kg/s]", "dp [Pa]", "Operator"], [1, 2, "A", 7], [3, 4], [5, 6]):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = book.active.column_dimensions["B"].hidden = True
    book.create_sheet("Old").sheet_state = "hidden"
    book.save(stream)
    table = read_table(upload(stream.getvalue()), WANTED)
    assert len(table) == 3 and "read with the rest: row 3" in table.notices[0].message
    assert "'dp [Pa]'" in table.notices[1].message
    reading = table.reading().to_dict()
    assert reading["dropped"] == ["#4", "Operator"] and "'Old'" in reading["remarks"][0]


def test_filtered_rows_of_an_ods_file_are_told():
    def row(cell, more=""):
        return (
            f"<table:table-row {more}><table:table-cell {cell}</table:table-cell></table:table-row>"
        )

    head = row('office:value-type="string"><text:p>flow [kg/s]</text:p>')
    number = 'office:value-type="float" office:value="1">'
    rows = (
        head
        + row(number, 'table:number-rows-repeated="2"')
        + row(number, 'table:visibility="filter"')
    )
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    sheet = (
        f'<office:spreadsheet><table:table table:name="S">{rows}</table:table></office:spreadsheet>'
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{sheet}</office:document-content>"
        )
    assert (
        "with the rest: row 4" in read_table(upload(stream.getvalue()), WANTED).notices[0].message
    )
