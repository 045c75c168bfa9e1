"""A laminar line with its cross-section resolved, beside the ordinary answer."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from oleoduct.case.case import Case, check_case
from oleoduct.errors import InputError, Notice, quoted, worded
from oleoduct.line.limits import broken_limits
from oleoduct.line.section import coverage
from oleoduct.line.section.resolved import HalfSection, ResolvedLine
from oleoduct.line.slack.faults import verify_full
from oleoduct.model.paths import INLET_PRESSURE, OUTLET_PRESSURE, OUTLET_TEMPERATURE, OVERALL_U
from oleoduct.studies.outcome import Outcome, Progress
from oleoduct.studies.simulate import simulate
from oleoduct.units.display import show

if TYPE_CHECKING:
    import pandas as pd

FEWEST_RINGS, RINGS, MOST_RINGS = 12, 32, 96
COMPARED = ("pressure_drop", "heat_loss", "outlet_temperature")
COARSE_GRID = 0.05
"""A greater difference between the two grids is warned of."""
_COARSE_WORK = 15
"""Per cent of the whole."""


def cross_section(
    case: Case, *, rings: int = RINGS, progress: Progress | None = None
) -> CrossSection:
    """Solve a laminar line for the temperature and velocity over its cross-section.

    Buoyancy, the local viscosity, friction heating and conduction round the wall are computed, so
    no inner film is used. The flow and the inlet temperature are those of `simulate(case)`.

    Args:
        case: A laminar line that is nearly level.
        rings: Cells from the axis to the wall, with twice as many from the top to the bottom. The
            line is also solved with half as many, to estimate the error.
        progress: Called with the work done and the work in all. It may raise, to cancel.

    Returns:
        The resolved line.

    Raises:
        InputError: If the line is turbulent, steep or at rest, or its fluid is too thin or settles.
        NoSolutionError: If the case has no solution, or the resolved line would not run full.
    """
    check_case(case)
    if not isinstance(rings, int) or not FEWEST_RINGS <= rings <= MOST_RINGS:
        message = f"is {quoted(rings)}. Give a whole number from {FEWEST_RINGS} to {MOST_RINGS}."
        raise InputError(message, "--rings")
    return CrossSection(case, rings, progress or (lambda *_: None))


class CrossSection(Outcome):
    """The line that `cross_section` resolved. Every number is in SI.

    Attributes:
        summary: The outputs of the resolved line, with the names that `simulate` gives them.
        line_model: The ordinary summary, from `simulate`.
        errors: For `pressure_drop`, `heat_loss` and `outlet_temperature`, how far the answer on a
            grid of half as many rings differs. The true error is usually smaller.
        profile: A DataFrame with a row for each step and each point of the route. `temperature` is
            that of the fluid if mixed, and `least_wall_temperature` the wall's coldest point.
        columns: The same as arrays, by name.
        coldest_wall: The `value` and `distance` of the coldest point of the whole wall.
        warnings: Such as a limit that the resolved line breaks.
    """

    def __init__(self, case: Case, rings: int, progress: Progress) -> None:
        coverage.check_kind(case)
        self.case, self.rings, self.result = case, rings, simulate(case)
        coverage.check_line(case, self.result.columns)
        start, end = case.span

        def resolved(rings: int, done: int, work: int) -> ResolvedLine:
            def reached(distance: float) -> None:
                # Steps are short near the inlet.
                progress(done + int(work * ((distance - start) / (end - start)) ** 0.5), 100)

            return ResolvedLine(self.result.solution, rings, reached)

        coarse = resolved(rings // 2, 0, _COARSE_WORK)
        coverage.check_flow(case, coarse.profile)
        self._line = resolved(rings, _COARSE_WORK, 100 - _COARSE_WORK)
        verify_full(self._line)
        self.summary, self.line_model = self._line.summary, self.result.summary
        self.errors = {name: abs(self.summary[name] - coarse.summary[name]) for name in COMPARED}
        self.columns, self.steps = dict(self._line.profile), len(self._line.sections)
        del self.columns["density_difference"]

    @cached_property
    def profile(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns)

    @property
    def coldest_wall(self) -> dict[str, float]:
        index = (wall := self.columns["least_wall_temperature"]).argmin()
        return {"value": float(wall[index]), "distance": float(self.columns["distance"][index])}

    @property
    def energy_residual(self) -> float:
        """How far the first law fails to close, relative to the heat exchanged."""
        return self._line.energy_residual

    def at(self, distance: float) -> HalfSection:
        """The temperature and the velocity over half the section, at the step nearest a distance.

        Args:
            distance: Along the line, in m.

        Returns:
            Its own `distance`, and arrays of `temperature` in K and `velocity` in m/s. Rows are
            rings from the axis, between `radii` in m. Columns are sectors from the top, between
            `angles` in radians.
        """
        return min(self._line.sections, key=lambda section: abs(section.distance - distance))

    @cached_property
    def warnings(self) -> list[Notice]:
        own = [*broken_limits(self._line), *self._line.notices, *self._coarse()]
        return [*own, *self._held(), *self._overall(), *self.case.notices]

    def data(self) -> dict[str, Any]:
        grid = {"rings": self.rings, "steps": self.steps, "energy_residual": self.energy_residual}
        return {
            "name": self.case.name,
            "summary": self.summary,
            "line_model": self.line_model,
            "coldest_wall": self.coldest_wall,
            "accuracy": {"errors": self.errors, **grid},
            "profile": self.columns,
        }

    def _coarse(self) -> list[Notice]:
        # Friction heat stands in for the loss of a line that loses almost none.
        friction = self.summary["friction_drop"]
        heat = max(abs(self.summary["heat_loss"]), friction * self.summary["standard_flow"])
        share = max(self.errors["pressure_drop"] / friction, self.errors["heat_loss"] / heat)
        message = (
            f"The two grids differ by {100 * share:.0f} %, so the resolved answer is uncertain. "
            f"Run it again with {worded('--rings', '“Rings” at')}"
            f" {min(MOST_RINGS, max(RINGS, self.rings * 3 // 2))}."
        )
        return [Notice("coarse_grid", message)] * (share > COARSE_GRID)

    def _held(self) -> list[Notice]:
        solution = self.result.solution
        found = [path for path in solution.unknowns if path != INLET_PRESSURE]
        if not found:
            return []
        message = (
            f"The resolved line takes {', '.join(found)} from the ordinary answer, so it does not "
            "quite meet every condition of the case."
        )
        if {INLET_PRESSURE, OUTLET_PRESSURE} <= self.case.values.keys():
            message += f" It needs {show(self.summary['inlet_pressure'], 'pressure')} at the inlet."
        if OUTLET_TEMPERATURE in self.case.values:
            message += f" It arrives at {show(self.summary['outlet_temperature'], 'temperature')}."
        return [Notice("conditions_held", message)]

    def _overall(self) -> list[Notice]:
        pieces = self.case.layout.pieces
        paths = {piece.binding.get(OVERALL_U, "") for piece in pieces} - {""}
        message = (
            "{} is taken as the coefficient of all that lies outside the fluid. The ordinary model "
            "counts the inner film in it too, so the two answers are not for the same line. "
            "Describe the wall and its surroundings to compare them."
        )
        given = sorted(path for path in paths if self.result.solution.value(path) > 0)
        return [Notice("overall_u_outside", message.format(", ".join(given)))] * bool(given)
