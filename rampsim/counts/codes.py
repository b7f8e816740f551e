"""What loggers write in place of a missing value, told from a count by the values around it."""

import pandas as pd

_NINES = [999, 999.9, 9999, 9999.9, 99_999, 999_999, 9_999_999]
_FULL_FIELDS = [99, 255, 1023, 4095, 32_767, 65_535]  # no real value beside one can be larger
CODES = _NINES + _FULL_FIELDS


def suspects(values: pd.Series, measured: bool) -> list[float]:
    """The codes that mostly stand apart from their neighbours, as a real 999 would not.

    `values` are one detector's, in order of time, or else of size. They are `measured` if their
    header says that they are counts or speeds.
    """
    values = values.dropna()
    found = []
    for code in sorted(values[values.isin(CODES)].unique()):
        others = values.mask(values.isin(CODES) & (values >= code))
        if code in _FULL_FIELDS and others.max() > code:
            continue
        if not others.count():  # a dead detector, or else a station's number
            if code >= 999 or (measured and code == 255):
                found.append(code)
            continue
        around = pd.concat([others.ffill(), others.bfill()], axis=1)[values == code]
        jumps = (code - around.max(axis=1)).clip(lower=around.min(axis=1) - code)
        usual_step = others.dropna().diff().dropna().abs().median()
        apart = (jumps > code / 3) | ((jumps > code / 10) & (jumps > 6 * usual_step))
        if apart.mean() >= 0.5:
            found.append(code)
    return found
