"""How far a case's numbers are from those of a perfect mesh, step and domain."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from os import PathLike

import numpy as np

from fem.case import Case
from fem.case.checks import check_case
from fem.errors import InputError
from fem.results.folder import Folder
from fem.results.tables import from_rows, to_csv
from fem.study.journal import Journal
from fem.study.pool import JobResult, refusal
from fem.study.variants import domain_levels, mesh_levels, step_levels

_NOISE = 0.003  # changes below this share are those of one unstructured mesh against another
_WOBBLE = 0.25  # of another refinement's error: changes below this share are only added to the bar
_SAFETY = 1.5  # on Richardson's estimate, as in Roache's grid convergence index
_BEST_ORDER = 2.0  # no more is trusted, since stresses and time steps are of second order


@dataclass(frozen=True)
class Trend:
    """One number under one kind of refinement. `error` bounds how far the case's own value is from the limit."""

    values: tuple[float, ...]
    verdict: str  # "converges", "settled", "oscillates", "does not converge" or "run failed"
    order: float | None = None
    extrapolated: float | None = None
    error: float | None = None
    reason: str = ""  # why a run failed


@dataclass(frozen=True)
class Estimate:
    """A headline number, with its `trends` under "mesh", "steps" and "domain"."""

    quantity: str
    unit: str
    value: float
    trends: dict[str, Trend]

    @property
    def converges(self) -> bool:
        return all(trend.error is not None for trend in self.trends.values())

    @property
    def extrapolated(self) -> float | None:
        return (
            self.value + sum((t.extrapolated or 0) - self.value for t in self.trends.values())
            if self.converges
            else None
        )

    @property
    def error(self) -> float | None:
        """The bar on `value`: the sum of each refinement's."""
        return sum(trend.error or 0 for trend in self.trends.values()) if self.converges else None


def trend(values: Sequence[float], own: int, scale: float) -> Trend:
    """From three values, each at twice the resolution of the last, of which the case's is number `own`."""
    values = tuple(values)
    if not np.isfinite(values).all():
        return Trend(values, "run failed")
    first, second = values[1] - values[0], values[2] - values[1]
    offset = abs(values[own] - values[2])
    if abs(second) > 1e-9 * scale and first / second > 1.2:
        order = math.log2(first / second)
        return Trend(
            values,
            "converges",
            order,
            values[2] + second / (2**order - 1),
            offset + _SAFETY * abs(second) / (2 ** min(order, _BEST_ORDER) - 1) + 0.1 * offset,
        )
    if max(abs(first), abs(second)) <= _NOISE * scale:
        return Trend(values, "settled", None, values[2], offset + _SAFETY * max(abs(first), abs(second)))
    if abs(second) < 0.8 * abs(first):
        return Trend(values, "oscillates", None, values[2], offset + _SAFETY * abs(second))
    return Trend(values, "does not converge")


def _trend_of(runs: Sequence[JobResult], key: str, own: int, scale: float) -> Trend:
    """Return the trend of one number over three runs, with the reason if a run did not give it."""
    found = trend([run.values.get(key, np.nan) for run in runs], own, scale)
    for level, run in zip(("coarse", "middle", "fine"), runs, strict=True):
        if key not in run.values:
            return replace(found, reason=f"the {level} run: {run.reason or 'it does not give this number'}")
    return found


def without_wobbles(trends: dict[str, Trend]) -> dict[str, Trend]:
    """Return the trends, with a bar on any that does not converge but stays far within the error of another."""
    greatest = max(found.error or 0.0 for found in trends.values())

    def judged(found: Trend) -> Trend:
        spread = float(np.ptp(found.values))
        if found.verdict != "does not converge" or spread > _WOBBLE * greatest:
            return found
        return Trend(found.values, "settled", None, found.values[2], 2 * _SAFETY * spread)

    return {name: judged(found) for name, found in trends.items()}


def converge(
    case: Case,
    out: str | PathLike[str] | None = None,
    *,
    deepen: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> list[Estimate]:
    """Refine the mesh, shorten the steps and widen the domain, each on its own, and put a bar on every headline number.

    `deepen` lowers the base too, for ground that stands for a half-space. With `out`, it writes converge.csv there.
    """
    check_case(case)
    folder = Folder(out) if out is not None else None
    if folder:
        folder.reserve(["converge.csv"])
    studies = {"mesh": mesh_levels(case), "steps": (step_levels(case), 0), "domain": (domain_levels(case, deepen), 0)}
    studies = {name: study for name, study in studies.items() if study[0]}
    if not studies:
        raise InputError("nothing in this case can be refined.", file=case.source)
    journal = Journal(case, folder, "converge", workers, scheduler, progress)
    base, *others = journal.run([{}, *(level for levels, _ in studies.values() for level in levels)])
    if base.status != "ok":
        raise refusal(base.status, base.reason, case)
    estimates = []
    for key, value in base.values.items():
        # A number that should be nil, such as sway on an axis, is judged against the others of its stage and unit.
        stage = max((s.name for s in case.sequence if key.startswith(f"{s.name}.")), key=len)
        peers = [
            abs(v) for k, v in base.values.items() if k.startswith(f"{stage}.") and base.units[k] == base.units[key]
        ]
        scale = max(abs(value), 0.1 * max(peers), 1e-9 * (base.units[key] != "m3/s"))
        trends = {
            name: _trend_of(others[3 * i : 3 * i + 3], key, own, scale)
            for i, (name, (_, own)) in enumerate(studies.items())
        }
        estimates.append(Estimate(key, base.units[key], value, without_wobbles(trends)))
    if folder:
        rows = []
        for found in estimates:
            whole = Trend(
                (math.nan,) * 3,
                "converges" if found.converges else "does not converge",
                None,
                found.extrapolated,
                found.error,
            )
            rows += [
                (
                    found.quantity,
                    found.unit,
                    name,
                    found.value,
                    *t.values,
                    t.order,
                    t.extrapolated,
                    t.error,
                    t.verdict,
                    t.reason,
                )
                for name, t in (found.trends | {"all": whole}).items()
            ]
        names = (
            "quantity",
            "unit",
            "refined",
            "value",
            "coarse",
            "middle",
            "fine",
            "order",
            "extrapolated",
            "error",
            "verdict",
            "reason",
        )
        folder.write("converge.csv", to_csv(from_rows(names, rows)))
    return estimates
