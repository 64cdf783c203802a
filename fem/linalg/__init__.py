"""Sparse direct solution of the linear systems K x = f, by PARDISO or by SuperLU.

A `Pattern` says where a matrix has entries, and the matrix itself is passed as `data`: the array of those entries.
`Factors` factorises matrices on one pattern. It keeps the factors while the matrix is unchanged, and PARDISO also keeps
the symbolic analysis, which depends only on the pattern.
"""

import os
from collections.abc import Callable
from importlib.util import find_spec
from typing import Protocol

import numpy as np

from fem.arrays import Floats
from fem.errors import SetupError
from fem.linalg.pattern import Pattern
from fem.threads import run_concurrently

__all__ = ["Factors", "Pattern", "solver_name"]

_LEAST_SIZE_FOR_TWO_CORES = 20_000  # equations: a smaller system gains too little from a second thread
# Eigenvalues of a matrix that is scaled to a unit diagonal.
_SUSPECT_EIGENVALUE = 1e-10  # a first estimate below this is checked by a second iteration
_LEAST_EIGENVALUE = 1e-15  # an eigenvalue below this is only rounding, so the matrix is singular


def solver_name() -> str:
    """Return "pardiso" if it is installed, or else "superlu". The variable STRATAFEM_SOLVER overrides the choice."""
    installed = ["pardiso", "superlu"] if find_spec("pymklpardiso") else ["superlu"]
    name = os.environ.get("STRATAFEM_SOLVER", installed[0]).lower()
    if name not in installed:
        raise SetupError(
            f'STRATAFEM_SOLVER is "{name}", which is not an installed solver. Set it to {" or ".join(installed)}, or '
            "unset it."
        )
    return name


class _Backend(Protocol):
    """A direct solver for the matrices on one pattern."""

    def factor(self, data: Floats) -> None:
        """Factorise the matrix with the entries `data`. Raise RuntimeError if that fails."""

    def solve(self, load: Floats) -> Floats:
        """Return the solution for the right-hand side `load`, from the latest factors."""


class Factors:
    """The factors of one matrix at a time, on a fixed pattern.

    `definite` says that the matrices are likely to be positive definite. If they are also large and symmetric, PARDISO
    uses a second core. With `many_solves`, as in time stepping, each core then takes half of the matrix. Without it,
    the second core does the symbolic analysis while the first assembles the matrix.
    """

    def __init__(self, pattern: Pattern, definite: bool = False, many_solves: bool = False) -> None:
        self.pattern = pattern
        self.count = 0  # successful factorisations so far
        self.solves = 0  # calls of `solve` so far
        is_large = pattern.size > _LEAST_SIZE_FOR_TWO_CORES
        self._uses_two_cores = definite and pattern.symmetric and is_large and solver_name() == "pardiso"
        self._many_solves = many_solves
        self._factored_data = np.zeros(0)  # the matrix that the factors belong to; empty if there are none
        self._scale = np.zeros(0)
        self._backend: _Backend | None = None

    def analyse_during(self, assembly: Callable[[], Floats]) -> Floats:
        """Return `assembly()`. Where it helps, do the first symbolic analysis on the second core in the meantime."""
        if self._backend or not self._uses_two_cores or self._many_solves:
            return assembly()
        from fem.linalg.pardiso import Pardiso

        backend = Pardiso(self.pattern)
        self._backend = backend
        data, _ = run_concurrently(assembly, backend.analyse)
        return data

    def _new_backend(self) -> _Backend:
        """Return the solver for this pattern. Each is imported only here, since PARDISO may not be installed."""
        if solver_name() != "pardiso":
            from fem.linalg.superlu import SuperLU

            return SuperLU(self.pattern)
        from fem.linalg.pardiso import Pardiso
        from fem.linalg.substructures import Substructures

        if self._uses_two_cores and self._many_solves:
            return Substructures(self.pattern)
        return Pardiso(self.pattern)

    def factor(self, data: Floats, scale: Floats) -> bool:
        """Factorise the matrix with the entries `data`, unless it is unchanged. Return False if it is singular.

        The rows and the columns are first multiplied by `scale`, which should bring the diagonal to about 1. A matrix
        with an infinite or NaN entry counts as singular.
        """
        if np.array_equal(data, self._factored_data):
            return True
        if self._backend is None:
            self._backend = self._new_backend()
        self._factored_data = np.zeros(0)
        self._scale = scale
        scaled = self.pattern.scaled(data, scale)
        if not np.isfinite(scaled.sum()):
            return False
        try:
            self._backend.factor(scaled)
        except RuntimeError as error:
            if "memory" in str(error).lower():
                raise MemoryError from error
            return False
        if self._is_singular():
            return False
        self._factored_data = data
        self.count += 1
        return True

    def _is_singular(self) -> bool:
        """Return whether the factorised matrix is singular but for rounding, which seldom leaves a pivot of exactly 0.

        Up to two steps of inverse iteration estimate the least eigenvalue: the solution for a unit vector has a length
        of about the inverse of that eigenvalue.
        """
        assert self._backend
        vector = np.cos(np.arange(self.pattern.size) ** 2.0) + 0.5  # irregular, but the same in every run
        for eigenvalue in (_SUSPECT_EIGENVALUE, _LEAST_EIGENVALUE):
            vector = self._backend.solve(vector / np.linalg.norm(vector))
            if np.linalg.norm(vector) < 1 / eigenvalue:
                return False
        return True

    def solve(self, load: Floats) -> Floats:
        """Return the x that solves K x = `load`, where K is the unscaled matrix that was last factorised."""
        assert self._backend
        self.solves += 1
        return self._scale * self._backend.solve(self._scale * load)
