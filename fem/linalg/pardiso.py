"""Intel MKL's supernodal PARDISO: definite, indefinite and unsymmetric matrices alike."""

import numpy as np

# The package's public wrapper checks the rows in a Python loop, which takes as long as the factorisation.
from pymklpardiso import _PardisoSolver

from fem.arrays import Floats
from fem.linalg.pattern import Pattern

_SYMMETRIC, _STRUCTURALLY_SYMMETRIC = -2, 1
# iparm, from 0: own settings; minimum degree, which costs least in all in 2D; perturb only pivots below 1e-16.
_SETTINGS = {0: 1, 1: 0, 9: 16}


class Pardiso:
    def __init__(self, pattern: Pattern) -> None:
        self._solver = _PardisoSolver(_SYMMETRIC if pattern.symmetric else _STRUCTURALLY_SYMMETRIC, 0)
        for index, value in _SETTINGS.items():
            self._solver.set_iparm(index, value)
        self._solver.set_pattern(ia=pattern.indptr, ja=pattern.indices.astype(np.int64), n=pattern.size)
        self._analysed = False

    def factor(self, data: Floats) -> None:
        (self._solver.refactor_values if self._analysed else self._solver.factor)(data)
        self._analysed = True

    def solve(self, load: Floats) -> Floats:
        return self._solver.solve(load)
