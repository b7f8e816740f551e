"""The totals of a finished run, its balance of vehicles, and its warnings."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

from .godunov import Array
from .network import State
from .values import pairs

if TYPE_CHECKING:
    from .result import Result

ROAD_COLUMNS = ("entered", "left", "on_road", "waiting", "removed")
OFFRAMP_COLUMNS = ("inflow", "through", "exit", "through_queue", "exit_queue", "rerouted")
Totals = dict[str, dict[str, float]]


def summarise(
    result: "Result", initial: dict[str, Array], end: State, steps: int
) -> dict[str, Any]:
    """`initial` holds each road's density before any event, and `end` the last frame."""
    roads = {
        name: _road_totals(result, name, initial[name], final)
        for name, final in zip(result.roads, end.roads, strict=True)
    }
    offramps = {
        name: {key: float(getattr(node, key)[-1]) for key in OFFRAMP_COLUMNS}
        | {key: float(final[key]) for key in ("max_through_queue", "max_exit_queue")}
        | {"vehicle_hours": float(final["queue_hours"])}
        for (name, node), final in zip(result.offramps.items(), end.offramps, strict=True)
    }
    queue_hours = sum(node["vehicle_hours"] for node in offramps.values())
    return {
        "steps": steps,
        "vehicle_hours": queue_hours + sum(road["vehicle_hours"] for road in roads.values()),
        "vehicle_km": sum(road["vehicle_km"] for road in roads.values()),
        "delay_hours": queue_hours + sum(road["delay_hours"] for road in roads.values()),
        "balance_error": _balance_error(result, initial, roads, offramps),
        "warnings": _warnings(result, roads, offramps),
        "roads": roads,
        "offramps": offramps,
    }


def _road_totals(result: "Result", name: str, initial: Array, final: Any) -> dict[str, float]:
    road = result.roads[name]
    # The distance driven is where everyone ended, less where they began.
    moved = ((road.density[-1] - initial) * road.x_km).sum() * road.dx_km
    km = moved + final["left"] * result.scenario.roads[name].length_km + final["removed_km"]
    hours = final["road_hours"] + final["waiting_hours"]
    return {key: float(final[key]) for key in ROAD_COLUMNS} | {
        "on_road": float(road.density[-1].sum() * road.dx_km),
        "vehicle_hours": float(hours),
        "vehicle_km": float(km),
        # Positions are only known to a cell, so free flow can come out just below zero.
        "delay_hours": max(0.0, float(hours - km / road.diagram.free_speed)),
    }


def _balance_error(
    result: "Result", initial: dict[str, Array], roads: Totals, offramps: Totals
) -> float:
    junctions = [junction for _, junction in result.scenario.junctions()]
    fed = {getattr(junction, role) for junction in junctions for role in junction.starts}
    drained = {getattr(junction, role) for junction in junctions for role in junction.ends}
    end = result.scenario.duration_min
    balance = -sum(node["through_queue"] + node["exit_queue"] for node in offramps.values())
    for name, totals in roads.items():
        balance += initial[name].sum() * result.roads[name].dx_km
        if (inflow := result.scenario.roads[name].inflow) is not None:
            for (begin, flow), (until, _) in pairwise([*pairs(inflow), (end, 0.0)]):
                balance += flow * (min(until, end) - min(begin, end)) / 60
        elif name not in fed:
            balance += totals["entered"]
        balance -= 0 if name in drained else totals["left"]
        balance -= totals["removed"] + totals["on_road"] + totals["waiting"]
    return float(balance)


def _warnings(result: "Result", roads: Totals, offramps: Totals) -> list[str]:
    warnings = list(result.scenario.notes)
    for name, totals in offramps.items():
        upstream = result.scenario.offramps[name].upstream
        room = result.roads[upstream].diagram.jam_density
        room *= result.scenario.roads[upstream].length_km
        for side in ("through", "exit"):
            if (peak := totals[f"max_{side}_queue"]) > room * (1 + 1e-9):
                warnings.append(
                    f"The {side} queue at off-ramp {name!r} reached {peak:,.0f} vehicles, "
                    f"more than the {room:,.0f} that its in-road {upstream!r} could hold."
                )
    warnings += [
        f"{totals['waiting']:,.0f} vehicles still wait to enter road {name!r}, "
        f"which takes at most {result.roads[name].diagram.capacity:,.0f} veh/h."
        for name, totals in roads.items()
        if totals["waiting"] >= 1
    ]
    warnings += [
        f"The event at minute {event.at_min:g} is after the end, and did not happen."
        for event in result.scenario.events
        if event.at_min > result.scenario.duration_min
    ]
    return warnings
