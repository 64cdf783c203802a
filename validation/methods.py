"""Every hand method in the five source documents: where stratafem has it, or why it cannot be rebuilt."""

# By document, each entry is: the method; its functions in `fem.analytical`; and where else it is used, or why it is
# missing. A * after a function marks a formula that could not be confirmed.
METHODS = {
    "Railway subgrade manual": [
        (
            "Train and track loads; locomotives",
            "train_pressure track_load locomotive",
            "`train`, `track` in `[[loads]]`",
        ),
        ("Stress in the fill", "strip_stress profile_stress", "report"),
        ("Required density", "required_density", "report"),
        ("Factor of safety K by slices, after a flood and in an earthquake", "critical_circle", "report; `fem.slices`"),
        ("Point safety", "point_safety", "a result field"),
        (
            "Level up to which a slope is protected",
            "backwater wind_setup* wind_wave* wave_loss wave_run_up",
            "`[[protections]]`",
        ),
        (
            "Riprap, slabs, and the kinds of protection allowed",
            "riprap_in_current riprap_in_waves* riprap_thickness slab_thickness* allowed_protections",
            "`[[protections]]`",
        ),
        ("Gabions", "gabion_thickness* gabion_shear* gabion_underflow sand_scour_speed*", "`[[protections]]`"),
        ("The berm's level; slopes of equal stability", "berm_level equal_stability", "design sheet"),
        ("The berm's width", "", "`target` in `[sweep]`"),
        (
            "Charts of waves, shoaling and run-up",
            "",
            "The charts are lost. Their values are inputs: `wave`, `height_ratio`, `shoaling`, `run_up_factor`",
        ),
        ("Train vibration", "", "The table and the chart are lost. The factor is an input: `vibration`"),
        ("Gabions' stone size, deformation, and scour of clay", "", "The charts are lost. `stone_size` is an input"),
        (
            "Reverse filters",
            "",
            "The manual describes them only in words. The design sheet gives the cushion over a geotextile",
        ),
    ],
    "Seismic design of the Hanoi tunnels": [
        (
            "Free-field motion and strain",
            "peak_velocity peak_displacement mean_wave_speed free_field_strain intensity_motion*",
            "shear stage",
        ),
        ("Stiffness at the earthquake's strain", "equivalent_linear", "shear and dynamic stages"),
        ("Ovaling", "free_field_ovaling unlined_ovaling wang penzien fibre_stresses", "report"),
        ("Jointed rings", "muir_wood_inertia jointed_ring_inertia", "`joints` of a lining"),
        ("Racking", "racking_flexibility racking_ratio", "report"),
        (
            "Waves along the axis, and oblique ones",
            "wave_strain wave_amplitudes wave_springs shear_layer wave_bending wave_axial_force oblique_wave",
            "lengthwise stage; report",
        ),
        ("Lengthwise stress", "tube_stress", "report"),
        ("Bolted segments; faults", "segmental_lining fault_bending fault_axial_force", "lengthwise stage; report"),
        ("Damage screening", "tunnel_damage", "report"),
        (
            "The example's borehole and box tunnel, and the model behind its subgrade modulus",
            "",
            "These are lost. The starter cases assume values",
        ),
    ],
    "Soil mechanics textbook": [
        ("Phases and index tests", "phases pycnometer_density relative_density", ""),
        ("Soil classification", "plasticity_class grading soil_class", ""),
        ("Compaction", "zero_air_voids_density compaction_peak", ""),
        (
            "Permeability and flow",
            "darcy_discharge hazen_permeability falling_head_permeability layered_permeability flow_net_discharge "
            "confined_well_discharge unconfined_well_discharge",
            "seepage stage",
        ),
        (
            "Boiling, uplift and Terzaghi's prism",
            "critical_gradient boiling_safety uplift_safety prism_safety*",
            "seepage stage; report",
        ),
        (
            "Stress in the ground",
            "overburden point_load_stress line_load_stress osterberg_factor rectangle_factor",
            "report",
        ),
        ("Consolidation", "terzaghi_degree terzaghi_time_factor terzaghi_pressure compression_settlement", "report"),
        (
            "The oedometer",
            "fit_oedometer preconsolidation oedometer_cv root_time_cv",
            "The readings of the textbook's example are lost",
        ),
        ("Strength", "fit_direct_shear fit_triaxial failure_stress unconfined_strength", ""),
        ("Earth pressure", "jaky_at_rest rankine coulomb earth_thrust", ""),
        (
            "Slopes",
            "infinite_slope_safety taylor_height critical_circle",
            "Only two numbers of Taylor's chart survive; slices give any other",
        ),
        (
            "Footings and piles",
            "bearing_factors bearing_capacity pile_capacity clay_pile_capacity",
            "report. The shaft factor of a driven pile in clay is lost",
        ),
    ],
    "Khasenevich's paper on slurry trenches": [
        ("Limit depth", "khasenevich khasenevich_depth", "report"),
        ("Net pressure in layers, and under nearby loads", "trench_net_pressure trench_limit", "report"),
        ("Guide wall", "guide_wall", "report"),
    ],
    "Mine roadway monograph": [
        (
            "The symmetric arch and its bolts",
            "arch_reaction arch_moment bolt_optimum foot_restraint",
            "frame stage; report",
        ),
        ("Loads on the frame", "frame_side_pressure frame_contour_load contour_pressure", "frame stage"),
        (
            "The unsymmetric frame",
            "contour_frame",
            "frame stage; report. The monograph's printed forces are not reproduced",
        ),
        ("Rock strength, and the wedge", "rock_equivalent_stress rock_strength wedge_load", "a result field"),
        (
            "Frame spacing, foot plate and bolt",
            "frame_spacing foot_plate_load bolt_diameter",
            "report, except for the foot plate",
        ),
        ("The bolt's rubber sleeve", "", "Left out: its formula gives up to 2.2 times what friction allows"),
        (
            "The charts of vertical load, the pack's load, the grouted length",
            "",
            "Lost, or not reproducible. Loads are inputs",
        ),
    ],
}


def methods_table() -> list[str]:
    """Return the lines of the manual's table of hand methods, in Markdown."""
    lines = [
        "A * marks a formula that is damaged or absent in its document, and could not be confirmed elsewhere.\n",
        "The last column says where else a method is used, such as in the report, or why it is missing.\n",
        "| Document | Method | In `fem.analytical` | Elsewhere, or why not |",
        "|---|---|---|---|",
    ]
    for document, methods in METHODS.items():
        for number, (method, names, where) in enumerate(methods):
            calls = []
            for name in names.split():
                calls.append(f"`{name.rstrip('*')}`\\*" if name.endswith("*") else f"`{name}`")
            first_cell = document if number == 0 else ""
            lines.append(f"| {first_cell} | {method} | {', '.join(calls)} | {where} |")
    return lines
