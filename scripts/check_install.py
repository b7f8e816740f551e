"""Install the package into a clean environment outside the checkout, and use it there.

It tries the source archive of the working files, and then the last commit by way of git, or else
the sources that are named as arguments. On the first, nbval runs every notebook, or those that are
named, each alone in an empty folder. On the others it runs the front page.
"""

import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

from hatchling.builders.sdist import SdistBuilder

ROOT = Path(__file__).resolve().parents[1]
FRONT_PAGE = ROOT / "book/index.ipynb"
NOTEBOOKS = [FRONT_PAGE, *sorted(ROOT.glob("book/[!.]*/*.ipynb"))]


def run(scratch: Path, program: str, *arguments: object) -> str:
    tools = scratch / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    command = [str(part) for part in (tools / program, *arguments)]
    apart = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=scratch, env=apart, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        raise SystemExit(f"{done.stdout}\nFailed: {' '.join(command)}")
    return done.stdout


def install(scratch: Path, *requirements: str) -> None:
    pins = "--constraint", ROOT / "requirements.txt"
    run(scratch, "pip", "install", "--quiet", *pins, *requirements)


def own_sources(scratch: Path) -> list[str]:
    [archive] = SdistBuilder(str(ROOT)).build(directory=str(scratch))  # pip makes a wheel of it
    # An older pip takes an address with an extra only if it has a host.
    address = ROOT.as_uri().replace("file://", "git+file://localhost", 1)
    return [archive, address] if (ROOT / ".git").exists() else [archive]


def check_the_command(scratch: Path, out: str) -> None:
    run(scratch, "rampsim", "paper", "--out", out)
    if len(list(scratch.glob(f"{out}/snapshots-*.png"))) != 3:
        raise SystemExit("rampsim paper --out did not write its three figures.")
    (scratch / "jam.toml").write_text(
        run(scratch, "rampsim", "example", "mainline-jam"), encoding="utf-8"
    )
    summary = json.loads(run(scratch, "python", "-m", "rampsim", "run", "jam.toml", "--json"))
    if abs(summary["offramps"]["exit"]["through_queue"] - 8000 / 3) > 1e-6:
        raise SystemExit(f"The example scenario gave {summary['offramps']}.")
    closure = "--lanes 3 --flow 4200 --exit-ratio 0.12 --minutes 40 --added-lane"
    answer = run(scratch, "rampsim", "estimate", *closure.split(), "--plot", f"{out}/queue.png")
    if "149.7 vehicle-hours" not in answer:
        raise SystemExit(f"rampsim estimate printed:\n{answer}")


def check_chapters(scratch: Path, notebooks: list[Path], out: str) -> str:
    """As a reader who has downloaded one. Returns pytest's last line."""
    for notebook in notebooks:
        folder = scratch / out / notebook.stem
        folder.mkdir(parents=True)
        shutil.copy(notebook, folder)
    options = "-q", "-n", 2, "--dist", "loadfile", "--nbval", "--nbval-current-env"
    return run(scratch, "pytest", *options, out).splitlines()[-1]


def check(scratch: Path, source: str, number: int, notebooks: list[Path]) -> None:
    install(scratch, source)
    check_the_command(scratch, f"paper-{number}")
    with_extra = f"rampsim[notebooks] @ {source}" if "://" in source else f"{source}[notebooks]"
    install(scratch, with_extra, "nbval", "pytest-xdist")
    result = check_chapters(scratch, notebooks, f"chapters-{number}")
    run(scratch, "pip", "uninstall", "--quiet", "--yes", "rampsim")
    print(f"Installed from {source}, the command works. {len(notebooks)} notebook(s): {result}")


if __name__ == "__main__":
    named = [Path(word) for word in sys.argv[1:] if word.endswith(".ipynb")]
    sources = [word for word in sys.argv[1:] if not word.endswith(".ipynb")]
    with TemporaryDirectory() as folder:
        venv.create(Path(folder, "env"), with_pip=True)
        for number, source in enumerate(sources or own_sources(Path(folder))):
            check(Path(folder), source, number, [FRONT_PAGE] if number else named or NOTEBOOKS)
