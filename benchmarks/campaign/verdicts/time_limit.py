"""Cut off a calculation that takes too much processor time."""

from __future__ import annotations

import _thread
import signal
import threading
import time
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

Answer = TypeVar("Answer")


class Overtime(BaseException):
    """Not an Exception, so that no solver takes it for a failed trial."""


def within(seconds: float, calculate: Callable[[], Answer]) -> Answer:
    """For the main thread. A watcher stands in for the timer signals that Windows lacks."""
    deadline, left, expired = time.process_time() + seconds, threading.Event(), threading.Event()

    def watch() -> None:
        # It goes on interrupting, since compiled code may swallow the first.
        while not left.wait(0.1):
            if time.process_time() > deadline:
                expired.set()
                _thread.interrupt_main()

    def interrupt(_: int, frame: FrameType | None) -> None:
        if not expired.is_set():
            raise KeyboardInterrupt
        # The cleaning up below must not be interrupted.
        if running and frame and frame.f_code is not within.__code__:
            raise Overtime

    running = True
    watcher, usual = threading.Thread(target=watch), signal.signal(signal.SIGINT, interrupt)
    watcher.start()
    try:
        return calculate()
    finally:
        running = False
        left.set()
        watcher.join()
        signal.signal(signal.SIGINT, usual)
        # Whatever the interruption was turned into on its way out.
        if time.process_time() > deadline:
            raise Overtime
