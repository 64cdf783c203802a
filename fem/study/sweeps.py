"""Parameter sweeps: running a case over a grid or a random sample of its inputs.

A variant is one run's values of the varied keys. Besides a table of all runs, a sweep can give the probability of
failure, or find the value of one input at which the factor of safety F reaches a target.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike

import numpy as np

from fem.arrays import Floats, Json, Table
from fem.case import Case, Safety, Sweep
from fem.case.checks import errors_in_file
from fem.errors import InputError
from fem.report.formatting import heading_with_unit
from fem.results.folder import Folder
from fem.results.tables import to_csv
from fem.study.journal import Journal
from fem.study.pool import OK, JobResult
from fem.study.sampling import in_first_unit, sweep_variants, with_unit

_VARIANTS_CHECKED = 50  # if this many are all invalid, the fault is taken to lie in a key and not in its values
_Z, _Z_SQUARED = 1.96, 3.8416  # the standard normal quantile for a 95 % interval, and its square
_MOST_EXTRA_RUNS = 3  # in the search for a target factor of safety
_TARGET_TOLERANCE = 0.003  # of that factor; strength reduction is no more accurate than this


@dataclass(frozen=True)
class SweepResult:
    """The outcome of a sweep, as `sweep` returns it.

    Attributes
    ----------
    table : dict of str to ndarray
        The columns of sweep.csv, with a row for each run. They are "run" (its number), each varied key, "status" ("ok"
        or the kind of failure), "reason", and each headline number, such as "dig.max_settlement [m]". A heading ends
        in its unit, if it has one. A number is NaN where a run did not give it.
    summary : dict
        The contents of sweep.json. "runs", "failed" and "reused" are counts of runs. With a target factor of safety,
        "target" has the "value" of the input that gives it, or None. With random inputs, "failure" has the
        "probability" of F < 1 and its 95 % "interval", for each safety stage at each point of the grid.
    """

    table: Table
    summary: dict[str, Json]


def _input_column(values: list[Json]) -> tuple[np.ndarray, str]:
    """Return an input's values as numbers in the unit of the first, and that unit; or else as text, with no unit."""
    try:
        numbers, unit = in_first_unit(values)
    except ValueError:
        return np.array([value if isinstance(value, str) else json.dumps(value) for value in values]), ""
    return np.array(numbers), unit


def _check_keys(case: Case, variants: list[dict[str, Json]]) -> None:
    """Raise InputError if none of the first variants gives a valid case, as happens when a key is mistyped."""
    for variant in variants[:_VARIANTS_CHECKED]:
        try:
            case.replace(variant)
        except InputError as error:
            last_error = error
        else:
            return
    raise last_error


def _check_target(settings: Sweep, safety_stages: list[Safety]) -> None:
    """Raise InputError unless the sweep can search for its target factor of safety."""
    values = settings.vary[0].values if len(settings.vary) == 1 else None
    has_one_numeric_input = bool(values) and _input_column(list(values or ()))[0].dtype == float
    if not (safety_stages and has_one_numeric_input):
        raise InputError("needs a safety stage, and one input with a list of numbers as its values.", "sweep.target")


def _factors_of_safety(runs: list[JobResult], stage: Safety) -> Floats:
    """Return each run's F in a safety stage. It is `max_factor` if the ground never failed, and NaN if the run did."""
    key = f"{stage.name}.factor_of_safety"
    return np.array([run.values.get(key, stage.max_factor if run.status == OK else np.nan) for run in runs])


def _wilson_interval(failures: int, runs: int) -> tuple[float, float]:
    """Return Wilson's 95 % interval for a probability, from k failures in n runs.

    Its ends are (k + z^2 / 2 -/+ z sqrt(k (n - k) / n + z^2 / 4)) / (n + z^2), with z = 1.96.
    """
    centre = failures + _Z_SQUARED / 2
    half_width = _Z * np.sqrt(failures * (runs - failures) / runs + _Z_SQUARED / 4)
    low, high = np.clip(np.array([centre - half_width, centre + half_width]) / (runs + _Z_SQUARED), 0, 1)
    return float(low), float(high)


def _probability_of_failure(factors: Floats) -> dict[str, Json]:
    """Return the share of the known factors of safety that are below 1, with its 95 % interval.

    A run without a factor may have failed or not. It counts as safe for the lower end, and as failed for the upper.
    """
    known = factors[np.isfinite(factors)]
    unknown_count = len(factors) - len(known)
    failures = int((known < 1).sum())
    low, _ = _wilson_interval(failures, len(factors))
    _, high = _wilson_interval(failures + unknown_count, len(factors))
    return {
        "probability": failures / len(known) if len(known) else None,
        "runs": len(known),
        "runs_without_factor": unknown_count,
        "interval": [low, high],
    }


def _failure_summary(
    settings: Sweep, safety_stages: list[Safety], variants: list[dict[str, Json]], runs: list[JobResult]
) -> list[dict[str, Json]]:
    """Return the probability of failure in each safety stage, at each point of the grid."""
    grid_keys = [vary.key for vary in settings.vary if vary.values]
    entries = []
    for stage in safety_stages:
        for first in range(0, len(runs), settings.samples):  # the runs of one grid point follow each other
            grid_point = {key: variants[first][key] for key in grid_keys}
            factors = _factors_of_safety(runs[first : first + settings.samples], stage)
            entries.append({"stage": stage.name, "at": grid_point} | _probability_of_failure(factors))
    return entries


def _search_for_target(
    journal: Journal, key: str, target: float, stage: Safety, variants: list[dict[str, Json]], runs: list[JobResult]
) -> dict[str, Json]:
    """Return the value of the input `key` at which a stage's F equals `target`, as the entry for sweep.json.

    The method is false position, from the first two neighbouring runs that lie on either side of the target. The value
    is None if there are no such runs. The extra runs are appended to `variants` and `runs`, so they join the table.
    """
    entry: dict[str, Json] = {"stage": stage.name, "key": key, "factor_of_safety": target}
    for extra_runs in range(_MOST_EXTRA_RUNS + 1):
        x, unit = _input_column([variant[key] for variant in variants])
        excess = _factors_of_safety(runs, stage) - target
        order = np.argsort(x)
        order = order[np.isfinite(excess[order])]
        crossings = np.flatnonzero(excess[order][:-1] * excess[order][1:] <= 0)
        if not len(crossings):
            return entry | {"value": None}
        a, b = order[crossings[0] : crossings[0] + 2]
        value = float(x[a] + (x[b] - x[a]) * excess[a] / (excess[a] - excess[b] or 1))
        is_close = min(abs(excess[a]), abs(excess[b])) < _TARGET_TOLERANCE * target
        if is_close or extra_runs == _MOST_EXTRA_RUNS:
            break
        variant = {key: with_unit(float(f"{value:.4g}"), unit)}
        variants.append(variant)
        runs += journal.run([variant])
    return entry | {"value": value, "unit": unit}


def _input_columns(settings: Sweep, variants: list[dict[str, Json]]) -> Table:
    """Return the columns of sweep.csv that hold the varied inputs."""
    columns = {}
    for vary in settings.vary:
        values, unit = _input_column([variant[vary.key] for variant in variants])
        columns[heading_with_unit(vary.key, unit)] = values
    return columns


def _outcome_columns(runs: list[JobResult]) -> Table:
    """Return the columns of sweep.csv that hold each run's status, its reason for failing and its headline numbers."""
    columns = {"status": np.array([run.status for run in runs]), "reason": np.array([run.reason for run in runs])}
    units = {key: unit for run in runs for key, unit in run.units.items()}
    for key, unit in units.items():
        columns[heading_with_unit(key, unit)] = np.array([run.values.get(key, np.nan) for run in runs])
    return columns


def sweep(
    case: Case,
    out: str | PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    plots: bool = True,
    progress: Callable[[str, float], None] | None = None,
) -> SweepResult:
    """Run a case many times, over the grid or the random sample of inputs that its `[sweep]` table describes.

    Parameters
    ----------
    case : Case
        A case with a `sweep` table.
    out : str or path, optional
        A folder in which to write sweep.csv, sweep.json and sweep.png. Finished runs are kept there and reused, so an
        interrupted sweep goes on where it stopped.
    workers : int, optional
        The number of local processes. The default is one for each core; 1 runs everything in this process.
    scheduler : str, optional
        The address of a Dask scheduler, whose cluster then does the runs in place of local processes.
    plots : bool, default True
        Whether to draw sweep.png, which shows the main results against each input. It needs `out`.
    progress : callable, optional
        Called as ``progress("sweep", share)`` after each run, with the share of the runs that are done, from 0 to 1.

    Returns
    -------
    SweepResult
        A table with a row for each run, and a summary. A run that fails raises no error: its row has the reason.

    Raises
    ------
    InputError
        If the case has no `sweep` table, or if that table is invalid.
    SetupError
        If the cluster is lost, or has no workers.

    Notes
    -----
    Random inputs are independent. They are drawn as one Latin-hypercube sample, which is repeated at every point of
    the grid. The probability of failure is the share of the runs whose factor of safety is below 1, and has Wilson's
    95 % interval. With `sweep.target`, up to three more runs find the value of the one varied input at which the last
    safety stage has that factor.
    """
    with errors_in_file(case):
        settings = case.sweep
        if not settings:
            raise InputError("a value is missing. Add a [sweep] table that says what to vary.", "sweep")
        variants = sweep_variants(settings, case.limits.steps)
        _check_keys(case, variants)
        safety_stages = [stage for stage in case.sequence if isinstance(stage, Safety)]
        if settings.target:
            _check_target(settings, safety_stages)
    folder = Folder(out) if out is not None else None
    if folder:
        folder.reserve(["sweep.csv", "sweep.json"])

    journal = Journal(case, folder, "sweep", workers, scheduler, progress)
    runs = journal.run(variants)
    summary: dict[str, Json] = {"format": 1}
    if settings.target:
        key = settings.vary[0].key
        summary["target"] = _search_for_target(journal, key, settings.target, safety_stages[-1], variants, runs)
    has_random_inputs = not all(vary.values for vary in settings.vary)
    if has_random_inputs:
        summary["failure"] = _failure_summary(settings, safety_stages, variants, runs)
    summary |= {"runs": len(runs), "failed": sum(run.status != OK for run in runs), "reused": journal.reused}
    inputs = _input_columns(settings, variants)
    table = {"run": np.arange(1, len(runs) + 1)} | inputs | _outcome_columns(runs)

    if folder:
        folder.write("sweep.csv", to_csv(table))
        folder.write("sweep.json", json.dumps(summary, indent=1))
    if folder and plots:
        from fem.plot.sweeps import sweep_picture

        is_one_curve = len(settings.vary) == 1 and not has_random_inputs
        picture = sweep_picture(table, list(inputs), is_one_curve, settings.target)
        if picture:
            folder.write("sweep.png", picture)
    return SweepResult(table, summary)
