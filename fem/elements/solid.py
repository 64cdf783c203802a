"""The solid: six-node triangles in plane strain or axisymmetry."""

import numpy as np

from fem.arrays import Floats, Ints
from fem.compilation import compiled
from fem.elements.operator import Operator
from fem.elements.space import Space, node_dofs
from fem.materials.law import Law, invariants, shear_strain
from fem.triangle import NODES, POINTS


class Solid(Operator):
    continuum = True

    def __init__(self, space: Space, elements: Ints, law: Law) -> None:
        self.space, self.elements, self.law = space, elements, law
        self.dofs = node_dofs(space.mesh.cells[elements]).reshape(-1, 2 * NODES)
        self.rows = (POINTS * elements[:, None] + np.arange(POINTS)).ravel()
        self.weights = space.weights[elements].ravel()
        curvature = 1 / space.xy[elements, :, 0] if space.axisymmetric else np.zeros((len(elements), POINTS))
        self._basis = space.gradients[elements], np.ascontiguousarray(space.values), curvature

    def strains(self, x: Floats) -> Floats:
        return _strains(*self._basis, self.dofs, x)

    def forces(self, stress: Floats, size: int) -> Floats:
        return _forces(*self._basis, self.dofs, self.weights, np.ascontiguousarray(stress), size)

    def matrices(self, tangent: Floats) -> Floats:
        return _matrices(*self._basis, self.weights, np.ascontiguousarray(tangent))

    def intensity(self, stress: Floats) -> Floats:
        p, q = invariants(stress)
        return q + np.abs(p)

    def carried(self, stress: Floats) -> Floats:
        # Cohesionless soil at a free face carries next to nothing, and is judged by a share of the mean.
        p, q = invariants(stress)
        return q + 0.01 * q.mean() + 1e-4 * np.abs(p).mean() + 1e-30

    def shearing(self, stress: Floats, strain: Floats) -> tuple[Floats, Floats]:
        return np.sqrt((stress[:, 0] - stress[:, 1]) ** 2 / 4 + stress[:, 3] ** 2), shear_strain(strain)


@compiled(fastmath=True, nogil=True)
def _strains(gradients: Floats, values: Floats, curvature: Floats, dofs: Ints, x: Floats) -> Floats:
    strain = np.empty((POINTS * len(dofs), 4))
    for e in range(len(dofs)):
        for q in range(POINTS):
            xx = yy = zz = xy = 0.0
            for i in range(NODES):
                u, v = x[dofs[e, 2 * i]], x[dofs[e, 2 * i + 1]]
                dx, dy = gradients[e, q, i, 0], gradients[e, q, i, 1]
                xx, yy, zz, xy = xx + dx * u, yy + dy * v, zz + values[q, i] * u, xy + dy * u + dx * v
            k = POINTS * e + q
            strain[k, 0], strain[k, 1], strain[k, 2], strain[k, 3] = xx, yy, zz * curvature[e, q], xy
    return strain


@compiled(fastmath=True, nogil=True)
def _forces(
    gradients: Floats, values: Floats, curvature: Floats, dofs: Ints, weights: Floats, stress: Floats, size: int
) -> Floats:
    forces = np.zeros(size)
    for e in range(len(dofs)):
        for i in range(NODES):
            fx = fy = 0.0
            for q in range(POINTS):
                k, dx, dy = POINTS * e + q, gradients[e, q, i, 0], gradients[e, q, i, 1]
                fx += weights[k] * (
                    dx * stress[k, 0] + values[q, i] * curvature[e, q] * stress[k, 2] + dy * stress[k, 3]
                )
                fy += weights[k] * (dy * stress[k, 1] + dx * stress[k, 3])
            forces[dofs[e, 2 * i]] += fx
            forces[dofs[e, 2 * i + 1]] += fy
    return forces


@compiled(fastmath=True, nogil=True)
def _matrices(gradients: Floats, values: Floats, curvature: Floats, weights: Floats, tangent: Floats) -> Floats:
    matrices, DB = np.zeros((len(gradients), 2 * NODES, 2 * NODES)), np.empty((4, 2 * NODES))
    for e in range(len(gradients)):
        for q in range(POINTS):
            k = POINTS * e + q
            for j in range(NODES):
                dx, dy, hoop = gradients[e, q, j, 0], gradients[e, q, j, 1], values[q, j] * curvature[e, q]
                for s in range(4):
                    DB[s, 2 * j] = weights[k] * (
                        tangent[k, s, 0] * dx + tangent[k, s, 2] * hoop + tangent[k, s, 3] * dy
                    )
                    DB[s, 2 * j + 1] = weights[k] * (tangent[k, s, 1] * dy + tangent[k, s, 3] * dx)
            for i in range(NODES):
                dx, dy, hoop = gradients[e, q, i, 0], gradients[e, q, i, 1], values[q, i] * curvature[e, q]
                for j in range(2 * NODES):
                    matrices[e, 2 * i, j] += dx * DB[0, j] + hoop * DB[2, j] + dy * DB[3, j]
                    matrices[e, 2 * i + 1, j] += dy * DB[1, j] + dx * DB[3, j]
    return matrices
