"""What `estimate` returns, and how it reads in words."""

from dataclasses import dataclass, field
from typing import Any

from ...palette import label
from ...units import FEET_PER_MILE, KM_PER_MILE
from .blockage import Runs, settled
from .reach import Tail


@dataclass(frozen=True, eq=False)
class Estimate:
    """What a blocked ramp costs. `print` gives it in words, and `plots.queue` draws it.

    Attributes:
        delay_hours: The vehicle-hours of delay beyond those of the same scenario with no limit.
        low_hours: The delay on a good day, with half a lane less blocked and a fifth fewer exiting.
        cautious_hours: The delay on a bad day, with half a lane more and a fifth more exiting.
        spillback_min: The minute of the run at which the queue reaches the highway, or `None`.
        reach_km: How far back from the exit the queue or jam gets; 0 if it stays on the ramp.
        jams_all_lanes: Whether the through traffic is held up too.
        clears_min: The minute of the run at which the queue has gone, or `None` if none forms.
        model: The model that was run.
        blocked_lanes: How many of the highway's own lanes the queue was taken to block.
        warnings: The scenario's notes, each way in which the case lies outside what was tested,
            and whatever else could make a figure mislead.
        doubts: Each way in which it is like the tested cases that the estimate missed most often.
            It can also miss when there is none.
        assumptions: What it took for granted, where that bears on the answer.
    """

    delay_hours: float
    low_hours: float
    cautious_hours: float
    spillback_min: float | None
    reach_km: float
    jams_all_lanes: bool
    clears_min: float | None
    model: str
    blocked_lanes: float
    warnings: list[str]
    doubts: list[str]
    runs: Runs = field(repr=False)
    exit_queue: Tail = field(repr=False)
    jam: Tail = field(repr=False)
    assumptions: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return self.describe()

    def summary(self) -> dict[str, Any]:
        """The attributes above, as a plain dict."""
        curves = ("runs", "exit_queue", "jam")
        return {name: value for name, value in vars(self).items() if name not in curves}

    def describe(self, miles: bool = False) -> str:
        """The answer in a few lines, in km or else in miles and feet."""
        low, delay, cautious = map(_figure, (self.low_hours, self.delay_hours, self.cautious_hours))
        lines = [
            f"Delay: {delay} vehicle-hours ({low} on a good day, {cautious} on a bad one).",
            f"Queue: {self._queue()}.",
            f"Reach: {self._reach(miles)}.",
            f"Model: {self._model()}.",
        ]
        if self.assumptions:
            lines.append(f"Assumed: {'; '.join(self.assumptions)}.")
        lines += [f"Doubt: {doubt}" for doubt in self.doubts]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join(lines)

    def _queue(self) -> str:
        if self.clears_min is None:
            return "none, because the ramp passes all who come"
        gone = f"has gone by minute {self.clears_min:,.0f}{self._clock(self.clears_min)}"
        if self.spillback_min is None:
            return f"stays on the ramp, and {gone}"
        spills = f"minute {_figure(self.spillback_min)}{self._clock(self.spillback_min)}"
        return f"reaches the highway at {spills}, and {gone}"

    def _clock(self, minute: float) -> str:
        """The time of day, in brackets, if the scenario has a `start`."""
        clock = self.runs.blocked.scenario.clock(minute)
        return clock and f" ({clock})"

    def _reach(self, miles: bool) -> str:
        if self.spillback_min is None:
            return "none of the highway"
        reach = _distance(self.reach_km, miles)
        if not self.jams_all_lanes:
            return f"{reach} back from the exit, with through traffic passing"
        jam = _distance(settled(self.jam.km.max()), miles)
        if jam == reach:
            return f"{reach} back from the exit, with a jam in all lanes"
        return f"{reach} back from the exit for the exit queue, and {jam} for a jam in all lanes"

    def _model(self) -> str:
        lanes = self.runs.site.highway.lanes
        return (
            f"{label(self.model)}, with {min(self.blocked_lanes, lanes):g} of {lanes} lanes blocked"
        )


def _distance(km: float, miles: bool) -> str:
    if not miles:
        return f"{km * 1000:,.0f} m" if km < 0.5 else f"{_figure(km)} km"
    length = km / KM_PER_MILE
    return f"{length * FEET_PER_MILE:,.0f} ft" if length < 0.5 else f"{_figure(length)} miles"


def _figure(value: float) -> str:
    return f"{value:,.1f}"
