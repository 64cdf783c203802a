"""A definite matrix as two substructures, each condensed by PARDISO on a core of its own. The wheel's has no
threads."""

import numpy as np
from pymklpardiso import _PardisoSolver
from scipy.linalg import cho_factor, cho_solve

from fem.arrays import Bools, Floats, Ints
from fem.compilation import compiled
from fem.linalg.pardiso import Pardiso
from fem.linalg.pattern import Pattern
from fem.threads import both

# PARDISO's phases.
_ANALYSE_AND_FACTOR, _FACTOR, _FORWARD, _BACKWARD = 12, 22, 331, 333
_WIDEST = 6  # separator, over the root of the size, for which its dense matrix is cheap


class _Half:
    """Its own equations and the separator's."""

    def __init__(self, pattern: Pattern, kept: Bools, separator: Bools) -> None:
        self.equations, self.shared = np.flatnonzero(kept), np.flatnonzero(separator[kept])
        indptr, indices, self.slots = _submatrix(pattern.indptr, pattern.indices, kept)
        self.solver, self.phase = _PardisoSolver(2, 0), _ANALYSE_AND_FACTOR
        # iparm, from 0: own settings; dissection; perturb only pivots below 1e-16; keep factors beside the Schur
        # matrix.
        for index, value in {0: 1, 1: 2, 9: 16, 35: 2}.items():
            self.solver.set_iparm(index, value)
        self.solver.set_pattern(ia=indptr, ja=indices, n=len(self.equations))
        self.solver.set_perm(separator[kept].astype(np.int64))

    def condensed(self, data: Floats) -> Floats:
        """The Schur complement. PARDISO returns it in the solution's array, which must have the room."""
        size, count = len(self.equations), len(self.shared)
        load, room = (np.zeros((size, count**2 // size + 1), order="F") for _ in range(2))
        self.solver.set_values(data[self.slots])
        self.solver.run_phase_into(self.phase, load, room)
        self.phase = _FACTOR
        return room.ravel("F")[: count**2].reshape(count, count)

    def swept(self, phase: int, load: Floats) -> Floats:
        self.solver.run_phase_into(phase, load, found := np.zeros(len(load)))
        return found


class Substructures:
    """It hands over to plain PARDISO if the matrix has no narrow waist, or proves not to be definite."""

    def __init__(self, pattern: Pattern) -> None:
        self.pattern, side = pattern, _sides(pattern.indptr, pattern.indices)
        self.separator = np.flatnonzero(side == 0)
        self._whole: Pardiso | None = None
        self._halves: tuple[_Half, ...] = ()
        if min((side < 0).mean(), (side > 0).mean()) > 0.3 and 0 < len(self.separator) < _WIDEST * pattern.size**0.5:
            self._halves = both(lambda kept: _Half(pattern, kept, side == 0), side <= 0, side >= 0)
            self._own = _submatrix(pattern.indptr, pattern.indices, side == 0)
        else:
            self._whole = Pardiso(pattern)

    def factor(self, data: Floats) -> None:
        if self._whole is None:
            try:
                return self._condense(data)
            except (RuntimeError, np.linalg.LinAlgError):
                self._whole, self._halves = Pardiso(self.pattern), ()
        self._whole.factor(data)

    def _condense(self, data: Floats) -> None:
        first, second = both(lambda half: half.condensed(data), *self._halves)
        indptr, indices, slots = self._own
        upper = first + second
        upper[np.repeat(np.arange(len(upper)), np.diff(indptr)), indices] -= data[slots]  # both halves have counted it
        self._cholesky = cho_factor(upper, check_finite=False)

    def solve(self, load: Floats) -> Floats:
        if self._whole:
            return self._whole.solve(load)
        halves, found = self._halves, np.empty(len(load))
        forward = both(lambda half: half.swept(_FORWARD, load[half.equations]), *halves)
        passed = forward[0][halves[0].shared] + forward[1][halves[1].shared] - load[self.separator]
        shared = cho_solve(self._cholesky, passed, check_finite=False)

        def back(side: int) -> None:
            forward[side][halves[side].shared] = shared
            found[halves[side].equations] = halves[side].swept(_BACKWARD, forward[side])

        both(back, 0, 1)
        return found


@compiled(nogil=True)
def _submatrix(indptr: Ints, indices: Ints, kept: Bools) -> tuple[Ints, Ints, Ints]:
    """Its rows and columns, and where its entries are in the whole."""
    number, count = np.cumsum(kept.astype(np.int64)) - 1, 0
    starts, columns, slots = (
        np.zeros(number[-1] + 2, np.int64),
        np.empty(len(indices), np.int64),
        np.empty_like(indices),
    )
    for row in np.flatnonzero(kept):
        for slot in range(indptr[row], indptr[row + 1]):
            if kept[indices[slot]]:
                columns[count], slots[count] = number[indices[slot]], slot
                count += 1
        starts[number[row] + 1] = count
    return starts, columns[:count], slots[:count]


@compiled(nogil=True)
def _sides(indptr: Ints, indices: Ints) -> Ints:
    """-1 and 1 for the halves, and 0 between them: the middle level of a search from a far corner (George and Liu)."""
    size = len(indptr) - 1
    first = np.zeros(size + 2, np.int64)
    for column in indices:
        first[column + 2] += 1
    first, above = np.cumsum(first), np.empty_like(indices)
    for row in range(size):
        for slot in range(indptr[row], indptr[row + 1]):
            above[first[indices[slot] + 1]] = row
            first[indices[slot] + 1] += 1
    queue, reached = np.zeros(size, np.int64), 1
    for _ in range(2):
        level, queue[0], done, reached = np.full(size, size, np.int32), queue[reached - 1], 0, 1
        level[queue[0]] = 0
        while done < reached:
            at, done = queue[done], done + 1
            for neighbours in (indices[indptr[at] : indptr[at + 1]], above[first[at] : first[at + 1]]):
                for other in neighbours:
                    if level[other] == size:
                        level[other], queue[reached] = level[at] + 1, other
                        reached += 1
    middle = level[queue[min(size // 2, reached - 1)]]
    side = np.where(level > middle, 1, -1)
    for at in np.flatnonzero(level == middle + 1):
        for neighbours in (indices[indptr[at] : indptr[at + 1]], above[first[at] : first[at + 1]]):
            for other in neighbours:
                if level[other] == middle:
                    side[other] = 0
    return side
