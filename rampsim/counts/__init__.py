"""Read detector counts from files as people save them, and turn them into series.

A file passes through `text`, `table`, `times` and `numbers`; `grid` checks and fills it.
"""

from .read import read_counts, read_table
from .series import flow_series, ratio_series
from .table import find_column

__all__ = ["find_column", "flow_series", "ratio_series", "read_counts", "read_table"]
