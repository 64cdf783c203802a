"""What a material law is: parameters for a set of points, and a pure update of their state.

Soil stress and strain are [xx, yy, zz, xy], tension positive, with engineering shear strain.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple, Self

import numpy as np

from fem.arrays import Bools, Floats, Values

# Columns of a soil's history.
PLASTIC_STRAIN, PRECONSOLIDATION, SOFTENING = range(3)
UNIT = np.array([1.0, 1.0, 1.0, 0.0])
_DEVIATOR = np.diag([2.0, 2.0, 2.0, 1.0]) - 2 / 3 * np.outer(UNIT, UNIT)


class PointState(NamedTuple):
    stress: Floats
    history: Floats


class Law(ABC):
    @property
    def linear(self) -> bool:
        return False

    @property
    def symmetric(self) -> bool:
        return True

    @property
    def lagging(self) -> bool:
        """Whether it loses strength between steps, so that a converged step may leave more to do."""
        return False

    @abstractmethod
    def update(self, old: PointState, strain: Floats) -> tuple[PointState, Floats]:
        """The state after a strain increment, and the consistent tangent."""

    @abstractmethod
    def elastic(self, state: PointState) -> Floats:
        """The unloading stiffness."""

    def installed(self, stress: Values = 0.0) -> PointState:
        """The state of a structure that goes in under this stress. Soil gets its state from the geostatic stage."""
        raise NotImplementedError

    def reduced(self, factor: float) -> Self:
        """With its strength divided by a factor of safety."""
        return self

    def at_limit(self, state: PointState, undrained: Bools, davis: bool) -> "Law":
        """The perfectly plastic, associated law that stands for this one in a limit analysis."""
        return self


class Soil(Law):
    @abstractmethod
    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        """Bulk and shear modulus at each point."""

    @abstractmethod
    def at_rest(self) -> float:
        """The default K0."""

    def elastic(self, state: PointState) -> Floats:
        bulk, shear = self.moduli(state)
        return bulk[:, None, None] * np.outer(UNIT, UNIT) + shear[:, None, None] * _DEVIATOR

    def at_limit(self, state: PointState, undrained: Bools, davis: bool) -> "Soil":
        return self

    def under_gravity(self) -> "Soil":
        """The law that carries the ground from no stress to its own weight."""
        return self

    def start(self, state: PointState) -> PointState:
        """The state with the history that goes with a geostatic stress."""
        return state


def invariants(stress: Floats) -> tuple[Floats, Floats]:
    """Mean pressure p and deviator q."""
    p = -stress[:, :3].mean(axis=1)
    return p, np.sqrt(1.5 * ((stress[:, :3] + p[:, None]) ** 2).sum(axis=1) + 3 * stress[:, 3] ** 2)


def shear_strain(strain: Floats) -> Floats:
    """The largest engineering shear strain in the plane."""
    return np.hypot(strain[:, 0] - strain[:, 1], strain[:, 3])
