"""Install a built wheel into a clean environment outside the checkout, and use it there.

With an argument, such as git+file:///path/to/checkout, install that instead.
"""

import json
import subprocess
import sys
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]


def check(scratch: Path, source: str | None) -> None:
    tools = scratch / "env" / ("Scripts" if sys.platform == "win32" else "bin")

    def run(program: str, *arguments: object) -> str:
        command = [str(part) for part in (tools / program, *arguments)]
        return subprocess.run(
            command, cwd=scratch, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    venv.create(scratch / "env", with_pip=True)
    if source is None:
        run("pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", scratch, ROOT)
        source = str(next(scratch.glob("rampsim-*.whl")))
    run("pip", "install", "--quiet", "--constraint", ROOT / "requirements.txt", source)

    print(run("rampsim", "paper", "--out", "paper"))
    if len(list(scratch.glob("paper/snapshots-*.png"))) != 3:
        raise SystemExit("rampsim paper --out did not write its three figures.")
    (scratch / "jam.toml").write_text(run("rampsim", "example", "mainline-jam"))
    queue = json.loads(run("rampsim", "run", "jam.toml", "--json"))["offramps"]["exit"]
    if abs(queue["through_queue"] - 8000 / 3) > 1e-6:
        raise SystemExit(f"The example scenario gave {queue}.")
    print("The installed package works.")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        check(Path(folder), sys.argv[1] if len(sys.argv) > 1 else None)
