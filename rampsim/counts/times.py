"""The time of each row, from one column or two."""

import re
from collections import Counter
from datetime import datetime, timedelta, tzinfo
from itertools import accumulate, pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ..errors import InputError
from .options import Options
from .stamps import TIME_HEADER, Stamp, midnight, parse_stamp
from .table import SAMPLE, Sheet, find_column

DAY = timedelta(days=1)
NO_DATE = datetime(1900, 1, 1)  # where times of day alone are put
_NOTHING = Stamp(None, None)


class Times(NamedTuple):
    values: list[datetime | None]  # None where a row's time cannot be read
    columns: list[str]  # the date's if there is one, then the clock's
    zone: tzinfo | None


def read_times(sheet: Sheet, options: Options) -> Times:
    def stamps(name: str, stop: int | None = None) -> list[Stamp]:
        return [parse_stamp(cell) or _NOTHING for cell in sheet.columns[name][:stop]]

    samples = {name: stamps(name, SAMPLE) for name in sheet.columns}
    dated = [name for name, found in samples.items() if _mostly([s.date for s in found])]
    clocked = [name for name, found in samples.items() if _mostly([s.clock for s in found])]
    if options.time_column is not None:
        clocked = [find_column(sheet.columns, options.time_column)]
    if not clocked:
        raise InputError('found no column with a time of day, such as "06:00"')
    # A workbook's dates carry a clock too, which stands at midnight.
    clock = max(clocked, key=lambda name: len({s.clock for s in samples[name]}) > 1)
    date = clock if clock in dated else next(iter(dated), None)
    clocks = stamps(clock)
    if date is None:
        for name, cells in sheet.columns.items():
            if (header := TIME_HEADER.fullmatch(name)) and header["date"] and name != clock:
                at = samples[name].index(_NOTHING) if _NOTHING in samples[name] else 0
                cause = f'{cells[at]!r} in column {name!r} is not a date such as "2024-02-03"'
                raise InputError(f"row {sheet.rows[at]}: {cause}")
        return Times(_times_of_day([stamp.clock for stamp in clocks]), [clock], None)
    dates = clocks if date == clock else stamps(date)
    values = _dated(dates, clocks, sheet, date, options.dayfirst, alone=date == clock)
    zone: tzinfo | None = ZoneInfo(options.timezone) if options.timezone else None
    if zone := zone or next((stamp.zone for stamp in clocks if stamp.zone), None):
        values = _in_zone(values, clocks, zone)
    return Times(values, list(dict.fromkeys([date, clock])), zone)


def _mostly(found: list[object]) -> bool:
    return 2 * found.count(None) <= len(found)


def _dated(
    dates: list[Stamp],
    clocks: list[Stamp],
    sheet: Sheet,
    name: str,
    dayfirst: bool | None,
    alone: bool,
) -> list[datetime | None]:
    def read(dayfirst: bool) -> list[datetime | None]:
        days = [midnight(stamp.date, dayfirst) for stamp in dates]
        # Spreadsheets write midnight as the date alone.
        times = [timedelta() if alone and s.clock is None else s.clock for s in clocks]
        return [d + t if d and t is not None else None for d, t in zip(days, times, strict=True)]

    def regularity(values: list[datetime | None]) -> tuple[int, int]:
        steps = Counter(b - a for a, b in pairwise(sorted(set(filter(None, values)))))
        return -values.count(None), max(steps.values(), default=0)

    if dayfirst is not None:
        return read(dayfirst)
    one, other = read(True), read(False)
    if regularity(one) != regularity(other):
        return max(one, other, key=regularity)
    for row, cell, a, b in zip(sheet.rows, sheet.columns[name], one, other, strict=True):
        if a and b and a != b and not re.search(r"\d\.\d\d?\.\d", str(cell)):  # dots: day first
            raise InputError(
                f"row {row}: {cell!r} may be {a.day} {a:%B} or {b.day} {b:%B}. "
                "Set dayfirst to true if the day comes first, or to false if the month does"
            )
    return one


def _times_of_day(clocks: list[timedelta | None]) -> list[datetime | None]:
    known = [clock % DAY for clock in clocks if clock is not None]
    steps = [(b - a) % DAY for a, b in pairwise(known)]
    if known and all(step < DAY / 2 for step in steps):  # in order, perhaps through midnight
        elapsed = list(accumulate(steps, initial=known[0]))
    else:  # out of order: the record starts after the longest pause
        ring = sorted(set(known))
        pauses = {clock: (clock - ring[i - 1]) % DAY for i, clock in enumerate(ring)}
        first = max(pauses, key=pauses.__getitem__, default=timedelta())
        elapsed = [first + (clock - first) % DAY for clock in known]
    remaining = iter(elapsed)
    return [None if clock is None else NO_DATE + next(remaining) for clock in clocks]


def _in_zone(
    values: list[datetime | None], clocks: list[Stamp], zone: tzinfo
) -> list[datetime | None]:
    """When clocks go back an hour comes twice, and the order of the rows tells which is which."""
    known = list(filter(None, values))
    newest_first = bool(known) and known[0] > known[-1]
    seen: set[datetime | None] = set()
    placed = []
    for value, stamp in zip(values, clocks, strict=True):
        fold = int((value in seen) != newest_first)
        placed.append(value and value.replace(tzinfo=stamp.zone or zone, fold=fold))
        seen.add(value)
    return placed
