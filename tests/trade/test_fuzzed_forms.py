"""However a file of the trade is damaged, reading it gives sound numbers or an InputError."""

import contextlib
import random
import re

import numpy as np
import pytest

from oleoduct import InputError, ReadOptions, read_route
from oleoduct.studies.records.historian import read_history
from oleoduct.studies.rheometry.curves import read_curves
from tests.support import FAULTS, fault_case, upload
from tests.trade.test_surveys import POINTS, geojson, gpx, kml, kmz, line

STRAYS = [
    "",
    "nan",
    "1e999",
    "1e308",
    "-1",
    "0",
    "9" * 30,
    "Bad",
    '"',
    ",",
    "\n",
    "<",
    "[",
    "]",
    "{}",
]
STRAYS += [
    "null",
    "true",
    "°",
    "\0",
    "٣",
    "&a;",
    "1,5",
    "rpm",
    "X",
    "20 °C",
    "Quality",
    "2025-13-01",
]


def sample(name):
    return (FAULTS / name).read_text(encoding="utf-8")


def damaged(text, chance):
    parts = re.findall(r"[\w.-]+|.", text, re.DOTALL)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(parts))
        parts[at] = chance.choice([chance.choice(STRAYS), chance.choice(parts), parts[at] * 2])
    return "".join(parts[: chance.choice([None, None, chance.randrange(len(parts))])])


def of_route(data):
    distance, elevation, _ = read_route(data)
    assert np.isfinite([distance, elevation]).all() and distance[-1] > distance[0]
    assert (np.diff(distance) >= 0).all()


def of_laboratory(data):
    for curve in read_curves(data, ReadOptions(), None, None, None)[0]:
        assert np.isfinite([curve.x, curve.y]).all() and (curve.y > 0).all()


def of_historian(data, case=fault_case("records_line")):  # noqa: B008
    table = read_history(case, data, ReadOptions())
    assert all(len(column) == len(table) for column in table.columns.values())
    assert not any(np.isinf(table.columns[name]).any() for name in table.units)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("read", "text"),
    [
        (of_route, kml(line(POINTS))),
        (of_route, gpx(POINTS)),
        (of_route, geojson(POINTS)),
        *((of_route, sample(f"route_{name}.csv")) for name in ("xyz", "latlon", "depth")),
        (of_route, "KP,lat,lon,Z (m)\n0,10°N,64°W,1\n2,10°1'N,64°W,3\n"),
        (of_laboratory, sample("fann.csv")),
        (of_laboratory, "Spindle: SC4-27\n" + sample("spindle_speed.csv")),
        (
            of_laboratory,
            "Rate in 1/s\nShear rate,Stress 20 °C [Pa],Stress 40 °C [Pa]\n1,2,3\n4,5,6",
        ),
        (of_laboratory, "Sample,θ600,θ300\nA,70,40\nB,50,30\n"),
        (of_historian, sample("records_long.csv")),
        (of_historian, sample("records_quality.csv")[:200]),
    ],
    ids=range(13),
)
def test_damaged_text(read, text, rounds=120):
    chance = random.Random(0)
    for _ in range(rounds):
        with contextlib.suppress(InputError):
            read(upload(damaged(text, chance)))


def test_a_damaged_archive():
    chance, whole = random.Random(0), kmz(kml(line(POINTS)))
    for _ in range(12):
        data = bytearray(whole)
        data[chance.randrange(len(data))] = chance.randrange(256)
        with contextlib.suppress(InputError):
            of_route(upload(bytes(data)))
