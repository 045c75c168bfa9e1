"""The rows of a sweep in a folder: a database to resume from, and a spreadsheet that grows."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from oleoduct.case.studies.sweep_grid import SweepGrid
from oleoduct.errors import InputError
from oleoduct.studies.parallel.batches import Batch, RowStatus
from oleoduct.studies.parallel.spreadsheet import csv_header, csv_rows

DATABASE, SHEET = "sweep.db", "sweep.csv"
MODEL = 3
"""Goes up whenever results are corrected, so that one sweep never mixes rows from two models."""
_APPLICATION_ID = 0x4F4C454F
_MEND = "Choose another folder, or replace it with --force (overwrite=True in Python)."


class SavedBatches:
    """The batches in a folder, read one at a time."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self.path, self.fingerprint = folder.resolve() / DATABASE, fingerprint

    def __iter__(self) -> Iterator[Batch]:
        # SQLite refuses the URI of a Windows share, and given a plain path it would make a file.
        if not self.path.is_file():
            raise InputError("is no longer there. Run the sweep again.", str(self.path))
        with _explained(self.path), closing(sqlite3.connect(self.path)) as database:
            if _facts(database).get("fingerprint") != self.fingerprint:
                raise InputError("now holds a different sweep. Run this one again.", str(self.path))
            yield from _batches(database)


class Checkpoint:
    """Rows are committed to the database before they reach the spreadsheet, and the database
    knows the spreadsheet's digest from before and after. So whenever a run is cut short, the next
    can tell Oleoduct's spreadsheet from one that somebody has edited."""

    def __init__(self, database: sqlite3.Connection, folder: Path, grid: SweepGrid) -> None:
        self._database, self._sheet, self._grid = database, folder / SHEET, grid
        self._digest = hashlib.sha256()
        self._names: list[str] = []
        self.count, self.model = 0, MODEL

    def resume(self, fingerprint: str, overwrite: bool, model: int) -> None:
        facts = _facts(self._database)
        self.count = self._database.execute("SELECT max(stop) FROM batches").fetchone()[0] or 0
        self.model = facts.get("model", 1) if self.count else model
        different = facts.get("fingerprint", fingerprint) != fingerprint
        outdated = self.model != model
        if different and not overwrite:
            raise InputError(
                f"holds a different sweep: the case or the values differ. {_MEND}",
                str(self._sheet.with_name(DATABASE)),
            )
        if outdated and not overwrite and self.count < self._grid.size:
            raise InputError(
                f"has {self.count:,} of this sweep's {self._grid.size:,} rows, from an earlier"
                " Oleoduct whose model has since been corrected. The two are not mixed, and"
                f" those rows stay in {SHEET}. {_MEND}",
                str(self._sheet.with_name(DATABASE)),
            )
        if overwrite and (different or outdated):
            self._database.execute("DELETE FROM batches")
            facts, self.count, self.model = {}, 0, model
        if self._sheet.exists():
            with self._sheet.open("rb") as file:
                self._digest = hashlib.file_digest(file, "sha256")
            if self._digest.hexdigest() not in facts.get("digests", ()) and not overwrite:
                raise _not_ours(self._sheet)
        self._names = facts.get("names", [])
        self._note(fingerprint=fingerprint, model=self.model)
        whole = self._digest.hexdigest() == facts.get("digests", [""])[-1]
        if not whole or facts["header"] != self._header().decode():
            self._rewrite()

    def append(self, batch: Batch) -> None:
        skip = self.count - batch.start
        batch = Batch(self.count, batch.names, batch.values[skip:], batch.notes[skip:])
        names, notes = json.dumps(batch.names), json.dumps(batch.notes)
        record = batch.start, batch.stop, names, batch.values.astype("<f8").tobytes(), notes
        self._database.execute("INSERT INTO batches VALUES (?, ?, ?, ?, ?)", record)
        self.count = batch.stop
        if added := [name for name in batch.names if name not in self._names]:
            self._names += added
            self._rewrite()
            return
        text, before = csv_rows(self._grid, self._names, batch), self._digest.hexdigest()
        self._digest.update(text)
        self._note(digests=[before, self._digest.hexdigest()])
        self._database.commit()
        with self._sheet.open("ab") as file:
            file.write(text)

    def _header(self) -> bytes:
        return csv_header(self._grid, self._names)

    def _rewrite(self) -> None:
        draft = self._sheet.with_name(f".{SHEET}.part")
        before, self._digest = self._digest.hexdigest(), hashlib.sha256(self._header())
        try:
            with draft.open("wb") as file:
                file.write(self._header())
                for batch in _batches(self._database):
                    text = csv_rows(self._grid, self._names, batch)
                    self._digest.update(text)
                    file.write(text)
            digests = [before, self._digest.hexdigest()]
            self._note(digests=digests, names=self._names, header=self._header().decode())
            self._database.commit()
            draft.replace(self._sheet)
        finally:
            draft.unlink(missing_ok=True)

    def _note(self, **facts: Any) -> None:
        pairs = [(key, json.dumps(value)) for key, value in facts.items()]
        self._database.executemany("REPLACE INTO facts VALUES (?, ?)", pairs)


@contextmanager
def open_checkpoint(
    folder: Path, grid: SweepGrid, fingerprint: str, overwrite: bool, model: int = MODEL
) -> Iterator[Checkpoint]:
    """`model` is that of the rows to come."""
    path = folder / DATABASE
    with _explained(path):
        folder.mkdir(parents=True, exist_ok=True)
        if _is_foreign(path):
            if not overwrite:
                raise _not_ours(path)
            path.unlink()
        if not path.exists() and (folder / SHEET).exists() and not overwrite:
            raise _not_ours(folder / SHEET)
        with closing(sqlite3.connect(path, timeout=1)) as database:
            # The lock is held to the end, so two runs never share a folder. With a write-ahead
            # log, a commit is safe from a crash without waiting for the disk.
            database.executescript(
                f"""
                PRAGMA locking_mode = EXCLUSIVE;
                PRAGMA application_id = {_APPLICATION_ID};
                PRAGMA journal_mode = WAL;
                PRAGMA synchronous = NORMAL;
                CREATE TABLE IF NOT EXISTS facts (key TEXT PRIMARY KEY, value TEXT);
                CREATE TABLE IF NOT EXISTS batches (
                    start INTEGER PRIMARY KEY, stop INTEGER, names TEXT, numbers BLOB, notes TEXT
                );
                """
            )
            try:
                checkpoint = Checkpoint(database, folder, grid)
                checkpoint.resume(fingerprint, overwrite, model)
                yield checkpoint
            finally:
                # To read a write-ahead log takes shared memory, which a network share lacks.
                with suppress(sqlite3.Error):
                    database.rollback()
                    database.execute("PRAGMA journal_mode = DELETE")


def _is_foreign(path: Path) -> bool:
    if not path.exists() or not path.stat().st_size:
        return False
    try:
        with closing(sqlite3.connect(path, timeout=1)) as database:
            # A run that was killed has left its log, and this reads one with no shared memory.
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
                return True
            return database.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok"
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError:
        return True


def _not_ours(path: Path) -> InputError:
    return InputError(f"exists, and is not as Oleoduct wrote it. {_MEND}", str(path))


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        if "locked" in str(error):
            message = "is in use by another sweep. Wait for it, or choose another folder."
        else:
            message = f"cannot be used: {error}. Check the folder and the disk, and run again."
        raise InputError(message, str(path)) from None
    except OSError as error:
        if error.filename is None and error.errno is None:
            raise
        raise InputError(
            f"cannot be written: {error.strerror}. Close it if it is open and run again, or choose"
            " another folder.",
            str(error.filename2 or error.filename or path.parent),
        ) from None


def _facts(database: sqlite3.Connection) -> dict[str, Any]:
    return {key: json.loads(value) for key, value in database.execute("SELECT * FROM facts")}


def _batches(database: sqlite3.Connection) -> Iterator[Batch]:
    records = database.execute("SELECT * FROM batches ORDER BY start")
    for start, stop, listed, numbers, noted in records:
        names = tuple(json.loads(listed))
        values = np.frombuffer(numbers, "<f8").reshape(stop - start, len(names))
        notes = [RowStatus(status, text, tuple(codes)) for status, text, codes in json.loads(noted)]
        yield Batch(start, names, values, notes)
