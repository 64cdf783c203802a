"""Compare finite-element (FE) results with formulas and published values. Run it with `python -m validation`.

`comparisons` holds one problem to a module, and `rows` says when a result passes. `models` holds the pieces of cases
that they share, and `references` the reference values that are worked out here. `page` writes the manual's pages.
"""

from dataclasses import replace
from importlib import import_module

from validation.rows import Comparison
from validation.settings import in_words, noting_settings

# The modules of validation/comparisons, under the title of their page in the manual.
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
LONG = {"published_slopes", "peat_plate", "troughs", "berlin", "vendor_examples"}  # too slow for the test suite


def compare(name: str) -> Comparison:
    """Run the named comparison, and return it with a list of the numerical settings that it changes."""
    with noting_settings() as settings:
        comparison: Comparison = import_module(f"validation.comparisons.{name}").compare()
    return replace(comparison, settings=in_words(settings))
