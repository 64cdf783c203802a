"""What the races share: choosing an element size, and passing stratafem's mesh to a peer through a file."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

import fem
from fem.arrays import Json

Work = Callable[[], float]  # the function that is timed, which returns its answer
_UNIT_TRIANGLE_AREA = 0.433  # of an equilateral element of size 1


def element_size(area: float, unknowns: int, unknowns_per_element: float) -> float:
    """Return the element size, in m, that gives about this many unknowns in a model of `area` m2."""
    return (unknowns_per_element * area / (_UNIT_TRIANGLE_AREA * unknowns)) ** 0.5


def save_mesh(folder: Path, case: "fem.Case") -> str:
    """Mesh a case, save the mesh in the folder, and return its size in words."""
    from fem.meshing import mesh_case

    mesh = mesh_case(case)
    sides = {name: mesh.side_nodes(mesh.edges[name]) for name in ("base", "left", "right")}
    np.savez(
        folder / "mesh.npz",
        points=mesh.points,
        cells=mesh.cells,
        rim=mesh.side_nodes(np.flatnonzero(mesh.facing_side < 0)),
        allow_pickle=False,
        **sides,
    )
    return f"{len(mesh.cells)} elements, {2 * len(mesh.points)} displacements"


def load_mesh(folder: Path) -> dict[str, Json]:
    """Return the arrays of the saved mesh.

    "points" is (nodes, 2), and "cells" is (elements, 6). "base", "left", "right" and "rim" (the whole boundary) hold
    the nodes at the start, end and middle of each boundary edge.
    """
    with np.load(folder / "mesh.npz") as data:
        return dict(data)
