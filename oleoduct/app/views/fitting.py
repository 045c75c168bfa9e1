"""Fits to an uploaded table, whose results can be adopted."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, ClassVar

import oleoduct
from oleoduct.app.controls import (
    Line,
    menu,
    remover,
    select,
    words,
)
from oleoduct.app.draft import Draft
from oleoduct.app.quantities import quantity
from oleoduct.app.views.by_path import PathTable
from oleoduct.app.views.study import Adoption, Study
from oleoduct.app.views.table import HistoryView, TableView
from oleoduct.app.wording import labels, path_label, path_labels
from oleoduct.case.editing import read_setting
from oleoduct.errors import InputError
from oleoduct.model.quantities import describe
from oleoduct.studies.fitting.biases import FIT
from oleoduct.studies.rheometry.sheets import CONVENTIONS, WANTED
from oleoduct.tables.options import Conventions
from oleoduct.units.display import difference_kind

_PERIODS = {name: f"Also each {name}" for name in ("day", "week", "month", "quarter", "year")}
_NO_INSTRUMENT = ("date", "time", "distance")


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
        hint = "Separate several values to hold with semicolons."
        yield Line("range", "Range to use (optional)", controls, "row", hint)
        hint = "For a table of speeds: its name, or its shear rate in 1/s for each rpm."
        yield Line(
            "spindle", "Spindle (optional)", [self.field("spindle", "e.g. SC4-27")], "row", hint
        )
        yield Line("ways", "", [self.checkbox("profile", "Profile the intervals")], "bar")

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
            profile=bool(self.given("profile")),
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


class RecordsView(HistoryView):
    name, title, verb = "records", "Fit records", "Fit"
    lead = 2
    about = (
        "Calibrate this case against measurements on the line. With nothing to fit, the model is"
        " compared with them."
    )
    headers = "“Flow [m3/h]” and “Pressure drop [bar]”"
    prompt = "Drop production records here (CSV, text or Excel), or click to choose them"
    samples: ClassVar = {
        "emulsion_loop.csv": "For the example “Test loop” (Laurencio 2007)",
        "heavy_crude_plant.csv": "For the example of plant lines (Laurencio et al.)",
        "historian_month.csv": "For the example of a historian: a synthetic month",
    }

    def choices(self) -> Iterator[Line]:
        entries = self.settings.get("free", {})
        free = PathTable(self.workspace, "free", entries, partial(self.put, "free"))
        for path in entries:
            lead = words(f"{path}:fit", "is fitted, between", "lead")
            yield free.row(path, [lead, *free.between(path)])
        biases, unfitted = self.settings.get("biases", {}), self.paths(entries)
        yield from (self._bias(name, size) for name, size in biases.items())
        read = (column.name for column in self.read_columns())
        unbiased = [name for name in read if name and name not in (*biases, *_NO_INSTRUMENT)]
        adders = [
            menu("free", "Add a number to fit…", unfitted, lambda path: free.replace(path, {})),
            menu("bias", "Add a bias…", path_labels(unbiased), self._add_bias),
        ]
        yield Line("add", "", adders, "bar")
        yield self.clock()
        ways = [
            self.choice("period", {"": "All records together", **_PERIODS}),
            self.checkbox("transient", "Follow the rows in time"),
            self.checkbox("robust", "Leave out outliers"),
            self.checkbox("profile", "Profile the intervals"),
        ]
        yield Line("ways", "", ways, "bar")

    def study(self) -> Study:
        case, settings = self.workspace.valid_case(), self.settings
        free = {
            path: (entry.get("min"), entry.get("max")) if entry else None
            for path, entry in settings.get("free", {}).items()
        }
        biases = settings.get("biases", {})
        for name in (name for name, size in biases.items() if not size):
            raise InputError(f"Say how far the instrument for “{path_label(name)}” may be out.")
        ways: dict[str, Any] = {
            key: bool(self.given(key)) for key in ("transient", "robust", "profile")
        }
        fit = partial(oleoduct.fit, case, settings["data"], free, options=self.options(), **ways)
        period = self.given("period")
        return lambda progress: fit(biases=biases, period=period, progress=progress)

    def _bias(self, name: str, size: str) -> Line:
        key, put = f"bias.{name}", partial(self._set_bias, name)
        ways = {"": "May be biased by", FIT: "Has a bias to be fitted"}
        controls = [select(f"{key}:way", FIT if size == FIT else "", ways, put)]
        if size != FIT:
            case = self.workspace.case
            kind = (
                case.numbers[name].param.kind
                if case and name in case.numbers
                else describe(name)[1]
            )
            is_share = size.endswith("%") if size else kind not in ("temperature", "pressure")
            kind = "fraction" if is_share else difference_kind(kind)
            entry = quantity(key, size or None, kind, "", lambda typed: put(str(typed or "")))
            controls.append(entry)
        controls.append(remover(key, partial(put, None)))
        about = "The standard deviation of an error that is the same in every row."
        return Line(key, path_label(name), controls, "row", about)

    def _add_bias(self, name: str) -> None:
        self._set_bias(name, "")

    def _set_bias(self, name: str, size: str | None) -> None:
        biases = {**self.settings.get("biases", {}), name: size}
        self.put("biases", {name: size for name, size in biases.items() if size is not None})

    def adoption(self, outcome: Any) -> Adoption | None:
        if not outcome.parameters:
            return None
        return "Adopt the fitted values", lambda: Draft.of(outcome.case)
