"""Write docs/validation.md, and a page with pictures for each topic, from the results of the comparisons."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from validation import TOPICS
from validation.figures import draw
from validation.methods import methods_table
from validation.misprints import misprints
from validation.rows import APPROXIMATION, Comparison, Row

_HEAD = """# Validation

These pages compare finite-element (FE) results with formulas and published values. `python -m validation` writes them.
It exits with an error on a miss that has no stated cause, or that has grown past the bound stated with its cause.
Every FE value comes through the public API, and the tests run all but the longest comparisons. Units are kN, m and kPa.

Each row of a table compares one quantity, and is of one of three kinds:

- **EXACT**: the reference solves the same problem. FE must end within the tolerance. Its error must also fall under
  refinement, or be under a fifth of the tolerance.
- **APPROXIMATION, bounded**: the reference is not exact for the FE problem, but FE must end within the tolerance.
- **APPROXIMATION**: there is no tolerance. The difference is reported as a finding.

In a table, "FE" and "Error" are those of the last run. "Studied" says what changed between runs, and lists the error of
each. "Order" is the order of convergence, given where the errors are large enough to show it.

A picture shows FE as points on the formula's curve, or each row's error against its tolerance. A second panel, where
there is one, shows how the errors fall with refinement.

E1 to E18 are the worked examples of an introductory soil mechanics textbook. Published values are second-hand: they
come from someone who quotes them, not from the original. A reference that the project worked out has its formula in the
comparison's module, in `fem.analytical`, or in `validation/references`.
"""
_SOURCES = """[Hand methods](validation/hand-methods.md) lists every method in the five documents on which stratafem is
based. It says where each is implemented or why it cannot be, and lists the documents' misprints.
[Error bars](validation/error-bars.md) says how often the error bars of `converge` cover a much finer run.
[Relations](validation/relations.md) compares runs with each other, on sites that mix features.
"""


def _table_line(row: Row) -> str:
    """Return a row as one line of a Markdown table."""
    reference = " to ".join(f"{value:.5g}" for value in np.atleast_1d(row.reference))
    studied = ""
    if len(row.values) > 1:
        studied = f"{row.studied}: " + ", ".join(f"{100 * error:+.2f}" for error in row.errors)
    verdict = ""
    if row.kind != APPROXIMATION:
        verdict = f"{100 * row.tolerance:.3g} %: {'met' if row.met else '**MISSED**'}"
    quantity = f"{row.quantity} (with {row.settings})" if row.settings else row.quantity
    order = "" if row.order is None else f"{row.order:.1f}"
    return (
        f"| {quantity} | {reference} | {row.values[-1]:.5g} | {100 * row.errors[-1]:+.2f} % | {studied} | "
        f"{order} | {row.kind} | {verdict} |"
    )


def _misses(comparison: Comparison) -> list[str]:
    """Return a sentence for each row that misses, whether or not its cause is known, and for each false claim."""
    sentences = []
    for row in comparison.rows:
        if row.met:
            continue
        error = f"{100 * row.errors[-1]:+.1f} %"
        miss = f"{row.quantity}: the error is {error}, against a tolerance of {100 * row.tolerance:.3g} %"
        if row.known:
            sentences.append(f"{miss}. It is accepted up to {100 * row.known.bound:.3g} %: {row.known.cause}")
        else:
            sentences.append(f"{miss}.")
    return sentences + [f"{claim}." for claim, holds in comparison.claims.items() if not holds]


def _section(name: str, comparison: Comparison) -> Iterator[str]:
    """Yield the Markdown of one comparison, whose picture is the file `name`.png."""
    yield f"## {comparison.title}\n\nReference: {comparison.source}.\n\n![{comparison.title}]({name}.png)\n"
    yield f"Settings other than the defaults: {comparison.settings or 'none'}.\n"
    yield from (f"**MISSED**: {miss}\n" for miss in _misses(comparison))
    if comparison.finding:
        yield comparison.finding + "\n"
    yield from (f"Holds: {claim}.\n" for claim, holds in comparison.claims.items() if holds)
    yield f"<details><summary>The figures: {_tally([comparison])}</summary>\n"
    yield "| Quantity | Reference | FE | Error | Studied, % | Order | Kind | Tolerance |"
    yield "|---|--:|--:|--:|---|--:|---|---|"
    yield from map(_table_line, comparison.rows)
    yield "\n</details>\n"


def _tally(comparisons: Iterable[Comparison]) -> str:
    """Return a count of the rows, such as "11 of 12 within tolerance, 2 findings"."""
    rows = [row for comparison in comparisons for row in comparison.rows]
    judged = [row for row in rows if row.kind != APPROXIMATION]
    findings = len(rows) - len(judged)
    counts = []
    if judged:
        counts.append(f"{sum(row.met for row in judged)} of {len(judged)} within tolerance")
    if findings:
        counts.append("1 finding" if findings == 1 else f"{findings} findings")
    return ", ".join(counts)


def _write(path: Path, lines: Iterable[str]) -> None:
    path.write_text("\n".join(lines).rstrip() + "\n", encoding="utf-8")


def write_page(comparisons: dict[str, Comparison], docs: Path) -> None:
    """Write the index, the page of each topic that has comparisons, and the page of hand methods, under `docs`."""
    folder = docs / "validation"
    folder.mkdir(parents=True, exist_ok=True)
    index = ["| Topic | Comparisons | Rows |", "|---|---|---|"]
    misses = []
    for topic, names in TOPICS.items():
        in_topic = {name: comparisons[name] for name in names if name in comparisons}
        if not in_topic:
            continue
        page = topic.lower().replace(" ", "-") + ".md"
        lines = [f"# {topic}\n", "[Validation](../validation.md) says how to read this page.\n"]
        for name, comparison in in_topic.items():
            draw(comparison, folder / f"{name}.png")
            lines += _section(name, comparison)
            misses += [f"- **MISSED**, [{comparison.title}](validation/{page}): {miss}" for miss in _misses(comparison)]
        _write(folder / page, lines)
        titles = "; ".join(comparison.title for comparison in in_topic.values())
        index.append(f"| [{topic}](validation/{page}) | {titles} | {_tally(in_topic.values())} |")
    total = f"There are {len(comparisons)} comparisons. Their rows: {_tally(comparisons.values())}.\n"
    _write(docs / "validation.md", [_HEAD, total, *index, "", _SOURCES, "## Misses\n", *(misses or ["None."])])
    misprint_lines = [
        f"| {where} | {printed:g} | {right:.5g} | {note} |" for where, printed, right, note in misprints()
    ]
    _write(
        folder / "hand-methods.md",
        ["# Hand methods\n", "## The methods of the five documents\n", *methods_table(), ""]
        + [
            "## Printed values found wrong\n",
            "| Where | Printed | Recomputed | Note |",
            "|---|--:|--:|---|",
            *misprint_lines,
        ],
    )
