"""Run every model on one scenario."""

from argparse import ArgumentParser, Namespace

from ..coupling import MODELS
from ..errors import naming
from ..output import reports
from ..scenario_file import load
from ..studies.comparison import compare
from .delivery import check_size, declare_out, deliver


def declare(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="a scenario file")
    declare_out(command)
    command.add_argument("--dx-km", type=float, metavar="X", help="the cell size")


def execute(options: Namespace) -> None:
    scenario = load(options.file)
    with naming(options.file):
        check_size(options, scenario, runs=len(MODELS))
        runs = compare(scenario, dx_km=options.dx_km)
    deliver(options, reports.comparison(runs), runs)
