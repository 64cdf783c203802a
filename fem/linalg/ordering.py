"""Nested dissection of a mesh by its geometry, which takes a fraction of the time of a graph partitioner."""

import numpy as np

from fem.arrays import Floats, Ints
from fem.compilation import compiled
from fem.triangle import NODES


def dissect(centres: Floats, cells: Ints, nodes: int) -> Ints:
    """Each node's place in the order of elimination. The nodes between two halves come after both."""
    rank = np.full(nodes, -1)
    x, y = centres.T
    _dissect(
        np.array([x, y, x + y, x - y]), cells, np.arange(len(cells)), rank, np.zeros(nodes, int), np.zeros((64, 2), int)
    )
    return rank


@compiled()
def _halve(key: Floats, order: Ints, start: int, end: int) -> None:
    """Put the lesser half of order[start:end] first, by Hoare's selection. Numba's own takes 20 s to compile."""
    middle, low, high = (start + end) // 2, start, end - 1
    while low < high:
        pivot, i, j = key[order[middle]], low, high
        while i <= j:
            while key[order[i]] < pivot:
                i += 1
            while key[order[j]] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                i, j = i + 1, j - 1
        low, high = i if j < middle else low, j if middle < i else high


@compiled()
def _dissect(keys: Floats, cells: Ints, order: Ints, rank: Ints, stamp: Ints, parts: Ints) -> None:
    last, mark, waiting = len(rank), 0, 1
    parts[0, 1] = len(cells)
    while waiting:
        waiting -= 1
        start, end = parts[waiting, 0], parts[waiting, 1]
        middle, leaf, best, fewest = (start + end) // 2, end - start <= 2, 0, len(rank)
        # Four cuts are tried, and the fifth pass makes the one through the fewest nodes.
        for way in range(4 if leaf else 0, 5):
            _halve(keys[best if way == 4 else way], order, start, end)
            mark, shared = mark + 2, 0
            for i in range(start, end):
                for k in range(NODES):
                    node = cells[order[i], k]
                    if i < middle and not leaf:
                        stamp[node] = mark
                    elif (leaf or stamp[node] == mark) and rank[node] < 0:
                        shared, stamp[node] = shared + 1, mark + 1
                        if way == 4:
                            last -= 1
                            rank[node] = last
            if shared < fewest:
                best, fewest = way, shared
        if not leaf:
            parts[waiting, 1], parts[waiting + 1, 0], parts[waiting + 1, 1] = middle, middle, end
            waiting += 2
