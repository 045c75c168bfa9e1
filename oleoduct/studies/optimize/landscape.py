"""The objective round an optimum: over one or two variables, and against a second objective."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from oleoduct.solvers.arrays import Vector
from oleoduct.studies.optimize.formulation import Goal
from oleoduct.studies.optimize.requirements import Trial, requirements
from oleoduct.studies.optimize.search import Search

SLICE_POINTS = 31
MAP_POINTS = 21
FINE_POINTS = 201
FRONT_POINTS = 9


@dataclass(frozen=True)
class ObjectiveMap:
    """The objective on a grid of one or two variables, with the rest at their optimum.

    `margins` has a last axis for each requirement at each place on the line, scaled, and negative
    where it is broken. Both are NaN where nothing solves.
    """

    axes: list[Vector]
    objective: Vector
    margins: Vector

    @property
    def margin(self) -> Vector:
        return self.margins.min(axis=-1)

    def refined(self) -> tuple[list[Vector], Vector]:
        """Finer axes, and the least margin on them, which is -1 where nothing solves.

        Each margin is interpolated alone, and one that is met everywhere is left out. A limit that
        the other variables hold at zero would otherwise flatten the least over the whole region.
        """
        from scipy.interpolate import RegularGridInterpolator

        axes = [np.union1d(a, np.linspace(a[0], a[-1], FINE_POINTS)) for a in self.axes]
        points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        solved = np.isfinite(self.objective)
        least = RegularGridInterpolator(self.axes, np.where(solved, 1.0, -1.0))(points)
        for margin in np.moveaxis(self.margins, -1, 0):
            if (margin < 0).any():
                values = RegularGridInterpolator(self.axes, np.where(solved, margin, 0))(points)
                least = np.minimum(least, values)
        return axes, least


def objective_map(best: Trial, places: Sequence[int]) -> ObjectiveMap:
    count = SLICE_POINTS if len(places) == 1 else MAP_POINTS
    variables = [best.design.variables[place] for place in places]
    axes = [
        np.union1d(np.linspace(variable.low, variable.high, count), [best.values[place]])
        for variable, place in zip(variables, places, strict=True)
    ]
    objective = np.full([len(axis) for axis in axes], np.nan)
    found: dict[Hashable, Vector] = {}
    for index in np.ndindex(objective.shape):
        changes = {place: axis[i] for place, axis, i in zip(places, axes, index, strict=True)}
        if trial := best.moved(changes):
            objective[index] = trial.objective
            for each in requirements(trial.design, trial.solutions):
                for spot, margin in enumerate(trial.local_margins(each)):
                    grid = found.setdefault((each, spot), np.ones(objective.shape))
                    grid[index] = (margin + each.allowance) / each.scale
    margins = np.stack([np.ones(objective.shape), *found.values()], axis=-1)
    margins[np.isnan(objective)] = np.nan
    return ObjectiveMap(axes, objective, margins)


def front(best: Trial, search: Search) -> list[Trial]:
    """Designs from the optimum to that of the second objective, each the best under a ceiling on
    the second."""
    name = best.design.tradeoff
    assert name is not None
    far = search.descend(best, Goal(first=1e-6, second=1.0))
    if far is None or far.trial.mean(name) >= best.mean(name) - 1e-6 * abs(best.mean(name)):
        return [best]
    found = [best]
    for ceiling in np.linspace(best.mean(name), far.trial.mean(name), FRONT_POINTS)[1:-1].tolist():
        if step := search.descend(found[-1], Goal(ceiling=ceiling)):
            found.append(step.trial)
    return [*found, far.trial]
