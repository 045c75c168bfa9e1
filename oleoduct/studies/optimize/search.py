"""Multistart local search by IPOPT, re-meshing until a fresh solve confirms its answer."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oleoduct.case.layout.pieces import PieceKind
from oleoduct.case.layout.slack import Stretch
from oleoduct.case.studies.design import Design
from oleoduct.errors import OleoductError
from oleoduct.line.solution import Solution
from oleoduct.studies.optimize.formulation import Goal, Proposal, propose
from oleoduct.studies.optimize.requirements import Requirement, Trial, requirements
from oleoduct.studies.optimize.stops import StopModel

MAX_ROUNDS = 15
SHORT_REACH = 0.1
AGREEMENT = 1e-6
FIRM = 10.0
"""The penalty starts light, to let an idle heater come on, and rises to this."""
SAME_DESIGN = 1e-3
"""Designs closer than this share of each variable's range are one design."""
_MESH_SIZES = sorted({math.ceil(2 ** (power / 2)) for power in range(32)})
_FEW_SEGMENTS = 8
"""A line with no more than this has at least two elements in each, to leave room for the design to
change. On a longer line the spare elements would be half of IPOPT's time."""


@dataclass(frozen=True)
class LocalOptimum:
    """A local optimum, and the gap in the objective between the program and the fresh solve."""

    trial: Trial
    proposal: Proposal | None
    gap: float = 0.0


def refined(design: Design) -> Design:
    """The design with its solves a hundred times tighter, to confirm by. A route keeps its
    tolerance, since a tighter one takes an element for each point of the survey."""
    cases = [scenario.case for scenario in design.scenarios]
    tolerances = [c.tolerance if c.route else max(c.tolerance / 100, 1e-11) for c in cases]
    return design.with_tolerances(tolerances)


def distance(design: Design, first: Sequence[float], second: Sequence[float]) -> float:
    steps = zip(design.variables, first, second, strict=True)
    return max((abs(a - b) / (v.high - v.low) for v, a, b in steps if v.high > v.low), default=0.0)


class Search:
    """Meshes only ever grow, and by set sizes, so that nearly every descent reuses one program."""

    def __init__(self, design: Design) -> None:
        self._sizes: dict[Hashable, int] = {}
        self._stops: list[list[float]] = [[] for _ in design.scenarios]
        self.status = ""

    def prepare(self, trials: Sequence[Trial]) -> None:
        """Size the meshes for all of these starts."""
        for trial in trials:
            self._note_tight_spots(trial)
        for trial in trials:
            for index, solution in enumerate(trial.solutions):
                self._edges(index, solution)

    def descend(
        self, trial: Trial, goal: Goal, known: Sequence[LocalOptimum] = ()
    ) -> LocalOptimum | None:
        """None if IPOPT fails or its answer is not confirmed. Unless the goal is the nearest
        design, what is found is feasible."""
        design, extra = trial.design, dict[Requirement, float]()
        summits = [set[Stretch]() for _ in design.scenarios]
        stops: list[StopModel] = []
        near: Proposal | None = None
        for _ in range(MAX_ROUNDS):
            for index, solution in enumerate(trial.solutions):
                summits[index].update(solution.stretches)
            meshed = [self._meshed(n, each, summits[n]) for n, each in enumerate(trial.solutions)]
            if not all(solution.complete for solution in meshed):
                return None
            wanted = list(dict.fromkeys(requirements(design, meshed)))
            if design.names_safe_time:
                earlier = itertools.zip_longest(range(len(meshed)), stops)
                stops = [StopModel(trial, index, before) for index, before in earlier]
            proposal = propose(design, meshed, wanted, goal, extra, stops, near)
            self.status, near = proposal.status, None
            if not proposal.converged:
                return None
            if proposal.overdone and goal.penalty < FIRM:
                goal = replace(goal, penalty=30 * goal.penalty)
                continue
            loss = design.sign * (proposal.objective - trial.objective)
            unrestricted = goal.is_plain and goal.reach == 1 and goal.ceiling == math.inf
            if unrestricted and loss > 100 * AGREEMENT * abs(trial.objective) and not trial.broken:
                # A long step has left this valley for a worse one.
                goal = replace(goal, reach=SHORT_REACH)
                continue
            for found in known:
                # An idle heater's set point, for one, can differ and change nothing.
                alike = math.isclose(proposal.objective, found.trial.objective, rel_tol=AGREEMENT)
                if alike or distance(design, found.trial.values, proposal.values) < SAME_DESIGN:
                    return found
            fresh = Trial.attempt(design, proposal.values)
            if isinstance(fresh, OleoductError) or fresh.margins.keys() != trial.margins.keys():
                self.status = "its answer does not solve afresh"
                return None
            difference = abs(proposal.objective - fresh.objective)
            gap = difference / (abs(fresh.objective) or 1.0) if goal.is_plain else 0.0
            errors = [
                abs(proposal.margins[each] - margin) / each.scale
                for each, margin in fresh.margins.items()
                if proposal.worth[each] or each in fresh.broken
            ]
            moved = distance(design, trial.values, fresh.values)
            settled, agreed = moved < SAME_DESIGN, max([gap, *errors]) < AGREEMENT
            held_back = moved > 0.99 * goal.reach and goal.reach < 1
            confirmed = agreed or (settled and gap < 100 * AGREEMENT)
            if confirmed and not held_back and (goal.slack or not fresh.broken):
                return LocalOptimum(fresh, proposal, gap)
            if not self._note_tight_spots(fresh) and (settled or agreed):
                # What error is left is the mesh's own, so that much is kept in hand.
                for each, shortfall in fresh.broken.items():
                    extra[each] = extra.get(each, 0.0) + 1.1 * shortfall
            if goal.is_plain and not held_back and max([gap, *errors]) < 100 * AGREEMENT:
                near = proposal
            trial = fresh
        self.status = "a fresh solve does not confirm its answer"
        return None

    def _note_tight_spots(self, trial: Trial) -> bool:
        """Limits are imposed at the ends of elements, so one must end wherever a limit is tight."""
        count = sum(map(len, self._stops))
        for index, stops in enumerate(self._stops):
            stops += [spot for spot in dict.fromkeys(trial.tightest(index)) if spot not in stops]
        return sum(map(len, self._stops)) > count

    def _edges(self, index: int, solution: Solution) -> list[float]:
        loose = solution.case.tolerance * (30 if solution.case.route else 300)
        coarse, stops = solution.remeshed(loose, self._stops[index]), []
        segments = (coarse if coarse.complete else solution).trajectory.segments()
        least = 2 if len(segments) <= _FEW_SEGMENTS else 1
        for link, solved in segments:
            edges = solved.edges.tolist()
            size = next(size for size in _MESH_SIZES if size >= len(edges) - 1)
            key = index, solution.line, link
            size = self._sizes[key] = max(size, self._sizes.get(key, least))
            while len(edges) <= size:
                widest = int(np.diff(edges).argmax())
                edges.insert(widest + 1, (edges[widest] + edges[widest + 1]) / 2)
            stops += edges[1:-1]
        return stops

    def _meshed(self, index: int, solution: Solution, seen: set[Stretch]) -> Solution:
        """A summit that has been slack on the way here stays in the program, as a stretch of no
        length. The next step could otherwise only jump back over the onset."""
        spans = _spans(solution)
        idle = [
            Stretch(link, start, start)
            for link, start, _ in seen
            if spans[link][0] <= start <= spans[link][1]
            and not any(s.link == link and s.start <= start <= s.end for s in solution.stretches)
        ]
        solution = solution.remeshed(solution.case.tolerance, (), idle) if idle else solution
        return solution.remeshed(math.inf, self._edges(index, solution))


def _spans(solution: Solution) -> dict[int, tuple[float, float]]:
    """Of each segment of the case's own layout."""
    pieces = enumerate(solution.case.layout.pieces)
    return {
        link: (solution.value(piece.at), solution.value(piece.binding["segment.end"]))
        for link, piece in pieces
        if piece.kind == PieceKind.SEGMENT
    }
