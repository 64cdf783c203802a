"""A quick sample of the relations. `python -m validation.relations` runs some hundreds."""

from itertools import combinations

import pytest

from validation.relations import RELATIONS, check, plan
from validation.relations.comparing import Difference
from validation.relations.known import KNOWN, cause_of
from validation.relations.page import page
from validation.relations.refusals import refusals
from validation.relations.relation import Pair
from validation.relations.running import Job, Outcome, run
from validation.relations.sites import FEATURES, can_mix, covering_sites, site

SAMPLE = [
    ("props, pumping, shear", "slow_shaking_and_shear mirrored split_region resumed shorter_wall"),
    ("free water, fill, undrained", "flood_and_loads history_and_stages split_stage moved"),
    ("anchors, slab, mesh file", "half_and_whole submerged_and_buoyant reordered drawn_and_from_a_file"),
    ("tunnel, layered water, seepage", "plates_and_box slow_and_drained split_layer empty_stage"),
    ("axisymmetry, safety, load", "weaker_soil more_load far_part"),
]


@pytest.mark.parametrize(("features", "names"), SAMPLE)
def test_relations_hold(features, names):
    verdicts = check(site(frozenset(features.split(", ")), 1), names.split())
    assert all(verdict.compared for verdict in verdicts)
    assert [(v.relation, f.words) for v in verdicts for f in v.failures] == []


def test_the_long_run_covers_every_relation_and_every_pair_of_features():
    sites = covering_sites(42)
    assert {name for names in plan(sites, 6) for name in names} == set(RELATIONS)
    pairs = [set(pair) for pair in combinations(FEATURES, 2) if can_mix(*pair)]
    assert [pair for pair in pairs if not any(pair <= own.features for own in sites)] == []


def test_pairs_that_no_site_mixes_are_refused():
    assert [set(pair) for pair, message in refusals().items() if not message] == []


def test_a_real_difference_is_found_and_shown():
    own = site(frozenset({"load"}), 1)
    heavier = own.keys | {"loads": [own.keys["loads"][0] | {"pressure": 1.2 * own.keys["loads"][0]["pressure"]}]}
    worst = Pair(Job(own.keys), Job(heavier)).judge(run)[0]
    assert worst.share > 3
    verdict = check(own, ["empty_stage"])[0]._replace(failures=[worst])
    assert "The cause is not known" in page([verdict], {}, {})


def test_a_run_that_fails_and_a_safety_that_rises_are_misses():
    outcomes = {"a": Outcome({"s": {"factor_of_safety": 1.5}}, ""), "b": Outcome({"s": {"factor_of_safety": 1.6}}, "")}
    pair = Pair(Job({"name": "a"}), Job({"name": "b"}), 0.015, never_rise=("factor_of_safety",))
    assert pair.judge(lambda job: outcomes[job.keys["name"]])[0].share > 1
    assert pair.judge(lambda job: Outcome({}, "refused: no"))[0].share > 1


def test_a_known_difference_is_a_miss_beyond_its_bound():
    assert KNOWN
    for (seed, relation, key), known in KNOWN.items():
        assert cause_of(seed, relation, Difference(known.bound, "none", key))
        assert not cause_of(seed, relation, Difference(1.01 * known.bound, "none", key))
        assert not cause_of(seed + 100, relation, Difference(known.bound, "none", key))
