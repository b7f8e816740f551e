"""Where a queue's tail is, from cumulative counts: Newell's construction.

It is exact on a triangular diagram. Any other is taken as the triangle with the same peak.
"""

from typing import NamedTuple

import numpy as np

from ...diagram import Array, Diagram
from ...solver.result import Result
from .blockage import QUEUED, Runs, settled
from .exit import Exit


class Count(NamedTuple):
    """The vehicles that have passed a place by each of these minutes."""

    minutes: Array
    vehicles: Array

    def at(self, minutes: Array) -> Array:
        return np.interp(minutes, self.minutes, self.vehicles)


class Tail(NamedTuple):
    """The path of a queue's tail, in km before the exit."""

    minutes: Array
    km: Array


def spillback_min(runs: Runs) -> float | None:
    """When more drivers have first come to the ramp than it has had room for."""
    room = _room_on_ramp(runs)
    minutes = np.union1d(runs.usual.times_min, room.minutes)
    excess = _come_to_ramp(runs.site, runs.usual).at(minutes) - room.at(minutes)
    if excess.max() < QUEUED:
        return None
    queued = int(np.argmax(excess >= QUEUED))
    if not (fitting := np.flatnonzero(excess[:queued] <= 0)).size:
        return 0.0
    crossing = slice(fitting[-1], fitting[-1] + 2)
    return settled(np.interp(0, excess[crossing], minutes[crossing]))


def exit_queue_tail(runs: Runs) -> Tail:
    site = runs.site
    diagram = site.highway.model_copy(update={"lanes": site.queue_lanes}).fundamental_diagram
    return _tail(_come_to_ramp(site, runs.blocked), _room_on_ramp(runs), diagram)


def jam_tail(runs: Runs) -> Tail:
    """The jam across all lanes, which forms if the through traffic does not fit."""
    in_road = runs.site.node.upstream
    departures, arrivals = (Count(run.times_min, run.roads[in_road].left) for run in runs)
    return _tail(arrivals, departures, runs.blocked.roads[in_road].diagram)


def _tail(arrivals: Count, departures: Count, diagram: Diagram) -> Tail:
    """Follow a wave back from each moment's departure, to where there is room for all.

    The road is as long as it needs to be, whatever the scenario's length.
    """
    jam, minutes_per_km = diagram.jam_density, 60 * diagram.jam_density / diagram.capacity
    minutes, gone = departures
    queued = arrivals.at(minutes) - gone > QUEUED
    inside, beyond = np.zeros(len(minutes)), queued * (arrivals.vehicles[-1] - gone) / jam
    for _ in range(30):  # bisection
        km = (inside + beyond) / 2
        no_room = arrivals.at(minutes + km * minutes_per_km) > gone + jam * km
        inside, beyond = np.where(no_room, km, inside), np.where(no_room, beyond, km)
    return Tail(minutes + inside * _wave_min_per_km(diagram), inside)


def _come_to_ramp(site: Exit, run: Result) -> Count:
    counted, on_it_at_first = run.offramps[site.name], run.roads[site.node.ramp].on_road[0]
    return Count(run.times_min, on_it_at_first + counted.exit + counted.exit_queue)


def _room_on_ramp(runs: Runs) -> Count:
    """The count at the ramp's end, later by a wave's journey and higher by a jammed ramp."""
    ramp, km = runs.blocked.roads[runs.site.node.ramp], runs.site.ramp.length_km
    later = runs.blocked.times_min + km * _wave_min_per_km(ramp.diagram)
    return Count(later, ramp.left + km * ramp.diagram.jam_density)


def _wave_min_per_km(diagram: Diagram) -> float:
    return 60 * (diagram.jam_density - diagram.critical_density) / diagram.capacity
