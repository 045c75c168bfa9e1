from types import SimpleNamespace

import numpy as np
import pytest

import oleoduct
from oleoduct.studies.optimize.flat import STEPS, flat_range
from oleoduct.studies.optimize.requirements import Requirement

LIMIT = Requirement(0, "limit", "number", cushion=1.0)
SOLVED = [SimpleNamespace(case=oleoduct.example("heated_crude"))]
VARIABLE = SimpleNamespace(low=-1.0, high=2.0)
DESIGN = SimpleNamespace(variables=[VARIABLE], objective="annual_cost", sign=1)


def trial_at(x, loss, margin, solves):
    """A design whose optimum is at zero. It does not solve where its margin is NaN."""
    solves.append(x)
    return (
        None
        if np.isnan(margin(x))
        else SimpleNamespace(
            design=DESIGN,
            solutions=SOLVED,
            values=[x],
            objective=100 + loss(x),
            margins={LIMIT: margin(x)},
            spread_margins={LIMIT: [margin(x)]},
            broken=margin(x) < 0,
            moved=lambda changes: trial_at(changes[0], loss, margin, solves),
        )
    )


@pytest.mark.parametrize(
    ("loss", "margin", "most_solves"),
    [
        (lambda x: 7 * x**2, lambda x: 1.0, 10),
        (lambda x: 0.0, lambda x: 1.0, 8),
        (lambda x: 3.1 * x, lambda x: x, 4),
        (lambda x: 0.0, lambda x: -abs(x), 10),
        (lambda x: 0.0, lambda x: min(0.0, 0.31 - x, x + 0.9), 28),
        (lambda x: 0.0, lambda x: 1.0 if -0.1 < x < 1.3 else np.nan, 20),
        (lambda x: 0.0, lambda x: -1.0 if 0.45 < x < 0.6 or x < -0.999 else 1.0, 30),
    ],
    ids=["bowl", "level", "held", "pinned", "kink", "unsolved", "gap"],
)
def test_each_end_is_the_last_acceptable_step(loss, margin, most_solves):
    solves = []
    ends = flat_range(trial_at(0.0, loss, margin, solves), 0)
    for end, bound in zip(ends, (VARIABLE.low, VARIABLE.high), strict=True):
        steps = np.linspace(0, bound, STEPS + 1)
        acceptable = np.cumprod([loss(x) <= 1 and margin(x) >= 0 for x in steps])
        assert end == steps[acceptable.sum() - 1]
    assert len(solves) - 1 <= most_solves
