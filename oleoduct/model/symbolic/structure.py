"""The structure of a case: all that shapes its equations, and none of its numbers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any


class Structure:
    """The choices made, and the paths that hold a number. Equal specs give equal equations."""

    def __init__(self, choices: Mapping[str, Any], numbers: Iterable[str]) -> None:
        self.choices = dict(choices)
        self.numbers = tuple(numbers)
        self._paths = frozenset(self.numbers)
        self._key = (tuple(self.choices.items()), self.numbers)
        self._hash = hash(self._key)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Structure) and self._key == other._key

    def __reduce__(self) -> tuple[Any, ...]:
        # Hashes of text differ between processes, so a worker must compute its own.
        return Structure, (self.choices, self.numbers)

    def __contains__(self, path: str) -> bool:
        return path in self._paths or path in self.choices

    def is_number(self, path: str) -> bool:
        return path in self._paths

    def choice(self, path: str, default: Any = None) -> Any:
        return self.choices.get(path, default)

    def basis(self, path: str) -> str | None:
        """`volume_flow` or `kinematic_viscosity`, if the number was given on that basis."""
        return self.choices.get(basis_key(path))


def basis_key(path: str) -> str:
    return f"{path}.(basis)"
