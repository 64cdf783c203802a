"""From integration points to nodes, material by material."""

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

_WETNESSES = 3  # dry, saturated, and holding excess pressure
STRESSES = ("sxx", "syy", "szz", "sxy")


class Recovery:
    def __init__(self, model: Model, state: State) -> None:
        self.model, self.state = model, state
        self.elements = np.flatnonzero(state.active)
        # The water table is a seam too, since the weight changes and undrained pore pressure stops there.
        soil = state.material + len(model.materials) * water_rules(model, state).of
        self.element_zones = np.where(
            state.active, _WETNESSES * soil + state.saturated + coupled_elements(model, state), -1
        )
        zone = self.element_zones[self.elements]
        count = len(model.mesh.points)
        keys = zone[:, None].astype(np.int64) * count + model.mesh.cells[self.elements]
        used = np.zeros((zone.max() + 1) * count, bool)
        used[keys] = True
        self.cells = (np.cumsum(used) - 1)[keys]
        self.zones, self.nodes = np.divmod(np.flatnonzero(used), count)
        corners = np.column_stack([1 - REFERENCE_NODES.sum(axis=1), REFERENCE_NODES])
        self._outward = corners @ np.linalg.inv(model.space.linear_values)

    def _averaged(self, nodal: Floats) -> Floats:
        return np.bincount(self.cells.ravel(), nodal.ravel()) / np.bincount(self.cells.ravel())

    def extrapolated(self, values: Floats) -> Floats:
        """Values at all points of the mesh, carried linearly to the nodes."""
        return self._averaged(values.reshape(-1, POINTS)[self.elements] @ self._outward.T)

    def smoothed(self, values: Floats) -> Floats:
        """The same by element means, for what must stay positive."""
        return self._averaged(np.repeat(values.reshape(-1, POINTS)[self.elements].mean(axis=1), NODES))

    def vectors(self, x: Floats) -> Floats:
        return np.pad(x[: 2 * len(self.model.mesh.points)].reshape(-1, 2)[self.nodes], ((0, 0), (0, 1)))

    def fields(self) -> Fields:
        model, state = self.model, self.state
        stress, history = state.points[SOIL]
        values = {"displacement": self.vectors(state.x)}
        values |= {name: 0.0 - self.extrapolated(stress[:, i]) for i, name in enumerate(STRESSES)}
        excess = (model.space.to_nodes @ state.x[model.pressures])[self.nodes] * (self.zones % _WETNESSES == 2)
        steady = self._averaged(state.steady[self.elements])
        values |= {"p": sunken_pressure(model, steady, sinking(model, state)[self.nodes]) + excess, "p_excess": excess}
        if state.saturated[self.elements].any():
            values["saturation"] = 1.0 * (self.zones % _WETNESSES > 0)
        if model.case.large_settlement:
            values["p_sinking"] = values["p"] - excess - np.maximum(steady, 0)
        if state.datum.any():
            values["sunk_before_placing"] = state.datum[self.nodes]
        if model.case.yields:
            values["plastic_strain"] = self.smoothed(history[:, PLASTIC_STRAIN])
        points = model.mesh.points[self.nodes]
        values |= strength_maps(
            model,
            self.zones // _WETNESSES % len(model.materials),
            points,
            np.column_stack([values[name] for name in STRESSES]),
        )
        return Fields(points, self.cells, state.material[self.elements], values)
