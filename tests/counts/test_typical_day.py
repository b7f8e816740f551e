"""One whole day with no dates is repeated for as long as the run lasts."""

from datetime import datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from count_files import INPUTS, given

import rampsim
from rampsim import InputError

DAY = given("typical-day.csv").decode()
HOURLY = [400] * 6 + [3000] * 16 + [800] * 2
WORKS = given("night-works.toml").decode()


@pytest.fixture
def load(tmp_path):
    def load(counts=DAY, scenario=WORKS, **keys):
        (tmp_path / "typical-day.csv").write_text(counts)
        (tmp_path / "works.toml").write_text(scenario)
        return rampsim.load(tmp_path / "works.toml", **keys)

    return load


def flows(scenario):
    return [flow for _, flow in scenario.roads["before"].inflow]


def test_night_works_cost_the_same_after_saving(tmp_path):
    scenario = rampsim.load(INPUTS / "night-works.toml")
    rampsim.save(rampsim.simulate(scenario), tmp_path)
    for each in (scenario, rampsim.load(tmp_path / "resolved-scenario.toml")):
        assert "so it was repeated" in each.notes[0]
        assert each.clock(180) == "01:00 the next day"
        assert flows(each) == [800] * 2 + [400] * 4
        # 80 veh/h and then 40 are held up. The lighter traffic takes 2.2 km to the ramp's end.
        first = 80 + 40 * 2.2 / 100
        by_hand = 80 / 2 + (first + 40 / 2) + (first + 40) ** 2 / 2 / (2000 - 40)
        answer = rampsim.estimate(each, added_lane=False)
        assert answer.delay_hours == pytest.approx(by_hand, abs=0.02)


def test_it_is_repeated_for_several_days_from_within_an_interval(load):
    scenario = load(start="22:30", duration_min=3 * 1440)
    assert flows(scenario) == (HOURLY * 4)[22 : 22 + 73]
    assert [minute for minute, _ in scenario.roads["before"].inflow][:3] == [0, 30, 90]


def test_the_day_may_begin_at_any_hour(load):
    header, *rows = DAY.splitlines()
    assert flows(load("\n".join([header, *rows[2:], *rows[:2]]))) == [800] * 2 + [400] * 4


def test_an_exit_ratio_is_repeated_too(load):
    counts = "Time,Main,Ramp\n" + "".join(f"{hour}:00,100,{hour}\n" for hour in range(24))
    ratio = 'exit_ratio = { file = "typical-day.csv", column = "Ramp", of = "Main" }'
    series = load(counts, WORKS.replace("exit_ratio = 0.1", ratio)).offramps["exit"].exit_ratio
    assert [ratio for _, ratio in series] == [0.22, 0.23, 0, 0.01, 0.02, 0.03]


def test_a_run_within_the_day_has_no_note(load):
    assert load(start="18:00").notes == ()


def test_only_what_the_run_uses_is_checked(load):
    assert len(flows(load(DAY.replace("12:00,3000", "12:00,ERR")))) == 6
    broken = DAY.replace("01:00,400", "01:00,")
    with pytest.raises(InputError, match=r"row 3 \(01:00\): column 'Main' is blank"):
        load(broken)
    filled = load(broken, WORKS.replace("unit =", 'fill = "previous", unit ='), duration_min=2880)
    assert flows(filled) == (HOURLY * 3)[22:70]


@pytest.mark.parametrize(
    ("counts", "covers"),
    [
        (DAY.replace("00:00,400\n", ""), "01:00 to 00:00 the next day"),
        (DAY + "00:00,400\n", "00:00 to 01:00 the next day"),
        (DAY.replace("\n", "\n2025-03-17 ", 24), "2025-03-17 00:00 to 2025-03-18 00:00"),
    ],
    ids=["less than a day", "more than a day", "dated"],
)
def test_no_other_file_is_repeated(load, counts, covers):
    with pytest.raises(InputError, match=f"the file covers {covers},"):
        load(counts)


def test_an_endless_run_is_refused(load):
    with pytest.raises(InputError, match="duration_min is 1e.09, but .* at most 366 days"):
        load(duration_min=1e9)


NUMBERED = "Time,Main,Ramp\n" + "".join(f"{hour}:00,{100 + hour},{hour}\n" for hour in range(24))
LONDON = 'timezone = "Europe/London"\n' + WORKS


@pytest.mark.parametrize(
    ("start", "hours"),
    [
        ("2025-03-29 23:00", [23, 0, 2, 3]),
        ("2025-10-25 23:30", [23, 0, 1, 1, 2]),
        ("2025-03-30 01:30", [2, 3, 4, 5, 6]),  # a time that the clocks skip
        ("2025-10-26T01:30+01:00", [1, 1, 2, 3, 4]),
        ("2025-06-10T21:00Z", [22, 23, 0, 1]),
        ("2025-06-10T17:00-04:00", [22, 23, 0, 1]),
        ("23:00", [23, 0, 1, 2]),
    ],
)
def test_it_follows_the_local_clock(load, start, hours):
    ratio = 'exit_ratio = { file = "typical-day.csv", column = "Ramp", of = "Main" }'
    text = LONDON.replace("exit_ratio = 0.1", ratio)
    scenario = load(NUMBERED, text, start=start, duration_min=240)
    assert flows(scenario) == [100 + hour for hour in hours]
    series = scenario.offramps["exit"].exit_ratio
    assert [(scenario.time_at(at).hour, r) for at, r in series] == [
        (h, h / (100 + h)) for h in hours
    ]


def test_the_zone_may_be_the_series_own_or_the_starts(load):
    start = datetime(2025, 3, 29, 23)
    own = WORKS.replace("unit =", 'timezone = "Europe/London", unit =')
    zoned = start.replace(tzinfo=ZoneInfo("Europe/London"))
    for scenario in (load(NUMBERED, own, start=start), load(NUMBERED, start=zoned)):
        assert flows(scenario)[:4] == [123, 100, 102, 103] and scenario.clock(120)[:5] == "02:00"


@pytest.mark.parametrize("zone", ["Australia/Lord_Howe", "America/St_Johns", "America/Santiago"])
def test_a_whole_year_keeps_to_the_clock(load, zone):
    text = f'timezone = "{zone}"\n{WORKS}'
    scenario = load(NUMBERED, text, start="2025-01-01 00:10", duration_min=365 * 1440)
    series = scenario.roads["before"].inflow
    assert all(flow == 100 + scenario.time_at(at).hour for at, flow in series)
    assert max(b - a for (a, _), (b, _) in pairwise(series)) == 60


def test_an_offset_that_cannot_be_used_without_a_date_is_noted(load):
    assert "UTC offset was not used. Add the date" in load(scenario=LONDON, start="21:00Z").notes[0]


def test_a_night_of_counts_follows_the_clock_too(load):
    night = "Time,Main\n23:00,123\n" + "".join(f"{hour}:00,{100 + hour}\n" for hour in range(3))
    keys = {"counts": night, "scenario": LONDON, "start": "2025-03-29 23:00"}
    assert flows(load(**keys, duration_min=180)) == [123, 100, 102]
    with pytest.raises(InputError, match="after the clocks change: .* covers 23:00 to 03:00"):
        load(**keys, duration_min=240)


def test_a_change_of_the_clocks_is_noted_with_its_minute(load):
    spring, summer = (
        load(NUMBERED, LONDON, start=f"2025-{month}-29 23:00") for month in ("03", "06")
    )
    assert "The clocks change at minute 120. Minutes count elapsed time." in spring.notes
    assert not any("clocks change" in note for note in summer.notes)


@pytest.mark.parametrize("start", ["2025-06-13 22:00", "22:00"])
def test_a_refusal_of_two_directions_in_turn_names_their_column(load, start):
    _, *rows = DAY.splitlines()
    southbound = [f"S,{hour:02}:00,50" for hour in range(24)]
    both = "\n".join(["Direction,Time,Main", *southbound, *(f"N,{row}" for row in rows)])
    with pytest.raises(InputError, match="values of 'Direction' are not days, set where"):
        load(both, start=start, duration_min=2400)
    chosen = WORKS.replace("unit =", 'where = { Direction = "N" }, unit =')
    assert flows(load(both, chosen, start=start, duration_min=2400)) == (HOURLY * 3)[22:62]
