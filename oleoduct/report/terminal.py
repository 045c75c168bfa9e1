"""A page in a terminal, or as Markdown."""

from __future__ import annotations

import io
import re
from pathlib import Path

from rich import box
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from oleoduct.errors import printable
from oleoduct.report.page import Block, Grid, Listing, Page

WIDEST = 110


def print_page(page: Page) -> None:
    console = Console(highlight=False)
    console.width = min(console.width, WIDEST) if console.is_terminal else WIDEST
    if console.legacy_windows:
        _print_parts(console, page)
    else:
        print(_captured(console, page))


def as_text(page: Page) -> str:
    """With no colours, wherever it is asked for."""
    plain = Console(file=io.StringIO(), width=WIDEST, color_system=None, force_jupyter=False)
    return _captured(plain, page)


def _captured(console: Console, page: Page) -> str:
    with console.capture() as captured:
        _print_parts(console, page)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def _print_parts(console: Console, page: Page) -> None:
    console.print(_text(page.title, "bold"))
    if page.subtitle:
        console.print(_text(page.subtitle, "dim"))
    for block in page.blocks:
        console.print()
        _print_block(console, block)
    if page.warnings:
        console.print()
        console.print(Text("Warnings", "bold yellow"))
        table = Table.grid(padding=(0, 1))
        for notice in page.warnings:
            table.add_row(Text("!", "yellow"), _text(notice.message))
        console.print(_indented(table))


def _print_block(console: Console, block: Block) -> None:
    if block.title:
        console.print(_text(block.title, "bold cyan"))
    if isinstance(block, Listing):
        console.print(_text(block.text), soft_wrap=True)
    elif isinstance(block, Grid):
        console.print(_indented(_table(block)))
        if block.note:
            console.print(_indented(_text(block.note, "dim")))
    else:
        for paragraph in block.paragraphs:
            console.print(_indented(_text(paragraph)))


def _table(grid: Grid) -> Table:
    rules = box.SIMPLE_HEAD if grid.headers else None
    table = Table(box=rules, show_header=bool(grid.headers), show_edge=False, pad_edge=False)
    for index in range(len(grid.headers or (grid.rows or [()])[0])):
        title = _text(grid.headers[index]) if grid.headers else ""
        table.add_column(title, justify="left" if index < grid.labels else "right", overflow="fold")
    for row in grid.rows:
        table.add_row(*map(_text, row))
    return table


def _indented(content: RenderableType) -> Padding:
    return Padding(content, (0, 0, 0, 2), expand=False)


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def markdown(page: Page) -> str:
    """For the pages of the manual that are made from the declarations. A page may bring its own
    Markdown, as an attachment with its name."""
    for attachment in page.attachments:
        if attachment.name == f"{page.name}.md":
            return str(attachment.content(Path()))
    parts = [f"# {page.title}", page.subtitle]
    for block in (*page.blocks, *page.details):
        parts.append(f"## {block.title}" if block.title else "")
        if isinstance(block, Listing):
            parts.append(f"```\n{block.text}\n```")
        elif isinstance(block, Grid):
            rows = [block.headers, ["---"] * len(block.headers), *block.rows]
            escaped = [[re.sub(r"([|*])", r"\\\1", cell) for cell in row] for row in rows]
            lines = [f"| {' | '.join(row)} |" for row in escaped]
            parts += [block.note, "\n".join(lines)]
        else:
            parts += block.paragraphs
    return "\n\n".join(filter(None, parts)) + "\n"
