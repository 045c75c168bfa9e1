"""Tell the rows of data under a header from the titles, notes and totals among them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from oleoduct.case.tables.columns import Column
from oleoduct.case.tables.dates import looks_like_date
from oleoduct.case.tables.grid import Grid, Row, filled, is_gap_marker, is_numeral
from oleoduct.case.tables.headers import Glossary
from oleoduct.case.tables.numerals import is_station, split_cell
from oleoduct.errors import quoted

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
    STATISTIC = auto()
    # Words and then a value: a reading that failed, or a setting such as "Gap, 1".
    MIXED = auto()
    # Words across the columns: the header of some other table.
    HEADING = auto()


@dataclass
class Body:
    """The rows under a header: `runs` of data with their subtitles, and the rows `after` them."""

    runs: list[tuple[str, list[int]]] = field(default_factory=list)
    left_out: dict[str, list[int]] = field(default_factory=dict)
    after: Sequence[int] = ()
    problem: tuple[int, str] | None = None

    def leave_out(self, row: int, reason: str) -> None:
        self.left_out.setdefault(reason, []).append(row)


def sort_rows(grid: Grid, columns: Sequence[Column], span: range, glossary: Glossary) -> Body:
    names = {column.index: column.name for column in columns if column.name}
    numeric = {index: name for index, name in names.items() if glossary.is_numeric(name)}
    roles = _roles(grid, span, names, numeric, glossary)
    body = Body()
    end = _end_of_data(roles, span)
    body.after = range(end, span.stop)
    if span.stop == len(grid.rows):
        for row in body.after:
            if roles.get(row) is not Role.BLANK:
                is_sum = roles.get(row) in (Role.TOTAL, Role.STATISTIC)
                body.leave_out(row, _TOTALS if is_sum else _NOTES)
    else:
        for row in body.after:
            if roles.get(row) in (Role.TOTAL, Role.STATISTIC):
                body.leave_out(row, _TOTALS)
        body.after = [row for row in body.after if row not in body.left_out.get(_TOTALS, ())]
    _gather(grid, roles, range(span.start, end), body)
    return body


def _roles(
    grid: Grid, span: range, names: dict[int, str], numeric: dict[int, str], glossary: Glossary
) -> dict[int, Role]:
    """The role of each row that is not plainly data."""
    roles: dict[int, Role] = {}
    for index in span:
        row = grid.rows[index]
        if row and is_numeral(row[0]):
            continue
        role = _role(row, names, numeric, glossary)
        if role is not Role.DATA and (role is Role.BLANK or not grid.is_frame):
            roles[index] = role
    return roles


def _role(row: Row, names: dict[int, str], numeric: dict[int, str], glossary: Glossary) -> Role:
    cells = filled(row)
    if not cells:
        return Role.BLANK
    column, first = next(iter(cells.items()))
    if is_numeral(first) or is_station(first) or looks_like_date(first):
        return Role.DATA
    if not numeric:
        return Role.DATA
    if _TOTAL.fullmatch(first):
        return Role.TOTAL
    if first.startswith(("# ", "//")) or (column in numeric and re.match(r"#[\w#-]", first)):
        return Role.DATA if is_gap_marker(first) else Role.NOTE
    values = {
        index
        for index, name in numeric.items()
        if index in cells and _is_value(cells[index], name, glossary)
    }
    is_label = first.endswith(":")
    if values and not is_label:
        if _STATISTIC.fullmatch(first) and (
            column in numeric or not _is_text(column, names, glossary)
        ):
            return Role.STATISTIC
        return Role.MIXED if column in numeric and column not in values else Role.DATA
    words = [cells[index] for index in numeric if index in cells]
    if any(is_numeral(text) or looks_like_date(text) for text in cells.values()):
        return Role.NOTE if is_label else Role.MIXED
    if words and len(set(cells.values())) > 1 + is_label:
        return (
            Role.HEADING if len(words) > 1 or column in numeric or len(numeric) < 2 else Role.MIXED
        )
    return Role.NOTE if len(cells) == 1 or is_label else Role.MIXED


def _is_text(column: int, names: dict[int, str], glossary: Glossary) -> bool:
    return column in names and glossary.kinds[names[column]] == "text"


def _is_value(text: str, name: str, glossary: Glossary) -> bool:
    if is_numeral(text) or is_gap_marker(text) or is_station(text):
        return True
    return glossary.fits(split_cell(text)[1], name)


def _end_of_data(roles: dict[int, Role], span: range) -> int:
    """Past the last row of data. Doubtful rows count if nothing parts them from it."""
    end = next((row + 1 for row in reversed(span) if row not in roles), span.start)
    while end > span.start and roles.get(end) is Role.MIXED:
        end += 1
    return end


def _gather(grid: Grid, roles: dict[int, Role], span: range, body: Body) -> None:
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
                body.left_out[reason] = [
                    rest for rest in range(row, span.stop) if rest not in roles
                ]
                break
            body.problem = body.problem or (
                row,
                f"{quoted(', '.join(texts))} stands among the numbers, and may be a new header or "
                "new units. Delete the row, or give the rows below it a whole header of their own.",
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
