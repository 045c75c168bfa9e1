"""One case with many rows of numbers, marched in step. Each row gets the bits that it would alone.

It takes the cases that one march solves. Those with a search are solved one at a time.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from oleoduct.case.alike import alike
from oleoduct.case.case import Case
from oleoduct.line.compiled import Slot, compile_line
from oleoduct.line.solution import EMPTY, levels_follow, parameters_of, route_forcing
from oleoduct.line.unknowns import levels_in, sought_in
from oleoduct.model.paths import INLET_PRESSURE, OUTLET_PRESSURE
from oleoduct.model.states import STATE_NAMES
from oleoduct.solvers.arrays import Mask, Vector
from oleoduct.solvers.collocation.lockstep import SegmentMeshes, march_all

FEWEST_ROWS = 12
"""Fewer are solved sooner one at a time."""


def needs_one_march(case: Case) -> bool:
    if case.layout.at_rest or case.free or case.held is not None or sought_in(case):
        return False
    return not levels_follow(levels_in(case), compile_line(case))


class Solutions:
    """Reads as a `Solution` does, with an array in place of each number. A row that is not
    `complete` may yet have an answer, or a reason for having none: solve it alone."""

    def __init__(self, case: Case, paths: Sequence[str], numbers: Vector) -> None:
        self.case, self.line = case, compile_line(case)
        line, self._shifted = self.line, bool(levels_in(case).unknowns)
        parameters = np.tile(parameters_of(case, line, {}), (len(numbers), 1))
        parameters[:, [line.index[path] for path in paths]] = numbers
        length, places, shares = line.spacing
        parameters[:, places] = parameters[:, [length]] * shares
        parameters[~alike(case, paths, numbers)] = np.nan
        forcing = route_forcing(case)
        self.marched = march_all(line.links, EMPTY, parameters, case.tolerance, forcing)
        if self._shifted and self.complete.any():
            excess = self._result(line.conditions[OUTLET_PRESSURE])
            parameters[:, line.index[INLET_PRESSURE]] -= excess
            self.marched.shift(STATE_NAMES.index("pressure"), -excess, parameters)

    @property
    def complete(self) -> Mask:
        return self.marched.complete

    @property
    def elements(self) -> int:
        return sum(len(each.rows) for rounds in self.marched.segments.values() for each in rounds)

    def __getitem__(self, output: str) -> Vector:
        if output == "residence_time" and self.case.layout.may_run_slack:
            # That of a line that runs full.
            return self.marched.junctions[len(self.line.links) - 1].end[
                :, STATE_NAMES.index(output)
            ]
        return self._result(self.line.outputs[output])

    def value(self, path: str) -> Vector:
        return self.marched.parameters[:, self.line.index[path]]

    def local(self, link: int) -> Vector:
        return self.marched.parameters[:, self.line.links[link].index]

    @cached_property
    def meshes(self) -> dict[int, SegmentMeshes]:
        return {link: SegmentMeshes(self.marched, link) for link in self.line.segments}

    @cached_property
    def peaks(self) -> dict[int, Vector]:
        found = {}
        for link, segment in self.line.segments.items():
            peaks = segment.integrator.peaks
            found[link] = own = np.full((len(self.complete), peaks.stop - peaks.start), np.nan)
            for each in self.marched.segments[link]:
                own[each.rows] = np.fmax(own[each.rows], each.collocation.extras[:, peaks])
        return found

    def peak(self, name: str) -> Vector:
        segments = self.line.segments.items()
        return np.max([self.peaks[link][:, segment.peak[name]] for link, segment in segments], 0)

    def estimate(self, name: str) -> Vector:
        total = np.zeros(len(self.complete))
        for link, segment in self.line.segments.items():
            for each in self.marched.segments[link]:
                total[each.rows] += each.collocation.extras[:, segment.tally(name)]
        return total

    @np.errstate(all="ignore")
    def gradient(self, output: str, paths: Sequence[str]) -> Vector:
        """By the numbers at these paths, with the end conditions kept."""
        places = [self.line.index[path] for path in (*paths, INLET_PRESSURE)]
        directions = self.line.spacing.moved(np.eye(len(self.line.paths))[:, places])
        partials = self.marched.gradient(*self.line.outputs[output], directions)
        if self._shifted and partials[self.complete, -1].any():
            excess = self.marched.gradient(*self.line.conditions[OUTLET_PRESSURE], directions)
            partials -= partials[:, -1:] * excess / excess[:, -1:]
        return partials[:, :-1]

    def _result(self, slot: Slot) -> Vector:
        return self.marched.junctions[slot.link].outputs[:, slot.place]
