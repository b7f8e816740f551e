"""A run's time step and stored frames, and the limits on its size."""

from math import ceil, floor, log10
from typing import NamedTuple

import numpy as np

from ..diagram import Array
from ..errors import InputError
from ..scenario import Scenario
from .layout import OFFRAMP_COUNTS, ROAD_COUNTS, cell_count

MAX_CELLS = 10_000_000
MAX_STEPS = 10**8
MAX_WORK = 2 * 10**11  # cell updates
MAX_FRAMES = 1_000_000
MAX_STORED_BYTES = 2 * 10**9
_ROAD_WORK = 20  # a road's two ends cost about as much as this many cells


class Schedule(NamedTuple):
    longest_step_min: float
    work_per_step: int
    frames_min: Array


def plan(scenario: Scenario, frames_min: Array | None = None) -> Schedule:
    """Choose the step and any frames not given, and refuse a run past the limits."""
    counts = {name: cell_count(road, scenario.dx_km) for name, road in scenario.roads.items()}
    if (cells := sum(counts.values())) > MAX_CELLS:
        raise InputError(
            f"the roads would have {cells:,} cells, and the limit is {MAX_CELLS:,}. "
            "Raise dx_km, or check each length_km",
            "dx_km",
        )

    crossing_min = {
        name: 60 * road.length_km / counts[name] / road.fundamental_diagram.fastest_wave
        for name, road in scenario.roads.items()
    }
    tightest = min(crossing_min, key=crossing_min.__getitem__)
    step_min = scenario.cfl * crossing_min[tightest]
    work_per_step = cells + _ROAD_WORK * len(counts)
    steps = scenario.duration_min / step_min
    if steps > MAX_STEPS or steps * work_per_step > MAX_WORK:
        short = scenario.roads[tightest].length_km < scenario.dx_km
        raise InputError(
            f"the run would take {steps:.1e} steps and {steps * work_per_step:.1e} cell updates, "
            f"and the limits are {MAX_STEPS:.0e} and {MAX_WORK:.0e}. "
            f"Road {tightest!r} sets a step of {60 * step_min:.2g} s at cfl = {scenario.cfl:g}. "
            f"Lower duration_min, or raise {f'roads.{tightest}.length_km' if short else 'dx_km'}",
            "duration_min",
        )

    frame_bytes = 8 * cells + ROAD_COUNTS.itemsize * len(counts)
    frame_bytes += OFFRAMP_COUNTS.itemsize * len(scenario.offramps)
    most = min(MAX_FRAMES, MAX_STORED_BYTES // frame_bytes)
    interval = scenario.output_min or _round_up(scenario.duration_min / min(400, most // 4))
    before_end = max(1, ceil(scenario.duration_min / interval * (1 - 1e-12)))
    stored = before_end + 1 if frames_min is None else len(frames_min)
    if stored > most:
        cause = f"the run would store {stored:,} frames, and the limit for these roads is {most:,}"
        key = "output_min" if frames_min is None else "dx_km"
        raise InputError(f"{cause}. Raise {key}", key)
    if frames_min is not None:
        return Schedule(step_min, work_per_step, frames_min)
    # Rounded, so that the 90th frame of 0.1 min is at the very time of an event at minute 9.
    frames = np.round(np.arange(before_end) * interval, 12 - ceil(log10(scenario.duration_min)))
    return Schedule(step_min, work_per_step, np.append(frames, scenario.duration_min))


def _round_up(minutes: float) -> float:
    decade = 10.0 ** floor(log10(minutes))
    return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= minutes)
