"""A study's page as plain data for `browser/blocks.js`, and as files to download."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from oleoduct.app.controls import Control, Files, button
from oleoduct.app.wording import named, page_terms
from oleoduct.errors import Notice
from oleoduct.report import files
from oleoduct.report.page import Attachment, Block, Page, Picture, Sheet
from oleoduct.report.workbook import workbook

Shown = dict[str, Any]
# Matplotlib shares its parser of mathematics among threads.
DRAWING = threading.Lock()


def blocks(found: Iterable[Block]) -> list[Shown]:
    shown = [{"kind": type(block).__name__.lower(), **vars(block)} for block in found]
    for block in shown:
        block.pop("sheet", None)
        block["note"] = named(block.get("note", ""))
        block["paragraphs"] = [named(said) for said in block.get("paragraphs", ())]
        if "rows" in block and not block["title"].endswith(" is read"):
            block["headers"] = [named(cell, "{}") for cell in block["headers"]]
            block["rows"] = [[named(cell, "{}") for cell in row] for row in block["rows"]]
    return shown


def details(page: Page) -> list[Shown]:
    return [{"kind": "details", "blocks": blocks(page.details)}] if page.details else []


def warnings(notices: Sequence[Notice]) -> list[Shown]:
    said = [named(notice.message) for notice in notices]
    return [{"kind": "warnings", "messages": said}] if said else []


def banner(tone: str, said: str) -> Shown:
    return {"kind": "banner", "tone": tone, "text": said}


def draw(picture: Picture) -> bytes:
    with DRAWING:
        return files.png(picture)


def downloads(page: Page, units: str, stem: str) -> list[Control]:
    """Buttons for the report and each table, in the `units` that the page was made in."""

    @page_terms(units)
    def report() -> Files:
        images = {picture.name: draw(picture) for picture in page.figures}
        return {f"{stem}_{page.name}.html": files.html(page, images).encode()}

    @page_terms(units)
    def table(sheet: Sheet) -> Files:
        return {f"{stem}_{sheet.name}.csv": files.csv(sheet)}

    def attached(attachment: Attachment) -> Files:
        content = attachment.content(Path())
        return {attachment.name: content.encode() if isinstance(content, str) else content}

    @page_terms(units)
    def book() -> Files:
        return {f"{stem}_{page.name}.xlsx": workbook(page)}

    acts = {"Report": report, "Workbook": book} | {
        f"{s.name}.csv": partial(table, s) for s in page.sheets
    }
    acts |= {each.name: partial(attached, each) for each in page.attachments}
    return [
        button(f"download:{name}", name, act, slow=True, icon="download", tone="quiet")
        for name, act in acts.items()
    ]
