"""What the figures show: one scale for traffic, and the hours that matter."""

from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from PIL import Image

import rampsim
from rampsim import Link, Road, Scenario, palette, plots

CALM, JAMMED = (to_rgb(palette.TRAFFIC[end][1]) for end in (0, -1))
DAY = rampsim.example("corridor-day")  # its one incident lasts from 07:30 to 08:15


def hours_shown(results, **options):
    return plots.corridor(results, **options).axes[0].get_xlim()


def test_a_free_road_is_calm_whatever_its_free_speed():
    roads = {
        "fast": Road(length_km=1, free_speed_kmh=130),
        "slow": Road(length_km=1, free_speed_kmh=30),
        "jam": Road(length_km=1, initial_density=80, outflow_limit=0),
    }
    links = {a: Link(upstream=a, downstream=b) for a, b in (("fast", "slow"), ("slow", "jam"))}
    result = rampsim.simulate(Scenario(duration_min=5, roads=roads, links=links))
    axes, bar = plots.speed_maps(result).axes
    colours = axes.collections[0].to_rgba(axes.collections[0].get_array())[..., :3]
    assert np.allclose(colours[:40], CALM) and np.allclose(colours[40:], JAMMED)
    assert "% of free speed" in bar.get_ylabel()
    assert bar.get_yticklabels()[-1].get_text() == "100"
    assert "km/h" in plots.speed_maps(result, ["slow"]).axes[1].get_ylabel()


def test_snapshots_use_the_same_scale():
    figure = plots.snapshots(rampsim.simulate(rampsim.paper_example(), "fifo"), [6])
    in_road, highway, ramp = (axes.images[0].get_array()[0, -1, :3] for axes in figure.axes[:3])
    assert np.allclose([in_road, highway, ramp], [JAMMED, CALM, JAMMED])
    assert [axes.get_xlim() for axes in figure.axes[:3]] == [(-16, 0), (0, 2), (0, 1)]


def test_a_notebook_shows_a_figure_at_half_its_pixels():
    png, shown = plots.figure()[0]._repr_png_()
    assert Image.open(BytesIO(png)).width == 2 * shown["width"] == 1440


@pytest.mark.parametrize("models", [rampsim.MODELS, ["fifo"], ["nonfifo"], ["nonfifo", "fifoq"]])
def test_a_day_is_cut_down_to_its_incident(models):
    begin, end = hours_shown(rampsim.compare(DAY, models))
    assert 7 <= begin <= 7.5 and 8.4 <= end <= 9.5


def test_congestion_on_which_the_runs_agree_is_left_out():
    meter = [(0, np.inf), (1020, 100), (1080, np.inf)]
    runs = rampsim.compare(DAY.replace({"roads.on2.outflow_limit": meter}), ["fifo", "fifoq"])
    assert hours_shown(runs)[1] < 10
    assert hours_shown(runs["fifo"])[1] > 18
    assert hours_shown({"one": runs["fifo"], "same": runs["fifo"]})[1] > 18


def test_all_is_shown_of_a_quiet_run_a_busy_one_or_on_request():
    quiet = DAY.replace({"roads.off6.outflow_limit": np.inf})
    assert hours_shown(rampsim.simulate(quiet)) == (0, 24)
    assert hours_shown(rampsim.compare(rampsim.paper_example())) == (0, 25)
    assert hours_shown(rampsim.simulate(DAY), window_min=(0, 1440)) == (0, 24)


def test_runs_on_different_grids():
    runs = {str(dx): rampsim.simulate(DAY, "fifo", dx) for dx in (0.1, 0.2)}
    assert hours_shown(runs)[1] < 10
    runs["hourly"] = rampsim.simulate(DAY, "fifo", output_min=60)
    assert hours_shown(runs) == (0, 24)


def test_the_hours_of_a_long_run_read_like_a_clock():
    figure = plots.corridor(rampsim.simulate(DAY), window_min=(420, 540))
    for axes in (figure.axes[0], figure.axes[2]):
        ticks = {tick.get_position()[0]: tick.get_text() for tick in axes.get_xticklabels()}
        assert ticks[8] == "08:00"
    assert "07:30" in [tick.get_text() for tick in figure.axes[0].get_xticklabels()]


@pytest.mark.parametrize("zone", [None, "America/Los_Angeles"])
def test_a_replayed_day_is_labelled_with_its_own_date(zone):
    hours = pd.date_range("2025-03-20", periods=24, freq="h", tz=zone)
    counts = pd.DataFrame({"q_vph": 900, "v_kmh": 100, "r_vph": 90}, hours)
    columns = {f"{place}_flow": "q_vph" for place in ("upstream", "downstream")}
    columns |= {f"{place}_speed": "v_kmh" for place in ("upstream", "downstream")}
    site = rampsim.Site(**columns, ramp_flow="r_vph", lanes=1, upstream_km=1, downstream_km=1)
    figure = plots.replayed_speed(rampsim.replay(counts, site, {}, "fifo"))
    figure.draw_without_rendering()
    axis = figure.axes[-1].xaxis
    assert (axis.get_label_text(), axis.get_offset_text().get_text()) == ("time, 2025-03-20", "")
    assert [tick.get_text() for tick in axis.get_ticklabels()][::7] == ["Mar-20", "21:00"]


def test_no_two_rules_of_ones_own_are_drawn_alike():
    names = [*rampsim.MODELS, *(f"rule {number}" for number in range(13))]
    looks = [plots.style.line(name, names) for name in names]
    assert len({(look["color"], look["linestyle"]) for look in looks}) == len(names)
    plots.figure()[1].plot([0, 1], **looks[-1])  # Matplotlib takes the dashes
