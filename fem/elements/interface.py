"""Zero-thickness interface elements, between the ground and a lining, a plate or other ground.

An interface lies on sides (edges) of the ground's triangles. It is integrated at the three nodes of each side, by
Simpson's rule, which stops the tractions from oscillating. So it is a set of springs between pairs of nodes, and its
point 3 i + k is node k of side i.

The normal n points out of the ground's element, and the tangent t is n turned anticlockwise by 90 degrees. With the
displacement u of the ground and u' of the face opposite, the "strain" of a point is, in m,

    opening = n . (u' - u),    slip = t . (u' - u)

Its "stress" is the effective normal traction, positive in tension, and the shear traction, in kPa.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fem.arrays import Bools, Floats, Ints
from fem.case import Friction
from fem.elements.edges import LINE_NODES, SIMPSON, line_points
from fem.elements.operator import Discrete
from fem.elements.space import Space, node_dofs
from fem.materials.contact import Contact
from fem.materials.law import Law
from fem.materials.springs import Springs
from fem.triangle import SIDES

# The penalty stiffness, in units of the adjacent element's constrained modulus over the length of its side. The
# interface then adds the compliance of a hundredth of an element.
PENALTY = 100.0
# The normal and the shear stiffness, as fractions of the penalty.
_FULL_SLIP_STIFFNESS = (1, 1e-9)  # a trace of shear stiffness stops a ring from spinning
_FRICTION_STIFFNESS = (0.2, 0.05)  # softer, since these springs switch between sticking, sliding and opening

_CORNER_ANGLE = 16  # degrees: a side whose normal is further than this from the mean at a node meets a corner there
_LEAST_CIRCUMFERENCE = 1e-9  # m: gives a node on the axis of symmetry some area
_POINTS_PER_SIDE = len(LINE_NODES)


@dataclass(frozen=True)
class Interface:
    """The geometry of an interface. `operator` and `under` build its elements for the ground that is present."""

    space: Space
    sides: Ints  # the sides of the ground's elements on which it lies, numbered as in `fem.triangle`
    facing: Ints  # (sides, 3, [ux, uy]): the unknowns of the opposite face, at each node of each side
    contact: Friction | None  # the strength that `operator` uses; None means full slip, with no opening
    other: Ints  # the ground's element across each side; against a structure, the side's own element

    @property
    def nodes(self) -> Ints:
        """The numbers of the ground's nodes on each side, with shape (sides, 3)."""
        return self.space.mesh.side_nodes(self.sides)

    def frames(self) -> tuple[Floats, Floats, Floats]:
        """Return each point's axes (points, [n, t], [x, y]), its area in m2, and the length of its side in m.

        In plane strain the area is for one metre out of the plane.
        """
        points = line_points(self.space.mesh.points[self.nodes], LINE_NODES)
        normal = self._smoothed_normals(points.normals.reshape(-1, 2))
        tangent = normal[:, ::-1] * [-1, 1]
        circumference = np.maximum(self.space.circumference_at(points.xy[..., 0]), _LEAST_CIRCUMFERENCE)
        area = (points.stretch * SIMPSON * circumference).ravel()
        length = np.repeat(points.stretch[:, 2], _POINTS_PER_SIDE)  # the Jacobian at the middle node
        return np.stack([normal, tangent], axis=1), area, length

    def _smoothed_normals(self, normals: Floats) -> Floats:
        """Return the points' normals (points, 2), with one mean normal at each node that is not a corner.

        If neighbouring sides kept their own normals, a ring of straight sides could not slide.
        """
        nodes = self.nodes.ravel()
        sums = np.column_stack([np.bincount(nodes, component)[nodes] for component in normals.T])
        means = sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-12)
        is_smooth = (means * normals).sum(axis=1, keepdims=True) > np.cos(np.radians(_CORNER_ANGLE))
        return np.where(is_smooth, means, normals)

    def _point_dofs(self, rows: Ints) -> Ints:
        """Return the unknowns of the points `rows`, with shape (points, 4): the ground's, then the opposite face's."""
        return np.concatenate([node_dofs(self.nodes), self.facing], axis=2).reshape(-1, 4)[rows]

    def active_points(self, active: Bools) -> Ints:
        """Return the numbers of the points whose ground is present. `active` marks the elements that are present."""
        is_present = active[self.sides // SIDES] & active[self.other]
        return np.flatnonzero(np.repeat(is_present, _POINTS_PER_SIDE))

    def operator(self, active: Bools, modulus: Floats) -> Discrete:
        """Return the interface's elements beside the `active` ground, with penalty springs and the strength `contact`.

        `modulus` is the constrained modulus of every element of the mesh, in kPa. The softer side sets the penalty.
        """
        rows = self.active_points(active)
        _, _, length = self.frames()
        side_modulus = np.minimum(modulus[self.sides // SIDES], modulus[self.other])
        penalty = PENALTY * np.repeat(side_modulus, _POINTS_PER_SIDE)[rows] / length[rows]
        if not self.contact:
            return self.under(Springs(penalty[:, None] * _FULL_SLIP_STIFFNESS), rows)
        ones = np.ones(len(rows))
        law = Contact(
            stiffness=penalty[:, None] * _FRICTION_STIFFNESS,
            cohesion=self.contact.cohesion * ones,
            tan_friction=float(np.tan(np.radians(self.contact.friction))),
            tension=self.contact.tension * ones,
        )
        return self.under(law, rows)

    def under(self, law: Law, rows: Ints) -> Discrete:
        """Return the interface's elements at the points `rows`, with the given law for those points."""
        axes, area, _ = self.frames()
        B = np.concatenate([-axes[rows], axes[rows]], axis=2)[:, None]
        return Discrete(self._point_dofs(rows), B, area[rows], law, rows)

    def water(self, active: Bools, size: int) -> sparse.sparray:
        """Return the matrix that turns water pressure in the interface into the nodal forces that push its faces apart.

        The matrix has `size` rows, one for each unknown, and a column for the pressure (kPa) at each point. Only points
        beside `active` ground give a force.
        """
        rows = self.active_points(active)
        axes, area, _ = self.frames()
        force = axes[rows, 0] * area[rows, None]  # on the opposite face, for a unit pressure
        entries = np.hstack([-force, force]).ravel()
        places = (self._point_dofs(rows).ravel(), np.repeat(rows, 4))
        return sparse.csr_array((entries, places), shape=(size, self.nodes.size))
