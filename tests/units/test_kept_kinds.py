"""A volume flow or a kinematic viscosity stays one through arithmetic."""

import copy
import pickle
import statistics

import numpy as np
import pytest

import oleoduct
from tests.support import plain_line

VISCOSITY = "fluid.rheology.viscosity"
CASE = plain_line({"inlet.flow": "180 m3/h", VISCOSITY: "500 cSt"})
FLOW, KINEMATIC = CASE.values["inlet.flow"], CASE.values[VISCOSITY]


def solved(values):
    return oleoduct.simulate(CASE.with_values(values))


@pytest.mark.parametrize(
    "more",
    [
        lambda x: 1.1 * x,
        lambda x: x * 11 / 10,
        lambda x: x + x / 10,
        lambda x: 2 * x - 0.9 * x,
        lambda x: statistics.mean([x, 1.2 * x]),
        lambda x: sum([x, 0.1 * x]),
        lambda x: round(abs(-x) * 1.1, 9),
        lambda x: np.float64(1.1) * x,
        lambda x: x * np.int64(11) / np.float64(10),
        lambda x: (np.array([1, 1.1]) * x)[1],
        lambda x: (x * np.array([[1, 1.1]])).tolist()[0][1],
        lambda x: 1.1 * pickle.loads(pickle.dumps(copy.deepcopy(x))),
    ],
)
def test_a_tenth_more_is_a_tenth_more(more):
    result = solved({"inlet.flow": more(FLOW), VISCOSITY: more(KINEMATIC)})
    assert result.summary["mass_flow"] == pytest.approx(1.1 * 45)
    assert result.columns["viscosity"][0] == pytest.approx(1.1 * 0.45)
    assert not result.warnings


def test_a_density_converts_it_and_a_ratio_has_no_kind():
    result = solved({"inlet.flow": FLOW * CASE.values["fluid.density"], VISCOSITY: 900 * KINEMATIC})
    assert (result.summary["mass_flow"], result.columns["viscosity"][0]) == pytest.approx(
        (45, 0.45)
    )
    assert solved({"inlet.flow": 40 * (FLOW / FLOW)}).summary["mass_flow"] == 40


def test_the_kind_is_kept_within_a_table_and_in_the_saved_file(tmp_path):
    changed = CASE.with_values({"inlet": {"temperature": 340, "flow": 2 * FLOW}})
    changed.with_values({VISCOSITY: KINEMATIC / 2}).save(tmp_path / "line.toml")
    result = oleoduct.simulate(oleoduct.load(tmp_path / "line.toml"))
    assert (result.summary["mass_flow"], result.columns["viscosity"][0]) == pytest.approx(
        (90, 0.225)
    )


def test_the_kind_is_dropped_where_it_has_no_place():
    assert CASE.with_values({"limits.max_velocity": FLOW / 0.05}).values["limits.max_velocity"] == 1


@pytest.mark.parametrize("flows", [[FLOW / 2, FLOW], FLOW * np.linspace(0.5, 1, 2)])
def test_a_sweep_takes_flows_worked_from_the_cases(flows):
    found = oleoduct.sweep(CASE, {"inlet.flow": flows})
    assert found.columns["mass_flow"] == pytest.approx([22.5, 45])


def test_a_results_volume_flow_can_be_given_back():
    volume = oleoduct.simulate(plain_line()).summary["standard_flow"]
    again = oleoduct.simulate(plain_line({"inlet.flow": 2 * volume}))
    assert again.summary["mass_flow"] == pytest.approx(80)


def test_a_number_that_seems_to_have_lost_its_kind_warns():
    lost = CASE.with_values({"inlet.flow": 1.1 * float(FLOW)})
    (said,) = oleoduct.simulate(lost).warnings
    assert "read in kg/s" in said.message and '"0.055 m³/s"' in said.message
    assert not oleoduct.simulate(lost.with_values({"inlet.flow": 45.0})).warnings
    assert not solved({"inlet.flow": 45.0}).warnings
    swept = oleoduct.sweep(CASE, {"inlet.flow": np.linspace(FLOW / 2, FLOW, 3)})
    assert [notice.code for notice in swept.warnings] == ["plain_number"]
    assert solved({VISCOSITY: 1000 * KINEMATIC}).warning_codes == ["plain_number"]


def test_a_failure_names_a_number_that_seems_to_have_lost_its_kind():
    heater = {"name": "h", "kind": "heater", "at": 0, "duty": "1 MW"}
    with pytest.raises(oleoduct.NoSolutionError, match="read in kg/s"):
        solved({"stations": [heater], "inlet.flow": float(FLOW)})
