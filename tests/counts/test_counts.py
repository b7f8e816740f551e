"""A count file as people save it gives the same table as a clean one, or a message."""

import os
from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from rampsim import InputError, load, read_counts
from rampsim.counts import find_column, flow_series, ratio_series, read_table
from rampsim.counts import workbook as xlsx

TIMES = [datetime(2024, 2, 13, 11, 30) + timedelta(minutes=15 * i) for i in range(4)]
FLOWS, SPEEDS = [1200, 987, 1350, 2100], [88.5, 70.25, 61, 55.5]
ROWS = list(zip(TIMES, FLOWS, SPEEDS, strict=True))


def text(header="Time,Straße,Speed", row="{t:%Y-%m-%d %H:%M},{q},{v}", rows=ROWS):
    lines = [row.format(t=t, q=q, v=v, w=str(v).replace(".", ",")) for t, q, v in rows]
    return "\n".join([header, *lines, ""])


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def assert_clean(frame):
    assert list(frame.index) == TIMES
    assert frame.to_dict("list") == {"Straße": FLOWS, "Speed": SPEEDS}
    assert frame.attrs["interval_min"] == 15


def counts(*rows):
    return "\n".join(["Time,Flow", *rows])


FORMS = {
    "clean": text(),
    **{name: text().encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "cp1252": text().encode("cp1252"),
    "crlf": text().replace("\n", "\r\n"),
    "cr": text().replace("\n", "\r"),
    "tabs": text().replace(",", "\t"),
    "semicolons": text().replace(",", ";"),
    "decimal commas": text("sep=;\nTime;Straße;Speed", "{t};{q};{w}"),
    "quoted decimal commas": text(row='{t},{q},"{w}"'),
    "thousands": text(row='{t},"{q:,}",{v}'),
    "thousands with points": text("Time;Straße;Speed", "{t};{q:_};{w}").replace("_", "."),
    "exponents": text("Time;Straße;Speed", "{t};{q:.3E};{v:.3E}"),
    "wide digits": text().replace("88.5", "８８．５"),
    "thousands with spaces": text(row="{t},{q:_},{v}").replace("_", "\u202f"),
    "titles": "Site 12,North,open\n2024-02-14,17\n\n" + text(),
    "units row": text("Time,Straße,Speed\nhh:mm,veh/h,(mph)"),
    "blank rows": text().replace("\n", "\n\n,,\n"),
    "padding": text(' Time , "Straße",\xa0Speed ', " {t} , {q} , {v} "),
    "trailing delimiter": text().replace("\n", ",\n"),
    "footer": text() + "Total,5637,\nExported by hand\n",
    "joined files": text(rows=ROWS[:2]) + "\ufeff" + text(rows=ROWS[2:]),
    "text column": text("Site,Time,Straße,Speed", "North,{t},{q},{v}"),
    "two columns": text("Date,Time,Straße,Speed", "{t:%d/%m/%Y,%I:%M %p},{q},{v}"),
    "clock first": text("Time,Date,Straße,Speed", "{t:%H%M,%Y%m%d},{q},{v}"),
    "stray byte": text().encode() + b"\xa0",
    "dates as serial numbers": text("Date,Time,Straße,Speed", "45335,{t:%H:%M},{q},{v}"),
    "out of order": text(rows=[ROWS[i] for i in (2, 0, 3, 1)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_form(read, form):
    assert_clean(read(FORMS[form]))


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S.000",
        "%Y/%m/%d %H:%M PST",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M:%S %p",
        "%d.%m.%Y %H.%M",
        "%d-%b-%y %H:%M",
        "%A, %B %dth, %Y %I:%M%p",
        "%Y%m%dT%H%M%S",
    ],
)
def test_spelling_of_times(read, spelling):
    assert_clean(read(text(row=f'"{{t:{spelling}}}",{{q}},{{v}}')))


def test_workbook(tmp_path):
    header = ["Straße", "Speed"]
    one = [["Report"], [], ["Time", *header], *ROWS]
    two = [["Date", "Time", *header], *[(t.date(), t.time(), str(q), v) for t, q, v in ROWS]]
    assert_clean(read_counts(workbook(tmp_path / "a.xlsx", about=[["Site", 7]], one=one)))
    both = workbook(tmp_path / "b.xlsx", one=one, two=two)
    assert_clean(read_counts(both, sheet="TWO"))
    with pytest.raises(InputError, match="several sheets.*Set sheet"):
        read_counts(both)
    with pytest.raises(InputError, match="Did you mean 'two'"):
        read_counts(both, sheet="twoo")


def test_other_code_page(read):
    content = text("Time,Łódź,Speed").encode("cp1250")
    assert "encoding" in read(content).attrs["notes"][0]
    assert list(read(content, encoding="cp1250")) == ["Łódź", "Speed"]
    with pytest.raises(InputError, match="no column.*encoding"):
        read(content, columns="Łódź")


@pytest.mark.parametrize(
    "rows",
    [
        ["23:30,1", "23:45,2", "00:00,3"],
        ["23:30,1", "23:45,2", "24:00,3"],
        ["12:00 AM,3", "11:30 PM,1", "11:45 p.m.,2"],
        ["23:30-23:45,1", "23:45-00:00,2", "00:00-00:15,3"],
    ],
)
def test_times_of_day_run_through_midnight(read, rows):
    frame = read(counts(*rows))
    assert list(frame.index.time) == [time(23, 30), time(23, 45), time(0)]
    assert list(frame["Flow"]) == [1, 2, 3]


def test_day_or_month_first(read):
    unclear = counts("03/02/2024 06:00,1", "03/02/2024 06:05,2")
    with pytest.raises(InputError, match="row 2: .*3 February or 2 March.*dayfirst"):
        read(unclear)
    assert read(unclear, dayfirst=True).index[0].month == 2
    assert read(unclear, dayfirst=False).index[0].month == 3
    for next_day, month in (("04/02/2024", 2), ("03/03/2024", 3)):
        rows = ("03/02/2024 23:50,1", "03/02/2024 23:55,2", f"{next_day},3")
        assert read(counts(*rows)).index[0].month == month


def test_thousands_or_decimals(read):
    unclear = "Time;A\n06:00;1,234\n06:05;2,345"
    with pytest.raises(InputError, match="row 2: '1,234'.*1234 or 1.234.*decimal"):
        read(unclear)
    assert read(unclear, decimal=",").iloc[0, 0] == 1.234
    assert read(unclear, decimal=".").iloc[0, 0] == 1234
    assert read(unclear + "\n06:10;0,5").iloc[0, 0] == 1.234
    assert read(unclear + "\n06:10;987").iloc[0, 0] == 1234
    assert read(counts('06:00,"1,234"', "06:05,987")).iloc[0, 0] == 1234


@pytest.mark.parametrize("rows", [("06:15,1", "06:30,2"), ("06:14,1", "06:29,2")])
def test_stamp_at_the_end(read, rows):
    assert list(read(counts(*rows), stamp="end").index.time) == [time(6), time(6, 15)]


def test_stamps_that_wander_are_moved_and_reported(read):
    frame = read(counts("06:00:00,1", "06:05:02,2", "06:10:00,3", "06:14:59,4"))
    assert list(frame.index.minute) == [0, 5, 10, 15]
    assert "Moved row 3" in frame.attrs["notes"][0]


def test_headers_that_are_numbers_or_repeat(read):
    assert list(read("Time,7729,7677\n06:00,1,2\n06:05,3,4")) == ["7729", "7677"]
    assert list(read("Time,A,A\n06:00,1,2\n06:05,3,4")) == ["A (column 2)", "A (column 3)"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("", r"gap between row 3 \(06:05\) and row 5 \(06:15\).*fill"),
        ("06:10,-1", "row 4: '-1' in column 'Flow' is negative.*fill"),
        ("06:10,err", "row 4: 'err' in column 'Flow' is not a number.*fill"),
        ("06:10,inf", "row 4: 'inf'"),
        ("06:70,30", "row 4: '06:70' is not a time"),
        ("06:10,1,234", "row 4 has more cells"),
    ],
)
@pytest.mark.parametrize(("fill", "value"), [("interpolate", 30), ("previous", 20), ("zero", 0)])
def test_fault_is_refused_or_filled(read, row, message, fill, value):
    content = counts("06:00,10", "06:05,20", row, "06:15,40")
    with pytest.raises(InputError, match=f"counts.csv: .*{message}"):
        read(content)
    frame = read(content, fill=fill)
    assert list(frame["Flow"]) == pytest.approx([10, 20, value, 40])
    assert "06:10" in frame.attrs["notes"][-1]


@pytest.mark.parametrize(("how", "value"), [("first", 2), ("last", 4), ("mean", 3), ("sum", 6)])
def test_duplicate_times(read, how, value):
    content = counts("06:00,1", "06:05,2", "06:05,4")
    with pytest.raises(InputError, match=r"row 4 \(06:05\) repeats the time of row 3.*duplicates"):
        read(content)
    frame = read(content, duplicates=how)
    assert list(frame["Flow"]) == [1, value]
    assert "row 4" in frame.attrs["notes"][0]


@pytest.mark.parametrize("day", ["2023-03-26", "2023-10-29"])
@pytest.mark.parametrize("order", [1, -1])
def test_clock_change(read, day, order):
    times = pd.date_range(day, periods=8, freq="30min", tz="Europe/London")
    content = counts(*[f"{t:%Y-%m-%d %H:%M},{i}" for i, t in enumerate(times)][::order])
    with pytest.raises(InputError, match="row .*timezone"):
        read(content)
    offsets = counts(*[f"{t.isoformat()},{i}" for i, t in enumerate(times)][::order])
    for frame in (read(content, timezone="Europe/London"), read(offsets)):
        assert list(frame.index.tz_convert("UTC")) == list(times.tz_convert("UTC"))
        assert flow_series(frame, "flow", "veh/h") == [(30 * i, i) for i in range(8)]
        assert "clocks change" in frame.attrs["notes"][0]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty$"),
        ("Time,Flow\n", {}, "has no rows that hold a time"),
        ("06:00,1\n06:05,2", {}, "no header"),
        ("Date,Time,A\n3 Mai 24,6:00,1\n3 Mai 24,6:05,1", {}, "row 2: '3 Mai 24' .* not a date"),
        (counts("0,1", "300,1", "600,1"), {}, "hold a time"),
        (counts("06:00,1"), {}, "interval_min"),
        (counts("06:00,1", "06:05,2", '06:10,"3', "06:15,4"), {}, "row 4: a quotation mark"),
        (counts("6:00,1", "6:05,2", "6:10,3", "6:12,4"), {}, "row 5 .* out of step"),
        (counts("6:x0,1", "6:05,2", "6:10,3"), {}, "row 2: '6:x0'"),
        (counts("6:00,1", "6:05,2", "6:1"), {}, "row 4: '6:1'"),
        (text() + "2199-01-01 00:00,1,1", {"fill": "zero"}, "intervals apart"),
        (text(), {"columns": ["Sped"]}, "Did you mean 'Speed'"),
        (text(), {"fil": "zero"}, "Did you mean 'fill'"),
        (text(), {"timezone": "Mars"}, "timezone"),
        (text(), {"encoding": "klingon"}, "encoding"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "not a text file"),
        (b"PK\x03\x04 cut short", {}, "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0", {}, "save it as .xlsx"),
    ],
)
def test_refused(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_size_limits(tmp_path, monkeypatch):
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(401_000_000)  # which most file systems do not store
    with pytest.raises(InputError, match="big.csv: .*limit of 400 MB"):
        read_counts(tmp_path / "big.csv")
    monkeypatch.setattr(xlsx, "MAX_FILE_MB", 0.001)
    with pytest.raises(InputError, match="unpacks to more"):
        read_counts(workbook(tmp_path / "a.xlsx", one=ROWS))


def test_blank_stops_only_its_own_column(read):
    frame = read("Time,Flow,Speed\n06:00,10,80\n06:05,20,\n06:10,30,n/a")
    assert "'Speed' is blank at row 3 (06:05), row 4" in frame.attrs["notes"][0]
    assert flow_series(frame.iloc[1:], " FLOW", "veh/interval") == [(0, 240), (5, 360)]
    with pytest.raises(InputError, match="counts.csv: row 4 .*'Speed' is blank.*fill"):
        flow_series(frame.iloc[2:], "Speed", "veh/h")
    with pytest.raises(InputError, match="row 2 .*evenly"):
        flow_series(frame.iloc[[1, 2, 0]], "Flow", "veh/h")


def test_unit_in_the_header(read):
    frame = read("Time,Flow (Veh/5 Minutes),B\n06:00,10,1\n06:05,20,1")
    assert flow_series(frame, frame.columns[0]) == [(0, 120), (5, 240)]
    with pytest.warns(UserWarning, match="against its header"):
        flow_series(frame, frame.columns[0], "veh/h")
    with pytest.raises(InputError, match="needs a unit"):
        flow_series(frame, "B")


@pytest.mark.parametrize(("excess", "last"), [("cap", 1), ("previous", 0.5)])
def test_ratio(read, excess, last):
    frame = read("Time,Main,Ramp\n6:00,0,0\n6:05,10,2\n6:10,0,0\n6:15,10,5\n6:20,10,11")
    with pytest.raises(InputError, match="row 6 .*11 in column 'Ramp' is above 10.*excess"):
        ratio_series(frame, "ramp", "main")
    with pytest.raises(InputError, match="divided by itself"):
        ratio_series(frame, "ramp", "Ramp")
    with pytest.warns(UserWarning, match="row 6"):
        series = ratio_series(frame, "ramp", "main", excess=excess)
    assert series == [(0, 0.2), (5, 0.2), (10, 0.2), (15, 0.5), (20, last)]


def test_table_without_times(read):
    frame = read("Samples;2024\n Flow ;Speed\n1,68E+03;60,7\n924;\n", read_table)
    assert list(frame[find_column(frame, "flow ")]) == [1680, 924]
    assert "'Speed' is blank at row 4" in frame.attrs["notes"][0]
    with pytest.raises(InputError, match="row 3: 'x'"):
        read("Flow,Speed\n1,2\n3,x\n5,6", read_table)


@pytest.mark.skipif("RAMPSIM_DATA" not in os.environ, reason="RAMPSIM_DATA is not set")
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "rows", "interval", "column", "unit", "per_hour"),
    [
        ("i210-offramp.csv", 1152, 5, "up_flow_vph", "veh/h", 1),
        ("webtris-m25.csv", 2976, 15, "Total Carriageway Flow", "veh/interval", 4),
        ("pems-report.xlsx", 1497, 5, "Flow (Veh/5 Minutes)", "veh/interval", 12),
    ],
)
def test_real_file(tmp_path, name, rows, interval, column, unit, per_hour):
    path = Path(os.environ["RAMPSIM_DATA"], name).resolve()
    frame = read_counts(path)
    assert (len(frame), frame.attrs["interval_min"]) == (rows, interval)
    (tmp_path / "site.toml").write_text(
        f"duration_min = {rows * interval}\n[roads.main]\nlength_km = 1\n"
        f"inflow = {{ file = '{path}', column = '{column}', unit = '{unit}' }}",
        encoding="utf-8",
    )
    inflow = load(tmp_path / "site.toml").roads["main"].inflow
    assert [flow for _, flow in inflow] == list(per_hour * frame[column])
