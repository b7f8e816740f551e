"""A blocked ramp in steady traffic, from a few numbers."""

from collections.abc import Iterator
from math import ceil, inf, log
from typing import Any, Self

from pydantic import model_validator

from ...errors import InputError
from ...scenario import OffRamp, Road, Scenario
from ...scenario import values as kind
from .exit import LONGEST_CYCLE_MIN

_HIGHWAY_KM = 0.2  # those who wait to enter count in the delay and the reach, so it can be short
# No real exit lies outside these, and a run that does can take minutes.
_RANGES = {
    "minutes": (0, 100_000),
    "ramp_km": (0.001, 100),
    "speed_kmh": (0, 1000),
    "ramp_speed_kmh": (0, 1000),
    "cycle_s": (10, 60 * LONGEST_CYCLE_MIN),
    "green_s": (1, 60 * LONGEST_CYCLE_MIN),
}
_MOST_CYCLES = 5000
_DENSEST_AT_CAPACITY = 0.95  # as a share of the jam density; nearer to it, waves are too fast


class SteadyExit(kind.Table):
    """A ramp that is blocked from minute 0, beside a highway with steady traffic.

    Attributes:
        lanes: The highway's own, without an added lane.
        flow: In veh/h, on all lanes before the exit.
        exit_ratio: The share of it that wants the exit.
        minutes: How long the ramp is blocked.
        ramp_flow: What the ramp's end passes in those minutes, in veh/h.
        traffic_minutes: How long traffic keeps arriving. By default, until the queue has gone.
        ramp_lanes: The ramp's lanes.
        ramp_km: The ramp's length.
        speed_kmh: The free speed.
        capacity: Of one lane, in veh/h.
        jam_per_km: The jam density of one lane.
        ramp_speed_kmh: The ramp's free speed, if it is not the highway's.
        ramp_capacity: Of one lane of the open ramp, if it is not the highway's.
        cycle_s: The cycle of a signal at the ramp's end, in place of `ramp_flow`. It starts at red.
        green_s: The signal's effective green, in which each lane passes `ramp_capacity`.
    """

    lanes: kind.Count
    flow: kind.Positive
    exit_ratio: kind.Ratio
    minutes: kind.Positive
    ramp_flow: kind.Amount = 0.0
    traffic_minutes: kind.Positive | None = None
    ramp_lanes: kind.Count = 1
    ramp_km: kind.Positive = 0.2
    speed_kmh: kind.Positive = 100.0
    capacity: kind.Positive = 2000.0
    jam_per_km: kind.Positive = 120.0
    ramp_speed_kmh: kind.Positive | None = None
    ramp_capacity: kind.Positive | None = None
    cycle_s: kind.Positive | None = None
    green_s: kind.Positive | None = None

    def scenario(self) -> Scenario:
        """With the roads "before", "after" and "ramp", and the off-ramp "exit"."""
        inflow = [(0.0, self.flow)]
        if self.traffic_minutes:
            inflow.append((self.traffic_minutes, 0))
        exiting = self.exit_ratio * self.flow
        highway = {"length_km": _HIGHWAY_KM, "lanes": self.lanes}
        ramp = {"length_km": self.ramp_km, "lanes": self.ramp_lanes}
        limit = [*self._limits(), (self.minutes, inf)]
        lane = self.speed_kmh, self.capacity
        ramp_lane = self.ramp_speed_kmh or self.speed_kmh, self.ramp_capacity or self.capacity
        roads = {
            "before": self._road(self.flow, *lane, inflow=inflow, **highway),
            "after": self._road(self.flow - exiting, *lane, **highway),
            "ramp": self._road(exiting, *ramp_lane, outflow_limit=limit, **ramp),
        }
        node = OffRamp(upstream="before", through="after", ramp="ramp", exit_ratio=self.exit_ratio)
        offramps, notes = {"exit": node}, tuple(self._notes())
        return Scenario(duration_min=self.minutes, notes=notes, roads=roads, offramps=offramps)

    def _notes(self) -> Iterator[str]:
        if self.cycle_s and self.green_s and "ramp_flow" in self.model_fields_set:
            mean = f"{self._ramp_capacity_vph * self.green_s / self.cycle_s:.0f}"
            yield (
                "The ramp is never closed here, because a signal's timings replace --ramp-flow 0. "
                "For a closure at this signal, write a scenario file with its mean flow: "
                f"outflow_limit = [[0, {mean}], [10, 0], [{10 + self.minutes:g}, {mean}]]."
            )

    def _limits(self) -> list[tuple[float, float]]:
        if not (self.cycle_s and self.green_s):
            return [(0, self.ramp_flow)]
        phases = [
            ((cycle * self.cycle_s + second) / 60, limit)
            for cycle in range(ceil(60 * self.minutes / self.cycle_s))
            for second, limit in ((0, 0), (self.cycle_s - self.green_s, inf))
        ]
        return [(minute, limit) for minute, limit in phases if minute < self.minutes]

    @property
    def _ramp_capacity_vph(self) -> float:
        return self.ramp_lanes * (self.ramp_capacity or self.capacity)

    def _road(self, flow: float, speed: float, capacity: float, **keys: Any) -> Road:
        """It carries its traffic from the start."""
        return Road(
            diagram="triangular",
            free_speed_kmh=speed,
            capacity_per_lane=capacity,
            jam_density_per_lane=self.jam_per_km,
            initial_density=flow / speed,
            **keys,
        )

    @model_validator(mode="after")
    def _check_that_such_roads_exist(self) -> Self:
        for key, (least, most) in _RANGES.items():
            if (value := getattr(self, key)) and not least <= value <= most:
                size = "small" if value < least else "large"
                raise InputError(f"is too {size} for any real exit", key)
        ramp = (
            "ramp_speed_kmh" if self.ramp_speed_kmh else "speed_kmh",
            "ramp_capacity" if self.ramp_capacity else "capacity",
        )
        for speed, capacity in (("speed_kmh", "capacity"), ramp):
            densest = _DENSEST_AT_CAPACITY * self.jam_per_km
            if getattr(self, capacity) / getattr(self, speed) > densest:
                cause = "no lane can have this capacity, free speed and jam density together"
                raise InputError(cause, max((capacity, speed, "jam_per_km"), key=self._oddness))
        return self

    def _oddness(self, key: str) -> float:
        """How far a lane's value is from the usual one."""
        usual = type(self).model_fields[key.removeprefix("ramp_")].default
        return abs(log(getattr(self, key) / usual))

    @model_validator(mode="after")
    def _check_the_signal(self) -> Self:
        if not (self.cycle_s and self.green_s):
            if self.cycle_s or self.green_s:
                missing = "green_s" if self.cycle_s else "cycle_s"
                raise InputError("is required, because a signal has a cycle and a green", missing)
            return self
        if self.ramp_flow:
            raise InputError("cannot be given with a signal's cycle and green", "ramp_flow")
        if self.green_s >= self.cycle_s:
            raise InputError(f"must be shorter than the cycle of {self.cycle_s:g} s", "green_s")
        if 60 * self.minutes / self.cycle_s > _MOST_CYCLES:
            raise InputError(f"must not be longer than {_MOST_CYCLES:,} cycles", "minutes")
        return self

    @model_validator(mode="after")
    def _check_that_the_open_roads_cope(self) -> Self:
        result = "the queue never clears"
        if self.traffic_minutes:
            result = "traffic jams even with the ramp open"
        if self.flow >= (highway := self.lanes * self.capacity):
            cause = f"must be below the highway's capacity of {highway:,.0f} veh/h"
            raise InputError(f"{cause}, or {result}", "flow")
        ramp = self._ramp_capacity_vph
        if (exiting := self.exit_ratio * self.flow) >= ramp:
            cause = f"{exiting:,.0f} veh/h would want a ramp that carries {ramp:,.0f} when open"
            raise InputError(f"{cause}, so {result}", "exit_ratio")
        if self.ramp_flow >= ramp:
            cause = f"must be below the open ramp's {ramp:,.0f} veh/h, or there is no blockage"
            raise InputError(cause, "ramp_flow")
        return self
