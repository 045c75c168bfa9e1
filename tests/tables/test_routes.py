import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from oleoduct.case.route_table import read_route
from oleoduct.errors import InputError
from oleoduct.tables import ReadOptions, Upload


def route(text, **options):
    return read_route(Upload("route.csv", text.encode()), ReadOptions(**options))


@pytest.mark.parametrize(
    ("text", "distances"),
    [
        ("km;Cota (msnm)\n12,5;1\n12,5;2\n13;3\n", [12500, 12500, 13000]),
        ("Station,Chainage (m),Height (m)\n1,-5,1\n2,0,2\n3,9,3\n", [-5, 0, 9]),
        ("Progresiva;Cota (m)\n0+000;1\nK0+950,5;2\n12+345;3\n", [0, 950.5, 12345]),
        ("PK,z [m]\n0,1\n0+500,2\n1,3\n", [0, 500, 1000]),
        ("Station [ft],Elev [m]\n0+00,1\n1+00,2\n12+50,3\n", [0, 30.48, 381]),
    ],
)
def test_routes(text, distances):
    distance, elevation, notices = route(text)
    assert_allclose(distance, distances)
    assert elevation.tolist() == [1, 2, 3]
    assert not notices


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("km,cota [m]\n0,1\n5,2\n4,3\n", "cell A4: the distance runs backwards, from 5 km to 4 km"),
        ("km,cota [m]\n3,1\n3,2\n", "at least two points"),
        ("chainage,cota [m]\n0+00,1\n12+34,2\n", "cell A2: '0.00' is an ambiguous station"),
        ("chainage [ft],cota [m]\n0+000,1\n1+234,2\n", "ambiguous station"),
        ("km,cota\n0,1\n1,2\n", r'pipe.route_columns = \["cota=elevation \[UNIT\]"\]'),
        ("km;cota [m]\n0;1\n1,250;2\n", 'pipe.route_decimal = "comma"'),
        ("km,cover [m]\n0,1\n1,2\n", "no column for elevation"),
    ],
)
def test_bad_routes(text, complaint):
    with pytest.raises(InputError, match=complaint):
        route(text)


def test_a_point_without_an_elevation_is_reported():
    distance, _, notices = route("km,cota [m]\n0,1\n1,\n2,3\n")
    assert distance.tolist() == [0, 2000]
    assert "1 row left out" in notices[0].message


def test_routes_on_two_sheets_are_never_joined(workbook):
    header = ["km", "cota [m]"]
    book = workbook({"North": [header, [0, 1], [1, 2]], "South": [header, [2, 1], [3, 2]]})
    with pytest.raises(InputError, match=r"pipe\.route_sheet"):
        read_route(book)
    assert read_route(book, ReadOptions(sheet="South"))[0].tolist() == [2000, 3000]


def test_a_long_route():
    points = "".join(f"{index * 10},{index % 77 / 4}\n" for index in range(100_000))
    distance, elevation, _ = route("distance [m],elevation [m]\n" + points)
    assert_allclose(distance, np.arange(100_000) * 10)
    assert_allclose(elevation, np.arange(100_000) % 77 / 4)


def test_reading_a_route_leaves_heavy_libraries_unloaded():
    program = (
        "import sys; from oleoduct.case.tables import Upload, read_route;"
        "read_route(Upload('route.csv', b'km,cota [m]\\n0,1\\n1,2'));"
        "print(sorted({'pandas', 'python_calamine'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.strip() == "[]"
