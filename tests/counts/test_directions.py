"""Rows of several directions are never added or put in a row without a word."""

import pytest
from count_files import INPUTS, given, notes

import rampsim
from rampsim import InputError


def block(count, hours=range(24), date=""):
    return "".join(f"{date}{hour:02}:00,{100 * count + hour}\n" for hour in hours)


def delay(tmp_path, name, *change):
    (tmp_path / f"{name}.csv").write_bytes(given(f"{name}.csv"))
    (tmp_path / "site.toml").write_text(given(f"{name}.toml").decode().replace(*change))
    answer = rampsim.estimate(rampsim.load(tmp_path / "site.toml"), added_lane=True)
    return round(answer.delay_hours, 1), " ".join(answer.warnings)


@pytest.mark.parametrize("fill", [', fill = "previous"', ""])
def test_night_works_keep_to_the_first_block(tmp_path, fill):
    hours, warnings = delay(tmp_path, "two-directions", ', fill = "previous"', fill)
    assert hours == 770.8 and "only the first was read, above 'Southbound' in row 28" in warnings


def test_a_run_within_the_first_block_is_told_of_the_others():
    scenario = rampsim.load(INPUTS / "two-directions.toml", start="06:00", duration_min=60)
    assert "in blocks" in scenario.notes[0]


@pytest.mark.parametrize("date", ["", "2025-03-18 "])
@pytest.mark.parametrize("hours", [range(24), range(6, 19), range(5, 23)])
@pytest.mark.parametrize(
    "title", ["Southbound,\n", ",Southbound\n", "Time,South\n", "\nStation,2\nTime,Main\n"]
)
def test_any_title_ends_the_first_block(read, title, hours, date):
    frame = read(f"Time,Main\n{block(1, hours, date)}{title}{block(2, hours, date)}")
    assert frame["Main"].tolist() == [100 + hour for hour in hours] and "in blocks" in notes(frame)


@pytest.mark.parametrize(
    "between", ["", "\nTime,Main\n", "# again\n", "Tuesday,\n", "Day 2,\nTime,Main\n", "ERR,2\n"]
)
def test_two_days_in_a_row_are_read_with_a_note(read, between):
    frame = read(f"Time,Main\n{block(1)}{between}{block(2)}", fill="previous")
    assert frame["Main"].tolist() == [*range(100, 124), *range(200, 224)]
    assert "so a new day was taken to start there. If the rows are of several" in notes(frame)


def test_a_title_within_the_days_ends_nothing(read):
    text = f"Time,Main\n{block(1)}{block(2, range(9))}Page 2,\n{block(2, range(9, 24))}"
    assert len(read(text, fill="previous")) == 48


def test_blocks_that_are_lanes_can_still_be_added(read):
    text = f"Time,Main\n{block(1, date='2025-03-18 ')}Lane 2,\n{block(2, date='2025-03-18 ')}"
    assert read(text, fill="zero", duplicates="sum")["Main"].tolist() == [*range(300, 348, 2)]


def test_blocks_with_no_title_are_not_simply_told_to_be_added(read):
    with pytest.raises(InputError, match="several directions, save each .* If not, set duplicates"):
        read(f"Time,Main\n{block(1, range(6, 12))}{block(2, range(6, 12))}")


def test_a_direction_that_was_relabelled_is_named(tmp_path):
    with pytest.raises(InputError, match="differ in 'travelling_towards'. Set where"):
        rampsim.load(INPUTS / "relabelled.toml")
    where = 'where = { travelling_towards = "E" }, unit ='
    # 150 drivers are held up in half an hour, and leave at 2,000 - 300 veh/h.
    assert delay(tmp_path, "relabelled", "unit =", where)[0] == round(75 * (0.5 + 150 / 1700), 1)
    _, warnings = delay(tmp_path, "relabelled", "unit =", 'duplicates = "sum", unit =')
    assert "The rows differ in 'travelling_towards'" in warnings


def test_a_relabelled_direction_may_be_a_number(read):
    text = given("relabelled.csv").decode()
    for number, letter in enumerate("NESW", 1):
        text = text.replace(f",{letter},", f",{number},")
    with pytest.raises(InputError, match="differ in 'travelling_towards'"):
        read(text)
