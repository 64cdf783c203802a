"""Back-analysis: adjusting named inputs of a case until its probes follow the readings from a site.

The unknowns are the logarithms x_j = ln(input_j / first guess_j), so that inputs stay positive and their units do not
matter. A series is the readings of one quantity at one probe. SciPy's trust-region method minimises the sum of r_i^2:

    r_i = (predicted_i - measured_i) / (greatest absolute reading of the series)

With n readings, m inputs, and the Jacobian J = dr/dx at the best fit, the 95 % range of x_j is

    x_j +/- t s sqrt([(J^T J)^-1]_jj),    where s^2 = sum(r_i^2) / (n - m)

and t is Student's 97.5 % quantile for n - m degrees of freedom.
"""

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
from fem.results.readings import MeasuredSeries, measurements, readings_table
from fem.results.summary import LIMIT_STAGE_TYPES
from fem.study.journal import Journal
from fem.study.pool import OK, JobResult, error_of_failed_run
from fem.study.sampling import with_unit

_DIFFERENCE_STEP = 0.04  # of an input's logarithm, for the Jacobian: well above the noise of the solver and the mesh
_GREATEST_LOG = math.log(1000)  # an input stays within this factor of its first guess
_COST_TOLERANCE, _STEP_TOLERANCE = 1e-3, 2e-3  # relative; tighter ones would only chase that noise
_REGULARISATION = 1e-14  # keeps J^T J invertible when an input has no effect
_NO_EFFECT = 1e-4  # an input whose column of J is shorter than this has no effect on the readings
_PROGRESS_RATIO = 0.7  # the number of iterations is unknown, so each is shown as leaving this share of the work
# The thresholds of the warnings.
_WIDE_RANGE = 4  # the top of an input's range over its bottom
_HIGH_CORRELATION = 0.97  # between the errors of two inputs
_HIGH_AUTOCORRELATION = 0.6  # between one residual and the next
_FEW_READINGS = 8  # too few to judge that autocorrelation
_PERFECT_FIT = 1e-6  # a mean product of residuals below this is numerical noise


class Fitted(NamedTuple):
    """One fitted input, with its 95 % confidence range.

    Attributes
    ----------
    key : str
        The input's dotted key in the case, such as "materials.clay.E".
    unit : str
        The unit of the four numbers. It is usually empty, and they are then in the key's standard unit, such as kPa
        or m/s.
    guess : float
        The first guess, which is the value in the case as it was given.
    value : float
        The fitted value. For a list, such as two permeabilities, it is the first; the others keep their ratios to it.
    low, high : float
        The ends of the range. It holds the true value 95 times in 100, if the soil model is right and the readings'
        errors are independent.
    """

    key: str
    unit: str
    guess: float
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class FitResult:
    """The outcome of a back-analysis, as `fit` returns it.

    Attributes
    ----------
    inputs : list of Fitted
        Each adjusted input with its fitted value and range, in the order of the case's `fit.vary`.
    case : Case
        The case with the fitted values, ready for `run`.
    correlation : ndarray, shape (inputs, inputs)
        The correlation between the inputs' errors. Near 1 or -1, the readings cannot tell two inputs apart.
    misfit : dict of str to float
        The root mean square of predicted minus measured, for each series. A key such as "plate: uy [m]" names the
        probe, the quantity and the unit.
    runs : int
        The number of different runs, with any that the output folder already held.
    warnings : list of str
        Sentences that say why the values or the ranges should be doubted.
    """

    inputs: list[Fitted]
    case: Case
    correlation: Floats
    misfit: dict[str, float]
    runs: int
    warnings: list[str]


class _Parameter:
    """An input of the case that is being fitted. A list of numbers, such as two permeabilities, is scaled as one."""

    def __init__(self, case: Case, key: str) -> None:
        self.key = key
        given = value_at(case.to_dict(), key)
        self.is_list = isinstance(given, list)
        values = given if self.is_list else [given]
        try:
            self.guesses = [split_quantity(value) for value in values]  # each number, and its unit
        except ValueError:
            raise InputError("is not a number, so it cannot be fitted. Name another input.", key) from None
        if min(number for number, _ in self.guesses) <= 0:
            raise InputError("is fitted by its logarithm. Give it a first guess above 0.", key)

    def scaled(self, factor: float) -> Json:
        """Return the first guess times `factor`, as a case takes it. It is rounded, so that a kept run can match it."""
        values = [with_unit(float(f"{number * factor:.7g}"), unit) for number, unit in self.guesses]
        return values if self.is_list else values[0]

    def fitted(self, log: float, half_range: float) -> Fitted:
        """Return the fitted value and its range, from its logarithm x and half the width of the range of x."""
        guess, unit = self.guesses[0]
        guess_value_low_high = guess * np.exp([0, log, log - half_range, log + half_range])
        return Fitted(self.key, unit, *guess_value_low_high.tolist())


class _Misfit:
    """The residuals r and their Jacobian, as functions of `logs`: the logarithms x of the inputs over their guesses.

    Each evaluation runs the case. The journal keeps every run, so a second evaluation at the same point is free.
    """

    def __init__(
        self, case: Case, journal: Journal, parameters: list[_Parameter], readings: list[MeasuredSeries]
    ) -> None:
        self.journal = journal
        self.parameters = parameters
        self.readings = readings
        first_run = self.run_at(np.zeros(len(parameters)))
        if first_run.status != OK:
            raise error_of_failed_run(first_run.status, f"the first guess does not run: {first_run.reason}", case)
        self.is_within_run = np.isfinite(np.concatenate(first_run.predicted))  # for each reading, by its time

    def variant(self, logs: Floats) -> dict[str, Json]:
        """Return the changes to the case's keys that give the inputs these values."""
        return {
            parameter.key: parameter.scaled(math.exp(log)) for parameter, log in zip(self.parameters, logs, strict=True)
        }

    def run_at(self, logs: Floats) -> JobResult:
        """Return the outcome of running the case with the inputs at these values."""
        return self.journal.run([self.variant(logs)])[0]

    def _residuals_of(self, run: JobResult) -> Floats:
        """Return the residuals of one run. Those of a failed run are NaN, which makes SciPy try a shorter step."""
        if run.status != OK:
            return np.full(self.is_within_run.sum(), np.nan)
        by_series = []
        for predicted, series in zip(run.predicted, self.readings, strict=True):
            greatest_reading = np.abs(series.measured).max() or 1.0
            by_series.append((predicted - series.measured) / greatest_reading)
        return np.concatenate(by_series)[self.is_within_run]

    def residuals(self, logs: Floats) -> Floats:
        """Return r, with one entry for each reading that lies within the time of the run."""
        return self._residuals_of(self.run_at(logs))

    def jacobian(self, logs: Floats) -> Floats:
        """Return dr/dx as (readings, inputs), by forward differences; by backward ones where the forward run fails."""
        steps = _DIFFERENCE_STEP * np.eye(len(logs))
        here = self.residuals(logs)
        forward_runs = self.journal.run([self.variant(logs + step) for step in steps])  # together, so in parallel
        differences = []
        for run, step in zip(forward_runs, steps, strict=True):
            ahead = self._residuals_of(run)
            if np.isfinite(ahead).all():
                differences.append(ahead - here)
            else:
                differences.append(here - self.residuals(logs - step))
        if not np.isfinite(differences).all():
            raise ConvergenceError("the runs on both sides of the best values so far fail. Start from another guess.")
        return np.transpose(differences) / _DIFFERENCE_STEP

    def root_mean_squares(self, logs: Floats) -> dict[str, float]:
        """Return the root mean square of predicted minus measured for each series, in the series' own unit."""
        errors = {}
        for series, predicted in zip(self.readings, self.run_at(logs).predicted, strict=True):
            if np.isfinite(predicted).any():
                mean_square = np.nanmean((predicted - series.measured) ** 2)
                errors[f"{series.probe}: {series.quantity}"] = float(np.sqrt(mean_square))
        return errors


def _without_failure_searches(case: Case, fitted_keys: tuple[str, ...]) -> Case:
    """Return the case without its safety, collapse and Newmark stages, which are slow and do not affect the readings.

    The case stays whole if a key of a stage is fitted, because removing stages would change their numbers.
    """
    stages = []
    for stage in case.to_dict()["stages"]:
        if stage["type"] not in LIMIT_STAGE_TYPES:
            stages.append(stage | {"safety": []} if "safety" in stage else stage)  # a history has its own safety checks
    shortened = case.replace({"stages": stages})
    fits_a_stage = any(key.casefold().startswith("stages.") for key in fitted_keys)
    return case if fits_a_stage else shortened


def _minimise(
    misfit: _Misfit, most_steps: int, progress: Callable[[str, float], None] | None
) -> tuple[Floats, Floats, Floats]:
    """Return the logarithms x that minimise the sum of r^2, and the residuals r and the Jacobian J there."""
    from scipy.optimize import least_squares

    count = len(misfit.parameters)

    # SciPy's unknowns are x + 1, because its first step and its test of steps are in proportion to the unknowns.
    def residuals(unknowns: Floats) -> Floats:
        return misfit.residuals(unknowns - 1)

    def jacobian(unknowns: Floats) -> Floats:
        if progress:
            iterations = len(misfit.journal.finished) / (count + 1)
            progress("fit", 1 - _PROGRESS_RATIO**iterations)
        return misfit.jacobian(unknowns - 1)

    bounds = (1 - _GREATEST_LOG, 1 + _GREATEST_LOG)
    solution = least_squares(
        residuals, np.ones(count), jacobian, bounds, ftol=_COST_TOLERANCE, xtol=_STEP_TOLERANCE, max_nfev=most_steps
    )
    if not solution.success:
        raise ConvergenceError(
            f"the fit had not settled in {most_steps} steps. Raise fit.runs; finished runs are kept."
        )
    return solution.x - 1, solution.fun, solution.jac


def _uncertainty(residuals: Floats, jacobian: Floats) -> tuple[Floats, Floats]:
    """Return half the width of the 95 % range of each logarithm x, and the correlation matrix of their errors."""
    from scipy.stats import t as student

    reading_count, input_count = jacobian.shape
    degrees_of_freedom = reading_count - input_count
    inverse = np.linalg.inv(jacobian.T @ jacobian + _REGULARISATION * np.eye(input_count))
    unit_deviations = np.sqrt(inverse.diagonal())  # the standard deviations of x, if s were 1
    s = math.sqrt(residuals @ residuals / degrees_of_freedom)
    half_ranges = np.minimum(student.ppf(0.975, degrees_of_freedom) * unit_deviations * s, _GREATEST_LOG)
    half_ranges[np.linalg.norm(jacobian, axis=0) < _NO_EFFECT] = _GREATEST_LOG
    return half_ranges, inverse / np.outer(unit_deviations, unit_deviations)


def _fit_warnings(inputs: list[Fitted], correlation: Floats, residuals: Floats) -> Iterator[str]:
    """Yield a warning for each input that is poorly fixed, each pair that is confounded, and a systematic misfit."""
    for fitted in inputs:
        if fitted.high > _WIDE_RANGE * fitted.low:
            yield f"The readings hardly fix {fitted.key}. Fit fewer inputs, or add readings that depend on it."
    is_confounded = np.triu(np.abs(correlation) > _HIGH_CORRELATION, 1)
    for i, j in np.argwhere(is_confounded):
        yield (
            f"The readings can hardly tell {inputs[i].key} from {inputs[j].key}. Fit only one of them, or add readings "
            "of another kind."
        )
    lagged_product = residuals[1:] @ residuals[:-1]
    threshold = _HIGH_AUTOCORRELATION * residuals @ residuals
    is_imperfect = threshold > _PERFECT_FIT * len(residuals)
    if len(residuals) > _FEW_READINGS and is_imperfect and lagged_product > threshold:
        yield (
            "The misfit keeps one sign through long stretches of readings, so the model is at fault, and the 95 % "
            "ranges are too narrow."
        )


def fit(
    case: Case,
    out: str | PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> FitResult:
    """Adjust the inputs named in the case's `[fit]` table until its probes follow their readings, by least squares.

    Parameters
    ----------
    case : Case
        A case with `fit.vary`, a consolidation or history stage, and at least one probe with `readings`. The values
        that it gives for the varied inputs are the first guess, and must be above zero.
    out : str or path, optional
        A folder in which to write fit.json. Finished runs are kept there and reused, so an interrupted fit goes on
        where it stopped.
    workers : int, optional
        The number of local processes. The default is one for each core; 1 runs everything in this process.
    scheduler : str, optional
        The address of a Dask scheduler, whose cluster then does the runs in place of local processes.
    progress : callable, optional
        Called as ``progress("fit", share)`` at each iteration, with a rough share of the work done, from 0 to 1.

    Returns
    -------
    FitResult
        The fitted values with their 95 % ranges, the case with those values, the remaining misfit, and any warnings.

    Raises
    ------
    InputError
        If an input cannot be fitted, or if there are no more readings within the run's time than there are inputs.
    ConvergenceError
        If the first guess finds no equilibrium, or if the fit has not settled within `fit.runs` steps.
    SetupError
        If the first guess lacks memory or a library, or if the cluster is lost.

    Notes
    -----
    The fit minimises the sum of ((predicted - measured) / greatest absolute reading of that series)^2, over the
    logarithms of the inputs. Each input stays within a factor of 1000 of its first guess. The ranges come from the
    linearised model at the best fit, with Student's t. They hold only if the soil model is right and the readings'
    errors are independent. Safety, collapse and Newmark stages are left out of the search, unless a key of a stage
    is fitted.
    """
    with errors_in_file(case):
        settings = case.fit
        if not settings or len(set(settings.vary)) < len(settings.vary):
            raise InputError("name each input to adjust, once.", "fit.vary")
        parameters = [_Parameter(case, key) for key in settings.vary]
        readings = measurements(readings_table(case).get("readings"))
        if not readings or not any(stage.type == "consolidation" for stage in case.sequence):
            raise InputError(
                "there is nothing to fit to. Give a probe `readings`, and the case a consolidation stage.", "probes"
            )
        folder = Folder(out) if out is not None else None
        if folder:
            folder.reserve(["fit.json"])
        journal = Journal(_without_failure_searches(case, settings.vary), folder, "fit", workers, scheduler, None)
        misfit = _Misfit(case, journal, parameters, readings)
        if misfit.is_within_run.sum() <= len(parameters):
            raise InputError(
                "there must be more readings within the run's time than inputs. Lengthen the run, or fit fewer inputs.",
                "fit.vary",
            )

    logs, residuals, jacobian = _minimise(misfit, settings.runs, progress)
    half_ranges, correlation = _uncertainty(residuals, jacobian)
    inputs = [
        parameter.fitted(log, half_range)
        for parameter, log, half_range in zip(parameters, logs, half_ranges, strict=True)
    ]
    errors = misfit.root_mean_squares(logs)
    warnings = list(_fit_warnings(inputs, correlation, residuals))
    unused_readings = int((~misfit.is_within_run).sum())
    if unused_readings:
        warnings.append(f"{unused_readings} readings lie outside the run's time, and are left out.")
    fitted_case = case.replace(misfit.variant(logs))
    if folder:
        summary = {
            "format": 1,
            "inputs": [fitted._asdict() for fitted in inputs],
            "correlation": correlation.tolist(),
            "misfit": errors,
            "warnings": warnings,
        }
        folder.write("fit.json", json.dumps(summary, indent=1))
    return FitResult(inputs, fitted_case, correlation, errors, len(journal.finished), warnings)
