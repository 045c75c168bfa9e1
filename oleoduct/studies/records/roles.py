"""What each column of a table does to a case: it sets a number, or it measures an output."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from oleoduct.case.case import Case
from oleoduct.errors import InputError, quoted, worded
from oleoduct.line.compiled import compile_line
from oleoduct.model.paths import FLOW, INLET_PRESSURE
from oleoduct.model.quantities import describe
from oleoduct.tables import Table
from oleoduct.tables.reading import Reading
from oleoduct.units.kinds import KINDS

ALONG = ("pressure", "temperature")
"""What is measured at a distance along the line."""

_ENDS = {f"{end}_{name}": f"{end}.{name}" for end in ("inlet", "outlet") for name in ALONG}
_ENDS |= {"flow": FLOW, "mass_flow": FLOW, "standard_flow": FLOW}
FLOWS = {"mass_flow": "mass_flow", "volume_flow": "standard_flow"}
CLOCKS = {"date": "date", "time": "time"}


def wanted(case: Case, dated: bool = False) -> dict[str, str]:
    """The columns that are read for a case, with the kind of each, as `tables.preview` takes
    them."""
    outputs = compile_line(case).outputs
    names = [name for name in (*outputs, *ALONG) if name not in case.numbers]
    measured = {name: describe(name)[1] for name in ("pressure_drop", "flow", *names)}
    paths = {path: number.param.kind for path, number in case.numbers.items() if path != FLOW}
    errors = {f"{name}_error": kind for name, kind in measured.items()}
    date = CLOCKS if dated else {}
    return measured | {"distance": "distance"} | date | paths | errors


def roles(
    case: Case, table: Table, free: Collection[str]
) -> tuple[Case, dict[str, str], dict[str, str]]:
    """The case to solve, the column for each path that is set, and that for each quantity measured.

    A column for one end of the line is a condition if the case gives that end, and else measured.
    """
    names = [name for name in table.columns if name not in ("distance", *CLOCKS)]
    names = [name for name in names if name in case.numbers or not name.endswith("_error")]
    finds_flow = FLOW not in case.numbers and not case.layout.flow_setters
    if "flow" in names and finds_flow and INLET_PRESSURE not in (*names, *free, *case.free):
        # The flow is known after all, so the inlet pressure is what the model has to find.
        case = case.with_values({INLET_PRESSURE: None, FLOW: 1.0})
    settings = {name: name for name in names if name in case.numbers}
    for path in set(settings) & set(free):
        raise InputError(
            f"{quoted(table.headers[path])} sets {path}, which is also to be fitted. Fit another "
            "number, or set the column aside with"
            f" {table.option_names.example('column', f'{table.headers[path]}=ignore')}.",
            table.source,
        )
    measured, meters_crude = {}, case.structure.choice("inlet.flow_of") == "crude"
    for name in sorted((name for name in names if name not in settings), key=lambda n: n != "flow"):
        path = _ENDS.get(name, "")
        of_crude = meters_crude and path == FLOW and name != "flow"
        if path in case.numbers and path not in (*settings, *free, *case.free) and not of_crude:
            settings[path] = name
        elif np.isnan(table.columns[name]).all():
            continue
        elif path != FLOW:
            measured[name] = name
        elif FLOW not in settings:
            measured[FLOWS[table.kinds[name]]] = name
    for name in ALONG:
        if name in measured and "distance" not in table.columns:
            header = table.headers[name]
            raise InputError(
                f"{quoted(header)} does not say where it was measured. Add a column of distance, "
                "or name the end, "
                + worded(
                    f'with --column "{header}=inlet_{name}" or --column "{header}=outlet_{name}".',
                    "under “Read as”.",
                ),
                table.source,
            )
    return case, settings, measured


def check_currencies(case: Case, table: Table) -> None:
    for name, currency in table.currencies.items():
        if currency.isalpha() and currency != case.currency:
            header = quoted(table.headers[name])
            message = f"{header} is in {currency}, but the case is in {case.currency}. Convert it."
            raise InputError(message, table.source)


def on_bases(case: Case, table: Table, settings: Mapping[str, str]) -> Case:
    """The case with each number that is set on its column's basis, as by mass or by volume."""
    for path, name in settings.items():
        if (kind := table.kinds[name]) != case.numbers[path].kind:
            value = np.nanmax(table.columns[name]) or 1.0
            case = case.with_values({path: f"{value:.17g} {KINDS[kind].si}"})
    return case


def reading_of(table: Table, settings: Mapping[str, str], measured: Mapping[str, str]) -> Reading:
    """What each column does. The mappings give the column of each path and each quantity."""
    uses = {column: f"sets {path}" for path, column in settings.items()}
    for name, column in measured.items():
        uses |= {column: f"measures {name}", f"{column}_error": f"the error of {name}"}
    others = [
        "date" if "date" in table.columns else "time",
        *["distance"] * bool({*ALONG} & {*measured}),
    ]
    return table.reading(uses | {name: name for name in others})
