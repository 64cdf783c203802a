"""Differences that the relations find, and that have a known cause. Each stays in view, and has a bound of its own."""

from validation.relations.comparing import Difference
from validation.rows import KnownMiss

_FINER_PIECES = "A plate in two pieces gets a finer mesh, and the sites run at a refinement of 0.6."
# By the relation and the result's key. A bound is a multiple of the difference that the relation allows.
KNOWN: dict[tuple[str, str], KnownMiss] = {}


def cause_of(relation: str, difference: Difference) -> str | None:
    """Return the cause of a difference, or None if it has no known cause or has passed its bound."""
    known = KNOWN.get((relation, difference.key))
    return known.cause if known and difference.share <= known.bound else None
