"""The symbols and other names that engineers type in place of a case key, such as `phi` for `friction`.

A synonym is never accepted as the key. It only lets the message about an unknown key suggest the right one.
"""

import re
from collections.abc import Collection
from typing import NamedTuple


class Synonyms(NamedTuple):
    """The other names of one case key."""

    key: str
    words: str  # separated by spaces
    advice: str = ""  # a sentence that follows the suggestion, if the key does not mean quite the same

    @property
    def hint(self) -> str:
        """The sentences that suggest the key."""
        return f'Did you mean "{self.key}"? {self.advice}'.strip()


UNDRAINED_STRENGTH = Synonyms(
    "cohesion",
    "su cu su_ref undrained_strength undrained_shear_strength undrained_cohesion",
    "For an undrained strength, also set friction = 0.",
)
_IS_AN_ELEVATION = "It is an elevation and not a depth: y points up."

# A word may stand for different keys in different tables. The first entry whose key the table has is suggested.
SYNONYMS = (
    # Strength
    Synonyms("friction", "phi φ fi phi_prime phi_eff phi_peak phi_cs phi_cv friction_angle delta δ"),
    Synonyms("cohesion", "c c_prime c_eff c_ref coh adhesion"),
    UNDRAINED_STRENGTH,
    Synonyms("cohesion_gradient", "c_inc su_inc cu_inc su_gradient cu_gradient"),
    Synonyms("datum", "y_ref z_ref"),
    Synonyms("dilation", "psi ψ dilatancy dilatancy_angle dilation_angle"),
    Synonyms("tension", "sigma_t cutoff tension_cutoff"),
    Synonyms("compressive_strength", "ucs qu sigma_c sigma_ci sig_ci"),
    Synonyms("disturbance", "D disturbance_factor"),
    Synonyms("ratio", "R_inter R"),
    Synonyms("interface", "R_inter", "Write it as interface = { ratio = 0.67 }."),
    # Weight
    Synonyms("unit_weight", "gamma γ gamma_unsat gamma_bulk gamma_t gamma_w weight bulk_unit_weight specific_weight"),
    Synonyms(
        "unit_weight",
        "gamma_d gamma_dry dry_unit_weight",
        "It is the total unit weight above the water table, with the soil's moisture.",
    ),
    Synonyms("saturated_unit_weight", "gamma_sat γ_sat gamma_saturated sat_unit_weight unit_weight_sat"),
    Synonyms(
        "saturated_unit_weight",
        "gamma_sub gamma_eff gamma_prime buoyant_unit_weight submerged_unit_weight",
        "Give the total unit weight, not the buoyant one.",
    ),
    Synonyms("density", "rho ρ"),
    Synonyms("slurry", "gamma γ unit_weight slurry_unit_weight"),
    Synonyms("weight", "w gamma γ unit_weight", "It is the weight of one square metre of the plate, in kPa."),
    # Stiffness and compressibility
    Synonyms("nu", "poisson poissons poisson_ratio poissons_ratio v ν mu nu_ur"),
    Synonyms("E", "young youngs young_modulus youngs_modulus elastic_modulus modulus E_ref E_prime Es"),
    Synonyms("G", "shear_modulus"),
    Synonyms("G0", "G_max G0_ref"),
    Synonyms("Vs", "G_max shear_wave_velocity shear_wave_speed", "It is the shear-wave speed: Gmax = density Vs^2."),
    Synonyms("E50", "E50_ref"),
    Synonyms("Eoed", "Eoed_ref"),
    Synonyms("Eur", "Eur_ref"),
    Synonyms("m", "power"),
    Synonyms("Cc", "compression_index"),
    Synonyms("Cs", "Cr swelling_index recompression_index"),
    Synonyms("C_alpha", "Ca Cα secondary_compression_index"),
    Synonyms("lambda", "λ"),
    Synonyms("kappa", "κ"),
    Synonyms("lambda_star", "lambda* λ*"),
    Synonyms("kappa_star", "kappa* κ*"),
    Synonyms("mu_star", "mu* μ*"),
    Synonyms("e0", "void_ratio initial_void_ratio e_init"),
    Synonyms("porosity", "n"),
    Synonyms("K0", "Ko at_rest earth_pressure_coefficient"),
    Synonyms("OCR", "overconsolidation_ratio"),
    Synonyms("preconsolidation", "pc pc0 preconsolidation_pressure"),
    Synonyms("plasticity_index", "PI Ip"),
    Synonyms("damping", "xi ξ zeta ζ damping_ratio"),
    # Water
    Synonyms("permeability", "k k_sat conductivity hydraulic_conductivity"),
    Synonyms("permeability", "kx ky kz kh kv", "For anisotropic soil, give the pair [horizontal, vertical]."),
    Synonyms("bulk_modulus", "K Kw"),
    Synonyms(
        "water_table",
        "gwl gwt wt groundwater groundwater_level water_level water_depth phreatic_level phreatic_surface",
        _IS_AN_ELEVATION,
    ),
    # Geometry, structures and loads
    Synonyms("bottom", "depth thickness base level elevation length", _IS_AN_ELEVATION),
    Synonyms("material", "soil soil_type"),
    Synonyms("centre", "center"),
    Synonyms("radius", "r"),
    Synonyms("radius", "D diameter", "Give half of the diameter."),
    Synonyms("diameter", "D dia dw"),
    Synonyms("height", "H"),
    Synonyms("thickness", "t d h"),
    Synonyms("width", "B"),
    Synonyms("crest_width", "B width top_width"),
    Synonyms("spacing", "s L_spacing"),
    Synonyms("area", "A"),
    Synonyms("inertia", "I second_moment moment_of_inertia"),
    Synonyms("plastic_moment", "Mp M_pl moment_capacity"),
    Synonyms("strength", "fck fc"),
    Synonyms("yield_strength", "fy fyk"),
    Synonyms("prestress", "preload pretension lock_off lock_off_load"),
    Synonyms("pretension", "preload prestress"),
    Synonyms("modulus", "k ks subgrade_modulus"),
    Synonyms("stiffness", "k"),
    Synonyms("pressure", "q p load surcharge magnitude"),
    Synonyms("kh", "k kx seismic_coefficient"),
    Synonyms("duration", "t time days"),
    Synonyms("degree", "U"),
    Synonyms("pga", "a_max peak_acceleration"),
    Synonyms("stages", "phases"),
    Synonyms("materials", "soils"),
)


def _normalised(word: str) -> str:
    """Return a word in lower case and without separators or primes, so that "Gamma_Sat" matches "gammasat"."""
    return re.sub(r"[\s_\-'’′]", "", word).casefold()


def find_synonyms(written: str, keys: Collection[str]) -> Synonyms | None:
    """Return the entry of the one among `keys` for which `written` is another name, or None if there is none."""
    word = _normalised(written)
    for entry in SYNONYMS:
        if entry.key in keys and word in map(_normalised, entry.words.split()):
            return entry
    return None
