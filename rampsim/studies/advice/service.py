"""What the ramp can pass in the worst minutes of each queue, as a share of those who come."""

from math import inf
from typing import NamedTuple

import numpy as np

from ...diagram import Array
from .blockage import NOBODY, QUEUED, Runs, settled
from .exit import SUSTAINED_MIN, Span, joined

_ROUND_OFF = 1e-6


class Queue(NamedTuple):
    """It begins with a blockage, or wherever nobody is held up, and lasts until the next."""

    begins_min: float
    served_share: float
    through_vph: float  # the most through traffic that has to pass it on the highway


def separate_queues(runs: Runs) -> list[Queue]:
    site, times = runs.site, runs.usual.times_min
    begins = runs.exit_queue < NOBODY
    begins[np.searchsorted(times, [begin - _ROUND_OFF for begin, _ in site.blockages])] = True
    first_frames = np.flatnonzero(begins)
    on_highway = runs.blocked.offramps[site.name].exit_queue + runs.jammed > QUEUED
    through_vph = 60 * np.gradient(runs.usual.offramps[site.name].through, times)
    worst = np.minimum.reduceat(_served_shares(runs), first_frames)
    busiest = np.maximum.reduceat(on_highway * through_vph, first_frames)
    queues = map(Queue, times[first_frames], map(settled, worst), busiest)
    return [queue for queue in queues if queue.served_share < inf]


def _served_shares(runs: Runs) -> Array:
    """For the stretch that starts at each frame; infinite where none starts, or nobody comes.

    A stretch lasts `SUSTAINED_MIN`, or the whole of a shorter blockage. It is judged by the best
    share that it reaches from its start on, so a red phase is judged with the green that follows.
    """
    site, times = runs.site, runs.usual.times_min
    # Two cumulative counts at the ramp's end: those who come, and those whom it could pass.
    come, _ = runs.exit_counts
    changes, limits = np.array(site.limits).T
    limit_after_frame = limits[np.searchsorted(changes, (times[:-1] + times[1:]) / 2, "right") - 1]
    passable = np.append(0, np.cumsum(limit_after_frame * np.diff(times) / 60))

    def share(starts: Array, ends: Array) -> Array:
        """NaN where nobody comes."""
        wanted = np.interp(ends, times, come) - np.interp(starts, times, come)
        served = np.interp(ends, times, passable) - np.interp(starts, times, passable)
        return served / np.where(wanted > NOBODY, wanted, np.nan)

    shares = np.full(len(times), inf)
    holds_back = np.diff(come) > np.diff(passable) + _ROUND_OFF
    for begin, end in [*site.blockages, *_short_stops(times, holds_back, changes)]:
        length = min(SUSTAINED_MIN, end - begin)
        frames = np.arange(*np.searchsorted(times, [begin - _ROUND_OFF, end - length + _ROUND_OFF]))
        starts, ends = times[frames], times[frames] + length
        best = share(starts, ends)
        for frames_on in range(1, max(np.searchsorted(times, ends) - frames)):
            so_far = np.minimum(times.take(frames + frames_on, mode="clip"), ends)
            best = np.fmax(best, share(starts, so_far))
        shares[frames] = np.fmin(shares[frames], best)
    return shares


def _short_stops(times: Array, holds_back: Array, changes: Array) -> list[Span]:
    """Each is a blockage of its own, if the limits around it hold nobody back."""
    spans = joined(zip(times[:-1][holds_back], times[1:][holds_back], strict=True))
    staged = set(changes.round(9))  # a brief surge of traffic is no stop
    return [(a, b) for a, b in spans if b - a < SUSTAINED_MIN and {a, b} <= staged]
