"""The solid element of the ground: the six-node triangle, in plane strain or axisymmetry.

Strains are small, and positive in tension. With the displacement (ux, uy), their components are

    xx = d(ux)/dx,    yy = d(uy)/dy,    xy = d(ux)/dy + d(uy)/dx,    zz = 0 in plane strain, or ux / x in axisymmetry

The strain matrix B is never stored. The compiled loops build its entries from the shape functions, and take:

    gradients         (elements, points, nodes, [x, y]): the derivatives of the shape functions, in 1/m
    shapes            (points, nodes): the values of the shape functions, which are the same in every element
    inverse_radius    (elements, points): 1 / x in axisymmetry, and 0 in plane strain
    dofs              (elements, 12): the places of each node's ux and uy in the vector of unknowns
    weights           the volume that each integration point stands for
"""

import numpy as np

from fem.arrays import Floats, Ints
from fem.compilation import compiled
from fem.elements.operator import Operator
from fem.elements.space import Space, node_dofs
from fem.materials.law import Law, invariants, shear_strain
from fem.triangle import NODES, POINTS

# Cohesionless soil at a free face carries almost nothing. So the scale of a point's overstress also has these shares of
# the mean q and the mean |p| of the whole ground.
_MEAN_DEVIATOR_SHARE = 0.01
_MEAN_PRESSURE_SHARE = 1e-4


class Solid(Operator):
    """The triangles with the numbers `elements`, and the law of their integration points. Stresses are in kPa."""

    continuum = True

    def __init__(self, space: Space, elements: Ints, law: Law) -> None:
        self.space = space
        self.elements = elements
        self.law = law
        self.dofs = node_dofs(space.mesh.cells[elements]).reshape(-1, 2 * NODES)
        self.rows = (POINTS * elements[:, None] + np.arange(POINTS)).ravel()
        self.weights = space.weights[elements].ravel()
        inverse_radius = 1 / space.xy[elements, :, 0] if space.axisymmetric else np.zeros((len(elements), POINTS))
        self._basis = space.gradients[elements], np.ascontiguousarray(space.values), inverse_radius

    def strains(self, x: Floats) -> Floats:
        """Return the strains (points, [xx, yy, zz, xy]) that the vector of unknowns `x` gives."""
        return _strains(*self._basis, self.dofs, x)

    def forces(self, stress: Floats, size: int) -> Floats:
        """Return the internal forces of a stress (points, 4), as a vector over all the model's `size` unknowns."""
        return _forces(*self._basis, self.dofs, self.weights, np.ascontiguousarray(stress), size)

    def matrices(self, tangent: Floats) -> Floats:
        """Return the element stiffness matrices (elements, 12, 12), from the tangent at the points (points, 4, 4)."""
        return _matrices(*self._basis, self.weights, np.ascontiguousarray(tangent))

    def stress_magnitude(self, stress: Floats) -> Floats:
        """Return the size of each point's stress as one number: the deviator stress q plus the mean stress |p|."""
        p, q = invariants(stress)
        return q + np.abs(p)

    def overstress_scale(self, stress: Floats) -> Floats:
        """Return the stress by which the solver divides each point's excess over yield: a little more than its q."""
        p, q = invariants(stress)
        return q + _MEAN_DEVIATOR_SHARE * q.mean() + _MEAN_PRESSURE_SHARE * np.abs(p).mean() + 1e-30

    def shear_magnitudes(self, stress: Floats, strain: Floats) -> tuple[Floats, Floats]:
        """Return each point's greatest shear stress and engineering shear strain in the x-y plane."""
        shear_stress = np.sqrt((stress[:, 0] - stress[:, 1]) ** 2 / 4 + stress[:, 3] ** 2)
        return shear_stress, shear_strain(strain)


@compiled(fastmath=True, nogil=True)
def _strains(gradients: Floats, shapes: Floats, inverse_radius: Floats, dofs: Ints, x: Floats) -> Floats:
    """Return B x at every integration point, with shape (points, 4)."""
    strain = np.empty((POINTS * len(dofs), 4))
    for element in range(len(dofs)):
        for point in range(POINTS):
            xx = yy = xy = ux_at_point = 0.0
            for node in range(NODES):
                ux, uy = x[dofs[element, 2 * node]], x[dofs[element, 2 * node + 1]]
                dN_dx, dN_dy = gradients[element, point, node, 0], gradients[element, point, node, 1]
                xx += dN_dx * ux
                yy += dN_dy * uy
                ux_at_point += shapes[point, node] * ux
                xy = xy + dN_dy * ux + dN_dx * uy
            row = POINTS * element + point
            strain[row, 0] = xx
            strain[row, 1] = yy
            strain[row, 2] = ux_at_point * inverse_radius[element, point]
            strain[row, 3] = xy
    return strain


@compiled(fastmath=True, nogil=True)
def _forces(
    gradients: Floats, shapes: Floats, inverse_radius: Floats, dofs: Ints, weights: Floats, stress: Floats, size: int
) -> Floats:
    """Return the sum of weight * B^T stress over all the integration points, as a vector of length `size`."""
    forces = np.zeros(size)
    for element in range(len(dofs)):
        for node in range(NODES):
            fx = fy = 0.0
            for point in range(POINTS):
                row = POINTS * element + point
                dN_dx, dN_dy = gradients[element, point, node, 0], gradients[element, point, node, 1]
                hoop = shapes[point, node] * inverse_radius[element, point]
                fx += weights[row] * (dN_dx * stress[row, 0] + hoop * stress[row, 2] + dN_dy * stress[row, 3])
                fy += weights[row] * (dN_dy * stress[row, 1] + dN_dx * stress[row, 3])
            forces[dofs[element, 2 * node]] += fx
            forces[dofs[element, 2 * node + 1]] += fy
    return forces


@compiled(fastmath=True, nogil=True)
def _matrices(gradients: Floats, shapes: Floats, inverse_radius: Floats, weights: Floats, D: Floats) -> Floats:
    """Return the sum of weight * B^T D B over the points of each element, where D is the tangent (points, 4, 4)."""
    matrices = np.zeros((len(gradients), 2 * NODES, 2 * NODES))
    DB = np.empty((4, 2 * NODES))  # weight * D B at one point
    for element in range(len(gradients)):
        for point in range(POINTS):
            row = POINTS * element + point
            for node in range(NODES):
                dN_dx, dN_dy = gradients[element, point, node, 0], gradients[element, point, node, 1]
                hoop = shapes[point, node] * inverse_radius[element, point]
                for i in range(4):
                    DB[i, 2 * node] = weights[row] * (D[row, i, 0] * dN_dx + D[row, i, 2] * hoop + D[row, i, 3] * dN_dy)
                    DB[i, 2 * node + 1] = weights[row] * (D[row, i, 1] * dN_dy + D[row, i, 3] * dN_dx)
            for node in range(NODES):
                dN_dx, dN_dy = gradients[element, point, node, 0], gradients[element, point, node, 1]
                hoop = shapes[point, node] * inverse_radius[element, point]
                for j in range(2 * NODES):
                    matrices[element, 2 * node, j] += dN_dx * DB[0, j] + hoop * DB[2, j] + dN_dy * DB[3, j]
                    matrices[element, 2 * node + 1, j] += dN_dy * DB[1, j] + dN_dx * DB[3, j]
    return matrices
