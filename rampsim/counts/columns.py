"""Choose a sheet's columns, and read and check their values."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from math import nan
from typing import TYPE_CHECKING

from ..errors import InputError
from .numbers import decimal_mark, is_blank, readings
from .options import Options
from .table import Sheet, find_column
from .text import code_page_note

if TYPE_CHECKING:
    import pandas as pd


def choose_columns(
    sheet: Sheet, wanted: str | Sequence[str] | None, times: list[str], notes: list[str]
) -> list[str]:
    """The columns asked for, or else those that mostly hold numbers."""
    names = [name for name in sheet.columns if name not in times]
    garbled = [code_page_note(n) for n in names if sheet.assumed_code_page and not n.isascii()]
    if wanted is not None:
        try:
            asked = [wanted] if isinstance(wanted, str) else wanted
            return list(dict.fromkeys(find_column(names, name) for name in asked))
        except InputError as error:
            raise InputError(" ".join([str(error), *garbled[:1]])) from None
    notes += garbled[:1]
    numeric = []
    for name in names:
        found = [bool(readings(cell)) for cell in sheet.columns[name] if not is_blank(cell)]
        if 2 * sum(found) >= len(found):
            numeric.append(name)
        elif any(found):
            notes.append(f"Column {name!r} was left out, because it mostly holds text.")
    if not numeric:
        raise InputError(f"no column holds numbers. The header is {list(sheet.columns)}")
    return numeric


def read_column(sheet: Sheet, name: str, options: Options) -> pd.Series:
    """A column by row number, with NaN for whatever is not a count."""
    import pandas as pd

    cells = sheet.columns[name]
    others = chain(*sheet.columns.values())
    mark = options.decimal or decimal_mark(name, cells, sheet.rows, others, sheet.delimiter)
    values = pd.Series([readings(cell).get(mark, nan) for cell in cells], sheet.rows, float)
    return values.mask((values < 0) | values.index.isin(sheet.overlong)).rename_axis("row")


def check_values(sheet: Sheet, name: str, values: pd.Series, remedy: str) -> None:
    """Refuse the first of these rows whose cell is neither a count nor blank."""
    cells = dict(zip(sheet.rows, sheet.columns[name], strict=True))
    for row in values.index[values.isna()]:
        if row in sheet.overlong:
            raise InputError(
                f"row {row} has more cells than the header. "
                "Name every column, and put a number that holds a comma in quotation marks"
            )
        if not is_blank(cell := cells[row]):
            found = readings(cell).values()
            fault = "is not a number" if not found else "has the wrong decimal mark"
            fault = "is negative" if min(found, default=0) < 0 else fault
            raise InputError(f"row {row}: {cell!r} in column {name!r} {fault}. {remedy}")
