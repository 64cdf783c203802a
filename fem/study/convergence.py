"""Error bars on a case's results: how far each may be from the value with a perfect mesh, step length and model size.

The mesh, the steps and the domain (the model's width) are refined one at a time. Each gives three values f1, f2 and f3
of a result, from coarse to fine, at twice the resolution each time. If they approach a limit, Richardson's
extrapolation gives

    observed order   p = log2((f2 - f1) / (f3 - f2))
    limit            f = f3 + (f3 - f2) / (2^p - 1)

The error bar on the case's own value f0 follows Roache's grid convergence index, with its own margins:

    bar = 1.1 |f0 - f3| + 1.5 |f3 - f2| / (2^min(p, 2) - 1)

A result's whole bar is the sum of the bars of the three refinements.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import NamedTuple

import numpy as np

from fem.arrays import Json, Table
from fem.case import Case
from fem.case.checks import check_case
from fem.errors import InputError
from fem.results.folder import Folder
from fem.results.tables import from_rows, to_csv
from fem.study.journal import Journal
from fem.study.pool import OK, JobResult, error_of_failed_run
from fem.study.variants import domain_levels, mesh_levels, step_levels

_LEVELS = ("coarse", "middle", "fine")
_ROUNDING = 1e-9  # of a result's size: a smaller change is a rounding error, and gives no order
_LEAST_CONTRACTION = 1.2  # the first change must be this many times the second, for the values to approach a limit
_MESH_NOISE = 0.003  # of a result's size: two unstructured meshes of the same fineness differ by about this much
_DAMPED = 0.8  # a swing dies out if the second change is less than this share of the first
_MINOR_SHARE = 0.25  # of another refinement's bar: values that scatter by less than this count as settled
_SAFETY_FACTOR = 1.5  # on Richardson's estimate of the error, as in Roache's grid convergence index
_OFFSET_MARGIN = 0.1  # the distance from the case's own value to the finest is increased by this fraction
_BEST_ORDER = 2.0  # no higher order is trusted, since stresses and time steps are of second order
_SHARE_OF_PEERS = 0.1  # a result's size is at least this share of the greatest result of its stage and unit
_LEAST_SIZE = 1e-9  # and at least this, in its own unit
_CSV_HEADINGS = (
    "quantity",
    "unit",
    "refined",
    "value",
    *_LEVELS,
    "order",
    "extrapolated",
    "error",
    "verdict",
    "reason",
)


@dataclass(frozen=True)
class Trend:
    """How one result changes under one kind of refinement: of the mesh, the steps or the domain.

    Attributes
    ----------
    values : tuple of float
        The result in the coarse, the middle and the fine run, in its own unit. It is NaN where a run failed.
    verdict : str
        "converges" if the values approach a limit, "settled" if they hardly change, "oscillates" if they swing by
        less each time, "does not converge", or "run failed".
    order : float or None
        The observed order of convergence. It is None unless the verdict is "converges".
    extrapolated : float or None
        The estimate of the limit: Richardson's if the values converge, and otherwise the fine value.
    error : float or None
        How far the case's own value may be from that limit, in the result's unit. This and `extrapolated` are None if
        the values do not converge or a run failed.
    reason : str
        Why a run failed, if one did.
    """

    values: tuple[float, ...]
    verdict: str
    order: float | None = None
    extrapolated: float | None = None
    error: float | None = None
    reason: str = ""


@dataclass(frozen=True)
class Estimate:
    """One headline number of a case with its error bar, as `converge` returns it.

    Attributes
    ----------
    quantity : str
        The stage's name, a dot, and the number's key in that stage's summary, such as "dig.max_settlement".
    unit : str
        The unit of the value and of its bar. It is empty for a pure number.
    value : float
        The number in the case as it was given.
    trends : dict of str to Trend
        How the number changes as the "mesh", the "steps" and the "domain" are refined. A refinement that the case
        does not allow is absent.
    """

    quantity: str
    unit: str
    value: float
    trends: dict[str, Trend]

    @property
    def converges(self) -> bool:
        """Whether every refinement gave an error bar. If not, `error` and `extrapolated` are None."""
        return all(one.error is not None for one in self.trends.values())

    @property
    def extrapolated(self) -> float | None:
        """The estimate of the exact value, in `unit`: `value` plus the correction from each refinement."""
        if not self.converges:
            return None
        corrections = [(one.extrapolated or 0) - self.value for one in self.trends.values()]
        return self.value + sum(corrections)

    @property
    def error(self) -> float | None:
        """The error bar on `value`, in `unit`: the sum of the bars of all the refinements."""
        if not self.converges:
            return None
        return sum(one.error or 0 for one in self.trends.values())


class _Refinement(NamedTuple):
    """The three runs of one kind of refinement."""

    variants: list[dict[str, Json]]  # the changes to the case's keys, from coarse to fine
    case_level: int  # which of them, from 0, is the case as it was given


def trend(values: Sequence[float], case_level: int, size: float) -> Trend:
    """Return the verdict and the error bar of one result, from its three values from coarse to fine.

    `values[case_level]` is that of the case itself. `size` is the magnitude against which a change counts as small.
    """
    values = tuple(values)
    if not np.isfinite(values).all():
        return Trend(values, "run failed")
    coarse, middle, fine = values
    first_change = middle - coarse
    second_change = fine - middle
    offset = abs(values[case_level] - fine)
    if abs(second_change) > _ROUNDING * size and first_change / second_change > _LEAST_CONTRACTION:
        order = math.log2(first_change / second_change)
        limit = fine + second_change / (2**order - 1)
        beyond_fine = _SAFETY_FACTOR * abs(second_change) / (2 ** min(order, _BEST_ORDER) - 1)
        return Trend(values, "converges", order, limit, offset + beyond_fine + _OFFSET_MARGIN * offset)
    larger_change = max(abs(first_change), abs(second_change))
    if larger_change <= _MESH_NOISE * size:
        return Trend(values, "settled", None, fine, offset + _SAFETY_FACTOR * larger_change)
    if abs(second_change) < _DAMPED * abs(first_change):
        return Trend(values, "oscillates", None, fine, offset + _SAFETY_FACTOR * abs(second_change))
    return Trend(values, "does not converge")


def _trend_over_runs(runs: Sequence[JobResult], quantity: str, case_level: int, size: float) -> Trend:
    """Return the trend of one result over three runs, with the reason if a run did not give that result."""
    judged = trend([run.values.get(quantity, np.nan) for run in runs], case_level, size)
    for level, run in zip(_LEVELS, runs, strict=True):
        if quantity not in run.values:
            return replace(judged, reason=f"the {level} run: {run.reason or 'it does not give this number'}")
    return judged


def settle_minor_scatter(trends: dict[str, Trend]) -> dict[str, Trend]:
    """Return one result's trends, with "settled" in place of "does not converge" where the scatter is negligible.

    The scatter is negligible if it is far below the error bar of another refinement. Its bar is three times its range.
    """
    greatest_bar = max(one.error or 0.0 for one in trends.values())
    revised = {}
    for name, one in trends.items():
        scatter = float(np.ptp(one.values))
        if one.verdict == "does not converge" and scatter <= _MINOR_SHARE * greatest_bar:
            revised[name] = Trend(one.values, "settled", None, one.values[2], 2 * _SAFETY_FACTOR * scatter)
        else:
            revised[name] = one
    return revised


def _size_of(case: Case, base: JobResult, quantity: str) -> float:
    """Return the magnitude against which the changes of one result are judged, in its own unit.

    A result that should be zero, such as sway on an axis, is judged against the others of its stage and unit.
    """
    # A stage's name may hold dots, so the longest name that fits is the right one.
    stage = max((stage.name for stage in case.sequence if quantity.startswith(f"{stage.name}.")), key=len)
    unit = base.units[quantity]
    peers = [
        abs(value) for key, value in base.values.items() if key.startswith(f"{stage}.") and base.units[key] == unit
    ]
    least_size = 0.0 if unit == "m3/s" else _LEAST_SIZE  # a real discharge through clay can be smaller than that
    return max(abs(base.values[quantity]), _SHARE_OF_PEERS * max(peers), least_size)


def _csv_table(estimates: list[Estimate]) -> Table:
    """Return the columns of converge.csv. Each result has a row for each refinement, and one for "all" together."""
    rows = []
    for estimate in estimates:
        verdict = "converges" if estimate.converges else "does not converge"
        total = Trend((math.nan,) * len(_LEVELS), verdict, None, estimate.extrapolated, estimate.error)
        for refined, one in (estimate.trends | {"all": total}).items():
            subject = (estimate.quantity, estimate.unit, refined, estimate.value)
            rows.append((*subject, *one.values, one.order, one.extrapolated, one.error, one.verdict, one.reason))
    return from_rows(_CSV_HEADINGS, rows)


def converge(
    case: Case,
    out: str | PathLike[str] | None = None,
    *,
    deepen: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> list[Estimate]:
    """Put an error bar on each headline number of a case, by refining its mesh, its steps and its width in turn.

    Parameters
    ----------
    case : Case
        The case to study. It is run up to seven times.
    out : str or path, optional
        A folder in which to write converge.csv. Finished runs are kept there and reused, so an interrupted study goes
        on where it stopped. A later report of the same case in that folder shows the bars.
    deepen : bool, default False
        Whether to lower the model's base as well as to move its sides. Use it where the ground stands for a
        half-space, and does not really end on rock.
    workers : int, optional
        The number of local processes. The default is one for each core; 1 runs everything in this process.
    scheduler : str, optional
        The address of a Dask scheduler, whose cluster then does the runs in place of local processes.
    progress : callable, optional
        Called as ``progress("converge", share)`` after each run, with the share of the runs that are done, from 0 to 1.

    Returns
    -------
    list of Estimate
        One for each number that the report lists for a stage, and for each value at a probe.

    Raises
    ------
    InputError
        If the case is invalid, or has nothing that can be refined.
    ConvergenceError
        If the case as given finds no equilibrium. A refined run that fails only leaves its numbers without a bar.
    SetupError
        If the case as given lacks memory or a library, or if the cluster is lost.

    Notes
    -----
    Each refinement gives three values f1, f2 and f3, at twice the resolution each time. Their observed order is
    p = log2((f2 - f1) / (f3 - f2)), and Richardson's extrapolation is f3 + (f3 - f2) / (2^p - 1). Where they converge,
    the bar on the case's own value f0 is 1.1 |f0 - f3| + 1.5 |f3 - f2| / (2^min(p, 2) - 1), after Roache's grid
    convergence index. The bars cover discretisation only, and never the uncertainty of the inputs.
    """
    check_case(case)
    folder = Folder(out) if out is not None else None
    if folder:
        folder.reserve(["converge.csv"])
    refinements = {
        "mesh": _Refinement(*mesh_levels(case)),
        "steps": _Refinement(step_levels(case), case_level=0),
        "domain": _Refinement(domain_levels(case, deepen), case_level=0),
    }
    refinements = {name: refinement for name, refinement in refinements.items() if refinement.variants}
    if not refinements:
        raise InputError("this case has no mesh, steps or width that can be refined.", file=case.source)

    journal = Journal(case, folder, "converge", workers, scheduler, progress)
    variants = [variant for refinement in refinements.values() for variant in refinement.variants]
    base, *refined_runs = journal.run([{}, *variants])
    if base.status != OK:
        raise error_of_failed_run(base.status, base.reason, case)

    estimates = []
    for quantity, value in base.values.items():
        size = _size_of(case, base, quantity)
        trends = {}
        for index, (name, refinement) in enumerate(refinements.items()):
            runs = refined_runs[index * len(_LEVELS) : (index + 1) * len(_LEVELS)]
            trends[name] = _trend_over_runs(runs, quantity, refinement.case_level, size)
        estimates.append(Estimate(quantity, base.units[quantity], value, settle_minor_scatter(trends)))
    if folder:
        folder.write("converge.csv", to_csv(_csv_table(estimates)))
    return estimates
