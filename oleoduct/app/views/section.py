"""The resolved cross-section of a laminar line."""

from __future__ import annotations

from collections.abc import Iterator

import oleoduct
from oleoduct.app.controls import Line
from oleoduct.app.views.study import Study, StudyView
from oleoduct.studies.cross_section import RINGS


class SectionView(StudyView):
    name, title, verb = "section", "Cross-section", "Resolve"
    lead = 2
    about = (
        "Temperature and velocity over the cross-section of a laminar line, with no correlation."
        " It checks the ordinary answer, and finds the coldest point of the wall."
    )

    def editor(self) -> Iterator[Line]:
        about = "Cells from the axis to the wall. More are slower, and more exact."
        yield Line("rings", "Rings", [self.field("rings", str(RINGS))], "row", about)

    def study(self) -> Study:
        case, rings = self.workspace.valid_case(), self.count("rings")
        rings = RINGS if rings is None else rings
        return lambda progress: oleoduct.cross_section(case, rings=rings, progress=progress)
