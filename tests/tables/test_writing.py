import io

import numpy as np
import pytest

from oleoduct.errors import InputError
from oleoduct.tables import read_table, safe_cell, write_csv


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("+A1", "'+A1"),
        ("-2+3", "'-2+3"),
        ("@SUM(A1)", "'@SUM(A1)"),
        (" =A1", "' =A1"),
        ("a;=A1", "a;'=A1"),
        ("-2.5e-3", "-2.5e-3"),
        (np.float64(-2.5), -2.5),
        (float("nan"), ""),
        (None, ""),
        ("Crude A-1", "Crude A-1"),
    ],
)
def test_safe_cell(value, cell):
    assert safe_cell(value) == cell


def test_a_written_file_reads_back(tmp_path, wanted):
    path = tmp_path / "out.csv"
    day = np.datetime64("2025-03-04T06:30")
    rows = [["=Cañadón, 2", -1.234, day], ["B", np.nan, day]]
    write_csv(path, ["sample", "Temperature [°C]", "date"], rows)
    assert path.read_bytes().startswith(b"\xef\xbb\xbfsample,")
    table = read_table(path, wanted)
    assert table.columns["sample"].tolist() == ["=Cañadón, 2", "B"]
    np.testing.assert_allclose(table.columns["temperature"], [271.916, np.nan])
    assert table.columns["date"][0] == day


def test_a_single_column_reads_back_from_a_stream(read):
    stream = io.StringIO()
    write_csv(stream, ["flow [kg/s]"], [[1.234]])
    assert read(stream.getvalue()).columns["flow"].tolist() == [1.234]


def test_a_file_that_cannot_be_written(tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        write_csv(tmp_path, ["a"], [])
