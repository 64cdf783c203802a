"""Writing tables as CSV files that a spreadsheet shows correctly, and reading them back.

A table is a dictionary of NumPy arrays of equal length: one for each column, by its heading.
"""

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np

from fem.arrays import Table

# The headings of the columns that are read back as text, even if a name in them looks like a number.
_TEXT_COLUMNS = {
    "line",
    "plate",
    "curve",
    "probe",
    "tunnel",
    "member",
    "bolt",
    "stage",
    "formula",
    "quantity",
    "unit",
    "flow rule",
    "status",
    "reason",
    "refined",
    "verdict",
    "table",
    "name",
    "column",
    "key",
    "about",
}
# A spreadsheet may run text that starts with one of these as a formula, unless an apostrophe comes first. The
# apostrophe itself is listed so that text which really starts with one is read back unchanged.
_FORMULA_PREFIXES = ("=", "+", "-", "@", "\t", "\r", "'")


def _csv_cell(value: object) -> object:
    """Return a value as it is written: None and NaN become an empty cell, and text like a formula is escaped."""
    if isinstance(value, str):
        looks_like_formula = value.lstrip(" ").startswith(_FORMULA_PREFIXES)
        return "'" + value if looks_like_formula else value
    is_nan = value != value
    return "" if value is None or is_nan else value


def to_csv(table: Table) -> bytes:
    """Return the content of a CSV file that holds a table, with the headings in its first row."""
    columns = [map(_csv_cell, np.asarray(column).tolist()) for column in table.values()]
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_csv_cell, table))
    writer.writerows(zip(*columns, strict=True))
    text = buffer.getvalue()
    # Without a byte-order mark, Excel would read UTF-8 in the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def from_csv(raw: bytes) -> Table:
    """Return the table in a file that `to_csv` wrote. In a column of numbers, an empty cell becomes NaN."""
    rows = csv.reader(io.StringIO(raw.decode("utf-8-sig")))
    table = {}
    for heading, *cells in zip(*rows, strict=True):
        if heading in _TEXT_COLUMNS:
            table[heading] = np.array([cell.removeprefix("'") for cell in cells], str)
        else:
            table[heading.removeprefix("'")] = np.array([cell or "nan" for cell in cells], float)
    return table


def from_rows(headings: Iterable[str], rows: Sequence[Sequence[object]]) -> Table:
    """Return a table with these headings and rows. If there are no rows, the table has no columns either."""
    if not rows:
        return {}
    columns = zip(*rows, strict=True)
    return {heading: np.array(cells, object) for heading, cells in zip(headings, columns, strict=True)}
