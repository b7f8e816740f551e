"""What an estimate obeys, on seeded random blockages in varying traffic.

The exit ratio is constant wherever there may be a jam, which would re-route drivers. With an added
lane, the laws hold for any limit. With none, they hold for stages of four minutes or more, and for
a shorter stop among limits that hold nobody back. Any other short stop is averaged, as a red is.
"""

from itertools import accumulate, pairwise
from math import inf
from random import Random

import pandas as pd
import pytest
from exits import INPUTS, site, warned

import rampsim
from rampsim import SteadyExit, estimate

every_seed = pytest.mark.parametrize("seed", range(20))
BEGINS_MIN = 20  # the roads have filled by then
FIGURES = ("delay_hours", "low_hours", "cautious_hours", "reach_km", "blocked_lanes")


class Case:
    def __init__(self, seed):
        self.random = random = Random(seed)
        self.lanes, self.added_lane = random.randint(2, 5), random.random() < 0.3
        flows = [self.lanes * random.uniform(900, 1600) for _ in range(random.randint(1, 5))]
        self.inflow = list(zip(range(0, 150, 30), flows, strict=False))
        self.ratio = random.uniform(0.06, 0.18)
        self.stages = [self.stage(self.ratio * max(flows)) for _ in range(random.randint(1, 4))]

    def stage(self, exiting):
        """Its minutes, and what the ramp passes: nothing, about as many as come, or all."""
        flow = self.random.choice([0, self.random.uniform(0.3, 1.2) * exiting, 1900])
        return self.random.uniform(4, 25), flow

    def answer(self, stages=None, later_min=0, traffic=1):
        minutes, flows = zip(*stages or self.stages, strict=True)
        starts = accumulate(minutes, initial=BEGINS_MIN + later_min)
        limit = [(0, inf), *zip(starts, [*flows, inf], strict=True)]
        inflow = [(at and at + later_min, traffic * flow) for at, flow in self.inflow]
        return estimate(site(inflow, limit, self.ratio, self.lanes), added_lane=self.added_lane)


def assert_never_falls(values):
    # The time step follows the times of the changes, which moves a delay by about this much.
    assert all(later >= earlier * (1 - 1e-3) - 0.01 for earlier, later in pairwise(values)), values


@every_seed
def test_a_tighter_limit_never_lowers_the_delay(seed):
    case = Case(seed)
    stages, delays = list(case.stages), [case.answer().delay_hours]
    for _ in range(3):
        number = case.random.randrange(len(stages))
        minutes, flow = stages[number]
        stages[number] = minutes, flow * case.random.choice([0, 0.6, 0.98])
        delays.append(case.answer(stages).delay_hours)
    assert_never_falls(delays)


@every_seed
def test_a_longer_blockage_never_lowers_the_delay(seed):
    case = Case(seed)
    exiting = case.ratio * case.inflow[0][1]
    after, before = [*case.stages, case.stage(exiting)], (12, exiting)
    delays = [case.answer().delay_hours, case.answer(after).delay_hours]
    case.inflow = [(at and at + 12, flow) for at, flow in case.inflow]
    assert_never_falls([*delays, case.answer([before, *after]).delay_hours])


@every_seed
def test_moving_everything_later_changes_nothing(seed):
    case = Case(seed)
    later_min = case.random.uniform(1, 5000)
    first, later = case.answer(), case.answer(later_min=later_min)
    for figure in FIGURES:
        assert getattr(later, figure) == pytest.approx(getattr(first, figure), rel=0.01, abs=0.01)
    if first.spillback_min:
        assert later.spillback_min - later_min == pytest.approx(first.spillback_min, abs=0.05)


@every_seed
def test_more_traffic_never_costs_less(seed):
    case = Case(seed)
    answers = [case.answer(traffic=factor) for factor in (0.9, 1, 1.02, 1.15)]
    assert_never_falls([answer.delay_hours for answer in answers])
    assert_never_falls([answer.cautious_hours for answer in answers])


@every_seed
def test_the_bad_day_rises_through_the_traffic_at_which_it_stops_clearing(seed):
    random = Random(seed)
    keys = {"lanes": random.randint(3, 5), "minutes": random.uniform(5, 30), "ramp_capacity": 1200}
    critical = keys["lanes"] * random.uniform(1200, 1600)
    keys |= {"exit_ratio": 1000 / critical, "traffic_minutes": random.choice([None, 120])}
    answers = [
        estimate(SteadyExit(flow=share * critical, **keys).scenario(), added_lane=bool(seed % 2))
        for share in (0.9, 0.98, 0.999, 1.001, 1.02, 1.1)
    ]
    assert_never_falls([answer.cautious_hours for answer in answers])
    endless = ["never clear" in str(answer) for answer in answers]
    assert not endless[0] and endless[3:] == [keys["traffic_minutes"] is None] * 3


@pytest.mark.parametrize("seed", range(8))
def test_closures_on_different_days_of_a_count_file_cost_their_sum(seed, tmp_path):
    random = Random(seed)
    times = pd.date_range("2025-03-18", periods=3 * 96, freq="15min", name="Time")
    main = [round(random.uniform(3000, 4800)) for _ in times]
    ramp = [round(flow * random.uniform(0.1, 0.14)) for flow in main]
    pd.DataFrame({"main (veh/h)": main, "ramp (veh/h)": ramp}, times).to_csv(tmp_path / "a.csv")
    rows = rampsim.read_counts(tmp_path / "a.csv")
    inflow, exits = (rampsim.counts.flow_series(rows, column) for column in rows.columns)
    ratio = [(at, exiting / flow) for (at, flow), (_, exiting) in zip(inflow, exits, strict=True)]

    def closed(*closures):
        limit = [(0, inf), *(step for a, b in closures for step in ((a, 0), (b, inf)))]
        return estimate(site(inflow, limit, ratio), added_lane=seed == 0)

    starts = [1440 * day + random.uniform(60, 1000) for day in range(3)]
    closures = [(start, start + random.uniform(2, 30)) for start in starts]
    apart, together = [closed(closure) for closure in closures], closed(*closures)
    assert together.delay_hours == pytest.approx(sum(a.delay_hours for a in apart), rel=1e-3)
    assert together.reach_km == pytest.approx(max(a.reach_km for a in apart), rel=0.02)
    assert "passes nearly" not in str(together)


def peak(random):
    """An hour's peak and then lighter traffic, with the flow that exits in the peak."""
    lanes, ratio = random.randint(2, 5), random.uniform(0.06, 0.18)
    busy, light = lanes * random.uniform(1300, 1700), lanes * random.uniform(500, 900)

    def answer(limit, added_lane=False):
        scenario = site([(0, busy), (60, light)], limit, ratio, lanes, km=0.2)
        return estimate(scenario, added_lane=added_lane)

    return answer, ratio * busy


@every_seed
def test_a_tighter_standing_limit_or_a_closure_under_it_never_lowers_the_delay(seed):
    random = Random(seed)
    answer, exiting = peak(random)
    added_lane, closes = random.random() < 0.3, random.uniform(5, 200)
    flows = sorted((exiting * random.uniform(0.85, 1.3) for _ in range(2)), reverse=True)
    opens = sorted(closes + random.uniform(4, 20) for _ in range(2))
    limits = [*flows, *([(0, flows[-1]), (closes, 0), (at, flows[-1])] for at in opens)]
    assert_never_falls([answer(limit, added_lane).delay_hours for limit in limits])


@every_seed
def test_separate_queues_under_a_standing_limit_cost_their_sum_or_are_warned_of(seed):
    random = Random(seed)
    answer, exiting = peak(random)
    usual, added_lane = exiting * random.uniform(0.8, 1.1), random.random() < 0.3
    closure = [(300, random.choice([0, 0.2 * usual])), (300 + random.uniform(1, 20), usual)]
    together = answer([(0, usual), *closure], added_lane)
    apart = answer(usual, added_lane), answer([(0, inf), *closure], added_lane)
    is_sum = together.delay_hours == pytest.approx(sum(a.delay_hours for a in apart), 0.01, 0.01)
    assert is_sum or warned(together, "each alone")
    assert is_sum or not added_lane


@every_seed
def test_limits_that_hold_nobody_back_never_make_a_short_stop_cheaper(seed):
    random = Random(seed)
    answer, exiting = peak(random)
    stop = (20, random.choice([0, 0.5 * exiting]))
    ends, lifted = 20 + random.uniform(0.2, 4), random.uniform(24.1, 50)
    before, after = (random.uniform(1.01 * exiting, 2000) for _ in range(2))
    limits = [
        [(0, inf), stop, (ends, inf)],
        [(0, inf), stop, (ends, after), (lifted, inf)],
        [(0, before), stop, (ends, after)],
    ]
    assert_never_falls([answer(limit).delay_hours for limit in limits])


@every_seed
def test_with_an_added_lane_more_short_stops_never_lower_the_delay(seed):
    random = Random(seed)
    answer, exiting = peak(random)
    starts = list(accumulate((random.uniform(0.2, 4) for _ in range(6)), initial=20))
    flows, delays = [exiting * random.uniform(0.5, 1.5) for _ in range(6)], []
    for number in random.sample(range(6), 3):
        flows[number] = 0
        limit = [(0, inf), *zip(starts, [*flows, inf], strict=True)]
        delays.append(answer(limit, added_lane=True).delay_hours)
    assert_never_falls(delays)


@every_seed
def test_a_run_that_ends_early_has_the_answer_of_a_long_one_or_names_its_duration(seed):
    random = Random(seed)
    start, closes = f"{random.randrange(24)}:00", random.uniform(5, 50)
    opens = closes + random.uniform(1, 90)
    limit = [(0, inf), (closes, random.choice([0, 300])), (opens, random.choice([inf, inf, 900]))]

    def answer(duration_min):
        day = rampsim.load(INPUTS / "counts-end-early.toml", start=start, duration_min=duration_min)
        return estimate(day.replace({"roads.ramp.outflow_limit": limit}), added_lane=seed % 2)

    early, whole = answer(max(closes + 1, opens + random.uniform(-40, 90))), answer(1440)
    figures = [[getattr(each, figure) for figure in FIGURES] for each in (early, whole)]
    assert warned(early, "duration_min") or figures[0] == pytest.approx(figures[1], 1e-3, 0.01)
    assert warned(whole, "duration_min") == (limit[-1][1] == 900)
