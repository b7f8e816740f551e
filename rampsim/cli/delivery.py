"""What the commands with `--out` share: print a report, and write a folder if asked."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from ..output.files import check_cell_rows, save_with
from ..scenario import Scenario
from ..solver.layout import cell_count
from ..solver.schedule import plan
from ..studies.comparison import Results


def declare_out(command: ArgumentParser) -> None:
    command.add_argument("--out", metavar="DIR", help="write tables and figures here")


def check_size(options: Namespace, scenario: Scenario, runs: int) -> None:
    """Refuse a folder that would be too large, before the time is spent on its runs."""
    if options.out:
        if options.dx_km is not None:
            scenario = scenario.replace({"dx_km": options.dx_km})
        cells = sum(cell_count(road, scenario.dx_km) for road in scenario.roads.values())
        check_cell_rows(runs * cells * len(plan(scenario).frames_min))


def deliver(
    options: Namespace, report: str, results: Results, extras: Callable[[], dict[str, Any]] = dict
) -> None:
    try:
        if options.out:
            save_with(results, options.out, extras())
    finally:  # a folder that cannot be written must not cost the numbers too
        print(report)
