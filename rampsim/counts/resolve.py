"""Replace a scenario's references to count files by plain series."""

from collections.abc import Iterator
from datetime import date, datetime, time
from pathlib import Path
from typing import Any, Literal

from ..errors import InputError, naming
from ..scenario import Road, Scenario
from .grid import MINUTE, CountFile, show
from .options import Options
from .series import flow_series, plain_series, ratio_series
from .stamps import midnight, parse_stamp
from .table import find_column
from .times import NO_DATE


class FileSeries(Options):
    file: str
    column: str

    def series(self, file: CountFile, frame: Any, notes: list[str]) -> list[tuple[float, float]]:
        return plain_series(frame, self.column)


class Density(FileSeries):
    unit: Literal["veh/km"]


class Flow(FileSeries):
    unit: Literal["veh/h", "veh/interval"] | None = None

    def series(self, file: CountFile, frame: Any, notes: list[str]) -> list[tuple[float, float]]:
        return flow_series(frame, self.column, self.unit, notes=notes)


class Ratio(FileSeries):
    of: str
    excess: Literal["cap", "previous"] | None = None

    def series(self, file: CountFile, frame: Any, notes: list[str]) -> list[tuple[float, float]]:
        # A run that starts with no traffic keeps the last ratio from before its start.
        ramp, main = (file.counts(find_column(frame, name)) for name in (self.column, self.of))
        earlier = (ramp / main)[(ramp.index < frame.index[0]) & (ramp <= main)].dropna()
        previous = float(earlier.iloc[-1]) if len(earlier) else None
        return ratio_series(
            frame, self.column, self.of, excess=self.excess, previous=previous, notes=notes
        )


_LATER = ("start", "roads", "offramps", "onramps", "links", "events")
_SERIES_KEYS: dict[str, dict[str, type[FileSeries]]] = {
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
    files: dict[tuple[str, Options], CountFile] = {}
    wanted = []
    for place, table, key, source in _file_series(keys):
        options = Options(**source.model_dump(include=set(Options.model_fields)))
        if (source.file, options) not in files:
            name = Path(source.file.replace("\\", "/"))  # so that a scenario can leave Windows
            with naming(place):
                path = name if name.parts[:1] == ("~",) else folder / name
                files[source.file, options] = CountFile(path, options)
        wanted.append((place, table, key, source, files[source.file, options]))
    if not wanted:
        if start is not None:
            keys["start"] = datetime.combine(NO_DATE, start) if isinstance(start, time) else start
        return

    # The run's length must be sound before it is used, so check the top-level keys on their own.
    top = {key: value for key, value in keys.items() if key not in _LATER}
    run = Scenario(**top, roads={"any": Road(length_km=1)})
    notes = list(run.notes)
    latest = max(files.values(), key=lambda file: file.first.tz_localize(None))
    start = latest.locate(start) if isinstance(start, time) else start or latest.first
    if "start" not in keys and any(file.locate(start) != file.first for file in files.values()):
        notes.append(f"The count files begin at different times; the run starts at {show(start)}.")
    for place, table, key, source, file in wanted:
        with naming(place):
            origin = file.locate(start)
            columns = [source.column, getattr(source, "of", source.column)]
            frame = file.frame(columns, origin, run.duration_min)
            notes += frame.attrs["notes"]
            late = (origin - frame.index[0]) / MINUTE  # a start in mid-interval
            table[key] = [[max(0, at - late), v] for at, v in source.series(file, frame, notes)]
    keys["start"] = datetime.fromisoformat(start.isoformat())
    keys["counts_end_min"] = run.duration_min
    keys["notes"] = list(dict.fromkeys(notes))


def _file_series(keys: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any], str, FileSeries]]:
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
    stamp = parse_stamp(str(value).strip()) if isinstance(value, str | date | time) else None
    if stamp and stamp.date is None and stamp.clock is not None:
        return (NO_DATE + stamp.clock).time()
    days = {midnight(stamp.date, dayfirst) for dayfirst in (True, False)} if stamp else set()
    if stamp and len(found := list(filter(None, days))) == 1:
        return (found[0] + (stamp.clock or 0 * MINUTE)).replace(tzinfo=stamp.zone)
    raise InputError(f'must be a time such as "2014-02-03 04:00", not {value!r}', "start")
