"""Long work, in a thread of its own, that tells its progress and can be cancelled."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

from oleoduct.app.wording import message, page_terms
from oleoduct.solvers.cancelling import Cancelled, cancelled_by, stop_if_cancelled


class BackgroundJob:
    """`inputs` is whatever the task depends on, to tell when its `value` is out of date. The task
    may set `value` early, to show a part of it, and until then an `earlier` one may stand in."""

    def __init__(self, inputs: object, units: str, task: Callable[[BackgroundJob], None]) -> None:
        self.inputs, self.units = inputs, units
        self.value: Any = None
        self.earlier: Any = None
        self.error, self.stage = "", "Solving"
        self.share: float | None = None
        self.running, self._signal = True, threading.Event()
        self.adopted: object = None
        """The draft that the value was taken into."""
        self.thread = threading.Thread(target=self._run, args=(task,), daemon=True)
        self.thread.start()

    def progress(self, done: int, total: int) -> None:
        stop_if_cancelled()
        self.share = done / total if total else None

    def cancel(self) -> None:
        """The page is free at once. The thread ends at the next step of any solver."""
        if self.running:
            self._signal.set()
            self.running = False

    @property
    def cancelled(self) -> bool:
        return self._signal.is_set()

    @property
    def state(self) -> tuple[object, ...]:
        """It differs whenever there is something new to show."""
        return id(self), id(self.value), self.running, self.stage, self.share

    def _run(self, task: Callable[[BackgroundJob], None]) -> None:
        with page_terms(self.units), cancelled_by(self._signal):
            try:
                task(self)
            except Cancelled:
                pass
            except Exception as error:
                self.error = message(error)
            finally:
                self.running = False
