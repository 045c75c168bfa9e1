"""An account of how a file was read, so that nothing is used or dropped unseen."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple


class ColumnUse(NamedTuple):
    """A column's header, what it is read as, and in what unit. A dropped one has no `name`."""

    header: str
    name: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Reading:
    """`remarks` tell how the numbers were taken, where that is no cause for a warning."""

    source: str
    columns: tuple[ColumnUse, ...]
    remarks: tuple[str, ...] = ()

    def __or__(self, other: Reading) -> Reading:
        """Of two tables of one file. A column that either uses is not dropped."""
        columns = dict.fromkeys((*self.columns, *other.columns))
        used = {column.header for column in columns if column.name}
        kept = tuple(column for column in columns if column.name or column.header not in used)
        return Reading(self.source, kept, tuple(dict.fromkeys((*self.remarks, *other.remarks))))

    def to_dict(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "used": [column._asdict() for column in self.columns if column.name],
            "dropped": [column.header for column in self.columns if not column.name],
            "remarks": list(self.remarks),
        }
