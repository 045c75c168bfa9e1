"""What each column of a table means to a case, and what is saved."""

import numpy as np
import pandas as pd
import pytest

import oleoduct
from oleoduct.examples import DATA
from oleoduct.studies.fitting import wanted
from oleoduct.tables import Upload, preview
from tests.support import plain_line

VISCOSITY, U = "fluid.rheology.viscosity", "surroundings.overall_u"
A, B = "pipe.mixing_loss.a", "pipe.mixing_loss.b"
PER_FLOW = 128 * 0.7 * 10_000 / 900 / (np.pi * 0.3**4)
"""The drop for each kg/s in the plain line, at 0.7 Pa·s."""


def table(header, *rows):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    return Upload("records.csv", "\n".join(lines).encode())


def viscosity(case, data):
    return oleoduct.fit(case, data, VISCOSITY).parameters[VISCOSITY].value


def test_a_flow_by_volume_serves_a_case_by_mass_which_keeps_its_own():
    data = table("Q [m3/h],dp [Pa]", (80, 20 * PER_FLOW), (160, 40 * PER_FLOW))
    result = oleoduct.fit(plain_line(), data, VISCOSITY)
    assert result.case.values[VISCOSITY] == pytest.approx(0.7)
    assert result.case.to_dict()["inlet"]["flow"] == 40
    assert [column.name for column in preview(data, wanted(plain_line()))] == [
        "flow",
        "pressure_drop",
    ]


@pytest.mark.parametrize(
    "ends",
    [
        {},
        {"outlet.pressure": None, "inlet.pressure": 5e6},
        {"inlet.flow": None, "inlet.pressure": 2e6},
    ],
)
def test_plant_records_serve_whichever_ends_the_case_gives(ends):
    rows = [(flow, outlet + flow * PER_FLOW, outlet) for flow, outlet in ((20, 3e5), (30, 6e5))]
    data = table("flow [kg/s],inlet pressure [Pa],outlet pressure [Pa]", *rows)
    assert viscosity(plain_line(ends), data) == pytest.approx(0.7, rel=1e-5)


def test_a_flow_is_measured_when_both_pressures_are_set():
    case = plain_line({"inlet.flow": None, "inlet.pressure": 2e6})
    data = table(
        "inlet.pressure [Pa],flow [kg/s]", *((5e5 + flow * PER_FLOW, flow) for flow in (20, 30))
    )
    result = oleoduct.fit(case, data, VISCOSITY)
    assert list(result.agreement) == ["mass_flow"]
    assert result.parameters[VISCOSITY].value == pytest.approx(0.7, rel=1e-5)


def test_sensors_along_the_line_share_one_solve():
    decay = 3 * np.pi * 0.3 / (40 * 2000)
    far = 290 + 40 * PER_FLOW / 10_000 / (900 * 2000) / decay
    rows = [
        (x, 5e5 + 40 * PER_FLOW * (1 - x / 10_000), far + (340 - far) * np.exp(-decay * x))
        for x in (0, 2500, 6000, 10_000)
    ]
    data = table("distance [m],pressure [Pa],temperature [K]", *rows, (8000, "", rows[2][2] - 99))
    result = oleoduct.fit(plain_line(), data, [VISCOSITY, U], robust=True)
    assert [own.value for own in result.parameters.values()] == pytest.approx([0.7, 3], rel=1e-4)
    assert (result.records.count, [each["row"] for each in result.outliers]) == (1, [6])


def test_a_downhill_line_keeps_its_negative_drops():
    lift = -900 * 9.80665 * 100
    data = table(
        "flow [kg/s],pressure_drop [Pa]", *((flow, lift + flow * PER_FLOW) for flow in (5, 15, 40))
    )
    case = plain_line({"pipe.elevation_change": -100, "outlet.pressure": 2e6})
    assert viscosity(case, data) == pytest.approx(0.7, rel=1e-5)


def test_shutdowns_and_bad_readings_are_left_out_and_counted():
    rows = [(20, 20 * PER_FLOW), (0, 12), (30, "Bad"), (25, -9999), ("", 5), (40, 40 * PER_FLOW)]
    result = oleoduct.fit(plain_line(), table("flow [kg/s],pressure_drop [Pa]", *rows), VISCOSITY)
    assert result.parameters[VISCOSITY].value == pytest.approx(0.7)
    left_out = [n.message.rpartition(": ")[2] for n in result.warnings if n.code == "rows_left_out"]
    assert sorted(left_out) == ["row 3.", "row 4.", "row 5.", "row 6."]


def test_a_row_that_would_run_slack_is_fitted_and_reported():
    case = plain_line({"outlet.pressure": None, "inlet.pressure": 1.8e6})
    data = table("flow [kg/s],pressure_drop [Pa]", *((flow, flow * PER_FLOW) for flow in (20, 60)))
    result = oleoduct.fit(case, data, VISCOSITY)
    assert result.parameters[VISCOSITY].value == pytest.approx(0.7)
    assert [n.message[:9] for n in result.warnings if n.code == "slack_flow"] == ["In row 3:"]


def test_the_saved_case_keeps_its_comments_units_and_earlier_covariance(tmp_path):
    plant = DATA / "heavy_crude_plant.csv"
    first = oleoduct.fit(oleoduct.example("heavy_crude_plant"), plant, [A, B])
    first.report(tmp_path)
    text = (tmp_path / "calibrated.toml").read_text(encoding="utf-8")
    assert "# These two are what" in text and 'flow = "108 m^3/h"' in text
    saved = oleoduct.load(tmp_path / "calibrated.toml")
    fitted = saved.table("uncertainty")["fitted"]
    a, b = first.parameters.values()
    assert (fitted["paths"], fitted["logarithmic"]) == ([A, B], [True, False])
    assert np.diag(fitted["covariance"]) ** 0.5 == pytest.approx(
        [a.standard_error / a.value, b.standard_error]
    )
    again = oleoduct.fit(saved, plant, "fluid.rheology.consistency").case.table("uncertainty")[
        "fitted"
    ]
    assert len(again["paths"]) == 3 and again["covariance"][0] == [*fitted["covariance"][0], 0]


@pytest.mark.parametrize(
    ("header", "arguments", "words"),
    [
        ("flow [kg/s],dp [bar]", {"free": "fluid.rheology.viscosty"}, "Did you mean"),
        ("flow [kg/s],dp [bar]", {"free": f"{VISCOSITY}=2:1"}, "lower bound first"),
        ("flow [kg/s],dp [bar]", {"free": [VISCOSITY, U]}, "too few"),
        ("flow [kg/s],dp [bar]", {"free": "inlet.flow", "errors": {"dp": 1}}, "not measured"),
        ("flow [kg/s],dp [bar]", {"free": U, "priors": {VISCOSITY: (1, 1)}}, "not being fitted"),
        ("flow [kg/s],dp [bar]", {"free": U, "period": "month"}, "no column for date"),
        ("flow [kg/s],dp", {}, "has no unit"),
        ("flow [kg/s],temperature [K]", {}, "where it was measured"),
        ("flow [kg/s],PT-101 [bar]", {}, "Not understood: 'PT-101"),
        ("distance [km],pressure [bar]", {}, "cell A2: is off the line"),
        (f"{U} [W/m2K],dp [bar]", {"free": U}, "also to be fitted"),
    ],
)
def test_bad_requests_are_refused(header, arguments, words):
    with pytest.raises(oleoduct.InputError, match=words):
        oleoduct.fit(plain_line(), table(header, (30, 12)), **arguments)


def test_a_column_may_lose_every_row_while_another_keeps_some():
    measured = {"pressure_drop [bar]": [-1, None, None], "outlet_temperature [K]": [330, 331, 332]}
    found = oleoduct.fit(plain_line(), pd.DataFrame({"flow [kg/s]": [30, 40, 50], **measured}))
    assert found.columns["measured"].tolist() == [331, 332]
    assert any("is not above zero" in notice.message for notice in found.warnings)
