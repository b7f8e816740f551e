"""Find the table in a text file or a workbook, among titles, blank rows and totals."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import islice
from typing import Any

from ..errors import InputError, suggest
from .numbers import Cell, readings
from .options import Options
from .stamps import TIME_HEADER, parse_stamp, spell_out
from .text import MB, FilePath, decode, read_bytes

MAX_FILE_MB = 100
MAX_UNPACKED_MB = 400
SAMPLE = 500  # rows that are enough to tell a file's layout
Row = tuple[int, list[Cell]]  # numbered as an editor shows it
_UNIT = re.compile(r"|[(\[].*[)\]]|[-=_%]+|(veh|km|hh|dd|mm|yy)\w*([-/:. ].*)?|[vmk]ph|units?|min")


@dataclass
class Sheet:
    columns: dict[str, list[Cell]]
    rows: list[int]
    overlong: set[int]  # rows with more cells than the header, whose values may have shifted
    notes: list[str] = field(default_factory=list)
    delimiter: str = ""
    assumed_code_page: bool = False


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).replace("\u200b", "").split())


def find_column(frame: Iterable[str], name: str) -> str:
    """The column that a name means, whatever its case and padding.

    Args:
        frame: A table, or the names of its columns.
        name: The name as a user typed it.

    Raises:
        InputError: If no column matches. The message offers the nearest.
    """
    names, wanted = list(frame), _tidy(str(name))
    found = [column for column in names if _tidy(str(column)).casefold() == wanted.casefold()]
    if wanted in found or len(found) == 1:
        return wanted if wanted in found else found[0]
    raise InputError(f"no column {name!r}. {suggest(wanted, map(str, names))}")


def read_sheet(path: FilePath, options: Options, timed: bool) -> Sheet:
    """The file's table: rows of times and numbers if `timed`, or else rows of numbers."""
    data = read_bytes(path, MAX_FILE_MB)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or password-protected workbook; save it as .xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        pages = _workbook_rows(data, options.sheet)
        sheets = {name: found for name, rows in pages.items() if (found := _find(rows, timed))}
        if len(sheets) > 1:
            raise InputError(f"several sheets hold a table. Set sheet to one of {list(sheets)}")
        if sheet := next(iter(sheets.values()), None):
            sheet.overlong.clear()  # a workbook's cells cannot shift
    else:
        text, assumed = decode(data, options.encoding)
        delimiter = max("\t;,|", key=lambda mark: _count_values(text[:100_000], mark))
        if sheet := _find(list(_text_rows(text, delimiter)), timed):
            sheet.delimiter, sheet.assumed_code_page = delimiter, assumed
    if sheet is None:
        wanted = 'a time, such as "2024-02-03 06:00" or "06:00", and numbers'
        raise InputError(f"found no header above rows that hold {wanted if timed else 'numbers'}")
    return sheet


def _is_value(cell: Cell) -> bool:
    return bool(readings(cell) or parse_stamp(cell))


def _is_aside(cells: list[Cell]) -> bool:
    """Whether a row is a line of units or a comment."""
    units = all(_UNIT.fullmatch(str(cell).lower()) for cell in cells)
    return units or (str(cells[0]).startswith("#") and not any(map(readings, cells)))


def _count_values(text: str, delimiter: str) -> int:
    rows = csv.reader(text.split("\n")[:SAMPLE], delimiter=delimiter, skipinitialspace=True)
    return sum(_is_value(_tidy(cell)) for row in rows for cell in row)


def _text_rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text + "\n\0"), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\0"):  # an open quote swallows this end marker
                if cells == ["\0"]:
                    return
                break
            yield line, [_tidy(cell) for cell in cells]
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise InputError(f"row {line}: a quotation mark is never closed, or a cell is far too long")


def _workbook_rows(data: bytes, wanted: str | None) -> dict[str, list[Row]]:
    import openpyxl

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > MAX_UNPACKED_MB * MB:
            raise InputError(f"unpacks to more than the limit of {MAX_UNPACKED_MB} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = [page for page in book if page.sheet_state == "visible"]
            if wanted is not None:
                pages = [p for p in book if p.title.strip().lower() == wanted.strip().lower()]
                if not pages:
                    raise InputError(f"no sheet {wanted!r}. {suggest(wanted, book.sheetnames)}")
            for page in pages:
                page.reset_dimensions()  # some programs state them wrongly
            return {
                page.title: [(n, list(map(_cell, row))) for n, row in enumerate(page.values, 1)]
                for page in pages
            }
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in many ways
        raise InputError(f"is not a readable .xlsx workbook ({error})") from None


def _cell(value: Any) -> Cell:
    if type(value) in (int, float):
        return float(value)
    if isinstance(value, datetime) and value.year <= 1900:  # a time of day, or 24:00
        value = value.time()
    if isinstance(value, timedelta):
        value = (datetime.min + value).time()
    return "" if value is None else _tidy(str(value))


def _spell_out_times(rows: list[Row]) -> None:
    headed: set[int] = set()
    for index, (_, cells) in enumerate(rows):
        for column in headed.intersection(range(len(cells))):
            cells[column] = spell_out(cells[column])
        if index < SAMPLE:
            found = {i for i, cell in enumerate(cells) if TIME_HEADER.fullmatch(str(cell))}
            # Words alone are a header, which overrules a "Date" in a title above it.
            if found or not (any(map(_is_value, cells)) or _is_aside(cells)):
                headed = found


def _find(rows: list[Row], timed: bool) -> Sheet | None:
    rows = [(number, cells) for number, cells in rows if any(cell != "" for cell in cells)]
    if timed:
        _spell_out_times(rows)
    is_key: Callable[[Cell], Any] = parse_stamp if timed else readings
    sample = [cells for _, cells in rows[:SAMPLE] if any(map(readings, cells))]
    keys = Counter(i for cells in sample for i, cell in enumerate(cells) if is_key(cell))
    if not keys:
        return None
    key = max(sorted(keys), key=keys.__getitem__)  # the column that tells data from everything else

    def at(cells: list[Cell], column: int) -> Cell:
        return cells[column] if column < len(cells) else ""

    def is_data(row: Row) -> bool:
        return bool(is_key(at(row[1], key))) and any(map(readings, row[1]))

    def likeness_to_header(index: int) -> tuple[int, bool, int, int]:
        cells = rows[index][1]
        filled = [cells[column] for column in used if at(cells, column) != ""]
        return len(filled), not _is_aside(cells), sum(not _is_value(c) for c in filled), index

    # A title may hold a date and a number too, so look for two such rows together.
    runs = (i for i in range(len(rows)) if all(map(is_data, rows[i : i + 2])))
    if not (first := next(runs, None)):
        return None
    used = {i for _, cells in rows[first : first + 5] for i, c in enumerate(cells) if _is_value(c)}
    top = max(range(first), key=likeness_to_header)
    header = rows[top][1]
    body = [
        row
        for row in islice(rows, top + 1, None)
        if is_data(row) or not (row[1] == header or _is_aside(row[1]))
    ]
    notes = []
    while not is_data(body[-1]) and not any(
        parse_stamp(cell) or str(cell)[:1].isdigit() for cell in body[-1][1][: key + 1]
    ):
        number, cells = body.pop()
        if any(map(readings, cells)):
            notes.append(f"Row {number} was left out as a total or a footer.")

    names = [f"{cell:.15g}" if isinstance(cell, float) else cell for cell in header]
    width, repeats, columns = max(i for i, name in enumerate(names) if name) + 1, Counter(names), {}
    for i, name in enumerate(names[:width]):
        if name or (timed and i in keys):
            unique = name if name and repeats[name] == 1 else f"{name} (column {i + 1})".strip()
            columns[unique] = [at(cells, i) for _, cells in body]
    overlong = {number for number, cells in body if any(map(readings, cells[width:]))}
    return Sheet(columns, [number for number, _ in body], overlong, notes)
