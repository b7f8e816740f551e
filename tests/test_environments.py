"""The script behind `make test-conda`, `make test-newest` and `make test-lowest`."""

import sys
from pathlib import Path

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
    monkeypatch.setattr(script, "build", lambda name, conda, folder: None)
    monkeypatch.setattr(script, "python_in", lambda folder: Path(sys.executable))
    (failing := tmp_path / "test_it.py").write_text("def test(): assert 0", encoding="utf-8")
    assert script.main("newest", [str(failing)]) == pytest.ExitCode.TESTS_FAILED
    report = capsys.readouterr().out
    assert "FAILED" in report and f"Python {sys.version.split()[0]}, llvmlite" in report
