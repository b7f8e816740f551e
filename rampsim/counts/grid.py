"""Put a file's rows on evenly spaced times, and refuse or mend what does not fit."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta, timezone
from functools import cache
from itertools import groupby
from math import ceil

import numpy as np
import pandas as pd

from ..errors import InputError, naming
from ..scenario.clock import has_date, later_day
from .cells import as_text
from .headers import find_column, is_place
from .layout import each
from .messages import (
    CLOCK_CHANGE,
    FILL,
    MINUTE,
    NO_COUNTS,
    OWN_TABLE,
    SECOND,
    if_not_days,
    keep_apart,
    show,
    some,
)
from .options import Options
from .series import Source, steps_between
from .sheet import Sheet
from .stacked import Station
from .text import FilePath
from .times import read_times
from .zones import comes_twice

MAX_INTERVALS = 5_000_000
MAX_REPEATED_DAYS = 366


class CountFile:
    """A file whose rows have their times. Faults count only in the part that is asked for."""

    def __init__(self, path: FilePath, options: Options, *, counted: bool = False) -> None:
        """`counted` vouches that a column whose header names no quantity holds counts."""
        self.path, self.options, self.counted = path, options, counted
        with naming(path):
            self.sheet = sheet = Sheet(path, options, timed=True)
            self.notes, self.written = sheet.notes, read_times(sheet)
            self.stamps = self.written.stamps.dropna()
            if self.stamps.empty:
                first = self.written.stamps.index[0]
                raise InputError(f"{self._unreadable(first)} Mend it, or {OWN_TABLE}")
            self.interval = self._find_interval()
            sheet.interval_hours = self.interval / timedelta(hours=1)
            used = [find_column(sheet.cells, name) for name in (options.by, options.lanes) if name]
        self.headers = [name for name in sheet.cells if name not in self.written.columns + used]
        self.every = f"{self.interval / MINUTE:g} minutes"
        self.interval_doubt = self._weigh_span()
        self._put_on_grid()
        self.first, self.end = self.times.min(), self.times.max() + self.interval
        self.dated = has_date(self.stamps.min())
        self.typical_day = not self.dated and self.end - self.first == timedelta(1)

    def _put_on_grid(self) -> None:
        """Loggers stamp a row a little early or late, so find the times that most rows keep."""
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

    def _find_interval(self) -> timedelta:
        if self.options.interval_min:
            return timedelta(seconds=max(1, round(60 * min(self.options.interval_min, 1e6))))
        steps = steps_between(self.stamps)
        if steps.empty:
            raise InputError("holds only one time, so set interval_min to its interval's length")
        minutes = steps.dt.round("min")
        return steps.mask((steps - minutes).abs() < minutes / 20, minutes).mode()[0]

    def _weigh_span(self) -> str:
        """Report a range, such as 06:00-06:15, that disagrees with the step between the rows."""
        span, every = self.written.span / 60, self.interval / MINUTE
        if self.options.interval_min or not span or abs(span - every) <= 1:  # as 06:00-06:14 is
            return ""
        fill = self.options.unless_set("fill", ", with fill for the time between")
        own = f"to the minutes that a row counts{fill}, or " if span < every else ""
        cause = f"rows span {span:g} minutes each, but come every {every:g}"
        way_on = f"Set interval_min {own}to {every:g} to hold each for a step"
        self.notes.append(f"The {cause}. {way_on}.")
        return f"the {cause}. {way_on}"

    def _stamp_delay(self, phase: timedelta) -> timedelta:
        """How long after the start of its interval a row is stamped."""
        # 00:14 and 00:14:59 both end the interval that starts at 00:00.
        inclusive = bool(phase) and self.interval - phase in (MINUTE, SECOND)
        first, last = self.stamps.min(), self.stamps.max()
        to_midnight = (first - self.interval).time() == last.time() == time()
        if self.written.stamp is None and (inclusive or to_midnight or self.written.like_ends):
            self.notes.append(
                "The times look like the ends of intervals, but were taken as their starts. "
                'Set stamp="end" or stamp="start".'
            )
        if self.written.stamp != "end":
            return timedelta()
        return phase if inclusive else self.interval

    def locate(self, start: datetime | time) -> pd.Timestamp:
        """A scenario's start on this file's clock. If either has no date, the next such time."""
        if isinstance(start, time) or not has_date(start) or not self.dated:
            first = self.first.tz_localize(None)
            clock = start if isinstance(start, time) else start.time()
            start = first + (datetime.combine(first.date(), clock, None) - first) % timedelta(1)
        moment, zone = pd.Timestamp(start), self.first.tz
        if not zone:
            if moment.tz:
                self.notes.append(f"The times have no zone, and were taken as {moment.tz}.")
            return moment.tz_localize(None)
        if moment.tz:
            return moment.tz_convert(zone)
        if self.options.timezone:
            return moment.tz_localize(zone, True, "shift_forward")
        return moment.tz_localize(timezone(self._offset_at(moment))).tz_convert(zone)

    def _offset_at(self, local: pd.Timestamp) -> timedelta:
        """The UTC offset that the file states at a local time."""
        starts = self.times.sort_values()
        offsets = self.written.offsets[starts.index].fillna(self.first.utcoffset())
        reached = offsets[starts.dt.tz_convert(None) + offsets + self.interval > local]
        return reached.iloc[0] if len(reached) else offsets.iloc[-1]

    def frame(
        self,
        columns: str | Sequence[str] | None,
        start: pd.Timestamp | None = None,
        duration_min: float = 0,
        *,
        gaps: bool = False,
    ) -> pd.DataFrame:
        """The checked counts of the whole file, or of a run's intervals. `gaps` become blanks."""
        with naming(self.path):
            grid = run = self.grid(start, duration_min)
            if repeats := run[-1] >= self.end:
                self.notes.append("The rows cover one whole day with no date, so it was repeated.")
                grid = (self.first + (run - self.first) % timedelta(1)).unique()
            chosen = self._columns(columns)
            self._check_times(grid)
            values, rows, filled = {}, {}, {}
            for station, names in groupby(chosen, key=lambda name: chosen[name][0]):
                inside = station.times[station.times.isin(grid)]
                station.check_repeats(inside.sort_values(kind="stable").index, self._clock_change)
                # Where another station has a row, this one's lack of it is a blank and no gap.
                if not (self.options.fill or gaps) and len(missing := grid[~grid.isin(self.times)]):
                    raise InputError(self._gap(missing[0]))
                places = pd.Series(inside.index, inside).groupby(level=0).first()
                places = places.reindex(grid, fill_value=0)
                numbered = " ".join(map(str, places.tolist()))
                for name in names:
                    _, header = chosen[name]
                    station.check(header, inside.index, chosen=columns is not None)
                    known = station.column(header)
                    values[name] = known.reindex(grid)
                    if (made_up := np.isnan(values[name].to_numpy())).any():
                        values[name] = self._fill(name, known.dropna(), places)
                    if len(unseen := self.sheet.imputed(header, inside.index, self._place)):
                        made_up |= grid.isin(inside[unseen])
                    steps = np.flatnonzero(made_up & ~np.isnan(values[name].to_numpy()))
                    rows[name], filled[name] = numbered, " ".join(map(str, steps))
        units = {name: self.sheet.units.get(header, "") for name, (_, header) in chosen.items()}
        frame = pd.DataFrame(values, grid)
        if repeats:
            frame = frame.iloc[np.arange(len(run)) % len(grid)].set_axis(run)
        frame.attrs = {
            "interval_min": self.interval / MINUTE,
            "notes": [f"{self.path}: {note}" for note in dict.fromkeys(self.notes)],
            "units": units,
            "source": tuple(Source(str(self.path), grid[0].isoformat(), rows, filled)),
        }
        if self.interval_doubt:
            frame.attrs["interval_doubt"] = self.interval_doubt
        return frame

    def _columns(self, wanted: str | Sequence[str] | None) -> dict[str, tuple[Station, str]]:
        """The station and the header of each column that is asked for, or else holds numbers."""
        headers = self.sheet.numeric(self.headers) if wanted is None else self.headers
        by = each(self.sheet.headings(self.options.by), as_text) if self.options.by else None
        groups = {"": self.times} if by is None else dict(list(self.times.groupby(by, sort=False)))
        names = {f"{label} {h}".strip(): (label, h) for label in groups for h in headers}
        station = cache(
            lambda label: Station(self.sheet, groups[label], self.headers, self.counted)
        )
        self.notes += self.sheet.garbled(list(names)) if wanted is None else []
        chosen = {}
        for name in names if wanted is None else self.sheet.choose(list(names), wanted):
            label, header = names[name]
            if wanted is None and station(label).adds and not station(label).quantity(header):
                self.notes.append(f"Column {header!r} was left out: it {station(label).unclear}.")
            else:
                chosen[name] = station(label), header
        return chosen

    def counts(self, name: str) -> pd.Series:
        """One column over the whole file, by time and unchecked."""
        [(station, header)] = self._columns(name).values()
        return station.column(header).sort_index()

    def grid(self, start: pd.Timestamp | None = None, duration_min: float = 0) -> pd.DatetimeIndex:
        first, count = self.first, (self.end - self.first) // self.interval
        if start is not None:
            day = "" if self.dated else later_day(self.end, self.first)
            covers = f"the file covers {show(self.first)} to {show(self.end)}{day}"
            if not self.first <= start < self.end:
                raise InputError(" ".join([f"start is {show(start)}, but {covers}.", *self.notes]))
            end = self.end
            if self.typical_day:
                covers = f"a day is repeated for at most {MAX_REPEATED_DAYS} days"
                end = start + timedelta(MAX_REPEATED_DAYS)
            if duration_min > (left := (end - start) / MINUTE) + 1e-9:
                way_on = "" if self.dated else ". Only exactly 24 hours with no date are repeated"
                if not self.dated and self.end - self.first > timedelta(1):
                    way_on += f". {if_not_days(self.options, self.written.blocks)}"
                raise InputError(
                    f"duration_min is {duration_min:g}, but {covers}, "
                    f"which is {left:g} minutes from the start at {show(start)}{way_on}"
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

    def _place(self, row: int) -> str:
        return show(self.stamps[row], row)

    def _unreadable(self, row: int) -> str:
        text = " ".join(map(as_text, self.sheet.cells.loc[row, self.written.columns]))
        first = {True: "day", False: "month", None: ""}[self.options.dayfirst]
        first = "year" if self.options.yearfirst else first
        order = f" Does the {first} really come first?" if first else ""
        return f"row {row}: {text!r} is not a time like those of the other rows.{order}"

    def _check_times(self, grid: pd.DatetimeIndex) -> None:
        used, place = self.times.isin(grid), self._place
        inside = self.times[used].sort_values(kind="stable")

        # A row with no time belongs to the run if the row before it does, or the one after.
        used = used.astype(float).reindex(self.written.stamps.index)
        if len(lost := used.index[used.isna() & ((used.ffill() > 0) | (used.bfill() > 0))]):
            if not self.options.fill:
                raise InputError(f"{self._unreadable(lost[0])} Correct it, or {FILL}")
            self.notes.append(f"Left out {some(lost)}, with no readable time.")

        errors = self.errors[inside.index]
        if len(astray := errors.index[errors > self.interval / 10]):
            raise InputError(f"{place(astray[0])} is out of step with the rows every {self.every}")
        if len(moved := errors.index[errors > timedelta()]):
            self.notes.append(f"Moved {some(moved, place)} to the nearest step of {self.every}.")

        if grid.tz:
            offsets = inside.dt.tz_localize(None) - inside.dt.tz_convert(None)
            changes = offsets.index[offsets.diff().abs() > timedelta()]
            self.notes += [f"The clocks change at {place(row)}." for row in changes]

    def _gap(self, missing: pd.Timestamp) -> str:
        earlier, later = self.times[self.times < missing], self.times[self.times > missing]
        before, after = earlier.idxmax(), later.idxmin()
        cause = f"there is a gap between {self._place(before)} and {self._place(after)}"
        cause += f", though rows come every {self.every}"
        if self.written.date_doubt:
            return f"{cause}. {self.written.date_doubt}"
        for name in [*self.written.blocks, *filter(is_place, self.sheet.cells)]:
            labels = self.sheet.headings(name)
            at_block = name in self.written.blocks and labels[before] != labels[after]
            if at_block or set(labels[earlier.index]).isdisjoint(labels[later.index]):
                return f"{cause}. The rows around it differ in {name!r}: {keep_apart(self.options)}"
        way_on = f"Add the missing rows, or {FILL}"
        if self.times[after] - self.times[before] - self.interval != 60 * MINUTE:
            return f"{cause}. {way_on}"
        local = missing.tz_localize(None)
        if self.options.timezone and comes_twice(pd.Series([local]), missing.tz).any():
            cause = f"the clocks went back, so the hour from {show(local.floor('h'))} came twice"
            return f"{cause}, but it is listed once, near row {before}. {way_on}"
        return f"{cause}. {way_on}{self._clock_change(missing)}"

    def _clock_change(self, moment: pd.Timestamp) -> str:
        """Advice to mend the dates or to set a time zone, where either could help."""
        if self.written.date_doubt:
            return f". {self.written.date_doubt}"
        at_night = not 4 < moment.hour < 22
        return CLOCK_CHANGE if self.dated and at_night and not moment.tz else ""

    def _fill(self, name: str, known: pd.Series, rows: pd.Series) -> pd.Series:
        counts, fill = known.reindex(rows.index), self.options.fill
        where = some(rows.index[counts.isna()], lambda moment: show(moment, rows[moment]))
        if known.empty:
            self.notes.append(NO_COUNTS.format(name))
            return counts
        if not fill:
            self.notes.append(f"Column {name!r} is blank at {where}.")
            return counts
        self.notes.append(f'Filled column {name!r} at {where}, by fill="{fill}".')
        if fill == "zero":
            return counts.fillna(0)
        wide = known.reindex(known.index.union(rows.index))  # rows outside the run help too
        filled = wide.interpolate("time") if fill == "interpolate" else wide.ffill()
        return filled.bfill().reindex(rows.index)
