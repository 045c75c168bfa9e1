"""March one chain for many rows of parameters in step, so that Python is paid once for them all.

Each row has its own mesh, and takes exactly the steps that `chain.march` takes for it alone. A row
that needs anything out of the ordinary is dropped, for the caller to march alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from oleoduct.solvers.arrays import Index, Mask, Vector
from oleoduct.solvers.collocation import integrator as control
from oleoduct.solvers.collocation.chain import Link
from oleoduct.solvers.collocation.dense import DenseOutput, fractions_of
from oleoduct.solvers.collocation.implicit_step import ImplicitStep, StepSolution
from oleoduct.solvers.collocation.integrator import Integrator
from oleoduct.solvers.collocation.piecewise import PiecewiseLinear


class Round(NamedTuple):
    """One element for each of these rows. Each step has a row for each."""

    rows: Index
    steps: list[StepSolution]

    @property
    def collocation(self) -> StepSolution:
        return self.steps[len(self.steps) // 2]


@dataclass
class Trajectories:
    """A step for each junction, and the rounds of each segment. The numbers of a row that is not
    `complete` mean nothing."""

    links: Sequence[Link]
    parameters: Vector
    forcing: PiecewiseLinear | None
    tolerance: float
    complete: Mask
    junctions: dict[int, StepSolution] = field(default_factory=dict)
    segments: dict[int, list[Round]] = field(default_factory=dict)

    def shift(self, index: int, amounts: Vector, parameters: Vector) -> None:
        """As `Trajectory.shift`, by its own amount for each row."""
        self.parameters, states = parameters, self.junctions[0].start
        for number, link in enumerate(self.links):
            if step := self.junctions.get(number):
                step = step.solver.reread_rows(step, states, parameters[:, link.index])
                self.junctions[number], states = step, step.end.copy()
                self.complete &= step.solved
            for rows, steps in self.segments.get(number, ()):
                for step in steps:
                    step.start[:, index] += amounts[rows]
                    step.end[:, index] += amounts[rows]
                states[rows] = steps[-1].end

    def gradient(self, link: int, place: int, directions: Vector) -> Vector:
        """The derivatives of one output of a junction along each column of `directions`."""
        step = self.junctions[link]
        seeds = np.eye(step.outputs.shape[1])[place]
        adjoints, local = step.solver.vjp_rows(step, 0.0, seeds)
        found = local @ directions[self.links[link].index]
        for number in reversed(range(link)):
            own = directions[self.links[number].index]
            every = [Round(np.arange(len(found)), [self.junctions.get(number, step)])]
            for rows, steps in reversed(self.segments.get(number, every)):
                for step in reversed(steps):
                    adjoints[rows], local = step.solver.vjp_rows(step, adjoints[rows])
                    found[rows] += local @ own
        return found


class SegmentMeshes:
    """All the elements of one segment. `rows` has the row of each, and `edges` its two ends."""

    def __init__(self, marched: Trajectories, link: int) -> None:
        rounds, integrator = marched.segments[link], marched.links[link].part
        assert isinstance(integrator, Integrator)
        self.span = marched.parameters[:, list(marched.links[link].span)].T
        self.rows = np.concatenate([each.rows for each in rounds])
        inputs = np.concatenate([each.collocation.inputs for each in rounds])
        start, end = self.span[:, self.rows]
        self.edges = start + inputs[:, integrator.collocation.data][:, :2].T * (end - start)
        self.dense = DenseOutput(integrator, inputs, marched.forcing, marched.tolerance)
        self._counts = [len(each.rows) for each in rounds]

    def states(self, positions: Vector, only: Sequence[int] = ()) -> Vector:
        """The states at a row of positions for each row, on a new last axis."""
        which, first = np.zeros(positions.shape, np.intp), 0
        for count in self._counts:
            own = np.arange(first, first := first + count)
            # The first element of a row also takes any position that is a round-off before it.
            starts = np.where(self.edges[0, own] > self.span[0, self.rows[own]], 0, -np.inf)
            reached = positions[self.rows[own]] > (starts + self.edges[0, own])[:, None]
            which[self.rows[own]] = np.where(reached, own[:, None], which[self.rows[own]])
        fractions = fractions_of(positions.ravel(), which.ravel(), *self.edges)
        states = self.dense.states(which.ravel(), fractions, positions.ravel(), only)
        return states.reshape(*positions.shape, -1)


def march_all(
    links: Sequence[Link],
    state: Vector,
    parameters: Vector,
    tolerance: float,
    forcing: PiecewiseLinear | None = None,
) -> Trajectories:
    states = np.tile(state, (len(parameters), 1))
    marched = Trajectories(links, parameters, forcing, tolerance, np.full(len(states), True))
    with np.errstate(all="ignore"):
        for number, link in enumerate(links):
            if isinstance(link.part, ImplicitStep):
                step = link.part.solve_rows(states, parameters[:, link.index])
                marched.junctions[number], states = step, step.end.copy()
                marched.complete &= step.solved & ~(step.extras[:, list(link.halts)] > 0).any(1)
            else:
                marched.segments[number] = _Segment(marched, link, link.part).march(states)
            states[~marched.complete] = np.nan
    return marched


class _Segment:
    """`Integrator.march`, with an array in place of each of its numbers."""

    def __init__(self, marched: Trajectories, link: Link, integrator: Integrator) -> None:
        self._marched, self._integrator = marched, integrator
        self._parameters = marched.parameters[:, link.index]
        self._span = marched.parameters[:, list(link.span)].T

    def march(self, states: Vector) -> list[Round]:
        """Moves `states` to the end of the span."""
        integrator, going = self._integrator, self._marched.complete
        tolerance, forcing, count = self._marched.tolerance, self._marched.forcing, len(states)
        unguessed = np.full((count, integrator.dae.algebraic.numel()), np.nan)
        data = np.column_stack([self._span[0], np.zeros(count), unguessed])
        initial = integrator.initialise.solve_rows(states, self._parameters, data)
        going &= initial.solved
        algebraic, stops, rounds = initial.unknowns.copy(), self._stops(), []
        sizes = control.first_size(initial.extras[:, 0], self._span, tolerance, forcing)
        (reached, bends), (passed, tries) = np.zeros((2, count)), np.zeros((2, count), np.intp)
        while len(rows := np.flatnonzero(going & (reached < 1))):
            a, size, stop = reached[rows], sizes[rows], stops[rows, passed[rows]]
            goal = np.where((a < bends[rows]) & (bends[rows] < stop), bends[rows], stop)
            pieces = np.where(size < goal - a, np.ceil((goal - a) / size - control.STRETCH), 1)
            b = np.where(pieces <= 1, goal, a + (goal - a) / pieces)
            tries[rows] += 1
            stuck = (size < control.SHORTEST**2) | (b - a < control.SHORTEST * b)
            going[rows[stuck | (tries[rows] >= control.PATIENCE)]] = False

            steps, curved = self._elements(rows, states[rows], algebraic[rows], a, b)
            extras = Round(rows, steps).collocation.extras
            solved = np.all([step.solved for step in steps], axis=0) & (extras[:, 0] < np.inf)
            kept = solved & (extras[:, 0] <= tolerance)
            growth = control.growth(extras[:, 0], tolerance, curved)
            longer = (b - a) * np.minimum(growth, control.most_growth(curved))
            longer = np.maximum(longer, np.where(b == goal, size, 0))
            shorter = (b - a) * np.clip(growth, *control.shrinkage(forcing))
            if forcing:
                near = control.next_bend(forcing, self._span[:, rows], a, shorter)
                lands = curved & solved & ~kept & (a < near)
                bends[rows[lands]] = near[lands]
                shorter = np.where(lands, np.maximum(shorter, near - a), shorter)
            sizes[rows] = np.where(kept, longer, np.where(solved, shorter, (b - a) / 4))
            going[rows[~solved & (sizes[rows] < control.FOLDED * a)]] = False

            if not kept.all():
                rows, b, stop, extras = rows[kept], b[kept], stop[kept], extras[kept]
                steps = [step.of_rows(kept) for step in steps]
            rounds += [Round(rows, steps)] * bool(len(rows))
            going[rows[extras[:, integrator.peaks.start] > 0]] = False
            reached[rows], states[rows] = b, steps[-1].end
            algebraic[rows] = extras[:, integrator.carried]
            passed[rows[b >= stop]] += 1
            tries[rows[b >= stop]] = 0
        return rounds

    def _elements(
        self, rows: Index, states: Vector, algebraic: Vector, a: Vector, b: Vector
    ) -> tuple[list[StepSolution], Mask]:
        """The steps of an element for each row, and whether its forcing is curved."""
        integrator, forcing = self._integrator, self._marched.forcing
        parameters, patience = self._parameters[rows], control.NEWTON_STEPS
        if forcing is None or integrator.project is None:
            data = np.column_stack([a, b, algebraic])
            step = integrator.collocation.solve_rows(states, parameters, data, patience)
            return [step], np.full(len(rows), False)
        start, end = self._span[:, rows]
        ends = start + a * (end - start) + 1j * (start + b * (end - start))
        # An element of no length fails, as NaN.
        states[ends.imag <= ends.real] = np.nan
        distinct, which = np.unique(ends, return_inverse=True)
        fits = [forcing.fit(z.real, z.imag if z.imag > z.real else z.real + 1) for z in distinct]
        first, last, polynomial = (
            np.array(table)[which]
            for table in zip(
                *((fit.first, fit.last, control.forcing_data(fit, forcing)) for fit in fits),
                strict=True,
            )
        )
        on = integrator.project.solve_rows(states, parameters, np.column_stack([a, first]))
        data = np.column_stack([first[:, [0, 2]], algebraic])
        initial = integrator.consistent.solve_rows(on.end, parameters, data)
        data = np.column_stack([a, b, initial.unknowns, polynomial])
        step = integrator.collocation.solve_rows(initial.end, parameters, data, patience)
        off = integrator.project.solve_rows(step.end, parameters, np.column_stack([b, last]))
        return [on, step, off], np.array([fit.stray > 0 for fit in fits])[which]

    def _stops(self) -> Vector:
        """For each row, the fractions at which an element must end, padded with ones."""
        if (forcing := self._marched.forcing) is None:
            return np.ones((len(self._parameters), 1))
        spans, which = np.unique(self._span[0] + 1j * self._span[1], return_inverse=True)
        stops = [control.stops_in((span.real, span.imag), forcing) for span in spans.tolist()]
        most = max(map(len, stops))
        return np.array([each + [1.0] * (most - len(each)) for each in stops])[which]
