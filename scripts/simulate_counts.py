"""Make book/data/simulated-counts.csv: three days at an invented site, with detector noise.

A bottleneck further on sends a jam back past the ramp each morning. The junction is FIFO.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import rampsim
from rampsim import Link, OffRamp, Road

OUTPUT = Path(__file__).resolve().parents[1] / "book" / "data" / "simulated-counts.csv"
LANE = {
    "diagram": "triangular",
    "free_speed_kmh": 105,
    "capacity_per_lane": 2000,
    "jam_density_per_lane": 110,
}
INTERVAL_MIN, FRAMES = 5, 10


def main() -> None:
    random = np.random.default_rng(1)
    minutes = np.arange(0, 3 * 1440, INTERVAL_MIN)
    hour = minutes / 60 % 24

    def bump(centre: float, width: float) -> np.ndarray:
        return np.exp(-(((hour - centre) / width) ** 2))

    def noisy(values: np.ndarray, spread: float) -> np.ndarray:
        return values * random.normal(1, spread, len(values))

    def series(values: np.ndarray) -> np.ndarray:
        return np.column_stack([minutes, values])

    demand = noisy(400 + 2600 * bump(13, 6) + 3300 * bump(7.5, 1.5) + 3200 * bump(17, 1.7), 0.04)
    bottleneck = noisy(6000 - 3900 * bump(7.8, 0.7), 0.05)
    scenario = rampsim.Scenario(
        duration_min=3 * 1440,
        output_min=INTERVAL_MIN / FRAMES,
        roads={
            "before": Road(length_km=5, lanes=3, inflow=series(demand), **LANE),
            "upstream": Road(length_km=0.5, lanes=3, **LANE),
            "through": Road(length_km=0.8, lanes=3, outflow_limit=series(bottleneck), **LANE),
            "ramp": Road(length_km=0.3, **LANE),
        },
        links={"detector": Link(upstream="before", downstream="upstream")},
        offramps={
            "exit": OffRamp(
                upstream="upstream",
                through="through",
                ramp="ramp",
                exit_ratio=series(0.12 + 0.06 * bump(17, 2)),
            )
        },
    )
    roads = rampsim.simulate(scenario, "fifo").roads

    table = pd.DataFrame({"Time": pd.Timestamp("2025-03-18") + pd.to_timedelta(minutes, "min")})
    for label, name, cell in (
        ("Upstream", "upstream", 0),
        ("Ramp", "ramp", 0),
        ("Downstream", "through", -1),
    ):
        road = roads[name]
        passed = road.entered if cell == 0 else road.left
        table[f"{label} count"] = noisy(np.diff(passed[::FRAMES]), 0.03).round().astype(int)
        if name != "ramp":
            flow, density = (
                x[1:, cell].reshape(-1, FRAMES).sum(1) for x in (road.flow, road.density)
            )
            table[f"{label} speed"] = noisy(flow / density, 0.03).round(1)
    rows = table.to_csv(
        sep=";", decimal=",", index=False, date_format="%d.%m.%Y %H:%M", lineterminator="\n"
    )
    title = "Simulated data - not measurements. Vehicles in 5 minutes and km/h.\n\n"
    OUTPUT.write_text(title + rows, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
