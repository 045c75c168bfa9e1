"""The line in time: a stop, and a history of its inputs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import ClassVar

import oleoduct
from oleoduct.app.controls import Line, button
from oleoduct.app.form.rows import Rows
from oleoduct.app.quantities import quantity
from oleoduct.app.views.study import Study, StudyView
from oleoduct.app.views.table import HistoryView
from oleoduct.app.wording import path_label
from oleoduct.errors import InputError
from oleoduct.tables import Upload
from oleoduct.units.kinds import KINDS
from oleoduct.units.quantities import read_quantity

_DURATION = "72 h"
_DRIVING = ("inlet.flow", "inlet.pressure", "inlet.temperature")


class ShutdownView(StudyView):
    name, title, verb = "shutdown", "Shutdown", "Stop the line"
    lead = 1
    about = (
        "How the line cools when it stops, and how long it may stand. The safe time ends at the"
        " least temperature under “Limits”, or when a restart needs more than the greatest"
        " pressure."
    )

    def editor(self) -> Iterator[Line]:
        given, put = self.given("duration"), partial(self.put, "duration")
        entry = quantity("duration", given, "duration", "", put, _DURATION)
        yield Line("duration", "Duration", [entry], "row", "The safe time is found even if longer.")

    def study(self) -> Study:
        case, duration = self.workspace.valid_case(), self.given("duration") or _DURATION
        return lambda _: oleoduct.shutdown(case, duration)


class TransientView(HistoryView):
    name, title, verb = "transient", "Transient", "Follow"
    about = (
        "Follow the line through changes of its inputs: a warm-up, a lower flow, a stop and a"
        " restart. The inputs are linear between rows."
    )
    headers = "“Time [h]” and “Flow [m3/h]”"
    prompt = "Drop a table of inputs against time here (CSV, text or Excel), or click to choose one"
    samples: ClassVar = {
        "waxy_restart.csv": "For the example of a waxy crude that must restart",
        "historian_month.csv": "For the example of a historian: a synthetic month",
    }

    def ready(self) -> bool:
        return super().ready() or bool(self.given("rows") and self.workspace.draft.case)

    def editor(self) -> Iterator[Line]:
        if "rows" in self.settings:
            yield from self._typed().lines()
            leaving = button("typed", "Use a file instead", self.settings.clear, tone="menu")
            yield Line("typed", "", [leaving], "bar")
            yield self._cells()
            return
        yield from super().editor()
        if self.workspace.draft.case and not self.given("data"):
            typing = button("typed", "Or type the rows here", self._start_typing, tone="menu")
            yield Line("typed", "", [typing], "bar")

    def choices(self) -> Iterator[Line]:
        yield self.clock()
        yield self._cells()

    def study(self) -> Study:
        case, cells = self.workspace.valid_case(), self.count("cells")
        data = self.given("data") or self._as_file()
        follow = partial(oleoduct.transient, case, data, cells=cells, options=self.options())
        return lambda progress: follow(progress=progress)

    def _cells(self) -> Line:
        return Line("cells", "Cells", [self.field("cells", "automatic")], "row", "Along the line.")

    def _start_typing(self) -> None:
        case = self.workspace.valid_case()
        paths = [path for path in _DRIVING if path in case.numbers]
        now = [str(case.typed(path)) for path in paths]
        kinds = {path: case.numbers[path].param.kind for path in paths}
        self.settings.update(kinds=kinds, rows=[[time, *now] for time in ("0 h", "1 h", "24 h")])

    def _typed(self) -> Rows:
        columns = {path_label(path): kind for path, kind in self.settings["kinds"].items()}
        return Rows(
            self.workspace,
            "rows",
            {"Time": "duration", **columns},
            self.settings["rows"],
            partial(self.put, "rows"),
            lambda row, column: f"rows.{row + 1}.{column + 1}",
        )

    def _as_file(self) -> Upload:
        kinds, headers, columns = {"time": "duration", **self.settings["kinds"]}, [], []
        for at, (path, kind) in enumerate(kinds.items()):
            title = path_label(path)
            cells = [
                read_quantity(row[at], kind, f"{title}, row {count}")
                for count, row in enumerate(self.settings["rows"], 1)
            ]
            if len(bases := {cell.unit.kind for cell in cells}) > 1:
                raise InputError("mixes flows by mass and by volume. Give them one way.", title)
            headers.append(f"{path} [{KINDS[bases.pop()].si}]")
            columns.append([repr(cell.value) for cell in cells])
        lines = [headers, *zip(*columns, strict=True)]
        return Upload("the typed rows", "\n".join(map(",".join, lines)).encode())
