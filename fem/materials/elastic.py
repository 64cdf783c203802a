"""Isotropic linear elasticity."""

from functools import cached_property

import numpy as np

from fem.arrays import Floats
from fem.case import Material
from fem.materials.law import Law, PointState, SoilLaw, SoilPoints


class ElasticLaw(SoilLaw):
    linear = True

    @classmethod
    def of(cls, material: Material, points: SoilPoints) -> "ElasticLaw":
        return cls(material)

    def __init__(self, material: Material) -> None:
        self.material = material
        self._matrix = SoilLaw.elastic(self, PointState(np.zeros((1, 4)), np.zeros((1, 1))))[0]

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        count = len(state.stress)
        return np.full(count, self.material.bulk_modulus), np.full(count, self.material.shear_modulus)

    def at_wave_speed(self, shear: float) -> "ElasticLaw":
        return ElasticLaw(self.material.model_copy(update={"E": None, "G": shear}))

    def at_rest(self, vertical: Floats) -> float:
        return self.material.poisson / (1 - self.material.poisson)

    def elastic(self, state: PointState) -> Floats:
        return np.broadcast_to(self._matrix, (len(state.stress), 4, 4))

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        return PointState(old.stress + strain @ self._matrix, old.history), self.elastic(old)


class SecantElasticLaw(ElasticLaw):
    """With a shear modulus of its own at each point."""

    def __init__(self, material: Material, shear: Floats) -> None:
        self.material, self.shear = material, shear
        self._ratio = (2 + 2 * material.poisson) / (3 - 6 * material.poisson)
        self._matrix = SoilLaw.elastic(self, PointState(shear, shear))[0] / shear[0]

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        return self._ratio * self.shear, self.shear

    def elastic(self, state: PointState) -> Floats:
        return self._tangent

    @cached_property
    def _tangent(self) -> Floats:
        return self.shear[:, None, None] * self._matrix

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        return PointState(old.stress + self.shear[:, None] * (strain @ self._matrix), old.history), self._tangent


class UnyieldingLaw(Law):
    """Stands in for soil or a contact that cannot fail. It has that law's elastic stiffness at each point."""

    linear = True

    def __init__(self, stiffness: Floats) -> None:
        self.stiffness = stiffness

    def elastic(self, state: PointState) -> Floats:
        return self.stiffness

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        return PointState(old.stress + np.einsum("nij,nj->ni", self.stiffness, strain), old.history), self.stiffness
