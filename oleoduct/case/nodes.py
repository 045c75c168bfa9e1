"""The pieces that the schema of a case is written in. Numbers are the model's `Param`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from oleoduct.model.symbolic.catalogue import CATALOGUE, SAME, Law, Param


@dataclass(frozen=True)
class Text:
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
    variants: Mapping[str, TableNode] = field(default_factory=dict)
    selector_optional: bool = False
    one_of: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True, eq=False)
class Entries:
    """A list of tables, each with a `name` of its own."""

    help: str
    entry: TableNode
    limit: int


Node = Param | Text | Option | NumberOrLaws | Formula | Raw | ByPath | TableNode | Entries


def law_table(law: Law, same: Param | None = None) -> TableNode:
    """The keys that a law adds to the table it is chosen in. `same` is the property it gives."""
    fields: dict[str, Node] = dict(law.params)
    for key, param in law.params.items():
        if param.kind == SAME and same:
            fields[key] = replace(
                same, help=param.help, default=None, optional=param.optional, varies=False
            )
    if "expression" in law.arguments:
        fields["constants"] = Raw("Names and bare numbers for use in the expression")
        fields["expression"] = Formula("The formula", tuple(law.traits["variables"]))
    if "temperatures" in law.arguments:
        fields["temperatures"] = Raw("Temperatures, in order")
        fields["values"] = Raw("The value at each temperature")
    return TableNode(law.summary, fields)


def family(name: str) -> dict[str, TableNode]:
    return {law.name: law_table(law) for law in CATALOGUE[name].values()}


@cache
def temperature_laws(param: Param) -> TableNode:
    """What may stand in place of a number that can vary with temperature."""
    variants = {
        law.name: law_table(law, param)
        for law in CATALOGUE["temperature"].values()
        if law.traits.get("only_for", param.kind) == param.kind
    }
    return TableNode(param.help, selector="law", variants=variants)
