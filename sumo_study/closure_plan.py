"""Draw the closures of the study. A case is kept or dropped by its inputs alone."""

import itertools
from collections.abc import Iterator, Mapping
from random import Random
from typing import NamedTuple

from .highway import Exit

SEED = 1
LOADS = {"moderate": (0.45, 0.80), "heavy": (0.80, 0.95)}  # shares of the sustained capacity
CLOSED_MIN = (5, 30)
# By the ramp's lanes: the exit ratios, and the most that may exit on an ordinary day.
EXIT_RATIOS = {1: (0.06, 0.25), 2: (0.20, 0.40)}
MOST_EXITING_VPH = {1: 1300, 2: 2200}
# The exiting vehicles that a closure holds up. With fewer, the delay is mostly noise.
HELD = (80, 300)
MORE_SEEDS = 4

WIDE = [Exit(lanes, added) for lanes, added in itertools.product((3, 4, 5), (False, True))]
# A group's sites, how many cases each site gets in each traffic, and how many are repeated.
GROUPS = {
    "3 to 5 lanes, moderate": (WIDE, {"moderate": 9}, 3),
    "3 to 5 lanes, heavy": (WIDE, {"heavy": 4}, 1),
    "2 lanes and an added lane": ([Exit(2, True)], {"moderate": 15, "heavy": 6}, 1),
    "2 lanes alone": ([Exit(2, False)], {"moderate": 15, "heavy": 6}, 1),
    "a ramp of 2 lanes": ([Exit(lanes, True, 2) for lanes in (3, 4, 5)], {"moderate": 4}, 0),
}
UNCOOPERATIVE_CASES, UNCOOPERATIVE_LOAD = 6, 0.6  # these drivers sustain less
KEEP_RIGHT_CASES = 8
# The share for a highway with no added lane was read off the main cases, so it needs new ones.
FRESH_SEED, FRESH_COUNTS = 2, {"moderate": 7, "heavy": 2}


class Case(NamedTuple):
    case: int
    group: str
    traffic: str
    lanes: int
    added_lane: bool
    ramp_lanes: int
    load: float
    flow_vph: int
    exit_ratio: float
    closed_min: int
    fed_min: int  # how long traffic keeps arriving after the ramp has closed
    seed: int
    variant: str = "main"


def draw(capacity_per_lane: Mapping[int, float]) -> list[Case]:
    """The main cases, some of them again with other seeds or drivers, and the fresh ones."""
    random, cases = Random(SEED), []
    for group, (sites, counts, _) in GROUPS.items():
        for traffic, count in counts.items():
            for site in sites * count:
                capacity = site.lanes * capacity_per_lane[site.lanes]
                cases.append(_draw_one(random, len(cases) + 1, group, traffic, site, capacity))
    fresh = _fresh(capacity_per_lane, first_number=len(cases) + 1)
    return [*cases, *_other_seeds(cases), *_other_drivers(cases), *fresh]


def _fresh(capacity_per_lane: Mapping[int, float], first_number: int) -> Iterator[Case]:
    random, numbers = Random(FRESH_SEED), itertools.count(first_number)
    for traffic, count in FRESH_COUNTS.items():
        for lanes in (3, 4, 5) * count:
            group, capacity = f"3 to 5 lanes, {traffic}", lanes * capacity_per_lane[lanes]
            case = _draw_one(random, next(numbers), group, traffic, Exit(lanes, False), capacity)
            yield case._replace(variant="fresh")


def _draw_one(
    random: Random, number: int, group: str, traffic: str, site: Exit, capacity: float
) -> Case:
    while True:
        load = round(random.uniform(*LOADS[traffic]), 2)
        ratio = round(random.uniform(*EXIT_RATIOS[site.ramp_lanes]), 2)
        closed_min = random.randint(*CLOSED_MIN)
        flow = round(load * capacity)
        held = ratio * flow * closed_min / 60
        if ratio * flow <= MOST_EXITING_VPH[site.ramp_lanes] and HELD[0] <= held <= HELD[1]:
            fed_min = 2 * closed_min + 15
            widths = site.lanes, site.added_lane, site.ramp_lanes
            return Case(
                number, group, traffic, *widths, load, flow, ratio, closed_min, fed_min, seed=number
            )


def _other_seeds(cases: list[Case]) -> Iterator[Case]:
    for group, (_, _, repeated) in GROUPS.items():
        members = [case for case in cases if case.group == group]
        # Every other one, so that the repeats of the first group have 3, 4 and 5 lanes.
        for case, repeat in itertools.product(members[::2][:repeated], range(1, MORE_SEEDS + 1)):
            yield case._replace(seed=1000 * repeat + case.seed, variant="another seed")


def _other_drivers(cases: list[Case]) -> Iterator[Case]:
    light = [case for case in cases if case.lanes > 2 and case.load <= UNCOOPERATIVE_LOAD]
    for case in light[:UNCOOPERATIVE_CASES]:
        yield case._replace(variant="uncooperative")
    narrow = [case for case in cases if case.group == "2 lanes alone"]
    for case in narrow[:KEEP_RIGHT_CASES]:
        yield case._replace(variant="keep right")
