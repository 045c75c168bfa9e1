"""The studies that solve many cases."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import oleoduct
from oleoduct.app.controls import Files, Line, menu, note, remover, select, text, upload, words
from oleoduct.app.form.course import DECIMAL_MARKS
from oleoduct.app.quantities import bounds
from oleoduct.app.views.by_path import PathTable
from oleoduct.app.views.study import Study, StudyView
from oleoduct.app.wording import labels
from oleoduct.case.placeholders import Placeholder
from oleoduct.case.schema import UNCERTAINTY
from oleoduct.errors import InputError
from oleoduct.studies.uncertainty.study import SAMPLES
from oleoduct.tables import Upload
from oleoduct.tables.options import FIELDS
from oleoduct.units.display import difference_kind

_POINTS = 11
_IMPLIED = {"sd": "normal", "factor": "lognormal", "mode": "triangular"}
"""The distribution that a key stands for, if none is named."""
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
        if "vary" not in self.settings and (case := self.workspace.case):
            first = [path for path in ("inlet.temperature", "inlet.flow") if path in self.paths()]
            put({path: bounds(case, path) for path in first[:1]})
        varied = PathTable(self.workspace, "vary", self.settings.get("vary", {}), put)
        for path, entry in varied.entries.items():
            controls = varied.range_or_list(path, {"range": "Evenly between", "list": "A list"})
            if "values" not in entry:
                key, count = f"vary.{path}.count", entry.get("count", str(_POINTS))
                recount = partial(varied.put, path, "count")
                controls.append(text(key, count, recount, unit="values", tone="short"))
            yield varied.row(path, controls)
        if table := self.settings.get("table"):
            removing = remover("table", partial(self.put, "table", None))
            yield Line("table", "Cases from", [words("table", table.name), removing], "row")
            yield Line("decimal", FIELDS["decimal"], [self.choice("decimal", DECIMAL_MARKS)], "row")
        adders = [
            menu("vary", "Add something to vary…", self.paths(varied.entries), varied.add_range),
            upload("cases", "Or upload a table of cases…", self._take, tone="menu"),
        ]
        yield Line("add", "", adders, "bar")

    def study(self) -> Study:
        case, table = self.workspace.valid_case(), self.settings.get("table")
        vary = {path: _swept(entry) for path, entry in self.settings.get("vary", {}).items()}
        if not (vary or table):
            raise InputError("Add something to vary first.")
        sweep = partial(oleoduct.sweep, case, vary, table=table, decimal=self.given("decimal"))
        return lambda progress: sweep(progress=progress)

    def _take(self, files: Files) -> None:
        self.put("table", Upload(*next(iter(files.items()))))


def _swept(entry: Mapping[str, Any]) -> Any:
    """The values of one number, as `oleoduct.sweep` takes them."""
    if "values" in entry:
        return entry["values"]
    return f"{entry.get('min', '')}:{entry.get('max', '')}:{entry.get('count') or _POINTS}"


class UncertaintyView(StudyView):
    name, title, verb, table = "uncertainty", "Uncertainty", "Sample", "uncertainty"
    lead = 2
    about = "Say how well each input is known, to see how far the results can be trusted."

    def editor(self) -> Iterator[Line]:
        workspace = self.workspace
        inputs = PathTable.in_case(workspace, "uncertainty.inputs", UNCERTAINTY, "sd")
        for path, entry in inputs.entries.items():
            implied = next((name for key, name in _IMPLIED.items() if key in entry), "uniform")
            name = str(entry.get("distribution") or implied)
            place, choose = f"{inputs.key}.{path}", partial(self._distribute, inputs, path)
            controls = [select(f"{place}.distribution", name, labels(_SETTINGS), choose)]
            more = {key: key for key in entry if key != "distribution"}
            for key, title in (more | _SETTINGS.get(name, {})).items():
                field = inputs.quantity(path, key, self._kind(path, key, entry))
                controls += [words(f"{path}:{key}", title, "brief"), field]
            yield inputs.row(path, controls)
        if workspace.draft.at("uncertainty.fitted"):
            yield note("fitted", "The calibrated numbers are sampled too, as the fit found them.")
        counts = {str(2**power): f"{2**power:,} samples" for power in range(6, 15, 2)}
        samples = workspace.draft.at("uncertainty.samples") or SAMPLES
        adding = partial(self._distribute, inputs)
        controls = [
            menu("uncertain", "Add an uncertain input…", self.paths(inputs.entries), adding),
            select("samples", samples, counts, self._set_samples),
            self.checkbox("sobol", "Find which inputs matter (slower)", default=True),
        ]
        yield Line("add", "", controls, "bar")

    def study(self) -> Study:
        case, sobol = self.workspace.valid_case(), self.settings.get("sobol", True)
        if not any(case.table("uncertainty").get(key) for key in ("inputs", "fitted")):
            raise InputError("Add an uncertain input first.")
        return lambda progress: oleoduct.uncertainty(case, sobol=sobol, progress=progress)

    def _set_samples(self, count: str) -> None:
        self.workspace.set("uncertainty.samples", int(count))

    def _kind(self, path: str, key: str, entry: Mapping[str, Any]) -> str:
        """The kind of a setting, or "" if it is the number's own. A deviation may be a share."""
        if key != "sd":
            return "number" if key == "factor" else ""
        number = self.workspace.case.numbers.get(path) if self.workspace.case else None
        if not number or str(entry.get("sd", "%")).endswith("%"):
            return "fraction"
        return difference_kind(number.param.kind)

    def _distribute(self, inputs: PathTable, path: str, name: str = "normal") -> None:
        case = self.workspace.valid_case()
        warm = case.number(path).kind == "temperature"
        seeds = {
            "sd": Placeholder("2 K" if warm else "5 %"),
            "factor": Placeholder("1.15"),
            **bounds(case, path),
        }
        inputs.replace(path, {"distribution": name, **{key: seeds[key] for key in _SETTINGS[name]}})
