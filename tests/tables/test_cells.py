import numpy as np
import pytest
from numpy.testing import assert_allclose

from oleoduct.errors import InputError

HEADER = "time [s];flow [kg/s]\n"


@pytest.mark.parametrize(
    ("text", "options", "flows"),
    [
        (HEADER + "1;1,234\n", {"decimal": "comma"}, [1.234]),
        (HEADER + "1;1,234\n", {"decimal": "."}, [1234]),
        (HEADER + "1;1,234\n2;0,234\n", {}, [1.234, 0.234]),
        (HEADER + "0,5;1.234\n", {}, [1234]),
        (HEADER + "1;1.234\n2;1.234.567\n", {}, [1234, 1234567]),
        (HEADER + "1;1'234.5\n2;−2\n3;'4\n", {}, [1234.5, -2, 4]),
        (HEADER + "1;(2.5)\n2;2.5-\n3;１２．５\n", {}, [-2.5, -2.5, 12.5]),
        (HEADER + "-;-\n1;2\n", {}, [2]),
        (HEADER + "1;1_000\n2;1e999\n3;1.2.3\n4;5 fish\n5;<2\n6;1 2\n", {}, [np.nan] * 6),
        ("time [s],flow [kg/s]\n1,1.234\n", {}, [1.234]),
        ("time [s];flow\n1;3,6 t/h\n2;2 kg/s\n", {}, [1, 2]),
        (HEADER + "1;3.6 t/h\n2;2\n", {}, [1, 2]),
    ],
)
def test_numbers(read, text, options, flows):
    assert_allclose(read(text, **options).columns["flow"], flows)


@pytest.mark.parametrize(
    ("text", "options", "complaint"),
    [
        (HEADER + "1;7\n2;1,234\n", {}, "cell B3: '1,234' is ambiguous. Give --decimal point if"),
        (HEADER + "1;1.234\n", {}, "--decimal comma if it is 1234"),
        ('time [s],flow [kg/s]\n1,"1,234"\n', {}, "ambiguous"),
        (HEADER + "1;1.5\n2;2,5\n3;3.5\n", {}, "cell B3: '2,5' needs a decimal comma"),
        (HEADER + "1;1.5\n", {"decimal": ","}, "cell B2: .*change --decimal"),
        (HEADER + "1;1\n", {"decimal": "dot?"}, "Use point or comma"),
        (HEADER + "1;2 m3/h\n", {}, "cell B2: .*same kind of unit"),
        ("time [s];flow\n1;2 t/h\n2;3\n", {}, "has no unit"),
    ],
)
def test_doubtful_numbers_are_refused(read, text, options, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text, **options)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2025-03-14", "2025-03-14"),
        ("2025/3/14 6:30", "2025-03-14T06:30"),
        ("2025-03-14T06:30:15.25Z", "2025-03-14T06:30:15.250"),
        ("2025-03-14T06:30:00-05:00", "2025-03-14T11:30"),
        ("14/03/2025", "2025-03-14"),
        ("14.03.25 24:00", "2025-03-15"),
        ("3/14/2025 12:05:00 AM", "2025-03-14T00:05"),
        ("14/3/2025 1:05 p. m.", "2025-03-14T13:05"),
        ("04-Mar-25 06:30:00", "2025-03-04T06:30"),
        ("Tuesday, March 4th, 2025", "2025-03-04"),
        ("martes, 1 de abril de 2025", "2025-04-01"),
        ("dic 2025", "2025-12-01"),
        ("20250304", "2025-03-04"),
        ("45720.5", "2025-03-04T12:00"),
        ("03/03/2025", "2025-03-03"),
        ("2025-02-30", "NaT"),
        ("soon", "NaT"),
    ],
)
def test_dates(read, typed, meant):
    dates = read(f"fecha;flow [kg/s]\n{typed};1\n").columns["date"]
    np.testing.assert_array_equal(dates, np.array([meant], dtype="datetime64[ms]"))


def test_an_ambiguous_date_is_settled_by_its_column_or_an_option(read):
    text = "date,flow [kg/s]\n03/04/2025,1\n"
    with pytest.raises(InputError, match=r"cell A2: '03/04/2025' is ambiguous.*--date-order dmy"):
        read(text)
    assert read(text, date_order="mdy").columns["date"][0] == np.datetime64("2025-03-04")
    assert read(text + "13/04/2025,1\n").columns["date"][0] == np.datetime64("2025-04-03")
    with pytest.raises(InputError, match="cell A3"):
        read(text + "13/04/2025,1\n", date_order="mdy")
    with pytest.raises(InputError, match="one way"):
        read(text + "13/04/2025,1\n04/14/2025,1\n")


@pytest.mark.parametrize(
    "text",
    [
        "Fecha,Hora,flow [kg/s]\n2025-03-14,06:30,1\n",
        "Time,flow [kg/s]\n2025-03-14 06:30,1\n",
        "Date/Time (UTC),flow [kg/s]\n2025-03-14 06:30,1\n",
    ],
)
def test_the_time_of_day_belongs_to_the_date(read, text):
    table = read(text)
    assert list(table.columns) == ["date", "flow"]
    assert table.columns["date"][0] == np.datetime64("2025-03-14T06:30")
