"""The time of each row, from one column or several."""

import re
from datetime import timedelta
from typing import NamedTuple

import pandas as pd

from ..errors import InputError
from ..scenario.clock import NO_DATE
from .cells import DAY, HOUR, MONTHS, as_text, parse_number, parse_stamp
from .dates import dated
from .headers import kind, words
from .layout import SAMPLE, each
from .messages import OWN_FILES, OWN_TABLE, keep_apart, some
from .midnights import block_labels, elapsed, first_block, pass_midnights, place_midnights
from .sheet import Sheet
from .time_columns import HALF_DAY_HEADER, TimeColumns, read_dates, read_stamps
from .zones import in_zone

_MONTH = rf"({'|'.join(MONTHS)})(r?uary|ch|il|e|y|ust|t|t?ember|ober)?\.?"
_LIKE_A_DATE = re.compile(
    r"(.*\D)?\d\d?\D{1,16}(19|20)\d\d|(19|20)\d\d\D{1,3}\d\d?(\D.*)?|\d\d/\d\d?|\d/\d\d"
    rf"|\d\d?[-/. ]+\w+[-/. ]+\d\d|\d\d?\W*{_MONTH}|\d\d?\. ?[^\W\d]{{3,}}\.?|{_MONTH}\W+\d\d?",
    re.I,
)


class Times(NamedTuple):
    stamps: pd.Series  # NaT where a row's time cannot be read
    columns: list[str]  # the date's, then the clock's
    stamp: str | None  # whether the times start or end their intervals, if that is known
    like_ends: bool
    offsets: pd.Series  # from UTC, where a row states one
    span: float  # the seconds that a row says it covers, or 0
    blocks: list[str]  # columns that change where an undated clock goes back
    date_doubt: str  # where the clock passes midnight and the date does not


def read_times(sheet: Sheet) -> Times:
    """Find each row's clock, then its date, and then its time zone."""
    found, series = TimeColumns(sheet), _series(sheet)
    clock = found.clock()
    written = read_stamps(sheet, sheet.cells[clock])
    clocks, columns, stamp = _clocks(sheet, found, clock, written["clock"])
    like_ends = (clocks == DAY).any() or bool(re.search(r"\bend(ing)?\b", words(clock)))
    offsets, span = _durations(written["offset"]), found.span(clock)

    if not (date := found.date(clock)):
        goes_back = clocks.groupby(series).diff() < 0
        _look_for_dates(sheet, goes_back, columns)
        _check_noon(sheet, clocks, series)
        clocks = first_block(sheet, clocks, series)
        times = NO_DATE + _durations(clocks.groupby(series).transform(elapsed))
        new_day = times.dropna().dt.day.groupby(series).diff().fillna(0) != 0
        several_days = (times.groupby(series).diff()[goes_back] > timedelta()).any()
        blocks = block_labels(sheet, goes_back, series) if several_days else []
        for name in blocks:
            way_on = f"If its values are not days, {keep_apart(sheet.options)}"
            sheet.notes.append(f"A new day was taken to start where {name!r} changes. {way_on}.")
        if not blocks and times.max() - times.min() >= timedelta(1):
            sheet.notes.append(
                f"The clock goes back at {some(new_day.index[new_day])}, so a new day was taken to "
                f"start there. {OWN_FILES}."
            )
        return Times(times, columns, stamp, like_ends, offsets, span, blocks, "")

    if date == [clock]:  # spreadsheets write midnight as the date alone
        dates, clocks = written["date"], clocks.fillna(0)
    else:
        dates = read_dates(sheet, date)
    _check_noon(sheet, clocks, series, dates)
    order = "dmy" if len(date) == 3 else ""
    local = dated(sheet, date[-1], dates, _durations(clocks), order)
    local = place_midnights(sheet, local, clocks, series)
    local, date_doubt = pass_midnights(sheet, local, dates, date[0], series)
    times = in_zone(sheet, local, offsets, series, ends=stamp == "end")
    times = first_block(sheet, times, series)
    columns = list(dict.fromkeys(date + columns))
    return Times(times, columns, stamp, like_ends, offsets, span, [], date_doubt)


def _durations(seconds: pd.Series) -> pd.Series:
    """NaN is kept from `to_timedelta`, which warns of it in pandas 3.0.0."""
    return pd.to_timedelta(seconds.dropna(), "s").reindex(seconds.index)


def _series(sheet: Sheet) -> pd.Series:
    """A number for each station or lane, since each keeps its own order of times."""
    apart = [sheet.headings(name) for name in (sheet.options.by, sheet.options.lanes) if name]
    if not apart:
        return pd.Series(0, sheet.cells.index)
    return sheet.cells.groupby(apart, sort=False).ngroup()


def _clocks(
    sheet: Sheet, found: TimeColumns, clock: str, clocks: pd.Series
) -> tuple[pd.Series, list[str], str | None]:
    """The seconds since midnight, the columns that give them, and `stamp` if those show it."""
    columns = [clock]
    stamp: str | None = sheet.options.stamp
    all_numbers = sheet.options.time_column and clocks.hasnans and not sheet.numbers(clock).hasnans
    if all_numbers or clock not in found.with_clock:
        columns += [found.by_kind["minute"]] if "minute" in found.by_kind else []
        clocks, stamp = _hours(sheet, columns, stamp)
    if found.half_day and (halved := _with_half_days(sheet, found.half_day, clocks)) is not None:
        return halved, [*columns, found.half_day], stamp
    return clocks, columns, stamp


def _with_half_days(sheet: Sheet, column: str, clocks: pd.Series) -> pd.Series | None:
    """The clocks with this column's AM and PM, or None if they are right as written."""
    if not _fits_twelve_hours(clocks):
        return None
    half = each(sheet.headings(column), lambda cell: str(cell).lower().strip(". m"))
    if not HALF_DAY_HEADER.fullmatch(words(column)) and _names_periods(clocks, half):
        return None
    halved = clocks % (DAY / 2) + half.map({"a": 0, "p": DAY / 2})
    only_as_written = _evenly_spaced(clocks) and not _evenly_spaced(halved)
    if only_as_written and clocks.is_unique and not sheet.options.fill:
        sheet.notes.append(
            f"The times are evenly spaced only without the AM and PM in {column!r}, "
            "so they were taken as written. Check them."
        )
        return None
    return halved


def _evenly_spaced(clocks: pd.Series) -> bool:
    return (clocks.diff() % DAY).nunique() <= 1


def _names_periods(clocks: pd.Series, half: pd.Series) -> bool:
    """Whether AM is a peak's name, beside a morning's clocks that are right as they stand."""
    morning = half[clocks < DAY / 2]
    noon_is_clear = clocks.min() >= 2 * HOUR or clocks.is_monotonic_increasing
    return bool(len(morning) and noon_is_clear and (morning != "p").all())


def _hours(sheet: Sheet, columns: list[str], stamp: str | None) -> tuple[pd.Series, str | None]:
    """Clocks from a column of hours, perhaps with one of minutes, or from numbers such as 615."""
    hours, *rest = (sheet.numbers(name) for name in columns)
    hours, minutes = hours.where(hours % 1 == 0), rest[0] if rest else 0 * hours
    headed = kind(columns[0]) == "hour"
    if hours.median() > 24 and (hours.max() >= 100 or not headed):
        hours, minutes = divmod(hours, 100)
    elif (hours == 24).any() and not (hours == 0).any():  # the 1st hour to the 24th
        if not rest:
            stamp = stamp or "end"
        elif _numbered_from_one(hours, minutes, stamp):
            if minutes.any() and not ((hours == 1).any() and minutes[hours == 24].any()):
                sheet.notes.append(f"Hour 24 in column {columns[0]!r} was taken to start at 23:00.")
            hours = hours - 1
    elif not (stamp or rest or (hours == 0).any()):
        sheet.notes.append(
            f"Column {columns[0]!r} holds neither 0 nor 24, so its hours were taken as the starts "
            'of intervals. Set stamp="end" or stamp="start".'
        )
    elif not (headed or rest or (hours.diff().abs() == 1).any()):  # such as 0, 5, 10
        sheet.notes.append(f"Column {columns[0]!r} was taken to hold hours, not minutes.")
    return (HOUR * hours + 60 * minutes).where((hours <= 24) & (minutes < 60)), stamp


def _numbered_from_one(hours: pd.Series, minutes: pd.Series, stamp: str | None) -> bool:
    """Whether hour 24 is the day's last, and no midnight that closes the count."""
    if minutes[hours == 24].any():
        return True
    if stamp:
        return stamp == "start"
    return bool(not minutes.any() or (60 * hours + minutes).min() == 60)


def _fits_twelve_hours(clocks: pd.Series) -> bool:
    return bool((clocks.dropna() < 13 * HOUR).all())


def _check_noon(sheet: Sheet, clocks: pd.Series, series: pd.Series, *dates: pd.Series) -> None:
    """Sorting would put the afternoon of a twelve-hour clock before its morning."""
    if not _fits_twelve_hours(clocks) or clocks.min() < HOUR:
        return
    hours = clocks // HOUR
    after_noon = (hours == 1) & (hours.groupby([series, *dates]).shift() == 12)
    if not after_noon.any():
        return
    cause = f"row {after_noon.idxmax()}: the clock goes from 12 back to 1"
    repeats = pd.concat([clocks, series, *dates], axis=1, ignore_index=True).duplicated()
    if not (sheet.options.duplicates and repeats[after_noon].all()):
        raise InputError(f"{cause}. Add a column of AM and PM, or write the hours up to 23")
    sheet.notes.append(f"At {cause}. If that is 1 PM, add a column of AM and PM.")


def _look_for_dates(sheet: Sheet, new_day: pd.Series, used: list[str]) -> None:
    """Times of day are taken alone only if no column holds a date that could not be read."""
    for name in (name for name in sheet.cells if name not in used and kind(name) != "label"):
        cells = sheet.headings(name)
        written = cells[cells != ""].head(SAMPLE).map(as_text)
        changes = cells != cells.shift(fill_value=cells.iloc[0])
        daily = new_day.any() and new_day.equals(changes) and kind(name) in (None, "day")
        pattern = re.compile(r"(?=.*\d).{6,}") if daily else _LIKE_A_DATE
        alike = [c for c in written if pattern.fullmatch(c) and (daily or not parse_number(c))]
        if 2 * len(alike) > len(written) or (len(written) and kind(name) == "date"):
            row = next((r for r, c in written.items() if not parse_stamp(c)), written.index[0])
            raise InputError(
                f"row {row}: {written[row]!r} in column {name!r} is not a date such as "
                f'"2024-02-03". Rewrite the dates, or {OWN_TABLE}'
            )
        if kind(name) in ("year", "month", "day"):
            sheet.notes.append(f"Column {name!r} gives no whole date, so the rows have none.")
