"""Blockages in stages, signals by their timings, and what the answer says that it assumed."""

from math import inf
from random import Random

import pytest
from exits import CLOSURE, LANE, SIGNAL, site, steady, triangle_hours, warned

import rampsim
from rampsim import InputError, SteadyExit, estimate

TIMED = {"lanes": 3, "flow": 4500, "exit_ratio": 0.18, "minutes": 60, "ramp_km": 0.15}
TIMED |= {"cycle_s": 150, "green_s": 82, "ramp_capacity": 1800}


def staged(*stages, **keys):
    return estimate(site(limit=[(0, inf), *stages], **keys), added_lane=False)


def test_a_signal_before_a_closure_does_not_make_it_cheaper():
    alone, both = staged((50, 0), (70, inf)), staged((10, 500), (50, 0), (70, inf))
    assert round(alone.delay_hours, 1) == 110.9 and both.delay_hours > alone.delay_hours
    assert both.blocked_lanes == 1.5


def test_a_partial_reopening_costs_more_the_less_it_passes():
    more, less = (staged((10, 0), (30, flow), (90, inf)).delay_hours for flow in (505, 500))
    assert round(more) == 1103 and less > more


def test_two_queues_are_not_taken_for_one_when_the_exit_ratio_changes():
    answer = staged(
        (10, 0), (25, inf), (240, 0), (270, inf), inflow=4800, ratio=[(0, 0.12), (25, 0.119)]
    )
    assert round(answer.delay_hours) == 729
    assert "passes nearly" not in str(answer) and "grows for" not in str(answer)


def test_separate_blockages_of_different_kinds_are_warned_of():
    def is_warned(first_flow, inflow=4200):
        stages = (10, first_flow), (70, inf), (200, 0), (210, inf)
        return warned(staged(*stages, inflow=inflow), "each alone")

    assert is_warned(300) and not is_warned(0)
    assert is_warned(520) and not is_warned(700)  # 504 veh/h exit, and 605 on a bad day
    assert is_warned(600, inflow=5800)  # a jam in all lanes keeps this exit queue short
    assert not is_warned(100, inflow=2000)  # the through traffic fits even on a bad day


def cycles(first_min, last_min):
    """A cycle of two minutes, whose mean flow is 700 veh/h."""
    starts = range(first_min, last_min, 2)
    return [(at + late, flow) for at in starts for late, flow in ((0, 0), (1.3, inf))]


@pytest.mark.parametrize(
    ("limit", "closes"),
    [
        ([(0, 700), (150, 0), (155, 700)], 150),
        ([(0, 700), (124, 0), (129, 700)], 124),  # just after the peak's queue has gone
        ([(0, 700), (150, 0), (152, 700)], 150),
        ([(0, 700), (150, 0), (155, 700), (300, inf)], 150),
        ([*cycles(0, 150), (150, 0), *cycles(156, 200)], 150),
    ],
)
def test_a_closure_after_a_signals_own_queue_is_warned_of(limit, closes):
    scenario = site([(0, 4500), (60, 2500)], limit, 0.2)
    assert warned(estimate(scenario, added_lane=False), f"separate queues, from minute {closes},")
    assert not warned(estimate(scenario, added_lane=True), "separate")


def test_a_closure_at_a_signal_that_copes_is_one_queue():
    assert not warned(staged((1, 900), (30, 0), (50, 900)), "separate")


@pytest.mark.parametrize(
    "stages",
    [
        [(10, 0), (12.5, 1999), (20, inf)],
        [(10, 0), (12.5, 1999)],
        [(2, 1300), (10, 0), (12.5, inf)],
        [(2, 1300), (8, inf), (10, 0), (12.5, inf), (15, 1999), (30, inf)],
    ],
)
def test_a_limit_that_holds_nobody_back_does_not_dilute_a_stop(stages):
    alone, both = (staged(*s, inflow=5400, ratio=0.22) for s in ([(10, 0), (12.5, inf)], stages))
    assert round(alone.delay_hours, 1) == 11.6 and both.blocked_lanes == 1.5
    assert both.delay_hours == pytest.approx(alone.delay_hours, rel=0.01)


def test_a_short_stop_beside_a_limit_that_holds_drivers_back_is_averaged():
    # In four minutes the ramp passes 2 × 400 of 4 × 504.
    assert staged((10, 0), (12, 400), (30, inf)).blocked_lanes == round(1.5 - 800 / 2016 / 2, 2)


def test_two_short_stops_are_taken_for_a_signal_and_can_cost_less_than_one():
    stop, traffic = [(10, 0), (12.5, inf)], {"inflow": 5400, "ratio": 0.22}
    one, two = staged(*stop, **traffic), staged(*stop, (15, 0), (15.2, inf), **traffic)
    assert two.delay_hours < one.delay_hours and "in green" in str(two)


def test_a_brief_surge_of_traffic_is_no_stop():
    surge = [(0, 4200), (30, 5900), (31, 4200)]
    assert staged((1, 600), inflow=surge).blocked_lanes == 1


def test_a_run_too_long_for_even_frames_keeps_its_reach_and_its_lanes(monkeypatch):
    random = Random(1)
    inflow = [(at, random.uniform(2000, 4400)) for at in range(0, 1440, 5)]
    scenario = site([*inflow, (1440, 0)], 700, 0.2, km=0.2)
    fine = estimate(scenario, added_lane=False)
    monkeypatch.setattr("rampsim.studies.advice.blockage.MOST_FRAMES", 330)  # as for 30 days
    coarse = estimate(scenario, added_lane=False)
    assert coarse.reach_km == pytest.approx(fine.reach_km, rel=0.01) and fine.reach_km > 0
    assert coarse.blocked_lanes == fine.blocked_lanes > 1


@pytest.mark.parametrize("days", [1, 36])
def test_a_limit_of_many_weeks_is_warned_of(days):
    scenario = site([(0, 4200), (1440 * days, 0)], 900, km=0.2, dx_km=1)
    assert warned(estimate(scenario, added_lane=True), "over 35 days") == (days > 35)


def test_the_saturation_flow_of_two_lanes_given_for_one_is_warned_of():
    assert "3,600 veh/h is unlike" in steady(**TIMED | {"ramp_capacity": 3600}).warnings[0]


def test_a_closure_after_four_weeks_costs_what_it_does_at_once():
    answer = staged((40_003, 0), (40_013, inf))
    assert [round(answer.delay_hours, 1), round(answer.reach_km, 1)] == [23.8, 1.2]


@pytest.mark.parametrize("minutes", [1, 3.3, 17.4])
def test_a_closure_of_any_length_blocks_a_lane_and_a_half(minutes):
    assert steady(False, **CLOSURE | {"minutes": minutes}).blocked_lanes == 1.5


def test_the_queue_at_red_costs_the_uniform_delay_and_overflows_a_short_ramp():
    answer = steady(**TIMED)
    red_h = 68 / 3600
    assert answer.delay_hours == pytest.approx(24 * triangle_hours(810 * red_h, 810, 990), rel=0.01)
    queue_km = 810 * red_h / (120 * (1 - 810 / 1800))
    assert answer.reach_km == pytest.approx(queue_km - 0.15, abs=0.01)
    assert 1 < answer.spillback_min < 1.5 and answer.warnings == []
    assert steady(**TIMED | {"ramp_km": 0.25}).spillback_min is None


def test_a_red_phase_is_no_closure():
    assert steady(False, **TIMED).blocked_lanes == 1


@pytest.mark.parametrize("cycle_s", [45, 90, 110, 240])
@pytest.mark.parametrize("added_lane", [True, False])
def test_an_overloaded_signal_costs_its_mean_flows_delay_and_half_a_red_each(cycle_s, added_lane):
    keys = SIGNAL | {"lanes": 4, "ramp_capacity": 1800}
    green_s = cycle_s * 700 / 1800
    timed = steady(added_lane, **keys | {"ramp_flow": 0, "cycle_s": cycle_s, "green_s": green_s})
    mean = steady(added_lane, **keys)
    assert timed.blocked_lanes == mean.blocked_lanes
    at_red = 700 * (cycle_s - green_s) / 2 / 3600
    assert timed.delay_hours == pytest.approx(mean.delay_hours + at_red, rel=0.03)


def test_each_lane_of_the_ramp_passes_its_capacity_in_green():
    one, two = (steady(**TIMED | {"ramp_lanes": n, "flow": 2250 * n}) for n in (1, 2))
    assert two.delay_hours == pytest.approx(2 * one.delay_hours, rel=0.01)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"green_s": None}, "green_s"),
        ({"cycle_s": None}, "cycle_s"),
        ({"green_s": 150}, "green_s"),
        ({"green_s": 0.4}, "green_s"),
        ({"ramp_flow": 700}, "ramp_flow"),
        ({"cycle_s": 1.5, "green_s": 0.5}, "cycle_s"),
        ({"minutes": 50_000}, "minutes"),
    ],
)
def test_a_signal_that_cannot_be_is_refused(changes, key):
    with pytest.raises(InputError) as refusal:
        SteadyExit(**TIMED | changes)
    assert refusal.value.key == key


@pytest.mark.parametrize(
    ("keys", "assumed"),
    [
        (SIGNAL | {"minutes": 30}, "the ramp opens fully at minute 30; nobody diverts"),
        (
            SIGNAL | {"ramp_flow": 984},
            "the ramp's flow is even, so a queue at red was not counted",
        ),
        (
            TIMED,
            "the ramp passes 1,800 veh/h in green; "
            "drivers arrive evenly, though bunches would lengthen the queue at red; nobody diverts",
        ),
        (CLOSURE | {"minutes": 2}, "the ramp opens fully at minute 2"),
        (
            CLOSURE | {"ramp_lanes": 2},
            "the ramp opens fully at minute 40; nobody diverts; "
            "the queue stands two wide on the highway",
        ),
        (
            CLOSURE,
            "the ramp opens fully at minute 40; nobody diverts; "
            "the long queue does not spread to all lanes",
        ),
    ],
)
def test_one_line_says_what_was_assumed(keys, assumed):
    assert f"Assumed: {assumed}." in str(steady(**keys)).splitlines()


@pytest.mark.parametrize(("cycle_s", "green_s"), [(240, 120), (250, 120), (480, 240), (600, 500)])
def test_a_cycle_too_long_for_the_rule_is_warned_of(cycle_s, green_s):
    answer = steady(**TIMED | {"cycle_s": cycle_s, "green_s": green_s})
    assert warned(answer, f"stops every {cycle_s} s") == (cycle_s > 240)
    assert "1,800 veh/h in green" in str(answer)


def test_a_queue_at_red_is_either_counted_or_not():
    even = str(staged((10, 300), (11, 1500), (12, 300), (13, 1500), (20, inf)))
    assert "was not counted" in even and "bunches" not in even
    timed = str(staged((10, 0), (10.5, inf), (11, 0), (11.5, 1500), (20, inf)))
    assert "bunches" in timed and "was not counted" not in timed


def test_a_bad_day_that_needs_steady_traffic_for_long_says_so():
    keys = {"lanes": 3, "flow": 4600, "exit_ratio": 0.15, "minutes": 20, "ramp_capacity": 840}
    # 828 veh/h come for 20 minutes, and their queue shrinks by 12 veh/h.
    [warning] = steady(**keys).warnings
    assert "for about 23 hours" in warning and "--traffic-minutes" in warning
    assert steady(**keys, traffic_minutes=120).warnings == []


def test_only_a_signal_is_said_to_have_a_green():
    assert "2,000 veh/h in green" in str(steady(**TIMED | {"ramp_capacity": None}))
    assert "in green" not in str(staged((2, 0), (20, inf), (40, 0), (50, inf)))


def test_a_ramps_usual_signal_may_be_subtracted_from_a_closure():
    def with_closure_until(minute):
        limit = [(0, 450), (30, 0), (minute, 450)] if minute else 450
        return estimate(site([(0, 4200), (60, 0)], limit), added_lane=True).delay_hours

    # The queue drains at 450 veh/h either way, so whoever of the 504 has not been served by
    # minute 30 waits 10 minutes longer. The first arrives at minute 1.32.
    waiting = 504 - 450 * (30 - 1.32) / 60
    assert with_closure_until(40) - with_closure_until(0) == pytest.approx(waiting / 6, rel=0.01)


def test_a_bad_day_that_never_clears_is_counted_for_a_day_whatever_the_duration():
    short, long = (
        estimate(site(4500, 1000, 0.2, duration_min=minutes), added_lane=False)
        for minutes in (60, 600)
    )
    assert short.summary() == long.summary() and short.delay_hours == 0
    assert "never clear" in short.warnings[-1] and "up to minute 1,440" in short.warnings[-1]


def test_a_queue_that_only_just_clears_is_answered():
    answer = steady(**CLOSURE | {"exit_ratio": 0.47, "minutes": 10})
    assert answer.delay_hours == pytest.approx(triangle_hours(329, 1974, 26), rel=1e-3)


def test_a_limit_beyond_the_ramps_own_road_is_named():
    bay = rampsim.Road(length_km=0.05, lanes=2, outflow_limit=[(0, inf), (10, 0)], **LANE)
    link = rampsim.Link(upstream="slip", downstream="bay")
    scenario = site(limit=inf).replace({"roads.bay": bay, "links.widening": link})
    with pytest.raises(InputError, match="roads.bay.outflow_limit: .* enter the ramp as one road"):
        estimate(scenario, added_lane=True)
