"""The structure of a case: all that shapes its equations, and none of its numbers."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from functools import lru_cache
from typing import Any

from oleoduct.errors import InputError
from oleoduct.model.symbolic.catalogue import Declaration


class Structure:
    """The choices made, and the paths that hold a number. Equal structures give equal equations.

    `extensions` are the user's own laws and stations that the choices name. They travel with the
    structure to any other process.
    """

    def __init__(
        self,
        choices: Mapping[str, Any],
        numbers: Iterable[str],
        extensions: tuple[Declaration, ...] = (),
    ) -> None:
        self.choices, self.numbers, self.extensions = dict(choices), tuple(numbers), extensions
        self._paths = frozenset(self.numbers)
        self._key = (tuple(choices.items()), self.numbers, *(own.digest for own in extensions))
        self._hash = hash(self._key)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Structure) and self._key == other._key

    def __reduce__(self) -> tuple[Any, ...]:
        # Hashes of text differ between processes, so a worker must compute its own.
        return _received, (self.choices, self.numbers, *map(packed, self.extensions))

    def __contains__(self, path: str) -> bool:
        return path in self._paths or path in self.choices

    def is_number(self, path: str) -> bool:
        return path in self._paths

    def gives(self, path: str) -> bool:
        """Whether the case has this property, as a constant or as a law."""
        return path in self or f"{path}.law" in self

    def choice(self, path: str, default: Any = None) -> Any:
        return self.choices.get(path, default)

    def basis(self, path: str) -> str | None:
        """`volume_flow` or `kinematic_viscosity`, if the number was given on that basis."""
        return self.choices.get(basis_key(path))

    def check_current(self) -> None:
        for own in self.extensions:
            if not own.is_current:
                message = "was changed or removed after this case was read. Load the case again."
                raise InputError(message, own.name)


def basis_key(path: str) -> str:
    return f"{path}.(basis)"


@lru_cache(maxsize=64)
def packed(extension: Declaration) -> bytes:
    """With what it uses of its own module, which a worker may be unable to import."""
    import cloudpickle

    home = sys.modules.get(extension.formula.__module__)
    with ExitStack() as undo:
        if home and home.__name__ not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(home)
            undo.callback(cloudpickle.unregister_pickle_by_value, home)
        return cloudpickle.dumps(extension)


def _received(choices: Mapping[str, Any], numbers: Iterable[str], *sent: bytes) -> Structure:
    extensions = tuple(own if own.is_current else own.register() for own in map(pickle.loads, sent))
    return Structure(choices, numbers, extensions)
