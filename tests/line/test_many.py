"""Rows that are marched in step get what `simulate` gives each alone, to the last bit."""

import numpy as np
import pytest

import oleoduct
from oleoduct.line.many.profiles import profiles_of
from oleoduct.line.many.screening import can_screen, groups_of
from oleoduct.line.many.solutions import Solutions
from oleoduct.line.profile.sampler import shares_along
from oleoduct.solvers import functions
from oleoduct.studies.parallel.batches import Job
from tests.support import plain_line

WARMING = {"law": "andrade", "reference": 0.5, "at": 340, "b": 5000}
RIDGE = [[0, 0], [3000, 90], [6000, 40], [10_000, 0]]
ROUGH = [[100 * n, 3 * (n * n % 7) * (n < 12)] for n in range(70)]
STATIONS = [
    {"name": "first", "kind": "pump", "at": 0, "pressure_rise": 2e5},
    {"name": "heater", "kind": "heater", "at": 4000, "temperature": 350},
    {"name": "pump", "kind": "pump", "at": 4000, "pressure_rise": 4e5},
]
LIMITS = {"max_pressure": 30e5, "min_temperature": 318, "max_velocity": 1.2}
HOT = {"inlet.temperature": (280, 380), "inlet.flow": (-5, 120)}
GEL = {
    "fluid.rheology": {"model": "bingham", "plastic_viscosity": WARMING, "yield_stress": 20},
    "limits": LIMITS,
}
LINES = {
    "gel": (lambda: thick(GEL), HOT),
    "limits": (lambda: thick({"limits": LIMITS}), HOT | {"outlet.pressure": (1e4, 9e5)}),
    "downhill": (
        lambda: thick({"pipe.elevation_change": -300}),
        HOT | {"pipe.length": (200, 20_000)},
    ),
    "slack ridge": (
        lambda: thick({**on_route(RIDGE), "solve.slack": True, "limits": LIMITS}),
        {"inlet.flow": (10, 60)},
    ),
    "stations": (
        lambda: thick({"stations": STATIONS, "limits": LIMITS}),
        HOT | {"stations.pump.at": (3000, 4000), "stations.pump.pressure_rise": (0, 2e6)},
    ),
    "creeping": (
        lambda: thick({**on_route(ROUGH), "limits": LIMITS}),
        {"inlet.flow": (1e-3, 0.3), "limits.min_temperature": (280, 300)},
    ),
    "hilly": (lambda: oleoduct.example("hilly"), {"inlet.temperature": (310, 360)}),
    "heated_crude": (
        lambda: oleoduct.example("heated_crude"),
        {"inlet.temperature": (295, 360), "pipe.layers.insulation.thickness": (0, 1.2)},
    ),
}


def thick(values):
    return plain_line({"fluid.rheology.viscosity": WARMING, **values})


def on_route(points):
    return {"pipe.length": None, "pipe.route": points}


def drawn(name, count):
    make, ranges = LINES[name]
    numbers = np.random.default_rng(0).uniform(
        *zip(*ranges.values(), strict=True), (count, len(ranges))
    )
    if "stations.pump.at" in ranges:
        numbers[::4, 2], numbers[1::4, 2], numbers[2::4, 2] = 4000, 4000, 4000
    return make(), tuple(ranges), numbers


def solved(case, paths, numbers, **options):
    return Job(0, [case] * len(numbers), paths, numbers, **options).solve()


@pytest.mark.parametrize("name", LINES)
def test_a_row_is_the_same_in_step_and_alone(name):
    case, paths, numbers = drawn(name, 16 if name in ("hilly", "creeping") else 60)
    together = solved(case, paths, numbers)
    alone = [solved(case, paths, row[None]) for row in numbers]
    assert together.notes == [each.notes[0] for each in alone]
    np.testing.assert_array_equal(together.values, [e.under(together.names)[0] for e in alone])
    # The test is of nothing unless the rows differ in how they end, and most were taken in step.
    assert len(set(together.notes)) > 1
    answered = sum(note.status == "ok" for note in together.notes)
    assert sum(map(len, groups_of(Solutions(case, paths, numbers)))) > 0.4 * answered > 0


def test_lanes_change_no_row(monkeypatch):
    case = thick({"limits": LIMITS, "pipe.roughness": 0, "pipe.tracing": 1})
    numbers = np.random.default_rng(0).uniform([280, 1], [380, 120], (150, 2))
    plain = solved(case, tuple(HOT), numbers[:20])
    monkeypatch.setattr(functions, "WORTH_LANES", 0)
    np.testing.assert_array_equal(solved(case, tuple(HOT), numbers).values[:20], plain.values)


def test_a_limit_is_judged_alike_on_either_side_of_it_however_near():
    case = thick({"limits": LIMITS})
    coldest = oleoduct.simulate(case).summary["outlet_temperature"]
    offsets = np.geomspace(1e-7, 1, 15)
    limits = coldest + np.concatenate([-offsets, offsets])[:, None]
    found = solved(case, ("limits.min_temperature",), limits)
    broken = ["min_temperature" in note.codes for note in found.notes]
    assert broken == list(limits[:, 0] * (1 - 1e-6) > coldest)


@pytest.mark.parametrize("name", ["stations", "hilly", "downhill"])
def test_profiles_and_gradients_are_those_of_each_row(name):
    case, paths, numbers = drawn(name, 12)
    solutions, names = Solutions(case, paths, numbers), ("pressure", "temperature")
    rows = np.concatenate(groups_of(solutions))[:3]
    gradients = {key: solutions.gradient(key, paths) for key in ("inlet_pressure", "heat_loss")}
    assert len(rows) == 3
    for row in rows:
        result = oleoduct.simulate(case.with_si(dict(zip(paths, numbers[row], strict=True))))
        profile = profiles_of(solutions, names, shares_along(result.columns["distance"]))[row]
        assert profile == pytest.approx(np.array([result.columns[n] for n in names]), rel=1e-7)
        places = [result.solution.line.index[path] for path in paths]
        for key, gradient in gradients.items():
            assert gradient[row] == pytest.approx(result.solution.gradient(key)[places], rel=1e-9)


def test_a_profile_does_not_depend_on_its_batch():
    case, paths, numbers = drawn("limits", 20)
    options = {"profiled": 20, "fractions": np.linspace(0, 1, 7)}
    alone = [p for row in numbers for p in solved(case, paths, row[None], **options).profiles]
    np.testing.assert_array_equal(solved(case, paths, numbers, **options).profiles, alone)


def test_a_case_that_needs_more_than_one_march_is_solved_alone():
    assert not can_screen(oleoduct.example("three_flows"), ["inlet.temperature"])
    assert not can_screen(oleoduct.example("waxy_shutdown"), ["inlet.temperature"])
    assert not can_screen(thick(GEL), ["surroundings.temperature"])
    assert not can_screen(thick(GEL), ["outlet.pressure"])
    assert can_screen(thick(GEL), HOT)
