"""Write a case's document as TOML, changing no more of its original text than has to change."""

from __future__ import annotations

from typing import Any

import tomlkit

# Tables that read best on one line.
_INLINE = {"law", "min", "max", "values", "distribution"}


def rewritten(text: str, document: dict[str, Any]) -> str:
    written = tomlkit.parse(text)
    _update(written, document)
    result = tomlkit.dumps(written)
    # A key added to a table that was written in scattered parts can land in the wrong one.
    if text and tomlkit.parse(result).unwrap() != document:
        comments = [line for line in text.splitlines() if line.lstrip().startswith("#")]
        return "\n".join([*comments, rewritten("", document)])
    return result


def inline(value: Any) -> str:
    """One value on one line, as `read_setting` reads it back."""
    return value if isinstance(value, str) else tomlkit.item(_item(value, True)).as_string()


def _update(written: Any, wanted: dict[str, Any]) -> None:
    for key in [key for key in written if key not in wanted]:
        del written[key]
    for key, value in wanted.items():
        held = written.get(key)
        if isinstance(value, dict) and isinstance(held, dict):
            _update(held, value)
        elif _tables(value) and _tables(held):
            _update_entries(held, value)
        elif held != value or key not in written:
            written[key] = _item(value, isinstance(written, tomlkit.items.InlineTable))


def _update_entries(written: Any, wanted: list[dict[str, Any]]) -> None:
    names = [entry.get("name") for entry in wanted]
    for index in reversed(range(len(written))):
        if written[index].get("name") not in names:
            del written[index]
    for index, entry in enumerate(wanted):
        if index < len(written) and written[index].get("name") == entry.get("name"):
            _update(written[index], entry)
        else:
            written.insert(index, _item(entry, not isinstance(written, tomlkit.items.AoT)))
    while len(written) > len(wanted):
        del written[-1]


def _tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)


def _item(value: Any, inline: bool) -> Any:
    if isinstance(value, dict):
        inline = inline or bool(_INLINE & value.keys())
        table = tomlkit.inline_table() if inline else tomlkit.table()
        for key, item in value.items():
            table[key] = _item(item, inline)
        return table
    if _tables(value):
        entries = tomlkit.array() if inline else tomlkit.aot()
        for entry in value:
            entries.append(_item(entry, inline))
        return entries
    return value
