"""Macroscopic highway traffic with FIFO, non-FIFO and FIFOQ off-ramps."""

from .counts import read_counts
from .coupling import MODELS
from .errors import InputError
from .paper import paper_example
from .result import Result
from .scenario import Event, Link, OffRamp, OnRamp, Road, Scenario
from .scenario_file import example, load
from .simulation import simulate
from .version import __version__

__all__ = [
    "MODELS",
    "Event",
    "InputError",
    "Link",
    "OffRamp",
    "OnRamp",
    "Result",
    "Road",
    "Scenario",
    "__version__",
    "example",
    "load",
    "paper_example",
    "read_counts",
    "simulate",
]
