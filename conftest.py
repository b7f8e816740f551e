"""The tests draw with Matplotlib's defaults, as the notebooks do, whatever a reader has set."""

import os
from pathlib import Path

os.environ["MATPLOTLIBRC"] = str(Path(__file__).parent / "book" / "matplotlibrc")
