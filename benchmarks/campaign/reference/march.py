"""One pass from the inlet to the outlet, through every stretch and station."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from benchmarks.campaign.reference.balances import Balances
from benchmarks.campaign.reference.course import Stretch, route_of, stations_of, stretches_of
from benchmarks.campaign.reference.mixture import Mixture
from benchmarks.campaign.reference.properties import NoFlowError, Table, Vector
from benchmarks.campaign.reference.stations import HOTTEST, Passage, Stream, into_bore, through

Span = tuple[float, float]
Row = list[float]
"""Distance, temperature, pressure drop, heat lost, friction drop and extent of redissolution."""


class March:
    """`rows` are at every step and on both sides of each junction. `passages` has, by station, the
    number of the row that arrives there, and `pieces` the stream that enters each stretch."""

    def __init__(self, case: Table, tolerance: float, part_full: Sequence[Span] = ()) -> None:
        self._tolerance, self._part_full = tolerance, part_full
        self._route, flow = np.transpose(route_of(case["pipe"])), case["inlet"]["flow"]
        self.supplied, stretches = Mixture(case["fluid"], not flow), stretches_of(case)
        first = stretches[0]
        inlet = case["inlet"]["temperature"] if flow else first.ambient(self._height(first.start))
        extent = self.supplied.kinetics.get("initial_extent", 0.0)
        self._stream = Stream(self.supplied, flow, inlet, extent)
        self.capacity, self.conductance = flow * self._stream.state.heat_capacity, 0.0
        self.rows: list[Row] = [[first.start, inlet, 0.0, 0.0, 0.0, extent]]
        self.head = self._risen = 0.0
        """The greatest static head, which leaves out what the stations add."""
        self.passages: dict[str, tuple[int, Passage]] = {}
        self.pieces: list[tuple[Stretch, Stream]] = []
        self._steps: list[tuple[float, float, Callable[[float], Vector], float, float]] = []
        self._length, self._least_drop = stretches[-1].end - first.start, 0.0
        stations = stations_of(case) if flow else []
        for upstream, stretch in itertools.pairwise([first, *stretches, None]):
            at = stretch.start if stretch else upstream.end
            for station in (station for station in stations if station["at"] == at):
                passage = through(station, self._stream, upstream, self.supplied)
                self.passages[station["name"]] = len(self.rows) - 1, passage
                self._jump(passage)
                self._risen += passage.rise
            if stretch and flow and stretch.duct != upstream.duct:
                self._jump(into_bore(self._stream, upstream, stretch))
            if stretch:
                self._along(stretch)

    def at(self, distance: float) -> Row:
        """From the integrator's own polynomials. At a junction it is the state that arrives."""
        index = bisect.bisect_left(self._steps, distance, key=lambda step: step[0])
        _, start, dense, ambient, warming = self._steps[min(index, len(self._steps) - 1)]
        excess, *rest = dense(distance - start).tolist()
        return [distance, ambient + warming * (distance - start) + excess, *rest]

    def _height(self, distance: float) -> float:
        return float(np.interp(distance, *self._route))

    def _jump(self, passage: Passage) -> None:
        self._stream = stream = passage.leaving
        distance, _, drop, heat, friction, _ = self.rows[-1]
        drop -= passage.rise
        self.rows.append([distance, stream.temperature, drop, heat, friction, stream.extent])

    def _along(self, stretch: Stretch) -> None:
        balances = Balances(stretch, self._stream, self._tolerance)
        self.pieces.append((stretch, self._stream))
        cuts = {*self._route[0].tolist(), *itertools.chain(*self._part_full)}
        edges = [stretch.start, *sorted(x for x in cuts if stretch.start < x < stretch.end)]
        for start, end in itertools.pairwise([*edges, stretch.end]):
            if end - start > 1e-12 * self._length:
                self._leg(balances, start, end)
        self.conductance += balances.conductance * (stretch.end - stretch.start)
        last = self.rows[-1]
        self._stream = replace(self._stream, temperature=last[1], extent=last[5])

    def _leg(self, balances: Balances, start: float, end: float) -> None:
        (x, z), middle = self._route, (start + end) / 2
        leg = int(x.searchsorted(middle))
        balances.start, balances.height = start, self._height(start)
        balances.slope = float((z[leg] - z[leg - 1]) / (x[leg] - x[leg - 1]))
        balances.part_full = any(first < middle < last for first, last in self._part_full)
        ambient, warming = balances.ambient(0), balances.stretch.lapse * balances.slope
        y = np.array([self.rows[-1][1] - ambient if balances.flow else 0, *self.rows[-1][2:]])
        if not self._least_drop:
            self._least_drop = 1e-3 * balances.rates(0.0, y)[3] * self._length or 1.0
        drop = self._least_drop = max(self._least_drop, float(y[3]))
        floors = self._tolerance * np.array([0.1, drop, 0.1 * self.capacity or 1.0, drop, 0.1])
        for solver in balances.steps(y, end - start, floors):
            excess, *rest = solver.y.tolist()
            distance = end if solver.status == "finished" else start + float(solver.t)
            self.rows.append([distance, balances.ambient(float(solver.t)) + excess, *rest])
            self.head = max(self.head, abs(rest[0] - rest[2] + self._risen))
            if not 150 < self.rows[-1][1] < HOTTEST:
                raise NoFlowError("overheating")
            if rest[2] > 1e15:
                raise NoFlowError("boundless friction")
            self._steps.append((distance, start, solver.dense_output(), ambient, warming))
