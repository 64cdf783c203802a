"""Vertical drains, which take water from the soil between them at the rate of Hansbo's unit cell."""

import numpy as np

from fem.arrays import NONE, Floats, Ints
from fem.case import Drains
from fem.meshing.boundaries import within
from fem.model.roles import Drain
from fem.model.state import State
from fem.model.water.field import coupled_elements


class VerticalDrains(Drain[Drains]):
    precedes_lifts = True

    def prepare(self) -> None:
        self.vacuum = self.keys.vacuum

    def membrane(self, state: State) -> Ints:
        if not (self.vacuum and self.keys.membrane):
            return NONE
        mesh = self.model.mesh
        rim = mesh.rim(coupled_elements(self.model, state))
        rim = rim[(mesh.normals(rim)[:, 1] > 0.1) & ~self.model.in_hole[rim]]
        vertices = np.unique(mesh.side_nodes(rim)[:, :2])
        return vertices[within(mesh, mesh.points[vertices], self.keys.x, (self.keys.bottom, 1e7))]

    def leakage(self) -> Floats:
        return self.keys.leakage * within(self.model.mesh, self.model.space.xy, self.keys.x, (self.keys.bottom, 1e7))


PART = VerticalDrains
