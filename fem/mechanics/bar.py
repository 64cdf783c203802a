"""Bolts and geotextiles, embedded in the elements that they cross, so that the mesh need not follow them."""

import math

import numpy as np

from fem.arrays import Bools, Floats
from fem.case import Bolt
from fem.materials.springs import Springs
from fem.mechanics.lining import LiningFrame
from fem.mechanics.operator import Discrete
from fem.mechanics.space import node_dofs
from fem.meshing.locate import locate
from fem.meshing.mesh import Mesh, shape_functions


def stations(mesh: Mesh, bolt: Bolt) -> Floats:
    """The ends of its segments: about one segment to an element, if it is bonded."""
    count = 1
    if bolt.kind != "anchored":
        hosts = locate(mesh, np.linspace(bolt.head, bolt.tip, 9))[0]
        count = max(2, math.ceil(math.dist(bolt.head, bolt.tip) / np.median(mesh.sizes[hosts])))
    return np.linspace(bolt.head, bolt.tip, count + 1)


def bar(mesh: Mesh, bolt: Bolt, points: Floats, active: Bools, frame: LiningFrame | None) -> Discrete:
    """The segments that have both ends in the ground. Forces are those in one bolt."""
    hosts, local = locate(mesh, points, active, slack=0.2)
    values, dofs, held = shape_functions(local)[0], node_dofs(mesh.cells[hosts]), hosts >= 0
    if frame is not None:
        node = np.linalg.norm(frame.points - points[0], axis=1).argmin()
        values[0], dofs[0], held[0] = np.eye(6)[0], frame.node_dofs[node, :2], True
    rows = np.flatnonzero(held[:-1] & held[1:])
    span = points[1] - points[0]
    length = float(np.linalg.norm(span))
    B = np.hstack([-values[rows], values[rows + 1]])[:, :, None] * span / length**2
    law = Springs(
        np.full((len(rows), 1), bolt.EA),
        bolt.capacity or np.inf,
        compression=0.0 if bolt.kind == "geotextile" else None,
    )
    return Discrete(
        np.hstack([dofs[rows], dofs[rows + 1]]).reshape(-1, 24),
        B.reshape(-1, 1, 1, 24),
        np.full(len(rows), length / bolt.spacing),
        law,
        rows,
    )
