"""A case over a grid or a random sample of its inputs."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike

import numpy as np

from fem.arrays import Json, Table
from fem.case import Case, Safety, Sweep
from fem.case.checks import errors_in_file
from fem.case.units import Unit, split_quantity
from fem.errors import InputError
from fem.results.folder import Folder
from fem.results.tables import to_csv
from fem.study.journal import Journal
from fem.study.pool import JobResult
from fem.study.sampling import points, with_unit


@dataclass(frozen=True)
class SweepResult:
    table: Table  # one row to a run: its inputs, status, reason and headline numbers
    summary: dict[str, Json]  # the contents of sweep.json


def _numbers(values: list[Json]) -> tuple[np.ndarray, str]:
    """An input's values as numbers in the first one's unit, or as text."""
    try:
        unit = split_quantity(values[0])[1]
        return np.array([Unit(unit, required=bool(unit)).parse(value) for value in values]), unit
    except ValueError:
        return np.array([value if isinstance(value, str) else json.dumps(value) for value in values]), ""


def _check_keys(case: Case, variants: list[dict[str, Json]]) -> None:
    """A mistyped key would fail every run, so it is refused first."""
    for variant in variants[:50]:
        try:
            case.replace(variant)
            return
        except InputError as error:
            first = error
    raise first


def _factor(answer: JobResult, stage: Safety) -> float:
    """NaN if the stage was not reached; its cap if nothing failed."""
    return answer.values.get(f"{stage.name}.factor_of_safety", stage.max_factor if answer.status == "ok" else np.nan)


def _probability(factors: np.ndarray) -> dict[str, Json]:
    """With Wilson's 95 % interval. Runs without a factor widen it, since they may have failed or not."""
    known, count = factors[np.isfinite(factors)], len(factors)

    def bound(failures: int, sign: int) -> float:
        root = 1.96 * np.sqrt(failures * (count - failures) / count + 0.9604)
        return float(np.clip((failures + 1.9208 + sign * root) / (count + 3.8416), 0, 1))

    below = int((known < 1).sum())
    return {
        "probability": below / len(known) if len(known) else None,
        "runs": len(known),
        "runs_without_factor": count - len(known),
        "interval": [bound(below, -1), bound(below + count - len(known), 1)],
    }


def _seek(
    journal: Journal, plan: Sweep, stage: Safety, variants: list[dict[str, Json]], found: list[JobResult]
) -> dict[str, Json]:
    """Close in on the target factor by further runs, which join the table."""
    key, target = plan.vary[0].key, plan.target or 0.0
    for extra in range(4):
        x, unit = _numbers([variant[key] for variant in variants])
        miss = np.array([_factor(answer, stage) for answer in found]) - target
        order = np.array([i for i in np.argsort(x) if np.isfinite(miss[i])], int)
        crossings = np.flatnonzero(miss[order][:-1] * miss[order][1:] <= 0)
        if not len(crossings):
            return {"key": key, "factor_of_safety": target, "value": None}
        a, b = order[crossings[0] : crossings[0] + 2]
        value = float(x[a] + (x[b] - x[a]) * miss[a] / (miss[a] - miss[b] or 1))
        if extra == 3 or min(abs(miss[a]), abs(miss[b])) < 0.003 * target:
            break
        variants.append({key: with_unit(float(f"{value:.4g}"), unit)})
        found += journal.run(variants[-1:])
    return {"key": key, "factor_of_safety": target, "value": value, "unit": unit}


def sweep(
    case: Case,
    out: str | PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    plots: bool = True,
    progress: Callable[[str, float], None] | None = None,
) -> SweepResult:
    """Run the case's `[sweep]` on `workers` local processes (one to a core by default), or on a Dask `scheduler`.

    With `out`, it writes sweep.csv, sweep.json and plots there, and skips the runs that the folder already holds.
    """
    with errors_in_file(case):
        if not (plan := case.sweep):
            raise InputError("a value is missing. Add a [sweep] table that says what to vary.", "sweep")
        variants = points(plan, case.limits.steps)
        _check_keys(case, variants)
        safeties = [stage for stage in case.sequence if isinstance(stage, Safety)]
        gridded = [vary.key for vary in plan.vary if vary.values]
        if plan.target and not (
            safeties
            and len(plan.vary) == len(gridded) == 1
            and _numbers(list(plan.vary[0].values or ()))[0].dtype == float
        ):
            raise InputError(
                "needs a safety stage, and one input with a list of numbers as its values.", "sweep.target"
            )
    folder = Folder(out) if out is not None else None
    if folder:
        folder.reserve(["sweep.csv", "sweep.json"])
    journal = Journal(case, folder, "sweep", workers, scheduler, progress)
    found = journal.run(variants)
    summary: dict[str, Json] = {"format": 1}
    if plan.target:
        summary["target"] = {"stage": safeties[-1].name} | _seek(journal, plan, safeties[-1], variants, found)
    if len(gridded) < len(plan.vary):
        summary["failure"] = [
            {"stage": stage.name, "at": {key: variants[start][key] for key in gridded}}
            | _probability(np.array([_factor(answer, stage) for answer in found[start : start + plan.samples]]))
            for stage in safeties
            for start in range(0, len(found), plan.samples)
        ]
    summary |= {"runs": len(found), "failed": sum(answer.status != "ok" for answer in found), "reused": journal.reused}

    table: Table = {"run": np.arange(1, len(found) + 1)}
    for vary in plan.vary:
        values, unit = _numbers([variant[vary.key] for variant in variants])
        table[vary.key + f" [{unit}]" * bool(unit)] = values
    inputs = list(table)[1:]
    table |= {
        "status": np.array([answer.status for answer in found]),
        "reason": np.array([answer.reason for answer in found]),
    }
    for key, unit in {key: unit for answer in found for key, unit in answer.units.items()}.items():
        table[key + f" [{unit}]" * bool(unit)] = np.array([answer.values.get(key, np.nan) for answer in found])
    if folder:
        folder.write("sweep.csv", to_csv(table))
        folder.write("sweep.json", json.dumps(summary, indent=1))
    if folder and plots:
        from fem.plot.studies import sweep_plot

        if picture := sweep_plot(table, inputs, joined=len(gridded) == len(plan.vary) == 1, target=plan.target):
            folder.write("sweep.png", picture)
    return SweepResult(table, summary)
