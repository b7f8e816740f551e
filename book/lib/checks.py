"""What happens when a chapter's numbers differ from its text."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

STRICT = "RAMPSIM_STRICT"  # the tests and the build set this variable
OTHER_INPUTS = (
    "The text describes other inputs than these, so its numbers no longer apply. "
    "The results above are those of your inputs."
)


@contextmanager
def as_in_the_text() -> Iterator[None]:
    """Hold the checks that pass only with the inputs that the text describes."""
    try:
        yield
    except Exception:  # with other inputs, a check may also look up what is not there
        if os.environ.get(STRICT):
            raise
        print(OTHER_INPUTS)
