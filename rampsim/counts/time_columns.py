"""Which columns hold the rows' time of day and their date."""

import re
from collections.abc import Callable
from math import nan

import pandas as pd

from ..errors import InputError
from .cells import DAY, HOUR, NO_STAMP, Cell, Stamp, as_text, midnight, parse_stamp, spell_out
from .headers import find_column, kind, words
from .layout import SAMPLE, each
from .messages import OWN_TABLE
from .series import steps_between
from .sheet import Sheet

HALF_DAY_HEADER = re.compile(r"am\W*(or )?pm")
_HALF_DAY = re.compile(r"[ap]\.? ?m\.?", re.I)
_CLOCK_KINDS = ("date", "time", "hour")
_START = re.compile(r"\b(start|begin\w*|from|von)\b")
_END = re.compile(r"\b(end(ing)?|to|until|bis)\b")
_OTHER_ENDS = re.compile(r"valid|study|survey|shift|peak|utc|gmt")  # than an interval's
_PLAIN_DATE = re.compile(r"(local|count)? ?(dat[eo]|datum|fecha)")
_NOT_THE_ROWS = re.compile(
    r"travel|trip|journey|duration|delay|headway|install|built|commission|calibrat"
    r"|updat|upload|download|export|print|modif|process"
)
_MINUTES_AND_SECONDS = re.compile(r"(?<![:\w])(?<!: )m(m|in\w*)? ?: ?s(s|ec\w*)?\b")


def read_stamps(sheet: Sheet, cells: pd.Series) -> pd.DataFrame:
    """Each cell's date, clock, UTC offset and end, as far as it has them."""
    stamps = each(cells, _stamp_reader(sheet, str(cells.name)))
    stamps = stamps.set_axis(["date", "clock", "offset", "end"], axis=1).astype({"date": object})
    # In 06:00-05:00, an offset stays as the clock runs. The end of a range keeps its distance.
    ends = stamps["end"]
    if ends.max() <= DAY / 2 and ends.nunique() < ((ends - stamps["clock"]) % DAY).nunique():
        return stamps.assign(offset=stamps["offset"].fillna(-ends), end=nan)
    return stamps


def read_dates(sheet: Sheet, columns: list[str]) -> pd.Series:
    """The dates in one column, or in three for the day, the month and the year."""
    first, *rest = (each(sheet.headings(name), as_text).rename(name) for name in columns)
    return read_stamps(sheet, first.str.cat(rest, " ") if rest else first)["date"]


def _stamp_reader(sheet: Sheet, name: str) -> Callable[[Cell], Stamp]:
    chosen = [sheet.options.time_column, sheet.options.date_column]
    headed = kind(name) in ("date", "time") or name.lower() in [c.lower() for c in chosen if c]

    def read(cell: Cell) -> Stamp:
        stamp = parse_stamp(cell) or (headed and parse_stamp(spell_out(cell, sheet.epoch)))
        return stamp or NO_STAMP

    return read


class TimeColumns:
    """What a sample of a sheet's rows shows of its times."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.options = sheet, sheet.options
        sample = sheet.cells.sample(min(SAMPLE, len(sheet.cells)), random_state=0)
        self.rows, first_row = sample.index, sheet.unselected.iloc[0]
        self.found: dict[str, pd.DataFrame] = {}
        self.half_day = ""  # a column of AM and PM
        for name, cells in zip(sample, sample.to_numpy().T, strict=True):
            read = _stamp_reader(sheet, name)
            # A date may be written only in the first row.
            if any(read(cell) != NO_STAMP for cell in {first_row[name], *cells}):
                self.found[name] = read_stamps(sheet, sheet.headings(name)[self.rows])
            elif _says_am_or_pm(name, [str(cell) for cell in cells if cell != ""]):
                self.half_day = name
        self.with_date, self.with_clock = self._mostly("date"), self._mostly("clock")
        self.by_kind = {kind(name): name for name in sheet.cells.columns[::-1]}  # the first of each

    def _mostly(self, part: str) -> list[str]:
        return [name for name, found in self.found.items() if found[part].notna().mean() >= 0.5]

    def _has_own_date(self, name: str) -> bool:
        """Some programs put a time of day on their day 0, and the date in another column."""
        if name not in self.with_date:
            return False
        return not self.found[name]["date"].dropna().str.contains("1899|190[04]|1970").all()

    def clock(self) -> str:
        """The column with the time of day, or else with the hour."""
        chosen = self._choose_clock()
        for name in [chosen] if chosen else self.found:
            self._check_unit(name)
        if not chosen:
            raise InputError(
                'no column seems to hold a time of day, such as "06:00". If one holds hours, set '
                f"time_column. If they run across the header, or for another layout, {OWN_TABLE}"
            )
        return chosen

    def _title(self, name: str) -> str:
        return words(f"{name} {self.sheet.units.get(name, '')}")

    def _check_unit(self, name: str) -> None:
        """01:00 under mm:ss is no hour, though a spreadsheet will have stored it as 01:00:00."""
        if name not in self.found or not _MINUTES_AND_SECONDS.search(self._title(name)):
            return
        has_hours = self.sheet.cells[name].astype(str).str.contains(r":\d\d:").any()
        step = steps_between(self.found[name]["clock"]).min()
        if not has_hours or (not self.sheet.delimiter and step >= HOUR / 2):
            raise InputError(
                f"column {name!r} is in minutes and seconds, but 01:00 would be read as an hour. "
                "Write the times with their hours, as in 0:01:00"
            )

    def _choose_clock(self) -> str:
        # A workbook's dates carry a clock too, which stands at midnight.
        running = [name for name in self.with_clock if self.found[name]["clock"].nunique() > 1]
        timely = [
            name for name in self.sheet.cells if parse_stamp(name) or re.match(r"V\d\d$", name)
        ]
        if not running and len(timely) > 3:
            raise InputError(f"the times run across the header, not down a column. So {OWN_TABLE}")
        if self.options.time_column:
            return find_column(self.sheet.cells, self.options.time_column)
        hours = self.by_kind.get("hour") or (self.by_kind.get("time") if self.with_date else None)
        if running:
            clock, *rivals = running
            for rival in rivals:
                self._weigh_clocks(clock, rival)
            if hours and kind(clock) not in _CLOCK_KINDS and not self._has_own_date(clock):
                self._check_hours(clock, hours)
            return clock
        return hours or next(iter(self.with_clock), "")

    def _weigh_clocks(self, clock: str, rival: str) -> None:
        own, other = self.found[clock]["clock"], self.found[rival]["clock"]
        step = steps_between(own).median()
        lead = (other - own).dropna() % DAY
        if (lead <= step).mean() > 0.9 and other.nunique() <= own.nunique():
            return  # the rival repeats the time, or gives the end of its interval
        if _are_bins(other, own):
            return
        named_as_end = _END.search(words(clock)) or _START.search(words(rival))
        if _are_bins(own, other):
            unlikely = not self.options.duplicates
        elif named_as_end and (DAY - lead == step).all():
            unlikely = self.options.stamp != "end"
        else:
            only_rival_even = self._evenness(clock) < 0.5 < self._evenness(rival)
            unlikely = only_rival_even or self._is_other_time(clock, rival)
        self._settle("time", clock, rival, unlikely)

    def _is_other_time(self, clock: str, rival: str) -> bool:
        """Whether a column's header, or clocks that are all under an hour, speak against it."""
        if _NOT_THE_ROWS.search(words(clock)) or _MINUTES_AND_SECONDS.search(self._title(clock)):
            return not _NOT_THE_ROWS.search(words(rival))
        only_rival_headed = kind(rival) in _CLOCK_KINDS and kind(clock) not in _CLOCK_KINDS
        return only_rival_headed and self.found[clock]["clock"].max() < HOUR

    def _evenness(self, name: str) -> float:
        """The share of the first rows' steps that are near the usual one."""
        steps = steps_between(read_stamps(self.sheet, self.sheet.cells[name].head(SAMPLE))["clock"])
        return ((steps / steps.median() - 1).abs() < 0.1).mean()

    def _check_hours(self, clock: str, hours: str) -> None:
        lead = self.sheet.numbers(hours)[self.rows] - self.found[clock]["clock"] // HOUR
        if lead.dropna().isin([0, 1]).mean() < 0.5:
            self._settle("time", clock, hours, self._is_other_time(clock, hours))

    def span(self, clock: str) -> float:
        """The seconds that most rows state, as 06:00-06:15 or a column of ends does, or else 0."""
        if clock not in self.with_clock:
            return 0
        ends = [name for name in self.with_clock if name != clock and _END.search(words(name))]
        ends = [name for name in ends if not _OTHER_ENDS.search(words(name))]
        end = self.found[ends[0]]["clock"] if ends else self.found[clock]["end"]
        spans = (end - self.found[clock]["clock"]) % DAY
        usual = spans.dropna().median()
        return usual if (spans == usual).mean() > 0.7 else 0

    def date(self, clock: str) -> list[str]:
        """The column with the date, or those with its day, month and year, or none."""
        sources = {name: [name] for name in self.with_date}
        if all(part in self.by_kind for part in ("day", "month", "year")):
            parts = [self.by_kind[part] for part in ("day", "month", "year")]
            sources.setdefault(parts[0], parts)
        if self.options.date_column:
            name = find_column(self.sheet.cells, self.options.date_column)
            return sources.get(name, [name])
        others = [name for name in sources if name != clock]
        if not others:
            return sources.get(clock, [])
        chosen, *rivals = [clock, *others] if self._has_own_date(clock) else others
        if chosen != clock and not rivals and _NOT_THE_ROWS.search(words(chosen)):
            self.sheet.notes.append(f"The date was taken from {chosen!r}, the only one. Check it.")
        for rival in rivals:
            self._weigh_dates(sources[chosen], sources[rival], clock)
        return sources[chosen]

    def _weigh_dates(self, chosen: list[str], rival: list[str], clock: str) -> None:
        one, other = self._days(chosen), self._days(rival)
        agree = [bool(a & b) for a, b in zip(one, other, strict=True) if a and b]
        if 2 * sum(agree) >= len(agree):
            return
        name, rival_name = chosen[0], rival[0]
        plain_rival = bool(_PLAIN_DATE.fullmatch(words(rival_name)))
        stays, rival_stays = len(set(one)) == 1, len(set(other)) == 1
        if _NOT_THE_ROWS.search(words(rival_name)) or _END.search(words(rival_name)):
            unlikely = False
        elif _NOT_THE_ROWS.search(words(name)):
            unlikely = True
        elif stays and not rival_stays and clock in self.found:
            unlikely = (self.found[clock]["clock"].sort_index().diff() < 0).any()
        elif name == clock or kind(name) == "date":  # the day of an export, or a study's first
            position = self.sheet.cells.columns.get_loc
            pairs_with_clock = plain_rival and position(rival_name) < position(clock)
            unlikely = stays and pairs_with_clock and not _PLAIN_DATE.fullmatch(words(name))
        else:
            unlikely = stays and kind(name) != "day" and (plain_rival or len(rival) == 3)
        self._settle("date", name, rival_name, unlikely)

    def _days(self, columns: list[str]) -> list[frozenset[object]]:
        """The days that each row of the sample could mean."""
        dates = read_dates(self.sheet, columns)[self.rows]
        orders = ("dmy", "mdy", "ymd")
        return [frozenset(midnight(d, o) for o in orders) - {None} for d in dates.fillna("")]

    def _settle(self, part: str, chosen: str, rival: str, unlikely: bool) -> None:
        """The first of two columns is taken, with a note, unless something speaks against it."""
        way_on = f"Set {part}_column to the right one"
        if unlikely:
            raise InputError(f"the rows' {part} may be in {chosen!r} or in {rival!r}. {way_on}")
        self.sheet.notes.append(f"The {part} was taken from {chosen!r}, not {rival!r}. {way_on}.")


def _are_bins(coarse: pd.Series, fine: pd.Series) -> bool:
    """Whether some clocks give the hour or the quarter that others fall in."""
    distance = ((coarse - fine + DAY / 2) % DAY - DAY / 2).abs().max()
    near = distance <= min(steps_between(coarse).min(), HOUR)
    return bool(near and coarse.nunique() < fine.nunique())


def _says_am_or_pm(name: str, cells: list[str]) -> bool:
    if HALF_DAY_HEADER.fullmatch(words(name)):
        return bool(cells)
    return 2 * sum(bool(_HALF_DAY.fullmatch(cell)) for cell in cells) > len(cells)
