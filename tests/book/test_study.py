"""The study's stored runs, the limits that `estimate` takes from it, and the calculator."""

import json
import shlex
from itertools import pairwise

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from rampsim.cli import main
from rampsim.studies.advice import tested
from rampsim_book import scoring
from rampsim_book.calculator import draw
from sumo_study import closure_plan, everyday_plan, space_time
from sumo_study.cases import DRIVE_S, LAST_S, STANDING_KMH, blockage_of
from sumo_study.highway import WARM_UP_S, Traffic
from sumo_study.run import DATA, drawn_closures, drawn_everyday_cases, drawn_varied_cases


def test_the_stored_closures_are_the_drawn_ones_with_none_left_out():
    drawn, stored = pd.DataFrame(drawn_closures()), pd.read_csv(DATA / "sumo-closures.csv")
    pd.testing.assert_frame_equal(stored[drawn.columns], drawn)
    assert stored.notna().all(axis=None)


@pytest.mark.parametrize(
    ("name", "draw_cases", "scored"),
    [
        ("everyday", drawn_everyday_cases, scoring.everyday_cases),
        ("varied", drawn_varied_cases, scoring.varied_cases),
    ],
)
def test_the_stored_cases_are_the_drawn_ones_with_two_seeds_each(name, draw_cases, scored):
    cases = draw_cases()
    drawn = pd.DataFrame(case._asdict() | {"seed": seed} for case in cases for seed in case.seeds)
    stored = pd.read_csv(DATA / f"sumo-{name}.csv")
    pd.testing.assert_frame_equal(stored[drawn.columns], drawn)
    assert stored.notna().all(axis=None)
    assert scored()["case"].tolist() == [case.case for case in cases]


def recorded_closures():
    """Each closure that is stored in space and time, with its speeds and its counts."""
    main = pd.read_csv(DATA / "sumo-closures.csv").query("variant == 'main'").set_index("case")
    speeds = pd.read_csv(DATA / "sumo-speeds.csv", index_col=["case", "lanes", "minute"])
    counts = pd.read_csv(DATA / "sumo-counts.csv", index_col=["case", "minute"])
    return [
        (main.loc[number], speeds.xs(number), counts.xs(number))
        for number in counts.index.unique("case")
    ]


def test_the_recorded_closures_are_the_chosen_ones():
    assert [case.name for case, _, _ in recorded_closures()] == list(space_time.chosen())


def test_a_recorded_closure_has_the_reach_and_the_passing_flow_of_its_stored_run():
    for case, speeds, counts in recorded_closures():
        standing = speeds.columns[(speeds < STANDING_KMH).any()].astype(int)
        assert -standing.min() == pytest.approx(1000 * case.reach_km, abs=2 * space_time.CELL_M)
        passed = counts["through"].diff(LAST_S // space_time.CELL_S)[case.closed_min]
        assert passed * 3600 / LAST_S == case.passing_vph


def test_a_recorded_closure_counts_the_drivers_who_were_drawn():
    for case, _, counts in recorded_closures():
        until_s = WARM_UP_S + 60 * case.fed_min - DRIVE_S
        traffic = Traffic(case.flow_vph, case.exit_ratio, until_s, int(case.seed))
        trips = traffic.trips(through=("through",), exiting=("exit",))
        drawn = pd.Series(trip.route[0] for trip in trips if trip.due_s > WARM_UP_S - DRIVE_S)
        # Not every driver takes just `DRIVE_S` to reach the junction.
        for route, number in drawn.value_counts().items():
            assert counts[route].iloc[-1] == pytest.approx(number, rel=0.02)


def test_the_model_is_given_the_stops_that_sumo_had_in_two_stages():
    for case in scoring.varied_cases().query("kind == 'two stages'").itertuples():
        limits = case.scenario.roads["ramp"].outflow_limit
        reds = [(60 * a, 60 * b) for (a, flow), (b, _) in pairwise(limits) if flow == 0]
        stops = blockage_of(case).stops(end_s=10**6)
        # A red of the model lasts through the start of SUMO's green, which is lost.
        for start, end in stops:
            for second in (start - WARM_UP_S + 0.5, end - WARM_UP_S - 0.5):
                assert any(a <= second <= b for a, b in reds)
        lost_s = sum(b - a for a, b in reds) - sum(end - start for start, end in stops)
        assert 3 < lost_s / (60 * case.signal_min / case.cycle_s) < 4.5


def test_the_limits_that_estimate_warns_of_are_those_of_the_draw():
    for name in ("HELD", "EXIT_RATIOS", "MOST_EXITING_VPH"):
        assert getattr(tested, name) == getattr(everyday_plan, name)
    moderate, heavy = closure_plan.LOADS.values()
    assert (moderate[0], heavy[1]) == tested.LOAD
    cases = pd.DataFrame(drawn_everyday_cases())
    assert tuple(cases["lanes"].agg(["min", "max"])) == tested.LANES
    assert tuple(cases["ramp_m"].agg(["min", "max"]) / 1000) == tested.RAMP_KM
    assert cases["blocked_min"].max() == tested.MOST_MINUTES


@pytest.mark.parametrize(
    "sliders", [(4, 1, 1400, 10, 20, 0), (3, 0, 1600, 20, 60, 30), (2, 0, 1800, 25, 30, 0)]
)
def test_the_calculators_command_gives_its_figures(sliders, capsys):
    page = BeautifulSoup("".join(draw(*sliders)), "html.parser")
    program, *arguments = shlex.split(page.select_one(".rampsim-note").text)
    assert program == "rampsim" and main([*arguments, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert [figure.text for figure in page.select("b")] == [
        f"{answer['delay_hours']:,.1f}",
        f"{answer['low_hours']:,.1f} to {answer['cautious_hours']:,.1f}",
        f"{answer['spillback_min']:.1f} min",
        f"{answer['reach_km']:.1f} km",
    ]


@pytest.mark.parametrize(("traffic", "reach"), [(1000, "none"), (1400, "33 m")])
def test_the_calculator_gives_no_reach_of_zero(traffic, reach):
    page = BeautifulSoup("".join(draw(2, 1, traffic, 5, 10, 0)), "html.parser")
    *_, spillback, shown = (figure.text for figure in page.select("b"))
    assert shown == reach and (spillback == "never") == (reach == "none")
    assert len(page.select("rect")) == 2 + (reach != "none")  # two lanes, and the queue


def test_the_calculator_says_why_it_has_no_answer():
    [note] = draw(5, 1, 1800, 25, 10, 0)
    assert "2,250 veh/h would want a ramp that carries 2,000" in note
