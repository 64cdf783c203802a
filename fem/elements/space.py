"""The finite-element space of a mesh: scikit-fem's shape functions, evaluated at the integration points.

Displacement is quadratic, on the six nodes of each triangle. Excess pore pressure and seepage head are linear, on its
three vertices.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from skfem import Basis, ElementTriP1, ElementTriP2, LinearForm

from fem.arrays import Floats, Ints
from fem.meshing.mesh import Mesh, shape_functions
from fem.triangle import NODES, POINTS, VERTICES


def node_dofs(nodes: Ints) -> Ints:
    """Return the places of the nodes' ux and uy in the vector of unknowns, along a new last axis of length 2.

    Node i has the unknowns 2 i and 2 i + 1, which is scikit-fem's order for a vector field.
    """
    return 2 * nodes[..., None] + np.arange(2, dtype=nodes.dtype)


class Space:
    """The shape functions and the integration rule on every element of a mesh.

    An element has three integration points. In plane strain they integrate the elastic stiffness of a straight-sided
    element exactly, and they are few enough not to lock in plastic flow. In axisymmetry, x is the radius.
    """

    quadratic: Basis  # scikit-fem's basis of the six-node triangle
    values: Floats  # (points, nodes): the quadratic shape functions, which are the same in every element
    linear_values: Floats  # (points, vertices): the linear shape functions
    gradients: Floats  # (elements, points, nodes, [x, y]): the derivatives of the quadratic shape functions, in 1/m
    xy: Floats  # (elements, points, 2): the coordinates of the integration points, in m
    circumference: Floats  # (elements, points): the length out of the plane, in m
    weights: Floats  # (elements, points): the volume that each point stands for, in m3

    def __init__(self, mesh: Mesh, axisymmetric: bool) -> None:
        self.mesh = mesh
        self.axisymmetric = axisymmetric
        self.quadratic = Basis(mesh.topology, ElementTriP2(), intorder=2, disable_doflocs=True)
        reference_points = self.quadratic.X
        self.values, _ = shape_functions(reference_points.T)
        self.linear_values = np.array([ElementTriP1().lbasis(reference_points, i)[0] for i in range(VERTICES)]).T
        self.gradients = np.empty((len(mesh.cells), POINTS, NODES, 2))
        for node, (field,) in enumerate(self.quadratic.basis):
            self.gradients[:, :, node] = field.grad.transpose(1, 2, 0)
        self.xy = self.values @ mesh.points[mesh.cells]
        self.circumference = self.circumference_at(self.xy[:, :, 0])
        self.weights = self.quadratic.dx * self.circumference

    def circumference_at(self, x: Floats) -> Floats:
        """Return the model's length out of the plane at `x`, in m: 2 pi x in axisymmetry, and 1 in plane strain."""
        return 2 * np.pi * x if self.axisymmetric else np.ones_like(x)

    @cached_property
    def linear(self) -> Basis:
        """scikit-fem's basis of the three-node triangle, at the same integration points."""
        return Basis(self.mesh.topology, ElementTriP1(), intorder=2, disable_doflocs=True)

    @cached_property
    def to_nodes(self) -> sparse.sparray:
        """The matrix (nodes, vertices) that interpolates a linear field from the mesh's vertices to all its nodes."""
        # Each row averages two vertices: the two ends of a side, or one vertex taken twice.
        vertices = np.arange(self.mesh.vertex_count)
        columns = np.hstack([[vertices, vertices], self.mesh.topology.facets]).T.ravel()
        row_starts = np.arange(0, len(columns) + 1, 2)
        return sparse.csr_array((np.full(len(columns), 0.5), columns, row_starts))

    def at_points(self, values: Floats) -> Floats:
        """Return a field at the integration points (elements, 3), from its values at the nodes (elements, 6)."""
        return values @ self.values.T

    def body_force(self, intensity: Floats) -> Floats:
        """Return the force on each node, from one component of a body force in kN/m3 at the points (elements, 3)."""
        form = LinearForm(lambda v, w: w.intensity * v)
        return form.assemble(self.quadratic, intensity=intensity * self.circumference)
