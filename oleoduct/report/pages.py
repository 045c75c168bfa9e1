"""The page of a case or any result. A page's module is imported only when it is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any

from oleoduct.case.case import Case
from oleoduct.errors import Notice
from oleoduct.report.files import as_fragment, write_page
from oleoduct.report.inputs import reading_grids
from oleoduct.report.page import Page
from oleoduct.report.terminal import as_text
from oleoduct.studies.outcome import Outcome

__all__ = ["Document", "as_fragment", "as_text", "page_of", "write_page"]

PAGES = {
    "Case": "inputs:case_page",
    "Result": "line.run:run_page",
    "SystemCurve": "line.curve:curve_page",
    "CrossSection": "line.cross_section:cross_section_page",
    "Sensitivity": "line.sensitivity:sensitivity_page",
    "Equations": "line.equations:equations_page",
    "Shutdown": "time.shutdown:shutdown_page",
    "Transient": "time.transient:transient_page",
    "Optimum": "design.optimum:optimum_page",
    "Demo": "design.demo:demo_page",
    "Sweep": "batches.sweep:sweep_page",
    "Uncertainty": "batches.uncertainty:uncertainty_page",
    "Rheometry": "fits.rheometry:rheometry_page",
    "Calibration": "fits.fitting:fitting_page",
    "Validation": "validation:validation_page",
}


def page_of(outcome: Case | Outcome) -> Page:
    for kind in type(outcome).__mro__:
        if kind.__module__.startswith("oleoduct.") and kind.__name__ in PAGES:
            module, _, name = PAGES[kind.__name__].partition(":")
            page = getattr(import_module(f"oleoduct.report.{module}"), name)(outcome)
            return replace(page, blocks=[*page.blocks, *reading_grids(outcome.readings)])
    raise NotImplementedError(f"{type(outcome).__name__} has no page. Give it a `page` method.")


class Document(Outcome):
    """A page and its data, with nothing to compute."""

    def __init__(self, page: Page, data: dict[str, Any]) -> None:
        self._page, self._data = page, data

    @property
    def warnings(self) -> Sequence[Notice]:
        return self._page.warnings

    def data(self) -> dict[str, Any]:
        return self._data

    def page(self) -> Page:
        return self._page
