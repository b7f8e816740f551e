"""Files that could be read in two ways give the right values, or say what is in doubt."""

import re
import shutil
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from count_files import INPUTS, given, notes

from rampsim import InputError, load, read_table
from rampsim.counts import flow_series

MORNING = pd.date_range("2024-05-13 06:00", periods=8, freq="15min")


def column(values, header="Count"):
    times = pd.date_range("2024-05-13", periods=len(values), freq="5min", name="Time")
    return pd.DataFrame({header: values}, times).to_csv()


def vehicles(scenario):
    steps = [*scenario.roads["main"].inflow, (scenario.duration_min, 0)]
    return sum(flow * (end - start) / 60 for (start, flow), (end, _) in pairwise(steps))


@pytest.mark.parametrize(
    ("name", "total", "note"),
    [
        ("all-thousands", 3200, "taken to hold thousands"),
        ("hour-bin", 2860, "^$"),
        ("date-once", 1000, "goes back at row 16"),
        ("hour-24-minute", 540, "^$"),
        ("offset-no-seconds", 1200, "^$"),
    ],
)
def test_the_vehicles_of_a_scenario(name, total, note):
    scenario = load(INPUTS / f"{name}.toml")
    assert vehicles(scenario) == pytest.approx(total)
    assert re.search(note, " ".join(scenario.notes))


@pytest.mark.parametrize("header", ["Volume", "Traffic counter", "Anzahl"])
@pytest.mark.parametrize("mark", ",.")
def test_every_count_has_thousands(read, header, mark):
    frame = read(f"Time;{header}\n06:00;3{mark}200\n07:00;3{mark}350")
    assert list(frame[header]) == [3200, 3350]
    days = read(f"Time;{header}\n2024-05-13 0:00;45{mark}000\n2024-05-14 0:00;46{mark}100")
    assert list(days[header]) == [45_000, 46_100]


def test_a_milepost_shows_the_decimal_mark(read):
    frame = read("Time;Station;Flow\n6:00;12.5;12.345\n6:05;12.5;13.456")
    assert list(frame["Flow"]) == [12.345, 13.456] and "hold decimals" in notes(frame)


@pytest.mark.parametrize(
    ("header", "cells", "noted"),
    [
        ("Hour", MORNING.floor("h").strftime("%H:%M"), False),
        ("Hour ending", (MORNING.floor("h") + pd.Timedelta(hours=1)).strftime("%H:%M"), False),
        ("Timestamp", (MORNING + pd.Timedelta(hours=30)).strftime("%Y-%m-%d %H:%M"), True),
        ("Start Date,End Date", ["2024-05-10,2024-05-17"] * 8, True),
        ("Year,Month,Day", ["2024,5,1"] * 8, True),  # the weekday's number
    ],
)
def test_later_columns_of_times_do_not_stop_a_file(read, header, cells, noted):
    lines = (f"{t:%Y-%m-%d,%H:%M},{cell},700" for t, cell in zip(MORNING, cells, strict=True))
    frame = read("\n".join([f"Date,Time,{header},Count", *lines]))
    assert list(frame.index) == list(MORNING)
    assert bool(notes(frame)) == noted


def test_the_days_of_a_study(read):
    assert list(read(given("study-dates.csv")).index) == list(MORNING)
    assert notes(read(given("study-dates.csv"), date_column="Date")) == ""
    first = "Start Date,Date,Time,A\n2024-05-10,2024-05-13,6:00,1\n2024-05-10,2024-05-13,7:00,1"
    with pytest.raises(InputError, match="Set date_column"):
        read(first)


def test_a_day_of_installation_as_the_only_date(read):
    frame = read("Installed,Time,A\n2019-07-21,6:00,1\n2019-07-21,7:00,1")
    assert "date was taken from 'Installed'" in notes(frame)


def test_a_peak_called_am_is_not_half_a_day(read):
    frame = read("Time,Peak,A\n9:00,AM,1\n10:00,AM,1\n11:00,AM,1\n12:00,MD,1")
    assert list(frame.index.hour) == [9, 10, 11, 12]


@pytest.mark.parametrize("header", ["Period", "AM/PM"])
def test_a_period_called_pm_may_begin_before_noon(read, header):
    rows = f"Time,{header},A\n9:00,AM,1\n10:00,AM,1\n11:00,PM,1\n12:00,PM,1"
    frame = read(rows)
    assert list(frame.index.hour) == [9, 10, 11, 12]
    assert f"only without the AM and PM in '{header}'" in notes(frame)


def test_a_gap_of_twelve_hours_can_still_be_filled(read):
    rows = "Date,Time,AM/PM,A\n2024-05-13,7:00,AM,1\n2024-05-13,8:00,AM,2\n2024-05-13,9:00,PM,3"
    frame = read(rows, fill="zero")
    assert list(frame.index.hour) == list(range(7, 22))


def test_half_days_that_share_a_clock_stay_apart(read):
    rows = "Time,AM/PM,Lane,Count\n6:00,AM,1,1\n6:00,AM,2,2\n6:00,PM,1,3\n6:00,PM,2,4"
    assert read(rows, lanes="Lane")["Count"].tolist() == [3, 7]


@pytest.mark.parametrize(("name", "code"), [("code-on-busy-road", 999), ("code-255", 255)])
def test_a_code_in_a_scenario(tmp_path, name, code):
    assert f"Set missing=[{code}] and fill" in " ".join(load(INPUTS / f"{name}.toml").notes)
    shutil.copy(INPUTS / f"{name}.csv", tmp_path)
    mended = given(f"{name}.toml").replace(
        b" }", b', missing = [%d], fill = "interpolate" }' % code
    )
    (tmp_path / "a.toml").write_bytes(mended)
    counts = pd.read_csv(INPUTS / f"{name}.csv")["Count"]
    expected = counts.mask(counts == code).interpolate().sum()
    assert vehicles(load(tmp_path / "a.toml")) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Speed", [101, 98, 255, 97]),
        ("Count", [800, 810, 999, 805, 815]),
        ("Count", [3000, 3100, 999, 3050]),
        ("Count", [90, 999, 80, 700, 1500, 1900]),
        ("Count", [255, 255, 255]),
        ("limit_vph", [600, 99999, 600]),
    ],
)
def test_a_code_that_may_be_real_is_kept_with_a_note(read, header, values):
    frame = read(column(values, header))
    assert list(frame[header]) == values and "Set missing" in notes(frame)


@pytest.mark.parametrize("mean", [99, 255, 999])
def test_real_counts_that_equal_a_code_have_no_note(read, mean):
    counts = np.random.default_rng(mean).poisson(mean, 500)
    assert mean in counts and notes(read(column(counts))) == ""


def test_a_dip_to_a_small_code_is_real(read):
    assert notes(read(column([120, 121, 99, 120, 119], "Speed"))) == ""


def test_samples_have_no_neighbours_in_time(read):
    assert notes(read("Flow\n1800\n100\n999\n120\n950", read_table)) == ""
    assert "missing=[999]" in notes(read("Flow\n500\n100\n999\n120\n450", read_table))


def test_two_mornings_that_are_added(read):
    content = "\n".join(["Time,Count", *[f"{hour}:00,1" for hour in range(1, 13)] * 2])
    frame = read(content, duplicates="sum")
    assert list(frame["Count"]) == [2] * 12 and "If that is 1 PM" in notes(frame)


def test_a_count_through_midnight(read):
    once = read(given("date-once.csv"))
    assert list(once.index) == list(pd.date_range("2024-05-13 10:00", periods=24, freq="h"))
    repeated = given("date-once.csv").replace(b"\n,", b"\n2024-05-13,")
    assert "passes midnight at row 16" in notes(read(repeated))
    with pytest.raises(InputError, match="gap.*passes midnight at row 16.*correct the dates$"):
        read(b"\n".join(repeated.splitlines()[:20]))


def test_directions_under_one_date_are_not_two_days(read):
    lines = [f",{hour}:00,{way},1" for way in "NS" for hour in range(24)]
    content = "Date,Time,Way,Count\n2024-05-13" + "\n".join(lines)
    with pytest.raises(InputError, match="differ in 'Way'"):
        read(content)
    assert list(read(content, duplicates="sum")["Count"]) == [2] * 24


@pytest.mark.parametrize("last", ["24,0", "24,30"])
def test_hours_numbered_from_one_with_minutes(read, last):
    clocks = [f"{hour},{minute}" for hour in range(1, 25) for minute in (0, 30)]
    lines = (f"2024-05-13,{clock},1" for clock in clocks[: clocks.index(last) + 1])
    assert read("\n".join(["Date,Hour,Min,Count", *lines])).index[0].hour == 0


@pytest.mark.parametrize("header", ["Video time (mm:ss),Count", "Time,Count\nmin:sec,veh"])
def test_minutes_and_seconds(read, header):
    lines = given("minutes-seconds.csv").decode().splitlines()[1:]
    with pytest.raises(InputError, match="minutes and seconds.*0:01:00"):
        read("\n".join([header, *lines]))
    frame = read("\n".join([header, *(f"0:{line}" for line in lines)]))
    assert (frame.attrs["interval_min"], frame["Count"].sum()) == (1, 1019)


def test_a_start_with_an_offset_and_no_seconds(tmp_path):
    shutil.copy(INPUTS / "offset-no-seconds.csv", tmp_path)
    keys = given("offset-no-seconds.toml").replace(b" 07:00", b"T09:00-05:00")
    (tmp_path / "a.toml").write_bytes(keys)
    assert vehicles(load(tmp_path / "a.toml")) == 1300


@pytest.mark.parametrize(
    ("header", "row"), [("Time", "0{0}:00-0{0}:15"), ("From,To", "0{0}:00,0{0}:15")]
)
def test_a_quarter_of_each_hour_is_a_rate_but_no_count(read, header, row):
    content = "\n".join([f"{header},Flow", *(f"{row.format(h)},{h}" for h in "678")])
    frame = read(content)
    assert "span 15 minutes each, but come every 60" in notes(frame)
    assert flow_series(frame, "Flow", "veh/h") == [(0, 6), (60, 7), (120, 8)]
    with pytest.raises(InputError, match="Set interval_min .* fill"):
        flow_series(frame, "Flow", "veh/interval")
    for minutes, flow in ((15, 24), (60, 6)):
        frame = read(content, interval_min=minutes, fill="zero")
        assert flow_series(frame, "Flow", "veh/interval")[0] == (0, flow)


@pytest.mark.parametrize("header", [b"Record ID", b"Status"])
def test_one_repeated_time_beside_an_id(read, header):
    content = given("row-id.csv").replace(b"Record ID", header)
    if header == b"Status":
        content = re.sub(rb"r\d+x", b"raw", content.replace(b"r103x", b"checked"))
    with pytest.raises(InputError, match="set duplicates") as refusal:
        read(content)
    assert "lanes" not in refusal.value.cause
    assert list(read(content, duplicates="first")["Count"]) == [300, 305, 310, 315, 320]


def test_movements_under_one_another_with_no_date(read):
    content = given("stacked-no-date.csv")
    with pytest.raises(InputError, match="'Movement': set where .* set by") as refusal:
        read(content)
    assert "fill" not in refusal.value.cause
    assert re.search("'Movement'.*set where", notes(read(content, fill="zero")))
    assert list(read(content, where={"Movement": "exit"})["Count"]) == list(range(90, 104))
    frame = read(content, by="Movement")
    assert (frame.iloc[0].tolist(), len(frame), notes(frame)) == ([600, 90], 14, "")
