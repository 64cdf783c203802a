"""Steady seepage with a free surface, on linear triangles. The unknown is the total head h at each vertex, in m.

In saturated soil, a linear triangle is the same as three pipes along its edges. The flow from vertex i to vertex j is
C (h_i - h_j), where the conductance C is minus the entry (i, j) of the element's matrix for Darcy's law.

Here an edge conducts only as far as the water level covers it:

    flow = C (P(h_i) - P(h_j)),    dP/dh = r + (1 - r) * (the fraction of the edge that lies below the level h)

where r is the small share of the conductance that dry soil keeps. Saturated flow is unchanged by this, and still water
stays still. The flow rises steadily with the head however sharply the permeability jumps, so water can trickle down
from a dam's core through its dry shell.

Flows are in m3/s per metre in plane strain, and in m3/s for the whole circle in axisymmetry.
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

_EDGE_ENDS = np.array([[0, 1], [1, 2], [2, 0]])  # the vertices at the start and the end of each edge
_START_MINUS_END = np.array([1.0, -1.0])
# (edges, vertices): turns the flow along each edge into the outflow from each vertex.
_INCIDENCE = np.eye(VERTICES)[_EDGE_ENDS[:, 0]] - np.eye(VERTICES)[_EDGE_ENDS[:, 1]]
# Turns the derivatives of the edges' flows by the heads at their ends into the element's 3 x 3 matrix.
_TO_MATRIX = np.einsum("ki,ksj->ksij", _INCIDENCE, np.eye(VERTICES)[_EDGE_ENDS]).reshape(2 * SIDES, VERTICES**2)
_LEAST_HEIGHT = 1e-9  # m: is added to the height of an edge, which is a divisor and may be zero


@BilinearForm
def darcy_form(p: DiscreteField, q: DiscreteField, w: FormExtraParams) -> Floats:
    """Return the weak form of saturated flow, with the horizontal and vertical permeabilities `w.kx` and `w.ky`."""
    return w.kx * p.grad[0] * q.grad[0] + w.ky * p.grad[1] * q.grad[1]


@dataclass(frozen=True)
class SeepageLaw(Law):
    """The flow in the elements, in the form of a constitutive law, so that the equilibrium solver can solve seepage.

    One "point" is a whole element. Its "strain" is the change of head at its three vertices, its "stress" is the flow
    from each vertex into the element, and its history is the head at each vertex.
    """

    conductance: Floats  # (elements, edges): C, the flow for one metre of head
    levels: Floats  # (elements, edges, 2): the elevations of each edge's lower and upper end, in m
    dry: Floats  # (elements, 1): r, the share of the conductance that is left above the water; 1 gives confined flow
    symmetric = False

    def elastic(self, state: PointState) -> Floats:
        """Return the conductance matrix of each element when it is saturated, with shape (elements, 3, 3)."""
        return np.einsum("ek,ki,kj->eij", self.conductance, _INCIDENCE, _INCIDENCE)

    def dried(self, state: PointState, dry: Floats) -> "SeepageLaw":
        """Return the law with the new shares `dry`, and no negative conductance in elements that are partly dry.

        Anisotropy or an obtuse angle makes an edge's conductance negative, and such an edge would draw water out of dry
        soil. `state` gives the heads that decide which elements are partly dry.
        """
        lowest_head = state.history.min(axis=1)
        top = self.levels.max(axis=(1, 2))
        is_partly_dry = (lowest_head < top)[:, None] & (dry < 1)
        conductance = np.where(is_partly_dry, np.maximum(self.conductance, 0), self.conductance)
        return SeepageLaw(conductance, self.levels, dry)

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        """Return the flows and heads after the heads change by `strain`, and the derivatives of the flows by them."""
        head = old.history + strain
        end_heads = head[:, _EDGE_ENDS]  # (elements, edges, 2)
        bottom, top = self.levels[..., :1], self.levels[..., 1:]
        height = top - bottom + _LEAST_HEIGHT
        wet_share = 1 - self.dry[..., None]
        covered = np.clip((end_heads - bottom) / height, 0, 1)
        covered_integral = covered**2 * height / 2 + np.maximum(end_heads - top, 0)
        potential = (1 - wet_share) * end_heads + wet_share * covered_integral
        edge_flow = self.conductance * (potential @ _START_MINUS_END)
        derivatives = self.conductance[..., None] * (1 - wet_share + wet_share * covered) * _START_MINUS_END
        tangent = (derivatives.reshape(-1, 2 * SIDES) @ _TO_MATRIX).reshape(-1, VERTICES, VERTICES)
        return PointState(edge_flow @ _INCIDENCE, head), tangent


def percolation(space: Space, active: Bools, permeability: Floats) -> Discrete:
    """Return the seepage operator of the `active` elements, saturated throughout. `SeepageLaw.dried` lets them drain.

    `permeability` has a row [horizontal, vertical] for every element of the mesh, in m/s.
    """
    all_gradients = np.array([field.grad for (field,) in space.linear.basis])  # (vertex, axis, element, point)
    gradients = all_gradients[:, :, active]
    weighted = gradients * permeability[active].T[:, :, None] * space.weights[active]
    conductance = -np.einsum("kaeq,kaeq->ek", weighted[_EDGE_ENDS[:, 0]], gradients[_EDGE_ENDS[:, 1]])
    vertices = space.mesh.cells[active, :VERTICES]
    count = len(vertices)
    levels = np.sort(space.mesh.points[vertices[:, _EDGE_ENDS], 1])
    law = SeepageLaw(conductance, levels, dry=np.ones((count, 1)))
    B = np.broadcast_to(np.eye(VERTICES), (count, 1, VERTICES, VERTICES))
    return Discrete(vertices, B, np.ones(count), law)
