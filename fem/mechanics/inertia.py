"""Mass, damping, and the trapezoidal rule (Newmark's average acceleration)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from skfem import Basis, ElementTriP2

from fem.arrays import Floats, Ints
from fem.case.units import GRAVITY
from fem.mechanics.edges import NODES, SIMPSON, line_points
from fem.mechanics.equilibrium import equilibrate
from fem.mechanics.flow import mass_form
from fem.mechanics.loads import densities
from fem.mechanics.model import Model
from fem.mechanics.space import node_dofs
from fem.mechanics.state import State
from fem.mechanics.system import System


def assembled(dofs: Ints, matrices: Floats, size: int) -> Any:
    rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :])
    return sparse.csr_array((matrices.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))


def mass_matrix(model: Model, state: State) -> Any:
    """Consistent for the ground, lumped for linings."""
    basis = Basis(model.mesh.topology, ElementTriP2(), intorder=4, disable_doflocs=True)
    density = densities(model, state)[:, None] * np.ones_like(basis.dx)
    mass = sparse.csr_array(sparse.kron(mass_form.assemble(basis, c=density), sparse.eye(2)))
    mass.resize((model.size, model.size))
    lumped = np.zeros(model.size)
    for name, frame in model.frames.items():
        if f"lining:{name}" in state.points:
            lumped[frame.node_dofs[:, :2]] = frame.nodal_weight()[:, None] / GRAVITY
    return mass + sparse.diags_array(lumped)


def dashpots(model: Model, sides: Ints, impedance: Floats) -> Floats:
    """Lysmer and Kuhlemeyer's, on each unknown. `impedance` is each side's, in x and in y."""
    nodes = model.mesh.side_nodes(sides)
    lengths = line_points(model.mesh.points[nodes], NODES).stretch * SIMPSON
    return np.bincount(node_dofs(nodes).ravel(), (lengths[:, :, None] * impedance[..., None, :]).ravel(), model.size)


class Trapezoidal:
    """Motion from rest. `static` gives the forces that hold the system at rest; `coupling` is that of pore water."""

    def __init__(
        self,
        system: System,
        mass: Any,
        damping: Any,
        force: Floats,
        static: Callable[[], Floats] | None = None,
        coupling: Any = None,
    ) -> None:
        self.system, self.mass, self.damping, self.water = system, mass, damping, coupling
        self.static = static or (lambda: 0 * force)
        self.rest = system.internal - self.static()  # the supports' reactions stay on, wherever supports are lifted
        self.force, self.velocity, self.momentum = force, np.zeros(system.size), np.zeros(system.size)
        self.input_work = self.internal_work = 0.0
        self._dt = 0.0

    def step(self, force: Floats, dt: float, cuts: int = 4) -> bool:
        """To the time at which the force is `force`."""
        system = self.system
        if dt != self._dt:
            coupling = 4 / dt**2 * self.mass + 2 / dt * self.damping
            system.couple(sparse.csr_array(coupling if self.water is None else coupling + self.water))
            self._dt = dt
        x, held = system.x, self.static() + self.rest
        restoring = held - system.internal
        if not equilibrate(system, held + restoring + self.force + force + 4 / dt * self.momentum):
            middle = (self.force + force) / 2
            return cuts > 0 and self.step(middle, dt / 2, cuts - 1) and self.step(force, dt / 2, cuts - 1)
        dx = system.x - x
        self.input_work += float((self.force + force) @ dx) / 2
        self.internal_work -= float((restoring + self.static() + self.rest - system.internal) @ dx) / 2
        self.force, self.velocity = force, 2 / dt * dx - self.velocity
        self.momentum = self.mass @ self.velocity
        return True

    @property
    def kinetic_energy(self) -> float:
        return float(self.velocity @ self.momentum) / 2
