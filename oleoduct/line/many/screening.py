"""Sort solved rows into groups that get the same warnings, so that one row can speak for each.

Whatever `verify` or `warning_codes` asks of a solution's numbers is asked here of arrays. A row
that is refused, or too near a limit to tell from a few samples, is in no group.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from oleoduct.case.case import Case
from oleoduct.line.compiled import compile_line
from oleoduct.line.limits import allowance_of
from oleoduct.line.many.solutions import Solutions, needs_one_march
from oleoduct.line.notices import HIGH_PRESSURE, WALL_EFFECT
from oleoduct.line.outputs import reports_safe_time
from oleoduct.line.profile.sampler import spare_margin
from oleoduct.line.restart import checks_restart
from oleoduct.line.slack.faults import MARGIN
from oleoduct.model.paths import FLOW, INLET_PRESSURE, OUTLET_PRESSURE
from oleoduct.solvers.arrays import Index, Mask, Vector
from oleoduct.solvers.collocation import radau

INTERVALS = 16
"""Of an even grid over each segment. A parabola dips between its points by 0.4 % of its range."""
DOUBT = 0.01
"""The share of its range by which a reading may be below its least sample."""
_STATES_AT_ONCE = 20_000


def can_screen(case: Case, paths: Collection[str]) -> bool:
    """With the numbers at these paths differing. A safe time is a further solve for each row, and
    so is a restart, unless they all stop the same line."""
    if not needs_one_march(case) or reports_safe_time(case):
        return False
    if not checks_restart(case):
        return True
    felt = compile_line(case.stopped()).used - {FLOW}
    return OUTLET_PRESSURE in case.numbers and felt.isdisjoint(paths)


@np.errstate(all="ignore")
def groups_of(solutions: Solutions) -> list[Index]:
    line, clear = solutions.line, solutions.complete.copy()
    if not clear.any():
        return []
    signs = [*_general(solutions)]
    for link, part in enumerate(line.parts):
        checks = part.system.checks
        if link in line.segments:
            failing = solutions.peaks[link][:, -len(checks) :] > 0
        else:
            failing = solutions.marched.junctions[link].extras[:, : len(checks)] > 0
        clear &= ~failing[:, [check.fatal for check in checks]].any(axis=1)
        signs += list(failing.T)

    needed, gained = solutions.peak("pressure_needed"), solutions.peak("pressure_gained")
    full = solutions.value(INLET_PRESSURE) - needed > spare_margin(needed, gained)
    full &= not solutions.case.route
    if line.limits or not full[clear].all():
        margins = _margins(solutions)
        full |= margins[MARGIN].low > 0
        for name in (f"limits.{name}" for name in line.limits):
            if name in margins:
                signs.append(broken := margins[name].high < 0)
                clear &= broken | (margins[name].low > 0)
    rows = np.flatnonzero(clear & full)
    packed = np.ascontiguousarray(np.packbits(signs, axis=0).T[rows])
    _, kinds = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True)
    return [rows[kinds == kind] for kind in range(kinds.max(initial=-1) + 1)]


def _general(solutions: Solutions) -> Iterator[Mask]:
    gained = np.maximum(solutions.peak("pressure_gained"), 0)
    yield solutions.value(INLET_PRESSURE) + gained > HIGH_PRESSURE
    for name in solutions.line.outputs:
        if name.endswith(".discharge_pressure"):
            yield solutions[name] > HIGH_PRESSURE
    yield abs(solutions.estimate("neglected_drop")) > WALL_EFFECT * solutions["friction_drop"]


@dataclass
class _Least:
    """The least of a reading along the line lies between these."""

    low: Vector
    high: Vector


def _margins(solutions: Solutions) -> dict[str, _Least]:
    found: dict[str, _Least] = {}
    for link, name, least, doubt in _sampled(solutions):
        if path := solutions.line.layout.pieces[link].binding.get(name):
            kind, friction = solutions.case.numbers[path].kind, solutions["friction_drop"]
            least = least + allowance_of(solutions.value(path), kind, friction)
        own = found.setdefault(name, _Least(least - doubt, least + doubt))
        own.low, own.high = np.minimum(own.low, least - doubt), np.minimum(own.high, least + doubt)
    return found


def _sampled(solutions: Solutions) -> Iterator[tuple[int, str, Vector, Vector]]:
    """The least of each margin in each segment and at each waypoint, and how far out it may be."""
    count, route = len(solutions.complete), solutions.case.route
    every = np.arange(count)
    for link, mesh in solutions.meshes.items():
        start, end = mesh.span[:, :, None]

        def on_each_row(positions: Vector, link: int = link) -> dict[str, Vector]:
            states = solutions.meshes[link].states(positions)
            return _read(solutions, link, every, positions, states)

        grid = on_each_row(start + (end - start) * np.linspace(0, 1, INTERVALS + 1))
        least = {name: values.min(axis=1) for name, values in grid.items()}
        positions = mesh.edges[0][:, None] + np.diff(mesh.edges, axis=0).T * radau.NODES
        which = np.repeat(np.arange(len(positions)), radau.POINTS)
        states = mesh.dense.states(which, np.tile(radau.NODES, len(positions)), positions.ravel())
        for name, values in _read(solutions, link, mesh.rows, positions, states).items():
            np.minimum.at(least[name], mesh.rows, values.min(axis=1))
        if route:
            points = route.distance
            points = points[(points > np.nanmin(start)) & (points < np.nanmax(end))]
            for first in range(0, len(points), step := _STATES_AT_ONCE // count + 1):
                inside = np.minimum(np.maximum(points[first : first + step], start), end)
                for name, values in on_each_row(inside).items():
                    least[name] = np.minimum(least[name], values.min(axis=1))
        for name, values in grid.items():
            yield link, name, least[name], _doubt(values, least[name])
    for waypoint in solutions.line.waypoints:
        link, states = waypoint.segment, solutions.marched.junctions[waypoint.link].end
        positions = solutions.meshes[link].span[waypoint.fraction][:, None]
        for name, values in _read(solutions, link, every, positions, states).items():
            yield link, name, values[:, 0], np.zeros(count)


def _doubt(grid: Vector, least: Vector) -> Vector:
    """How far a reading may dip below its least sample. Between two points of the grid it can do
    so only if it bends more than it slopes, and then by an eighth of the second difference."""
    bends = abs(np.diff(grid, 2))[:, [0, *range(INTERVALS - 1), -1]]
    dips = np.maximum(2 * np.maximum(bends[:, 1:], bends[:, :-1]) - abs(np.diff(grid)), 0) / 4
    lowest = (np.minimum(grid[:, 1:], grid[:, :-1]) - dips).min(axis=1)
    spread, off_grid = grid.max(axis=1) - least, grid.min(axis=1) - least
    return np.minimum(np.maximum(least - lowest, off_grid / 10), DOUBT * spread) + 1e-9 * spread


def _read(
    solutions: Solutions, link: int, rows: Index, positions: Vector, states: Vector
) -> dict[str, Vector]:
    """The margins at some positions in each of these rows."""
    segment, states = solutions.line.segments[link], states.reshape(positions.size, -1)
    local = np.repeat(solutions.local(link)[rows], positions.shape[1], axis=0)
    read = dict(
        zip(segment.readings, segment.sensor.solve_rows(states, local).outputs.T, strict=True)
    )
    if segment.wall_readings:
        data = np.full((len(states), 2 + segment.wall_sensor.size), np.nan)
        data[:, 0], data[:, 1] = positions.ravel(), 0.0
        at_wall = segment.wall_sensor.solve_rows(states, local, data).outputs
        read |= zip(segment.wall_readings, at_wall.T, strict=True)
    return {
        name: values.reshape(positions.shape)
        for name, values in read.items()
        if name == MARGIN or name.startswith("limits.")
    }
