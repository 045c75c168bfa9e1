import os
import socket
import time
from concurrent.futures import Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace

import loky
import numpy as np
import pytest

import oleoduct
from oleoduct import InputError, OleoductError
from oleoduct.studies.parallel import workers
from oleoduct.studies.parallel.batches import Job
from oleoduct.units.display import display_units
from tests.support import plain_line, run_json

GRID = {"pipe.elevation_change": "-300:100 m:30", "inlet.temperature": "40:90 degC:20"}
SPREAD = {"inlet.flow": "5 %", "inlet.temperature": "2 K"}


def rows(**options):
    with display_units("field"):
        return list(oleoduct.sweep(plain_line(), GRID, **options).rows())


@pytest.fixture(scope="module")
def expected():
    found = rows()
    assert {row["status"] for row in found} == {"ok", "slack_flow"}
    return found


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(workers, "WORTH_STARTING", 0)
    monkeypatch.setattr(workers, "MAX_BATCH", 10)
    monkeypatch.setattr(loky, "cpu_count", lambda: 2)


def test_threads_give_the_same_results(expected):
    with ThreadPoolExecutor(3) as threads:
        assert rows(executor=threads) == expected
        shared = oleoduct.uncertainty(plain_line(), SPREAD, samples=32, executor=threads)
    assert shared.to_dict() == oleoduct.uncertainty(plain_line(), SPREAD, samples=32).to_dict()


def test_the_default_processes_give_the_same_results(expected, eager, monkeypatch):
    futures, start = [], loky.get_reusable_executor

    class Watched:
        def __init__(self, *arguments, **options):
            self.pool = start(*arguments, **options)

        def submit(self, *call):
            futures.append(self.pool.submit(*call))
            futures[0].result(120)
            return futures[-1]

    monkeypatch.setattr(loky, "get_reusable_executor", Watched)
    assert rows() == expected
    assert sum(len(future.result()[0].notes) for future in futures) > 10


class Dying(ThreadPoolExecutor):
    lives = 3

    def submit(self, *call):
        self.lives -= 1
        if self.lives >= 0:
            return workers._at_once(*call)
        future = Future()
        future.set_exception(BrokenProcessPool("killed"))
        return future


def test_this_process_finishes_the_work_if_its_own_workers_die(
    expected, eager, monkeypatch, caplog
):
    pool = Dying()
    monkeypatch.setattr(loky, "get_reusable_executor", lambda *_, **__: pool)
    assert rows() == expected
    assert pool.lives < 0
    (said,) = caplog.messages
    assert "killed" in said and "one core" in said


def test_a_failed_executor_is_an_error_that_keeps_the_rows(expected, tmp_path):
    with pytest.raises(OleoductError, match=r"workers failed.*killed"):
        rows(executor=Dying(), out=tmp_path)
    seen = []
    assert rows(out=tmp_path, progress=lambda done, total: seen.append(done)) == expected
    assert 0 < seen[0] < seen[-1] == len(expected)
    assert seen == sorted(seen)


def test_a_future_that_never_settles_does_not_hang_a_cancelled_run():
    class Orphaned(ThreadPoolExecutor):
        first = True

        def submit(self, *call):
            future = Future()
            if not self.first:
                future.cancel()
            self.first = False
            return future

    ticks = iter(range(20))
    with pytest.raises(OleoductError, match="scheduler is lost"):
        rows(executor=Orphaned(), progress=lambda done, total: next(ticks))


def test_a_worker_of_another_version_refuses():
    job = Job(0, [plain_line()], (), np.empty((1, 0)))
    with pytest.raises(OleoductError, match=r"not 0\.0"):
        replace(job, version="0.0").solve()


def test_an_executor_must_be_one():
    with pytest.raises(InputError, match="Executor"):
        rows(executor=4)


def test_dask_gives_the_same_results_with_a_worker_lost_half_way(expected, capsys, monkeypatch):
    distributed = pytest.importorskip("distributed")
    import psutil

    # Few batches ahead, so that half of the work is still to do when the worker goes.
    monkeypatch.setattr(workers, "MAX_AHEAD", 8)
    monkeypatch.setattr(workers, "MAX_BATCH", 10)
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        address, victim = client.run(os.getpid).popitem()
        lost = []

        def progress(done, total):
            if done >= total / 2 and not lost:
                lost.append(done)
                psutil.Process(victim).kill()
                # The rest of the sweep would otherwise be over before the scheduler knows.
                deadline = time.monotonic() + 30
                while address in client.nthreads() and time.monotonic() < deadline:
                    time.sleep(0.01)

        assert rows(executor=client.get_executor(), progress=progress) == expected
        assert lost[0] < 0.6 * len(expected)
        assert address not in client.nthreads()

        for command in (
            ["sweep", "heated_crude", "--vary", "inlet.flow=100:200 m3/h:5"],
            ["uncertainty", "heated_crude", "--samples", 16],
        ):
            remote = run_json(capsys, *command, "--scheduler", cluster.scheduler_address)
            assert remote == run_json(capsys, *command)
            assert remote[0] == 0


def test_a_scheduler_that_does_not_answer_is_bad_input(capsys, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        status, printed = run_json(capsys, "uncertainty", "heated_crude", "--scheduler", address)
    assert status == 2
    assert "no Dask scheduler answers" in printed["error"]["message"]
