"""Adjusting inputs until the probes follow their readings."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from os import PathLike
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Json
from fem.case import Case
from fem.case.case import value_at
from fem.case.checks import errors_in_file
from fem.case.units import split_quantity
from fem.errors import InputError
from fem.results.failure import ConvergenceError
from fem.results.folder import Folder
from fem.results.readings import measurements, readings_table
from fem.results.summary import LIMITS
from fem.study.journal import Journal
from fem.study.pool import JobResult, refusal
from fem.study.sampling import with_unit

_NUDGE = 0.04  # of an input's logarithm: well above the noise of solver and mesh
_REACH = math.log(1000)  # how far an input may go from its first guess


class Fitted(NamedTuple):
    """An input, with the range that holds it 95 times in 100 if the readings' errors are independent."""

    key: str
    unit: str
    guess: float
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class FitResult:
    inputs: list[Fitted]
    case: Case  # with the fitted values
    correlation: Floats  # between the inputs' errors
    misfit: dict[str, float]  # root mean square, by probe and quantity
    runs: int
    warnings: list[str]


class _Input:
    def __init__(self, case: Case, key: str) -> None:
        self.key, given = key, value_at(case.to_dict(), key)
        self.several = isinstance(given, list)  # such as two permeabilities, which keep their ratio
        try:
            self.numbers = [split_quantity(value) for value in (given if self.several else [given])]
        except ValueError:
            raise InputError("is not a number, so it cannot be fitted.", key) from None
        if min(number for number, _ in self.numbers) <= 0:
            raise InputError("is fitted by its logarithm. Give it a first guess above 0.", key)

    def times(self, factor: float) -> Json:
        values = [with_unit(float(f"{number * factor:.7g}"), unit) for number, unit in self.numbers]
        return values if self.several else values[0]


class _Misfit:
    """Each series counts by its share of its own greatest reading."""

    def __init__(self, case: Case, journal: Journal, inputs: list[_Input], measured: list[Floats]) -> None:
        self.case, self.journal, self.inputs, self.measured = case, journal, inputs, measured
        self.scales = [np.abs(values).max() or 1.0 for values in measured]
        if (first := self.answers([np.zeros(len(inputs))])[0]).status != "ok":
            raise refusal(first.status, f"the first guess does not run: {first.reason}", case)
        self.known = np.isfinite(np.concatenate(first.predicted))

    def changes(self, logs: Floats) -> dict[str, Json]:
        return {one.key: one.times(math.exp(log)) for one, log in zip(self.inputs, logs, strict=True)}

    def answers(self, points: list[Floats]) -> list[JobResult]:
        return self.journal.run([self.changes(logs) for logs in points])

    def _of(self, answer: JobResult) -> Floats:
        if answer.status != "ok":
            return np.full(self.known.sum(), np.nan)
        series = zip(answer.predicted, self.measured, self.scales, strict=True)
        return np.concatenate([(predicted - measured) / scale for predicted, measured, scale in series])[self.known]

    def __call__(self, logs: Floats) -> Floats:
        return self._of(self.answers([logs])[0])

    def jacobian(self, logs: Floats) -> Floats:
        steps = _NUDGE * np.eye(len(logs))
        here, columns = self(logs), [self._of(answer) for answer in self.answers(list(logs + steps))]
        slopes = [
            there - here if np.isfinite(there).all() else here - self(logs - step)
            for there, step in zip(columns, steps, strict=True)
        ]
        if not np.isfinite(slopes).all():
            raise ConvergenceError("the runs on both sides of the best values so far fail. Start from another guess.")
        return np.transpose(slopes) / _NUDGE


def _doubts(inputs: list[Fitted], correlation: Floats, residuals: Floats) -> Iterator[str]:
    for one in (one for one in inputs if one.high > 4 * one.low):
        yield f"The readings hardly fix {one.key}. Fit fewer inputs, or add readings that depend on it."
    for i, j in zip(*np.nonzero(np.triu(np.abs(correlation) > 0.97, 1)), strict=True):
        yield f"The readings can hardly tell {inputs[i].key} from {inputs[j].key}."
    if len(residuals) > 8 and residuals[1:] @ residuals[:-1] > 0.6 * residuals @ residuals > 1e-6 * len(residuals):
        yield "The misfit runs in long stretches of one sign, so the model is at fault, and the ranges are too narrow."


def fit(
    case: Case,
    out: str | PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> FitResult:
    """Adjust the inputs of the case's `[fit]` to its probes' readings, by least squares.

    Runs are shared out and kept as a sweep's are. With `out`, it writes fit.json there.
    """
    from scipy.optimize import least_squares
    from scipy.stats import t as student

    with errors_in_file(case):
        if not case.fit or len(set(case.fit.vary)) < len(case.fit.vary):
            raise InputError("name each input to adjust, once.", "fit.vary")
        inputs, read = [_Input(case, key) for key in case.fit.vary], measurements(readings_table(case).get("readings"))
        if not read or not any(stage.type == "consolidation" for stage in case.sequence):
            raise InputError("there is nothing to fit to. Give a probe readings, and the case a duration.", "probes")
        folder, plan = Folder(out) if out is not None else None, case.fit
        if folder:
            folder.reserve(["fit.json"])
        stages = [stage for stage in case.to_dict()["stages"] if stage["type"] not in LIMITS]
        bare = case.replace({"stages": [stage | ({"safety": []} if "safety" in stage else {}) for stage in stages]})
        if any(key.casefold().startswith("stages.") for key in plan.vary):
            bare = case
        journal = Journal(bare, folder, "fit", workers, scheduler, None)
        misfit = _Misfit(case, journal, inputs, [one.measured for one in read])
        if (freedom := int(misfit.known.sum()) - len(inputs)) < 1:
            raise InputError("there must be more readings within the run's time than inputs. Lengthen it.", "fit.vary")

    def jacobian(logs: Floats) -> Floats:
        if progress:
            progress("fit", 1 - 0.7 ** (len(journal.kept) / (len(inputs) + 1)))
        return misfit.jacobian(logs)

    # Offset by 1, since SciPy's first step and its test of steps are in proportion to the unknowns.
    found = least_squares(
        lambda x: misfit(x - 1), np.ones(len(inputs)), lambda x: jacobian(x - 1), (1 - _REACH, 1 + _REACH),
        ftol=1e-3, xtol=2e-3, max_nfev=plan.runs,
    )  # fmt: skip
    if not found.success:
        raise ConvergenceError(f"the fit had not settled in {plan.runs} steps. Raise fit.runs; finished runs are kept.")
    inverse = np.linalg.inv(found.jac.T @ found.jac + 1e-14 * np.eye(len(inputs)))
    spread = np.sqrt(inverse.diagonal())
    reach = np.minimum(student.ppf(0.975, freedom) * spread * math.sqrt(2 * found.cost / freedom), _REACH)
    reach[np.linalg.norm(found.jac, axis=0) < 1e-4] = _REACH
    fitted = [
        Fitted(one.key, one.numbers[0][1], *(one.numbers[0][0] * np.exp([0, log, log - half, log + half])).tolist())
        for one, log, half in zip(inputs, found.x - 1, reach, strict=True)
    ]
    errors = {
        f"{one.probe}: {one.quantity}": float(np.sqrt(np.nanmean((predicted - one.measured) ** 2)))
        for one, predicted in zip(read, misfit.answers([found.x - 1])[0].predicted, strict=True)
        if np.isfinite(predicted).any()
    }
    correlation = inverse / np.outer(spread, spread)
    warnings = list(_doubts(fitted, correlation, found.fun))
    if left := int((~misfit.known).sum()):
        warnings.append(f"{left} readings lie outside the run's time, and are left out.")
    result = FitResult(
        fitted, case.replace(misfit.changes(found.x - 1)), correlation, errors, len(journal.kept), warnings
    )
    if folder:
        summary = {"format": 1, "inputs": [one._asdict() for one in fitted], "correlation": correlation.tolist()}
        folder.write("fit.json", json.dumps(summary | {"misfit": errors, "warnings": warnings}, indent=1))
    return result
