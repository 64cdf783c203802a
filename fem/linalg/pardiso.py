"""Intel MKL's sparse direct solver PARDISO, for positive definite, indefinite and unsymmetric matrices."""

import numpy as np

# The package's public wrapper checks the rows in a Python loop, which takes as long as the factorisation.
from pymklpardiso import _PardisoSolver

from fem.arrays import Floats
from fem.linalg.pattern import Pattern

# PARDISO's codes for the type of a real matrix.
POSITIVE_DEFINITE = 2
_INDEFINITE = -2  # symmetric
_UNSYMMETRIC = 1  # with a symmetric pattern

# Places in PARDISO's array of options, iparm, counted from 0.
IPARM_CUSTOM_OPTIONS = 0  # 1 tells PARDISO to read the other options, and not to use its defaults
IPARM_ORDERING = 1
_IPARM_GIVEN_ORDER = 4  # 1 tells it to eliminate the equations in the order that it is given
IPARM_PIVOT_EXPONENT = 9
_IPARM_PERTURBED_PIVOTS = 13  # an output: the number of pivots that were too small to use

# Values of those options.
_MINIMUM_DEGREE = 0
NESTED_DISSECTION = 2
PIVOT_EXPONENT = 16  # only a pivot below 1e-16 is perturbed

_LEAST_SIZE_FOR_DISSECTION = 50_000  # equations: in a smaller system, the better order does not repay its cost
NO_MESSAGES = 0  # PARDISO's level of printed output


class Pardiso:
    """Factorises matrices on one sparsity pattern, and keeps the symbolic analysis from one matrix to the next.

    A symmetric matrix is first taken to be positive definite, since Cholesky's method is a quarter quicker. Once that
    fails, this matrix and all later ones are factorised as indefinite.
    """

    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern
        self._matrix_type = POSITIVE_DEFINITE if pattern.symmetric else _UNSYMMETRIC
        self._solver: _PardisoSolver = None

    def factor(self, data: Floats) -> None:
        """Factorise the matrix with the entries `data`. Raise RuntimeError if it is singular."""
        try:
            self._factor(data)
        except RuntimeError:
            self._solver = None
            if self._matrix_type != POSITIVE_DEFINITE:
                raise
            self._matrix_type = _INDEFINITE
            self._factor(data)
        if self._solver.get_iparm_value(_IPARM_PERTURBED_PIVOTS):
            raise RuntimeError("the matrix is singular")

    def _factor(self, data: Floats) -> None:
        """Factorise the matrix as the present type, after a symbolic analysis if there is none yet."""
        if self._solver is None:
            if self._matrix_type == POSITIVE_DEFINITE and data[self.pattern.diagonal].min() <= 0:
                self._matrix_type = _INDEFINITE
            self.analyse(data)
        self._solver.refactor_values(data)

    def analyse(self, data: Floats | None = None) -> None:
        """Do the symbolic analysis, which finds the order of elimination and the pattern of the factors.

        The entries `data` may be left out, so that the analysis can run before the matrix is assembled.
        """
        pattern = self.pattern
        options = {
            IPARM_CUSTOM_OPTIONS: 1,
            IPARM_ORDERING: NESTED_DISSECTION if pattern.size > _LEAST_SIZE_FOR_DISSECTION else _MINIMUM_DEGREE,
            _IPARM_GIVEN_ORDER: int(pattern.ordered),
            IPARM_PIVOT_EXPONENT: PIVOT_EXPONENT,
        }
        self._solver = _PardisoSolver(self._matrix_type, NO_MESSAGES)
        for index, value in options.items():
            self._solver.set_iparm(index, value)
        self._solver.set_pattern(ia=pattern.indptr, ja=pattern.indices.astype(np.int64), n=pattern.size)
        if pattern.ordered:
            self._solver.set_perm(np.arange(pattern.size))
        self._solver.set_values(np.ones(len(pattern.indices)) if data is None else data)
        self._solver.analyze()

    def solve(self, load: Floats) -> Floats:
        """Return the solution for the right-hand side `load`, from the latest factors."""
        return self._solver.solve(load)
