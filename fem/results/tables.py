"""Tables as CSV that a spreadsheet shows as written."""

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np

from fem.arrays import Table

# Columns that hold names, whatever those look like.
_TEXT = {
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
_LIVE = ("=", "+", "-", "@", "\t", "\r", "'")


def _cell(value: object) -> object:
    # A leading apostrophe stops a spreadsheet from running text as a formula.
    if isinstance(value, str):
        return "'" + value if value.lstrip(" ").startswith(_LIVE) else value
    return "" if value is None or value != value else value


def to_csv(table: Table) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, table))
    writer.writerows(zip(*(map(_cell, np.asarray(column).tolist()) for column in table.values()), strict=True))
    # Excel takes a file without the mark to be in the local code page.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def from_csv(raw: bytes) -> Table:
    table = {}
    for name, *cells in zip(*csv.reader(io.StringIO(raw.decode("utf-8-sig"))), strict=True):
        if name in _TEXT:
            table[name] = np.array([cell.removeprefix("'") for cell in cells], str)
        else:
            table[name.removeprefix("'")] = np.array([cell or "nan" for cell in cells], float)
    return table


def from_rows(headings: Iterable[str], rows: Sequence[Sequence[object]]) -> Table:
    """Empty, if there are no rows."""
    columns = zip(*rows, strict=True)
    return {name: np.array(cells, object) for name, cells in zip(headings, columns, strict=bool(rows))}
