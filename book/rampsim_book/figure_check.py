"""Keep what a figure shows in its output's metadata, and compare it with what is stored."""

import os
import warnings
from typing import Any

from .checks import COMPARING, STRICT
from .plotted import KEY, differences, plotted

IN_VIEW, WRITTEN = "in view", "written"
NO_PLUGIN = (
    "nbval cannot check this figure, because pytest has not loaded rampsim's plugin. "
    "Install rampsim again, in the environment that runs pytest."
)


def store_with_each_figure() -> None:
    """From now on, a figure that IPython shows carries its record."""
    from IPython import get_ipython

    if shell := get_ipython():
        shell.display_formatter.mimebundle_formatter.for_type_by_name(
            "matplotlib.figure", "Figure", lambda figure: ({}, metadata(figure))
        )


def metadata(figure: Any) -> dict[str, Any]:
    """Only a test learns of a figure that cannot be read."""
    under_nbval = ".ipynb::" in os.environ.get("PYTEST_CURRENT_TEST", "")
    if under_nbval and not os.environ.get(COMPARING):
        raise RuntimeError(NO_PLUGIN)
    try:
        with warnings.catch_warnings(action="ignore"):
            return record(figure)
    except Exception:  # a reader may draw anything
        if os.environ.get(STRICT):
            raise
        return {}


def record(figure: Any) -> dict[str, Any]:
    from .view import in_view
    from .written import written

    return {KEY: plotted(figure), IN_VIEW: in_view(figure), WRITTEN: written(figure)}


def faults(stored: dict[str, Any], drawn: dict[str, Any]) -> list[str]:
    """A line for each way in which two records differ."""
    from .written import other_words

    lines = differences(stored.get(KEY, {}), drawn.get(KEY, {}))
    # The chapters of version 0.4.0 store only the numbers.
    for key, compare in ((IN_VIEW, differences), (WRITTEN, other_words)):
        if key in stored:
            lines += compare(stored[key], drawn.get(key, {}))
    return lines
