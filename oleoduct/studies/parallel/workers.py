"""Share batches of cases among processes, and hand them back in order."""

from __future__ import annotations

import logging
import signal
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, Executor, Future, wait
from contextlib import contextmanager
from typing import Any

from oleoduct.errors import InputError, OleoductError, quoted
from oleoduct.solvers.lanes import LANES
from oleoduct.studies.outcome import Progress
from oleoduct.studies.parallel.batches import Batch, Job

BATCH_SECONDS = 0.1
"""Long enough to hide the cost of sending a batch, and short enough to cancel at once."""
LANES_SECONDS = 2.0
"""A batch that is marched in step may take this long, if it needs to in order to fill the lanes."""
MAX_BATCH = 8 * LANES
MAX_AHEAD = 256
"""Batches begun and not yet handed back, which bounds the memory."""
WORTH_STARTING = 3.0
"""Seconds of work left for which processes are started, as each takes about two to get ready."""
IDLE_SECONDS = 30.0
CONNECT_SECONDS = 10.0
_MAX_PROCESSES = 32
_QUEUED_EACH = 3

Jobs = Callable[[int, int], Job]
Timed = tuple[Batch, float]


def solve_all(
    jobs: Jobs, start: int, stop: int, executor: Executor | None, progress: Progress | None
) -> Generator[Batch, None, None]:
    """Rows `start` to `stop`, from the job for any run of them. Progress counts a batch once the
    caller has taken it. Closing the generator cancels what has not begun."""
    queue = _Local(jobs, start, stop) if executor is None else _Remote(jobs, start, stop, executor)
    done = start
    try:
        while True:
            if progress:
                progress(done, stop)
            if done == stop:
                return
            if batch := queue.advance():
                yield batch
                done = batch.stop
    finally:
        queue.cancel()


def _timed(job: Job) -> Timed:
    began = time.perf_counter()
    return job.solve(), time.perf_counter() - began


class _Queue:
    def __init__(self, jobs: Jobs, start: int, stop: int) -> None:
        self.jobs, self.next, self.stop = jobs, start, stop
        self.ahead: deque[tuple[Job, Future[Timed]]] = deque()
        self.size, self.in_step = 1, start < stop and jobs(start, start + 1).in_step
        self.recent: deque[float] = deque(maxlen=3)

    @property
    def open(self) -> bool:
        return self.next < self.stop and len(self.ahead) < MAX_AHEAD

    def add(self, submit: Callable[..., Future[Timed]]) -> None:
        stop = min(self.next + self.size, self.stop)
        job = self.jobs(self.next, stop)
        self.ahead.append((job, submit(_timed, job)))
        self.next = stop

    def learn(self, batch: Batch, seconds: float) -> Batch:
        # The least of a few, since a batch that had to compile says little of the rest.
        self.recent.append(max(seconds / len(batch.notes), 1e-9))
        size = int(BATCH_SECONDS / min(self.recent))
        if self.in_step:
            size = max(size // LANES * LANES, min(int(LANES_SECONDS / min(self.recent)), LANES))
        self.size = max(1, min(size, (16 if self.in_step else 4) * self.size, MAX_BATCH))
        return batch

    def cancel(self) -> None:
        for _, future in reversed(self.ahead):
            future.cancel()


class _Remote(_Queue):
    """Every case goes to the caller's executor."""

    def __init__(self, jobs: Jobs, start: int, stop: int, executor: Executor) -> None:
        super().__init__(jobs, start, stop)
        self.client: Any = None
        if not isinstance(executor, Executor):
            if not hasattr(executor, "get_executor"):
                wanted = "must be a concurrent.futures.Executor or a Dask client"
                raise InputError(f"{wanted}, not {quoted(executor)}.", "executor")
            self.client, executor = executor, executor.get_executor(pure=False)
        self.executor = executor
        self.size = max(1, min((stop - start) // MAX_AHEAD, LANES if self.in_step else 8))

    def advance(self) -> Batch | None:
        try:
            while self.open:
                self.add(self.executor.submit)
            head = self.ahead[0][1]
            if not head.done() and not wait([head], BATCH_SECONDS).done:
                # Dask never settles a future whose result was on its way when the scheduler went.
                lost = self.client is not None and self.client.status != "running"
                if lost or any(future.cancelled() for _, future in self.ahead):
                    raise CancelledError
                return None
            return self.learn(*self.ahead.popleft()[1].result())
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            if isinstance(error, CancelledError):
                cause = "their work was cancelled, as it is when a scheduler is lost"
            raise OleoductError(
                f"The workers failed ({cause}). Check that they are running, with Oleoduct "
                "installed, and run again: a sweep that is written to a folder resumes."
            ) from error


class _Local(_Queue):
    """This process solves, and is joined by others when they are worth it and ready. If they
    cannot start, or die, it says so and carries on alone."""

    warm_until = 0.0

    def __init__(self, jobs: Jobs, start: int, stop: int) -> None:
        super().__init__(jobs, start, stop)
        self.pool: Executor | None = None
        self.rehearsals: list[Future[Timed]] = []
        self.called = self.failed = False

    def advance(self) -> Batch | None:
        try:
            self._share()
        except (OSError, RuntimeError, AssertionError, ImportError) as error:
            self._go_on_alone(error)
        if self.ahead and self.ahead[0][1].done():
            job, future = self.ahead.popleft()
            if future.cancelled() or future.exception():
                self._go_on_alone("cancelled" if future.cancelled() else future.exception())
                return job.solve()
            return self.learn(*future.result())
        if self.open:
            self.add(_at_once)
        else:
            wait([self.ahead[0][1]], BATCH_SECONDS)
        return None

    def cancel(self) -> None:
        super().cancel()
        for future in self.rehearsals:
            future.cancel()

    def _go_on_alone(self, cause: object) -> None:
        if not self.failed:
            message = "The worker processes failed (%r), so the rest is solved on one core."
            logging.getLogger("oleoduct").warning(message, cause)
        self.pool, self.failed = None, True

    def _share(self) -> None:
        if not self.called and len(self.recent) == self.recent.maxlen:
            warm = time.monotonic() < _Local.warm_until
            if (self.stop - self.next) * min(self.recent) > WORTH_STARTING * (0.1 if warm else 1):
                self._call_workers()
        if self.pool and (ready := sum(future.done() for future in self.rehearsals)):
            _Local.warm_until = time.monotonic() + IDLE_SECONDS / 2
            room = _QUEUED_EACH * ready - sum(not future.done() for _, future in self.ahead)
            while room > 0 and self.open:
                self.add(self.pool.submit)
                room -= 1

    def _call_workers(self) -> None:
        self.called = True
        import loky

        if others := min(loky.cpu_count(), _MAX_PROCESSES) - 1:
            pool = loky.get_reusable_executor(
                others,
                timeout=IDLE_SECONDS,
                # Ctrl-C reaches the whole group of processes, and is for this one to handle.
                initializer=signal.signal,
                initargs=(signal.SIGINT, signal.SIG_IGN),
                env={"OPENBLAS_NUM_THREADS": "1"},
            )
            job = self.jobs(self.next, self.next + 1)
            self.rehearsals = [pool.submit(_timed, job) for _ in range(others)]
            self.pool = pool


def _at_once(work: Callable[[Job], Timed], job: Job) -> Future[Timed]:
    future: Future[Timed] = Future()
    future.set_result(work(job))
    return future


@contextmanager
def dask_client(address: str) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        message = 'needs Dask. In the clone of Oleoduct, run: pip install ".[dask]"'
        raise InputError(message, "--scheduler") from None
    example = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
    if not address.strip():
        raise InputError(f"is empty. {example}", "--scheduler")
    try:
        client = Client(address.strip(), timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        message = f"no Dask scheduler answers at {quoted(address)} ({error}). {example}"
        raise InputError(message, "--scheduler") from None
    with client:
        yield client
