"""Import the modules that declare the user's own laws and stations. No case ever names one."""

from __future__ import annotations

import logging
import sys
import threading
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

from oleoduct.errors import InputError, OleoductError
from oleoduct.tables.formats.files import read_bytes

ENTRY_POINTS = "oleoduct.plugins"
_LOADING = threading.RLock()


@cache
def _installed() -> list[str]:
    from importlib.metadata import entry_points

    return sorted({point.module for point in entry_points(group=ENTRY_POINTS)}, reverse=True)


def load_installed() -> None:
    """Import each package's module once. One that fails is reported, and the rest still load."""
    with _LOADING:
        while pending := _installed():
            module = pending.pop()
            try:
                import_module(module)
            except Exception as error:
                logging.getLogger("oleoduct").warning(
                    "The plugin %s did not load, so its laws and stations may be missing: %s",
                    module,
                    _cause(error),
                )


def load_file(path: Path) -> None:
    """Run a Python file that the user has named."""
    module = ModuleType(f"oleoduct_plugin_{path.stem}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    code = read_bytes(path, 5_000_000)
    try:
        exec(compile(code, path, "exec"), vars(module))
    except Exception as error:
        raise InputError(_cause(error), str(path)) from None


def _cause(error: Exception) -> str:
    if isinstance(error, OleoductError):
        return str(error)
    return f"{type(error).__name__}: {error}. Mend it; Python shows where if you run it alone."
