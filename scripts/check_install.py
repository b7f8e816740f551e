"""Install the package into a clean environment outside the checkout, and use it there.

It tries a wheel of the working files, and then the last commit by way of git. With arguments, it
installs those instead.
"""

import json
import os
import subprocess
import sys
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]


def run(scratch: Path, program: str, *arguments: object) -> str:
    tools = scratch / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    command = [str(part) for part in (tools / program, *arguments)]
    apart = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.check_output(command, cwd=scratch, env=apart, text=True)


def own_sources(scratch: Path) -> list[str]:
    run(scratch, "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", scratch, ROOT)
    wheel = str(next(scratch.glob("rampsim-*.whl")))
    return [wheel, f"git+{ROOT.as_uri()}"] if (ROOT / ".git").exists() else [wheel]


def check(scratch: Path, source: str, out: str) -> None:
    run(scratch, "pip", "install", "--quiet", "--constraint", ROOT / "requirements.txt", source)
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
    run(scratch, "pip", "uninstall", "--quiet", "--yes", "rampsim")
    print(f"Installed from {source}, the package works.")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        venv.create(Path(folder, "env"), with_pip=True)
        for number, source in enumerate(sys.argv[1:] or own_sources(Path(folder))):
            check(Path(folder), source, f"paper-{number}")
