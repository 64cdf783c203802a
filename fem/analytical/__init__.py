"""Hand formulas, in kN, m, kPa, seconds and degrees, with compression positive."""

from fem.analytical.consolidation import Mandel, Oedometer, compression_settlement, constrained_modulus, cryer_pressure, drain_cell_diameter, fit_oedometer, hansbo_factor, mandel, oedometer_cv, radial_degree, sealed_cell_pressure, terzaghi_degree, terzaghi_pressure, terzaghi_time_factor
from fem.analytical.ground_motion import STANDARD_GRAVITY, free_field_strain, mean_wave_speed, peak_displacement, peak_velocity, synthetic_motion
from fem.analytical.lengthwise import Bending, SegmentalLining, fault_axial_force, fault_bending, segmental_lining, shear_layer, wave_amplitudes, wave_axial_force, wave_bending, wave_springs, wave_strain
from fem.analytical.openings import Kirsch, PlasticOpening, kirsch, plastic_opening
from fem.analytical.ovaling import Ovaling, Ring, bonded_ring, fibre_stresses, free_field_ovaling, muir_wood_inertia, penzien, racking_flexibility, racking_ratio, unlined_ovaling, wang
from fem.analytical.railway import RequiredDensity, point_safety, required_density, track_load, train_pressure
from fem.analytical.roadway import BoltLayout, arch_moment, arch_reaction, bolt_optimum, foot_restraint, frame_contour_load, frame_side_pressure, rock_equivalent_stress, rock_strength, wedge_load
from fem.analytical.seepage import boiling_safety, confined_well_discharge, critical_gradient, dam_discharge, darcy_discharge, falling_head_permeability, flow_net_discharge, hazen_permeability, layered_permeability, sheet_pile_discharge, unconfined_well_discharge, uplift_safety
from fem.analytical.site import SiteResponse, site_response, site_transfer
from fem.analytical.slices import SlipCircle, SlopeSection, critical_circle
from fem.analytical.soil import CriticalState, Phases, Strength, cam_clay_end_state, failure_stress, fit_direct_shear, fit_triaxial, phases, plasticity_class, relative_density, unconfined_strength, zero_air_voids_density
from fem.analytical.stability import BearingFactors, EarthPressure, Thrust, bearing_capacity, bearing_factors, coulomb, earth_thrust, infinite_slope_safety, jaky_at_rest, pile_capacity, rankine, taylor_height
from fem.analytical.stresses import Overburden, PlaneStress, PointLoadStress, line_load_stress, osterberg_factor, overburden, point_load_stress, profile_stress, rectangle_factor, strip_stress
from fem.analytical.trench import TrenchLimit, TrenchSoil, khasenevich, khasenevich_depth, trench_wedge_safety

__all__ = [
    "BearingFactors", "Bending", "BoltLayout", "CriticalState", "EarthPressure", "Kirsch", "Mandel", "Oedometer",
    "Ovaling", "Overburden", "Phases", "PlaneStress", "PlasticOpening", "PointLoadStress", "RequiredDensity", "Ring",
    "STANDARD_GRAVITY", "SegmentalLining", "SiteResponse", "SlipCircle", "SlopeSection", "Strength", "Thrust",
    "TrenchLimit", "TrenchSoil", "arch_moment", "arch_reaction", "bearing_capacity", "bearing_factors",
    "boiling_safety", "bolt_optimum", "bonded_ring", "cam_clay_end_state", "compression_settlement", "confined_well_discharge",
    "constrained_modulus", "coulomb", "critical_circle", "critical_gradient", "cryer_pressure", "dam_discharge",
    "darcy_discharge", "drain_cell_diameter", "earth_thrust", "failure_stress", "falling_head_permeability",
    "fault_axial_force", "fault_bending", "fibre_stresses", "fit_direct_shear", "fit_oedometer", "fit_triaxial",
    "flow_net_discharge", "foot_restraint", "frame_contour_load", "frame_side_pressure", "free_field_ovaling",
    "free_field_strain", "hansbo_factor", "hazen_permeability", "infinite_slope_safety", "jaky_at_rest",
    "khasenevich", "khasenevich_depth", "kirsch", "layered_permeability", "line_load_stress", "mandel",
    "mean_wave_speed", "muir_wood_inertia", "oedometer_cv", "osterberg_factor", "overburden", "peak_displacement",
    "peak_velocity", "penzien", "phases", "pile_capacity", "plastic_opening", "plasticity_class", "point_load_stress",
    "point_safety", "profile_stress", "racking_flexibility", "racking_ratio", "radial_degree", "rankine",
    "rectangle_factor", "relative_density", "required_density", "rock_equivalent_stress", "rock_strength",
    "sealed_cell_pressure", "segmental_lining", "shear_layer", "sheet_pile_discharge", "site_response",
    "site_transfer", "strip_stress", "synthetic_motion", "taylor_height", "terzaghi_degree", "terzaghi_pressure",
    "terzaghi_time_factor", "track_load", "train_pressure", "trench_wedge_safety", "unconfined_strength",
    "unconfined_well_discharge", "unlined_ovaling", "uplift_safety", "wang", "wave_amplitudes", "wave_axial_force",
    "wave_bending", "wave_springs", "wave_strain", "wedge_load", "zero_air_voids_density",
]  # fmt: skip
