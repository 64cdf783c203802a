"""Mohr-Coulomb with a tension cut-off, softening, and strength reduction."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fem.arrays import Floats
from fem.case import Material, Residual, materials
from fem.case.materials.linear import Coulomb
from fem.materials.averaging import averaging
from fem.materials.law import PLASTIC_STRAIN, FlowRule, LimitRule, PointState, SoilLaw, SoilPoints
from fem.materials.strength_reduction import reduce_strength

NO_CUT_OFF = 1e30
SOFTENING = 1


@dataclass(frozen=True)
class MohrCoulombLaw(SoilLaw):
    bulk: Floats
    shear: Floats
    cohesion: Floats
    tan_friction: Floats
    tan_dilation: Floats
    tension: Floats
    residual: Residual | None = None
    averaging: sparse.sparray | None = None  # from plastic strain to the strain that softens
    flow_rule: FlowRule = "associated"  # of the law that `reduced` gives
    factor_range: Floats | None = None
    variables = ("plastic_strain", "softening_strain")

    @classmethod
    def of(cls, material: Material, points: SoilPoints) -> "MohrCoulombLaw":
        assert isinstance(material, materials.MohrCoulomb)
        ones, residual = np.ones(len(points.xy)), material.residual
        depth = np.maximum((material.datum or 0.0) - points.xy[:, 1], 0)
        return cls(
            material.bulk_modulus * ones,
            material.shear_modulus * ones,
            (material.cohesion or 0.0) + material.cohesion_gradient * depth,
            np.tan(np.radians(material.friction or 0.0)) * ones,
            np.tan(np.radians(material.dilation)) * ones,
            (NO_CUT_OFF if material.tension is None else material.tension) * ones,
            residual,
            averaging(points.xy, points.volumes, residual.length) if residual and points.volumes is not None else None,
        )

    @property
    def symmetric(self) -> bool:
        return np.array_equal(self.tan_friction, self.tan_dilation)

    @property
    def softening(self) -> bool:
        return self.residual is not None

    @property
    def unstable(self) -> bool:
        return self.softening or not self.symmetric

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        return self.bulk, self.shear

    def at_rest(self, vertical: Floats) -> float:
        return float(1 - np.sin(np.arctan(self.tan_friction[0])))  # Jaky

    def softened(self, state: PointState) -> "MohrCoulombLaw":
        """With the strength that is left after the plastic strain so far."""
        if self.residual is None:
            return self
        lost = np.clip(state.history[:, SOFTENING] / max(self.residual.strain, 1e-9), 0, 1)
        last = self.tan_friction if self.residual.friction is None else np.tan(np.radians(self.residual.friction))
        tan_friction = self.tan_friction + lost * (last - self.tan_friction)
        cohesion = self.cohesion + lost * (self.residual.cohesion - self.cohesion)
        tension = self.tension * np.divide(cohesion, self.cohesion, out=np.ones_like(lost), where=self.cohesion > 0)
        return replace(
            self,
            cohesion=cohesion,
            tan_friction=tan_friction,
            tension=tension,
            residual=None,
            tan_dilation=np.minimum(self.tan_dilation, tan_friction),
        )

    def committed(self, state: PointState) -> PointState:
        if self.residual is None or self.averaging is None:
            return state
        history = state.history.copy()
        history[:, SOFTENING] = np.maximum(history[:, SOFTENING], self.averaging @ history[:, PLASTIC_STRAIN])
        return PointState(state.stress, history)

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        return self.update(old, strain, seconds, with_tangent=False)[0]

    def update(
        self, old: PointState, strain: Floats, seconds: float = 0.0, with_tangent: bool = True
    ) -> tuple[PointState, Floats]:
        from fem.materials.principal_return import mohr_coulomb_update

        law = self.softened(old)
        stress, slip, tangent = mohr_coulomb_update(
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
        history[:, PLASTIC_STRAIN] += slip
        return PointState(stress, history), tangent

    def reduced(self, factor: float) -> "MohrCoulombLaw":
        return reduce_strength(self, factor if self.factor_range is None else np.clip(factor, *self.factor_range.T))

    def at_limit(self, state: PointState, rule: LimitRule) -> "MohrCoulombLaw":
        law = self.softened(state)
        # Shearing without volume change or dilation leaves the mean stress in the plane as it is.
        mean = -state.stress[:, :2].mean(axis=1)
        strength = (law.cohesion + mean * law.tan_friction) / np.hypot(1, law.tan_friction)
        return law.under(rule, strength)

    def strength(self, pressure: Floats) -> Floats:
        return self.cohesion + pressure * self.tan_friction

    def at_wave_speed(self, shear: float) -> "MohrCoulombLaw":
        return replace(self, bulk=self.bulk * shear / self.shear, shear=shear + 0 * self.shear)

    def stiffened(self, shear: Floats) -> "MohrCoulombLaw":
        return replace(self, shear=shear, bulk=4 * shear)

    def under(self, rule: LimitRule, strength: Floats) -> "MohrCoulombLaw":
        """`strength` is that of the points that are undrained."""
        undrained = rule.undrained
        return replace(
            self,
            flow_rule=rule.flow_rule,
            factor_range=rule.factor_range if np.isfinite(rule.factor_range[:, 1]).any() else None,
            cohesion=np.where(undrained, np.maximum(strength, 1e-6), self.cohesion),
            tan_friction=np.where(undrained, 0.0, self.tan_friction),
            tan_dilation=np.where(undrained, 0.0, self.tan_dilation),
            tension=np.where(undrained & (self.tan_friction > 0), NO_CUT_OFF, self.tension),
        )


def stand_in(material: Material, bulk: Floats, shear: Floats) -> MohrCoulombLaw:
    """A soil's strength alone, under a constant stiffness."""
    ones, tension = np.ones(len(bulk)), getattr(material, "tension", None)
    dilation = material.dilation if isinstance(material, Coulomb) else 0.0
    tan_friction, tan_dilation = np.tan(np.arcsin(material.sin_friction)), np.tan(np.radians(dilation))
    cut_off = NO_CUT_OFF if tension is None else tension
    return MohrCoulombLaw(
        bulk, shear, (material.cohesion or 0.0) * ones, tan_friction * ones, tan_dilation * ones, cut_off * ones
    )


def under_weight(material: Material, count: int, bulk: float, at_rest: float) -> MohrCoulombLaw:
    """For gravity loading: with the Poisson's ratio that gives K0 under level ground."""
    ratio, ones = min(material.K0 or at_rest, 0.95), np.ones(count)
    return stand_in(material, bulk * ones, bulk * 1.5 * (1 - ratio) / (1 + 2 * ratio) * ones)


def undrained_strength(law: SoilLaw, state: PointState, strain: float) -> Floats:
    """Where plane shearing without change of volume ends, from here and in the direction that it has begun."""
    turn = np.arctan2(2 * state.stress[:, 3], state.stress[:, 0] - state.stress[:, 1] + 1e-9)
    direction = np.column_stack([np.cos(turn), -np.cos(turn), 0 * turn, 2 * np.sin(turn)])
    for step in np.diff(np.geomspace(1e-3, 1, 41), prepend=0):
        state = law.advance(state, strain * step * direction)
    return np.hypot((state.stress[:, 0] - state.stress[:, 1]) / 2, state.stress[:, 3])
