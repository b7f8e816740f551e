"""Build one of three environments afresh with conda, and run tests in it.

Usage: run_in_environment.py {conda,lowest} [pytest's arguments]
       run_in_environment.py newest [make's targets]
"""

import os
import platform
import re
import shutil
import subprocess
import sys
import time
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
RUNS = {
    "conda": "the notebooks in environment.yml",
    "newest": "the README's commands in the unpacked archive, on the newest Python",
    "lowest": "the package's tests on the lowest versions that pyproject.toml allows",
}
OLDEST_PYTHON = PROJECT["requires-python"].removeprefix(">=")
INTEL_MAC = (sys.platform, platform.machine()) == ("darwin", "x86_64")
# The pins are known to install up to this minor version, so no failure there is passed over.
NEWEST_KNOWN = 13 if INTEL_MAC else 15
TESTED_EXTRAS = ("dask", "notebooks", "test")


def find_conda() -> str | None:
    # Where they are shell functions, the variables name their programs.
    names = "micromamba", "mamba", "conda", os.getenv("MAMBA_EXE"), os.getenv("CONDA_EXE")
    return next(filter(None, map(shutil.which, filter(None, names))), None)


def requirements() -> list[str]:
    """All that the package and its tests import."""
    extras = PROJECT["optional-dependencies"]
    return PROJECT["dependencies"] + [line for extra in TESTED_EXTRAS for line in extras[extra]]


def name_of(requirement: str) -> str:
    return re.split("[<>=]", requirement)[0]


def lowest(requirement: str) -> str:
    return requirement.replace(">=", "==")


def python_in(folder: Path) -> Path:
    return folder / ("python.exe" if sys.platform == "win32" else "bin/python")


def run(*command: str | Path) -> None:
    subprocess.run(command, cwd=ROOT, check=True)


def create(conda: list[str], folder: Path, *contents: str) -> None:
    if folder.exists():  # it may hold another Python
        shutil.rmtree(folder)
    run(*conda, "create", "--quiet", "--yes", "--prefix", folder, *contents)


def create_python(conda: str, folder: Path, python: str) -> None:
    create([conda], folder, "--override-channels", "--channel", "conda-forge", python, "pip")


def install(folder: Path, *packages: str) -> None:
    run(python_in(folder), "-m", "pip", "install", "--quiet", *packages, "--editable", ".")


def minor_version(folder: Path) -> int:
    code = "import sys; print(sys.version_info.minor)"
    return int(subprocess.check_output([python_in(folder), "-c", code], text=True))


def has_wheels(folder: Path) -> bool:
    # Without a wheel, pip would compile for a long time before it failed.
    pins = "--only-binary", ":all:", "--constraint", "requirements.txt", *requirements()
    try:
        run(python_in(folder), "-m", "pip", "install", "--quiet", "--dry-run", *pins)
    except subprocess.CalledProcessError:
        return False
    return True


def build_newest(conda: str, folder: Path) -> list[str]:
    """A new Python comes months before its wheels, so step back, but not past a known one."""
    create_python(conda, folder, "python")
    passed_over = []
    while (minor := minor_version(folder)) > NEWEST_KNOWN and not has_wheels(folder):
        print(f"The pins do not install on Python 3.{minor}. Trying an older one.", flush=True)
        passed_over.append(f"3.{minor}")
        create_python(conda, folder, f"python=3.{minor - 1}")
    pinned = "--constraint", "requirements.txt"
    run(python_in(folder), "-m", "pip", "install", "--quiet", *pinned, "hatchling")
    return passed_over


def build(name: str, conda: str, folder: Path) -> list[str]:
    """Returns the Pythons that were passed over."""
    if name == "newest":
        return build_newest(conda, folder)
    if name == "conda":
        create([conda, "env"], folder, "--file", "environment.yml")
    else:
        create_python(conda, folder, f"python={OLDEST_PYTHON}")
        install(folder, *map(lowest, requirements()))
    return []


def versions(python: Path) -> str:
    """Of Python, and of each library that has a lower bound."""
    names = [name_of(line) for line in requirements() if ">=" in line]
    code = f"""import importlib.metadata, platform
libraries = (name + " " + importlib.metadata.version(name) for name in {names})
print("Python " + platform.python_version(), *libraries, sep=", ")"""
    return subprocess.check_output([python, "-c", code], text=True).strip()


def run_pytest(python: Path, arguments: list[str]) -> int:
    print(f"Versions: {versions(python)}.", flush=True)
    return subprocess.run([python, "-m", "pytest", *arguments], cwd=ROOT).returncode


def make_in_the_archive(python: Path, targets: list[str]) -> int:
    """As a reader who has only the book's site: outside the checkout, and with no git."""
    with TemporaryDirectory() as scratch:
        run(python, "-m", "hatchling", "build", "--target", "sdist", "--directory", scratch)
        [archive] = Path(scratch).iterdir()
        run("tar", "-xf", archive, "-C", scratch)
        project = Path(scratch, archive.name.removesuffix(".tar.gz"))
        apart = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
        if "book" in targets:  # the browser tests then open that build
            apart["RAMPSIM_BOOK"] = str(project / "_build/html")
        made = subprocess.run(["make", f"PYTHON={python}", *targets], cwd=project, env=apart)
        if (project / ".venv/installed").exists():
            print(f"Versions: {versions(project / '.venv/bin/python')}.")
        return made.returncode


def main(name: str, arguments: list[str]) -> int:
    conda = find_conda()
    if conda is None:
        print(f"LEFT OUT: {RUNS[name]}. That run needs micromamba, mamba or conda.")
        return 0

    folder, start = ROOT / f".venv-{name}", time.monotonic()
    os.environ["PYTHONNOUSERSITE"] = "1"  # unlike a venv, conda's Python sees `pip install --user`
    try:
        passed_over = build(name, conda, folder)
    except subprocess.CalledProcessError:
        print(f"FAILED: {RUNS[name]}. The environment could not be built.")
        return 1
    test = make_in_the_archive if name == "newest" else run_pytest
    status = test(python_in(folder), arguments)
    print(f"{'FAILED' if status else 'Passed'}: {RUNS[name]}.")
    if passed_over:
        print(f"LEFT OUT: Python {' and '.join(passed_over)}, on which the pins do not install.")
    print(f"Time: {time.monotonic() - start:.0f} s.")
    return status


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in RUNS:
        raise SystemExit(__doc__)
    raise SystemExit(main(sys.argv[1], sys.argv[2:]))
