"""A guess leaves a note, a doubt is refused, and the advice in either works when it is followed."""

import re
from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd
import pytest
from count_files import given, notes

from rampsim import InputError, read_counts, read_table
from rampsim.counts import flow_series

PARTS = ["Year", "Month", "Day", "Hour", "Minute", "Vol"]


def at(frame, column):
    return {f"{time:%F %R}": value for time, value in frame[column].items()}


def rows(header, *lines):
    return "\n".join([header, *lines])


# Each file, what each refusal in turn must say with the options that follow it, and the first row.
WAYS_ON = {
    "thousands or decimals": (
        given("three-decimals.tsv"),
        [("291.089 or 291089. Set decimal", {"decimal": "."})],
        ("2024-02-13 06:00", 291.089),
    ),
    "whole numbers against the delimiter": (
        rows("Time,Flow", "06:00,1.234", "06:05,987"),
        [("Set decimal", {"decimal": ","})],
        ("1900-01-01 06:00", 1234),
    ),
    "a travel time": (
        given("rival-time.csv"),
        [("'Travel time' or in 'Timestamp'. Set time_column", {"time_column": "Timestamp"})],
        ("2024-02-13 06:00", 100),
    ),
    "a travel time beside hours": (
        rows("Date,Hour,Trip,Flow", *(f"2024-02-13,{h},0:0{h},{h}" for h in "678")),
        [("'Trip' or in 'Hour'. Set time_column", {"time_column": "Hour"})],
        ("2024-02-13 06:00", 6),
    ),
    "the end before the start": (
        rows("End time,Start time,Flow", "07:00,06:00,1", "08:00,07:00,2"),
        [("'End time' or in 'Start time'. Set time_column", {"time_column": "Start time"})],
        ("1900-01-01 06:00", 1),
    ),
    "a day of installation": (
        given("rival-date.csv"),
        [("'Installed' or in 'Date'. Set date_column", {"date_column": "Date"})],
        ("2024-02-13 06:00", 100),
    ),
    "a day of installation beside a date in parts": (
        rows("Built,Year,Month,Day,Time,Flow", *(f"2019-07-21,2024,2,3,{h}:00,1" for h in "67")),
        [("'Built' or in 'Day'. Set date_column", {"date_column": "Day"})],
        ("2024-02-03 06:00", 1),
    ),
    "a clock that was given the day of the export": (
        rows("Date,Time,Flow", *(f"2024-02-13,2025-01-20 {h}:00,1" for h in "67")),
        [("'Time' or in 'Date'. Set date_column", {"date_column": "Date"})],
        ("2024-02-13 06:00", 1),
    ),
    "minutes headed MM": (
        given("short-date-parts.csv"),
        [("differ in 'MM'.*Minute: set names$", {"names": PARTS})],
        ("2024-05-13 07:00", 100),
    ),
    "sites on different days": (
        given("west-longitude.csv"),
        [
            ("differ in 'site'.*Set where", {"where": {"site": 1}}),
            ("negative. Correct it, or leave it out with columns$", {"columns": "volume_15min"}),
        ],
        ("2024-05-13 07:00", 200),
    ),
    "two sites that share no time": (
        rows("site,time,flow", "1,06:00,1", "1,06:05,2", "2,09:00,3", "2,09:05,4"),
        [("gap.*differ in 'site': set where to keep one", {"where": {"site": 2}})],
        ("1900-01-01 09:00", 3),
    ),
    "an hour that came twice": (
        given("autumn-hour-once.csv") + b"2024-11-03,5,305\n",
        [
            ("repeats.*set duplicates", {"duplicates": "last", "timezone": "America/Chicago"}),
            ("hour from 2024-11-03 01:00 came twice.*listed once.*set fill", {"fill": "previous"}),
        ],
        ("2024-11-03 00:00", 300),
    ),
    "no header, stations, directions and lanes": (
        "\n".join(",".join(r) + ",5" for r in product(["6:00", "6:05"], "AB", "NS", "12")),
        [
            ("set names", {"names": ["time", "site", "direction", "lane", "flow"]}),
            ("Set where.*by.*lanes", {"where": {"site": "A"}}),
            ("differ in 'direction', 'lane'. Set by.*lanes", {"by": "direction"}),
            ("differ in 'lane'. Set lanes", {"lanes": "lane"}),
        ],
        ("1900-01-01 06:00", 10),
    ),
    "a short year": (
        rows("Time,Flow", "03/02/04 06:00,1", "03/02/04 07:00,2"),
        [("Set dayfirst.*set yearfirst", {"yearfirst": False}), ("dayfirst", {"dayfirst": True})],
        ("2004-02-03 06:00", 1),
    ),
    "a change of the clocks": (
        rows("Time,Flow", *(f"2024-03-31 0{h}:00,{h}" for h in "0134")),
        [("gap.*set timezone", {"timezone": "Europe/Paris"})],
        ("2024-03-31 00:00", 0),
    ),
}


@pytest.mark.parametrize("case", WAYS_ON)
def test_advice_works_and_names_no_option_that_is_set(read, case):
    content, steps, first = WAYS_ON[case]
    options = {}
    for message, way_on in steps:
        with pytest.raises(InputError, match=message) as refusal:
            read(content, **options)
        assert not set(re.findall(r"\w+", refusal.value.cause)) & set(options)
        options |= way_on
    frame = read(content, **options)
    assert next(iter(at(frame, frame.columns[-1]).items())) == first


@pytest.mark.parametrize(
    ("content", "options", "unwanted"),
    [
        (given("short-date-parts.csv"), {}, "duplicates"),
        (given("short-date-parts.csv"), {"names": [*PARTS[:4], "MM", "Vol"]}, "names"),
        (given("west-longitude.csv"), {}, "fill"),
        (given("west-longitude.csv"), {"by": "site"}, "fill"),
        (
            given("west-longitude.csv"),
            {"where": {"site": 1}, "columns": "longitude"},
            "fill|columns",
        ),
        (given("autumn-hour-once.csv"), {"timezone": "America/Chicago"}, "timezone|gap"),
        (rows("Time,A", "0:00,1", "1:00,1", "3:00,1", "4:00,1"), {}, "timezone"),  # it has no date
        ("Time,Flow\n", {}, "names"),
        (" \n,,\n", {}, "names"),
        ("a,b\nc,d", {"names": ["time", "flow"]}, "names"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_advice_that_would_not_help_is_not_given(read, content, options, unwanted):
    with pytest.raises(InputError) as refusal:
        read(content, **options)
    assert not re.search(unwanted, refusal.value.cause)


def test_fill_is_not_advised_for_a_column_with_nothing_to_fill_from(read):
    frame = read(rows("Time,A,B", "6:00,1,", "6:05,2,"), fill="previous")
    with pytest.raises(InputError, match="'B' is blank throughout$"):
        flow_series(frame, "B", "veh/h")


GUESSES = {
    "thousands among hundreds": (rows("Time;A", "6:00;1.234", "6:05;987"), "thousands", 1234),
    "thousands by the delimiter": (rows("Time,A", '6:00,"1,234"', '6:05,"1,345"'), "decimal", 1234),
    "a time with a dot": (rows("Time;A", "06.15;1.234", "06.30;987"), "thousands", 1234),
    "hours that overlap": (
        rows("Time,A", *(f"06:{m}-07:{m},5" for m in (15, 30, 45))),
        "span 60 minutes each, but come every 15. Set interval_min to 15",
        5,
    ),
    "a second clock": (rows("Time,Trip,A", "6:00,0:07,1", "6:05,0:09,2"), "not 'Trip'", 1),
    "a second zone": (rows("UTC,Local,A", "6:00,8:00,1", "6:05,8:05,2"), "time_column", 1),
    "a second date": (
        rows("Date,Built,Time,A", *(f"2024-02-13,2019-07-21,{h}:00,1" for h in "67")),
        "from 'Date', not 'Built'. Set date_column",
        1,
    ),
    "dots": (rows("Time,A", "03.02.2024 6:00,1", "03.02.2024 7:00,2"), "day was taken first", 1),
    "even steps": (
        rows("Time,A", "01/02/2024 0:00,1", "01/02/2024 12:00,2", "01/03/2024 0:00,3"),
        "month was taken first.*dayfirst",
        1,
    ),
    "a day up to midnight": (
        rows("Time,A", "2024-02-13 8:00,1", "2024-02-13 16:00,2", "2024-02-14 0:00,3"),
        "look like the ends",
        1,
    ),
    "hours or minutes": (
        rows("Date,Time,A", *(f"2024-02-13,{n},1" for n in (0, 5, 10))),
        "hours, not minutes",
        1,
    ),
    "one site after another": (rows("Time,Site,A", "6:00,7,1", "6:05,8,2"), "'Site'. Set where", 1),
}


@pytest.mark.parametrize("case", GUESSES)
def test_a_guess_leaves_a_note(read, case):
    content, note, first = GUESSES[case]
    frame = read(content)
    assert re.search(note, notes(frame))
    assert frame["A"].iloc[0] == first


def test_the_start_and_the_end_of_an_interval_are_no_rivals(read):
    header = "Start date,From,End date,To,Flow"
    lines = "2024-02-13,23:00,2024-02-13,23:30,1", "2024-02-13,23:30,2024-02-14,00:00,2"
    frame = read(rows(header, *lines))
    assert (at(frame, "Flow"), notes(frame)) == ({"2024-02-13 23:00": 1, "2024-02-13 23:30": 2}, "")


@pytest.mark.parametrize(
    ("ranges", "first"),
    [
        (["06:00-06:14", "06:15-06:29"], "06:00"),
        (["4:00-4:15 PM", "4:15-4:30 PM"], "16:00"),
        (["11:45-12:00 PM", "12:00-12:15 PM"], "11:45"),
        (["11:45-12:00 AM", "12:00-12:15 AM"], "23:45"),
    ],
)
def test_ranges_that_agree_with_the_step(read, ranges, first):
    frame = read(rows("Time,Flow", *(f"{clocks},1" for clocks in ranges)))
    assert (f"{frame.index[0]:%R}", frame.attrs["interval_min"], notes(frame)) == (first, 15, "")


@pytest.mark.parametrize("code", [999, 999.9, 9999, 99999, 65535])
def test_a_code_for_a_missing_value(read, code):
    content = rows("Time,Flow", "6:00,10", f"6:05,{code}", "6:10,30")
    advice = rf"'{code}' in column 'Flow' .* Set missing=\[{code}\] .* missing=\[\]"
    for reader, options in ((read_counts, {}), (read_counts, {"fill": "zero"}), (read_table, {})):
        if code > 20_000:  # more than any highway carries
            with pytest.raises(InputError, match=f"row 3: {advice}"):
                read(content, reader, columns="Flow", **options)
        else:
            assert re.search(advice, notes(read(content, reader, columns="Flow", **options)))
        assert list(read(content, reader, missing=[], **options)["Flow"]) == [10, code, 30]
    assert "blank at row 3" in notes(read(content, missing=[code]))
    assert "blank at row 3" in notes(read(content, read_table, missing=[code]))
    assert list(read(content, missing=[code], fill="interpolate")["Flow"]) == [10, 20, 30]


def test_a_code_does_not_hide_among_lanes(read):
    content = rows("Time,Lane,Flow", "6:00,1,5", "6:00,2,9999", "6:05,1,-1", "6:05,2,5")
    assert re.search("'9999' .* at row 3", notes(read(content, lanes="Lane", fill="zero")))
    assert read(content, lanes="Lane", missing=[9999, -1])["Flow"].isna().all()


def test_a_busy_count_or_a_station_is_no_code(read):
    frame = read(rows("Time,Station,Flow", "6:00,9999,999", "6:05,9999,700"))
    assert (frame.iloc[0].tolist(), notes(frame)) == ([9999, 999], "")


def test_a_column_of_am_and_pm(read):
    assert next(iter(at(read(given("am-pm-column.csv")), "Flow"))) == "2024-02-13 16:00"
    for header, clock in (("Time,Half", "{t:%I:%M,%p}"), ("Hour,Half", "{t:%I,%p}")):
        day = pd.date_range("2024-02-13", periods=24, freq="h")
        lines = (f"{t:%F},{clock.format(t=t)},{t.hour}" for t in day)
        frame = read(rows(f"Date,{header},Flow", *lines))
        assert frame["Flow"].to_dict() == {t: t.hour for t in day}
    with pytest.raises(InputError, match="row 2: '2024-02-13 4:00 nachm.' is not a time"):
        read(given("am-pm-column.csv").replace(b",PM", b",nachm."))
    shifts = read(rows("Time,Shift,Flow", "11:00,PM,1", "12:00,PM,2", "13:00,PM,3"))
    assert list(shifts.index.hour) == [11, 12, 13]


@pytest.mark.parametrize("date", ["", "2024-02-13 "])
def test_a_twelve_hour_count_is_not_sorted(read, date):
    hours = [*range(7, 13), *range(1, 7)]
    with pytest.raises(InputError, match="row 8: the clock goes from 12 back to 1.*AM and PM"):
        read(rows("Time,Flow", *(f"{date}{hour}:00,1" for hour in hours)))
    lines = (f"{date}{hour}:00,1,{'AM' if 6 < hour < 12 else 'PM'}" for hour in hours)
    assert list(read(rows("Time,Flow,Half", *lines)).index.hour) == list(range(7, 19))


def test_hours_since_the_start_are_not_minutes(read):
    with pytest.raises(InputError, match="'25' is not a time"):
        read(rows("Hour,Flow", *(f"{hour},1" for hour in range(56))))


def test_joined_files_whose_columns_change_places(read):
    with pytest.raises(InputError, match="row 4 has the headers in another order"):
        read(rows("Time,A,B", "6:00,1,9", "6:05,1,9", "Time,B,A", "6:10,9,1"), fill="zero")


def test_a_row_for_the_hour_that_never_was(read):
    content = given("spring-placeholder.csv")
    assert "clock change at row 28" in notes(read(content, columns="KFZ_R1"))
    frame = read(content, columns="KFZ_R1", timezone="Europe/Berlin")
    counts = at(frame, "KFZ_R1")
    assert (len(frame), counts["2024-03-31 01:00"], counts["2024-03-31 03:00"]) == (47, 420, 440)
    assert "Left out row 28" in notes(frame) and "timezone" not in notes(frame)


@pytest.mark.parametrize(
    ("day", "stamp", "hours", "kept"),
    [
        ("2024-03-31", "start", "01234", [0, 1, 3, 4]),
        ("2024-03-31", "end", "1345", [0, 1, 2, 3]),
        ("2024-03-31", "end", "1245", [0, 1, 2, 3]),
        ("2024-10-27", "end", "12234", [0, 1, 2, 3, 4]),
        ("2024-10-27", "end", "12334", [0, 1, 2, 3, 4]),
    ],
)
def test_ways_to_write_a_change_of_the_clocks(read, day, stamp, hours, kept):
    content = rows("Time,Flow", *(f"{day} {hour}:00,{i}" for i, hour in enumerate(hours)))
    frame = read(content, timezone="Europe/Berlin", stamp=stamp)
    assert (frame.index[0].hour, list(frame["Flow"])) == (0, kept)


def test_a_code_page_that_garbles_stations(read):
    content = given("cp1251-stations.csv")
    assert "set encoding" in notes(read(content, by="Station"))
    with pytest.raises(InputError, match="no row has 'Юг'.*set encoding"):
        read(content, where={"Station": "Юг"})
    stray = content.decode("cp1251").encode().replace(b",315", b"\xa0,315")
    assert "not UTF-8" in notes(read(stray, by="Station"))
    frame = read(content, by="Station", encoding="cp1251")
    assert (list(frame), notes(frame)) == (["Север Volume", "Юг Volume"], "")


def test_speeds_that_could_go_with_several_counts(read):
    lines = (f"6:0{m},{lane},9,1,80" for m in "05" for lane in "12")
    frame = read(rows("time,lane,cars,trucks,speed", *lines), lanes="lane")
    assert "weighted by the counts in 'cars'" in notes(frame)


@pytest.mark.parametrize(("sep", "decimal"), list(product(",;\t|", ".,")))
def test_what_pandas_writes_reads_back_the_same_or_is_refused(read, sep, decimal):
    random = np.random.default_rng([ord(sep), ord(decimal)])
    for digits, fixed in product([0, 1, 2, 3, 3, 6], [False, True]):
        names = random.permutation(["flow", "Count", "speed", "Elm St"])[: random.integers(1, 4)]
        times = pd.date_range("2024-02-13", periods=random.integers(2, 9), freq="5min", name="time")
        # "1,234" between commas is taken as a spreadsheet means it, so stay above that guess.
        low = 20 if sep == decimal else 1
        table = pd.DataFrame(
            {n: random.uniform(low, random.choice([30, 999, 9000]), len(times)) for n in names},
            times,
        ).round(digits)
        form = {"sep": sep, "decimal": decimal, "float_format": f"%.{digits}f" if fixed else None}
        try:
            frame = read(table.to_csv(**form))
        except InputError as refusal:
            assert digits == 3 and "Set decimal" in str(refusal)
            frame = read(table.to_csv(**form), decimal=decimal)
        assert frame.to_dict() == table.to_dict()
        with suppress(InputError):
            samples = read(table.to_csv(index=False, **form), read_table)
            assert samples.to_dict("list") == table.to_dict("list")
