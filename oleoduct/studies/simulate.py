"""Pressure and temperature along a line."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.case.case import Case, check_case
from oleoduct.case.layout.pieces import PieceKind
from oleoduct.case.remarks import LOST_KIND
from oleoduct.errors import InputError, NoSolutionError, Notice
from oleoduct.line.accuracy import error_bound
from oleoduct.line.diagnosis import verify
from oleoduct.line.end_conditions import OperatingPoint, operating_points, preferred
from oleoduct.line.notices import notices, warning_codes
from oleoduct.line.outputs import output_of, reports_safe_time
from oleoduct.line.profile.sampler import ProfileSampler, merged, spans
from oleoduct.line.slack.details import residence_time, slack_stretches
from oleoduct.line.solution import Solution
from oleoduct.model.constants import TURBULENT_REYNOLDS
from oleoduct.model.paths import FLOW
from oleoduct.model.quantities import SAFE_TIME
from oleoduct.model.states import STATE_NAMES
from oleoduct.model.symbolic.catalogue import Law
from oleoduct.solvers.arrays import Vector
from oleoduct.studies.outcome import Outcome
from oleoduct.units.display import show

if TYPE_CHECKING:
    import pandas as pd

_EXCHANGED = [STATE_NAMES.index(name) for name in ("heat_loss", "flow_work", "tracing_heat")]
_HAVE_DEFAULTS = (
    "material",
    "friction",
    "laminar_film",
    "turbulent_film",
    "forced_film",
    "natural_film",
)


def simulate(case: Case) -> Result:
    """Solve a case for the steady pressure and temperature along the line.

    If several flows meet the end conditions, the result is for the highest stable one.

    Args:
        case: The line.

    Returns:
        The solved line.

    Raises:
        InputError: If `case` is not a `Case`, or the solve shows that one of its inputs is wrong.
        SlackFlowError: If the pressure would fall below the vapour pressure at a pump, or
            anywhere unless `solve.slack` allows it.
        NoSolutionError: If no steady flow satisfies the case for another reason.
    """
    check_case(case)
    try:
        points = operating_points(case)
        return Result(preferred(points), points)
    except NoSolutionError as error:
        # A misread number is the likelier cause, and a failure carries no warnings.
        doubts = [notice.message for notice in case.notices if notice.code == LOST_KIND]
        error.args = (" ".join([*doubts, str(error)]),)
        raise


class Result(Outcome):
    """A solved line. Every number is in SI, and whatever is not asked for is not computed.

    Attributes:
        summary: The outputs of the whole line, by name, such as `pressure_drop` in Pa, `mass_flow`
            in kg/s and `outlet_temperature` in K. Pressures are absolute. It has `safe_time` in s
            if the case asks for that.
        profile: A DataFrame of the state along the line, with its `distance` in m.
        columns: The same as arrays, by name.
        solved: The value found for each number in `solve.free`, by path.
        operating_points: Each flow that meets the end conditions, and whether it is `stable`.
            Empty if the flow is given.
        stations: The `distance` and the outputs of each station, by name.
        slack: With `solve.slack`, each stretch that runs part full: its `span`, its `filling`, its
            `heating` in W, the `back_pressure` that would fill it, and more.
        extremes: The `value` and `distance` of the `highest_point`, the `tightest_margin`, the
            `greatest_pressure` and the `least_temperature`.
        regimes: Each stretch of one flow `regime`, `from` one distance `to` another.
        defaults: What was assumed because the case does not say, as text, by path.
        laws: Each law at work on the line, with the paths that it serves.
        warnings: Such as a limit that is broken, or a law that is used outside its range.
        case: The case that was solved.
        solution: The `Solution`, which has the exact derivatives.
    """

    def __init__(self, solution: Solution, points: Sequence[OperatingPoint] = ()) -> None:
        self.solution, self.case, self.sampler = solution, solution.case, ProfileSampler(solution)
        self._points = points if FLOW in solution.unknowns else ()
        verify(solution, self.sampler)
        self._untimed: list[Notice] = []

    @cached_property
    def summary(self) -> dict[str, float]:
        summary = self.solution.summary()
        if self.case.layout.may_run_slack:
            summary["residence_time"] = residence_time(self.sampler)
        if reports_safe_time(self.case):
            try:
                summary[SAFE_TIME] = output_of(self.solution, SAFE_TIME)
            except (InputError, NoSolutionError) as error:
                self._untimed.append(Notice("safe_time_unknown", f"No safe time is given. {error}"))
        return summary

    @cached_property
    def columns(self) -> dict[str, Vector]:
        """The profile as plain arrays."""
        columns = self.sampler.columns()
        # Beside a part-full stretch the margin is zero only to the solver's tolerance.
        lacking = np.minimum(columns["pressure_margin"], 0)
        columns |= {name: columns[name] - lacking for name in ("pressure", "pressure_margin")}
        rare = ("fittings_drop", "mixing_drop", "slack_drop")
        idle = [name for name in rare if not columns[name].any()]
        return {name: values for name, values in columns.items() if name not in idle}

    @cached_property
    def profile(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns)

    @property
    def solved(self) -> dict[str, float]:
        """The value of each freed number."""
        numbers = self.case.numbers
        return {path: numbers[path].held(self.solution.value(path)) for path in self.case.free}

    @property
    def operating_points(self) -> list[dict[str, Any]]:
        """Each flow that meets the end conditions, if the flow is unknown."""
        keys = ("mass_flow", "standard_flow", "outlet_temperature")
        return [
            {**{key: point.solution[key] for key in keys}, "stable": point.stable}
            for point in self._points
        ]

    @property
    def stations(self) -> dict[str, dict[str, float]]:
        solution = self.solution
        return {
            piece.name: {"distance": solution.value(piece.at), **solution.outputs_of(link)}
            for link, piece in enumerate(self.solution.line.layout.pieces)
            if piece.kind == PieceKind.STATION
        }

    @cached_property
    def slack(self) -> list[dict[str, Any]]:
        return slack_stretches(self.sampler)

    @cached_property
    def steady_warnings(self) -> list[Notice]:
        return [*self._stall(), *notices(self.solution, self.sampler)]

    @cached_property
    def warnings(self) -> list[Notice]:
        return self.steady_warnings + ([] if SAFE_TIME in self.summary else self._untimed)

    @property
    def warning_codes(self) -> list[str]:
        own = [notice.code for notice in (*self._stall(), *self._untimed)]
        return [*own, *warning_codes(self.solution, self.sampler)]

    @property
    def extremes(self) -> dict[str, dict[str, float]]:
        """Where the line is highest, nearest to slack, and so on, over the whole route."""
        wanted = {
            "highest_point": ("elevation", -1),
            "tightest_margin": ("pressure_margin", 1),
            "greatest_pressure": ("pressure", -1),
            "least_temperature": ("temperature", 1),
        }
        found = ((name, self.sampler.least(*how)) for name, how in wanted.items())
        return {name: {"value": at.value, "distance": at.distance} for name, at in found if at}

    @property
    def regimes(self) -> list[dict[str, Any]]:
        """Each stretch of laminar, transitional or turbulent flow."""
        if self.case.layout.at_rest:
            return [{"regime": "at rest", "from": self.case.span[0], "to": self.case.span[1]}]
        distance, reynolds = self.columns["distance"], self.columns["reynolds"]
        laminar = self.columns["critical_reynolds"] - reynolds
        turbulent = reynolds - TURBULENT_REYNOLDS
        signs = {
            "laminar": laminar,
            "transitional": -np.maximum(laminar, turbulent),
            "turbulent": turbulent,
        }
        # The state between two stations may be in another regime, but over no length of pipe.
        found = [
            (start, end, name)
            for name, sign in signs.items()
            for start, end in merged(spans(distance, sign))
            if end > start
        ]
        return [{"regime": name, "from": start, "to": end} for start, end, name in sorted(found)]

    @cached_property
    def error_estimate(self) -> float:
        """A bound on the relative error of the whole line, from a second march on a finer mesh."""
        return error_bound(self.sampler)

    @property
    def elements(self) -> int:
        return self.solution.trajectory.elements

    @property
    def energy_residual(self) -> float:
        """How far the first law fails to close over the pipe, relative to the energy exchanged."""
        imbalance = exchanged = 0.0
        for link, solved in self.solution.trajectory.segments():
            audit = self.solution.line.segments[link].audit
            ends = np.array([solved.start, solved.end])
            audited = audit.solve_many(ends, self.solution.local(link), np.zeros(0))
            before, after = audited[:, audit.outputs.start]
            imbalance += after - before
            exchanged += np.abs(ends[1] - ends[0])[_EXCHANGED].sum()
        # One joule a kilogram stands in for the exchange of a line that has almost none.
        return float(abs(imbalance) / (exchanged + self.summary["mass_flow"] + 1e-300))

    @property
    def laws(self) -> dict[Law, list[str]]:
        """Each law at work somewhere on the line, with the inputs that it serves."""
        active = {sample.link: sample.observed.active for sample in self.sampler.samples}
        found: dict[Law, dict[str, None]] = {}
        for link, piece in enumerate(self.solution.line.layout.pieces):
            for index, use in enumerate(self.solution.line.parts[link].system.uses):
                if link not in active or active[link][index]:
                    path = piece.path_of(use.path) if use.path else ""
                    found.setdefault(use.law, {})[path] = None
        return {law: [path for path in paths if path] for law, paths in found.items()}

    @property
    def defaults(self) -> dict[str, str]:
        """What was assumed, by path."""
        case, used = self.case, self.solution.line.used
        numbers = case.numbers.items()
        assumed = {path: own.default for path, own in numbers if own.default and path in used}
        if not case.structure.gives("fluid.vapor_pressure"):
            assumed["fluid.vapor_pressure"] = "0"
        for law, paths in self.laws.items():
            for path in paths if law.family in _HAVE_DEFAULTS else ():
                chosen = *case.structure.choice(path, ()), case.structure.choice(f"{path}.law")
                if law.name not in chosen:
                    assumed[path] = f"{assumed[path]}, {law.name}" if path in assumed else law.name
        return assumed

    def data(self) -> dict[str, Any]:
        unknown_flow = {"operating_points": self.operating_points} if self._points else {}
        return {
            "name": self.case.name,
            "summary": self.summary,
            "solved": self.solved,
            **unknown_flow,
            "stations": self.stations,
            "slack": self.slack,
            "extremes": self.extremes,
            "regimes": self.regimes,
            "defaults": self.defaults,
            "laws": [
                {"name": law.name, "source": law.source, "paths": paths}
                for law, paths in self.laws.items()
            ],
            "accuracy": {
                "error_estimate": self.error_estimate,
                "energy_residual": self.energy_residual,
                "elements": self.elements,
            },
            "profile": self.columns,
        }

    def _stall(self) -> list[Notice]:
        if len(self._points) < 2:
            return []
        flows = ", ".join(
            f"{show(point['mass_flow'], 'mass_flow')}"
            f" ({'stable' if point['stable'] else 'unstable'})"
            for point in self.operating_points
        )
        message = (
            f"{len(self._points)} flows meet these end conditions: {flows}. The results are for the"
            " highest stable one. If the flow ever falls below an unstable one, the line cools and"
            " stalls."
        )
        return [Notice("several_flows", message)]
