"""The trapezoidal rule in time: Newmark's average acceleration."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from fem.arrays import Floats
from fem.solvers.equilibrium import equilibrate
from fem.solvers.system import System


class Trapezoidal:
    """Motion from rest. `static` gives the forces that hold the system at rest; `coupling` is that of pore water."""

    def __init__(
        self,
        system: System,
        mass: sparse.sparray,
        damping: sparse.sparray,
        force: Floats,
        static: Callable[[], Floats] | None = None,
        coupling: sparse.sparray | None = None,
    ) -> None:
        self.system, self.mass, self.damping, self.water = system, mass, damping, coupling
        self.static = static or (lambda: 0 * force)
        self.rest = system.internal - self.static()  # the supports' reactions stay on, wherever supports are lifted
        self.force, self.velocity, self.momentum = force, np.zeros(system.size), np.zeros(system.size)
        self.input_work = self.internal_work = 0.0
        self._dt = 0.0

    def step(self, force: Floats, dt: float, motion: Floats | None = None, cuts: int = 4) -> bool:
        """Step to the time at which the force is `force`. Held unknowns without mass move by `motion`."""
        system = self.system
        if dt != self._dt:
            coupling = 4 / dt**2 * self.mass + 2 / dt * self.damping
            system.couple(sparse.csr_array(coupling if self.water is None else coupling + self.water))
            self._dt = dt
        x, held = system.x, self.static() + self.rest
        system.seconds = dt
        restoring = held - system.internal
        if not equilibrate(system, held + restoring + self.force + force + 4 / dt * self.momentum, motion):
            middle, half = (self.force + force) / 2, None if motion is None else motion / 2
            return cuts > 0 and self.step(middle, dt / 2, half, cuts - 1) and self.step(force, dt / 2, half, cuts - 1)
        dx = system.x - x
        self.input_work += float((self.force + force) @ dx) / 2
        self.internal_work -= float((restoring + self.static() + self.rest - system.internal) @ dx) / 2
        self.force, self.velocity = force, 2 / dt * dx - self.velocity
        self.momentum = self.mass @ self.velocity
        return True

    @property
    def kinetic_energy(self) -> float:
        return float(self.velocity @ self.momentum) / 2
