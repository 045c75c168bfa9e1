"""For each kind of failure that a large campaign has found, one of its own cases."""

import pytest

from benchmarks.campaign.draw import draw_problem
from benchmarks.campaign.verdicts import judge as judging

SOLVED = {
    "still water at its densest": (77, 573),
    "a kink under a steep viscosity": (77, 1000),
    "a stop under thick insulation": (1220, 521),
    "a stop of a trickle": (1220, 415),
    "a restart flow beyond the laws": (77, 1304),
    "a fold in the transition of a gel": (77, 2288),
    "a fold in the transition of a slurry": (77, 6357),
    "a fold in the transition of a cold line": (79, 90),
    "a flow that an injection swamps": (77, 1145),
    "a flow that a delivery nearly empties": (81, 1444),
    "a branch that passes no start": (78, 6311),
    "a slack stretch that starts within a leg": (77, 4731),
    "a slack trickle that starts far from zero": (1225, 1699),
    "a slack trickle's error": (77, 1038),
    "a part-full flow near the end of a law": (77, 3107),
    "the error of a quadrature": (77, 6566),
}
REFUSED = {
    "packing": (1220, 209),
    "boundless friction": (1220, 1198),
    "overheating": (77, 4766),
    "slack flow": (78, 9112),
    "not fixed": (77, 4412),
    "no effect": (81, 6271),
}


@pytest.fixture(autouse=True)
def untimed(monkeypatch):
    monkeypatch.setattr(judging, "TIME_LIMIT", 600.0)


@pytest.mark.parametrize("name", SOLVED)
def test_it_is_solved(name):
    verdict = judging.judge(draw_problem(*SOLVED[name], None))
    assert verdict.outcome == "solved", verdict


@pytest.mark.parametrize("cause", REFUSED)
def test_it_is_refused_for_the_cause_that_the_reference_finds(cause):
    verdict = judging.judge(draw_problem(*REFUSED[cause], None))
    assert (verdict.outcome, verdict.detail) == ("refused", cause)
