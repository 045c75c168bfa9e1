"""An option that is pasted from a refusal gives the right value, or another refusal."""

import re

import numpy as np
import pytest

from oleoduct import InputError, ReadOptions, read_route, read_table
from tests.support import upload

OFFERED = re.compile(r'--column "([^"]*)"|columns = \["([^"]*)"\]')
WANTED = {"flow": "mass_flow", "shear_rate": "shear_rate", "shear_stress": "stress", "date": "date"}


def as_route(data, options):
    distance, elevation, _ = read_route(data, options)
    return distance[-1], elevation[-1]


def as_table(data, options):
    table = read_table(data, WANTED, options)
    name = "shear_stress" if b"Stress" in data.data else "flow"
    table.require(name)
    return table.columns[name][-1]


def followed(read, data, columns=()):
    """Every answer that pasting leads to. Where an option says HEADER, each header is tried."""
    try:
        return [read(data, ReadOptions(columns))]
    except InputError as refusal:
        offered = ["".join(groups) for groups in OFFERED.findall(str(refusal))]
    assert offered or columns
    headers = data.data.decode().splitlines()[0].split(",")
    pasted = {option.replace("HEADER", header) for option in offered for header in headers}
    return [a for option in pasted - {*columns} for a in followed(read, data, (*columns, option))]


@pytest.mark.parametrize(
    ("read", "text", "right"),
    [
        (as_route, "Chainage,Elevation\n0,0\n5,700", []),
        (as_route, "Marker,Elevation (ft)\n0,0\n5,700", []),
        (as_route, "KP,Elevation (fathoms)\n0,0\n5,700", []),
        (as_route, "KP,Sounding (m)\n0,0\n5,40", []),
        (as_route, "X (m),Y (ft)\n0,0\n500,10", [(500, 3.048)]),
        (as_route, "X (m),Y,Z (m)\n0,0,0\n500,0,10", [(500, 10)]),
        (as_route, "KP,Cota (m),Altura (m)\n0,0,0\n1,2,2", [(1000, 2)]),
        (as_table, "Shear rate (1/s),Stress (lb/yd)\n1,2", []),
        (as_table, "Shear rate (rpm),Stress (Pa)\n1,2", []),
        (as_table, "FT-101,PT-101\n1,2", []),
        (as_table, "Flow,Date\n1,2025-01-01", []),
        (as_table, "Flow (MMSCFD),Date\n1,2025-01-01", []),
        (as_table, "Tag,Date,Value\nFlow,2025-01-01,3", []),
        (as_table, "Tag,Date,Value,Unit\nF1,2025-01-01,3,t/h", []),
    ],
)
def test_following_a_refusal(read, text, right):
    np.testing.assert_allclose(followed(read, upload(text)), right)
