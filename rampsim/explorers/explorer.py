"""The mechanism that every explorer shares.

An explorer is some sliders and a function that draws their values as fragments of HTML and SVG.
In JupyterLab a widget calls the function at each move. For the rendered book it is called for
every position beforehand, and a script only looks the fragments up and joins them.
"""

import json
import re
from base64 import b64encode
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from itertools import product
from pathlib import Path
from typing import Any

import ipywidgets

PLAY_INTERVAL_MS = 200
_STYLE = f"<style>{Path(__file__).with_name('explorer.css').read_text(encoding='utf-8')}</style>"
_SCRIPT = Path(__file__).with_name("player.js").read_text(encoding="utf-8")


@dataclass(frozen=True)
class Slider:
    """One control. The label carries the unit, and `readout` formats a value."""

    label: str
    values: Sequence[float]
    start: float
    readout: str = "{:,g}"
    playable: bool = False

    @property
    def readouts(self) -> list[str]:
        return [self.readout.format(value) for value in self.values]


class Explorer:
    """Sliders and a picture. Leave it as a cell's last line to show it.

    Args:
        title: What it shows.
        draw: Takes each slider's value by name, and returns fragments of HTML and SVG.
        **sliders: A `Slider` for each argument of `draw`.

    Attributes:
        controls: The live widget of each slider, by its argument's name.
        picture: The live widget that holds the drawing.
    """

    def __init__(self, title: str, draw: Callable[..., list[str]], **sliders: Slider) -> None:
        self.title, self.draw, self.sliders = title, draw, sliders
        self.picture = ipywidgets.HTML()
        self.controls = {
            name: ipywidgets.SelectionSlider(
                options=list(zip(slider.readouts, slider.values, strict=True)),
                value=slider.start,
                description=slider.label,
                style={"description_width": "initial"},
                layout={"width": "96%", "max_width": "36em"},
            )
            for name, slider in sliders.items()
        }
        for control in self.controls.values():
            control.observe(self._redraw, "value")
        self._redraw()

    def _redraw(self, _change: object = None) -> None:
        values = {name: control.value for name, control in self.controls.items()}
        self.picture.value = _STYLE + _scene("".join(self.draw(**values)))

    @cached_property
    def widget(self) -> Any:
        """The live explorer."""
        rows = []
        for name, control in self.controls.items():
            rows.append(control)
            if self.sliders[name].playable:
                last = len(control.options) - 1
                play = ipywidgets.Play(control.index, max=last, interval=PLAY_INTERVAL_MS)
                ipywidgets.link((play, "value"), (control, "index"))
                rows.append(play)
        return ipywidgets.VBox([*rows, self.picture])

    @cached_property
    def player(self) -> str:
        """The explorer as HTML that needs no kernel and no network. Without scripts, a still."""
        sliders = self.sliders.values()
        fragments: dict[str, int] = {}  # most recur, so each is stored once
        scenes = [
            [
                fragments.setdefault(fragment, len(fragments))
                for fragment in self.draw(**dict(zip(self.sliders, values, strict=True)))
            ]
            for values in product(*(slider.values for slider in sliders))
        ]
        controls = [
            {"label": s.label, "readouts": s.readouts, "start": s.values.index(s.start)}
            | {"interval": PLAY_INTERVAL_MS if s.playable else 0}
            for s in sliders
        ]
        data = {"sliders": controls, "fragments": list(fragments), "scenes": scenes}
        payload = json.dumps(data, separators=(",", ":"), ensure_ascii=False).replace("</", "<\\/")
        still = "".join(self.draw(**{name: s.start for name, s in self.sliders.items()}))
        setting = "; ".join(f"{s.label}: {s.readout.format(s.start)}" for s in sliders)
        return (
            f'<div class="rampsim-explorer" role="group" aria-label="{escape(self.title)}">{_STYLE}'
            f'<div class="rampsim-controls">{escape(setting)}</div>{_scene(_as_images(still))}'
            f'<script type="application/json">{payload}</script><script>{_SCRIPT}</script></div>'
        )

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        # Written out, because a widget of ipywidgets 7 has no such method.
        view = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        return {
            "text/plain": f"<Explorer: {self.title}>",
            "application/vnd.jupyter.widget-view+json": view,
            "text/html": self.player,
        }


def _scene(markup: str) -> str:
    return f'<div class="rampsim-scene">{markup}</div>'


def _as_images(markup: str) -> str:
    """Viewers that strip scripts strip inline SVG as well, but they keep images."""

    def image(svg: re.Match[str]) -> str:
        source = b64encode(svg[0].encode()).decode()
        width = 240 if "viewBox" in svg[0] else "100%"  # for viewers that strip styles too
        attributes = f'class="{svg[1]}" alt="{svg[2]}" width="{width}"'
        return f'<img {attributes} src="data:image/svg+xml;base64,{source}">'

    return re.sub(r"<svg class='(.*?)' aria-label='(.*?)'.*?</svg>", image, markup)
