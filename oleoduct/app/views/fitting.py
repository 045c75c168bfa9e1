"""Fits to an uploaded table: drop it in, confirm its columns, see the fit, adopt it."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, ClassVar

import oleoduct
from oleoduct import examples
from oleoduct.app.controls import (
    Control,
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
from oleoduct.app.draft import Draft
from oleoduct.app.form.pipe import DECIMAL_MARKS
from oleoduct.app.jobs import BackgroundJob
from oleoduct.app.views.by_path import PathTable
from oleoduct.app.views.study import Adoption, Study, StudyView
from oleoduct.app.wording import labels, path_labels, without_flags
from oleoduct.case.case import Case
from oleoduct.case.editing import read_setting
from oleoduct.errors import InputError
from oleoduct.studies.fitting import wanted
from oleoduct.studies.records.historian import conventions
from oleoduct.studies.rheometry.sheets import CONVENTIONS, WANTED
from oleoduct.tables import ColumnPreview, ReadOptions, Upload, preview
from oleoduct.tables.options import Conventions

_IGNORE = "ignore"
_MAX_COLUMNS = 60
_PERIODS = {name: f"Also each {name}" for name in ("day", "week", "month", "quarter", "year")}
_DATE_ORDERS = {"": "Dates: automatic", "dmy": "Day first", "mdy": "Month first"}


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
        return ReadOptions(columns, decimal, order, sheet)

    def given(self, key: str) -> Any:
        """A setting, or None if its field is empty."""
        return self.settings.get(key) or None

    def field(self, key: str, hint: str) -> Control:
        return text(key, self.settings.get(key, ""), partial(self.put, key), hint=hint)

    def _take(self, files: Files) -> None:
        free = {key: self.settings[key] for key in ("free",) if key in self.settings}
        self.settings.clear()
        self.settings.update(free, data=Upload(*next(iter(files.items()))))
        for name in (self.name, f"{self.name}:columns"):
            if job := self.workspace.jobs.pop(name, None):
                job.cancel()

    def _sample(self, name: str) -> None:
        self._take({name: (examples.DATA / name).read_bytes()})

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
        yield Line("reading", "Decimal mark", controls, "row", error=job.error)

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
        return Line(key, column.header, controls, "row", error=without_flags(column.problem or ""))


class RheologyView(TableView):
    name, title, verb = "rheology", "Fit rheology", "Fit"
    about = (
        "Fit and rank laws for flow curves, or for viscosity against temperature or concentration."
    )
    headers = "“Shear rate [1/s]” and “Stress [Pa]”"
    prompt = "Drop a rheometer export here (CSV, text or Excel), or click to choose one"
    samples: ClassVar = {
        "emulsion_rheogram.csv": "Flow curves of an emulsion (Laurencio 2007)",
        "heavy_crude_power_law.csv": "A heavy crude against temperature (Laurencio et al.)",
    }

    def wanted(self) -> Callable[[], tuple[Mapping[str, str], Conventions]]:
        return lambda: (WANTED, CONVENTIONS)

    def inputs(self) -> object:
        return dict(self.settings)

    def choices(self) -> Iterator[Line]:
        job = self.workspace.jobs.get(self.name)
        rankings = job.value.outcome.rankings if job and job.value else {}
        laws = labels(fit.form.model for own in rankings.values() for fit in own)
        controls = [
            self.choice("model", {"": "The best of all", **laws}),
            words("curve:title", "Curve"),
            self.choice("curve", {"": "All", **{name: name for name in rankings}}),
        ]
        if rankings or self.settings.get("model") or self.settings.get("curve"):
            yield Line("law", "Law", controls, "row", "Narrow the fit, and press Fit again.")
        controls = [
            self.field("low", "e.g. 1 1/s"),
            self.field("high", "e.g. 500 1/s"),
            words("given:title", "Hold"),
            self.field("given", "e.g. flow_index=0.8"),
        ]
        hint = "Part several givens with semicolons."
        yield Line("range", "Range to use (optional)", controls, "row", hint)
        hint = "For a table of speeds: its name, or its shear rate in 1/s for each rpm."
        yield Line(
            "spindle", "Spindle (optional)", [self.field("spindle", "e.g. SC4-27")], "row", hint
        )

    def study(self) -> Study:
        data, model, curve = self.settings["data"], self.given("model"), self.given("curve")
        low, high = self.given("low"), self.given("high")
        within = (low, high) if low or high else None
        parts = [part for part in self.settings.get("given", "").split(";") if part.strip()]
        given = dict(read_setting(part, "--given") for part in parts)
        fit = partial(
            oleoduct.fit_rheology,
            data,
            model,
            options=self.options(),
            spindle=self.given("spindle"),
        )
        return lambda progress: fit(curve=curve, within=within, given=given, progress=progress)

    def adoption(self, outcome: Any) -> Adoption | None:
        def adopted() -> Draft:
            try:
                return Draft.of(outcome.applied_to(self.workspace.valid_case()))
            except InputError:
                # The draft then shows what the law still needs, at its field.
                return self.workspace.draft.edited(outcome.settings)

        best = outcome.best
        title = f"Adopt {best.form.model}"
        if len(outcome.rankings) > 1 and not best.curve.parts:
            title += f" for {best.curve.name[:30]}"
        return (title, adopted) if best.path else None


class RecordsView(TableView):
    name, title, verb = "records", "Fit records", "Fit"
    lead = 2
    about = (
        "Calibrate this case against measurements on the line. Each row is one steady state. With"
        " nothing to fit, the model is set beside them."
    )
    headers = "“Flow [m3/h]” and “Pressure drop [bar]”"
    prompt = "Drop production records here (CSV, text or Excel), or click to choose them"
    samples: ClassVar = {
        "emulsion_loop.csv": "For the example “Test loop” (Laurencio 2007)",
        "heavy_crude_plant.csv": "For the example of plant lines (Laurencio et al.)",
    }

    def ready(self) -> bool:
        return super().ready() and self.workspace.draft.case is not None

    def wanted(self) -> Callable[[], tuple[Mapping[str, str], Conventions]]:
        def find(case: Case) -> tuple[Mapping[str, str], Conventions]:
            return wanted(case, dated=True), conventions(case)

        known = self.workspace.case
        return lambda: find(known or self.workspace.valid_case())

    def choices(self) -> Iterator[Line]:
        entries = self.settings.get("free", {})
        free = PathTable(self.workspace, "free", entries, partial(self.put, "free"))
        for path in entries:
            lead = words(f"{path}:fit", "is fitted, between", "lead")
            yield free.row(path, [lead, *free.between(path)])
        unfitted = self.paths(entries)
        controls = [
            menu("free", "Add a number to fit…", unfitted, lambda path: free.replace(path, {})),
            self.checkbox("robust", "Leave out outliers", default=False),
            self.choice("period", {"": "All records together", **_PERIODS}),
        ]
        controls.append(self.choice("date_order", _DATE_ORDERS))
        yield Line("add", "", controls, "bar")

    def study(self) -> Study:
        case, settings = self.workspace.valid_case(), self.settings
        free = {
            path: (entry.get("min"), entry.get("max")) if entry else None
            for path, entry in settings.get("free", {}).items()
        }
        fit = partial(oleoduct.fit, case, settings["data"], free, options=self.options())
        robust, period = settings.get("robust", False), self.given("period")
        return lambda progress: fit(robust=robust, period=period, progress=progress)

    def adoption(self, outcome: Any) -> Adoption | None:
        if not outcome.parameters:
            return None
        return "Adopt the fitted values", lambda: Draft.of(outcome.case)
