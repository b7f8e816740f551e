"""Each recipe of the reference, with an added lane and without, against cumulative counts."""

import re
import tomllib
from math import inf
from pathlib import Path

import numpy as np
import pytest
from exits import INPUTS, site, steady, triangle_hours, warned

import rampsim
from rampsim import estimate

PAGE = (Path(__file__).parents[2] / "book/reference/command-line.md").read_text(encoding="utf-8")
PEAK = [(0, 4500), (60, 2500)]  # of which a fifth exit
either_exit = pytest.mark.parametrize("added_lane", [True, False])


def recipe(name):
    [row] = re.findall(rf"^\| {name}.*", PAGE, re.M)
    return tomllib.loads("\n".join(re.findall(r"`(\w+ = .*?)`", row)))


def by_hand(inflow, limit, ratio, blocked_lanes):
    """The delay on three lanes, from the counts at the exit and at the end of a ramp of 200 m.

    A car takes 12 steps along the ramp, a wave takes 62 back, and 24 cars fill it.
    """
    step_min = 0.01
    minutes = np.arange(0, 420, step_min) + step_min / 2

    def in_each_step(series, late_min=0):
        starts, flows = np.array(series).T
        flows = np.append(flows, 0)[np.searchsorted(starts + late_min, minutes) - 1]
        return (np.minimum(flows, 6000) * step_min / 60).tolist()

    beside_queue = min(6000, (3 - blocked_lanes) * 2000 / (1 - ratio))
    come, exited, left, held = 0, [0] * 62, [0] * 62, 0
    for more, served in zip(in_each_step(inflow, late_min=1.2), in_each_step(limit), strict=True):
        come += more
        flow = beside_queue if exited[-1] > left[-62] + 24 else 6000
        exited.append(min(ratio * come, exited[-1] + ratio * flow * step_min / 60))
        left.append(min(exited[-13], left[-1] + min(served, 2000 * step_min / 60)))
        held += come - exited[-1] / ratio + exited[-13] - left[-1]
    return pytest.approx(held * step_min / 60, rel=0.01)


def closed_lanes(added_lane):
    return 1 if added_lane else 1.5


@either_exit
@pytest.mark.parametrize("name", ["A closure from", "Night works from"])
def test_a_closure_in_a_day_of_counts(name, added_lane):
    keys = recipe(name)
    limit = keys.pop("outflow_limit")
    day = rampsim.load(INPUTS / "counts-end-early.toml", **keys)
    answer = estimate(day.replace({"roads.ramp.outflow_limit": limit}), added_lane=added_lane)
    hourly = {"16:00": [4700, 4800, 3800], "22:00": [1000, 600, 420, 300]}[keys["start"]]
    inflow = [(60 * hour, flow) for hour, flow in enumerate(hourly)]
    assert answer.delay_hours == by_hand(inflow, limit, 0.12, closed_lanes(added_lane))
    closes, opens = (day.clock(minute)[:5] for minute, _ in limit[1:])
    assert f"| {name} {closes} to {opens} |" in PAGE


@either_exit
def test_a_closure_and_then_a_limit(added_lane):
    limit = recipe("A closure, and then")["outflow_limit"]
    answer = estimate(site(4000, limit), added_lane=added_lane)
    assert answer.delay_hours == by_hand([(0, 4000)], limit, 0.12, closed_lanes(added_lane))


@either_exit
def test_a_signal_that_stays(added_lane):
    limit = recipe("A signal that stays")["outflow_limit"]
    answer = estimate(site(PEAK, limit, 0.2), added_lane=added_lane)
    assert answer.blocked_lanes == (1 if added_lane else round(1 + 200 / 900 / 2, 2))
    assert answer.delay_hours == pytest.approx(triangle_hours(200, 200, 200), rel=0.005)


@either_exit
def test_a_closure_at_a_signal(added_lane):
    limit = recipe("A closure at such a signal")["outflow_limit"]
    answer = estimate(site(PEAK, limit, 0.2), added_lane=added_lane)
    assert answer.delay_hours == pytest.approx(triangle_hours(500 / 12, 500, 200), rel=0.005)
    assert not warned(answer, "separate")


@either_exit
@pytest.mark.parametrize("late", [False, True])
def test_a_closure_less_the_signal_at_the_same_width(added_lane, late):
    limit = recipe("A closure with the signal")["outflow_limit"]
    limit = [(0, 700), (150, 0), (155, 700)] if late else limit
    answer = estimate(site(PEAK, limit, 0.2), added_lane=added_lane)
    lanes = closed_lanes(added_lane)
    keys = {"model": "fifoq-lanes", "exit_storage": inf, "through_share": (3 - lanes) / 3}
    alone = site(PEAK, 700, 0.2, duration_min=400)
    run = rampsim.simulate(alone.replace({f"offramps.J4.{k}": v for k, v in keys.items()}))
    signals = run.summary()["delay_hours"]
    assert answer.delay_hours == by_hand(PEAK, limit, 0.2, lanes)
    assert signals == by_hand(PEAK, [(0, 700)], 0.2, lanes)
    if late:
        assert round(answer.delay_hours - signals, 1) == 6.1


@either_exit
def test_a_signal_cycle_by_cycle(added_lane):
    limit = [(2 * n + late, flow) for n in range(90) for late, flow in ((0, 0), (1.3, inf))]
    answer = estimate(site(PEAK, limit, 0.2), added_lane=added_lane)
    assert answer.delay_hours == by_hand(PEAK, limit, 0.2, 1 if added_lane else 1.11)


@either_exit
def test_flags_for_a_signal_that_stays_after_the_peak(added_lane):
    keys = {"lanes": 3, "flow": 4500, "exit_ratio": 0.2, "minutes": 120, "traffic_minutes": 60}
    answer = steady(added_lane, **keys, ramp_flow=700)
    assert answer.delay_hours == pytest.approx(triangle_hours(200, 200, 700), rel=0.01)


@either_exit
def test_the_limit_that_flags_advise_for_a_closure_at_a_signal(added_lane):
    keys = {"lanes": 3, "flow": 4200, "exit_ratio": 0.12, "minutes": 20, "ramp_flow": 0}
    [warning] = steady(added_lane, **keys, cycle_s=90, green_s=42, ramp_capacity=1800).warnings
    limit = tomllib.loads(re.search(r"never closed.* (outflow_limit = .*)\.", warning)[1])
    assert limit == {"outflow_limit": [[0, 840], [10, 0], [30, 840]]}
    answer = estimate(site(4200, *limit.values()), added_lane=added_lane)
    lanes = closed_lanes(added_lane)
    assert answer.delay_hours == by_hand([(0, 4200)], *limit.values(), 0.12, lanes)
