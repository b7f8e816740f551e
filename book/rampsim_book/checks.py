"""What happens when a chapter's numbers differ from its text."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

STRICT = "RAMPSIM_STRICT"  # the tests and the build set this variable
COMPARING = (
    "RAMPSIM_NBVAL_PLUGIN"  # the plugin sets this one, to show that it is loaded
)
OTHER_INPUTS = (
    "These numbers differ from those in the text, as they will if you changed an input. "
    "The results above are the ones just computed."
)
# With other inputs a check fails, or looks for an event that no longer happens. No input
# explains a missing file, module or name.
CAUSED_BY_INPUTS = (
    AssertionError,
    ArithmeticError,
    LookupError,
    StopIteration,
    TypeError,
    ValueError,
)


@contextmanager
def as_in_the_text() -> Iterator[None]:
    """Hold the checks that pass only with the inputs that the text describes."""
    try:
        yield
    except CAUSED_BY_INPUTS:
        if os.environ.get(STRICT):
            raise
        print(OTHER_INPUTS)
