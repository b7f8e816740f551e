"""Wording that the reader's errors and notes share."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from ..scenario.clock import has_date
from .options import Options

MINUTE, SECOND = timedelta(minutes=1), timedelta(seconds=1)
FILL = 'set fill to "interpolate", "previous" or "zero"'
CLOCK_CHANGE = '. If the clocks changed, set timezone, such as timezone="Europe/London"'
NO_COUNTS = "Column {!r} is blank throughout."
OWN_FILES = "If the rows are of several directions, save each direction as a file of its own"
OWN_TABLE = "build a table with pandas, indexed by time, and use it in place of read_counts"


def time_parts(options: Options) -> str:
    rule = "Columns with the parts of a time must be headed Year, Month, Day, Hour and Minute"
    return rule + options.unless_set("names", ": set names")


def keep_apart(options: Options) -> str:
    """Advice for blocks of rows that are different detectors'."""
    where = "set where to keep one" if options.where is None else "keep only one"
    return where + options.unless_set("by", ", or set by to put them side by side")


def if_not_days(options: Options, blocks: list[str]) -> str:
    """Advice for undated rows that were taken for days in a row, with the columns that change."""
    if not blocks:
        return OWN_FILES
    return f"If the values of {some(blocks, repr)} are not days, {keep_apart(options)}"


def show(moment: datetime, row: int = 0) -> str:
    """A time with no more than the file gave, and its row if it has one."""
    date = "%Y-%m-%d " if has_date(moment) else ""
    text = moment.strftime(date + ("%H:%M:%S" if moment.second else "%H:%M"))
    return f"row {row} ({text})" if row else text


def some(places: Any, name: Callable[[Any], str] = "row {}".format, few: int = 3) -> str:
    """The first few places, and how many are left."""
    more = f" and {len(places) - few} more" if len(places) > few else ""
    return ", ".join(map(name, places[:few])) + more
