"""Values at the case's probes."""

from typing import Any

import numpy as np

from fem.arrays import Floats
from fem.mechanics.loads import holding
from fem.mechanics.model import Model
from fem.mechanics.state import State
from fem.meshing.locate import locate
from fem.meshing.mesh import shape_functions
from fem.results.recovery import STRESSES, Recovery
from fem.results.result import Fields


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
        self._linear = np.column_stack([1 - local.sum(axis=1), local])[inside] * holding(model, state)[self.elements, None]
        self.steady = np.maximum(self.nodal(state.steady), 0)

    def nodal(self, values: Floats) -> Floats:
        return (self.weights * values[self.nodes]).sum(axis=1)

    def vector(self, x: Floats, axis: int) -> Floats:
        return self.nodal(x[axis::2])

    def excess(self, x: Floats) -> Floats:
        return (self._linear * x[self.model.pressures][self.nodes[:, :3]]).sum(axis=1)

    def summary(self, recovery: Recovery, fields: Fields) -> dict[str, dict[str, Any]]:
        """A probe in an opening, or in fill that is not yet placed, has None for every value."""
        x, cells = recovery.state.x, fields.cells[np.searchsorted(recovery.elements, self.elements)]
        columns = {"ux": self.vector(x, 0), "uy": self.vector(x, 1)}
        columns |= {name: (self.weights * fields.values[name][cells]).sum(axis=1) for name in STRESSES}
        columns |= {"p": self.steady + self.excess(x), "p_excess": self.excess(x)}
        found = {probe.name: dict.fromkeys(columns) for probe in self.model.case.probes}
        return found | {str(name): {key: float(values[i]) for key, values in columns.items()} for i, name in enumerate(self.names)}
