"""Every released name, argument, default and flag still exists, and saved runs still open.

Version 0.1.0 was released twice, at commits 809ed73 and d696951. Each made its own files in cases.
Version 0.2.0, at 7c65d0c, adds a column to a replay's scores, and its baselines. Version 0.3.0
(6c93f3d) adds the estimate, and 0.4.0 (1b332e0) its assumptions, a scenario's `timezone` and
`rampsim_book`.
"""

import json
import re
import shlex
from dataclasses import fields
from inspect import Parameter, isclass, signature
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd
import pytest
from pydantic import BaseModel

import rampsim
from rampsim import cli

CASES = Path(__file__).with_name("cases")
# After the first, each file holds what its release added.
RELEASES = [
    json.loads((CASES / f"released-{release}.json").read_bytes())
    for release in ("0.1.0", "d696951", "7c65d0c", "6c93f3d", "1b332e0")
]


def parameters(thing):
    """[name, kind, default] for each argument. A required one has no default."""
    if isclass(thing) and issubclass(thing, BaseModel):
        return [
            [name, "KEYWORD_ONLY"]
            + ([] if key.is_required() else [repr(key.get_default(call_default_factory=True))])
            for name, key in thing.model_fields.items()
        ]
    return [
        [p.name, p.kind.name] + ([] if p.default is Parameter.empty else [repr(p.default)])
        for p in (signature(thing).parameters.values() if callable(thing) else ())
    ]


def flags():
    commands = cli.parser()._subparsers._group_actions[0].choices
    return {name: re.findall(r"--[a-z-]+", sub.format_usage()) for name, sub in commands.items()}


def pinned(kind):
    return [
        pytest.param(*pin, id=pin[0])
        for release in RELEASES
        for pin in release.get(kind, {}).items()
    ]


@pytest.mark.parametrize(("name", "then"), pinned("names"))
def test_a_released_call_still_binds(name, then):
    thing = resolve_name(name)
    assert thing is not None
    if not then:  # a constant, a property, or a class that only rampsim makes
        return
    now = parameters(thing)
    positional = [p for p in then if p[1].startswith("POSITIONAL")]
    assert now[: len(positional)] == positional
    assert [p for p in then if p not in now] == []
    assert [p for p in now if p not in then and len(p) == 2 and "VAR" not in p[1]] == []


@pytest.mark.parametrize(("command", "then"), pinned("flags"))
def test_a_released_command_keeps_its_flags(command, then):
    assert set(then) <= set(flags()[command])


@pytest.mark.parametrize(("name", "then"), pinned("attributes"))
def test_a_released_result_keeps_its_attributes(name, then):
    assert set(then) <= {field.name for field in fields(resolve_name(name))}


def test_the_readers_options_and_the_examples_remain():
    options = resolve_name("rampsim.counts.options:Options").model_fields
    for release in RELEASES[1:]:
        assert set(release["count_options"]) <= set(options)
        assert all(rampsim.example(name).roads for name in release["examples"])


@pytest.mark.parametrize("release", ["809ed73", "d696951"])
def test_a_saved_run_repeats_with_the_same_totals(release):
    """The run has every kind of diagram and junction, an event, and counts that were read in."""
    folder = CASES / f"saved-{release}"
    then = json.loads((folder / "summary.json").read_bytes())
    now = rampsim.simulate(rampsim.load(folder / "resolved-scenario.toml")).summary()
    assert now["warnings"][0] == then.pop("warnings")[0]  # the note on a filled count
    saved, found = (pd.json_normalize(summary).iloc[0] for summary in (then, now))
    assert found[saved.index].tolist() == pytest.approx(saved.tolist(), abs=1e-8)


def test_a_replay_still_writes_the_tables_of_version_0_2_0(tmp_path):
    options = """--lanes 3 --flow-unit veh/interval --speed-unit km/h --triangle 105 2000 110
        --upstream "Upstream count" "Upstream speed" --upstream-km 0.5 --ramp "Ramp count"
        --downstream "Downstream count" "Downstream speed" --downstream-km 0.8
        --on "2025-03-20 07:30" "2025-03-20 07:45" """
    counts = CASES.parents[1] / "book/data/simulated-counts.csv"
    assert cli.main(["replay", str(counts), *shlex.split(options), "--out", str(tmp_path)]) == 0
    for name in ("replay.csv", "baselines.csv"):
        then = pd.read_csv(CASES / "saved-0.2.0" / name)
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name)[then.columns], then)


@pytest.mark.parametrize("version", ["0.3.0", "0.4.0"])
def test_an_estimate_still_gives_the_answer_that_was_saved(version, capsys):
    folder = CASES / f"saved-{version}"
    assert cli.main(["estimate", str(folder / "resolved-scenario.toml"), "--json"]) == 0
    now = json.loads(capsys.readouterr().out)
    for key, then in json.loads((folder / "estimate.json").read_bytes()).items():
        assert now[key] == pytest.approx(then, abs=1e-5)


def test_a_replay_can_still_be_made_from_its_four_released_fields():
    replay = resolve_name("rampsim.studies.detectors:Replay")
    required = [name for name, _, *default in parameters(replay) if not default]
    assert required == ["site", "measured", "speed", "results"]


def test_there_are_four_models():
    assert resolve_name("rampsim:MODELS") == ("fifo", "nonfifo", "fifoq", "fifoq-lanes")
