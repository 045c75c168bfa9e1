"""The rows of a sweep for a spreadsheet, a batch at a time."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from oleoduct.case.case import Case
from oleoduct.case.studies.sweep_grid import SweepGrid
from oleoduct.model.quantities import describe
from oleoduct.studies.parallel.batches import Batch
from oleoduct.tables import safe_cell
from oleoduct.units.display import absolute_pressures, heading, to_display


def describe_output(case: Case, name: str) -> tuple[str, str]:
    """The label and the kind of an output, or of a number that is solved for."""
    return (name, case.numbers[name].kind) if name in case.numbers else describe(name)


def choice_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def headers(grid: SweepGrid, names: Sequence[str]) -> list[str]:
    currency = grid.case.currency
    return [
        "case",
        *(heading(column.path, column.kind or "number", currency) for column in grid.columns),
        "status",
        *(heading(name, describe_output(grid.case, name)[1], currency) for name in names),
        "warnings",
        "reason",
    ]


def cells(
    grid: SweepGrid, names: Sequence[str], batch: Batch, for_csv: bool = False
) -> Iterator[tuple[Any, ...]]:
    """Only text is passed through `safe_cell`, which would take longer than all the rest."""
    inputs, guarded = grid.inputs(np.arange(batch.start, batch.stop)), safe_cell if for_csv else str

    def numerals(values: np.ndarray, kind: str) -> list[Any]:
        shown = to_display(values, kind).tolist()
        return [f"{v:.12g}" if v == v else "" for v in shown] if for_csv else shown

    return zip(
        range(batch.start + 1, batch.stop + 1),
        *(
            numerals(inputs[column.path], column.kind)
            if column.kind
            else [guarded(choice_text(value)) for value in inputs[column.path]]
            for column in grid.columns
        ),
        [note.status for note in batch.notes],
        *(
            numerals(values, describe_output(grid.case, name)[1])
            for name, values in zip(names, batch.under(names).T, strict=True)
        ),
        [" ".join(note.codes) for note in batch.notes],
        [note.message and guarded(note.message) for note in batch.notes],
        strict=True,
    )


def csv_header(grid: SweepGrid, names: Sequence[str]) -> bytes:
    with absolute_pressures():
        return _csv([map(safe_cell, headers(grid, names))]).encode("utf-8-sig", "replace")


def csv_rows(grid: SweepGrid, names: Sequence[str], batch: Batch) -> bytes:
    with absolute_pressures():
        return _csv(cells(grid, names, batch, for_csv=True)).encode("utf-8", "replace")


def _csv(rows: Iterable[Iterable[Any]]) -> str:
    buffer = io.StringIO(newline="")
    csv.writer(buffer).writerows(rows)
    return buffer.getvalue()
