"""In a checkout, `rampsim_book` is the package in `book/rampsim_book`.

With `book/` itself on Python's path, its `lib` would hide another project's.
"""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

_spec = spec_from_file_location(__name__, Path(__file__).parent / "book" / __name__ / "__init__.py")
assert _spec and _spec.loader
sys.modules[__name__] = module_from_spec(_spec)
_spec.loader.exec_module(sys.modules[__name__])
