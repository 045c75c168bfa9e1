import numpy as np
import pytest
from numpy.testing import assert_allclose

from oleoduct.errors import InputError
from oleoduct.tables import Upload, read_table, read_tables
from oleoduct.tables.formats import grid, sources

HEADER = "shear_rate [1/s],shear_stress [Pa]\n"
CLEAN = HEADER + "0.5,20.25\n1500,1234.5\n"


def messages(table):
    return " ".join(notice.message for notice in table.notices)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", "    "),
        "# " + CLEAN.replace(",", " "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("\n", ",,\n\n,,,\n"),
        CLEAN.upper().replace("PA", "Pa"),
        "Crude A, run 2\nTemperature,25\nSample:,A\nDate,2025-03-04\n\n" + CLEAN,
        ",Shear rate,Stress\n,1/s,Pa\n,0.5,20.25\n,1500,1234.5\n",
        'Shear rate,Stress\n\n(1/s),[Pa]\n"0.5", "20.25"\n"1,500","1,234.5"\n',
        '"Shear rate\n(1/s)","Stress\n(Pa)"\n5E-1,+20.25\n1.5e+03,1234.5',
        "Velocidad de corte, s⁻¹;Esfuerzo cortante, Pa\n0,5;20,25\n1.500;1.234,5\n",
        "shear_rate_1_s;stress_Pa\n,5;20,25\n1 500;1\u202f234,5\n",
        HEADER + "0.5,20.25\n" + HEADER + "1500,1234.5\n",
        "point,shear_rate [1/s],note,shear_stress [Pa]\n#1,0.5,flow; ok,20.25\n#2,1500,,1234.5\n",
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(read, text):
    table = read(text)
    assert list(table.columns) == ["shear_rate", "shear_stress"]
    assert_allclose(table.columns["shear_rate"], [0.5, 1500])
    assert_allclose(table.columns["shear_stress"], [20.25, 1234.5])
    assert not table.notices


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(tmp_path, wanted, encoding):
    path = tmp_path / "datos.csv"
    path.write_bytes("Muestra;Temperatura (°C)\nCañadón;20,5\n".encode(encoding))
    table = read_table(path, wanted)
    assert list(table.columns["sample"]) == ["Cañadón"]
    assert_allclose(table.columns["temperature"], [293.65])


def test_a_rheometer_export_gives_a_table_for_each_test(wanted):
    interval = (
        "Interval and data points:\t1\t2\n"
        "Interval data:\tPoint No.\tTime\tShear Rate\tViscosity\tStatus\n"
        "\t\tConstant component\t\t\t\n\t\t[s]\t[1/s]\t[mPa·s]\t\n"
        "\t1\t10.000\t0.01\t-22.4\tDy_auto\n\t2\t20.000\t1\t12.9\tDy_auto\n\n"
    )
    text = f"Project:\tOils\n\nTest:\tHot\n\nResult:\tCurve 1\n\n{interval}"
    text += f"Test:\tCold\n\nResult:\tCurve 1\n\n{interval}{interval}"
    tables = read_tables(Upload("export.csv", text.encode("utf-16")), wanted)
    assert [table.title for table in tables] == ["Hot", "Cold", "Cold (2)"]
    for table in tables:
        assert_allclose(table.columns["time"], [10, 20])
        assert_allclose(table.columns["viscosity"], [-0.0224, 0.0129])
        assert not table.notices
    assert tables[0].place(1, "viscosity") == "export.csv, cell E12"


@pytest.mark.parametrize(
    "text",
    [
        f"A\n{HEADER}1,2\n3,4\n\nB\n{HEADER}5,6\n",
        f"Sample,A\n{HEADER}1,2\n3,4\n\nSample,B\nGap,1\n{HEADER}5,6\n",
        f"Sample: A\n{HEADER}1,2\n3,4\nSample: B\nGap,1\n{HEADER}5,6\n",
        f"{HEADER}A\n1,2\n3,4\nB\n5,6\n",
        f"A\n{HEADER}1,2\n3,4\n\nB\n5,6\n",
        f"A,,,B,\n{HEADER.strip()},,{HEADER}1,2,,5,6\n3,4,,,\n",
    ],
)
def test_several_curves_in_a_file(wanted, text):
    tables = read_tables(Upload("data.csv", text.encode()), wanted)
    found = {table.title: table.columns["shear_stress"].tolist() for table in tables}
    assert found == {"A": [2, 4], "B": [6]}


def test_blocks_are_joined_each_in_its_own_units(read):
    table = read(f"{HEADER}1,2\n\nstress [kPa],shear rate [1/s]\n3,4\n")
    assert_allclose(table.columns["shear_stress"], [2, 3000])
    assert table.place(1, "shear_stress") == "data.csv, cell A5"


@pytest.mark.parametrize(
    "other", ["Frequency [Hz],Modulus [Pa]", "Frequency,Modulus", "Time [s],Modulus [Pa]"]
)
def test_numbers_under_other_headers_are_not_taken_for_data(read, other):
    table = read(f"{HEADER}1,2\n\n{other}\n7,8\n9,10\n")
    assert table.columns["shear_stress"].tolist() == [2]
    assert "2 rows left out" in messages(table)


@pytest.mark.parametrize("units", ["1/s,kPa", ",kPa", ",[kPa]"])
def test_new_units_among_the_numbers_are_refused(read, units):
    with pytest.raises(InputError, match=r"row 3: .*new units"):
        read(f"{HEADER}1,2\n{units}\n3,4\n")


def test_totals_and_notes_are_left_out_and_reported(read):
    table = read("date,flow [kg/s]\n2025-01-01,2\npump off\n2025-01-02,4\nTotal,6\nMean,3\nEnd\n")
    assert table.columns["flow"].tolist() == [2, 4]
    assert "(totals or statistics, not data): rows 5-6" in messages(table)
    assert "(text, not data): rows 3, 7" in messages(table)


def test_bad_cells_are_counted_with_their_rows(read):
    table = read(f"{HEADER}Bad,Bad\n1,2\n3,\n4,-1\n#N/A,5\n6,inf\n7,8\nBad Input,Shutdown\n")
    assert np.isnan(table.columns["shear_stress"]).sum() == 4
    table = table.complete("shear_rate", "shear_stress")
    table = table.keep(table.columns["shear_stress"] > 0, "negative stress")
    assert table.rows.tolist() == [3, 8]
    assert len(table) == 2
    assert "3 rows left out (no usable value of 'shear_rate [1/s]'): rows 2, 6, 9" in messages(
        table
    )
    assert "1 row left out (negative stress): row 5" in messages(table)
    assert "'Bad'" in messages(table)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "is empty"),
        ("1,2\n3,4\n", "no row of headers"),
        (HEADER, "row 1: has no rows of numbers"),
        ("a,b\n1,2\n", "Not understood: 'a', 'b'.*--column"),
        (HEADER + "1,5,2,5\n", "row 2: has 4 cells, but the header has 2"),
        ("time[s] flow[kg/s] pressure[bar]\n1 2 3\n4 6\n", "row 3: has 2 cells"),
        (HEADER + '1,"2\n3,4\n5,6\n', "cell B2: a quotation mark"),
        ("<html><table>", "web page"),
    ],
)
def test_what_is_no_table_is_refused(read, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text)


@pytest.mark.parametrize(
    ("module", "limit"),
    [(sources, "MAX_BYTES"), (grid, "MAX_ROWS"), (grid, "MAX_COLUMNS"), (grid, "MAX_CELLS")],
)
def test_size_limits(read, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(InputError, match="limit of"):
        read(CLEAN)


def test_numbers_above_the_first_known_header_are_reported(read):
    table = read(f"Frequency,Modulus\n7,8\n9,10\n\n{HEADER}1,2\n")
    assert "2 rows left out (above the first header" in messages(table)


def test_a_row_that_sets_only_text_is_data(read):
    wanted = {"fluid.rheology.model": "text", "flow": "mass_flow"}
    table = read("fluid.rheology.model,flow [kg/s]\nbingham,\ncasson,2\nnewtonian,\n", wanted)
    assert table.columns["fluid.rheology.model"].tolist() == ["bingham", "casson", "newtonian"]
