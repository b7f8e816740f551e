"""From a file to a table of numbers."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

from ..errors import naming
from .columns import check_values, choose_columns, read_column
from .grid import CountFile
from .options import Options
from .table import read_sheet
from .text import FilePath, some

if TYPE_CHECKING:
    import pandas as pd


def read_counts(
    path: FilePath, *, columns: str | Sequence[str] | None = None, **options: Any
) -> pd.DataFrame:
    """Read a detector's counts from a CSV, TSV or xlsx file.

    The layout, encoding and spelling of dates and numbers are found from the file. An option is
    needed only where the file is ambiguous or faulty, and the error then names it.

    Args:
        path: The file.
        columns: The columns to read and check, in any case. By default, all that hold numbers.
        **options: Any of these.

            - `encoding`: a code page other than Windows-1252, such as `"cp1250"`.
            - `sheet`: the name of a workbook's sheet.
            - `decimal`: `"."` or `","`.
            - `time_column`: the column with the time of day, if there are several.
            - `dayfirst`: whether 03/02/2024 is in February.
            - `timezone`: such as `"Europe/London"`, to read through a clock change.
            - `stamp`: whether a time marks its interval's `"start"` (the default) or `"end"`.
            - `interval_min`: the length of an interval. By default, the commonest step.
            - `fill`: `"interpolate"`, `"previous"` or `"zero"`, for gaps and bad values.
            - `duplicates`: `"first"`, `"last"`, `"mean"` or `"sum"`, for repeated times.

    Returns:
        Numbers by trimmed header, indexed by the evenly spaced starts of the intervals. A blank
        cell is NaN unless it is filled. `attrs["interval_min"]` is the interval, and
        `attrs["notes"]` lists what was blank, filled or left out. Each note is also a warning.

    Raises:
        InputError: If the file is ambiguous or faulty. The message names the row.
    """
    return _warned(CountFile(path, Options(**options)).frame(columns))


def read_table(
    path: FilePath,
    *,
    columns: str | Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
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

    options = Options(encoding=encoding, sheet=sheet, decimal=decimal)
    with naming(path):
        table = read_sheet(path, options, timed=False)
        notes = list(table.notes)
        names = choose_columns(table, columns, [], notes)
        frame = pd.DataFrame({name: read_column(table, name, options) for name in names})
        for name in names:
            check_values(table, name, frame[name], "Correct it, or leave it out with columns")
            if blank := [f"row {row}" for row in frame.index[frame[name].isna()]]:
                notes.append(f"Column {name!r} is blank at {some(blank)}.")
    frame.attrs["notes"] = [f"{path}: {note}" for note in notes]
    return _warned(frame)


def _warned(frame: pd.DataFrame) -> pd.DataFrame:
    for note in frame.attrs["notes"]:
        warnings.warn(note, stacklevel=3)
    return frame
