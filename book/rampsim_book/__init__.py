"""The helpers and data of the book's chapters. They are installed beside `rampsim`."""

import sys
from pathlib import Path

# An install keeps the data inside this package, and a checkout beside it.
_HERE = Path(__file__).parent
DATA = _HERE / "data" if (_HERE / "data").is_dir() else _HERE.parent / "data"

# Every chapter imports this package before it draws. Nothing else needs IPython.
if "IPython" in sys.modules:
    from .figure_check import store_with_each_figure

    store_with_each_figure()
