"""The studies that are quick enough to follow the inputs unasked."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import oleoduct
from oleoduct.app.charts import Panel, figure_panels
from oleoduct.app.controls import Line, words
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

    def panels(self, page: Page) -> list[Panel]:
        return figure_panels(page.figures[0].draw())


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
