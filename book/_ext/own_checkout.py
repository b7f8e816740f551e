"""Build with this checkout's code, even if another copy of rampsim is installed."""

import os
import sys
from pathlib import Path

ROOT = str(Path(__file__).resolve().parents[2])


def setup(app: object) -> dict[str, bool]:
    sys.path.insert(0, ROOT)
    for_kernels = filter(None, [ROOT, os.getenv("PYTHONPATH")])
    os.environ["PYTHONPATH"] = os.pathsep.join(for_kernels)
    return {"parallel_read_safe": True}
