"""Follower loads: vertical forces that change as the ground settles, such as the buoyancy of fill that sinks.

The force at the start of a problem is an ordinary load. Its later change is treated as a nonlinear spring, whose
"strain" is the further settlement, so that Newton's method sees the derivative of the force.

Forces are positive upward, in kN/m (in kN for the whole circle, in axisymmetry). Settlement is positive downward, in m.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.arrays import Floats, Ints, Values
from fem.elements.operator import Discrete
from fem.materials.law import Law, PointState

_SETTLEMENT_PERTURBATION = 1e-5  # m: the step of the finite difference that gives the derivative of the force


@dataclass(frozen=True)
class _ForceChangeLaw(Law):
    """The law of a follower load. Its stress is the change of the force, and its history is the further settlement."""

    force: Callable[[Floats], Floats]  # the upward force of each load, as a function of its further settlement

    def installed(self, stress: Values = 0.0) -> PointState:
        """Return the state at the start of a problem, with no settlement and no change of force."""
        zeros = np.zeros_like(self.force(np.zeros(1)))[:, None]
        return PointState(zeros, zeros)

    def elastic(self, state: PointState) -> Floats:
        """Return zeros, since a load adds nothing to the elastic stiffness."""
        return np.zeros((len(state.stress), 1, 1))

    @property
    def follows(self) -> bool:
        """True, since this law is a follower load."""
        return True

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        """Return the state after the settlement has grown by `strain`, and the derivative of the force by it."""
        settlement = old.history + strain
        force = self.force(settlement[:, 0])
        perturbed_force = self.force(settlement[:, 0] + _SETTLEMENT_PERTURBATION)
        initial_force = self.force(np.zeros(1))
        derivative = (perturbed_force - force) / _SETTLEMENT_PERTURBATION
        return PointState((force - initial_force)[:, None], settlement), derivative[:, None, None]


class FollowerLoad(Discrete):
    """A set of follower loads. As an operator, it gives only the change of their forces during a problem.

    Each row of `nodes` lists the nodes that share one load equally. `force` takes the mean further settlement of each
    row, or one value for all the rows, and returns the upward force of each load.
    """

    def __init__(self, nodes: Ints, force: Callable[[Floats], Floats]) -> None:
        self.force = force
        load_count, nodes_per_load = nodes.shape
        B = np.full((load_count, 1, 1, nodes_per_load), -1 / nodes_per_load)
        uy_dofs = 2 * nodes + 1
        super().__init__(uy_dofs, B, np.ones(load_count), _ForceChangeLaw(force))

    def initial_load(self, size: int) -> Floats:
        """Return the load vector, of length `size`, of the forces before any further settlement."""
        initial_force = self.force(np.zeros(1))
        return -self.forces(initial_force[:, None], size)
