"""The exits on which the estimate is tested."""

from math import inf
from pathlib import Path

import rampsim
from rampsim import SteadyExit, estimate

INPUTS = Path(__file__).with_name("inputs")  # invented
LANE = {"diagram": "triangular", "capacity_per_lane": 2000, "jam_density_per_lane": 120}
CLOSURE = {"lanes": 3, "flow": 4200, "exit_ratio": 0.12, "minutes": 40}
SIGNAL = {"lanes": 3, "flow": 4500, "exit_ratio": 0.2, "minutes": 60, "ramp_flow": 700}


def steady(added_lane=True, **keys):
    return estimate(SteadyExit(**keys).scenario(), added_lane=added_lane)


def site(inflow=4200, limit=((0, inf), (10, 0), (50, inf)), ratio=0.12, lanes=3, km=2, **keys):
    """As a user would write it: with names of their own, and roads that start empty."""
    roads = {
        "A.1 north": rampsim.Road(length_km=km, lanes=lanes, inflow=inflow, **LANE),
        "onward": rampsim.Road(length_km=1, lanes=lanes, **LANE),
        "slip": rampsim.Road(length_km=0.2, outflow_limit=limit, **LANE),
    }
    node = rampsim.OffRamp(upstream="A.1 north", through="onward", ramp="slip", exit_ratio=ratio)
    return rampsim.Scenario(**{"duration_min": 60, **keys}, roads=roads, offramps={"J4": node})


def triangle_hours(held, growing_vph, draining_vph):
    return held**2 / 2 * (1 / growing_vph + 1 / draining_vph)


def warned(answer, words):
    return any(words in warning for warning in answer.warnings)
