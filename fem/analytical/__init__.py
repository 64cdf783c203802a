"""These are the hand formulas of geotechnics: closed-form solutions, design rules and laboratory constructions.

They need no mesh and no case. Units are kN, m, kPa, seconds and degrees, and compression is positive, unless a function
says otherwise. Ratios are fractions, not per cent. Several results come back together as a named tuple. Most functions
do not check that their input is within the formula's range.

In the equations, a space multiplies and ^ raises to a power. Authors are named for credit: the formulas were taken
second-hand, from textbooks, manuals and worked examples. A note that starts with "Unconfirmed" marks a formula that is
damaged or absent in its document, and could not be checked elsewhere.
"""

from fem.analytical.armour import (
    GabionShear,
    Stone,
    allowed_protections,
    gabion_shear,
    gabion_thickness,
    gabion_underflow,
    riprap_in_current,
    riprap_in_waves,
    riprap_thickness,
    sand_scour_speed,
    slab_thickness,
)
from fem.analytical.concrete import concrete_envelope, utilisation
from fem.analytical.consolidation import (
    asaoka,
    compression_settlement,
    constrained_modulus,
    isotache_strain,
    terzaghi_degree,
    terzaghi_pressure,
    terzaghi_time_factor,
)
from fem.analytical.coupled_consolidation import Mandel, cryer_pressure, mandel, sealed_cell_pressure
from fem.analytical.drains import drain_cell_diameter, hansbo_factor, radial_degree
from fem.analytical.earth_pressure import (
    EarthPressure,
    Thrust,
    coulomb,
    earth_thrust,
    jaky_at_rest,
    rankine,
    rough_wall,
)
from fem.analytical.faults import fault_axial_force, fault_bending
from fem.analytical.foundations import (
    BearingFactors,
    bearing_capacity,
    bearing_factors,
    clay_pile_capacity,
    pile_capacity,
)
from fem.analytical.ground_motion import (
    STANDARD_GRAVITY,
    PeakMotion,
    free_field_strain,
    intensity_motion,
    mean_wave_speed,
    peak_displacement,
    peak_velocity,
    synthetic_motion,
    tunnel_damage,
)
from fem.analytical.lengthwise import (
    Bending,
    TubeForces,
    oblique_wave,
    shear_layer,
    wave_amplitudes,
    wave_axial_force,
    wave_bending,
    wave_springs,
    wave_strain,
)
from fem.analytical.linings import (
    SegmentalLining,
    TubeStress,
    fibre_stresses,
    jointed_ring_inertia,
    muir_wood_inertia,
    segmental_lining,
    tube_stress,
)
from fem.analytical.newmark import sliding_block
from fem.analytical.oedometer import Oedometer, RootTime, fit_oedometer, oedometer_cv, preconsolidation, root_time_cv
from fem.analytical.openings import Kirsch, PlasticOpening, kirsch, plastic_opening
from fem.analytical.ovaling import (
    Ovaling,
    Ring,
    bonded_ring,
    excavated_ring,
    free_field_ovaling,
    penzien,
    unlined_ovaling,
    wang,
)
from fem.analytical.racking import racking_flexibility, racking_ratio
from fem.analytical.railway import (
    Locomotive,
    RequiredDensity,
    locomotive,
    point_safety,
    required_density,
    track_load,
    train_pressure,
)
from fem.analytical.readings import CompactionPeak, Grading, compaction_peak, grading, pycnometer_density, soil_class
from fem.analytical.roadway import BoltLayout, arch_moment, arch_reaction, bolt_optimum
from fem.analytical.roadway_details import (
    bolt_diameter,
    foot_plate_load,
    foot_restraint,
    frame_spacing,
    rock_equivalent_stress,
    rock_strength,
    wedge_load,
)
from fem.analytical.roadway_loads import (
    ContourFrame,
    contour_frame,
    contour_pressure,
    frame_contour_load,
    frame_side_pressure,
)
from fem.analytical.rock import HoekBrown, hoek_brown, hoek_brown_opening, rock_mass_modulus
from fem.analytical.seepage import (
    boiling_safety,
    confined_well_discharge,
    critical_gradient,
    dam_discharge,
    darcy_discharge,
    falling_head_permeability,
    flow_net_discharge,
    hazen_permeability,
    layered_permeability,
    prism_safety,
    sheet_pile_discharge,
    unconfined_well_discharge,
    uplift_safety,
)
from fem.analytical.shaking import equivalent_linear
from fem.analytical.site import SiteResponse, rayleigh_frequencies, site_response, site_transfer
from fem.analytical.slices import SlopeSection
from fem.analytical.slip_search import SlipCircle, critical_circle
from fem.analytical.slope_design import BermLevel, berm_level, equal_stability
from fem.analytical.soil import (
    CriticalState,
    Phases,
    Strength,
    cam_clay_end_state,
    failure_stress,
    fit_direct_shear,
    fit_triaxial,
    phases,
    plasticity_class,
    relative_density,
    unconfined_strength,
    zero_air_voids_density,
)
from fem.analytical.soil_curves import darendeli, tabled_curves, vucetic_dobry
from fem.analytical.stability import infinite_slope_safety, taylor_height
from fem.analytical.stresses import (
    Overburden,
    PlaneStress,
    PointLoadStress,
    line_load_stress,
    osterberg_factor,
    overburden,
    point_load_stress,
    profile_stress,
    rectangle_factor,
    strip_stress,
)
from fem.analytical.trench import (
    GuideWall,
    TrenchLimit,
    TrenchSoil,
    guide_wall,
    khasenevich,
    khasenevich_depth,
    trench_limit,
    trench_net_pressure,
    trench_wedge_safety,
)
from fem.analytical.troughs import Trough, building_damage, loganathan_poulos, mair_width, peck_trough, verruijt_booker
from fem.analytical.walls import bjerrum_eide, embedded_wall, hetenyi, peck_envelope, terzaghi_heave, wall_in_sand
from fem.analytical.waves import WindWave, backwater, wave_loss, wave_run_up, wind_setup, wind_wave

__all__ = [
    "BearingFactors", "Bending", "BermLevel", "BoltLayout", "CompactionPeak", "ContourFrame", "CriticalState",
    "EarthPressure", "GabionShear", "Grading", "GuideWall", "HoekBrown", "Kirsch", "Locomotive", "Mandel",
    "Oedometer", "Ovaling", "Overburden", "PeakMotion", "Phases", "PlaneStress", "PlasticOpening", "PointLoadStress",
    "RequiredDensity", "Ring", "RootTime", "STANDARD_GRAVITY", "SegmentalLining", "SiteResponse", "SlipCircle",
    "SlopeSection", "Stone", "Strength", "Thrust", "TrenchLimit", "TrenchSoil", "Trough", "TubeForces", "TubeStress",
    "WindWave", "allowed_protections", "arch_moment", "arch_reaction", "asaoka", "backwater", "bearing_capacity",
    "bearing_factors", "berm_level", "bjerrum_eide", "boiling_safety", "bolt_diameter", "bolt_optimum", "bonded_ring",
    "building_damage", "cam_clay_end_state", "clay_pile_capacity", "compaction_peak", "compression_settlement",
    "concrete_envelope", "confined_well_discharge", "constrained_modulus", "contour_frame", "contour_pressure",
    "coulomb", "critical_circle", "critical_gradient", "cryer_pressure", "dam_discharge", "darcy_discharge",
    "darendeli", "drain_cell_diameter", "earth_thrust", "embedded_wall", "equal_stability", "equivalent_linear",
    "excavated_ring", "failure_stress", "falling_head_permeability", "fault_axial_force", "fault_bending",
    "fibre_stresses", "fit_direct_shear", "fit_oedometer", "fit_triaxial", "flow_net_discharge", "foot_plate_load",
    "foot_restraint", "frame_contour_load", "frame_side_pressure", "frame_spacing", "free_field_ovaling",
    "free_field_strain", "gabion_shear", "gabion_thickness", "gabion_underflow", "grading", "guide_wall",
    "hansbo_factor", "hazen_permeability", "hetenyi", "hoek_brown", "hoek_brown_opening", "infinite_slope_safety",
    "intensity_motion", "isotache_strain", "jaky_at_rest", "jointed_ring_inertia", "khasenevich", "khasenevich_depth",
    "kirsch", "layered_permeability", "line_load_stress", "locomotive", "loganathan_poulos", "mair_width", "mandel",
    "mean_wave_speed", "muir_wood_inertia", "oblique_wave", "oedometer_cv", "osterberg_factor", "overburden",
    "peak_displacement", "peak_velocity", "peck_envelope", "peck_trough", "penzien", "phases", "pile_capacity",
    "plastic_opening", "plasticity_class", "point_load_stress", "point_safety", "preconsolidation", "prism_safety",
    "profile_stress", "pycnometer_density", "racking_flexibility", "racking_ratio", "radial_degree", "rankine",
    "rayleigh_frequencies", "rectangle_factor", "relative_density", "required_density", "riprap_in_current",
    "riprap_in_waves", "riprap_thickness", "rock_equivalent_stress", "rock_mass_modulus", "rock_strength",
    "root_time_cv", "rough_wall", "sand_scour_speed", "sealed_cell_pressure", "segmental_lining", "shear_layer",
    "sheet_pile_discharge", "site_response", "site_transfer", "slab_thickness", "sliding_block", "soil_class",
    "strip_stress", "synthetic_motion", "tabled_curves", "taylor_height", "terzaghi_degree", "terzaghi_heave",
    "terzaghi_pressure", "terzaghi_time_factor", "track_load", "train_pressure", "trench_limit",
    "trench_net_pressure", "trench_wedge_safety", "tube_stress", "tunnel_damage", "unconfined_strength",
    "unconfined_well_discharge", "unlined_ovaling", "uplift_safety", "utilisation", "verruijt_booker",
    "vucetic_dobry", "wall_in_sand", "wang", "wave_amplitudes", "wave_axial_force", "wave_bending", "wave_loss",
    "wave_run_up", "wave_springs", "wave_strain", "wedge_load", "wind_setup", "wind_wave", "zero_air_voids_density",
]  # fmt: skip
