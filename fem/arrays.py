"""Names for array types in annotations, and two small helpers for arrays of indices and for tables."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# These names tell the reader what an array holds. The type checker does not enforce that, because NumPy's stubs often
# infer the wrong kind of number (as for bincount and sum).
Floats = NDArray[Any]
Ints = NDArray[Any]
Complexes = NDArray[Any]  # vectors in the plane, as x + iy
Bools = NDArray[np.bool_]
# A single number or an array of numbers, for formulas that broadcast.
Values: TypeAlias = Any
# A table of results: columns of equal length, by their headings.
Table = dict[str, np.ndarray]
# The contents of a TOML or JSON file, before or after they are checked against a schema.
Json: TypeAlias = Any

NO_INDICES: Ints = np.zeros(0, int)  # an empty array of indices


def union(sets: list[Ints]) -> Ints:
    """Return the sorted indices that occur in any of the arrays. The list may be empty."""
    return np.unique(np.concatenate([NO_INDICES, *sets]))


def stacked(tables: list[Table]) -> Table:
    """Return one table with the rows of all the tables, in order. Where a table lacks a column, its rows hold NaN."""
    headings = dict.fromkeys(heading for table in tables for heading in table)
    pieces: dict[str, list[np.ndarray]] = {heading: [] for heading in headings}
    for table in tables:
        first_column = next(iter(table.values()))
        blank = np.full(len(first_column), np.nan)
        for heading in headings:
            pieces[heading].append(table.get(heading, blank))
    return {heading: np.concatenate(columns) for heading, columns in pieces.items()}
