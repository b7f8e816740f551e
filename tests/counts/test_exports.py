"""Files in the shapes that agencies give out read rightly, or are refused with a way on."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from count_files import notes

from rampsim import InputError, load, read_counts, read_table
from rampsim.counts import flow_series, ratio_series

NAMES = ["time", "station", "district", "freeway", "direction", "type", "observed", "flow", "speed"]
MAY_13 = pd.Timestamp("2024-05-13")
REAL = pytest.mark.skipif("RAMPSIM_DATA" not in os.environ, reason="RAMPSIM_DATA is not set")


STATIONS = "".join(
    f"03/04/2025 07:{5 * i:02}:00,{station},4,80,E,{kind},100,{flow + i},{speed}\n"
    for i in range(3)
    for station, kind, flow, speed in (
        (71, "ML", 300, 58.5),
        (72, "FR", 60, ""),
        (73, "ML", 240, 60),
    )
)


def hourly(header, row):
    """Two days from 13 May 2024, with counts of 0 to 47. `end` numbers a day's hours 1 to 24."""
    times = pd.date_range(MAY_13, periods=48, freq="h")
    return "\n".join([header, *(row.format(t=t, end=t.hour + 1, q=q) for q, t in enumerate(times))])


def stacked(*lanes, header="lane,volume,speed", change=("", "")):
    """The same lanes at three times, with one change to the second time's rows."""
    blocks = ["".join(f"08:{minute},{lane}\n" for lane in lanes) for minute in ("00", "05", "10")]
    return f"time,{header}\n{blocks[0]}{blocks[1].replace(*change)}{blocks[2]}"


LANES = "1,120,100", "2,90,90", "3,60,30"
SPEED = 270 / (120 / 100 + 90 / 90 + 60 / 30)


def test_one_row_a_lane(read):
    with pytest.raises(InputError, match="row 3 .* repeats the time of row 2.*in 'lane'.*lanes"):
        read(stacked(*LANES))
    for options in ({"lanes": "LANE"}, {"duplicates": "sum"}):
        frame = read(stacked(*LANES), **options)
        assert set(frame["volume"]) == {270}
        assert list(frame["speed"]) == pytest.approx([64.29] * len(frame), abs=0.005)
    assert read(stacked(*LANES), lanes="lane").attrs["notes"] == []


@pytest.mark.parametrize("options", [{"lanes": "lane"}, {"duplicates": "sum"}])
class TestCombining:
    @pytest.mark.parametrize("label", ["Total", "ALL", "All lanes", "Summe", "0", "99", "1-3", ""])
    def test_a_total_is_not_added_to_its_parts(self, read, options, label):
        frame = read(stacked(*LANES, f"{label},270,80"), **options)
        assert list(frame["volume"]) == [270] * 3
        assert list(frame["speed"]) == pytest.approx([SPEED] * 3)
        assert "row 5, row 9, row 13, as totals" in notes(frame)

    @pytest.mark.parametrize("labels", ["123", "LMR", (101, 102, 103), ("HOV", "Lane 1", "Lane 2")])
    def test_a_lane_as_busy_as_the_others_is_no_total(self, read, options, labels):
        rows = [f"{label},{count},90" for label, count in zip(labels, (30, 20, 10), strict=True)]
        assert set(read(stacked(*rows), **options)["volume"]) == {60}

    @pytest.mark.parametrize("label", ["01", "1.0", "１"])
    def test_a_lane_is_one_however_it_is_written(self, read, options, label):
        frame = read(stacked(*LANES, change=(",1,", f",{label},")), **options)
        assert list(frame["volume"]) == [270] * 3

    @pytest.mark.parametrize("change", [("08:05,2,90,90\n", ""), (",90,90", ",,90")])
    def test_a_missing_lane_makes_a_blank(self, read, options, change):
        frame = read(stacked(*LANES, change=change), **options)
        assert frame[["volume", "speed"]].isna().to_numpy().tolist() == [[0, 0], [1, 1], [0, 0]]

    def test_a_negative_count_does_not_hide(self, read, options):
        content = stacked(*LANES, change=(",90,90", ",-1,90"))
        with pytest.raises(InputError, match="row 6: '-1' in column 'volume' is negative"):
            read(content, **options)
        with pytest.raises(InputError, match="row 6: '-1' in column 'volume' is negative"):
            read(content, columns="speed", **options)
        assert list(read(content, fill="previous", **options)["volume"]) == [270] * 3

    @pytest.mark.parametrize("speed", ["", "0", "-1"])
    def test_an_empty_lane_needs_no_speed(self, read, options, speed):
        frame = read(stacked("1,120,100", "2,60,30", f"3,0,{speed}"), **options)
        assert list(frame["speed"]) == pytest.approx([180 / 3.2] * 3)

    @pytest.mark.parametrize(
        "name",
        ["occupancy", "Occ", "Truck %", "exit_ratio", "Belegung", "laneoccupancy", "truck_prop"],
    )
    def test_shares_are_averaged(self, read, options, name):
        frame = read(stacked("1,9,10", "2,9,20", header=f"lane,count,{name}"), **options)
        assert set(frame[name]) == {15}

    @pytest.mark.parametrize(
        "name", ["AvgSpeed", "v_kfz", "gem_snelheid", "Avg mph", "km/h", "Vkfz", "vel", "mean_v"]
    )
    def test_speeds_by_other_names(self, read, options, name):
        frame = read(stacked(*LANES, header=f"lane,Main,{name}"), **options)
        assert list(frame[name]) == pytest.approx([SPEED] * 3)

    def test_each_speed_goes_with_its_own_counts(self, read, options):
        header = "lane,up_flow,up_speed,down_flow,down_speed"
        frame = read(stacked("1,100,100,0,", "2,0,,300,50", header=header), **options)
        assert frame[["up_speed", "down_speed"]].iloc[0].tolist() == [100, 50]

    @pytest.mark.parametrize("value", ["80.5", "80"])
    def test_an_unknown_quantity_is_not_added(self, read, options, value):
        content = stacked(f"1,9,{value},7", "2,9,70,7", header="lane,count,hız,station")
        frame = read(content, **options)
        assert "hız" not in frame and "'hız' was left out" in notes(frame)
        assert set(frame["station"]) == {7}
        with pytest.raises(InputError, match="'hız' .*cannot be combined"):
            read(content, columns="hız", **options)


def test_lanes_that_are_listed_twice(read):
    frame = read(stacked(*LANES, *LANES), lanes="lane", duplicates="first")
    assert list(frame["volume"]) == [270] * 3


@pytest.mark.parametrize("mark", ",;\t|")
@pytest.mark.parametrize("order", [lambda row: row, lambda row: row[::-1], lambda row: hash(row)])
def test_stations_directions_and_lanes_in_any_order(read, mark, order):
    rows = [(m, km, way, n) for m in (0, 30) for km in (12.5, 13) for way in (1, 2) for n in (1, 2)]
    lines = [
        f"{n},{km:.2f},{'NS'[way - 1]},2024-05-13 08:{m:02},{m + 100 * way + n}"
        for m, km, way, n in sorted(rows, key=order)
    ]
    content = "\n".join(["Spur,km,Richtung,Zeit,Anzahl", *lines]).replace(",", mark)
    with pytest.raises(InputError, match="differ in 'Spur', 'km', 'Richtung'"):
        read(content)
    frame = read(content, where={"km": 12.5}, by="richtung", lanes="spur")
    assert (list(frame["N Anzahl"]), list(frame["S Anzahl"])) == ([203, 263], [403, 463])


def test_lanes_in_blocks_with_no_date(read):
    rows = [f"{hour}:00,{lane},{lane * hour}" for lane in (1, 2) for hour in range(24)]
    frame = read("\n".join(["Time,Lane,Flow", *rows]), lanes="Lane")
    assert (list(frame["Flow"]), notes(frame)) == (list(range(0, 72, 3)), "")


def test_a_date_written_once_outlasts_where(read):
    content = "Date,Time,Lane,Flow\n2024-05-13,0:00,1,1\n,0:00,2,2\n,1:00,1,3\n,1:00,2,4"
    frame = read(content, where={"Lane": 2})
    assert (frame.index[0], list(frame["Flow"])) == (MAY_13, [2, 4])


def test_a_column_with_a_few_times_is_not_the_clock(read):
    frame = read("Incident,Time,Flow\n,6:00,1\n6:07,6:05,2\n,6:10,3\n,6:15,4\n6:22,6:20,5")
    assert list(frame.index.minute) == [0, 5, 10, 15, 20]


def test_lanes_and_vehicle_classes(read):
    rows = [f"lane{n},{row}" for n in (1, 2) for row in ("car,500,100", "anyVehicle,600,90")]
    content = stacked(*rows, header="rijstrook,voertuigcategorie,gem_intensiteit,gem_snelheid")
    with pytest.raises(InputError, match="differ in 'rijstrook', 'voertuigcategorie'"):
        read(content)
    with pytest.raises(InputError, match="differ in 'voertuigcategorie'"):
        read(content, lanes="rijstrook")
    frame = read(content, lanes="rijstrook", where={"voertuigcategorie": "anyvehicle"})
    assert frame.iloc[0].tolist() == pytest.approx([1200, 90])


def test_stations_with_no_header(read):
    content = STATIONS
    with pytest.raises(InputError, match="set names"):
        read(content)
    with pytest.raises(InputError, match="differ in 'station'"):
        read(content, names=NAMES)
    frame = read(content, names=NAMES, by="station")
    assert frame.index[0] == pd.Timestamp("2025-03-04 07:00")
    assert frame[["71 flow", "72 flow", "73 flow"]].iloc[0].tolist() == [300, 60, 240]
    with pytest.raises(InputError, match="'72 speed' is blank throughout$"):
        flow_series(frame, "72 speed", "veh/h")
    for station in (72, "72", 72.0, [72], np.int64(72)):
        assert read(content, names=NAMES, where={"Station": station})["flow"].iloc[0] == 60
    with pytest.raises(InputError, match="no row has 74 in column 'station', only '71', "):
        read(content, names=NAMES, where={"station": 74})
    assert "first 8 of 9" in notes(read(content, names=NAMES[:8], by="station"))
    with pytest.raises(InputError, match="names has 10 headers"):
        read(content, names=[*NAMES, "more"])


def test_names_replace_a_header(read):
    frame = read("Title\nZeit,Menge\n06:00,1\n06:05,2", names=["time", "flow"])
    assert frame.to_dict("list") == {"flow": [1, 2]}
    with pytest.raises(InputError, match="row 1: '06:x0' is not a time"):
        read("06:x0,1\n06:05,2\n06:10,3", names=["time", "flow"])


def test_the_options_in_a_scenario(tmp_path):
    (tmp_path / "stations.txt").write_text(STATIONS)
    source = f"file = 'stations.txt', names = {NAMES}"
    (tmp_path / "a.toml").write_text(f"""duration_min = 10
[roads.up]
length_km = 1
inflow = {{ {source}, where = {{ station = 71 }}, column = "flow", unit = "veh/interval" }}
[roads.on]
length_km = 1
[roads.off]
length_km = 1
[offramps.exit]
upstream = "up"
through = "on"
ramp = "off"
exit_ratio = {{ {source}, by = "station", column = "72 flow", of = "71 flow" }}""")
    scenario = load(tmp_path / "a.toml")
    assert scenario.roads["up"].inflow == ((0, 3600), (5, 3612))
    assert scenario.offramps["exit"].exit_ratio == ((0, 60 / 300), (5, 61 / 301))


def test_a_scenario_adds_the_column_that_it_takes_as_a_flow_whatever_its_header(tmp_path):
    rows = "06:00,90,12\n06:00,80,30.5\n06:05,70,11\n06:05,60,20"
    (tmp_path / "a.csv").write_text(f"time,volume,Elm St\n{rows}")
    (tmp_path / "a.toml").write_text("""duration_min = 10
[roads.up]
length_km = 1
inflow = { file = "a.csv", column = "Elm St", unit = "veh/h", duplicates = "sum" }""")
    assert load(tmp_path / "a.toml").roads["up"].inflow == ((0, 42.5), (5, 31))


def test_a_year_that_comes_first_by_a_narrow_margin_is_reported(read):
    frame = read("time,flow\n13/05/23 00:00,1\n13/05/24 00:00,2")
    assert "23 May 2013 or 13 May 2023" in notes(frame)


def test_stacked_rows_through_a_clock_change(read):
    times = pd.date_range("2023-10-29", periods=4, freq="h", tz="Europe/London")
    rows = [f"{t:%F %R},{lane},{i}" for i, t in enumerate(times) for lane in (1, 2)]
    frame = read("\n".join(["time,lane,flow", *rows]), lanes="lane", timezone="Europe/London")
    assert frame["flow"].to_dict() == dict(zip(times, [0, 2, 4, 6], strict=True))


BAST = hourly("Zst;Datum;Stunde;KFZ_R1", "17;{t:%y%m%d};{end:02};{q}")


@pytest.mark.parametrize("content", [hourly("Date,Hour,Flow", "{t:%m/%d/%Y},{t.hour},{q}"), BAST])
def test_a_column_of_hours(read, content):
    frame = read(content)
    assert list(frame.index) == list(pd.date_range(MAY_13, periods=48, freq="h"))
    assert (list(frame.iloc[:, -1]), frame.attrs["notes"]) == (list(range(48)), [])


def test_hours_that_end_their_intervals_are_moved_once(read):
    assert read(BAST, stamp="end").index[0] == MAY_13


def test_hours_that_may_start_or_end(read):
    frame = read("Date,Hour,Flow\n2024-05-13,7,1\n2024-05-13,8,2")
    assert frame.index[0].hour == 7 and "neither 0 nor 24" in notes(frame)


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("Year,Month,Day,Hour", "{t.year},{t.month},{t.day},{t.hour}", {}),
        ("Tag,Monat,Jahr,Zeit", "{t:%d,%m,%y,%H:%M}", {}),
        ("year,month,day,hour,minute", "{t:%Y,%b,%d,%H,%M}", {}),
        ("Date,Time", "{t:%y-%m-%d,%H:%M}", {}),
        ("Stamp", "{t:%y/%m/%d %H:%M}", {}),
        ("Date", "{t:%y%m%d %H:%M}", {}),
        ("yy,mm,dd,hh", "{t:%y,%m,%d,%H}", {}),
        ("Dato,Time", "{t:%d.%m.%Y},{t.hour}", {}),
        ("Date,Time", "{t:%d%m%y,%H%M}", {}),
        ("Date,Time", "{t:%F},1899-12-30 {t:%T}", {}),
        ("Date,Klokke", "{t:%F},{t.hour}", {"time_column": "klokke"}),
        ("Date,Time", "{t:%F},{t.hour}00", {"time_column": "Time"}),
    ],
)
def test_dates_and_times_in_other_forms(read, header, row, options):
    times = pd.date_range(MAY_13, periods=48, freq="h")
    frame = read("\n".join([f"{header},Flow", *(row.format(t=t) + ",5" for t in times)]), **options)
    assert (list(frame.index), list(frame), frame.attrs["notes"]) == (list(times), ["Flow"], [])


def test_short_years_across_a_century(read):
    frame = read("Datum;Stunde;KFZ\n991231;23;1\n000101;0;2\n000101;1;3")
    assert frame.index[1] == pd.Timestamp("2000-01-01")


def test_day_numbers_under_any_header(read):
    frame = read("Beginn,Flow\n45425.25,1\n45425.5,2", time_column="beginn")
    assert list(frame.index) == [MAY_13.replace(hour=6), MAY_13.replace(hour=12)]


def test_a_year_in_doubt(read):
    def day(date):
        return f"Datum,Zeit,Flow\n{date},06:00,1\n{date},07:00,2"

    with pytest.raises(InputError, match="'240513' in column 'Datum'.*yearfirst"):
        read(day("240513"))
    assert "24 May 2013 or 13 May 2024" in notes(read(day("24-05-13")))
    for date in ("240513", "24-05-13"):
        assert read(day(date), yearfirst=True).index[0].normalize() == MAY_13
    assert read(day("13/05/24"), dayfirst=True).attrs["notes"] == []
    with pytest.raises(InputError, match="Does the month really come first"):
        read(day("13/05/24"), dayfirst=False)
    assert "taken as 2065" in notes(read(day("13/05/65")))


@pytest.mark.parametrize(
    "date",
    ["13. mai 2024", "2024年5月13日", "13/05", "13-May", "13 maggio 24", "13. mai", "2024-W20-1"],
)
def test_a_date_that_cannot_be_read_is_not_dropped(read, date):
    with pytest.raises(InputError, match="row 2: .* in column 'Päivä' is not a date.*pandas"):
        read(f"Päivä,Time,Flow\n{date},06:00,1\n{date},07:00,2")


@pytest.mark.parametrize("date", ["Mai {t.day}", "{t:%Y%j}", "{t:%y%m%d}"])
def test_an_unknown_date_shows_by_changing_at_midnight(read, date):
    with pytest.raises(InputError, match="row 2: .* in column 'Päivä' is not a date"):
        read(hourly("Päivä,Time,Flow", date + ",{t:%R},{q}"))


@pytest.mark.parametrize(("header", "label"), [("Site", "12 N 15"), ("At", "5 Junction")])
def test_a_label_is_no_date(read, header, label):
    assert list(read(f"{header},Time,Flow\n{label},6:00,1\n{label},6:05,2")["Flow"]) == [1, 2]


def test_month_names_in_another_language(read):
    with pytest.raises(InputError, match="'Fecha'"):
        read(hourly("Fecha,Hora,Total", "{t.day} de mayo de 2024,{t:%R},{q}"))


def test_a_column_that_changes_at_midnight_is_reported(read):
    assert "new day was taken to start where 'Päivä' changes" in notes(
        read("Päivä,Time,A\n7,23:00,1\n9,00:00,1\n9,01:00,1")
    )


def test_a_day_that_closes_with_midnight(read):
    rows = [f"2024-05-{d},{h % 24}:00,{d * 100 + h}" for d in (13, 14) for h in (8, 16, 24)]
    frame = read("\n".join(["Date,Time,Flow", *rows]), stamp="end")
    assert (frame.index[0], list(frame["Flow"][:4])) == (MAY_13, [1308, 1316, 1324, 1408])


def test_a_date_written_once_and_daily_totals(read):
    rows = [f"2024-05-{d},00:00,1\n,08:00,2\n,16:00,3\n,Total,6" for d in (13, 14)]
    frame = read("\n".join(["Date,Time,Flow", *rows]))
    assert (frame.index[0], list(frame["Flow"])) == (MAY_13, [1, 2, 3, 1, 2, 3])
    assert "row 5, row 9, as a total" in notes(frame)


@pytest.mark.parametrize(
    "content",
    [
        "Site,Date,0:00,6:00,12:00,18:00\n7,13/05/2024,1,2,3,4\n7,14/05/2024,5,6,7,8",
        "Day,V00,V01,V02,V03\n2024-05-13 00:00:00,1,2,3,4",
        "Date,H0,H6,H12,H18\n2024-05-13,1,2,3,4\n2024-05-14,5,6,7,8",
    ],
)
def test_times_across_the_header(read, content):
    with pytest.raises(InputError, match="run across the header.*pandas"):
        read(content)


def test_stray_quotation_marks(read):
    with pytest.raises(InputError, match="rows 3 to 5"):
        read('Flow,Speed,Note\n9,80,\n8,70,"fog\n7,60,\n6,50,clear"\n5,40,\n', read_table)
    remark = read('Flow,Speed,Note\n1,2,"lanes 1, 2, 3\nwet, 4"\n3,4,\n', read_table)
    assert list(remark.index) == [2, 4]


@pytest.mark.parametrize(
    "header",
    [
        "Flow (veh/h/lane)",
        "flow_vphpl",
        "Flow veh/h per lane",
        "q (veh/ln/h)",
        "q (veh/h-lane)",
        "flow_veh/h_lane",
        "Flow\n,veh/h/lane",
    ],
)
@pytest.mark.parametrize("unit", ["", ", unit = 'veh/h'"])
def test_a_rate_for_each_lane(read, tmp_path, header, unit):
    frame = read(f"Time,{header}\n07:00,1500\n07:05,1500")
    [name] = frame
    with pytest.raises(InputError, match="each lane"):
        flow_series(frame, name, "veh/h")
    with pytest.raises(InputError, match="each lane"):
        ratio_series(frame.assign(ramp=100), "ramp", name)
    inflow = f"inflow = {{ file = 'counts.csv', column = '{name}'{unit} }}"
    (tmp_path / "a.toml").write_text(
        f"duration_min = 5\n[roads.a]\nlength_km = 1\nlanes = 3\n{inflow}"
    )
    assert load(tmp_path / "a.toml").roads["a"].inflow == ((0, 4500),)


def test_rates_for_each_lane_are_not_multiplied_twice(read):
    frame = read(stacked("1,1800", "2,1200", header="lane,vphpl"), lanes="lane")
    assert flow_series(frame, "vphpl", lanes=2, notes=[])[0] == (0, 3000)


@pytest.mark.parametrize(
    ("mark", "good", "bad"),
    [
        ("% Observed", 100, 0),
        ("pct_observed", 100, 75),
        ("observed", 100, 0),
        ("observed", 1, 0.5),
        ("Imputed", "no", "yes"),
        ("K_KFZ", "-", "s"),
    ],
)
def test_imputed_rows_are_reported(read, mark, good, bad):
    frame = read(f"Time,KFZ,{mark}\n06:00,1,{good}\n06:05,2,{bad}\n06:10,3,{good}", columns="KFZ")
    assert f"{mark!r} marks row 3 (06:05) as imputed" in notes(frame)
    samples = read(f"KFZ,{mark}\n1,{good}\n2,{bad}", read_table, columns="KFZ")
    assert f"{mark!r} marks row 3 as imputed" in notes(samples)


def test_a_report_whose_dates_carry_a_clock(read):
    header = "Site Name,Report Date,Time Period Ending,Time Interval,Avg mph,Total Volume"
    rows = [f"M0/1A,13/05/2024 00:00:00,00:{14 + 15 * i}:00,{i},61,{20 + i}" for i in range(4)]
    frame = read("\n".join([header, *rows]), stamp="end")
    assert (frame.index[0], list(frame["Total Volume"])) == (MAY_13, [20, 21, 22, 23])


@REAL
def test_real_stations_under_one_another():
    path = Path(os.environ["RAMPSIM_DATA"], "i880-lanes.csv")
    with pytest.raises(InputError, match="differ in 'vds'"):
        read_counts(path)
    plain = pd.read_csv(path).query("vds == 400165")
    frame = read_counts(path, where={"vds": 400165})
    assert frame.to_dict("list") == plain.drop(columns="time_pst").to_dict("list")


@REAL
def test_real_imputed_rows():
    path = Path(os.environ["RAMPSIM_DATA"], "pems-report.xlsx")
    first = pd.read_excel(path, engine="calamine")["% Observed"].lt(100).idxmax() + 2
    with pytest.warns(UserWarning, match=f"'% Observed' marks row {first} "):
        read_counts(path, columns="Flow (Veh/5 Minutes)")
