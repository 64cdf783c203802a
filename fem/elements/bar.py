"""Elements that carry only an axial force: embedded bars, bonded bars and single springs.

Bolts, geotextiles and the grouted lengths of anchors are embedded in the triangles that they cross, so the mesh need
not follow them. A bar is a row of evenly spaced points on a straight line. The ground's displacement at each point is
interpolated in the triangle that holds it, which is called its host.

Tension is positive, and forces are those in one bar, in kN. The bars repeat every `spacing` metres out of the plane, so
their integration weights are divided by the spacing.
"""

from collections.abc import Callable

import numpy as np

from fem.arrays import Bools, Floats, Ints
from fem.elements.operator import Discrete
from fem.elements.space import node_dofs
from fem.materials.law import Law
from fem.meshing.locate import locate
from fem.meshing.mesh import Mesh, shape_functions
from fem.triangle import NODES

# A point may lie outside its host by this fraction of an element, as the head of a bolt on a curved wall does.
_HOST_TOLERANCE = 0.2


def bar(
    mesh: Mesh, points: Floats, active: Bools, spacing: float, law: Callable[[int], Law], head: Ints | None
) -> Discrete:
    """Return a bar that does not slip in the ground, as segments between its `points` (n, 2).

    A segment from point a to point b, with the length L and the unit direction t, has the strain t . (u_b - u_a) / L.
    Only segments with both ends in `active` elements are included, and `law` is called with their count. If `head` is
    given, the first point moves with those two unknowns (ux, uy), such as a lining's, instead of with the ground.
    """
    hosts, local = locate(mesh, points, active, slack=_HOST_TOLERANCE)
    shapes, _ = shape_functions(local)
    dofs = node_dofs(mesh.cells[hosts])
    is_held = hosts >= 0
    if head is not None:
        shapes[0] = np.eye(NODES)[0]
        dofs[0] = head
        is_held[0] = True
    segments = np.flatnonzero(is_held[:-1] & is_held[1:])
    span = points[1] - points[0]
    length = float(np.linalg.norm(span))
    B = np.hstack([-shapes[segments], shapes[segments + 1]])[:, :, None] * span / length**2
    segment_dofs = np.hstack([dofs[segments], dofs[segments + 1]])
    return Discrete(
        dofs=segment_dofs.reshape(-1, 4 * NODES),
        B=B.reshape(-1, 1, 1, 4 * NODES),
        weights=np.full(len(segments), length / spacing),
        law=law(len(segments)),
        rows=segments,
    )


def bonded_bar(
    mesh: Mesh, points: Floats, bar_dofs: Ints, active: Bools, spacing: float, axial: Law, bond: Callable[[Ints], Law]
) -> tuple[Discrete, Discrete]:
    """Return a bar that can slip along the ground, as two operators: its segments, and its bond to the ground.

    Each of the `points` (n, 2) has one unknown in `bar_dofs`, the bar's displacement w along its unit direction t. A
    segment of length L has the strain (w_b - w_a) / L and the law `axial`.

    Each point in an `active` element has a bond spring. Its strain is the slip w - t . u, in m, and its stress is the
    force on a unit length of one bar, in kN/m. `bond` is called with the hosts of those points, and returns their law.
    """
    span = points[1] - points[0]
    length = float(np.linalg.norm(span))
    segment_count = len(bar_dofs) - 1
    segments = Discrete(
        dofs=np.column_stack([bar_dofs[:-1], bar_dofs[1:]]),
        B=np.broadcast_to(np.array([-1, 1]) / length, (segment_count, 1, 1, 2)),
        weights=np.full(segment_count, length / spacing),
        law=axial,
    )

    hosts, local = locate(mesh, points, active, slack=_HOST_TOLERANCE)
    embedded = np.flatnonzero(hosts >= 0)
    shapes, _ = shape_functions(local[embedded])
    ground_along_bar = (shapes[:, :, None] * span / length).reshape(-1, 2 * NODES)
    ground_dofs = node_dofs(mesh.cells[hosts[embedded]]).reshape(-1, 2 * NODES)
    is_end = (embedded == 0) | (embedded == len(points) - 1)
    bond_springs = Discrete(
        dofs=np.column_stack([bar_dofs[embedded], ground_dofs]),
        B=np.column_stack([np.ones(len(embedded)), -ground_along_bar])[:, None, None],
        weights=np.where(is_end, 0.5, 1.0) * length / spacing,  # the trapezoidal rule
        law=bond(hosts[embedded]),
        rows=embedded,
    )
    return segments, bond_springs


def spring(dofs: Ints, stretch: Floats, law: Law, spacing: float = 1.0) -> Discrete:
    """Return one spring, such as a prop or the free length of an anchor.

    Its strain is a movement in m: the sum of the unknowns `dofs`, each times its coefficient in `stretch`.
    """
    return Discrete(dofs[None], stretch[None, None, None], np.full(1, 1 / spacing), law)
