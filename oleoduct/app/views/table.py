"""Studies of an uploaded table: drop it in, confirm its columns, and run."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import ClassVar

from oleoduct import examples
from oleoduct.app.controls import (
    Files,
    Line,
    check,
    menu,
    note,
    select,
    text,
    upload,
    words,
)
from oleoduct.app.form.course import DECIMAL_MARKS
from oleoduct.app.jobs import BackgroundJob
from oleoduct.app.views.study import StudyView
from oleoduct.app.wording import named, path_labels
from oleoduct.case.case import Case
from oleoduct.studies.fitting import wanted
from oleoduct.studies.records.historian import conventions
from oleoduct.tables import ColumnPreview, ReadOptions, Upload, preview
from oleoduct.tables.options import CHOICES, FIELDS, Conventions

_IGNORE = "ignore"
_MAX_COLUMNS = 60
_DATE_ORDERS = {"": "Automatic", **{order: CHOICES[order] for order in ("dmy", "mdy")}}


class TableView(StudyView):
    prompt: ClassVar[str]
    headers: ClassVar[str]
    samples: ClassVar[dict[str, str]]

    @abstractmethod
    def wanted(self) -> Callable[[], tuple[Mapping[str, str], Conventions]]:
        """How to find the columns and the forms that the fit reads, which may be slow."""

    @abstractmethod
    def choices(self) -> Iterator[Line]: ...

    def ready(self) -> bool:
        return "data" in self.settings

    def editor(self) -> Iterator[Line]:
        data = self.settings.get("data")
        prompt = f"{data.name}: drop another here, or click" if data else self.prompt
        controls = [
            upload("data", prompt, self._take, tone="drop" if data else "drop large"),
            menu("sample", "Or try sample data…", self.samples, self._sample),
        ]
        yield Line("data", "", controls, "bar")
        if data:
            yield from self._columns(data)
            yield from self.choices()
        else:
            advice = f"Each column's header gives its name and unit, such as {self.headers}."
            yield note("headers", f"{advice} You confirm them next.")

    def options(self) -> ReadOptions:
        said = self.settings.get("columns", {})
        columns = tuple(
            f"{key}={name}" + (f" [{unit}]" if unit and name != _IGNORE else "")
            for key, (name, unit) in said.items()
        )
        decimal, order, sheet = map(self.given, ("decimal", "date_order", "sheet"))
        return ReadOptions(columns, decimal, order, sheet, every=self.given("every"))

    def read_columns(self) -> list[ColumnPreview]:
        job = self.workspace.jobs.get(f"{self.name}:columns")
        return (job.value or job.earlier or ({}, []))[1] if job else []

    def _take(self, files: Files) -> None:
        free = {key: self.settings[key] for key in ("free",) if key in self.settings}
        self.settings.clear()
        self.settings.update(free, data=Upload(*next(iter(files.items()))))
        for name in (self.name, f"{self.name}:columns"):
            if job := self.workspace.jobs.pop(name, None):
                job.cancel()

    def _sample(self, name: str) -> None:
        folder = examples.DATA if (examples.DATA / name).exists() else examples.FOLDER
        self._take({name: (folder / name).read_bytes()})
        self.put("sample", name)

    def _columns(self, data: Upload) -> Iterator[Line]:
        name, options, finding = f"{self.name}:columns", self.options(), self.wanted()
        inputs = data, options, tuple(self.paths())

        def read(job: BackgroundJob) -> None:
            known, forms = finding()
            job.value = known, preview(data, known, options, forms)

        job = self.workspace.jobs.get(name)
        if not job or job.inputs != inputs:
            earlier = job and (job.value or job.earlier)
            job = BackgroundJob(inputs, self.workspace.shown, read)
            job.earlier = earlier
            self.workspace.start(name, job)
        known, columns = job.value or job.earlier or ({}, [])
        if fitting := self.workspace.jobs.get(self.name):
            shown = bool(name in self.workspace.unfolded or job.error or fitting.error)
            title = "Show how the columns are read"
            folding = check(name, title, shown, lambda _: self.workspace.toggle(name))
            yield Line(name, "", [folding], "bar")
            if not shown:
                return
        if columns:
            titles = [words(f"title:{t}", t) for t in ("Read as", "Unit", "First values")]
            yield Line("titles", "Column in the file", titles, "titles")
        elif job.running:
            yield note("reading", "Reading the table…")
        names = {_IGNORE: "Not used", **path_labels(known)}
        for column in columns[:_MAX_COLUMNS]:
            yield self._column(column, names)
        sheet = [words("sheet:title", "Sheet"), self.field("sheet", "all")]
        controls = [self.choice("decimal", DECIMAL_MARKS), *sheet]
        yield Line("reading", FIELDS["decimal"], controls, "row", error=job.error)

    def _column(self, column: ColumnPreview, names: Mapping[str, str]) -> Line:
        said = self.settings.get("columns", {})
        name, unit = said.get(column.key, (column.name or _IGNORE, ""))

        def put(name: str, unit: str) -> None:
            self.put("columns", {**said, column.key: (name, unit)})

        key = f"column:{column.key}"
        controls = [
            select(key, name, names, lambda chosen: put(chosen, unit)),
            text(f"{key}:unit", unit or column.unit or "", partial(put, name), hint="none"),
            words(f"{key}:cells", "   ".join(column.cells[:4]), "cells"),
        ]
        return Line(key, column.header, controls, "row", error=named(column.problem or ""))


class HistoryView(TableView):
    """Its table has records of the open case's line."""

    def ready(self) -> bool:
        return super().ready() and self.workspace.draft.case is not None

    def wanted(self) -> Callable[[], tuple[Mapping[str, str], Conventions]]:
        def find(case: Case) -> tuple[Mapping[str, str], Conventions]:
            return wanted(case, dated=True), conventions(case)

        known = self.workspace.case
        return lambda: find(known or self.workspace.valid_case())

    def clock(self) -> Line:
        every = [words("every:title", FIELDS["every"]), self.field("every", "e.g. 1 h")]
        controls = [self.choice("date_order", _DATE_ORDERS), *every]
        return Line("clock", FIELDS["date_order"], controls, "row")
