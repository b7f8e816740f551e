"""Run a scenario with its ramp's limit and without it, until the two runs are alike again."""

from math import ceil, inf
from typing import NamedTuple

import numpy as np

from ...diagram import Array
from ...errors import InputError
from ...scenario import OffRamp, Scenario
from ...scenario.values import Series, pairs
from ...solver.result import Result
from ...solver.simulation import simulate

FRAME_MIN, MOST_FRAMES = 0.25, 10_000
PATIENCE_MIN = 48 * 60  # how long a queue may last after the inputs have stopped changing
_ALIKE = 0.01  # vehicles


class NeverClears(InputError):
    """The queue outlasts any run."""


class Runs(NamedTuple):
    """Two runs that end together, once the blockage has left no trace."""

    blocked: Result
    usual: Result

    @property
    def delay_hours(self) -> float:
        with_limit, without = (run.summary()["delay_hours"] for run in self)
        return max(0.0, settled(with_limit - without))

    @property
    def exit_counts(self) -> tuple[Array, Array]:
        """At each frame, those who would have passed the ramp's end, and those who have."""
        ramp = the_exit(self.blocked.scenario)[1].ramp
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


def settled(value: float) -> float:
    """Without its round-off, so that a tie at a limit falls the same way on every machine."""
    return round(float(value), 6)


def the_exit(scenario: Scenario) -> tuple[str, OffRamp]:
    """The one off-ramp, with its name."""
    if len(scenario.offramps) != 1:
        cause = f"an estimate needs one off-ramp, and this scenario has {len(scenario.offramps)}"
        raise InputError(cause, "offramps")
    return next(iter(scenario.offramps.items()))


def blocked_from_min(scenario: Scenario) -> float | None:
    """When the ramp's limit first falls below its capacity."""
    ramp = scenario.roads[the_exit(scenario)[1].ramp]
    capacity = ramp.fundamental_diagram.capacity
    return next((minute for minute, limit in pairs(ramp.outflow_limit) if limit < capacity), None)


def run_until_clear(scenario: Scenario, *, frames: bool = False) -> Runs:
    """The runs go on past `duration_min` if need be, with the last value of each series."""
    ramp = scenario.roads[the_exit(scenario)[1].ramp]
    limits, last_change = pairs(ramp.outflow_limit), _last_change(scenario)
    reopens = limits[-1][1] >= ramp.fundamental_diagram.capacity
    # Under a limit that stays, any later rise in traffic may start another queue.
    earliest_end = limits[-1][0] if reopens else last_change
    margin, earlier = 30.0, inf
    while True:
        end = earliest_end + margin
        runs = _run_both(scenario, end, end)
        if (remaining := runs.differences[-1]) < _ALIKE:
            break
        if end > last_change + PATIENCE_MIN:
            raise _never_clears(runs, shrinking=remaining < earlier - 1)
        margin, earlier = 3 * margin, remaining
    if frames:  # they are slow, so only the last pair of runs stores them
        runs = _run_both(scenario, end, FRAME_MIN * ceil(end / FRAME_MIN / MOST_FRAMES))
    return runs


def _run_both(scenario: Scenario, duration_min: float, output_min: float) -> Runs:
    keys = {"duration_min": duration_min, "output_min": output_min, "counts_end_min": None}
    blocked = scenario.model_copy(update=keys)
    ramp = the_exit(scenario)[1].ramp
    open_ramp = scenario.roads[ramp].model_copy(update={"outflow_limit": inf})
    usual = blocked.model_copy(update={"roads": scenario.roads | {ramp: open_ramp}})
    return Runs(simulate(blocked, progress=False), simulate(usual, progress=False))


def _last_change(scenario: Scenario) -> float:
    inputs: list[Series | None] = [the_exit(scenario)[1].exit_ratio]
    for road in scenario.roads.values():
        inputs += [road.inflow, road.outflow_limit, road.upstream_density, road.downstream_density]
    return max(pairs(series or 0.0)[-1][0] for series in inputs)


def _never_clears(runs: Runs, shrinking: bool) -> NeverClears:
    """Blame whichever of the ramp and the highway has the least capacity to spare."""
    scenario = runs.blocked.scenario
    name, node = the_exit(scenario)
    limit = pairs(scenario.roads[node.ramp].outflow_limit)[-1][1]
    limit_key = f"roads.{node.ramp}.outflow_limit"
    if limit == 0:
        cause = "the queue never clears, because the ramp never reopens. End with [minute, inf]"
        return NeverClears(cause, limit_key)

    highway = runs.usual.roads[node.upstream]
    flow = highway.flow[-1, -1]
    exiting = flow * pairs(node.exit_ratio)[-1][1]
    passes = min(limit, runs.usual.roads[node.ramp].diagram.capacity)
    if exiting / passes >= max(0.9, flow / highway.diagram.capacity):
        key = limit_key if limit == passes else f"offramps.{name}.exit_ratio"
        cause = f"{exiting:,.0f} veh/h keep coming to a ramp that passes {passes:,.0f}"
    else:
        fed = scenario.roads[node.upstream].inflow is not None
        key = f"roads.{node.upstream}.inflow" if fed else f"roads.{node.upstream}"
        cause = "the traffic leaves the highway no capacity to spare"
    verdict = "has not cleared after two days" if shrinking else "never clears"
    return NeverClears(
        f"the queue {verdict}, because {cause}. The last value of a series holds for ever, "
        "so say when the traffic falls or the ramp opens",
        key,
    )
