"""Differences that the relations find, and that have a known cause. Each stays in view, and has a bound of its own."""

from fem.declarations import RESULTS
from validation.relations.comparing import Difference, name_of
from validation.relations.relation import AUDIT
from validation.rows import KnownMiss

_BUILDING = KnownMiss(
    "The building is split at the inflection points of its settlement, and a nearly straight trough gives those no "
    "firm place. Both strains are under the least that does damage.",
    4.0,
)
_SKIN = KnownMiss(
    "The soil fails first in a skin at the edge of the load, where the stress has no finite value. That factor, and "
    "the search for a deeper one, depend on the mesh there. The stage warns of the skin.",
    9.0,
)
_PATH = KnownMiss("The soil yields, and the two runs load it in different steps. These forces are small.", 2.5)
_HUMPS = KnownMiss(
    "A trough with two humps has no width, and this one lies on the limit between one hump and two.", 20.0
)
_SLAB = KnownMiss(
    "The cause is not established. The slab's thrust is the small difference of the pressures on its two ends.", 2.5
)
_SLOPE = KnownMiss("The slope is read from single elements of a coarse mesh.", 1.5)
_AUDIT = KnownMiss("The cause is not established. The run warns of the miss.", 1.5)
_STRAINS = ("buildings.horizontal_strain", "buildings.tensile_strain")
_SEISMIC = ("plates.max_moment_increment", "plates.max_shear_increment", "plates.max_deflection")
# Each is known for one relation on one site, so that it can hide nothing elsewhere. A bound is a multiple of the
# difference that the relation allows.
_MISSES = (
    (2, "slow_shaking_and_shear", ("plates.max_thrust_increment",), _SLAB),
    (3, "half_and_whole", _STRAINS, _BUILDING),
    (8, "drawn_and_from_a_file", ("load_factor", "load_factor_skin", "load_factor_deep"), _SKIN._replace(bound=3.0)),
    (13, "mirrored", _STRAINS, _BUILDING),
    (14, "half_and_whole", ("load_factor_deep",), _SKIN),
    (14, "drawn_and_from_a_file", ("load_factor", "load_factor_skin"), _SKIN._replace(bound=6.0)),
    (15, "slow_and_drained", ("bolts.max_force",), _PATH),
    (20, "slow_and_drained", _SEISMIC, _PATH),
    (31, "weaker_soil", (AUDIT,), _AUDIT),
    (41, "mirrored", _STRAINS, _BUILDING),
    (41, "mirrored", ("buildings.max_slope",), _SLOPE),
    (41, "mirrored", ("tunnels.trough_width",), _HUMPS),
    (41, "split_region", ("tunnels.trough_width",), _HUMPS),
)
KNOWN = {(seed, relation, result): known for seed, relation, results, known in _MISSES for result in results}
# The starts of the names of the results that no relation compares, with the reason.
EXEMPT = {
    ("tube.", "sway", "crown_rise"): "A frame or lengthwise stage has no ground, and so meets no other feature",
    ("factor_of_safety_lower", "factor_of_safety_upper", "load_factor_lower", "load_factor_upper"): (
        "No site asks for bounds"
    ),
    ("protections.",): "These come from hand formulas alone",
}


def cause_of(seed: int, relation: str, difference: Difference) -> str | None:
    """Return the cause of a difference on a site, or None if it has no known cause or has passed its bound."""
    known = KNOWN.get((seed, relation, difference.result))
    if known is _HUMPS and "none" not in difference.words:
        return None  # its bound excuses a width that is absent, and not two widths that differ
    return known.cause if known and difference.share <= known.bound else None


def never_compared(compared: set[str]) -> list[str]:
    """Return the declared results that are not among these, and that are not exempt."""
    names = [name_of(result) for result in RESULTS.values()]
    return [name for name in names if name not in compared and not any(map(name.startswith, EXEMPT))]
