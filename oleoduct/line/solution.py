"""One march down a line, and the exact derivatives of whatever is read from it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from oleoduct.case.case import Case
from oleoduct.errors import InputError, NoSolutionError, quoted, suggest
from oleoduct.line.compiled import CompiledJunction, compile_line
from oleoduct.model.states import STATE
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation.chain import Probe, march
from oleoduct.solvers.collocation.implicit_step import StepSolution
from oleoduct.solvers.collocation.piecewise import PiecewiseLinear
from oleoduct.units.tagged import VolumeFlow

INLET_PRESSURE = "inlet.pressure"
BY_VOLUME = "standard_flow"
_EMPTY = np.zeros(len(STATE))


def unknowns_of(case: Case) -> tuple[str, ...]:
    """The paths that the end conditions determine."""
    if case.layout.at_rest:
        return (INLET_PRESSURE,) if INLET_PRESSURE in case.layout.added else ()
    return (*(path for path in case.layout.added if not path.startswith("line.")), *case.free)


class Solution:
    """The line with `guesses` for the numbers that the case leaves out.

    An unknown inlet pressure is set here, to meet the outlet's. The other end conditions hold only
    once `solving.solve` has found the right guesses.
    """

    def __init__(
        self,
        case: Case,
        guesses: Mapping[str, float],
        tolerance: float | None = None,
        stops: Sequence[float] = (),
    ) -> None:
        self.case = case
        self.line = line = compile_line(case.structure, case.layout)
        self.unknowns = unknowns_of(case)
        forcing = None
        if case.route:
            forcing = PiecewiseLinear(case.route.distance, case.route.elevation)
            start, end = case.span
            guesses = {
                **guesses,
                "line.start": start,
                "line.end": end,
                "line.elevation": case.route.elevation[0],
            }
        parameters = np.array(
            [*case.values.values(), *(guesses.get(path, 0.0) for path in case.layout.added)]
        )
        tolerance = tolerance or case.tolerance
        self.trajectory = march(line.links, _EMPTY, parameters, tolerance, forcing, stops)
        if self.trajectory.complete and INLET_PRESSURE in self.unknowns:
            parameters[line.index[INLET_PRESSURE]] -= self["=outlet.pressure"]
            if line.feels_pressure:
                # Only totals do, such as the power to inject, so the drop stays as it was found.
                self.trajectory = march(line.links, _EMPTY, parameters, tolerance, forcing, stops)
            else:
                self.trajectory.reread(parameters)

    @property
    def complete(self) -> bool:
        return self.trajectory.complete

    def __getitem__(self, output: str) -> float:
        link, place = self._locate(output)
        value = float(self.step(link).outputs[place])
        return VolumeFlow(value) if output == BY_VOLUME else value

    def value(self, path: str) -> float:
        """A number of the case, or an unknown as solved."""
        return float(self.trajectory.parameters[self.line.index[path]])

    def step(self, link: int) -> StepSolution:
        step = self.trajectory.parts[link]
        assert isinstance(step, StepSolution)
        return step

    def local(self, link: int) -> Vector:
        return self.trajectory.parameters[self.line.links[link].index]

    def outputs_of(self, link: int) -> dict[str, float]:
        part = self.line.parts[link]
        assert isinstance(part, CompiledJunction)
        pairs = zip(part.names, self.step(link).outputs.tolist(), strict=True)
        return {name: value for name, value in pairs if name[0] != "="}

    def summary(self) -> dict[str, float]:
        ends = self.outputs_of(0) | self.outputs_of(len(self.line.parts) - 1)
        return ends | {BY_VOLUME: self[BY_VOLUME]}

    @cached_property
    def peaks(self) -> dict[int, list[float]]:
        """For each segment, the greatest of each watched quantity at its collocation points."""
        found = {}
        for link, solved in self.trajectory.segments():
            watched = self.line.segments[link].integrator.peaks
            rows = [element.collocation.extras[watched].tolist() for element in solved.elements]
            found[link] = list(map(max, zip(*rows, strict=True)))
        return found

    def peak(self, name: str) -> float:
        segments = self.line.segments
        return max(peaks[segments[link].peak[name]] for link, peaks in self.peaks.items())

    def probe(self, distance: float, link: int | None = None) -> tuple[Probe, tuple[str, ...]]:
        """A gauge on the line, and the names of its readings. At a station it reads the fluid
        arriving, unless `link` names the segment after."""
        if link is None:
            segments = self.trajectory.segments()
            link = next((n for n, part in segments if distance <= part.span[1]), segments[-1][0])
        segment = self.line.segments[link]
        probe = self.trajectory.probe(link, distance, segment.sensor)
        if probe is None:
            raise NoSolutionError(f"The solution could not be read at {distance:g} m.")
        return probe, segment.readings

    def partials(self, output: str) -> Vector:
        """The gradient of an output over `line.paths`, with every unknown held."""
        link, place = self._locate(output)
        return self._partials(self.trajectory.junction(link), place)

    def gradient(self, output: str) -> Vector:
        """The gradient of an output over `line.paths`, with the end conditions kept."""
        return self._total(self.partials(output))

    def reading(self, name: str, distance: float, link: int | None = None) -> tuple[float, Vector]:
        """A reading along the line, such as `pressure` or `temperature`, and its gradient."""
        probe, names = self.probe(distance, link)
        place = names.index(name)
        return float(probe.outputs[place]), self._total(self._partials(probe, place))

    def directions(self, paths: Sequence[str]) -> Vector:
        """For each path, a column with the change of every parameter, the unknowns included."""
        columns = [self.line.index[path] for path in paths]
        directions = np.zeros((len(self.line.paths), len(paths)))
        directions[columns, range(len(paths))] = 1
        directions[self._unknown_places] = self._following[:, columns]
        return directions

    @property
    def conditions(self) -> tuple[str, ...]:
        if self.case.layout.at_rest:
            return ("=outlet.pressure",) if self.unknowns else ()
        return self.line.conditions

    @cached_property
    def _unknown_places(self) -> list[int]:
        return [self.line.index[path] for path in self.unknowns]

    @cached_property
    def _following(self) -> Vector:
        """How the unknowns follow each parameter, by the implicit function theorem."""
        rows = np.array([self.partials(name) for name in self.conditions]).reshape(
            -1, len(self.line.paths)
        )
        try:
            following = -np.linalg.solve(rows[:, self._unknown_places], rows)
        except np.linalg.LinAlgError:
            raise NoSolutionError(
                "The end conditions do not fix the unknowns here, so there are no derivatives."
            ) from None
        following[:, self._unknown_places] = 0
        return following

    def _total(self, partials: Vector) -> Vector:
        places = self._unknown_places
        direct = [partials[place] for place in places]
        if not any(direct):
            return partials
        partials[places] = 0
        return partials + direct @ self._following

    def _partials(self, probe: Probe, place: int) -> Vector:
        seed = np.zeros(len(probe.outputs))
        seed[place] = 1
        return self.trajectory.gradient(probe, seed)

    def _locate(self, output: str) -> tuple[int, int]:
        try:
            return self.line.outputs[output]
        except KeyError:
            known = [name for name in self.line.outputs if name[0] != "="]
            costly = "cost" in output and "annual_cost" not in known
            hint = "Add [economics] to the case." if costly else suggest(output, known)
            raise InputError(f"{quoted(output)} is not an output of this case. {hint}") from None
