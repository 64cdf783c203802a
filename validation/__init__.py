"""FE against formulas and published values. Run it with `python -m validation`."""

from dataclasses import replace
from importlib import import_module

from validation.rows import Comparison
from validation.settings import in_words, noting_settings

# Modules of validation/comparisons, in the order of the page.
TOPICS = {
    "Elastic stress": [
        "patch",
        "self_weight",
        "strip",
        "osterberg",
        "boussinesq",
        "railway_stresses",
        "meshed_embankment",
        "kirsch",
    ],
    "Consolidation": [
        "terzaghi",
        "mandel",
        "cryer",
        "sealed_cell",
        "first_step",
        "permeability_contrast",
        "drain_cell",
    ],
    "Yielding soil": [
        "element_tests",
        "cam_clay",
        "compression_index",
        "rankine",
        "coulomb",
        "prandtl",
        "n_gamma",
        "salencon",
    ],
    "Soft ground": ["soft_soil", "creep_column", "large_strain", "vacuum", "peat_plate", "recovery"],
    "Slopes": [
        "infinite_slope",
        "slopes",
        "published_slopes",
        "hard_slopes",
        "vendor_examples",
        "taylor_cut",
        "slices",
    ],
    "Tunnels as they are dug": [
        "hardening_soil",
        "hoek_brown",
        "shallow_tunnel",
        "static_ring",
        "drifts",
        "troughs",
        "concrete",
    ],
    "Walls and pits": ["propped_wall", "diaphragm_wall", "berlin", "anchors", "wall_limits", "hetenyi", "free_water"],
    "Tunnels under earthquakes": [
        "free_field",
        "wang_no_slip",
        "full_slip",
        "flexibility",
        "friction_and_joints",
        "racking",
        "wang_limits",
        "site_response",
        "equivalent_linear",
        "sliding_block",
        "slow_shaking",
        "travelling_waves",
        "segments",
        "fault",
    ],
    "Seepage and trenches": ["darcy", "wells", "sheet_pile", "prism", "seepage_slope", "flood_plain", "trench"],
    "Mine roadways": ["arch", "unsymmetric_frame", "rock_wedge", "brittle_opening", "softening_mesh", "roadway_trends"],
}
NAMES = [name for names in TOPICS.values() for name in names]
LONG = {"published_slopes", "peat_plate", "troughs", "berlin", "vendor_examples"}  # left out of the tests


def compare(name: str) -> Comparison:
    """Run one comparison, and note the settings that it changes."""
    with noting_settings() as settings:
        found: Comparison = import_module(f"validation.comparisons.{name}").compare()
    return replace(found, settings=in_words(settings))
