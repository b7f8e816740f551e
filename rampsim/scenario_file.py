"""Read a scenario from a TOML file."""

import tomllib
from os import PathLike
from pathlib import Path

from .errors import InputError, suggest
from .scenario import Scenario

EXAMPLES = Path(__file__).with_name("examples")


def load(path: str | PathLike[str]) -> Scenario:
    """Read and check a scenario file."""
    try:
        return Scenario(**tomllib.loads(Path(path).read_text(encoding="utf-8-sig")))
    except (InputError, tomllib.TOMLDecodeError, OSError, UnicodeError) as error:
        raise InputError(f"{path}: {error}") from None


def example(name: str) -> Scenario:
    """A scenario that comes with the package: "paper", "mainline-jam" or "corridor-day"."""
    names = sorted(path.stem for path in EXAMPLES.glob("*.toml"))
    if name not in names:
        raise InputError(f"unknown example {name!r}. {suggest(name, names)}")
    return load(EXAMPLES / f"{name}.toml")
