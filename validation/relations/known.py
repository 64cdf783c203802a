"""Differences that the relations find, and that have a known cause. Each stays in view, and has a bound of its own."""

from fem.declarations import RESULTS
from validation.relations.comparing import Difference, name_of
from validation.rows import KnownMiss

_TOE = "A wall's toe is a singular point, so its thrust converges slowly. A wall in two pieces gets a finer mesh."
# By the relation and the result. A bound is a multiple of the difference that the relation allows.
KNOWN: dict[tuple[str, str], KnownMiss] = {
    ("split_plate", "plates.max_thrust"): KnownMiss(_TOE, 2.0),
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
