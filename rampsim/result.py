"""What a run gives: densities and counts at each stored frame, and their summary."""

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from .diagram import Diagram
from .errors import InputError
from .godunov import Array
from .network import Network, State
from .scenario import Scenario
from .values import pairs

if TYPE_CHECKING:
    from pandas import DataFrame

ROAD_COLUMNS = ("entered", "left", "on_road", "waiting", "removed")
OFFRAMP_COLUMNS = ("inflow", "through", "exit", "through_queue", "exit_queue", "rerouted")


@dataclass(frozen=True, eq=False, repr=False)
class RoadResult:
    """One road over time. Counts are in vehicles, with one value for each frame.

    Attributes:
        diagram: The road's fundamental diagram.
        x_km: The cells' centres, from the road's start.
        density: In veh/km, as frames × cells.
        entered: Those who have come in at its start so far.
        left: Those who have gone out at its end so far.
        waiting: Those who wait to enter.
        removed: Those whom events have taken off so far.
    """

    diagram: Diagram
    x_km: Array
    density: Array
    entered: Array
    left: Array
    waiting: Array
    removed: Array

    @property
    def dx_km(self) -> float:
        """The length of this road's cells."""
        return float(2 * self.x_km[0])

    @property
    def on_road(self) -> Array:
        """The vehicles on the road."""
        return self.density.sum(axis=1) * self.dx_km

    @property
    def flow(self) -> Array:
        """In veh/h, as frames × cells."""
        return self.diagram.flux(self.density)

    @property
    def speed(self) -> Array:
        """In km/h, as frames × cells."""
        return self.diagram.speed(self.density)


@dataclass(frozen=True, eq=False, repr=False)
class OffRampResult:
    """One off-ramp over time, in vehicles, with one value for each frame.

    Attributes:
        inflow: Those who have left the upstream road so far.
        through: Those who have gone on along the highway so far.
        exit: Those who have taken the ramp so far.
        through_queue: The vertical queue m2.
        exit_queue: The vertical queue m3.
        rerouted: The exit-bound share of `inflow`, less `exit` and `exit_queue`. It is
            negative where through traffic was sent down the ramp.
    """

    inflow: Array
    through: Array
    exit: Array
    through_queue: Array
    exit_queue: Array
    rerouted: Array


class Result:
    """A finished run, as returned by `simulate`.

    Attributes:
        scenario: The scenario as it was run, with the arguments of `simulate` applied.
        model: The name of the model or rule at the off-ramps; several are joined by "+".
        own_rule: Whether a rule of one's own took the place of the scenario's models.
        times_min: The frames' times, from 0 to the end. A frame shows that moment's events done.
        roads: A `RoadResult` for each road's name.
        offramps: An `OffRampResult` for each off-ramp's name.
    """

    def __init__(
        self,
        scenario: Scenario,
        times_min: Array,
        network: Network,
        initial: State,
        frames: State,
        steps: int,
        rule_name: str | None,
    ) -> None:
        self.scenario = scenario
        self.own_rule = rule_name is not None
        self.model = rule_name or "+".join(sorted({n.model for n in scenario.offramps.values()}))
        self.model = self.model or "no off-ramp"
        self.times_min = times_min
        self.roads: dict[str, RoadResult] = {}
        self.offramps: dict[str, OffRampResult] = {}
        self._steps, self._final, self._initial = steps, State(*(f[-1] for f in frames)), {}
        for (name, road), row, counts in zip(
            scenario.roads.items(), network.roads, frames.roads.T, strict=True
        ):
            cells = slice(row["first_cell"], row["end_cell"])
            self._initial[name] = initial.density[cells]
            self.roads[name] = RoadResult(
                road.fundamental_diagram,
                (np.arange(cells.stop - cells.start) + 0.5) * row["dx"],
                frames.density[:, cells],
                *(counts[key] for key in ("entered", "left", "waiting", "removed")),
            )
        for (name, node), counts in zip(scenario.offramps.items(), frames.offramps.T, strict=True):
            exited = self.roads[node.ramp].entered
            self.offramps[name] = OffRampResult(
                inflow=self.roads[node.upstream].left,
                through=self.roads[node.through].entered,
                exit=exited,
                through_queue=counts["through_queue"],
                exit_queue=counts["exit_queue"],
                rerouted=counts["exit_bound"] - exited - counts["exit_queue"],
            )

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.duration_min:g} min: {self.model}>"

    def frame(self, minute: float) -> int:
        """The index of the stored frame nearest to this minute."""
        if not 0 <= minute <= self.scenario.duration_min:
            raise InputError(f"minute {minute} is not from 0 to {self.scenario.duration_min:g}")
        return int(np.abs(self.times_min - minute).argmin())

    def summary(self) -> dict[str, Any]:
        """The totals at the end, as a plain dict. The page on results lists its keys."""
        roads = {name: self._road_summary(number, name) for number, name in enumerate(self.roads)}
        offramps = {
            name: {key: float(getattr(node, key)[-1]) for key in OFFRAMP_COLUMNS}
            | {key: float(final[key]) for key in ("max_through_queue", "max_exit_queue")}
            | {"vehicle_hours": float(final["queue_hours"])}
            for (name, node), final in zip(self.offramps.items(), self._final.offramps, strict=True)
        }
        queue_hours = sum(node["vehicle_hours"] for node in offramps.values())
        return {
            "steps": self._steps,
            "vehicle_hours": queue_hours + sum(road["vehicle_hours"] for road in roads.values()),
            "vehicle_km": sum(road["vehicle_km"] for road in roads.values()),
            "delay_hours": queue_hours + sum(road["delay_hours"] for road in roads.values()),
            "balance_error": self._balance_error(roads, offramps),
            "warnings": self._warnings(roads, offramps),
            "roads": roads,
            "offramps": offramps,
        }

    def _road_summary(self, number: int, name: str) -> dict[str, float]:
        road, final = self.roads[name], self._final.roads[number]
        # The distance driven is where everyone ended, less where they began.
        moved = ((road.density[-1] - self._initial[name]) * road.x_km).sum() * road.dx_km
        km = moved + final["left"] * self.scenario.roads[name].length_km + final["removed_km"]
        hours = final["road_hours"] + final["waiting_hours"]
        return {key: float(final[key]) for key in ROAD_COLUMNS} | {
            "on_road": float(road.density[-1].sum() * road.dx_km),
            "vehicle_hours": float(hours),
            "vehicle_km": float(km),
            # Positions are only known to a cell, so free flow can come out just below zero.
            "delay_hours": max(0.0, float(hours - km / road.diagram.free_speed)),
        }

    def _balance_error(self, roads: dict[str, Any], offramps: dict[str, Any]) -> float:
        junctions = [junction for _, junction in self.scenario.junctions()]
        fed = {getattr(junction, role) for junction in junctions for role in junction.starts}
        drained = {getattr(junction, role) for junction in junctions for role in junction.ends}
        end = self.scenario.duration_min
        balance = -sum(node["through_queue"] + node["exit_queue"] for node in offramps.values())
        for name, totals in roads.items():
            balance += self._initial[name].sum() * self.roads[name].dx_km
            if (inflow := self.scenario.roads[name].inflow) is not None:
                for (begin, flow), (until, _) in pairwise([*pairs(inflow), (end, 0.0)]):
                    balance += flow * (min(until, end) - min(begin, end)) / 60
            elif name not in fed:
                balance += totals["entered"]
            balance -= 0 if name in drained else totals["left"]
            balance -= totals["removed"] + totals["on_road"] + totals["waiting"]
        return float(balance)

    def _warnings(self, roads: dict[str, Any], offramps: dict[str, Any]) -> list[str]:
        warnings = list(self.scenario.notes)
        for name, totals in offramps.items():
            upstream = self.scenario.offramps[name].upstream
            room = self.roads[upstream].diagram.jam_density
            room *= self.scenario.roads[upstream].length_km
            for side in ("through", "exit"):
                if (peak := totals[f"max_{side}_queue"]) > room * (1 + 1e-9):
                    warnings.append(
                        f"The {side} queue at off-ramp {name!r} reached {peak:,.0f} vehicles, "
                        f"more than the {room:,.0f} that its in-road {upstream!r} could hold."
                    )
        warnings += [
            f"{totals['waiting']:,.0f} vehicles still wait to enter road {name!r}, "
            f"which takes at most {self.roads[name].diagram.capacity:,.0f} veh/h."
            for name, totals in roads.items()
            if totals["waiting"] >= 1
        ]
        warnings += [
            f"The event at minute {event.at_min:g} is after the end, and did not happen."
            for event in self.scenario.events
            if event.at_min > self.scenario.duration_min
        ]
        return warnings

    def road_table(self) -> "DataFrame":
        """The counts of `RoadResult`, with one row for each road and frame."""
        return self._table("road", self.roads, ROAD_COLUMNS)

    def offramp_table(self) -> "DataFrame":
        """The counts of `OffRampResult`, with one row for each off-ramp and frame."""
        return self._table("offramp", self.offramps, OFFRAMP_COLUMNS)

    def cell_table(self) -> "DataFrame":
        """Density, flow and speed, with one row for each road, frame and cell."""
        import pandas as pd

        tables = [
            pd.DataFrame(
                {
                    "road": name,
                    "time_min": np.repeat(self.times_min, len(road.x_km)),
                    "x_km": np.tile(road.x_km, len(self.times_min)),
                    "density": road.density.ravel(),
                    "flow": road.flow.ravel(),
                    "speed_kmh": road.speed.ravel(),
                }
            )
            for name, road in self.roads.items()
        ]
        return pd.concat(tables, ignore_index=True)

    def _table(self, label: str, parts: dict[str, Any], columns: tuple[str, ...]) -> "DataFrame":
        import pandas as pd

        return pd.DataFrame(
            {
                label: [name for name in parts for _ in self.times_min],
                "time_min": np.tile(self.times_min, len(parts)),
                **{key: np.ravel([getattr(p, key) for p in parts.values()]) for key in columns},
            }
        )
