"""Array types for annotations."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# The names tell the reader the kind. NumPy's stubs mistake it too often (bincount, sum) for it to be checked.
Floats = NDArray[Any]
Ints = NDArray[Any]
Complexes = NDArray[Any]  # vectors in the plane, as x + iy
Bools = NDArray[np.bool_]
# A number or an array of them: closed forms broadcast.
Values: TypeAlias = Any
# Columns by their headings.
Table = dict[str, np.ndarray]
# What a TOML or JSON file holds, before or after it is checked against a schema.
Json: TypeAlias = Any

NONE: Ints = np.zeros(0, int)


def union(sets: list[Ints]) -> Ints:
    return np.unique(np.concatenate([NONE, *sets]))


def stacked(tables: list[Table]) -> Table:
    """A column that a table lacks is NaN in its rows."""
    blanks = [np.full(len(next(iter(table.values()))), np.nan) for table in tables]
    return {
        name: np.concatenate([table.get(name, blank) for table, blank in zip(tables, blanks, strict=True)])
        for name in dict.fromkeys(name for table in tables for name in table)
    }
