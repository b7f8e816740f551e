"""The traffic that a blockage meets, as the rule and the tested limits describe it."""

from typing import NamedTuple

import numpy as np

from ...scenario.values import pairs
from .blockage import NOBODY, QUEUED, Runs, settled
from .exit import SUSTAINED_MIN


class Traffic(NamedTuple):
    """The flows are means over the time in which the longest exit queue grows to its peak."""

    growing_min: float = 0
    held: float = 0  # exiting drivers, at the peak
    only_at_red: bool = False  # there is a signal, and each green serves them all
    exiting_vph: float = 0
    flow_vph: float = 0
    rerouted: float = 0  # those whom a jam holds back until the exit ratio has changed
    unmet_min: float = 0  # at the start of the blockage, while the empty roads fill
    usually_jammed: bool = False  # even without the blockage, at any time while it has an effect


def meeting_the_queue(runs: Runs, served_share: float) -> Traffic:
    site, (arrivals, departures), queue = runs.site, runs.exit_counts, runs.exit_queue
    peak = int(np.argmax(queue >= queue.max() - 1e-6))
    if queue[peak] < QUEUED:
        return Traffic()
    start = int(np.flatnonzero(queue[:peak] < NOBODY)[-1])
    minutes = runs.usual.times_min[peak] - runs.usual.times_min[start]
    arrived = arrivals[peak] - arrivals[start]

    highway = runs.usual.roads[site.node.upstream]
    affected = runs.differences > QUEUED
    overloaded = highway.waiting > QUEUED
    congested = highway.density[:, -1] > 1.01 * highway.diagram.critical_density
    exit_queue = runs.usual.offramps[site.name].exit_queue > QUEUED
    return Traffic(
        growing_min=settled(minutes),
        held=settled(queue[peak]),
        only_at_red=site.cycle_min is not None and served_share >= 1,
        exiting_vph=settled(60 * arrived / minutes),
        flow_vph=settled(60 * (highway.left[peak] - highway.left[start]) / minutes),
        rerouted=settled(abs(arrivals[-1] - departures[-1])),
        unmet_min=_unmet_min(runs),
        usually_jammed=bool((affected & (overloaded | congested | exit_queue)).any()),
    )


def _unmet_min(runs: Runs) -> float:
    site = runs.site
    if not any(pairs(road.inflow or 0.0)[0][1] for road in site.scenario.roads.values()):
        return 0
    times, (arrivals, _) = runs.usual.times_min, runs.exit_counts
    filled_min = times[np.flatnonzero(arrivals < NOBODY)[-1]]
    first_vph = 60 * np.interp(filled_min + SUSTAINED_MIN, times, arrivals) / SUSTAINED_MIN
    # Nobody slips past the limit that stays, or past one that would have served them all.
    _, stays = site.limits[-1]
    missed = [at for at, limit in site.limits if at < filled_min and stays != limit < first_vph]
    return filled_min - missed[0] if missed else 0
