"""A folder that would be too large is refused before anything is run."""

import shlex
from pathlib import Path

import pytest

from rampsim.cli import main
from rampsim.output import files
from rampsim.scenario_file import EXAMPLES

COUNTS = Path(__file__).parents[2] / "book/data/simulated-counts.csv"
SITE = """--lanes 3 --flow-unit veh/interval --speed-unit km/h --triangle 105 2000 110
    --upstream "Upstream count" "Upstream speed" --upstream-km 0.5 --ramp "Ramp count"
    --downstream "Downstream count" "Downstream speed" --downstream-km 0.8
    --on "2025-03-20 07:30" "2025-03-20 07:45" """


@pytest.mark.parametrize(
    "words",
    [
        ["run", str(EXAMPLES / "paper.toml"), "--dx-km", "0.5"],
        ["compare", str(EXAMPLES / "paper.toml"), "--dx-km", "0.5"],
        ["replay", str(COUNTS), *shlex.split(SITE)],
    ],
    ids=lambda words: words[0],
)
def test_too_many_rows_are_counted_exactly_and_before_the_run(words, tmp_path, monkeypatch, capsys):
    assert main([*words, "--out", str(tmp_path)]) == 0
    rows = len((tmp_path / "cells.csv").read_bytes().splitlines()) - 1
    monkeypatch.setattr(files, "MAX_CELL_ROWS", rows - 1)
    monkeypatch.setattr("rampsim.solver.simulation.lay_out", lambda _: pytest.fail("it was run"))
    assert main([*words, "--out", str(tmp_path)]) == 2
    assert f"cells.csv would have {rows:,} rows" in capsys.readouterr().err
