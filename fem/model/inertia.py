"""The mass matrix of the model, and the dashpots of its absorbing boundaries, for dynamic stages.

A dof is the index of an unknown. A side is one edge of one element.
"""

import numpy as np
from scipy import sparse
from skfem import Basis, ElementTriP2

from fem.arrays import Floats, Ints
from fem.case.units import GRAVITY
from fem.elements.edges import LINE_NODES, SIMPSON, line_points
from fem.elements.space import node_dofs
from fem.model.flow import mass_form
from fem.model.loads import densities
from fem.model.model import Model
from fem.model.state import State

_MASS_QUADRATURE_ORDER = 4  # exact for the product of two quadratic shape functions


def assembled(dofs: Ints, matrices: Floats, size: int) -> sparse.sparray:
    """Return the sparse matrix (size, size) that sums element `matrices` (elements, n, n) at `dofs` (elements, n)."""
    rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :])
    return sparse.csr_array((matrices.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))


def mass_matrix(model: Model, state: State, times: Floats | None = None) -> sparse.sparray:
    """Return the mass matrix on all unknowns, in t/m. It is consistent for the ground, and lumped for structures.

    `times` is a factor on the mass of each element, as Rayleigh damping needs. The mass of the structures is then
    multiplied by the mean factor of the elements that hold soil.
    """
    ground_factor = 1.0 if times is None else times
    structure_factor = 1.0 if times is None else times[state.active].mean()

    basis = Basis(model.mesh.topology, ElementTriP2(), intorder=_MASS_QUADRATURE_ORDER, disable_doflocs=True)
    density = (densities(model, state) * ground_factor)[:, None] * np.ones_like(basis.dx)
    nodal_mass = mass_form.assemble(basis, c=density)
    ground_mass = sparse.csr_array(sparse.kron(nodal_mass, sparse.eye(2)))  # the same in x and in y
    ground_mass.resize((model.size, model.size))

    structure_mass = np.zeros(model.size)
    for nodes in model.structures(state):
        structure_mass[nodes.dofs] += nodes.weights[:, None] / GRAVITY
    return ground_mass + sparse.diags_array(structure_mass * structure_factor)


def dashpots(model: Model, sides: Ints, impedance: Floats) -> Floats:
    """Return the dashpot coefficient on every unknown, in kN s/m per metre, for an absorbing boundary along `sides`.

    These are the dashpots of Lysmer and Kuhlemeyer: c = rho V L, where L is the length of boundary that a node stands
    for. `impedance` is the density times the wave speed, rho V, in kPa s/m, for motion in x and in y. Its shape is
    (sides, 2), or (2,) if it is the same on all sides.
    """
    nodes = model.mesh.side_nodes(sides)
    lengths = line_points(model.mesh.points[nodes], LINE_NODES).stretch * SIMPSON
    coefficients = lengths[:, :, None] * impedance[..., None, :]
    return np.bincount(node_dofs(nodes).ravel(), coefficients.ravel(), model.size)
