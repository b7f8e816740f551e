"""The warnings about a run's length: where it outlasts its inputs, or is cut off."""

from collections.abc import Iterator
from math import inf

from ...scenario.values import pairs
from .blockage import Runs, last_change_min
from .exit import Exit

DAY_MIN = 24 * 60  # a bad day's delay is counted for no longer than this after the last change
PEAK_MIN = 4 * 60  # real traffic is seldom steady for longer
LONGEST_MIN = 35 * DAY_MIN  # in a longer run, frames lie more than five minutes apart


def about_the_length(site: Exit, runs: Runs, good_day: Runs, bad_day: Runs) -> Iterator[str]:
    counts_end = site.scenario.counts_end_min
    ends = {
        "The limit": inf if site.reopens_min is None else site.reopens_min,
        "The queue": runs.clears_min,
        "A bad day's queue": bad_day.clears_min,
        "A good day's queue": good_day.clears_min,
    }
    if counts_end and (late := [what for what, end in ends.items() if (end or 0) > counts_end]):
        yield (
            f"{late[0]} outlasts the counts, which were read up to {site.when(counts_end)}, so the "
            "last count was taken to hold. To take in later ones, raise duration_min."
        )

    run_end = runs.blocked.times_min[-1]
    if any(min(end, run_end) - begin > LONGEST_MIN for begin, end in site.blockages):
        yield (
            f"Under a limit of over {LONGEST_MIN // DAY_MIN} days a short queue can be missed, so "
            "the reach and the blocked lanes may be too low. Estimate the busiest days alone."
        )

    way_on = " For a better figure, say when the traffic falls, by --traffic-minutes or in inflow."
    steady_min = (bad_day.clears_min or 0) - last_change_min(site)
    keeps_coming = any(pairs(road.inflow or 0.0)[-1][1] for road in site.scenario.roads.values())
    if not bad_day.cleared:
        yield (
            f"On a bad day the queue would never clear, or not within {DAY_MIN // 60} hours, so "
            f"its delay counts only up to minute {bad_day.blocked.times_min[-1]:,.0f}."
            + (way_on if keeps_coming and not counts_end else "")
        )
    elif steady_min > PEAK_MIN and keeps_coming and not counts_end:
        yield f"The bad day needs the same traffic for about {steady_min / 60:.0f} hours.{way_on}"
