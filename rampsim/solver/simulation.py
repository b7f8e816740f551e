"""Run a scenario: step from one change of input to the next, and store frames on the way."""

from collections import defaultdict
from functools import partial
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np

from ..coupling import RULES, Rule
from ..diagram import Array
from ..errors import InputError, naming
from ..jit import compiled
from ..progress import Report, progress_bar
from ..scenario import Event, Scenario, check_model
from .godunov import advance
from .histories import unpack
from .layout import Network, State, cells_of, initial_state, input_changes, lay_out
from .own_rules import OwnRule, keeps_queues, rule_name, run_with
from .result import Result
from .schedule import Schedule, plan

# Ctrl-C is only heard between calls of the compiled loop, so each call is kept this short.
_WORK_PER_CALL = 20_000_000


def simulate(
    scenario: Scenario,
    model: str | Rule | None = None,
    dx_km: float | None = None,
    *,
    output_min: float | None = None,
    progress: bool | None = None,
) -> Result:
    """Run a scenario with Godunov's scheme.

    Args:
        scenario: From `load`, `paper_example` or `Scenario(...)`.
        model: The model at every off-ramp, in place of the scenario's: one of `MODELS`, or a
            function of `(d, s2, s3, alpha3)` or `(d, s2, s3, alpha3, m2, m3)` that returns the
            three fluxes, and depends on nothing that changes during the run. It runs in Python,
            unless it is decorated with `numba.njit`.
        dx_km: The cell size, in place of the scenario's.
        output_min: The time between stored frames, in place of the scenario's.
        progress: Whether a long run shows a bar. By default, in a terminal or a notebook.
    """
    if not isinstance(scenario, Scenario):
        raise InputError("must be a Scenario; rampsim.load(path) reads one from a file", "scenario")
    model = next((name for name, rule in RULES.items() if rule is model), model)
    own_rule = model if callable(model) else None
    if callable(model):  # it is stepped like the published model of its form
        model = "fifoq" if keeps_queues(model) else "nonfifo"
    scenario = _override(scenario, model, dx_km=dx_km, output_min=output_min)

    return _run(scenario, plan(scenario), own_rule, progress)


def simulate_at(scenario: Scenario, frames_min: Array) -> Result:
    """Run with frames at these minutes, which rise from 0 to the scenario's end."""
    return _run(scenario, plan(scenario, frames_min), None, progress=False)


def _run(
    scenario: Scenario, schedule: Schedule, own_rule: Rule | None, progress: bool | None
) -> Result:
    network = lay_out(scenario)
    start = initial_state(scenario, network)
    with progress_bar(scenario.duration_min, "min", progress) as report:
        step_through = partial(_step_through, scenario, schedule, network, start, report)
        frames, steps = run_with(own_rule, step_through)
    run = unpack(scenario, schedule.frames_min, network, start, frames, steps)
    return Result(run, own_rule and rule_name(own_rule))


def _override(scenario: Scenario, model: str | None, **keys: float | None) -> Scenario:
    changes: dict[str, Any] = {key: value for key, value in keys.items() if value is not None}
    if model is not None:
        with naming("model"):
            check_model(model)
        changes["offramps"] = {
            name: node.model_copy(update={"model": model})
            for name, node in scenario.offramps.items()
        }
    return Scenario(**dict(scenario) | changes) if changes else scenario


def _step_through(
    scenario: Scenario,
    schedule: Schedule,
    network: Network,
    start: State,
    report: Report,
    own: OwnRule,
) -> tuple[State, int]:
    """Return the stored frames, and the number of steps."""
    runner = Runner(start, network, own, schedule, report)
    changes = input_changes(scenario, network)
    events = defaultdict(list)
    for event in scenario.events:
        if event.at_min <= scenario.duration_min:
            events[event.at_min].append(event)

    for begin, end in pairwise(sorted({*changes, *events, scenario.duration_min})):
        for column, row, value in changes.get(begin, ()):
            column[row] = value
        _apply(events[begin], scenario, network, runner.state)
        runner.run(begin, end)
    _apply(events[scenario.duration_min], scenario, network, runner.state)
    runner.store_frame(minutes_ahead=0)
    return runner.frames, runner.steps


class Runner:
    """Steps a state, and stores frames of it without disturbing the run."""

    def __init__(
        self, start: State, network: Network, own: OwnRule, schedule: Schedule, report: Report
    ) -> None:
        self.state, self.copy = start.copy(), start.copy()
        self.network, self.own, self.schedule, self.report = network, own, schedule, report
        self.advance = compiled(advance, self.state, network, own, 0.0, 0)
        self.steps = self.stored = 0
        self.times = schedule.frames_min.tolist()
        unpadded = start._replace(density=start.density[network.is_cell])
        self.frames = State(*(np.empty((len(self.times), len(p)), p.dtype) for p in unpadded))
        # Records copy slowly, field by field, so they are copied as plain numbers.
        self.plain = [[p.view(float) for p in s] for s in (self.state, self.copy, self.frames)]

    def run(self, begin: float, end: float) -> None:
        """Take equal steps from one minute to another, with a pause before each frame."""
        steps = max(1, ceil((end - begin) / self.schedule.longest_step_min * (1 - 1e-14)))
        dt_min, done = (end - begin) / steps, 0
        while (frame_min := self.times[self.stored]) < end:
            due = min(int((frame_min - begin) / dt_min), steps)
            self.step(begin + done * dt_min, dt_min, due - done)
            self.store_frame(minutes_ahead=frame_min - begin - due * dt_min)
            done = due
        self.step(begin + done * dt_min, dt_min, steps - done)

    def step(self, from_min: float, dt_min: float, steps: int) -> None:
        batch = max(1, _WORK_PER_CALL // self.schedule.work_per_step)
        for done in range(0, steps, batch):
            count = min(batch, steps - done)
            self.advance(self.state, self.network, self.own, dt_min / 60, count)
            self.report(from_min + (done + count) * dt_min)
        self.steps += steps

    def store_frame(self, minutes_ahead: float) -> None:
        """A frame that falls between two steps is reached by a short step on a copy."""
        state, (density, roads, offramps), frames = self.plain
        density[:], roads[:], offramps[:] = state
        if minutes_ahead > 0:
            self.advance(self.copy, self.network, self.own, minutes_ahead / 60, 1)
        frames[0][self.stored] = density[self.network.is_cell]
        frames[1][self.stored], frames[2][self.stored] = roads, offramps
        self.stored += 1


def _apply(events: list[Event], scenario: Scenario, network: Network, state: State) -> None:
    for event in events:
        number = list(scenario.roads).index(event.road)
        road, counts = network.roads[number], state.roads[number]
        density = state.density[cells_of(network.roads)[number]]
        removed = (density - event.set_density) * road["dx"]
        density[:] = event.set_density
        counts["removed"] += removed.sum()
        counts["removed_km"] += (removed * (np.arange(len(density)) + 0.5)).sum() * road["dx"]
        counts["on_road"] -= removed.sum()
