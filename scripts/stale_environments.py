"""Print the stamp of each environment that `make` built, but which does not run this checkout.

With --this-python, an environment of another version of Python is stale too.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WHERE = "import importlib.util as u, os; os.write(1, os.fsencode(u.find_spec('rampsim').origin))"


def runs_this_checkout(environment: Path) -> bool:
    try:
        # -I keeps the working directory and PYTHONPATH out of the search.
        command = [str(environment / "bin/python"), "-I", "-c", WHERE]
        origin = subprocess.check_output(command, stderr=subprocess.DEVNULL)
        # Of the folders, since the files of a copy may be hard links.
        return os.path.samefile(os.path.dirname(origin), ROOT / "rampsim")
    except (OSError, subprocess.CalledProcessError):
        return False


def has_this_python(environment: Path) -> bool:
    return (environment / "bin/python{}.{}".format(*sys.version_info)).exists()


def is_stale(environment: Path) -> bool:
    wrong_python = "--this-python" in sys.argv and not has_this_python(environment)
    return wrong_python or not runs_this_checkout(environment)


if __name__ == "__main__":
    for name in (".venv", ".venv-sumo", ".venv-bench"):
        if (ROOT / name / "installed").exists() and is_stale(ROOT / name):
            print(f"{name}/installed")
