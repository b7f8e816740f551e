"""Write results as tables, figures, and a scenario from which the run can be repeated."""

import json
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import catch_warnings, filterwarnings

import tomli_w

from .comparison import as_comparison
from .folder import replacing
from .result import Result
from .version import __version__

if TYPE_CHECKING:
    from pandas import DataFrame


def save(
    results: Result | dict[str, Result],
    folder: str | PathLike[str],
    extras: Mapping[str, Any] | None = None,
) -> None:
    """Write a result or a comparison to a folder, as `--out` does.

    Args:
        results: From `simulate` or `compare`.
        folder: Made if need be. An earlier run's files are replaced only once all is written.
        extras: Further tables and figures, by file name.
    """
    import pandas as pd

    from . import plots

    runs = as_comparison(results)
    first = next(iter(runs.values()))
    summaries = {model: result.summary() for model, result in runs.items()}
    summary = summaries[first.model] if isinstance(results, Result) else summaries
    with replacing(folder) as staging:
        (staging / "summary.json").write_text(json.dumps(summary, indent=2), encoding="utf-8")
        (staging / "resolved-scenario.toml").write_text(_resolved(first), encoding="utf-8")
        _write(staging / "totals.csv", runs.table().reset_index())
        for name, table in (
            ("roads", Result.road_table),
            ("offramps", Result.offramp_table),
            ("cells", Result.cell_table),
        ):
            stacked = pd.concat({m: table(result) for m, result in runs.items()}, names=["model"])
            _write(staging / f"{name}.csv", stacked.reset_index("model"))
        _write(staging / "corridor.png", plots.corridor(runs))
        for number, name in enumerate(first.offramps, 1):
            # The number keeps apart names that differ only in what a file name cannot hold.
            stem = "-".join(["counts", str(number), *re.findall(r"[A-Za-z0-9]+", name[:40])])
            _write(staging / f"{stem}.png", plots.counts(runs, name))
        for name, item in (extras or {}).items():
            _write(staging / Path(name).name, item)


def _resolved(result: Result) -> str:
    keys = result.scenario.model_dump(exclude_none=True) | {"rampsim_version": __version__}
    heading = ""
    if result.own_rule:
        heading = f"# To repeat this run, pass the rule {result.model!r} to simulate.\n"
    return heading + tomli_w.dumps(
        {key: value for key, value in keys.items() if value not in ((), {})}
    )


def _write(path: Path, item: Any) -> None:
    if path.suffix == ".csv":
        _write_table(path, item)
        return
    with catch_warnings():  # a name in a script that the font lacks still leaves a usable figure
        filterwarnings("ignore", "Glyph .* missing from")
        item.savefig(path)


def _write_table(path: Path, table: "DataFrame") -> None:
    encoding = "utf-8"
    for column in table.select_dtypes(exclude=["number", "bool", "datetime", "datetimetz"]):
        names = {name: _as_text(name) for name in table[column].unique()}
        table = table.assign(**{column: table[column].map(names)})
        if not all(name.isascii() for name in names):
            encoding = "utf-8-sig"  # without the mark, Excel assumes a code page
    table.to_csv(path, index=False, encoding=encoding, lineterminator="\r\n")


def _as_text(name: str) -> str:
    """An apostrophe stops a spreadsheet from running a name as a formula."""
    return f"'{name}" if re.match(r"[\t\r\n']|\s*[=+\-@]", name) else name
