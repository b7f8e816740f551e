"""Print the paper's table beside the computed one."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ..output import reports
from ..paper import PUBLISHED_MODELS, SNAPSHOTS_MIN, paper_example
from ..studies.comparison import compare
from .delivery import declare_out, deliver


def declare(command: ArgumentParser) -> None:
    declare_out(command)


def execute(options: Namespace) -> None:
    runs = compare(paper_example(), PUBLISHED_MODELS)

    def figures() -> dict[str, Any]:
        from ..plots import snapshots

        return {f"snapshots-{m}.png": snapshots(run, SNAPSHOTS_MIN) for m, run in runs.items()}

    deliver(options, reports.paper(runs), runs, figures)
