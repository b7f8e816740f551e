"""A highway with one exit in SUMO, and the random traffic that arrives on it."""

from random import Random
from typing import NamedTuple

from .roads import SNAPSHOT_EVERY_S, Blockage, Fleet, Place, Road, Run, Trip, simulate

IN_ROAD_M, THROUGH_M, STREET_M = 5000, 1000, 300
WARM_UP_S = 5 * 60


class Exit(NamedTuple):
    """A ramp of two lanes is fed by the added lane and by the shoulder lane."""

    lanes: int
    added_lane: bool
    ramp_lanes: int = 1
    ramp_m: int = 200
    approach_m: int = 300  # the last part of the in-road, along which an added lane runs

    def roads(self, blockage: Blockage | None) -> tuple[list[Road], list[Road], list[Road]]:
        """Those before the junction, those of the through route, and those of the exit."""
        added = int(self.added_lane)
        in_road = [
            Road("before", IN_ROAD_M - self.approach_m, self.lanes),
            Road("approach", self.approach_m, self.lanes + added, "before", lane_shift=-added),
        ]
        through = [Road("through", THROUGH_M, self.lanes, "approach", lane_shift=added)]
        ramp = [
            Road(
                "ramp", self.ramp_m, self.ramp_lanes, "approach", blockage=blockage, turns_off=True
            ),
            Road("street", STREET_M, self.ramp_lanes, "ramp"),
        ]
        return in_road, through, ramp

    def highway_lane(self, place: Place) -> int:
        """0 is the shoulder lane, and -1 the added lane."""
        return place.lane - (self.added_lane and place.road == "approach")

    def metres_before_junction(self, place: Place) -> float | None:
        """None for a vehicle that has passed the junction."""
        starts_m = {"before": IN_ROAD_M, "approach": self.approach_m}
        return starts_m[place.road] - place.position_m if place.road in starts_m else None


class Traffic(NamedTuple):
    flow_vph: float
    exit_ratio: float
    until_s: int
    seed: int
    exiting_keep_right: bool = False

    def trips(self, through: tuple[str, ...], exiting: tuple[str, ...]) -> list[Trip]:
        """Poisson arrivals, each of which draws its own route."""
        random, trips, now = Random(self.seed), [], 0.0
        while (now := now + random.expovariate(self.flow_vph / 3600)) < self.until_s:
            if random.random() < self.exit_ratio:
                trips.append(Trip(int(now), exiting, self.exiting_keep_right))
            else:
                trips.append(Trip(int(now), through))
        return trips


def drive(
    site: Exit,
    traffic: Traffic,
    fleet: Fleet,
    blockage: Blockage | None,
    end_s: int,
    snapshot_every_s: int = SNAPSHOT_EVERY_S,
) -> Run:
    in_road, through, ramp = site.roads(blockage)
    routes = (tuple(road.name for road in in_road + way) for way in (through, ramp))
    trips = traffic.trips(*routes)
    return simulate(in_road + through + ramp, trips, fleet, traffic.seed, end_s, snapshot_every_s)
