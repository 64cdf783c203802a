"""Relations that must hold between runs, on sites that mix features. They need no reference value."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from validation.relations import equivalence, invariance, order
from validation.relations.comparing import Difference
from validation.relations.relation import AUDIT, Pair
from validation.relations.running import Job, Outcome, run
from validation.relations.sites import Site

Relation = Callable[[Site], Pair | None]
KINDS: dict[str, tuple[Relation, ...]] = {
    "Invariance": invariance.RELATIONS,
    "Equivalence": equivalence.RELATIONS,
    "Order": order.RELATIONS,
}
RELATIONS = {relation.__name__: relation for relations in KINDS.values() for relation in relations}
_SLOW = {"finer_mesh": 0.25}  # the share of its turns that a costly relation takes


class Verdict(NamedTuple):
    """One relation on one site."""

    relation: str
    seed: int
    features: frozenset[str]
    compared: int  # the number of results
    failures: list[Difference]
    results: frozenset[str]  # the declared results that were compared


def plan(sites: list[Site], each: int) -> list[list[str]]:
    """Return the names of the relations for each site: those that apply, and that have had the fewest turns."""
    turns, plans, random = dict.fromkeys(RELATIONS, 0.0), [], np.random.default_rng(0)
    always = [equivalence.drawn_and_from_a_file.__name__]  # it alone gives a site its mesh file
    for site in sites:
        names = [
            str(name) for name in random.permutation(list(RELATIONS)) if name not in always and RELATIONS[name](site)
        ]
        chosen = sorted(names, key=turns.__getitem__)[:each]
        for name in chosen:
            turns[name] += 1 / _SLOW.get(name, 1)
        plans.append(chosen + always * site.has("mesh file"))
    return plans


def check(site: Site, names: list[str], package: Path | None = None) -> list[Verdict]:
    """Return the verdict of these relations on a site. `package` is a folder that holds another `fem`."""
    done: dict[str, Outcome] = {}

    def once(job: Job) -> Outcome:
        key = json.dumps([job.keys, job.stopped_in, job.solver])
        return done[key] if key in done else done.setdefault(key, run(job, package))

    verdicts = []
    for name in names:
        pair = RELATIONS[name](site)
        assert pair, f"{name} does not apply to site {site.seed}"
        found = pair.judge(once)
        compared, failures = (
            [d.result for d in found if d.result not in ("", AUDIT)],
            [d for d in found if not d.share <= 1],
        )
        verdicts.append(Verdict(name, site.seed, site.features, len(compared), failures, frozenset(compared)))
    return verdicts
