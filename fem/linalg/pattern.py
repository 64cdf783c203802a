"""The sparsity pattern of a global matrix, and the assembly of element matrices into it.

The pattern is stored in compressed sparse row (CSR) form, as in SciPy: row i has its entries in the columns
indices[indptr[i]:indptr[i + 1]], which are sorted. A matrix on the pattern is only an array `data`, as long as
`indices`. A position in that array is called a slot. The pattern is built once, so each later assembly only adds
numbers to slots.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from fem.arrays import Floats, Ints
from fem.compilation import compiled


class Pattern:
    """The places of the entries in a square matrix of `size` equations.

    Each of the `blocks` describes a set of elements. It is an array (elements, unknowns of one element) of equation
    numbers, with -1 for an unknown that is fixed. Any two equations of one element are coupled, and the diagonal is
    full.

    If the matrix is `symmetric`, only its upper triangle is stored. `ordered` says that the equations are already
    numbered in a good order of elimination.
    """

    def __init__(self, size: int, blocks: Sequence[Ints], symmetric: bool, ordered: bool = False) -> None:
        self.size = size
        self.symmetric = symmetric
        self.ordered = ordered
        self.indptr, self.indices = _build_csr(size, blocks, symmetric)
        # The slots of the diagonal entries.
        self.diagonal = self.indptr[:-1] if symmetric else np.flatnonzero(self.rows == self.indices)

    @property
    def rows(self) -> Ints:
        """The row of each slot."""
        return np.repeat(np.arange(self.size, dtype=np.int32), np.diff(self.indptr))

    def scaled(self, data: Floats, scale: Floats) -> Floats:
        """Return the data of the matrix after each row i and each column i has been multiplied by scale[i]."""
        return _scaled(self.indptr, self.indices, data, scale)

    def slots(self, block: Ints) -> Ints:
        """Return the slot of each entry of each element's matrix, with shape (elements, unknowns, unknowns).

        `block` holds the elements' equation numbers. An entry that is not stored has the slot -1.
        """
        return _slots(self.indptr, self.indices, block.astype(np.int32), self.symmetric)

    def values(self, rows: Ints, columns: Ints, entries: Floats) -> Floats:
        """Return the data of the matrix that has `entries` in the given rows and columns.

        Repeated entries are summed. Those with an index of -1, or below the diagonal if symmetric, are left out.
        """
        return _values(self.indptr, self.indices, rows, columns, entries, self.symmetric)

    def matrix(self, data: Floats) -> sparse.sparray:
        """Return the whole matrix, with both triangles, as a SciPy sparse array."""
        stored = sparse.csr_array((data, self.indices, self.indptr), shape=(self.size, self.size))
        return stored + sparse.triu(stored, 1).T if self.symmetric else stored


@compiled(nogil=True)
def add(data: Floats, slots: Ints, entries: Floats) -> None:
    """Add each of the `entries` to its slot of `data`, in place. A slot of -1 is skipped. All three arrays are flat."""
    for i in range(len(slots)):
        if slots[i] >= 0:
            data[slots[i]] += entries[i]


@compiled(nogil=True)
def _values(indptr: Ints, indices: Ints, rows: Ints, columns: Ints, entries: Floats, upper_only: bool) -> Floats:
    """Return the data for `Pattern.values`. Each entry's slot is found by a binary search along its row."""
    data = np.zeros(len(indices))
    for k in range(len(rows)):
        row, column = rows[k], columns[k]
        first_column = row if upper_only else 0
        if row < 0 or column < first_column:
            continue
        low, high = indptr[row], indptr[row + 1] - 1
        while low < high:
            middle = (low + high) // 2
            if indices[middle] < column:
                low = middle + 1
            else:
                high = middle
        if indices[low] != column:
            raise ValueError("an entry lies outside the sparsity pattern")
        data[low] += entries[k]
    return data


@compiled(nogil=True)
def _scaled(indptr: Ints, indices: Ints, data: Floats, scale: Floats) -> Floats:
    """Return the data with each entry (i, j) multiplied by scale[i] * scale[j]."""
    scaled = np.empty_like(data)
    for row in range(len(scale)):
        for slot in range(indptr[row], indptr[row + 1]):
            scaled[slot] = data[slot] * scale[row] * scale[indices[slot]]
    return scaled


def _build_csr(size: int, blocks: Sequence[Ints], upper_only: bool) -> tuple[Ints, Ints]:
    """Return `indptr` and `indices` of the pattern in which the equations of each element are coupled."""
    # One flat list for all the blocks: element e has the equations[element_starts[e]:element_starts[e + 1]].
    equations = np.concatenate([block.ravel() for block in blocks]).astype(np.int32)
    widths = [np.full(len(block), block.shape[1]) for block in blocks]
    element_starts = np.cumsum(np.concatenate([[0], *widths]))
    equation_starts, elements = _elements_of_equations(size, element_starts, equations)
    connectivity = element_starts, equations, equation_starts, elements

    # The first pass counts the entries of each row, and the second writes their columns.
    indptr = np.zeros(size + 1, np.int64)
    _visit_entries(*connectivity, upper_only, indptr[1:], np.empty(0, np.int32))
    indptr = np.cumsum(indptr)
    indices = np.empty(indptr[-1], np.int32)
    _visit_entries(*connectivity, upper_only, indptr[:-1].copy(), indices)
    return indptr, indices


@compiled(nogil=True)
def _elements_of_equations(size: int, element_starts: Ints, equations: Ints) -> tuple[Ints, Ints]:
    """Invert the list of each element's equations, by a counting sort.

    Return `starts` and `elements`, such that equation i belongs to the elements[starts[i]:starts[i + 1]].
    """
    counts = np.zeros(size + 1, np.int64)
    for equation in equations:
        if equation >= 0:
            counts[equation + 1] += 1
    starts = np.cumsum(counts)
    next_free = starts.copy()
    elements = np.empty(starts[-1], np.int32)
    for element in range(len(element_starts) - 1):
        for i in range(element_starts[element], element_starts[element + 1]):
            equation = equations[i]
            if equation >= 0:
                elements[next_free[equation]] = element
                next_free[equation] += 1
    return starts, elements


@compiled(nogil=True)
def _visit_entries(
    element_starts: Ints,
    equations: Ints,
    equation_starts: Ints,
    elements: Ints,
    upper_only: bool,
    next_slot: Ints,
    indices: Ints,
) -> None:
    """Visit every entry of the pattern once, and add 1 to `next_slot` of its row.

    Unless `indices` is empty, the entry's column is first written to that slot. The columns are visited in order, so
    each row comes out sorted.
    """
    size = len(next_slot)
    is_writing = len(indices) > 0
    last_column = np.full(size, -1, np.int32)  # the latest column in which each row has had an entry
    for column in range(size):
        # The diagonal entry is there even if no element has this equation.
        last_column[column] = column
        if is_writing:
            indices[next_slot[column]] = column
        next_slot[column] += 1
        for k in range(equation_starts[column], equation_starts[column + 1]):
            element = elements[k]
            for i in range(element_starts[element], element_starts[element + 1]):
                row = equations[i]
                if row < 0 or last_column[row] == column or (upper_only and row > column):
                    continue
                last_column[row] = column
                if is_writing:
                    indices[next_slot[row]] = column
                next_slot[row] += 1


@compiled(nogil=True)
def _slots(indptr: Ints, indices: Ints, block: Ints, upper_only: bool) -> Ints:
    """Return the slots for `Pattern.slots`."""
    count, width = block.shape
    slots = np.full((count, width, width), -1, np.int32)
    order = np.empty(width, np.int64)
    for element in range(count):
        # Sort the element's unknowns by equation (an insertion sort), so that one sweep along a row finds them all.
        equations = block[element]
        for j in range(width):
            k = j
            while k and equations[order[k - 1]] > equations[j]:
                order[k] = order[k - 1]
                k -= 1
            order[k] = j
        for i in range(width):
            row = equations[i]
            if row < 0:
                continue
            first_column = row if upper_only else 0
            slot = indptr[row]
            last_slot = indptr[row + 1] - 1
            for unknown in order:
                if equations[unknown] >= first_column:
                    while slot < last_slot and indices[slot] < equations[unknown]:
                        slot += 1
                    slots[element, i, unknown] = slot
    return slots
