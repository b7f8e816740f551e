"""The chapters on the theory follow a reader's changes. The right values were found by hand."""

import numpy as np
from edited_chapters import run_edited, shown


def test_godunov_follows_another_speed_and_grid_until_after_the_fan_meets_the_tail():
    edits = {
        "free_speed=100": "free_speed=60",
        "dx, hours = 0.1, 1 / 60": "dx, hours = 0.05, 5 / 60",
    }
    then = """
print(fine[np.argmax(exact > 21)])
print(*axes.get_legend_handles_labels()[1], sep="; ")
"""
    notebook = run_edited("paper/godunov", edits, then)
    tail_km, labels = shown(notebook, then).splitlines()
    # The fan meets the tail at t = 2/45 h, 8/3 km behind the light. Behind the tail waves move
    # at 30 km/h, so from then on it is at 4 + 30 t - sqrt(360 t).
    assert abs(float(tail_km) - (4 + 2.5 - np.sqrt(30))) < 0.01
    assert labels == "120 steps, CFL number 0.83; 72 steps, CFL number 1.39"
    assert "120 steps, and at most 0.00 veh/km from ours" in shown(notebook, "gap =")
    assert "at capacity, 100.0 vehicles pass" in shown(notebook, "counted =")


def test_non_fifo_follows_other_lanes_a_longer_closure_and_another_split():
    edits = {
        "lanes, closed_min = 4, 6": "lanes, closed_min = 3, 15",
        "alpha3 = 1 / 6": "alpha3 = 1 / 5",
    }
    then = "print(round(max(simulated)), round(true.max()), round(type_ratio(15), 2))"
    notebook = run_edited("paper/existing-models", edits, then)
    # The jam demands 6,000 veh/h. Four fifths pass for 15 minutes, and a fifth of those are lost.
    table = shown(notebook, "tally =").splitlines()
    assert table[-1].split() == ["non-FIFO", "1200", "1200", "0", "240"]
    # The line fills the last 3 km with 80 veh/km, beside 4/5 of 96 veh/km: 80 / 156.8.
    assert shown(notebook, then).split() == ["4800", "4800", "0.51"]
    solution = shown(notebook, "standstill =")
    assert "1200 veh/h exit, and the re-routed count changes by -960" in solution


def test_fifoq_follows_a_varying_split_and_draws_a_through_queue():
    edits = {
        "closed_min, density = 6,": "closed_min, density = 15,",
        "exit_ratio=alpha3": "exit_ratio=[(0, 1 / 6), (5, 1 / 2)]",
        "d, s2, s3 = 6000, 4000, 500": "d, s2, s3 = 12000, 6000, 1800",
    }
    then = """
print({text.get_text(): np.round(text.xy).tolist() for text in queues.texts})
print(profile.get_xlabel(), profile.get_xlim()[0] < -10)
print({text.get_text(): np.round(text.xy).tolist() for text in axes.texts})
print(axes.get_xlim()[1] >= 12000 and axes.get_ylim()[1] >= 2000)
"""
    queues, profile, marks, in_view = shown(
        run_edited("paper/fifoq", edits, then), then
    ).splitlines()
    # 128 vehicles arrive a minute. Of them 640 / 6 + 1280 / 2 want the exit.
    assert queues == str({"$m_2$": [15.0, 1173.0], "$m_3$": [15.0, 747.0]})
    assert profile == "km from the junction, after 15 min True"  # the tail moves at 40 km/h
    # L2 = 7,200 and L3 = 10,800 veh/h, so FIFOQ takes in L3.
    assert "'FIFOQ takes in': [9000.0, 1800.0]" in marks
    assert "'and lets out': [6000.0, 1800.0]" in marks
    assert "m_2" in marks and "m_3" not in marks
    assert in_view == "True"
