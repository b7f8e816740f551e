"""Move the live widgets, and read the numbers that they show."""

import json
import re
from html import unescape

import pytest

from rampsim import explorers


def shown(explorer, **values):
    for name, value in values.items():
        explorer.controls[name].value = value
    markup = explorer.picture.value.split("</style>")[1]
    return " ".join(unescape(re.sub("<.*?>", " ", markup)).split())


def test_the_riemann_problem():
    explorer = explorers.riemann_problem()
    assert "A shock, moving at -25.0 km/h. The flux across x = 0 is 0" in shown(
        explorer, left=20, right=80
    )
    assert "-100.0 and 50.0 km/h. The flux across x = 0 is 2,000" in shown(
        explorer, left=80, right=20
    )
    assert "No wave. The flux across x = 0 is 1,500" in shown(explorer, left=20)


def test_the_junction():
    explorer = explorers.junction()
    words = shown(explorer, d=6000, s2=4000, s3=500)
    assert "3,000 2,500 500 Binding: ramp No queue, no re-routing" in words
    assert "4,500 4,000 500 Binding: through, ramp Re-routes 250 veh/h" in words
    assert "4,800 4,000 500 Binding: through, ramp Exit queue: +300 veh/h" in words
    assert "Binding: demand, through Through queue: +1,000 veh/h" in shown(explorer, s3=2000)


def test_the_timeline_follows_its_slider_and_its_play_button():
    explorer = explorers.timeline()
    assert "FIFOQ through 960, exited 0 m₂ 0 m₃ 192" in shown(explorer, minute=9)
    explorer.widget.children[1].value = 50
    assert "FIFO through 1,778, exited 356" in shown(explorer)


def test_what_if():
    explorer = explorers.what_if()
    assert "Through (veh) 1,778 2,778 2,667 Exited (veh) 356 356 533" in shown(explorer)
    words = shown(explorer, blocked_min=6, exit_ratio=1 / 8)
    assert "Re-routed (veh) 0 87 0 Peak queue (veh) 0 0 96" in words
    assert shown(explorer, blocked_min=0).endswith("Extra delay (veh·h) 0 0 0")


@pytest.mark.parametrize(
    ("storage", "share", "passed"), [(0, 0.75, "2,133"), (float("inf"), 10 / 12, "3,200")]
)
def test_storage_slides_from_fifo_to_fifoq(storage, share, passed):
    words = shown(explorers.storage(), exit_storage=storage, through_share=share)
    assert f"(thick) passes {passed} vehicles" in words


def test_the_player_holds_what_the_widget_draws():
    explorer = explorers.riemann_problem()
    data = json.loads(re.search('application/json">(.*?)</script>', explorer.player)[1])
    shown(explorer, left=10, right=35)
    scene = data["scenes"][2 * 17 + 7]
    assert "".join(data["fragments"][number] for number in scene) in explorer.picture.value


def test_an_explorer_shows_itself_where_widgets_cannot_as_in_ipywidgets_7(monkeypatch):
    monkeypatch.delattr("ipywidgets.Widget._repr_mimebundle_")
    explorer = explorers.junction()
    bundle = explorer._repr_mimebundle_()
    assert bundle["text/html"] == explorer.player
    assert (
        bundle["application/vnd.jupyter.widget-view+json"]["model_id"] == explorer.widget.model_id
    )
