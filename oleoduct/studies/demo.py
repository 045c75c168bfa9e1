"""The demonstration: one heated line, solved as given and then optimised."""

from __future__ import annotations

from typing import Any

from oleoduct.errors import Notice
from oleoduct.examples import example
from oleoduct.studies.optimize import optimize
from oleoduct.studies.outcome import Outcome
from oleoduct.studies.simulate import simulate


class Demo(Outcome):
    """The example `heated_crude`, solved and optimised.

    Attributes:
        result: The line as given.
        optimum: Its best design.
        warnings: Those of both.
    """

    def __init__(self) -> None:
        self.case = example("heated_crude")
        self.result, self.optimum = simulate(self.case), optimize(self.case)

    @property
    def warnings(self) -> list[Notice]:
        return list(dict.fromkeys([*self.result.warnings, *self.optimum.warnings]))

    def data(self) -> dict[str, Any]:
        return {**self.result.data(), "optimum": self.optimum.data()}
