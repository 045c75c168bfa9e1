"""The default friction of a smooth pipe, against a user's table of measured Darcy factors."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from oleoduct.errors import InputError
from oleoduct.model.constants import TURBULENT_REYNOLDS
from oleoduct.studies.simulate import simulate
from oleoduct.tables import ReadOptions, Source, read_table
from oleoduct.validation.comparison import Chart
from oleoduct.validation.lines import level_line

# The reader has no synonyms for the Darcy factor. Each spelling here rules out the Fanning factor.
_DARCY = ("darcy", "darcy_f", "darcy_factor", "darcy_friction_factor")
_LIMITS = {"reynolds": (1e-3, 1e10), "darcy": (1e-4, 1e5)}
_DENSITY, _BORE, _VELOCITY = 1000.0, 1.0, 1e-2


class FrictionCheck:
    """Errors are ours over the measurement, less one. They carry no verdict, since the table's own
    uncertainty is not known."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        table = read_table(source, dict.fromkeys(("reynolds", *_DARCY), "number"), options)
        darcy = next((name for name in _DARCY if name in table.columns), _DARCY[0])
        table = table.complete("reynolds", darcy)
        for name, (low, high) in zip(("reynolds", darcy), _LIMITS.values(), strict=True):
            values = table.columns[name]
            for row in np.flatnonzero((values < low) | (values > high)).tolist():
                raise InputError(
                    f"is {values[row]:g}, but must be from {low:g} to {high:g}. Correct the row or "
                    "remove it.",
                    table.place(row, name),
                )
        self.source, self.notices = table.source, table.notices
        self.reynolds, self.measured = table.columns["reynolds"], table.columns[darcy]
        line = level_line(_DENSITY, {"model": "newtonian", "viscosity": 1}, _BORE)
        self._line = line.with_si({"inlet.flow": _VELOCITY * math.pi * _BORE**2 / 4})
        self.ours = self._darcy(self.reynolds)

    @property
    def regimes(self) -> list[dict[str, Any]]:
        critical = simulate(self._line).columns["critical_reynolds"][0]
        regime = np.searchsorted([critical, TURBULENT_REYNOLDS], self.reynolds)
        errors = self.ours / self.measured - 1
        return [
            {
                "regime": name,
                "points": int(rows.sum()),
                "reynolds": [self.reynolds[rows].min(), self.reynolds[rows].max()],
                "bias": errors[rows].mean(),
                "mean_error": np.abs(errors[rows]).mean(),
                "greatest_error": np.abs(errors[rows]).max(),
            }
            for number, name in enumerate(("laminar", "transitional", "turbulent"))
            if (rows := regime == number).any()
        ]

    def chart(self) -> Chart:
        grid = np.geomspace(self.reynolds.min(), self.reynolds.max(), 200)
        return Chart(
            "Friction in a smooth pipe",
            ("Reynolds number", "number"),
            ("Darcy factor", "number"),
            {"Measured": (self.reynolds, self.measured)},
            {"Model": (grid, self._darcy(grid))},
        )

    def data(self) -> dict[str, Any]:
        points = {"reynolds": self.reynolds, "measured": self.measured, "ours": self.ours}
        return {"source": self.source, "regimes": self.regimes, **points}

    def _darcy(self, reynolds: np.ndarray) -> np.ndarray:
        viscosities = _DENSITY * _VELOCITY * _BORE / reynolds
        cases = (self._line.with_si({"fluid.rheology.viscosity": mu}) for mu in viscosities)
        drops = np.array([simulate(case).summary["friction_drop"] for case in cases])
        return 2 * drops * _BORE / (_DENSITY * _VELOCITY**2 * self._line.values["pipe.length"])
