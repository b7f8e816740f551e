"""The rows of a workbook's sheets, as a spreadsheet shows them."""

import io
import re
from bisect import bisect_right
from datetime import date, datetime, time, timedelta
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

import pandas as pd
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from ..errors import InputError, suggest
from .cells import EPOCH, UNSTORED, Cell, tidy
from .sparse import Origins, close_up
from .text import MAX_FILE_MB, MB

_CELL = re.compile(r"<((?:\w+:)?)c\b([^>]*)(?<!/)>(.*?)</\1c>", re.S)
_LITERAL = re.compile(r'".*?"|\\.')  # text in a number's format
_END_OF_DAY = (timedelta(days=1), date(1900, 1, 1), date(1904, 1, 2))  # 24:00, by format and epoch


def read_workbook(data: bytes, wanted: str | None) -> tuple[dict[str, pd.DataFrame], datetime]:
    """The rows of each visible sheet, or of the one that is wanted, and the workbook's day 0."""
    try:
        plain, epoch, origins = _rewrite(ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(plain))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        if wanted is not None:
            names = [n for n in book.sheet_names if tidy(n).lower() == tidy(wanted).lower()]
            if not names:
                raise InputError(f"no sheet {wanted!r}. {suggest(wanted, book.sheet_names)}")
        return {name: _rows(book.get_sheet_by_name(name), origins[name]) for name in names}, epoch
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in many ways
        cause = f"is not a readable .xlsx workbook ({error}). If it is a zip archive, unpack it"
        raise InputError(cause) from None


def _rewrite(archive: ZipFile) -> tuple[bytes, datetime, dict[str, Origins | None]]:
    """Turn what calamine passes over into text: percentages, errors and unstored formulas.

    It would give 0.12 for a cell shown as 12%, a blank for #DIV/0!, and a count of 0 for a formula
    that was never calculated.
    """
    if sum(part.file_size for part in archive.infolist()) > MAX_FILE_MB * MB:
        raise InputError(f"unpacks to more than the limit of {MAX_FILE_MB} MB")
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("is not an .xlsx workbook. Save it as one, or unpack it if it is a zip")
    parts = {name.lower(): archive.read(name) for name in archive.namelist()}
    settings = parts["xl/workbook.xml"].decode()
    percent = _percent_styles(parts.get("xl/styles.xml", b"<none/>"))
    # A program that cannot calculate stores nothing, or else 0 and a request to calculate.
    missing = ("", "0") if re.search('fullCalcOnLoad="(1|true)', settings) else ("",)

    def shown(cell: re.Match[str]) -> str:
        prefix, keys, content = cell.groups()
        value = content.partition(f"<{prefix}v>")[2].partition("<")[0]
        if f"<{prefix}f" in content and value in missing and 't="str"' not in keys:
            value = UNSTORED
        elif value and percent.intersection(keys.split()) and not re.search('t="[^n]', keys):
            value = f"{float(value) * 1e12:.0f}e-10%"  # with no decimal mark to mistake
        elif 't="e"' not in keys:
            return cell[0]
        keys = re.sub(r'\st="\w+"', "", keys)
        return f'<{prefix}c{keys} t="str"><{prefix}v>{value}</{prefix}v></{prefix}c>'

    origins = {}
    for name, path in _sheet_paths(parts).items():
        sheet, origins[name] = close_up(parts.get(path, b"").decode())
        parts[path] = _CELL.sub(shown, sheet).encode()
    with ZipFile(plain := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, parts[name.lower()])
    from_1904 = re.search('date1904="(1|true)', settings)
    return plain.getvalue(), datetime(1904, 1, 1) if from_1904 else EPOCH, origins


def _sheet_paths(parts: dict[str, bytes]) -> dict[str, str]:
    """The part of the archive that holds each sheet, in lower case."""
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    targets = {link.get("Id"): link.get("Target", "").lower() for link in links}
    paths = {}
    for sheet in ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind("{*}sheets/*"):
        [link] = (value for key, value in sheet.items() if key.endswith("}id"))
        paths[sheet.attrib["name"]] = "xl/" + targets.get(link, "").lstrip("/").removeprefix("xl/")
    return paths


def _percent_styles(xml: bytes) -> set[str]:
    """The attributes, such as s="3", of the cells that are shown as percentages."""
    styles = ElementTree.fromstring(xml)
    codes = {"9": "0%", "10": "0.00%"}  # built in
    codes |= {f.attrib["numFmtId"]: f.attrib["formatCode"] for f in styles.iterfind("*/{*}numFmt")}
    formats = [codes.get(xf.get("numFmtId", ""), "") for xf in styles.iterfind("{*}cellXfs/*")]
    return {f's="{i}"' for i, code in enumerate(formats) if "%" in _LITERAL.sub("", code)}


def _rows(sheet: Any, origins: Origins | None) -> pd.DataFrame:
    rows = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
    numbers = origins.rows[: len(rows)] if origins else range(1, len(rows) + 1)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():  # which count from 0
        merged = rows[bisect_right(numbers, top) : bisect_right(numbers, bottom + 1)]
        column = origins.new_columns.get(left + 1, 0) - 1 if origins else left
        for row in merged[1:]:
            if 0 <= column < len(row) and isinstance(merged[0][column], str):
                row[column] = merged[0][column]  # a label is repeated, but not a count
    return pd.DataFrame(rows, numbers, dtype=object)


def _cell(value: Any) -> Cell:
    if type(value) in (int, float):
        return float(value)
    if value in _END_OF_DAY:
        return "24:00"
    if isinstance(value, timedelta):
        value = EPOCH + value
    elif type(value) is date:
        value = datetime.combine(value, time())
    is_clock = isinstance(value, datetime) and value.year <= 1904
    return tidy(str(value.time() if is_clock else value))
