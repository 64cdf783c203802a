"""What a material law is: parameters for a set of points, and a pure update of their state.

Soil stress and strain are [xx, yy, zz, xy], tension positive, with engineering shear strain.
"""

from abc import ABC, abstractmethod
from typing import Literal, NamedTuple, Self

import numpy as np

from fem.arrays import Bools, Floats, Ints, Values
from fem.case import Material

PLASTIC_STRAIN = 0  # the first column of every soil's history
UNIT = np.array([1.0, 1.0, 1.0, 0.0])
_DEVIATOR = np.diag([2.0, 2.0, 2.0, 1.0]) - 2 / 3 * np.outer(UNIT, UNIT)
_ISOTROPIC = np.array([np.outer(UNIT, UNIT).ravel(), _DEVIATOR.ravel()])  # times the bulk and shear moduli
FlowRule = Literal["non-associated", "davis", "associated"]


class PointState(NamedTuple):
    stress: Floats
    history: Floats


class LimitRule(NamedTuple):
    """How a limit analysis takes a law. The arrays have a value for each point of the soil."""

    flow_rule: FlowRule
    undrained: Bools = np.zeros(1, bool)
    factor_range: Floats = np.array([[0, np.inf]])  # the least and most that the strength is ever divided by

    def at(self, points: slice | Ints) -> "LimitRule":
        return LimitRule(self.flow_rule, self.undrained[points], self.factor_range[points])


class Law(ABC):
    @property
    def linear(self) -> bool:
        return False

    @property
    def symmetric(self) -> bool:
        return True

    @property
    def softening(self) -> bool:
        """Whether it loses strength between steps, so that a converged step may leave more to do."""
        return False

    @property
    def unstable(self) -> bool:
        """Whether it can give up energy as it yields, so that an equilibrium need be neither unique nor stable."""
        return False

    @property
    def creeps(self) -> bool:
        """Whether time alone changes its stress."""
        return False

    @property
    def follows(self) -> bool:
        """Whether it is a load that follows the movement, and so has no strength."""
        return False

    @property
    def slips(self) -> bool:
        """Whether a mechanism can run through it, once its strength is reduced."""
        return False

    @property
    def stiffening(self) -> bool:
        """Whether its unloading stiffness follows its state."""
        return False

    @property
    def capacity(self) -> Values:
        """The force at which a structure's point yields; infinite for the ground, and for an elastic structure."""
        return np.inf

    @abstractmethod
    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        """The state after a strain increment that takes `seconds`, and the consistent tangent."""

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        """The state alone, which may cost less."""
        return self.update(old, strain, seconds)[0]

    @abstractmethod
    def elastic(self, state: PointState) -> Floats:
        """The unloading stiffness."""

    def modulus(self, state: PointState) -> Floats:
        """The first entry of that stiffness, which may cost less."""
        return self.elastic(state)[:, 0, 0]

    def committed(self, state: PointState) -> PointState:
        """A converged state, made ready for the next step."""
        return state

    def installed(self, stress: Values = 0.0) -> PointState:
        """The state of a structure that goes in under this stress. Soil gets its state from the geostatic stage."""
        raise NotImplementedError

    def reduced(self, factor: float) -> Self:
        """With its strength divided by a factor of safety."""
        return self

    def at_limit(self, state: PointState, rule: LimitRule) -> "Law":
        """The perfectly plastic law that stands for this one in a limit analysis."""
        return self

    def proportioned(self, state: PointState) -> "Law":
        """With its stiffness in proportion to its strength, so that strong and weak points yield at the same strain."""
        return self


class SoilPoints(NamedTuple):
    """Where a soil's law acts."""

    xy: Floats
    volumes: Floats | None = None  # none if they fill no area, so that nothing can be averaged over them


class SoilLaw(Law):
    # The columns of its history. The array is as wide as the widest soil's, and a law leaves the rest as they are.
    variables: tuple[str, ...] = ("plastic_strain",)

    @classmethod
    @abstractmethod
    def of(cls, material: Material, points: SoilPoints) -> "SoilLaw": ...

    @abstractmethod
    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        """Bulk and shear modulus at each point."""

    @abstractmethod
    def at_rest(self, vertical: Floats) -> Values:
        """The default K0, under this effective stress."""

    def elastic(self, state: PointState) -> Floats:
        return (np.column_stack(self.moduli(state)) @ _ISOTROPIC).reshape(-1, 4, 4)

    def modulus(self, state: PointState) -> Floats:
        bulk, shear = self.moduli(state)
        return bulk + 4 / 3 * shear

    def at_limit(self, state: PointState, rule: LimitRule) -> "SoilLaw":
        return self

    def under_gravity(self) -> "SoilLaw":
        """The law that carries the ground from no stress to its own weight."""
        return self

    def strength(self, pressure: Floats) -> Floats | None:
        """Its shear strength under a normal stress, if it is perfectly plastic; its stiffness may then be changed."""
        return None

    def stiffened(self, shear: Floats) -> "SoilLaw":
        return self

    def at_wave_speed(self, shear: float) -> "SoilLaw":
        """With this shear modulus and its own Poisson's ratio; as it is, if its stiffness follows the stress."""
        return self

    def start(self, state: PointState) -> PointState:
        """The state with the history that goes with a geostatic stress."""
        return state


class NumericalTangentLaw(SoilLaw):
    """A soil that is solved by relaxation, which needs no tangent. Where one is wanted, differences give it."""

    @abstractmethod
    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState: ...

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        new, nudge = self.advance(old, strain, seconds), 1e-7
        columns = [self.advance(old, strain + step, seconds).stress - new.stress for step in nudge * np.eye(4)]
        return new, np.stack(columns, axis=2) / nudge


def mean_pressure(stress: Floats) -> Floats:
    return stress @ (-UNIT / 3)


def invariants(stress: Floats) -> tuple[Floats, Floats]:
    """Mean pressure p and deviator q."""
    xx, yy, zz, xy = stress.T
    return mean_pressure(stress), np.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * xy**2)


def shear_strain(strain: Floats) -> Floats:
    """The largest engineering shear strain in the plane."""
    return np.sqrt((strain[:, 0] - strain[:, 1]) ** 2 + strain[:, 3] ** 2)
