"""What a study has to show, apart from whether it goes to a terminal, a web page or files."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oleoduct.errors import Notice
from oleoduct.model.quantities import HORIZON, SAFE_TIME, describe
from oleoduct.units.display import heading, show, to_display

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Grid:
    """A table of text, as one block of a `Page`.

    Args:
        title: The heading above the table. It may be empty.
        rows: The cells of each row, as text. Write any unit in the cell or in its header.
        headers: The title of each column, or nothing for a table with no header row.
        labels: How many of the first columns are aligned left. The rest are aligned right.
        note: A remark that is shown with the table.
        minor: Whether a report puts the table after its figures, instead of before them.
        sheet: The same table with its numbers as numbers, which a workbook has in its place.
    """

    title: str
    rows: Sequence[Sequence[str]]
    headers: Sequence[str] = ()
    labels: int = 1
    note: str = ""
    minor: bool = False
    sheet: Sheet | None = None


@dataclass(frozen=True)
class Prose:
    title: str
    paragraphs: Sequence[str]
    minor: bool = False


@dataclass(frozen=True)
class Listing:
    """Text to be shown exactly as it is."""

    title: str
    text: str
    minor: bool = False


Block = Grid | Prose | Listing


@dataclass(frozen=True)
class Picture:
    """A figure, drawn only if it is asked for. `name` is its file's."""

    name: str
    caption: str
    draw: Callable[[], Figure]


@dataclass(frozen=True)
class Sheet:
    """A table of numbers for a spreadsheet."""

    name: str
    headers: Sequence[str]
    rows: Callable[[], Iterable[Iterable[Any]]]


@dataclass(frozen=True)
class Attachment:
    """Any other file, from the folder that it is to be in."""

    name: str
    content: Callable[[Path], str | bytes]


@dataclass(frozen=True)
class Page:
    """The tables, figures and files that present one result.

    A terminal shows the `blocks`. A report adds the figures and the `details`.

    Args:
        name: The name of the report's file, without `.html`.
        title: The main heading.
        subtitle: A line of text under the heading.
        blocks: The tables and paragraphs that are always shown, in order.
        warnings: What the reader must know before using the result.
        figures: The figures. A report holds each one, and also writes it as a PNG file.
        details: More tables and paragraphs, for the end of a report.
        sheets: Tables of numbers, for the workbook and as CSV files beside the report.
        attachments: Any other files to write beside the report.
    """

    name: str
    title: str
    subtitle: str = ""
    blocks: Sequence[Block] = ()
    warnings: Sequence[Notice] = ()
    figures: Sequence[Picture] = ()
    details: Sequence[Block] = ()
    sheets: Sequence[Sheet] = ()
    attachments: Sequence[Attachment] = ()


def present(*blocks: Block | None) -> list[Block]:
    """Those of the blocks that have something to show."""
    return [block for block in blocks if block and (not isinstance(block, Grid) or block.rows)]


def fact(name: str, value: float, currency: str = "USD") -> tuple[str, str]:
    """A row with the label of a named quantity and its value."""
    label, kind = describe(name)
    return label, show(value, kind, currency) + " or more" * (
        name == SAFE_TIME and value >= HORIZON
    )


def columns_sheet(
    name: str, columns: dict[str, Any], kinds: dict[str, str], currency: str = "USD"
) -> Sheet:
    """Columns of SI numbers, with headers that the table reader understands. A column with no
    entry in `kinds` is written as it is."""

    def rows() -> Iterable[Iterable[Any]]:
        shown = [
            to_display(values, kinds[key]) if key in kinds else values
            for key, values in columns.items()
        ]
        plain = [values.tolist() if hasattr(values, "tolist") else values for values in shown]
        return zip(*plain, strict=True)

    return Sheet(name, [heading(key, kinds.get(key, "number"), currency) for key in columns], rows)
