"""The numbers that a figure plots, and how they may differ from those that are stored.

Each curve, shape and map is reduced to its extremes and the means of a few blocks, in
order. Fonts, ticks and layout play no part.
"""

from collections.abc import Iterator
from math import ceil, log10
from typing import Any

import numpy as np

KEY = "plotted"
TOLERANCE = 1e-4  # of the span of an axis or a colour scale
BLOCKS = 12  # along a curve, and along each side of a map

# For each series, by name: its tolerance and then its numbers, on one line.
Plotted = dict[str, str]


def plotted(figure: Any) -> Plotted:
    """Every series of every panel."""
    from .artists import panels, series

    return {
        f"panel {number}, {name}": as_line(values, TOLERANCE * span)
        for number, panel in enumerate(panels(figure), 1)
        for name, values, span in series(panel)
    }


def as_line(values: np.ndarray, tolerance: float) -> str:
    decimals = max(0, 2 - ceil(log10(tolerance)))
    rounded = np.round(list(_reduced(values)), decimals) + 0.0
    return f"{tolerance:.2g} " + " ".join(f"{value:.12g}" for value in rounded)


def differences(stored: Plotted, drawn: Plotted) -> list[str]:
    """A line for each series that is missing, new or out of tolerance."""
    lines = [f"{name}: no longer drawn" for name in stored if name not in drawn]
    lines += [
        f"{name}: not in the stored figure" for name in drawn if name not in stored
    ]
    for name in filter(drawn.__contains__, stored):
        tolerance, *before = map(float, stored[name].split())
        _, *now = map(float, drawn[name].split())
        if len(now) != len(before):
            lines.append(f"{name}: has another number of points")
            continue
        wrong = ~np.isclose(now, before, rtol=0, atol=tolerance, equal_nan=True)
        if wrong.any():
            first = wrong.argmax()
            lines.append(f"{name}: {now[first]:g} where {before[first]:g} is stored")
    return lines


def _reduced(values: np.ndarray) -> Iterator[float]:
    if values.size <= BLOCKS:
        yield from values.ravel()
        return
    finite = values[np.isfinite(values)]
    yield from (finite.min(), finite.max()) if finite.size else (np.nan, np.nan)
    table = np.atleast_2d(values)
    for rows in np.array_split(table, min(BLOCKS, table.shape[0]), axis=0):
        for block in np.array_split(rows, min(BLOCKS, table.shape[1]), axis=1):
            finite = block[np.isfinite(block)]
            yield finite.mean() if finite.size else np.nan
