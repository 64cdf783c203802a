"""The results of a comparison between finite elements (FE) and a reference, and the rules by which they pass.

A row compares one quantity. It is "met" if it passes, and is otherwise a "miss". Errors and tolerances are fractions of
the reference, so 0.01 is 1 %.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Json

# The kinds of row.
EXACT = "EXACT"  # the reference solves the same problem, so FE must converge to it
BOUNDED = "APPROXIMATION, bounded"  # the reference is not exact, but FE must end within the tolerance of it
APPROXIMATION = "APPROXIMATION"  # the difference is only reported, and has no tolerance

_NOISE_DIVISOR = 5  # below a fifth of the tolerance, the chance shape of a mesh outweighs the trend
_ROUNDING_ERROR = 1e-7  # an error this small is the solver's rounding, and shows no order of convergence


class KnownMiss(NamedTuple):
    """A miss that is accepted, and is listed in the manual. It fails the run only if its error passes `bound`."""

    cause: str  # as it is printed after a colon
    bound: float  # the greatest absolute error that is accepted, as a fraction


@dataclass(frozen=True)
class Row:
    """One quantity, compared with its reference in a series of ever more accurate FE runs."""

    quantity: str  # its label in the manual, with its unit
    reference: float | tuple[float, float]  # a value, or a range inside which the error is 0
    values: Sequence[float] | Floats  # from the least accurate run to the most accurate
    kind: str = EXACT
    tolerance: float = 0.005
    studied: str = "mesh"  # what changes between the runs
    ratio: float = 2.0  # how many times finer, or wider, each run is than the one before
    scale: float | None = None  # errors are fractions of this, for a reference that is near zero
    known: KnownMiss | None = None
    settings: str = ""  # any input of this row that turns a part of the model off, or is not the default

    def error(self, value: float) -> float:
        """Return (value - reference) / |reference|. For a range, the reference is its point nearest to the value."""
        if isinstance(self.reference, tuple):
            low, high = self.reference
            target = min(max(value, low), high)
        else:
            target = self.reference
        return (value - target) / abs(self.scale or target)

    @property
    def errors(self) -> list[float]:
        """The signed error of each run, as a fraction."""
        return [self.error(value) for value in self.values]

    @property
    def order(self) -> float | None:
        """The order of convergence p, for errors that fall as ratio^-p from the first run to the last.

        It is None unless the row is EXACT, has several runs, and has errors that are large enough to show a trend.
        """
        if self.kind != EXACT or len(self.values) < 2:
            return None
        first, last = abs(self.errors[0]), abs(self.errors[-1])
        if first < self.tolerance / _NOISE_DIVISOR or last < _ROUNDING_ERROR:
            return None
        return math.log(first / last, self.ratio) / (len(self.values) - 1)

    @property
    def met(self) -> bool:
        """Whether the row passes.

        An APPROXIMATION needs only finite values. Any other row must end within its tolerance. An EXACT row with
        several runs must also converge: its last error must be below its first, or under a fifth of the tolerance.
        """
        if self.kind == APPROXIMATION:
            return all(math.isfinite(value) for value in self.values)
        first, last = abs(self.errors[0]), abs(self.errors[-1])
        must_converge = self.kind == EXACT and len(self.values) >= 2
        converges = last < first or last < self.tolerance / _NOISE_DIVISOR
        return last <= self.tolerance and (converges or not must_converge)

    @property
    def is_known_miss(self) -> bool:
        """Whether the row misses, but has a stated cause and stays within the bound of that known miss."""
        return not self.met and self.known is not None and abs(self.errors[-1]) <= self.known.bound


@dataclass(frozen=True)
class Curves:
    """A plot. `references` are drawn as lines and `results` as points, each given as (x, y) under its label."""

    x_label: str
    y_label: str
    references: dict[str, tuple[Json, Json]]
    results: dict[str, tuple[Json, Json]]
    log_x: bool = False


@dataclass(frozen=True)
class Comparison:
    """All that one module of `validation.comparisons` reports, for one section of the manual."""

    title: str
    source: str  # where the references come from
    rows: list[Row]
    finding: str = ""  # a paragraph that explains the results
    curves: Curves | None = None  # without these, the picture shows each row's error against its tolerance
    claims: dict[str, bool] = field(default_factory=dict)  # trends that must hold, in words, and whether they do
    settings: str = ""  # the numerical settings that the runs change from their defaults

    @property
    def misses(self) -> list[str]:
        """What fails the run: each miss that is not known or has passed its bound, and each claim that is false."""
        missed = [
            f"{row.quantity}: errors {', '.join(f'{e:+.3%}' for e in row.errors)}"
            for row in self.rows
            if not (row.met or row.is_known_miss)
        ]
        return missed + [claim for claim, holds in self.claims.items() if not holds]


def mesh_and_domain_rows(
    solve: Callable[[float, float], Sequence[float]],
    references: dict[str, float],
    refinements: Sequence[float] = (0.5, 1, 2),
    scale: float | None = None,
) -> list[Row]:
    """Return two rows for each quantity in unbounded ground: one refines the mesh, and one widens the model.

    `solve(refinement, domain_fraction)` returns the quantities in the order of `references`, which gives each one's
    label and exact value. `domain_fraction` is the model's extent as a fraction of the largest. The mesh is refined in
    the largest model, and the model is widened with the finest mesh.
    """
    meshes = [solve(refinement, 1.0) for refinement in refinements]
    domains = [solve(refinements[-1], domain_fraction) for domain_fraction in (1 / 64, 1 / 8)] + [meshes[-1]]
    rows = []
    for i, (quantity, reference) in enumerate(references.items()):
        rows.append(Row(quantity, reference, [values[i] for values in meshes], scale=scale))
        rows.append(Row(quantity, reference, [values[i] for values in domains], studied="domain", ratio=8, scale=scale))
    return rows


def parity_plot(quantity: str, rows: list[Row]) -> Curves:
    """Return a plot of FE against published values of one quantity, with the line on which they would be equal.

    A published range is plotted at its middle.
    """
    groups = {"FE": [row for row in rows if row.met], "FE, outside the tolerance": [row for row in rows if not row.met]}
    results = {}
    for name, group in groups.items():
        if group:
            results[name] = [float(np.mean(row.reference)) for row in group], [row.values[-1] for row in group]
    published = [float(np.mean(row.reference)) for row in rows]
    ends = np.array([0.95 * min(published), 1.05 * max(published)])
    return Curves(f"published {quantity}", f"{quantity} by FE", {"agreement": (ends, ends)}, results)
