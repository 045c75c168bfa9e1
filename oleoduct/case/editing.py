"""Find and set values by path in a case's document, whether plain or with its comments."""

from __future__ import annotations

import tomllib
from collections.abc import Collection, Iterable, Iterator, Mapping
from numbers import Integral, Real
from typing import Any

from oleoduct.errors import InputError, UnknownPathError, quoted, suggest
from oleoduct.units.kinds import KINDS
from oleoduct.units.tagged import TaggedQuantity

MAX_NESTING = 12
MISSING = object()
_KEYED_BY_PATH = ("optimize.variables.", "optimize.constraints.", "uncertainty.inputs.")
_IMPLY_STEEL = {"nominal_size", "design", "wall_thickness"}
_SHORT_FOR = {"friction": "law", "curve": "file"}
_SETTINGS = ("min", "max", "values", "per_scenario", "distribution", "sd", "factor", "mode")


def plain(value: Any, path: str = "", depth: int = 0) -> Any:
    """A copy, for this path, in dicts, lists, numbers and text. A SymPy expression becomes a
    formula's text, and a number that knows its kind gets its unit."""
    if depth > MAX_NESTING:
        raise InputError(f"nests deeper than the limit of {MAX_NESTING}. Flatten it.", "case")
    if isinstance(value, Mapping):
        return {
            str(key): str(item)
            if key == "expression" and _symbolic(item)
            else plain(item, f"{path}.{key}", depth + 1)
            for key, item in value.items()
            if item is not None
        }
    if isinstance(value, list | tuple) or getattr(value, "shape", ()) != ():
        return [plain(item, path, depth + 1) for item in value]
    if _symbolic(value):
        return float(value) if value.is_number else {"law": "formula", "expression": str(value)}
    if isinstance(value, TaggedQuantity) and value.word in path:
        return f"{float(value)!r} {KINDS[value.kind].si}"
    if isinstance(value, Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, Integral) else float(value)
    return value


def _symbolic(value: Any) -> bool:
    return hasattr(value, "free_symbols")


def flatten(table: Mapping[str, Any], keys: Collection[str] = ()) -> dict[str, Any]:
    """A table keyed by paths, whether they were quoted or left to nest. Nesting ends at a table
    of settings, which has one of `keys`, or with no keys at a value or a law."""
    flat: dict[str, Any] = {}
    for name, entry in table.items():
        if _nests(entry, keys):
            flat |= {f"{name}.{rest}": item for rest, item in flatten(entry, keys).items()}
        else:
            flat[name] = entry
    return flat


def _nests(entry: Any, keys: Collection[str]) -> bool:
    """Whether an entry holds more of a path, and is not yet the value or the settings."""
    if not isinstance(entry, Mapping) or not entry or any(key in entry for key in keys or ["law"]):
        return False
    return not keys or all(isinstance(item, Mapping | list) for item in entry.values())


def read_setting(text: str, option: str = "--set") -> tuple[str, Any]:
    """`PATH=VALUE`, where the value is TOML or plain text. An empty value removes the key."""
    path, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not path:
        raise InputError(
            f'{quoted(text)} is not PATH=VALUE. Write it like "inlet.temperature=80 degC".', option
        )
    try:
        return path, tomllib.loads(f"value = {value}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError, ValueError):
        return path, value or None


def find(document: Any, path: str, default: Any = MISSING) -> Any:
    while path:
        key, path = _child(document, path)
        if key is None or (isinstance(document, dict) and key not in document):
            return default
        document = document[key]
    return document


def assign(document: Any, path: str, value: Any) -> None:
    """Set a value, or remove it if it is None."""
    owner: Any = None
    holder, rest = document, path
    while True:
        key, after = _child(holder, rest)
        if path.removesuffix(rest) in _KEYED_BY_PATH and key not in holder:
            name, _, setting = rest.rpartition(".")
            key, after = (name, setting) if name and setting in _SETTINGS else (rest, "")
        if key is None and rest.startswith("steel.") and _IMPLY_STEEL & {*owner}:
            holder.insert(0, {"name": "steel"})
            continue
        if key is None:
            names = [each["name"] for each in holder if _is_named(each)]
            hint = suggest(rest.partition(".")[0], names) if names else "Check it against the case."
            walked = path.removesuffix(rest)[:-1]
            raise UnknownPathError(f"names no entry of the list {walked}. {hint}", path)
        if not after:
            break
        held = holder[key] if isinstance(holder, list) else holder.get(key)
        if held is None and value is None:
            return
        if held is None or isinstance(held, bool):
            holder[key] = [] if key in ("layers", "fittings", "sections", "stations") else {}
        elif key in _SHORT_FOR and isinstance(held, str):
            holder[key] = {_SHORT_FOR[key]: str(held)}
        elif not isinstance(held, dict | list):
            single = path.removesuffix(after)[:-1]
            raise InputError(
                f"{single} is a single value here. Set that, or give it a whole law.", path
            )
        owner, holder, rest = holder, holder[key], after
    if value is not None:
        holder[key] = value
    elif isinstance(holder, list) or key in holder:
        del holder[key]


def _is_named(entry: Any) -> bool:
    return isinstance(entry, dict) and "name" in entry


def _child(holder: Any, path: str) -> tuple[Any, str]:
    """The key or index that the path starts with, and the rest of the path."""
    first, _, rest = path.partition(".")
    if isinstance(holder, dict):
        names = {name: name for name in holder}
    elif isinstance(holder, list):
        labels = (each["name"] if _is_named(each) else n for n, each in enumerate(holder, 1))
        names = {str(label): index for index, label in enumerate(labels)}
    else:
        return None, rest
    # Names may hold dots, so the longest that fits is taken.
    fitting = [name for name in names if path == name or path.startswith(f"{name}.")]
    if fitting:
        name = max(fitting, key=len)
        return names[name], path[len(name) + 1 :]
    return first if isinstance(holder, dict) else None, rest


def leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each single value in a document, with its path."""
    if isinstance(value, Mapping):
        named: Iterable[tuple[Any, Any]] = value.items()
    elif isinstance(value, list):
        named = ((v["name"] if _is_named(v) else count, v) for count, v in enumerate(value, 1))
    else:
        yield path, value
        return
    for name, item in named:
        yield from leaves(item, f"{path}.{name}" if path else str(name))
