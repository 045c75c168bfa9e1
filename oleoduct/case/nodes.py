"""The pieces that the schema of a case is written in. Numbers are the model's `Param`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from oleoduct.model.fluid.fitted import TEMPERATURES, Fitted
from oleoduct.model.symbolic.catalogue import CATALOGUE, SAME, Equipment, Law, Param


@dataclass(frozen=True)
class Text:
    help: str


@dataclass(frozen=True)
class Switch:
    """True or false, and false if it is left out."""

    help: str


@dataclass(frozen=True)
class Option:
    help: str
    options: tuple[str, ...]
    default: str | None = None


@dataclass(frozen=True)
class NumberOrLaws:
    """A number, or the names of up to one law from each of some families."""

    number: Param
    families: tuple[str, ...]

    @property
    def help(self) -> str:
        return self.number.help

    @property
    def options(self) -> dict[str, str]:
        return {name: family for family in self.families for name in CATALOGUE[family]}


@dataclass(frozen=True)
class Span:
    """The least and the greatest of a quantity. They are constants of the equations."""

    help: str
    kind: str


@dataclass(frozen=True)
class Formula:
    help: str
    variables: tuple[str, ...]


@dataclass(frozen=True)
class Raw:
    """A value that is read later, with the rest of its table or by the study that it is for."""

    help: str


@dataclass(frozen=True)
class ByPath:
    """A study's table, keyed by paths or outputs. Each entry may have these `keys`."""

    help: str
    keys: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class TableNode:
    """Fixed `fields`, and more from `variants` according to the value at the key `selector`.

    Of each group in `one_of`, exactly one key is given. A table with a selector may be written as
    the name of its variant alone, and an optional one with no required key as `true`.
    """

    help: str
    fields: Mapping[str, Node] = field(default_factory=dict)
    optional: bool = False
    selector: str = ""
    list_variants: Callable[[], Mapping[str, TableNode]] = dict
    selector_optional: bool = False
    one_of: tuple[tuple[str, ...], ...] = ()
    extensible: bool = True
    """Whether a user can declare more variants."""
    on_by_default: bool = False
    """Whether leaving it out gives a default of its own, which only `false` switches off."""

    @property
    def variants(self) -> Mapping[str, TableNode]:
        """As they are now, since a law or a station may be declared at any time."""
        return self.list_variants()


@dataclass(frozen=True, eq=False)
class Entries:
    """A list of tables, each with a `name` of its own."""

    help: str
    entry: TableNode
    limit: int


Node = (
    Param
    | Text
    | Switch
    | Option
    | NumberOrLaws
    | Span
    | Formula
    | Raw
    | ByPath
    | TableNode
    | Entries
)


def fitted_spans(*ranges: Fitted) -> dict[str, Node]:
    said = "The least and the greatest {} in the data that it was fitted to"
    return {r.key: Span(said.format(r.quantity.replace("_", " ")), r.kind) for r in ranges}


@lru_cache(maxsize=1024)
def law_table(law: Law, same: Param | None = None) -> TableNode:
    """The keys that a law adds to the table it is chosen in. `same` is the property it gives."""
    fields: dict[str, Node] = dict(law.params)
    for key, param in law.params.items():
        if param.kind == SAME and same:
            fields[key] = replace(
                same, help=param.help, default=None, optional=param.optional, varies=False
            )
    if law.is_typed:
        fields["constants"] = Raw("Names and bare numbers for use in the expression")
        fields["expression"] = Formula("The formula", tuple(law.traits.variables))
    if "temperatures" in law.arguments:
        fields["temperatures"] = Raw("Temperatures, in order")
        fields["values"] = Raw("The value at each temperature")
    return TableNode(law.summary, fields)


def station_table(kind: Equipment) -> TableNode:
    options = {key: Option("What it is", names, names[0]) for key, names in kind.options.items()}
    one_of = (kind.one_of,) if kind.one_of else ()
    return TableNode(kind.summary, {**options, **kind.params}, one_of=one_of)


def family(name: str) -> Callable[[], dict[str, TableNode]]:
    return lambda: {law.name: law_table(law) for law in CATALOGUE[name].values()}


def temperature_laws(param: Param) -> TableNode:
    """What may stand in place of a number that can vary with temperature."""
    laws = (law for law in CATALOGUE["temperature"].values() if law.describes(param.kind))
    variants = {law.name: law_table(law, param) for law in laws}
    return TableNode(
        param.help, fitted_spans(TEMPERATURES), selector="law", list_variants=lambda: variants
    )
