"""Figures. Each is a Matplotlib figure, which a notebook shows and `savefig` saves."""

from .chains import corridor, speed_maps
from .estimates import queue
from .measurements import fitted_diagram, replayed_speed
from .offramp import counts, snapshots
from .style import SLOWING, SPEED, figure, legend, line

__all__ = [
    "SLOWING",
    "SPEED",
    "corridor",
    "counts",
    "figure",
    "fitted_diagram",
    "legend",
    "line",
    "queue",
    "replayed_speed",
    "snapshots",
    "speed_maps",
]
