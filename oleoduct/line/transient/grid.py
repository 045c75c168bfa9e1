"""The cells of a line: how many each segment has, and where they lie on its route."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from oleoduct.case.route import Route
from oleoduct.line.solution import Solution
from oleoduct.model.paths import FLOW
from oleoduct.model.states import STATE_NAMES
from oleoduct.solvers.arrays import Vector

_RESIDENCE = STATE_NAMES.index("residence_time")
_FRICTION_SLOPES = np.array([0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3])
"""In metres of head for each metre."""


@dataclass(frozen=True, eq=False)
class Cells:
    """Those of one segment, between `faces`. Each has the `slope` of its chord on a route, and the
    `bulge` of its mean elevation over that chord.

    `turns` are the distances between faces at which the pressure can be least or greatest, and
    `heights` their elevations over the chord.
    """

    faces: Vector
    slope: Vector
    bulge: Vector
    turns: Vector
    heights: Vector

    def __len__(self) -> int:
        return len(self.slope)

    @property
    def middles(self) -> Vector:
        return (self.faces[1:] + self.faces[:-1]) / 2


@dataclass(frozen=True)
class VolumeGrid:
    """About `count` cells that the fluid crosses in the same time, by the link of each segment.
    `amount` is the inlet's flow, on the case's basis, times that time. Equal grids share their
    compiled functions."""

    segments: dict[int, Cells] = field(compare=False)
    count: int = field(compare=False)
    amount: float = field(compare=False)
    key: tuple[bytes, ...] = field(repr=False)
    thorough: bool = field(default=False, compare=False)
    """As for `Mode`."""

    @classmethod
    def of(cls, reference: Solution, count: int) -> VolumeGrid:
        solved = dict(reference.trajectory.segments())
        times = {link: (part.end - part.start)[_RESIDENCE] for link, part in solved.items()}
        total, longest = sum(times.values()), max(times, key=times.__getitem__)
        segments = {
            link: _cells(
                solved[link].span, max(round(count * time / total), 1), reference.case.route
            )
            for link, time in times.items()
        }
        amount = reference.value(FLOW) * times[longest] / len(segments[longest])
        key = tuple(
            array.tobytes() for cells in segments.values() for array in vars(cells).values()
        )
        return cls(segments, count, amount, key)

    def __len__(self) -> int:
        return sum(map(len, self.segments.values()))

    @property
    def faces(self) -> Vector:
        """A distance appears twice where two segments meet."""
        return np.concatenate([cells.faces for cells in self.segments.values()])


def _cells(span: tuple[float, float], count: int, route: Route | None) -> Cells:
    faces, none = np.linspace(*span, count + 1), np.zeros(0)
    if route is None:
        return Cells(faces, np.zeros(count), np.zeros(count), none, none)
    x = np.union1d(faces, route.distance[(route.distance > span[0]) & (route.distance < span[1])])
    z, levels = (np.interp(at, route.distance, route.elevation) for at in (x, faces))
    heights, edges = z - np.interp(x, faces, levels), x.searchsorted(faces)
    areas = np.diff(x) * (heights[1:] + heights[:-1]) / 2
    turns = set()
    for first, last in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
        heads = z[first : last + 1] + np.outer(_FRICTION_SLOPES, x[first : last + 1])
        turns.update((first + np.append(heads.argmin(1), heads.argmax(1))).tolist())
    inner, widths = sorted(turns - {*edges.tolist()}), np.diff(faces)
    bulge = np.add.reduceat(areas, edges[:-1]) / widths
    return Cells(faces, np.diff(levels) / widths, bulge, x[inner], heights[inner])
