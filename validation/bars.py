"""Measure how often the error bars of `fem.converge` cover a much finer run. Run it with `python -m validation.bars`.

The projects are drawn at random from the families of `validation.speed.families`.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import fem
from fem.results.folder import Folder
from fem.study.journal import Journal
from fem.study.variants import mesh_levels, step_levels
from validation.speed.families import FAMILIES, project

TARGET = 0.9  # the fraction of the bars that must cover the finer run
REFINEMENT = 0.4  # of each project, so that a mesh five times as fine can be solved in minutes
FINER = 1.25  # the reference run's refinement, over the finest that `converge` uses
FIRST_SEED = 100  # so that these are not the benchmark's projects
NEGLIGIBLE = 1e-6  # as a fraction of a value: a smaller difference is the solver's rounding


class Count(NamedTuple):
    """How many of one project's headline results have a bar that covers the finer run, one that misses it, or none."""

    family: str
    covered: int
    missed: int
    without_bar: int
    note: str = ""  # why the project could not be counted


def reference_changes(case: fem.Case) -> dict[str, object]:
    """Return the changes that give a mesh finer than any in the study, together with steps of half the length."""
    mesh_changes = mesh_levels(case)[0]
    finest = mesh_changes[-1].get("mesh.refinement", case.mesh.refinement)
    step_changes = step_levels(case)
    halved_steps = step_changes[1] if step_changes else {}
    return {"mesh.refinement": FINER * finest} | halved_steps


def count(family: str, seed: int, out: Path, workers: int | None) -> Count:
    """Run `converge` and a much finer reference on one project, and return the count of its bars.

    The reference keeps the model's extent, so the part of each bar that comes from the domain is left out.
    """
    case = project(family, seed).replace({"mesh.refinement": REFINEMENT})
    folder = out / f"{family} {seed}"
    estimates = fem.converge(case, folder, workers=workers)
    (reference,) = Journal(case, Folder(folder / "reference"), "converge", 1, None, None).run([reference_changes(case)])
    if reference.status != "ok":
        return Count(family, 0, 0, 0, f"The finer run of {case.title} failed: {reference.reason}")
    covered = 0
    without_bar = 0
    missed = []
    for estimate in estimates:
        if estimate.quantity not in reference.values:
            continue
        if estimate.error is None:
            without_bar += 1
            continue
        bar = sum(trend.error or 0.0 for name, trend in estimate.trends.items() if name != "domain")
        distance = abs(reference.values[estimate.quantity] - estimate.value)
        if distance <= bar + NEGLIGIBLE * abs(estimate.value):
            covered += 1
        else:
            missed.append(f"{estimate.quantity} = {estimate.value:.4g} +/- {bar:.2g}, off by {distance:.2g}")
    print(f"{case.title}: {covered} covered, {without_bar} without a bar; missed: {missed}", flush=True)
    return Count(family, covered, len(missed), without_bar)


def coverage(counts: list[Count]) -> float:
    """Return the fraction of all the bars that cover the finer run."""
    return sum(c.covered for c in counts) / max(sum(c.covered + c.missed for c in counts), 1)


def page(counts: list[Count]) -> Iterator[str]:
    """Yield the lines of the validation page."""
    verdict = "met" if coverage(counts) >= TARGET else "**missed**"
    yield "# How often an error bar covers a much finer run\n"
    yield (
        f"`python -m validation.bars` writes this page. It gives {len(counts)} generated projects to `converge`, each "
        f"with `mesh.refinement = {REFINEMENT:g}`. It then runs each on a mesh {4 * FINER:g} times as fine, with "
        "twice the steps. From the default mesh, such a run would take too long. A bar covers that run if the two "
        "values differ by no more than the bar. The finer run "
        "keeps the model's width, so the share of the bar that comes from the domain is left out.\n"
    )
    yield f"**{coverage(counts):.1%} of the bars cover it.** The aim is {TARGET:.0%}, which is {verdict}.\n"
    yield "| Projects | Count | Bars that cover | Bars that do not | Numbers without a bar |\n|---|--:|--:|--:|--:|"
    for family in FAMILIES:
        of_family = [c for c in counts if c.family == family]
        sums = (
            sum(c.covered for c in of_family),
            sum(c.missed for c in of_family),
            sum(c.without_bar for c in of_family),
        )
        yield f"| {family} | {len(of_family)} | " + " | ".join(map(str, sums)) + " |"
    yield from (f"\n{c.note}" for c in counts if c.note)


def main() -> int:
    """Study every project, write the page, and return 1 if too few bars cover their finer run."""
    parser = argparse.ArgumentParser(prog="python -m validation.bars", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("out/bars"), help="keeps runs, to resume from")
    parser.add_argument("--workers", type=int, help="processes (default: one for each core)")
    arguments = parser.parse_args()
    # Three projects of each family, and a fourth of each of the last three families.
    families = enumerate([*list(FAMILIES) * 3, *list(FAMILIES)[-3:]], FIRST_SEED)
    counts = [count(family, seed, arguments.out, arguments.workers) for seed, family in families]
    path = Path(__file__).parent.parent / "docs" / "validation" / "error-bars.md"
    path.write_text("\n".join(page(counts)) + "\n", "utf-8")
    return int(coverage(counts) < TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
