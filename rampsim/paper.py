"""The paper's example, and its Table 1 as printed."""

from .scenario import Scenario
from .scenario_file import example

PUBLISHED_MODELS = ("fifo", "nonfifo", "fifoq")
SNAPSHOTS_MIN = (1.5, 6, 9.5, 15, 25)
# In-flux, out-flux on the highway and off-ramp flux. Each is 3.75 times the physical value.
PRINTED_TABLE = {
    "fifo": (8000, 6667, 1333),
    "nonfifo": (11750, 10417, 1333),
    "fifoq": (12000, 10000, 2000),
}


def paper_example(
    blocked_min: float = 9, exit_ratio: float = 1 / 6, duration_min: float = 25
) -> Scenario:
    """The paper's example: a clogged ramp on a four-lane highway, emptied at minute 9.

    The roads are `upstream`, `through` and `ramp`, and the off-ramp is `exit`.
    """
    return example("paper").replace(
        {
            "duration_min": duration_min,
            "events.0.at_min": blocked_min,
            "roads.ramp.downstream_density": [(0, 80), (blocked_min, 0)] if blocked_min else 0,
            "offramps.exit.exit_ratio": exit_ratio,
        }
    )
