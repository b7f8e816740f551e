"""The advice of the chapter "Which model to use": what a blocked ramp costs."""

from .answer import Estimate
from .rule import estimate
from .steady import SteadyExit

__all__ = ["Estimate", "SteadyExit", "estimate"]
