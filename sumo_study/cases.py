"""Run one case in SUMO, with the ramp blocked and with it open, and measure the difference."""

from math import isfinite
from typing import NamedTuple

from .closure_plan import Case
from .everyday_plan import EverydayCase
from .highway import WARM_UP_S, Exit, Traffic, drive
from .roads import DEFAULT_FLEET, SNAPSHOT_EVERY_S, Blockage, Fleet, Run, require
from .varied_plan import FLEETS, VariedCase

STANDING_KMH = 5
LAST_S = 120  # the end of the closure, over which the through flow is counted
PICTURE_M = 600
TIME_TO_FINISH_S = 4 * 3600
DRIVE_S = 200  # along the in-road, at the free speed

Row = dict[str, object]


class Outcome(NamedTuple):
    measured: Row
    picture: list[Row]  # the vehicles near the junction, as the closure ends


def drive_closure(case: Case, snapshot_every_s: int = SNAPSHOT_EVERY_S) -> tuple[Exit, Run, Run]:
    """The site, its run with the closure, and its run without."""
    site = Exit(case.lanes, case.added_lane, case.ramp_lanes)
    opens_s, fed_s = (WARM_UP_S + 60 * minutes for minutes in (case.closed_min, case.fed_min))
    traffic = Traffic(
        case.flow_vph, case.exit_ratio, fed_s, case.seed, case.variant == "keep right"
    )
    fleet = Fleet({"lcCooperative": 0} if case.variant == "uncooperative" else {})
    end_s = fed_s + TIME_TO_FINISH_S
    closed = drive(site, traffic, fleet, Blockage(WARM_UP_S, opens_s), end_s, snapshot_every_s)
    return site, closed, drive(site, traffic, fleet, None, end_s)


def run_closure(case: Case) -> Outcome:
    site, closed, ordinary = drive_closure(case)
    opens_s = WARM_UP_S + 60 * case.closed_min
    picture = _picture(closed, site, opens_s)
    passed = [each.left_s["approach"] for each in closed.journeys if "through" in each.left_s]
    measured: Row = {
        **cost(closed, ordinary, site),
        "passing_vph": sum(opens_s - LAST_S < at <= opens_s for at in passed) * 3600 // LAST_S,
        "lanes_held": _lanes_held(picture),
    }
    return Outcome(measured, picture)


def run_everyday(case: EverydayCase, seed: int) -> Row:
    site = Exit(case.lanes, case.added_lane, case.ramp_lanes, case.ramp_m, case.approach_m)
    fed_s = WARM_UP_S + 60 * case.fed_min - DRIVE_S
    traffic, end_s = Traffic(case.flow_vph, case.exit_ratio, fed_s, seed), fed_s + TIME_TO_FINISH_S
    until_s = end_s if case.signal_stays else WARM_UP_S + 60 * case.blocked_min
    blockage = Blockage(WARM_UP_S, until_s, case.green_s, case.blockage == "closed lane")
    return _cost_of(blockage, site, traffic, DEFAULT_FLEET, end_s)


def run_varied(case: VariedCase, seed: int) -> Row:
    site = Exit(case.lanes, case.added_lane, 1, case.ramp_m, case.approach_m)
    fed_s = WARM_UP_S + 60 * case.fed_min - DRIVE_S
    traffic, end_s = Traffic(case.flow_vph, case.exit_ratio, fed_s, seed), fed_s + TIME_TO_FINISH_S
    return _cost_of(blockage_of(case), site, traffic, FLEETS[case.fleet], end_s)


def blockage_of(case: VariedCase) -> Blockage | None:
    stages = [(case.closed_min, 0), (case.signal_min, case.green_s)]
    if case.signal_first:
        stages.reverse()
    blockage, until_s = None, WARM_UP_S + 60 * (case.closed_min + case.signal_min)
    for minutes, green_s in reversed(stages):
        if minutes:
            from_s = until_s - 60 * minutes
            blockage = Blockage(from_s, until_s, green_s, cycle_s=case.cycle_s, then=blockage)
            until_s = from_s
    return blockage


def _cost_of(
    blockage: Blockage | None, site: Exit, traffic: Traffic, fleet: Fleet, end_s: int
) -> Row:
    blocked, ordinary = (drive(site, traffic, fleet, each, end_s) for each in (blockage, None))
    return cost(blocked, ordinary, site)


def cost(blocked: Run, ordinary: Run, site: Exit) -> Row:
    return {
        "delay_hours": round(_hours(blocked) - _hours(ordinary), 2),
        "through_delay_hours": round(_hours(blocked, "through") - _hours(ordinary, "through"), 2),
        "reach_km": round(_reach_m(blocked, site) / 1000, 2),
    }


def _hours(run: Run, by_way_of: str = "approach") -> float:
    """The time that all trips take, the wait to enter included."""
    trips = [each for each in run.journeys if by_way_of in each.left_s]
    seconds = sum(max(each.left_s.values()) - each.due_s for each in trips)
    require(isfinite(seconds), "a trip was never finished")
    return seconds / 3600


def _reach_m(run: Run, site: Exit) -> float:
    """The furthest from the junction that any vehicle stands, at any time."""
    standing = (
        place
        for places in run.snapshots.values()
        for place in places
        if place.speed_kmh < STANDING_KMH
    )
    return max((site.metres_before_junction(place) or 0 for place in standing), default=0)


def _picture(run: Run, site: Exit, at_s: int) -> list[Row]:
    return [
        {
            "lane": site.highway_lane(place),
            "metres": round(metres),
            "exiting": "ramp" in run.journeys[place.trip].left_s,
            "standing": place.speed_kmh < STANDING_KMH,
        }
        for place in run.snapshots[at_s]
        if (metres := site.metres_before_junction(place)) is not None and metres <= PICTURE_M
    ]


def _lanes_held(picture: list[Row]) -> int:
    """The highway's own lanes in which an exiting driver stands."""
    return len({v["lane"] for v in picture if v["exiting"] and v["standing"] and v["lane"] >= 0})
