"""Time stepping for dynamics, by Newmark's average acceleration method (the trapezoidal rule).

The equation of motion is M a + C v + R(x) = f(t), where R is the change of the internal forces from those at rest.
With beta = 1/4 and gamma = 1/2, a step of length dt from time 0 to time 1 solves

    R(x0 + dx) + (4 M / dt^2 + 2 C / dt) dx = f0 + f1 - R(x0) + 4 M v0 / dt,    v1 = 2 dx / dt - v0

This form needs no accelerations. The method is unconditionally stable for linear problems, and adds no damping.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from fem.arrays import Floats
from fem.solvers.equilibrium import equilibrate
from fem.solvers.system import System

_MAX_HALVINGS = 4  # a time step that fails is halved, down to 1/16; a shorter one seldom helps


class Trapezoidal:
    """Integrates the motion of a system that starts from rest.

    `mass` is M in t, `damping` is C in kN s/m, and `force` is the dynamic force f at time 0, in kN. `static` returns
    the static external forces, which change only if the pore pressure does. `coupling` is the matrix that couples
    undrained pore water to the skeleton. In plane strain all of these are per metre.
    """

    def __init__(
        self,
        system: System,
        mass: sparse.sparray,
        damping: sparse.sparray,
        force: Floats,
        static: Callable[[], Floats] | None = None,
        coupling: sparse.sparray | None = None,
    ) -> None:
        self.system = system
        self.mass = mass
        self.damping = damping
        self._water_coupling = coupling
        self._static = static or (lambda: 0 * force)
        # The static reactions stay on as forces, since dashpots may have replaced the supports.
        self._reactions = system.internal - self._static()
        self.force = force  # f at the present time
        self.velocity = np.zeros(system.size)  # m/s
        self._momentum = np.zeros(system.size)  # M v
        self.input_work = 0.0  # that f has done so far, in kNm
        self.internal_work = 0.0  # that has been done against R, in kNm: strain energy and plastic dissipation
        self._dt = 0.0  # for which the system's coupling was made

    def step(self, force: Floats, dt: float, motion: Floats | None = None, cuts: int = _MAX_HALVINGS) -> bool:
        """Advance by `dt` seconds, to the time at which f equals `force`. Return whether equilibrium was found.

        `motion` is the increment that is imposed on held unknowns, which must have no mass. A step that fails is
        halved, up to `cuts` times.
        """
        system = self.system
        if dt != self._dt:
            coupling = 4 / dt**2 * self.mass + 2 / dt * self.damping
            if self._water_coupling is not None:
                coupling = coupling + self._water_coupling
            system.couple(sparse.csr_array(coupling))
            self._dt = dt

        start = system.x
        at_rest = self._static() + self._reactions
        restoring = at_rest - system.internal  # -R(x0)
        load = at_rest + restoring + self.force + force + 4 / dt * self._momentum
        system.seconds = dt
        if not equilibrate(system, load, motion):
            return cuts > 0 and self._step_in_halves(force, dt, motion, cuts - 1)

        dx = system.x - start
        self.input_work += float((self.force + force) @ dx) / 2
        restoring_at_both_ends = restoring + self._static() + self._reactions - system.internal
        self.internal_work -= float(restoring_at_both_ends @ dx) / 2
        self.force = force
        self.velocity = 2 / dt * dx - self.velocity
        self._momentum = self.mass @ self.velocity
        return True

    def _step_in_halves(self, force: Floats, dt: float, motion: Floats | None, cuts: int) -> bool:
        """Take a step as two steps of half the length, with the force linear in time."""
        middle_force = (self.force + force) / 2
        half_motion = None if motion is None else motion / 2
        return self.step(middle_force, dt / 2, half_motion, cuts) and self.step(force, dt / 2, half_motion, cuts)

    @property
    def kinetic_energy(self) -> float:
        """The kinetic energy v . M v / 2, in kNm."""
        return float(self.velocity @ self._momentum) / 2
