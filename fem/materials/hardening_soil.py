"""Hardening Soil (Schanz, Vermeer and Bonnier 1999), with optional small-strain stiffness.

In these equations and in the compiled functions, compression is positive and stresses are effective, in kPa.
s1 >= s2 >= s3 are the principal stresses, p is their mean, and a = c cot(phi) is the attraction.

    stiffness    Ei, Eur and G0 are their values at p_ref, times ((s3 + a) / (p_ref + a))^m
    cone         gamma_p = (2 q / Ei) / (1 - Rf q / q_f) - 2 q / Eur,    q = s1 - s3 <= q_f (Mohr-Coulomb)
    cap          sqrt((q_cap / alpha)^2 + p^2) = p_c,    q_cap = s1 + (delta - 1) s2 - delta s3
    hardening    gamma_p grows by the cone's shear strain, and p_c by H times the cap's volumetric strain

Here delta = (3 + sin(phi)) / (3 - sin(phi)), and H is its value at p_ref times ((p_c + a) / (p_ref + a))^m.

This module divides a strain increment into substeps. Each substep is returned implicitly to the cone and the cap, by
`fem.materials.hardening_soil_return`. A first pass uses the moduli and the dilatancy at the start of the substep, and a
second pass those at its middle. `fem.materials.small_strain` has the small-strain stiffness.
"""

import math

import numpy as np

from fem.arrays import Floats
from fem.case import Material, materials
from fem.case.materials.hardening import LEAST_CONFINEMENT
from fem.compilation import compiled
from fem.materials.hardening_soil_return import (
    ElasticTrial,
    HardeningSoilConstants,
    confinement_of,
    mobilised_dilatancy,
    power_near_one,
    return_to_surfaces,
)
from fem.materials.law import PLASTIC_STRAIN, LimitRule, NumericalTangentLaw, PointState, SoilLaw, SoilPoints
from fem.materials.mohr_coulomb import (
    MohrCoulombLaw,
    equivalent_mohr_coulomb,
    gravity_loading_law,
    tensile_strength,
    undrained_strength,
)
from fem.materials.principal import Tensor, Vector, sorted_stresses, to_cartesian, to_principal
from fem.materials.small_strain import SLIDER_COUNT, move_sliders, slip_strains
from fem.threads import run_in_halves

# The columns of the history, after the plastic shear strain.
SHEAR_HARDENING = 1  # gamma_p, which sets the size of the cone
PRECONSOLIDATION = 2  # p_c, the size of the cap, in kPa
STIFFNESS_LOSS = 3  # the greatest (G0 - G) / Gur so far, where G is the shear modulus of a substep
FIRST_SLIDER = 4  # each slider of the small-strain stiffness has three columns, from this one on

_SUBSTEP_STRESS = 0.6  # the elastic stress change in a substep, over s3 + a plus the unconfined strength
_MAX_SUBSTEPS = 12  # a larger increment gets longer substeps
# Changes over half a substep that are too small for a second pass. They are also subtracted from larger changes, so
# that the stress stays a continuous function of the strain.
_NEGLIGIBLE_CONFINEMENT_CHANGE = 2e-3  # as a fraction of s3 + a
_NEGLIGIBLE_CAP_RATIO = 1.002  # of the new p_c + a to the old
_NEGLIGIBLE_DILATANCY_CHANGE = 5e-4  # of sin(psi_m)
_UNDRAINED_TEST_STRAIN = 60  # times q_f / E50, which is enough for the undrained shear test to reach failure


class HardeningSoilLaw(NumericalTangentLaw):
    """Hardening Soil at `count` integration points."""

    symmetric = False
    unstable = True
    has_stress_dependent_stiffness = True
    variables: tuple[str, ...] = ("plastic_strain", "shear_hardening", "preconsolidation", "stiffness_loss")

    @classmethod
    def of(cls, material: Material, points: SoilPoints) -> "HardeningSoilLaw":
        """Build the law of a case's Hardening Soil material at the given points."""
        assert isinstance(material, materials.HardeningSoil)
        return cls(material, len(points.xy))

    def __init__(self, material: materials.HardeningSoil, count: int) -> None:
        self.material = material
        self.count = count
        Gur_ref = material.unloading / (2 * (1 + material.nu))
        self.G0_ref = material.G0 or Gur_ref  # the greatest shear modulus at p_ref, in kPa
        self.slip_strains = slip_strains(self.G0_ref, Gur_ref, material.gamma_07 or 0)
        slider_columns = [f"slider {j + 1}" for j in range(len(self.slip_strains)) for _ in range(3)]
        self.variables = (*self.variables, *slider_columns)

        sin_phi = material.sin_friction
        sin_psi = math.sin(math.radians(material.dilation))
        sigma_t = tensile_strength(material)
        if sin_phi:
            sigma_t = min(sigma_t, material.attraction)
        alpha, H_ref = material.cap
        self.constants = HardeningSoilConstants(
            Ei_ref=material.initial,
            Eur_ref=material.unloading,
            Gur_ref=Gur_ref,
            K_over_G=(2 + 2 * material.nu) / (3 - 6 * material.nu),
            m=material.power,
            p_ref=material.p_ref,
            least_stress=LEAST_CONFINEMENT * material.p_ref,
            attraction=material.attraction,
            unconfined_strength=material.strength(0.0),
            strength_slope=2 * sin_phi / (1 - sin_phi),
            Rf=material.Rf,
            sin_phi=sin_phi,
            sin_phi_cv=(sin_phi - sin_psi) / (1 - sin_phi * sin_psi),
            sigma_t=sigma_t,
            alpha=alpha,
            H_ref=H_ref,
            spring_ratio=(self.G0_ref / Gur_ref - 1) / SLIDER_COUNT,
            hardening_exponent=1 + material.unloading / (2 * material.E50),
        )

    def moduli(self, state: PointState) -> tuple[Floats, Floats]:
        """Return K and G under the present s3, in kPa. G is G0 if the soil has small-strain stiffness, or else Gur."""
        _, _, s3 = sorted_stresses(state.stress)
        shear = self.G0_ref * self.material.scale(s3)
        return self.constants.K_over_G * shear, shear

    def at_rest(self, vertical: Floats) -> Floats:
        """Return K0 after one-dimensional loading at K0nc to the greatest past stress, and elastic unloading."""
        return self.material.swollen(vertical, self.material.normally_consolidated_K0)

    def for_gravity_loading(self) -> SoilLaw:
        """Return a Mohr-Coulomb substitute for gravity loading, with E50 as its bulk modulus."""
        return gravity_loading_law(self, self.material, self.count, self.material.E50)

    def _cap_size(self, s1: Floats, s2: Floats, s3: Floats) -> Floats:
        """Return the p_c of the cap through the given principal stresses, in kPa."""
        soil = self.constants
        delta = (3 + soil.sin_phi) / (3 - soil.sin_phi)
        q_cap = s1 + (delta - 1) * s2 - delta * s3
        return np.hypot(q_cap / soil.alpha, (s1 + s2 + s3) / 3)

    def start(self, state: PointState) -> PointState:
        """Return the initial state, with the cone at the present stress and the cap at the greatest past stress."""
        material = self.material
        s1, s2, s3 = sorted_stresses(state.stress)
        past_vertical = material.past_stress(np.maximum(-state.stress[:, 1], 0))
        past_lateral = material.normally_consolidated_K0 * past_vertical
        past_p_c = material.preconsolidation or self._cap_size(past_vertical, past_lateral, past_lateral)
        history = state.history.copy()
        history[:, PRECONSOLIDATION] = np.maximum(self._cap_size(s1, s2, s3), past_p_c)
        history[:, SHEAR_HARDENING] = material.shear_hardening(s1, s3)
        return PointState(state.stress, history)

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        """Return the state after a strain increment. Its duration has no effect."""
        history = old.history.copy()
        stress = run_in_halves(_advance, (old.stress, history, strain), self.constants, self.slip_strains)
        return PointState(stress, history)

    def for_limit_analysis(self, state: PointState, rule: LimitRule) -> MohrCoulombLaw:
        """Return a Mohr-Coulomb law, with no cap, for a limit analysis.

        Undrained points get the strength that they reach from `state` in undrained shear. Dilation is left out of that
        test, since the strength would otherwise have no limit.
        """
        material = self.material
        su = np.zeros(self.count)
        if rule.undrained.any():
            non_dilating = HardeningSoilLaw(material, self.count)
            non_dilating.constants = self.constants._replace(sin_phi_cv=material.sin_friction)
            test_strain = min(_UNDRAINED_TEST_STRAIN * material.strength(material.p_ref) / material.E50, 1.0)
            su = undrained_strength(non_dilating, state, test_strain)
        bulk, shear = self.moduli(state)
        return equivalent_mohr_coulomb(material, bulk, shear).with_limit_rule(rule, su)


@compiled(error_model="numpy", inline="always")
def _hardening_factor(history: Floats, G_ratio: float, slider_count: int, soil: HardeningSoilConstants) -> float:
    """Return the factor h >= 1 by which the cone and the cap harden faster while the strain has stayed small.

    h = (G_min / Gur)^(1 + Eur / (2 E50)), where G_min is the least shear modulus so far. `G_ratio` is G / Gur in this
    substep. The point's `history` is updated in place.
    """
    if not slider_count:
        return 1.0
    G0_ratio = 1 + soil.spring_ratio * slider_count
    history[STIFFNESS_LOSS] = max(history[STIFFNESS_LOSS], G0_ratio - G_ratio)
    if history[STIFFNESS_LOSS] < G0_ratio - 1 - 1e-9:
        return (G0_ratio - history[STIFFNESS_LOSS]) ** soil.hardening_exponent
    return 1.0  # the modulus has been down to Gur, to within rounding


@compiled(error_model="numpy", inline="always")
def _beyond_threshold(change: float, threshold: float) -> float:
    """Return `change` moved toward zero by `threshold`, or 0 if it is smaller than the threshold."""
    return math.copysign(max(abs(change) - threshold, 0.0), change)


@compiled(error_model="numpy", inline="always")
def _substep(
    old: Tensor,
    s_old: Vector,
    stiffness_factor: float,
    history: Floats,
    strain: Tensor,
    soil: HardeningSoilConstants,
    slips: Floats,
) -> tuple[Tensor, Vector]:
    """Return the stress at the end of one substep and its principal values, and update the point's `history` in place.

    The substep starts at the stress `old`, with the principal values `s_old`, where the moduli are `stiffness_factor`
    times those at p_ref. `slips` holds the strains at which the sliders of the small-strain stiffness slip.
    """
    stress_per_Gur, G_ratio = move_sliders(history, FIRST_SLIDER, strain, soil.spring_ratio, slips)
    h = _hardening_factor(history, G_ratio, len(slips), soil)
    p_old = (old[0] + old[1] + old[2]) / 3
    volumetric = strain[0] + strain[1] + strain[2]
    confinement = confinement_of(s_old[2], soil)
    cap_confinement = confinement_of(history[PRECONSOLIDATION], soil)

    Gur = soil.Gur_ref * stiffness_factor
    H = h * soil.H_ref * (cap_confinement / (soil.p_ref + soil.attraction)) ** soil.m
    sin_psi_m = mobilised_dilatancy(s_old[0], s_old[2], soil)
    for is_second_pass in (False, True):
        trial_deviator = (
            old[0] - p_old + Gur * stress_per_Gur[0],
            old[1] - p_old + Gur * stress_per_Gur[1],
            old[2] - p_old + Gur * stress_per_Gur[2],
            old[3] + Gur * stress_per_Gur[3],
        )
        deviator, axes = to_principal(trial_deviator)
        K = soil.K_over_G * Gur * G_ratio
        trial = ElasticTrial(
            p=p_old + K * volumetric,
            deviator=deviator,
            K=K,
            G=Gur * G_ratio,
            sin_psi_m=sin_psi_m,
            gamma_p=history[SHEAR_HARDENING],
            p_c=history[PRECONSOLIDATION],
            H=H,
            h=h,
            confinement=confinement,
            stiffness_factor=stiffness_factor,
        )
        s, d_gamma, cap_strain = return_to_surfaces(trial, soil)
        if is_second_pass:
            break

        # Move Gur, H and the dilatancy to the middle of the substep.
        s1_middle = (s_old[0] + s[0]) / 2
        s3_middle = (s_old[2] + s[2]) / 2
        p_c_middle = history[PRECONSOLIDATION] + H * cap_strain / 2
        confinement_change = confinement_of(s3_middle, soil) / confinement - 1
        confinement_change = _beyond_threshold(confinement_change, _NEGLIGIBLE_CONFINEMENT_CHANGE)
        cap_growth = max(confinement_of(p_c_middle, soil) / cap_confinement - _NEGLIGIBLE_CAP_RATIO, 0.0)
        dilatancy_change = 0.0
        if d_gamma:
            dilatancy_change = mobilised_dilatancy(s1_middle, s3_middle, soil) - sin_psi_m
            dilatancy_change = _beyond_threshold(dilatancy_change, _NEGLIGIBLE_DILATANCY_CHANGE)
        if not (confinement_change or cap_growth or dilatancy_change):
            break
        Gur *= power_near_one(1 + confinement_change, soil.m)
        H *= power_near_one(1 + cap_growth, soil.m)
        sin_psi_m += dilatancy_change

    history[PLASTIC_STRAIN] += d_gamma
    history[SHEAR_HARDENING] += h * d_gamma
    history[PRECONSOLIDATION] += H * cap_strain
    return to_cartesian(s, axes), s


@compiled(error_model="numpy", nogil=True)
def _advance(
    old_stress: Floats, history: Floats, strain: Floats, soil: HardeningSoilConstants, slips: Floats
) -> Floats:
    """Return the stress after a strain increment, and update `history` in place.

    The arrays of stress and strain have the shape (points, [xx, yy, zz, xy]), with tension positive. Substeps have a
    set length and the last one takes what is left, so that the stress is a continuous function of the strain.
    """
    stress = np.empty_like(old_stress)
    for k in range(len(old_stress)):
        current = -old_stress[k, 0], -old_stress[k, 1], -old_stress[k, 2], -old_stress[k, 3]
        s, _ = to_principal(current)
        strain_norm = math.sqrt(strain[k, 0] ** 2 + strain[k, 1] ** 2 + strain[k, 2] ** 2 + strain[k, 3] ** 2 / 2)
        remaining = 1.0  # the fraction of the increment that is still to be applied
        while remaining > 0:
            confinement = confinement_of(s[2], soil)
            stiffness_factor = (confinement / (soil.p_ref + soil.attraction)) ** soil.m
            elastic_change = soil.Eur_ref * stiffness_factor * strain_norm + 1e-300  # never zero, as it is a divisor
            fraction = _SUBSTEP_STRESS * (confinement + soil.unconfined_strength) / elastic_change
            if math.isnan(fraction):  # a diverging solver must not make this loop endless
                fraction = remaining
            fraction = min(max(fraction, 1 / _MAX_SUBSTEPS), remaining)
            increment = (
                -fraction * strain[k, 0],
                -fraction * strain[k, 1],
                -fraction * strain[k, 2],
                -fraction * strain[k, 3],
            )
            current, s = _substep(current, s, stiffness_factor, history[k], increment, soil, slips)
            remaining -= fraction
        for i in range(4):
            stress[k, i] = -current[i]
    return stress
