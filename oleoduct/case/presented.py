"""What cases and results share: they print as a summary, and as HTML in a notebook."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any

from oleoduct.units.display import display_units, units_on_display


class Presented:
    def page(self) -> Any:
        """The tables and figures, as a `Page` in the units now on display."""
        return reports().page_of(self)

    def __str__(self) -> str:
        return self._rendered(reports().as_text) or repr(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str | None:
        return self._rendered(reports().as_fragment)

    def _rendered(self, render: Callable[[Any], str]) -> str | None:
        """None for a user's own study that has no page."""
        with self._displayed(units_on_display()), suppress(NotImplementedError):
            return render(self.page())
        return None

    def _displayed(self, units: str) -> AbstractContextManager[None]:
        return display_units(units, getattr(getattr(self, "case", self), "is_gauge", False))


def reports() -> Any:
    """The one way from a case or a result up to `report`, which imports every kind of result."""
    from oleoduct.report import pages

    return pages
