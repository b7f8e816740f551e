"""`estimate` against answers found by hand, and against a jam on a long road."""

from math import inf

import pandas as pd
import pytest
from exits import CLOSURE, LANE, SIGNAL, site, steady, triangle_hours, warned

import rampsim
from rampsim import InputError, SteadyExit, estimate


def jam_on_a_long_road_km(inflow, limit, ratio, lanes, blocked_lanes):
    drive_min = 60 * 19.8 / 100
    long = site(inflow, [(m + drive_min if m else 0, flow) for m, flow in limit], ratio, lanes, 20)
    keys = {"offramps.J4.exit_storage": inf, "offramps.J4.through_share": 1 - blocked_lanes / lanes}
    run = rampsim.simulate(long.replace(keys | {"duration_min": 100}), "fifoq-lanes", dx_km=0.01)
    road = run.roads["A.1 north"]
    ever_jammed = (road.density > 1.5 * road.diagram.critical_density).any(axis=0)
    return ever_jammed.sum() * road.dx_km


@pytest.mark.parametrize(
    ("keys", "figures"), [(CLOSURE, [149.7, 2.7, 3.5]), (SIGNAL, [118.2, 4.6, 2.8])]
)
def test_a_closure_and_a_signal_cost_what_they_do_by_hand(keys, figures):
    answer = steady(**keys)
    found = answer.delay_hours, answer.spillback_min, answer.reach_km
    assert [round(figure, 1) for figure in found] == figures
    assert answer.warnings == [] and not answer.jams_all_lanes


@pytest.mark.parametrize("duration_min", [5, 50, 600])
@pytest.mark.parametrize("km", [0.5, 10])
def test_the_answer_depends_on_neither_the_runs_length_nor_the_in_roads(duration_min, km):
    answer = estimate(site(duration_min=duration_min, km=km), added_lane=True)
    assert answer.delay_hours == pytest.approx(triangle_hours(336, 504, 1496), rel=1e-3)
    assert answer.reach_km == pytest.approx(336 / (120 * (1 - 504 / 2000)) - 0.2, rel=1e-3)
    assert answer.spillback_min == pytest.approx(10 + 60 * (24 / 504 - 0.2 / 100), abs=0.01)
    assert answer.clears_min == pytest.approx(50 + 60 * 336 / 1496, abs=0.3)


def test_the_scenarios_own_model_is_not_used():
    own = {"model": "fifo", "through_share": 0.1, "exit_storage": 5, "through_share_when_full": 0}
    changed = site().replace({f"offramps.J4.{key}": value for key, value in own.items()})
    answers = [estimate(each, added_lane=True).summary() for each in (site(), changed)]
    assert answers[0] == answers[1]


def test_slowing_that_would_happen_anyway_is_no_delay():
    parabolas = {
        f"roads.{name}.{key}": None
        for name in site().roads
        for key in ("capacity_per_lane", "diagram")
    }
    answer = estimate(site(limit=1000).replace(parabolas), added_lane=True)
    assert rampsim.simulate(site(limit=1000).replace(parabolas)).summary()["delay_hours"] > 10
    assert (answer.delay_hours, answer.reach_km, answer.spillback_min) == (0, 0, None)
    assert "triangular" in answer.warnings[0]


def test_a_queue_that_fits_on_the_ramp_has_no_reach():
    answer = steady(**CLOSURE | {"minutes": 2})  # 16.8 drivers, of the 18 that it stores
    assert (answer.reach_km, answer.spillback_min) == (0, None)
    assert answer.delay_hours == pytest.approx(triangle_hours(16.8, 504, 1496), rel=0.01)
    assert "stays on the ramp" in str(answer)


def test_a_signal_that_stays_drains_its_queue_after_the_peak():
    falls = 60 - 0.24  # that traffic takes 0.24 minutes to the ramp's end
    keys = {"roads.before.inflow": [(0, 4500), (falls, 2500)], "roads.ramp.outflow_limit": 700}
    answer = estimate(SteadyExit(**SIGNAL).scenario().replace(keys), added_lane=True)
    assert answer.delay_hours == pytest.approx(triangle_hours(200, 200, 200), rel=1e-3)
    # The last car of the peak stands behind 200, less those served while it drove there.
    assert answer.reach_km == pytest.approx(200 / (120 * (1 - 700 / 2000)) - 0.2, rel=0.01)


def test_a_cycling_signal_is_worth_its_mean_flow():
    cycles = [(1.5 * n + start, flow) for n in range(40) for start, flow in ((0, 0), (1, inf))]
    cycling = SteadyExit(**SIGNAL).scenario().replace({"roads.ramp.outflow_limit": cycles})
    mean = steady(False, **SIGNAL | {"ramp_flow": 2000 / 3})
    answer = estimate(cycling, added_lane=False)
    assert answer.blocked_lanes == pytest.approx(mean.blocked_lanes, abs=0.011)
    assert answer.delay_hours == pytest.approx(mean.delay_hours, rel=0.06)


@pytest.mark.parametrize(
    ("keys", "added_lane", "blocked"),
    [(CLOSURE, True, 1), (CLOSURE, False, 1.5), (SIGNAL, True, 1), (SIGNAL, False, 1.11)],
)
def test_the_rule(keys, added_lane, blocked):
    answer = steady(added_lane, **keys)
    by_hand = (
        SteadyExit(**keys)
        .scenario()
        .replace(
            {
                "duration_min": 300,
                "offramps.exit.exit_storage": inf,
                "offramps.exit.through_share": 1 - blocked / 3,
            }
        )
    )
    assert answer.blocked_lanes == blocked
    run = rampsim.simulate(by_hand, "fifoq-lanes")
    assert answer.delay_hours == pytest.approx(run.summary()["delay_hours"], rel=1e-3)


def test_the_ends_of_the_range_are_a_fifth_fewer_and_more_and_half_a_lane():
    wide = steady(lanes=5, flow=5000, exit_ratio=0.1, minutes=30)
    # The ramp starts with its usual traffic: 0.2 vehicles more, in a queue of 0.625 hours.
    assert wide.low_hours == pytest.approx(triangle_hours(200, 400, 1600) + 0.125, rel=1e-3)
    assert wide.cautious_hours == pytest.approx(triangle_hours(300, 600, 1400), rel=0.01)
    # On three lanes the bad day's jam is that of an exit with no added lane, but busier.
    busier = steady(False, **CLOSURE | {"exit_ratio": 0.144})
    assert steady(**CLOSURE).cautious_hours == pytest.approx(busier.delay_hours, rel=0.02)


@pytest.mark.parametrize(
    ("lanes", "inflow", "ratio"),
    [
        (2, [(0, 3600), (70, 0)], 0.25),  # it ends while the jam still grows
        (3, [(0, 5400), (35, 3600), (55, 4800), (100, 0)], 0.12),
    ],
)
def test_the_reach_is_that_of_the_jam_on_a_long_road(lanes, inflow, ratio):
    limit = [(0, inf), (15, 0), (35, inf)]
    answer = estimate(site(inflow, limit, ratio, lanes, km=0.2), added_lane=False)
    jam_km = jam_on_a_long_road_km(inflow, limit, ratio, lanes, blocked_lanes=1.5)
    assert answer.reach_km == pytest.approx(jam_km, rel=0.04)
    assert f"{answer.reach_km:.1f} km back from the exit, with a jam in all lanes" in str(answer)


def test_a_jam_that_is_shorter_than_the_exit_queue_is_given_its_own_length():
    limit = [(0, inf), (15, 0), (35, inf)]
    answer = estimate(site(5000, limit, 0.16, km=0.2), added_lane=True)
    jam_km = jam_on_a_long_road_km(5000, limit, 0.16, lanes=3, blocked_lanes=1)
    assert answer.jam.km.max() == pytest.approx(jam_km, rel=0.04)
    assert "3.2 km back from the exit for the exit queue, and 2.0 km for a jam" in str(answer)
    assert "and 1.3 miles for a jam" in answer.describe(miles=True)


def test_the_reach_is_finite_when_traffic_is_at_capacity():
    answer = estimate(site([(0, 4000), (5, 6000), (65, 0)], km=0.2), added_lane=True)
    assert 5 < answer.reach_km < 6000 / 360  # an hour's traffic, bumper to bumper
    assert any("100%" in warning for warning in answer.warnings)


def test_a_later_count_above_the_capacity_does_not_lengthen_the_reach():
    answers = [
        estimate(
            site([(0, 4200), (90, later), (95, 0)], [(0, 1900), (10, 0), (50, 1900)]),
            added_lane=True,
        )
        for later in (4200, 6200)
    ]
    assert answers[1].reach_km == pytest.approx(answers[0].reach_km)


def test_the_queue_for_a_ramp_of_two_lanes_stands_in_two():
    answer = steady(lanes=5, flow=6000, exit_ratio=0.35, minutes=10, ramp_lanes=2)
    assert answer.delay_hours == pytest.approx(triangle_hours(350, 2100, 1900), rel=1e-3)
    assert answer.reach_km == pytest.approx(350 / (240 * (1 - 2100 / 4000)) - 0.2, rel=1e-3)


def test_a_ratio_that_changes_during_a_jam_is_warned_of():
    answer = estimate(site(5400, ratio=[(0, 0.2), (45, 0.06)]), added_lane=False)
    assert any("the wrong way" in warning for warning in answer.warnings)
    assert answer.clears_min < answer.runs.blocked.times_min[-1]


def test_hourly_counts_are_closed_at_the_minute_asked_for(tmp_path):
    times = pd.date_range("2025-03-18 16:00", periods=2, freq="h", name="Time")
    pd.DataFrame({"main (veh/h)": [3000, 4500]}, times).to_csv(tmp_path / "counts.csv")
    rows = rampsim.read_counts(tmp_path / "counts.csv")
    inflow = rampsim.counts.flow_series(rows, "main (veh/h)")

    def closed_at(minute):
        limit = [(0, inf), (minute, 0), (minute + 20, inf)]
        return estimate(site(inflow, limit, 0.1, km=0.2, counts_end_min=120), added_lane=True)

    assert closed_at(15).delay_hours == pytest.approx(triangle_hours(100, 300, 1700), rel=1e-3)
    assert closed_at(15).delay_hours < closed_at(50).delay_hours < closed_at(75).delay_hours
    assert closed_at(75).warnings == []
    assert "The queue outlasts the counts" in closed_at(100).warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"lanes": 6, "flow": 6000, "exit_ratio": 0.08}, "lanes is 6"),
        ({"flow": 2400}, "is 40%"),
        ({"exit_ratio": 0.04}, "exit ratio is 4%"),
        ({"minutes": 5}, "held up is 42"),
        ({"minutes": 70, "ramp_flow": 300}, "grows for 70 minutes"),
        ({"lanes": 5, "flow": 6000, "exit_ratio": 0.24, "minutes": 5}, "1,440 veh/h want"),
        ({"ramp_km": 0.8}, "longer than any"),
        ({"ramp_lanes": 3, "exit_ratio": 0.2, "minutes": 20}, "one lane, or two"),
        (
            {"lanes": 2, "flow": 2400, "exit_ratio": 0.3, "minutes": 20, "ramp_lanes": 2},
            "no lane to",
        ),
        ({"exit_ratio": 0.24, "minutes": 20}, "reach was tested only"),
    ],
)
def test_each_tested_limit_is_named_when_it_is_exceeded(changes, words):
    [warning] = steady(**CLOSURE | changes).warnings
    assert words in warning


def test_a_scenario_with_a_start_is_answered_in_clock_times():
    text = str(estimate(site(start="2025-03-18T23:30"), added_lane=True))
    assert "minute 12.7 (23:43)" in text and "minute 64 (00:34 on 2025-03-19)" in text


def test_the_clock_times_follow_a_change_of_the_clocks():
    answer = estimate(site(start="2025-03-30T00:30", timezone="Europe/London"), added_lane=True)
    assert "minute 12.7 (00:43)" in str(answer) and "minute 64 (02:34)" in str(answer)
    lengths = rampsim.plots.queue(answer).axes[1]
    assert lengths.xaxis.get_major_formatter()(60) == "02:30"


def test_the_kinds_of_case_that_often_missed_are_doubted():
    assert steady(**CLOSURE).doubts == steady(**SIGNAL).doubts == []
    assert "jam in all lanes" in steady(False, **CLOSURE).doubts[0]
    for ramp_flow in (800, 910):  # 900 want it
        assert "Doubt: The ramp passes nearly" in str(steady(**SIGNAL | {"ramp_flow": ramp_flow}))
    assert steady(**SIGNAL | {"ramp_flow": 1500}).doubts == []


def test_a_bad_day_is_busier_for_as_long_as_its_own_queue_lasts():
    def peak(ratio, later=1500):
        return estimate(site([(0, 3000), (60, later)], 500, ratio, 4), added_lane=True)

    assert peak(0.25).cautious_hours == pytest.approx(peak(0.3).delay_hours)
    assert "never clear" not in str(peak(0.25))
    assert "On a bad day the queue would never clear" in peak(0.25, later=1800).warnings[-1]


def test_a_step_in_hourly_counts_is_no_jam():
    scenario = site([(0, 4600), (45, 3800)], ratio=[(0, 0.152), (45, 0.105)])
    assert not estimate(scenario, added_lane=True).jams_all_lanes


def test_a_closure_of_roads_that_are_still_empty_is_warned_of():
    [warning] = estimate(site(limit=[(0, 0), (30, inf)]), added_lane=True).warnings
    assert "The roads start empty" in warning


@pytest.mark.parametrize(("usual_vph", "missed"), [(720, False), (300, True)])
def test_empty_roads_matter_only_if_the_first_limit_would_hold_drivers_back(usual_vph, missed):
    answer = estimate(site(limit=[(0, usual_vph), (30, 0), (50, 720)]), added_lane=True)
    assert warned(answer, "The roads start empty") == missed


def test_nobody_slips_past_the_limit_that_stays():
    answer = estimate(site([(0, 4200), (60, 0)], [(0, 450), (30, 0), (40, 450)]), added_lane=True)
    assert not warned(answer, "The roads start empty")


def test_a_narrower_road_further_back_is_warned_of():
    far = rampsim.Road(length_km=1, lanes=2, inflow=3800, **LANE)
    link = rampsim.Link(upstream="far", downstream="A.1 north")
    scenario = site(None).replace({"roads.far": far, "links.widens": link})
    assert "number of lanes changes" in estimate(scenario, added_lane=True).warnings[0]


def test_the_scenarios_notes_are_passed_on():
    assert estimate(site(notes=["A gap was filled."]), added_lane=True).warnings == [
        "A gap was filled."
    ]


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (site(limit=inf), "roads.slip.outflow_limit: there is no blockage"),
        (site(limit=2500), "roads.slip.outflow_limit: there is no blockage"),
        (site(limit=400), "outflow_limit: the queue never clears, because 504 veh/h keep coming"),
        (site([(0, 4200), (30, 0)], limit=0), "outflow_limit: .* the ramp never reopens"),
        (site(ratio=0.5), "J4.exit_ratio: the queue never clears, because 2,100 veh/h"),
        (site(None), "north.inflow: there is no traffic"),
        (site(duration_min=5, counts_end_min=5), "duration_min: .* begins at minute 10"),
        (site(6000), "north.inflow: the queue never clears"),
        (site([(0, 4200), (20, 6100)]), "north.inflow: the queue never clears"),
        (site(5999.9), "north.inflow: the queue has not cleared after"),
        (site(events=[{"at_min": 9, "road": "slip", "set_density": 0}]), "events: "),
        (site(None).replace({"roads.A.1 north.upstream_density": 40}), "upstream_density: "),
        (rampsim.example("corridor-day"), "offramps: .* one off-ramp, and this scenario has 10"),
        (site().replace({"offramps": {}}), "has 0"),
        ("site.toml", "scenario: must be a Scenario"),
    ],
)
def test_what_cannot_be_judged_is_refused_with_the_reason(scenario, message):
    with pytest.raises(InputError, match=message):
        estimate(scenario, added_lane=True)


@pytest.mark.parametrize(("density", "flow"), [(120, 0), (100, 400)])
def test_a_jammed_street_is_named_with_the_limit_that_costs_the_same(density, flow):
    jam = [(0, 0), (10, density), (50, 0)]
    street = site(limit=inf, duration_min=100).replace({"roads.slip.downstream_density": jam})
    with pytest.raises(InputError, match=f"slip.downstream_density: .* {flow} veh/h at {density}"):
        estimate(street, added_lane=True)
    advised = estimate(site(limit=[(0, inf), (10, flow), (50, inf)]), added_lane=True)
    run = rampsim.simulate(street, "fifoq").summary()
    assert advised.delay_hours == pytest.approx(run["delay_hours"], rel=0.005)


def test_frames_that_would_not_fit_in_memory_are_refused(monkeypatch):
    monkeypatch.setattr("rampsim.solver.schedule.MAX_STORED_BYTES", 200_000)
    with pytest.raises(InputError, match="dx_km: the run would store 30. frames.* Raise dx_km"):
        estimate(site(), added_lane=True)
    assert round(estimate(site(dx_km=0.2), added_lane=True).delay_hours) == 150


def test_the_added_lane_is_true_or_false():
    with pytest.raises(InputError, match="added_lane: must be True or False"):
        estimate(site(), added_lane="no")


def test_the_figure_shows_the_reach_in_the_unit_asked_for():
    answer = steady(False, **CLOSURE)
    lengths = rampsim.plots.queue(answer, miles=True).axes[1]
    assert "miles" in lengths.get_ylabel()
    longest = max(line.get_ydata().max() for line in lengths.lines)
    assert longest == pytest.approx(answer.reach_km / 1.609344)
