"""The script behind `make test-conda`, `make test-newest` and `make test-lowest`."""

import sys
from pathlib import Path
from subprocess import CalledProcessError

import pytest
import run_in_environment as script
from packaging.requirements import Requirement


@pytest.mark.parametrize("name", script.RUNS)
def test_without_conda_it_says_what_was_left_out(name, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    for variable in ("MAMBA_EXE", "CONDA_EXE"):
        monkeypatch.delenv(variable, raising=False)
    assert script.main(name, []) == 0
    assert f"LEFT OUT: {script.RUNS[name]}" in capsys.readouterr().out


def test_each_library_of_the_package_has_a_lowest_version_that_it_allows():
    for line in script.PROJECT["dependencies"]:
        pinned = Requirement(script.lowest(line)).specifier
        [version] = [part.version for part in pinned if part.operator == "=="]
        assert version in Requirement(line).specifier


def test_a_failing_test_fails_the_run(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PYTHONNOUSERSITE", "1")  # so that the script's own setting is undone
    monkeypatch.setattr(script, "find_conda", lambda: "conda")
    monkeypatch.setattr(script, "build", lambda name, conda, folder: [])
    monkeypatch.setattr(script, "python_in", lambda folder: Path(sys.executable))
    (failing := tmp_path / "test_it.py").write_text("def test(): assert 0", encoding="utf-8")
    assert script.main("lowest", [str(failing)]) == pytest.ExitCode.TESTS_FAILED
    report = capsys.readouterr().out
    assert "FAILED" in report and f"Python {sys.version.split()[0]}, llvmlite" in report


KNOWN = script.NEWEST_KNOWN


@pytest.fixture
def newest(tmp_path, monkeypatch):
    """Run `newest` where conda-forge is two Pythons ahead, and pip works up to another."""

    def newest(last_that_installs):
        made = []

        def run(*command):
            if "create" in command:
                made.append(int(command[-2].partition("=3.")[2] or KNOWN + 2))
            elif made[-1] > last_that_installs:
                raise CalledProcessError(1, command)

        monkeypatch.setenv("PYTHONNOUSERSITE", "1")
        monkeypatch.setattr(script, "ROOT", tmp_path)
        monkeypatch.setattr(script, "find_conda", lambda: "conda")
        monkeypatch.setattr(script, "run", run)
        monkeypatch.setattr(script, "minor_version", lambda folder: made[-1])
        monkeypatch.setattr(script, "make_in_the_archive", lambda python, targets: 0)
        return script.main("newest", []), made

    return newest


def test_the_newest_python_is_used_if_the_pins_install(newest, capsys):
    assert newest(KNOWN + 2) == (0, [KNOWN + 2])
    assert "do not install" not in capsys.readouterr().out


def test_it_steps_back_to_a_python_with_wheels_and_says_so(newest, capsys):
    assert newest(KNOWN) == (0, [KNOWN + 2, KNOWN + 1, KNOWN])
    assert f"LEFT OUT: Python 3.{KNOWN + 2} and 3.{KNOWN + 1}, on" in capsys.readouterr().out


def test_a_failure_of_pip_on_a_python_that_is_known_to_work_fails_the_run(newest, capsys):
    assert newest(KNOWN - 1) == (1, [KNOWN + 2, KNOWN + 1, KNOWN])
    assert "FAILED" in capsys.readouterr().out
