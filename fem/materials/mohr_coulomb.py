"""Mohr-Coulomb soil with a tension cut-off, optional softening, and strength reduction.

The soil is linear elastic until the shear stress on some plane reaches c + sigma_n tan(phi), or a principal stress
reaches the tensile strength. Plastic flow follows the dilation angle psi. `fem.materials.principal_return` has the
equations of the stress update.

With a residual strength, c and tan(phi) fall linearly from their peak to their residual values as the softening strain
grows. The softening strain is a non-local average of the plastic shear strain. It is constant within a step.

The other soil models use this law as a substitute in gravity loading and in limit analyses (safety and collapse
stages). The functions at the end of this module build those substitutes.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fem.arrays import Floats
from fem.case import Material, Residual, materials
from fem.case.materials.linear import Coulomb
from fem.materials.averaging import nonlocal_averaging
from fem.materials.law import PLASTIC_STRAIN, FlowRule, LimitRule, PointState, SoilLaw, SoilPoints
from fem.materials.strength_reduction import LIMIT_BULK_OVER_SHEAR, reduce_strength

SOFTENING_STRAIN = 1  # the column of the history that holds the greatest softening strain so far
NO_CUT_OFF = 1e30  # kPa: a tensile strength that is never reached
GRAVITY_LOADING_STRESS = 100.0  # kPa: the typical stress at which a substitute for gravity loading takes K and K0

_BRITTLE_STRAIN = 1e-9  # stands for a residual strain of 0, which cannot be a divisor
_LEAST_UNDRAINED_STRENGTH = 1e-6  # kPa: keeps a yield surface at points that carry no stress
_GREATEST_ELASTIC_K0 = 0.95  # K0 = 1 would need a shear modulus of 0
# The increments of an undrained shear test, as fractions of its whole strain. They start small, where the path curves.
_SHEAR_TEST_STEPS = np.diff(np.geomspace(1e-3, 1, 41), prepend=0)


@dataclass(frozen=True)
class MohrCoulombLaw(SoilLaw):
    """Mohr-Coulomb soil. Each array has one value for each integration point."""

    bulk: Floats  # K, in kPa
    shear: Floats  # G, in kPa
    cohesion: Floats  # the peak c, in kPa
    tan_friction: Floats  # the peak tan(phi)
    tan_dilation: Floats  # tan(psi)
    tension: Floats  # the tensile strength, in kPa, or NO_CUT_OFF
    residual: Residual | None = None  # the residual strength; None if the soil does not soften
    averaging: sparse.sparray | None = None  # the matrix that turns plastic shear strain into softening strain
    flow_rule: FlowRule = "associated"  # the rule that `reduced` applies; it has no effect on this law itself
    factor_range: Floats | None = None  # (points, 2): the bounds within which `reduced` keeps the factor of safety
    variables = ("plastic_strain", "softening_strain")

    @classmethod
    def of(cls, material: Material, points: SoilPoints) -> "MohrCoulombLaw":
        """Build the law of a case's material. The cohesion grows with each point's depth below the datum."""
        assert isinstance(material, materials.MohrCoulomb)
        ones = np.ones(len(points.xy))
        depth = np.maximum((material.datum or 0.0) - points.xy[:, 1], 0)
        averaging = None
        if material.residual and points.volumes is not None:
            averaging = nonlocal_averaging(points.xy, points.volumes, material.residual.length)
        return cls(
            bulk=material.bulk_modulus * ones,
            shear=material.shear_modulus * ones,
            cohesion=(material.cohesion or 0.0) + material.cohesion_gradient * depth,
            tan_friction=np.tan(np.radians(material.friction or 0.0)) * ones,
            tan_dilation=np.tan(np.radians(material.dilation)) * ones,
            tension=tensile_strength(material) * ones,
            residual=material.residual,
            averaging=averaging,
        )

    @property
    def symmetric(self) -> bool:
        """Whether the flow is associated (psi = phi) at every point, which makes the tangent symmetric."""
        return np.array_equal(self.tan_friction, self.tan_dilation)

    @property
    def softening(self) -> bool:
        """Whether the soil has a residual strength."""
        return self.residual is not None

    @property
    def unstable(self) -> bool:
        """Whether the soil softens or has non-associated flow, so that its equilibrium may not be unique."""
        return self.softening or not self.symmetric

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        """Return the constant K and G of each point, in kPa."""
        return self.bulk, self.shear

    def at_rest(self, vertical: Floats) -> float:
        """Return Jaky's K0 = 1 - sin(phi)."""
        return float(1 - np.sin(np.arctan(self.tan_friction[0])))

    def softened(self, state: PointState) -> "MohrCoulombLaw":
        """Return the perfectly plastic law with the strength that remains at the softening strain in `state`.

        The tensile strength falls in proportion to the cohesion, and psi is kept at or below phi.
        """
        residual = self.residual
        if residual is None:
            return self
        # 0 at the peak strength, and 1 at the residual strength.
        progress = np.clip(state.history[:, SOFTENING_STRAIN] / max(residual.strain, _BRITTLE_STRAIN), 0, 1)
        tan_residual = self.tan_friction if residual.friction is None else np.tan(np.radians(residual.friction))
        tan_friction = self.tan_friction + progress * (tan_residual - self.tan_friction)
        cohesion = self.cohesion + progress * (residual.cohesion - self.cohesion)
        cohesion_ratio = np.divide(cohesion, self.cohesion, out=np.ones_like(progress), where=self.cohesion > 0)
        return replace(
            self,
            cohesion=cohesion,
            tan_friction=tan_friction,
            tan_dilation=np.minimum(self.tan_dilation, tan_friction),
            tension=self.tension * cohesion_ratio,
            residual=None,
        )

    def committed(self, state: PointState) -> PointState:
        """Return the converged state with its softening strain brought up to date. That strain never decreases."""
        if self.residual is None or self.averaging is None:
            return state
        history = state.history.copy()
        averaged = self.averaging @ history[:, PLASTIC_STRAIN]
        history[:, SOFTENING_STRAIN] = np.maximum(history[:, SOFTENING_STRAIN], averaged)
        return PointState(state.stress, history)

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        """Return the state after a strain increment, without computing the tangent."""
        return self.update(old, strain, seconds, with_tangent=False)[0]

    def update(
        self, old: PointState, strain: Floats, seconds: float = 0.0, with_tangent: bool = True
    ) -> tuple[PointState, Floats]:
        """Return the state after a strain increment, and the consistent tangent (empty unless `with_tangent`)."""
        from fem.materials.principal_return import mohr_coulomb_update

        law = self.softened(old)
        stress, plastic_shear, tangent = mohr_coulomb_update(
            old.stress,
            strain,
            law.bulk,
            law.shear,
            law.cohesion,
            law.tan_friction,
            law.tan_dilation,
            law.tension,
            with_tangent,
        )
        history = old.history.copy()
        history[:, PLASTIC_STRAIN] += plastic_shear
        return PointState(stress, history), tangent

    def reduced(self, factor: float) -> "MohrCoulombLaw":
        """Return the law with its strength divided by `factor`, which each point keeps within its `factor_range`."""
        if self.factor_range is None:
            return reduce_strength(self, factor)
        least, greatest = self.factor_range.T
        return reduce_strength(self, np.clip(factor, least, greatest))

    def for_limit_analysis(self, state: PointState, rule: LimitRule) -> "MohrCoulombLaw":
        """Return the law for a limit analysis, with the strength that softening has left.

        Undrained points get su = c cos(phi) + p sin(phi), where p is the present mean effective stress in the x-y
        plane. Shearing with no change of volume and no dilation leaves that stress unchanged.
        """
        law = self.softened(state)
        in_plane_mean = -state.stress[:, :2].mean(axis=1)
        su = (law.cohesion + in_plane_mean * law.tan_friction) / np.hypot(1, law.tan_friction)
        return law.with_limit_rule(rule, su)

    def strength(self, pressure: Floats) -> Floats:
        """Return c + pressure tan(phi), in kPa, where `pressure` is positive in compression."""
        return self.cohesion + pressure * self.tan_friction

    def with_shear_modulus(self, shear: float) -> "MohrCoulombLaw":
        """Return the law with the shear modulus `shear`, in kPa, and the same Poisson's ratio."""
        return replace(self, bulk=self.bulk * shear / self.shear, shear=np.full_like(self.shear, shear))

    def with_limit_stiffness(self, shear: Floats) -> "MohrCoulombLaw":
        """Return the law with a notional shear modulus at each point, in kPa, and a fixed Poisson's ratio."""
        return replace(self, shear=shear, bulk=LIMIT_BULK_OVER_SHEAR * shear)

    def with_limit_rule(self, rule: LimitRule, su: Floats) -> "MohrCoulombLaw":
        """Return the law with the flow rule and the bounds of `rule`, and with c = su and phi = 0 where undrained.

        `su` is the undrained strength of each point, in kPa. Undrained points of a frictional soil also lose their
        tension cut-off.
        """
        undrained = rule.undrained
        is_factor_bounded = np.isfinite(rule.factor_range[:, 1]).any()
        return replace(
            self,
            flow_rule=rule.flow_rule,
            factor_range=rule.factor_range if is_factor_bounded else None,
            cohesion=np.where(undrained, np.maximum(su, _LEAST_UNDRAINED_STRENGTH), self.cohesion),
            tan_friction=np.where(undrained, 0.0, self.tan_friction),
            tan_dilation=np.where(undrained, 0.0, self.tan_dilation),
            tension=np.where(undrained & (self.tan_friction > 0), NO_CUT_OFF, self.tension),
        )


def tensile_strength(material: Material) -> float:
    """Return a material's tension cut-off, in kPa, or NO_CUT_OFF if it has none."""
    tension = getattr(material, "tension", None)
    return NO_CUT_OFF if tension is None else tension


def equivalent_mohr_coulomb(material: Material, bulk: Floats, shear: Floats) -> MohrCoulombLaw:
    """Return a Mohr-Coulomb law with the strength of another soil model, and the given moduli (kPa) at each point."""
    ones = np.ones(len(bulk))
    dilation = material.dilation if isinstance(material, Coulomb) else 0.0
    return MohrCoulombLaw(
        bulk,
        shear,
        cohesion=(material.cohesion or 0.0) * ones,
        tan_friction=np.tan(np.arcsin(material.sin_friction)) * ones,
        tan_dilation=np.tan(np.radians(dilation)) * ones,
        tension=tensile_strength(material) * ones,
    )


def gravity_loading_law(law: SoilLaw, material: Material, count: int, bulk: float) -> MohrCoulombLaw:
    """Return the substitute, at `count` points, for a soil whose stiffness depends on the stress.

    The substitute has the bulk modulus `bulk`, in kPa, and G = 1.5 K (1 - K0) / (1 + 2 K0), so that its own weight
    gives K0 under level ground. K0 is the material's, or else the default of `law`.
    """
    default_K0 = law.at_rest(np.full(1, GRAVITY_LOADING_STRESS))[0]
    K0 = min(material.K0 or default_K0, _GREATEST_ELASTIC_K0)
    shear = bulk * 1.5 * (1 - K0) / (1 + 2 * K0)
    ones = np.ones(count)
    return equivalent_mohr_coulomb(material, bulk * ones, shear * ones)


def undrained_strength(law: SoilLaw, state: PointState, strain: float) -> Floats:
    """Return the undrained strength of each point in plane strain, in kPa, from a simulated shear test.

    Each point is sheared from `state` at constant volume, along its present principal axes, until its principal
    strains are plus and minus `strain`. The strength is the radius of Mohr's circle at the end.
    """
    xx, yy, _, xy = state.stress.T
    double_angle = np.arctan2(2 * xy, xx - yy + 1e-9)  # the small term gives an isotropic stress a direction
    cos, sin = np.cos(double_angle), np.sin(double_angle)
    direction = np.column_stack([cos, -cos, np.zeros_like(cos), 2 * sin])
    for fraction in _SHEAR_TEST_STEPS:
        state = law.advance(state, strain * fraction * direction)
    xx, yy, _, xy = state.stress.T
    return np.hypot((xx - yy) / 2, xy)
