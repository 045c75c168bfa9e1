"""What the result of every study can do."""

from __future__ import annotations

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oleoduct.case.presented import Presented, reports
from oleoduct.errors import Notice
from oleoduct.units.display import absolute_pressures

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from oleoduct.tables.reading import Reading

RESULT_FORMAT = 1

Progress = Callable[[int, int], object]
"""Told the work done and the work in all. It may raise, to cancel."""


class Outcome(Presented, ABC):
    """The result of a study. A new study's class gives `warnings`, `data` and `page`.

    `print` shows what the command prints, and a notebook shows the same as HTML.

    Attributes:
        warnings: A `Notice` for each thing that the reader should know.
    """

    @property
    @abstractmethod
    def warnings(self) -> Sequence[Notice]: ...

    @abstractmethod
    def data(self) -> dict[str, Any]:
        """The study's own part of `to_dict`, which may hold arrays."""

    @property
    def readings(self) -> Sequence[Reading]:
        """How each file behind it was read."""
        case = getattr(self, "case", None)
        return getattr(case, "readings", ())

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`.

        Returns:
            Plain values in SI, with None for a missing one.
        """
        warnings = [notice.to_dict() for notice in self.warnings]
        return jsonable(
            {"format": RESULT_FORMAT, **self.data(), **self._files(), "warnings": warnings}
        )

    def plot(self, units: str = "si") -> Figure:
        """The study's main figure.

        Args:
            units: `"si"` or `"field"`. Pressures are gauge if the case's are, unless this ends in
                `" absolute"` or `" gauge"`.

        Returns:
            A Matplotlib figure.

        Raises:
            InputError: If `units` is none of these.
        """
        with self._displayed(units):
            return self.page().figures[0].draw()

    def report(
        self, folder: str | os.PathLike[str], units: str = "si", overwrite: bool = False
    ) -> Path:
        """Write the HTML report, with its figures, its tables and a workbook.

        Args:
            folder: Where to write. It is made if need be.
            units: As for `plot`. The CSV files always have absolute pressures.
            overwrite: Whether to replace a file that is not as Oleoduct wrote it.

        Returns:
            The report's path.

        Raises:
            InputError: If a file is in the way or cannot be written.
        """
        with self._displayed(units):
            page = self.page()
            with absolute_pressures():
                tables = self.page().sheets if page.sheets else ()
            return self._write(page, tables, Path(folder), overwrite)

    def __repr__(self) -> str:
        name = getattr(getattr(self, "case", None), "name", None)
        return f"<{type(self).__name__}{f' of {name!r}' if name else ''}>"

    def _files(self) -> dict[str, Any]:
        return {"files": [each.to_dict() for each in self.readings]} if self.readings else {}

    def _write(self, page: Any, tables: Any, folder: Path, overwrite: bool) -> Path:
        return reports().write_page(page, folder, overwrite, tables)


def jsonable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [
            item if type(item) is float and item - item == 0 else jsonable(item) for item in value
        ]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
