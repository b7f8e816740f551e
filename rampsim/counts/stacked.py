"""Stations, directions and lanes that lie under one another."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from ..errors import InputError
from .cells import TOTAL, as_key, as_text
from .headers import TIME_KINDS, find_column, is_per_lane, is_place, kind, words
from .layout import each
from .messages import FILL, OWN_FILES, show, some, time_parts
from .sheet import Sheet

_COUNTED = re.compile(r"ramp|exit|main|stream|bound|bus|van|hgv|heavy|light|class|^(n|on|off)$")
_UNCLEAR = "cannot be combined over rows, since its header is not such as Count or Speed"
_DUPLICATES = 'set duplicates to "first", "last", "mean" or "sum"'
_COMBINE = "combine them if they are lanes of one direction"
_ONE_LANE = r"[a-z ]*0*(?!9+$)[1-9]\d*|[a-z]|left|middle|right|hov"


class Station:
    """The rows of one value of `by`, and how to make one row of each time from them."""

    def __init__(self, sheet: Sheet, times: pd.Series, others: list[str], counted: bool) -> None:
        self.sheet, self.others, self.notes, self.counted = sheet, others, sheet.notes, counted
        lanes, self.duplicates = sheet.options.lanes, sheet.options.duplicates
        self.unclear = _UNCLEAR + sheet.options.unless_set("names", ". Rename it with names")
        self.unnamed = [name for name in others if kind(name) is None]
        self.keys = times.to_frame("time").assign(lane="")
        if lanes:
            self.keys["lane"] = self._label(lanes)
        self.unique = times.is_unique
        self.adds = bool(lanes) or (self.duplicates == "sum" and not self.unique)
        if self.adds:
            self.keys = self.keys[~self._totals()]
            added = self.keys if self.duplicates == "sum" else self.keys.drop_duplicates()
            crowd = added["time"].value_counts()
            kinds = [label.nunique() for label in self._labels()]
            self.lanes = max(kinds[0], crowd.mode()[0], *(n for n in kinds if n <= crowd.max()))
        elif places := [n for n in others if is_place(n) and len({*self._label(n)} - {""}) > 1]:
            self.notes.append(f"Several detectors were read as one. {self._keep_apart(places)}.")
        self.times = self.keys["time"]

    def _numbers(self, name: str) -> pd.Series:
        values = self.sheet.numbers(name)
        return values if len(values) == len(self.keys) else values[self.keys.index]

    def _detectors(self) -> Iterator[pd.Index]:
        """Each lane's rows, in order of time. Rows that repeat a time count as further lanes."""
        keys = self.keys.sort_values("time", kind="stable")
        repeat = keys.groupby(["time", "lane"]).cumcount()
        for _, rows in keys.groupby(["lane", repeat]):
            yield rows.index

    def _keep_apart(self, names: list[str]) -> str:
        """Advice for rows that differ in these columns."""
        uses = {"where": "keep some", "by": "put them side by side", "lanes": _COMBINE}
        ways = [self.sheet.options.unless_set(key, f"{key} to {use}") for key, use in uses.items()]
        way_on = f"Set {', or '.join(filter(None, ways))}" if any(ways) else "Select fewer of them"
        return f"The rows differ in {some(names, repr, 6)}. {way_on}"

    def _telling(self) -> list[str]:
        """The columns whose few values tell the rows of one time and lane apart."""
        cells = self.sheet.cells.loc[self.keys.index]
        groups = cells.groupby([self.keys["time"], self.keys["lane"]])
        crowd, few = groups.size(), len(cells) / 2
        labels = [name for name in self.others if kind(name) in ("label", *TIME_KINDS)]
        # Over the years a direction may get a new label, so the values of one day are counted.
        daily = cells[self.unnamed].groupby(self.keys["time"].dt.date).nunique().median()
        labels += [n for n in self.unnamed if daily[n] <= crowd.max() and cells[n].nunique() <= few]
        return [n for n in labels if 2 * (groups[n].nunique() > 1).sum() >= (crowd > 1).sum() > 0]

    def _labels(self) -> list[pd.Series]:
        """What tells apart the rows that are to be added."""
        names = self._telling() if self.duplicates == "sum" else []
        return [self.keys["lane"], *(self._label(name) for name in names)]

    def _label(self, name: str) -> pd.Series:
        cells = self.sheet.cells[find_column(self.sheet.cells, name)]
        return each(cells[self.keys.index], lambda cell: as_text(as_key(cell)))

    def _totals(self) -> pd.Series:
        """A total says so, or else it has no lane's number and equals the other rows."""
        totals, flow = pd.Series(False, self.keys.index), self._flow_beside("")
        where = {name.lower() for name in self.sheet.options.where or ()}
        chosen = str(self.sheet.options.lanes).lower() in where
        for label in self._labels():
            found = each(label, lambda text: bool(TOTAL.fullmatch(text)))
            if flow and not (found.any() or chosen) and label.nunique() > 2:
                counts = self._numbers(flow)
                half = counts.groupby(self.keys["time"]).transform("sum") / 2
                equal = ((counts - half).abs() <= half / 100)[counts > 0]
                mostly_equal = label.map(equal.groupby(label).mean()) > 0.8
                found = mostly_equal & ~label.str.fullmatch(_ONE_LANE)
            totals |= found & ~found.all()
        if totals.any():
            self.notes.append(f"Left out {some(totals.index[totals])}, as totals of other rows.")
        return totals

    def check_repeats(self, rows: pd.Index, clock_change: Callable[[Any], str]) -> None:
        keys = self.keys.loc[rows]
        if (repeats := rows[keys.duplicated()]).empty:
            return
        crowd = self.keys.value_counts()
        few = max(crowd.max(), len(self.keys) / 2)  # unlike the IDs of records
        telling = [name for name in self._telling() if self._label(name).nunique() <= few]
        differ = f"The rows differ in {some(telling, repr)}"
        if self.duplicates:
            where = some(repeats, lambda row: show(self.times[row], row))
            note = f"Kept the {self.duplicates} where a time repeats: {where}."
            self.notes.append(f"{note} {differ}." if telling else note)
            return
        row, twin = repeats[0], (keys == keys.loc[repeats[0]]).all(axis=1).idxmax()
        if not telling:
            way_on = f"{OWN_FILES}. If not, {_DUPLICATES}" + clock_change(self.times[row])
        elif all(kind(name) in TIME_KINDS or name.lower() in ("m", "d") for name in telling):
            way_on = f"{differ}. {time_parts(self.sheet.options)}"
        elif (crowd > 1).mean() < 0.5 and not any(map(is_place, telling)):
            # `lanes` would blank each time that has one row.
            where = self.sheet.options.unless_set("where", "Set where to keep some. ")
            way_on = f"{differ}. {where}If they are of one direction, {_DUPLICATES}"
        else:
            way_on = self._keep_apart(telling)
        raise InputError(f"{show(self.times[row], row)} repeats the time of row {twin}. {way_on}")

    def check(self, name: str, rows: pd.Index, chosen: bool) -> None:
        """Refuse a faulty cell, unless it will be filled. An empty lane needs no speed."""
        if self.adds and self.quantity(name) == "speed" and (flow := self._flow_beside(name)):
            self.check(flow, rows, chosen=True)
            rows = rows[self.sheet.numbers(flow)[rows] != 0]
        # A fill draws on rows outside the run too.
        used = self.keys.index if self.sheet.options.fill else rows
        self.sheet.check_codes(name, used, self._detectors())
        if not self.sheet.options.fill and self._numbers(name).hasnans:
            ways = ["Correct it"]
            ways += [FILL] if self._numbers(name).count() else []
            ways += [] if chosen else ["leave it out with columns"]
            self.sheet.check(name, rows, ", or ".join(ways))

    def column(self, name: str) -> pd.Series:
        """A column by time, unchecked. A time that lacks a lane is blank."""
        values = self._by_lane(name)
        if not self.adds:
            return values
        quantity, groups = self.quantity(name), values.groupby("time")
        if quantity is None:
            raise InputError(f"column {name!r} {self.unclear}")
        if quantity == "label":
            return groups.first().where(groups.nunique() == 1)
        if quantity != "speed":
            return self._added(values) / (groups.size() if quantity == "mean" else 1)
        if not (beside := self._flow_beside(name)):
            raise InputError(f"the speeds in column {name!r} cannot be combined without counts")
        flow = self._by_lane(beside)
        density = (flow / values.where(values > 0)).mask(flow == 0, 0)
        return self._added(flow) / self._added(density)

    def _added(self, values: pd.Series) -> pd.Series:
        groups = values.groupby("time")
        return groups.sum().where(groups.count() == groups.size().clip(lower=self.lanes))

    def _by_lane(self, name: str) -> pd.Series:
        values = self._numbers(name)
        if self.duplicates == "sum" or self.unique:
            return values.set_axis(self.times)
        groups = values.groupby([self.times, self.keys["lane"]])
        return groups.agg(self.duplicates or "first").droplevel("lane")

    def quantity(self, name: str) -> str | None:
        """How a column's rows combine, if its header or its values show it."""
        header = f"{name} {self.sheet.units.get(name, '')}".strip()
        found, values = kind(header), self._numbers(name).dropna()
        in_percent = str(self.sheet.cells[name].iloc[0]).endswith("%")
        if in_percent or (is_per_lane(header) and found != "speed"):
            return "mean"
        if found or self.counted:
            return "label" if found in TIME_KINDS else found or "count"
        # Beside other counts, small whole numbers may as well be speeds or percentages.
        rivals = [other for other in self.others if kind(other) == "count"]
        if self.sheet.options.lanes:
            rivals += [n for n in self.unnamed if n != name and self._numbers(n).nunique() > 1]
        large = values.max() > 200 and values.nunique() > 1
        if (values % 1 == 0).all() and (large or _COUNTED.search(words(name)) or not rivals):
            self.notes.append(f"Column {name!r} was taken to hold counts, and was added up.")
            return "count"
        return "label" if values.nunique() == 1 else None

    def _flow_beside(self, speed: str) -> str:
        """The counts that go with a speed: those with the likest header, and then the largest."""

        def likeness(name: str) -> tuple[int, float]:
            shared = set(re.findall(r"\w+", words(name))) & set(re.findall(r"\w+", words(speed)))
            return len(shared), self._numbers(name).sum()

        counts = [name for name in self.others if kind(name) == "count"]
        best, *rest = sorted(counts or self.unnamed, key=likeness, reverse=True) or [""]
        if speed and rest and likeness(rest[0])[0] == likeness(best)[0]:
            self.notes.append(f"The speeds in {speed!r} were weighted by the counts in {best!r}.")
        return best
