"""Steady flow with a free surface, on the vertices.

Linear elements pass water along each edge in proportion to its fall of head. Here an edge conducts only as far as the
water level covers it. That leaves saturated flow as it is and still water still, and the flow rises steadily with the
head however sharply the permeability jumps, so water can trickle down from a core through a dry shell.
"""

from dataclasses import dataclass

import numpy as np
from skfem import BilinearForm, DiscreteField
from skfem.assembly.form.form import FormExtraParams

from fem.arrays import Bools, Floats
from fem.elements.operator import Discrete
from fem.elements.space import Space
from fem.materials.law import Law, PointState
from fem.triangle import SIDES, VERTICES

_ENDS = np.array([[0, 1], [1, 2], [2, 0]])
_OUT = np.eye(VERTICES)[_ENDS[:, 0]] - np.eye(VERTICES)[_ENDS[:, 1]]  # from each edge's flow to each vertex's outflow
_FALL = np.array([1.0, -1.0])
_SCATTER = np.einsum("ki,ksj->ksij", _OUT, np.eye(VERTICES)[_ENDS]).reshape(2 * SIDES, VERTICES**2)


@BilinearForm
def darcy_form(p: DiscreteField, q: DiscreteField, w: FormExtraParams) -> Floats:
    """The weak form of saturated flow, with the horizontal and vertical permeabilities kx and ky."""
    return w.kx * p.grad[0] * q.grad[0] + w.ky * p.grad[1] * q.grad[1]


@dataclass(frozen=True)
class Percolation(Law):
    """An element's stress is its outflow at each vertex, and its history is the head there."""

    conductance: Floats  # of each edge
    levels: Floats  # elevations (elements, edges, [low, high])
    dry: Floats  # (elements, 1): the share of the conductance that is left above the water; 1 is confined flow
    symmetric = False

    def elastic(self, state: PointState) -> Floats:
        return np.einsum("ek,ki,kj->eij", self.conductance, _OUT, _OUT)

    def dried(self, state: PointState, dry: Floats) -> "Percolation":
        """Drier above the water, and without negative conductances in the elements that the water no longer covers.

        Anisotropy or an obtuse angle makes an edge's conductance negative, and such an edge would draw from dry soil.
        """
        uncovered = (state.history.min(axis=1) < self.levels.max(axis=(1, 2)))[:, None] & (dry < 1)
        return Percolation(np.where(uncovered, np.maximum(self.conductance, 0), self.conductance), self.levels, dry)

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        head = old.history + strain
        ends, (low, high), wet = head[:, _ENDS], self.levels.T.swapaxes(1, 2)[..., None], 1 - self.dry[..., None]
        rise = high - low + 1e-9
        covered = np.clip((ends - low) / rise, 0, 1)
        # The integral of the covered share over the head.
        potential = (1 - wet) * ends + wet * (covered**2 * rise / 2 + np.maximum(ends - high, 0))
        flow = self.conductance * (potential @ _FALL)
        slope = self.conductance[..., None] * (1 - wet + wet * covered) * _FALL
        return PointState(flow @ _OUT, head), (slope.reshape(-1, 2 * SIDES) @ _SCATTER).reshape(-1, VERTICES, VERTICES)


def percolation(space: Space, active: Bools, permeability: Floats) -> Discrete:
    """Saturated throughout. `permeability` is each element's [horizontal, vertical]."""
    gradients = np.array([field.grad for (field,) in space.linear.basis])[
        :, :, active
    ]  # (vertex, axis, element, point)
    weighted = gradients * permeability[active].T[:, :, None] * space.weights[active]
    conductance = -np.einsum("kaeq,kaeq->ek", weighted[_ENDS[:, 0]], gradients[_ENDS[:, 1]])
    cells = space.mesh.cells[active, :VERTICES]
    law = Percolation(conductance, np.sort(space.mesh.points[cells[:, _ENDS], 1]), np.ones((len(cells), 1)))
    return Discrete(
        cells, np.broadcast_to(np.eye(VERTICES), (len(cells), 1, VERTICES, VERTICES)), np.ones(len(cells)), law
    )
