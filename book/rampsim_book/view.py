"""What a figure's limits leave in view, and where its labels stand.

The limits themselves are not compared, because ticks and margins move them.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.text import Annotation

from .artists import along, in_numbers, panels, series
from .plotted import Plotted, as_line

TOLERANCE = 0.01  # of the span of an axis
SQUEEZE = 2  # an axis that is this many times as long flattens its data


def in_view(figure: Any) -> Plotted:
    return {
        f"panel {number}, {name}": line
        for number, panel in enumerate(panels(figure), 1)
        if panel.get_visible()
        for name, line in (*_data_in_view(panel), *_places_of_labels(panel))
    }


def _data_in_view(panel: Any) -> Iterator[tuple[str, str]]:
    drawn = list(series(panel))
    for letter, axis in (("x", panel.xaxis), ("y", panel.yaxis)):
        along_it = [
            each.values for each in drawn if each.name.endswith(f", {letter}")
        ]
        values = np.concatenate([[], *along_it])
        if not (values := values[np.isfinite(values)]).size:
            continue
        _, limits, span = along(axis, letter, axis.get_view_interval())
        seen = np.clip([values.min(), values.max()], *sorted(limits))
        yield f"{letter}, the data in view", as_line(seen, TOLERANCE * span)
        length = as_line(np.log10([span]), np.log10(SQUEEZE))
        yield f"{letter}, log10 of the axis's length", length


def _places_of_labels(panel: Any) -> Iterator[tuple[str, str]]:
    """Of those that are placed by the data, since one may name the wrong curve."""
    for number, text in enumerate(panel.texts, 1):
        if isinstance(text, Annotation):
            by_data, place = text.xycoords == "data", text.xy
        else:
            by_data, place = (
                text.get_transform() is panel.transData,
                text.get_position(),
            )
        if by_data and text.get_text():
            [(x, y)] = in_numbers(text, [place])
            for letter, axis, value in (("x", panel.xaxis, x), ("y", panel.yaxis, y)):
                _, at, span = along(axis, letter, np.array([value], float))
                yield f"text {number}, {letter}", as_line(at, TOLERANCE * span)
