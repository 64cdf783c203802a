"""Finding the edges of the mesh along a seam: a cut-off wall or a plane of weakness, where the mesh is split.

A side is one edge of one element, so an edge inside the mesh has two sides.
"""

import numpy as np

from fem.arrays import Ints
from fem.case.ground import Seam
from fem.errors import InputError
from fem.meshing import Mesh
from fem.meshing.boundaries import group_members, sides_along
from fem.model.model import UPWARD


def seam_sides(mesh: Mesh, seam: Seam, where: str) -> Ints:
    """Return one side of each inner edge along a seam: that of the element below it, or left of an upright edge.

    The seam is a line of `points`, or a group of edges in a mesh file. If it follows no inner edge, raise `InputError`
    about the key `where`.
    """
    sides = (
        sides_along(mesh, np.array(seam.points))
        if seam.points
        else group_members(mesh, 1, seam.boundary, f"{where}.boundary")
    )
    inner_sides = sides[mesh.facing_side[sides] >= 0]
    if not len(inner_sides):
        raise InputError(f'"{seam.name}" follows no edges inside the ground. Move it.', where)
    return inner_sides[mesh.normals(inner_sides) @ UPWARD > 0]
