"""Single shooting through segments and junctions in series, with a discrete adjoint and tangents.

The collocation equations of a chain are block bidiagonal, so marching is their sparse solve, and
conditions at the far end leave only a small system in the unknown parameters.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation.dense import DenseOutput, fractions_of
from oleoduct.solvers.collocation.implicit_step import ImplicitStep, StepSolution
from oleoduct.solvers.collocation.integrator import Integrator, SegmentSolution
from oleoduct.solvers.collocation.piecewise import PiecewiseLinear


@dataclass(frozen=True, eq=False)
class Link:
    """A junction or a segment. `index` picks its parameters from the chain's, and `span` the two
    that a segment runs between. A march stops after a junction if any of its extras numbered in
    `halts` is positive."""

    part: ImplicitStep | Integrator
    index: NDArray[np.intp]
    span: tuple[int, int] = (0, 0)
    halts: tuple[int, ...] = ()


@dataclass(frozen=True)
class Probe:
    """Steps that branch off a link after its first `after` steps. The last has the outputs."""

    link: int
    after: int
    steps: list[StepSolution]

    @property
    def outputs(self) -> Vector:
        return self.steps[-1].outputs


@dataclass
class Trajectory:
    """A march, with a step for each junction and a solution for each segment that it got to."""

    links: Sequence[Link]
    parameters: Vector
    forcing: PiecewiseLinear | None
    tolerance: float
    parts: list[StepSolution | SegmentSolution] = field(default_factory=list)
    complete: bool = False

    def segments(self) -> list[tuple[int, SegmentSolution]]:
        return [(n, part) for n, part in enumerate(self.parts) if isinstance(part, SegmentSolution)]

    @property
    def elements(self) -> int:
        return sum(len(solved.elements) for _, solved in self.segments())

    def steps(self, link: int) -> list[StepSolution]:
        part = self.parts[link]
        return part.steps if isinstance(part, SegmentSolution) else [part]

    def junction(self, link: int) -> Probe:
        return Probe(link, 0, self.steps(link))

    def shift(self, index: int, amount: float, parameters: Vector) -> None:
        """Move a state that no other depends on by the same amount all along, as the change to
        these `parameters` would if the chain were marched again."""
        self.parameters, state = parameters, self.steps(0)[0].start
        for number, part in enumerate(self.parts):
            if isinstance(part, StepSolution):
                local = parameters[self.links[number].index]
                part = self.parts[number] = part.solver.reread(part, state, local)
            else:
                part.start = state
                for step in part.steps:
                    step.inputs[step.solver.size + index] += amount
                    step.results[index] += amount
            state = part.end

    def refined(self, split: int) -> Trajectory:
        """The same march, with each element cut into so many."""
        shares, stops = np.arange(split) / split, list[float]()
        for _, solved in self.segments():
            stops += (solved.edges[:-1, None] + np.diff(solved.edges)[:, None] * shares).flat
        start = self.steps(0)[0].start
        return march(self.links, start, self.parameters, self.tolerance, self.forcing, stops)

    def probe(self, link: int, position: float, sensor: ImplicitStep) -> Probe | None:
        """Read a sensor at any position in a segment, by an element cut short there."""
        solved, integrator = self._segment(link)
        parameters = self.parameters[self.links[link].index]
        start, end = solved.span
        whole = int(solved.edges[1:].searchsorted(position + 1e-12 * (end - start), "right"))
        done = solved.elements[:whole]
        state, steps = done[-1].steps[-1].end if done else solved.start, []
        if whole < len(solved.elements) and position > solved.edges[whole] + 1e-12 * (end - start):
            data = solved.elements[whole].collocation.data
            algebraic = data[2 : 2 + integrator.dae.algebraic.numel()]
            b = (position - start) / (end - start)
            element = integrator.element(
                state, algebraic, parameters, solved.span, data[0], b, self.forcing
            )
            if element is None:
                return None
            state, steps = element.steps[-1].end, element.steps
        reading = sensor.solve(state, parameters)
        after = sum(len(element.steps) for element in done)
        return Probe(link, after, [*steps, reading]) if reading else None

    def gradient(self, probe: Probe, seed: Vector) -> Vector:
        """The gradient of the probe's seeded outputs by every parameter, in one sweep backward."""
        *before, last = probe.steps
        adjoint, local = last.solver.vjp(last, 0.0, seed)
        places, terms = [self.links[probe.link].index], [local]
        for link in range(probe.link, -1, -1):
            steps = self.steps(link)
            steps = steps[: probe.after] + before if link == probe.link else steps
            for step in reversed(steps):
                adjoint, local = step.solver.vjp(step, adjoint)
                places.append(self.links[link].index)
                terms.append(local)
        gradient = np.bincount(np.concatenate(places), np.concatenate(terms), len(self.parameters))
        return np.asarray(gradient, float)

    def tangents(self, probes: Sequence[Probe], directions: Vector) -> list[Vector]:
        """The derivatives of each probe's outputs along each column of `directions`, in one sweep
        forward. The probes come in order along the chain."""
        found, link, done = [], 0, 0
        tangent = np.zeros((len(self.steps(0)[0].start), directions.shape[1]))
        for probe in probes:
            while (link, done) < (probe.link, probe.after):
                steps = self.steps(link)
                stop = probe.after if link == probe.link else len(steps)
                for step in steps[done:stop]:
                    tangent = _advanced(step, tangent, directions[self.links[link].index])
                link, done = (link, stop) if link == probe.link else (link + 1, 0)
            branch, local = tangent, directions[self.links[link].index]
            for step in probe.steps[:-1]:
                branch = _advanced(step, branch, local)
            found.append(_advanced(probe.steps[-1], branch, local, outputs=True))
        return found

    def sample(self, link: int, positions: Vector) -> tuple[Vector, Vector]:
        """The state at each position in a segment, and a guess at its algebraic unknowns."""
        return self.samples({link: positions})[link]

    def samples(self, positions: Mapping[int, Vector]) -> dict[int, tuple[Vector, Vector]]:
        """The same by link. Segments that share their equations are sampled together."""
        alike: dict[Integrator, dict[int, Vector]] = defaultdict(dict)
        for link, own in positions.items():
            alike[self._segment(link)[1]][link] = own
        return dict(pair for group in alike.items() for pair in self._sampled(*group))

    def _sampled(
        self, integrator: Integrator, positions: Mapping[int, Vector]
    ) -> Iterator[tuple[int, tuple[Vector, Vector]]]:
        segments = [self._segment(link)[0] for link in positions]
        inputs = [element.collocation.inputs for each in segments for element in each.elements]
        firsts = itertools.accumulate((len(each.elements) for each in segments), initial=0)
        triples = zip(segments, positions.values(), firsts, strict=False)
        which = np.concatenate([s.edges[1:-1].searchsorted(x) + first for s, x, first in triples])
        starts = np.concatenate([each.edges[:-1] for each in segments])
        ends = np.concatenate([each.edges[1:] for each in segments])
        every, first = np.concatenate([*positions.values()]), 0
        fractions = fractions_of(every, which, starts, ends)
        dense = DenseOutput(integrator, np.array(inputs), self.forcing, self.tolerance)
        states, near = dense.states(which, fractions, every), dense.algebraic(which, fractions)
        for link, own in positions.items():
            rows = slice(first, first := first + len(own))
            yield link, (states[rows], near[rows])

    def _segment(self, link: int) -> tuple[SegmentSolution, Integrator]:
        solved, integrator = self.parts[link], self.links[link].part
        assert isinstance(solved, SegmentSolution) and isinstance(integrator, Integrator)
        return solved, integrator


def march(
    links: Sequence[Link],
    state: Vector,
    parameters: Vector,
    tolerance: float,
    forcing: PiecewiseLinear | None = None,
    stops: Sequence[float] = (),
) -> Trajectory:
    trajectory = Trajectory(links, parameters, forcing, tolerance)
    for link in links:
        part: StepSolution | SegmentSolution | None
        if isinstance(link.part, ImplicitStep):
            part = link.part.solve(state, parameters[link.index])
        else:
            span = float(parameters[link.span[0]]), float(parameters[link.span[1]])
            part = link.part.march(state, parameters[link.index], span, tolerance, forcing, stops)
        if part is None:
            return trajectory
        trajectory.parts.append(part)
        if isinstance(part, SegmentSolution) and not part.complete:
            return trajectory
        if isinstance(part, StepSolution) and any(part.extras[index] > 0 for index in link.halts):
            return trajectory
        state = part.end
    trajectory.complete = True
    return trajectory


def _advanced(
    step: StepSolution, tangent: Vector, directions: Vector, outputs: bool = False
) -> Vector:
    seeds = np.eye(len(step.outputs if outputs else step.end))
    pulled = [step.solver.vjp(step, *((0.0, seed) if outputs else (seed,))) for seed in seeds]
    by_state, by_parameters = (np.array(rows) for rows in zip(*pulled, strict=True))
    return by_state @ tangent + by_parameters @ directions
