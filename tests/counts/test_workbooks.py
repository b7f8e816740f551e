"""A workbook reads as a spreadsheet shows it."""

import io
from datetime import datetime
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from rampsim import InputError
from rampsim.counts.workbook import read_workbook

MAY_13 = datetime(2024, 5, 13)


def workbook(*rows, formats=(), mac=False, merged=(), strays=()):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904 if mac else book.epoch
    for number, row in enumerate(rows, 1):
        book.active.append(row)
        for column, code in enumerate(formats, 1):
            book.active.cell(number, column).number_format = code
    for place in strays:
        book.active[place] = "x"
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(content := io.BytesIO())
    return content.getvalue()


def edited(content, *changes):
    source = ZipFile(io.BytesIO(content))
    with ZipFile(content := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            text = source.read(name).decode()
            for old, new in changes:
                text = text.replace(old, new)
            copy.writestr(name, text)
    return content.getvalue()


def test_intervals_stamped_up_to_24(read):
    rows = [(datetime(2024, 5, d), h / 24, 100 * d + h) for d in (13, 14) for h in (12, 24)]
    content = workbook(["Date", "Time", "Flow"], *rows, formats=["d/m/yyyy", "h:mm"])
    frame = read(content, stamp="end")
    assert frame.index[0] == MAY_13
    assert list(frame["Flow"]) == [1312, 1324, 1412, 1424]


@pytest.mark.parametrize("mac", [False, True])
@pytest.mark.parametrize("clock", ["h:mm", "[h]:mm"])
@pytest.mark.parametrize("date", ["yyyy-mm-dd", "General"])
def test_midnight_and_day_numbers_in_both_date_systems(read, mac, clock, date):
    rows = [(45425 - 1462 * mac, hour / 24, hour) for hour in (8, 16, 24)]
    content = workbook(["Date", "Time", "Flow"], *rows, formats=[date, clock], mac=mac)
    times = pd.date_range(MAY_13, periods=3, freq="8h")
    assert read(content, stamp="end")["Flow"].to_dict() == dict(
        zip(times, (8, 16, 24), strict=True)
    )


def test_merged_dates(read):
    rows = [MAY_13, "0:00", 1], [None, "12:00", 2], ["2024-05-14", "0:00", 3], [None, "12:00", 4]
    frame = read(workbook(["Date", "Time", "Flow"], *rows, merged=["A2:A3", "A4:A5"]))
    assert list(frame.index) == list(pd.date_range(MAY_13, periods=4, freq="12h"))
    assert list(frame["Flow"]) == [1, 2, 3, 4]


def test_times_merged_over_their_lanes(read):
    rows = ["6:00", 1, 10], [None, 2, 20], ["6:05", 1, 30], [None, 2, 40]
    content = workbook(["Time", "Lane", "Flow"], *rows, merged=["A2:A3", "A4:A5"])
    assert list(read(content, lanes="Lane")["Flow"]) == [30, 70]


STRICT = (
    (
        "schemas.openxmlformats.org/spreadsheetml/2006/main",
        "purl.oclc.org/ooxml/spreadsheetml/main",
    ),
    (
        "schemas.openxmlformats.org/officeDocument/2006/rel",
        "purl.oclc.org/ooxml/officeDocument/rel",
    ),
    ('t="n"><v>45425.25<', 't="d"><v>2024-05-13T06:00:00<'),
)


@pytest.mark.parametrize("changes", [(), STRICT], ids=["transitional", "strict"])
@pytest.mark.parametrize(("code", "factor"), [("0%", 100), ("0.0%", 100), ('0.0"%"', 1)])
def test_percentages(read, changes, code, factor):
    rows = (45425.25, 0.12345), (45425.5, 1)
    content = workbook(["Time", "Share"], *rows, formats=["yyyy-mm-dd h:mm", code])
    frame = read(edited(content, *changes))
    assert frame.index[0] == MAY_13.replace(hour=6)
    assert list(frame["Share"]) == pytest.approx([0.12345 * factor, factor])


@pytest.mark.parametrize("stored", ["<v />", "<v>0</v>"])
def test_formulas_with_no_stored_value(read, stored):
    content = workbook(["Time", "A", "B"], ["6:00", 1, "=B2*2"], ["6:05", 2, "=B3*2"])
    unstored = edited(content, ("<v />", stored), ("<v></v>", stored))
    with pytest.raises(InputError, match="row 2: .*no stored value.*'B'.*save it again"):
        read(unstored)
    assert list(read(unstored, columns="A")["A"]) == [1, 2]
    assert list(read(edited(unstored, (stored, "<v>7</v>")))["B"]) == [7, 7]
    with pytest.raises(InputError, match="no stored value"):
        read(workbook(["Time", "A"], ["6:00", "=1"], ["6:05", "=2"]))


def test_one_text_cell_with_three_decimals(read):
    content = workbook(["Time", "Flow"], ["6:00", 180.5], ["6:05", "291.089"], ["6:10", 300])
    with pytest.raises(InputError, match="row 3: '291.089' .* Set decimal"):
        read(content)
    assert list(read(content, decimal=".")["Flow"]) == [180.5, 291.089, 300]


def test_an_error_is_no_blank(read):
    with pytest.raises(InputError, match="row 4: '#DIV/0!'"):
        read(workbook(["Time", "A"], ["6:00", 1], ["6:05", 2], ["6:10", "#DIV/0!"]))


@pytest.mark.parametrize("place", ["J1048576", "XFD3", "XFD1048576"])
def test_a_stray_cell_far_out(read, place):
    rows = [MAY_13, "0:00", 1], [None, "1:00", 2], [None, "2:00", None], [None, "3:00", 4]
    content = workbook(["Date", "Time", "A"], [], *rows, merged=["A3:A6"], strays=[place])
    [page] = read_workbook(content, None)[0].values()
    assert page.size < 200
    frame = read(content, fill="zero")
    assert (frame.index[0], list(frame["A"])) == (MAY_13, [1, 2, 0, 4])
    assert "at row 5 " in frame.attrs["notes"][0]


def test_a_far_row_whose_cells_state_no_position():
    content = workbook(["Time", "A"], ["6:00", 1], ["6:05", 2], strays=["A1048576"])
    [page] = read_workbook(edited(content, (' r="A1048576"', "")), None)[0].values()
    assert list(page.index) == [1, 2, 3, 1048576]


def test_cells_scattered_over_a_sheet(read):
    strays = [f"{get_column_letter(20 * i)}{100 * i}" for i in range(1, 400)]
    with pytest.raises(InputError, match="scattered as far as .* row 39900. Delete"):
        read(workbook(["Time", "A"], ["6:00", 1], ["6:05", 2], strays=strays))


@pytest.mark.parametrize("part", ["content.xml", "xl/workbook.bin"], ids=["ods", "xlsb"])
def test_other_kinds_of_workbook(read, part):
    with ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr(part, "")
    with pytest.raises(InputError, match="is not an .xlsx workbook. Save it as one"):
        read(content.getvalue())
