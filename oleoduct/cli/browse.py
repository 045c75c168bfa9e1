"""The commands that need no case of the user's."""

from __future__ import annotations

import sys
from dataclasses import replace
from typing import Annotated

import typer

from oleoduct.cli.options import Output

Markdown = Annotated[bool, typer.Option("--markdown", help="Print the page as Markdown.")]


def demo(output: Output) -> None:
    """Solve a heated crude line, then find its cheapest design."""
    from oleoduct.studies.demo import Demo
    from oleoduct.units.display import prefer_gauge

    found = Demo()
    prefer_gauge(found.case.is_gauge)
    output.emit(found)


def examples(
    output: Output,
    name: Annotated[str | None, typer.Argument(help="Print this example's case file.")] = None,
) -> None:
    """List the examples, or print one. --out copies them, with their data, to a folder."""
    from oleoduct import examples as shipped
    from oleoduct.report.files import write_files
    from oleoduct.report.page import Grid, Page
    from oleoduct.report.pages import Document

    files = shipped.files(name)
    if output.out:
        write_files(output.out, files, output.force)
        print(f"Wrote {', '.join(files)} in {output.out}", file=sys.stderr)
    titles = {each: shipped.title(each) for each in ([name] if name else shipped.names())}
    note = "Run one with `oleoduct run NAME`, or copy it with `oleoduct examples NAME --out DIR`."
    listing = Grid("", list(titles.items()), labels=2, note=note)
    page = Page("examples", "Examples", blocks=[listing])
    text = files[f"{name}.toml"].decode() if name else None
    listed = [{"name": key, "title": title} for key, title in titles.items()]
    data = {"examples": listed, "files": list(files)}
    document = Document(page, {**data, "case": text} if name else data)
    replace(output, out=None).emit(document, "" if output.out else text)


def laws(output: Output, markdown: Markdown = False) -> None:
    """Every law, with its source and range."""
    from oleoduct.report import reference, terminal
    from oleoduct.report.pages import Document

    page = reference.laws_page()
    document = Document(page, {"laws": reference.laws_data()})
    output.emit(document, terminal.markdown(page) if markdown else None)


def keys(output: Output, markdown: Markdown = False) -> None:
    """Every key of a case file."""
    from oleoduct.report import reference, terminal
    from oleoduct.report.page import Grid
    from oleoduct.report.pages import Document

    page = reference.keys_page()
    tables = {block.title: block.rows for block in page.blocks if isinstance(block, Grid)}
    output.emit(Document(page, {"tables": tables}), terminal.markdown(page) if markdown else None)
