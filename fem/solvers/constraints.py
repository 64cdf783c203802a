"""Supports and ties: the map from a model's unknowns to the equations that are solved.

An unknown (a degree of freedom, or dof) is a displacement, a rotation or a pore pressure. A held unknown has no
equation. Tied unknowns change by the same amount, and share one equation. A vector is "by unknown" if it has a value
for every unknown, and "by equation" if it has one for every equation.
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from fem.arrays import Bools, Floats, Ints
from fem.errors import SolverFailure
from fem.linalg import Factors, Pattern
from fem.meshing.mesh import components


class Constraints:
    """Numbers the equations, and converts vectors and matrices between unknowns and equations.

    `alive` marks the unknowns that belong to some element. `held` lists arrays of unknowns that are fixed, and `ties`
    lists arrays of pairs of unknowns that change alike. If `rank` gives each unknown's place in a good order of
    elimination, the equations are numbered in that order.
    """

    def __init__(
        self, alive: Bools, held: Iterable[Ints] = (), ties: Iterable[Ints] = (), rank: Ints | None = None
    ) -> None:
        self.size = len(alive)  # the number of unknowns
        self.ordered = rank is not None  # whether the equations need no further reordering
        pairs = np.vstack([np.zeros((0, 2), int), *(tie.reshape(-1, 2) for tie in ties)])
        # Each unknown's group. Unknowns that are tied together have the same group.
        self.group = components(self.size, pairs) if len(pairs) else np.arange(self.size)

        is_free = np.zeros(self.size, bool)  # by group
        is_free[self.group[alive]] = True
        for dofs in held:
            is_free[self.group[dofs]] = False
        self.count = int(is_free.sum())  # the number of equations

        free_groups = np.flatnonzero(is_free)
        if rank is not None:
            group_rank = np.zeros(self.size, int)
            np.maximum.at(group_rank, self.group, rank)
            free_groups = free_groups[np.argsort(group_rank[free_groups], kind="stable")]
        group_equation = np.full(self.size, -1, np.int32)
        group_equation[free_groups] = np.arange(self.count)
        self.equations = group_equation[self.group]  # each unknown's equation, or -1 if it has none
        self._bins = self.equations.astype(np.intp) + 1  # bin 0 collects the unknowns that have no equation

    def reduce(self, forces: Floats) -> Floats:
        """Convert forces by unknown to forces by equation. Tied forces are summed, and held ones are dropped."""
        return np.bincount(self._bins, forces, self.count + 1)[1:]

    def expand(self, solution: Floats) -> Floats:
        """Convert a solution by equation to one by unknown, with zero at the held unknowns."""
        return np.concatenate([[0.0], solution])[self._bins]

    def spread(self, dofs: Ints, values: Floats | float) -> Floats:
        """Return a vector by unknown that has `values` at `dofs` and at the unknowns tied to them, and 0 elsewhere."""
        by_group = np.zeros(self.size)
        by_group[self.group[dofs]] = values
        return by_group[self.group]

    def mean_by_equation(self, values: Floats) -> Floats:
        """Return, for each equation, the mean of `values` over the unknowns that share it."""
        return self.reduce(values) / self.reduce(np.ones(self.size))

    def unbalanced(self, forces: Floats) -> Floats:
        """Return the part of `forces` that no support or tie carries. Both vectors are by unknown."""
        return self.expand(self.mean_by_equation(forces))

    def total(self, forces: Floats, dofs: Ints) -> float:
        """Return the sum of the forces on `dofs` and on the unknowns tied to them."""
        return float(forces[np.isin(self.group, self.group[dofs])].sum())

    def entries(self, matrix: sparse.sparray) -> tuple[Ints, Ints, Floats]:
        """Return the row equation, column equation and value of each entry of a matrix by unknown; -1 means held."""
        matrix = sparse.coo_array(matrix)
        return self.equations[matrix.row], self.equations[matrix.col], matrix.data

    def solve(self, matrix: sparse.sparray, source: Floats, known: Floats) -> Floats:
        """Solve `matrix @ x = source` for x, which equals `known` at the held unknowns.

        All arguments are by unknown, and the matrix must be symmetric and positive definite. This serves the linear
        problems of groundwater flow, so a singular matrix raises a `SolverFailure` that speaks of flow.
        """
        if not self.count:
            return known
        rows, columns, values = self.entries(matrix)
        pattern = Pattern(self.count, [np.column_stack([rows, columns])], symmetric=True)
        data = pattern.values(rows, columns, values)
        factors = Factors(pattern)
        diagonal = data[pattern.diagonal]
        if not (diagonal > 0).all() or not factors.factor(data, diagonal**-0.5):
            raise SolverFailure(
                "the equations of flow are singular. Check that water can leave every part of the ground, and that "
                "the permeabilities differ by less than twelve orders of magnitude."
            )
        residual = self.reduce(source - matrix @ known)
        return known + self.expand(factors.solve(residual))
