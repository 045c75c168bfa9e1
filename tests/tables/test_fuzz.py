"""Whatever a file holds, reading it gives a sound table or an InputError."""

import contextlib

import numpy as np
from hypothesis import HealthCheck, given, settings, strategies as st

from oleoduct.case.route_table import read_route
from oleoduct.errors import InputError
from oleoduct.tables import ReadOptions, Upload, preview, read_tables

SEEDED = settings(
    max_examples=200,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
HEADERS = st.sampled_from(
    [
        "flow [kg/s]",
        "flow",
        "Time",
        "time [s]",
        "date",
        "sample",
        "km",
        "cota (m)",
        "T",
        "solids [%]",
        "stress",
        "x",
        "",
        "Test:",
    ]
)
ODD_CELLS = st.sampled_from(
    [
        "",
        "1,234",
        "1.234",
        "0,5",
        "1e999",
        "1e308",
        "Bad",
        "Total",
        "s",
        "[Pa]",
        "2 t/h",
        "5 %",
        "12+345",
        "03/04/2025",
        "2025-03-04",
        "06:30",
        "31/12/9999 24:00",
        '"',
        "# note",
        "٣",
        "²",
        "9 mi^4",
    ]
)
CELLS = st.one_of(st.integers(-9, 99).map(str), ODD_CELLS, HEADERS, st.text(max_size=5))
OPTIONS = st.builds(
    ReadOptions,
    columns=st.sampled_from([(), (), (), ("x=flow [t/h]",), ("#1=date",), ("#2=ignore",)]),
    decimal=st.sampled_from([None, ".", ","]),
    date_order=st.sampled_from([None, "dmy"]),
)


@st.composite
def table_files(draw):
    width = draw(st.integers(1, 4))
    header = draw(st.lists(HEADERS, min_size=width, max_size=width))
    row = st.one_of(st.lists(CELLS, min_size=width, max_size=width), st.lists(CELLS, max_size=5))
    rows = draw(st.lists(st.one_of(row, st.just(header), st.just(["1"] * width)), max_size=7))
    delimiter = draw(st.sampled_from([",", ";", "\t", " "]))
    text = "\n".join(delimiter.join(cells) for cells in [header, *rows])
    return text.encode(draw(st.sampled_from(["utf-8", "utf-16", "cp1252"])), "replace")


@SEEDED
@given(data=st.one_of(table_files(), table_files(), st.binary(max_size=60)), options=OPTIONS)
def test_input_error_is_the_only_failure(wanted, data, options):
    upload = Upload("data.csv", data)
    with contextlib.suppress(InputError):
        for table in read_tables(upload, wanted, options):
            assert len(table) > 0
            for name, values in table.columns.items():
                assert len(values) == len(table)
                assert values.dtype != float or not np.isinf(values).any()
                assert table.place(0, name).startswith("data.csv")
    with contextlib.suppress(InputError):
        assert all(column.header for column in preview(upload, wanted, options))
    with contextlib.suppress(InputError):
        distance, elevation, _ = read_route(upload, options)
        assert np.all(distance[1:] >= distance[:-1]) and np.isfinite(elevation).all()


@SEEDED
@given(
    values=st.lists(st.floats(-1e7, 1e7), min_size=1, max_size=4),
    decimals=st.integers(0, 4),
    marks=st.sampled_from([".,", ",.", ", ", ".'"]),
    grouped=st.booleans(),
)
def test_a_number_is_read_right_or_called_ambiguous(read, values, decimals, marks, grouped):
    plain = [f"{value:{',' * grouped}.{decimals}f}" for value in values]
    typed = [text.translate(str.maketrans(".,", marks)) for text in plain]
    try:
        table = read("time [s];flow [kg/s]\n" + "".join(f"1;{text}\n" for text in typed))
    except InputError as error:
        assert "ambiguous" in str(error)
    else:
        assert table.columns["flow"].tolist() == [float(text.replace(",", "")) for text in plain]
