"""Read a case's document against the schema, into SI numbers and choices keyed by path."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy as sp

from oleoduct.case import nodes, pump_sheet, schema
from oleoduct.case.editing import flatten
from oleoduct.case.materials import MATERIALS
from oleoduct.case.plugins import load_installed
from oleoduct.case.standard_parts import fitting_constants, implied_by_size
from oleoduct.errors import InputError, UnknownPathError, in_words, nearest, quoted, suggest
from oleoduct.model.symbolic.catalogue import Param, user_declarations
from oleoduct.model.symbolic.formula import FUNCTIONS, parse_formula
from oleoduct.model.symbolic.structure import Structure, basis_key
from oleoduct.units.display import show
from oleoduct.units.quantities import Unit, read_quantity, split_quantity
from oleoduct.units.tagged import TAGGED

MAX_TEXT = 2000
MAX_NAME = 80
MAX_ROWS = 100
MAX_CONSTANTS = 30
_OF_A_PARABOLA = ("rated_flow", "rated_head", "shutoff_head")
_CONSTANT = Param("number", "A constant of a formula", low=-math.inf)


@dataclass(frozen=True)
class Number:
    """What is known of a number besides its value. `default` is the text assumed, if it was."""

    param: Param
    unit: Unit
    default: str | None = None

    @property
    def kind(self) -> str:
        return self.unit.kind

    def has_basis(self, unit: Unit, currency: str) -> bool:
        """Whether a unit is of the kind that this number was given in, and in this currency."""
        return unit.kind == self.kind and unit.currency in ("", currency)

    def held(self, value: float) -> float:
        return value if self.unit.kind == self.param.kind else TAGGED[self.kind](value)


def within_bounds(value: Any, param: Param) -> Any:
    """For a number, or for each in an array."""
    return (value >= param.low if param.closed else value > param.low) & (value <= param.high)


def check_bounds(value: float, number: Number, place: str) -> None:
    param = number.param
    if param.whole and value != round(value):
        raise InputError(f"is {value:g}, but must be a whole number. Round it.", place)
    if within_bounds(value, param):
        return
    if value <= 0 <= param.low and number.kind == "temperature":
        need = "above absolute zero"
    elif value > param.high:
        need = f"at most {show(param.high, number.kind)}"
    elif param.low == 0 and number.kind in ("pressure", "vapor_pressure"):
        need = "above a perfect vacuum"
    elif param.low == 0:
        need = "zero or more" if param.closed else "more than zero"
    else:
        need = f"{'at least' if param.closed else 'above'} {show(param.low, number.kind)}"
    shown = show(value, number.kind)
    raise InputError(f"is {shown}, but must be {need}. Check it and its unit.", place)


class Reader:
    def __init__(self, document: Mapping[str, Any]) -> None:
        self.values: dict[str, float] = {}
        self.numbers: dict[str, Number] = {}
        self.choices: dict[str, Any] = {}
        self.texts: dict[str, str] = {}
        self.bare: dict[str, float] = {}
        """The numbers that came with no unit."""
        self._implied: dict[str, Any] = {}
        fluid = document.get("fluid")
        if isinstance(fluid, Mapping) and fluid.keys() & {"api_gravity", "specific_gravity"}:
            self._implied["fluid.reference_temperature"] = "60 degF"
        load_installed()
        self.table(schema.CASE, document, "")

    @cached_property
    def structure(self) -> Structure:
        named: set[Any] = set()
        for choice in self.choices.values():
            named.update([choice] if isinstance(choice, str) else choice)
        extensions = tuple(own for own in user_declarations() if own.name in named)
        return Structure(self.choices, self.values, extensions)

    def node(self, node: nodes.Node, given: Any, path: str) -> None:
        if isinstance(node, Param):
            self.property(node, given, path)
        elif isinstance(node, nodes.TableNode):
            self.table(node, given, path)
        elif isinstance(node, nodes.Entries):
            self.entries(node, given, path)
        elif isinstance(node, nodes.Option):
            self.choices[path] = _option(given, node.options, path)
        elif isinstance(node, nodes.Switch):
            if not isinstance(given, bool):
                raise InputError(f"is {quoted(given)}. Write true or false, with no quotes.", path)
            self.choices |= {path: "true"} if given else {}
        elif isinstance(node, nodes.NumberOrLaws):
            self.number_or_laws(node, given, path)
        elif isinstance(node, nodes.Span):
            self.choices[path] = _span(given, node.kind, path)
        elif isinstance(node, nodes.Text):
            self.texts[path] = _text(given, path, MAX_TEXT)
        elif isinstance(node, nodes.Formula):
            self.formula(node, given, path)
        elif isinstance(node, nodes.ByPath):
            for name, entry in flatten(_mapping(given, path), node.keys).items():
                if isinstance(entry, Mapping):
                    check_keys(entry, node.keys, f"{path}.{name}")

    def number(self, param: Param, given: Any, path: str, assumed: bool = False) -> None:
        quantity = read_quantity(given, param.kind, path)
        number = Number(param, quantity.unit, str(given) if assumed else None)
        check_bounds(quantity.value, number, path)
        self.values[path], self.numbers[path] = number.held(quantity.value), number
        if not split_quantity(given)[1]:
            self.bare[path] = quantity.value

    def property(self, param: Param, given: Any, path: str) -> None:
        if not isinstance(given, Mapping):
            self.number(param, given, path)
            kinds = {self.numbers[path].kind}
        elif not param.varies:
            raise InputError("cannot follow a law here. Give a constant.", path)
        else:
            before = len(self.numbers)
            self.table(nodes.temperature_laws(param), given, path)
            if self.choices[f"{path}.law"] == "table":
                self.rows(replace(param, varies=False), given, path)
            added = list(self.numbers.values())[before:]
            kinds = {number.kind for number in added if number.param.kind == param.kind}
        if len(kinds) > 1:
            raise InputError(
                "mixes dynamic and kinematic viscosities. Give them all one way.", path
            )
        if kinds - {param.kind}:
            self.choices[basis_key(path)] = kinds.pop()

    def table(self, table: nodes.TableNode, given: Any, path: str) -> None:
        if table.optional and isinstance(given, bool):
            if not given:
                if table.on_by_default:
                    self.choices[path] = "off"
                return
            given = {}
        if table.selector and isinstance(given, str):
            given = {table.selector: given}
        given = _mapping(given, path)
        fields, one_of = dict(table.fields), table.one_of
        # A section's tables hold only what differs from the line's.
        overriding = re.fullmatch(r"sections\..*\.(pipe|surroundings)", path) is not None
        if table.selector:
            variant = self.variant(table, given, path, overriding)
            fields, one_of = {**fields, **variant.fields}, one_of + variant.one_of
        check_keys(given, [*fields, *filter(None, [table.selector])], path, table)
        for group in one_of:
            if sum(key in given for key in group) != 1:
                count = "only one" if any(key in given for key in group) else "one"
                raise InputError(f"needs {count} of {in_words(group)}.", path)
        if "length" in given:
            self._implied["pipe.elevation_change"] = "0 m"
        if fields.get("curve") is schema.PUMP_CURVE and given.get("curve"):
            self._implied |= {f"{path}.{key}": None for key in _OF_A_PARABOLA}
        if "material" in given and (named := fields["material"]) in schema.MATERIAL_CHOICES:
            typical = MATERIALS[_option(given["material"], named.options, f"{path}.material")].keys
            self._implied |= {f"{path}.{key}": value for key, value in typical.items()}
        if "nominal_size" in fields:
            given = self.sized(given, path)
        if "constants" in fields:
            self.constants(given.get("constants", {}), f"{path}.constants")
        for key, node in fields.items():
            place = f"{path}.{key}" if path else key
            if key in given:
                self.node(node, given[key], place)
            elif place in self._implied and isinstance(node, Param):
                if self._implied[place] is not None:
                    self.number(node, self._implied[place], place, assumed=True)
            elif not overriding or (table.selector in given and key not in table.fields):
                self.absent(node, place)
        if table is schema.PUMP_CURVE:
            for cell in pump_sheet.cells(given, path):
                self.number(*cell)
            self.choices |= pump_sheet.rows_of(self.values, path)

    def variant(
        self, table: nodes.TableNode, given: Mapping[str, Any], path: str, overriding: bool
    ) -> nodes.TableNode:
        place = f"{path}.{table.selector}"
        if table.selector in given:
            name = _option(given[table.selector], table.variants, place, table.extensible)
            self.choices[place] = name
            return table.variants[name]
        if overriding:
            return table.variants[self.choices["surroundings.kind"]]
        if table.selector_optional:
            return nodes.TableNode("")
        every = [key for variant in table.variants.values() for key in variant.fields]
        check_keys(given, [*table.fields, *every, table.selector], path)
        raise InputError(f"is missing. Choose from: {', '.join(table.variants)}.", place)

    def absent(self, node: nodes.Node, path: str) -> None:
        number = node.number if isinstance(node, nodes.NumberOrLaws) else node
        if isinstance(number, Param) and number.default is not None:
            self.number(number, number.default, path, assumed=True)
        elif isinstance(node, nodes.Option) and node.default:
            self.choices[path] = node.default
        elif isinstance(number, nodes.Formula) or not getattr(number, "optional", True):
            what = node.help[0].lower() + node.help[1:]
            if isinstance(node, nodes.NumberOrLaws):
                what += f", or {' or '.join(node.options)}"
            raise InputError(f"is missing. Add it: {what}.", path)

    def entries(self, node: nodes.Entries, given: Any, path: str) -> None:
        if not isinstance(given, list | tuple):
            raise InputError(f"must be a list of tables. Head each one [[{path}]].", path)
        if len(given) > node.limit:
            raise InputError(
                f"has {len(given)} entries, past the limit of {node.limit}. Merge some.", path
            )
        names: dict[str, None] = {}
        for count, entry in enumerate(given, 1):
            place = f"{path} (entry {count})"
            if "name" not in _mapping(entry, place):
                raise InputError("has no name. Give it one, for paths and reports to use.", place)
            name = _text(entry["name"], f"{place}.name", MAX_NAME)
            if not name or not name.isprintable() or name in names:
                raise InputError(
                    f"the name {quoted(name)} is empty, unprintable or taken. Give another.", place
                )
            names[name] = None
            if node.entry is schema.FITTING:
                constants = fitting_constants(name, entry, f"{path}.{name}")
                self._implied |= {f"{path}.{name}.{key}": value for key, value in constants.items()}
            fields = {key: value for key, value in entry.items() if key != "name"}
            self.table(node.entry, fields, f"{path}.{name}")
            if node.entry is schema.LAYER:
                self.weighed(name, f"{path}.{name}")
        self.choices[path] = tuple(names)

    def sized(self, given: Mapping[str, Any], path: str) -> Mapping[str, Any]:
        """A nominal size implies a diameter. It, a wall or a design implies a layer of steel."""
        steel = f"{path}.layers.steel"
        self._implied |= (implied := implied_by_size(given, path, self.values))
        if f"{steel}.conductivity" not in implied:
            return given
        if "layers" not in given and path != "pipe":
            self.table(schema.LAYER, {}, steel)
            return given
        layers = given.get("layers", [])
        if not isinstance(layers, list | tuple):
            return given
        names = [layer.get("name") for layer in layers if isinstance(layer, Mapping)]
        return given if "steel" in names else {**given, "layers": [{"name": "steel"}, *layers]}

    def weighed(self, name: str, path: str) -> None:
        """A layer that is priced by mass needs a density."""
        by_mass = self.choices.get(basis_key(f"{path}.price")) == "mass_price"
        if not by_mass or (place := f"{path}.density") in self.values:
            return
        if name != "steel":
            raise InputError("is missing, and the price is by mass. Add it.", place)
        density = schema.LAYER.fields["density"]
        assert isinstance(density, Param)
        self.number(density, schema.STEEL_DENSITY, place, assumed=True)

    def number_or_laws(self, node: nodes.NumberOrLaws, given: Any, path: str) -> None:
        names = [given] if isinstance(given, str) and given.strip()[:1].isalpha() else given
        if not isinstance(names, list | tuple):
            self.number(node.number, given, path)
            return
        chosen = tuple(_option(name, node.options, path, extensible=True) for name in names)
        self.choices[path] = chosen
        if not chosen or len({node.options[name] for name in chosen}) < len(chosen):
            kinds = " and ".join(family.partition("_")[0] for family in node.families)
            raise InputError(f"takes one law at most for each of: {kinds}. Name one or two.", path)

    def constants(self, given: Any, path: str) -> None:
        if len(_mapping(given, path)) > MAX_CONSTANTS:
            raise InputError(
                f"has more than the limit of {MAX_CONSTANTS}. Fold some together.", path
            )
        for name, value in given.items():
            is_word = re.fullmatch(r"[A-Za-z_]\w{0,30}", str(name), re.ASCII)
            if not is_word or name.lower() in FUNCTIONS:
                raise InputError(
                    f"{quoted(name)} cannot name a constant. Use a word such as k1.", path
                )
            self.number(_CONSTANT, value, f"{path}.{name}")
        self.choices[path] = tuple(given)

    def formula(self, node: nodes.Formula, given: Any, path: str) -> None:
        text = self.choices[path] = _text(given, path, MAX_TEXT)
        constants = self.choices[f"{path.rpartition('.')[0]}.constants"]
        if taken := set(constants) & set(node.variables):
            raise InputError(f"{taken.pop()} is a variable here. Rename the constant.", path)
        symbols = {name: sp.Symbol(name) for name in (*node.variables, *constants)}
        expression = parse_formula(text, symbols, path)
        if "shear_rate" in node.variables and not expression.has(sp.Symbol("shear_rate")):
            raise InputError(
                "does not depend on shear_rate. Write the stress as a function of it.", path
            )

    def rows(self, param: Param, given: Mapping[str, Any], path: str) -> None:
        temperature = Param("temperature", "A temperature of the table")
        columns = {"temperatures": temperature, "values": param}
        lists = [given.get(key) for key in columns]
        lengths = {len(each) if isinstance(each, list | tuple) else 0 for each in lists}
        if len(lengths) > 1 or not 2 <= (count := lengths.pop()) <= MAX_ROWS:
            raise InputError(
                f"needs lists of temperatures and values, of one length from 2 to {MAX_ROWS}.", path
            )
        for key, kind in columns.items():
            for row, entry in enumerate(given[key], 1):
                self.number(kind, entry, f"{path}.{key}.{row}")
        rows = range(1, count + 1)
        temperatures = {row: self.values[f"{path}.temperatures.{row}"] for row in rows}
        values = {row: self.values[f"{path}.values.{row}"] for row in rows}
        kept, direction = [1], 0.0
        for row in rows[1:]:
            warmer = temperatures[row] - temperatures[kept[-1]]
            if abs(warmer) < 1e-9 and abs(values[row] - values[kept[-1]]) <= 1e-9 * values[row]:
                continue
            if abs(warmer) < 1e-9:
                raise InputError(
                    f"rows {kept[-1]} and {row} give two values at one temperature. Keep one.", path
                )
            if warmer * direction < 0:
                raise InputError(f"row {row} is out of order. Sort the table by temperature.", path)
            kept.append(row)
            direction = warmer
        if len(kept) < 2:
            raise InputError("has only one temperature. Add another, or give a constant.", path)
        self.choices[f"{path}.rows"] = tuple(kept if direction > 0 else reversed(kept))


def check_keys(
    given: Mapping[str, Any], known: Any, path: str, table: nodes.TableNode | None = None
) -> None:
    for key in given:
        if key in known:
            continue
        hint = suggest(str(key), known)
        variants = table.variants if table else {}
        owners = [repr(name) for name, variant in variants.items() if key in variant.fields]
        if table and owners:
            hint = f"It belongs with {table.selector} = {' or '.join(owners[:4])}. {hint}"
        raise UnknownPathError(f"unknown key. {hint}", f"{path}.{str(key)[:MAX_NAME]}".lstrip("."))


def _mapping(given: Any, path: str) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"must be a table of keys, not {quoted(given)}.", path or "case")
    return given


def _span(given: Any, kind: str, path: str) -> tuple[float, ...]:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError("must be a list of two values, the least and the greatest.", path)
    return tuple(sorted(read_quantity(end, kind, path).value for end in given))


def _text(given: Any, path: str, limit: int) -> str:
    if not isinstance(given, str) or len(given) > limit:
        raise InputError(f"must be text in quotes, of up to {limit} characters.", path)
    return given


def _option(given: Any, options: Any, path: str, extensible: bool = False) -> str:
    text = given.strip().lower() if isinstance(given, str) else ""
    name = re.sub(r"[-\s]", "_", text).replace("ø", "o")
    if name not in options:
        message = f"{quoted(given)} is not a choice here. {suggest(name, options)}"
        if extensible and not nearest(name, options):
            message += " One of your own needs its plugin loaded first."
        raise InputError(message, path)
    return name
