"""An estimate uses the counts that were meant, or says where they end."""

from math import inf

import pytest
from exits import INPUTS, site, triangle_hours, warned

import rampsim
from rampsim import InputError, estimate


def morning(limit=None, added_lane=False, **keys):
    scenario = rampsim.load(INPUTS / "counts-end-early.toml", **keys)
    changes = {"roads.ramp.outflow_limit": limit} if limit else {}
    return estimate(scenario.replace(changes), added_lane=added_lane)


def test_a_limit_that_outlasts_the_counts_is_warned_of_until_the_answer_is_whole():
    assert warned(morning(), "The limit outlasts the counts, which were read up to 07:00")
    assert warned(morning(duration_min=275), "The queue outlasts the counts")
    whole = morning(duration_min=600)
    assert round(whole.delay_hours, 1) == 4409.8 and not warned(whole, "duration_min")


@pytest.mark.parametrize("limit", [700, [(0, inf), (10, 0), (20, inf), (200, 0), (220, inf)]])
def test_a_standing_limit_and_a_later_closure_outlast_them_too(limit):
    assert warned(morning(limit), "The limit outlasts the counts")


def test_a_queue_that_outlasts_them_only_on_a_bad_day_is_warned_of():
    answer = morning([(0, inf), (130, 0), (165, inf)], True, duration_min=190)
    assert answer.clears_min < 190 and warned(answer, "A bad day's queue outlasts the counts")


def test_counts_that_end_in_the_peak_are_blamed_for_a_queue_that_never_clears():
    with pytest.raises(InputError, match="never clears.* up to minute 150.* raise duration_min"):
        morning(500, duration_min=150)
    assert morning(500, duration_min=400).clears_min < 400


def test_a_closure_after_the_clocks_go_forward_meets_the_traffic_of_its_local_time():
    answer = estimate(rampsim.load(INPUTS / "spring-night.toml"), added_lane=True)
    # 372 veh/h exit from 06:00, but that traffic takes 1.32 minutes to the ramp's end.
    limit = [(0, inf), (60, 0), (100, inf)]
    local = estimate(site([(0, 1250), (60, 3100)], limit), added_lane=True)
    assert round(answer.delay_hours, 1) == round(local.delay_hours, 1) == 97.6
    assert answer.delay_hours == pytest.approx(triangle_hours(248, 372, 1628), rel=0.05)


def test_a_start_in_utc_is_put_on_the_local_clock():
    answers = [
        estimate(rampsim.load(INPUTS / "start-in-utc.toml", start=start), added_lane=True)
        for start in (None, "2025-06-10 22:00")
    ]
    assert [round(answer.delay_hours, 1) for answer in answers] == [139.7] * 2
