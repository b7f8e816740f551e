"""Print a scenario file that comes with rampsim."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..scenario_file import EXAMPLES, example_names


def declare(command: ArgumentParser) -> None:
    command.add_argument("name", choices=example_names())


def execute(options: Namespace) -> None:
    print(Path(EXAMPLES, f"{options.name}.toml").read_text(encoding="utf-8"), end="")
