"""Stretches and junctions in series: march through them, and differentiate the march exactly.

The collocation equations of a chain are block bidiagonal, so marching is their sparse solve, and
conditions at the far end leave only a small system in the unknown parameters.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation import radau
from oleoduct.solvers.collocation.implicit_step import Stage, Step
from oleoduct.solvers.collocation.integrator import Passage, Stretch
from oleoduct.solvers.collocation.piecewise import Signal


@dataclass(frozen=True, eq=False)
class Link:
    """A junction or a stretch. `index` picks its parameters from the chain's, and `span` the two
    that a stretch runs between. A march stops after a junction if any of its extras numbered in
    `halts` is positive."""

    part: Stage | Stretch
    index: NDArray[np.intp]
    span: tuple[int, int] = (0, 0)
    halts: tuple[int, ...] = ()


@dataclass(frozen=True)
class Tap:
    """Steps that branch off a link after its first `after` steps. The last has the outputs."""

    link: int
    after: int
    steps: list[Step]

    @property
    def outputs(self) -> Vector:
        return self.steps[-1].outputs


@dataclass
class Trace:
    """A march, with a step for each junction and a passage for each stretch that it got to."""

    links: Sequence[Link]
    parameters: Vector
    signal: Signal | None
    tolerance: float
    parts: list[Step | Passage] = field(default_factory=list)
    complete: bool = False

    def passages(self) -> list[tuple[int, Passage]]:
        return [
            (number, part) for number, part in enumerate(self.parts) if isinstance(part, Passage)
        ]

    def steps(self, link: int) -> list[Step]:
        part = self.parts[link]
        return part.steps if isinstance(part, Passage) else [part]

    def junction(self, link: int) -> Tap:
        return Tap(link, 0, self.steps(link))

    def reread(self, parameters: Vector) -> None:
        """Take up a change to parameters that the march itself does not depend on."""
        self.parameters = parameters
        for number, part in enumerate(self.parts):
            if isinstance(part, Step):
                self.parts[number] = part.stage.reread(part, parameters[self.links[number].index])

    def probe(self, link: int, position: float, gauge: Stage) -> Tap | None:
        """Read a gauge at any position in a stretch, by an element cut short there."""
        passage, stretch = self._stretch(link)
        parameters = self.parameters[self.links[link].index]
        start, end = passage.span
        whole = int(passage.edges[1:].searchsorted(position + 1e-12 * (end - start), "right"))
        done = passage.cells[:whole]
        state, steps = done[-1].steps[-1].end if done else passage.start, []
        if whole < len(passage.cells) and position > passage.edges[whole] + 1e-12 * (end - start):
            data = passage.cells[whole].element.data
            algebraic = data[2 : 2 + stretch.dae.algebraic.numel()]
            b = (position - start) / (end - start)
            cell = stretch.cell(state, algebraic, parameters, passage.span, data[0], b, self.signal)
            if cell is None:
                return None
            state, steps = cell.steps[-1].end, cell.steps
        reading = gauge.solve(state, parameters)
        after = sum(len(cell.steps) for cell in done)
        return Tap(link, after, [*steps, reading]) if reading else None

    def gradient(self, tap: Tap, seed: Vector) -> Vector:
        """The gradient of the tap's seeded outputs by every parameter, in one sweep backward."""
        *before, last = tap.steps
        adjoint, local = last.stage.pull_back(last, 0.0, seed)
        places, terms = [self.links[tap.link].index], [local]
        for link in range(tap.link, -1, -1):
            steps = self.steps(link)[: tap.after] + before if link == tap.link else self.steps(link)
            for step in reversed(steps):
                adjoint, local = step.stage.pull_back(step, adjoint)
                places.append(self.links[link].index)
                terms.append(local)
        gradient = np.bincount(np.concatenate(places), np.concatenate(terms), len(self.parameters))
        return np.asarray(gradient, float)

    def tangents(self, taps: Sequence[Tap], directions: Vector) -> list[Vector]:
        """The derivatives of each tap's outputs along each column of `directions`, in one sweep
        forward. The taps come in order along the chain."""
        found, link, done = [], 0, 0
        tangent = np.zeros((len(self.steps(0)[0].start), directions.shape[1]))
        for tap in taps:
            while (link, done) < (tap.link, tap.after):
                steps = self.steps(link)
                stop = tap.after if link == tap.link else len(steps)
                for step in steps[done:stop]:
                    tangent = _advanced(step, tangent, directions[self.links[link].index])
                link, done = (link, stop) if link == tap.link else (link + 1, 0)
            branch, local = tangent, directions[self.links[link].index]
            for step in tap.steps[:-1]:
                branch = _advanced(step, branch, local)
            found.append(_advanced(tap.steps[-1], branch, local, outputs=True))
        return found

    def sample(self, link: int, positions: Vector) -> tuple[Vector, Vector]:
        """The state at each position in a stretch, and a guess at its algebraic unknowns."""
        passage, stretch = self._stretch(link)
        elements, edges = [cell.element for cell in passage.cells], passage.edges
        inputs = np.array([element.inputs for element in elements])
        nodes = stretch.nodes(inputs).reshape(len(elements), radau.POINTS + 1, -1)
        which = np.clip(edges.searchsorted(positions, "left") - 1, 0, len(elements) - 1)
        widths = np.maximum(np.diff(edges), 1e-300)
        fractions = np.clip((positions - edges[which]) / widths[which], 0, 1)
        weights = radau.interpolation_weights(fractions)
        states, changes = nodes[which, 0], nodes - nodes[:, :1]
        for node in range(1, radau.POINTS + 1):
            states += weights[:, node, None] * changes[which, node]
        # The driven state is left alone, since the lift below measures from it.
        for index in set(stretch.dae.coupled) - {stretch.dae.driven}:
            # A ripple smaller than the tolerance is the polynomial's, and not the solution's.
            ends = np.sort(nodes[:, [0, -1], index])[which]
            held = np.clip(states[:, index], ends[:, 0], ends[:, 1])
            ripple = np.abs(held - states[:, index]) < min(self.tolerance, 1e-5) * np.abs(held)
            states[ripple, index] = held[ripple]
        if self.signal is not None and stretch.lift is not None:
            data = np.zeros((len(positions), 4))
            data[:, 2] = np.interp(positions, self.signal.positions, self.signal.values)
            parameters = self.parameters[self.links[link].index]
            states = stretch.lift.solve_many(states, parameters, data)[:, stretch.lift.end]
        count = stretch.dae.algebraic.numel()
        algebraic = inputs[:, : count * radau.POINTS].reshape(len(elements), radau.POINTS, count)
        return states, algebraic[
            which, np.minimum(radau.NODES.searchsorted(fractions), radau.POINTS - 1)
        ]

    def _stretch(self, link: int) -> tuple[Passage, Stretch]:
        passage, stretch = self.parts[link], self.links[link].part
        assert isinstance(passage, Passage) and isinstance(stretch, Stretch)
        return passage, stretch


def march(
    links: Sequence[Link],
    state: Vector,
    parameters: Vector,
    tolerance: float,
    signal: Signal | None = None,
    stops: Sequence[float] = (),
) -> Trace:
    trace = Trace(links, parameters, signal, tolerance)
    for link in links:
        part: Step | Passage | None
        if isinstance(link.part, Stage):
            part = link.part.solve(state, parameters[link.index])
        else:
            span = float(parameters[link.span[0]]), float(parameters[link.span[1]])
            part = link.part.march(state, parameters[link.index], span, tolerance, signal, stops)
        if part is None:
            return trace
        trace.parts.append(part)
        if isinstance(part, Passage) and not part.complete:
            return trace
        if isinstance(part, Step) and any(part.extras[index] > 0 for index in link.halts):
            return trace
        state = part.end
    trace.complete = True
    return trace


def _advanced(step: Step, tangent: Vector, directions: Vector, outputs: bool = False) -> Vector:
    seeds = np.eye(len(step.outputs if outputs else step.end))
    pulled = [step.stage.pull_back(step, *((0.0, seed) if outputs else (seed,))) for seed in seeds]
    by_state, by_parameters = (np.array(rows) for rows in zip(*pulled, strict=True))
    return by_state @ tangent + by_parameters @ directions
