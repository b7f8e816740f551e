"""The README and the reference pages: their examples run, and they leave nothing out."""

import re
import shlex
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import yaml

import rampsim
from rampsim import cli, palette
from rampsim.counts.options import Options
from rampsim.scenario_file import example_names

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT / "book" / "reference"
PAGES = {
    p.stem: p.read_text(encoding="utf-8") for p in [ROOT / "README.md", *REFERENCE.glob("*.md")]
}
BLOCKS = {name: re.findall(r"```(\w+)\n(.*?)```", page, re.S) for name, page in PAGES.items()}
WITH_EXAMPLES = ["README", "api", "command-line", "count-files", "results", "scenario-files"]


def test_no_page_has_examples_that_are_left_out():
    # The one on I-210 needs data from outside, and test_detectors runs it.
    assert {name for name, blocks in BLOCKS.items() if blocks} == {*WITH_EXAMPLES, "i210"}


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_run(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    times = pd.date_range("2014-02-03", periods=288, freq="5min", name="Time")
    pd.DataFrame({"Mainline": 300, "Ramp": 40}, times).to_csv("counts.csv")
    for place in ("upstream", "ramp", "downstream"):
        pd.DataFrame({"Flow": 300}, times).to_csv(f"{place}.csv")
    names = {"rampsim": rampsim}
    for language, code in BLOCKS[name]:
        if language == "python":
            exec(code, names)
        elif language == "toml":
            Path("site.toml").write_text(code, encoding="utf-8")
            roads = rampsim.simulate(rampsim.load("site.toml")).summary()["roads"]
            assert all(road["left"] > 0 for road in roads.values())
        else:
            for line in re.findall("^rampsim (.*)", code.replace("\\\n", ""), re.M):
                command, _, redirect = line.partition(" > ")
                words = [
                    str(ROOT / w) if w.startswith("book/") else w for w in shlex.split(command)
                ]
                capsys.readouterr()
                assert cli.main(words) == 0, line
                if redirect:
                    Path(redirect).write_text(capsys.readouterr().out, encoding="utf-8")


@pytest.mark.parametrize(
    ("recipe", "flows"),
    [
        ("A three-way split", {"left": 600, "right": 300, "after": 2100}),
        ("An entry and an exit at one point", {"off": 600, "after": 2900}),
        ("Two ramps into one road", {"after": 4200}),
    ],
)
def test_a_recipe_carries_the_flows_that_it_should(recipe, flows):
    text = re.search(rf"\*\*{recipe}\*\*.*?```toml(.*?)```", PAGES["scenario-files"], re.S)[1]
    result = rampsim.simulate(rampsim.Scenario(**tomllib.loads(text)))
    assert {name: result.roads[name].flow[-1, -1] for name in flows} == pytest.approx(flows)
    assert result.summary()["warnings"] == []


def test_the_first_scenario_files_delay_is_its_signals():
    scenario = rampsim.Scenario(**tomllib.loads(BLOCKS["scenario-files"][0][1]))
    held = (700 - 300) / 6
    by_hand = held**2 / 2 * (1 / (700 - 300) + 1 / (2000 - 700))
    summary = rampsim.simulate(scenario).summary()
    delays = (
        by_hand,
        summary["delay_hours"],
        rampsim.estimate(scenario, added_lane=True).delay_hours,
    )
    assert all(f"costs {delay:.1f} vehicle-hours" in PAGES["scenario-files"] for delay in delays)
    assert summary["warnings"] == []


def test_every_key_option_and_name_is_documented():
    for table in (
        rampsim.Road,
        rampsim.OffRamp,
        rampsim.OnRamp,
        rampsim.Link,
        rampsim.Event,
        rampsim.Scenario,
    ):
        assert [
            k
            for k in table.model_fields
            if not re.search(rf"`\[*{k}[`.\]]", PAGES["scenario-files"])
        ] == []
    assert [key for key in Options.model_fields if f"`{key}`" not in PAGES["count-files"]] == []
    for name in example_names():
        assert f'"{name}"' in rampsim.example.__doc__ and f"`{name}`" in PAGES["command-line"]
    assert [name for name in rampsim.__all__ if f"rampsim.{name}" not in PAGES["api"]] == []
    summary = rampsim.simulate(rampsim.paper_example()).summary()
    keys = [*summary, *summary["roads"]["ramp"], *summary["offramps"]["exit"]]
    assert [key for key in keys if f"`{key}`" not in PAGES["results"]] == []
    commands = cli.parser()._subparsers._group_actions[0].choices.values()
    flags = {
        flag for command in commands for flag in re.findall(r"--[a-z-]+", command.format_usage())
    }
    assert [flag for flag in flags if f"`{flag}" not in PAGES["command-line"]] == []


def test_the_readme_has_the_computed_table_and_live_links():
    table = rampsim.compare(rampsim.paper_example(), ["fifo", "nonfifo", "fifoq"]).table()
    for model, row in table[["inflow", "through", "exit", "rerouted"]].iterrows():
        assert (
            " | ".join([palette.label(model), *(f"{round(n):,}" for n in row)]) in PAGES["README"]
        )
    assert all(
        (ROOT / link).exists() for link in re.findall(r'(?:\]\(|src=")([^)"]+)', PAGES["README"])
    )


def test_the_readme_shows_what_its_estimate_prints(capsys):
    command = re.search("^rampsim (estimate .*)", PAGES["README"], re.M)[1]
    assert cli.main(shlex.split(command)) == 0
    assert capsys.readouterr().out in PAGES["README"]


def test_conda_and_the_pins_agree_with_the_project():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    wanted = {
        *project["dependencies"],
        *(r for e in ("book", "dask", "proofs", "test") for r in extras[e]),
    }
    pinned = re.findall("^(.*?)==", (ROOT / "requirements.txt").read_text(encoding="utf-8"), re.M)
    names = {re.split("[<>=]", requirement)[0] for requirement in wanted}
    assert names <= set(pinned)
    pip = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"][-1]["pip"]
    assert (pip[0], pip[-1]) == ("--requirement requirements.txt", "--editable .")
    assert {"jupyter-book", "nbval"} <= set(pip[1:-1]) <= names
