"""What can go wrong, and what is only worth a warning."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

_ON_PAGE = ContextVar("on_page", default=False)


class OleoductError(Exception):
    """Base of every error that is raised on purpose.

    Args:
        message: The cause, and how to mend it.
        details: Plain data for programs, in SI. It is also an attribute.
    """

    code = "error"

    def __init__(self, message: str, details: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.details = details or {}


class InputError(OleoductError):
    """The input is wrong.

    Args:
        message: The cause, and how to mend it.
        place: The key, cell or file to mend. It is also an attribute.
    """

    code = "bad_input"

    def __init__(self, message: str, place: str | None = None) -> None:
        super().__init__(f"{place}: {message}" if place else message)
        self.place = place

    @property
    def cause(self) -> str:
        """The message without its place."""
        return str(self).removeprefix(f"{self.place}: ")


class UnknownPathError(InputError):
    """A key or an entry of a list that the case cannot have, or does not."""


class NoSolutionError(OleoductError):
    """The input is well formed, but no physical state or feasible design satisfies it."""

    code = "no_solution"


class SlackFlowError(NoSolutionError):
    """The pressure would fall below the vapour pressure, so the line would not run full.

    Its `code` is `starved_pump` if the only such place is the suction of a pump.
    """

    code = "slack_flow"
    notices: Sequence[Notice] = ()
    trouble: Any = None
    """What a report needs to draw the grade line. It stays in the process that raised it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.args, {**vars(self), "trouble": None}


@dataclass(frozen=True)
class Notice:
    """A warning that travels with a result.

    Args:
        code: A word that programs can test, such as `out_of_range`.
        message: For a person.
        span: The first and last distance that it concerns, in m.
        path: The path of the case that it concerns, if it is about one.
    """

    code: str
    message: str
    span: tuple[float, float] | None = None
    path: str = ""

    def to_dict(self) -> dict[str, Any]:
        where = {"span": list(self.span)} if self.span else {}
        return {"code": self.code, "message": self.message, **where}


@contextmanager
def on_the_page(on: bool = True) -> Iterator[None]:
    """Within this block, messages speak of the workbench's fields and views."""
    token = _ON_PAGE.set(on)
    try:
        yield
    finally:
        _ON_PAGE.reset(token)


def is_on_the_page() -> bool:
    return _ON_PAGE.get()


def worded(command: str, page: str) -> str:
    """Advice in the terms of the command line and the case file, or in those of the workbench."""
    return page if _ON_PAGE.get() else command


def nearest(word: str, known: Collection[str]) -> str | None:
    """The known name that a word is likely to be meant for."""
    tail = [name for name in known if name.endswith(f".{word}")]
    close = tail or difflib.get_close_matches(word[:200].lower(), known, n=5)
    return next((name for name in close if is_misspelling(word, name)), next(iter(close), None))


def is_misspelling(word: str, name: str) -> bool:
    """Whether the two differ only by slips of typing. `outer_diameter` is near `inner_diameter`,
    but one whole word differs, and with it the quantity."""
    typed = re.findall(r"[^\W_]+", word[:200].lower())
    parts = name.lower().split(".")
    for tail in ("_".join(parts[start:]) for start in range(len(parts))):
        meant = re.findall(r"[^\W_]+", tail)
        if len(typed) == len(meant):
            if any(all(map(_is_slip, order, meant)) for order in (typed, typed[::-1])):
                return True
        elif difflib.SequenceMatcher(None, "".join(typed), "".join(meant)).ratio() > 0.93:
            return True
    return False


def _is_slip(typed: str, meant: str) -> bool:
    if re.findall(r"\d+", typed) != re.findall(r"\d+", meant):
        return False
    shorter, longer = sorted((typed, meant), key=len)
    if sorted(typed) == sorted(meant) or (len(shorter) > 2 and longer.startswith(shorter)):
        return True
    return difflib.SequenceMatcher(None, typed, meant).ratio() >= 0.75


def suggest(word: str, known: Iterable[str], most: int = 30) -> str:
    """A sentence that offers the nearest known name, or lists the first `most` if none is near."""
    names = list(known)
    if (near := nearest(word, names)) is not None:
        if is_misspelling(word, near):
            return f"Did you mean '{near}'?"
        return f"The nearest name is '{near}', but check that it means the same."
    return f"Choose from: {', '.join(names[:most])}{', …' if len(names) > most else ''}."


def quoted(value: object) -> str:
    """A user's value for a message: short, with control characters escaped."""
    text = repr(value)
    return text if len(text) <= 70 else f"{text[:66]}…{text[-1]}"


def printable(text: str) -> str:
    """Text with no control characters, which would drive a terminal, other than line ends."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def in_words(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
