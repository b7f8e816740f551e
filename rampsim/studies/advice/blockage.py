"""Run a scenario with its ramp's limit and without it, until the two runs are alike again."""

from math import ceil, inf
from typing import NamedTuple

import numpy as np

from ...diagram import Array
from ...errors import InputError
from ...scenario import Scenario
from ...scenario.values import Series, pairs
from ...solver.result import Result
from ...solver.simulation import simulate_at
from .exit import Exit, the_exit

FRAME_MIN, MOST_FRAMES = 0.25, 10_000
ROUGH_FRAME_MIN = 60  # enough to tell about how long a queue lasts
LEAD_MIN = 5  # before the blockage, so that the ramp's own traffic is taken in
PATIENCE_MIN = 48 * 60  # how long a queue may last after the inputs have stopped changing
# In vehicles. Two runs may differ by less than QUEUED through their time steps alone.
QUEUED, NOBODY, _ALIKE = 0.5, 0.05, 0.01


class NeverClears(InputError):
    """The queue outlasts any run. `finding` is the cause without the advice that follows it."""

    def __init__(self, finding: str, key: str = "", advice: str = "") -> None:
        super().__init__(f"{finding}. {advice}" if advice else finding, key)
        self.finding = finding


class Runs(NamedTuple):
    """Two runs that end together, once the blockage has left no trace."""

    blocked: Result
    usual: Result

    @property
    def site(self) -> Exit:
        return the_exit(self.blocked.scenario)

    @property
    def delay_hours(self) -> float:
        with_limit, without = (run.summary()["delay_hours"] for run in self)
        return max(0.0, settled(with_limit - without))

    @property
    def exit_counts(self) -> tuple[Array, Array]:
        """At each frame, those who would have passed the ramp's end, and those who have."""
        ramp = self.site.node.ramp
        return self.usual.roads[ramp].left, self.blocked.roads[ramp].left

    @property
    def differences(self) -> Array:
        """At each frame, the vehicles that are not where they would usually be."""
        total = np.zeros(len(self.blocked.times_min))
        for name, road in self.blocked.roads.items():
            usual = self.usual.roads[name]
            total += np.abs(road.density - usual.density).sum(axis=1) * road.dx_km
            total += np.abs(road.waiting - usual.waiting)
        for name, node in self.blocked.offramps.items():
            total += np.abs(node.exit_queue - self.usual.offramps[name].exit_queue)
            total += np.abs(node.through_queue - self.usual.offramps[name].through_queue)
        return total

    @property
    def exit_queue(self) -> Array:
        """At each frame, the exiting drivers who are held up, on the ramp or before it."""
        arrivals, departures = self.exit_counts
        # Drivers whom an earlier jam re-routed are missing from the count, but are not queueing.
        missing, frames = arrivals - departures, np.arange(len(arrivals))
        last_alike = np.maximum.accumulate(np.where(self.differences < NOBODY, frames, 0))
        return missing - missing[last_alike]

    @property
    def jammed(self) -> Array:
        """At each frame, the drivers whom a jam in all lanes has kept from passing the exit."""
        in_road = self.site.node.upstream
        return self.usual.roads[in_road].left - self.blocked.roads[in_road].left

    @property
    def cleared(self) -> bool:
        return bool(self.differences[-1] < _ALIKE)

    @property
    def clears_min(self) -> float | None:
        """The first frame after the last queue or jam, or `None` if no frame shows one."""
        times, (arrivals, departures) = self.blocked.times_min, self.exit_counts
        # If the exit ratio changes during a jam, the two counts never meet again.
        waiting = np.abs(arrivals - departures - (arrivals[-1] - departures[-1]))
        queued = np.flatnonzero(np.maximum(waiting, self.jammed) > QUEUED)
        return float(times[min(queued[-1] + 1, len(times) - 1)]) if queued.size else None


def settled(value: float) -> float:
    """Without its round-off, so that a tie at a limit falls the same way on every machine."""
    return round(float(value), 6)


def run_until_clear(scenario: Scenario, *, frames: bool = False, at_most_min: float = inf) -> Runs:
    """The runs go on past `duration_min` if need be, with the last value of each series.

    They stop, cleared or not, `at_most_min` after the last change that could start a queue.
    """
    site = the_exit(scenario)
    last_change = last_change_min(site)
    # Under a limit that stays, any later rise in traffic may start another queue.
    earliest_end = last_change if site.reopens_min is None else site.reopens_min
    margin, earlier = 30.0, inf
    while True:
        end = earliest_end + min(margin, at_most_min)
        rough = [*np.arange(earliest_end, end, ROUGH_FRAME_MIN), scenario.counts_end_min or 0]
        runs = _run_both(site, rough, end)
        if runs.cleared or margin >= at_most_min:
            break
        if end > last_change + PATIENCE_MIN:
            raise _never_clears(site, runs, shrinking=runs.differences[-1] < earlier - 1)
        margin, earlier = 3 * margin, runs.differences[-1]
    return _run_with_frames(site, end) if frames else runs  # only now, because frames are slow


def _run_with_frames(site: Exit, end: float) -> Runs:
    """Evenly from just before the blockage, and at each change of the limit.

    In a run of days they lie further apart, so it is repeated with more in its largest queues.
    """
    begin = site.blocked_from_min - LEAD_MIN
    stride = ceil((end - begin) / FRAME_MIN / MOST_FRAMES)
    fine = np.arange(begin, end, FRAME_MIN)
    minutes = [*fine[::stride], *(minute for minute, _ in site.limits)]
    runs = _run_both(site, minutes, end)
    if stride == 1:
        return runs
    held = np.interp(fine, runs.blocked.times_min, runs.differences).round(2)
    largest = np.argsort(-held, kind="stable")[: min(MOST_FRAMES, np.count_nonzero(held))]
    return _run_both(site, [*minutes, *fine[largest]], end)


def _run_both(site: Exit, minutes: list[float], end: float) -> Runs:
    """With a frame at each of these minutes that lies within the run, and at both its ends."""
    frames = np.unique(np.round([0, *minutes], 9))
    frames = np.append(frames[(frames >= 0) & (frames < end - 1e-6)], end)
    blocked = site.scenario.model_copy(
        update={"duration_min": end, "output_min": end, "counts_end_min": None}
    )
    open_ramp = {site.node.ramp: site.ramp.model_copy(update={"outflow_limit": inf})}
    usual = blocked.model_copy(update={"roads": blocked.roads | open_ramp})
    return Runs(simulate_at(blocked, frames), simulate_at(usual, frames))


def last_change_min(site: Exit) -> float:
    inputs: list[Series | None] = [site.node.exit_ratio]
    for road in site.scenario.roads.values():
        inputs += [road.inflow, road.outflow_limit, road.upstream_density, road.downstream_density]
    return max(pairs(series or 0.0)[-1][0] for series in inputs)


def _never_clears(site: Exit, runs: Runs, shrinking: bool) -> NeverClears:
    """Blame a blockage of days, or else the road that has the least capacity to spare."""
    node, (_, passes) = site.node, site.limits[-1]
    limit_key = f"roads.{node.ramp}.outflow_limit"
    verdict = "the queue has not cleared after two days" if shrinking else "the queue never clears"
    if passes == 0:
        finding = "the queue never clears, because the ramp never reopens"
        return NeverClears(finding, limit_key, "End with [minute, inf]")
    begin, end = site.blockages[-1]
    if shrinking and PATIENCE_MIN < end - begin < inf:
        finding = f"{verdict}, because the ramp was blocked for {(end - begin) / 1440:,.0f} days"
        return NeverClears(finding, limit_key)

    highway = runs.usual.roads[node.upstream]
    flow = highway.flow[-1, -1]
    exiting = flow * pairs(node.exit_ratio)[-1][1]
    if exiting / passes >= max(0.9, flow / highway.diagram.capacity):
        key = limit_key if site.reopens_min is None else f"offramps.{site.name}.exit_ratio"
        cause = f"{exiting:,.0f} veh/h keep coming to a ramp that passes {passes:,.0f}"
    else:
        key = f"roads.{node.upstream}" + ("" if site.highway.inflow is None else ".inflow")
        cause = "the traffic leaves the highway no capacity to spare"
    way_on = "say when the traffic falls or the ramp opens"
    advice = f"The last value of a series holds for ever, so {way_on}"
    if counts_end := site.scenario.counts_end_min:
        advice = (
            f"The counts were read up to minute {counts_end:g}, and the last holds for ever. "
            f"If the file has later ones, raise duration_min; or else {way_on}"
        )
    return NeverClears(f"{verdict}, because {cause}", key, advice)
