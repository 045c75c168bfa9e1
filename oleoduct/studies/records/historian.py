"""Read a line's records, with what only the case can say of them: which tag is which, whether a
pressure is gauge, and when the line stood still."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from oleoduct.case import datums
from oleoduct.case.case import Case
from oleoduct.errors import InputError
from oleoduct.model.paths import INLET_PRESSURE, OUTLET_PRESSURE
from oleoduct.solvers.arrays import Mask, Vector
from oleoduct.studies.records.roles import check_currencies, wanted
from oleoduct.tables import ReadOptions, Source, Table
from oleoduct.tables.options import Conventions, Tag
from oleoduct.tables.reader import read_one
from oleoduct.units.quantities import read_unit

_SPIKE = 10
_NOISE, _SLOW, _FEW = 0.02, 0.2, 0.25
"""Of the usual flow: a meter's noise, and a slow flow. Of the running rows: few."""
_NEAR = 0.1
"""Of the drop between two tags."""


def conventions(case: Case) -> Conventions:
    return Conventions(historian=True, identify=partial(_identified, case))


def read_history(case: Case, source: Source, options: ReadOptions, dated: bool = True) -> Table:
    table = read_one(source, wanted(case, dated), options, conventions(case))
    check_currencies(case, table)
    doubts = datums.of_table(table, case.pressure_units)
    return replace(table, notices=(*table.notices, *doubts))


def greatest_flow(flow: Vector) -> float:
    """One false reading must not make a stop of all the others."""
    *_, second, greatest = np.append([0, 0], np.sort(flow[flow > 0]))
    return float(second if greatest > _SPIKE * second > 0 else greatest)


def stopped_rows(table: Table, name: str) -> Mask:
    """Where a flow is only a meter's noise. There is none in a test whose flows span decades. A
    flow that is filled in beside a stop is not known, so it counts too."""
    flow = table.columns[name]
    read = np.flatnonzero(~table.filled_in.get(name, np.isnan(flow)))
    running = flow[read][flow[read] > _NOISE * greatest_flow(flow[read])]
    if not len(running):
        return np.full(len(flow), False)
    usual = np.median(running)
    slow = (flow[read] > _NOISE * usual) & (flow[read] < _SLOW * usual)
    is_stopped = np.abs(flow[read]) <= _NOISE * usual * (slow.sum() < _FEW * len(running))
    return (np.interp(np.arange(len(flow)), read, is_stopped) > 0) & ~np.isnan(flow)


def _identified(case: Case, tags: Sequence[Tag], taken: Collection[str]) -> dict[str, str]:
    """A lone flow is the line's. Of two pressures, one that is near an end's in the case is that
    end's, and the other is then the other's."""
    found = {}
    flows = list(_of_kind(tags, "mass_flow"))
    if len(flows) == 1 and not any("flow" in name for name in taken):
        found[flows[0][1]] = "flow"
    pressures = sorted(_of_kind(tags, "pressure"))
    is_open = not any("pressure" in name for name in taken) and not case.layout.stations
    if is_open and len(pressures) == 2:
        drop, ends = pressures[1][0] - pressures[0][0], (OUTLET_PRESSURE, INLET_PRESSURE)
        matches = [
            (at, end)
            for at, (level, _) in enumerate(pressures)
            for end in range(2)
            if abs(level - case.values.get(ends[end], np.inf)) < _NEAR * drop
        ]
        if matches and len({at == end for at, end in matches}) == 1:
            order = ends if matches[0][0] == matches[0][1] else ends[::-1]
            found |= {
                tag: end.replace(".", "_") for (_, tag), end in zip(pressures, order, strict=True)
            }
    return found


def _of_kind(tags: Sequence[Tag], kind: str) -> Iterator[tuple[float, str]]:
    for tag in tags:
        with suppress(InputError):
            yield read_unit(tag.unit or "?", kind).to_si(tag.median), tag.name
