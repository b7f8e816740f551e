"""Turn checked counts into a scenario's series."""

from __future__ import annotations

import re
import warnings
from datetime import datetime
from typing import TYPE_CHECKING

from ..errors import InputError, naming, suggest
from .grid import FILL, MINUTE, show
from .table import find_column
from .text import some

if TYPE_CHECKING:
    import pandas as pd

FLOW_UNITS = ("veh/h", "veh/interval")
_PER_HOUR = re.compile(r"vph|veh\w* ?(/|per) ?h", re.IGNORECASE)
_PER_MINUTES = re.compile(r"veh\w* ?(?:/|per) ?([1-9]\d*)?[ -]?min", re.IGNORECASE)


def flow_series(
    frame: pd.DataFrame, column: str, unit: str | None = None, *, notes: list[str] | None = None
) -> list[tuple[float, float]]:
    """A column of counts as a series of flows.

    Args:
        frame: Counts from `read_counts`, or consecutive rows of them.
        column: The column, in any case.
        unit: `"veh/h"` or `"veh/interval"`. It may be left out if the header states it.
        notes: A list that takes reports, which are otherwise warnings.

    Returns:
        (minute, veh/h) pairs, with minute 0 at the first row.

    Raises:
        InputError: For a gap, a blank or a negative count, or if the unit is unknown.
    """
    series, factor = plain_series(frame, column), hourly_factor(frame, column, unit, notes)
    return [(minute, count * factor) for minute, count in series]


def hourly_factor(
    frame: pd.DataFrame, column: str, unit: str | None, notes: list[str] | None
) -> float:
    """What turns a column's counts into veh/h."""
    with naming(_file(frame)):
        name = find_column(frame, column)
        steps = frame.index.unique().sort_values().to_series().diff().dropna()
        interval = steps.min() / MINUTE if len(steps) else frame.attrs.get("interval_min")
        stated = _stated_minutes(name)
        if unit is not None and unit not in FLOW_UNITS:
            raise InputError(f"unknown unit {unit!r} for a flow. {suggest(unit, FLOW_UNITS)}")
        minutes = {"veh/h": 60, "veh/interval": interval, None: stated}[unit]
        if not minutes:
            raise InputError(f'column {name!r} needs a unit: set unit to "veh/h" or "veh/interval"')
    if stated and stated != minutes:
        _report(frame, f'Column {name!r} was read in "{unit}", against its header.', notes)
    return 60 / minutes


def ratio_series(
    frame: pd.DataFrame,
    column: str,
    of: str,
    *,
    excess: str | None = None,
    previous: float | None = None,
    notes: list[str] | None = None,
) -> list[tuple[float, float]]:
    """A ramp's share of the mainline's count. An interval with no traffic keeps the last ratio.

    Args:
        frame: Counts from `read_counts`, or consecutive rows of them.
        column: The ramp's column, in any case.
        of: The column of the mainline before the ramp, in the same unit.
        excess: For a ramp count above the mainline's: `"cap"` the ratio at 1, or keep the
            `"previous"` one. By default it is refused.
        previous: The ratio before the first row. By default, the first that is measured.
        notes: A list that takes reports, which are otherwise warnings.

    Returns:
        (minute, ratio) pairs, with minute 0 at the first row.

    Raises:
        InputError: For a gap, a blank, a negative count, or a ramp count above the mainline's.
    """
    if excess not in (None, "cap", "previous"):
        raise InputError(f'must be "cap" or "previous", not {excess!r}', "excess")
    with naming(_file(frame)):
        ramp, main, minutes = _counts(frame, column), _counts(frame, of), _minutes(frame)
        if len({_stated_minutes(ramp.name), _stated_minutes(main.name)} - {None}) > 1:
            raise InputError(f"columns {ramp.name!r} and {main.name!r} state different units")
        above = ramp > main
        if above.any() and not excess:
            at = above.idxmax()
            raise InputError(
                f"{_place(frame, at)}: {ramp[at]:g} in column {ramp.name!r} is above {main[at]:g} "
                f'in {main.name!r}. Correct it, or set excess to "cap" or "previous"'
            )
    if above.any():
        where = some([_place(frame, at) for at in frame.index[above][:3]], above.sum())
        remedy = "was capped at 1" if excess == "cap" else "keeps its previous value"
        _report(
            frame, f"{ramp.name!r} exceeds {main.name!r} at {where}: the ratio {remedy}.", notes
        )
    ratios = (ramp / main).mask(above, 1.0 if excess == "cap" else float("nan")).ffill()
    ratios = ratios.bfill().fillna(0) if previous is None else ratios.fillna(previous)
    return list(zip(minutes, ratios.tolist(), strict=True))


def plain_series(frame: pd.DataFrame, column: str) -> list[tuple[float, float]]:
    """A checked column as (minute, value) pairs, in the file's unit."""
    with naming(_file(frame)):
        return list(zip(_minutes(frame), _counts(frame, column).tolist(), strict=True))


def _stated_minutes(header: str) -> int | None:
    """The time over which a column counts, if its header says."""
    if match := _PER_MINUTES.search(header):
        return int(match[1] or 1)
    return 60 if _PER_HOUR.search(header) else None


def _minutes(frame: pd.DataFrame) -> list[float]:
    if len(frame) == 0 or frame.index.dtype.kind != "M":
        raise InputError("a series needs at least one row, and times as its index")
    steps = frame.index.to_series().diff().iloc[1:]
    if (uneven := steps != steps[steps > 0 * MINUTE].min()).any():
        raise InputError(f"{_place(frame, uneven.idxmax())} does not follow the row before evenly")
    return ((frame.index - frame.index[0]) / MINUTE).tolist()


def _counts(frame: pd.DataFrame, column: str) -> pd.Series:
    counts = frame[find_column(frame, column)].astype(float)
    if (bad := ~(counts >= 0)).any():
        at = bad.idxmax()
        fault = f"is negative, {counts[at]:g}" if counts[at] < 0 else "is blank"
        raise InputError(
            f"{_place(frame, at)}: column {counts.name!r} {fault}. Correct it, or {FILL}"
        )
    return counts


def _file(frame: pd.DataFrame) -> str:
    return frame.attrs.get("source", [""])[0]


def _place(frame: pd.DataFrame, moment: datetime) -> str:
    """The file's row at a time, as far as the frame still knows it."""
    if "source" in frame.attrs:
        _, first, rows = frame.attrs["source"]
        origin = datetime.fromisoformat(first)
        if (origin.tzinfo is None) == (moment.tzinfo is None):
            step = round((moment - origin) / MINUTE / frame.attrs["interval_min"])
            if row := int(dict(enumerate(rows.split())).get(step, 0)):
                return f"row {row} ({show(moment)})"
    return show(moment)


def _report(frame: pd.DataFrame, note: str, notes: list[str] | None) -> None:
    note = f"{_file(frame)}: {note}".removeprefix(": ")
    if notes is None:
        warnings.warn(note, stacklevel=3)
    else:
        notes.append(note)
