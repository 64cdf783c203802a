"""An order of elimination for the nodes of a mesh, which keeps the factors of the stiffness matrix sparse.

The method is nested dissection. The elements are split into two halves, and the nodes that the halves share (the
separator) are eliminated last. Each half is then split in the same way. The cuts are straight lines, which are found in
a fraction of the time that a graph partitioner takes.
"""

import numpy as np

from fem.arrays import Floats, Ints
from fem.compilation import compiled
from fem.triangle import NODES

_LEAF_SIZE = 2  # a group of this many elements, or fewer, is not split
_STACK_SIZE = 64  # each halving adds one group to the stack, so this is enough for any mesh


def dissect(centres: Floats, cells: Ints, nodes: int) -> Ints:
    """Return each node's place in the order of elimination, or -1 for a node that is in no element.

    `centres` (elements, 2) holds the elements' centroids, and `cells` (elements, 6) their nodes. `nodes` is the number
    of nodes in the mesh.
    """
    x, y = centres.T
    positions = np.array([x, y, x + y, x - y])  # along the four directions in which a cut is tried
    rank = np.full(nodes, -1)
    # The work arrays are made here, since creating them in the kernel would slow its compilation.
    order = np.arange(len(cells))
    marks = np.zeros(nodes, int)
    separator = np.empty(nodes, int)
    stack = np.zeros((_STACK_SIZE, 2), int)
    _dissect(positions, cells, rank, order, marks, separator, stack)
    return rank


@compiled()
def _split_at_median(position: Floats, order: Ints, start: int, end: int) -> None:
    """Rearrange the elements order[start:end] so that the half with the smaller `position` comes first.

    This is Hoare's selection algorithm. Numba's own version takes 20 s to compile.
    """
    middle = (start + end) // 2
    low, high = start, end - 1
    while low < high:
        pivot = position[order[middle]]
        i, j = low, high
        while i <= j:
            while position[order[i]] < pivot:
                i += 1
            while position[order[j]] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                i += 1
                j -= 1
        if j < middle:
            low = i
        if middle < i:
            high = j


@compiled()
def _find_separator(
    cells: Ints, order: Ints, start: int, end: int, rank: Ints, marks: Ints, mark: int, separator: Ints
) -> int:
    """Write the unranked nodes that the two halves of order[start:end] share into `separator`. Return their count.

    `marks` is a work array over the nodes. It must not yet hold the value `mark` or `mark + 1`.
    """
    middle = (start + end) // 2
    for i in range(start, middle):
        for k in range(NODES):
            marks[cells[order[i], k]] = mark
    count = 0
    for i in range(middle, end):
        for k in range(NODES):
            node = cells[order[i], k]
            if marks[node] == mark and rank[node] < 0:
                marks[node] = mark + 1  # so that it is counted only once
                separator[count] = node
                count += 1
    return count


@compiled()
def _dissect(
    positions: Floats, cells: Ints, rank: Ints, order: Ints, marks: Ints, separator: Ints, stack: Ints
) -> None:
    """Fill `rank` with each node's place in the order of elimination, from the last place backward.

    A group of elements is a range of `order`. `stack` holds the start and the end of each group that is still to be
    split.
    """
    next_rank = len(rank) - 1
    mark = 0
    stack[0, 1] = len(cells)
    stack_height = 1
    while stack_height:
        stack_height -= 1
        start, end = stack[stack_height, 0], stack[stack_height, 1]
        if end - start <= _LEAF_SIZE:
            _split_at_median(positions[0], order, start, end)
            for i in range(start, end):
                for k in range(NODES):
                    node = cells[order[i], k]
                    if rank[node] < 0:
                        rank[node] = next_rank
                        next_rank -= 1
            continue

        # Try each direction, and then make the cut that has the smallest separator.
        best_direction = 0
        least_count = len(rank)
        for direction in range(len(positions)):
            _split_at_median(positions[direction], order, start, end)
            mark += 2
            count = _find_separator(cells, order, start, end, rank, marks, mark, separator)
            if count < least_count:
                best_direction = direction
                least_count = count
        _split_at_median(positions[best_direction], order, start, end)
        mark += 2
        count = _find_separator(cells, order, start, end, rank, marks, mark, separator)
        for i in range(count):
            rank[separator[i]] = next_rank
            next_rank -= 1

        middle = (start + end) // 2
        stack[stack_height, 0], stack[stack_height, 1] = start, middle
        stack[stack_height + 1, 0], stack[stack_height + 1, 1] = middle, end
        stack_height += 2
