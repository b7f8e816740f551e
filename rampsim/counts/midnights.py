"""Where the clock goes back: a new day, or the rows of another detector."""

import re
from datetime import timedelta

import pandas as pd

from .cells import DAY, MONTHS, as_text, parse_number
from .headers import kind
from .messages import some
from .series import steps_between
from .sheet import Sheet

_DAY_WORD = re.compile(rf"(mon|tue|wed|thu|fri|sat|sun)(\w*day)?|day|date|{'|'.join(MONTHS)}", re.I)


def elapsed(clocks: pd.Series) -> pd.Series:
    """Times of day alone, from the first day's midnight."""
    known = clocks.dropna() % DAY
    steps = (known.diff() % DAY).fillna(known)
    if (steps.iloc[1:] < DAY / 2).all():  # in order, perhaps through midnight
        return steps.cumsum().reindex(clocks.index)
    ring = known.drop_duplicates().sort_values()  # the record starts after the longest pause
    first = ring[((ring - ring.shift(fill_value=ring.iloc[-1])) % DAY).idxmax()]
    return first + (clocks - first) % DAY


def first_block(sheet: Sheet, times: pd.Series, series: pd.Series) -> pd.Series:
    """The times above the first title, such as "Southbound", under which they come again."""
    known, untimed = times.dropna(), sheet.cells.loc[times.index[times.isna()]]
    if sheet.options.duplicates or known.empty or untimed.empty:
        return times
    again = pd.concat([known, series[known.index]], axis=1).duplicated()
    for row, cells in untimed.iterrows():
        above, below = known.loc[:row], known.loc[row:]
        if above.empty or below.empty:
            continue
        starts_anew = below.iloc[0] == above.iloc[0] or below.iloc[0] < above.iloc[-1]
        repeats = starts_anew and 2 * again.loc[row:].sum() > min(len(above), len(below))
        title = " ".join(map(as_text, cells)).strip()
        # A row with a count is a title only if a header, which has been dropped, follows it.
        is_title = row + 1 not in times.index or not any(map(parse_number, cells))
        is_a_day = all(map(_DAY_WORD.fullmatch, re.findall(r"[^\W\d]+", title)))
        if repeats and is_title and not is_a_day:
            sheet.notes.append(
                f"The rows are in blocks, and only the first was read, above {title!r} in row "
                f"{row}. To use another, save it as a file of its own."
            )
            return times.loc[: row - 1]
    return times


def block_labels(sheet: Sheet, goes_back: pd.Series, series: pd.Series) -> list[str]:
    """The columns that change only where the clock goes back, as a movement's name does."""
    if not goes_back.any():
        return []
    labels = []
    for name in (name for name in sheet.cells if kind(name) in (None, "label")):
        cells = sheet.headings(name)
        before = cells.groupby(series).shift()
        changes = before.notna() & (cells != before)
        if changes.any() and goes_back[changes].all():
            labels.append(name)
    return labels


def place_midnights(
    sheet: Sheet, values: pd.Series, clocks: pd.Series, series: pd.Series
) -> pd.Series:
    """Some files close a day with 00:00, or open one with 24:00. The rows' order shows it."""
    if not (values.dropna().groupby(series).diff() < timedelta()).any():
        return values
    for written, days, edge in ((0, 1, "end"), (DAY, -1, "start")):
        moved = values.mask(clocks == written, values + timedelta(days))
        steps = moved.dropna().groupby(series).diff() / timedelta(hours=1)
        if not ((steps < 0).any() or (steps[clocks == written] > 12).any()):
            rows = some(values.index[clocks == written])
            sheet.notes.append(f"Midnight was taken as the {edge} of its date in {rows}.")
            return moved
    return values


def pass_midnights(
    sheet: Sheet, values: pd.Series, dates: pd.Series, date_column: str, series: pd.Series
) -> tuple[pd.Series, str]:
    """Start a new day where the clock passes midnight and no date is written.

    A date that is written may be right, with the rows out of order. So it is kept, and the doubt
    about it is returned.
    """
    days = [series, dates.fillna("")]
    steps = values.dropna().groupby(days).diff().reindex(values.index)
    if not (steps < timedelta()).any() or (spacings := steps_between(values)).empty:
        return values, ""
    usual = spacings.mode()[0]
    newest_first = (steps == -usual).sum() > (steps == usual).sum()
    steps = -steps if newest_first else steps
    goes_back = steps < timedelta()
    in_order = (steps == usual).sum() > goes_back.sum()
    passes = goes_back & (steps + timedelta(1) <= min(2 * usual, timedelta(hours=8)))
    if sheet.options.duplicates:
        passes &= ~values.duplicated()
    if not (in_order and passes.any()) or block_labels(sheet, goes_back, series):
        return values, ""
    rows = some(values.index[passes])
    if not newest_first and (sheet.cells[date_column][passes] == "").all():
        sheet.notes.append(f"The clock goes back at {rows}, so a new day was taken to start there.")
        return values + passes.groupby(days).cumsum() * timedelta(1), ""
    doubt = f"The clock passes midnight at {rows}, but the date stays the same"
    doubt += ". If the day changes there, correct the dates"
    sheet.notes.append(f"{doubt}.")
    return values, doubt
