"""The rule: how many lanes the queue blocks, and what a good and a bad day are."""

from functools import partial
from math import inf

import numpy as np

from ...scenario import OffRamp, Scenario
from ...scenario.values import pairs
from . import reach
from .answer import Estimate
from .blockage import NeverClears, Runs, run_until_clear, settled, the_exit
from .refusals import check_can_be_judged
from .tested import beyond_the_tests, where_it_missed
from .traffic import meeting_the_queue

MODEL = "fifoq-lanes"
# A bad day has this many more lanes blocked, and this share more drivers who exit.
MORE_LANES, MORE_EXITING = 0.5, 0.2
SHORT_JAM_KM = 0.1  # a shorter jam comes of a step in the counts, and is not worth a word
ENDLESS_BAD_DAY = (
    "On a bad day the queue would never clear. That figure counts the extra exiting drivers only "
    "until the estimate's own queue has gone."
)


def estimate(scenario: Scenario, *, added_lane: bool) -> Estimate:
    """What a blocked ramp costs, by the advice of "Which model to use".

    The run goes on until the queue has cleared, past `duration_min` if need be, with the last
    value of each series. The off-ramp's `model` and the keys of FIFOQ-lanes are not used.

    Args:
        scenario: With one off-ramp. The ramp's `outflow_limit` is the blockage.
        added_lane: Whether a deceleration lane runs beside the highway's own lanes.

    Raises:
        InputError: If the queue never clears, or the advice cannot judge the scenario.
    """
    check_can_be_judged(scenario, added_lane)
    blocked_lanes = 1.0
    runs = run_until_clear(with_lanes_blocked(scenario, blocked_lanes), frames=True)
    traffic = meeting_the_queue(runs)
    if not added_lane:
        # Drivers who find no gap in the queue wait in the next lane, and longest if it stands.
        blocked_lanes = round(1 + traffic.unserved_share / 2, 2)
    if blocked_lanes != 1:
        runs = run_until_clear(with_lanes_blocked(scenario, blocked_lanes), frames=True)
        traffic = meeting_the_queue(runs)

    clears_min = _clears_min(runs)
    other_day = partial(_other_day, scenario, blocked_lanes, clears_min or scenario.duration_min)
    (good_day, _), (bad_day, bad_day_clears) = other_day(-1), other_day(+1)
    delay, spillback = runs.delay_hours, reach.spillback_min(runs)
    exit_queue, jam = reach.exit_queue_tail(runs), reach.jam_tail(runs)
    reach_km = 0.0 if spillback is None else settled(max(exit_queue.km.max(), jam.km.max()))
    jams_all_lanes = spillback is not None and settled(jam.km.max()) > SHORT_JAM_KM
    warnings = beyond_the_tests(scenario, added_lane, traffic, reach_km, clears_min)
    if not bad_day_clears:
        warnings.append(ENDLESS_BAD_DAY)
    return Estimate(
        delay_hours=delay,
        low_hours=min(good_day, delay),
        cautious_hours=max(bad_day, delay),
        spillback_min=spillback,
        reach_km=reach_km,
        jams_all_lanes=jams_all_lanes,
        clears_min=clears_min,
        model=MODEL,
        blocked_lanes=blocked_lanes,
        warnings=warnings,
        doubts=where_it_missed(traffic, jams_all_lanes, bad_day),
        runs=runs,
        exit_queue=exit_queue,
        jam=jam,
    )


def with_lanes_blocked(scenario: Scenario, blocked_lanes: float) -> Scenario:
    """The scenario under FIFOQ-lanes, with an unlimited storage and these lanes blocked."""
    name, node = the_exit(scenario)
    advised = OffRamp(
        **node.model_dump(include={"upstream", "through", "ramp", "exit_ratio"}),
        model=MODEL,
        exit_storage=inf,
        through_share=max(0, 1 - blocked_lanes / scenario.roads[node.upstream].lanes),
    )
    return scenario.model_copy(update={"offramps": {name: advised}})


def _other_day(
    scenario: Scenario, blocked_lanes: float, clears_min: float, sign: int
) -> tuple[float, bool]:
    """The delay on a good day (-1) or a bad one (+1), and whether its queue clears by itself.

    If it does not, the usual exit ratio returns at `clears_min`.
    """

    def delay(until_min: float) -> float:
        scaled = _with_exits_scaled(scenario, 1 + sign * MORE_EXITING, until_min)
        blocked = with_lanes_blocked(scaled, blocked_lanes + sign * MORE_LANES)
        return run_until_clear(blocked).delay_hours

    try:
        return delay(inf), True
    except NeverClears:
        return delay(clears_min), False


def _with_exits_scaled(scenario: Scenario, factor: float, until_min: float) -> Scenario:
    name, node = the_exit(scenario)
    ratios = pairs(node.exit_ratio)
    before = [(minute, ratio) for minute, ratio in ratios if minute < until_min]
    series = {minute: min(1.0, factor * ratio) for minute, ratio in before}
    if until_min < inf:
        series |= {until_min: before[-1][1], **dict(ratios[len(before) :])}
    changed = node.model_copy(update={"exit_ratio": tuple(series.items())})
    return scenario.model_copy(update={"offramps": {name: changed}})


def _clears_min(runs: Runs) -> float | None:
    in_road = the_exit(runs.blocked.scenario)[1].upstream
    arrivals, departures = runs.exit_counts
    # If the exit ratio changes during a jam, the two counts never meet again.
    waiting = np.abs(arrivals - departures - (arrivals[-1] - departures[-1]))
    jammed = runs.usual.roads[in_road].left - runs.blocked.roads[in_road].left
    queued = np.flatnonzero(np.maximum(waiting, jammed) > reach.QUEUED)
    times = runs.blocked.times_min
    return float(times[min(queued[-1] + 1, len(times) - 1)]) if queued.size else None
