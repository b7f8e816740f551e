"""Frames, events, totals, and the keys of the lane-aware model."""

import numpy as np
import pytest

import rampsim
from rampsim import Event, Link, OnRamp, Road, Scenario, exact, progress, simulate
from rampsim.coupling import discharge
from rampsim.paper import PUBLISHED_MODELS

TRIANGLE = {"diagram": "triangular", "capacity_per_lane": 2000}


def lanes_run(scenario, **keys):
    changes = {f"offramps.exit.{key}": value for key, value in keys.items()}
    return simulate(scenario.replace(changes), "fifoq-lanes").summary()["offramps"]["exit"]


def test_frames_run_from_zero_to_the_end_and_show_events_done():
    result = simulate(rampsim.paper_example(duration_min=10.05), output_min=0.1)
    assert result.times_min[[0, 90, -2, -1]].tolist() == [0, 9, 10, 10.05]
    assert result.roads["ramp"].density[[89, 90], -1].tolist() == [80, 0]
    assert result.roads["ramp"].x_km[[0, -1]] == pytest.approx([0.025, 0.975])
    assert result.roads["upstream"].density.shape == (102, 320)


@pytest.mark.parametrize(("length", "cells"), [(0.01, 1), (0.12, 2), (0.14, 3)])
def test_a_road_has_the_nearest_number_of_cells(length, cells):
    result = simulate(Scenario(duration_min=1, roads={"r": Road(length_km=length)}))
    assert len(result.roads["r"].x_km) == cells


def test_a_jump_inside_a_cell_loses_no_vehicle():
    road = Road(length_km=1, initial_density=[(0, 10), (0.33, 80), (0.34, 0)])
    result = simulate(Scenario(duration_min=1, dx_km=0.1, roads={"r": road}))
    assert result.roads["r"].density[0] == pytest.approx([10, 10, 10, 11, 0, 0, 0, 0, 0, 0])


def test_events_at_the_start_at_the_end_and_after_it():
    events = [Event(at_min=at, road="r", set_density=to) for at, to in ((0, 80), (5, 30), (6, 0))]
    roads = {"r": Road(length_km=2, outflow_limit=0)}
    summary = simulate(Scenario(duration_min=5, roads=roads, events=events)).summary()
    assert summary["roads"]["r"]["removed"] == pytest.approx(-60)
    assert summary["vehicle_hours"] == summary["delay_hours"] == pytest.approx(160 * 5 / 60)
    assert summary["vehicle_km"] == pytest.approx(0, abs=1e-9)
    assert summary["warnings"] == ["The event at minute 6 is after the end, and did not happen."]


def test_a_closure_delays_as_a_point_queue_does():
    closure = [(0, np.inf), (10, 0), (16, np.inf)]
    road = Road(length_km=5, inflow=[(0, 1000), (40, 0)], outflow_limit=closure, **TRIANGLE)
    summary = simulate(Scenario(duration_min=60, roads={"r": road})).summary()
    assert summary["delay_hours"] == pytest.approx(100 * 0.2 / 2, rel=1e-4)  # 100 held, for 0.2 h
    assert summary["vehicle_km"] == pytest.approx(5 * 1000 * 40 / 60)


def test_an_entry_queue_drains_after_the_inflow_stops():
    road = Road(length_km=1, inflow=[(0, 3000), (6, 0)], **TRIANGLE)
    result = simulate(Scenario(duration_min=12, roads={"r": road}))
    waiting = np.interp(result.times_min, [0, 6, 9], [0, 100, 0])
    assert result.roads["r"].waiting == pytest.approx(waiting, abs=1e-9)


def test_a_given_ramp_priority_is_used():
    queued = Road(length_km=1, initial_density=40, upstream_density=40)
    roads = {"a": queued, "b": queued, "c": Road(length_km=1)}
    node = OnRamp(upstream="a", ramp="b", downstream="c", ramp_priority=0.1)
    totals = simulate(Scenario(duration_min=6, roads=roads, onramps={"j": node})).summary()["roads"]
    assert (totals["a"]["left"], totals["b"]["left"]) == pytest.approx((180, 20))


def test_a_ring_keeps_its_vehicles():
    roads = {"r": Road(length_km=1, initial_density=[(0, 70), (0.5, 10)])}
    ring = Scenario(duration_min=9, roads=roads, links={"j": Link(upstream="r", downstream="r")})
    assert simulate(ring).roads["r"].on_road == pytest.approx(40)


def test_the_passing_share_falls_as_the_queue_fills():
    # The queue grows at 1200 (1 - m / 200) veh/h, and so nears 200 exponentially.
    found = lanes_run(
        rampsim.paper_example(duration_min=9), exit_storage=200, through_share_when_full=0
    )
    assert found["exit_queue"] == pytest.approx(200 * (1 - np.exp(-6 * 0.15)), rel=2e-3)


def test_the_through_queue_has_its_own_share_and_storage():
    jam = rampsim.example("mainline-jam").replace({"duration_min": 6})
    assert lanes_run(jam, through_storage=np.inf, exit_share=0.1)["inflow"] == pytest.approx(480)
    assert lanes_run(jam, through_storage=50)["exit"] == pytest.approx(10)


def test_the_default_storage_is_one_lane_of_the_in_road():
    short = rampsim.paper_example().replace({"roads.upstream.length_km": 1})
    assert lanes_run(short)["max_exit_queue"] == 80


def test_a_queue_that_chatters_within_a_step_gives_the_fifo_flow():
    slow = rampsim.paper_example(blocked_min=0).replace({"roads.ramp.outflow_limit": 600})
    found = lanes_run(slow, exit_storage=1e-9, through_share_when_full=0)
    fifo = simulate(slow, "fifo").summary()["offramps"]["exit"]
    assert found["inflow"] == pytest.approx(fifo["inflow"], abs=1e-6)


def test_a_queue_larger_than_its_road_is_a_warning():
    def warnings(length_km):
        scenario = rampsim.paper_example().replace({"roads.upstream.length_km": length_km})
        return simulate(scenario).summary()["warnings"]

    assert warnings(0.65) == []
    assert "reached 192 vehicles, more than the 176" in warnings(0.55)[0]


def test_the_tables_are_tidy():
    result = simulate(rampsim.paper_example(), output_min=5)
    assert result.offramp_table().set_index("time_min").loc[5, "exit_queue"] == pytest.approx(
        1280 / 12
    )
    assert result.road_table().set_index(["road", "time_min"]).loc[("ramp", 25), "removed"] == 80
    cells = result.cell_table().query("road == 'upstream'")
    assert len(cells) == 6 * 320
    assert np.allclose(cells[["density", "flow", "speed_kmh"]], [128, 7680, 60])


@pytest.mark.parametrize("model", PUBLISHED_MODELS)
def test_the_exact_solution_conserves_vehicles(model):
    x = np.linspace(0, 16, 160_001)
    for minute in (0, 1.5, 9, 9.5, 12, 15, 25):
        on_road = np.trapezoid(exact.density(model, "upstream", x, minute), x)
        assert on_road == pytest.approx(
            2048 + 128 * minute - exact.counts(model, minute)["inflow"], abs=0.02
        )


@pytest.mark.parametrize("model", ["fifo", "nonfifo"])
def test_simulated_shocks_stand_within_three_cells_of_the_exact_ones(model):
    result = simulate(rampsim.paper_example(), model, dx_km=0.01)
    road = result.roads["upstream"]
    tail = road.x_km[np.argmax(road.density[1:] > 144, axis=1)] - 16
    assert np.abs(tail - exact.shock_km(model, result.times_min[1:])).max() < 0.03


@pytest.mark.parametrize("show", [True, None])
def test_progress_goes_to_standard_error_and_only_when_watched(show, monkeypatch, capsys):
    monkeypatch.setattr(progress, "PATIENCE_S", 0)
    simulate(rampsim.paper_example(), progress=show)
    out, err = capsys.readouterr()
    assert out == ""
    assert ("/25 min" in err) == bool(show)


def test_vehicles_left_outside_are_a_warning():
    roads = {"r": Road(length_km=1, inflow=3000)}
    runs = rampsim.compare(Scenario(duration_min=6, roads=roads), "fifo")
    assert runs.table()["waiting"].item() == pytest.approx(100)
    assert runs["fifo"].summary()["warnings"] == [
        "100 vehicles still wait to enter road 'r', which takes at most 2,000 veh/h.",
        "The delay is not complete, because the run ends with a queue to enter road 'r'. "
        "A longer run would count more.",
    ]


def test_replace_can_add_a_road_and_a_first_link():
    link = {"upstream": "through", "downstream": "narrow"}
    changes = {"roads.narrow": {"length_km": 1}, "links.drop": link}
    assert rampsim.paper_example().replace(changes).links == {"drop": Link(**link)}


def test_a_peak_inside_a_step_counts():
    changes = {"duration_min": 0.49, "dx_km": 1, "roads.ramp.initial_density": 70}
    found = lanes_run(
        rampsim.paper_example().replace(changes), exit_storage=1, through_share_when_full=0
    )
    assert found["exit_queue"] < found["max_exit_queue"] == 1


def test_the_default_shares():
    node = rampsim.OffRamp(upstream="a", through="b", ramp="c", exit_ratio=0, through_share=0.5)
    lanes = node.lanes(Road(length_km=1, lanes=4))
    assert (lanes.through_share_when_full, lanes.exit_share) == (0.5, 0.25)


def test_a_congested_ghost_cell_demands_the_capacity():
    roads = {"r": Road(length_km=1, upstream_density=80)}
    assert simulate(Scenario(duration_min=6, roads=roads)).roads["r"].entered[-1] == pytest.approx(
        200
    )


@pytest.mark.parametrize(("cfl", "steps"), [(1, 100), (0.5, 200)])
def test_the_cfl_number_sets_the_step(cfl, steps):
    scenario = Scenario(duration_min=3, cfl=cfl, roads={"r": Road(length_km=1)})
    assert simulate(scenario).summary()["steps"] == steps


def test_time_in_a_vertical_queue_is_delay():
    summary = simulate(rampsim.paper_example()).summary()
    on_roads = sum(road["delay_hours"] for road in summary["roads"].values())
    assert summary["delay_hours"] - on_roads == pytest.approx(192 * 25 / 60 / 2)


def test_the_balance_notices_a_lost_vehicle():
    result = simulate(rampsim.paper_example())
    result.roads["ramp"].density[-1] -= 1
    assert result.summary()["balance_error"] == pytest.approx(1)


def test_a_peak_of_the_through_queue_inside_a_step_counts():
    def exits_first(d, s2, s3, alpha3, m2, m3):
        through = 0 if m3 > 0 else discharge((1 - alpha3) * d, s2, m2)
        return d, through, discharge(alpha3 * d, s3, m3)

    result = simulate(rampsim.paper_example(0.3, duration_min=1.5), exits_first, dx_km=1)
    peak = result.summary()["offramps"]["exit"]["max_through_queue"]
    assert peak == pytest.approx(6400 * 6.4 / 720)  # held while 6.4 vehicles drain


@pytest.mark.parametrize("keys", [{}, TRIANGLE])
def test_short_roads_in_a_row_are_one_long_road(keys):
    def road(length, density):
        return Road(length_km=length, initial_density=density, **keys)

    whole = Scenario(duration_min=1, roads={"r": road(2, [(0, 70), (1, 10)])})
    link = Link(upstream="a", downstream="b")
    halves = Scenario(duration_min=1, roads={"a": road(1, 70), "b": road(1, 10)}, links={"j": link})
    joined = np.hstack([road.density for road in simulate(halves).roads.values()])
    assert np.array_equal(joined, simulate(whole).roads["r"].density)
