"""From unknowns to equations: some unknowns are held, and some share an equation."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from fem.arrays import Bools, Floats, Ints
from fem.errors import SolverFailure
from fem.linalg import Factors, Pattern
from fem.meshing.mesh import components


class Constraints:
    def __init__(
        self, alive: Bools, held: Iterable[Ints] = (), ties: Iterable[Ints] = (), rank: Ints | None = None
    ) -> None:
        """With a `rank` for each unknown, equations are numbered in its order."""
        self.size, self.ordered = len(alive), rank is not None
        pairs = np.vstack([np.zeros((0, 2), int), *(tie.reshape(-1, 2) for tie in ties)])
        self.group = components(self.size, pairs) if len(pairs) else np.arange(self.size)
        free = np.zeros(self.size, bool)
        free[self.group[alive]] = True
        for dofs in held:
            free[self.group[dofs]] = False
        self.count = int(free.sum())
        groups, numbers = np.flatnonzero(free), np.full(self.size, -1, np.int32)
        if rank is not None:
            latest = np.zeros(self.size, int)
            np.maximum.at(latest, self.group, rank)
            groups = groups[np.argsort(latest[groups], kind="stable")]
        numbers[groups] = np.arange(self.count)
        self.equations = numbers[self.group]
        self._bins = self.equations.astype(np.intp) + 1

    def reduce(self, forces: Floats) -> Floats:
        return np.bincount(self._bins, forces, self.count + 1)[1:]

    def expand(self, solution: Floats) -> Floats:
        return np.concatenate([[0.0], solution])[self._bins]

    def spread(self, dofs: Ints, values: Floats | float) -> Floats:
        """A movement of held unknowns, passed on to those tied to them."""
        motion = np.zeros(self.size)
        motion[self.group[dofs]] = values
        return motion[self.group]

    def free(self, x: Floats) -> Floats:
        """The mean of each equation's unknowns."""
        return self.reduce(x) / self.reduce(np.ones(self.size))

    def unbalanced(self, forces: Floats) -> Floats:
        """The part of the forces that no support or tie takes."""
        return self.expand(self.free(forces))

    def total(self, forces: Floats, dofs: Ints) -> float:
        """The sum of the forces on these unknowns and on those tied to them."""
        return float(forces[np.isin(self.group, self.group[dofs])].sum())

    def entries(self, matrix: sparse.sparray) -> tuple[Ints, Ints, Floats]:
        """A sparse matrix's rows and columns as equations, and its values."""
        matrix = sparse.coo_array(matrix)
        return self.equations[matrix.row], self.equations[matrix.col], matrix.data

    def solve(self, matrix: sparse.sparray, source: Floats, known: Floats) -> Floats:
        """A positive definite linear problem, for the auxiliary fields that need no Newton iteration."""
        if not self.count:
            return known
        rows, columns, values = self.entries(matrix)
        pattern = Pattern(self.count, [np.column_stack([rows, columns])], symmetric=True)
        data, factors = pattern.values(rows, columns, values), Factors(pattern)
        diagonal = data[pattern.diagonal]
        if not (diagonal > 0).all() or not factors.factor(data, diagonal**-0.5):
            raise SolverFailure(
                "the equations of flow are singular. Check that water can leave every part of the ground, and that "
                "the permeabilities differ by less than twelve orders."
            )
        return known + self.expand(factors.solve(self.reduce(source - matrix @ known)))
