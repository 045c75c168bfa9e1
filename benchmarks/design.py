"""Gradients and the optimum."""

from __future__ import annotations

from functools import cache, partial

import numpy as np
from scipy.optimize import minimize

import oleoduct
from benchmarks.peers.with_scipy import heated_crude_cost
from benchmarks.timing import race, seconds, table

LOW, WIDTH = np.array([308.15, 0.0]), np.array([55.0, 0.15])
GIVEN = (np.array([343.15, 0.04]) - LOW) / WIDTH
STARTS = [GIVEN, *np.random.default_rng(0).random((3, 2))]


def gradient() -> None:
    rows = []
    for name in ("heated_crude", "subsea", "hilly"):
        case = oleoduct.example(name)
        solve, both = race(
            [
                partial(oleoduct.simulate, case),
                partial(oleoduct.sensitivity, case, outputs=["pressure_drop"]),
            ]
        )
        rows.append(
            (f"`{name}`", len(case.values), seconds(solve), seconds(both), f"{both / solve:.2f}")
        )
    table(
        "One output's gradient by every input",
        ("", "Inputs", "A solve", "A solve and its gradient", "Solves"),
        rows,
    )


def slsqp(starts: int, digits: int) -> float:
    """The cost at the best design that SLSQP finds, on scaled variables."""

    @cache
    def evaluate(*shares: float) -> tuple[float, float]:
        temperature, thickness = (LOW + WIDTH * shares).tolist()
        return heated_crude_cost(temperature, thickness, 10.0**-digits)

    limit = {"type": "ineq", "fun": lambda x: 1 - evaluate(*x)[1] / 90e5}
    found = [
        minimize(
            lambda x: evaluate(*x)[0] / 1e6,
            start,
            method="SLSQP",
            bounds=[(0, 1)] * 2,
            constraints=limit,
            tol=10.0**-digits,
        )
        for start in STARTS[:starts]
    ]
    temperature, thickness = (LOW + WIDTH * min(found, key=lambda result: result.fun).x).tolist()
    return heated_crude_cost(temperature, thickness, 1e-13)[0]


def optimum() -> None:
    case, exact, rows = oleoduct.example("heated_crude"), slsqp(1, 13), []
    for starts in (1, 4):
        best = oleoduct.optimize(case, starts=starts)
        error = abs(heated_crude_cost(*best.variables.values(), 1e-13)[0] / exact - 1)
        # The loosest tolerance at which SLSQP comes as close, or to 1e-10.
        digits = next(
            d for d in range(4, 13) if abs(slsqp(starts, d) / exact - 1) <= max(error, 1e-10)
        )
        ours, theirs = race(
            [partial(oleoduct.optimize, case, starts=starts), partial(slsqp, starts, digits)]
        )
        errors = f"{error:.0e} and {abs(slsqp(starts, digits) / exact - 1):.0e}"
        rows.append((starts, seconds(ours), seconds(theirs), f"{theirs / ours:.2g}", errors))
    headers = ("Starts", "Oleoduct", "SLSQP over `solve_ivp`", "Relative time", "Errors in cost")
    table("The optimum of the heated crude", headers, rows)
