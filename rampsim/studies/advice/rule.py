"""The rule: how many lanes the queue blocks, and what a good and a bad day are."""

from itertools import compress
from math import inf

from ...scenario import OffRamp, Scenario
from ...scenario.values import pairs
from ...solver.simulation import simulate
from . import reach
from .answer import Estimate
from .assumptions import assumed
from .blockage import LEAD_MIN, QUEUED, Runs, run_until_clear, settled
from .endings import DAY_MIN, about_the_length
from .exit import Exit, the_exit
from .refusals import check_can_be_judged
from .service import Queue, separate_queues
from .tested import beyond_the_tests, where_it_missed
from .traffic import meeting_the_queue

MODEL = "fifoq-lanes"
# A bad day has this many more lanes blocked, and this share more drivers who exit.
MORE_LANES, MORE_EXITING = 0.5, 0.2
SHORT_JAM_KM = 0.1  # a shorter jam comes of a step in the counts, and is not worth a word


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
    site = the_exit(scenario)
    runs = run_until_clear(with_lanes_blocked(scenario, 1), frames=True)
    queues = separate_queues(runs)
    served_share = min((queue.served_share for queue in queues), default=inf)
    if (blocked_lanes := _blocked_lanes(served_share, added_lane)) > 1:
        runs = run_until_clear(with_lanes_blocked(scenario, blocked_lanes), frames=True)
    traffic, clears_min = meeting_the_queue(runs, served_share), runs.clears_min

    good_day, good_runs = _other_day(scenario, blocked_lanes, -1)
    # A bad day can bring further queues. Only frames show them, and those are slow.
    more_on_a_bad_day = blocked_lanes > 1 and (len(site.blockages) > 1 or site.reopens_min is None)
    bad_day, bad_runs = _other_day(scenario, blocked_lanes, +1, frames=more_on_a_bad_day)
    delay, spillback = runs.delay_hours, reach.spillback_min(runs)
    exit_queue, jam = reach.exit_queue_tail(runs), reach.jam_tail(runs)
    reach_km = 0.0 if spillback is None else settled(max(exit_queue.km.max(), jam.km.max()))
    jams_all_lanes = spillback is not None and settled(jam.km.max()) > SHORT_JAM_KM
    warnings = [
        *scenario.notes,
        *beyond_the_tests(site, added_lane, traffic, reach_km),
        *about_the_length(site, runs, good_runs, bad_runs),
    ]
    days = [queues, separate_queues(bad_runs)] if more_on_a_bad_day else [queues]
    if blocked_lanes > 1 and any(_widens_a_queue(site, day, blocked_lanes) for day in days):
        worst = min(queues, key=lambda queue: queue.served_share)
        warnings.append(
            f"The worst of the separate queues, from {site.when(worst.begins_min)}, sets the "
            "blocked lanes for all, which can overstate the others many times. "
            "Estimate each alone, with no limit before or after it, and add the delays."
        )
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
        doubts=where_it_missed(served_share, jams_all_lanes, bool(traffic.held or bad_day >= 1)),
        assumptions=assumed(site, traffic, spillback, reach_km, jams_all_lanes, clears_min),
        runs=runs,
        exit_queue=exit_queue,
        jam=jam,
    )


def _blocked_lanes(served_share: float, added_lane: bool) -> float:
    """Drivers who find no gap in the queue wait in the next lane, and longest if it stands."""
    return 1.0 if added_lane else round(1 + max(0, 1 - served_share) / 2, 2)


def _widens_a_queue(site: Exit, queues: list[Queue], blocked_lanes: float) -> bool:
    """Whether one is milder than the worst, and through traffic might not fit beside it."""
    free_share = max(0, 1 - (blocked_lanes + MORE_LANES) / site.highway.lanes)
    room_vph = free_share * site.highway.fundamental_diagram.capacity
    widths = [_blocked_lanes(queue.served_share, added_lane=False) for queue in queues]
    in_the_way = [settled(queue.through_vph) > room_vph for queue in queues]
    return min(compress(widths, in_the_way), default=inf) < max(widths, default=0)


def with_lanes_blocked(scenario: Scenario, blocked_lanes: float) -> Scenario:
    """The scenario under FIFOQ-lanes, with an unlimited storage and these lanes blocked."""
    site = the_exit(scenario)
    advised = OffRamp(
        **site.node.model_dump(include={"upstream", "through", "ramp", "exit_ratio"}),
        model=MODEL,
        exit_storage=inf,
        through_share=max(0, 1 - blocked_lanes / site.highway.lanes),
    )
    return scenario.model_copy(update={"offramps": {site.name: advised}})


def _other_day(
    scenario: Scenario, blocked_lanes: float, sign: int, frames: bool = False
) -> tuple[float, Runs]:
    """The delay on a good day (-1) or a bad one (+1), and that day's runs."""
    ordinary = with_lanes_blocked(scenario, blocked_lanes + sign * MORE_LANES)
    scaled = _with_exits_scaled(ordinary, 1 + sign * MORE_EXITING)
    runs = run_until_clear(scaled, frames=frames, at_most_min=DAY_MIN)
    hours, unblocked = runs.delay_hours, runs.usual.summary()
    if unblocked["offramps"][runs.site.name]["max_exit_queue"] > QUEUED:
        # The extra drivers overload even the open ramp. That is part of the bad day's cost, or
        # more traffic could make the day look better.
        usual = runs.usual.scenario.model_copy(update={"offramps": ordinary.offramps})
        extra = unblocked["delay_hours"] - simulate(usual, progress=False).summary()["delay_hours"]
        hours += max(0, settled(extra))
    return hours, runs


def _with_exits_scaled(scenario: Scenario, factor: float) -> Scenario:
    """From just before the blockage, so that the hours before it play no part."""
    site = the_exit(scenario)
    begin, ratios = max(0, site.blocked_from_min - LEAD_MIN), pairs(site.node.exit_ratio)
    before = {minute: ratio for minute, ratio in ratios if minute < begin}
    after = {max(minute, begin): min(1.0, factor * ratio) for minute, ratio in ratios}
    changed = site.node.model_copy(update={"exit_ratio": tuple((before | after).items())})
    return scenario.model_copy(update={"offramps": {site.name: changed}})
