"""Rerun the two closures that the book shows in space and time, and record them closely."""

from bisect import bisect
from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from rampsim_book import scoring

from .cases import STANDING_KMH, Row, cost, drive_closure
from .closure_plan import Case
from .highway import IN_ROAD_M, WARM_UP_S, Exit
from .roads import Place, Run, require

SNAPSHOT_EVERY_S = 3
CELL_S, CELL_M = 30, 50


class Record(NamedTuple):
    """Minutes count from the start of the closure, and end when traffic stops arriving."""

    speeds: list[Row]
    counts: list[Row]


def chosen() -> dict[int, float]:
    """The median case of FIFOQ's best group and of its worst, each with its stored delay."""
    main = scoring.closures().query("variant == 'main'").set_index("case")
    ratios = main["scenario"].map(lambda each: scoring.delay(each, "fifoq")) / main["delay_hours"]
    medians = ratios.groupby(main["group"]).quantile(0.5, interpolation="lower")
    # Every group's median is below SUMO's delay, so the highest is the best.
    picked = ratios.isin([medians.max(), medians.min()])
    return main["delay_hours"][picked].to_dict()


def record(case: Case, stored_delay_hours: float) -> Record:
    site, closed, ordinary = drive_closure(case, SNAPSHOT_EVERY_S)
    delay_hours = cost(closed, ordinary, site)["delay_hours"]
    require(
        delay_hours == stored_delay_hours,
        f"case {case.case} gives a delay of {delay_hours} h, but {stored_delay_hours} h is stored",
    )
    return Record(_speeds(case, site, closed), _counts(case, site, closed))


def _speeds(case: Case, site: Exit, run: Run) -> list[Row]:
    """The vehicles' mean speed in km/h, in each cell of time and road. An empty cell is blank.

    A column is named for its cell's middle, in metres past the exit. Past the exit, "shoulder"
    is the ramp and "others" is the through road.
    """
    seen = defaultdict(list)
    for second, places in run.snapshots.items():
        for place in places:
            lanes, metres = _lanes_and_metres(place, site)
            seen[lanes, (second - WARM_UP_S) // CELL_S, metres // CELL_M].append(place.speed_kmh)
    means = {cell: round(fmean(speeds)) for cell, speeds in seen.items()}
    stretches = range(-IN_ROAD_M // CELL_M, site.ramp_m // CELL_M)
    return [
        {"case": case.case, "lanes": lanes, "minute": (period + 0.5) * CELL_S / 60}
        | {str(n * CELL_M + CELL_M // 2): means.get((lanes, period, n), "") for n in stretches}
        for lanes in ("shoulder", "others")
        for period in range(60 * case.fed_min // CELL_S)
    ]


def _lanes_and_metres(place: Place, site: Exit) -> tuple[str, float]:
    if (before := site.metres_before_junction(place)) is not None:
        return "others" if site.highway_lane(place) > 0 else "shoulder", -before
    start_m = site.ramp_m if place.road == "street" else 0
    return "others" if place.road == "through" else "shoulder", start_m + place.position_m


def _counts(case: Case, site: Exit, run: Run) -> list[Row]:
    """Those who have passed the junction, and the exiting drivers who stand beside the queue."""
    passed_s = {
        road: sorted(each.left_s["approach"] for each in run.journeys if road in each.left_s)
        for road in ("through", "ramp")
    }

    def passed(road: str, second: int) -> int:
        return bisect(passed_s[road], second) - bisect(passed_s[road], WARM_UP_S)

    def stands_beside(place: Place) -> bool:
        lanes, _ = _lanes_and_metres(place, site)
        exiting = "ramp" in run.journeys[place.trip].left_s
        return exiting and lanes == "others" and place.speed_kmh < STANDING_KMH

    return [
        {
            "case": case.case,
            "minute": (second - WARM_UP_S) / 60,
            "through": passed("through", second),
            "exit": passed("ramp", second),
            "exiting_beside_queue": sum(map(stands_beside, run.snapshots[second])),
        }
        for second in range(WARM_UP_S, WARM_UP_S + 60 * case.fed_min + 1, CELL_S)
    ]
