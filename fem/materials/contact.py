"""Coulomb contact. Strain is [opening, slip]; history is [elastic opening, greatest gap]."""

from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Floats, Values
from fem.materials.law import FlowRule, Law, LimitRule, PointState
from fem.materials.strength_reduction import reduce_strength

BREAKING_GAP = 1e-4  # m: once this far open, a contact has lost its adhesion for good


@dataclass(frozen=True)
class Contact(Law):
    stiffness: Floats  # (points, 2) penalties
    cohesion: Floats
    tan_friction: Values
    tension: Floats
    tan_dilation: Values = 0.0
    flow_rule: FlowRule = "associated"
    breaks: bool = True
    limit_shear: float = 0.05  # on the shear stiffness, to make it that of the next element
    slips = True

    @property
    def symmetric(self) -> bool:
        return bool(np.all(self.tan_friction == self.tan_dilation))

    @property
    def softening(self) -> bool:
        return self.breaks and bool(self.cohesion.any() or self.tension.any())

    def installed(self, stress: Floats | float = 0.0) -> PointState:
        traction = stress + np.zeros_like(self.stiffness)
        return PointState(traction, traction * [1, 0] / self.stiffness)

    def elastic(self, state: PointState) -> Floats:
        return self.stiffness[:, :, None] * np.eye(2)

    def _bond(self, state: PointState) -> tuple[Floats, Floats]:
        intact = (state.history[:, 1] < BREAKING_GAP) | (not self.breaks)
        return self.cohesion * intact, self.tension * intact

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        (kn, ks), mu, dilation = self.stiffness.T, self.tan_friction, self.tan_dilation
        cohesion, cut = self._bond(old)
        cut = np.where(mu > 0, np.minimum(cut, cohesion / np.maximum(mu, 1e-30)), cut)
        opening, trial = old.history[:, 0] + strain[:, 0], old.stress[:, 1] + ks * strain[:, 1]
        sign, hardness = np.where(trial < 0, -1.0, 1.0), ks + kn * mu * dilation
        slip = np.maximum(np.abs(trial) + mu * kn * opening - cohesion, 0) / hardness
        is_open = kn * (opening - slip * dilation) > cut
        left = cohesion - mu * cut
        slip = np.where(is_open, np.maximum(np.abs(trial) - left, 0) / ks, slip)
        opening = opening - slip * dilation
        stress = np.column_stack([np.where(is_open, cut, kn * opening), trial - sign * ks * slip])

        flow, normal = np.column_stack([kn * dilation, sign * ks]), np.column_stack([kn * mu, sign * ks])
        tangent = self.elastic(old) - ((slip > 0) / hardness)[:, None, None] * flow[:, :, None] * normal[:, None, :]
        tangent[is_open] = 0.0
        tangent[:, 1, 1] += ks * (is_open & (slip == 0) & (left > 0))
        gap = np.maximum(old.history[:, 1], opening - cut / kn)
        return PointState(stress, np.column_stack([opening, gap])), tangent

    def reduced(self, factor: float) -> "Contact":
        return reduce_strength(self, factor)

    def proportioned(self, state: PointState) -> "Contact":
        return replace(self, stiffness=self.stiffness * [1, self.limit_shear])

    def at_limit(self, state: PointState, rule: LimitRule) -> "Contact":
        cohesion, tension = self._bond(state)
        return replace(self, cohesion=cohesion, tension=tension, flow_rule=rule.flow_rule, breaks=False)
