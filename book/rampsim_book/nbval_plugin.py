"""Make `pytest --nbval` strict about a chapter's numbers, and compare its figures.

pytest loads this through an entry point, so that it works on a downloaded chapter too.
"""

import os
from typing import Any

from .checks import COMPARING, STRICT


def pytest_collection_modifyitems(items: list[Any]) -> None:
    for cell in items:
        if type(cell).__name__ == "IPyNbCell":
            os.environ[COMPARING] = "1"  # the kernels inherit it
            if _is_a_chapter(cell.parent.nb):
                os.environ[STRICT] = "1"
                _compare_figures_too(cell)
                # Build the font cache now, or the chapter would report building it.
                import matplotlib.font_manager  # noqa: F401


def _is_a_chapter(notebook: Any) -> bool:
    return any("rampsim_book" in cell.source for cell in notebook.cells)


def _compare_figures_too(cell: Any) -> None:
    compare_text = cell.compare_outputs

    def compare(drawn: list[Any], stored: list[Any], **options: Any) -> bool:
        if not compare_text(drawn, stored, **options):
            return False
        if lines := _faults_of_figures(stored, drawn):
            cell.comparison_traceback = ["The figure differs:", *lines]
        return not lines

    cell.compare_outputs = compare


def _faults_of_figures(stored: list[Any], drawn: list[Any]) -> list[str]:
    # Late, because pytest loads this plugin in every project that has rampsim installed.
    from .figure_check import faults

    before, now = (
        [
            out.get("metadata", {})
            for out in outputs
            if "image/png" in out.get("data", {})
        ]
        for outputs in (stored, drawn)
    )
    if len(now) != len(before):  # nbval does not count pictures
        return [f"{len(now)} picture(s) drawn, and {len(before)} stored"]
    return [line for pair in zip(before, now, strict=True) for line in faults(*pair)]
