"""What Newton's method needs of any set of elements: kinematics and a law."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem.arrays import Floats, Ints
from fem.materials.law import Law


class Member(NamedTuple):
    """Names an operator, and the state of its points: what it is, and the part that it belongs to."""

    role: str
    part: str = ""


class Operator(ABC):
    dofs: Ints  # (elements, local unknowns)
    weights: Floats  # of each point
    law: Law
    rows: Ints | slice = slice(None)  # its points among those that the state keeps under its name
    continuum = False  # whether it is the ground itself

    @abstractmethod
    def strains(self, x: Floats) -> Floats: ...

    @abstractmethod
    def forces(self, stress: Floats, size: int) -> Floats: ...

    @abstractmethod
    def matrices(self, tangent: Floats) -> Floats: ...

    def intensity(self, stress: Floats) -> Floats:
        """Each point's stress as one number."""
        return np.linalg.norm(stress, axis=1)

    def carried(self, stress: Floats) -> Floats:
        """What an overstress is judged against. An open contact or a slack bolt carries nothing, hence the floor."""
        intensity = self.intensity(stress)
        return np.minimum(intensity + 0.1 * intensity.mean() + 1.0, self.law.capacity)

    def shearing(self, stress: Floats, strain: Floats) -> tuple[Floats, Floats]:
        """The sizes of the stress and the strain in which it slips: its last components, unless it is the ground."""
        return np.abs(stress[:, -1]), np.abs(strain[:, -1])


class Discrete(Operator):
    """Elements given by their strain matrices B (elements, points, strains, local unknowns)."""

    def __init__(self, dofs: Ints, B: Floats, weights: Floats, law: Law, rows: Ints | slice = slice(None)) -> None:
        self.dofs, self.B, self.weights, self.law, self.rows = dofs, B, weights.ravel(), law, rows
        columns = np.broadcast_to(dofs[:, None, None, :], B.shape).ravel()
        self._reach = int(dofs.max(initial=0)) + 1
        self._strain = sparse.csr_array(
            (B.ravel(), columns, np.arange(0, B.size + 1, B.shape[3])), shape=(B.size // B.shape[3], self._reach)
        )
        self._force = self._strain.T.tocsr()

    def strains(self, x: Floats) -> Floats:
        return (self._strain @ x[: self._reach]).reshape(-1, self.B.shape[2])

    def forces(self, stress: Floats, size: int) -> Floats:
        forces = np.zeros(size)
        forces[: self._reach] = self._force @ (stress * self.weights[:, None]).ravel()
        return forces

    def matrices(self, tangent: Floats) -> Floats:
        count, points, strains, _ = self.B.shape
        weighted = (tangent * self.weights[:, None, None]).reshape(count, points, strains, strains)
        return (self.B.swapaxes(2, 3) @ weighted @ self.B).sum(axis=1)
