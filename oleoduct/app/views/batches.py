"""The studies that solve many cases."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import oleoduct
from oleoduct.app.controls import (
    Files,
    Line,
    check,
    menu,
    note,
    remover,
    select,
    text,
    upload,
    words,
)
from oleoduct.app.quantities import Guess, bounds
from oleoduct.app.views.by_path import PathTable
from oleoduct.app.views.study import Study, StudyView
from oleoduct.app.wording import labels
from oleoduct.case.schema import UNCERTAINTY
from oleoduct.errors import InputError
from oleoduct.studies.uncertainty.study import SAMPLES
from oleoduct.tables import Upload
from oleoduct.units.display import difference_kind

_POINTS = 11
_SETTINGS = {
    "normal": {"sd": "deviation"},
    "lognormal": {"factor": "factor"},
    "uniform": {"min": "from", "max": "to"},
    "triangular": {"min": "from", "max": "to"},
}


class SweepView(StudyView):
    name, title, verb = "sweep", "Sweep", "Sweep"
    about = "Solve every combination of these values. One number gives curves, and two give maps."

    def editor(self) -> Iterator[Line]:
        put = partial(self.put, "vary")
        if "vary" not in self.settings and (case := self.work.case):
            first = [path for path in ("inlet.temperature", "inlet.flow") if path in self.paths()]
            put({path: bounds(case, path) for path in first[:1]})
        varied = PathTable(self.work, "vary", self.settings.get("vary", {}), put)
        for path, entry in varied.entries.items():
            controls = varied.range_or_list(path, {"range": "Evenly between", "list": "A list"})
            if "values" not in entry:
                count = partial(varied.put, path, "count")
                controls.append(
                    text(
                        f"vary.{path}.count",
                        entry.get("count", str(_POINTS)),
                        count,
                        unit="values",
                        tone="short",
                    )
                )
            yield varied.row(path, controls)
        if table := self.settings.get("table"):
            yield Line(
                "table",
                "Cases from",
                [words("table", table.name), remover("table", partial(self.put, "table", None))],
                "row",
            )
        adders = [
            menu("vary", "Add something to vary…", self.paths(varied.entries), varied.add_range),
            upload("cases", "Or upload a table of cases…", self._take, tone="menu"),
        ]
        yield Line("add", "", adders, "bar")

    def study(self) -> Study:
        case, table = self.work.valid_case(), self.settings.get("table")
        vary = {
            path: entry["values"]
            if "values" in entry
            else f"{entry.get('min', '')}:{entry.get('max', '')}:{entry.get('count') or _POINTS}"
            for path, entry in self.settings.get("vary", {}).items()
        }
        if not (vary or table):
            raise InputError("Add something to vary first.")
        return lambda progress: oleoduct.sweep(case, vary, table=table, progress=progress)

    def _take(self, files: Files) -> None:
        self.put("table", Upload(*next(iter(files.items()))))


class UncertaintyView(StudyView):
    name, title, verb, table = "uncertainty", "Uncertainty", "Sample", "uncertainty"
    lead = 2
    about = "Say how well each input is known, to see how far the results can be trusted."

    def editor(self) -> Iterator[Line]:
        work = self.work
        inputs = PathTable.in_case(work, "uncertainty.inputs", UNCERTAINTY.fields["inputs"], "sd")
        for path, entry in inputs.entries.items():
            implied = {"sd": "normal", "factor": "lognormal", "mode": "triangular"}
            name = str(
                entry.get("distribution")
                or next((implied[k] for k in implied if k in entry), "uniform")
            )
            choose = partial(self._distribute, inputs, path)
            controls = [
                select(f"{inputs.key}.{path}.distribution", name, labels(_SETTINGS), choose)
            ]
            more = {key: key for key in entry if key != "distribution"}
            for key, title in (more | _SETTINGS.get(name, {})).items():
                kind = (
                    "number"
                    if key == "factor"
                    else self._spread(path, entry)
                    if key == "sd"
                    else ""
                )
                controls += [
                    words(f"{path}:{key}", title, "brief"),
                    inputs.quantity(path, key, kind),
                ]
            yield inputs.row(path, controls)
        if work.draft.at("uncertainty.fitted"):
            yield note("fitted", "The calibrated numbers are sampled too, as the fit found them.")
        counts = {str(2**power): f"{2**power:,} samples" for power in range(6, 15, 2)}
        controls = [
            menu(
                "uncertain",
                "Add an uncertain input…",
                self.paths(inputs.entries),
                lambda path: self._distribute(inputs, path, "normal"),
            ),
            select(
                "samples",
                work.draft.at("uncertainty.samples") or SAMPLES,
                counts,
                lambda count: work.set("uncertainty.samples", int(count)),
            ),
            check(
                "sobol",
                "Find which inputs matter (slower)",
                self.settings.get("sobol", True),
                partial(self.put, "sobol"),
            ),
        ]
        yield Line("add", "", controls, "bar")

    def study(self) -> Study:
        case, sobol = self.work.valid_case(), self.settings.get("sobol", True)
        if not any(case.table("uncertainty").get(key) for key in ("inputs", "fitted")):
            raise InputError("Add an uncertain input first.")
        return lambda progress: oleoduct.uncertainty(case, sobol=sobol, progress=progress)

    def _spread(self, path: str, entry: Any) -> str:
        """The kind of a deviation, which may be a share of the value."""
        number = self.work.case.numbers.get(path) if self.work.case else None
        if not number or str(entry.get("sd", "%")).endswith("%"):
            return "fraction"
        return difference_kind(number.param.kind)

    def _distribute(self, inputs: PathTable, path: str, name: str) -> None:
        case = self.work.valid_case()
        warm = case.number(path).kind == "temperature"
        seeds = {"sd": Guess("2 K" if warm else "5 %"), "factor": 1.15, **bounds(case, path)}
        inputs.replace(path, {"distribution": name, **{key: seeds[key] for key in _SETTINGS[name]}})
