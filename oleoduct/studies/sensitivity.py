"""Which inputs matter: exact derivatives of a solution, by the adjoint of its own equations."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.case.case import Case, check_case
from oleoduct.errors import InputError, Notice
from oleoduct.line.outputs import output_of, slopes_of
from oleoduct.model.quantities import SAFE_TIME, describe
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
    """Find the exact derivatives of outputs by every number of the case, and rank the inputs.

    Inputs are ranked by the linear effect of one step in each.

    Args:
        case: The line.
        outputs: The names of the outputs. By default, the whole summary and any number in
            `solve.free`.
        temperature_step: The step in a temperature: a number in K, or text with a unit.
        relative_step: The step in any other input, as a fraction of its value, or as text such as
            `"10 %"`.

    Returns:
        The derivatives, the elasticities and the ranking.

    Raises:
        InputError: If an output is unknown, or a step is not more than zero.
        NoSolutionError: If the case has no solution.
    """
    check_case(case)
    kelvins = read_quantity(temperature_step, "temperature_difference", "--temperature-step").value
    share = read_quantity(relative_step, "fraction", "--relative-step").value
    for step, option in ((kelvins, "--temperature-step"), (share, "--relative-step")):
        if step <= 0:
            raise InputError("must be more than zero.", option)
    return Sensitivity(case, [outputs] if isinstance(outputs, str) else outputs, kelvins, share)


class Sensitivity(Outcome):
    """The derivatives that `sensitivity` found. They keep every end condition satisfied.

    Attributes:
        derivatives: `derivatives[output][path]`, in SI units of the output for one SI unit of the
            input.
        elasticities: In the same layout, per cent of output for one per cent of input. None for a
            temperature, and for an output of zero.
        table: The derivatives as a DataFrame, with a row for each input.
        steps: The step in each input that `ranking` uses, in SI.
        along: `distance` in m, and there the derivatives of `pressure` and `temperature` by the
            leading inputs.
        warnings: Those of the solved line.
    """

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
        timed = [SAFE_TIME] if not outputs and SAFE_TIME in self.result.summary else []
        self.values = {
            name: solution.value(name) if name in case.free else output_of(solution, name)
            for name in outputs or (*solution.summary(), *timed, *case.free)
        }
        self.derivatives: dict[str, dict[str, float]] = {}
        for name in self.values:
            if name in case.free:
                gradient = solution.directions(self.inputs)[solution.line.index[name]]
            else:
                gradient = slopes_of(solution, name, self.inputs)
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
            SAFE_TIME: SAFE_TIME in self.values,
        }
        return [*self.case.free, *(name for name, wanted in shown.items() if wanted)]

    def describe(self, output: str) -> tuple[str, str]:
        """The label and the kind of an output, which may be a freed number."""
        if output in self.case.free:
            return output, self.case.numbers[output].kind
        return describe(output)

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
            name: {path: self._elasticity(name, path) for path in self.inputs}
            for name in self.derivatives
        }

    def ranking(self, output: str) -> list[tuple[str, float]]:
        """Rank the inputs by their effect on one output.

        Args:
            output: The name of one of the study's outputs.

        Returns:
            The path of each input that has an effect, with the linear effect of its step in the
            output's SI unit. The greatest in size is first.

        Raises:
            KeyError: If the study does not have this output.
        """
        slopes = self.derivatives[output]
        effects = [(path, slope * self.steps[path]) for path, slope in slopes.items()]
        greatest = max((abs(effect) for _, effect in effects), default=0.0)
        felt = [(path, effect) for path, effect in effects if abs(effect) > 1e-12 * greatest]
        return sorted(felt, key=lambda pair: -abs(pair[1]))

    @cached_property
    def along(self) -> dict[str, Any]:
        """`distance`, and the derivatives of `pressure` and `temperature` there by the leading
        inputs. Each point keeps its share of the way between stations."""
        solution = self.result.solution
        leading = [path for name in self.ranked for path, _ in self.ranking(name)[:PROFILE_INPUTS]]
        paths = list(dict.fromkeys(leading))
        grid = np.linspace(*self.case.span, PROFILE_INTERVALS + 1)
        places = [
            (float(x), link)
            for link, solved in solution.trajectory.segments()
            for start, end in [solved.span]
            for x in (start, *grid[(grid > start) & (grid < end)], end)
        ]
        probes, readings = zip(*(solution.probe(*place) for place in places), strict=True)
        tangents = solution.trajectory.tangents(list(probes), solution.directions(paths))
        found: dict[str, Any] = {"distance": np.array([x for x, _ in places])}
        for name in ("pressure", "temperature"):
            pairs = zip(tangents, readings, strict=True)
            rows = np.array([tangent[names.index(name)] for tangent, names in pairs])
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

    def _elasticity(self, output: str, path: str) -> float | None:
        value = self.values[output]
        if value == 0 or self.describe(output)[1] == "temperature" or self._is_temperature(path):
            return None
        return self.derivatives[output][path] * self.case.values[path] / value

    def _is_temperature(self, path: str) -> bool:
        return self.case.numbers[path].kind == "temperature"
