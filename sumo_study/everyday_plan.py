"""Draw the cases on which the advice is tested. A case is kept or dropped by its inputs alone."""

from collections.abc import Iterator, Mapping
from itertools import cycle
from random import Random
from typing import NamedTuple

from .closure_plan import LOADS

SEED = 3
RAMP_M, APPROACH_M = (150, 300, 500), (150, 300, 450)
GREENS_S = (2, 4, 6, 10, 15, 20, 25, 30, 35, 40, 45, 50)
BLOCKED_MIN = {"closure": range(5, 61), "signal": range(15, 61, 3), "closed lane": range(15, 61)}
# The share of the exiting drivers that the ramp's end passes. Signals take these in turn.
SIGNAL_SERVES = ((0.03, 0.25), (0.25, 0.6), (0.6, 0.8), (0.8, 0.95))
SERVES = {"closure": (0, 0), "closed lane": (0.6, 0.95)}
# By the ramp's lanes: the exit ratios, and the most that may exit on an ordinary day.
EXIT_RATIOS = {1: (0.06, 0.25), 2: (0.20, 0.50)}
MOST_EXITING_VPH = {1: 1300, 2: 2800}
HELD = (50, 350)  # the exiting drivers whom the blockage holds up
FED_AFTERWARDS_MIN = 30
# The blockage, the added lane, the highway's widths, and the cases of each width in each traffic.
GROUPS = (
    ("signal", True, (2, 3, 4, 5), {"moderate": 5, "heavy": 1}),
    ("closed lane", True, (3, 4, 5), {"moderate": 3, "heavy": 1}),
    ("signal", False, (2, 3, 4, 5), {"moderate": 6, "heavy": 1}),
    ("closure", False, (2, 3, 4, 5), {"moderate": 6, "heavy": 1}),
)


class EverydayCase(NamedTuple):
    case: int
    blockage: str
    traffic: str
    lanes: int
    added_lane: bool
    ramp_lanes: int
    ramp_m: int
    approach_m: int  # the added lane's length, if there is one
    load: float
    flow_vph: int
    exit_ratio: float
    green_s: int
    ramp_flow_vph: int
    blocked_min: int
    fed_min: int  # how long traffic keeps arriving after the blockage begins
    signal_stays: bool  # as in a peak hour: the traffic ends, and the signal cycles on

    @property
    def seeds(self) -> tuple[int, int]:
        return 10_000 + self.case, 20_000 + self.case


def draw(
    capacity_per_lane: Mapping[int, float], ramp_flows: Mapping[tuple[str, int], int]
) -> list[EverydayCase]:
    """`ramp_flows` holds the measured flow for each blockage and green time."""
    random, cases, signal_serves = Random(SEED), [], cycle(SIGNAL_SERVES)
    for blockage, added_lane, traffic, lanes in _places():
        least, most = SERVES.get(blockage) or next(signal_serves)
        ramp_lanes = 2 if blockage == "closed lane" else 1
        while True:
            load = round(random.uniform(*LOADS[traffic]), 2)
            flow = round(load * lanes * capacity_per_lane[lanes])
            ratio = round(random.uniform(*EXIT_RATIOS[ramp_lanes]), 2)
            green_s = random.choice(GREENS_S) if blockage == "signal" else 0
            passed = 0 if blockage == "closure" else ramp_flows[blockage, green_s]
            minutes, exiting = random.choice(BLOCKED_MIN[blockage]), ratio * flow
            if (
                least <= passed / exiting <= most
                and exiting <= MOST_EXITING_VPH[ramp_lanes]
                and HELD[0] <= (exiting - passed) * minutes / 60 <= HELD[1]
            ):
                break
        # A signal that passes only a trickle would take many hours to drain its queue.
        stays = blockage == "signal" and passed / exiting >= 0.6 and random.random() < 0.5
        site = lanes, added_lane, ramp_lanes, random.choice(RAMP_M), random.choice(APPROACH_M)
        timing = minutes, minutes if stays else minutes + FED_AFTERWARDS_MIN, stays
        demand = load, flow, ratio
        cases.append(
            EverydayCase(
                len(cases) + 1, blockage, traffic, *site, *demand, green_s, passed, *timing
            )
        )
    return cases


def _places() -> Iterator[tuple[str, bool, str, int]]:
    for blockage, added_lane, widths, counts in GROUPS:
        for traffic, count in counts.items():
            for lanes in sorted(widths * count):
                yield blockage, added_lane, traffic, lanes
