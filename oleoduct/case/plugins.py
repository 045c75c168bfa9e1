"""Import the modules that declare the user's own laws and stations. No case ever names one."""

from __future__ import annotations

import logging
import re
import sys
import threading
import traceback
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

from oleoduct.errors import InputError, OleoductError
from oleoduct.tables.formats.files import read_bytes

ENTRY_POINTS = "oleoduct.plugins"
_FILE = "oleoduct_plugin_"
_LIBRARIES = {"oleoduct", "sympy", "mpmath", "numpy", "casadi", *sys.stdlib_module_names}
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
                    cause(error),
                )


def load_file(path: Path) -> None:
    """Run a Python file that the user has named. It may import the modules beside it."""
    module = ModuleType(_FILE + path.stem)
    module.__file__, sys.modules[module.__name__] = str(path), module
    code = read_bytes(path, 5_000_000)
    sys.path.append(str(path.resolve().parent))
    try:
        exec(compile(code, path, "exec"), vars(module))
    except Exception as error:
        raise InputError(cause(error), str(path)) from None


def cause(error: Exception) -> str:
    """What went wrong in the user's code, and at which line."""
    if isinstance(error, OleoductError):
        return str(error)
    where, mend = "", "Mend it."
    for frame, line in traceback.walk_tb(error.__traceback__):
        module = str(frame.f_globals.get("__name__"))
        if module.partition(".")[0] not in _LIBRARIES:
            where = f" at line {line} of {module.removeprefix(_FILE)}"
    if isinstance(error, TypeError) and re.search(r"to float|truth value|ufunc|\^", str(error)):
        mend = (
            "Its values are symbols: take functions from sympy, not math or numpy, write a power"
            " with **, and switch with oleoduct.smooth, not with `if`."
        )
    return f"fails{where} ({type(error).__name__}: {error}). {mend}"
