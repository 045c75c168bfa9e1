"""The inputs of a case, and the laws behind a result, as tables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from oleoduct.case.case import Case
from oleoduct.case.materials import MATERIALS, Material
from oleoduct.errors import worded
from oleoduct.model.fluid.fitted import RANGES
from oleoduct.model.symbolic.catalogue import Law
from oleoduct.report.page import Grid, Page, Sheet
from oleoduct.tables.reading import Reading
from oleoduct.units.display import show, to_display, unit_label

_BOOKKEEPING = (".(basis)", ".rows", ".constants", "layers", "fittings", "sections", "stations")

_SPANS = {each.key: each.kind for each in RANGES}
_MOST_COLUMNS = 40
_FOLDERS = re.compile(r"^[^']*[/\\]")


def show_input(case: Case, path: str, value: float | None = None, digits: int = 4) -> str:
    value = case.values[path] if value is None else value
    return show(value, case.numbers[path].kind, case.currency, digits)


def case_page(case: Case) -> Page:
    return Page("case", case.name, case.description, [inputs_grid(case)], case.notices)


def _material(case: Case, path: str) -> Material | None:
    is_typical = path.endswith(".material") and not path.startswith("stations.")
    return MATERIALS.get(case.structure.choice(path)) if is_typical else None


def _origins(case: Case) -> dict[str, str]:
    """Where each value comes from that the user did not give."""
    found = dict.fromkeys(case.placeholders, "placeholder")
    for path in (path for path, number in case.numbers.items() if number.default):
        owner, _, key = path.rpartition(".")
        material = _material(case, f"{owner}.material")
        if material and key in material.keys:
            found[path] = "typical"
        elif key == "outer_diameter":
            found[path] = "nominal size"
        else:
            found[path] = "schedule" if key in ("inner_diameter", "thickness") else "assumed"
    return found


def inputs_grid(case: Case) -> Grid:
    rows = {path: show_input(case, path, digits=5) for path in case.numbers}
    for path, choice in case.structure.choices.items():
        if kind := _SPANS.get(path.rpartition(".")[2]):
            rows[path] = " to ".join(dict.fromkeys(show(end, kind) for end in choice))
        elif material := _material(case, path):
            rows[path] = f"{choice}, from {material.source}"
        elif not path.endswith(_BOOKKEEPING) and choice != "mixture":
            rows[path] = choice if isinstance(choice, str) else ", ".join(choice)
    for path, number in case.numbers.items():
        if path.endswith(".inner_diameter") and number.default:
            owner = path.removesuffix(".inner_diameter")
            size, schedule = (case.typed(f"{owner}.{key}") for key in ("nominal_size", "schedule"))
            rows[f"{owner}.nominal_size"] = f"{size}, schedule {schedule}"
    if case.route:
        rows["pipe.route"] = f"{len(case.route.distance):,} points"
    rows = case.placeholders | rows
    origins = _origins(case)
    said = origins | dict.fromkeys(case.free, "solved")
    rows |= {path: f"{rows[path]} ({origin})" for path, origin in said.items()}
    # A choice goes just before the first number of its table.
    places: dict[str, float] = {}
    for index, path in enumerate(case.numbers):
        places[path] = index
        while path := path.rpartition(".")[0]:
            places.setdefault(path, index - 0.5)
    last = len(case.numbers)
    order = sorted(rows, key=lambda p: places.get(p, places.get(p.rpartition(".")[0], last)))

    def cells(path: str) -> tuple[object, ...]:
        if not (number := case.numbers.get(path)):
            return path, rows[path]
        origin = "first guess" if path in case.free else origins.get(path, "")
        value = to_display(float(case.values[path]), number.kind)
        return path, value, unit_label(number.kind, case.currency), origin

    sheet = Sheet("Inputs", ("Path", "Value", "Unit", "From"), lambda: map(cells, order))
    return Grid("Inputs", [(path, rows[path]) for path in order], labels=2, sheet=sheet)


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


def reading_grids(readings: Iterable[Reading]) -> list[Grid]:
    """What became of each column of each file."""
    grids = []
    for reading in readings:
        used = [column for column in reading.columns if column.name]
        unused = [column.header for column in reading.columns if not column.name]
        rows = [tuple(column) for column in used[:_MOST_COLUMNS]]
        rows += [(header, "not used", "") for header in unused[:_MOST_COLUMNS]]
        more = len(reading.columns) - len(rows)
        rest = worded(f"--json lists {more:,} more.", f"The file has {more:,} more columns.")
        note = " ".join([*reading.remarks, *[rest] * bool(more)])
        title = f"How {_FOLDERS.sub('', reading.source)} is read"
        grids.append(Grid(title, rows, ("In the file", "Use", "Unit"), 3, note, minor=True))
    return grids
