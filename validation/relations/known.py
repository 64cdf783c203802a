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
# By the relation and the result. A bound is a multiple of the difference that the relation allows.
KNOWN: dict[tuple[str, str], KnownMiss] = {
    **{
        (relation, f"buildings.{key}"): _BUILDING
        for relation in ("mirrored", "half_and_whole")
        for key in ("horizontal_strain", "tensile_strain")
    },
    **{("drawn_and_from_a_file", f"load_factor{ending}"): _SKIN for ending in ("", "_skin", "_deep")},
    ("mirrored", "buildings.max_slope"): KnownMiss("The slope is read from single elements of a coarse mesh.", 1.5),
    ("half_and_whole", "load_factor_deep"): _SKIN,
    **{
        ("slow_and_drained", result): _PATH
        for result in (
            "bolts.max_force",
            "plates.max_moment_increment",
            "plates.max_shear_increment",
            "plates.max_deflection",
        )
    },
    ("slow_shaking_and_shear", "plates.max_thrust_increment"): KnownMiss(
        "The cause is not established. The slab's thrust is the small difference of the pressures on its two ends.", 2.5
    ),
    ("weaker_soil", AUDIT): KnownMiss("The cause is not established. The run warns of the miss.", 1.5),
    **{
        (relation, "tunnels.trough_width"): KnownMiss(
            "A trough with two humps has no width, and this one lies on the limit between one hump and two.", 20.0
        )
        for relation in ("mirrored", "split_region")
    },
}
# The starts of the names of the results that no relation compares, with the reason.
EXEMPT = {
    ("tube.", "sway", "crown_rise"): "A frame or lengthwise stage has no ground, and so meets no other feature",
    ("protections.",): "These come from hand formulas alone",
}


def cause_of(relation: str, difference: Difference) -> str | None:
    """Return the cause of a difference, or None if it has no known cause or has passed its bound."""
    known = KNOWN.get((relation, difference.result))
    return known.cause if known and difference.share <= known.bound else None


def never_compared(compared: set[str]) -> list[str]:
    """Return the declared results that are not among these, and that are not exempt."""
    names = [name_of(result) for result in RESULTS.values()]
    return [name for name in names if name not in compared and not any(map(name.startswith, EXEMPT))]
