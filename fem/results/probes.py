"""Values at the case's probes."""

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


class Probes:
    """Those of the probes that lie in the ground of a state."""

    def __init__(self, model: Model, state: State) -> None:
        self.model = model
        probes = model.case.probes
        elements, local = locate(model.mesh, np.reshape([probe.at for probe in probes], (-1, 2)), state.active)
        inside = elements >= 0
        self.names = np.array([probe.name for probe in probes], str)[inside]
        self.elements, self.weights = elements[inside], shape_functions(local[inside])[0]
        self.nodes = model.mesh.cells[self.elements]
        self._linear = (
            np.column_stack([1 - local.sum(axis=1), local])[inside]
            * coupled_elements(model, state)[self.elements, None]
        )
        self.state, self.steady = state, (self.weights * state.steady[self.elements]).sum(axis=1)

    def pressure(self, x: Floats) -> Floats:
        sunk = self.nodal(self.state.datum) - self.vector(x, 1)
        return sunken_pressure(self.model, self.steady, sunk) + self.excess(x)

    def nodal(self, values: Floats) -> Floats:
        return (self.weights * values[self.nodes]).sum(axis=1)

    def vector(self, x: Floats, axis: int) -> Floats:
        return self.nodal(x[axis::2])

    def excess(self, x: Floats) -> Floats:
        return (self._linear * x[self.model.pressures][self.nodes[:, :VERTICES]]).sum(axis=1)

    def _stress(self, recovery: Recovery, element: int, at: Floats) -> Floats:
        """A weighted quadratic fit to the points of the elements round this one, within its own material.

        It is several times more accurate than the nodal averages of the fields.
        """
        mesh, zones = self.model.mesh, recovery.element_zones
        near = np.flatnonzero(
            np.isin(mesh.cells[:, :VERTICES], mesh.cells[element, :VERTICES]).any(axis=1) & (zones == zones[element])
        )
        x, y = ((self.model.space.xy[near].reshape(-1, 2) - at) / mesh.sizes[element]).T
        circumference = self.model.space.circumference[
            near
        ].ravel()  # points near an axis stand for little, and are less accurate
        weights = (np.exp(-2 * (x**2 + y**2)) * circumference / circumference.mean())[:, None]
        terms = weights * np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y])
        # A light penalty on curvature leaves a plane where there are too few points for more.
        normal = terms.T @ terms + np.diag([0, 0, 0, 1e-4, 1e-4, 1e-4])
        stress = recovery.state.points[SOIL].stress.reshape(-1, POINTS, 4)[near].reshape(-1, 4)
        return 0.0 - np.linalg.solve(normal, terms.T @ (weights * stress))[0]

    def summary(self, recovery: Recovery) -> dict[str, dict[str, Number]]:
        """A probe in an opening, or in fill that is not yet placed, has None for every value."""
        x, places = recovery.state.x, np.einsum("ni,nid->nd", self.weights, self.model.mesh.points[self.nodes])
        stress = np.reshape(
            [self._stress(recovery, *probe) for probe in zip(self.elements, places, strict=True)], (-1, 4)
        )
        columns = {"ux": self.vector(x, 0), "uy": self.vector(x, 1), **dict(zip(STRESSES, stress.T, strict=True))}
        columns |= {"p": self.pressure(x), "p_excess": self.excess(x)}
        found = {probe.name: dict.fromkeys(columns) for probe in self.model.case.probes}
        return found | {
            str(name): {key: float(values[i]) for key, values in columns.items()} for i, name in enumerate(self.names)
        }
