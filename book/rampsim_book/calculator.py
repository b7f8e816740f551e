"""The calculator of "Which model to use". `rampsim.estimate` answers every position."""

from itertools import count
from typing import Any

import rampsim
from rampsim import palette
from rampsim.explorers import Explorer, Slider, svg

TRAFFIC_MIN, CYCLE_S = 120, 90
REMARKS = (
    "Assumed:",
    "Doubt:",
    "Warning:",
)  # the lines that are shown as they are printed
SHOWN_KM = 6  # of highway, until the queue needs more


def calculator() -> Explorer:
    return Explorer(
        "the cost of a blocked ramp",
        draw,
        lanes=Slider("Highway (lanes)", range(2, 6), 4),
        added=Slider("Added lane (0 or 1)", (0, 1), 1),
        traffic=Slider("Traffic (veh/h a lane)", range(1000, 1801, 200), 1400),
        percent=Slider("Exit ratio (%)", range(5, 26, 5), 10),
        minutes=Slider("Blocked for (min)", (10, 20, 30, 45, 60), 20),
        green_s=Slider(
            f"Signal's green (s in {CYCLE_S}; 0 is closed)", (0, 15, 30), 0
        ),
    )


def draw(
    lanes: int, added: int, traffic: int, percent: int, minutes: int, green_s: int
) -> list[str]:
    """In small pieces, because the page stores each different piece once."""
    keys: dict[str, Any] = {
        "lanes": lanes,
        "flow": lanes * traffic,
        "exit_ratio": percent / 100,
        "minutes": minutes,
        "traffic_minutes": TRAFFIC_MIN,
    }
    if green_s:
        keys |= {"cycle_s": CYCLE_S, "green_s": green_s}
    try:
        scenario = rampsim.SteadyExit(**keys).scenario()
    except rampsim.InputError as error:
        return [svg.note(f"There is no answer: {error.cause}.")]
    answer = rampsim.estimate(scenario, added_lane=bool(added))
    remarks = [line for line in str(answer).splitlines() if line.startswith(REMARKS)]
    return [
        *_figures(answer),
        *_road(lanes, answer),
        *(svg.tag("div", text, style="flex: 0 0 100%") for text in remarks),
        *_command(keys, added),
    ]


def _figures(answer: rampsim.Estimate) -> list[str]:
    low, cautious = (
        svg.number(h, 1) for h in (answer.low_hours, answer.cautious_hours)
    )
    spillback = answer.spillback_min
    figures = {
        "Delay (vehicle-hours)": svg.number(answer.delay_hours, 1),
        "Good day to bad day": f"{low} to {cautious}",
        "On the highway after": (
            "never" if spillback is None else f"{svg.number(spillback, 1)} min"
        ),
        "Reach": "none" if spillback is None else _distance(answer.reach_km),
    }
    parts = []
    for label, value in figures.items():
        parts += [
            f"<div style='flex: 1 1 135px'>{label}:<br><b>",
            f"{value}</b></div>",
        ]
    return parts


def _distance(km: float) -> str:
    """In the units that the command prints."""
    return f"{svg.number(1000 * km)} m" if km < 0.5 else f"{svg.number(km, 1)} km"


def _zoom(reach_km: float) -> int:
    """How far to zoom out to show it all. Few steps, so most moves keep the scale."""
    zooms = (step * 10**power for power in count() for step in (1, 2, 5))
    return next(zoom for zoom in zooms if reach_km <= zoom * SHOWN_KM)


def _road(lanes: int, answer: rampsim.Estimate) -> list[str]:
    """The highway from above, with traffic moving right and the exit at the end."""
    zoom = _zoom(answer.reach_km)

    def stretch(km: float, lanes_wide: int, colour: str) -> str:
        if km == 0:
            return ""
        # In whole percents, so that few differ. The shortest queue still shows.
        width = max(round(round(90 * km / (zoom * SHOWN_KM), 6)), 1)
        height = 11 * lanes_wide - 1
        size = {"width": f"{width}%", "height": height}
        return svg.tag("rect", x=f"{95 - width}%", y=66 - height, **size, fill=colour)

    free, slow, stopped = (palette.TRAFFIC[n][1] for n in (0, 2, -1))
    road = [
        svg.tag("rect", x="5%", y=56 - 11 * n, width="90%", height=10, fill=free)
        for n in range(lanes)
    ]
    ticks = [
        svg.text(f"{95 - 90 * km / SHOWN_KM:g}%", 82, str(zoom * km))
        for km in range(SHOWN_KM + 1)
    ]
    zoomed = f" (zoomed out {zoom} times)" if zoom > 1 else ""
    opening = svg.begin(
        "The highway before the exit, with the queue at its longest", 102
    )
    return [
        "".join([opening, *road]),
        "".join([*ticks, svg.text("50%", 98, f"km before the exit{zoomed}")]),
        stretch(answer.jam.km.max() if answer.jams_all_lanes else 0, lanes, slow),
        stretch(min(answer.exit_queue.km.max(), answer.reach_km), 1, stopped),
        svg.END,
    ]


def _command(keys: dict[str, float], added: int) -> list[str]:
    flags = [f"--{key.replace('_', '-')} {value:g}" for key, value in keys.items()]
    if added:
        flags.append("--added-lane")
    return [
        # book/_static/copy-command.js finds it by its class.
        "<div class='rampsim-note rampsim-command' style='font-family: monospace'>"
        "rampsim estimate",
        *(f" <span style='white-space: nowrap'>{flag}</span>" for flag in flags),
        "</div>",
    ]
