"""Turn checked counts into a scenario's series."""

from __future__ import annotations

import warnings
from datetime import datetime
from math import inf, nan
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import InputError, naming, suggest
from .headers import find_column, is_per_lane, stated_minutes
from .messages import FILL, MINUTE, NO_COUNTS, show, some

if TYPE_CHECKING:
    import pandas as pd

Pairs = list[tuple[float, float]]
FLOW_UNITS = ("veh/h", "veh/interval")


class Source(NamedTuple):
    """Where a table came from, as `attrs["source"]` keeps it.

    Lists of numbers are strings, because pandas copies `attrs` deeply at every operation.
    """

    path: str = ""
    first_time: str = ""
    rows: dict[str, str] = {}  # by column, the file's row for each interval
    filled: dict[str, str] = {}  # by column, the intervals that were not measured


def flow_series(
    frame: pd.DataFrame,
    column: str,
    unit: str | None = None,
    *,
    lanes: int | None = None,
    notes: list[str] | None = None,
) -> Pairs:
    """A column of counts as a series of flows.

    Args:
        frame: Evenly spaced rows, indexed by time, from `read_counts` or built with pandas.
        column: The column, in any case.
        unit: `"veh/h"` or `"veh/interval"`. It may be left out if the header states it.
        lanes: The road's lanes. Needed and used only if the header states a rate for each lane.
        notes: A list that takes reports, which are otherwise warnings.

    Returns:
        (minute, veh/h) pairs, with minute 0 at the first row.

    Raises:
        InputError: For a gap, a blank or a negative count, or if the unit is unknown.
    """
    return pairs(frame, complete(frame, column) * hourly_factor(frame, column, unit, lanes, notes))


def hourly_factor(
    frame: pd.DataFrame, column: str, unit: str | None, lanes: int | None, notes: list[str] | None
) -> float:
    """What turns a column's counts into the road's veh/h."""
    if not (minutes := counted_minutes(frame, column, unit, notes)):
        way_on = 'set unit to "veh/h" or "veh/interval"'
        raise _fault(frame, f"column {header(frame, column)!r} needs a unit: {way_on}")
    if unit == "veh/interval" and (doubt := frame.attrs.get("interval_doubt")):
        raise _fault(frame, doubt)  # a rate can be held until the next row, but a count cannot
    return 60 / minutes * lane_factor(frame, column, lanes, notes)


def counted_minutes(
    frame: pd.DataFrame, column: str, unit: str | None, notes: list[str] | None
) -> float | None:
    """The time over which a column counts, if `unit` or the header states it."""
    title = header(frame, column)
    if unit is not None and unit not in FLOW_UNITS:
        raise _fault(frame, f"unknown unit {unit!r} for a flow. {suggest(unit, FLOW_UNITS)}")
    stated = stated_minutes(title)
    minutes = _interval(frame) if unit == "veh/interval" else 60 if unit else stated
    if stated and stated != minutes:
        _report(frame, f'Column {title!r} was read in "{unit}", against its header.', notes)
    return minutes


def lane_factor(
    frame: pd.DataFrame, column: str, lanes: int | None, notes: list[str] | None
) -> int:
    """What turns a column into the whole road's, if it is for each lane."""
    if not is_per_lane(title := header(frame, column)):
        return 1
    if lanes is None or lanes < 1:
        raise _fault(frame, f"column {title!r} is a rate for each lane: set lanes")
    _report(frame, f"Column {title!r} is for each lane, so it was multiplied by {lanes}.", notes)
    return lanes


def ratio_series(
    frame: pd.DataFrame,
    column: str,
    of: str,
    *,
    excess: str | None = None,
    previous: float | None = None,
    lanes: tuple[int, int] | None = None,
    notes: list[str] | None = None,
) -> Pairs:
    """A ramp's share of the mainline's count. An interval with no traffic keeps the last ratio.

    Args:
        frame: Evenly spaced rows, indexed by time, from `read_counts` or built with pandas.
        column: The ramp's column, in any case.
        of: The column of the mainline before the ramp, in the same unit.
        excess: For a ramp count above the mainline's: `"cap"` the ratio at 1, or keep the
            `"previous"` one. By default it is refused.
        previous: The ratio before the first row. By default, the first that is measured.
        lanes: The ramp's lanes and the mainline's, as for `flow_series`.
        notes: A list that takes reports, which are otherwise warnings.

    Returns:
        (minute, ratio) pairs, with minute 0 at the first row.

    Raises:
        InputError: For a gap, a blank, a negative count, or a ramp count above the mainline's.
    """
    if excess not in (None, "cap", "previous"):
        raise InputError(f'must be "cap" or "previous", not {excess!r}', "excess")
    if _name(frame, column) == _name(frame, of):
        raise _fault(frame, f"column {column!r} would be divided by itself. Name the mainline's")
    ramp_lanes, main_lanes = lanes or (None, None)
    ramp = complete(frame, column) * lane_factor(frame, column, ramp_lanes, notes)
    main = complete(frame, of) * lane_factor(frame, of, main_lanes, notes)
    if len({stated_minutes(header(frame, name)) for name in (column, of)} - {None}) > 1:
        raise _fault(frame, f"columns {ramp.name!r} and {main.name!r} state different units")
    return exit_ratios(frame, ramp, main, excess, previous, notes)


def exit_ratios(
    frame: pd.DataFrame,
    ramp: pd.Series,
    main: pd.Series,
    excess: str | None,
    previous: float | None,
    notes: list[str] | None,
) -> Pairs:
    """As `ratio_series`, for counts in one unit. The ramp's come from `frame`."""
    column = str(ramp.name)
    if (above := ramp > main).any():
        if not excess:
            at, cell = next(iter(ramp[above].items()))
            cause = f"{cell:g} in column {ramp.name!r} is above {main[above].iloc[0]:g}"
            way_on = 'Correct it, or set excess to "cap" or "previous"'
            raise _fault(frame, f"{_place(frame, column, at)}: {cause} in {main.name!r}. {way_on}")
        where = some(frame.index[above], lambda at: _place(frame, column, at))
        remedy = "was capped at 1" if excess == "cap" else "keeps its previous value"
        note = f"{ramp.name!r} exceeds {main.name!r} at {where}: the ratio {remedy}."
        _report(frame, note, notes)
    ratios = (ramp / main).mask(above, 1.0 if excess == "cap" else nan).ffill()
    return pairs(frame, ratios.bfill().fillna(0) if previous is None else ratios.fillna(previous))


def pairs(frame: pd.DataFrame, values: pd.Series) -> Pairs:
    """Values by their minute, if the rows are evenly spaced."""
    steps = _times(frame).diff().iloc[1:]
    if (uneven := steps != steps[steps > 0 * MINUTE].min()).any():
        cause = "does not follow the row before evenly. Sort the rows, and keep one for each step"
        raise _fault(frame, f"{_place(frame, frame.columns[0], uneven.idxmax())} {cause}")
    minutes = (frame.index - frame.index[0]) / MINUTE
    return list(zip(minutes.tolist(), values.tolist(), strict=True))


def header(frame: pd.DataFrame, column: str) -> str:
    """A column's name, with the unit that the file gave below it."""
    name = _name(frame, column)
    return f"{name} {frame.attrs.get('units', {}).get(name, '')}".strip()


def numbers(frame: pd.DataFrame, column: str) -> pd.Series:
    """A column as floats, with NaN for a blank. Anything else but a count is refused."""
    import pandas as pd

    name = _name(frame, column)
    cells = frame[name]
    values = pd.to_numeric(cells if cells.dtype.kind in "iuf" else cells.astype(str), "coerce")
    values = values.astype(float)
    for at, cell in cells[cells.notna() & ~values.between(0, inf, "left")].items():
        fault = "is negative" if str(cell).startswith("-") else "is not a number"
        raise _fault(frame, f"{_place(frame, column, at)}: column {name!r} {fault}, {cell!r}")
    return values


def complete(frame: pd.DataFrame, column: str) -> pd.Series:
    """A column as floats, with no blank."""
    if (counts := numbers(frame, column)).hasnans:
        if f"{_file(frame)}: {NO_COUNTS.format(counts.name)}" in frame.attrs.get("notes", ()):
            raise _fault(frame, f"column {counts.name!r} is blank throughout")  # fill cannot help
        cause = f"{_place(frame, column, counts.isna().idxmax())}: column {counts.name!r} is blank"
        raise _fault(frame, f"{cause}. Correct it, or {FILL if _file(frame) else 'fill it'}")
    return counts


def filled(frame: pd.DataFrame, column: str) -> Any:
    """Which rows `read_counts` filled, or the source made up. A renamed column takes any's."""
    marks = _source(frame).filled
    steps = marks.get(_name(frame, column), " ".join(marks.values()))
    return _steps(frame, frame.index).isin(map(int, steps.split()))


def _place(frame: pd.DataFrame, column: str, moment: Any) -> str:
    """The file's row at a time, as far as the frame still knows it."""
    if not isinstance(moment, datetime):
        return f"row {moment}"
    rows = _source(frame).rows.get(_name(frame, column), "")
    step = _steps(frame, frame.index[frame.index == moment])[0]
    return show(moment, int(dict(enumerate(rows.split())).get(step, 0)))


def _steps(frame: pd.DataFrame, moments: pd.Index) -> pd.Index:
    """How many intervals after the file's first these times come, if the frame knows."""
    try:
        origin = datetime.fromisoformat(_source(frame).first_time)
        return (moments - origin) / (frame.attrs["interval_min"] * MINUTE)
    except (KeyError, TypeError, ValueError):  # built or reindexed by its user
        return moments.map(lambda _: nan)


def _times(frame: pd.DataFrame) -> pd.Series:
    if len(frame) == 0 or frame.index.dtype.kind != "M" or frame.index.hasnans:
        cause = "a series needs at least one row, and times as its index, with none missing"
        raise _fault(frame, f"{cause}. Use pandas.to_datetime and set_index")
    return frame.index.to_series()


def steps_between(times: pd.Series) -> pd.Series:
    """From each different time to the next, whatever the order of the rows."""
    return times.drop_duplicates().sort_values().diff().dropna()


def _interval(frame: pd.DataFrame) -> float:
    steps = steps_between(_times(frame))
    if steps.empty and "interval_min" not in frame.attrs:
        raise _fault(frame, 'one time does not show the interval: set attrs["interval_min"]')
    return steps.min() / MINUTE if len(steps) else frame.attrs["interval_min"]


def _name(frame: pd.DataFrame, column: str) -> str:
    if not hasattr(frame, "columns") or not hasattr(frame, "attrs"):
        raise InputError(f"the counts must be a pandas DataFrame, not a {type(frame).__name__}")
    with naming(_file(frame)):
        return find_column(frame, column)


def _source(frame: pd.DataFrame) -> Source:
    kept = frame.attrs.get("source")  # a list, if the table has been through a Parquet file
    whole = isinstance(kept, tuple | list) and len(kept) == len(Source._fields)
    return Source(*kept) if whole else Source()


def _file(frame: pd.DataFrame) -> str:
    return _source(frame).path


def _fault(frame: pd.DataFrame, cause: str) -> InputError:
    return InputError(cause, _file(frame))


def _report(frame: pd.DataFrame, note: str, notes: list[str] | None) -> None:
    note = f"{_file(frame)}: {note}".removeprefix(": ")
    if notes is None:
        warnings.warn(note, stacklevel=3)
    else:
        notes.append(note)
