"""The studies that are quick enough to follow the inputs unasked."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import oleoduct
from oleoduct.app.controls import Line, note, words
from oleoduct.app.quantities import quantity
from oleoduct.app.views.study import Study, StudyView
from oleoduct.report.page import Page


class CurveView(StudyView):
    name, title = "curve", "System curve"
    about = "The inlet pressure that the line needs at each flow, with the outlet pressure held."

    def editor(self) -> Iterator[Line]:
        case, controls = self.workspace.case, []
        flow = case.numbers.get("inlet.flow") if case else None
        for key, title in (("lowest", "Least flow"), ("highest", "Greatest flow")):
            given, put = self.settings.get(key), partial(self.put, key)
            kind = "mass_flow" if given or (flow and flow.kind == "mass_flow") else "volume_flow"
            entry = quantity(key, given, kind, "", put, hint="automatic")
            controls += [words(f"{key}:title", title), entry]
        yield Line("range", "", controls, "bar")

    def study(self) -> Study:
        case, settings = self.workspace.valid_case(), dict(self.settings)
        return lambda _: oleoduct.curve(case, **settings)


class PumpsView(StudyView):
    name, title = "pumps", "Pump curves"
    about = "Each centrifugal pump on water and on the fluid that it takes in, with its duty point."
    lead = 2

    def ready(self) -> bool:
        case = self.workspace.draft.case
        return case is not None and "centrifugal_pump" in case.structure.choices.values()

    def editor(self) -> Iterator[Line]:
        if self.workspace.draft.case and not self.ready():
            yield note("none", "This line has none. In the Line view, choose “Place a station”.")

    def study(self) -> Study:
        case = self.workspace.valid_case()
        return lambda _: oleoduct.simulate(case)

    def page(self, outcome: Any) -> Page:
        whole = outcome.page()
        return replace(
            whole,
            name=self.name,
            blocks=[block for block in whole.blocks if block.title in ("Stations", "Equipment")],
            figures=[figure for figure in whole.figures if figure.name == "pumps"],
            sheets=(),
        )


class SensitivityView(StudyView):
    name, title = "sensitivity", "Sensitivity"
    about = "Which inputs matter: the effect of a step in each, from exact derivatives."

    def editor(self) -> Iterator[Line]:
        options = {"": "What the case calculates", **self.outputs()}
        controls = [words("output:title", "Effect on"), self.choice("output", options)]
        for key, title, kind, usual in (
            ("temperature_step", "Temperature step", "temperature_difference", "5 K"),
            ("relative_step", "Relative step", "fraction", "10 %"),
        ):
            entry = quantity(key, self.settings.get(key), kind, "", partial(self.put, key), usual)
            controls += [words(f"{key}:title", title), entry]
        yield Line("steps", "", controls, "bar")

    def study(self) -> Study:
        case = self.workspace.valid_case()
        given = {key: value for key, value in self.settings.items() if value}
        outputs = [given.pop("output")] if "output" in given else None
        return lambda _: oleoduct.sensitivity(case, outputs=outputs, **given)
