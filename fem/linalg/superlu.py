"""SciPy's sparse direct solver SuperLU. It is slower than PARDISO, but is always installed."""

from scipy.sparse import linalg

from fem.arrays import Floats
from fem.linalg.pattern import Pattern

# A diagonal entry is the pivot unless it is below this fraction of the largest entry in its column. The matrices are
# scaled and quasi-definite, so the diagonal mostly serves, and the factors stay sparse.
_DIAGONAL_PIVOT_THRESHOLD = 1e-4


class SuperLU:
    """Factorises matrices on one sparsity pattern. Each factorisation starts afresh, with its own symbolic analysis."""

    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern
        self._factors: linalg.SuperLU = None

    def factor(self, data: Floats) -> None:
        """Factorise the matrix with the entries `data`. Raise RuntimeError if it is exactly singular."""
        ordering = "NATURAL" if self.pattern.ordered else "MMD_AT_PLUS_A"  # as numbered, or by minimum degree
        self._factors = linalg.splu(
            self.pattern.matrix(data).tocsc(),
            permc_spec=ordering,
            diag_pivot_thresh=_DIAGONAL_PIVOT_THRESHOLD,
            options={"SymmetricMode": True},
        )

    def solve(self, load: Floats) -> Floats:
        """Return the solution for the right-hand side `load`, from the latest factors."""
        return self._factors.solve(load)
