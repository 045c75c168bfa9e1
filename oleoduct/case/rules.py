"""Rules that span several keys of a case."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from oleoduct.case.layout.dimensions import dimensions
from oleoduct.case.layout.pieces import Layout, Piece, PieceKind
from oleoduct.case.layout.zones import check_zones
from oleoduct.case.reader import Number
from oleoduct.errors import InputError, quoted, suggest
from oleoduct.model.costs import SUPPLY_TEMPERATURE
from oleoduct.model.fluid.flow_curve import has_yield_stress
from oleoduct.model.geometry.bore import has_shape
from oleoduct.model.laws.temperature import ANCHOR
from oleoduct.model.limits import LIMITS
from oleoduct.model.paths import FLOW, INLET_PRESSURE, OUTLET_PRESSURE, RHEOLOGY, SLACK
from oleoduct.model.symbolic.catalogue import CATALOGUE
from oleoduct.model.symbolic.structure import Structure
from oleoduct.units.display import show

HYDRAULIC = (FLOW, INLET_PRESSURE, OUTLET_PRESSURE)
THERMAL = ("inlet.temperature", "outlet.temperature")
HEAT_PRICE = "economics.heat_price"
DEFAULT_TOLERANCE = 1e-6
_NEED_THE_WALL = {"pipe.wall_viscosity": "pipe.wall_viscosity.laminar_exponent"}
_NEED_THE_WALL |= {f"limits.{name}": f"limits.{name}" for name in LIMITS if "wall" in name}
_SYMBOLS = {"US$": "USD", "€": "EUR", "£": "GBP"}


def read_solve(
    solve: Mapping[str, Any], numbers: Mapping[str, Number]
) -> tuple[tuple[str, ...], float]:
    """The freed paths and the tolerance."""
    free, tolerance = solve.get("free", []), solve.get("tolerance", DEFAULT_TOLERANCE)
    free = [free] if isinstance(free, str) else free
    if not isinstance(free, list) or not all(isinstance(path, str) for path in free):
        raise InputError('must be a list of paths, such as ["pipe.inner_diameter"].', "solve.free")
    for path in free:
        if path.endswith(("nominal_size", "schedule")):
            raise InputError(
                f"{path} comes in steps. Free the inner_diameter, or list sizes under optimize.",
                "solve.free",
            )
        if path not in numbers:
            hint = suggest(path, numbers)
            raise InputError(
                f"{quoted(path)} is not a number in this case. Give it a first guess. {hint}",
                "solve.free",
            )
        if numbers[path].param.whole:
            message = f"{path} is a whole number. List its values under optimize."
            raise InputError(message, "solve.free")
        if path.startswith("outlet.") or free.count(path) > 1:
            raise InputError(
                f"{path} is listed twice, or is an outlet condition. Remove it.", "solve.free"
            )
    is_number = isinstance(tolerance, int | float) and not isinstance(tolerance, bool)
    if not (is_number and 1e-12 <= tolerance <= 1e-2):
        raise InputError("must be a number from 1e-12 to 1e-2.", "solve.tolerance")
    return tuple(free), float(tolerance)


def check_ends(structure: Structure, layout: Layout, free: tuple[str, ...]) -> None:
    """Count the conditions against the unknowns."""
    check_zones(layout, free)
    hydraulic, thermal = ([p for p in paths if p in structure] for paths in (HYDRAULIC, THERMAL))
    stations = {n: own for n, own in layout.stations.items() if n not in layout.set_points}
    controls = [f"stations.{n}.{key}" for n, own in stations.items() for key in own.conditions]
    surplus = len(controls) - len(layout.station_unknowns)
    if len(hydraulic) + surplus < 2 or hydraulic in ([], [FLOW]):
        has = f"only {hydraulic[0]}" if hydraulic else "none"
        need = "an end's pressure" if surplus else f"two of {', '.join(HYDRAULIC)}"
        raise InputError(f"too few. Give {need}; the case has {has}.", "end conditions")
    if not thermal:
        raise InputError(f"too few. Give {' or '.join(THERMAL)}.", "end conditions")
    spare = len(hydraulic) + len(thermal) + surplus - 3 - len(free)
    if spare > 0:
        given = hydraulic * (len(hydraulic) + surplus > 2) + thermal * (len(thermal) > 1)
        also = f", with the conditions {', '.join(controls)}" if surplus else ""
        raise InputError(
            f"too many{also}. Remove {spare} of {', '.join(given)}, or name {spare} more number(s)"
            " to solve for in solve.free.",
            "end conditions",
        )
    if spare < 0:
        missing = ", ".join(path for path in HYDRAULIC + THERMAL if path not in structure)
        mend = f"Add one of {missing}, or free fewer." if missing else "Free two at most."
        raise InputError(
            f"too few for solve.free, where each number takes one more. {mend}", "end conditions"
        )
    if INLET_PRESSURE in free and OUTLET_PRESSURE not in structure:
        raise InputError("no pressure is fixed. Give outlet.pressure.", "end conditions")
    setters = layout.flow_setters
    if len(setters) > 1:
        raise InputError(
            f"sets the flow, and so does '{setters[0]}'. Make one of them a station that does not,"
            " such as a `pump` with a pressure_rise.",
            f"stations.{setters[1]}",
        )
    if setters and FLOW in structure and not free:
        raise InputError(
            "this station sets the flow. Remove inlet.flow and give both end pressures.",
            f"stations.{setters[0]}",
        )


def check_prices(structure: Structure, layout: Layout) -> None:
    heats = SUPPLY_TEMPERATURE in structure or any(own.heats for own in layout.stations.values())
    if heats and "economics.electricity_price" in structure and HEAT_PRICE not in structure:
        raise InputError(
            'is missing, and the line is heated. Add it, such as "4 USD/GJ".', HEAT_PRICE
        )


def check_structure(structure: Structure) -> None:
    gives = structure.gives
    if not gives("pipe.length") and gives("pipe.elevation_change"):
        raise InputError("the route sets the elevations. Remove this key.", "pipe.elevation_change")
    for oil in ("fluid", "fluid.diluent"):
        if gives(f"{oil}.density.law") and gives(path := f"{oil}.thermal_expansion"):
            raise InputError("the density's law sets the expansion. Remove one of the two.", path)
    mixed = gives("fluid.diluent.model") or gives("fluid.emulsion.model")
    if mixed and has_yield_stress(CATALOGUE["rheology"][structure.choice(f"{RHEOLOGY}.model")]):
        raise InputError(
            "the dilution and emulsion laws do not say what becomes of a yield stress. Give the "
            "mixture's own measured rheology, or a crude with no yield stress.",
            f"{RHEOLOGY}.model",
        )
    if gives("fluid.solids.friction") and not gives(path := "fluid.solids.particle_size"):
        message = "is missing, and the friction law needs it. Add the particles' diameter."
        raise InputError(message, path)
    for path, choice in structure.choices.items():
        law, owner = CATALOGUE["temperature"].get(choice), path.removesuffix(".law")
        anchored = law and owner != path and ANCHOR.keys() <= law.params.keys()
        if anchored and gives(f"{owner}.reference") != gives(f"{owner}.at"):
            raise InputError("an anchor needs both reference and at. Add the other.", owner)
    for name in structure.choice("stations", ()):
        added = structure.choice(path := f"stations.{name}.fluid")
        table = "fluid.diluent" if added == "diluent" else "fluid.emulsion"
        injects = structure.choice(f"stations.{name}.kind") == "injection"
        if injects and added != "same" and not gives(f"{table}.model"):
            message = f"injects {added}, which the case does not describe. Add [{table}]."
            raise InputError(message, path)
    for path in structure.numbers:
        owner, _, key = path.rpartition(".")
        has_rating = key == "speed" and structure.choice(f"{owner}.kind") == "centrifugal_pump"
        if structure.basis(path) == "speed_share" and not has_rating:
            raise InputError("has no rated speed to be a share of. Give it in rpm.", path)
        rated = gives(f"{owner}.rated_frequency") or structure.basis(f"{owner}.rated_speed")
        if structure.basis(path) == "frequency" and has_rating and not rated:
            raise InputError(
                "is in Hz, which is taken as the frequency of the motor's supply. Add"
                f" {owner}.rated_frequency, the frequency at rated_speed. Or give the speed in rpm"
                " or in %.",
                path,
            )
    if gives(SLACK) and has_shape(structure):
        raise InputError("is for round pipe, and the case has a shape. Remove one.", SLACK)
    emits = gives("economics.heat_emissions") or gives("economics.electricity_emissions")
    if gives(path := "economics.carbon_price") and not emits:
        message = "needs emission factors. Add electricity_emissions and heat_emissions."
        raise InputError(message, path)


def currency_of(stated: str | None, numbers: Mapping[str, Number]) -> str:
    prices = {path: own.unit.currency for path, own in numbers.items() if own.unit.currency}
    codes = [_SYMBOLS.get(sign, sign) for sign in prices.values()]
    currency = stated or next((code for code in codes if code.isalpha()), "USD")
    if len(currency) > 10 or not currency.isprintable():
        raise InputError("must be a short code, such as USD.", "economics.currency")
    for path, code in zip(prices, codes, strict=True):
        if code.isalpha() and code != _SYMBOLS.get(currency, currency):
            raise InputError(
                f"is in {code}, but the case is in {currency}. Convert it: no exchange rate is"
                " assumed.",
                path,
            )
    return currency


def check_numbers(
    structure: Structure, values: Mapping[str, float], layout: Layout, free: tuple[str, ...]
) -> None:
    if abs(values.get("pipe.elevation_change", 0)) > values.get("pipe.length", 0) * (1 + 1e-12):
        raise InputError(
            "is more than the length, which is measured along the pipe. Check both.",
            "pipe.elevation_change",
        )
    for smaller, larger, message in _comparisons(structure):
        if values[smaller] >= values[larger] if message else values[smaller] == values[larger]:
            raise InputError(message or "equals `at`. Give two different temperatures.", larger)
    for piece in distinct_segments(layout):
        _check_segment(piece, values)
    if layout.at_rest:
        moving = (
            n for n, own in layout.stations.items() if "mass_flow" in own.state or own.sets_flow
        )
        flows = [path for name in moving if values.get(path := f"stations.{name}.flow", 0) > 0]
        if flows or free:
            raise InputError(
                f"is zero, so the line is at rest, which {(*flows, 'solve.free')[0]} contradicts."
                " Give a flow.",
                "inlet.flow",
            )


@lru_cache(maxsize=256)
def _comparisons(structure: Structure) -> list[tuple[str, str, str]]:
    """Pairs in which the second must be greater, with the message; or must differ, with none."""
    falling = "must be above rated_head, for a curve that falls with flow."
    pairs = [("rated_head", "shutoff_head", falling), ("at", "second_at", "")]
    pairs += [("origin", "at", "must be above the law's origin.")]
    pairs += [("inner_diameter", "outer_diameter", "must be above inner_diameter. Swap the two.")]
    return [
        (f"{owner}.{first}", path, message)
        for path in structure.numbers
        for owner, _, key in [path.rpartition(".")]
        for first, second, message in pairs
        if key == second and structure.is_number(f"{owner}.{first}")
    ]


@lru_cache(maxsize=256)
def distinct_segments(layout: Layout) -> list[Piece]:
    pieces = [*{p.name: p for p in layout.pieces if p.kind == PieceKind.SEGMENT}.values()]
    for piece in pieces:
        if piece.structure.choice("surroundings.kind") != "coefficient":
            continue
        for key, number in _NEED_THE_WALL.items():
            if number in piece.structure:
                raise InputError(
                    "needs the wall's temperature, which an overall coefficient does not give."
                    " Describe the wall and its surroundings, or remove this.",
                    piece.path_of(key),
                )
    return pieces


def _check_segment(piece: Piece, values: Mapping[str, float]) -> None:
    paths = piece.binding
    _, diameter, radius, steel = dimensions(piece, values)
    if steel is not None and not (steel > 0 and diameter > 0):
        message = "no wall of this steel suits it. Check it, the strength and their units."
        raise InputError(message, paths["pipe.design.pressure"])
    if diameter <= 0:
        message = "leaves no bore inside the outer diameter. Check both, and their units."
        raise InputError(message, paths["pipe.layers.steel.thickness"])
    limit, rating = paths.get("limits.max_pressure", ""), paths.get("pipe.design.pressure")
    if rating and values[limit] > values[rating]:
        raise InputError(f"is above {rating}, which the wall is sized for. Lower it.", limit)
    if values[paths["pipe.roughness"]] >= diameter / 2:
        raise InputError("is more than the pipe's radius. Check its unit.", paths["pipe.roughness"])
    for name in piece.structure.choice("pipe.layers", ()):
        radius += values.get(paths.get(f"pipe.layers.{name}.thickness", ""), 0.0)
    if (path := paths.get("surroundings.depth")) and values[path] <= radius:
        raise InputError(
            "is the depth of the axis, and must exceed the outer radius of"
            f" {show(radius, 'height')}. For a partly buried pipe, use air or water with"
            " surroundings.burial.",
            path,
        )
    if (path := paths.get("surroundings.burial.depth")) and abs(values[path]) >= radius:
        raise InputError(
            f"must be within the outer radius of {show(radius, 'height')} of the surface. For a "
            "deeper pipe use the kind soil, and for a higher one remove the burial.",
            path,
        )
