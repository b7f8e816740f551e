"""Single drivers in the paper's example, for its chapter and for the front page.

Nobody overtakes, so a driver is wherever the right number of others lie ahead.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rampsim import Result, RoadResult
from rampsim.diagram import Array
from rampsim.scenario.values import pairs


class Drivers(NamedTuple):
    """The first two arrays are frames × drivers. The others have one value a driver."""

    km: Array  # from the junction; NaN before the in-road, and beyond the out-road
    queued_ahead: Array  # while in a vertical queue, the vehicles ahead; else NaN
    exits: Array
    astray: Array  # wanted the exit, and was sent along the highway


def choose_exiting(run: Result, numbers: Array) -> Array:
    """Which of these drivers want the exit, by the exit ratio as each reaches the junction."""
    starts, ratios = np.transpose(pairs(run.scenario.offramps["exit"].exit_ratio))
    minutes = np.interp(numbers, run.offramps["exit"].inflow, run.times_min)
    return _pick(ratios[np.searchsorted(starts, minutes, side="right") - 1])


def _pick(shares: Array) -> Array:
    """Pick a driver whenever the drivers' shares have added up to another whole one."""
    # Just over a half, so that round-off breaks no tie.
    whole = np.floor(np.cumsum(shares) + 0.51)
    return np.diff(whole, prepend=0) > 0


def follow(run: Result, numbers: Array, want_exit: Array) -> Drivers:
    """Follow the drivers who reach the junction after `numbers` others."""
    node, upstream = run.offramps["exit"], run.roads["upstream"]
    # Exiting drivers miss the exit in the share that the model re-routes as they arrive.
    arrival = np.searchsorted(node.inflow, numbers).clip(1, len(node.inflow) - 1)
    rerouted = np.diff(node.rerouted)[arrival - 1]
    wanting = np.diff(node.exit + node.exit_queue + node.rerouted)[arrival - 1]
    astray = _pick(want_exit * (rerouted / wanting.clip(1e-6)).clip(0, 1))
    exits = want_exit & ~astray

    km = places(upstream, numbers) - run.scenario.roads["upstream"].length_km
    queued_ahead = np.full(km.shape, np.nan)
    arrived = node.inflow[:, None] > numbers
    for road, queue, taken in (
        (run.roads["through"], node.through_queue, ~exits),
        (run.roads["ramp"], node.exit_queue, exits),
    ):
        turns = np.interp(numbers, node.inflow, road.entered + queue)
        ahead = turns - road.entered[:, None]
        waiting = arrived & taken & (ahead > 1e-6)
        # Those who were lifted off have left too.
        emptied = replace(road, left=road.left + road.removed)
        km = np.where(arrived & taken, places(emptied, turns + road.on_road[0]), km)
        km[waiting], queued_ahead[waiting] = 0, ahead[waiting]
    return Drivers(km, queued_ahead, exits, astray)


def places(road: RoadResult, numbers: Array) -> Array:
    """In each frame, the km of the drivers who leave a road after `numbers` others."""
    edges = np.arange(len(road.x_km), -1, -1) * road.dx_km
    passed = np.cumsum(np.c_[road.left, road.density[:, ::-1] * road.dx_km], axis=1)
    return np.array([np.interp(numbers, n, edges, np.nan, np.nan) for n in passed])
