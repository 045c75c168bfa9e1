"""Tell the rows of data under a header from the titles, notes and totals among them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from oleoduct.errors import InputError, quoted
from oleoduct.tables.formats.grid import CellGrid, Row, filled, is_gap_marker, is_numeral
from oleoduct.tables.layout.columns import Column
from oleoduct.tables.layout.dates import looks_like_date
from oleoduct.tables.layout.headers import Glossary
from oleoduct.tables.layout.numerals import is_station, split_cell

_TOTAL = re.compile(r"(?i)(?:grand |sub)?total(?:s|es)?(?: general)?:?|suma?:?")
_STATISTIC = re.compile(
    r"(?i)(?:average|avg|mean|median|promedio|media|m[aá]x(?:imum|imo)?|m[ií]n(?:imum|imo)?"
    r"|count|std\.? ?dev|stdev)[.:]?"
)
_NOTES = "text, not data"
_TOTALS = "totals or statistics, not data"


class Role(Enum):
    DATA = auto()
    BLANK = auto()
    NOTE = auto()
    TOTAL = auto()
    # Words and then a value: a reading that failed, or a setting such as "Gap, 1".
    MIXED = auto()
    # Words across the columns: the header of some other table.
    HEADING = auto()


@dataclass
class Body:
    """The rows under a header: `runs` of data with their subtitles, and the rows `after` them."""

    runs: list[tuple[str, list[int]]] = field(default_factory=list)
    left_out: dict[str, list[int]] = field(default_factory=dict)
    after: list[int] = field(default_factory=list)
    problem: InputError | None = None

    def leave_out(self, row: int, reason: str) -> None:
        self.left_out.setdefault(reason, []).append(row)


def sort_rows(grid: CellGrid, columns: Sequence[Column], span: range, glossary: Glossary) -> Body:
    classifier = _RowClassifier(columns, glossary)
    roles: dict[int, Role] = {}
    for row in grid.not_led_by_a_number(span):
        role = classifier.role(grid.rows[row])
        if role is Role.BLANK or (role is not Role.DATA and not grid.is_frame):
            roles[row] = role
    body = Body()
    end = _end_of_data(roles, span)
    _gather(grid, roles, range(span.start, end), body)
    for row in range(end, span.stop):
        if roles[row] is Role.TOTAL:
            body.leave_out(row, _TOTALS)
        elif span.stop < len(grid.rows):
            body.after.append(row)
        elif roles[row] is not Role.BLANK:
            body.leave_out(row, _NOTES)
    return body


class _RowClassifier:
    """Tells the role of a row from what it holds under the columns that are read."""

    def __init__(self, columns: Sequence[Column], glossary: Glossary) -> None:
        self.glossary = glossary
        self.width = len(columns)
        names = {column.index: column.name for column in columns if column.name}
        self.numeric = {index: name for index, name in names.items() if glossary.is_numeric(name)}
        self.texts = {at: name for at, name in names.items() if glossary.kinds[name] == "text"}
        self.last_numeric = max(self.numeric, default=0)

    def role(self, row: Row) -> Role:
        if self._is_named_reading(row):
            return Role.DATA
        cells = filled(row)
        if not cells:
            return Role.BLANK
        column, first = next(iter(cells.items()))
        if not self.numeric or is_numeral(first) or is_station(first) or looks_like_date(first):
            return Role.DATA
        if _TOTAL.fullmatch(first) or (_STATISTIC.fullmatch(first) and column not in self.texts):
            return Role.TOTAL
        is_comment = first.startswith(("# ", "//")) or (first[0] == "#" and column in self.numeric)
        if is_comment and not is_gap_marker(first):
            return Role.NOTE
        values = [index for index in self.numeric if self._is_value(cells.get(index, ""), index)]
        if values and not first.endswith(":"):
            return Role.MIXED if column in self.numeric and column not in values else Role.DATA
        return self._role_of_words(cells)

    def _is_named_reading(self, row: Row) -> bool:
        """The quick test for the usual row of a long table: a name or a date, then numbers."""
        last = self.last_numeric
        if 0 in self.numeric or not 0 < last < len(row) or not is_numeral(row[last]):
            return False
        name = str(row[0])
        return name[:1].isalnum() and name[-1].isdigit()

    def _role_of_words(self, cells: dict[int, str]) -> Role:
        column, first = next(iter(cells.items()))
        is_label = first.endswith(":")
        if any(is_numeral(text) or looks_like_date(text) for text in cells.values()):
            return Role.NOTE if is_label else Role.MIXED
        words = {index: cells[index] for index in self.numeric if index in cells}
        # A lone letter at the left is likelier a curve's name than a unit.
        if any(self._is_unit(text, index) and index > 0 for index, text in words.items()):
            return Role.HEADING
        across = len(words) > 1 or column in self.numeric or len(self.numeric) == 1
        if words and across and len(set(cells.values())) > 1 + is_label:
            return Role.HEADING
        is_setting = self.texts.get(column, "sample") != "sample"
        is_title = len(cells) == 1 and self.width > 1 and not is_setting
        return Role.NOTE if is_title or is_label else Role.MIXED

    def _is_value(self, text: str, index: int) -> bool:
        if is_numeral(text) or is_gap_marker(text) or is_station(text):
            return True
        return self._is_unit(split_cell(text)[1], index)

    def _is_unit(self, text: str, index: int) -> bool:
        return self.glossary.fits(text.strip("[]"), self.numeric[index])


def _end_of_data(roles: dict[int, Role], span: range) -> int:
    """Past the last row of data. Doubtful rows count if nothing parts them from it."""
    end = next((row + 1 for row in reversed(span) if row not in roles), span.start)
    while roles.get(end) is Role.MIXED:
        end += 1
    return end


def _gather(grid: CellGrid, roles: dict[int, Role], span: range, body: Body) -> None:
    run: list[int] = []
    subtitle = ""
    subtitled = False
    for row in span:
        role = roles.get(row)
        if role is None or role is Role.MIXED:
            run.append(row)
            continue
        if role is Role.BLANK:
            continue
        texts = list(filled(grid.rows[row]).values())
        set_apart = roles.get(row - 1) in (Role.BLANK, Role.NOTE)
        if role is Role.HEADING:
            if set_apart and (run or body.runs):
                reason = f"under headers that are not understood, such as {quoted(texts[-1])}"
                body.left_out[reason] = [at for at in range(row, span.stop) if at not in roles]
                break
            body.problem = body.problem or InputError(
                f"{quoted(', '.join(texts))} stands among the numbers, and may be a new header or "
                "new units. Delete the row, or give the rows below it a whole header of their own.",
                grid.place(row),
            )
        elif role is not Role.NOTE:
            body.leave_out(row, _TOTALS)
        elif texts[0].startswith(("#", "//")) or (run and not subtitled and not set_apart):
            body.leave_out(row, _NOTES)
        else:
            if run:
                body.runs.append((subtitle, run))
            run, subtitle, subtitled = [], " ".join(texts), subtitled or not body.runs
    if run:
        body.runs.append((subtitle, run))
