"""Replace a scenario's references to count files by plain series."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, timezone
from math import isnan
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import ValidationInfo, field_validator

from ..errors import InputError, naming
from ..scenario import Road, Scenario
from ..scenario.clock import NO_DATE, between_clock_changes, has_date, zone_name
from .cells import DAY, NO_STAMP, midnight, parse_stamp
from .messages import MINUTE, if_not_days, show, time_parts
from .options import Options
from .ratios import Counts, ratios
from .series import Pairs, complete, flow_series, header, lane_factor, pairs

if TYPE_CHECKING:
    from .grid import CountFile


class FileSeries(Options):
    file: str
    column: str


class Density(FileSeries):
    unit: Literal["veh/km"]


class Flow(FileSeries):
    unit: Literal["veh/h", "veh/interval"] | None = None


class Ratio(Flow):
    of: Flow
    excess: Literal["cap", "previous"] | None = None

    @field_validator("of", mode="before")
    @classmethod
    def _in_the_same_file(cls, of: Any, others: ValidationInfo) -> Any:
        """A column's name alone is read from the ramp's file, with the ramp's options."""
        if not isinstance(of, str):
            return of
        return Flow.model_construct(None, **others.data | {"column": of})


_LATER = ("start", "roads", "offramps", "onramps", "links", "events")
_SERIES_KEYS: dict[str, dict[str, Any]] = {
    "roads": {
        "inflow": Flow,
        "outflow_limit": Flow,
        "upstream_density": Density,
        "downstream_density": Density,
    },
    "offramps": {"exit_ratio": Ratio},
}


def resolve(keys: dict[str, Any], folder: Path) -> None:
    """In a scenario's keys, read every series that names a file, and set `start` and `notes`."""
    start = _read_start(keys["start"]) if "start" in keys else None
    if not (sources := list(_file_series(keys))):
        if start is not None:
            keys["start"] = datetime.combine(NO_DATE, start) if isinstance(start, time) else start
        return
    # The top-level keys must be sound before they are used, so check them on their own.
    top = {key: value for key, value in keys.items() if key not in _LATER}
    run = Scenario(**top, roads={"any": Road(length_km=1)})
    files: dict[str, CountFile] = {}
    opened = {}
    for place, _, _, source in sources:
        with naming(place):
            parts = [source, source.of] if isinstance(source, Ratio) else [source]
            opened[place] = [(part, _open(part, run.timezone, folder, files)) for part in parts]

    notes = list(run.notes)
    if isinstance(start, time) and re.search("[-+Zz]", str(keys["start"])):
        notes.append("The start has no date, so its UTC offset was not used. Add the date.")
    start = _common_start(list(files.values()), start, notes)
    zoned = [file for file in files.values() if file.dated and file.options.timezone]
    if zoned and not start.tzinfo:  # it may be in the hour that the clocks skip
        start = zoned[0].locate(start).tz_localize(None)
    zone = run.timezone or (zoned[0].options.timezone if zoned else zone_name(keys.get("start")))
    for place, table, key, _ in sources:
        # Rows with no date follow the local clock, so they are read anew after it changes.
        undated = [file for _, file in opened[place] if not file.dated]
        own_zone = (undated[0].options.timezone or zone) if undated else None
        table[key], lanes = [], _lanes(keys, table)
        for begin, moment, minutes in between_clock_changes(start, own_zone, run.duration_min):
            if begin:
                notes.append(f"The clocks change at minute {begin:,g}. Minutes count elapsed time.")
            with naming(f"{place}, for what is left after the clocks change" if begin else place):
                counts = [_read(part, file, moment, minutes) for part, file in opened[place]]
                notes += [note for part in counts for note in part.frame.attrs["notes"]]
                series, late_min = _series(counts, lanes, notes), counts[0].late_min
                table[key] += [[begin + max(0, at - late_min), value] for at, value in series]
        zone = zone or own_zone
    keys["timezone"] = zone
    keys["start"] = datetime.fromisoformat(start.isoformat())
    keys["counts_end_min"] = run.duration_min
    keys["notes"] = list(dict.fromkeys(notes))


def _open(
    source: FileSeries, zone: str | None, folder: Path, files: dict[str, CountFile]
) -> CountFile:
    """Series with the same file and options share one reading of it, which `files` keeps."""
    from .grid import CountFile

    given = {key: getattr(source, key) for key in Options.model_fields}
    given["timezone"] = source.timezone or zone
    options = Options(**given)
    if (reading := repr((source.file, options))) not in files:
        name = Path(source.file.replace("\\", "/"))  # so that a scenario can leave Windows
        path = name if name.parts[:1] == ("~",) else folder / name
        files[reading] = CountFile(path, options, counted=True)
    return files[reading]


def _common_start(
    files: list[CountFile], given: datetime | time | None, notes: list[str]
) -> datetime:
    """Minute 0, which must be the same moment in every file."""
    zoned = sorted((file for file in files if file.first.tz), key=lambda file: file.first)
    unzoned = [file for file in files if not file.first.tz]
    latest = max(zoned[-1:] + unzoned, key=lambda file: file.first.tz_localize(None))
    start = latest.locate(given) if isinstance(given, time) else given or latest.first
    if given is None and any(file.locate(start) != file.first for file in files):
        notes.append(f"The count files begin at different times; the run starts at {show(start)}.")
    if len({file.locate(start) for file in zoned}) > 1:
        example = zoned[0].locate(start).isoformat()
        cause = f'differs among the count files\' time zones. Add its offset, as in "{example}"'
        raise InputError(cause, "start")
    for file in files:
        if file.dated or not has_date(start):
            continue
        if isinstance(given, datetime) and file.end - file.first > timedelta(1):
            cause = f"has a date, but {file.path} covers several days and its rows have none"
            way_on = f"{time_parts(file.options)}. For its first day, give a time of day alone"
            doubt = if_not_days(file.options, file.written.blocks)
            raise InputError(f"{cause}. {doubt}. {way_on}", "start")
        notes.append(f"{file.path}: The rows have no date, so their times of day were used.")
    return start


def _read(source: FileSeries, file: CountFile, start: datetime, duration_min: float) -> Counts:
    origin = file.locate(start)
    frame = file.frame(source.column, origin, duration_min)
    return Counts(source, file, frame, (origin - frame.index[0]) / MINUTE)


def _series(counts: list[Counts], lanes: list[int], notes: list[str]) -> Pairs:
    source, _, frame, _ = counts[0]
    if isinstance(source, Ratio):
        return ratios(counts[0], counts[1], lanes, notes)
    if isinstance(source, Flow):
        return flow_series(frame, source.column, source.unit, lanes=lanes[0], notes=notes)
    if re.search(r"(/|per) ?mi(le)?\b|vpm", title := header(frame, source.column), re.I):
        raise InputError(f"column {title!r} is for a mile. Convert it to veh/km")
    factor = lane_factor(frame, source.column, lanes[0], notes)
    return pairs(frame, complete(frame, source.column) * factor)


def _lanes(keys: dict[str, Any], table: dict[str, Any]) -> list[int]:
    """A road's lanes, or a ramp's and its mainline's. `Scenario` refuses whatever is wrong here."""
    try:
        roads = [keys["roads"][table[end]] for end in ("ramp", "upstream") if "exit_ratio" in table]
        return [max(1, int(road.get("lanes", 1))) for road in roads or [table]]
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        return [1, 1]


def _file_series(keys: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any], str, Any]]:
    for group, kinds in _SERIES_KEYS.items():
        tables = keys[group] if isinstance(keys.get(group), dict) else {}
        for name, table in tables.items():
            for key, kind in kinds.items():
                if isinstance(table, dict) and isinstance(table.get(key), dict):
                    place = f"{group}.{name}.{key}"
                    try:
                        yield place, table, key, kind(**table[key])
                    except InputError as error:
                        raise InputError(error.cause, f"{place}.{error.key}") from None


def _read_start(value: Any) -> datetime | time:
    if isinstance(value, datetime) and value.date() == NO_DATE.date() - timedelta(1):
        return value.time()  # as saved from undated counts whose first interval ends at 00:00
    stamp = parse_stamp(str(value).strip()) if isinstance(value, str | date | time) else None
    parts, seconds, offset, end = stamp or NO_STAMP
    if end <= DAY / 2 and isnan(offset):  # a start is no range, so -05:00 is its offset
        offset = -end
    clock = timedelta(seconds=0 if isnan(seconds) else seconds)
    if stamp and parts is None:
        return (NO_DATE + clock).time()
    if len(days := list(filter(None, {midnight(parts, order) for order in ("dmy", "mdy")}))) == 1:
        zone = None if isnan(offset) else timezone(timedelta(seconds=offset))
        return (days[0] + clock).replace(tzinfo=zone)
    raise InputError(f'must be a time such as "2014-02-03 04:00", not {value!r}', "start")
