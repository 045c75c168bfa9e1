"""Fits to records that are not steady."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import oleoduct
from benchmarks.months import TRUTH
from tests.support import fault_case, plain_line

MONTH = Path(__file__).parents[2] / "faults" / "historian_unsteady.csv"


def codes(result):
    return [notice.code for notice in result.warnings]


def test_a_month_with_delay_and_two_stops_gives_the_truth():
    result = oleoduct.fit(fault_case("historian"), MONTH, list(TRUTH), transient=True)
    for path, true in TRUTH.items():
        low, high = result.parameters[path].interval
        assert 0.99 * true < low < true < high < 1.01 * true
    assert result.input_lead == pytest.approx(0.5, abs=0.05)
    assert result.columns["time"][-1] == 719 * 3600 and "delay" not in codes(result)


def test_a_steady_fit_of_it_suggests_the_transient_one_and_is_drawn_against_time():
    result = oleoduct.fit(fault_case("historian"), MONTH, list(TRUTH)[:2])
    assert "delay" in codes(result)
    assert [figure.name for figure in result.page().figures] == ["fit", "history", "parity"]


def test_steady_rows_with_a_noisy_meter_and_a_drift_show_no_delay():
    random, flow = np.random.default_rng(0), np.repeat([30.0, 45, 35, 50], 40)
    drop = 128 * 0.5 * 10_000 * (flow / 900) / (math.pi * 0.3**4) * np.linspace(0.97, 1.03, 160)
    data = {"time [h]": np.arange(160), "pressure_drop [Pa]": drop}
    data["flow [kg/s]"] = flow * random.normal(1, 0.01, 160)
    result = oleoduct.fit(plain_line(), pd.DataFrame(data), "fluid.rheology.viscosity")
    assert codes(result) == ["serial_correlation", "bias_ignored"]


def test_dates_that_cannot_be_read_do_not_stop_a_steady_fit():
    data = pd.DataFrame({"date": ["01/02/2025", "02/03/2025"], "pressure_drop [bar]": [11.0, 11.2]})
    assert "time" not in oleoduct.fit(plain_line(), data).columns


def test_sensors_along_the_line_give_the_heat_capacity_by_the_cooling_at_rest():
    """The line runs steady, and then stops for two days."""
    rows, conductance = [], 2 * math.pi * 0.3
    friction = 128 * 0.5 * (40 / 900) ** 2 / (math.pi * 0.3**4) / conductance
    for hour in (0, 1e-4, *range(4, 49, 4)):
        for distance in (2000, 7000):
            running = friction + (50 - friction) * math.exp(-conductance * distance / (40 * 2400))
            left = math.exp(-hour * 3600 * 4 * 2 / (900 * 2400 * 0.3))
            rows.append((hour, 0 if hour else 40, distance, 290 + running * left))
    data = pd.DataFrame(
        rows, columns=["time [h]", "flow [kg/s]", "distance [m]", "temperature [K]"]
    )
    result = oleoduct.fit(plain_line(), data, "fluid.heat_capacity", transient=True)
    assert result.parameters["fluid.heat_capacity"].value == pytest.approx(2400, rel=2e-3)
    assert result.plot().axes[0].get_ylabel().startswith("Temperature")
