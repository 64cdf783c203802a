"""Steady flow with a free surface, after Alt (1980), on the vertices.

One unknown w stands for two. Where w > 0 it is the pressure head of saturated soil. Below 0 the pressure is nil, and w
measures the share of the soil that carries falling water. Gravity flow leaves each element's upper vertices in
proportion to their own share, which keeps the scheme monotone however sharply the permeability jumps.
"""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Bools, Floats
from fem.materials.law import Law, PointState
from fem.mechanics.operator import Discrete
from fem.mechanics.space import Space

_SUCTION = 1e-7  # a trace, so that a dry vertex on an impermeable base still has an equation


@dataclass(frozen=True)
class Percolation(Law):
    """An element's outflow at each vertex is its stress, and its w is its history."""

    conductance: Floats  # (elements, 3, 3)
    gravity: Floats  # (elements, 3, 3): outflow for each vertex's wet share
    dry: float | None  # the w of dry soil is minus this; None for confined flow
    symmetric = False

    def pressure_head(self, w: Floats) -> Floats:
        return w if self.dry is None else np.where(w > 0, w, _SUCTION * w)

    def wet_share(self, w: Floats) -> Floats:
        return np.ones_like(w) if self.dry is None else 1 + np.minimum(w, 0) / self.dry

    def elastic(self, state: PointState) -> Floats:
        return self.conductance

    def update(self, old: PointState, strain: Floats) -> tuple[PointState, Floats]:
        w = old.history + strain
        flow = self.conductance @ self.pressure_head(w)[..., None] + self.gravity @ self.wet_share(w)[..., None]
        tangent = self.conductance
        if self.dry is not None:
            tangent = np.where(w[:, None] >= 0, tangent, _SUCTION * tangent + self.gravity / self.dry)
        return PointState(flow[..., 0], w), tangent


def percolation(space: Space, active: Bools, permeability: Floats, free_surface: bool) -> Discrete:
    """`permeability` is each element's [horizontal, vertical]."""
    gradients = np.array([field.grad for (field,) in space.linear.basis])[:, :, active]  # (vertex, axis, element, point)
    weighted = gradients * permeability[active].T[:, :, None] * space.weights[active]
    conductance = np.einsum("iaeq,jaeq->eij", weighted, gradients)
    # From the vertices' elevations, so that still water is an exact solution in curved elements too.
    cells = space.mesh.cells[active, :3]
    fall = np.einsum("eij,ej->ei", conductance, space.mesh.points[cells, 1] - space.mesh.centroids[active, 1:])
    gives, takes = np.maximum(fall, 0), np.maximum(-fall, 0)
    gravity = gives[:, :, None] * np.eye(3) - takes[:, :, None] * gives[:, None] / gives.sum(axis=1)[:, None, None]
    law = Percolation(conductance, gravity, float(np.median(space.mesh.sizes)) if free_surface else None)
    return Discrete(cells, np.broadcast_to(np.eye(3), (len(cells), 1, 3, 3)), np.ones(len(cells)), law)
