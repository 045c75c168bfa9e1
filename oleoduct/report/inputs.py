"""The inputs of a case, and the laws behind a result, as tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from oleoduct.case.case import Case
from oleoduct.model.symbolic.catalogue import Law
from oleoduct.report.page import Grid
from oleoduct.studies.records.roles import ALONG
from oleoduct.tables import Table
from oleoduct.units.display import show

_BOOKKEEPING = (".(basis)", ".rows", ".constants", "layers", "fittings", "sections", "stations")

_MOST_UNUSED = 40


def show_input(case: Case, path: str, value: float | None = None, digits: int = 4) -> str:
    value = case.values[path] if value is None else value
    return show(value, case.numbers[path].kind, case.currency, digits)


def _source(path: str) -> str:
    if path.endswith("outer_diameter"):
        return " (nominal size)"
    return " (schedule)" if path.endswith(("inner_diameter", "thickness")) else " (assumed)"


def inputs_grid(case: Case) -> Grid:
    rows = {
        path: show_input(case, path, digits=5) + (_source(path) if number.default else "")
        for path, number in case.numbers.items()
    }
    rows |= {path: f"{rows[path]} (solved)" for path in case.free}
    for path, choice in case.structure.choices.items():
        if not path.endswith(_BOOKKEEPING) and choice != "mixture":
            rows[path] = choice if isinstance(choice, str) else ", ".join(choice)
    for path, number in case.numbers.items():
        if path.endswith(".inner_diameter") and number.default:
            owner = path.removesuffix(".inner_diameter")
            size, schedule = (case.typed(f"{owner}.{key}") for key in ("nominal_size", "schedule"))
            rows[f"{owner}.nominal_size"] = f"{size}, schedule {schedule}"
    if case.route:
        rows["pipe.route"] = f"{len(case.route.distance):,} points"
    # A choice goes just before the first number of its table.
    places: dict[str, float] = {}
    for index, path in enumerate(case.numbers):
        places[path] = index
        while path := path.rpartition(".")[0]:
            places.setdefault(path, index - 0.5)
    order = sorted(rows, key=lambda path: places.get(path, places.get(path.rpartition(".")[0], 0)))
    return Grid("Inputs", [(path, rows[path]) for path in order], labels=2)


def laws_grid(laws: Iterable[Law]) -> Grid:
    rows = [(law.name, law.summary, law.source) for law in laws]
    return Grid("Laws used", rows, ("Law", "What it is", "Source"), labels=3)


def assumed_grid(case: Case, defaults: Mapping[str, str]) -> Grid:
    rows = [
        (
            path,
            show_input(case, path, digits=5)
            if text[:1].isdigit() and path in case.numbers
            else text,
        )
        for path, text in defaults.items()
    ]
    return Grid("Assumed", rows, labels=2, minor=True)


def reading_grid(table: Table, settings: Mapping[str, str], measured: Mapping[str, str]) -> Grid:
    """What each column does. The mappings give the column of each path and each quantity."""
    headers = table.headers
    rows = [(headers[column], f"sets {path}") for path, column in settings.items()]
    rows += [(headers[column], f"measures {name}") for name, column in measured.items()]
    rows += [
        (headers[f"{column}_error"], f"is the error of {name}")
        for name, column in measured.items()
        if f"{column}_error" in headers
    ]
    used = {header for header, _ in rows} | {headers.get("date", headers.get("time"))}
    used |= {headers.get("distance")} if {*ALONG} & {*measured} else set()
    unused = [each for each in (*headers.values(), *table.ignored) if each not in used]
    rows += [(header, "is not used") for header in unused[:_MOST_UNUSED]]
    return Grid("How the table is read", rows, labels=2)
