"""Split a mesh along edges, so that the two faces can slide past each other or hold different pore pressures."""

from dataclasses import replace

import numpy as np

from fem.arrays import Ints
from fem.meshing.mesh import Mesh, components
from fem.triangle import SIDES, VERTICES


def cut(mesh: Mesh, sides: Ints) -> Mesh:
    """Return the mesh with its nodes doubled along `sides`. The tip of a cut that ends in the ground stays one node.

    A side is one edge of one element, numbered 3 * element + edge, and `sides` must list both sides of each edge to be
    cut. Nodes get new numbers. Elements, sides, groups and `Mesh.facing_side` stay as they were.
    """
    is_joined = mesh.facing_side >= 0
    is_joined[sides] = False
    joined = np.flatnonzero(is_joined)
    facing = mesh.facing_side[joined]
    # Corner 3 e + i is the start of side 3 e + i. Across a joined edge, it shares a node with the facing side's end.
    facing_ends = facing - facing % SIDES + (facing + 1) % SIDES
    vertex_labels = components(len(is_joined), np.column_stack([joined, facing_ends])).reshape(-1, VERTICES)
    renumbered = Mesh.build(vertex_labels, mesh.points[mesh.cells])
    return replace(mesh, topology=renumbered.topology, points=renumbered.points, cells=renumbered.cells)
