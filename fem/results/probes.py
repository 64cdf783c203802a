"""Displacement, stress and pore pressure at the case's probes, which are named points in the ground.

Several methods take `x`, the vector of the model's unknowns. It holds (ux, uy) of each node in m, then the structures'
unknowns, and then the excess pore pressure at each vertex in kPa.
"""

import numpy as np

from fem.arrays import Floats
from fem.meshing.locate import locate
from fem.meshing.mesh import shape_functions
from fem.model.model import Model
from fem.model.sinking import sunken_pressure
from fem.model.state import SOIL, State
from fem.model.water.field import coupled_elements
from fem.results.recovery import STRESSES, Recovery
from fem.results.summary import Number
from fem.triangle import POINTS, VERTICES

# In the fit of stress, a point at r element sizes from the probe has the weight exp(-_WEIGHT_DECAY r^2).
_WEIGHT_DECAY = 2
# A light penalty on the fit's three quadratic terms gives a plane where there are too few points for a curved surface.
_CURVATURE_PENALTY = np.diag([0, 0, 0, 1e-4, 1e-4, 1e-4])


class Probes:
    """The probes that lie in the ground which is in place in one state. Each array has a row for each of `names`."""

    def __init__(self, model: Model, state: State) -> None:
        self.model = model
        self.state = state
        probes = model.case.probes
        probe_points = np.reshape([probe.at for probe in probes], (-1, 2))
        elements, local_points = locate(model.mesh, probe_points, state.active)
        inside = elements >= 0
        local_points = local_points[inside]
        self.names = np.array([probe.name for probe in probes], str)[inside]
        self.elements = elements[inside]  # the element that holds each probe
        self.nodes = model.mesh.cells[self.elements]  # (probes, 6)
        self.weights = shape_functions(local_points)[0]  # (probes, 6): the quadratic shape functions at each probe
        # The excess pore pressure is linear between the vertices. It is zero in dry or free-draining soil.
        linear_weights = np.column_stack([1 - local_points.sum(axis=1), local_points])
        self._excess_weights = linear_weights * coupled_elements(model, state)[self.elements, None]
        self._long_term_pressure = (self.weights * state.steady[self.elements]).sum(axis=1)

    def nodal(self, values: Floats) -> Floats:
        """Interpolate at the probes a field that has one value for each node of the mesh."""
        return (self.weights * values[self.nodes]).sum(axis=1)

    def vector(self, x: Floats, axis: int) -> Floats:
        """Return one component of the displacements (or velocities) `x`: horizontal for `axis` 0, and upward for 1."""
        return self.nodal(x[axis::2])

    def excess(self, x: Floats) -> Floats:
        """Return the excess pore pressure at the probes, in kPa."""
        at_vertices = x[self.model.pressures][self.nodes[:, :VERTICES]]
        return (self._excess_weights * at_vertices).sum(axis=1)

    def pressure(self, x: Floats) -> Floats:
        """Return the total pore pressure at the probes, in kPa.

        If the case has `large_settlement`, the long-term part of the pressure rises as a probe sinks.
        """
        depth_sunk = self.nodal(self.state.datum) - self.vector(x, 1)
        return sunken_pressure(self.model, self._long_term_pressure, depth_sunk) + self.excess(x)

    def _fitted_stress(self, recovery: Recovery, element: int, point: Floats) -> Floats:
        """Return the effective stress (sxx, syy, szz, sxy) at a point of an element, in kPa, compression positive.

        A quadratic in x and y is fitted by weighted least squares to the stress at the integration points. The fit uses
        the elements that share a vertex with this one, and that have the same material and water (the same zone of
        `recovery`). This is several times more accurate than the nodal averages of the fields.
        """
        mesh = self.model.mesh
        space = self.model.space
        zones = recovery.element_zones
        shares_vertex = np.isin(mesh.cells[:, :VERTICES], mesh.cells[element, :VERTICES]).any(axis=1)
        patch = np.flatnonzero(shares_vertex & (zones == zones[element]))
        x, y = ((space.xy[patch].reshape(-1, 2) - point) / mesh.sizes[element]).T
        # In axisymmetry, points near the axis stand for little volume and are less accurate, so they weigh less.
        circumference = space.circumference[patch].ravel()
        weights = (np.exp(-_WEIGHT_DECAY * (x**2 + y**2)) * circumference / circumference.mean())[:, None]
        terms = weights * np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y])
        stress = recovery.state.points[SOIL].stress.reshape(-1, POINTS, 4)[patch].reshape(-1, 4)
        coefficients = np.linalg.solve(terms.T @ terms + _CURVATURE_PENALTY, terms.T @ (weights * stress))
        return 0.0 - coefficients[0]  # the model has tension positive; subtracting from 0.0 avoids a printed -0.0

    def summary(self, recovery: Recovery) -> dict[str, dict[str, Number]]:
        """Return each probe's displacements (m), effective stresses and pore pressures (kPa), by the probe's name.

        A probe in an opening, or in fill that is not yet placed, has None for every value.
        """
        x = recovery.state.x
        points = np.einsum("ni,nid->nd", self.weights, self.model.mesh.points[self.nodes])
        stresses = [
            self._fitted_stress(recovery, element, point) for element, point in zip(self.elements, points, strict=True)
        ]
        columns = {"ux": self.vector(x, 0), "uy": self.vector(x, 1)}
        columns |= dict(zip(STRESSES, np.reshape(stresses, (-1, 4)).T, strict=True))
        columns |= {"p": self.pressure(x), "p_excess": self.excess(x)}
        summary: dict[str, dict[str, Number]] = {probe.name: dict.fromkeys(columns) for probe in self.model.case.probes}
        for i, name in enumerate(self.names):
            summary[str(name)] = {key: float(values[i]) for key, values in columns.items()}
        return summary
