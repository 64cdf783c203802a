"""Stress recovery: turning the values at the elements' integration points into fields at the nodes.

Each element extrapolates its values to its own six nodes, and the elements that share a node are then averaged. Stress
may really jump between two materials, or at the water table. So the ground is divided into *zones*, each of one
material, one rule for its pore pressure, and one wetness, and averages never cross from one zone to another. A node of
the mesh on the boundary of two zones becomes two *result nodes*.
"""

import numpy as np

from fem.arrays import Floats
from fem.materials.law import PLASTIC_STRAIN
from fem.meshing.mesh import REFERENCE_NODES
from fem.model.model import Model
from fem.model.sinking import sinking, sunken_pressure
from fem.model.state import SOIL, State
from fem.model.water.field import coupled_elements
from fem.model.water.rules import water_rules
from fem.results.fields import Fields
from fem.results.maps import strength_maps
from fem.triangle import NODES, POINTS

STRESSES = ("sxx", "syy", "szz", "sxy")  # the components of stress, in the order in which the model stores them

# An element's wetness is 0 if it is dry, 1 if it is saturated, and 2 if it can also hold excess pore pressure.
_DRY = 0
_HOLDS_EXCESS = 2
_WETNESS_COUNT = 3


class Recovery:
    """The map from the model's mesh to the result nodes, for the ground that is in place in one state.

    Attributes
    ----------
    elements
        The numbers of the elements that are in place.
    element_zones
        The zone of every element of the mesh; -1 if the element is not in place.
    cells
        The six result nodes of each of `elements`.
    nodes, zones
        For each result node, the node of the mesh that it copies, and its zone.
    """

    def __init__(self, model: Model, state: State) -> None:
        self.model = model
        self.state = state
        self.elements = np.flatnonzero(state.active)
        # A zone's number packs three others: wetness + 3 (material + number of materials * water rule).
        material_and_rule = state.material + len(model.materials) * water_rules(model, state).of
        all_zones = _WETNESS_COUNT * material_and_rule + state.saturated + coupled_elements(model, state)
        self.element_zones = np.where(state.active, all_zones, -1)

        # Each pair (zone, node of the mesh) that occurs becomes a result node. The pair is packed into one integer.
        zones = self.element_zones[self.elements]
        node_count = len(model.mesh.points)
        pairs = zones[:, None].astype(np.int64) * node_count + model.mesh.cells[self.elements]
        occurs = np.zeros((zones.max() + 1) * node_count, bool)
        occurs[pairs] = True
        self.cells = (np.cumsum(occurs) - 1)[pairs]
        self.zones, self.nodes = np.divmod(np.flatnonzero(occurs), node_count)

        # This (6, 3) matrix gives the values at an element's nodes, on the plane through its three integration points.
        barycentric_nodes = np.column_stack([1 - REFERENCE_NODES.sum(axis=1), REFERENCE_NODES])
        self._points_to_nodes = barycentric_nodes @ np.linalg.inv(model.space.linear_values)

    def _averaged(self, element_values: Floats) -> Floats:
        """Return the mean at each result node, of values that each element in place gives at its six nodes."""
        return np.bincount(self.cells.ravel(), element_values.ravel()) / np.bincount(self.cells.ravel())

    def extrapolated(self, values: Floats) -> Floats:
        """Return a field at the result nodes, extrapolated linearly from `values` at all the integration points."""
        at_points = values.reshape(-1, POINTS)[self.elements]
        return self._averaged(at_points @ self._points_to_nodes.T)

    def smoothed(self, values: Floats) -> Floats:
        """Return a field at the result nodes, from each element's mean of `values` at its integration points.

        Unlike extrapolation this cannot overshoot, so it suits a field that must stay positive, such as plastic strain.
        """
        element_means = values.reshape(-1, POINTS)[self.elements].mean(axis=1)
        return self._averaged(np.repeat(element_means, NODES))

    def vectors(self, x: Floats) -> Floats:
        """Return the displacement (ux, uy, 0) of each result node, in m, from the vector `x` of all the unknowns."""
        at_mesh_nodes = x[: 2 * len(self.model.mesh.points)].reshape(-1, 2)
        return np.pad(at_mesh_nodes[self.nodes], ((0, 0), (0, 1)))

    def fields(self) -> Fields:
        """Return the state's fields at the result nodes. Stresses are effective, in kPa, and compression positive."""
        model = self.model
        state = self.state
        stress, history = state.points[SOIL]
        wetness = self.zones % _WETNESS_COUNT

        values = {"displacement": self.vectors(state.x)}
        for i, name in enumerate(STRESSES):
            # The model has tension positive. Subtracting from 0.0 avoids a printed -0.0.
            values[name] = 0.0 - self.extrapolated(stress[:, i])
        excess_at_mesh_nodes = model.space.to_nodes @ state.x[model.pressures]
        excess = excess_at_mesh_nodes[self.nodes] * (wetness == _HOLDS_EXCESS)
        long_term = self._averaged(state.steady[self.elements])  # negative above the water table
        values["p"] = sunken_pressure(model, long_term, sinking(model, state)[self.nodes]) + excess
        values["p_excess"] = excess
        if state.saturated[self.elements].any():
            values["saturation"] = (wetness != _DRY).astype(float)
        if model.case.large_settlement:  # the part of p that comes from sinking deeper below the water table
            values["p_sinking"] = values["p"] - excess - np.maximum(long_term, 0)
        if state.datum.any():  # how far the ground under each node of fill had settled when that fill was placed
            values["sunk_before_placing"] = state.datum[self.nodes]
        if model.case.yields:
            values["plastic_strain"] = self.smoothed(history[:, PLASTIC_STRAIN])

        points = model.mesh.points[self.nodes]
        node_material = self.zones // _WETNESS_COUNT % len(model.materials)
        nodal_stress = np.column_stack([values[name] for name in STRESSES])
        values |= strength_maps(model, node_material, points, nodal_stress)
        return Fields(points, self.cells, state.material[self.elements], values)
