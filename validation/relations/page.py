"""docs/validation/relations.md."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from validation.relations import KINDS, RELATIONS, Verdict
from validation.relations.comparing import NEW_MESH, SAME_MESH
from validation.relations.known import EXEMPT, cause_of, never_compared
from validation.relations.sites import FEATURES, REFINEMENT
from validation.relations.teeth import RELEASE

_HEAD = f"""# Relations between runs

`python -m validation.relations` writes this page. It runs made-up sites that mix features, changes each in a way
whose effect is known, and compares every declared result of every stage. It needs no reference value. A quick
sample runs with the tests.

Two results may differ by {SAME_MESH:.0%} on the same mesh, and by {NEW_MESH:.0%} where the change gives a new mesh
or another path of loading. The difference counts against the value, or against half of the greatest result of its
kind in that stage if that is more. Both runs must also finish, and pass their own audit. The sites run at a
`mesh.refinement` of {REFINEMENT}, except in `finer_mesh`. Between two meshes, a building's damage category may
change by one. The greatest excess pore pressure is not compared between two meshes that have a wall, since it has
no finite value at the toe.
"""


def _relations(verdicts: list[Verdict]) -> Iterator[str]:
    yield "| Kind | Relation | The change | Sites | Results compared | Sites that miss |"
    yield "|---|---|---|--:|--:|--:|"
    for kind, relations in KINDS.items():
        for relation in relations:
            own = [verdict for verdict in verdicts if verdict.relation == relation.__name__]
            compared, missed = sum(v.compared for v in own), sum(bool(v.failures) for v in own)
            yield f"| {kind} | `{relation.__name__}` | {relation.__doc__} | {len(own)} | {compared} | {missed} |"


def _misses(verdicts: list[Verdict]) -> Iterator[str]:
    for verdict in verdicts:
        causes = {cause_of(verdict.seed, verdict.relation, failure): failure for failure in reversed(verdict.failures)}
        for cause, worst in causes.items():
            where = f"`{verdict.relation}` on site {verdict.seed}"
            yield f"- **MISSED**, {where}: {worst.words}. {cause or '**The cause is not known.**'}"


def _pairs(verdicts: list[Verdict], refused: dict[frozenset[str], str]) -> Iterator[str]:
    counts = Counter(frozenset(pair) for verdict in verdicts for pair in combinations(verdict.features, 2))

    def cell(pair: frozenset[str]) -> str:
        return str(counts[pair] or "") if pair not in refused else "R" if refused[pair] else "**not refused**"

    yield "| | " + " | ".join(str(number) for number in range(1, len(FEATURES))) + " |"
    yield "|---" * len(FEATURES) + "|"
    for row, feature in enumerate(FEATURES):
        cells = [
            cell(frozenset((feature, other))) if column < row else "" for column, other in enumerate(FEATURES[:-1])
        ]
        yield f"| {row + 1}. {feature} | " + " | ".join(cells) + " |"


def page(verdicts: list[Verdict], refused: dict[frozenset[str], str], on_release: dict[str, Verdict]) -> str:
    """Return the text of the page."""
    held, sites = sum(not verdict.failures for verdict in verdicts), len({verdict.seed for verdict in verdicts})
    lines = [_HEAD, f"Of {len(verdicts)} checks of {len(RELATIONS)} relations on {sites} sites, {held} hold.\n"]
    lines += [*_relations(verdicts), "\n## Misses\n", *(list(_misses(verdicts)) or ["None."])]
    lines += ["\n## Results that are not compared\n"]
    lines += [f"- {', '.join(f'`{start}`' for start in starts)}: {reason}." for starts, reason in EXEMPT.items()]
    lines += [f"- **MISSED**: `{name}`." for name in never_compared(set().union(*(v.results for v in verdicts)))]
    lines += [
        "\n## Pairs of features\n",
        "A number counts the checks on sites that have both features. R marks a pair that was tried, and that the "
        "product refuses by name. The first three features are choices for the same layer of clay, so no site has two "
        "of them.\n",
        *_pairs(verdicts, refused),
        "\n## The relations find known faults\n",
        f"The same relations, run on release {RELEASE}:\n",
        "| Fault of that release | Relation | The greatest difference |",
        "|---|---|---|",
    ]
    for fault, verdict in on_release.items():
        found = verdict.failures[0].words if verdict.failures else "**not found**"
        lines.append(f"| {fault} | `{verdict.relation}` | {found} |")
    return "\n".join(lines) + "\n"
