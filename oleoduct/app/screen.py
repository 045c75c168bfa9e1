"""One open page: it shows a tab's workspace, and acts on what the user does."""

from __future__ import annotations

import asyncio
import time
from functools import cache, partial
from typing import Any

from nicegui import ui

from oleoduct import examples
from oleoduct.app import pages
from oleoduct.app.controls import Control, Files, Line, button, menu, upload, words
from oleoduct.app.draft import Draft
from oleoduct.app.form.panel import panel
from oleoduct.app.form.placeholders import offer_confirming
from oleoduct.app.views import STUDIES, line
from oleoduct.app.views.new_case import NewCaseView
from oleoduct.app.views.scene import Scene
from oleoduct.app.widgets import Blocks, Charts, FormWidget
from oleoduct.app.wording import message, page_terms
from oleoduct.app.workspace import LINE, NEW, Workspace

_POLL_SECONDS = 0.1
_REST_SECONDS = 0.2
"""The tables follow a slider once it has been still for so long."""
_FOOTER = (
    "Type a number, or a number with its own unit, such as 12 in. Grey values are assumed; amber"
    " ones are placeholders, for you to replace or confirm."
)


class Screen:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self._drawn, self._solving = workspace, line.Drawn(), False
        self._jobs: object = None
        self._subject: object = None
        self._turn, self._drawn_at = asyncio.Lock(), 0.0
        self._header = FormWidget(self.perform).classes("header")
        self._tabs = FormWidget(self.perform).classes("tabs")
        with ui.element().classes("body") as self._body:
            self._inputs = FormWidget(self.perform, _FOOTER).classes("inputs")
            with ui.element("main").classes("view") as self._view:
                self._editor = FormWidget(self.perform).classes("editor")
                self._above = Blocks().classes("above")
                self._charts = Charts(self.perform)
                self._below = Blocks().classes("below")
        ui.timer(_POLL_SECONDS, self._follow_jobs)
        ui.timer(_POLL_SECONDS, self._follow_slider)
        self.refresh()

    async def perform(self, control: Control, value: Any) -> None:
        try:
            with page_terms(self.workspace.shown):
                files = await self._act(control, value)
        except Exception as error:
            files = None
            said = message(error)
            ui.notify(said, type="negative", multi_line=True, close_button="Close", timeout=15_000)
        for name, content in (files or {}).items():
            ui.download.content(content, name)
        if files and len(files) > 1:
            ui.notify("The case and its route are two files. Keep them together.")
        # A slider's change is shown with its result, which halves the browser's work.
        if control.kind != "slider":
            self.refresh()
        await self.catch_up()

    async def _act(self, control: Control, value: Any) -> Files | None:
        """Changes take turns, or one made while a file is being read would be lost. A slow button
        only makes a download, and holds nothing up."""
        assert control.act
        async with self._turn:
            if not control.slow:
                return control.act(value)
            if control.kind != "button":
                return await asyncio.to_thread(control.act, value)
        return await asyncio.to_thread(control.act, value)

    async def catch_up(self, again: bool = False) -> None:
        """Solve the latest draft, skipping any that came and went while the last was solved."""
        if self._solving:
            return
        self._solving = True
        try:
            while (again or not self._drawn.is_of(self.workspace)) and not self._view.is_deleted:
                drawn = await asyncio.to_thread(line.solve_and_draw, self.workspace, self._drawn)
                self._drawn, self._drawn_at, again = drawn, time.monotonic(), False
                self.refresh()
        finally:
            self._solving = False

    def refresh(self) -> None:
        workspace = self.workspace
        if self._view.is_deleted:
            return
        self._jobs = self._job_states()
        with page_terms(workspace.shown):
            self._header.list([_header(workspace)])
            self._tabs.list([] if workspace.is_starting else [_tabs(workspace)])
            scene = self._scene()
            try:
                self._inputs.list([] if workspace.is_starting else panel(workspace))
            except Exception as error:
                self._inputs.list([Line("fault", error=message(error))])
        if self._subject != (subject := (workspace.view, workspace.draft.origin.text)):
            self._subject = subject
            self._view.run_method("scrollTo", 0, 0)
        self._editor.list(scene.lines)
        self._above.show(scene.above)
        self._charts.list(scene.panels, scene.pick)
        self._below.show(scene.below)
        busy = workspace.view == LINE and not self._drawn.is_of(workspace)
        old = workspace.view == LINE and self._drawn.has_old_page
        self._below.classes(replace="below" + " old" * old)
        layout = " starting" * workspace.is_starting + " alone" * workspace.hides_inputs
        self._body.classes(replace=f"body{layout}")
        self._view.classes(replace="view" + " stale" * scene.stale + " busy" * busy)

    def _scene(self) -> Scene:
        workspace = self.workspace
        try:
            if workspace.is_starting:
                return NewCaseView(workspace).scene()
            if workspace.view in STUDIES:
                scene = STUDIES[workspace.view](workspace).scene()
                offer_confirming(workspace, scene.lines)
                return scene
            return line.scene(workspace, self._drawn)
        except Exception as error:
            return Scene(above=[pages.banner("bad", message(error))])

    def _job_states(self) -> object:
        return [job.state for job in list(self.workspace.jobs.values())]

    def _follow_jobs(self) -> None:
        if self._job_states() != self._jobs:
            self.refresh()

    async def _follow_slider(self) -> None:
        if self._drawn.has_old_page and time.monotonic() - self._drawn_at > _REST_SECONDS:
            await self.catch_up(again=True)


@cache
def _examples() -> dict[str, str]:
    return {name: examples.title(name) for name in examples.names()}


def _header(workspace: Workspace) -> Line:
    def example(name: str) -> None:
        workspace.open(Draft.from_disk(examples.path(name)))

    name = str(workspace.draft.at("name") or workspace.draft.origin.name)
    starting = partial(setattr, workspace, "view", NEW)
    saving = None if workspace.is_starting else lambda: workspace.draft.files()
    hint = "A case file, with its route if it has one"
    controls = [
        words("brand", "Oleoduct", "brand"),
        words("title", "New case" if workspace.is_starting else name, "title"),
        button("new", "New case", None if workspace.is_starting else starting, icon="add"),
        menu("example", "Examples…", _examples(), example, slow=True),
        upload("open", "Open…", workspace.open_files, several=True, icon="folder_open", title=hint),
        button("save", "Save case", saving, slow=True, icon="download"),
        button("undo", "Undo", workspace.undo if workspace.history else None, icon="undo"),
    ]
    for units, title in (("si", "Metric"), ("field", "Field")):
        tone = f"half {units}" + " on" * (units == workspace.units)
        switch = partial(setattr, workspace, "units", units)
        controls.append(button(f"units:{units}", title, switch, tone=tone))
    datum = workspace.shown.split()[1]
    other = "absolute" if datum == "gauge" else "gauge"
    switch = partial(setattr, workspace, "datum", other)
    controls.append(button("datum", datum.capitalize(), switch, title=f"Show {other} pressures"))
    return Line("header", "", controls, "bar")


def _tabs(workspace: Workspace) -> Line:
    titles = {LINE: "Line", **{name: view.title for name, view in STUDIES.items()}}
    hidden = workspace.hides_inputs
    hiding = partial(setattr, workspace, "hides_inputs", not hidden)
    arrow, title = ("last_page", "Show the inputs") if hidden else ("first_page", "Hide the inputs")
    controls = [button("inputs", "Inputs", hiding, icon=arrow, title=title, tone="fold")]
    for name, title in titles.items():
        busy = name != workspace.view and name in workspace.jobs and workspace.jobs[name].running
        switch = partial(setattr, workspace, "view", name)
        tone = "on" if name == workspace.view else ""
        controls.append(button(f"view:{name}", f"{title} …" if busy else title, switch, tone=tone))
    return Line("tabs", "", controls, "bar")
