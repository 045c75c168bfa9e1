"""The catalogue of laws and the keys of a case file, from their declarations."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from oleoduct.case import nodes, schema
from oleoduct.case.plugins import load_installed
from oleoduct.case.standard_parts import FITTINGS
from oleoduct.errors import in_words
from oleoduct.model.symbolic.catalogue import CATALOGUE, FAMILIES, SAME, Law, Param
from oleoduct.report.laws.manual import laws_markdown
from oleoduct.report.laws.summary import chosen_by, ranges_of
from oleoduct.report.page import Attachment, Grid, Page, Prose
from oleoduct.units.display import unit_label


def laws_data() -> list[dict[str, Any]]:
    return [
        {
            "family": law.family,
            "name": law.name,
            "summary": law.summary,
            "source": law.source,
            "parameters": {
                key: {"kind": p.kind, "help": p.help, "default": p.default}
                for key, p in law.params.items()
            },
            "valid": law.valid,
        }
        for laws in CATALOGUE.values()
        for law in laws.values()
    ]


def laws_page() -> Page:
    load_installed()
    blocks = [
        Grid(
            title,
            [_law_row(law) for law in CATALOGUE[name].values()],
            ("Law", "What it is", "Warns outside", "Source"),
            labels=4,
            note=chosen_by(name),
        )
        for name, (title, _) in FAMILIES.items()
    ]
    subtitle = "Every law, from its one declaration. `oleoduct laws --markdown` adds the equations."
    in_full = Attachment("laws.md", lambda _: laws_markdown())
    return Page("laws", "Laws", subtitle, blocks, attachments=[in_full])


def _law_row(law: Law) -> tuple[str, ...]:
    keys = [
        f"`{key}`" + ("" if p.default is None else f" ({p.default})")
        for key, p in law.params.items()
    ]
    summary = law.summary + (f" Keys: {', '.join(keys)}." if keys else "")
    return law.name, summary, ranges_of(law), law.source


def keys_page() -> Page:
    load_installed()
    headers = ("Key", "Meaning", "Unit, for example", "If left out")
    tables = _tables(schema.CASE, "")
    grids = [Grid(title, rows, headers, labels=4, note=note) for title, note, rows in tables]
    fittings = Prose("Fittings known by name", [", ".join(f"`{name}`" for name in FITTINGS) + "."])
    subtitle = (
        "Every key of a case file. `oleoduct keys` prints this page. A key marked (T) may be a law "
        "of temperature, and `oleoduct laws` lists the keys that each law adds."
    )
    return Page("keys", "Keys", subtitle, [*grids, fittings])


def _tables(table: nodes.TableNode, path: str) -> Iterator[tuple[str, str, list[tuple[str, ...]]]]:
    rows = [_key_row(key, node) for key, node in table.fields.items()]
    if table.selector:
        rows.insert(0, (f"`{table.selector}`", f"One of: {', '.join(table.variants)}", "", ""))
    for name, variant in table.variants.items() if table.selector == "kind" else ():
        rows += [
            (f"{name}: {key}", *rest)
            for key, *rest in map(_key_row, variant.fields, variant.fields.values())
        ]
    groups = dict.fromkeys(g for each in (table, *table.variants.values()) for g in each.one_of)
    note = " ".join(f"Give one of {in_words([f'`{key}`' for key in group])}." for group in groups)
    yield path or "Top level", note, rows
    inner = {**table.fields, **{k: n for v in table.variants.values() for k, n in v.fields.items()}}
    for key, node in inner.items() if path != "sections" else ():
        if isinstance(node, nodes.Entries) or (isinstance(node, nodes.TableNode) and node.fields):
            entry = node.entry if isinstance(node, nodes.Entries) else node
            yield from _tables(entry, f"{path}.{key}".lstrip("."))


def _key_row(key: str, node: nodes.Node) -> tuple[str, ...]:
    number = node.number if isinstance(node, nodes.NumberOrLaws) else node
    if isinstance(number, Param):
        default = "required" if number.default is None else str(number.default)
        absent = "" if number.optional else default
        unit = "" if number.kind == SAME else unit_label(number.kind)
        return f"`{key}`" + " (T)" * number.varies, number.help, unit, absent
    if isinstance(node, nodes.Option):
        return f"`{key}`", f"{node.help}: {' or '.join(node.options)}", "", node.default or ""
    limit = f" (up to {node.limit}, each with a `name`)" if isinstance(node, nodes.Entries) else ""
    return f"`{key}`", node.help + limit, "", "" if getattr(node, "optional", True) else "required"
