"""A scenario: roads, the junctions between them, and what happens when.

The classes take the keys of a scenario file, under the same names.
"""

from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import lru_cache
from math import inf
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, Field, model_validator

from .. import diagram as diagrams
from ..coupling import MODELS, Lanes
from ..errors import InputError, check_known, naming, suggest
from . import values as kind
from .clock import later_day, local_time, zone_name
from .values import Table, pairs

_JUNCTION_TABLES = ("offramps", "onramps", "links")
_DIAGRAM_KEYS = {
    "greenshields": ("free_speed_kmh", "jam_density_per_lane"),
    "triangular": ("free_speed_kmh", "jam_density_per_lane", "capacity_per_lane"),
    "piecewise": ("points_per_lane",),
}
_THREE_WAY = "For a three-way split, use two off-ramps with a short road between them"
_TWO_RAMPS = "For two ramps into one road, use two on-ramps with a short road between them"
# What was probably meant by two junctions at the same end of a road.
_WAYS_ON = {
    ("offramps", "offramps", "end"): _THREE_WAY,
    ("offramps", "offramps", "start"): "To merge two roads, use an on-ramp",
    ("onramps", "onramps", "start"): _TWO_RAMPS,
    ("onramps", "onramps", "end"): _TWO_RAMPS,
    ("links", "links", "end"): "To split a road, use an off-ramp",
    ("links", "links", "start"): "To merge two roads, use an on-ramp",
}


def check_model(name: str) -> str:
    check_known(name, MODELS, "model")
    return name


@lru_cache  # most of a network's roads share a few diagrams
def _diagram(
    lanes: int, speed: float, jam: float, capacity: float | None, points: kind.Pairs | None
) -> diagrams.Diagram:
    if points is not None:
        return diagrams.piecewise([(lanes * density, lanes * flow) for density, flow in points])
    if capacity is not None:
        return diagrams.triangular(speed, lanes * capacity, lanes * jam)
    return diagrams.greenshields(speed, lanes * jam)


class Road(Table):
    """One direction of a road, with all of its lanes taken together."""

    length_km: kind.Length
    lanes: kind.Count = 1
    diagram: str = "greenshields"
    free_speed_kmh: kind.Positive = 100.0
    jam_density_per_lane: kind.Positive = 80.0
    capacity_per_lane: kind.Positive | None = None
    points_per_lane: kind.Points | None = None
    initial_density: kind.Profile = 0.0
    inflow: kind.AmountSeries | None = None
    upstream_density: kind.AmountSeries | None = None
    downstream_density: kind.AmountSeries | None = None
    outflow_limit: kind.LimitSeries = inf

    @property
    def fundamental_diagram(self) -> diagrams.Diagram:
        """The diagram over all lanes."""
        return self._diagram_over(self.lanes)

    def _diagram_over(self, lanes: int) -> diagrams.Diagram:
        keys = self.free_speed_kmh, self.jam_density_per_lane, self.capacity_per_lane
        return _diagram(lanes, *keys, self.points_per_lane)

    def check_density(self, density: kind.Series, key: str) -> None:
        jam = self.fundamental_diagram.jam_density
        if (highest := max(value for _, value in pairs(density))) > jam * (1 + 1e-14):
            raise InputError(f"{highest:g} veh/km is above the road's jam density, {jam:g}", key)

    @model_validator(mode="after")
    def _check_diagram(self) -> Self:
        check_known(self.diagram, _DIAGRAM_KEYS, "diagram", "diagram")
        used = _DIAGRAM_KEYS[self.diagram]
        for key in _DIAGRAM_KEYS["triangular"] + _DIAGRAM_KEYS["piecewise"]:
            if key in used and getattr(self, key) is None:
                raise InputError(f"is required for a {self.diagram} diagram", key)
            if key not in used and getattr(self, key) != Road.model_fields[key].default:
                shape = "piecewise" if key == "points_per_lane" else "triangular"
                cause = f"does not apply when diagram is {self.diagram!r}"
                raise InputError(f'{cause}. It would with diagram = "{shape}"', key)
        with naming(used[-1]):
            self._diagram_over(1)  # so that a message quotes the numbers as they were given
        return self

    @model_validator(mode="after")
    def _check_traffic(self) -> Self:
        if self.inflow is not None and self.upstream_density is not None:
            raise InputError("give either this or upstream_density, not both", "inflow")
        for key in ("initial_density", "upstream_density", "downstream_density"):
            if density := getattr(self, key):
                self.check_density(density, key)
        if (last := pairs(self.initial_density)[-1][0]) >= self.length_km:
            raise InputError(f"km {last:g} is not before the road's end", "initial_density")
        return self


class Junction(Table):
    ends: ClassVar[tuple[str, ...]]  # the keys that name roads which end here
    starts: ClassVar[tuple[str, ...]]

    @property
    def in_roads(self) -> list[str]:
        return [getattr(self, role) for role in self.ends]

    @property
    def out_roads(self) -> list[str]:
        return [getattr(self, role) for role in self.starts]

    @model_validator(mode="before")
    @classmethod
    def _check_one_road_each(cls, keys: Any) -> Any:
        for role in cls.ends + cls.starts if isinstance(keys, dict) else ():
            if isinstance(keys.get(role), list | tuple):
                way_on = _TWO_RAMPS if role in cls.ends else _THREE_WAY
                raise InputError(f"must be one road's name. {way_on}", role)
        return keys


class OffRamp(Junction):
    """One road that splits into the highway ahead and a ramp."""

    ends = ("upstream",)
    starts = ("through", "ramp")

    upstream: str
    through: str
    ramp: str
    exit_ratio: kind.RatioSeries
    model: Annotated[str, AfterValidator(check_model)] = "fifoq"
    through_share: kind.Ratio | None = None
    through_share_when_full: kind.Ratio | None = None
    exit_storage: kind.Limit | None = None
    exit_share: kind.Ratio | None = None
    through_storage: kind.Limit = 0.0

    def lanes(self, upstream: Road) -> Lanes:
        """The parameters of `fifoq-lanes`, with defaults from the upstream road."""
        diagram, one_lane = upstream.fundamental_diagram, 1 / upstream.lanes
        passing = 1 - one_lane if self.through_share is None else self.through_share
        defaults = Lanes(
            capacity=diagram.capacity,
            through_share=passing,
            through_share_when_full=passing,
            exit_storage=diagram.jam_density / upstream.lanes * upstream.length_km,
            exit_share=one_lane,
            through_storage=self.through_storage,
        )
        given = {key: getattr(self, key) for key in Lanes._fields[1:]}
        return defaults._replace(**{key: v for key, v in given.items() if v is not None})


class OnRamp(Junction):
    """A highway and a ramp that merge into one road."""

    ends = ("upstream", "ramp")
    starts = ("downstream",)

    upstream: str
    ramp: str
    downstream: str
    ramp_priority: kind.Ratio | None = None


class Link(Junction):
    """One road that leads into the next, as at a lane drop or a new speed limit."""

    ends = ("upstream",)
    starts = ("downstream",)

    upstream: str
    downstream: str


class Event(Table):
    """At one moment, set the density along a whole road."""

    at_min: kind.Amount
    road: str
    set_density: kind.Amount


class Scenario(Table):
    """Everything that a run needs. It is checked when it is made, and never changes."""

    duration_min: kind.Positive
    dx_km: kind.Positive = 0.05
    cfl: kind.Positive = 0.9
    output_min: kind.Positive | None = None
    start: datetime | None = None
    timezone: kind.Zone | None = None
    counts_end_min: kind.Positive | None = None
    notes: tuple[str, ...] = ()
    rampsim_version: str | None = None
    roads: dict[str, Road]
    offramps: dict[str, OffRamp] = Field(default_factory=dict)
    onramps: dict[str, OnRamp] = Field(default_factory=dict)
    links: dict[str, Link] = Field(default_factory=dict)
    events: tuple[Event, ...] = ()

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with some keys changed, as in `replace({"roads.ramp.lanes": 2})`.

        Events are numbered from 0, as in `"events.0.at_min"`. `None` restores a default.
        """
        if self.counts_end_min and "start" in changes:
            raise InputError("the counts have been read. Use load(path, start=...)", "start")
        keys = self.model_dump()
        keys["events"] = dict(enumerate(keys["events"]))
        for path, value in changes.items():
            _assign(keys, path, value, path)
        if isinstance(keys.get("events"), dict):
            keys["events"] = list(keys["events"].values())
        return Scenario(**keys)

    def time_at(self, minute: float) -> datetime | None:
        """The local time at a minute of the run, or `None` if there is no `start`."""
        start = self.start
        return start and local_time(start, self.timezone or zone_name(start), minute)

    def clock(self, minute: float) -> str:
        """`time_at` in words: "06:40", with its day if that is not the first, or else ""."""
        start, moment = self.time_at(0), self.time_at(round(minute))
        return f"{moment:%H:%M}{later_day(moment, start)}" if start and moment else ""

    def junctions(self) -> Iterator[tuple[str, Junction]]:
        """Every off-ramp, on-ramp and link, with its key."""
        for table in _JUNCTION_TABLES:
            for name, junction in getattr(self, table).items():
                yield f"{table}.{name}", junction

    def _road(self, name: str, key: str) -> Road:
        check_known(name, self.roads, "road", key)
        return self.roads[name]

    @model_validator(mode="before")
    @classmethod
    def _check_layout(cls, keys: Any) -> Any:
        """Name the slips that TOML invites, whose symptoms would mislead."""
        if not isinstance(keys, dict):
            return keys
        if isinstance(events := keys.get("events", ()), dict):
            raise InputError("must be a list. In a file, write [[events]]", "events")
        tables = dict(enumerate(events)) if isinstance(events, list) else {}
        groups = {"events": tables} | {g: keys.get(g) for g in ("roads", *_JUNCTION_TABLES)}
        for group, members in groups.items():
            for name, table in members.items() if isinstance(members, dict) else ():
                if isinstance(table, str | int | float):
                    cause = f"must be a table of keys. In a file, write [{group}.NAME]"
                    raise InputError(cause, f"{group}.{name}")
                for key in cls.model_fields if isinstance(table, dict) else ():
                    if key in table:
                        cause = "is a top-level key. Move it above the first table"
                        raise InputError(cause, f"{group}.{name}.{key}")
        return keys

    @model_validator(mode="after")
    def _check_network(self) -> Self:
        if self.cfl > 1:
            raise InputError(f"must be at most 1 for a stable scheme, not {self.cfl:g}", "cfl")
        if self.duration_min > (self.counts_end_min or inf):
            raise InputError(
                f"the counts were read only up to minute {self.counts_end_min:g}. "
                "Load the scenario with this duration_min, to read more",
                "duration_min",
            )
        if not self.roads:
            raise InputError("a scenario needs at least one road", "roads")
        boundary_keys = {"start": ("inflow", "upstream_density"), "end": ("downstream_density",)}
        joined: dict[tuple[str, str], str] = {}
        for place, junction in self.junctions():
            for role in junction.ends + junction.starts:
                name, key = getattr(junction, role), f"{place}.{role}"
                road, side = self._road(name, key), "end" if role in junction.ends else "start"
                if other := joined.get((name, side)):
                    cause = f"the {side} of road {name!r} is already used by {other}"
                    raise InputError(f"{cause}. {_way_on(other, key, side)}", key)
                joined[name, side] = key
                for boundary in boundary_keys[side]:
                    if getattr(road, boundary) is not None:
                        cause = f"needs an open {side}, but this road's {side} is at {place}"
                        raise InputError(cause, f"roads.{name}.{boundary}")
        for number, event in enumerate(self.events):
            road = self._road(event.road, f"events.{number}.road")
            road.check_density(event.set_density, f"events.{number}.set_density")
        return self


def _way_on(first: str, second: str, side: str) -> str:
    """Advice for two keys, such as "offramps.exit.upstream", that claim one end of a road."""
    if first.rpartition(".")[0] == second.rpartition(".")[0]:
        return "Each of the two needs a road of its own"
    tables = first.partition(".")[0], second.partition(".")[0]
    if tables == ("offramps", "onramps"):
        return "For an entry and an exit at one point, put a short road between them"
    return _WAYS_ON.get((*tables, side), "A ramp's junction joins its roads, and needs no link")


def _assign(table: dict[Any, Any], path: str, value: Any, whole_path: str) -> None:
    # Match names rather than split the path, because a road's name may hold a dot.
    inner = {str(name): keys for name, keys in table.items() if isinstance(keys, dict)}
    for name in sorted(inner, key=len, reverse=True):
        if path.startswith(f"{name}."):
            return _assign(inner[name], path.removeprefix(f"{name}."), value, whole_path)
    if "." in path and path not in table:
        name = path.split(".")[0]
        raise InputError(f"unknown table {name!r}. {suggest(name, inner)}", whole_path)
    key = next((key for key in table if str(key) == path), path)
    if value is not None:
        table[key] = value
    elif key in table:
        del table[key]
    else:
        raise InputError(f"unknown key. {suggest(path, map(str, table))}", whole_path)
