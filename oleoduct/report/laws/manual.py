"""The laws as Markdown, with equations that a git host and the site both typeset."""

from __future__ import annotations

import re

from oleoduct.model.symbolic.catalogue import CATALOGUE, FAMILIES, SAME, Law, Param
from oleoduct.report.laws.entry import entry_of, si_unit
from oleoduct.report.laws.notation import Glyph, Glyphs
from oleoduct.report.laws.summary import chosen_by, ranges_of
from oleoduct.report.laws.typesetting import decimal

INTRODUCTION = """\
# Laws

Each equation on this page is printed from the function that the solver uses. `oleoduct laws` lists
the laws in a terminal, and `oleoduct laws --markdown` prints this page.

- **Units** are in each law's table, where a dash marks a number with no unit. In a case file, a key
  may have any unit of its kind.
- **The example** is one worked value. Put the inputs in that column into the equation, and you get
  the result in its first row.
- **The range** is checked along the whole line. A run that leaves it gives a warning.
- **Switches** are shown sharp. The solver rounds the corner of most minima and maxima, and joins
  the rows of a piecewise law smoothly: across the gap between two rows, or within 5 % of their
  common limit. Very small terms that only keep an equation finite are not shown."""

_ANCHOR = (
    "With `reference` and `at`, the curve is multiplied by a constant to pass through that point."
)
_NOTES = {
    "walther": "A dynamic viscosity is converted with the density at each temperature.",
    "table": "pchip(x, xᵢ, yᵢ) is the monotone piecewise cubic through the points (xᵢ, yᵢ). It "
    "continues as a straight line beyond them.",
    **dict.fromkeys(("beal", "beggs_robinson", "glaso", "kartoatmodjo_schmidt"), _ANCHOR),
}


def laws_markdown() -> str:
    parts = [INTRODUCTION]
    for name, family in FAMILIES.items():
        parts += [f"## {family.title}", chosen_by(name)]
        parts += [part for law in CATALOGUE[name].values() for part in _section(law)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _section(law: Law) -> list[str]:
    entry = entry_of(law)
    blocks = [f"```math\n{equation}\n```" for equation in entry.equations]
    unstated = "That of its `temperatures`" if "temperatures" in entry.glyphs else "None is checked"
    facts = {"Range": ranges_of(law) or unstated, "Source": law.source}
    facts |= {"Caution": law.caution} if law.caution else {}
    return [
        f"### {law.name}",
        _escaped(law.summary),
        *blocks[:1],
        "where" * (len(blocks) > 1),
        *blocks[1:],
        "" if law.digest else _NOTES.get(law.name, ""),
        _table(law, entry.glyphs) if entry.glyphs else "",
        "\n".join(f"- **{label}:** {text.removesuffix('.')}." for label, text in facts.items()),
    ]


def _table(law: Law, glyphs: Glyphs) -> str:
    rows = [["Symbol", "Meaning", "Unit", "Example", "Key"], ["---"] * 5]
    is_worked = glyphs["="].example is not None
    for name, glyph in glyphs.items():
        example = _example(glyph) if is_worked else ""
        key = _key(name, law.params[name]) if name in law.params else ""
        rows.append(
            [_inline(glyph.latex), _escaped(glyph.meaning), glyph.unit or "–", example, key]
        )
    for name, param in law.params.items():
        if name not in glyphs:
            unit = glyphs["="].unit if param.kind == SAME else si_unit(param.kind)
            rows.append(["", _escaped(param.help), unit or "–", "", _key(name, param)])
    kept = [column for column in zip(*rows, strict=True) if any(column[2:])]
    return "\n".join(f"| {' | '.join(row)} |" for row in zip(*kept, strict=True))


def _example(glyph: Glyph) -> str:
    return "" if glyph.example is None else _inline(decimal(glyph.example))


def _key(name: str, param: Param) -> str:
    if param.default is None:
        return f"`{name}`" + ", optional" * param.optional
    default = param.default if isinstance(param.default, str) else f"{param.default:g}"
    return f"`{name}`, default {default}"


def _inline(latex: str) -> str:
    return f"$`{latex}`$"


def _escaped(text: str) -> str:
    return re.sub(r"([|*])", r"\\\1", text)
