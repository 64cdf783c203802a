"""The outcome of one check of statics."""

from typing import NamedTuple


class Balance(NamedTuple):
    """How far something is from balance, as a share of what acts on it."""

    subject: str  # in words, such as: the forces on "wall"
    miss: float
    limit: float  # the miss that the method of checking can explain


class NotAudited(Exception):
    """Raised when the results do not hold what a check needs. Its text ends the sentence "Not audited:"."""
