"""From a file to a table of numbers."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

from ..errors import naming
from .messages import some
from .options import Options
from .text import FilePath

if TYPE_CHECKING:
    import pandas as pd


def read_counts(
    path: FilePath, *, columns: str | Sequence[str] | None = None, **options: Any
) -> pd.DataFrame:
    """Read a detector's counts from a CSV, TSV or xlsx file, which may be gzipped.

    The layout, encoding and spelling of dates and numbers are found from the file. An option is
    needed only where the file is ambiguous or faulty, and the error then names it.

    Args:
        path: The file.
        columns: The columns to read and check, in any case. By default, all that hold numbers.
        **options: Those of the reference page on count files, such as `fill` or `where`.

    Returns:
        Numbers by trimmed header, indexed by the evenly spaced starts of the intervals. A blank
        cell is NaN unless it is filled. `attrs["interval_min"]` is the interval, and
        `attrs["notes"]` lists what was guessed, blank, filled or left out. Each is also a warning.

    Raises:
        InputError: If the file is ambiguous or faulty. The message names the row.
    """
    from .grid import CountFile

    return _warned(CountFile(path, Options(**options)).frame(columns))


def read_table(
    path: FilePath,
    *,
    columns: str | Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: list[float] | None = None,
) -> pd.DataFrame:
    """Read samples that need no times, such as flows and speeds, from a CSV, TSV or xlsx file.

    The arguments are those of `read_counts`.

    Returns:
        Numbers by trimmed header, indexed by their row in the file. A blank cell is NaN, and
        is reported in `attrs["notes"]` and as a warning.

    Raises:
        InputError: If the file is ambiguous, or a value is negative or not a number.
    """
    import pandas as pd

    from .sheet import Sheet

    with naming(path):
        options = Options(encoding=encoding, sheet=sheet, decimal=decimal, missing=missing)
        table = Sheet(path, options, timed=False)
        names, notes = list(table.cells), table.notes
        names = table.numeric(names) if columns is None else table.choose(names, columns)
        frame = pd.DataFrame({name: table.numbers(name) for name in names})
        remedy = "Correct it, or leave it out with columns" if columns is None else "Correct it"
        for name in names:
            table.check_codes(name, frame.index, [frame[name].sort_values().index])
            table.check(name, frame.index, remedy)
            if len(blank := frame.index[frame[name].isna()]):
                notes.append(f"Column {name!r} is blank at {some(blank)}.")
            table.imputed(name, frame.index, "row {}".format)
    frame.attrs["notes"] = [f"{path}: {note}" for note in dict.fromkeys(notes)]
    return _warned(frame)


def _warned(frame: pd.DataFrame) -> pd.DataFrame:
    for note in frame.attrs["notes"]:
        warnings.warn(note, stacklevel=3)
    return frame
