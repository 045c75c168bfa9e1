import gc
import tracemalloc
from pathlib import Path

import pandas as pd
import pytest

import oleoduct
from oleoduct import InputError
from oleoduct.solvers.collocation import implicit_step
from oleoduct.studies.parallel import batches, workers
from oleoduct.units.display import display_units
from tests.support import plain_line

# The first row fails and the second is at rest, so the spreadsheet gains columns as it grows.
FLOWS = {"inlet.flow": "-1:38 kg/s:40"}


def stop_after(rows):
    def progress(done, total):
        if done >= rows:
            raise KeyboardInterrupt(done)

    return progress


def interrupted(folder, rows=10):
    with pytest.raises(KeyboardInterrupt) as caught:
        oleoduct.sweep(plain_line(), FLOWS, out=folder, progress=stop_after(rows))
    return caught.value.args[0]


@pytest.fixture(autouse=True)
def _small_batches(monkeypatch):
    monkeypatch.setattr(workers, "MAX_BATCH", 4)


def test_an_interrupt_loses_nothing_and_only_the_rest_is_solved(tmp_path, monkeypatch):
    whole = oleoduct.sweep(plain_line(), FLOWS, out=tmp_path / "whole")
    done = interrupted(tmp_path / "cut")
    assert 10 <= done < 40
    assert len(pd.read_csv(tmp_path / "cut/sweep.csv")) == done

    solved = []
    monkeypatch.setattr(batches, "simulate", lambda c: solved.append(c) or oleoduct.simulate(c))
    resumed = oleoduct.sweep(plain_line(), FLOWS, out=tmp_path / "cut")
    assert (resumed.resumed, len(solved)) == (done, 40 - done)
    assert resumed.to_dict() == whole.to_dict() == oleoduct.sweep(plain_line(), FLOWS).to_dict()
    assert (tmp_path / "cut/sweep.csv").read_bytes() == (tmp_path / "whole/sweep.csv").read_bytes()


def test_a_crash_between_the_database_and_the_spreadsheet_is_mended(tmp_path):
    copies = []

    def progress(done, total):
        copies.append((done, (tmp_path / "sweep.csv").read_bytes()))

    oleoduct.sweep(plain_line(), FLOWS, out=tmp_path, progress=progress)
    (tmp_path / "sweep.csv").write_bytes(max(copy for copy in copies if copy[0] < 40)[1])
    assert oleoduct.sweep(plain_line(), FLOWS, out=tmp_path).resumed == 40
    assert (tmp_path / "sweep.csv").read_bytes() == copies[-1][1]


def test_resuming_in_other_units_converts_the_earlier_rows(tmp_path):
    interrupted(tmp_path)
    with display_units("field"):
        oleoduct.sweep(plain_line(), FLOWS, out=tmp_path)
    flows = pd.read_csv(tmp_path / "sweep.csv")["inlet.flow [lb/s]"]
    assert (flows * 0.45359237).tolist() == pytest.approx(range(-1, 39))


@pytest.mark.parametrize(
    ("values", "vary"), [({}, {"inlet.flow": "-1:39 kg/s:40"}), ({"pipe.length": 9000}, FLOWS)]
)
def test_a_different_sweep_is_refused_unless_forced(values, vary, tmp_path):
    earlier = oleoduct.sweep(plain_line(), FLOWS, out=tmp_path)
    before = (tmp_path / "sweep.csv").read_bytes()
    with pytest.raises(InputError, match="different sweep"):
        oleoduct.sweep(plain_line(values), vary, out=tmp_path)
    assert (tmp_path / "sweep.csv").read_bytes() == before

    forced = oleoduct.sweep(plain_line(values), vary, out=tmp_path, overwrite=True)
    assert forced.to_dict() == oleoduct.sweep(plain_line(values), vary).to_dict()
    with pytest.raises(InputError, match="now holds a different sweep"):
        list(earlier.rows())


@pytest.mark.parametrize("name", ["sweep.csv", "sweep.db"])
@pytest.mark.parametrize("begun", [False, True])
def test_a_persons_file_is_not_overwritten(name, begun, tmp_path):
    if begun:
        interrupted(tmp_path)
    (tmp_path / name).write_text("my notes")
    with pytest.raises(InputError, match="not as Oleoduct wrote it"):
        oleoduct.sweep(plain_line(), FLOWS, out=tmp_path)
    assert (tmp_path / name).read_text() == "my notes"
    oleoduct.sweep(plain_line(), FLOWS, out=tmp_path, overwrite=True)
    assert len(pd.read_csv(tmp_path / "sweep.csv")) == 40


def test_two_runs_do_not_share_a_folder(tmp_path):
    def progress(done, total):
        oleoduct.sweep(plain_line(), FLOWS, out=tmp_path)

    with pytest.raises(InputError, match="in use by another sweep"):
        oleoduct.sweep(plain_line(), FLOWS, out=tmp_path, progress=progress)


def test_rows_in_a_folder_are_not_kept_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "MAX_BATCH", 20)
    monkeypatch.setattr(implicit_step, "REMEMBERED", 0)
    monkeypatch.setattr(workers, "WORTH_STARTING", float("inf"))

    def growth(out):
        held = {}

        def progress(done, total):
            if done == total or (done >= 100 and not held):
                gc.collect()
                held[done] = tracemalloc.get_traced_memory()[0]

        oleoduct.sweep(plain_line(), {"inlet.flow": "1:40:400"}, out=out, progress=progress)
        return held[400] - held[min(held)]

    tracemalloc.start()
    try:
        assert growth(tmp_path) < 0.3 * growth(None)
    finally:
        tracemalloc.stop()


def test_a_sweep_on_a_windows_share_reads_back(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "as_uri", lambda path: f"file://server/share/{path.name}")
    found = oleoduct.sweep(plain_line(), FLOWS, out=tmp_path / "50% #1")
    assert len(list(found.rows())) == 40
    # These two bytes of the header are 2 in a file that needs shared memory to be read.
    assert (tmp_path / "50% #1/sweep.db").read_bytes()[18:20] == b"\x01\x01"
