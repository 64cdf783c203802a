"""Linear elasticity: the stress increment is a constant stiffness D times the strain increment.

In soil, D is Hooke's law with the bulk modulus K and the shear modulus G. Stresses and moduli are in kPa, and tension
is positive.
"""

from functools import cached_property

import numpy as np

from fem.arrays import Floats
from fem.case import Material
from fem.materials.law import Law, PointState, SoilLaw, SoilPoints, isotropic_stiffness


class ElasticLaw(SoilLaw):
    """Isotropic linear elastic soil, with the same moduli at every point."""

    linear = True

    @classmethod
    def of(cls, material: Material, points: SoilPoints) -> "ElasticLaw":
        """Build the law of a case's material. The positions of the points do not matter."""
        return cls(material)

    def __init__(self, material: Material) -> None:
        self.material = material
        self._stiffness = isotropic_stiffness(np.full(1, material.bulk_modulus), np.full(1, material.shear_modulus))[0]

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        """Return the material's K and G at each point, in kPa."""
        count = len(state.stress)
        return np.full(count, self.material.bulk_modulus), np.full(count, self.material.shear_modulus)

    def with_shear_modulus(self, shear: float) -> "ElasticLaw":
        """Return the law with the shear modulus `shear`, in kPa, and the same Poisson's ratio."""
        return ElasticLaw(self.material.model_copy(update={"E": None, "G": shear}))

    def at_rest(self, vertical: Floats) -> float:
        """Return K0 = nu / (1 - nu), which is the stress ratio in one-dimensional elastic compression."""
        return self.material.poisson / (1 - self.material.poisson)

    def elastic(self, state: PointState) -> Floats:
        """Return D at each point, as a read-only view of shape (points, 4, 4)."""
        return np.broadcast_to(self._stiffness, (len(state.stress), 4, 4))

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        """Return the state after an elastic strain increment, and D."""
        stress = old.stress + strain @ self._stiffness
        return PointState(stress, old.history), self.elastic(old)


class SecantElasticLaw(ElasticLaw):
    """Elastic soil for an equivalent-linear earthquake stage.

    `shear` is the secant shear modulus of each point, in kPa. Poisson's ratio is that of the material.
    """

    def __init__(self, material: Material, shear: Floats) -> None:
        self.material = material
        self.shear = shear
        self._bulk_over_shear = (2 + 2 * material.poisson) / (3 - 6 * material.poisson)
        self._stiffness_over_shear = isotropic_stiffness(self._bulk_over_shear * shear, shear)[0] / shear[0]

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        """Return the secant K and G at each point, in kPa."""
        return self._bulk_over_shear * self.shear, self.shear

    def elastic(self, state: PointState) -> Floats:
        """Return the secant stiffness D at each point, with shape (points, 4, 4)."""
        return self._tangent

    @cached_property
    def _tangent(self) -> Floats:
        """The stiffness D at each point, which is built on first use."""
        return self.shear[:, None, None] * self._stiffness_over_shear

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        """Return the state after an elastic strain increment, and D."""
        stress = old.stress + self.shear[:, None] * (strain @ self._stiffness_over_shear)
        return PointState(stress, old.history), self._tangent


class UnyieldingLaw(Law):
    """A linear substitute for a soil or a contact, for an analysis in which that soil or contact must not fail.

    `stiffness` is the elastic stiffness of the law that is replaced, with shape (points, components, components).
    """

    linear = True

    def __init__(self, stiffness: Floats) -> None:
        self.stiffness = stiffness

    def elastic(self, state: PointState) -> Floats:
        """Return the given stiffness, whatever the state."""
        return self.stiffness

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        """Return the state after an elastic strain increment, and the stiffness."""
        stress = old.stress + np.einsum("nij,nj->ni", self.stiffness, strain)
        return PointState(stress, old.history), self.stiffness
