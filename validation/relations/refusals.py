"""Pairs of features that no site mixes. Each is tried, to show that the product refuses it by name."""

from itertools import combinations

from validation.relations.equivalence import drawn_and_from_a_file
from validation.relations.running import Job, run
from validation.relations.sites import FEATURES, SOILS, can_mix, site


def refusals() -> dict[frozenset[str], str]:
    """Return the message with which each such pair is refused. It is empty if the pair is accepted."""
    found = {}
    for pair in map(frozenset, (pair for pair in combinations(FEATURES, 2) if not can_mix(*pair))):
        if not pair <= set(SOILS):  # those are only other choices for the same layer
            own = site(pair, 0)
            from_a_file = drawn_and_from_a_file(own)
            failure = run(from_a_file.second if from_a_file else Job(own.keys)).failure
            found[pair] = failure.removeprefix("refused: ") if failure.startswith("refused: ") else ""
    return found
