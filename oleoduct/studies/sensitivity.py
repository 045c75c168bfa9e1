"""Which inputs matter: exact derivatives of a solution, by the adjoint of its own equations."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.case.case import Case, check_case
from oleoduct.errors import InputError, Notice
from oleoduct.model.quantities import describe
from oleoduct.solvers.arrays import Vector
from oleoduct.studies.outcome import Outcome
from oleoduct.studies.simulate import simulate
from oleoduct.units.quantities import read_quantity

if TYPE_CHECKING:
    import pandas as pd

PROFILE_INTERVALS = 40
PROFILE_INPUTS = 5


def sensitivity(
    case: Case,
    *,
    outputs: Sequence[str] | None = None,
    temperature_step: str | float = "5 K",
    relative_step: str | float = "10 %",
) -> Sensitivity:
    """Derivatives of the `outputs`, or of the whole summary, by every number of the case.

    Inputs are ranked by the linear effect of a step: `temperature_step` for a temperature, and
    `relative_step` of its value for any other.
    """
    check_case(case)
    steps = (
        read_quantity(temperature_step, "temperature_difference", "--temperature-step").value,
        read_quantity(relative_step, "fraction", "--relative-step").value,
    )
    if min(steps) <= 0:
        raise InputError(
            "must be more than zero.", "--temperature-step" if steps[0] <= 0 else "--relative-step"
        )
    return Sensitivity(case, [outputs] if isinstance(outputs, str) else outputs, *steps)


class Sensitivity(Outcome):
    """`derivatives[output][path]` is in SI, and keeps every end condition satisfied."""

    def __init__(
        self,
        case: Case,
        outputs: Sequence[str] | None,
        temperature_step: float,
        relative_step: float,
    ) -> None:
        self.case, self.result = case, simulate(case)
        self.temperature_step, self.relative_step = temperature_step, relative_step
        solution = self.result.solution
        self.inputs = [path for path in case.numbers if path not in case.free]
        self._asked = outputs
        self.values = {
            name: solution.value(name) if name in case.free else solution[name]
            for name in outputs or (*self.result.summary, *case.free)
        }
        places = [solution.line.index[path] for path in self.inputs]
        self.derivatives: dict[str, dict[str, float]] = {}
        for name in self.values:
            if name in case.free:
                gradient = solution.directions(self.inputs)[solution.line.index[name]]
            else:
                gradient = solution.gradient(name)[places]
            self.derivatives[name] = dict(zip(self.inputs, gradient.tolist(), strict=True))

    @property
    def warnings(self) -> list[Notice]:
        return self.result.warnings

    @property
    def ranked(self) -> list[str]:
        """The outputs that are shown: those asked for, or else those that the case solves for."""
        if self._asked:
            return list(self.values)
        given = self.case.numbers
        shown = {
            "mass_flow": "inlet.flow" not in given,
            "pressure_drop": "inlet.pressure" not in given or "outlet.pressure" not in given,
            "inlet_temperature": "inlet.temperature" not in given,
            "outlet_temperature": "outlet.temperature" not in given,
            "annual_cost": "annual_cost" in self.values,
        }
        return [*self.case.free, *(name for name, wanted in shown.items() if wanted)]

    def describe(self, output: str) -> tuple[str, str]:
        """The label and the kind of an output, which may be a freed number."""
        return (
            (output, self.case.numbers[output].kind)
            if output in self.case.free
            else describe(output)
        )

    @cached_property
    def steps(self) -> dict[str, float]:
        return {
            path: self.temperature_step
            if self._is_temperature(path)
            else self.relative_step * abs(self.case.values[path])
            for path in self.inputs
        }

    @cached_property
    def elasticities(self) -> dict[str, dict[str, float | None]]:
        """Per cent of output for one per cent of input. None where that has no meaning: for a
        temperature, whose zero is far away, or for an output of zero."""
        return {
            name: {
                path: None
                if undefined or self._is_temperature(path)
                else slope * self.case.values[path] / self.values[name]
                for path, slope in slopes.items()
            }
            for name, slopes in self.derivatives.items()
            for undefined in [self.values[name] == 0 or self.describe(name)[1] == "temperature"]
        }

    def ranking(self, output: str) -> list[tuple[str, float]]:
        """Each input that has an effect, with the effect of its step, greatest first."""
        effects = [
            (path, slope * self.steps[path]) for path, slope in self.derivatives[output].items()
        ]
        greatest = max((abs(effect) for _, effect in effects), default=0.0)
        return sorted(
            (pair for pair in effects if abs(pair[1]) > 1e-12 * greatest),
            key=lambda pair: -abs(pair[1]),
        )

    @cached_property
    def along(self) -> dict[str, Any]:
        """`distance`, and the derivatives of `pressure` and `temperature` there by the leading
        inputs. Each point keeps its share of the way between stations."""
        solution = self.result.solution
        leading = [path for name in self.ranked for path, _ in self.ranking(name)[:PROFILE_INPUTS]]
        paths, grid = (
            list(dict.fromkeys(leading)),
            np.linspace(*self.case.span, PROFILE_INTERVALS + 1),
        )
        places = [
            (float(x), link)
            for link, solved in solution.trajectory.segments()
            for start, end in [solved.span]
            for x in (start, *grid[(grid > start) & (grid < end)], end)
        ]
        probes = [solution.probe(*place) for place in places]
        tangents = solution.trajectory.tangents(
            [probe for probe, _ in probes], solution.directions(paths)
        )
        found: dict[str, Any] = {"distance": np.array([x for x, _ in places])}
        for name in ("pressure", "temperature"):
            rows: Vector = np.array(
                [
                    tangent[names.index(name)]
                    for tangent, (_, names) in zip(tangents, probes, strict=True)
                ]
            )
            found[name] = dict(zip(paths, rows.T, strict=True))
        return found

    @cached_property
    def table(self) -> pd.DataFrame:
        """The derivatives, with a row for each input."""
        import pandas as pd

        return pd.DataFrame(self.derivatives)

    def data(self) -> dict[str, Any]:
        return {
            "name": self.case.name,
            "summary": self.result.summary,
            "derivatives": self.derivatives,
            "elasticities": self.elasticities,
            "steps": self.steps,
            "ranking": {
                name: [{"path": path, "effect": effect} for path, effect in self.ranking(name)]
                for name in self.ranked
            },
            "along": self.along,
        }

    def _is_temperature(self, path: str) -> bool:
        return self.case.numbers[path].kind == "temperature"
