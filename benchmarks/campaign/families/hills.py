"""Routes that fall faster than friction takes the head, so that the line runs slack."""

from __future__ import annotations

import numpy as np

from benchmarks.campaign.dice import Dice
from benchmarks.campaign.families.stations import add_stations
from benchmarks.campaign.lines import rough_gradient
from benchmarks.campaign.reference.mixture import Mixture
from benchmarks.campaign.reference.properties import GRAVITY, Table

MOST_LEGS = 40
"""These make fewer pools than the 24 that the model solves exactly."""


def friction_slope(case: Table) -> float:
    return (rough_gradient(case) or np.inf) / (900 * GRAVITY)


def add_hills(dice: Dice, case: Table) -> None:
    steepness = min(max(friction_slope(case) * dice.decades(1.5, 30), 1e-3), 0.5)
    count = dice.own.randint(10, MOST_LEGS) if dice.sometimes(0.1) else dice.own.randint(1, 6)
    runs = np.array([dice.decades(0.1, 1) for _ in range(count)])
    runs *= min(dice.decades(100, 2000) / steepness, 1e6) / runs.sum()
    slopes = np.clip([steepness * dice.own.gauss(-0.6, 1) for _ in range(count)], -0.9, 0.9)
    legs = np.column_stack([runs, runs * slopes])
    route = np.cumsum([[dice.own.choice([0.0, 12_000.0]), 0.0], *legs], axis=0)
    route[:, 1] -= route[:, 1].min()
    for key in ("length", "elevation_change"):
        case["pipe"].pop(key, None)
    case["pipe"]["route"] = route.tolist()
    warmest = max(case["inlet"]["temperature"], case["surroundings"]["temperature"])
    vapor = Mixture(case["fluid"]).vapor_pressure(warmest)
    case |= {"outlet": {"pressure": vapor + dice.decades(2e4, 1e6)}, "solve": {"slack": True}}
    add_stations(dice, case, dice.some(("heater", "valve", "delivery"), dice.choice(0, 0, 1, 2)))
