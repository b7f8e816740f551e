"""The warnings of a finished run. All but a lock-up's time follow from its last frame."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..coupling import allowed
from ..scenario import OffRamp
from ..scenario.values import Series, pairs
from .histories import Run
from .models import WITH_LANES

LOCKED = "Traffic has locked up"
UNFINISHED = "The delay is not complete"
_CLOSE = 0.01  # flows count as equal within this share of a road's capacity
_STOPPED = 0.999  # of the jam density, which a cell only ever approaches
_SHORT_JAM_KM = 0.1  # exiting drivers can pass a jam that is no longer than an exit's taper


class Hold(NamedTuple):
    """What holds up a road's traffic: the road ahead, or else a cause in words."""

    ahead: str | None = None
    cause: str = ""


def diagnose(run: Run) -> list[str]:
    """The scenario's notes, then all that might make the totals mislead."""
    hold = cache(partial(_hold, run))
    return [
        *run.scenario.notes,
        *_large_queues(run),
        *_filled_storages(run),
        *_lock_ups(run, hold),
        *_left_waiting(run, hold),
        *(
            f"The event at minute {event.at_min:g} is after the end, and did not happen."
            for event in run.scenario.events
            if event.at_min > run.scenario.duration_min
        ),
        *_unfinished_delay(run),
    ]


def _large_queues(run: Run) -> Iterator[str]:
    """Vertical queues take up no road, which matters once they are large."""
    for name, node in run.scenario.offramps.items():
        road, tallies = run.scenario.roads[node.upstream], run.offramp_tallies[name]
        jam_density = road.fundamental_diagram.jam_density
        room = jam_density * road.length_km
        for side in ("through", "exit"):
            peak = tallies[f"max_{side}_queue"]
            reached = f"The {side} queue at off-ramp {name!r} reached {peak:,.0f} vehicles"
            overflows = peak > room * (1 + 1e-9)
            if overflows:
                reached += f", more than the {room:,.0f} that its in-road {node.upstream!r}"
                reached += " could hold"
            unlimited_through = side == "through" and node.model not in WITH_LANES
            if unlimited_through and (overflows or peak > jam_density * _SHORT_JAM_KM):
                yield (
                    f"{reached}. On a real road they would be a jam that holds up exiting "
                    "drivers too. The model fifoq-lanes shows that jam."
                )
            elif overflows:
                yield f"{reached}. The run leaves out what a real queue would block further back."


def _filled_storages(run: Run) -> Iterator[str]:
    """The default storage follows from a road's length, which may have been chosen at will."""
    for name, node in run.scenario.offramps.items():
        if node.model not in WITH_LANES or node.exit_storage is not None:
            continue
        road = run.scenario.roads[node.upstream]
        storage = node.lanes(road).exit_storage
        if run.offramp_tallies[name]["max_exit_queue"] >= storage * (1 - 1e-9):
            yield (
                f"The exit queue at off-ramp {name!r} filled the default exit_storage of "
                f"{storage:,.0f} vehicles, which is one lane of the {road.length_km:g} km of road "
                f"{node.upstream!r}. It then held up every lane, so the delay depends on that "
                'length. See the chapter "Which model to use".'
            )


def _lock_ups(run: Run, hold: Callable[[str], Hold]) -> Iterator[str]:
    """Rings of stopped roads, each of which waits for the next."""
    stopped = [
        name
        for name, road in run.roads.items()
        if road.density[-1, -1] >= _STOPPED * road.diagram.jam_density
    ]
    told: set[str] = set()
    for name in stopped:
        ring, cause = _follow(name, hold)
        if not cause and told.isdisjoint(ring) and set(ring) <= set(stopped):
            told.update(ring)
            still_to_pass = np.max([run.roads[n].left[-1] - run.roads[n].left for n in ring], 0)
            since = run.times_min[np.argmax(still_to_pass < 1)]
            yield (
                f"{LOCKED} in the ring of {_roads(ring)}: each waits for the next, and no vehicle "
                f"has left any of them since minute {since:g}."
            )


def _left_waiting(run: Run, hold: Callable[[str], Hold]) -> Iterator[str]:
    for name, road in run.roads.items():
        if road.waiting[-1] < 1:
            continue
        capacity = road.diagram.capacity
        if _is_jammed(run, name):
            ring, cause = _follow(name, hold)
            cause = f"behind {cause or f'a jam round the ring of {_roads(ring)}'}"
        elif max(_values(run, run.scenario.roads[name].inflow)) > capacity:
            cause = f"which takes at most {capacity:,.0f} veh/h"
        else:
            cause = "where an earlier jam held them up"
        yield f"{road.waiting[-1]:,.0f} vehicles still wait to enter road {name!r}, {cause}."


def _unfinished_delay(run: Run) -> Iterator[str]:
    """The delay stops counting when the run ends, although a queue may not."""
    standing = {}  # the vehicles in each queue, by its description
    for name, node in run.offramps.items():
        for side, queue in (("exit", node.exit_queue[-1]), ("through", node.through_queue[-1])):
            standing[f"{queue:,.0f} vehicles in the {side} queue at off-ramp {name!r}"] = queue
    for name, road in run.roads.items():
        above_critical = np.maximum(road.density[-1] - road.diagram.critical_density, 0)
        standing[f"a jam on road {name!r}"] = above_critical.sum() * road.dx_km
        standing[f"a queue to enter road {name!r}"] = road.waiting[-1]
    if sum(standing.values()) >= 1:
        largest = max(standing, key=standing.__getitem__)
        yield f"{UNFINISHED}, because the run ends with {largest}. A longer run would count more."


def _follow(name: str, hold: Callable[[str], Hold]) -> tuple[list[str], str]:
    """Follow a jam forwards, to the ring in which it ends or else to its cause."""
    passed: dict[str, int] = {}
    while name not in passed:
        passed[name] = len(passed)
        ahead, cause = hold(name)
        if ahead is None:
            return [], cause
        name = ahead
    return list(passed)[passed[name] :], ""


def _hold(run: Run, name: str) -> Hold:
    road, diagram = run.scenario.roads[name], run.roads[name].diagram
    if not _is_jammed(run, name):
        return Hold(cause=f"road {name!r}, which takes at most {diagram.capacity:,.0f} veh/h")
    # A jammed cell passes on what it can take, so this is the flow out of the road.
    flow, margin = _supply(run, name, -1), _CLOSE * diagram.capacity
    limits = _values(run, road.outflow_limit)
    if limits[-1] < min(flow + margin, diagram.capacity):
        return Hold(cause=f"the outflow_limit of {limits[-1]:,.0f} veh/h on road {name!r}")
    if flow < (1 - 1e-3) * diagram.capacity:
        if _values(run, road.downstream_density)[-1] > diagram.critical_density:
            return Hold(cause=f"the downstream_density at the end of road {name!r}")
        if isinstance(node := run.junction_after(name), OffRamp):
            return Hold(_tighter_way(run, node, flow, margin))
        if node:
            return Hold(node.out_roads[0])
    earlier = " after its outflow_limit" if min(limits) < diagram.capacity else ""
    return Hold(cause=f"a jam that is still clearing from road {name!r}{earlier}")


def _tighter_way(run: Run, node: OffRamp, flow: float, margin: float) -> str:
    """The out-road that limits an off-ramp's inflow, directly or by the queue for it."""
    ratio = _values(run, node.exit_ratio)[-1]
    limits = {
        node.ramp: allowed(_supply(run, node.ramp, 0), ratio),
        node.through: allowed(_supply(run, node.through, 0), 1 - ratio),
    }
    suspects = [way for way, limit in limits.items() if abs(limit - flow) <= margin]
    suspects += [node.ramp] if run.counts_at(node).exit_queue[-1] > 0 else []
    return suspects[0] if suspects else min(limits, key=limits.__getitem__)


def _supply(run: Run, name: str, cell: int) -> float:
    road = run.roads[name]
    return float(road.diagram.supply(road.density[-1, cell]))


def _is_jammed(run: Run, name: str) -> bool:
    """Whether a jam reaches back to the road's start."""
    return _supply(run, name, 0) < (1 - 1e-3) * run.roads[name].diagram.capacity


def _values(run: Run, series: Series | None) -> list[float]:
    return [value for minute, value in pairs(series or 0.0) if minute < run.scenario.duration_min]


def _roads(names: list[str]) -> str:
    noun = "roads" if len(names) > 1 else "road"
    return f"{noun} {', '.join(map(repr, names))}"
