"""A fixed sparsity pattern that element matrices are added into."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from fem.arrays import Floats, Ints
from fem.compilation import compiled


class Pattern:
    """Structurally symmetric CSR with a full diagonal; only the upper triangle if `symmetric`.

    Each block lists the equations (elements, n) that its elements couple, with -1 for a held unknown. They are
    `ordered` if their numbers are already a good order of elimination.
    """

    def __init__(self, size: int, blocks: Sequence[Ints], symmetric: bool, ordered: bool = False) -> None:
        self.size, self.symmetric, self.ordered = size, symmetric, ordered
        starts = np.cumsum([0, *(block.size for block in blocks)])
        bounds = np.concatenate(
            [start + np.arange(len(b)) * b.shape[1] for start, b in zip(starts, blocks, strict=False)] + [starts[-1:]]
        )
        members = np.concatenate([block.ravel() for block in blocks]).astype(np.int32)
        self.indptr, self.indices = _couple(size, bounds, members, symmetric)
        self.diagonal = self.indptr[:-1] if symmetric else np.flatnonzero(self.rows == self.indices)

    @property
    def rows(self) -> Ints:
        return np.repeat(np.arange(self.size, dtype=np.int32), np.diff(self.indptr))

    def scaled(self, data: Floats, scale: Floats) -> Floats:
        """With its rows and columns both multiplied by `scale`."""
        return _scaled(self.indptr, self.indices, data, scale)

    def slots(self, block: Ints) -> Ints:
        """Where each entry of each element matrix goes; -1 for nowhere."""
        return _slots(self.indptr, self.indices, block.astype(np.int32), self.symmetric)

    def values(self, rows: Ints, columns: Ints, entries: Floats) -> Floats:
        """Scattered entries as data in this pattern."""
        return _values(self.indptr, self.indices, rows, columns, entries, self.symmetric)

    def matrix(self, data: Floats) -> sparse.sparray:
        """The whole matrix."""
        stored = sparse.csr_array((data, self.indices, self.indptr), shape=(self.size, self.size))
        return stored + sparse.triu(stored, 1).T if self.symmetric else stored


@compiled(nogil=True)
def add(data: Floats, slots: Ints, entries: Floats) -> None:
    for i in range(len(slots)):
        if slots[i] >= 0:
            data[slots[i]] += entries[i]


@compiled(nogil=True)
def _values(indptr: Ints, indices: Ints, rows: Ints, columns: Ints, entries: Floats, upper: bool) -> Floats:
    data = np.zeros(len(indices))
    for k in range(len(rows)):
        row, column = rows[k], columns[k]
        if row >= 0 and column >= (row if upper else 0):
            low, high = indptr[row], indptr[row + 1] - 1
            while low < high:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if indices[middle] < column else (low, middle)
            if indices[low] != column:
                raise ValueError("an entry lies outside the sparsity pattern")
            data[low] += entries[k]
    return data


@compiled(nogil=True)
def _scaled(indptr: Ints, indices: Ints, data: Floats, scale: Floats) -> Floats:
    scaled = np.empty_like(data)
    for row in range(len(scale)):
        for slot in range(indptr[row], indptr[row + 1]):
            scaled[slot] = data[slot] * scale[row] * scale[indices[slot]]
    return scaled


@compiled(nogil=True)
def _couple(size: int, bounds: Ints, members: Ints, upper: bool) -> tuple[Ints, Ints]:
    first = np.zeros(size + 2, np.int64)
    for equation in members:
        if equation >= 0:
            first[equation + 2] += 1
    first = np.cumsum(first)
    elements = np.empty(first[-1], np.int32)
    for element in range(len(bounds) - 1):
        for i in range(bounds[element], bounds[element + 1]):
            if members[i] >= 0:
                elements[first[members[i] + 1]] = element
                first[members[i] + 1] += 1
    # Counting, then filling, column by column leaves each row sorted.
    indptr, indices = np.zeros(size + 2, np.int64), np.empty(0, np.int32)
    for filling in (False, True):
        seen = np.full(size, -1, np.int32)
        for column in range(size):
            seen[column] = column
            if filling:
                indices[indptr[column + 1]] = column
            indptr[column + 2 - filling] += 1
            for k in range(first[column], first[column + 1]):
                for i in range(bounds[elements[k]], bounds[elements[k] + 1]):
                    row = members[i]
                    if row >= 0 and seen[row] != column and not (upper and row > column):
                        seen[row] = column
                        if filling:
                            indices[indptr[row + 1]] = column
                        indptr[row + 2 - filling] += 1
        if not filling:
            indptr = np.cumsum(indptr)
            indices = np.empty(indptr[-1], np.int32)
    return indptr[:-1], indices


@compiled(nogil=True)
def _slots(indptr: Ints, indices: Ints, block: Ints, upper: bool) -> Ints:
    count, width = block.shape
    slots = np.full((count, width, width), -1, np.int32)
    order = np.empty(width, np.int64)
    for element in range(count):
        equations = block[element]
        for j in range(width):  # insertion sort, so that one sweep along a row finds all its columns
            k = j
            while k and equations[order[k - 1]] > equations[j]:
                order[k] = order[k - 1]
                k -= 1
            order[k] = j
        for i in range(width):
            row = equations[i]
            if row < 0:
                continue
            slot, end = indptr[row], indptr[row + 1] - 1
            for local in order:
                if equations[local] >= (row if upper else 0):
                    while slot < end and indices[slot] < equations[local]:
                        slot += 1
                    slots[element, i, local] = slot
    return slots
