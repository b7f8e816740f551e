"""Run one scenario."""

import json
from argparse import ArgumentParser, Namespace

from ..coupling import MODELS
from ..errors import naming
from ..output import reports
from ..scenario_file import load
from ..solver.simulation import simulate
from .delivery import check_size, declare_out, deliver


def declare(command: ArgumentParser) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="a scenario file")
    declare_out(command)
    add("--model", choices=MODELS, help="the model at every off-ramp")
    add("--dx-km", type=float, metavar="X", help="the cell size")
    add("--json", action="store_true", help="print only the summary, as JSON")


def execute(options: Namespace) -> None:
    scenario = load(options.file)
    with naming(options.file):
        check_size(options, scenario, runs=1)
        result = simulate(scenario, options.model, options.dx_km)
    summary = result.summary()
    report = json.dumps(summary, indent=2) if options.json else reports.run(summary)
    deliver(options, report, result)
