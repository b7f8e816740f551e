"""Close up a sheet's empty rows and columns, since calamine allocates its whole rectangle."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..errors import InputError
from .text import check_size

_ROW_OR_CELL = re.compile(r"<(?:\w+:)?(row|c)(?=[\s/>])([^>]*)>")
_POSITION = re.compile(r"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_WIDEST_GAP = 26  # a narrower one is kept, because `names` and "(column 4)" count columns


class Origins(NamedTuple):
    """Where the cells of a sheet that was closed up came from. All count from 1."""

    rows: list[int]
    new_columns: dict[int, int]


def close_up(sheet: str) -> tuple[str, Origins | None]:
    """A sheet's XML, with its cells moved together if they fill little of their rectangle."""
    used_rows, used_columns, count = {1}, {1}, 0
    for _, row, column in _cells(sheet):
        used_rows.add(row)
        used_columns.add(column)
        count += 1
    if (area := max(used_rows) * max(used_columns)) <= 4 * count + 10_000:
        check_size(area)
        return sheet, None

    rows, columns = sorted(used_rows), sorted(used_columns)
    gaps = (min(right - left, _WIDEST_GAP) for left, right in pairwise(columns))
    new_columns = dict(zip(columns, accumulate(gaps, initial=1), strict=True))
    new_rows = {row: number for number, row in enumerate(rows, 1)}
    check_size(area := len(rows) * new_columns[columns[-1]])
    if area > 100 * count + 1_000_000:
        corner = f"column {_letters(columns[-1])} and row {rows[-1]}"
        raise InputError(f"has cells scattered as far as {corner}. Delete those outside the table")
    pieces, done = [], 0
    for tag, row, column in _cells(sheet):
        position = f' r="{_letters(new_columns[column])}{new_rows[row]}"'
        pieces += [sheet[done : tag.start(2)], position, _POSITION.sub("", tag[2])]
        done = tag.end(2)
    return "".join([*pieces, sheet[done:]]), Origins(rows, new_columns)


def _cells(sheet: str) -> Iterator[tuple[re.Match[str], int, int]]:
    """The tag, row and column of each cell with content. One with no position follows the last."""
    row = column = 0
    for tag in _ROW_OR_CELL.finditer(sheet):
        stated = _POSITION.search(tag[2])
        if tag[1] == "row":
            row, column = int(stated[2]) if stated else row + 1, 0
            continue
        column = _number(stated[1]) if stated else column + 1
        if not tag[2].endswith("/"):
            yield tag, int(stated[2]) if stated else row, column


@cache
def _number(letters: str) -> int:
    return _number(letters[:-1]) * 26 + ord(letters[-1].upper()) - 64 if letters else 0


def _letters(number: int) -> str:
    return _letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""
