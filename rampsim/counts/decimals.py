"""Whether 1.234 is a little over one or over a thousand, when no other number shows it."""

import numpy as np

from ..diagram import Array

MARKS = ".,"  # `readings` has a row for each cell, and a column for each of these decimal marks


def marks_shown(readings: Array) -> str:
    """The marks that some cell needs, as 0.5 needs a point. The commoner comes first."""
    readable = ~np.isnan(readings)
    needed = readable[~readable.all(axis=1)].sum(axis=0)
    return "".join(MARKS[i] for i in np.argsort(-needed, kind="stable") if needed[i])


def unclear(readings: Array) -> Array:
    """The positions of the cells whose value depends on the mark."""
    return np.flatnonzero(abs(readings[:, 0] - readings[:, 1]) > 0)


def weigh(
    readings: Array, others: str, delimiter: str, counted: bool, most: float
) -> tuple[str, bool]:
    """The mark of a column that shows none, or "" if it is in doubt, and whether it is a guess.

    `others` has the marks that the file's other columns show. The column is `counted` if its
    header speaks of vehicles, and `most` is more than it could hold.
    """
    doubted = abs(readings[unclear(readings)])
    for_thousands = MARKS[doubted[0].argmax()]
    could_be_thousands = doubted.max() < most
    # 987 belongs with 1234 rather than with 1.234.
    whole = readings[readings[:, 0] == readings[:, 1], 0]
    all_whole = could_be_thousands and (whole % 1 == 0).all()
    among_hundreds = all_whole and (whole >= 100).any()
    like_thousands = bool(among_hundreds or (all_whole and counted))  # nobody counts thousandths

    if len(others) > 1:
        return "", False
    if not others and delimiter != ",":
        return for_thousands if like_thousands else "", True
    mark = others or "."  # commas between cells mostly go with a decimal point
    if mark != for_thousands and among_hundreds:
        return "" if counted and not others else mark, True
    if others:
        return mark, False
    if mark == for_thousands:
        return mark if could_be_thousands else "", True
    return mark, like_thousands
