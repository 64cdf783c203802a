"""Two ways to speed up the initial stiffness method.

That method repeats dx += K^-1 r, where K is the elastic stiffness and r is the residual (the unbalanced force). K^-1 r
is called the elastic response. Each class here takes the residual and the response, and returns a better step. All
vectors have one value for each equation.
"""

import numpy as np

from fem.arrays import Floats

_DAMPING = 1e-8  # the fraction added to the Gram matrix's diagonal, since successive iterates are nearly parallel
_TINY = 1e-300  # keeps that diagonal above zero when an iterate repeats
_NESTEROV_DELAY = 3  # the 3 in Nesterov's weight k / (k + 3)


class Anderson:
    """Anderson's (1965) mixing, which blends recent iterates so that their residual does the least elastic work.

    With the elastic response d = K^-1 r, the step is d - G' g, where g solves (R D') g = R d. The rows of R, D and G
    are the changes, from one iterate to the next, of r, of d, and of dx + d. The last `depth` changes are kept.
    """

    def __init__(self, size: int, depth: int) -> None:
        self._residual_changes, self._target_changes = np.empty((2, depth, size))  # R and G
        self._gram = np.empty((depth, depth))  # R D'
        self.restart()

    def restart(self) -> None:
        """Forget the earlier iterates."""
        self._count = 0
        self._last: tuple[Floats, Floats, Floats] | None = None

    def step(self, residual: Floats, response: Floats) -> Floats:
        """Return the next step from the present residual and its elastic response. The caller must take it whole."""
        step = response
        if self._last is not None:
            last_residual, last_response, last_step = self._last
            depth = len(self._gram)
            row = self._count % depth  # the newest change replaces the oldest
            self._count += 1
            kept = min(self._count, depth)
            response_change = response - last_response
            self._residual_changes[row] = residual - last_residual
            self._target_changes[row] = last_step + response_change

            residual_changes = self._residual_changes[:kept]
            gram = self._gram[:kept, :kept]
            gram[row] = gram[:, row] = residual_changes @ response_change
            damped = gram + np.diag(_DAMPING * np.abs(gram.diagonal()) + _TINY)
            weights = np.linalg.solve(damped, residual_changes @ response)
            step = response - weights @ self._target_changes[:kept]
        self._last = residual, response, step
        return step


class Momentum:
    """Nesterov's (1983) method: the elastic response builds up a velocity, as if the stiffness were a mass.

    With the elastic response d, and k iterations since the last restart:

        beta = min(k / (k + 3), max_momentum),    v = d + beta v,    step = d + beta v

    The method restarts whenever the velocity v runs against the residual (O'Donoghue and Candes's rule).
    """

    def __init__(self, size: int, max_momentum: float) -> None:
        self.velocity = np.zeros(size)  # the movement in one iteration
        self._max_momentum = max_momentum
        self._since_restart = 0

    def step(self, residual: Floats, response: Floats) -> Floats:
        """Return the next step from the present residual and its elastic response."""
        if residual @ self.velocity < 0:
            self._since_restart = 0
        k = self._since_restart
        beta = min(k / (k + _NESTEROV_DELAY), self._max_momentum)
        self.velocity = response + beta * self.velocity
        self._since_restart += 1
        return response + beta * self.velocity
