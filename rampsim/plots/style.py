"""The look that every figure shares. Nothing here touches pyplot or its global settings."""

from collections.abc import Iterable
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from PIL import Image

from .. import palette
from ..studies.comparison import Comparison

WIDTH_IN = 7.2
DPI = 200  # shown at half of that, so that it is sharp on a dense screen
# One scale for traffic: for the share of the free speed that is lost, and for the speed itself.
SLOWING = LinearSegmentedColormap.from_list("slowing", palette.TRAFFIC)
SPEED = SLOWING.reversed()
_DASHES = {"fifo": "-", "nonfifo": (0, (5, 2)), "fifoq": "-", "fifoq-lanes": (0, (4, 1, 1, 1))}


class BookFigure(Figure):
    """A figure that shows itself in a notebook."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        full, small = BytesIO(), BytesIO()
        self.savefig(full, format="png", dpi=DPI)
        # A palette makes stored notebooks about a third of the size. This method keeps rare
        # colours, such as a marker's, and k-means then puts the common ones right.
        image = Image.open(full).convert("RGB")
        image = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=100)
        image.save(small, "png", optimize=True)
        return small.getvalue(), {"width": image.width // 2}


def blank(height: float) -> BookFigure:
    return BookFigure(figsize=(WIDTH_IN, height), dpi=DPI, layout="constrained")


def panels(parent: Any, rows: int = 1, columns: int = 1, **options: Any) -> Any:
    axes = parent.subplots(rows, columns, **options)
    for panel in np.ravel(axes):
        tidy(panel)
    return axes


def tidy(axes: Any) -> Any:
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    return axes


def figure(rows: int = 1, columns: int = 1, height: float = 3, **options: Any) -> tuple[Any, Any]:
    """A figure and its axes in the book's style, like `pyplot.subplots`. Height is in inches."""
    canvas = blank(height)
    return canvas, panels(canvas, rows, columns, **options)


def plain(text: object) -> str:
    """A user's name as a label: never read as maths, nor hidden from a legend, nor endless."""
    line = "".join(c if c.isprintable() else " " for c in str(text))
    line = line if len(line) <= 40 else line[:39] + "…"
    return (" " if line.startswith("_") else "") + line.replace("$", r"\$")


def title(model: str) -> str:
    return plain(palette.label(model))


def line(model: str, among: Iterable[str] = ()) -> dict[str, Any]:
    """The colour, dashes and label of a model's curve, as keywords for `plot`.

    Names that are not a model's take colours by their order in `among`. Each time that the
    colours run out, the dashes gain a dot.
    """
    names = [name for name in dict.fromkeys([*among, model]) if name not in _DASHES]
    dots = 0 if model in _DASHES else names.index(model) // len(palette.SPARE)
    dashes = _DASHES.get(model) or ((0, (2.5, 1) + (1, 1) * dots) if dots else ":")
    return {
        "color": palette.colour(model, names),
        "linestyle": dashes,
        "label": title(model),
        "lw": 2,
    }


def legend(parent: Any, axes: Any) -> None:
    """One row above a figure that names the curves of `axes`."""
    handles, labels = axes.get_legend_handles_labels()
    columns = min(len(labels), 5)
    parent.legend(handles, labels, loc="outside upper center", ncols=columns, frameon=False)


def time_axis(runs: Comparison) -> tuple[int, str]:
    """The minutes in one unit of a time axis that these runs share, and its label."""
    longest = max(result.times_min[-1] for result in runs.values())
    return (60, "time (h)") if longest > 240 else (1, "time (min)")
