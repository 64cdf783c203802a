"""The two outcomes of one check in the audit by statics: a measured imbalance, or a reason why there is none."""

from typing import NamedTuple


class Balance(NamedTuple):
    """How far a set of forces, or of flows, is from being in balance."""

    subject: str  # what was checked, in words, such as: the water that flows in, against that which flows out
    miss: float  # the imbalance, as a share of the forces or the flows that act
    limit: float  # the greatest miss that the inaccuracy of the check itself can explain


class NotAudited(Exception):
    """The results do not hold what a check needs. The error's text ends a sentence that starts "Not audited:"."""
