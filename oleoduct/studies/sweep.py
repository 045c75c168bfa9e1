"""Many cases from one: a grid, lists, or the rows of a table."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from oleoduct.case.case import Case, check_case
from oleoduct.case.studies.sweep_grid import SweepGrid
from oleoduct.errors import Notice
from oleoduct.studies.outcome import RESULT_FORMAT, Outcome, Progress, jsonable
from oleoduct.studies.parallel.batches import OK, Batch, Job
from oleoduct.studies.parallel.checkpoint import MODEL, SavedBatches, open_checkpoint
from oleoduct.studies.parallel.tally import Tally
from oleoduct.studies.parallel.workers import solve_all
from oleoduct.studies.simulate import Result, simulate
from oleoduct.tables import ReadOptions, Source
from oleoduct.tables.reading import Reading

if TYPE_CHECKING:
    import pandas as pd


def sweep(
    case: Case,
    vary: Mapping[str, Any] | None = None,
    *,
    table: Source | None = None,
    columns: Sequence[str] = (),
    decimal: str | None = None,
    sheet: str | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Solve every combination of the values in `vary`, for every row of `table`.

    A case that fails does not stop the sweep: its row says why it failed.

    Args:
        case: The line.
        vary: The values of each path: a list of numbers in SI or of text with units, or a range
            such as `"40:90 degC:6"`, which is `"FROM:TO:COUNT"`.
        table: A table with a row for each case and a column for each path: a file or a DataFrame.
        columns: What columns of the table mean, each as `"HEADER=NAME [UNIT]"`.
        decimal: The table's decimal mark, `"."` or `","`, if it cannot be told from the numbers.
        sheet: The sheet to read, if the table is a workbook.
        out: A folder for a checkpoint and a spreadsheet. Rows go there as they come instead of
            staying in memory, and rows that are there already are not solved again.
        overwrite: Whether to replace what is in `out`, if it is not of this sweep.
        executor: A `concurrent.futures.Executor` or a Dask client, to solve the cases. With none,
            a long sweep uses every core, up to 32.
        progress: Called with the cases done and the cases in all. It may raise, to cancel.

    Returns:
        A row for each case.

    Raises:
        InputError: If a path, a value or the table is wrong, or `out` cannot be used.
        OleoductError: If the executor's workers fail.
    """
    check_case(case)
    options = ReadOptions(tuple(columns), decimal, sheet=sheet)
    grid = SweepGrid(case, {} if vary is None else vary, table, options)

    def job(start: int, stop: int) -> Job:
        cases, numbers = grid.cases(np.arange(start, stop))
        return Job(start, cases, grid.paths, numbers)

    if out is None:
        return Sweep(grid, list(solve_all(job, 0, grid.size, executor, progress)))
    fingerprint = grid.fingerprint()
    with open_checkpoint(Path(out), grid, fingerprint, overwrite) as checkpoint:
        resumed = checkpoint.count
        with closing(solve_all(job, resumed, grid.size, executor, progress)) as batches:
            for batch in batches:
                checkpoint.append(batch)
    return Sweep(grid, SavedBatches(Path(out), fingerprint), resumed, checkpoint.model)


class Sweep(Outcome):
    """The rows that `sweep` solved. Every number is in SI.

    Attributes:
        columns: An array for each varied path and each output, with NaN where a case failed, and
            for `status`, `within_limits`, `warnings` and `reason`. It loads every row.
        table: The same as a DataFrame.
        shape: The rows of the table, if any, then the count of each varied path's values. A column
            can be reshaped to it.
        resumed: How many rows were found in the checkpoint, and not solved again.
        model: The revision of the model that solved the rows. It is an earlier one if they all
            come from an old checkpoint.
        warnings: One for each cause of failure and each kind of warning, with an example.
    """

    def __init__(
        self, grid: SweepGrid, batches: Iterable[Batch], resumed: int = 0, model: int = MODEL
    ) -> None:
        self.model = model
        self.grid, self.case, self.batches, self.resumed = grid, grid.case, batches, resumed
        self.tally = Tally(batches)

    def __len__(self) -> int:
        return self.grid.size

    @property
    def shape(self) -> tuple[int, ...]:
        """The rows of the table, if any, then the count of each varied path."""
        return self.grid.shape

    def rows(self) -> Iterator[dict[str, Any]]:
        """Read the rows one at a time, without loading them all.

        Returns:
            An iterator of rows as they are in the JSON: `inputs`, `status`, `reason`, `summary`,
            `within_limits`, `warnings`, and `solved` if the case has `solve.free`.

        Raises:
            InputError: If the checkpoint has since been removed or replaced.
        """
        names, free = self.tally.names, self.case.free
        for batch in self.batches:
            inputs = jsonable(self.grid.inputs(np.arange(batch.start, batch.stop)))
            settings, outputs = zip(*inputs.values(), strict=True), batch.under(names).tolist()
            for given, note, values in zip(settings, batch.notes, outputs, strict=True):
                summary = {n: v for n, v in zip(names, values, strict=True) if v - v == 0}
                solved = {path: summary.pop(path) for path in free if path in summary}
                yield {
                    "inputs": dict(zip(inputs, given, strict=True)),
                    "status": note.status,
                    "reason": note.message or None,
                    "summary": summary if note.status == OK else None,
                    **({"solved": solved} if free else {}),
                    "within_limits": note.within_limits,
                    "warnings": list(note.codes),
                }

    @cached_property
    def columns(self) -> dict[str, np.ndarray]:
        """An array for each path and output, with NaN where a case failed, and for `status`,
        `within_limits`, `warnings` and `reason`."""
        return self.take(np.arange(len(self)))

    @cached_property
    def table(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns)

    def take(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        """`columns`, for these rows alone, which must be in rising order."""
        names, notes = self.tally.names, []
        values = np.empty((len(rows), len(names)))
        for batch in self.batches:
            first, last = rows.searchsorted([batch.start, batch.stop])
            if first < last:
                places = rows[first:last] - batch.start
                values[first:last] = batch.under(names)[places]
                notes += [batch.notes[place] for place in places.tolist()]
        return {
            **self.grid.inputs(rows),
            "status": np.array([note.status for note in notes], object),
            **dict(zip(names, values.T, strict=True)),
            "within_limits": np.array([note.within_limits for note in notes], bool),
            "warnings": np.array([" ".join(note.codes) for note in notes], object),
            "reason": np.array([note.message for note in notes], object),
        }

    def result(self, row: int) -> Result:
        """Solve one row again, in full.

        Args:
            row: The number of the row, counted from zero.

        Returns:
            What `simulate` returns for that row's case.

        Raises:
            IndexError: If there is no such row.
            InputError: If the row's values are wrong.
            NoSolutionError: If its case has no solution.
        """
        return simulate(self.grid.case_at(range(len(self))[row]))

    @cached_property
    def warnings(self) -> list[Notice]:
        message = (
            "These rows were saved by an earlier Oleoduct, whose model has since been corrected:"
            " see its changelog. To solve them again, choose another folder or give --force"
            " (overwrite=True in Python)."
        )
        stale = [Notice("earlier_model", message)] if self.model != MODEL else []
        return [*stale, *self.grid.notices, *self.tally.notices(self.grid.case_at, "case")]

    @property
    def readings(self) -> Sequence[Reading]:
        table = self.grid.table
        return (*([] if table is None else [table.reading()]), *self.case.readings)

    def data(self) -> dict[str, Any]:
        return {**self._overview(), "rows": list(self.rows())}

    def write_json(self, stream: TextIO) -> None:
        """Write what `to_dict` gives, without holding all the rows."""
        warnings = [notice.to_dict() for notice in self.warnings]
        head = jsonable(
            {"format": RESULT_FORMAT, **self._overview(), **self._files(), "warnings": warnings}
        )
        stream.write(json.dumps(head, allow_nan=False).removesuffix("}") + ', "rows": [')
        for index, row in enumerate(self.rows()):
            stream.write(", " * bool(index) + json.dumps(row, default=str))
        stream.write("]}\n")

    def report(
        self, folder: str | os.PathLike[str], units: str = "si", overwrite: bool = False
    ) -> Path:
        """Write the HTML report, with the rows as a spreadsheet and a checkpoint.

        Args:
            folder: Where to write them.
            units: As for `plot`. The CSV file always has absolute pressures.
            overwrite: Whether to replace files there that are not of this sweep.

        Returns:
            The path of the report.

        Raises:
            InputError: If the folder cannot be written, or holds such files and `overwrite` is
                false.
        """
        with self._displayed(units):
            fingerprint = self.grid.fingerprint()
            opened = open_checkpoint(Path(folder), self.grid, fingerprint, overwrite, self.model)
            with opened as checkpoint:
                for batch in self.batches if checkpoint.count < len(self) else ():
                    if batch.stop > checkpoint.count:
                        checkpoint.append(batch)
            return self._write(self.page(), (), Path(folder), overwrite)

    def _overview(self) -> dict[str, Any]:
        return {"name": self.case.name, "shape": self.shape, "counts": dict(self.tally.statuses)}
