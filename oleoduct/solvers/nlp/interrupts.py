"""Let Ctrl-C through IPOPT, which would report it as one more solve that failed."""

from __future__ import annotations

import io
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr
from types import FrameType


@contextmanager
def interruptible() -> Iterator[None]:
    """Raise again, on leaving, whatever the handler of SIGINT raised within."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    raised: list[BaseException] = []

    def remember(number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except BaseException as error:
            raised.append(error)
            # CasADi would log it as a fault of its own.
            quiet.enter_context(redirect_stderr(io.StringIO()))
            raise

    with ExitStack() as quiet:
        signal.signal(signal.SIGINT, remember)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, handler)
            if raised:
                raise raised[0] from None
