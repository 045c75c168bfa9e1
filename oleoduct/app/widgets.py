"""The three components of the page. Each is sent JSON text, and shows every string in it as
text."""

from __future__ import annotations

import json
import secrets
import weakref
from collections.abc import Awaitable, Callable, Sequence
from pathlib import Path
from typing import Any

import nicegui.json
from fastapi import HTTPException, Request
from nicegui import events, ui
from starlette.datastructures import UploadFile

from oleoduct.app.charts.panels import Panel
from oleoduct.app.controls import Control, Line
from oleoduct.app.guard import MAX_UPLOAD

STYLE = (Path(__file__).parent / "browser" / "style.css").read_text(encoding="utf-8")
_MAX_FILES = 10
_FORMS: weakref.WeakValueDictionary[str, FormWidget] = weakref.WeakValueDictionary()
# Loading NiceGUI's chart puts its copy of ECharts where charts.js finds it.
_ECHARTS = ui.echart


class _Fed(ui.element):
    def show(self, content: object) -> None:
        said = self._text_of(content)
        if said != self.props.get("content"):
            self.props["content"] = said
            self.update()

    def _text_of(self, content: object) -> str:
        return json.dumps(content, separators=(",", ":"), allow_nan=False)


class Charts(
    _Fed,
    component="browser/charts.js",
    dependencies=["browser/chart_axes.js", "browser/chart_option.js", "browser/chart_reading.js"],
):
    def __init__(self, perform: Callable[[Control, Any], Awaitable[None]]) -> None:
        super().__init__()
        self._perform, self._pick = perform, Control("chart", "pick", None, {})
        self.on("pick", self._on_pick)

    def list(self, panels: Sequence[Panel], pick: Callable[[float], None] | None) -> None:
        self._pick.act = (lambda distance: pick(float(distance))) if pick else None
        self.show({"panels": panels, "picking": pick is not None})

    def _text_of(self, content: object) -> str:
        """NiceGUI's encoder writes numbers far faster."""
        return str(nicegui.json.dumps(content))

    async def _on_pick(self, event: events.GenericEventArguments) -> None:
        if self._pick.act:
            await self._perform(self._pick, event.args)


class Blocks(_Fed, component="browser/blocks.js"):
    pass


class FormWidget(_Fed, component="browser/form.js"):
    def __init__(
        self, perform: Callable[[Control, Any], Awaitable[None]], footer: str = ""
    ) -> None:
        super().__init__()
        self._perform, self._controls, self._uses = perform, dict[str, Control](), 0
        token = secrets.token_urlsafe()
        _FORMS[token] = self
        self.props.update(url=f"/upload/{token}", limit=MAX_UPLOAD, footer=footer)
        self.on("use", self._on_use)

    def list(self, lines: Sequence[Line]) -> None:
        self._controls = {control.key: control for line in lines for control in line.controls}
        described = [vars(line) | {"controls": _described(line.controls)} for line in lines]
        # The count makes a field drop what was typed, even if the case is as it was.
        self.show({"lines": described, "uses": self._uses})

    async def use(self, key: str, value: Any, uploaded: bool = False) -> None:
        control = self._controls.get(key)
        if control and control.act and uploaded == (control.kind == "file"):
            self._uses += control.kind != "slider"
            with self:
                await self._perform(control, value)

    async def _on_use(self, event: events.GenericEventArguments) -> None:
        await self.use(str(event.args["key"]), event.args.get("value"))


def _described(controls: Sequence[Control]) -> list[dict[str, Any]]:
    return [
        {"kind": each.kind, "key": each.key, "off": each.act is None, **each.shown}
        for each in controls
    ]


async def receive_files(token: str, key: str, request: Request) -> None:
    if (form := _FORMS.get(token)) is None or form.is_deleted:
        raise HTTPException(404, "This page has expired. Reload it.")
    async with request.form(max_files=_MAX_FILES, max_fields=0) as sent:
        files = {
            (file.filename or "file").replace("\\", "/").rpartition("/")[2]: await file.read()
            for file in sent.getlist("files")
            if isinstance(file, UploadFile)
        }
    if files:
        await form.use(key, files, uploaded=True)
