"""The worked examples follow a reader's changes. The right values are found by hand."""

import json

import numpy as np
import pytest
from edited_chapters import run_edited, shown

import rampsim
from rampsim_book.drivers import choose_exiting, follow


def run_and_read(chapter, edits, expression):
    """The edited chapter, and the value that an expression has at its end."""
    notebook = run_edited(chapter, edits, then=f"import json; print(json.dumps({expression}))")
    return notebook, json.loads(shown(notebook, "json.dumps"))


def row(table, name):
    line = next(line for line in table.splitlines() if line.startswith(f"{name} "))
    return [float(word) for word in line.removeprefix(name).split()]


def test_the_example_follows_a_longer_closure():
    edits = {
        "(9, 0)]": "(15, 0)]",
        "at_min=9": "at_min=15",
        "duration_min=25": "duration_min=45",
        # The package's own drawings take most of the time.
        "plots.snapshots(": "(",
        "explorers.timeline()": "",
        "explorers.what_if()": "",
    }
    notebook, (limits, times) = run_and_read("paper/example", edits, "[queue.axis(), list(times)]")
    # 320 vehicles queue. They drain at 720 veh/h, or at 800 with the cap, which has 320 to spare.
    table = shown(notebook, "def capped")
    assert row(table, "exit queue gone at minute") == [41.7, 15 + 24]
    assert row(table, "backlog gone at minute") == [41.7, 15 + 60]
    # FIFO's drivers, and FIFOQ's exiting one, wait six minutes longer than in the paper's case.
    table = shown(notebook, "travel_times")
    assert row(table, "FIFO") == pytest.approx([26.1 + 6, 25.1 + 6])
    assert row(table, "FIFOQ") == pytest.approx([17.7, 20.4 + 6])
    assert limits[:2] == [0, 45] and limits[3] > 320
    assert times[1] < 15 < times[2] < 16 and times[-1] == 45


def test_the_waves_follow_a_longer_closure():
    edits = {"blocked_min=1, duration_min=4": "blocked_min=3, duration_min=10"}
    drawn = "[[line.get_xydata().tolist() for line in panel.lines] for panel in maps]"
    _, (waves, left_km, arrows) = run_and_read(
        "paper/fifoq-solved",
        edits,
        f"[{drawn}, maps[0].get_xlim()[0], [text.xy for text in axes.texts]]",
    )
    # 60 vehicles queue, and drain at 800 veh/h in 4.5 minutes.
    born = [[line[0][1] for line in lines] for lines in waves]
    assert born == [[0, 7.5, 7.5, 7.5], [], [3, 3, 3, 7.5]]
    # The jam's tail moves at 5.81 km/h, and the fan's edge at 31.62.
    assert waves[0][0][1] == pytest.approx([-0.89, 9.19], abs=0.01)
    assert left_km < -0.89
    # Driver 360 comes at minute 3, and is served once 60 have left at 2,000 veh/h.
    assert arrows[-1] == pytest.approx([4.8, 360])


def test_a_varying_split_is_simulated_and_what_needs_a_constant_one_says_so():
    edits = {"duration_min=4": "duration_min=4, exit_ratio=[(0, 1 / 6), (0.5, 1 / 4)]"}
    drawn = "sum(len(panel.lines) for panel in maps)"
    notebook, (waves, queued) = run_and_read(
        "paper/fifoq-solved", edits, f"[{drawn}, run.offramps['exit'].exit_queue[run.frame(1)]]"
    )
    # A sixth of 7,200 veh/h for half a minute, and then a quarter of the jam's 8,000.
    assert queued == pytest.approx(10 + 50 / 3, abs=0.05)
    assert waves == 0
    for code in ("def solve", "def draw_waves", "an exiting driver's wait"):
        assert "need a constant split" in shown(notebook, code)


def test_the_drivers_follow_a_varying_split_and_miss_a_full_ramp_in_part():
    scenario = rampsim.paper_example(blocked_min=0, exit_ratio=[(0, 1 / 8), (10, 1 / 2)])
    run, numbers = rampsim.simulate(scenario, "nonfifo"), np.arange(2280) + 0.5
    want_exit = choose_exiting(run, numbers)
    # 1,280 pass in ten minutes. Then the jam sends 6,000 veh/h, and the ramp takes 2,000 of 3,000.
    assert [want_exit[:1280].sum(), want_exit[1280:].sum()] == [160, 500]
    assert follow(run, numbers, want_exit).astray.sum() == pytest.approx(500 / 3, abs=1)
