"""Soft Soil, with or without creep (Vermeer and Neher 1999).

In these equations and in the compiled functions, compression is positive and stresses are effective, in kPa. p is the
mean stress, s1 >= s2 >= s3 are the principal stresses, and a = c cot(phi) is the attraction.

    elasticity    K = p / kappa*, with a constant Poisson's ratio
    cap           p_eq = p + q^2 / (M^2 (p + a)), with associated flow
                  q = s1 + (delta - 1) s2 - delta s3,    delta = (3 + sin(phi)) / (3 - sin(phi))
    hardening     p_c = p_c_old exp(x / (lambda* - kappa*)), where x is the cap's volumetric strain in the step
    failure       Mohr-Coulomb, with a tension cut-off

Without creep, the cap yields when p_eq reaches the preconsolidation pressure p_c. With creep, the cap strains at any
stress, at the rate (mu* / tau) (p_eq / p_c)^((lambda* - kappa*) / mu*), where tau is one day. A step is integrated by
backward Euler, in a form that is exact at constant stress however long the step is. `fem.materials.soft_soil_return`
has the stress return.

A step that takes no time has no creep, and would be elastic. In such a step the cap yields as it does without creep, to
the line that creep would reach in one day. The soil is then ahead of its creep by a strain e, and later creep adds
nothing until it has caught up. The history holds this as the creep lead, 1 - exp(-e / mu*), which runs from 0 to 1.
"""

import math

import numpy as np

from fem.arrays import Floats
from fem.case import Material, materials
from fem.compilation import compiled
from fem.materials.law import (
    PLASTIC_STRAIN,
    LimitRule,
    NumericalTangentLaw,
    PointState,
    SoilLaw,
    SoilPoints,
    mean_pressure,
)
from fem.materials.mohr_coulomb import (
    GRAVITY_LOADING_STRESS,
    MohrCoulombLaw,
    equivalent_mohr_coulomb,
    gravity_loading_law,
    tensile_strength,
    undrained_strength,
)
from fem.materials.principal import sorted_stresses, to_cartesian, to_principal
from fem.materials.soft_soil_return import (
    LEAST_CONFINEMENT,
    LEAST_PRESSURE,
    SoftSoilConstants,
    cap_volumetric_strain,
    return_to_cap,
    return_to_failure_surface,
)
from fem.threads import run_in_halves

# The columns of the history, after the plastic shear strain.
PRECONSOLIDATION = 1  # p_c, in kPa
CREEP_LEAD = 2

_REFERENCE_TIME = 86400.0  # s: tau, the age of the soil whose preconsolidation pressure is p_c
_GREATEST_FAILURE_RATIO = 0.99  # of M: the flow rule is singular at the top of the cap, so failure stays short of it
_GREATEST_CREEP_LEAD = 1 - 1e-12  # keeps ln(1 - lead) finite
_UNDRAINED_TEST_STRAIN = 10  # times p / G, which is enough for the undrained shear test to reach failure


class SoftSoilLaw(NumericalTangentLaw):
    """Soft Soil at `count` integration points."""

    symmetric = False
    unstable = True
    has_stress_dependent_stiffness = True
    variables = ("plastic_strain", "preconsolidation", "creep_lead")

    @classmethod
    def of(cls, material: Material, points: SoilPoints) -> "SoftSoilLaw":
        """Build the law of a case's Soft Soil material at the given points."""
        assert isinstance(material, materials.SoftSoil)
        return cls(material, len(points.xy))

    def __init__(self, material: materials.SoftSoil, count: int) -> None:
        self.material = material
        self.count = count
        lambda_star, kappa_star = material.slopes
        M = material.cap_ratio
        M_f = min(6 * material.sin_friction / (3 - material.sin_friction), _GREATEST_FAILURE_RATIO * M)
        sin_phi = 3 * M_f / (6 + M_f)
        self.constants = SoftSoilConstants(
            lambda_star=lambda_star,
            kappa_star=kappa_star,
            mu_star=material.creep,
            G_over_K=1.5 * (1 - 2 * material.nu) / (1 + material.nu),
            M=M,
            M_f=M_f,
            attraction=material.attraction,
            sin_phi=sin_phi,
            sin_psi=min(math.sin(math.radians(material.dilation)), sin_phi),
            sigma_t=min(tensile_strength(material), material.attraction),
        )

    @property
    def creeps(self) -> bool:
        """Whether the material has a creep index."""
        return bool(self.constants.mu_star)

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        """Return K = p / kappa* and G at each point, in kPa."""
        bulk = np.maximum(mean_pressure(state.stress), LEAST_PRESSURE) / self.constants.kappa_star
        return bulk, self.constants.G_over_K * bulk

    def at_rest(self, vertical: Floats) -> Floats:
        """Return K0 after one-dimensional loading at K0nc to the greatest past stress, and elastic unloading."""
        return self.material.swollen(vertical, self.material.normally_consolidated_K0)

    def for_gravity_loading(self) -> SoilLaw:
        """Return a Mohr-Coulomb substitute for gravity loading, with the virgin bulk modulus at a typical stress."""
        return gravity_loading_law(self, self.material, self.count, GRAVITY_LOADING_STRESS / self.constants.lambda_star)

    def _equivalent_pressure(self, s1: Floats, s2: Floats, s3: Floats) -> Floats:
        """Return p_eq, the size of the cap through the given principal stresses, in kPa."""
        soil = self.constants
        delta = (3 + soil.sin_phi) / (3 - soil.sin_phi)
        p = (s1 + s2 + s3) / 3
        q = s1 + (delta - 1) * s2 - delta * s3
        return p + (q / soil.M) ** 2 / np.maximum(p + soil.attraction, LEAST_CONFINEMENT)

    def start(self, state: PointState) -> PointState:
        """Return the initial state, with the cap through the greatest past stress, or the present one if greater."""
        material = self.material
        past_vertical = material.past_stress(np.maximum(-state.stress[:, 1], 0))
        past_lateral = material.normally_consolidated_K0 * past_vertical
        past_p_c = material.preconsolidation or self._equivalent_pressure(past_vertical, past_lateral, past_lateral)
        present_p_eq = self._equivalent_pressure(*sorted_stresses(state.stress))
        history = state.history.copy()
        history[:, PRECONSOLIDATION] = np.maximum(np.maximum(present_p_eq, past_p_c), LEAST_PRESSURE)
        return PointState(state.stress, history)

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        """Return the state after a strain increment that takes `seconds`."""
        dt_days = seconds / _REFERENCE_TIME if self.creeps else 0.0
        history = old.history.copy()
        stress = run_in_halves(_advance, (old.stress, history, strain), dt_days, self.constants)
        return PointState(stress, history)

    def for_limit_analysis(self, state: PointState, rule: LimitRule) -> MohrCoulombLaw:
        """Return a Mohr-Coulomb law, with no cap, for a limit analysis.

        Undrained points get the strength that they reach from `state` in undrained shear without dilation.
        """
        su = np.zeros(self.count)
        if rule.undrained.any():
            non_dilating = SoftSoilLaw(self.material.model_copy(update={"dilation": 0.0}), self.count)
            test_strain = _UNDRAINED_TEST_STRAIN * self.constants.kappa_star / self.constants.G_over_K
            su = undrained_strength(non_dilating, state, test_strain)
        bulk, shear = (np.full(self.count, modulus.mean()) for modulus in self.moduli(state))
        return equivalent_mohr_coulomb(self.material, bulk, shear).with_limit_rule(rule, su)


@compiled(error_model="numpy", inline="always")
def _new_creep_lead(lead: float, x: float, p_eq: float, p_c: float, dt_days: float, soil: SoftSoilConstants) -> float:
    """Return the creep lead of a creeping soil, after a step in which the cap's volumetric strain was `x`."""
    if not dt_days:  # all of x was taken ahead of creep
        return min(1 - (1 - lead) * math.exp(-x / soil.mu_star), _GREATEST_CREEP_LEAD)
    if x or not lead:  # creep has caught up
        return 0.0
    shortfall = cap_volumetric_strain(p_eq, p_c, dt_days, lead, soil)  # negative: the strain that is still ahead
    return max(-math.expm1(shortfall / soil.mu_star), 0.0)


@compiled(error_model="numpy", nogil=True)
def _advance(old_stress: Floats, history: Floats, strain: Floats, dt_days: float, soil: SoftSoilConstants) -> Floats:
    """Return the stress after a strain increment that takes `dt_days`, and update `history` in place.

    The arrays of stress and strain have the shape (points, [xx, yy, zz, xy]), with tension positive.
    """
    stress = np.empty_like(old_stress)
    unused_tangent = np.empty((3, 3))
    for k in range(len(old_stress)):
        old = -old_stress[k, 0], -old_stress[k, 1], -old_stress[k, 2], -old_stress[k, 3]
        increment = -strain[k, 0], -strain[k, 1], -strain[k, 2], -strain[k, 3]
        p_c = history[k, PRECONSOLIDATION]
        lead = history[k, CREEP_LEAD]
        p_old = (old[0] + old[1] + old[2]) / 3
        if soil.mu_star and not dt_days and p_old + soil.attraction > 0:
            # Quick loading may have left the stress outside the one-day cap. It then yields only if it goes further.
            s_old, _ = to_principal(old)
            q_old = s_old[0] + soil.M_f / 3 * s_old[1] - (1 + soil.M_f / 3) * s_old[2]
            p_c = max(p_c, p_old + (q_old / soil.M) ** 2 / (p_old + soil.attraction))

        x, end = return_to_cap(old, increment, p_c, dt_days, lead, soil)
        s, failure_shear = return_to_failure_surface(end.s, end.G, soil, unused_tangent)

        history[k, PRECONSOLIDATION] *= math.exp(x / (soil.lambda_star - soil.kappa_star))
        history[k, PLASTIC_STRAIN] += end.plastic_shear + failure_shear
        if soil.mu_star:
            history[k, CREEP_LEAD] = _new_creep_lead(lead, x, end.p_eq, p_c, dt_days, soil)
        for i, component in enumerate(to_cartesian(s, end.axes)):
            stress[k, i] = -component
    return stress
