"""`--on` and `--fit` mean the times that a file writes, also after its UTC offset changes."""

import pandas as pd
import pytest

import rampsim
from rampsim.cli import main

FLAGS = (
    "--upstream q v --ramp r --downstream q v --lanes 2 --upstream-km 0.2 --downstream-km 0.2 "
    "--flow-unit veh/h --triangle 100 2000 80"
)


@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
def test_a_period_after_the_offset_changes(tmp_path, capsys, monkeypatch, day):
    times = pd.date_range(day, periods=20, freq="30min", tz="Europe/Paris", name="time")
    counts = pd.DataFrame({"q": 1000 + 60 * times.hour + times.minute, "v": 100, "r": 0}, times)
    counts.to_csv(file := tmp_path / "counts.csv")
    replayed = []

    def replay(counts, *rest):
        replayed.append(list(counts["q"] - 1000))
        return rampsim.replay(counts, *rest)

    def run(first, last, *more):
        flags = [*FLAGS.split(), "--on", f"{day} {first}", f"{day} {last}", *more]
        return main(["replay", str(file), *flags])

    monkeypatch.setattr("rampsim.cli.replay.replay", replay)
    for first in ("06:00", "00:00"):
        assert run(first, "06:30") == 2, replayed
        assert "--read timezone=" in capsys.readouterr().err
    assert run("06:00", "06:30", "--read", "timezone=Europe/Paris") == 0
    offset = times[-1].isoformat()[-6:]
    assert run(f"06:00{offset}", f"06:30{offset}") == 0
    assert run("00:00", "00:30") == 0  # before the change
    assert replayed == [[360, 390], [360, 390], [0, 30]]
