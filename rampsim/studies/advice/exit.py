"""The scenario's one exit, and the times at which its ramp is blocked."""

from collections.abc import Iterable
from itertools import pairwise
from math import inf
from typing import NamedTuple

from ...errors import InputError
from ...scenario import OffRamp, Road, Scenario
from ...scenario.values import pairs

SUSTAINED_MIN = 4  # the rule takes a signal's cycle to be no longer than this
LONGEST_CYCLE_MIN = 10  # stops that lie further apart are separate closures
Span = tuple[float, float]  # its first and last minute


class Exit(NamedTuple):
    scenario: Scenario
    name: str
    node: OffRamp
    highway: Road
    ramp: Road

    @property
    def limits(self) -> list[tuple[float, float]]:
        """What the ramp's end can pass from each minute on."""
        capacity = self.capacity
        return [(at, min(limit, capacity)) for at, limit in pairs(self.ramp.outflow_limit)]

    @property
    def capacity(self) -> float:
        """Of the open ramp."""
        return self.ramp.fundamental_diagram.capacity

    @property
    def queue_lanes(self) -> int:
        """The exit queue takes as many of the highway's lanes as the ramp has."""
        return min(self.ramp.lanes, self.highway.lanes)

    @property
    def reopens_min(self) -> float | None:
        """When the limit is lifted for good, if it ever is."""
        minute, limit = self.limits[-1]
        return minute if limit == self.capacity else None

    @property
    def blockages(self) -> list[Span]:
        """A green phase does not end one."""
        capacity, stages = self.capacity, pairwise([*self.limits, (inf, 0)])
        return joined((begin, end) for (begin, limit), (end, _) in stages if limit < capacity)

    @property
    def cycle_min(self) -> float | None:
        """The shortest time from a stop, through a green phase, to the next stop."""
        limits, signal = self.limits, (0, self.capacity, 0)
        phases = zip(limits, limits[1:], limits[2:], strict=False)
        cycles = [end - begin for (begin, a), (_, b), (end, c) in phases if (a, b, c) == signal]
        shortest = round(min(cycles, default=inf), 6)
        return shortest if shortest <= LONGEST_CYCLE_MIN else None

    @property
    def blocked_from_min(self) -> float:
        return next((minute for minute, limit in self.limits if limit < self.capacity), 0)

    def when(self, minute: float) -> str:
        """As a time of day, if the scenario has a `start`."""
        return self.scenario.clock(minute) or f"minute {round(minute, 1):,g}"


def joined(spans: Iterable[Span]) -> list[Span]:
    """Spans in order, made one wherever less than `SUSTAINED_MIN` lies between them."""
    found: list[Span] = []
    for begin, end in spans:
        goes_on = found and begin - found[-1][1] < SUSTAINED_MIN
        found.append((found.pop()[0] if goes_on else begin, end))
    return found


def the_exit(scenario: Scenario) -> Exit:
    if len(scenario.offramps) != 1:
        cause = f"an estimate needs one off-ramp, and this scenario has {len(scenario.offramps)}"
        raise InputError(cause, "offramps")
    [(name, node)] = scenario.offramps.items()
    return Exit(scenario, name, node, scenario.roads[node.upstream], scenario.roads[node.ramp])
