"""docs/validation.md, and its page for each topic."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from validation import TOPICS
from validation.figures import draw
from validation.methods import methods_table
from validation.misprints import misprints
from validation.rows import APPROXIMATION, Comparison, Row

_HEAD = """# Validation

`python -m validation` writes these pages, and exits non-zero on a miss that has no stated cause, or
that has passed its own bound. Every FE value comes through the public API,
and the tests run all but the longest comparisons. Units are kN, m and kPa.

- **EXACT**: FE must end within the tolerance, with an error that falls under refinement or is under a fifth of it.
- **APPROXIMATION, bounded**: the reference is not exact for the FE problem, but FE must end within the tolerance.
- **APPROXIMATION**: the difference is a finding.

A picture sets FE points on the formula's curve, or each result against its tolerance; beside it, the errors fall with
refinement. In a table, "FE" and "Error" are of the last run. "Studied" says what changed between runs, and lists the
error of each. "Order" is the rate at which the error fell, where it is large enough to tell.
E1 to E18 are the worked examples of an introductory
soil mechanics textbook. Published values are second-hand. A reference that the project worked out has its
formula in the comparison, in `fem.analytical`, or in `validation/references`.
"""
_SOURCES = """[Hand methods](validation/hand-methods.md) lists every method of the five documents behind the product,
where it is or why it cannot be rebuilt, and their misprints. [Error bars](validation/error-bars.md) says how often the
bars of `converge` cover a much finer run. [Relations](validation/relations.md) compares runs with each other, on sites
that mix features.
"""


def _line(row: Row) -> str:
    reference = " to ".join(f"{value:.5g}" for value in np.atleast_1d(row.reference))
    studied = (
        f"{row.studied}: " + ", ".join(f"{100 * error:+.2f}" for error in row.errors) if len(row.values) > 1 else ""
    )
    verdict = (
        "" if row.kind == APPROXIMATION else f"{100 * row.tolerance:.3g} %: " + ("met" if row.met else "**MISSED**")
    )
    quantity = f"{row.quantity} (with {row.settings})" if row.settings else row.quantity
    order = "" if row.order is None else f"{row.order:.1f}"
    return (
        f"| {quantity} | {reference} | {row.values[-1]:.5g} | {100 * row.errors[-1]:+.2f} % | {studied} | "
        f"{order} | {row.kind} | {verdict} |"
    )


def _misses(comparison: Comparison) -> list[str]:
    rows = [row for row in comparison.rows if not row.met]
    return [
        f"{row.quantity}, by {100 * row.errors[-1]:+.1f} % against {100 * row.tolerance:.3g} %"
        + (f" (its own bound is {100 * row.known.bound:.3g} %): {row.known.cause}" if row.known else ".")
        for row in rows
    ] + [f"{claim}." for claim, holds in comparison.claims.items() if not holds]


def _section(name: str, comparison: Comparison) -> Iterator[str]:
    yield f"## {comparison.title}\n\nReference: {comparison.source}.\n\n![{comparison.title}]({name}.png)\n"
    yield f"Settings other than the defaults: {comparison.settings or 'none'}.\n"
    yield from (f"**MISSED**: {miss}\n" for miss in _misses(comparison))
    yield from [comparison.finding + "\n"] * bool(comparison.finding)
    yield from (f"Holds: {claim}.\n" for claim, holds in comparison.claims.items() if holds)
    yield f"<details><summary>The figures: {_tally([comparison])}</summary>\n"
    yield "| Quantity | Reference | FE | Error | Studied, % | Order | Kind | Tolerance |"
    yield "|---|--:|--:|--:|---|--:|---|---|"
    yield from map(_line, comparison.rows)
    yield "\n</details>\n"


def _tally(comparisons: Iterable[Comparison]) -> str:
    rows = [row for comparison in comparisons for row in comparison.rows]
    judged = [row for row in rows if row.kind != APPROXIMATION]
    findings = len(rows) - len(judged)
    counts = [f"{sum(row.met for row in judged)} of {len(judged)} within tolerance"] * bool(judged)
    return ", ".join(counts + [f"{findings} finding{'s' * (findings != 1)}"] * bool(findings))


def _write(path: Path, lines: Iterable[str]) -> None:
    path.write_text("\n".join(lines).rstrip() + "\n", encoding="utf-8")


def write_page(comparisons: dict[str, Comparison], docs: Path) -> None:
    (folder := docs / "validation").mkdir(parents=True, exist_ok=True)
    index, misses = ["| Topic | Comparisons | Rows |", "|---|---|---|"], []
    for topic, names in TOPICS.items():
        if not (found := {name: comparisons[name] for name in names if name in comparisons}):
            continue
        page = topic.lower().replace(" ", "-") + ".md"
        lines = [f"# {topic}\n", "[Validation](../validation.md) says how to read this page.\n"]
        for name, comparison in found.items():
            draw(comparison, folder / f"{name}.png")
            lines += _section(name, comparison)
            misses += [f"- **MISSED**, [{comparison.title}](validation/{page}): {miss}" for miss in _misses(comparison)]
        _write(folder / page, lines)
        titles = "; ".join(comparison.title for comparison in found.values())
        index.append(f"| [{topic}](validation/{page}) | {titles} | {_tally(found.values())} |")
    total = f"There are {len(comparisons)} comparisons. Their rows: {_tally(comparisons.values())}.\n"
    _write(docs / "validation.md", [_HEAD, total, *index, "", _SOURCES, "## Misses\n", *(misses or ["None."])])
    wrong = [f"| {where} | {printed:g} | {right:.5g} | {note} |" for where, printed, right, note in misprints()]
    _write(
        folder / "hand-methods.md",
        ["# Hand methods\n", "## The methods of the five documents\n", *methods_table(), ""]
        + ["## Printed values found wrong\n", "| Where | Printed | Recomputed | Note |", "|---|--:|--:|---|", *wrong],
    )
