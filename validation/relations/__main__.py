"""Check the relations on generated sites, write their page, and exit non-zero on a miss that has no known cause."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from validation.relations import Verdict, check, plan
from validation.relations.known import cause_of, never_compared
from validation.relations.page import page
from validation.relations.refusals import refusals
from validation.relations.sites import covering_sites, special_sites
from validation.relations.teeth import verdicts_on_release

_SITES, _RELATIONS_ON_EACH = 42, 6
_PAGE = Path(__file__).parents[2] / "docs" / "validation" / "relations.md"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m validation.relations", description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="another seed draws other sites, and writes no page")
    parser.add_argument("--workers", type=int, help="the number of processes (default: one for each core)")
    arguments = parser.parse_args()
    sites = covering_sites(_SITES, seed=arguments.seed) + special_sites()
    verdicts: list[Verdict] = []
    with ProcessPoolExecutor(arguments.workers) as pool:
        refused, on_release = pool.submit(refusals), pool.submit(verdicts_on_release)
        for found in pool.map(check, sites, plan(sites, _RELATIONS_ON_EACH)):
            verdicts += found
            for verdict in found:
                failures = "".join(
                    f"\n  {failure.share:.1f} x allowed: {failure.words}" for failure in verdict.failures
                )
                print(f"site {verdict.seed}, {verdict.relation}: {failures or 'holds'}", flush=True)
    if not arguments.seed:
        _PAGE.write_text(page(verdicts, refused.result(), on_release.result()), encoding="utf-8")
    are_known = all(
        cause_of(verdict.seed, verdict.relation, failure) for verdict in verdicts for failure in verdict.failures
    )
    have_teeth = all(verdict.failures for verdict in on_release.result().values())
    if left_out := never_compared(set().union(*(verdict.results for verdict in verdicts))):
        print("never compared: " + ", ".join(left_out))
    return int(bool(left_out) or not (are_known and have_teeth and all(refused.result().values())))


if __name__ == "__main__":
    sys.exit(main())
