"""The interface between a set of finite elements and the equilibrium solver.

An operator is a set of elements of one kind, together with their constitutive law. With the strain matrix B, the
integration weight w and the tangent stiffness D of each integration point, it computes

    strain = B x,    internal forces = sum of w B^T stress,    element stiffness = sum of w B^T D B

Here x is the vector of all the model's unknowns (degrees of freedom, or "dofs"). "Stress" and "strain" are generalised:
in a beam they are forces and deformations, and in seepage they are flows and heads.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem.arrays import Floats, Ints
from fem.materials.law import Law

# An open contact or a slack bolt carries nothing. So the scale of a point's overstress also has this share of the
# operator's mean stress, and this constant in the unit of the stress.
_MEAN_STRESS_SHARE = 0.1
_LEAST_STRESS_SCALE = 1.0


class Member(NamedTuple):
    """The key under which an operator, and the state of its integration points, are stored."""

    role: str  # what the elements are, such as "lining", "contact" or "bond"
    part: str = ""  # the name of the item of the case that they belong to, such as a tunnel or a bolt


class Operator(ABC):
    """A set of elements and their law. Arrays of stress and strain have the shape (points, components)."""

    dofs: Ints  # (elements, unknowns of one element): the places of each element's unknowns in x
    weights: Floats  # the integration weight of each point: the volume, area or length that it stands for
    law: Law
    rows: Ints | slice = slice(None)  # its points' rows in the stored state, which also has those of absent elements
    continuum = False  # whether the elements are the ground itself

    @abstractmethod
    def strains(self, x: Floats) -> Floats:
        """Return the strain at each point, from the vector of unknowns `x` or from an increment of it."""

    @abstractmethod
    def forces(self, stress: Floats, size: int) -> Floats:
        """Return the internal forces of a stress, as a vector over all the model's `size` unknowns."""

    @abstractmethod
    def matrices(self, tangent: Floats) -> Floats:
        """Return the stiffness matrix of each element, from the tangent (points, components, components)."""

    def stress_magnitude(self, stress: Floats) -> Floats:
        """Return the size of each point's stress as one number: the Euclidean norm of its components."""
        return np.linalg.norm(stress, axis=1)

    def overstress_scale(self, stress: Floats) -> Floats:
        """Return the stress by which the solver divides each point's excess over yield, to get a relative overstress.

        It is a little more than the stress that the point carries, and at most the point's capacity.
        """
        intensity = self.stress_magnitude(stress)
        return np.minimum(intensity + _MEAN_STRESS_SHARE * intensity.mean() + _LEAST_STRESS_SCALE, self.law.capacity)

    def shear_magnitudes(self, stress: Floats, strain: Floats) -> tuple[Floats, Floats]:
        """Return the magnitudes of each point's shear stress and shear strain: in an interface, the last components."""
        return np.abs(stress[:, -1]), np.abs(strain[:, -1])


class Discrete(Operator):
    """Elements whose strain matrices are given explicitly, as those of beams, bars, springs and interfaces are.

    `B` has the shape (elements, points of one element, strain components, unknowns of one element). The other arguments
    are the attributes of `Operator`.
    """

    def __init__(self, dofs: Ints, B: Floats, weights: Floats, law: Law, rows: Ints | slice = slice(None)) -> None:
        self.dofs = dofs
        self.B = B
        self.weights = weights.ravel()
        self.law = law
        self.rows = rows
        # B is also kept as one sparse matrix, with a column for each unknown up to the last that these elements use.
        self._column_count = int(dofs.max(initial=0)) + 1
        row_length = B.shape[3]
        columns = np.broadcast_to(dofs[:, None, None, :], B.shape).ravel()
        row_starts = np.arange(0, B.size + 1, row_length)
        shape = (B.size // row_length, self._column_count)
        self._sparse_B = sparse.csr_array((B.ravel(), columns, row_starts), shape=shape)
        self._sparse_B_transposed = self._sparse_B.T.tocsr()

    def strains(self, x: Floats) -> Floats:
        """Return B x, with shape (points, components)."""
        return (self._sparse_B @ x[: self._column_count]).reshape(-1, self.B.shape[2])

    def forces(self, stress: Floats, size: int) -> Floats:
        """Return the sum of w B^T stress, as a vector over all the model's `size` unknowns."""
        forces = np.zeros(size)
        forces[: self._column_count] = self._sparse_B_transposed @ (stress * self.weights[:, None]).ravel()
        return forces

    def matrices(self, tangent: Floats) -> Floats:
        """Return the sum of w B^T D B over the points of each element, with shape (elements, unknowns, unknowns)."""
        elements, points, components, _ = self.B.shape
        weighted = (tangent * self.weights[:, None, None]).reshape(elements, points, components, components)
        return (self.B.swapaxes(2, 3) @ weighted @ self.B).sum(axis=1)
