"""Put a file's rows on evenly spaced times, and refuse or mend what does not fit."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from math import ceil
from typing import TYPE_CHECKING

from ..errors import InputError, naming
from .columns import check_values, choose_columns, read_column
from .options import Options
from .table import read_sheet
from .text import FilePath, some
from .times import DAY, NO_DATE, read_times

if TYPE_CHECKING:
    import pandas as pd

MAX_INTERVALS = 5_000_000
MINUTE = timedelta(minutes=1)
FILL = 'set fill to "interpolate", "previous" or "zero"'
_CLOCK_CHANGE = '. If the clocks changed, set timezone, such as timezone="Europe/London"'


def show(moment: datetime) -> str:
    """A time for a message, with no more than the file gave."""
    date = "" if moment.year == NO_DATE.year else "%Y-%m-%d "
    return moment.strftime(date + ("%H:%M:%S" if moment.second else "%H:%M"))


class CountFile:
    """A file whose rows have their times. Faults count only in the part that is asked for."""

    def __init__(self, path: FilePath, options: Options) -> None:
        import pandas as pd

        self.path, self.options = path, options
        with naming(path):
            self.sheet = read_sheet(path, options, timed=True)
            values, self.time_columns, zone = read_times(self.sheet, options)
            times = pd.to_datetime(pd.Series(values, self.sheet.rows), utc=zone is not None)
            self.unreadable = times.index[times.isna()]
            if times.isna().all():
                raise self._unreadable(self.unreadable[0])
            self.stamps = (times.dt.tz_convert(zone) if zone else times).dropna()
            self.notes = list(self.sheet.notes)
            if not options.timezone and len({v.utcoffset() for v in values if v}) > 1:
                self.notes.append(f"The clocks change, so all times are given in {zone}.")
            self.interval = self._find_interval()
        # Loggers stamp a row a little early or late, so find the times that most rows keep.
        earliest = self.stamps.min()
        midnight = earliest - (earliest.tz_localize(None) - earliest.tz_localize(None).normalize())
        phases = (self.stamps - midnight) % self.interval
        phase = phases.mode()[0]
        if 2 * (phases == phase).sum() <= len(phases) and self.interval >= MINUTE:
            phase = phase.round("min")
        steps = ((self.stamps - midnight - phase) / self.interval).round().astype("int64")
        on_grid = midnight + phase + steps * self.interval
        self.errors = (self.stamps - on_grid).abs()
        self.times = on_grid - self._stamp_delay(phase)  # each row's start, in the file's order
        self.first, self.end = self.times.min(), self.times.max() + self.interval

    def _find_interval(self) -> timedelta:
        if self.options.interval_min:
            return timedelta(seconds=max(1, round(60 * min(self.options.interval_min, 1e6))))
        steps = self.stamps.drop_duplicates().sort_values().diff().dropna()
        if steps.empty:
            raise InputError("holds only one time, so set interval_min to its interval's length")
        minutes = steps.dt.round("min")
        return steps.mask((steps - minutes).abs() < minutes / 20, minutes).mode()[0]

    def _stamp_delay(self, phase: timedelta) -> timedelta:
        """How long after the start of its interval a row is stamped."""
        # 00:14 and 00:14:59 both end the interval that starts at 00:00.
        inclusive = bool(phase) and self.interval - phase in (MINUTE, MINUTE / 60)
        named_end = re.search(r"(?<![a-z])end(ing)?\b", self.time_columns[-1].lower())
        if self.options.stamp is None and (inclusive or named_end):
            self.notes.append(
                "The times look like the ends of intervals, but were taken as their starts. "
                'Set stamp="end" or stamp="start".'
            )
        if self.options.stamp != "end":
            return timedelta()
        return phase if inclusive else self.interval

    def locate(self, start: datetime | time) -> pd.Timestamp:
        """A scenario's start on this file's clock. If either has no date, the next such time."""
        import pandas as pd

        first = self.first.tz_localize(None)
        if isinstance(start, time) or NO_DATE.year in (start.year, first.year):
            clock = start if isinstance(start, time) else start.time()
            start = first + (datetime.combine(first.date(), clock, None) - first) % DAY
        moment = pd.Timestamp(start)
        if moment.tz and self.first.tz:
            return moment.tz_convert(self.first.tz)
        return moment.tz_localize(None).tz_localize(self.first.tz, True, "shift_forward")

    def frame(
        self,
        columns: str | Sequence[str] | None,
        start: pd.Timestamp | None = None,
        duration_min: float = 0,
    ) -> pd.DataFrame:
        """The checked counts over the whole file, or over the intervals that a run touches."""
        import pandas as pd

        with naming(self.path):
            notes = list(self.notes)
            names = choose_columns(self.sheet, columns, self.time_columns, notes)
            grid = self._grid(start, duration_min)
            inside = self.times[self.times.between(grid[0], grid[-1])].sort_values(kind="stable")
            notes += self._check_times(grid, inside)
            rows = pd.Series(inside.index, inside)
            rows = rows[~rows.index.duplicated()].reindex(grid, fill_value=0)
            frame = pd.DataFrame({n: self._column(n, inside, rows, notes) for n in names}, grid)
        frame.attrs = {
            "interval_min": self.interval / MINUTE,
            "notes": [f"{self.path}: {note}" for note in notes],
            # The rows are one string because pandas copies attrs deeply at every operation.
            "source": (str(self.path), grid[0].isoformat(), " ".join(map(str, rows))),
        }
        return frame

    def _grid(self, start: pd.Timestamp | None, duration_min: float) -> pd.DatetimeIndex:
        import pandas as pd

        first, count = self.first, (self.end - self.first) // self.interval
        if start is not None:
            covers = f"the file covers {show(self.first)} to {show(self.end)}"
            if not self.first <= start < self.end:
                raise InputError(
                    f"start is {show(start)}, but {covers}. {' '.join(self.notes)}".strip()
                )
            if duration_min > (left := (self.end - start) / MINUTE) + 1e-9:
                raise InputError(
                    f"duration_min is {duration_min:g}, but {covers}, "
                    f"which is {left:g} minutes from the start at {show(start)}"
                )
            first = start - (start - self.first) % self.interval
            minutes = (start - first) / MINUTE + duration_min
            count = max(1, ceil((minutes - 1e-9) / (self.interval / MINUTE)))
        if count > MAX_INTERVALS:
            raise InputError(
                f"rows {self.times.idxmin()} ({show(self.first)}) and {self.times.idxmax()} "
                f"({show(self.times.max())}) lie more than {MAX_INTERVALS:,} intervals apart"
            )
        return pd.DatetimeIndex(first + pd.RangeIndex(count) * self.interval, name="time")

    def _unreadable(self, row: int) -> InputError:
        at = self.sheet.rows.index(row)
        text = " ".join(str(self.sheet.columns[name][at]) for name in self.time_columns)
        order = "" if self.options.dayfirst is None else " Is dayfirst right?"
        return InputError(f"row {row}: {text!r} is not a time like those of the other rows.{order}")

    def _check_times(self, grid: pd.DatetimeIndex, inside: pd.Series) -> list[str]:
        notes, every = [], f"{self.interval / MINUTE:g} minutes"

        def place(row: int) -> str:
            return f"row {row} ({show(self.stamps[row])})"

        # A row with no time belongs to the run if the row before it does, or the one after.
        used = self.times.index.to_series().isin(inside.index).astype(float)
        used = used.reindex(self.sheet.rows)
        if len(lost := self.unreadable[((used.ffill() > 0) | (used.bfill() > 0))[self.unreadable]]):
            if not self.options.fill:
                raise InputError(f"{self._unreadable(lost[0])} Correct it, or {FILL}")
            notes.append(f"Left out {some([f'row {row}' for row in lost])}, with no readable time.")

        errors = self.errors[inside.index]
        if len(astray := errors.index[errors > self.interval / 10]):
            raise InputError(f"{place(astray[0])} is out of step with the rows every {every}")
        if len(moved := errors.index[errors > timedelta()]):
            where = some([place(row) for row in moved[:3]], len(moved))
            notes.append(f"Moved {where} to the nearest step of {every}.")

        if len(repeats := inside.index[inside.duplicated()]):
            if not self.options.duplicates:
                raise InputError(
                    f"{place(repeats[0])} repeats the time of row "
                    f"{(inside == inside[repeats[0]]).idxmax()}. Set duplicates to "
                    f'"first", "last", "mean" or "sum"{_CLOCK_CHANGE}'
                )
            where = some([place(row) for row in repeats[:3]], len(repeats))
            notes.append(f"Kept the {self.options.duplicates} where a time repeats: {where}.")

        if not self.options.fill and len(missing := grid[~grid.isin(inside)]):
            before = self.times[self.times < missing[0]].idxmax()
            after = self.times[self.times > missing[0]].idxmin()
            hour = self.times[after] - self.times[before] - self.interval == 60 * MINUTE
            raise InputError(
                f"there is a gap between {place(before)} and {place(after)}, where rows come "
                f"every {every}. Add the missing rows, or {FILL}{_CLOCK_CHANGE if hour else ''}"
            )
        if grid.tz and len(inside) > 1:
            shifts = (inside.dt.tz_localize(None) - inside.dt.tz_convert(None)).diff().iloc[1:]
            changes = shifts.index[shifts != timedelta()]
            notes += [f"The clocks change at {place(row)}." for row in changes]
        return notes

    def counts(self, name: str) -> pd.Series:
        """One column over the whole file, by time and unchecked."""
        return self._by_time(read_column(self.sheet, name, self.options))

    def _by_time(self, values: pd.Series) -> pd.Series:
        groups = values[self.times.index].groupby(self.times)
        return groups.agg(self.options.duplicates or "first").where(groups.count() > 0)

    def _column(self, name: str, inside: pd.Series, rows: pd.Series, notes: list[str]) -> pd.Series:
        values, fill = read_column(self.sheet, name, self.options), self.options.fill
        if not fill:
            check_values(self.sheet, name, values[inside.index], f"Correct it, or {FILL}")
        known = self._by_time(values).dropna()
        counts = known.reindex(rows.index)
        if (holes := rows[counts.isna()]).empty:
            return counts
        places = [f"row {r} ({show(t)})" if r else show(t) for t, r in holes.iloc[:3].items()]
        where = some(places, len(holes))
        if not fill or known.empty:
            notes.append(f"Column {name!r} is blank at {where}.")
            return counts
        notes.append(f'Filled column {name!r} at {where}, by fill="{fill}".')
        if fill == "zero":
            return counts.fillna(0)
        wide = known.reindex(known.index.union(rows.index))  # rows outside the run help too
        filled = wide.interpolate("time") if fill == "interpolate" else wide.ffill()
        return filled.bfill().reindex(rows.index)
