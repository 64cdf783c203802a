"""Coulomb contact: the law of an interface that can slide and open.

The "strain" of a point is the relative displacement of the two faces, [opening, slip], in m. Its "stress" is the
effective traction [sigma, tau], in kPa, with tension positive.

    elasticity    sigma = kn * (elastic opening),    d tau = ks * d(elastic slip)
    sliding       |tau| + sigma tan(phi) <= c, and each unit of plastic slip opens the contact by tan(psi)
    opening       sigma <= sigma_t, the tensile strength, which is at most c / tan(phi)

The opening is remembered, so a gap must close before the contact carries compression again.
"""

from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Floats, Values
from fem.materials.law import FlowRule, Law, LimitRule, PointState
from fem.materials.strength_reduction import reduce_strength

# The columns of the history, both in m.
_OPENING = 0  # the opening, less the part that dilation has caused; negative while the faces are pressed together
_GREATEST_GAP = 1  # the greatest opening so far, beyond that at which the tensile strength is reached

BREAKING_GAP = 1e-4  # m: a contact that has opened this far loses its adhesion and its tensile strength for good


@dataclass(frozen=True)
class Contact(Law):
    """Coulomb contact at the points of an interface."""

    stiffness: Floats  # (points, [kn, ks]): the normal and the shear stiffness, in kPa/m
    cohesion: Floats  # the adhesion c, in kPa
    tan_friction: Values  # tan(phi) of the contact
    tension: Floats  # the tensile strength, in kPa
    tan_dilation: Values = 0.0  # tan(psi)
    flow_rule: FlowRule = "associated"  # the rule that `reduced` applies; it has no effect on this law itself
    breaks: bool = True  # whether a gap of BREAKING_GAP destroys the adhesion and the tensile strength
    limit_shear: float = 0.05  # the factor that lowers ks to about that of the adjacent element, in a limit analysis
    slips = True

    @property
    def symmetric(self) -> bool:
        """Whether the flow is associated (psi = phi), which makes the tangent symmetric."""
        return bool(np.all(self.tan_friction == self.tan_dilation))

    @property
    def softening(self) -> bool:
        """Whether the contact has adhesion or tensile strength that it can lose."""
        return self.breaks and bool(self.cohesion.any() or self.tension.any())

    def installed(self, stress: Floats | float = 0.0) -> PointState:
        """Return the state of an intact contact that starts with the traction `stress`, in kPa."""
        traction = stress + np.zeros_like(self.stiffness)
        history = np.zeros_like(traction)
        history[:, _OPENING] = traction[:, 0] / self.stiffness[:, 0]
        return PointState(traction, history)

    def elastic(self, state: PointState) -> Floats:
        """Return the stiffness diag(kn, ks) of a closed contact that does not slide, with shape (points, 2, 2)."""
        return self.stiffness[:, :, None] * np.eye(2)

    def _remaining_bond(self, state: PointState) -> tuple[Floats, Floats]:
        """Return the adhesion and the tensile strength of each point, in kPa. Both are 0 where the bond has broken."""
        if not self.breaks:
            return self.cohesion, self.tension
        is_intact = state.history[:, _GREATEST_GAP] < BREAKING_GAP
        return np.where(is_intact, self.cohesion, 0.0), np.where(is_intact, self.tension, 0.0)

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        """Return the state after an increment of [opening, slip], and the consistent tangent. The return is exact."""
        kn, ks = self.stiffness.T
        tan_phi, tan_psi = self.tan_friction, self.tan_dilation
        c, sigma_t = self._remaining_bond(old)
        apex = c / np.maximum(tan_phi, 1e-30)
        sigma_t = np.where(tan_phi > 0, np.minimum(sigma_t, apex), sigma_t)

        # The plastic slip, if the contact stays closed.
        opening = old.history[:, _OPENING] + strain[:, 0]
        tau_trial = old.stress[:, 1] + ks * strain[:, 1]
        direction = np.where(tau_trial < 0, -1.0, 1.0)
        slip_stiffness = ks + kn * tan_phi * tan_psi
        slip = np.maximum(np.abs(tau_trial) + tan_phi * kn * opening - c, 0) / slip_stiffness

        # Where it opens, the normal traction stays at the tensile strength.
        is_open = kn * (opening - slip * tan_psi) > sigma_t
        open_strength = c - tan_phi * sigma_t
        slip = np.where(is_open, np.maximum(np.abs(tau_trial) - open_strength, 0) / ks, slip)
        opening = opening - slip * tan_psi
        sigma = np.where(is_open, sigma_t, kn * opening)
        tau = tau_trial - direction * ks * slip
        greatest_gap = np.maximum(old.history[:, _GREATEST_GAP], opening - sigma_t / kn)
        new = PointState(np.column_stack([sigma, tau]), np.column_stack([opening, greatest_gap]))

        # While sliding, the tangent is D - (D b)(D a)^T / (a . D b), with the yield gradient a and the flow direction
        # b.
        Db = np.column_stack([kn * tan_psi, direction * ks])
        Da = np.column_stack([kn * tan_phi, direction * ks])
        compliance = np.where(slip > 0, 1 / slip_stiffness, 0.0)
        tangent = self.elastic(old) - compliance[:, None, None] * Db[:, :, None] * Da[:, None, :]
        tangent[is_open] = 0.0
        sticks_while_open = is_open & (slip == 0) & (open_strength > 0)
        tangent[sticks_while_open, 1, 1] = ks[sticks_while_open]
        return new, tangent

    def reduced(self, factor: float) -> "Contact":
        """Return the contact with its strength divided by a factor of safety."""
        return reduce_strength(self, factor)

    def with_proportional_stiffness(self, state: PointState) -> "Contact":
        """Return the contact with ks lowered to about the stiffness of the adjacent ground, for a limit analysis."""
        return replace(self, stiffness=self.stiffness * [1, self.limit_shear])

    def for_limit_analysis(self, state: PointState, rule: LimitRule) -> "Contact":
        """Return the contact for a limit analysis. It keeps the bond that remains in `state`, and breaks no further."""
        cohesion, tension = self._remaining_bond(state)
        return replace(self, cohesion=cohesion, tension=tension, flow_rule=rule.flow_rule, breaks=False)
