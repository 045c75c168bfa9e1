"""Let another thread stop a long calculation. The solvers look between two of their steps."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_SIGNAL: ContextVar[threading.Event | None] = ContextVar("cancellation", default=None)


class Cancelled(BaseException):
    """Not an Exception, so that no study takes it for a failed case."""


@contextmanager
def cancelled_by(signal: threading.Event) -> Iterator[None]:
    token = _SIGNAL.set(signal)
    try:
        yield
    finally:
        _SIGNAL.reset(token)


def stop_if_cancelled() -> None:
    if (signal := _SIGNAL.get()) and signal.is_set():
        raise Cancelled
