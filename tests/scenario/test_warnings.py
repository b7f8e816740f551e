"""A run's warnings name the true cause, and are silent where nothing is amiss."""

from pathlib import Path

import pytest

import rampsim
from rampsim import simulate
from rampsim.solver.diagnosis import UNFINISHED

CASES = Path(__file__).parents[1] / "cases"
CUT, GRIDLOCK, METER = (
    rampsim.load(CASES / f"{name}.toml") for name in ("cut-road", "gridlock", "meter")
)
JAM = rampsim.example("mainline-jam")


def warnings(scenario, changes=(), model=None):
    """All but the one on an unfinished delay, which has tests of its own."""
    found = simulate(scenario.replace(dict(changes)), model).summary()["warnings"]
    return [warning for warning in found if not warning.startswith(UNFINISHED)]


CLOSED = rampsim.SteadyExit(lanes=3, flow=4200, exit_ratio=0.12, minutes=40).scenario()


@pytest.mark.parametrize(
    ("changes", "model", "standing"),
    [
        ({}, "fifoq", "313 vehicles in the exit queue at off-ramp 'exit'"),
        ({}, "fifo", "a queue to enter road 'before'"),
        ({"roads.before.length_km": 20}, "fifo", "a jam on road 'before'"),
        ({"duration_min": 1}, "nonfifo", "a jam on road 'ramp'"),
        ({"duration_min": 1, "roads.ramp.outflow_limit": None, "roads.after.lanes": 1}, "fifoq", "in the through queue"),
    ],
)  # fmt: skip
def test_a_run_that_ends_with_a_queue_says_that_its_delay_is_not_complete(changes, model, standing):
    warning = simulate(CLOSED.replace(changes), model).summary()["warnings"][-1]
    assert warning.startswith(UNFINISHED) and standing in warning


@pytest.mark.parametrize("model", rampsim.MODELS)
def test_the_delay_is_complete_once_that_warning_has_gone(model):
    short, long = (
        simulate(CLOSED.replace({"duration_min": m}), model).summary() for m in (140, 300)
    )
    assert not any(warning.startswith(UNFINISHED) for warning in short["warnings"])
    assert short["delay_hours"] == pytest.approx(long["delay_hours"], rel=1e-3)


def test_a_default_storage_that_fills_is_named_with_its_size():
    summary = simulate(CUT).summary()
    [warning] = summary["warnings"]
    assert "filled the default exit_storage of 8 vehicles" in warning  # 0.1 km at 80 veh/km
    assert "Which model to use" in warning and "set exit_storage" not in warning
    chosen = simulate(CUT.replace({"offramps.exit.exit_storage": 8})).summary()
    assert chosen["warnings"] == []
    assert chosen["delay_hours"] == pytest.approx(summary["delay_hours"])


def test_a_default_storage_with_room_is_no_warning():
    assert warnings(CUT, {"roads.near.length_km": 3}) == []


def test_an_unlimited_storage_warns_only_of_a_queue_that_outgrows_its_in_road():
    unlimited = {"offramps.exit.exit_storage": float("inf")}
    assert warnings(CUT, unlimited | {"roads.near.length_km": 0.5}) == []
    [warning] = warnings(CUT, unlimited)
    assert "more than the 32 that its in-road 'near' could hold" in warning
    assert "storage" not in warning and "fifoq-lanes" not in warning


def test_a_swallowed_jam_names_the_model_that_shows_it():
    [warning] = warnings(JAM)
    assert "through queue at off-ramp 'exit' reached 2,667 vehicles" in warning
    assert "fifoq-lanes" in warning
    assert warnings(JAM, model="fifoq-lanes") == []


@pytest.mark.parametrize(
    ("vehicles", "length_km", "warned"), [(31, 20, 0), (33, 20, 1), (17, 0.05, 1), (99, 0.05, 1)]
)
def test_a_swallowed_jam_counts_from_100_m_or_the_whole_in_road(vehicles, length_km, warned):
    # 6,400 an hour join the queue, and a km of the in-road holds 320.
    found = warnings(
        JAM, {"duration_min": vehicles / 6400 * 60, "roads.upstream.length_km": length_km}
    )
    assert len(found) == warned and all("fifoq-lanes" in warning for warning in found)


def test_a_chosen_through_storage_is_no_swallowed_jam():
    assert warnings(JAM, {"offramps.exit.through_storage": 500}, "fifoq-lanes") == []


@pytest.mark.parametrize("model", ["fifo", "fifoq-lanes"])
def test_a_lock_up_is_named_with_its_place_and_time(model):
    result = simulate(GRIDLOCK, model)
    locked, waiting, _ = result.summary()["warnings"]
    assert "locked up in the ring of roads 'east', 'west'" in locked
    assert "road 'on', behind a jam round the ring" in waiting
    since = float(locked.rpartition(" ")[2].rstrip("."))
    east = result.roads["east"].left
    assert east[-1] - east[result.frame(since)] < 1 < east[-1] - east[result.frame(since - 1)]


def test_a_lock_up_is_named_when_nobody_waits_outside():
    [warning] = warnings(GRIDLOCK, {"roads.on.inflow": None, "roads.on.upstream_density": 18})
    assert "locked up" in warning


@pytest.mark.parametrize("model", ["nonfifo", "fifoq"])
def test_a_full_ring_that_still_drains_is_not_locked(model):
    assert "locked" not in " ".join(warnings(GRIDLOCK, model=model))


@pytest.mark.parametrize("model", rampsim.MODELS)
@pytest.mark.parametrize(("scenario", "ramp"), [(CUT, "ramp"), (GRIDLOCK, "off")])
def test_a_closed_ramp_is_no_lock_up(scenario, ramp, model):
    closed = {f"roads.{ramp}.outflow_limit": 0, f"roads.{ramp}.initial_density": 80}
    assert "locked" not in " ".join(warnings(scenario, closed, model))


@pytest.mark.parametrize(
    ("scenario", "changes", "model", "cause"),
    [
        (METER, {}, None, "behind the outflow_limit of 500 veh/h on road 'ramp'"),
        (METER, {"roads.ramp.outflow_limit": None, "roads.ramp.inflow": 3000}, None, "which takes at most 2,000 veh/h"),
        (METER, {"roads.ramp.outflow_limit": 1900, "roads.ramp.downstream_density": 70}, None, "the downstream_density at the end of road 'ramp'"),
        (METER, {"roads.ramp.outflow_limit": [(0, 0), (30, 9000)]}, None, "an earlier jam held them up"),
        (METER, {"roads.ramp.outflow_limit": [(0, 0), (39.9, 9000)]}, None, "still clearing from road 'ramp' after its outflow_limit"),
        (CUT, {"roads.ramp.outflow_limit": 0}, "fifo", "the outflow_limit of 0 veh/h on road 'ramp'"),
        (CUT, {"roads.ramp.outflow_limit": 300}, "fifoq-lanes", "the outflow_limit of 300 veh/h on road 'ramp'"),
        (CUT, {"roads.after.lanes": 1}, "fifo", "behind road 'after', which takes at most 2,000 veh/h"),
        (CUT, {"roads.near.lanes": 1, "roads.ramp.outflow_limit": None}, "fifo", "behind road 'near', which takes at most 2,000 veh/h"),
        # FIFOQ's through traffic passes a closed ramp, so the lane drop is what holds the entry.
        (CUT, {"roads.after.lanes": 1, "roads.ramp.outflow_limit": 0}, "fifoq", "behind road 'after'"),
    ],
)  # fmt: skip
def test_what_keeps_vehicles_waiting_is_named(scenario, changes, model, cause):
    [warning] = [text for text in warnings(scenario, changes, model) if "still wait" in text]
    assert cause in warning


@pytest.mark.parametrize("scenario", [CUT, GRIDLOCK, METER])
def test_a_sweep_gives_the_same_warnings(scenario):
    table = rampsim.sweep(scenario, {}, workers=1)
    alone = [simulate(scenario, model).summary()["warnings"] for model in table.model]
    assert table["warnings"].tolist() == [" ".join(each) for each in alone]


def test_fifo_reports_no_rerouting_when_the_split_falls_during_a_jam():
    table = rampsim.compare(rampsim.load(CASES / "moving-split.toml")).table()
    # Unhindered, 24 minutes of traffic reach the exit before the split falls, and 36 after.
    assert table.loc["fifoq", "exit"] == pytest.approx(4000 * (24 * 0.2 + 36 * 0.05) / 60, abs=0.5)
    assert table.loc["fifo", ["inflow", "exit", "rerouted"]].round().tolist() == [4000, 251, 0]
