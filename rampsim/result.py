"""What a run gives: densities and counts at each stored frame, and their summary."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .diagram import Diagram
from .errors import InputError
from .godunov import Array
from .network import Network, State
from .scenario import Scenario
from .summary import OFFRAMP_COLUMNS, ROAD_COLUMNS, summarise

if TYPE_CHECKING:
    from pandas import DataFrame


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
        return summarise(self, self._initial, self._final, self._steps)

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
