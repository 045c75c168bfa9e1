"""A table of quantities that is edited row by row: a property, a pump's curve or a route."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from oleoduct.app.controls import Control, Line, bar, icon, labelled, remover, select, words
from oleoduct.app.quantities import quantity
from oleoduct.app.workspace import Workspace
from oleoduct.case.placeholders import Placeholder
from oleoduct.errors import InputError
from oleoduct.units.kinds import KINDS
from oleoduct.units.quantities import read_quantity, read_unit, split_quantity

Row = Sequence[Any]
_ON_A_PAGE = 25


@dataclass(frozen=True)
class Rows:
    """`columns` has the kind under each title, and `place` gives the path of a cell from its row
    and its column, both counted from zero."""

    workspace: Workspace
    key: str
    columns: Mapping[str, str]
    rows: Sequence[Row]
    write: Callable[[list[Row]], None]
    place: Callable[[int, int], str]

    @classmethod
    def of_lists(
        cls, workspace: Workspace, path: str, columns: Mapping[str, tuple[str, str]]
    ) -> Rows:
        """A table of the case with a list for each column: by key, its title and its kind."""
        keys = [f"{path}.{key}" for key in columns]
        lists = [held if isinstance(held := workspace.draft.at(key), list) else [] for key in keys]

        def write(rows: list[Row]) -> None:
            cells = ([row[column] for row in rows] for column in range(len(keys)))
            kept = [own if any(cell != "" for cell in own) else None for own in cells]
            workspace.edit(dict(zip(keys, kept, strict=True)))

        rows = list(itertools.zip_longest(*lists, fillvalue=""))
        titles = dict(columns.values())
        return cls(workspace, path, titles, rows, write, lambda row, at: f"{keys[at]}.{row + 1}")

    def lines(self, depth: int = 0) -> Iterator[Line]:
        pages = self.workspace.settings["pages"]
        starts = range(0, len(self.rows), _ON_A_PAGE)
        first = int(pages.get(self.key, 0))
        first = first if first in starts else 0
        if len(starts) > 1:
            options = {str(n): f"{n + 1} to {min(n + _ON_A_PAGE, len(self.rows))}" for n in starts}
            turning = select(
                f"{self.key}:page", first, options, partial(pages.__setitem__, self.key)
            )
            yield labelled("Rows", turning, depth=depth)
        shown = range(first, min(first + _ON_A_PAGE, len(self.rows)))
        lines = [self._line(index, depth) for index in shown]
        titles = [self._title(title, at, lines) for at, title in enumerate(self.columns)]
        yield Line(f"{self.key}:titles", "", titles, "cells", depth=depth)
        yield from lines
        if not self.rows:
            adding = partial(self.write, [[""] * len(self.columns)])
            yield bar(icon(f"{self.key}:row", "add", "Add a row", adding), depth=depth)

    def _title(self, title: str, column: int, lines: Sequence[Line]) -> Control:
        """A unit that a whole column shares goes to its title, to leave the cells some room."""
        cells = [line.controls[column].shown for line in lines]
        units = {cell["unit"] for cell in cells}
        if len(units) == 1 and (unit := units.pop()):
            title += f" [{unit}]"
            for cell in cells:
                cell["unit"] = ""
        return words(f"{self.key}:title:{column}", title)

    def _line(self, index: int, depth: int) -> Line:
        rows, currency, cells = self.rows, self.workspace.draft.currency, []
        for column, kind in enumerate(self.columns.values()):
            given, act = rows[index][column], partial(self._put, index, column)
            like = next((row[column] for row in rows if row[column] != ""), None)
            given = None if given == "" else given
            cells.append(quantity(self.place(index, column), given, kind, currency, act, like=like))
        key = f"{self.key}.{index + 1}"
        adding = icon(f"{key}:row", "add", "Add a row below", partial(self._insert, index))
        removing = remover(key, partial(self.write, [*rows[:index], *rows[index + 1 :]]))
        return Line(key, "", [*cells, adding, removing], "cells", depth=depth)

    def _put(self, index: int, column: int, value: Any) -> None:
        rows = [list(row) for row in self.rows]
        rows[index][column] = "" if value is None else value
        self.write([*rows])

    def _insert(self, index: int) -> None:
        """Midway to the next row, or after the last a step beyond it."""
        rows, is_last = self.rows, index == len(self.rows) - 1
        other, share = (rows[max(index - 1, 0)], -1.0) if is_last else (rows[index + 1], 0.5)
        cells = zip(rows[index], other, self.columns.values(), strict=True)
        new = [_towards(own, far, kind, share) for own, far, kind in cells]
        self.write([*rows[: index + 1], new, *rows[index + 1 :]])


def _towards(own: Any, other: Any, kind: str, share: float) -> str:
    try:
        unit = split_quantity(own)[1] or KINDS[kind].si
        start, end = (read_quantity(each, kind).value for each in (own, other))
    except InputError:
        return ""
    value = start + share * (end - start)
    if value <= 0 < start and kind != "height":
        value = start * start / end
    return Placeholder(f"{read_unit(unit, kind).from_si(value):.6g} {unit}".strip())
