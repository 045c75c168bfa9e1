"""One march down a line, and the exact derivatives of whatever is read from it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from oleoduct.case.case import Case
from oleoduct.errors import InputError, NoSolutionError, quoted, suggest
from oleoduct.line.compiled import Junction, compile_line
from oleoduct.model.states import STATE
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation.chain import Tap, march
from oleoduct.solvers.collocation.implicit_step import Step
from oleoduct.solvers.collocation.piecewise import Signal
from oleoduct.units.tagged import VolumeFlow

PRESSURE = "inlet.pressure"
BY_VOLUME = "standard_flow"
_EMPTY = np.zeros(len(STATE))


def unknowns_of(case: Case) -> tuple[str, ...]:
    """The paths that the end conditions determine."""
    if case.layout.at_rest:
        return (PRESSURE,) if PRESSURE in case.layout.added else ()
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
        self.line = line = compile_line(case.spec, case.layout)
        self.unknowns = unknowns_of(case)
        signal = None
        if case.route:
            signal = Signal(case.route.distance, case.route.elevation)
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
        self.trace = march(line.links, _EMPTY, parameters, tolerance, signal, stops)
        if self.trace.complete and PRESSURE in self.unknowns:
            parameters[line.index[PRESSURE]] -= self["=outlet.pressure"]
            if line.feels_pressure:
                # Only totals do, such as the power to inject, so the drop stays as it was found.
                self.trace = march(line.links, _EMPTY, parameters, tolerance, signal, stops)
            else:
                self.trace.reread(parameters)

    @property
    def complete(self) -> bool:
        return self.trace.complete

    def __getitem__(self, output: str) -> float:
        link, place = self._locate(output)
        value = float(self.step(link).outputs[place])
        return VolumeFlow(value) if output == BY_VOLUME else value

    def value(self, path: str) -> float:
        """A number of the case, or an unknown as solved."""
        return float(self.trace.parameters[self.line.index[path]])

    def step(self, link: int) -> Step:
        step = self.trace.parts[link]
        assert isinstance(step, Step)
        return step

    def local(self, link: int) -> Vector:
        return self.trace.parameters[self.line.links[link].index]

    def outputs_of(self, link: int) -> dict[str, float]:
        part = self.line.parts[link]
        assert isinstance(part, Junction)
        pairs = zip(part.names, self.step(link).outputs.tolist(), strict=True)
        return {name: value for name, value in pairs if name[0] != "="}

    def summary(self) -> dict[str, float]:
        ends = self.outputs_of(0) | self.outputs_of(len(self.line.parts) - 1)
        return ends | {BY_VOLUME: self[BY_VOLUME]}

    @cached_property
    def peaks(self) -> dict[int, list[float]]:
        """For each segment, the greatest of each watched quantity at its collocation points."""
        found = {}
        for link, passage in self.trace.passages():
            watched = self.line.segments[link].stretch.peaks
            rows = [cell.element.extras[watched].tolist() for cell in passage.cells]
            found[link] = list(map(max, zip(*rows, strict=True)))
        return found

    def peak(self, name: str) -> float:
        segments = self.line.segments
        return max(peaks[segments[link].peak[name]] for link, peaks in self.peaks.items())

    def probe(self, distance: float, link: int | None = None) -> tuple[Tap, tuple[str, ...]]:
        """A gauge on the line, and the names of its readings. At a station it reads the fluid
        arriving, unless `link` names the segment after."""
        if link is None:
            passages = self.trace.passages()
            link = next((n for n, part in passages if distance <= part.span[1]), passages[-1][0])
        segment = self.line.segments[link]
        tap = self.trace.probe(link, distance, segment.gauge)
        if tap is None:
            raise NoSolutionError(f"The solution could not be read at {distance:g} m.")
        return tap, segment.readings

    def partials(self, output: str) -> Vector:
        """The gradient of an output over `line.paths`, with every unknown held."""
        link, place = self._locate(output)
        return self._partials(self.trace.junction(link), place)

    def gradient(self, output: str) -> Vector:
        """The gradient of an output over `line.paths`, with the end conditions kept."""
        return self._total(self.partials(output))

    def reading(self, name: str, distance: float, link: int | None = None) -> tuple[float, Vector]:
        """A reading along the line, such as `pressure` or `temperature`, and its gradient."""
        tap, names = self.probe(distance, link)
        place = names.index(name)
        return float(tap.outputs[place]), self._total(self._partials(tap, place))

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

    def _partials(self, tap: Tap, place: int) -> Vector:
        seed = np.zeros(len(tap.outputs))
        seed[place] = 1
        return self.trace.gradient(tap, seed)

    def _locate(self, output: str) -> tuple[int, int]:
        try:
            return self.line.outputs[output]
        except KeyError:
            known = [name for name in self.line.outputs if name[0] != "="]
            costly = "cost" in output and "annual_cost" not in known
            hint = "Add [economics] to the case." if costly else suggest(output, known)
            raise InputError(f"{quoted(output)} is not an output of this case. {hint}") from None
