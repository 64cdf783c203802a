"""What a comparison returns, and when it counts as met."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Json

EXACT, BOUNDED, APPROXIMATION = "EXACT", "APPROXIMATION, bounded", "APPROXIMATION"


class KnownMiss(NamedTuple):
    """A miss that stays in view. It fails the run only if the error grows beyond its own `bound`."""

    cause: str
    bound: float


@dataclass(frozen=True)
class Row:
    """One quantity. `values` are FE results, each `ratio` times finer or wider than the last in what is `studied`.

    An EXACT row must end within its tolerance and get there by converging. A BOUNDED row must end within its
    tolerance of a value, or inside a bracket. An APPROXIMATION is a finding, and has no tolerance.
    """

    quantity: str
    reference: float | tuple[float, float]
    values: Sequence[float] | Floats
    kind: str = EXACT
    tolerance: float = 0.005
    studied: str = "mesh"
    ratio: float = 2.0
    scale: float | None = None  # errors are shares of this, where the reference is near zero
    known: KnownMiss | None = None
    settings: str = ""  # any input of this row that turns a part of the model off, or is not the default

    def error(self, value: float) -> float:
        target = (
            min(max(value, self.reference[0]), self.reference[1])
            if isinstance(self.reference, tuple)
            else self.reference
        )
        return (value - target) / abs(self.scale or target)

    @property
    def errors(self) -> list[float]:
        return [self.error(value) for value in self.values]

    @property
    def order(self) -> float | None:
        """From the errors of the first and last level; None where they are too small to tell."""
        first, last = abs(self.errors[0]), abs(self.errors[-1])
        if self.kind != EXACT or len(self.values) < 2 or first < self.tolerance / 5 or last < 1e-7:
            return None
        return math.log(first / last, self.ratio) / (len(self.values) - 1)

    @property
    def met(self) -> bool:
        if self.kind == APPROXIMATION:
            return all(math.isfinite(value) for value in self.values)
        first, last = abs(self.errors[0]), abs(self.errors[-1])
        # Below a fifth of the tolerance, one mesh's luck outweighs the trend.
        converges = self.kind != EXACT or len(self.values) < 2 or last < first or last < self.tolerance / 5
        return last <= self.tolerance and converges

    @property
    def is_known_miss(self) -> bool:
        """Whether it misses, with a stated cause, and by no more than that miss is known to."""
        return not self.met and self.known is not None and abs(self.errors[-1]) <= self.known.bound


@dataclass(frozen=True)
class Curves:
    """A plot of FE results (points) against references (lines), each as (x, y) under its label."""

    x_label: str
    y_label: str
    references: dict[str, tuple[Json, Json]]
    results: dict[str, tuple[Json, Json]]
    log_x: bool = False


@dataclass(frozen=True)
class Comparison:
    title: str
    source: str
    rows: list[Row]
    finding: str = ""
    curves: Curves | None = None
    claims: dict[str, bool] = field(default_factory=dict)  # trends that must hold
    settings: str = ""  # the numerical settings that its runs change from their defaults

    @property
    def misses(self) -> list[str]:
        """The misses that have no stated cause, or that have passed their own bound."""
        missed = [
            f"{row.quantity}: errors {', '.join(f'{e:+.3%}' for e in row.errors)}"
            for row in self.rows
            if not (row.met or row.is_known_miss)
        ]
        return missed + [claim for claim, holds in self.claims.items() if not holds]


def mesh_and_domain(
    solve: Callable[[float, float], Sequence[float]],
    references: dict[str, float],
    refinements: Sequence[float] = (0.5, 1, 2),
    scale: float | None = None,
) -> list[Row]:
    """Rows for `solve(refinement, share of the full domain)`: the mesh in the full domain, then the domain."""
    meshes = [solve(refinement, 1.0) for refinement in refinements]
    domains = [solve(refinements[-1], share) for share in (1 / 64, 1 / 8)] + [meshes[-1]]
    rows = []
    for i, (quantity, reference) in enumerate(references.items()):
        rows.append(Row(quantity, reference, [values[i] for values in meshes], scale=scale))
        rows.append(Row(quantity, reference, [values[i] for values in domains], studied="domain", ratio=8, scale=scale))
    return rows


def parity(quantity: str, rows: list[Row]) -> Curves:
    """For published values of one kind: FE against the middle of each, about the line on which they would agree."""
    groups = {"FE": [row for row in rows if row.met], "FE, outside the tolerance": [row for row in rows if not row.met]}
    published = {name: [float(np.mean(row.reference)) for row in found] for name, found in groups.items()}
    ends = np.array([0.95, 1.05]) * [extreme(sum(published.values(), [])) for extreme in (min, max)]
    results = {name: (published[name], [row.values[-1] for row in found]) for name, found in groups.items() if found}
    return Curves(f"published {quantity}", f"{quantity} by FE", {"agreement": (ends, ends)}, results)
