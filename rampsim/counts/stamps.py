"""The spellings of one date and one time of day."""

import re
from datetime import datetime, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple

from .numbers import Cell, readings

TIME_HEADER = re.compile(
    r"(?:(?:local|start|end)[ _]?)?"
    r"(?:(?P<date>date|datum)|(?:date\W*_?)?time(?:stamp)?|(?:uhr)?zeit)",
    re.IGNORECASE,
)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\b(at|of)\b")
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})[-/., ]+(\d\d?|[a-z]{3,9})[-/., ]+(\d{1,4})"
    r"|((?:19|20)\d\d)([01]\d)([0-3]\d)"
)
_CLOCK = re.compile(
    r"(?P<date>|.*?[ t_,])(?P<hour>\d\d?)"
    r"(?:[:h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
    r"(?:(?(second)(?!)) ?(?:-|–|to) ?\d\d?:\d\d(?: ?[ap]m)?)?"  # the end of "06:00-06:15"
    r" ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<hours>[01]\d):?(?P<minutes>[0-5]\d)?)?"
    r"(?:[a-z]{2,3}t)?"  # a zone's short name, such as PST, which is not unique
)


class Stamp(NamedTuple):
    date: tuple[str, ...] | None  # three parts, in an order that one cell may not settle
    clock: timedelta | None
    zone: timezone | None = None


def spell_out(cell: Cell) -> Cell:
    """Rewrite a time that only its header tells from a number: 0615, 06.15 or 45335.25."""
    if isinstance(cell, str):
        cell = re.sub(r"(^| )(\d\d(?=\d\d$)|\d\d?(?=\.\d\d$))\.?", r"\1\2:", cell)
    if 30_000 < (days := min(readings(cell).values(), default=0)) < 80_000:  # as spreadsheets count
        return str(datetime(1899, 12, 30) + timedelta(seconds=round(days * 86_400)))
    return cell


@lru_cache(maxsize=4096)
def _date_parts(text: str) -> tuple[str, ...] | None:
    match = _DATE.fullmatch(_WEEKDAY.sub("", text).removesuffix("t").strip(" ,._-'"))
    parts = tuple(filter(None, match.groups())) if match else None
    return parts if parts and all(p.isdigit() or p[:3] in _MONTHS for p in parts) else None


@lru_cache(maxsize=4096)
def parse_stamp(cell: Cell) -> Stamp | None:
    """A date, a time of day or both; `None` for anything else."""
    if not isinstance(cell, str) or not 2 < len(cell) < 80:
        return None
    text = re.sub(r"^(\d{8})[t ]?(\d\d)(\d\d)(\d\d)?", r"\1 \2:\3:\4", cell.lower().lstrip("'"))
    if not (match := _CLOCK.fullmatch(text.removesuffix(":"))):
        return Stamp(date, None) if (date := _date_parts(text)) else None
    date, hour = _date_parts(match["date"]), int(match["hour"])
    if hour > (12 if match["half"] else 24) or (match["date"] and not date):
        return None
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    second = round(float((match["second"] or "0").replace(",", ".")))
    offset = timedelta(hours=int(match["hours"] or 0), minutes=int(match["minutes"] or 0))
    zone = timezone(-offset if match["sign"] == "-" else offset)
    clock = timedelta(hours=hour, minutes=int(match["minute"] or 0), seconds=second)
    return Stamp(date, clock, zone if match["utc"] or match["sign"] else None)


@lru_cache(maxsize=4096)
def midnight(parts: tuple[str, ...] | None, dayfirst: bool) -> datetime | None:
    """The start of a date, if there is one. A leading year or a month's name sets the order."""
    if parts is None:
        return None
    if parts[0].isdigit() and len(parts[0]) == 4:
        year, month, day = parts
    elif parts[1].isalpha() or (dayfirst and parts[0].isdigit()):
        day, month, year = parts
    else:
        month, day, year = parts
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        date = datetime.strptime(f"{year} {number} {day}", f"%{'Yy'[len(year) == 2]} %m %d")
    except ValueError:
        return None
    return date if 1900 <= date.year < 2200 else None
