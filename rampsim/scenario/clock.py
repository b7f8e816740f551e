"""Times of day, and how they are worded."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np

NO_DATE = datetime(1900, 1, 1)  # where times of day alone are put


def has_date(moment: datetime) -> bool:
    return moment.year > NO_DATE.year  # an interval that ends at 00:00 starts in the year before


def zone_name(moment: object) -> str | None:
    """Such as "Europe/London", if a time has one. pandas 2 takes its zones from pytz."""
    zone = getattr(moment, "tzinfo", None)
    return getattr(zone, "key", None) or getattr(zone, "zone", None)


def local_time(start: datetime, zone: str | None, minute: float) -> datetime:
    """The time that the clocks show, once these minutes have passed."""
    if not (zone and has_date(start)):
        return start + timedelta(minutes=minute)
    start = start.replace(tzinfo=start.tzinfo or ZoneInfo(zone))
    # A sum in local time would overlook a change of the clocks.
    return (start.astimezone(UTC) + timedelta(minutes=minute)).astimezone(ZoneInfo(zone))


def between_clock_changes(
    start: datetime, zone: str | None, duration_min: float
) -> list[tuple[float, datetime, float]]:
    """The parts of a run: the minute and the local time at which each begins, and its minutes."""
    # Clocks change on a quarter of an hour. No undated counts may last for more than a year.
    first = -(start.minute + start.second / 60) % 15
    quarters = [0, *np.arange(first, min(duration_min, 367 * 1440), 15).tolist()] if zone else [0]
    offsets = {at: local_time(start, zone, at).utcoffset() for at in quarters}
    changes = [at for before, at in pairwise(quarters) if offsets[at] != offsets[before]]
    parts = pairwise([0, *changes, duration_min])
    return [(begin, local_time(start, zone, begin), end - begin) for begin, end in parts]


def later_day(moment: datetime, start: datetime) -> str:
    """What must follow a time of day, if it is not on the day of the start."""
    if not (days := (moment.date() - start.date()).days):
        return ""
    if has_date(start):
        return f" on {moment:%Y-%m-%d}"
    return " the next day" if days == 1 else f" on day {days + 1}"
