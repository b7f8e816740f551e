"""A blocked ramp in steady traffic, from a few numbers."""

from math import inf
from typing import Any, Self

from pydantic import model_validator

from ...errors import InputError
from ...scenario import OffRamp, Road, Scenario
from ...scenario import values as kind

_HIGHWAY_KM = 0.2  # those who wait to enter count in the delay and the reach, so it can be short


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

    def scenario(self) -> Scenario:
        """With the roads "before", "after" and "ramp", and the off-ramp "exit"."""
        inflow = [(0.0, self.flow)]
        if self.traffic_minutes:
            inflow.append((self.traffic_minutes, 0))
        exiting = self.exit_ratio * self.flow
        highway = {"length_km": _HIGHWAY_KM, "lanes": self.lanes}
        ramp = {"length_km": self.ramp_km, "lanes": self.ramp_lanes}
        limit = [(0, self.ramp_flow), (self.minutes, inf)]
        roads = {
            "before": self._road(self.flow, *self._highway_lane, inflow=inflow, **highway),
            "after": self._road(self.flow - exiting, *self._highway_lane, **highway),
            "ramp": self._road(exiting, *self._ramp_lane, outflow_limit=limit, **ramp),
        }
        node = OffRamp(upstream="before", through="after", ramp="ramp", exit_ratio=self.exit_ratio)
        return Scenario(duration_min=self.minutes, roads=roads, offramps={"exit": node})

    @property
    def _highway_lane(self) -> tuple[float, float]:
        return self.speed_kmh, self.capacity

    @property
    def _ramp_lane(self) -> tuple[float, float]:
        return self.ramp_speed_kmh or self.speed_kmh, self.ramp_capacity or self.capacity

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
    def _check_that_the_open_roads_cope(self) -> Self:
        lanes = {"speed_kmh": self._highway_lane, "ramp_speed_kmh": self._ramp_lane}
        for key, (speed, capacity) in lanes.items():
            if capacity >= speed * self.jam_per_km:
                cause = "no lane can have this capacity, free speed and jam density together"
                given = self.model_fields_set
                suspects = [name for name in ("jam_per_km", key, "ramp_capacity") if name in given]
                raise InputError(cause, [*suspects, "capacity"][0])
        if self.flow >= (highway := self.lanes * self.capacity):
            cause = f"must be below the highway's capacity of {highway:,.0f} veh/h"
            raise InputError(f"{cause}, or the queue never clears", "flow")
        ramp = self.ramp_lanes * self._ramp_lane[1]
        if (exiting := self.exit_ratio * self.flow) >= ramp:
            cause = f"{exiting:,.0f} veh/h would want a ramp that carries {ramp:,.0f} when open"
            raise InputError(f"{cause}, so the queue never clears", "exit_ratio")
        if self.ramp_flow >= ramp:
            cause = f"must be below the open ramp's {ramp:,.0f} veh/h, or there is no blockage"
            raise InputError(cause, "ramp_flow")
        return self
