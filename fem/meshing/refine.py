"""Refine a mesh by the red-green-blue method, keeping its curved sides and named groups.

A marked element is split into four (red). A neighbour is split into two (green) or three (blue), so that no node hangs
on an edge. scikit-fem's own refinement is not used, because it drops curved sides and groups.
"""

from dataclasses import replace

import numpy as np

from fem.arrays import Bools, Floats, Ints
from fem.meshing.convert import with_middles
from fem.meshing.mesh import REFERENCE_NODES, SIDE_NODES, Mesh, shape_functions
from fem.triangle import NODES, SIDES, VERTICES

# The corners of the children, as nodes of a parent whose first side (0-1) is the longest that is halved.
# The key says whether the second side (1-2) and the third side (2-0) are halved too.
_CHILDREN = {
    (False, False): [(0, 3, 2), (3, 1, 2)],
    (True, False): [(0, 3, 2), (3, 1, 4), (3, 4, 2)],
    (False, True): [(0, 3, 5), (3, 2, 5), (3, 1, 2)],
    (True, True): [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)],
}


def refine(mesh: Mesh, marked: Bools) -> Mesh:
    """Return an uncut mesh with each marked element split into four, and its neighbours split to match."""
    middles = mesh.cells[:, VERTICES:]
    longest = _side_lengths(mesh).argmax(axis=1)
    longest_middles = middles[np.arange(len(middles)), longest]
    is_halved = np.zeros(len(mesh.points), bool)  # for each edge, at its midside node
    is_halved[middles[marked]] = True
    # An element with any side halved must have its longest side halved too, and that may spread to its neighbour.
    while (needs_longest := is_halved[middles].any(axis=1) & ~is_halved[longest_middles]).any():
        is_halved[longest_middles[needs_longest]] = True
    return _split(mesh, is_halved)


def bisect(mesh: Mesh, sides: Ints) -> Mesh:
    """Return an uncut mesh with these sides halved, and no others. The elements beside them may become thin."""
    is_halved = np.zeros(len(mesh.points), bool)
    is_halved[mesh.side_nodes(sides)[:, 2]] = True
    return _split(mesh, is_halved)


def _side_lengths(mesh: Mesh) -> Floats:
    """Return the length (elements, 3) of each side's chord."""
    return np.linalg.norm(np.roll(mesh.corners, -1, axis=1) - mesh.corners, axis=2)


def _split(mesh: Mesh, is_halved: Bools) -> Mesh:
    """Return the mesh with its elements split at the midside nodes where `is_halved` is true."""
    parent, child_corners = _children(mesh, is_halved)
    # The parent's shape functions place the child's nodes, so that a curved side keeps its curve.
    reference_nodes = with_middles(REFERENCE_NODES[child_corners])
    weights = shape_functions(reference_nodes.reshape(-1, 2))[0].reshape(-1, NODES, NODES)
    refined = Mesh.build(mesh.cells[parent[:, None], child_corners], weights @ mesh.points[mesh.cells[parent]])

    # A child's side lies on a side of its parent if both of its ends are nodes of that side.
    node_is_on_side = np.zeros((NODES, SIDES), bool)
    node_is_on_side[SIDE_NODES, np.arange(SIDES)[:, None]] = True
    lies_on = node_is_on_side[child_corners] & node_is_on_side[np.roll(child_corners, -1, axis=1)]
    no_side = SIDES * len(mesh.cells)  # for a side inside the parent: no group has this number
    parent_side = np.where(lies_on.any(axis=2), SIDES * parent[:, None] + lies_on.argmax(axis=2), no_side).ravel()
    return replace(
        refined,
        regions={name: np.flatnonzero(mesh.mask(elements)[parent]) for name, elements in mesh.regions.items()},
        edges={name: np.flatnonzero(np.isin(parent_side, sides)) for name, sides in mesh.edges.items()},
        numbers=mesh.numbers,
        notes=mesh.notes,
    )


def _children(mesh: Mesh, is_halved: Bools) -> tuple[Ints, Ints]:
    """Return each new element's parent, and its (n, 3) corners as local nodes (0 to 5) of that parent.

    An element that is not split is its own only child.
    """
    longest = (_side_lengths(mesh) * is_halved[mesh.cells[:, VERTICES:]]).argmax(axis=1)
    # Each element's local nodes, rotated so that the longest of its halved sides comes first.
    rotated = (longest[:, None] + np.arange(SIDES)) % SIDES
    rotated = np.hstack([rotated, rotated + VERTICES])
    middles = np.take_along_axis(mesh.cells, rotated[:, VERTICES:], axis=1)

    first, second, third = is_halved[middles].T
    patterns = [(np.flatnonzero(~first), (0, 1, 2))]  # (parents, the corners of one child of each)
    for (halves_second, halves_third), children in _CHILDREN.items():
        parents = np.flatnonzero(first & (second == halves_second) & (third == halves_third))
        patterns += [(parents, child) for child in children]
    parent = np.concatenate([parents for parents, _ in patterns])
    child_corners = np.vstack([rotated[parents][:, child] for parents, child in patterns])
    order = np.argsort(parent, kind="stable")
    return parent[order], child_corners[order]
