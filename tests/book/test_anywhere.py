"""A chapter finds its helpers and data wherever it runs, and a checkout runs its own code.

`make wheel-check` runs every chapter on a plain install.
"""

import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import nbformat
import pytest
from contents import every_notebook

from rampsim_book.checks import OTHER_INPUTS, STRICT, as_in_the_text

ROOT = Path(__file__).parents[2]


@every_notebook
def test_a_chapter_names_nothing_that_only_a_checkout_has(path):
    code = "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code")
    assert "rampsim_book" in code and "book.lib" not in code and "data/" not in code


def test_the_imports_of_a_released_notebook_still_work():
    code = """
from book.lib import scoring
from book.lib.animation.page import MovingCars
from book.lib.animation.scene import run_example
from book.lib.calculator import calculator
from book.lib.checks import as_in_the_text
from book.lib.drivers import follow
assert scoring.DATA.samefile("../data") and len(scoring.everyday_cases()) == 92
"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT / "book/beyond", check=True)


def test_an_editable_install_finds_the_helpers_and_hides_nobodys_lib(tmp_path):
    hatch = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["hatch"]
    folders = [str(ROOT / name) for name in hatch["build"]["targets"]["wheel"]["dev-mode-dirs"]]
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/mine.py").touch()
    code = f"""
import importlib.util, sys
sys.path += {folders!r}
import lib.mine, rampsim_book.checks
assert (rampsim_book.DATA / "sumo-closures.csv").exists()
assert not any(map(importlib.util.find_spec, ["data", "paper", "beyond", "reference"]))
"""
    subprocess.run([sys.executable, "-S", "-E", "-c", code], cwd=tmp_path, check=True)


@pytest.mark.parametrize("fault", ["open('missing.csv')", "import missing", "missing"])
def test_what_no_input_explains_is_an_error(fault, monkeypatch):
    monkeypatch.delenv(STRICT, raising=False)
    with pytest.raises((OSError, ImportError, NameError), match="missing"), as_in_the_text():
        exec(fault)


@pytest.mark.parametrize("fault", ["assert 1 == 2", "[][0]", "[only] = []", "round(None)"])
def test_what_an_input_explains_is_a_note(fault, monkeypatch, capsys):
    monkeypatch.delenv(STRICT, raising=False)
    with as_in_the_text():
        exec(fault)
    assert capsys.readouterr().out == f"{OTHER_INPUTS}\n"


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize("relocate", [shutil.move, shutil.copytree])
def test_a_moved_or_copied_checkout_rebuilds_its_environment(relocate, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second place"
    for name in ("Makefile", "pyproject.toml", "requirements.txt", "rampsim/__init__.py"):
        (first / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, first / name)
    shutil.copytree(ROOT / "scripts", first / "scripts")
    venv.create(first / ".venv", symlinks=True)
    packages = sysconfig.get_path("purelib", "venv", {"base": first / ".venv"})
    Path(packages, "rampsim.pth").write_text(str(first), encoding="utf-8")  # as pip's --editable
    (first / ".venv/installed").touch()

    def plan(checkout):
        command = ["make", "--dry-run", "book", f"PYTHON={sys.executable}"]
        return subprocess.check_output(command, cwd=checkout, text=True)

    assert "pip install" not in plan(first)
    python = first / ".venv/bin/python{}.{}".format(*sys.version_info)
    python.rename(python.with_name("python3.0"))
    (first / ".venv/bin/python").unlink()
    (first / ".venv/bin/python").symlink_to(sys.executable)
    assert "rm -rf .venv\n" in plan(first)  # it has another Python than the one asked for
    python.with_name("python3.0").rename(python)
    assert "pip install" not in plan(first)
    relocate(first, second, **({"symlinks": True} if relocate is shutil.copytree else {}))
    assert "rm -rf .venv\n" in plan(second) and "--editable ." in plan(second)


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("make"), reason="needs make")
def test_no_other_check_can_stop_make_test_before_the_tests():
    command = ["make", "--dry-run", "--no-print-directory", "--old-file=.venv/installed", "test"]
    [step] = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    assert step.startswith(".venv/bin/pytest") and "--nbval" in step
