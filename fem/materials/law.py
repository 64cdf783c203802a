"""The interface that every constitutive law implements, and the stress measures that the laws share.

A law holds the material parameters of a set of integration points. It holds no state: `update` takes the old state of
the points and a strain increment, and returns a new state without changing its arguments.

Arrays have one row for each point. In soil, the stress (effective, in kPa) and the strain have the columns
[xx, yy, zz, xy]. Tension is positive, and xy is the engineering shear strain. In a structure or a contact, "stress" and
"strain" stand for forces and deformations, which the module of each law defines.

A limit analysis is a safety or a collapse stage. It searches for the state in which the ground fails.
"""

from abc import ABC, abstractmethod
from typing import Literal, NamedTuple, Self

import numpy as np

from fem.arrays import Bools, Floats, Ints, Values
from fem.case import Material

PLASTIC_STRAIN = 0  # the column of every soil's history that holds the accumulated plastic shear strain
UNIT = np.array([1.0, 1.0, 1.0, 0.0])  # the identity tensor, as [xx, yy, zz, xy]

# The isotropic stiffness is K times the first of these 4 x 4 matrices, plus G times the second.
_VOLUMETRIC = np.outer(UNIT, UNIT)
_DEVIATORIC = np.diag([2.0, 2.0, 2.0, 1.0]) - 2 / 3 * _VOLUMETRIC
_ISOTROPIC = np.array([_VOLUMETRIC.ravel(), _DEVIATORIC.ravel()])

# The step of a finite-difference tangent: far below a yield strain, and far above the error of a stress return.
_STRAIN_PERTURBATION = 1e-7

# How soil dilates in a limit analysis. `fem.materials.strength_reduction` defines the three rules.
FlowRule = Literal["non-associated", "davis", "associated"]


class PointState(NamedTuple):
    """The state of a set of integration points."""

    stress: Floats  # (points, components)
    history: Floats  # (points, variables): the internal variables, such as plastic strain, that the law defines


class LimitRule(NamedTuple):
    """The options with which a limit analysis turns a law into a perfectly plastic one."""

    flow_rule: FlowRule
    undrained: Bools = np.zeros(1, bool)  # (points,): True where the soil has its undrained strength
    factor_range: Floats = np.array([[0, np.inf]])  # (points, 2): the least and greatest divisor of the strength

    def at(self, points: slice | Ints) -> "LimitRule":
        """Return the options for a subset of the points."""
        return LimitRule(self.flow_rule, self.undrained[points], self.factor_range[points])


class Law(ABC):
    """A constitutive law at a set of points. Its properties tell the solver which method of solution suits it."""

    @property
    def linear(self) -> bool:
        """Whether the stiffness is constant, so that its matrix needs to be assembled only once."""
        return False

    @property
    def symmetric(self) -> bool:
        """Whether the tangent stiffness is a symmetric matrix."""
        return True

    @property
    def softening(self) -> bool:
        """Whether the law loses strength between steps, so that a converged step can fall out of equilibrium again."""
        return False

    @property
    def unstable(self) -> bool:
        """Whether the law can release energy as it yields, as with softening or non-associated flow.

        An equilibrium may then be neither unique nor stable, so the solver iterates on the elastic stiffness.
        """
        return False

    @property
    def creeps(self) -> bool:
        """Whether the stress changes with time while the strain is constant."""
        return False

    @property
    def follows(self) -> bool:
        """Whether the law is a follower load: a force that depends on the displacement, and has no strength."""
        return False

    @property
    def slips(self) -> bool:
        """Whether a slip surface can run through these points. This is true of ground and of frictional contacts."""
        return False

    @property
    def has_stress_dependent_stiffness(self) -> bool:
        """Whether the elastic stiffness depends on the state, as it does in a soil that stiffens under pressure."""
        return False

    @property
    def capacity(self) -> Values:
        """The force or moment at which each point of a structure yields. It is infinite for soil, or if elastic."""
        return np.inf

    @abstractmethod
    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        """Return the state after the strain increment `strain`, which takes `seconds`, and the consistent tangent.

        The tangent is the derivative of the new stress by the increment, with shape (points, components, components).
        """

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        """Return the same state as `update`, without the tangent. A law overrides this if it can save work."""
        return self.update(old, strain, seconds)[0]

    @abstractmethod
    def elastic(self, state: PointState) -> Floats:
        """Return the elastic (unloading) stiffness in this state, with shape (points, components, components)."""

    def modulus(self, state: PointState) -> Floats:
        """Return the first diagonal entry of the elastic stiffness at each point."""
        return self.elastic(state)[:, 0, 0]

    def committed(self, state: PointState) -> PointState:
        """Return the state from which the next step starts, given the converged state of this step."""
        return state

    def installed(self, stress: Values = 0.0) -> PointState:
        """Return the first state of a structure or a contact that is installed under `stress`.

        Soil does not implement this method. Its first state comes from `SoilLaw.start`.
        """
        raise NotImplementedError

    def reduced(self, factor: float) -> Self:
        """Return the law with its strength divided by a factor of safety. By default the strength is kept."""
        return self

    def for_limit_analysis(self, state: PointState, rule: LimitRule) -> "Law":
        """Return the perfectly plastic law that replaces this one in a limit analysis which starts from `state`."""
        return self

    def with_proportional_stiffness(self, state: PointState) -> "Law":
        """Return the law with its stiffness in proportion to its strength in `state`.

        Strong and weak points then yield at the same strain. A limit analysis converges sooner, to the same limit.
        """
        return self


class SoilPoints(NamedTuple):
    """The integration points at which a soil's law acts."""

    xy: Floats  # (points, 2): coordinates, in m
    volumes: Floats | None = None  # the volume that each point stands for, in m3; None if the points fill no area


class SoilLaw(Law):
    """A law of soil or rock, with isotropic elasticity."""

    # The names of the history's columns. All soils of a model share one array, which is as wide as the widest soil
    # needs, so a law must leave any further columns unchanged.
    variables: tuple[str, ...] = ("plastic_strain",)

    @classmethod
    @abstractmethod
    def of(cls, material: Material, points: SoilPoints) -> "SoilLaw":
        """Build the law of a case's material at the given points."""

    @abstractmethod
    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        """Return the elastic bulk modulus K and shear modulus G at each point, in kPa."""

    @abstractmethod
    def at_rest(self, vertical: Floats) -> Values:
        """Return the default K0 under a vertical effective stress, which is in kPa and positive in compression."""

    def elastic(self, state: PointState) -> Floats:
        """Return the isotropic elastic stiffness, in kPa, with shape (points, 4, 4)."""
        return isotropic_stiffness(*self.moduli(state))

    def modulus(self, state: PointState) -> Floats:
        """Return the elastic constrained modulus K + 4 G / 3 at each point, in kPa."""
        bulk, shear = self.moduli(state)
        return bulk + 4 / 3 * shear

    def for_limit_analysis(self, state: PointState, rule: LimitRule) -> "SoilLaw":
        """Return the law for a limit analysis. This default suits only a soil that cannot fail."""
        return self

    def for_gravity_loading(self) -> "SoilLaw":
        """Return the law for gravity loading, which takes the ground from zero stress to its own weight.

        A soil whose stiffness depends on the stress returns a substitute of constant stiffness.
        """
        return self

    def strength(self, pressure: Floats) -> Floats | None:
        """Return the shear strength under the normal effective stress `pressure` (compression positive), in kPa.

        The result is None unless the law is perfectly plastic. A law that returns a strength also implements
        `with_limit_stiffness`.
        """
        return None

    def with_limit_stiffness(self, shear: Floats) -> "SoilLaw":
        """Return the law with a notional shear modulus at each point, in kPa, for use in a limit analysis."""
        return self

    def with_shear_modulus(self, shear: float) -> "SoilLaw":
        """Return the law with the shear modulus (kPa) that a shear-wave speed gives, and the same Poisson's ratio.

        A law whose stiffness depends on the stress is returned unchanged.
        """
        return self

    def start(self, state: PointState) -> PointState:
        """Return the initial state, with the history (such as the preconsolidation) that suits the given stress."""
        return state


class NumericalTangentLaw(SoilLaw):
    """A soil law that implements only `advance`, and takes its tangent from finite differences.

    The solver usually iterates on such a soil's elastic stiffness, so the cost of the tangent is seldom paid.
    """

    @abstractmethod
    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        """Return the state after the strain increment `strain`, which takes `seconds`."""

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        """Return the new state, and the tangent from a forward difference in each component of the strain."""
        new = self.advance(old, strain, seconds)
        perturbations = _STRAIN_PERTURBATION * np.eye(4)
        columns = [self.advance(old, strain + step, seconds).stress - new.stress for step in perturbations]
        return new, np.stack(columns, axis=2) / _STRAIN_PERTURBATION


def isotropic_stiffness(bulk: Floats, shear: Floats) -> Floats:
    """Return Hooke's law as matrices (points, 4, 4), from the bulk and the shear modulus of each point."""
    return (np.column_stack([bulk, shear]) @ _ISOTROPIC).reshape(-1, 4, 4)


def mean_pressure(stress: Floats) -> Floats:
    """Return the mean stress p, positive in compression, of stresses that are positive in tension."""
    return stress @ (-UNIT / 3)


def invariants(stress: Floats) -> tuple[Floats, Floats]:
    """Return the mean stress p, positive in compression, and the deviator stress q = sqrt(3 J2)."""
    xx, yy, zz, xy = stress.T
    q = np.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * xy**2)
    return mean_pressure(stress), q


def shear_strain(strain: Floats) -> Floats:
    """Return the greatest engineering shear strain in the x-y plane, at each point."""
    return np.sqrt((strain[:, 0] - strain[:, 1]) ** 2 + strain[:, 3] ** 2)
