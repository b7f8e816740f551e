"""Run the study in SUMO, and write book/data/sumo-*.

`python -m sumo_study.run` needs eclipse-sumo, and makes every part, or those that it is given.
The same SUMO version gives the same bytes.
"""

import json
from argparse import ArgumentParser
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from . import cases, closure_plan, diagram, everyday_plan, roads, space_time, varied_plan
from .highway import Exit

DATA = Path(__file__).resolve().parents[1] / "book" / "data"
SITES = [Exit(lanes, added) for lanes, added in product((2, 3, 4, 5), (False, True))]


def drawn_closures() -> list[closure_plan.Case]:
    return closure_plan.draw(_capacities())


def drawn_everyday_cases() -> list[everyday_plan.EverydayCase]:
    flows = pd.read_csv(DATA / "sumo-ramp-flows.csv", index_col=["blockage", "green_s"])
    return everyday_plan.draw(_capacities(), flows["flow_vph"].to_dict())


def drawn_varied_cases() -> list[varied_plan.VariedCase]:
    fleets = pd.read_csv(DATA / "sumo-fleets.csv").groupby(["fleet", "lanes"]).mean()
    return varied_plan.draw(fleets.to_dict("index"))


def _capacities() -> dict[int, float]:
    diagrams = pd.read_csv(DATA / "sumo-diagram.csv")
    return diagrams.groupby("lanes")["capacity_per_lane"].mean().round().to_dict()


def write_diagram() -> None:
    write("sumo-diagram.csv", on_all_cores(diagram.measure, SITES))


def write_ramp_flows() -> None:
    greens_s = [None, *everyday_plan.GREENS_S]
    write("sumo-ramp-flows.csv", on_all_cores(diagram.blocked_flow, greens_s))


def write_fleets() -> None:
    rows = []
    for name, fleet in varied_plan.FLEETS.items():
        signal = diagram.signal_timing(fleet)
        for site in on_all_cores(diagram.measure, SITES, [fleet] * len(SITES)):
            rows.append({"fleet": name} | site | signal)
    write("sumo-fleets.csv", rows)


def write_closures() -> None:
    drawn, closures, pictures, pictured = drawn_closures(), [], [], set()
    for case, outcome in zip(drawn, on_all_cores(cases.run_closure, drawn), strict=True):
        closures.append(case._asdict() | outcome.measured)
        # The first case of each width is the one that the book can draw.
        if not case.added_lane and case.lanes not in pictured:
            pictured.add(case.lanes)
            pictures += [{"case": case.case} | vehicle for vehicle in outcome.picture]
    write("sumo-closures.csv", closures)
    write("sumo-pictures.csv", pictures)


def write_space_time() -> None:
    drawn = {case.case: case for case in drawn_closures() if case.variant == "main"}
    speeds, counts = [], []
    for number, delay_hours in tqdm(space_time.chosen().items(), "space_time"):
        recorded = space_time.record(drawn[number], delay_hours)
        speeds += recorded.speeds
        counts += recorded.counts
    write("sumo-speeds.csv", speeds)
    write("sumo-counts.csv", counts)


def write_everyday() -> None:
    write_both_seeds("sumo-everyday.csv", cases.run_everyday, drawn_everyday_cases())


def write_varied() -> None:
    write_both_seeds("sumo-varied.csv", cases.run_varied, drawn_varied_cases())


def write_both_seeds(name: str, run: Callable[..., Any], drawn: Sequence[Any]) -> None:
    runs = [(case, seed) for case in drawn for seed in case.seeds]
    costs = on_all_cores(run, *zip(*runs, strict=True))
    rows = [
        case._asdict() | {"seed": seed} | cost
        for (case, seed), cost in zip(runs, costs, strict=True)
    ]
    write(name, rows)


def write_setup() -> None:
    setup = {
        "source": "Simulated with Eclipse SUMO by sumo_study. Not field measurements.",
        "sumo_version": roads.version(),
        "speed_limit_kmh": roads.SPEED_LIMIT_KMH,
        "closure": f"a signal at the ramp's end, amber for its first {roads.AMBER_S} s",
        "signal": (
            f"cycles of cycle_s, or else {roads.CYCLE_S} s: the same amber, then red, then green"
        ),
        "closed_lane": "the left lane of two, from the ramp's end onwards",
        "step_s": roads.STEP_S,
        "teleporting": False,
        "internal_links": False,
        "vehicle": roads.CAR,
        "truck": roads.TRUCK,
        "fleets": {name: fleet._asdict() for name, fleet in varied_plan.FLEETS.items()},
        "insertion": roads.INSERTION,
    }
    (DATA / "sumo-setup.json").write_bytes((json.dumps(setup, indent=2) + "\n").encode())


def on_all_cores(function: Callable[..., Any], *arguments: Sequence[Any]) -> list[Any]:
    with ProcessPoolExecutor() as pool:
        return list(tqdm(pool.map(function, *arguments), function.__name__, len(arguments[0])))


def write(name: str, rows: list[dict[str, object]]) -> None:
    pd.DataFrame(rows).to_csv(DATA / name, index=False, lineterminator="\n")


# In order: the cases are drawn from what the first three measure, and space-time reruns closures.
PARTS = {
    "diagram": write_diagram,
    "ramp-flows": write_ramp_flows,
    "fleets": write_fleets,
    "closures": write_closures,
    "space-time": write_space_time,
    "everyday": write_everyday,
    "varied": write_varied,
    "setup": write_setup,
}


def main() -> None:
    parser = ArgumentParser(description="Run the study in SUMO.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)} (all)")
    chosen = parser.parse_args().parts or PARTS
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"there is no part named {unknown.pop()!r}")
    for name, make in PARTS.items():
        if name in chosen:
            make()


if __name__ == "__main__":
    main()
