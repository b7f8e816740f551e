"""Numbers, with a decimal point or a decimal comma and with or without thousands separators."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from math import isfinite

from ..errors import InputError

Cell = str | float  # a workbook's numbers need no reading
BLANK = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"}
_VEHICLES = re.compile(r"veh|vph|count|flow|volume", re.IGNORECASE)
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{other} '’]\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?(e[+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


@lru_cache(maxsize=100_000)
def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    if isinstance(cell, float):
        return {".": cell, ",": cell}
    if cell.isdecimal() and len(cell) < 16:  # most cells, so spare them the patterns
        return dict.fromkeys(".,", float(cell))
    text = cell.lower().replace("−", "-").removesuffix("%").strip().lstrip("'")
    values = {
        mark: float(re.sub(rf"[^\de+\-{mark}]", "", text).replace(",", "."))
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(text)
    }
    return {mark: value for mark, value in values.items() if isfinite(value)}


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in BLANK


def marks_shown(cells: Iterable[Cell]) -> Counter[str]:
    """How many different cells are a number under one decimal mark alone."""
    return Counter(next(iter(found)) for found in map(readings, set(cells)) if len(found) == 1)


def decimal_mark(
    name: str, cells: list[Cell], rows: list[int], others: Iterable[Cell], delimiter: str
) -> str:
    """A column's decimal mark, from its own cells, the other cells, the delimiter or its name."""
    shown = marks_shown(cells)
    unclear = (i for i, cell in enumerate(cells) if len(set(readings(cell).values())) > 1)
    if (at := next(unclear, None)) is None:
        return max(".,", key=shown.__getitem__)
    if len(marks := shown or marks_shown(others)) == 1:
        return next(iter(marks))
    if not marks and delimiter == ",":
        return "."
    values = readings(cells[at])
    # Nobody counts thousandths of a vehicle, and 987 belongs with 1234 rather than with 1.234.
    longest = max((len(c) for c in cells if isinstance(c, str) and c.isdecimal()), default=0)
    if not marks and (_VEHICLES.search(name) or longest == 3):
        return max(values, key=lambda mark: abs(values[mark]))
    raise InputError(
        f"row {rows[at]}: {cells[at]!r} in column {name!r} may be {values['.']:g} or "
        f'{values[","]:g}. Set decimal="." or decimal=","'
    )
