"""The traffic that a blockage meets, as the rule and the tested limits describe it."""

from typing import NamedTuple

import numpy as np

from ...scenario.values import pairs
from .blockage import Runs, blocked_from_min, settled, the_exit
from .reach import QUEUED


class Traffic(NamedTuple):
    """The flows are means over the time in which the exit queue grows to its peak."""

    growing_min: float = 0
    held: float = 0  # exiting drivers, at the peak
    unserved_share: float = 0  # of the exiting drivers who arrive
    exiting_vph: float = 0
    flow_vph: float = 0
    rerouted: float = 0  # those whom a jam holds back until the exit ratio has changed
    unmet_min: float = 0  # at the start of the blockage, while the empty roads fill
    usually_jammed: bool = False  # even without the blockage, at any time while it has an effect


def meeting_the_queue(runs: Runs) -> Traffic:
    arrivals, departures = runs.exit_counts
    queue = arrivals - departures
    peak = int(np.argmax(queue >= queue.max() - 1e-6))
    if queue[peak] < QUEUED:
        return Traffic()
    start = int(np.flatnonzero(queue[:peak] < QUEUED / 10)[-1])
    minutes = runs.usual.times_min[peak] - runs.usual.times_min[start]
    arrived = arrivals[peak] - arrivals[start]

    name, node = the_exit(runs.usual.scenario)
    highway = runs.usual.roads[node.upstream]
    affected = runs.differences > QUEUED
    overloaded = highway.waiting > QUEUED
    congested = highway.density[:, -1] > 1.01 * highway.diagram.critical_density
    exit_queue = runs.usual.offramps[name].exit_queue > QUEUED
    return Traffic(
        growing_min=settled(minutes),
        held=settled(queue[peak]),
        unserved_share=settled((queue[peak] - queue[start]) / arrived),
        exiting_vph=settled(60 * arrived / minutes),
        flow_vph=settled(60 * (highway.left[peak] - highway.left[start]) / minutes),
        rerouted=settled(abs(queue[-1])),
        unmet_min=_unmet_min(runs),
        usually_jammed=bool((affected & (overloaded | congested | exit_queue)).any()),
    )


def _unmet_min(runs: Runs) -> float:
    scenario = runs.blocked.scenario
    limits = pairs(scenario.roads[the_exit(scenario)[1].ramp].outflow_limit)
    flowing_at_once = any(pairs(road.inflow or 0.0)[0][1] for road in scenario.roads.values())
    if len(limits) == 1 or not flowing_at_once:  # under a constant limit, nobody slips past
        return 0
    last_empty_frame = np.flatnonzero(runs.exit_counts[0] < QUEUED / 10)[-1]
    return max(0, runs.usual.times_min[last_empty_frame] - (blocked_from_min(scenario) or 0))
