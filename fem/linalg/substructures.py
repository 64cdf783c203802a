"""Solving a symmetric positive definite system on two cores, by static condensation of two substructures.

The PARDISO that is installed from PyPI has no threads of its own. So the equations are divided into two halves and a
narrow separator s, such that the halves are coupled only through the separator. Each core factorises one half h, and
condenses it onto the separator, which gives a dense Schur complement:

    S_h = K_ss - K_sh K_hh^-1 K_hs

The separator's own system has the matrix S_1 + S_2 - K_ss, and is solved by Cholesky's method. Sparse matrices here are
upper triangles in the compressed sparse row (CSR) form of `fem.linalg.pattern`.
"""

import numpy as np
from pymklpardiso import _PardisoSolver
from scipy.linalg import cho_factor, cho_solve

from fem.arrays import Bools, Floats, Ints
from fem.compilation import compiled
from fem.linalg.pardiso import (
    IPARM_CUSTOM_OPTIONS,
    IPARM_ORDERING,
    IPARM_PIVOT_EXPONENT,
    NESTED_DISSECTION,
    NO_MESSAGES,
    PIVOT_EXPONENT,
    POSITIVE_DEFINITE,
    Pardiso,
)
from fem.linalg.pattern import Pattern
from fem.threads import map_pair

# PARDISO's codes for its phases.
_ANALYSE_AND_FACTOR = 12
_FACTOR = 22
_FORWARD_SUBSTITUTION = 331
_BACK_SUBSTITUTION = 333

_IPARM_SCHUR = 35
_OPTIONS = {
    IPARM_CUSTOM_OPTIONS: 1,
    IPARM_ORDERING: NESTED_DISSECTION,
    IPARM_PIVOT_EXPONENT: PIVOT_EXPONENT,
    _IPARM_SCHUR: 2,  # compute the Schur complement, and keep the factors for later substitution
}

_LEAST_HALF_SHARE = 0.3  # of all the equations: with a smaller half, one core would mostly wait for the other
_MAX_SEPARATOR_WIDTH = 6  # times the square root of the number of equations: a wider dense matrix costs too much


class _Substructure:
    """One half of the matrix, together with the separator. The two masks run over all the equations."""

    def __init__(self, pattern: Pattern, is_included: Bools, is_separator: Bools) -> None:
        self.equations = np.flatnonzero(is_included)  # their numbers in the whole system
        self.separator = np.flatnonzero(is_separator[is_included])  # the separator's places among `equations`
        indptr, indices, self._slots = _submatrix(pattern.indptr, pattern.indices, is_included)
        self._factor_phase = _ANALYSE_AND_FACTOR
        self._solver = _PardisoSolver(POSITIVE_DEFINITE, NO_MESSAGES)
        for index, value in _OPTIONS.items():
            self._solver.set_iparm(index, value)
        self._solver.set_pattern(ia=indptr, ja=indices, n=len(self.equations))
        self._solver.set_perm(is_separator[is_included].astype(np.int64))  # 1 marks the Schur complement's equations

    def schur_complement(self, data: Floats) -> Floats:
        """Factorise this half of the whole matrix `data`, and return its dense Schur complement on the separator."""
        size = len(self.equations)
        width = len(self.separator)
        # PARDISO writes the complement into the array for solutions, which needs enough columns to hold it.
        shape = (size, width**2 // size + 1)
        unused_load = np.zeros(shape, order="F")
        output = np.zeros(shape, order="F")
        self._solver.set_values(data[self._slots])
        self._solver.run_phase_into(self._factor_phase, unused_load, output)
        self._factor_phase = _FACTOR  # the symbolic analysis is kept
        return output.ravel("F")[: width**2].reshape(width, width)

    def substitute(self, phase: int, load: Floats) -> Floats:
        """Return the result of forward or back substitution, as `phase` says, on a vector over `equations`."""
        result = np.zeros(len(load))
        self._solver.run_phase_into(phase, load, result)
        return result


class Substructures:
    """A direct solver that gives half of the matrix to each of two cores.

    It falls back on plain PARDISO if the matrix has no narrow separator, or proves not to be positive definite.
    """

    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern
        side = _bisect(pattern.indptr, pattern.indices)
        is_separator = side == 0
        self.separator = np.flatnonzero(is_separator)
        self._fallback: Pardiso | None = None
        self._halves: tuple[_Substructure, ...] = ()
        is_balanced = min((side < 0).mean(), (side > 0).mean()) > _LEAST_HALF_SHARE
        is_narrow = 0 < len(self.separator) < _MAX_SEPARATOR_WIDTH * pattern.size**0.5
        if is_balanced and is_narrow:
            self._halves = map_pair(lambda half: _Substructure(pattern, half, is_separator), side <= 0, side >= 0)
            self._separator_block = _submatrix(pattern.indptr, pattern.indices, is_separator)
        else:
            self._fallback = Pardiso(pattern)

    def factor(self, data: Floats) -> None:
        """Factorise the matrix with the entries `data`. Raise RuntimeError if it is singular."""
        if self._fallback is None:
            try:
                self._factor_halves(data)
                return
            except (RuntimeError, np.linalg.LinAlgError):
                self._fallback = Pardiso(self.pattern)
                self._halves = ()
        self._fallback.factor(data)

    def _factor_halves(self, data: Floats) -> None:
        """Factorise the two halves at the same time, and then the separator's dense matrix."""
        first, second = map_pair(lambda half: half.schur_complement(data), *self._halves)
        condensed = first + second
        # Both complements include K_ss. Cholesky's method reads only the upper triangle, so only that is corrected.
        indptr, columns, slots = self._separator_block
        rows = np.repeat(np.arange(len(condensed)), np.diff(indptr))
        condensed[rows, columns] -= data[slots]
        self._cholesky = cho_factor(condensed, check_finite=False)

    def solve(self, load: Floats) -> Floats:
        """Return the solution for the right-hand side `load`, from the latest factors."""
        if self._fallback:
            return self._fallback.solve(load)
        halves = self._halves
        forward = map_pair(lambda half: half.substitute(_FORWARD_SUBSTITUTION, load[half.equations]), *halves)
        # Both condensed loads include the separator's own load.
        condensed_load = forward[0][halves[0].separator] + forward[1][halves[1].separator] - load[self.separator]
        separator_solution = cho_solve(self._cholesky, condensed_load, check_finite=False)
        solution = np.empty(len(load))

        def substitute_back(number: int) -> None:
            half = halves[number]
            forward[number][half.separator] = separator_solution
            solution[half.equations] = half.substitute(_BACK_SUBSTITUTION, forward[number])

        map_pair(substitute_back, 0, 1)
        return solution


@compiled(nogil=True)
def _submatrix(indptr: Ints, indices: Ints, is_included: Bools) -> tuple[Ints, Ints, Ints]:
    """Return the CSR pattern of the included rows and columns, and its entries' places in the whole matrix's data."""
    new_number = np.cumsum(is_included.astype(np.int64)) - 1
    new_indptr = np.zeros(new_number[-1] + 2, np.int64)
    new_indices = np.empty(len(indices), np.int64)
    slots = np.empty_like(indices)
    count = 0
    for row in np.flatnonzero(is_included):
        for slot in range(indptr[row], indptr[row + 1]):
            if is_included[indices[slot]]:
                new_indices[count] = new_number[indices[slot]]
                slots[count] = slot
                count += 1
        new_indptr[new_number[row] + 1] = count
    return new_indptr, new_indices[:count], slots[:count]


def _bisect(indptr: Ints, indices: Ints) -> Ints:
    """Return -1 or 1 for each equation of the two halves, and 0 for each equation of the separator.

    A breadth-first search from a far corner of the matrix's graph sorts the equations into levels, as in George and
    Liu's method. The separator is the part of the middle level that is coupled to the next level.
    """
    size = len(indptr) - 1
    lower_indptr, lower_indices = _transpose(indptr, indices)
    graph = indptr, indices, lower_indptr, lower_indices
    _, visited = _breadth_first_search(*graph, 0)
    level, visited = _breadth_first_search(*graph, int(visited[-1]))
    middle = level[visited[min(size // 2, len(visited) - 1)]]
    side = np.where(level > middle, 1, -1)
    _mark_separator(*graph, level, middle, side)
    return side


@compiled(nogil=True)
def _transpose(indptr: Ints, indices: Ints) -> tuple[Ints, Ints]:
    """Return the CSR pattern of the transpose, which is the lower triangle if the upper one is given."""
    size = len(indptr) - 1
    counts = np.zeros(size + 1, np.int64)
    for column in indices:
        counts[column + 1] += 1
    new_indptr = np.cumsum(counts)
    next_slot = new_indptr.copy()
    new_indices = np.empty_like(indices)
    for row in range(size):
        for slot in range(indptr[row], indptr[row + 1]):
            column = indices[slot]
            new_indices[next_slot[column]] = row
            next_slot[column] += 1
    return new_indptr, new_indices


@compiled(nogil=True)
def _breadth_first_search(
    indptr: Ints, indices: Ints, lower_indptr: Ints, lower_indices: Ints, root: int
) -> tuple[Ints, Ints]:
    """Return each equation's level, which is its distance from `root`, and the equations in the order of their visits.

    An equation that is not connected to the root is not visited, and its level is the number of equations.
    """
    size = len(indptr) - 1
    level = np.full(size, size, np.int32)
    queue = np.zeros(size, np.int64)
    level[root] = 0
    queue[0] = root
    head, tail = 0, 1
    while head < tail:
        row = queue[head]
        head += 1
        upper = indices[indptr[row] : indptr[row + 1]]
        lower = lower_indices[lower_indptr[row] : lower_indptr[row + 1]]
        for neighbours in (upper, lower):
            for neighbour in neighbours:
                if level[neighbour] == size:
                    level[neighbour] = level[row] + 1
                    queue[tail] = neighbour
                    tail += 1
    return level, queue[:tail]


@compiled(nogil=True)
def _mark_separator(
    indptr: Ints, indices: Ints, lower_indptr: Ints, lower_indices: Ints, level: Ints, middle: int, side: Ints
) -> None:
    """Set `side` to 0 for each equation of the level `middle` that is coupled to an equation of the next level."""
    for row in range(len(level)):
        if level[row] != middle + 1:
            continue
        upper = indices[indptr[row] : indptr[row + 1]]
        lower = lower_indices[lower_indptr[row] : lower_indptr[row + 1]]
        for neighbours in (upper, lower):
            for neighbour in neighbours:
                if level[neighbour] == middle:
                    side[neighbour] = 0
