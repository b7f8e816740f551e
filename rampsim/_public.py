"""The names that `rampsim` offers."""

from .counts import read_counts, read_table
from .coupling import MODELS
from .errors import InputError
from .output.files import save
from .paper import paper_example
from .scenario import Event, Link, OffRamp, OnRamp, Road, Scenario
from .scenario_file import example, load
from .solver.histories import OffRampResult, RoadResult
from .solver.result import Result
from .solver.simulation import simulate
from .studies.advice import Estimate, SteadyExit, estimate
from .studies.calibration import Fit, fit_diagram
from .studies.comparison import Comparison, compare
from .studies.detectors import Replay, Site, replay
from .studies.sweeps import sweep
from .version import __version__

__all__ = [
    "MODELS",
    "Comparison",
    "Estimate",
    "Event",
    "Fit",
    "InputError",
    "Link",
    "OffRamp",
    "OffRampResult",
    "OnRamp",
    "Replay",
    "Result",
    "Road",
    "RoadResult",
    "Scenario",
    "Site",
    "SteadyExit",
    "__version__",
    "compare",
    "estimate",
    "example",
    "fit_diagram",
    "load",
    "paper_example",
    "read_counts",
    "read_table",
    "replay",
    "save",
    "simulate",
    "sweep",
]
