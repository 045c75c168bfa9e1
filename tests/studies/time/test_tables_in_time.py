"""What is done with a table whose times or inputs are at fault."""

import numpy as np
import pandas as pd
import pytest

import oleoduct
from oleoduct.studies.records.timeline import read_timeline
from tests.support import plain_line, run_json

HOUR = 3600


def read(text, values=None):
    upload = oleoduct.Upload("t.csv", text.replace("|", "\n").encode())
    return read_timeline(plain_line(values), upload, oleoduct.ReadOptions())


def codes(timeline):
    return [notice.code for notice in timeline.table.notices]


def dated(dates):
    return "date,flow [kg/s]|" + "|".join(f"{date},{40 + n / 100}" for n, date in enumerate(dates))


@pytest.mark.parametrize(
    ("rows", "words", "place"),
    [
        ("0,40|2,40|1,40|3,40", "1 h out of order", "A4"),
        ("0,40|1,-5|2,40", "flow in reverse", "B3"),
        ("0,40|1,40|1,30|1,20|2,20", "third set of inputs", "row 5"),
        ("0,40", "only one time", "t.csv"),
        ("0,40|3e5,40", "past the limit of 30", "A3"),
    ],
)
def test_refusals_name_the_place(rows, words, place):
    with pytest.raises(oleoduct.InputError, match=words) as caught:
        read(f"time [h],flow [kg/s]|{rows}")
    assert place in caught.value.place


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("flow [kg/s]|40|30", "no column of times"),
        ("time,flow [kg/s]|0,40|1,30", "unit"),
        ("time [h],pipe.inner_diameter [mm]|0,300|1,290", "cannot change with time"),
    ],
)
def test_columns_that_cannot_serve_are_refused(text, words):
    with pytest.raises(oleoduct.InputError, match=words):
        read(text)


def test_too_many_rows_are_refused(monkeypatch):
    monkeypatch.setattr("oleoduct.studies.records.clock.MAX_ROWS", 2)
    with pytest.raises(oleoduct.InputError, match="3 rows, past the limit"):
        read("time [h],flow [kg/s]|0,40|1,40|2,40")


def test_a_table_may_run_backward():
    schedule = read("time [h],flow [kg/s]|7,10|6,20|5,40").schedule
    assert schedule.times.tolist() == [0, HOUR, 2 * HOUR] and schedule.flow.tolist() == [40, 20, 10]


def test_a_repeated_time_is_a_step_unless_the_rows_are_alike():
    step = read("time [h],flow [kg/s]|0,40|1,40|1,20|2,20")
    assert step.schedule.at(HOUR + np.array([-1.0, 1])).ravel().tolist() == [40, 20]
    assert codes(step) == ["repeated_time"]
    twice = read("time [h],flow [kg/s]|0,40|1,30|1,30|2,20")
    assert twice.schedule.flow.tolist() == [40, 30, 20] and codes(twice) == []


def test_noise_about_zero_is_a_stop_and_a_blank_is_bridged():
    timeline = read(
        "time [h],flow [kg/s],inlet temperature [K]|0,40,340|1,-0.3,|2,0.2,-999|3,40,310"
    )
    assert timeline.schedule.values.T.tolist() == [[40, 0, 0, 40], [340, 330, 320, 310]]
    assert {"taken_as_stopped", "inputs_interpolated"} <= {*codes(timeline)}


def test_a_gap_is_named():
    dates = pd.date_range("2025-01-06", periods=40, freq="h").delete(range(10, 19))
    (notice,) = read(dated(dates)).table.notices
    assert notice.code == "gaps" and "10 h after row 11" in notice.message


@pytest.mark.parametrize("spacing", ["h", "10min"])
@pytest.mark.parametrize(("day", "extra"), [("2025-10-25", 0), ("2025-03-29", HOUR)])
def test_a_change_of_clocks(day, extra, spacing):
    true = pd.date_range(f"{day} 12:00", periods=150, freq=spacing)
    changed = true >= pd.Timestamp(day) + pd.Timedelta(hours=27 if not extra else 26)
    local = true + pd.to_timedelta(np.where(changed, extra or -HOUR, 0), unit="s")
    timeline, elapsed = read(dated(local)), (true[-1] - true[0]).total_seconds()
    assert codes(timeline) == ["clock_change"] and timeline.schedule.times[-1] == elapsed + extra
    offsets = np.where(changed == bool(extra), "+02:00", "+01:00")
    settled = read(dated(f"{date}{offset}" for date, offset in zip(local, offsets, strict=True)))
    assert codes(settled) == [] and settled.schedule.times[-1] == elapsed


def test_what_a_case_solves_for_is_held():
    timeline = read(
        "time [h],flow [kg/s]|0,40|1,30", {"inlet.temperature": None, "outlet.temperature": 330}
    )
    assert oleoduct.simulate(timeline.case).summary["outlet_temperature"] == pytest.approx(330)
    assert "inlet.temperature" in timeline.case.values and codes(timeline) == ["solved_and_held"]


def test_the_json_has_every_row_in_seconds_from_the_first(tmp_path, capsys):
    plain_line().save(tmp_path / "line.toml")
    (tmp_path / "t.csv").write_text(
        dated(["2025-01-06 08:00", "2025-01-06 08:07", "2025-01-06 20:00"]).replace("|", "\n")
    )
    status, answer = run_json(
        capsys, "transient", tmp_path / "line.toml", tmp_path / "t.csv", "--out", tmp_path / "o"
    )
    history = answer["history"]
    assert status == 0 and answer["start"] == "2025-01-06T08:00:00"
    assert history["mass_flow"][history["time"].index(420)] == pytest.approx(40.01)
    assert history["time"][-1] == 12 * HOUR
    assert (
        (tmp_path / "o" / "history.csv").read_text(encoding="utf-8-sig").startswith("date,time [h]")
    )


def test_one_false_reading_does_not_make_the_others_a_stop():
    timeline = read("time [h],flow [kg/s]|0,40|1,9999|2,41|3,0.2")
    assert timeline.schedule.flow.tolist() == [40, 9999, 41, 0]


def test_a_short_table_is_warned_of_the_spring_hour():
    assert codes(read(dated(f"2025-03-30 0{hour}:00" for hour in (0, 1, 3, 4, 5)))) == [
        "clock_change"
    ]
