"""Sliders that work both in JupyterLab and in the rendered book. They need ipywidgets."""

from .explorer import Explorer, Slider
from .junction import junction
from .riemann_problem import riemann_problem
from .storage import storage
from .timeline import timeline
from .what_if import what_if

__all__ = ["Explorer", "Slider", "junction", "riemann_problem", "storage", "timeline", "what_if"]
