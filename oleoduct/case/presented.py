"""What cases and results share: they print as a summary, and as HTML in a notebook."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import Any

from oleoduct.units.display import display_units, units_on_display


class Presented:
    def page(self) -> Any:
        """The tables and figures, as a `Page` in the units now on display."""
        return reports().page_of(self)

    def __str__(self) -> str:
        with self._displayed(units_on_display()):
            return reports().as_text(self.page())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        with self._displayed(units_on_display()):
            return reports().as_fragment(self.page())

    def _displayed(self, units: str) -> AbstractContextManager[None]:
        return display_units(units, getattr(getattr(self, "case", self), "is_gauge", False))


def reports() -> Any:
    """The one way from a case or a result up to `report`, which imports every kind of result."""
    from oleoduct.report import pages

    return pages
